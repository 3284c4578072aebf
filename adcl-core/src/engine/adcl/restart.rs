//! When the search starts afresh, and what it does differently then.

use crate::engine::Task;
use crate::problem::ClauseId;
use crate::smt::effort_spent;

/// Learned clauses between restarts, times the Luby sequence. This is the paper's `u`.
const LEARNED_UNIT: usize = 10;

/// A search can also get lost without learning anything, so steps count as well.
const STEP_UNIT: usize = 200;

/// Nor must a few hard checks take all the time. A larger problem gets more for each node.
const EFFORT_UNIT: usize = 150_000;
const EFFORT_PER_NODE: usize = 300;

/// Steps on concrete states are cheap.
const DIVE_UNIT: usize = 10_000;

/// The search gives up once it has been exhausted this often without finding an invariant.
const MAX_WIDENINGS: usize = 64;

pub(super) struct Schedule {
    random: fastrand::Rng,
    /// The order in which Step tries the clauses.
    ranks: Vec<usize>,
    restarts: usize,
    learned: usize,
    steps: usize,
    /// How often the search space has been exhausted.
    widenings: usize,
    /// The longest refutation that a shallow descent looks for.
    shallow_depth: usize,
    has_cut: bool,
    effort_unit: usize,
    effort_before: u64,
}

impl Schedule {
    pub fn new(task: &Task) -> Self {
        let (rules, seed) = (&task.rules, task.options.seed);
        let mut schedule = Self {
            random: fastrand::Rng::with_seed(seed),
            ranks: (0..rules.all().len()).collect(),
            restarts: 0,
            learned: 0,
            steps: 0,
            widenings: 0,
            shallow_depth: 3,
            has_cut: false,
            effort_unit: EFFORT_UNIT + EFFORT_PER_NODE * task.node_count,
            effort_before: effort_spent(),
        };
        if seed != 0 {
            schedule.random.shuffle(&mut schedule.ranks);
        }
        schedule
    }

    pub fn rank(&self, clause: ClauseId) -> usize {
        self.ranks[clause.index()]
    }

    pub fn solver_seed(&mut self) -> u32 {
        self.random.u32(..)
    }

    pub fn note_step(&mut self) {
        self.steps += 1;
    }

    pub fn note_learned(&mut self, clauses: usize) {
        self.learned += clauses;
    }

    fn scale(&self) -> usize {
        luby(self.restarts / 2 + 1)
    }

    /// Whether this descent has had its share of learned clauses, of steps, or of Z3's effort.
    pub fn restart_is_due(&self) -> bool {
        self.learned >= LEARNED_UNIT * self.scale()
            || self.steps >= STEP_UNIT * self.scale()
            || effort_spent().saturating_sub(self.effort_before) >= 2 * u64::from(self.effort())
    }

    /// Starts to count Z3's effort.
    pub fn begin_descent(&mut self) {
        self.effort_before = effort_spent();
    }

    /// Every other descent is shallow, and so looks at the alternatives that a deep one never
    /// comes back to.
    pub fn is_shallow(&self) -> bool {
        self.restarts % 2 == 1
    }

    /// Whether this descent leaves out refutations of this length.
    pub fn cuts_off(&mut self, length: usize) -> bool {
        let cuts = self.is_shallow() && length > self.shallow_depth;
        self.has_cut |= cuts;
        cuts
    }

    /// Whether this descent has left anything out for its depth.
    pub fn has_cut(&self) -> bool {
        self.has_cut
    }

    /// Lets the next shallow descent go deeper, since this one saw all that it may.
    pub fn deepen(&mut self) {
        self.shallow_depth += 1 + self.shallow_depth / 8;
        self.has_cut = false;
    }

    pub fn restart(&mut self) {
        self.restarts += 1;
        self.has_cut = false;
        (self.learned, self.steps) = (0, 0);
        self.random.shuffle(&mut self.ranks);
    }

    pub fn widen(&mut self) {
        self.widenings += 1;
        self.restart();
    }

    pub fn is_exhausted(&self) -> bool {
        self.widenings > MAX_WIDENINGS
    }

    /// By how many clauses a suffix may exceed the loop of an inexact clause without being covered.
    pub fn tolerance(&self) -> usize {
        self.widenings + self.restarts / 2 % 2
    }

    /// The order of clauses, the chance that an input is maximal, and the budget of the next dive.
    pub fn next_dive(&self) -> (Vec<usize>, f64, usize) {
        let upward = [1.0, 0.0, 0.5, 0.5][self.restarts / 2 % 4];
        (self.ranks.clone(), upward, DIVE_UNIT * self.scale())
    }

    /// What one check may cost.
    pub fn effort(&self) -> u32 {
        u32::try_from(self.effort_unit * self.scale()).unwrap_or(u32::MAX)
    }

    /// How many regions Prove may explore in its search for a model.
    pub fn budget_to_prove(&self) -> usize {
        2 * saturation_budget(self.widenings + 1)
    }

    /// The same for the search at a restart, which is less likely to succeed.
    pub fn budget_at_restart(&self) -> usize {
        saturation_budget(self.restarts) / 2
    }
}

/// A model is looked for in rounds 1, 2, 4 and so on, so that all earlier tries cost as much as the last.
fn saturation_budget(round: usize) -> usize {
    if round.is_power_of_two() {
        32 * round
    } else {
        0
    }
}

/// The `i`th element of 1, 1, 2, 1, 1, 2, 4, …, counted from 1.
pub(super) fn luby(mut i: usize) -> usize {
    while !(i + 1).is_power_of_two() {
        i -= (1 << i.ilog2()) - 1;
    }
    i.div_ceil(2)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_luby_sequence_starts_as_published() {
        let start: Vec<usize> = (1..=15).map(super::luby).collect();
        assert_eq!(start, [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
    }
}
