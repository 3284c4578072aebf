//! Does the work of each task, within a worker.

use std::collections::HashMap;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use adcl_fuzz::Budget;
use adcl_ir::Precision;
use adcl_items::{Input, Item};
use adcl_run::confinement::{self, Policy};
use adcl_run::{Limits, Observation, Panic, Replayer};

use super::protocol::{AuditTask, PackageOptions, SearchTask, Searched, Setup, SolveTask, Solved};
use crate::audit::Auditor;
use crate::finding::{AuditResult, FoundBy};
use crate::native_search::{Fuzzer, Observer};
use crate::solver::Solver;
use crate::solver::worker::WorkerArgs;
use crate::verdict::Verdict;
use crate::verify::{self, Verifier};
use crate::worker::limits;

/// The most places in one item that the solver is asked for.
const MAX_PLACES: usize = 16;

/// A saved input gets as long as under `cargo test`.
const SNAPSHOT_LIMITS: Limits = Limits {
    time: adcl::testing::DEFAULT_LIMIT,
    memory: 8 << 30,
};

pub struct Performer<'a> {
    replayer: &'a Replayer<'a>,
    setup: &'a Setup,
    observer: &'a dyn Observer,
    verifier: Verifier<'a>,
    fuzzer: Fuzzer<'a>,
    /// By the folder of each package.
    solvers: HashMap<&'a Path, Solver>,
}

impl<'a> Performer<'a> {
    pub fn new(replayer: &'a Replayer, setup: &'a Setup, observer: &'a dyn Observer) -> Self {
        let solver = |options: &PackageOptions| {
            let worker = WorkerArgs {
                memory: options.memory,
                trace: false,
            };
            Solver::new(options.solver.clone(), worker).with_cache(setup.cache.clone())
        };
        let packages = setup.packages.iter();
        Self {
            replayer,
            setup,
            observer,
            verifier: Verifier::new(replayer),
            fuzzer: Fuzzer::new(replayer, observer),
            solvers: (packages.map(|(root, options)| (root.as_path(), solver(options)))).collect(),
        }
    }

    pub fn prepare(&self) {
        let has_time = |_: &&Item| !self.replayer.options.deadline.time_left().is_zero();
        for item in self.setup.expected.iter().take_while(has_time) {
            if self.package(item).uses_fuzzer {
                self.fuzzer.prepare(item);
            }
        }
    }

    /// Has the IR of the item's crate emitted and read. An error shows again when the item is solved.
    pub fn read_ir(&self, item: &Item) {
        self.verifier.prepare(item);
    }

    pub fn examine(
        &self,
        item: &Item,
        solve: Option<SolveTask>,
        search: Option<SearchTask>,
    ) -> anyhow::Result<(Option<Solved>, Option<Searched>)> {
        let is_settled = AtomicBool::new(false);
        let solving = |task| {
            let solved = self.solve(item, task)?;
            let is_proved = matches!(solved.other_places, Some((Verdict::Safe(_), _)));
            let has_its_failure = !solved.failures.is_empty() && !self.setup.finds_every_place;
            is_settled.store(is_proved || has_its_failure, Ordering::Relaxed);
            anyhow::Ok(solved)
        };
        let searching = |task| self.search(item, task, &is_settled);
        let (solved, searched) = match (solve, search) {
            (Some(solve), Some(search)) => {
                limits::join(|| Some(solving(solve)), || Some(searching(search)))
            }
            (solve, search) => (solve.map(solving), search.map(searching)),
        };
        Ok((solved.transpose()?, searched.transpose()?))
    }

    /// Asks the solver for a panic outside the known places. If every place is wanted, it asks again
    /// after each one, since a panic that is easy to find must not hide another.
    fn solve(
        &self,
        item: &Item,
        SolveTask { time, mut known }: SolveTask,
    ) -> anyhow::Result<Solved> {
        let solver = self.solver(item).with_own_count();
        let mut solved = Solved::default();
        loop {
            let options = verify::Options {
                timeout: time.saturating_sub(solved.time),
                run_opaque: self.setup.runs_unconfined
                    || confinement::policy() != Policy::Unavailable,
                excluded_places: &known,
            };
            let mut conclusion = self.verifier.verify(item, &solver, options)?;
            solved.time += conclusion.time;
            // The clauses do not cover the constructors that make the item's arguments.
            solved.is_harmless |= conclusion.is_harmless
                && (confinement::has_filters()
                    || !adcl_items::needs_constructors(&self.replayer.project.program, item));
            solved.calls_namesake = conclusion.calls_namesake;
            solved.candidates.append(&mut conclusion.candidates);
            let Verdict::Fails(failure) = conclusion.verdict else {
                let is_proof = matches!(conclusion.verdict, Verdict::Safe(_));
                solved.has_full_proof = is_proof && known.is_empty();
                solved.is_open = conclusion.needs_more_time;
                solved.other_places = Some((conclusion.verdict, conclusion.engine));
                break;
            };
            let place = failure.first_character();
            let is_new = !known.contains(&place);
            known.push(place);
            if is_new {
                self.observer
                    .has_confirmed(&failure, conclusion.engine.map(FoundBy::Solver));
                solved.failures.push((*failure, conclusion.engine));
            }
            solved.is_open = self.setup.finds_every_place && is_new && known.len() < MAX_PLACES;
            if !solved.is_open || solved.time >= time {
                break;
            }
        }
        solved.has_used_cache = solver.has_used_cache();
        solved.has_searched = solver.has_searched();
        Ok(solved)
    }

    fn search(
        &self,
        item: &Item,
        SearchTask {
            limits,
            mut results,
            seeds,
        }: SearchTask,
        cancelled: &AtomicBool,
    ) -> anyhow::Result<Searched> {
        let budget = Budget {
            time: limits.time,
            runs: limits.runs,
            patience: limits.patience,
            wants_every_place: self.setup.finds_every_place,
            cancelled,
        };
        let seed = self.package(item).seed;
        let obstacle = (self.fuzzer).search(item, &mut results, seeds, seed, budget)?;
        Ok(Searched { results, obstacle })
    }

    pub fn audit(&self, item: &Item, task: AuditTask) -> anyhow::Result<AuditResult> {
        let auditor = Auditor {
            verifier: &self.verifier,
            solver: self.solver(item),
            item,
            time: task.time,
        };
        let mut result = AuditResult::default();
        if let Some((progress, known)) = task.runs {
            let inputs = (self.fuzzer).sample(item, &progress, known, self.package(item).seed)?;
            result = auditor.audit_runs(&inputs, task.proved_at)?;
        }
        if task.checks_facts && result.mismatches.is_empty() {
            let false_fact = auditor.audit_facts(task.proved_at.unwrap_or(Precision::Coarse))?;
            result.mismatches.extend(false_fact);
        }
        Ok(result)
    }

    pub fn replay(&self, item: &Item, input: &Input) -> anyhow::Result<Option<Panic>> {
        Ok(match self.replayer.run(item, input, SNAPSHOT_LIMITS)? {
            Observation::Panicked(panic) => Some(panic),
            _ => None,
        })
    }

    /// The command sends only items of the selected packages.
    fn package(&self, item: &Item) -> &PackageOptions {
        &self.setup.packages[&item.package_root]
    }

    fn solver(&self, item: &Item) -> &Solver {
        &self.solvers[item.package_root.as_path()]
    }
}
