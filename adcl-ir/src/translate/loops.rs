//! Loops. One whose end is known in advance and near is unrolled. Any other becomes a region.
//!
//! # Why no run is lost
//!
//! An unrolled iteration is ordinary code. Unrolling ends only if no edge repeats the loop, or if
//! the runs that do so reach a site of the kind `Bound`. The rules for how far to unroll only
//! choose between this and a region, so a wrong guess costs time and nothing else.
//!
//! A region is an induction. Its template covers the entry. The body is then run from the
//! template's state, and the result is kept only if the template also covers each edge that repeats
//! the loop. So it covers the state at the head after any number of iterations, and all that the
//! body has learned from it is true.
//!
//! What is learned in a pass that is given up may be false, since its state was too narrow. Nothing
//! of it is used again. The pass ran below a node of its own, to which no later path leads. Its
//! transitions, sites and waiting edges are dropped, and its atoms are no longer shared. Only the
//! template is kept, which is a guess until a later pass has checked it. So is a template
//! from an earlier entry into the same loop.
//!
//! If no pass is stable, the runs that enter the loop reach a gap, which rules out a proof.

use super::flow::{Flow, unless_ended};
use super::frame::Body;
use super::machine::Machine;
use crate::llvm::Loop;
use crate::logic::{AtomId, Linear, Range, Target};
use crate::memory::{Edge, Round, Symbolic, Template};
use crate::precision::Precision;
use crate::site::{CallStack, SiteKind};

/// The most iterations, and the most instructions, of a loop that is unrolled because its count is
/// known.
pub(super) const MAX_KNOWN_ITERATIONS: u32 = 16;
const MAX_UNROLLED_STEPS: u64 = 20_000;
/// A loop gets this many instead, as long as all its branches are decided.
const MAX_CONCRETE_ITERATIONS: u32 = 64;
/// Where all loops are unrolled, those with a known count get this many iterations beyond the bound.
const MAX_FREE_ITERATIONS: u32 = 300;
/// Widening ends long before this, unless the shape of the memory keeps changing.
const MAX_PASSES: u32 = 30;

/// A loop, and the one edge by which it is entered.
struct Visit<'f> {
    body: Body<'f>,
    cycle: &'f Loop,
    entry: Edge,
    round: Round,
    stack: CallStack,
}

/// How much of a loop was unrolled.
enum Unrolled {
    Wholly,
    /// Its first iterations, which end in this edge.
    UpTo(Edge),
    Not,
}

impl Machine<'_> {
    pub(super) fn run_loop(&mut self, body: Body, cycle: &Loop, values: Vec<Symbolic>) -> Flow<()> {
        let header = cycle.blocks[0];
        let frame = self.frame_mut();
        frame.location = body.function.blocks[cycle.entry]
            .instructions
            .last()
            .and_then(|jump| jump.location)
            .or(frame.location);
        let mut visit = Visit {
            body,
            cycle,
            entry: self.store.leave(values),
            round: self.round(1),
            stack: self.call_stack(),
        };
        let (context, fixed) = (self.frame().context, self.frame().static_context);
        let (context, fixed) = (
            self.context(context, (header, usize::MAX)),
            self.context(fixed, (header, usize::MAX)),
        );
        let mut template = self.templates.remove(&context).unwrap_or_default();
        template.forget_values(&self.store);
        if !self.long_loops.contains(&fixed) {
            let outer = self.frame().context;
            let unrolled = self.unroll(&visit, &mut template);
            self.frame_mut().context = outer;
            match unrolled? {
                Unrolled::Wholly => return Ok(()),
                Unrolled::UpTo(entry) => (visit.entry, visit.round) = (entry, self.round(1)),
                Unrolled::Not => drop(self.long_loops.insert(fixed)),
            }
        }
        let done = self.find_fixpoint(&visit, &mut template);
        self.templates.insert(context, template);
        done
    }

    /// Runs the body once from the current path, and gives the edges that repeat the loop.
    fn iterate(&mut self, visit: &Visit, values: Vec<Symbolic>) -> Flow<Vec<Edge>> {
        let (header, others) = (visit.cycle.blocks[0], &visit.cycle.blocks[1..]);
        unless_ended(self.run_block(visit.body, header, values, true))?;
        self.run_blocks(visit.body, others, true)?;
        let edges = std::mem::take(&mut self.frame_mut().pending[header]);
        Ok(self.merged_by_region(edges))
    }

    /// What turns out to be in vain is rolled back.
    fn unroll(&mut self, visit: &Visit, template: &mut Template) -> Flow<Unrolled> {
        let (mut checkpoint, mut kept) = (self.checkpoint(), Unrolled::Not);
        let (start, outer) = (self.steps, self.frame().context);
        let mut values = self.store.resume(visit.entry.clone());
        // What the iterations assume must stay off the entry's node, in case they are given up.
        self.store.logic.step();
        let region = self.store.logic.region_of(visit.entry.node);
        let mut open_count = 0;
        for count in 1.. {
            // Each iteration allocates objects of its own.
            self.frame_mut().context =
                self.context(outer, (visit.cycle.blocks[0], usize::MAX - count as usize));
            let before = (values.clone(), self.store.memory.clone(), self.round(1));
            self.frame_mut().decided.clear();
            let mut edges = self.iterate(visit, values)?;
            edges
                .iter_mut()
                .for_each(|edge| self.store.collect_garbage(edge, &before.1, before.2));
            // An iteration that changes nothing leads to no run that is not covered already: the
            // next one would start from the same expressions, under more conditions. A value that
            // the body chooses freely is free in this iteration too.
            edges.retain(|edge| edge.values != before.0 || edge.memory != before.1);
            if edges.is_empty() {
                break;
            }
            let leaves = |&block: &usize| {
                let mut next = visit.body.function.blocks[block].successors().into_iter();
                visit.cycle.members.contains(&block)
                    && next.any(|next| {
                        !visit.cycle.members.contains(&next) && visit.body.flow.can_return[next]
                    })
            };
            // A constant that is squared in each round, as in `pow`, overflows in a few.
            let is_squaring = Self::has_constant_that(
                |old, new| old > 1 && old.checked_mul(old) == Some(new),
                &before.0,
                &edges,
            );
            let is_known = self.frame().decided.iter().any(leaves) || is_squaring;
            open_count += u32::from(!is_known || count > MAX_FREE_ITERATIONS);
            let has_inner_loop = edges
                .iter()
                .any(|edge| self.store.logic.region_of(edge.node) != region);
            let is_concrete = matches!(&edges[..], [only] if !has_inner_loop && self.store.logic.has_all_runs(only.node, visit.entry.node));
            let most = if is_concrete {
                MAX_CONCRETE_ITERATIONS
            } else {
                MAX_KNOWN_ITERATIONS
            };
            let is_long = count > most
                || self.steps - start > MAX_UNROLLED_STEPS
                || (has_inner_loop && count > 3);
            // A weight that is divided in each round soon stays 0, and the loop is simpler from then on.
            let settles =
                !is_known && Self::has_constant_that(|old, new| new <= old / 2, &before.0, &edges);
            match self.store.precision {
                Precision::Unrolled(bound) if open_count > bound => {
                    self.join(edges)?;
                    self.reach_site(SiteKind::Bound);
                    break;
                }
                Precision::Unrolled(_) => {}
                _ if settles && count <= MAX_CONCRETE_ITERATIONS && !has_inner_loop => {}
                _ if is_long || !is_known => {
                    if count == 1 && !self.store.has_heap_objects_since(visit.round) {
                        template.absorb(
                            &mut self.store,
                            &[std::slice::from_ref(&visit.entry), &edges].concat(),
                            visit.round,
                        );
                    }
                    self.roll_back(&checkpoint);
                    return Ok(kept);
                }
                _ => {}
            }
            values = self.join(edges)?;
            self.trace
                .iterations
                .push((visit.stack.clone(), self.store.logic.node()));
            if settles {
                let edge = self.store.leave(values);
                values = self.store.resume(edge.clone());
                (checkpoint, kept) = (self.checkpoint(), Unrolled::UpTo(edge));
                self.store.logic.step();
            }
        }
        Ok(Unrolled::Wholly)
    }

    /// Whether a variable is a positive constant before an iteration, and a related one after it.
    fn has_constant_that(
        relation: fn(u64, u64) -> bool,
        before: &[Symbolic],
        edges: &[Edge],
    ) -> bool {
        let constant = |value: &Symbolic| match value {
            Symbolic::Int(integer) if integer.width > 8 => integer.value.as_u64(),
            _ => None,
        };
        let is_related = |(old, new)| {
            constant(old)
                .zip(constant(new))
                .is_some_and(|(old, new)| old > 0 && relation(old, new))
        };
        matches!(edges, [only] if before.iter().zip(&only.values).any(is_related))
    }

    fn find_fixpoint(&mut self, visit: &Visit, template: &mut Template) -> Flow<()> {
        let phis = &visit.body.function.blocks[visit.cycle.blocks[0]].phis;
        let names: Vec<_> = phis.iter().map(|phi| self.name_of(phi.result)).collect();
        template.absorb(
            &mut self.store,
            std::slice::from_ref(&visit.entry),
            visit.round,
        );
        for pass in 0..MAX_PASSES {
            let checkpoint = self.checkpoint();
            let region =
                self.graph
                    .start_region(&mut self.store.logic, "loop".into(), &[visit.entry.node]);
            let (values, mut parameters) =
                template.instantiate(&mut self.store, &visit.entry, &names);
            let edges = [vec![visit.entry.clone()], self.iterate(visit, values)?].concat();
            let round = Round {
                pass: self.round(1).pass,
                ..visit.round
            };
            let Some(mut arguments) = template.absorb(&mut self.store, &edges, round) else {
                self.roll_back(&checkpoint);
                continue;
            };
            tracing::debug!(passes = pass + 1, parameters = parameters.len(), "a loop");
            debug_assert_eq!(arguments[0].len(), parameters.len());
            self.narrow(&parameters, &edges, &arguments);
            if self.store.precision == Precision::Replayable {
                self.count_iterations(&mut parameters, &mut arguments);
            }
            self.graph.set_parameters(region, parameters);
            for (edge, arguments) in edges.iter().zip(arguments) {
                self.graph.add_transition(
                    &self.store.logic,
                    edge.node,
                    Target::Region(region, arguments),
                );
            }
            self.trace.loops.insert(region, visit.stack.clone());
            return Ok(());
        }
        self.store.resume(visit.entry.clone());
        self.gap("a loop whose memory keeps changing its shape".into());
        Ok(())
    }

    /// Takes back what widening added in vain: a parameter has only the values that it is given.
    ///
    /// The ranges of the arguments were found under the wide ranges, which the fixpoint has shown
    /// to hold. So they hold too, and what was simplified with the wide ones stays right.
    fn narrow(&mut self, parameters: &[AtomId], edges: &[Edge], arguments: &[Vec<Linear>]) {
        let logic = &mut self.store.logic;
        let mut hulls: Vec<Option<Range>> = vec![None; parameters.len()];
        for (edge, arguments) in edges.iter().zip(arguments) {
            logic.go_to(edge.node);
            for (hull, argument) in hulls.iter_mut().zip(arguments) {
                let range = logic.range(argument);
                *hull = Some(
                    hull.as_ref()
                        .map_or(range.clone(), |hull| hull.hull(&range)),
                );
            }
        }
        for (&parameter, hull) in parameters.iter().zip(hulls) {
            hull.into_iter()
                .for_each(|hull| logic.narrow(parameter, hull));
        }
    }

    /// Adds a parameter that lets the loop iterate only as often as a replay can afford.
    fn count_iterations(&mut self, parameters: &mut Vec<AtomId>, arguments: &mut [Vec<Linear>]) {
        let counter = self.store.logic.variable(Range::new(0, 1 << 30));
        self.graph.keep_alive(counter);
        parameters.push(counter);
        for (position, row) in arguments.iter_mut().enumerate() {
            row.push(if position == 0 {
                Linear::of(0)
            } else {
                &Linear::from(counter) + 1
            });
        }
    }
}
