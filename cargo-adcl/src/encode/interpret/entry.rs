//! The runs of an item: one call of a function, or any sequence of calls on a value.

use std::rc::Rc;

use adcl_source::{Expr, FunctionId, Impl, LabelId, Mutability, Type};

use super::flow::{Destination, Exit};
use super::pattern::bindings;
use super::unroll::Test;
use super::{Flow, Frame, Interpreter, Stop};
use crate::encode::library::{Callee, Generics};
use crate::encode::logic::Range;
use crate::encode::value::{IntKind, Integer, Place, Value};
use crate::encode::{Action, GapKind, Precision};
use crate::item::{Receiver, Sequence, Subject, borrow_of};

/// The loop that makes the calls. The functions' own labels are in frames of their own.
const CALLS: LabelId = LabelId(0);

impl<'p> Interpreter<'p> {
    pub(super) fn subject(&mut self, subject: &Subject) -> Flow<()> {
        if self.symbols.precision == Precision::Replayable {
            self.iterations = Some(self.temporary(Integer::usize(0).into()));
        }
        match subject {
            Subject::Function(function) => self.call_from_outside(*function, None).map(drop),
            Subject::Sequence(sequence) => self.call_sequences(sequence),
            Subject::Unsupported(unsupported) => {
                self.span = unsupported.span;
                self.unsupported(&unsupported.reason)
            }
        }
    }

    /// Calls the function with any arguments that its contract allows, and checks the result.
    fn call_from_outside(&mut self, id: FunctionId, receiver: Option<Value>) -> Flow<Value> {
        let function = &self.program[id];
        self.span = function.header.span;
        let mut generics = Generics::default();
        if let adcl_source::Owner::Impl(block) = function.owner {
            generics.bind("Self", &self.program[block].self_ty);
        }
        for stand_in in function.stand_ins.iter().flatten() {
            if let Type::Parameter(name) = &stand_in.replaces {
                generics.bind(name, &stand_in.ty);
            }
        }
        let mut arguments = Vec::from_iter(receiver);
        let given = arguments.len();
        for parameter in &function.parameters[given..] {
            let name = bindings(&parameter.pattern)
                .first()
                .map_or("argument", |binding| &binding.name);
            arguments.push(self.fresh(name, &self.library.substitute(&parameter.ty, &generics)));
        }
        let inputs: Vec<Value> = arguments[given..]
            .iter()
            .map(|argument| self.detached(argument, Mutability::Shared))
            .collect::<Flow<_>>()?;
        self.input_lengths = lengths(&inputs);
        self.record(Action::Call(id, inputs));

        let contract = function.contract.as_ref();
        if let Some(requires) = contract.and_then(|contract| contract.requires.as_ref()) {
            self.ignores_panics = true;
            let met = self.with_parameters(id, &arguments, |this| {
                let branches = this.condition(requires)?;
                this.resume(branches.yes).map(|()| Value::unit())
            });
            self.ignores_panics = false;
            met?;
        }
        let ensures = contract.and_then(|contract| contract.ensures.as_ref());
        let kept = arguments.iter().filter(|_| ensures.is_some());
        let on_entry = kept
            .map(|argument| self.detached(argument, Mutability::Mutable))
            .collect::<Flow<Vec<_>>>()?;
        let result_ty = self.library.substitute(&function.result, &generics);
        let is_unconstrained = given == 0 && contract.is_none_or(|own| own.requires.is_none());
        self.unconstrained = Vec::from_iter(is_unconstrained.then(|| (id, generics.clone())));
        let callee = Callee {
            function: id,
            block: None,
            generics,
        };
        let result = self.invoke(callee, arguments, &result_ty);
        self.unconstrained.clear();
        let result = result?;
        if let Some(ensures) = ensures {
            self.with_parameters(id, &on_entry, |this| this.claim(ensures, result.clone()))?;
        }
        Ok(result)
    }

    /// The value with references of this kind to copies, in place of its mutable references.
    fn detached(&mut self, value: &Value, mutability: Mutability) -> Flow<Value> {
        let mut all = |fields: &[Value]| {
            fields
                .iter()
                .map(|field| self.detached(field, mutability))
                .collect::<Flow<Vec<_>>>()
        };
        Ok(match value.clone() {
            Value::Mutable(place) => {
                let target = self.load(&place)?;
                let copy = self.detached(&target, mutability)?;
                let copy = self.temporary(copy);
                self.borrow(copy, mutability)?
            }
            Value::Record(mut record) => {
                record.fields = all(&record.fields)?.into();
                Value::Record(record)
            }
            Value::Enum(mut value) => {
                let variants = value
                    .variants
                    .iter()
                    .map(|fields| fields.as_deref().map(&mut all).transpose());
                value.variants = variants.collect::<Flow<_>>()?;
                Value::Enum(value)
            }
            other => other,
        })
    }

    fn with_parameters(
        &mut self,
        id: FunctionId,
        arguments: &[Value],
        body: impl FnOnce(&mut Self) -> Flow<Value>,
    ) -> Flow<Value> {
        self.enter(Frame::new(self.span, false, Rc::default()), |this| {
            for (parameter, argument) in this.program[id].parameters.iter().zip(arguments) {
                this.bind_value(&parameter.pattern, argument.clone())?;
            }
            body(this)
        })
    }

    /// Panics unless the closure holds for the value.
    fn claim(&mut self, closure: &'p Expr, value: Value) -> Flow<Value> {
        self.at(closure, |this| {
            let closure = this.place(closure, Mutability::Shared)?;
            let holds = this.call_value(closure, vec![value], &Type::Bool)?;
            let holds = this.truth(holds)?;
            this.check(&holds).map(|()| Value::unit())
        })
    }

    /// One predicate over the fields, and one rule for each method.
    fn call_sequences(&mut self, sequence: &Sequence) -> Flow<()> {
        for omitted in &sequence.omitted {
            self.span = omitted.span;
            self.gap(GapKind::Contained, omitted.reason.clone());
        }
        let block = &self.program[sequence.block];
        let invariant = block
            .contract
            .as_ref()
            .and_then(|contract| contract.invariant.as_ref());
        let check_invariant = |this: &mut Self, value: Value| match invariant {
            Some(invariant) => this.claim(invariant, value.shared()),
            None => Ok(Value::unit()),
        };
        let made = self.one_of(&sequence.constructors, |this, constructor| {
            let result = this.call_from_outside(constructor, None)?;
            let value = this.constructed(result)?;
            check_invariant(this, value.clone()).map(|_| value)
        })?;
        let value = self.join(made)?;
        self.names.insert(self.next_slot(), "self".into());
        let place = self.temporary(value);
        let iteration = |this: &mut Self| {
            let ends = this.one_of(&sequence.methods, |this, method| {
                let value = this.call_method(method, &place, block)?;
                check_invariant(this, value)
            })?;
            this.jump_from(
                ends.into_iter().map(|end| end.state).collect(),
                Destination::Continue(CALLS),
            );
            Err(Stop::Diverged)
        };
        match self.symbols.precision {
            Precision::Unrolled(_) => self.unroll(CALLS, Test::None, &iteration).map(drop),
            _ => self.fold("between calls".into(), CALLS, &iteration),
        }
    }

    /// The value of a function that returns `Self`, `Option<Self>` or `Result<Self, _>`.
    fn constructed(&mut self, result: Value) -> Flow<Value> {
        let (Value::Enum(wrapper), Some(name)) = (&result, self.model_name(&result)) else {
            return Ok(result);
        };
        let variant = usize::from(name == "Option");
        self.assume(&wrapper.is(variant))?;
        wrapper
            .fields(variant)
            .and_then(<[_]>::first)
            .cloned()
            .ok_or(Stop::Diverged)
    }

    /// Calls a method of the value in `place`, and gives the value that the sequence goes on with.
    fn call_method(&mut self, method: FunctionId, place: &Place, block: &Impl) -> Flow<Value> {
        let function = &self.program[method];
        let receiver = match borrow_of(function) {
            Some(mutability) => self.borrow(place.clone(), mutability)?,
            None => self.load(place)?,
        };
        let result = self.call_from_outside(method, Some(receiver))?;
        match Receiver::of(function, block) {
            Receiver::Borrows(_) => {}
            // To go on with a value that was only read is as good as to leave the call out.
            Receiver::Replaces => {
                let value = self.constructed(result)?;
                self.store(place, value);
            }
            Receiver::Consumes => return Err(Stop::Diverged),
        }
        self.load(place)
    }

    /// Runs `body` for a free choice among the functions.
    fn one_of(
        &mut self,
        functions: &[FunctionId],
        body: impl Fn(&mut Self, FunctionId) -> Flow<Value>,
    ) -> Flow<Vec<Exit>> {
        let last = functions.len().checked_sub(1).ok_or(Stop::Diverged)?;
        let choice = self.symbols.integer(
            "function",
            &self.state.path,
            IntKind::Exact,
            Range::new(0, last),
        );
        let starts: Vec<_> = (0..=last)
            .map(|position| self.under(&choice.is(position)))
            .collect();
        let mut exits = Vec::new();
        for (start, &function) in starts.into_iter().zip(functions) {
            exits.extend(self.attempt_from(Vec::from_iter(start), |this| body(this, function))?);
        }
        Ok(exits)
    }
}

/// The lengths of the outermost sequences in the values.
fn lengths<'v>(values: impl IntoIterator<Item = &'v Value>) -> Vec<Integer> {
    let inside = |value: &Value| match value {
        Value::Sequence(sequence) => vec![sequence.len.clone()],
        _ => lengths(value.parts()),
    };
    values.into_iter().flat_map(inside).collect()
}
