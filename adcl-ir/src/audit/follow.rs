//! Looks for a real run in the clauses without a solver.
//!
//! With its inputs known, most of a run is determined. What is not, such as an address or the
//! capacity of a vector, is guessed. Each step counts only if its clause's own constraint evaluates
//! to true, so a wrong guess can cost a call of the solver, but cannot hide a fault.

use std::cell::RefCell;

use adcl_core::{Clause, Int, Term, Value, Var};
use rustc_hash::FxHashMap;

use super::audited::Audit;
use super::plan::RegionPlan;
use super::real_run::RealRun;
use crate::logic::{Atom, AtomId, Range, RegionId, Valuation};

/// How often the whole run is tried, and how often one step of it.
const ATTEMPTS: u64 = 3;
const GUESSES_PER_STEP: u64 = 4;
/// An attempt ends after this many steps.
const MAX_STEPS: usize = 600;

/// Where a run of the clauses is between two steps.
struct State {
    region: RegionId,
    /// The arguments of the region's predicate.
    values: FxHashMap<Var, Int>,
    /// How many calls have begun.
    call_count: usize,
    /// For each of the entry's calls, the real call that it last was.
    ordinals: FxHashMap<usize, usize>,
}

enum Step {
    Next(State),
    /// The run has reached a site that admits the real one.
    Done,
}

/// Whether it finds a run of the clauses that admits the real one.
pub fn finds(audit: &Audit, run: &RealRun) -> bool {
    (0..ATTEMPTS).any(|attempt| {
        let mut follower = Follower {
            audit,
            run,
            rng: fastrand::Rng::with_seed(attempt),
        };
        follower.attempt(attempt).is_some()
    })
}

struct Follower<'a> {
    audit: &'a Audit,
    run: &'a RealRun,
    rng: fastrand::Rng,
}

impl Follower<'_> {
    fn attempt(&mut self, attempt: u64) -> Option<()> {
        let mut state = State {
            region: RegionId::ENTRY,
            values: FxHashMap::default(),
            call_count: 0,
            ordinals: FxHashMap::default(),
        };
        for _ in 0..MAX_STEPS {
            match (0..GUESSES_PER_STEP).find_map(|guess| self.step(&state, attempt + guess))? {
                Step::Next(next) => state = next,
                Step::Done => return Some(()),
            }
        }
        None
    }

    /// Chooses a value for each atom of the region, and takes a clause that holds with those.
    fn step(&mut self, state: &State, boldness: u64) -> Option<Step> {
        let Audit {
            encoding, lowered, ..
        } = self.audit;
        let (logic, made, plan) = (
            &encoding.logic,
            &encoding.trace.calls,
            self.audit.plans.get(&state.region)?,
        );
        let values = RefCell::new(state.values.clone());
        let given = |atom: AtomId| values.borrow().get(lowered.variables.get(&atom)?).cloned();
        let mut valuation = Valuation::new(logic, &given);
        let mut calls = Calls {
            count: state.call_count,
            ordinals: state.ordinals.clone(),
            begun: Vec::new(),
        };
        let mut waiting = plan.calls.iter().copied().peekable();
        for atom in plan.chosen.iter().copied().map(Some).chain([None]) {
            let is_due = |call: &usize| atom.is_none_or(|atom| made[*call].first_atom <= atom);
            while let Some(call) = waiting.next_if(is_due) {
                if valuation.reaches(made[call].node) {
                    calls.begin(
                        call,
                        self.function_at(calls.count) == Some(made[call].function),
                    );
                }
            }
            if let Some(atom) = atom {
                let value = self.choose(atom, plan, &calls, &mut valuation, boldness);
                values.borrow_mut().insert(lowered.variables[&atom], value);
            }
        }
        plan.clauses.iter().find_map(|&position| {
            let end = lowered.probes[position].end;
            let earlier = Vec::from_iter(
                calls
                    .begun
                    .iter()
                    .filter(|(call, _)| made[*call].node <= end),
            );
            let call_count = state.call_count + earlier.len();
            let target = lowered.origins[position].1;
            let is_early = target.is_err_and(|site| {
                self.audit.needs_all_calls(site) && call_count < self.run.calls.len()
            });
            if is_early || !earlier.iter().all(|(_, is_real)| *is_real) || !valuation.reaches(end) {
                return None;
            }
            let arguments = self.apply(&self.audit.clauses[position], &values.borrow())?;
            let Ok(region) = target else {
                return Some(Step::Done);
            };
            let parameters = lowered.predicates[&region]
                .arguments
                .iter()
                .filter_map(Term::as_var);
            Some(Step::Next(State {
                region,
                values: parameters.zip(arguments).collect(),
                call_count,
                ordinals: calls.ordinals.clone(),
            }))
        })
    }

    fn function_at(&self, ordinal: usize) -> Option<u32> {
        self.run.calls.get(ordinal).map(|call| call.function)
    }

    /// The value that the real run has for an atom, or else a guess.
    fn choose(
        &mut self,
        atom: AtomId,
        plan: &RegionPlan,
        calls: &Calls,
        valuation: &mut Valuation,
        boldness: u64,
    ) -> Int {
        let logic = &self.audit.encoding.logic;
        let range = logic.full_range(atom);
        if let Some(values) = plan.selectors.get(&atom) {
            let value = self
                .function_at(calls.count)
                .and_then(|function| values.get(&function));
            return value.unwrap_or(&range.high).clone();
        }
        let real = match logic.atom(atom) {
            Atom::BitAnd(left, right, _) => {
                Some(valuation.sum(left) & valuation.sum(right)).filter(|bits| range.has(bits))
            }
            Atom::Read(array, indices) => {
                let ordinal = self
                    .audit
                    .owner_of(*array)
                    .and_then(|call| calls.ordinals.get(&call));
                let elements =
                    ordinal.and_then(|&ordinal| self.run.calls.get(ordinal)?.values.get(array));
                let indices = Vec::from_iter(indices.iter().map(|index| valuation.sum(index)));
                elements
                    .and_then(|elements| elements.get(&indices))
                    .cloned()
            }
            _ => None,
        };
        real.unwrap_or_else(|| self.guess(range, boldness))
    }

    /// The first guess is plain: zero where that is possible, and else a roomy address or capacity.
    fn guess(&mut self, range: &Range, boldness: u64) -> Int {
        let (least, middle) = (range.smallest(), (&range.low + &range.high) / 2);
        let plain = if least == Int::ZERO {
            least.clone()
        } else {
            middle
        };
        match boldness {
            0 => plain,
            _ if self.rng.bool() => plain,
            _ => (least + self.rng.u64(..=boldness)).min(range.high.clone()),
        }
    }

    /// The arguments of the clause's head, if its constraint holds.
    fn apply(&self, clause: &Clause, values: &FxHashMap<Var, Int>) -> Option<Vec<Int>> {
        let number = |var: Var| values.get(&var).cloned().map(Value::Int);
        let value = |var: Var| match self.audit.lowered.bits.get(&var) {
            Some((whole, position)) => {
                let shifted = whole.evaluate(number)?.as_int()? >> *position as usize;
                Some(Value::Bool(shifted & Int::ONE == Int::ONE))
            }
            None => number(var),
        };
        clause
            .constraint
            .evaluate(value)?
            .as_bool()?
            .then_some(())?;
        let arguments = clause.head.iter().flat_map(|head| &head.arguments);
        arguments
            .map(|argument| argument.evaluate(value)?.as_int().cloned())
            .collect()
    }
}

/// The calls of a run of the clauses, up to a point within a step.
struct Calls {
    count: usize,
    ordinals: FxHashMap<usize, usize>,
    /// Those of this step, each with whether the real run calls the same function at that point.
    begun: Vec<(usize, bool)>,
}

impl Calls {
    fn begin(&mut self, call: usize, is_real: bool) {
        self.ordinals.insert(call, self.count);
        self.begun.push((call, is_real));
        self.count += 1;
    }
}
