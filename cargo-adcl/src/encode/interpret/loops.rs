//! Loops. A short one is unrolled; any other gets a region, and so a predicate, at its head.

use adcl_source::{Expr, ExprKind, LabelId, Pattern, PatternKind};

use super::flow::{Destination, Exit};
use super::iterator::{FINISHED, SKIPPED, YIELDED};
use super::unroll::{Test, Unrolled};
use super::{Flow, Interpreter, Stop};
use crate::encode::Precision;
use crate::encode::logic::{Checkpoint, Range};
use crate::encode::value::{Entering, Place, State, Template, Value};

/// A loop's state settles within a few rounds, unless its shape grows, as a linked list's does.
const MOST_ROUNDS: u32 = 60;

/// Each round of a loop repeats all rounds of those inside it. After this many steps, loops take
/// as few rounds as they can.
pub const LEISURELY_STEPS: u64 = 60_000;

/// One iteration, from the loop's head to its jumps and its end.
pub type Iteration<'a, 'p> = &'a dyn Fn(&mut Interpreter<'p>) -> Flow<Value>;

/// What evaluation appends to, and a discarded round takes back.
pub struct Mark {
    graph: Checkpoint,
    jumps: usize,
    reads: usize,
    events: usize,
}

impl<'p> Interpreter<'p> {
    pub(super) fn any_loop(&mut self, expr: &'p Expr) -> Flow<Value> {
        match &expr.kind {
            ExprKind::While {
                label,
                condition,
                body,
            } => self.repeat(expr, *label, &|this| {
                let branches = this.condition(condition)?;
                this.jump_from(branches.no, Destination::Done(*label));
                this.resume(branches.yes)?;
                this.eval(body)
            }),
            ExprKind::For {
                label,
                pattern,
                iterable,
                body,
            } => {
                let iterator = self.iterator(iterable, pattern)?;
                self.repeat(expr, *label, &|this| {
                    let item = this.advance(&iterator, *label)?;
                    this.bind_value(pattern, item)?;
                    this.eval(body)
                })
            }
            ExprKind::Loop { label, body } => self.repeat(expr, *label, &|this| this.eval(body)),
            _ => self.eval(expr),
        }
    }

    fn iterator(&mut self, iterable: &'p Expr, pattern: &Pattern) -> Flow<Place> {
        let iterable = self.eval(iterable)?;
        let iterator = self.iterate(iterable)?;
        let is_range = self
            .model_name(&iterator)
            .is_some_and(|name| name.starts_with("Range"));
        let name = match &pattern.kind {
            PatternKind::Binding(binding, _) if is_range => binding.name.as_str(),
            _ => "iter",
        };
        self.names.insert(self.next_slot(), name.to_owned());
        Ok(self.temporary(iterator))
    }

    /// The iterator's next item. An adaptor that skips one continues this loop, and does not run
    /// a loop of its own.
    fn advance(&mut self, iterator: &Place, label: LabelId) -> Flow<Value> {
        let step = self.next_step(iterator)?;
        let Value::Enum(step) = step.on(&self.state.path) else {
            self.lose("this iterator");
            let is_done = self.symbols.boolean("done", &self.state.path);
            self.jump_from(
                Vec::from_iter(self.under(&is_done)),
                Destination::Done(label),
            );
            return self.assume(&!is_done).map(|()| Value::unknown());
        };
        for (variant, destination) in [
            (FINISHED, Destination::Done(label)),
            (SKIPPED, Destination::Continue(label)),
        ] {
            self.jump_from(Vec::from_iter(self.under(&step.is(variant))), destination);
            self.assume(&!step.is(variant))?;
        }
        step.fields(YIELDED)
            .and_then(<[_]>::first)
            .cloned()
            .ok_or(Stop::Diverged)
    }

    fn repeat(&mut self, expr: &Expr, label: LabelId, iteration: Iteration<'_, 'p>) -> Flow<Value> {
        let calls = self
            .callers
            .iter()
            .chain([&self.frame])
            .map(|frame| frame.call)
            .collect();
        let key = (std::ptr::from_ref(expr), calls);
        let (entry, mark) = (self.state.clone(), self.mark());
        let test = if matches!(expr.kind, ExprKind::Loop { .. }) {
            Test::InBody
        } else {
            Test::AtHead
        };
        let unrolled = match self.folded.contains(&key) {
            true => Unrolled::Nothing,
            false => self.unroll(label, test, iteration)?,
        };
        if unrolled == Unrolled::Nothing {
            self.folded.insert(key);
            self.roll_back(&mark);
            self.state = entry;
        }
        if unrolled != Unrolled::All {
            self.fold(
                format!("loop at line {}", self.span.start.line),
                label,
                iteration,
            )?;
        }
        let mut exits = self.arrivals(mark.jumps, Destination::Done(label));
        exits.extend(self.arrivals(mark.jumps, Destination::Break(label)));
        self.join(exits)
    }

    /// Ends the runs that are too long to replay, if the precision leaves those out.
    fn count_iteration(&mut self) -> Flow<()> {
        let Some(counter) = self.iterations.clone() else {
            return Ok(());
        };
        let before = self.load(&counter).and_then(|count| self.integer(count))?;
        let count = before.plus(&before.like(1));
        let is_allowed = self.lies_in(&count, &Range::new(0, Precision::MOST_ITERATIONS));
        self.assume(&is_allowed)?;
        self.store(&counter, count.on(&self.state.path).into());
        Ok(())
    }

    /// Runs one iteration, and gives the states that go on to the next.
    pub(super) fn round(
        &mut self,
        label: LabelId,
        iteration: Iteration<'_, 'p>,
    ) -> Flow<Vec<State>> {
        let (since, first) = (self.jumps.len(), self.next_slot());
        self.open_loops += 1;
        let end = self.attempt(|this| this.count_iteration().and_then(|()| iteration(this)));
        self.open_loops -= 1;
        let end = end?;
        let again = self
            .arrivals(since, Destination::Continue(label))
            .into_iter()
            .chain(end);
        let released = |Exit { mut state, .. }| {
            state.release(first);
            state
        };
        Ok(again.map(released).collect())
    }

    /// Finds a state for the loop's head that stands for all iterations, and adds the transitions
    /// into it. The jumps out of the loop are those of the last round.
    pub(super) fn fold(
        &mut self,
        place: String,
        label: LabelId,
        iteration: Iteration<'_, 'p>,
    ) -> Flow<()> {
        self.state.abbreviate(&mut self.symbols, &self.names);
        let entry = self.state.clone();
        let region = self.symbols.graph.region(
            place.replace(" at line", "").replace(' ', "_"),
            &[entry.path.region()],
        );
        self.loops.insert(region, place);
        let is_hasty = self.steps > LEISURELY_STEPS;
        let mut head = Template::new(
            &mut self.symbols,
            region,
            &entry,
            if is_hasty {
                Entering::Hastily
            } else {
                Entering::Repeatedly
            },
        );
        let mut is_narrowed = is_hasty;
        for _ in 0..MOST_ROUNDS {
            let mark = self.mark();
            self.state = head.state.clone();
            let again = self
                .round(label, iteration)
                .inspect_err(|_| self.roll_back(&mark))?;
            let mut changed = false;
            for state in &again {
                changed |= head.absorb(&mut self.symbols, &self.names, state);
            }
            if !changed {
                for state in [&entry].into_iter().chain(&again) {
                    head.enter(&mut self.symbols, state);
                }
                if std::mem::replace(&mut is_narrowed, true) || !head.narrow(&mut self.symbols) {
                    return Ok(());
                }
            }
            self.roll_back(&mark);
        }
        self.exhausted("a loop that builds an ever larger value")
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            graph: self.symbols.graph.checkpoint(),
            jumps: self.jumps.len(),
            reads: self.symbols.reads.len(),
            events: self.events.len(),
        }
    }

    pub(super) fn roll_back(&mut self, mark: &Mark) {
        self.symbols.graph.roll_back(mark.graph);
        self.jumps.truncate(mark.jumps);
        self.symbols.reads.truncate(mark.reads);
        self.events.truncate(mark.events);
    }
}
