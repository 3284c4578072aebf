//! The values that the search has given to a formula's variables, in order, and why.

use super::formula::{Literal, Meaning, Operand, Relation, Variable, add_product, apply};
use crate::term::Op;

/// Why a variable has its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    Decision,
    /// It is part of the question, like a constant of the state.
    Given,
    /// The clause with this index has no other literal left.
    Clause(usize),
    /// All inputs of this atom or function have values.
    Inputs,
    /// It is the last integer of this atom, which is a true equation.
    Equation(Variable),
}

/// Variables that cannot all have the values that they have.
pub(super) struct Conflict {
    pub variables: Vec<Variable>,
    /// Whether that holds in all states, and not only for the present question.
    pub is_general: bool,
}

pub(super) struct Assignment {
    /// The value of each Boolean variable. An integer that has a value counts as true.
    truths: Vec<Option<bool>>,
    numbers: Vec<i128>,
    causes: Vec<(usize, Reason)>,
    /// The variables that have values, oldest first.
    pub trail: Vec<Variable>,
    /// How many decisions the trail has.
    pub level: usize,
}

impl Assignment {
    pub fn new(variables: usize) -> Self {
        Self {
            truths: vec![None; variables],
            numbers: vec![0; variables],
            causes: vec![(0, Reason::Given); variables],
            trail: Vec::new(),
            level: 0,
        }
    }

    pub fn is_assigned(&self, variable: Variable) -> bool {
        self.truths[variable].is_some()
    }

    pub fn truth(&self, variable: Variable) -> Option<bool> {
        self.truths[variable]
    }

    pub fn holds(&self, literal: Literal) -> Option<bool> {
        self.truths[literal.variable()].map(|truth| truth == literal.truth())
    }

    pub fn number(&self, variable: Variable) -> Option<i128> {
        self.truths[variable].map(|_| self.numbers[variable])
    }

    fn value(&self, operand: Operand) -> Option<i128> {
        let base = operand
            .variable
            .map_or(Some(0), |known| self.number(known))?;
        base.checked_add(operand.offset)
    }

    pub fn level_of(&self, variable: Variable) -> usize {
        self.causes[variable].0
    }

    pub fn reason(&self, variable: Variable) -> Reason {
        self.causes[variable].1
    }

    pub fn assert(&mut self, literal: Literal, reason: Reason) {
        let variable = literal.variable();
        self.truths[variable] = Some(literal.truth());
        self.causes[variable] = (self.level, reason);
        self.trail.push(variable);
    }

    pub fn assign(&mut self, variable: Variable, number: i128, reason: Reason) {
        self.numbers[variable] = number;
        self.assert(Literal::new(variable, true), reason);
    }

    /// Takes back all but the first `length` values.
    pub fn truncate(&mut self, length: usize) {
        for variable in self.trail.drain(length..) {
            self.truths[variable] = None;
        }
    }

    /// Draws what follows from one atom or function: its own value once all its inputs have theirs,
    /// or the last unknown of an equation. Numbers that are too large give nothing.
    pub fn examine(&mut self, variable: Variable, meaning: &Meaning) -> Result<(), Conflict> {
        let is_consistent = match meaning {
            Meaning::Atom(sum, relation) => {
                self.examine_atom(variable, &sum.terms, sum.constant, *relation)
            }
            Meaning::Function(op, operands) => self.examine_function(variable, *op, *operands),
            Meaning::Flag | Meaning::Integer => None,
        };
        if is_consistent != Some(false) {
            return Ok(());
        }
        let involved = meaning.inputs().chain([variable]);
        Err(Conflict {
            variables: involved.filter(|&other| self.is_assigned(other)).collect(),
            is_general: true,
        })
    }

    /// Whether the atom agrees with its inputs, if that can be told.
    fn examine_atom(
        &mut self,
        atom: Variable,
        terms: &[(Variable, i128)],
        constant: i128,
        relation: Relation,
    ) -> Option<bool> {
        let mut can_solve = relation == Relation::Zero && self.truth(atom) == Some(true);
        let (mut sum, mut unknown) = (constant, None);
        for &(variable, coefficient) in terms {
            match self.number(variable) {
                Some(number) => sum = add_product(sum, coefficient, number)?,
                None if std::mem::take(&mut can_solve) => unknown = Some((variable, coefficient)),
                None => return None,
            }
        }
        match (unknown, self.truth(atom)) {
            (Some((_, coefficient)), _) if sum % coefficient != 0 => return Some(false),
            (Some((variable, coefficient)), _) => {
                self.assign(variable, -sum / coefficient, Reason::Equation(atom));
            }
            (None, Some(truth)) => return Some(truth == relation.holds(sum)),
            (None, None) => self.assert(Literal::new(atom, relation.holds(sum)), Reason::Inputs),
        }
        Some(true)
    }

    /// Whether the function agrees with its inputs, if that can be told.
    fn examine_function(
        &mut self,
        function: Variable,
        op: Op,
        [left, right]: [Operand; 2],
    ) -> Option<bool> {
        let result = apply(op, self.value(left)?, self.value(right)?)?;
        if !self.is_assigned(function) {
            self.assign(function, result, Reason::Inputs);
        }
        Some(self.number(function) == Some(result))
    }
}
