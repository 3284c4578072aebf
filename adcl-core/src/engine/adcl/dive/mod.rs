//! A descent on concrete states, which never backtracks.
//!
//! Some loops have no closed form, or a period of hundreds of iterations. A symbolic trace through
//! them gets ever harder for Z3. A dive takes only ground instances of clauses, with inputs at their
//! extremes, so a step costs microseconds. Whatever it does twice in a row it accelerates, and it
//! takes each learned clause as far as it goes.

mod choose;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use choose::{Choice, Chooser};

use crate::acceleration::Accelerator;
use crate::algebra::{Cube, Literal, Poly};
use crate::control::Stopped;
use crate::engine::ground::GroundTrace;
use crate::engine::{Task, is_huge};
use crate::implicant::Implicant;
use crate::problem::Predicate;
use crate::term::{Int, Var};
use crate::transition::{Rule, Transition, chain};

const MAX_PERIOD: usize = 512;

/// A shorter suffix often occurs twice by chance, so it must occur three times.
const SHORTEST_SQUARE: usize = 8;

/// How far back the dive looks for an implicant to take again, or for the state that it is in.
const MEMORY: usize = 64;

/// How many of the latest implicants are tried before Z3 is asked for one.
const RECENT_IMPLICANTS: usize = 4;

/// What accelerating a loop costs, in steps.
const ACCELERATION_COST: usize = 40;

/// A transition, and the choices that were made in taking it.
type Letter = (*const Transition, Vec<(Var, Int)>);

/// A learned clause, and how many steps of the problem one iteration stands for.
struct Shortcut {
    transition: Arc<Transition>,
    span: Int,
}

struct Taken {
    transition: Arc<Transition>,
    start: Vec<Int>,
    choice: Choice,
    span: Int,
}

pub(super) struct Dive<'a> {
    task: &'a Task,
    chooser: Chooser,
    accelerator: Accelerator,
    /// The clauses, in the order in which they are tried.
    order: Vec<usize>,
    taken: Vec<Taken>,
    /// For each element of `taken`, a number that is the same for the same letter.
    word: Vec<usize>,
    letters: FxHashMap<Letter, usize>,
    /// How often each loop has been seen to repeat.
    seen: FxHashMap<Vec<usize>, usize>,
    shortcuts: Vec<Shortcut>,
    state: Vec<Int>,
    /// Whether the dive has entered a loop that it would never leave.
    is_endless: bool,
}

impl<'a> Dive<'a> {
    /// `upward` is the chance that an input takes its greatest value, and not its least.
    pub fn new(task: &'a Task, order: Vec<usize>, upward: f64, seed: u32) -> Self {
        Dive {
            task,
            chooser: Chooser::new(&task.control, upward, seed),
            accelerator: Accelerator::new(&task.control),
            order,
            taken: Vec::new(),
            word: Vec::new(),
            letters: FxHashMap::default(),
            seen: FxHashMap::default(),
            shortcuts: Vec::new(),
            state: Vec::new(),
            is_endless: false,
        }
    }

    /// A refutation, if the dive meets one before it has spent about `budget` steps.
    pub fn run(mut self, budget: usize) -> Result<Option<GroundTrace>, Stopped> {
        while self.chooser.spent < budget {
            self.task.control.proceed()?;
            self.task.control.count("adcl dive steps", 1);
            if !(self.query()? || self.jump()? || self.repeat()? || self.rule()?) || self.is_stuck()
            {
                break;
            }
            if self.predicate().is_none() {
                return Ok(Some(self.into_ground_trace()));
            }
            self.accelerate()?;
        }
        Ok(None)
    }

    fn into_ground_trace(self) -> GroundTrace {
        let mut trace = GroundTrace(Vec::new());
        for taken in self.taken {
            let values = [taken.start, taken.choice.locals].concat();
            trace.push(&taken.transition, values, &self.task.rules);
        }
        trace
    }

    fn predicate(&self) -> Option<Predicate> {
        self.taken.last().and_then(|taken| taken.transition.to)
    }

    fn is_stuck(&self) -> bool {
        let mut recent = self.taken.iter().rev().take(MEMORY);
        self.is_endless
            || self.state.iter().any(is_huge)
            || self.predicate().is_some()
                && recent.any(|taken| {
                    taken.transition.from == self.predicate() && taken.start == self.state
                })
    }

    /// The wanted clauses that can follow, in the order in which they are tried.
    fn clauses(&self, wanted: fn(&&Rule) -> bool) -> Vec<&'a Rule> {
        let rules = self.task.rules.from(self.predicate());
        let mut rules: Vec<&Rule> = rules.filter(wanted).collect();
        rules.sort_by_key(|rule| self.order[rule.id.index()]);
        rules
    }

    fn query(&mut self) -> Result<bool, Stopped> {
        self.take_any(&self.clauses(|rule| rule.to.is_none()))
    }

    fn rule(&mut self) -> Result<bool, Stopped> {
        self.take_any(&self.clauses(|rule| rule.to.is_some()))
    }

    /// Takes an implicant again that the dive has just taken.
    fn repeat(&mut self) -> Result<bool, Stopped> {
        let here = self.predicate();
        let mut recent: Vec<Arc<Transition>> = Vec::new();
        for Taken { transition, .. } in self.taken.iter().rev().take(MEMORY) {
            let is_new = !recent.iter().any(|other| Arc::ptr_eq(other, transition));
            if transition.from == here && transition.counter().is_none() && is_new {
                recent.push(Arc::clone(transition));
            }
        }
        for transition in recent.iter().take(RECENT_IMPLICANTS) {
            if self.take(transition)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes an active implicant of the first of the clauses that has one.
    fn take_any(&mut self, clauses: &[&Rule]) -> Result<bool, Stopped> {
        for rule in clauses {
            let Some(Implicant {
                transition,
                formula,
                ..
            }) = self.chooser.implicant(rule, &self.state)?
            else {
                continue;
            };
            let edge = self.task.clause_db.implicant(rule.id, transition, &formula);
            if self.take(&edge.transition)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn take(&mut self, transition: &Arc<Transition>) -> Result<bool, Stopped> {
        let choice = self.chooser.locals(transition, &self.state)?;
        Ok(choice
            .map(|choice| self.push(transition, choice, Int::ONE))
            .is_some())
    }

    /// Takes the learned clause that goes furthest, but stops where a query becomes active.
    fn jump(&mut self) -> Result<bool, Stopped> {
        let here = self.predicate();
        let mut best: Option<(Int, Choice, &Shortcut)> = None;
        for shortcut in self
            .shortcuts
            .iter()
            .filter(|shortcut| shortcut.transition.from == here)
        {
            let Some(choice) = self.chooser.locals(&shortcut.transition, &self.state)? else {
                continue;
            };
            let span = &shortcut.span * &choice.count;
            if choice.count > Int::ONE && best.as_ref().is_none_or(|(longest, ..)| span > *longest)
            {
                best = Some((span, choice, shortcut));
            }
        }
        let Some((span, furthest, shortcut)) = best else {
            return Ok(false);
        };
        let transition = Arc::clone(&shortcut.transition);
        let queries = self.clauses(|rule| rule.to.is_none());
        let reaching =
            self.chooser
                .reaching(&transition, &self.state, &queries, self.task.rules.fresh())?;
        self.is_endless = reaching.is_none() && furthest.is_endless();
        let choice = reaching.unwrap_or(furthest);
        self.push(&transition, choice, span);
        Ok(true)
    }

    fn push(&mut self, transition: &Arc<Transition>, choice: Choice, span: Int) {
        let value = |var: Var| {
            self.state
                .iter()
                .chain(&choice.locals)
                .nth(var.index())
                .cloned()
                .unwrap_or_default()
        };
        let next = transition
            .update
            .iter()
            .map(|poly| poly.integer_value(value))
            .collect();
        let start = std::mem::replace(&mut self.state, next);
        let known = self.letters.len();
        self.word.push(
            *self
                .letters
                .entry((Arc::as_ptr(transition), choice.free.clone()))
                .or_insert(known),
        );
        self.taken.push(Taken {
            transition: Arc::clone(transition),
            start,
            choice,
            span,
        });
    }

    /// Learns a clause for the shortest suffix that repeats.
    fn accelerate(&mut self) -> Result<(), Stopped> {
        let Some(period) = period(&self.word) else {
            return Ok(());
        };
        let start = self.word.len() - period;
        // A loop that keeps repeating has no clause yet that fits its states. It is tried ever less often.
        let seen = self.seen.entry(self.word[start..].to_vec()).or_default();
        *seen += 1;
        if !seen.is_power_of_two() || seen.ilog2() % 2 == 1 {
            return Ok(());
        }
        self.chooser.spent += ACCELERATION_COST;

        let body = &self.taken[start..];
        let as_taken = |taken: &Taken| {
            let equations = taken
                .choice
                .free
                .iter()
                .map(|(var, value)| Poly::from(*var) - &Poly::constant(value.clone()));
            chain(
                std::slice::from_ref(&taken.transition),
                &equations.map(Literal::Zero).collect(),
            )
            .map(Arc::new)
        };
        let parts: Option<Vec<_>> = body.iter().map(as_taken).collect();
        let Some(resolvent) = parts.and_then(|parts| chain(&parts, &Cube::default())) else {
            return Ok(());
        };
        if let Some(transition) = self
            .accelerator
            .general(&Arc::new(resolvent), &body[0].start)?
        {
            let span = body.iter().map(|taken| &taken.span).sum();
            self.shortcuts.push(Shortcut {
                transition: Arc::new(transition),
                span,
            });
        }
        Ok(())
    }
}

/// The length of the shortest suffix that the word ends in repeatedly.
fn period(word: &[usize]) -> Option<usize> {
    let repeats = |&period: &usize| {
        let copies = if period < SHORTEST_SQUARE { 3 } else { 2 };
        let pairs = word.iter().rev().zip(word.iter().rev().skip(period));
        pairs
            .take(period * (copies - 1))
            .take_while(|(a, b)| a == b)
            .count()
            == period * (copies - 1)
    };
    (1..=MAX_PERIOD.min(word.len())).find(repeats)
}
