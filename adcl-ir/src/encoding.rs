//! What translating an entry yields: transitions, and the means to read an answer about them.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Instant;

use adcl_core::{Model, Problem, Term};

use crate::limits::Exhausted;
use crate::llvm::Scope;
use crate::logic::{AtomId, Graph, Logic, Lowered, NodeId, RegionId};
use crate::memory::Shape;
use crate::precision::Precision;
use crate::site::{CallStack, Site, SiteKind};

/// The runs of an entry, as a graph of transitions.
pub struct Encoding {
    pub(crate) precision: Precision,
    pub(crate) logic: Logic,
    pub(crate) graph: Graph,
    pub(crate) trace: Trace,
    /// Each read of a part of the input, and where it happens.
    pub(crate) reads: Vec<(AtomId, NodeId)>,
    /// The functions outside the standard library that the entry may call.
    pub functions: Vec<ReachedFunction>,
}

/// A function of the workspace or of a dependency.
pub struct ReachedFunction {
    /// Its name and its place.
    pub scope: Scope,
    /// Whether it calls one of the standard library's functions on raw pointers, or an unchecked one.
    pub calls_unsafe: bool,
}

/// What the translation has met, in the order in which it did.
#[derive(Default)]
pub(crate) struct Trace {
    pub sites: Vec<Site>,
    pub calls: Vec<InputCall>,
    /// Each iteration of an unrolled loop, with the node at its end.
    pub iterations: Vec<(CallStack, NodeId)>,
    /// The regions that are the heads of loops.
    pub loops: BTreeMap<RegionId, CallStack>,
}

/// A call that the entry makes on arguments that may be anything.
pub(crate) struct InputCall {
    /// The number that the entry gave it.
    pub function: u32,
    pub node: NodeId,
    /// The atoms from this one on were made after the call began.
    pub first_atom: AtomId,
    pub arguments: BTreeMap<u64, Rc<Shape>>,
    /// What the call leaves behind, if the entry keeps that: its result, and its `&mut` arguments.
    pub outputs: BTreeMap<u64, Rc<Shape>>,
}

/// The clauses for some of an encoding's sites.
pub struct Clauses<'e> {
    pub(crate) encoding: &'e Encoding,
    pub(crate) lowered: Lowered,
}

impl Encoding {
    /// How closely it follows the program.
    pub fn precision(&self) -> Precision {
        self.precision
    }

    /// The places at which a run may end badly, as far as the translation alone can tell.
    pub fn sites(&self) -> &[Site] {
        &self.trace.sites
    }

    /// Whether the code has a loop that was not unrolled.
    pub fn has_loops(&self) -> bool {
        !self.trace.loops.is_empty()
    }

    /// Whether a run may reach code that is not modelled.
    pub fn has_gap(&self) -> bool {
        let is_gap = |site: &Site| matches!(site.kind, SiteKind::Gap(_));
        self.sites().iter().any(is_gap)
    }

    /// Whether a run may read an element of a sequence of the input.
    pub fn reads_sequences(&self) -> bool {
        self.reads.iter().any(|read| self.logic.is_element(read.0))
    }

    /// Clauses that are satisfiable only if no run reaches a `wanted` site.
    pub fn clauses(
        &self,
        wanted: impl Fn(&Site) -> bool,
        deadline: Option<Instant>,
    ) -> Result<Clauses<'_>, Exhausted> {
        let is_wanted: Vec<bool> = self.trace.sites.iter().map(wanted).collect();
        let is_fine = self.precision.is_fine();
        let lowered = (self.graph).lower(&self.logic, is_fine, &|site| is_wanted[site], deadline);
        Ok(Clauses {
            encoding: self,
            lowered: lowered.ok_or(Exhausted::Time)?,
        })
    }
}

impl Clauses<'_> {
    /// The clauses themselves. Variables without a name in the source are called `_1` and so on.
    pub fn problem(&self) -> &Problem {
        &self.lowered.problem
    }

    /// What a model says of each loop.
    pub fn invariants(&self, model: &Model) -> Vec<(&CallStack, Term)> {
        let loops = &self.encoding.trace.loops;
        let predicates = self.lowered.predicates.iter();
        predicates
            .filter_map(|(region, atom)| Some((loops.get(region)?, model.interpret(atom))))
            .collect()
    }
}
