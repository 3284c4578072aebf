//! Expressions that name places, and reading, writing and borrowing those.

use adcl_core::Term;
use adcl_source::{BinaryOp, Expr, ExprKind, LocalId, Mutability, Type, UnaryOp};

use super::{Flow, Interpreter, Stop};
use crate::encode::library::Lookup;
use crate::encode::value::{IntKind, Integer, Place, Projection, RecordKind, Value, unknown_type};

impl<'p> Interpreter<'p> {
    pub(super) fn load(&mut self, place: &Place) -> Flow<Value> {
        self.state
            .load(&mut self.symbols, place)
            .ok_or(Stop::Diverged)
    }

    pub(super) fn store(&mut self, place: &Place, value: Value) {
        if !self.state.store(&mut self.symbols, place, value) {
            self.lose("the place that this writes to");
        }
    }

    pub(super) fn borrow(&mut self, place: Place, mutability: Mutability) -> Flow<Value> {
        match mutability {
            Mutability::Shared => Ok(self.load(&place)?.shared()),
            Mutability::Mutable => Ok(Value::Mutable(place)),
        }
    }

    /// The value behind all references.
    pub(super) fn peel(&mut self, mut value: Value) -> Flow<Value> {
        while value.is_reference() {
            value = self.target(value)?;
        }
        Ok(value.on(&self.state.path))
    }

    /// The value behind one reference.
    pub(super) fn target(&mut self, reference: Value) -> Flow<Value> {
        match reference {
            Value::Shared(target) => Ok((*target).clone()),
            Value::Mutable(place) => self.load(&place),
            other => Ok(other),
        }
    }

    /// The place that the expression names, or a temporary with its value. `access` chooses
    /// between `Deref` and `DerefMut`, and between `Index` and `IndexMut`.
    pub(super) fn place(&mut self, expr: &'p Expr, access: Mutability) -> Flow<Place> {
        match &expr.kind {
            ExprKind::Local(id) => match self.frame.locals.get(id) {
                Some(local) => Ok(local.place.clone()),
                None => self.unsupported("the declaration of this variable"),
            },
            ExprKind::Field(base, name) => {
                let base = self.place(base, access)?;
                self.at(expr, |this| this.field(base, name, access))
            }
            ExprKind::Index(base, index) => {
                let (base, index) = (self.place(base, access)?, self.eval(index)?);
                self.at(expr, |this| this.index(base, index, access))
            }
            ExprKind::Unary(UnaryOp::Deref, operand) => {
                let pointer = self.place(operand, access)?;
                self.at(expr, |this| match this.dereference(&pointer, access)? {
                    Some(target) => Ok(target),
                    None => Ok(this.lost_place("this pointer")),
                })
            }
            _ => self.eval(expr).map(|value| self.temporary(value)),
        }
    }

    /// One step of dereferencing, if the value in the place has one. An array becomes a slice.
    pub(super) fn dereference(&mut self, place: &Place, access: Mutability) -> Flow<Option<Place>> {
        let value = self.load(place)?;
        let projection = match &value {
            Value::Mutable(target) => return Ok(Some(target.clone())),
            Value::Shared(_) => Projection::Target,
            Value::Sequence(sequence) if sequence.kind != sequence.kind.unsize() => {
                Projection::Unsized
            }
            _ if self.is_pointer(&value) => Projection::Field(0),
            _ if self
                .instance(&value)
                .is_some_and(|of| self.program[of.adt].has_deref) =>
            {
                let names = [("Deref", "deref"), ("DerefMut", "deref_mut")];
                return self.overloaded_place(place, names, None, access).map(Some);
            }
            _ => return Ok(None),
        };
        Ok(Some(place.clone().project(projection)))
    }

    /// Whether the value is a model that dereferences to its one field, as `Box` is.
    fn is_pointer(&self, value: &Value) -> bool {
        self.model_name(value).is_some()
            && self
                .instance(value)
                .is_some_and(|of| self.library.derives(of.adt, "Pointer"))
    }

    /// The target of the reference that the workspace's `deref` or `index` returns.
    fn overloaded_place(
        &mut self,
        place: &Place,
        [shared, mutable]: [(&str, &str); 2],
        argument: Option<Value>,
        access: Mutability,
    ) -> Flow<Place> {
        let value = self.load(place)?;
        let ty = self.type_of(&value);
        let can_mutate = self
            .library
            .is_customised(&Lookup::of_trait(mutable.0, mutable.1), &ty);
        let ((of_trait, name), receiver) = match access {
            Mutability::Mutable if can_mutate => (mutable, Value::Mutable(place.clone())),
            _ => (shared, value.shared()),
        };
        self.mutable_overloads += u64::from(name == mutable.1);
        let arguments = [receiver].into_iter().chain(argument).collect();
        Ok(
            match self.call_trait(of_trait, name, &ty, arguments, &unknown_type())? {
                Value::Mutable(target) => target,
                reference => self.temporary(reference).project(Projection::Target),
            },
        )
    }

    fn lost_place(&mut self, what: &str) -> Place {
        self.lose(what);
        self.temporary(Value::unknown())
    }

    fn field(&mut self, mut base: Place, name: &str, access: Mutability) -> Flow<Place> {
        loop {
            let value = self.load(&base)?;
            let position = match &value {
                Value::Record(record) => match &record.kind {
                    // A box has no fields that the user's code can name.
                    _ if !self.frame.is_model && self.is_pointer(&value) => None,
                    RecordKind::Struct(instance) => self.field_position(instance.adt, 0, name),
                    _ => name.parse().ok(),
                },
                _ => None,
            };
            if let Some(position) = position {
                if self
                    .instance(&value)
                    .is_some_and(|of| self.may_be_hidden(of.adt, position))
                {
                    self.lose("a private field that `Deref` may stand in for");
                }
                return Ok(base.project(Projection::Field(position)));
            }
            match self.dereference(&base, access)? {
                Some(target) => base = target,
                None => return Ok(self.lost_place("the value that has this field")),
            }
        }
    }

    /// Whether rustc may have skipped the field as private, and dereferenced to find another.
    fn may_be_hidden(&self, adt: adcl_source::AdtId, position: usize) -> bool {
        let adt = &self.program[adt];
        // A closure runs under whatever calls it, but sees what the function around it sees.
        let frames = [&self.frame].into_iter().chain(self.callers.iter().rev());
        let mut functions = frames.filter_map(|frame| Some(&self.program[frame.function?]));
        let is_inside = functions
            .find(|function| self.frame.function.is_some() || function.span.contains(self.span))
            .is_some_and(|function| function.header.is_within(&adt.header.module));
        adt.has_deref
            && !is_inside
            && adt.variants[0].fields[position].visibility != adcl_source::Visibility::Public
    }

    fn index(&mut self, mut base: Place, index: Value, access: Mutability) -> Flow<Place> {
        let sequence = loop {
            let value = self.load(&base)?;
            let lookup = Lookup::of_trait("Index", "index");
            let is_builtin = matches!(value, Value::Sequence(_))
                && (matches!(index, Value::Int(_)) || self.model_name(&index).is_some());
            if !is_builtin && self.library.is_customised(&lookup, &self.type_of(&value)) {
                let names = [("Index", "index"), ("IndexMut", "index_mut")];
                return self.overloaded_place(&base, names, Some(index), access);
            }
            if let Value::Sequence(sequence) = value {
                break sequence;
            }
            match self.dereference(&base, access)? {
                Some(target) => base = target,
                None => return Ok(self.lost_place("the value that is indexed here")),
            }
        };
        if let Value::Int(index) = index {
            let exists = self.compare(BinaryOp::Lt, &index, &sequence.len);
            self.check(&exists)?;
            return Ok(base.project(Projection::Index(
                index.on(&self.state.path).retyped(IntKind::USIZE),
            )));
        }
        let bounds = self.call_model(
            "checked_bounds",
            vec![Value::from(sequence).shared(), index],
        )?;
        match bounds.parts().as_slice() {
            [Value::Int(start), Value::Int(len)] => Ok(base.project(Projection::Part {
                start: start.clone(),
                len: len.clone(),
            })),
            _ => Ok(self.lost_place("this index")),
        }
    }

    pub(super) fn assign(&mut self, target: &'p Expr, value: &'p Expr) -> Flow<Value> {
        let mut value = self.eval(value)?;
        let place = self.place(target, Mutability::Mutable)?;
        let variable = variable_of(target).and_then(|id| self.frame.locals.get(&id));
        if variable
            .is_some_and(|own| !own.is_captured && own.place.last_slot() == place.last_slot())
        {
            self.reassigned.insert(place.last_slot());
        }
        let is_untyped = matches!(&value, Value::Int(integer) if integer.kind == IntKind::Exact);
        if value.is_reference() || is_untyped || matches!(value, Value::Opaque(_)) {
            let old = self.load(&place)?;
            value = self.coerce(value, &self.type_of(&old))?;
        } else if place.projections.is_empty() && self.load(&place)?.is_reference() {
            self.lose("this coercion");
        }
        self.store(&place, value);
        Ok(Value::unit())
    }

    /// Rust evaluates the right side first if the operator is built in, and else the left.
    pub(super) fn compound_assign(
        &mut self,
        op: BinaryOp,
        place: &'p Expr,
        value: &'p Expr,
    ) -> Flow<Value> {
        let before = (!is_plain_place(place)).then(|| self.state.slots.clone());
        let right = self.eval(value)?;
        let place = self.place(place, Mutability::Mutable)?;
        let left = self.load(&place)?;
        let is_generic = self.frame.generics.has_primitive();
        let is_builtin = is_primitive(&left) && is_primitive(&self.peel(right.clone())?);
        let has_effects = |before: std::collections::BTreeMap<_, _>| {
            before
                .iter()
                .any(|(slot, old)| self.state.slots.get(slot).is_some_and(|new| new != old))
        };
        if (!is_builtin || right.is_reference() || is_generic)
            && !self.frame.is_model
            && before.is_some_and(has_effects)
        {
            self.lose("an overloaded assignment whose operands have side effects");
        }
        if is_builtin {
            let result = self.binary(op, left, right)?;
            self.store(&place, result);
            return Ok(Value::unit());
        }
        let (of_trait, name) = super::operator::method(op);
        let (of_trait, name) = (format!("{of_trait}Assign"), format!("{name}_assign"));
        self.call_trait(
            &of_trait,
            &name,
            &self.type_of(&left),
            vec![Value::Mutable(place), right],
            &Type::UNIT,
        )
    }

    pub(super) fn truth(&mut self, value: Value) -> Flow<Term> {
        match self.peel(value)? {
            Value::Bool(formula) => Ok(formula),
            _ => {
                self.lose("this condition");
                Ok(self.symbols.boolean("condition", &self.state.path))
            }
        }
    }

    pub(super) fn integer(&mut self, value: Value) -> Flow<Integer> {
        match self.peel(value)? {
            Value::Int(integer) => Ok(integer),
            _ => {
                self.lose("this number");
                Ok(self.symbols.integer(
                    "number",
                    &self.state.path,
                    IntKind::USIZE,
                    IntKind::USIZE.range(),
                ))
            }
        }
    }
}

fn is_primitive(value: &Value) -> bool {
    matches!(value, Value::Int(_) | Value::Bool(_)) || value.is_float()
}

/// The variable that the expression is, or is a field of.
fn variable_of(expr: &Expr) -> Option<LocalId> {
    match &expr.kind {
        ExprKind::Field(base, _) => variable_of(base),
        ExprKind::Local(id) => Some(*id),
        _ => None,
    }
}

/// Whether the place is the same whenever it is evaluated.
fn is_plain_place(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Local(_) => true,
        ExprKind::Field(base, _) | ExprKind::Unary(UnaryOp::Deref, base) => is_plain_place(base),
        _ => false,
    }
}
