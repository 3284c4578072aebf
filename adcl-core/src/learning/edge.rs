//! The elements of traces: implicants and learned clauses.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use super::language::{Automaton, Expression};
use crate::acceleration::Accelerated;
use crate::algebra::Cube;
use crate::problem::ClauseId;
use crate::term::{Term, Var};
use crate::transition::Transition;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct EdgeId(pub(super) usize);

/// A set of implicants.
pub(super) type Letters = BTreeSet<EdgeId>;

/// A conjunctive clause, and the regular language over implicants that it stands for.
pub(crate) struct Edge {
    pub id: EdgeId,
    pub transition: Arc<Transition>,
    pub provenance: Provenance,
    pub(super) language: Arc<Expression<EdgeId>>,
    /// The implicants in the language.
    pub(super) letters: Letters,
}

pub(crate) enum Provenance {
    /// Literals of a clause, over the clause's variables.
    Implicant {
        clause: ClauseId,
        formula: Term,
    },
    Learned(Learned),
}

pub(crate) struct Learned {
    /// The loop that was accelerated.
    pub body: Vec<Arc<Edge>>,
    /// See [`Accelerated`].
    pub precondition: Cube,
    pub exact: bool,
    pub pinned: bool,
    /// How many loops nest in it, itself included.
    pub nesting: usize,
    automaton: Automaton<EdgeId>,
}

impl Edge {
    pub(super) fn implicant(
        id: EdgeId,
        transition: Transition,
        clause: ClauseId,
        formula: Term,
    ) -> Edge {
        Edge {
            id,
            transition: Arc::new(transition),
            provenance: Provenance::Implicant { clause, formula },
            language: Arc::new(Expression::letter(id)),
            letters: Letters::from([id]),
        }
    }

    pub(super) fn learned(id: EdgeId, body: &[Arc<Edge>], accelerated: Accelerated) -> Edge {
        let Accelerated {
            transition,
            precondition,
            exact,
            pinned,
        } = accelerated;
        let complete = exact && precondition.is_trivial();
        let learned = Learned {
            body: body.to_vec(),
            precondition,
            exact,
            pinned,
            nesting: 1 + body.iter().map(|edge| edge.nesting()).max().unwrap_or(0),
            automaton: Automaton::of_loop(&languages(body)),
        };
        Edge {
            id,
            transition: Arc::new(transition),
            provenance: Provenance::Learned(learned),
            language: Arc::new(Expression::repetition(id, languages(body), complete)),
            letters: body
                .iter()
                .flat_map(|edge| edge.letters.iter().copied())
                .collect(),
        }
    }

    pub fn as_learned(&self) -> Option<&Learned> {
        match &self.provenance {
            Provenance::Learned(learned) => Some(learned),
            Provenance::Implicant { .. } => None,
        }
    }

    /// A learned clause's precondition, if it speaks of the predicate's arguments alone.
    pub fn plain_precondition(&self) -> Option<&Cube> {
        let precondition = &self.as_learned()?.precondition;
        let is_argument = |var: Var| var.index() < self.transition.arity;
        precondition
            .variables()
            .all(is_argument)
            .then_some(precondition)
    }

    pub fn nesting(&self) -> usize {
        self.as_learned().map_or(0, |learned| learned.nesting)
    }

    /// Whether this is a learned clause, and every run of `word` is a run of its loop.
    pub(super) fn includes(&self, word: &[Arc<Edge>]) -> bool {
        let language = word.iter().map(|edge| &*edge.language);
        self.as_learned()
            .is_some_and(|learned| learned.automaton.includes(language))
    }
}

pub(super) fn ids(word: &[Arc<Edge>]) -> Vec<EdgeId> {
    word.iter().map(|edge| edge.id).collect()
}

pub(super) fn languages(word: &[Arc<Edge>]) -> Vec<Arc<Expression<EdgeId>>> {
    word.iter().map(|edge| Arc::clone(&edge.language)).collect()
}

/// `c2.7` is implicant 7, which is of clause 2. `(c2.7 c2.9)+` is a learned clause, and ends in `~`
/// instead if it is inexact.
impl fmt::Display for Edge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.provenance {
            Provenance::Implicant { clause, .. } => write!(f, "c{}.{}", clause.index(), self.id.0),
            Provenance::Learned(learned) => {
                let body: Vec<String> = learned.body.iter().map(ToString::to_string).collect();
                write!(
                    f,
                    "({}){}",
                    body.join(" "),
                    if learned.exact { '+' } else { '~' }
                )
            }
        }
    }
}
