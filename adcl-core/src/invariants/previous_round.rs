//! What an earlier round saw, from which later ones take their templates and splits.

use std::collections::BTreeSet;

use super::cell::Cell;
use super::path::Constraints;
use super::widen::Edge;
use crate::algebra::Poly;
use crate::problem::Predicate;
use crate::term::{Int, Var};

/// How many of the latest paths of one kind are looked at.
const MAX_PATHS: usize = 12;

/// The cells and edges of an earlier analysis.
#[derive(Default)]
pub(super) struct PreviousRound {
    pub cells: Vec<Cell>,
    pub edges: Vec<Edge>,
}

impl PreviousRound {
    /// The latest edges into a predicate, from itself or from elsewhere.
    fn incoming(&self, predicate: Predicate, from_itself: bool) -> impl Iterator<Item = &Edge> {
        let edges = self.edges.iter().rev().filter(move |edge| {
            let source = edge.source.map(|cell| self.cells[cell].predicate);
            self.cells[edge.target].predicate == predicate
                && (source == Some(predicate)) == from_itself
        });
        let mut updates = BTreeSet::new();
        edges
            .filter(move |edge| updates.insert((edge.source, &edge.path.after)))
            .take(MAX_PATHS)
    }

    pub fn loops(&self, predicate: Predicate) -> impl Iterator<Item = &Edge> {
        self.incoming(predicate, true)
    }

    /// What holds on entry to the predicate, for each of the latest ways into it.
    pub fn entries(&self, predicate: Predicate) -> Vec<Constraints> {
        let image = |edge: &Edge| edge.path.image(&edge.premises(&self.cells, |_| true));
        self.incoming(predicate, false).map(image).collect()
    }

    /// The distance between the variable's least and greatest value.
    pub fn width(&self, predicate: Predicate, var: Var) -> Option<Int> {
        let limit = |poly: Poly| {
            let cells = self.cells.iter().filter(|cell| cell.predicate == predicate);
            let limits = cells.map(|cell| {
                cell.bounds
                    .iter()
                    .find(|bound| bound.template == poly)?
                    .limit
                    .clone()
            });
            limits.collect::<Option<Vec<Int>>>()?.into_iter().max()
        };
        Some(limit(var.into())? + limit(-&Poly::from(var))?)
    }
}
