//! A rule as propositional clauses over linear atoms.

use std::ops::Not;

use crate::term::{Op, Var};

/// The index of a truth value or an integer in [`Formula::variables`].
pub(super) type Variable = usize;

/// No number has a larger magnitude, so that sums of them do not overflow.
const MAX_MAGNITUDE: u128 = 1 << 96;

pub(super) fn in_range(number: i128) -> Option<i128> {
    (number.unsigned_abs() <= MAX_MAGNITUDE).then_some(number)
}

/// `sum + coefficient · value`, unless a number gets too large.
pub(super) fn add_product(sum: i128, coefficient: i128, value: i128) -> Option<i128> {
    in_range(match coefficient {
        1 => sum.checked_add(value)?,
        -1 => sum.checked_sub(value)?,
        _ => sum.checked_add(coefficient.checked_mul(value)?)?,
    })
}

/// A Boolean variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Literal(u32);

impl Literal {
    pub fn new(variable: Variable, truth: bool) -> Literal {
        let index = u32::try_from(2 * variable + usize::from(truth));
        Literal(index.expect("fewer than 2^31 variables fit in memory"))
    }

    pub fn variable(self) -> Variable {
        self.index() / 2
    }

    /// The value of the variable that makes the literal true.
    pub fn truth(self) -> bool {
        self.0 % 2 == 1
    }

    /// A different number for each literal, below twice the number of variables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Literal {
    type Output = Literal;
    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}

/// A constant, or a variable plus a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Operand {
    pub variable: Option<Variable>,
    pub offset: i128,
}

impl Operand {
    pub fn constant(value: i128) -> Operand {
        Operand {
            variable: None,
            offset: value,
        }
    }

    pub fn of(variable: Variable) -> Operand {
        Operand {
            variable: Some(variable),
            offset: 0,
        }
    }

    pub fn plus(self, offset: i128) -> Operand {
        Operand {
            offset: self.offset.saturating_add(offset),
            ..self
        }
    }
}

/// A sum of distinct variables, each with a coefficient that is not zero, and a constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Linear {
    /// In the order of the variables.
    pub terms: Vec<(Variable, i128)>,
    pub constant: i128,
}

impl Linear {
    /// Adds a multiple of the operand, unless a number gets too large.
    pub fn add(&mut self, factor: i128, operand: Operand) -> Option<()> {
        self.constant = add_product(self.constant, factor, operand.offset)?;
        let Some(variable) = operand.variable else {
            return Some(());
        };
        match self.terms.binary_search_by_key(&variable, |term| term.0) {
            Ok(at) => self.terms[at].1 = in_range(self.terms[at].1 + factor)?,
            Err(at) => self.terms.insert(at, (variable, factor)),
        }
        self.terms.retain(|&(_, coefficient)| coefficient != 0);
        Some(())
    }

    /// Adds a multiple of the other sum, unless a number gets too large.
    pub fn add_all(&mut self, factor: i128, other: &Linear) -> Option<()> {
        for &(variable, coefficient) in &other.terms {
            self.add(add_product(0, factor, coefficient)?, Operand::of(variable))?;
        }
        self.add(factor, Operand::constant(other.constant))
    }
}

impl From<Operand> for Linear {
    fn from(operand: Operand) -> Linear {
        Linear {
            terms: Vec::from_iter(operand.variable.map(|variable| (variable, 1))),
            constant: operand.offset,
        }
    }
}

/// What an atom says of its sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Relation {
    Zero,
    NonNegative,
}

impl Relation {
    pub fn holds(self, sum: i128) -> bool {
        match self {
            Relation::Zero => sum == 0,
            Relation::NonNegative => sum >= 0,
        }
    }
}

/// What a variable stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Meaning {
    /// A truth value that only the clauses constrain. It is false unless they need it to be true.
    Flag,
    Atom(Linear, Relation),
    /// An integer that only atoms constrain.
    Integer,
    /// The product, quotient or remainder of two integers.
    Function(Op, [Operand; 2]),
}

impl Meaning {
    pub fn is_boolean(&self) -> bool {
        matches!(self, Meaning::Flag | Meaning::Atom(..))
    }

    /// The integers that determine the value of an atom or a function.
    pub fn inputs(&self) -> impl Iterator<Item = Variable> {
        let (terms, operands) = match self {
            Meaning::Atom(sum, _) => (&sum.terms[..], &[][..]),
            Meaning::Function(_, operands) => (&[][..], &operands[..]),
            Meaning::Flag | Meaning::Integer => (&[][..], &[][..]),
        };
        let operands = operands.iter().filter_map(|operand| operand.variable);
        terms.iter().map(|term| term.0).chain(operands)
    }
}

/// The value of a [`Meaning::Function`], unless it divides by zero or gets too large.
pub(super) fn apply(op: Op, left: i128, right: i128) -> Option<i128> {
    in_range(match op {
        Op::Div => left.checked_div_euclid(right)?,
        Op::Mod => left.checked_rem_euclid(right)?,
        _ => left.checked_mul(right)?,
    })
}

/// The constraint and the head of one rule.
#[derive(Default)]
pub(super) struct Formula {
    /// The first ones are the rule's live parameters, as integers.
    pub variables: Vec<Meaning>,
    /// For each integer, the atoms and functions that it is an input of.
    pub users: Vec<Vec<Variable>>,
    pub clauses: Vec<Vec<Literal>>,
    /// The head's live arguments.
    pub head: Vec<Operand>,
    /// The variable for each of the rule's own that matters.
    pub names: Vec<(Var, Variable)>,
}
