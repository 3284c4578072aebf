//! The state of one translation. The files that run instructions add their operations to it.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::EffectCache;
use super::flow::{Flow, Stop, go_on_if};
use super::frame::{Context, Frame};
use super::slow::Timeouts;
use crate::encoding::Trace;
use crate::limits::{Exhausted, Limits};
use crate::llvm::{BlockId, Definition};
use crate::logic::{Condition, Graph, Target};
use crate::memory::{ObjectId, Store, Template};
use crate::site::{CallStack, Site, SiteKind};

/// A function at which a translation starts, with all code loaded that it calls.
pub struct Entry {
    pub(super) definition: Arc<Definition>,
    /// The names of the parameters of each function that it calls, by the number that it gives that.
    pub(super) parameter_names: BTreeMap<u32, Vec<String>>,
}

/// One translation.
pub(super) struct Machine<'t> {
    pub store: Store<'t>,
    pub graph: Graph,
    pub trace: Trace,
    pub effects: &'t EffectCache,
    pub timeouts: &'t Timeouts,
    pub entry: &'t Entry,
    pub limits: Limits,
    /// The active calls, outermost first.
    pub frames: Vec<Frame>,
    pub contexts: FxHashMap<(Context, usize, usize), Context>,
    /// The object that each `alloca` and each allocation makes.
    pub objects: FxHashMap<Context, ObjectId>,
    /// What was learned of each loop when it was last entered.
    pub templates: FxHashMap<Context, Template>,
    /// The loops that turned out too long to unroll.
    pub long_loops: FxHashSet<Context>,
    /// The functions that were run, by the address of their definition.
    pub functions: FxHashMap<usize, Arc<Definition>>,
    /// How many instructions were run, and how many passes over loops were made.
    pub steps: u64,
    pub passes: u32,
}

impl<'t> Machine<'t> {
    pub fn new(
        store: Store<'t>,
        effects: &'t EffectCache,
        timeouts: &'t Timeouts,
        entry: &'t Entry,
        limits: Limits,
    ) -> Self {
        Self {
            graph: Graph::new(&store.logic),
            store,
            trace: Trace::default(),
            effects,
            timeouts,
            entry,
            limits,
            frames: Vec::new(),
            contexts: FxHashMap::default(),
            objects: FxHashMap::default(),
            templates: FxHashMap::default(),
            long_loops: FxHashSet::default(),
            functions: FxHashMap::default(),
            steps: 0,
            passes: 0,
        }
    }

    /// Counts one instruction, and checks the limits now and then.
    pub fn tick(&mut self) -> Flow<()> {
        self.steps += 1;
        if !self.steps.is_multiple_of(32) {
            return Ok(());
        }
        if self
            .limits
            .deadline
            .is_some_and(|deadline| Instant::now() > deadline)
        {
            return Err(Stop::Exhausted(Exhausted::Time));
        }
        match self.store.logic.size() > self.limits.memory {
            true => Err(Stop::Exhausted(Exhausted::Memory)),
            false => Ok(()),
        }
    }

    /// Lets the runs on the current path reach a site here.
    pub fn reach_site(&mut self, kind: SiteKind) {
        let site = Site {
            kind,
            stack: self.call_stack(),
            is_in_loop: self.frames.iter().any(|frame| frame.is_in_iteration),
        };
        let (logic, target) = (&self.store.logic, Target::Site(self.trace.sites.len()));
        self.graph.add_transition(logic, logic.node(), target);
        self.trace.sites.push(site);
    }

    /// A panic within `requires` only means that the input is not admitted.
    pub fn panic<T>(&mut self) -> Flow<T> {
        if !self.frame().is_in_requires {
            self.reach_site(SiteKind::Panic);
        }
        Err(Stop::PathEnds)
    }

    /// Notes code that is not modelled. The caller goes on with any result, in order to find the
    /// panics behind it.
    pub fn gap(&mut self, what: String) {
        tracing::debug!(what, "a gap");
        self.reach_site(SiteKind::Gap(what));
    }

    /// Goes on with the runs that meet the condition.
    pub fn restrict(&mut self, condition: Condition) -> Flow<()> {
        go_on_if(self.store.logic.restrict(condition))
    }

    pub fn frame(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    pub fn frame_mut(&mut self) -> &mut Frame {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    pub fn context(&mut self, outer: Context, (block, position): (BlockId, usize)) -> Context {
        let next = Context(self.contexts.len() + 1);
        *self
            .contexts
            .entry((outer, block, position))
            .or_insert(next)
    }

    /// The context of the current instruction.
    pub fn here(&mut self) -> Context {
        self.context(self.frame().context, self.frame().position)
    }

    pub fn call_stack(&self) -> CallStack {
        let place = |frame: &Frame| Some((frame.definition.module.clone(), frame.location?));
        CallStack(self.frames.iter().filter_map(place).collect())
    }
}
