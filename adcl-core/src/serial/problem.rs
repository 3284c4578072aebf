//! The flat form of a problem.

use serde::{Deserialize, Serialize};

use super::table::{Flattener, NodeId, Table, Terms};
use crate::problem::{Atom, Clause, Predicate, Problem};
use crate::term::{Sort, Term, Var};

#[derive(Serialize, Deserialize)]
pub(super) struct FlatProblem {
    variable_names: Vec<String>,
    predicate_names: Vec<String>,
    content: Content,
}

#[derive(Serialize, Deserialize)]
struct Content {
    signatures: Vec<Vec<Sort>>,
    table: Table,
    clauses: Vec<FlatClause>,
}

#[derive(Serialize, Deserialize)]
struct FlatClause {
    body: Option<FlatAtom>,
    constraint: NodeId,
    head: Option<FlatAtom>,
}

#[derive(Serialize, Deserialize)]
struct FlatAtom(Predicate, Vec<NodeId>);

impl Problem {
    /// All that an answer depends on, which leaves out the names.
    #[doc(hidden)]
    pub fn content(&self) -> impl Serialize + use<> {
        Content::flatten(self)
    }
}

impl FlatProblem {
    pub fn flatten(problem: &Problem) -> Self {
        let variables = (0..problem.variable_count()).map(|index| Var::new(index, Sort::Int));
        let variable_names = variables.filter_map(|var| problem.variable_name(var));
        let predicate_names = problem.predicates().map(|p| problem.predicate_name(p));
        Self {
            variable_names: variable_names.map(str::to_owned).collect(),
            predicate_names: predicate_names.map(str::to_owned).collect(),
            content: Content::flatten(problem),
        }
    }

    pub fn rebuild(self) -> Option<Problem> {
        let Content {
            signatures,
            table,
            clauses,
        } = self.content;
        if table
            .variables()
            .any(|var| var.index() >= self.variable_names.len())
        {
            return None;
        }
        let mut problem = Problem::new();
        for name in self.variable_names {
            // A problem keeps only the name; the sort is in each occurrence.
            problem.variable(name, Sort::Int);
        }
        for (name, sorts) in self.predicate_names.into_iter().zip(signatures) {
            problem.predicate(name, sorts);
        }
        let terms = table.rebuild()?;
        for clause in clauses {
            let clause = clause.rebuild(&terms, &problem)?;
            problem.add(clause);
        }
        Some(problem)
    }
}

impl Content {
    fn flatten(problem: &Problem) -> Self {
        let mut nodes = Flattener::default();
        let clauses = problem.clauses().map(|(_, clause)| FlatClause {
            body: clause
                .body
                .as_ref()
                .map(|a| FlatAtom::flatten(a, &mut nodes)),
            constraint: nodes.add(&clause.constraint),
            head: clause
                .head
                .as_ref()
                .map(|a| FlatAtom::flatten(a, &mut nodes)),
        });
        Self {
            signatures: problem
                .predicates()
                .map(|p| problem.sorts(p).to_vec())
                .collect(),
            clauses: clauses.collect(),
            table: nodes.finish(),
        }
    }
}

impl FlatClause {
    fn rebuild(self, terms: &Terms, problem: &Problem) -> Option<Clause> {
        let atom = |atom: Option<FlatAtom>| match atom {
            Some(atom) => atom.rebuild(terms, problem).map(Some),
            None => Some(None),
        };
        let clause = Clause {
            body: atom(self.body)?,
            constraint: terms
                .get(self.constraint)
                .filter(|t| t.sort() == Sort::Bool)?,
            head: atom(self.head)?,
        };
        let has_arrays = clause.terms().any(Term::has_arrays);
        (!has_arrays).then_some(clause)
    }
}

impl FlatAtom {
    fn flatten<'a>(atom: &'a Atom, nodes: &mut Flattener<'a>) -> Self {
        Self(
            atom.predicate,
            atom.arguments.iter().map(|t| nodes.add(t)).collect(),
        )
    }

    fn rebuild(self, terms: &Terms, problem: &Problem) -> Option<Atom> {
        let Self(predicate, ids) = self;
        let arguments = terms.get_all(ids)?;
        let fits = predicate.0 < problem.predicates().len()
            && (arguments.iter().map(Term::sort)).eq(problem.sorts(predicate).iter().copied());
        fits.then_some(Atom {
            predicate,
            arguments,
        })
    }
}
