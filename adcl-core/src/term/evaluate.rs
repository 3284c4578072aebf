//! The value of a term, given values for its variables.

use dashu_int::ops::{DivEuclid, RemEuclid};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Int, Kind, Op, Sort, Term, Var};

/// What a term evaluates to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Value {
    /// An integer.
    Int(Int),
    /// A truth value.
    Bool(bool),
}

impl Value {
    /// The value given to a variable that nothing constrains.
    pub(crate) fn default_of(sort: Sort) -> Value {
        match sort {
            Sort::Int => Value::Int(Int::ZERO),
            Sort::Bool => Value::Bool(false),
        }
    }

    /// The value of this sort that `number` stands for.
    pub(crate) fn from_number(number: Int, sort: Sort) -> Value {
        match sort {
            Sort::Int => Value::Int(number),
            Sort::Bool => Value::Bool(!number.is_zero()),
        }
    }

    /// The integer, or 1 for true and 0 for false.
    pub(crate) fn into_number(self) -> Int {
        match self {
            Value::Int(number) => number,
            Value::Bool(truth) => truth.into(),
        }
    }

    /// The integer, if this is one.
    pub fn as_int(&self) -> Option<&Int> {
        match self {
            Value::Int(value) => Some(value),
            Value::Bool(_) => None,
        }
    }

    /// The truth value, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Value::Bool(value) => Some(*value),
            Value::Int(_) => None,
        }
    }
}

impl From<Value> for Term {
    fn from(value: Value) -> Term {
        match value {
            Value::Int(value) => value.into(),
            Value::Bool(value) => value.into(),
        }
    }
}

impl Term {
    /// The term's value, if it is a constant.
    pub(crate) fn as_value(&self) -> Option<Value> {
        let number = self.as_int().cloned().map(Value::Int);
        number.or(self.as_bool().map(Value::Bool))
    }

    /// The term's value, or `None` if it depends on a variable without a value, on an array or on
    /// a division by zero.
    pub fn evaluate(&self, values: impl FnMut(Var) -> Option<Value>) -> Option<Value> {
        Evaluator::new(values).value(self).cloned()
    }
}

/// Evaluates many terms under one valuation, and each shared node once.
pub(crate) struct Evaluator<'a, F> {
    values: F,
    known: FxHashMap<usize, Option<Value>>,
    /// The borrow keeps the addresses in `known` from being reused.
    pending: Vec<&'a Term>,
}

impl<'a, F: FnMut(Var) -> Option<Value>> Evaluator<'a, F> {
    pub fn new(values: F) -> Self {
        Self {
            values,
            known: FxHashMap::default(),
            pending: Vec::new(),
        }
    }

    pub fn value(&mut self, root: &'a Term) -> Option<&Value> {
        self.pending.push(root);
        while let Some(&term) = self.pending.last() {
            if self.known.contains_key(&term.address()) {
                self.pending.pop();
                continue;
            }
            let waiting = self.pending.len();
            let missing = term
                .operands()
                .iter()
                .filter(|t| !self.known.contains_key(&t.address()));
            self.pending.extend(missing);
            if self.pending.len() == waiting {
                let value = self.node(term);
                self.known.insert(term.address(), value);
            }
        }
        self.known[&root.address()].as_ref()
    }

    pub fn truth(&mut self, formula: &'a Term) -> Option<bool> {
        self.value(formula)?.as_bool()
    }

    /// The branch of an `ite` that its condition selects.
    pub fn branch(&mut self, ite: &'a Term) -> Option<&'a Term> {
        let [condition, then, otherwise] = ite.operands_of(Op::Ite)? else {
            return None;
        };
        Some(if self.truth(condition)? {
            then
        } else {
            otherwise
        })
    }

    /// The value of a node whose operands are known.
    fn node(&mut self, term: &Term) -> Option<Value> {
        let (op, operands) = match term.kind() {
            Kind::Int(value) => return Some(Value::Int(value.clone())),
            Kind::Bool(value) => return Some(Value::Bool(*value)),
            Kind::Var(var) if var.ty().is_array() => return None,
            Kind::Var(var) => return (self.values)(*var),
            Kind::Apply(op, operands) => (*op, operands),
        };
        let value = |i: usize| self.known[&operands[i].address()].as_ref();
        let int = |i: usize| value(i)?.as_int();
        let truth = |i: usize| value(i)?.as_bool();
        let divisor = || int(1).filter(|divisor| !divisor.is_zero());
        let mut positions = 0..operands.len();
        Some(match op {
            Op::Add => Value::Int(positions.try_fold(Int::ZERO, |sum, i| Some(sum + int(i)?))?),
            Op::Mul => Value::Int(positions.try_fold(Int::ONE, |all, i| Some(all * int(i)?))?),
            Op::Div => Value::Int(int(0)?.div_euclid(divisor()?)),
            Op::Mod => Value::Int(int(0)?.rem_euclid(divisor()?).into()),
            Op::Ite => value(if truth(0)? { 1 } else { 2 })?.clone(),
            Op::Eq => Value::Bool(value(0)? == value(1)?),
            Op::Le => Value::Bool(int(0)? <= int(1)?),
            Op::Not => Value::Bool(!truth(0)?),
            Op::Select | Op::Store | Op::ConstantArray => return None,
            Op::And | Op::Or => {
                let deciding = op == Op::Or;
                if positions.clone().any(|i| truth(i) == Some(deciding)) {
                    Value::Bool(deciding)
                } else {
                    positions.try_for_each(|i| truth(i).map(drop))?;
                    Value::Bool(!deciding)
                }
            }
        })
    }
}
