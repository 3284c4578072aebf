//! The rules of the calculus, on traces whose resolvents are explicit facts.

use rustc_hash::FxHashMap;

use super::facts::{EMPTY_TRACE, FactId, Facts};
use super::prepared::Prepared;
use crate::control::{Control, Stopped};
use crate::engine::adcl::restart::luby;
use crate::engine::ground::{GroundTrace, Link, LinkClause};
use crate::problem::ClauseId;
use crate::propagation::Image;
use crate::term::{Term, Value, Var};
use crate::transition::{Rule, Rules};
use crate::witness::{Model, unconstrained};

/// The work between restarts, times the Luby sequence.
const DESCENT_UNIT: u64 = 200_000;
/// Longer refutations are for acceleration to find.
const MAX_DEPTH: usize = 20_000;
/// With more, the facts are dropped.
const MAX_BYTES: usize = 128 << 20;

/// How a derivation ends.
pub(super) enum End {
    Refuted(GroundTrace),
    /// The facts are all that the rules derive, and no query applies to them.
    Proved,
}

pub(super) struct Derivation<'a> {
    control: &'a Control,
    prepared: Prepared<'a>,
    facts: Facts,
    /// The end of the trace.
    here: FactId,
    descents: usize,
    /// The work at which the present descent ends.
    restart_at: u64,
    /// How often the derivation has started without any facts. If Step cannot find all that follows
    /// a fact, it may come up with nothing new that often before the fact is blocked.
    pub attempts: u32,
    /// Whether Step has found all that follows each fact which it was applied to.
    is_complete: bool,
}

impl<'a> Derivation<'a> {
    pub fn new(rules: &'a Rules, seed: u64, control: &'a Control) -> Result<Self, Stopped> {
        Ok(Derivation {
            control,
            prepared: Prepared::new(rules, seed, control)?,
            facts: Facts::new(1),
            here: EMPTY_TRACE,
            descents: 0,
            restart_at: 0,
            attempts: 1,
            is_complete: true,
        })
    }

    pub fn work(&self) -> u64 {
        self.prepared.work
    }

    /// Goes on until it ends, or its work has reached `limit`. At each fact it draws one of the
    /// active clauses, or Step to look for further ones.
    pub fn run(&mut self, limit: u64) -> Result<Option<End>, Stopped> {
        while self.work() < limit {
            if self.work() >= self.restart_at {
                self.restart();
            }
            let fact = self.facts.get(self.here);
            let choices = fact.active.len() + usize::from(fact.tries > 0);
            if choices == 0 {
                match fact.origin {
                    Some((before, _)) => self.backtrack(before),
                    None if self.is_complete => return Ok(Some(End::Proved)),
                    None => self.forget(),
                }
            } else if let Some(&next) = fact.active.get(self.prepared.random.usize(..choices)) {
                // A known step does not bring the restart closer, or a long way would never end.
                self.prepared.work += 1;
                self.restart_at += 1;
                self.here = next;
            } else if let Some(query) = self.step()?
                && let Some(trace) = self.refute(query)?
            {
                return Ok(Some(End::Refuted(trace)));
            }
        }
        Ok(None)
    }

    fn restart(&mut self) {
        if self.facts.bytes > MAX_BYTES {
            self.forget();
        }
        self.descents += 1;
        self.restart_at = self.work() + DESCENT_UNIT * luby(self.descents) as u64;
        self.here = EMPTY_TRACE;
    }

    fn forget(&mut self) {
        self.attempts += 1;
        (self.facts, self.is_complete) = (Facts::new(self.attempts), true);
    }

    /// Removes the last clause of the trace, and blocks it after the fact before it.
    fn backtrack(&mut self, before: FactId) {
        let blocked = std::mem::replace(&mut self.here, before);
        self.facts
            .get_mut(before)
            .active
            .retain(|&id| id != blocked);
    }

    /// Finds the active clauses, but for those that are covered since they lead to a known fact.
    /// Gives a query that is active, if there is one.
    fn step(&mut self) -> Result<Option<ClauseId>, Stopped> {
        self.control.proceed()?;
        let (id, fact) = (self.here, self.facts.get(self.here));
        let (state, is_too_deep) = (self.facts.slots(id), fact.depth >= MAX_DEPTH);
        let rules = self.prepared.rules.from(fact.predicate);
        let images: Vec<(&Rule, Image)> = rules
            .filter_map(|rule| Some((rule, self.prepared.image(rule, &state)?)))
            .collect();
        let (mut is_complete, mut has_news, mut query) = (true, false, None);
        for (rule, image) in images {
            is_complete &= image.is_complete;
            for set in image.sets {
                match rule.to {
                    None => query = Some(rule.id),
                    Some(_) if is_too_deep => is_complete = false,
                    Some(to) => has_news |= self.facts.add((id, rule.id), to, set, self.attempts),
                }
            }
        }
        let fact = self.facts.get_mut(id);
        if is_complete {
            fact.tries = 0;
        } else if !has_news {
            fact.tries -= 1;
        }
        self.is_complete &= is_complete && query.is_none();
        Ok(query)
    }

    /// Picks a ground instance of each clause of the trace, from the query back to the first.
    fn refute(&mut self, query: ClauseId) -> Result<Option<GroundTrace>, Stopped> {
        let before = |&(id, _): &(FactId, ClauseId)| self.facts.get(id).origin;
        let (mut steps, mut target) = (Vec::new(), Vec::new());
        for (id, clause) in std::iter::successors(Some((self.here, query)), before) {
            self.control.proceed()?;
            let rule = self.prepared.rules.get(clause);
            let Some(instance) = self.prepared.instance(rule, &self.facts.slots(id), &target)
            else {
                return Ok(None);
            };
            target = instance.state;
            steps.push((rule, instance.values));
        }
        Ok(run_forward(steps.into_iter().rev()))
    }

    /// The known facts. After [`End::Proved`] they are a model.
    pub fn model(&self) -> Model {
        let mut definitions = self
            .facts
            .formulas(|predicate| self.prepared.live_parameters(predicate));
        for unreached in self.prepared.rules.all().iter().filter_map(|rule| rule.to) {
            definitions.entry(unreached).or_insert(false.into());
        }
        Model { definitions }
    }
}

/// Gives the parameters that are not live their values too. `None` if one is a quotient by zero.
fn run_forward<'a>(
    steps: impl Iterator<Item = (&'a Rule, Vec<(Var, Value)>)>,
) -> Option<GroundTrace> {
    let (mut links, mut state) = (Vec::new(), Vec::new());
    for (rule, values) in steps {
        let known: FxHashMap<Var, Value> = values.into_iter().collect();
        let local = |var: &Var| {
            known
                .get(var)
                .map_or(unconstrained(*var), |value| value.clone().into())
        };
        let mut values: Vec<Term> = state;
        values.extend(rule.locals.iter().map(local));
        state = rule.instantiate(&rule.head, &values);
        if state.iter().any(|argument| argument.as_value().is_none()) {
            return None;
        }
        links.push(Link {
            clause: LinkClause::Rule(rule.id),
            values,
        });
    }
    Some(GroundTrace(links))
}
