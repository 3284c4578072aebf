//! Conjunctive clauses: the implicants of the problem's clauses, their resolvents, and learned
//! clauses.

mod chain;
mod expand;
mod fresh;
mod rule;
mod rules;

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use chain::chain;
pub(crate) use fresh::{Fresh, numbered};
pub(crate) use rule::Rule;
pub(crate) use rules::Rules;

use crate::algebra::{Cube, Definitions, Elimination, Poly};
use crate::problem::{ClauseId, Predicate};
use crate::term::{Sort, Term, Var};

/// `from(parameters) ∧ guard ⇒ to(update)`.
///
/// Variables are numbered from 0: first the parameters, then the locals.
#[derive(Debug)]
pub(crate) struct Transition {
    pub from: Option<Predicate>,
    pub to: Option<Predicate>,
    pub variables: Vec<Var>,
    pub arity: usize,
    pub guard: Cube,
    /// Each takes only integer values, also where it has fractions as coefficients.
    pub update: Vec<Poly>,
    origin: Origin,
}

/// How a transition follows from the problem's clauses.
#[derive(Debug)]
struct Origin {
    derivation: Derivation,
    /// What the derivation calls each of the transition's variables.
    names: Vec<Var>,
    /// The derivation's other variables.
    definitions: Definitions,
}

#[derive(Debug)]
pub(crate) enum Derivation {
    /// A clause, and for each of its variables that matters the name that it has here.
    Clause(ClauseId, Vec<(Var, Var)>),
    /// Transitions in sequence, each with the values of its variables.
    Chain(Vec<(Arc<Transition>, Vec<Poly>)>),
    /// `count` iterations of `body`, with the values of its variables in iteration `index`.
    Loop {
        body: Arc<Transition>,
        count: Var,
        index: Var,
        values: Vec<Term>,
    },
}

impl Transition {
    /// Takes the guard and the update from `elimination`, and renumbers the locals that are left.
    pub fn new(
        (from, to): (Option<Predicate>, Option<Predicate>),
        parameters: &[Var],
        elimination: Elimination,
        derivation: Derivation,
    ) -> Transition {
        let Elimination {
            cube,
            outputs,
            definitions,
            ..
        } = elimination;
        let arity = parameters.len();
        let used = cube
            .variables()
            .chain(outputs.iter().flat_map(Poly::variables));
        let locals: BTreeSet<Var> = used.filter(|var| var.index() >= arity).collect();
        let names: Vec<Var> = parameters.iter().copied().chain(locals).collect();
        let variables = numbered(0, names.iter().map(|name| name.sort()));
        let numbers: FxHashMap<Var, Var> = names
            .iter()
            .copied()
            .zip(variables.iter().copied())
            .collect();
        let rename = |poly: &Poly| poly.renamed(|var| numbers[&var]);
        let guard = if names == variables {
            cube
        } else {
            cube.map(rename)
        };
        let update = outputs.iter().map(rename).collect();
        let origin = Origin {
            derivation,
            names,
            definitions,
        };
        Transition {
            from,
            to,
            variables,
            arity,
            guard,
            update,
            origin,
        }
    }

    pub fn parameters(&self) -> &[Var] {
        &self.variables[..self.arity]
    }

    pub fn locals(&self) -> &[Var] {
        &self.variables[self.arity..]
    }

    /// What the derivation calls each local.
    pub fn local_names(&self) -> &[Var] {
        &self.origin.names[self.arity..]
    }

    /// The local that counts the iterations, if this is a learned clause.
    pub fn counter(&self) -> Option<Var> {
        let Derivation::Loop { count, .. } = &self.origin.derivation else {
            return None;
        };
        self.origin
            .names
            .iter()
            .position(|name| name == count)
            .map(|i| self.variables[i])
    }

    pub fn degree(&self) -> usize {
        self.guard
            .polys()
            .chain(&self.update)
            .map(Poly::degree)
            .max()
            .unwrap_or(0)
    }

    /// The guard and the update, with `values` in place of the variables.
    pub fn instance(&self, values: &[Poly]) -> (Cube, Vec<Poly>) {
        let substitute = |poly: &Poly| poly.substitute(|var| values.get(var.index()));
        (
            self.guard.map(substitute),
            self.update.iter().map(substitute).collect(),
        )
    }

    /// The formula "with these values of its variables, the transition leads to `next`".
    pub fn formula(&self, values: &[Term], next: &[Term]) -> Term {
        let value = |var: Var| values[var.index()].clone();
        let equations = self
            .update
            .iter()
            .zip(next)
            .map(|(update, next)| equation(next, update, value));
        Term::all(equations.chain([self.guard.to_term_with(value)]))
    }
}

/// `term = poly`, multiplied through so that it has no division.
pub(crate) fn equation(term: &Term, poly: &Poly, value: impl FnMut(Var) -> Term) -> Term {
    match term.sort() {
        Sort::Bool => term.equals(poly.to_sorted_term(Sort::Bool, value)),
        Sort::Int => {
            let denominator = poly.denominator();
            (term * &denominator).equals(poly.scaled(&denominator.into()).to_term_with(value))
        }
    }
}
