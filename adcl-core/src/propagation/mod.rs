//! Takes a rule from states in which most arguments are constants, without Z3.
//!
//! In such a state nearly all of a constraint follows by propagation, so a step with a rule of a
//! megabyte takes a fraction of a millisecond. An input stays open for as long as it is only
//! copied, shifted, and compared with constants. Any other use of it gives it a random value. So
//! each state that is found is reachable, and the result says whether all of them were found.

mod assignment;
mod domain;
mod encode;
mod formula;
mod residual;
mod search;
mod state;
#[cfg(test)]
mod tests;

use assignment::Conflict;
use formula::{Operand, Variable};
use residual::Residual;
use search::{Exhausted, Search};
pub(crate) use state::Slot;

use crate::term::{Value, Var};
use crate::transition::Rule;

/// One question may run into so many conflicts.
const MAX_CONFLICTS: usize = 2_000;
/// So many sets of successors are found at a time.
const MAX_SUCCESSORS: usize = 32;
/// How often random values are drawn for one choice of atoms.
const MAX_DRAWS: usize = 4;

/// Where a rule leads from a set of states.
pub(crate) struct Image {
    /// Each has a slot for each live argument of the head.
    pub sets: Vec<Vec<Slot>>,
    /// Whether the rule leads nowhere else.
    pub is_complete: bool,
}

/// A ground instance of a rule.
pub(crate) struct Instance {
    /// The values of the live parameters.
    pub state: Vec<i128>,
    /// The values of the rule's variables. One that is left out may have any.
    pub values: Vec<(Var, Value)>,
}

/// Answers questions about one rule, and gets faster with the clauses that it learns from them.
pub(crate) struct Propagator {
    search: Search,
    /// Whether the answers to the present question have missed nothing so far.
    is_complete: bool,
    conflicts: usize,
}

impl Propagator {
    /// `parameters` and `arguments` are the positions of the body and of the head that any
    /// constraint depends on. There is none if the rule has a constant that is too large.
    pub fn new(rule: &Rule, parameters: &[usize], arguments: &[usize]) -> Option<Propagator> {
        Some(Propagator {
            search: Search::new(encode::encode(rule, parameters, arguments)?),
            is_complete: true,
            conflicts: 0,
        })
    }

    /// The work since the last call. A unit is about one look at a clause or an atom.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.search.work)
    }

    pub fn image(&mut self, state: &[&Slot], random: &mut fastrand::Rng) -> Image {
        let mut sets = Vec::new();
        let mut progress = self.ask(state, []);
        while progress.is_ok() && sets.len() < MAX_SUCCESSORS {
            let read = |residual: &Residual| (residual.head(), residual.causes_of_head());
            progress = self.solve(state, random, read).and_then(|(set, causes)| {
                self.is_complete &= set.is_some();
                sets.extend(set);
                // Any other solution with these causes would lead to the same states.
                self.exclude(causes)
            });
        }
        Image {
            sets,
            is_complete: self.is_complete && progress.is_err(),
        }
    }

    /// An instance that leads from one of the states to these values of the head's live arguments.
    pub fn instance(
        &mut self,
        state: &[&Slot],
        target: &[i128],
        random: &mut fastrand::Rng,
    ) -> Option<Instance> {
        let head = self.search.formula.head.iter().zip(target);
        let is_missed = |(argument, value): (&Operand, &i128)| {
            argument.variable.is_none() && argument.offset != *value
        };
        if head.clone().any(is_missed) {
            return None;
        }
        let given = head
            .filter_map(|(argument, value)| Some((argument.variable?, value - argument.offset)));
        self.ask(state, given.collect::<Vec<_>>()).ok()?;
        let names = self.search.formula.names.clone();
        let read = |residual: &Residual| {
            let value = |(var, variable): (Var, _)| {
                (
                    var,
                    Value::from_number(residual.value(variable).into(), var.sort()),
                )
            };
            Instance {
                state: (0..state.len()).map(|at| residual.value(at)).collect(),
                values: names.into_iter().map(value).collect(),
            }
        };
        self.solve(state, random, read).ok()
    }

    fn ask(
        &mut self,
        state: &[&Slot],
        given: impl IntoIterator<Item = (Variable, i128)>,
    ) -> Result<(), Exhausted> {
        (self.is_complete, self.conflicts) = (true, 0);
        let constants = state
            .iter()
            .enumerate()
            .filter_map(|(at, slot)| match slot {
                Slot::Constant(value) => Some((at, *value)),
                Slot::Free(_) | Slot::Alias(..) => None,
            });
        self.search.ask(constants.chain(given))
    }

    /// Finds the next solution, and gives what `read` makes of it.
    fn solve<T>(
        &mut self,
        state: &[&Slot],
        random: &mut fastrand::Rng,
        read: impl FnOnce(&Residual) -> T,
    ) -> Result<T, Exhausted> {
        let mut draws = 0;
        loop {
            if let Err(conflict) = self.search.satisfy(random) {
                self.resolve(conflict)?;
                continue;
            }
            let mut residual = Residual::new(&self.search.formula, &self.search.assignment, state);
            let result = residual.solve(random);
            let is_exact = residual.is_exact;
            self.is_complete &= is_exact;
            draws += 1;
            let causes = match result {
                Ok(()) => {
                    self.search.work += residual.work;
                    return Ok(read(&residual));
                }
                Err(violation) => {
                    (is_exact || draws == MAX_DRAWS).then(|| residual.causes_of(violation))
                }
            };
            self.search.work += residual.work;
            if let Some(causes) = causes {
                draws = 0;
                self.exclude(causes)?;
            }
        }
    }

    /// For the present question, rules out that these variables all keep their values.
    fn exclude(&mut self, variables: Vec<Variable>) -> Result<(), Exhausted> {
        self.resolve(Conflict {
            variables,
            is_general: false,
        })
    }

    fn resolve(&mut self, conflict: Conflict) -> Result<(), Exhausted> {
        self.conflicts += 1;
        if self.conflicts > MAX_CONFLICTS {
            self.is_complete = false;
            return Err(Exhausted);
        }
        self.search.resolve(conflict)
    }
}
