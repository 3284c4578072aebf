//! The flat forms of models and refutations.

use serde::{Deserialize, Serialize};

use super::table::{Flattener, NodeId, Table, Terms};
use crate::problem::{ClauseId, Predicate};
use crate::term::{Sort, Term, Var};
use crate::witness::{Loop, Model, Refutation, Segment, Step};

#[derive(Serialize, Deserialize)]
pub(super) struct FlatModel {
    definitions: Vec<(Predicate, NodeId)>,
    table: Table,
}

impl FlatModel {
    pub fn flatten(model: &Model) -> Self {
        let mut nodes = Flattener::default();
        let definitions = model.definitions.iter();
        Self {
            definitions: definitions
                .map(|(p, formula)| (*p, nodes.add(formula)))
                .collect(),
            table: nodes.finish(),
        }
    }

    pub fn rebuild(self) -> Option<Model> {
        let terms = self.table.rebuild()?;
        let definitions = self.definitions.into_iter();
        let definitions = definitions.map(|(p, id)| Some((p, sorted(&terms, id, Sort::Bool)?)));
        Some(Model {
            definitions: definitions.collect::<Option<_>>()?,
        })
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct FlatRefutation {
    segments: Vec<FlatSegment>,
    table: Table,
}

#[derive(Serialize, Deserialize)]
enum FlatSegment {
    Step(ClauseId, Vec<(Var, NodeId)>),
    Loop(Var, NodeId, Vec<FlatSegment>),
}

impl FlatRefutation {
    pub fn flatten(refutation: &Refutation) -> Self {
        let mut nodes = Flattener::default();
        Self {
            segments: flatten_segments(&refutation.segments, &mut nodes),
            table: nodes.finish(),
        }
    }

    pub fn rebuild(self) -> Option<Refutation> {
        let segments = rebuild_segments(self.segments, &self.table.rebuild()?)?;
        Some(Refutation { segments })
    }
}

fn flatten_segments<'a>(segments: &'a [Segment], nodes: &mut Flattener<'a>) -> Vec<FlatSegment> {
    let flatten = |segment: &'a Segment| match segment {
        Segment::Step(Step { clause, values }) => {
            let values = values.iter().map(|(var, value)| (*var, nodes.add(value)));
            FlatSegment::Step(*clause, values.collect())
        }
        Segment::Loop(Loop { index, count, body }) => {
            FlatSegment::Loop(*index, nodes.add(count), flatten_segments(body, nodes))
        }
    };
    segments.iter().map(flatten).collect()
}

fn rebuild_segments(segments: Vec<FlatSegment>, terms: &Terms) -> Option<Vec<Segment>> {
    let rebuild = |segment| match segment {
        FlatSegment::Step(clause, values) => {
            let value = |(var, id): (Var, _)| Some((var, sorted(terms, id, var.sort())?));
            let values = values.into_iter().map(value).collect::<Option<_>>()?;
            Some(Segment::Step(Step { clause, values }))
        }
        FlatSegment::Loop(index, count, body) => Some(Segment::Loop(Loop {
            index,
            count: sorted(terms, count, Sort::Int)?,
            body: rebuild_segments(body, terms)?,
        })),
    };
    segments.into_iter().map(rebuild).collect()
}

fn sorted(terms: &Terms, id: NodeId, sort: Sort) -> Option<Term> {
    terms.get(id).filter(|term| term.ty() == sort)
}
