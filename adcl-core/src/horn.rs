//! Constrained Horn clauses in general: with any number of predicates in a body, and with arrays.

use std::collections::BTreeSet;

use crate::problem::{Atom, Clause, ClauseId, Predicate, Problem};
use crate::term::{Sort, Term, Type, Var};

/// `body ∧ constraint ⇒ head`, for all values of its variables. Unlike a [`Clause`] it can be
/// non-linear, which means that its body has several atoms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct HornClause {
    /// The premise's predicates. A fact has none.
    pub body: Vec<Atom>,
    /// The rest of the premise.
    pub constraint: Term,
    /// The conclusion. A query has none, which stands for `false`.
    pub head: Option<Atom>,
}

impl HornClause {
    /// The variables that occur in the clause.
    pub fn variables(&self) -> BTreeSet<Var> {
        let subterms = Term::subterms(self.terms()).into_iter();
        subterms.filter_map(Term::as_var).collect()
    }

    /// The body's arguments, the constraint and the head's arguments.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        let body = self.body.iter().flat_map(|atom| &atom.arguments);
        let head = self.head.iter().flat_map(|atom| &atom.arguments);
        body.chain([&self.constraint]).chain(head)
    }

    /// The clause of the same shape that has these as its [`terms`](Self::terms).
    pub(crate) fn with_terms(&self, terms: Vec<Term>) -> HornClause {
        let terms = &mut terms.into_iter();
        let refill = |atom: &Atom, terms: &mut std::vec::IntoIter<Term>| {
            atom.predicate.of(terms.take(atom.arguments.len()))
        };
        HornClause {
            body: self.body.iter().map(|atom| refill(atom, terms)).collect(),
            constraint: Term::all(terms.next()),
            head: self.head.as_ref().map(|atom| refill(atom, terms)),
        }
    }

    pub(crate) fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().chain(&self.head)
    }
}

impl From<Clause> for HornClause {
    fn from(clause: Clause) -> Self {
        HornClause {
            body: Vec::from_iter(clause.body),
            constraint: clause.constraint,
            head: clause.head,
        }
    }
}

/// Constrained Horn clauses over integers, Booleans and arrays, for [`solve_horn`](crate::solve_horn).
///
/// Names serve only for printing, and need not be unique. Clauses may share variables; each clause
/// is quantified by itself.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct HornProblem {
    /// Has the names, and no clauses.
    declarations: Problem,
    types: Vec<Vec<Type>>,
    clauses: Vec<HornClause>,
}

impl HornProblem {
    /// A problem without clauses.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes a variable that differs from all earlier ones.
    pub fn variable(&mut self, name: impl Into<String>, ty: impl Into<Type>) -> Var {
        let ty = ty.into();
        Var::new(self.declarations.variable(name, ty.sort()).index(), ty)
    }

    /// A new variable of the solver's own. Those can be millions, so they have no names.
    pub(crate) fn unnamed_variable(&mut self, ty: impl Into<Type>) -> Term {
        self.declarations.unnamed_variable(ty.into()).into()
    }

    /// Declares a predicate with parameters of these types.
    pub fn predicate(
        &mut self,
        name: impl Into<String>,
        types: impl IntoIterator<Item = Type>,
    ) -> Predicate {
        let types = Vec::from_iter(types);
        let sorts = types.iter().map(|ty| ty.sort());
        let predicate = self.declarations.predicate(name, sorts);
        self.types.push(types);
        predicate
    }

    /// Adds a clause over this problem's variables and predicates.
    ///
    /// # Panics
    ///
    /// If the constraint is no formula, or an atom's arguments do not fit its predicate.
    pub fn add(&mut self, clause: HornClause) -> ClauseId {
        assert_eq!(
            clause.constraint.ty(),
            Sort::Bool,
            "a constraint must be a formula"
        );
        for atom in clause.atoms() {
            let types = self.types(atom.predicate).iter().copied();
            assert!(
                atom.arguments.iter().map(Term::ty).eq(types),
                "the arguments do not fit `{}`",
                self.predicate_name(atom.predicate)
            );
        }
        self.clauses.push(clause);
        ClauseId(self.clauses.len() - 1)
    }

    /// The clauses, in the order in which they were added.
    pub fn clauses(&self) -> impl ExactSizeIterator<Item = (ClauseId, &HornClause)> {
        (0..self.clauses.len()).map(ClauseId).zip(&self.clauses)
    }

    /// The clause with this identifier, if it belongs to this problem.
    pub fn clause(&self, id: ClauseId) -> Option<&HornClause> {
        self.clauses.get(id.0)
    }

    /// The predicates, in the order in which they were declared.
    pub fn predicates(&self) -> impl ExactSizeIterator<Item = Predicate> + use<> {
        self.declarations.predicates()
    }

    /// The types of a predicate's parameters.
    pub fn types(&self, predicate: Predicate) -> &[Type] {
        &self.types[predicate.0]
    }

    /// The name that the predicate was declared with.
    pub fn predicate_name(&self, predicate: Predicate) -> &str {
        self.declarations.predicate_name(predicate)
    }

    /// The name that the variable was made with; `None` for one that the solver made.
    pub fn variable_name(&self, var: Var) -> Option<&str> {
        self.declarations.variable_name(var)
    }

    /// Every variable of the problem has a smaller index than this.
    pub(crate) fn variable_count(&self) -> usize {
        self.declarations.variable_count()
    }

    /// The same variables and predicates, without clauses.
    pub(crate) fn without_clauses(&self) -> HornProblem {
        HornProblem {
            declarations: self.declarations.clone(),
            types: self.types.clone(),
            clauses: Vec::new(),
        }
    }

    /// The number of distinct nodes in the terms of all clauses.
    pub(crate) fn node_count(&self) -> usize {
        Term::subterms(self.clauses.iter().flat_map(HornClause::terms)).len()
    }

    pub(crate) fn has_arrays(&self) -> bool {
        let mut terms = self.clauses.iter().flat_map(HornClause::terms);
        terms.any(Term::has_arrays)
    }

    pub(crate) fn is_linear(&self) -> bool {
        self.clauses.iter().all(|clause| clause.body.len() <= 1)
    }

    /// The same clauses as a [`Problem`], if they are linear and have no arrays. The two have the
    /// same witnesses.
    pub(crate) fn to_linear(&self) -> Option<Problem> {
        (self.is_linear() && !self.has_arrays()).then(|| {
            let mut linear = self.declarations.clone();
            for clause in &self.clauses {
                linear.add(Clause {
                    body: clause.body.first().cloned(),
                    constraint: clause.constraint.clone(),
                    head: clause.head.clone(),
                });
            }
            linear
        })
    }
}

impl From<&Problem> for HornProblem {
    fn from(problem: &Problem) -> Self {
        let types = |predicate| problem.sorts(predicate).iter().map(|&sort| sort.into());
        let clauses = problem.clauses().map(|(_, clause)| clause.clone().into());
        HornProblem {
            declarations: problem.without_clauses(),
            types: problem.predicates().map(|p| types(p).collect()).collect(),
            clauses: clauses.collect(),
        }
    }
}
