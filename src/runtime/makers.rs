//! Makes values whose fields are private, by the calls that an input lists.
//!
//! Each function that an input may call has a small piece of generated code, its maker, which is
//! known here by the function's path. So one copy of that code serves all items, and a maker that
//! rustc rejects costs only the inputs that need it.

use std::any::{Any, TypeId};
use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::Deref;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{PoisonError, RwLock};

use super::{Built, Step, Stop, Value};

/// Builds the arguments from the values, and makes one call.
pub type Maker = fn(&mut Slot, &[Value]) -> Built<()>;

/// What a maker does with its slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    /// It puts the result of its call there.
    Constructor,
    /// It calls a method on the value that is there.
    Method,
}

static MAKERS: RwLock<BTreeMap<(Role, &str), Maker>> = RwLock::new(BTreeMap::new());

pub fn define(role: Role, name: &'static str, maker: Maker) {
    let mut makers = MAKERS.write().unwrap_or_else(PoisonError::into_inner);
    makers.insert((role, name), maker);
}

fn find(role: Role, name: &str) -> Built<Maker> {
    let makers = MAKERS.read().unwrap_or_else(PoisonError::into_inner);
    makers.get(&(role, name)).copied().ok_or(Stop::Rejected)
}

/// The value that the calls of a [`Value::Made`] give, or a reference or box to it.
///
/// If one of them panics, the input is rejected: that panic is not the checked item's.
pub fn made<T: 'static>(value: &Value) -> Built<T> {
    downcast(run_makers(value, TypeId::of::<T>())?)
}

/// A value of the recursive type `name`. Its builder must refer to itself, so it is a maker too.
pub fn recursive<T: 'static>(name: &str, value: &Value) -> Built<T> {
    let mut slot = Slot(None);
    find(Role::Constructor, name)?(&mut slot, std::slice::from_ref(value))?;
    downcast(
        slot.0
            .ok_or(Stop::Rejected)?
            .behind_pointer(TypeId::of::<T>()),
    )
}

/// The value has another type if a constructor gives an error, and the other was wanted.
fn downcast<T: 'static>(value: Box<dyn Any>) -> Built<T> {
    value.downcast().map(|boxed| *boxed).or(Err(Stop::Rejected))
}

fn run_makers(value: &Value, wanted: TypeId) -> Built<Box<dyn Any>> {
    let Value::Made(first, steps) = value else {
        return Err(Stop::Rejected);
    };
    let mut slot = Slot(None);
    let run = || {
        find(Role::Constructor, &first.name)?(&mut slot, &first.arguments)?;
        run_steps(&resolve(steps)?, &mut slot)
    };
    catch_unwind(AssertUnwindSafe(run)).unwrap_or(Err(Stop::Rejected))?;
    Ok(slot.0.ok_or(Stop::Rejected)?.behind_pointer(wanted))
}

/// A [`Step`] whose makers have been looked up, so that a repetition does not do that each time.
enum Resolved<'s> {
    Call(Maker, &'s [Value]),
    Repeat(u64, Vec<Resolved<'s>>),
}

fn resolve(steps: &[Step]) -> Built<Vec<Resolved<'_>>> {
    let mut resolved = Vec::new();
    for step in steps {
        match step {
            Step::Call(call) => resolved.push(Resolved::Call(
                find(Role::Method, &call.name)?,
                &call.arguments,
            )),
            Step::Repeat(_, body) if body.is_empty() => {}
            Step::Repeat(times, body) => resolved.push(Resolved::Repeat(*times, resolve(body)?)),
        }
    }
    Ok(resolved)
}

fn run_steps(steps: &[Resolved], slot: &mut Slot) -> Built<()> {
    steps.iter().try_for_each(|step| match step {
        Resolved::Call(maker, arguments) => maker(slot, arguments),
        Resolved::Repeat(times, body) => (0..*times).try_for_each(|_| run_steps(body, slot)),
    })
}

/// Holds the value that is being made, whatever its type.
pub struct Slot(Option<Box<dyn Erased>>);

impl Slot {
    pub fn fill(&mut self, value: impl Any) -> Built<()> {
        self.0 = Some(Box::new(value));
        Ok(())
    }

    pub fn get<T: 'static>(&mut self) -> Built<&mut T> {
        let value = self.0.as_deref_mut().ok_or(Stop::Rejected)?;
        value.as_any().downcast_mut().ok_or(Stop::Rejected)
    }
}

trait Erased {
    fn as_any(&mut self) -> &mut dyn Any;
    /// The value behind the kind of pointer that is `wanted`, or else the value itself.
    fn behind_pointer(self: Box<Self>, wanted: TypeId) -> Box<dyn Any>;
}

impl<T: Any> Erased for T {
    fn as_any(&mut self) -> &mut dyn Any {
        self
    }

    fn behind_pointer(self: Box<Self>, wanted: TypeId) -> Box<dyn Any> {
        if wanted == TypeId::of::<&T>() {
            Box::new(&*Box::leak(self))
        } else if wanted == TypeId::of::<&mut T>() {
            Box::new(Box::leak(self))
        } else if wanted == TypeId::of::<Box<T>>() {
            Box::new(self)
        } else {
            self
        }
    }
}

/// What a constructor returns. Its `store` takes the value out of an `Option` or a `Result`. For
/// any other type, method lookup goes on to [`Whole::store`].
pub struct Outcome<R>(Whole<R>);

pub struct Whole<R>(Cell<Option<R>>);

impl<R> Outcome<R> {
    pub fn new(result: R) -> Self {
        Self(Whole(Cell::new(Some(result))))
    }
}

impl<T: Any> Outcome<Option<T>> {
    pub fn store(self, slot: &mut Slot) -> Built<()> {
        slot.fill(self.0.0.take().flatten().ok_or(Stop::Rejected)?)
    }
}

impl<T: Any, E: Any> Outcome<Result<T, E>> {
    pub fn store(self, slot: &mut Slot) -> Built<()> {
        match self.0.0.take().ok_or(Stop::Rejected)? {
            Ok(value) => slot.fill(value),
            Err(error) => slot.fill(error),
        }
    }
}

impl<R> Deref for Outcome<R> {
    type Target = Whole<R>;

    fn deref(&self) -> &Whole<R> {
        &self.0
    }
}

impl<R: Any> Whole<R> {
    pub fn store(&self, slot: &mut Slot) -> Built<()> {
        slot.fill(self.0.take().ok_or(Stop::Rejected)?)
    }
}

/// A statement that defines the maker for the function or the quoted expression `name`.
///
/// Each of `arguments` is an expression that builds one from `value`.
pub fn maker_code(role: Role, name: &str, arguments: &[String]) -> String {
    let argument = |(at, code)| format!("{{ let value = &values[{at}]; {code} }},");
    let list: String = arguments.iter().enumerate().map(argument).collect();
    let action = match (role, super::unquoted(name)) {
        (Role::Method, _) => format!("let _ = {name}(slot.get()?, {list}); __adcl::Built::Ok(())"),
        (_, Some(expression)) => format!("slot.fill({expression})"),
        (_, None) => format!("__adcl::Outcome::new({name}({list})).store(slot)"),
    };
    format!(
        "__adcl::define(__adcl::Role::{role:?}, {name:?}, |slot, values| {{ \
            if values.len() != {} {{ return __adcl::Built::Err(__adcl::Stop::arity(values)); }} \
            {action} }});",
        arguments.len()
    )
}
