//! Recursive calls. Linear clauses have no stack, so such a call is summarised or unrolled.
//!
//! The summary is that the call gives any result, and leaves anything behind its `&mut`s. Beside
//! it, the function runs once on any arguments. That is sound: each real panic happens in some
//! activation, which had some arguments, and got some results from the recursive calls within it.

use adcl_ir::{FunctionId, Type};

use super::{Flow, Interpreter, Stop};
use crate::encode::library::Generics;
use crate::encode::value::{Record, RecordKind, Value};
use crate::encode::{GapKind, Precision};

impl Interpreter<'_> {
    /// Calls a function that is running `depth` times already.
    pub(super) fn recursive_call(
        &mut self,
        id: FunctionId,
        generics: Generics,
        arguments: Vec<Value>,
        result: &Type,
        depth: usize,
    ) -> Flow<Value> {
        match self.symbols.precision {
            Precision::Unrolled(bound) if depth > bound as usize => return Err(Stop::Diverged),
            Precision::Unrolled(_) => return self.inline(id, generics, arguments, result),
            _ => {}
        }
        let function = &self.program[id];
        if !arguments.iter().all(|argument| self.is_data(argument)) {
            let what = format!("the recursive call of `{}`", function.header.name);
            return self.opaque(GapKind::Opaque, what, &arguments, result);
        }
        let instance = (id, generics.clone());
        if !self.unconstrained.contains(&instance) {
            let before = self.state.clone();
            let any = function.parameters.iter().map(|parameter| {
                let ty = self.library.substitute(&parameter.ty, &generics);
                self.fresh("argument", &ty)
            });
            let any = any.collect();
            self.unconstrained.push(instance);
            let ended = self.attempt(|this| this.inline(id, generics, any, result));
            self.unconstrained.pop();
            self.state = before;
            ended?;
        }
        self.any_outcome(&arguments, result)
    }

    /// Whether it is plain data, or one `&mut` to that. Only of those can every value be chosen.
    fn is_data(&self, argument: &Value) -> bool {
        let target = match argument {
            Value::Mutable(place) => self.state.specimen(place),
            _ => Some(argument),
        };
        let mut is_active = |value: &Value| {
            matches!(
                value,
                Value::Mutable(_)
                    | Value::Record(Record {
                        kind: RecordKind::Callable(_),
                        ..
                    })
            )
        };
        target.is_some_and(|target| !target.contains(&mut is_active))
    }
}
