//! What encoding an item yields: transitions, and the means to read an answer about them.

use std::collections::{BTreeMap, BTreeSet};

use adcl_core::Term;
use adcl_source::{FunctionId, Span};

use super::logic::{Graph, Lowered, RegionId};
use super::value::{Read, Value};

pub struct Encoding {
    pub(super) graph: Graph,
    /// The places that can panic, by their number in the clauses' origins.
    pub panics: Vec<PanicSite>,
    /// What the clauses do not model. Any of these rules out `safe`.
    pub gaps: Vec<Gap>,
    pub reads: Vec<Read>,
    pub events: Vec<Event>,
    /// The regions that are loop heads, each in words: `loop at line 10`.
    pub loops: BTreeMap<RegionId, String>,
    /// The functions, types and constants that the item reaches.
    pub reach: BTreeSet<Span>,
}

impl Encoding {
    /// The clauses for the panics that are `wanted`. The others only end a run.
    pub fn lower(&self, wanted: impl Fn(&PanicSite) -> bool) -> Lowered {
        self.graph.lower(|panic| wanted(&self.panics[panic]))
    }
}

/// A place in the user's code that can panic, and the calls that lead there.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PanicSite {
    pub span: Span,
    /// Each callee and where it is called, outermost first.
    pub calls: Vec<(FunctionId, Span)>,
    /// Whether the panic interrupts an iteration of a loop.
    pub is_in_loop: bool,
}

/// Code that is not modelled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gap {
    pub kind: GapKind,
    /// A noun phrase, such as ``the call of `read` ``.
    pub what: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum GapKind {
    /// It may panic, but is known to have no effect outside the process.
    Contained,
    /// It may do anything. The clauses go on after it, with any result.
    Opaque,
    /// It may do anything, and the clauses end there.
    Unsupported,
    /// The time ran out before it was encoded.
    Late,
}

/// Something that a run does if it crosses the region and the guard holds.
#[derive(Clone)]
pub struct Event {
    pub region: RegionId,
    pub guard: Term,
    pub action: Action,
}

#[derive(Clone)]
pub enum Action {
    /// A call from outside, with its arguments as they are on entry.
    Call(FunctionId, Vec<Value>),
    /// An iteration of a loop that was unrolled.
    Iteration,
}
