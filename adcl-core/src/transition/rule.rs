//! One clause of the simplified problem, prepared for the search.

use rustc_hash::FxHashMap;

use super::Transition;
use crate::problem::{Clause, ClauseId, Predicate};
use crate::term::{Int, Op, Term, Var};

/// A fact, rule or query whose body has distinct variables as arguments.
pub(crate) struct Rule {
    pub id: ClauseId,
    pub from: Option<Predicate>,
    pub to: Option<Predicate>,
    pub parameters: Vec<Var>,
    pub locals: Vec<Var>,
    pub constraint: Term,
    pub head: Vec<Term>,
    /// Positions of parameters, and the constants that the constraint requires them to be.
    pub pinned: Vec<(usize, Int)>,
    pub is_linear: bool,
}

impl Rule {
    pub(super) fn new(id: ClauseId, clause: &Clause) -> Rule {
        let arguments = clause.body.iter().flat_map(|atom| &atom.arguments);
        let parameters: Vec<Var> = arguments
            .map(|term| term.as_var().expect("the simplifier leaves variables"))
            .collect();
        let positions: FxHashMap<Var, usize> = parameters.iter().copied().zip(0..).collect();
        let pins = clause.constraint.pins().into_iter();
        let pinned =
            pins.filter_map(|(var, value)| Some((*positions.get(&var)?, value.into_number())));
        Rule {
            id,
            from: clause.body.as_ref().map(|atom| atom.predicate),
            to: clause.head.as_ref().map(|atom| atom.predicate),
            locals: clause
                .variables()
                .into_iter()
                .filter(|var| !positions.contains_key(var))
                .collect(),
            constraint: clause.constraint.clone(),
            head: clause
                .head
                .iter()
                .flat_map(|atom| atom.arguments.clone())
                .collect(),
            pinned: pinned.collect(),
            is_linear: !Term::subterms(clause.terms()).into_iter().any(is_nonlinear),
            parameters,
        }
    }

    /// The parameters, then the locals.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.parameters.iter().chain(&self.locals).copied()
    }

    /// Terms of this rule, with `values` in place of the first of its [`variables`](Self::variables).
    pub fn instantiate<'a>(
        &self,
        terms: impl IntoIterator<Item = &'a Term>,
        values: &[Term],
    ) -> Vec<Term> {
        let values: FxHashMap<Var, &Term> = self.variables().zip(values).collect();
        Term::substitute_all(terms, |var| values.get(&var).map(|&value| value.clone()))
    }

    /// The formula "this rule does what the transition does", if the transition has no locals.
    pub fn formula_of(&self, transition: &Transition) -> Option<Term> {
        let parameters: Vec<Term> = self.parameters.iter().map(|&var| var.into()).collect();
        transition
            .locals()
            .is_empty()
            .then(|| transition.formula(&parameters, &self.head))
    }

    /// The constraint and the head's arguments, instantiated.
    pub fn instance(&self, values: &[Term]) -> (Term, Vec<Term>) {
        let mut head = self.instantiate([&self.constraint].into_iter().chain(&self.head), values);
        (head.remove(0), head)
    }
}

/// Whether the outermost operator multiplies variables, or divides by one.
fn is_nonlinear(term: &Term) -> bool {
    let is_variable = |operand: &&Term| operand.as_int().is_none();
    let factors = term.operands_of(Op::Mul).unwrap_or_default();
    let division = term.operands_of(Op::Div).or(term.operands_of(Op::Mod));
    factors.iter().filter(is_variable).count() > 1
        || division.is_some_and(|operands| is_variable(&&operands[1]))
}
