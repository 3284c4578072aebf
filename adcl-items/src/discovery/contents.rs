//! What a value of a type may hold, at any depth. A type that adcl cannot read may hold anything.

use std::collections::HashSet;

use adcl_source::{AdtId, Bound, Mutability, Name, Program, Type};

use crate::limits::{self, MAX_NAME, MAX_TYPES};

#[derive(Default)]
pub struct Contents {
    /// Whether it may change behind a shared reference. The counts of an `Rc` do.
    pub has_cells: bool,
    /// Whether such a part may also be reached from outside the value.
    pub shares_cells: bool,
    /// Whether it may have an exclusive borrow.
    pub borrows_mutably: bool,
    /// Whether it may have code of the caller's.
    pub calls_back: bool,
    /// Whether it has a standard collection, whose clone may have another capacity.
    pub has_capacity: bool,
    /// The workspace's structs and enums within it.
    pub adts: HashSet<AdtId>,
}

/// Where a part stands within the whole.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    is_shared: bool,
    /// It is false within a type that has no lifetime parameter.
    may_borrow: bool,
}

impl Contents {
    pub fn of(program: &Program, ty: &Type) -> Self {
        let top = Position {
            is_shared: false,
            may_borrow: true,
        };
        let (mut contents, mut seen) = (Self::default(), HashSet::new());
        let mut waiting = vec![(ty.clone(), top)];
        while let Some((part, mut position)) = waiting.pop() {
            // Generic types can grow without end, and what is past the limits may be anything.
            if seen.len() == MAX_TYPES || limits::has_longer_name(&part, MAX_NAME) {
                contents.add_unknown(top);
                break;
            }
            if !seen.insert((part.clone(), position)) {
                continue;
            }
            let mut inner = part.parts();
            match &part {
                Type::Reference(Mutability::Shared, _) => position.is_shared = true,
                Type::Reference(Mutability::Mutable, _) => contents.borrows_mutably = true,
                Type::Array(..) => inner.truncate(1),
                Type::Function(..) => {
                    contents.calls_back = true;
                    inner.clear();
                }
                Type::Adt(id, arguments) => {
                    let adt = &program[*id];
                    let within = Position {
                        may_borrow: position.may_borrow && adt.has_lifetimes,
                        ..position
                    };
                    let names = adt.generics.names();
                    let fields = adt.fields();
                    let fields = fields.map(|field| field.ty.instantiate(&names, arguments));
                    waiting.extend(fields.map(|ty| (program.normalize(&ty), within)));
                    contents.adts.insert(*id);
                }
                Type::Foreign(name, _) if name.std_name() == Some("PhantomData") => {
                    // A marker for a borrow stands beside a raw pointer, which counts by itself.
                    inner.clear();
                }
                Type::Foreign(name, _) if name.std_name().is_some() => {
                    contents.add_standard(name, position);
                }
                Type::Dynamic(bounds) | Type::Opaque(bounds) if is_only_printed(bounds) => {}
                Type::Foreign(..)
                | Type::Dynamic(_)
                | Type::Opaque(_)
                | Type::Parameter(_)
                | Type::Projection(..)
                | Type::Unknown(_) => contents.add_unknown(position),
                _ => {}
            }
            waiting.extend(inner.into_iter().map(|ty| (ty.clone(), position)));
        }
        contents
    }

    fn add_standard(&mut self, name: &Name, position: Position) {
        let is_in = |modules: &[&str]| {
            let module = name.0.split("::").nth(1).unwrap_or_default();
            modules.contains(&module)
        };
        let last = name.last();
        let is_cell = is_in(&["cell", "sync"]);
        let is_handle = is_in(&["rc", "ptr", "task", "thread"])
            || name.0.contains("::mpsc::")
            || (is_cell && ["Arc", "Weak", "Ref", "RefMut"].contains(&last))
            || last.ends_with("Guard");
        self.has_cells |= is_cell || is_handle;
        self.shares_cells |= is_handle || (is_cell && position.is_shared);
        let words = ["Mut", "Drain", "Entry", "Extract", "NonNull", "Splice"];
        let is_exclusive = last != "Mutex" && words.iter().any(|word| last.contains(word));
        self.borrows_mutably |= is_exclusive && position.may_borrow;
        self.has_capacity |= is_in(&["collections", "ffi", "path", "string", "vec"]);
    }

    fn add_unknown(&mut self, position: Position) {
        (self.has_cells, self.shares_cells, self.calls_back) = (true, true, true);
        self.borrows_mutably |= position.may_borrow;
    }
}

/// Whether these are the bounds of an error or a text, such as `dyn Error + Send`.
fn is_only_printed(bounds: &[Bound]) -> bool {
    let is_such = |name| ["Debug", "Display", "Error", "Send", "Sync"].contains(&name);
    (bounds.iter()).all(|bound| bound.std_name().is_some_and(is_such))
}

/// Whether `ty` is made of numbers and text alone, so that an entry can make any value of it.
pub fn is_data(program: &Program, ty: &Type) -> bool {
    let is_plain = |part: &Type| match part {
        Type::Foreign(name, _) => matches!(name.std_name(), Some("Option" | "String" | "Vec")),
        Type::Adt(id, _) => program[*id].fields().all(|field| is_scalar(&field.ty)),
        Type::Tuple(_) | Type::Array(..) | Type::Const(_) => true,
        other => is_scalar(other),
    };
    ty.walk().all(is_plain)
}

pub fn is_scalar(ty: &Type) -> bool {
    matches!(
        ty,
        Type::Int(_) | Type::Bool | Type::Char | Type::F32 | Type::F64
    )
}
