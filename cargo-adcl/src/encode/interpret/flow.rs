//! Branches, jumps and panics, and the merging of the states that meet after them.

use adcl_core::Term;
use adcl_source::{BinaryOp, Expr, ExprKind, LabelId, UnaryOp};

use super::{Flow, Interpreter, Stop};
use crate::encode::logic::Target;
use crate::encode::value::{Entering, State, Template, Value};
use crate::encode::{Action, Event, PanicSite};

/// A state that leaves an expression, with the expression's value.
pub struct Exit {
    pub state: State,
    pub value: Value,
}

pub struct Jump {
    to: Destination,
    exit: Exit,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    Break(LabelId),
    Continue(LabelId),
    /// Out of a loop, because its condition is false or its iterator is done.
    Done(LabelId),
    Return,
}

/// The states in which a condition holds, and those in which it does not.
#[derive(Default)]
pub struct Branches {
    pub yes: Vec<State>,
    pub no: Vec<State>,
}

impl<'p> Interpreter<'p> {
    pub(super) fn exit(&self, value: Value) -> Exit {
        Exit {
            state: self.state.clone(),
            value,
        }
    }

    /// Runs `body`, and gives its exit if it has one.
    pub(super) fn attempt(
        &mut self,
        body: impl FnOnce(&mut Self) -> Flow<Value>,
    ) -> Flow<Option<Exit>> {
        match body(self) {
            Ok(value) => Ok(Some(self.exit(value))),
            Err(Stop::Diverged) => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    /// Runs `body` from where the states meet.
    pub(super) fn attempt_from(
        &mut self,
        states: Vec<State>,
        body: impl FnOnce(&mut Self) -> Flow<Value>,
    ) -> Flow<Option<Exit>> {
        self.attempt(|this| this.resume(states).and_then(|()| body(this)))
    }

    pub(super) fn jump<T>(&mut self, to: Destination, value: Value) -> Flow<T> {
        let exit = self.exit(value);
        self.jumps.push(Jump { to, exit });
        Err(Stop::Diverged)
    }

    pub(super) fn jump_from(&mut self, states: Vec<State>, to: Destination) {
        let exits = states.into_iter().map(|state| Exit {
            state,
            value: Value::unit(),
        });
        self.jumps.extend(exits.map(|exit| Jump { to, exit }));
    }

    /// Takes the jumps to a destination that were made after the first `since`.
    pub(super) fn arrivals(&mut self, since: usize, at: Destination) -> Vec<Exit> {
        self.jumps
            .extract_if(since.., |jump| jump.to == at)
            .map(|jump| jump.exit)
            .collect()
    }

    pub(super) fn has_arrivals(&self, since: usize, at: Destination) -> bool {
        self.jumps[since..].iter().any(|jump| jump.to == at)
    }

    /// Runs `body`, and goes on from its end and from its jumps to a destination.
    pub(super) fn catching(
        &mut self,
        destination: Destination,
        body: impl FnOnce(&mut Self) -> Flow<Value>,
    ) -> Flow<Value> {
        let since = self.jumps.len();
        let end = body(self);
        let mut exits = self.arrivals(since, destination);
        match end {
            Ok(value) if !exits.is_empty() => exits.push(self.exit(value)),
            Err(Stop::Diverged) => {}
            _ => return end,
        }
        self.join(exits)
    }

    /// Goes on from where the exits meet, with their merged value.
    pub(super) fn join(&mut self, exits: impl IntoIterator<Item = Exit>) -> Flow<Value> {
        let slot = self.allocate();
        let states = exits.into_iter().map(|Exit { mut state, value }| {
            state.slots.insert(slot, value);
            state
        });
        self.resume(states.collect())?;
        self.state.slots.remove(&slot).ok_or(Stop::Diverged)
    }

    /// Goes on from where the states meet. A clause has one body, so states from different
    /// regions meet in a new one.
    pub(super) fn resume(&mut self, states: Vec<State>) -> Flow<()> {
        let mut states = merged_by_region(states);
        let first = states.pop().ok_or(Stop::Diverged)?;
        if states.is_empty() {
            self.state = first;
            return Ok(());
        }
        let sources: Vec<_> = states
            .iter()
            .chain([&first])
            .map(|state| state.path.region())
            .collect();
        let region = self
            .symbols
            .graph
            .region(format!("join_{}", self.span.start.line), &sources);
        let mut template = Template::new(&mut self.symbols, region, &first, Entering::Once);
        for state in &states {
            template.absorb(&mut self.symbols, &self.names, state);
        }
        for state in states.iter().chain([&first]) {
            template.enter(&mut self.symbols, state);
        }
        self.state = template.state;
        Ok(())
    }

    /// The present state, if the condition can hold in it, with that condition.
    pub(super) fn under(&self, condition: &Term) -> Option<State> {
        let path = self.state.path.clone().and(condition)?;
        Some(State {
            path,
            slots: self.state.slots.clone(),
        })
    }

    pub(super) fn fork(&self, condition: &Term) -> Branches {
        Branches {
            yes: Vec::from_iter(self.under(condition)),
            no: Vec::from_iter(self.under(&!condition)),
        }
    }

    /// Ends the runs in which the condition does not hold.
    pub(super) fn assume(&mut self, condition: &Term) -> Flow<()> {
        self.state.path = self
            .state
            .path
            .clone()
            .and(condition)
            .ok_or(Stop::Diverged)?;
        Ok(())
    }

    /// Panics unless the condition holds.
    pub(super) fn check(&mut self, condition: &Term) -> Flow<()> {
        if let Some(path) = self
            .state
            .path
            .clone()
            .and(&!condition)
            .filter(|_| !self.ignores_panics)
        {
            let frames = self
                .callers
                .iter()
                .chain([&self.frame])
                .filter(|frame| !frame.is_model);
            let calls = frames
                .filter_map(|frame| Some((frame.function?, frame.call)))
                .collect();
            let site = PanicSite {
                span: self.span,
                calls,
                is_in_loop: self.open_loops > 0,
            };
            let number = self
                .panics
                .iter()
                .position(|known| *known == site)
                .unwrap_or_else(|| {
                    self.panics.push(site);
                    self.panics.len() - 1
                });
            self.symbols.graph.transition(&path, Target::Panic(number));
        }
        self.assume(condition)
    }

    pub(super) fn panic<T>(&mut self) -> Flow<T> {
        self.check(&false.into())?;
        Err(Stop::Diverged)
    }

    pub(super) fn record(&mut self, action: Action) {
        let path = &self.state.path;
        self.events.push(Event {
            region: path.region(),
            guard: path.condition(),
            action,
        });
    }

    pub(super) fn branch(
        &mut self,
        branches: Branches,
        then: impl FnOnce(&mut Self) -> Flow<Value>,
        otherwise: impl FnOnce(&mut Self) -> Flow<Value>,
    ) -> Flow<Value> {
        match (branches.yes.is_empty(), branches.no.is_empty()) {
            (false, true) => self.resume(branches.yes).and_then(|()| then(self)),
            (true, _) => self.resume(branches.no).and_then(|()| otherwise(self)),
            (false, false) => {
                let then = self.attempt_from(branches.yes, then)?;
                let otherwise = self.attempt_from(branches.no, otherwise)?;
                self.join(then.into_iter().chain(otherwise))
            }
        }
    }

    /// Evaluates a condition, in which `let` may stand.
    pub(super) fn condition(&mut self, expr: &'p Expr) -> Flow<Branches> {
        let branches = match &expr.kind {
            ExprKind::Binary(BinaryOp::And, left, right) => {
                let Branches { yes, mut no } = self.condition(left)?;
                let second = self.condition_from(yes, right)?;
                no.extend(second.no);
                Ok(Branches {
                    yes: second.yes,
                    no,
                })
            }
            ExprKind::Binary(BinaryOp::Or, left, right) => {
                let Branches { mut yes, no } = self.condition(left)?;
                let second = self.condition_from(no, right)?;
                yes.extend(second.yes);
                Ok(Branches { yes, no: second.no })
            }
            ExprKind::Unary(UnaryOp::Not, operand)
                if matches!(
                    operand.kind,
                    ExprKind::Binary(BinaryOp::And | BinaryOp::Or, ..)
                ) =>
            {
                self.condition(operand)
                    .map(|Branches { yes, no }| Branches { yes: no, no: yes })
            }
            ExprKind::Let(pattern, value) => self
                .scrutinee(pattern, value)
                .and_then(|place| self.matching(pattern, &place)),
            _ => self
                .eval(expr)
                .and_then(|value| self.truth(value))
                .map(|truth| self.fork(&truth)),
        };
        match branches {
            Err(Stop::Diverged) => Ok(Branches::default()),
            other => other,
        }
    }

    pub(super) fn condition_from(&mut self, states: Vec<State>, expr: &'p Expr) -> Flow<Branches> {
        if states.is_empty() {
            return Ok(Branches::default());
        }
        self.resume(states)?;
        self.condition(expr)
    }
}

/// One state for each region. Those that parted last merge first, so that a condition and its
/// negation cancel.
fn merged_by_region(mut states: Vec<State>) -> Vec<State> {
    states.sort_by_key(|state| state.path.region());
    loop {
        let closeness = |at: usize| {
            let (a, b) = (&states[at - 1].path, &states[at].path);
            (a.region() == b.region()).then(|| (a.shared(b), at))
        };
        let Some((_, at)) = (1..states.len()).filter_map(closeness).max() else {
            return states;
        };
        let (second, first) = (states.remove(at), states.remove(at - 1));
        states.insert(at - 1, first.or(second));
    }
}
