//! From an entry to its encoding.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::effects::EffectCache;
use super::flow::{Flow, Stop};
use super::machine::{Entry, Machine};
use super::slow::Timeouts;
use crate::encoding::{Encoding, ReachedFunction};
use crate::library::calls_unsafe;
use crate::limits::{Exhausted, Limits};
use crate::llvm::{Linker, Module, Program};
use crate::memory::{Aliasing, Store};
use crate::precision::Precision;

/// Translates the entries of one crate, from any number of threads.
pub struct Translator {
    pub(super) program: Program,
    pub(super) module: Arc<Module>,
    pub(super) effects: EffectCache,
    timeouts: Timeouts,
}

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
            let mut machine = Machine::new(store, &self.effects, &self.timeouts, entry, limits);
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

impl Machine<'_> {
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
                    .any(|callee| calls_unsafe(&function, callee));
                reached.push(ReachedFunction {
                    scope,
                    calls_unsafe,
                });
            }
        }
        reached.sort_by(|a, b| a.scope.declaration.cmp(&b.scope.declaration));
        reached
    }
}
