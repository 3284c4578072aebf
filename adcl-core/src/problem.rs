//! A set of linear constrained Horn clauses, as the user states it.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::term::{Sort, Term, Type, Var};

/// An uninterpreted predicate, made by [`Problem::predicate`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Predicate(pub(crate) usize);

impl Predicate {
    /// The predicate applied to arguments.
    pub fn of<T: Into<Term>>(self, arguments: impl IntoIterator<Item = T>) -> Atom {
        Atom {
            predicate: self,
            arguments: arguments.into_iter().map(Into::into).collect(),
        }
    }
}

/// A clause's place in its problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ClauseId(pub(crate) usize);

impl ClauseId {
    /// How many clauses were added before this one.
    pub fn index(self) -> usize {
        self.0
    }
}

/// A predicate applied to terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    /// The predicate.
    pub predicate: Predicate,
    /// One term for each of its parameters.
    pub arguments: Vec<Term>,
}

impl Atom {
    /// The formula that says that the two atoms are the same.
    pub(crate) fn is_same(&self, other: &Atom) -> Term {
        if self.predicate != other.predicate {
            return false.into();
        }
        let pairs = self.arguments.iter().zip(&other.arguments);
        Term::all(pairs.map(|(left, right)| left.equals(right)))
    }
}

/// `body ∧ constraint ⇒ head`, for all values of its variables.
///
/// A fact has no body. A query has no head, which stands for `false`. A rule has both.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Clause {
    /// The premise's predicate.
    pub body: Option<Atom>,
    /// The rest of the premise.
    pub constraint: Term,
    /// The conclusion.
    pub head: Option<Atom>,
}

impl Clause {
    /// The variables that occur in the clause.
    pub fn variables(&self) -> BTreeSet<Var> {
        Term::subterms(self.terms())
            .into_iter()
            .filter_map(Term::as_var)
            .collect()
    }

    /// The body's arguments, the constraint and the head's arguments.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        let body = self.body.iter().flat_map(|atom| &atom.arguments);
        let head = self.head.iter().flat_map(|atom| &atom.arguments);
        body.chain([&self.constraint]).chain(head)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Signature {
    name: String,
    sorts: Vec<Sort>,
}

/// Linear constrained Horn clauses over integers and Booleans.
///
/// Names serve only for printing, and need not be unique. Clauses may share variables; each clause
/// is quantified by itself.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Problem {
    /// Shared, since each transformation starts from a copy of the declarations.
    variable_names: Arc<Vec<String>>,
    /// The variables past the names are those that the solver has made.
    variable_count: usize,
    signatures: Vec<Signature>,
    clauses: Vec<Clause>,
}

impl Problem {
    /// A problem without clauses.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes a variable that differs from all earlier ones.
    pub fn variable(&mut self, name: impl Into<String>, sort: Sort) -> Var {
        let names = Arc::make_mut(&mut self.variable_names);
        names.resize(self.variable_count, String::new());
        names.push(name.into());
        self.unnamed_variable(sort.into())
    }

    pub(crate) fn unnamed_variable(&mut self, ty: Type) -> Var {
        self.variable_count += 1;
        Var::new(self.variable_count - 1, ty)
    }

    /// Declares a predicate with parameters of these sorts.
    pub fn predicate(
        &mut self,
        name: impl Into<String>,
        sorts: impl IntoIterator<Item = Sort>,
    ) -> Predicate {
        self.signatures.push(Signature {
            name: name.into(),
            sorts: sorts.into_iter().collect(),
        });
        Predicate(self.signatures.len() - 1)
    }

    /// Adds a clause over this problem's variables and predicates.
    ///
    /// # Panics
    ///
    /// If the constraint is no formula, an atom's arguments do not fit its predicate, or a term
    /// has an array. Arrays need a [`HornProblem`](crate::HornProblem).
    pub fn add(&mut self, clause: Clause) -> ClauseId {
        assert!(
            !clause.terms().any(Term::has_arrays),
            "arrays need a `HornProblem`"
        );
        assert_eq!(
            clause.constraint.sort(),
            Sort::Bool,
            "a constraint must be a formula"
        );
        for atom in clause.body.iter().chain(&clause.head) {
            let sorts = self.sorts(atom.predicate).iter().copied();
            assert!(
                atom.arguments.iter().map(Term::sort).eq(sorts),
                "the arguments do not fit `{}`",
                self.predicate_name(atom.predicate)
            );
        }
        self.clauses.push(clause);
        ClauseId(self.clauses.len() - 1)
    }

    /// The clauses, in the order in which they were added.
    pub fn clauses(&self) -> impl ExactSizeIterator<Item = (ClauseId, &Clause)> {
        self.clauses
            .iter()
            .enumerate()
            .map(|(index, clause)| (ClauseId(index), clause))
    }

    /// The clause with this identifier, if it belongs to this problem.
    pub fn clause(&self, id: ClauseId) -> Option<&Clause> {
        self.clauses.get(id.0)
    }

    /// The predicates, in the order in which they were declared.
    pub fn predicates(&self) -> impl ExactSizeIterator<Item = Predicate> + use<> {
        (0..self.signatures.len()).map(Predicate)
    }

    /// The sorts of a predicate's parameters.
    pub fn sorts(&self, predicate: Predicate) -> &[Sort] {
        &self.signatures[predicate.0].sorts
    }

    /// The name that the predicate was declared with.
    pub fn predicate_name(&self, predicate: Predicate) -> &str {
        &self.signatures[predicate.0].name
    }

    /// The name that the variable was made with; `None` for one that the solver made.
    pub fn variable_name(&self, var: Var) -> Option<&str> {
        self.variable_names.get(var.index()).map(String::as_str)
    }

    /// Every variable of the problem has a smaller index than this.
    pub(crate) fn variable_count(&self) -> usize {
        self.variable_count
    }

    /// The same variables and predicates, without clauses.
    pub fn without_clauses(&self) -> Problem {
        Problem {
            variable_names: Arc::clone(&self.variable_names),
            variable_count: self.variable_count,
            signatures: self.signatures.clone(),
            clauses: Vec::new(),
        }
    }
}
