//! Recursive calls. Linear clauses have no stack, so such a call is summarised or unrolled.
//!
//! The summary is that the call gives any result, and leaves anything behind its `&mut`s. Beside
//! it, the function runs once on any arguments. That is sound: each real panic happens in some
//! activation, which had some arguments, and got some results from the recursive calls within it.

use adcl_source::{FunctionId, Type};

use super::loops::LEISURELY_STEPS;
use super::unroll::halves;
use super::{Flow, Interpreter, Stop};
use crate::encode::library::Generics;
use crate::encode::value::{Integer, Value};
use crate::encode::{GapKind, Precision};

const MOST_HALVINGS: usize = 64;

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
            _ if self.is_halving(id, &arguments, depth) => {
                return self.inline(id, generics, arguments, result);
            }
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

    /// No integer can keep halving for long, so such a recursion is inlined to its end.
    fn is_halving(&self, id: FunctionId, arguments: &[Value], depth: usize) -> bool {
        let frames = [&self.frame].into_iter().chain(self.callers.iter().rev());
        let outer = frames.filter(|frame| frame.function == Some(id)).take(1);
        let mut pairs = outer
            .flat_map(|frame| &frame.integers)
            .zip(self.integers_among(arguments));
        depth <= MOST_HALVINGS
            && self.steps <= LEISURELY_STEPS
            && pairs.any(|(old, new)| halves(old, &new))
    }

    pub(super) fn integers_among(&self, arguments: &[Value]) -> Vec<Integer> {
        let integer = |argument: &Value| match argument {
            Value::Int(integer) => Some(integer.on(&self.state.path)),
            _ => None,
        };
        arguments.iter().filter_map(integer).collect()
    }

    /// Whether it is plain data, or one `&mut` to that. Only of those can every value be chosen.
    fn is_data(&self, argument: &Value) -> bool {
        let target = match argument {
            Value::Mutable(place) => self.state.specimen(place),
            _ => Some(argument),
        };
        let mut is_active =
            |value: &Value| value.is_callable() || matches!(value, Value::Mutable(_));
        target.is_some_and(|target| !target.contains(&mut is_active))
    }
}
