//! Runs a function's instructions on symbolic values, along all paths at once.
//!
//! Calls are inlined. Paths that meet are merged, so each block is translated once for each call,
//! or a few times within a loop. What is not understood becomes a gap, which rules out a proof if
//! a run can reach it.

mod aliasing;
mod arithmetic;
mod blocks;
mod call;
mod callees;
mod canaries;
mod effects;
mod frame;
mod instruction;
mod intrinsic;
mod loops;
mod outputs;
mod slow;
mod summaries;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::callees::Callee;
use self::effects::EffectCache;
use self::frame::{Context, Frame};
use self::slow::Timeouts;
use crate::encoding::Trace;
use crate::llvm::{Definition, Linker, Module, Program};
use crate::logic::{Graph, Target};
use crate::memory::{Aliasing, ObjectId, Store, Template};
use crate::{Encoding, Exhausted, Limits, Precision, ReachedFunction, Site, SiteKind};

/// Translates the entries of one crate, from any number of threads.
pub struct Translator {
    program: Program,
    module: Arc<Module>,
    effects: EffectCache,
    timeouts: Timeouts,
}

/// A function at which a translation starts, with all code loaded that it calls.
pub struct Entry {
    definition: Arc<Definition>,
    /// The names of the parameters of each function that it calls, by the number that it gives that.
    parameter_names: BTreeMap<u32, Vec<String>>,
}

/// Why the current path is not followed further.
enum Stop {
    /// No run goes on here, or none that matters.
    PathEnds,
    Exhausted(Exhausted),
}

type Flow<T> = Result<T, Stop>;

impl Translator {
    /// `module` is the crate that has the entries.
    pub fn new(module: Arc<Module>, linker: Box<dyn Linker>) -> Self {
        Self {
            program: Program::new(linker).with_root(module.clone()),
            module,
            effects: EffectCache::new(true),
            timeouts: Timeouts::default(),
        }
    }

    /// Whether code that cannot matter is left out, as it is by default. No verdict depends on that.
    pub fn with_skipping(mut self, skips: bool) -> Self {
        self.effects = EffectCache::new(skips);
        self
    }

    /// The entry with this symbol, if the crate has it. This may ask the linker for other crates.
    pub fn entry(
        &self,
        symbol: &str,
        parameter_names: BTreeMap<u32, Vec<String>>,
    ) -> Option<Entry> {
        let definition = self
            .program
            .function(&self.module, &symbol.into())
            .filter(|function| !function.is_external)?;
        self.effects.of(&self.program, &definition);
        Some(Entry {
            definition,
            parameter_names,
        })
    }

    /// Translates all runs of the entry.
    pub fn encode(
        &self,
        entry: &Entry,
        precision: Precision,
        limits: Limits,
    ) -> Result<Encoding, Exhausted> {
        let mut aliasing = Aliasing::default();
        loop {
            let store = Store::new(&self.program, precision, aliasing);
            let mut machine = Machine::new(store, self, entry, limits);
            if let Err(Stop::Exhausted(limit)) = machine.run_entry() {
                tracing::debug!(steps = machine.steps, %limit, "the translation stops");
                return Err(limit);
            }
            machine.store.aliasing.has_raw_pointer |= machine.may_find_pointer_into_input();
            // What the input's raw pointers may point to is known only once all its types are.
            if std::mem::replace(&mut aliasing, machine.store.aliasing) == aliasing {
                tracing::debug!(
                    ?precision,
                    steps = machine.steps,
                    sites = machine.trace.sites.len(),
                    "translated"
                );
                return Ok(machine.finish());
            }
        }
    }
}

/// One translation.
struct Machine<'t> {
    store: Store<'t>,
    graph: Graph,
    trace: Trace,
    effects: &'t EffectCache,
    timeouts: &'t Timeouts,
    entry: &'t Entry,
    limits: Limits,
    /// The active calls, outermost first.
    frames: Vec<Frame>,
    contexts: FxHashMap<(Context, usize, usize), Context>,
    /// The object that each `alloca` and each allocation makes.
    objects: FxHashMap<Context, ObjectId>,
    /// What was learned of each loop when it was last entered.
    templates: FxHashMap<Context, Template>,
    /// The loops that turned out too long to unroll.
    long_loops: FxHashSet<Context>,
    /// The functions that were run, by the address of their definition.
    functions: FxHashMap<usize, Arc<Definition>>,
    /// How many instructions were run, and how many passes over loops were made.
    steps: u64,
    passes: u32,
}

/// A state to which a translation can be rolled back.
struct Checkpoint {
    transitions: usize,
    sites: usize,
    calls: usize,
    iterations: usize,
    reads: usize,
    input_sizes: usize,
    first_atom: crate::logic::AtomId,
    first_object: ObjectId,
    /// All that is translated after it lies below this node.
    first_node: crate::logic::NodeId,
    /// How many edges wait for each block of the current function, and how many return from it.
    pending: Vec<usize>,
    returns: usize,
}

impl<'t> Machine<'t> {
    fn new(store: Store<'t>, translator: &'t Translator, entry: &'t Entry, limits: Limits) -> Self {
        Self {
            graph: Graph::new(&store.logic),
            store,
            trace: Trace::default(),
            effects: &translator.effects,
            timeouts: &translator.timeouts,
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

    fn run_entry(&mut self) -> Flow<()> {
        let definition = &self.entry.definition;
        if definition.body.is_none() {
            self.gap("the form of LLVM IR that the call of the item has".into());
            return Ok(());
        }
        self.run_function(definition, Vec::new()).map(drop)
    }

    fn finish(mut self) -> Encoding {
        let functions = self.functions_reached();
        let Store {
            mut logic,
            reads,
            precision,
            ..
        } = self.store;
        if precision == Precision::Fine {
            let is_element = |read: &&(_, _)| logic.is_element(read.0);
            let elements: Vec<_> = reads.iter().filter(is_element).copied().collect();
            self.graph.carry_reads(&mut logic, elements.into_iter());
        }
        Encoding {
            precision,
            logic,
            graph: self.graph,
            trace: self.trace,
            reads,
            functions,
        }
    }

    /// The functions that were run, and those that they call: a proof also relies on what it skips.
    fn functions_reached(&mut self) -> Vec<ReachedFunction> {
        let (mut pending, mut reached) =
            (Vec::from_iter(self.functions.values().cloned()), Vec::new());
        while let Some(function) = pending.pop() {
            let effects = self.effects.of(self.store.program, &function);
            for callee in &effects.callees {
                let is_new = self
                    .functions
                    .insert(Arc::as_ptr(callee).addr(), callee.clone())
                    .is_none();
                pending.extend(is_new.then(|| callee.clone()));
            }
            if !function.is_standard
                && !function.is_support
                && let Some(scope) = function.scope()
            {
                let calls_unsafe = effects
                    .callees
                    .iter()
                    .any(|callee| summaries::calls_unsafe(&function, callee));
                reached.push(ReachedFunction {
                    scope,
                    calls_unsafe,
                });
            }
        }
        reached.sort_by(|a, b| a.scope.declaration.cmp(&b.scope.declaration));
        reached
    }

    /// Counts one instruction, and checks the limits now and then.
    fn tick(&mut self) -> Flow<()> {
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
    fn reach_site(&mut self, kind: SiteKind) {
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
    fn panic<T>(&mut self) -> Flow<T> {
        if !self.frame().is_in_requires {
            self.reach_site(SiteKind::Panic);
        }
        Err(Stop::PathEnds)
    }

    /// Notes code that is not modelled. The caller goes on with any result, in order to find the
    /// panics behind it.
    fn gap(&mut self, what: String) {
        tracing::debug!(what, "a gap");
        self.reach_site(SiteKind::Gap(what));
    }

    /// Goes on with the runs that meet the condition.
    fn restrict(&mut self, condition: crate::logic::Condition) -> Flow<()> {
        go_on_if(self.store.logic.restrict(condition))
    }

    fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            transitions: self.graph.transition_count(),
            sites: self.trace.sites.len(),
            calls: self.trace.calls.len(),
            iterations: self.trace.iterations.len(),
            reads: self.store.reads.len(),
            input_sizes: self.store.input_sizes.len(),
            first_atom: self.store.logic.next_atom(),
            first_object: self.store.next_object(),
            first_node: self.store.logic.next_node(),
            pending: self.frame().pending.iter().map(Vec::len).collect(),
            returns: self.frame().returns.len(),
        }
    }

    fn roll_back(&mut self, checkpoint: &Checkpoint) {
        self.graph
            .roll_back(checkpoint.transitions, checkpoint.first_node);
        self.trace.sites.truncate(checkpoint.sites);
        self.trace.calls.truncate(checkpoint.calls);
        self.trace.iterations.truncate(checkpoint.iterations);
        self.store.reads.truncate(checkpoint.reads);
        self.store.input_sizes.truncate(checkpoint.input_sizes);
        self.store.logic.forget_atoms(checkpoint.first_atom);
        self.store.roll_back_objects(checkpoint.first_object);
        let frame = self.frame_mut();
        frame
            .pending
            .iter_mut()
            .zip(&checkpoint.pending)
            .for_each(|(edges, &count)| edges.truncate(count));
        frame.returns.truncate(checkpoint.returns);
    }
}

fn go_on_if(is_possible: bool) -> Flow<()> {
    if is_possible {
        Ok(())
    } else {
        Err(Stop::PathEnds)
    }
}

/// `None` if only the path has ended.
fn unless_ended<T>(flow: Flow<T>) -> Flow<Option<T>> {
    match flow {
        Err(Stop::PathEnds) => Ok(None),
        other => other.map(Some),
    }
}
