//! The rules, each prepared for propagation when it is first needed.

use std::collections::BTreeMap;

use crate::control::{Control, Stopped};
use crate::liveness::live_positions;
use crate::problem::Predicate;
use crate::propagation::{Image, Instance, Propagator, Slot};
use crate::term::{Int, Term};
use crate::transition::{Rule, Rules};
use crate::witness::Model;

/// The work for a step apart from propagation, for storing one slot, and for preparing one variable.
const STEP_COST: u64 = 20;
const SLOT_COST: u64 = 4;
const PREPARATION_COST: u64 = 30;

/// How often a ground instance is looked for, since finding it can depend on random values.
const MAX_TRIES: usize = 32;

pub(super) struct Prepared<'a> {
    pub rules: &'a Rules,
    /// For each predicate, the positions that have a slot in its facts.
    live: BTreeMap<Predicate, Vec<usize>>,
    /// For each rule that has been needed, its propagator if it can have one.
    propagators: Vec<Option<Option<Propagator>>>,
    pub random: fastrand::Rng,
    /// All that has been spent, in the units of [`Propagator::take_work`].
    pub work: u64,
}

impl<'a> Prepared<'a> {
    pub fn new(rules: &'a Rules, seed: u64, control: &Control) -> Result<Self, Stopped> {
        let live = live_positions(&(&rules.problem).into(), control)?.into_iter();
        Ok(Prepared {
            rules,
            live: live
                .map(|(predicate, set)| (predicate, Vec::from_iter(set)))
                .collect(),
            propagators: rules.all().iter().map(|_| None).collect(),
            random: fastrand::Rng::with_seed(seed),
            work: 0,
        })
    }

    fn live(&self, predicate: Option<Predicate>) -> &[usize] {
        predicate.map_or(&[], |predicate| &self.live[&predicate])
    }

    /// The parameters of a model's definition that the slots stand for.
    pub fn live_parameters(&self, predicate: Predicate) -> Vec<Term> {
        let sorts = self.rules.sorts(Some(predicate));
        let positions = self.live[&predicate].iter();
        positions
            .map(|&at| Model::parameter(at, sorts[at]).into())
            .collect()
    }

    fn with_propagator<T>(
        &mut self,
        rule: &Rule,
        ask: impl FnOnce(&mut Propagator, &mut fastrand::Rng) -> T,
    ) -> Option<T> {
        let index = rule.id.index();
        if self.propagators[index].is_none() {
            self.work += PREPARATION_COST * rule.variables().count() as u64;
            self.propagators[index] = Some(Propagator::new(
                rule,
                self.live(rule.from),
                self.live(rule.to),
            ));
        }
        let propagator = self.propagators[index].as_mut()?.as_mut()?;
        let answer = ask(propagator, &mut self.random);
        self.work += STEP_COST + propagator.take_work();
        Some(answer)
    }

    /// `None` if the rule is plainly inactive.
    pub fn image(&mut self, rule: &Rule, state: &[&Slot]) -> Option<Image> {
        self.work += 1;
        let live = self.live(rule.from);
        let clashes = |(position, value): &(usize, Int)| {
            let slot = live.binary_search(position).map(|index| state[index]);
            matches!(slot, Ok(Slot::Constant(other)) if i128::try_from(value) != Ok(*other))
        };
        if rule.pinned.iter().any(clashes) {
            return None;
        }
        let image =
            self.with_propagator(rule, |propagator, random| propagator.image(state, random));
        let image = image.unwrap_or(Image {
            sets: Vec::new(),
            is_complete: false,
        });
        self.work += SLOT_COST * image.sets.iter().map(Vec::len).sum::<usize>() as u64;
        Some(image)
    }

    /// See [`Propagator::instance`].
    pub fn instance(&mut self, rule: &Rule, state: &[&Slot], target: &[i128]) -> Option<Instance> {
        self.with_propagator(rule, |propagator, random| {
            (0..MAX_TRIES).find_map(|_| propagator.instance(state, target, random))
        })?
    }
}
