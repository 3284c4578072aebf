//! What backs an answer: a refutation for `unsat`, and a model for `sat`.

use std::collections::BTreeMap;

use crate::problem::{Atom, ClauseId, Predicate};
use crate::term::{Op, Term, Type, Value, Var};

/// Either kind of witness, before its check has made it an answer.
pub(crate) enum Witness {
    Model(Model),
    Refutation(Refutation),
}

/// A derivation of `false` from the problem's own clauses: a fact, rules, and a query.
///
/// Loops stay folded, so its size does not grow with the number of iterations.
///
/// For a [`HornProblem`](crate::HornProblem) it is a tree, listed from the leaves to the root: each
/// atom of a step's body is the head of some earlier step. A subtree that is used twice is listed once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refutation {
    /// For linear clauses, each segment's last head equals the next one's first body.
    pub segments: Vec<Segment>,
}

/// A part of a [`Refutation`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Segment {
    /// One use of a clause.
    Step(Step),
    /// Segments that repeat.
    Loop(Loop),
}

/// One use of a clause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// The clause.
    pub clause: ClauseId,
    /// A value for each of the clause's variables, as a term over the indices of the enclosing
    /// loops. Outside of loops it is a constant. An array is given by its element at
    /// [`Var::position`].
    pub values: BTreeMap<Var, Term>,
}

impl Step {
    /// The search leaves out the variables whose values do not matter.
    pub(crate) fn value(&self, var: Var) -> Term {
        let given = self.values.get(&var).cloned();
        given.unwrap_or_else(|| unconstrained(var))
    }
}

/// `for index in 0..count { body }`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loop {
    /// Counts the iterations from 0. It differs from the indices of the enclosing loops.
    pub index: Var,
    /// At least 1, as a term over the indices of the enclosing loops.
    pub count: Term,
    /// One iteration; never empty.
    pub body: Vec<Segment>,
}

/// An interpretation of the predicates that satisfies every clause: an inductive invariant.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model {
    /// Formulas over [`Model::parameter`]s. A predicate without one is `false`. One with
    /// position variables is meant for all their values.
    pub(crate) definitions: BTreeMap<Predicate, Term>,
}

impl Model {
    /// Stands for a predicate's argument at `position` in its definition.
    pub(crate) fn parameter(position: usize, ty: impl Into<Type>) -> Var {
        Var::new(position, ty)
    }

    /// The formula that the atom stands for in this model.
    ///
    /// A fact about all elements of an array has further variables for their positions. The atom
    /// holds if the formula does for all values of those.
    pub fn interpret(&self, atom: &Atom) -> Term {
        let Some(formula) = self.definitions.get(&atom.predicate) else {
            return false.into();
        };
        let argument = |var: Var| atom.arguments.get(var.index());
        let Some(cases) = formula.operands_of(Op::Or) else {
            return formula.substitute(|var| argument(var).cloned());
        };
        // A definition can have a large case for each value of a program counter. One that opens
        // with a false test would fold to `false`, so it is not worth substituting in.
        let is_false = |test: &Term| {
            test.evaluate(|var| argument(var)?.as_value()) == Some(Value::Bool(false))
        };
        let possible = cases.iter().filter(|case| {
            let conjuncts = case.operands_of(Op::And).unwrap_or_default().iter();
            !conjuncts.take_while(|test| test.depth() <= 1).any(is_false)
        });
        Term::any(Term::substitute_all(possible, |var| argument(var).cloned()))
    }
}

/// The value that a witness gives to a variable that nothing constrains.
pub(crate) fn unconstrained(var: Var) -> Term {
    Value::default_of(var.sort()).into()
}
