//! The values of terms at one point of a refutation.

use std::collections::BTreeMap;

use adcl_core::{Int, Term, Var};

use super::sample::Leaves;
use crate::encode::{self, Integer};

/// The indices of the loops around a step.
pub type Indices = BTreeMap<Var, Int>;

/// One use of a clause, in one iteration of the loops around it.
pub struct Moment<'a> {
    pub step: &'a adcl_core::Step,
    pub indices: &'a Indices,
}

impl Moment<'_> {
    fn variable(&self, var: Var) -> Option<adcl_core::Value> {
        evaluate(self.step.values.get(&var)?, self.indices)
    }

    pub fn value(&self, term: &Term) -> Option<adcl_core::Value> {
        term.evaluate(|var| self.variable(var))
    }

    /// The value where the variables that the clause lacks are zero or false.
    pub fn completed(&self, term: &Term) -> Option<adcl_core::Value> {
        let blank = |var: Var| {
            if var.sort() == adcl_core::Sort::Int {
                adcl_core::Value::Int(Int::ZERO)
            } else {
                adcl_core::Value::Bool(false)
            }
        };
        term.evaluate(|var| Some(self.variable(var).unwrap_or_else(|| blank(var))))
    }

    pub fn mentions(&self, value: &encode::Value) -> bool {
        value.contains(&mut |part| {
            let term = match part {
                encode::Value::Int(integer) => &integer.term,
                encode::Value::Bool(formula) => formula,
                encode::Value::Enum(value) => &value.tag.term,
                encode::Value::Sequence(sequence) => &sequence.len.term,
                _ => return false,
            };
            term.as_var()
                .is_some_and(|var| self.step.values.contains_key(&var))
        })
    }
}

impl Leaves for &Moment<'_> {
    fn integer(&mut self, integer: &Integer) -> Int {
        let value = self.value(&integer.term);
        value
            .as_ref()
            .and_then(adcl_core::Value::as_int)
            .cloned()
            .unwrap_or_else(|| integer.range.smallest())
    }

    fn truth(&mut self, formula: &Term) -> bool {
        self.value(formula)
            .and_then(|value| value.as_bool())
            .unwrap_or(false)
    }
}

pub fn evaluate(term: &Term, indices: &Indices) -> Option<adcl_core::Value> {
    term.evaluate(|index| indices.get(&index).cloned().map(adcl_core::Value::Int))
}
