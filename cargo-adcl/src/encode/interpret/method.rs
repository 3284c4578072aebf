//! Method calls. rustc tells which method is meant, but not how it adjusts the receiver, and of a
//! foreign method only the name. Where the values leave a doubt, there is a gap.

use adcl_source::{Expr, Method, Mutability, Style, Target, Type};

use super::call::is_unknown_behind_references;
use super::{Flow, Interpreter};
use crate::encode::library::Lookup;
use crate::encode::value::{Place, Value, unknown_type};

impl<'p> Interpreter<'p> {
    pub(super) fn method_call(
        &mut self,
        receiver: &'p Expr,
        method: &'p Method,
        arguments: &'p [Expr],
        result: &Type,
    ) -> Flow<Value> {
        let lookup = Lookup::new(&method.name, &method.target, self.frame.is_model);
        let (place, receiver) = self.evaluate_receiver(receiver, &lookup, arguments.len() + 1)?;
        let mut values = self.eval_all(arguments)?;
        let Some(receiver) = receiver else {
            return self.opaque_method(&method.name, &place, values, result);
        };
        values.insert(0, receiver);
        let Some(mut callee) = self.select(&lookup, &unknown_type(), &[], &values, result) else {
            return self.opaque_call(&method.name, &values, result);
        };
        let pointee = callee
            .block
            .and_then(|block| self.library.pointee_of(block));
        let is_erased = |pointee| {
            self.erased
                .iter()
                .any(|ty| ty.contains(&|part| self.library.agree(pointee, part)))
        };
        if pointee.is_some_and(is_erased) {
            self.lose("a call that may be on a trait object or on a pointer");
        }
        let written: Vec<Type> = method.arguments.iter().map(|ty| self.resolve(ty)).collect();
        callee
            .generics
            .bind_all(&self.program[callee.function].generics, &written);
        if method.name == "fmt" && matches!(method.target, Target::Foreign(_)) {
            let formatted = values[0].clone();
            return self.or_derived_fmt(formatted, |this| this.invoke(callee, values, result));
        }
        self.invoke(callee, values, result)
    }

    /// `Index` and `Deref` give way to their mutable forms only if the method takes `&mut self`,
    /// which is known only once they have given the receiver.
    fn evaluate_receiver(
        &mut self,
        expr: &'p Expr,
        lookup: &Lookup,
        arity: usize,
    ) -> Flow<(Place, Option<Value>)> {
        let evaluate = |this: &mut Self, access| {
            let place = this.place(expr, access)?;
            let receiver = this.receiver(place.clone(), lookup, arity, access)?;
            Ok((place, receiver))
        };
        match (
            self.library.may_mutate(lookup),
            self.library.has_mutable_overloads(),
        ) {
            (false, _) => evaluate(self, Mutability::Shared),
            (true, false) => evaluate(self, Mutability::Mutable),
            (true, true) => {
                let (before, mark, overloads) =
                    (self.state.clone(), self.mark(), self.mutable_overloads);
                let found = evaluate(self, Mutability::Mutable)?;
                if self.mutable_overloads == overloads || matches!(found.1, Some(Value::Mutable(_)))
                {
                    return Ok(found);
                }
                self.roll_back(&mark);
                self.state = before;
                evaluate(self, Mutability::Shared)
            }
        }
    }

    /// The receiver as the first method that accepts it wants it: dereferenced as often as needed,
    /// and then borrowed or not. This is the order in which rustc looks.
    pub(super) fn receiver(
        &mut self,
        mut place: Place,
        lookup: &Lookup,
        arity: usize,
        access: Mutability,
    ) -> Flow<Option<Value>> {
        loop {
            let value = self.load(&place)?;
            let ty = self.type_of(&value);
            if is_unknown_behind_references(&ty) {
                return Ok(None);
            }
            if self.library.accepts(lookup, &ty, arity) {
                return Ok(Some(value));
            }
            for mutability in [Mutability::Shared, Mutability::Mutable] {
                let reference = Type::Reference(mutability, ty.clone().into());
                if self.library.accepts(lookup, &reference, arity) {
                    return self.borrow(place, mutability).map(Some);
                }
            }
            match self.dereference(&place, access)? {
                Some(target) => place = target,
                None => return Ok(None),
            }
        }
    }

    /// Several traits have a `fmt`, so the one that is written out need not be the one that is meant.
    fn or_derived_fmt(
        &mut self,
        formatted: Value,
        written: impl FnOnce(&mut Self) -> Flow<Value>,
    ) -> Flow<Value> {
        let formatted = self.peel(formatted)?;
        let Some(adt) = self.instance(&formatted).map(|instance| instance.adt) else {
            return written(self);
        };
        if self.library.has_foreign_derive(adt) {
            self.lose("a `fmt` that a derive may have made");
        }
        if !self.library.derives(adt, "Debug") {
            return written(self);
        }
        let is_debug = self.symbols.boolean("is Debug", &self.state.path);
        let derived = |this: &mut Self| {
            let succeeds = this.display(formatted, Style::Debug)?;
            this.call_model("outcome", vec![succeeds.into()])
        };
        self.branch(self.fork(&is_debug), derived, written)
    }
}
