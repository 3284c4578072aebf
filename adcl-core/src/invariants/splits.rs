//! The terms by whose values the states of a predicate are kept apart.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::previous_round::PreviousRound;
use super::system::{NormalClause, System};
use crate::problem::Predicate;
use crate::term::{Int, Kind, Op, Sort, Term, Value, Var};

/// An integer term splits by its value only if it has at most this many.
const MAX_VALUES: usize = 16;
const MAX_TERMS: usize = 96;

/// For each predicate, terms over its parameters.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Splits(BTreeMap<Predicate, Vec<Term>>);

impl Splits {
    /// Splits by each Boolean parameter, and by each integer one that only ever gets constants.
    pub fn add_modes(&mut self, system: &System) {
        for (&predicate, parameters) in &system.parameters {
            let incoming = || {
                system
                    .clauses
                    .iter()
                    .filter(|clause| clause.to == Some(predicate))
            };
            let is_mode = |var: &&Var| {
                var.sort() == Sort::Bool
                    || incoming().all(|clause| {
                        is_choice_of_constants(
                            &clause.results[var.index()],
                            (clause.from == clause.to).then_some(**var),
                        )
                    })
            };
            self.add(
                predicate,
                parameters.iter().filter(is_mode).map(|&var| var.into()),
            );
        }
    }

    /// Splits by the comparisons of parameters that the chosen clauses make.
    pub fn add_comparisons(&mut self, system: &System, chosen: impl Fn(&NormalClause) -> bool) {
        self.add_from(system, chosen, |term| {
            match (term.kind(), term.operands()) {
                (Kind::Apply(Op::Le, _), _) => vec![term.clone()],
                // Each side of an equation is convex, but not both together.
                (Kind::Apply(Op::Eq, _), [a, b]) if a.sort() == Sort::Int => vec![a.le(b), a.ge(b)],
                _ => Vec::new(),
            }
        });
    }

    /// Splits by the small remainders that occur.
    pub fn add_remainders(&mut self, system: &System) {
        self.add_from(
            system,
            |_| true,
            |term| {
                let divisor = term
                    .operands_of(Op::Mod)
                    .and_then(|operands| operands[1].as_int());
                let is_small = divisor.is_some_and(|d| (Int::ONE..=MAX_VALUES.into()).contains(d));
                is_small.then(|| term.clone()).into_iter().collect()
            },
        );
    }

    /// Splits by the parameters that had few values.
    pub fn add_small_ranges(&mut self, system: &System, previous: &PreviousRound) {
        for &predicate in system.parameters.keys() {
            let is_small = |&var: &Var| {
                previous
                    .width(predicate, var)
                    .is_some_and(|width| width < MAX_VALUES.into())
            };
            self.add(
                predicate,
                system
                    .integers(predicate)
                    .into_iter()
                    .filter(is_small)
                    .map(Term::from),
            );
        }
    }

    /// Splits by one counter of each loop.
    pub fn add_counters(&mut self, system: &System, previous: &PreviousRound) {
        for &predicate in system.parameters.keys() {
            self.add(predicate, previous.counter(predicate).map(Term::from));
        }
    }

    /// Splits by the sign of each parameter.
    pub fn add_signs(&mut self, system: &System) {
        for &predicate in system.parameters.keys() {
            let integers = system.integers(predicate).into_iter().map(Term::from);
            self.add(predicate, integers.flat_map(|var| [var.le(0), var.ge(0)]));
        }
    }

    /// The formula that fixes each term to the value that it has in a state.
    pub fn guard(
        &self,
        predicate: Predicate,
        mut state: impl FnMut(Var) -> Option<Value>,
    ) -> Option<Term> {
        let terms = self.0.get(&predicate).into_iter().flatten();
        let literals = terms.map(|term| Some(term.equals(term.evaluate(&mut state)?)));
        Some(Term::all(literals.collect::<Option<Vec<Term>>>()?))
    }

    fn add_from(
        &mut self,
        system: &System,
        chosen: impl Fn(&NormalClause) -> bool,
        terms_for: impl Fn(&Term) -> Vec<Term>,
    ) {
        for clause in system.clauses.iter().filter(|clause| chosen(clause)) {
            let Some(predicate) = clause.from else {
                continue;
            };
            let mut plain = FxHashSet::default();
            for term in clause.subterms() {
                let is_plain = match term.kind() {
                    Kind::Var(var) => system.is_parameter(*var),
                    Kind::Apply(Op::Ite, _) => false,
                    Kind::Apply(Op::Div | Op::Mod, operands)
                        if operands[1].as_int().is_none_or(Int::is_zero) =>
                    {
                        false
                    }
                    _ => term
                        .operands()
                        .iter()
                        .all(|operand| plain.contains(&operand.address())),
                };
                if is_plain {
                    plain.insert(term.address());
                    self.add(predicate, terms_for(term));
                }
            }
        }
    }

    fn add(&mut self, predicate: Predicate, new: impl IntoIterator<Item = Term>) {
        for term in new {
            let terms = self.0.entry(predicate).or_default();
            if terms.len() < MAX_TERMS && !terms.contains(&term) {
                terms.push(term);
            }
        }
    }
}

/// Whether the term is a constant, the variable `old`, or an `ite` of those.
fn is_choice_of_constants(term: &Term, old: Option<Var>) -> bool {
    let mut verdicts = Term::fold_all([term], |node, operands: Vec<bool>| match node.kind() {
        Kind::Apply(Op::Ite, _) => operands[1] && operands[2],
        Kind::Int(_) => true,
        _ => old.is_some() && node.as_var() == old,
    });
    verdicts.remove(0)
}
