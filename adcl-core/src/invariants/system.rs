//! Clauses in the form that the analysis works on.

use std::collections::BTreeMap;

use crate::problem::{Clause, Predicate, Problem};
use crate::term::{Sort, Term, Var};
use crate::witness::Model;

/// A clause whose body's arguments are the parameters of its predicate.
pub(super) struct NormalClause {
    pub from: Option<Predicate>,
    pub to: Option<Predicate>,
    pub constraint: Term,
    /// The head's arguments.
    pub results: Vec<Term>,
}

pub(super) struct System {
    pub clauses: Vec<NormalClause>,
    /// The parameters of each predicate that occurs.
    pub parameters: BTreeMap<Predicate, Vec<Var>>,
    /// The variables that are no parameters have this index or a higher one.
    pub first_local: usize,
}

impl System {
    pub fn new(problem: &Problem) -> System {
        let atoms = problem
            .clauses()
            .flat_map(|(_, clause)| clause.body.iter().chain(&clause.head));
        let mut parameters = BTreeMap::new();
        for atom in atoms {
            let sorts = problem.sorts(atom.predicate).iter().enumerate();
            let variables = sorts.map(|(at, &sort)| Model::parameter(at, sort));
            parameters
                .entry(atom.predicate)
                .or_insert_with(|| variables.collect::<Vec<Var>>());
        }
        let first_local = parameters.values().map(Vec::len).max().unwrap_or(0);
        let clauses = problem
            .clauses()
            .map(|(_, clause)| NormalClause::new(clause, first_local));
        System {
            clauses: clauses.collect(),
            parameters,
            first_local,
        }
    }

    /// The predicate's integer parameters.
    pub fn integers(&self, predicate: Predicate) -> Vec<Var> {
        let parameters = self.parameters[&predicate].iter().copied();
        parameters.filter(|var| var.sort() == Sort::Int).collect()
    }

    pub fn is_parameter(&self, var: Var) -> bool {
        var.index() < self.first_local
    }

    /// The clauses that start at `from`, with their positions.
    pub fn leaving(&self, from: Option<Predicate>) -> impl Iterator<Item = (usize, &NormalClause)> {
        self.clauses
            .iter()
            .enumerate()
            .filter(move |(_, clause)| clause.from == from)
    }
}

impl NormalClause {
    fn new(clause: &Clause, first_local: usize) -> NormalClause {
        let arguments = clause
            .body
            .iter()
            .flat_map(|body| &body.arguments)
            .enumerate();
        let mut renamed = BTreeMap::new();
        for (at, argument) in arguments.clone() {
            if let Some(var) = argument.as_var() {
                renamed
                    .entry(var)
                    .or_insert(Model::parameter(at, var.sort()));
            }
        }
        let rename = |var: Var| {
            let local = Var::new(var.index() + first_local, var.sort());
            Some((*renamed.get(&var).unwrap_or(&local)).into())
        };
        let mut premises = Term::substitute_all(clause.terms(), rename);
        let arity = arguments.count();
        let results = premises.split_off(arity + 1);
        for (at, argument) in premises[..arity].iter_mut().enumerate() {
            *argument = argument.equals(Model::parameter(at, argument.sort()));
        }
        NormalClause {
            from: clause.body.as_ref().map(|body| body.predicate),
            to: clause.head.as_ref().map(|head| head.predicate),
            constraint: Term::all(premises),
            results,
        }
    }

    /// A formula over the head's parameters, as one over the clause's variables.
    pub fn after(&self, formula: &Term) -> Term {
        formula.substitute(|var| self.results.get(var.index()).cloned())
    }

    /// Every node of the constraint and the results.
    pub fn subterms(&self) -> Vec<&Term> {
        Term::subterms(self.results.iter().chain([&self.constraint]))
    }
}
