//! Runs the blocks of a function in order, and merges the paths that meet.

use std::collections::BTreeMap;
use std::sync::Arc;

use adcl_core::Int;

use super::flow::{Flow, Stop, unless_ended};
use super::frame::{Body, Context, Frame};
use super::machine::Machine;
use crate::library::checks_preconditions;
use crate::llvm::{BlockId, Definition, Local, Operation, Typed};
use crate::logic::{Condition, Linear, Target};
use crate::memory::{Edge, Round, Symbolic, Template};

impl Machine<'_> {
    /// Inlines a function, and gives its result. The path goes on from where it returns.
    pub(super) fn run_function(
        &mut self,
        definition: &Arc<Definition>,
        arguments: Vec<Symbolic>,
    ) -> Flow<Symbolic> {
        self.run_frame(definition, arguments, |_| {})
    }

    pub(super) fn run_frame(
        &mut self,
        definition: &Arc<Definition>,
        mut values: Vec<Symbolic>,
        adjust: impl FnOnce(&mut Frame),
    ) -> Flow<Symbolic> {
        let (function, flow) = definition.body.as_ref().ok_or(Stop::PathEnds)?;
        tracing::trace!(
            function = definition.symbol.full,
            depth = self.frames.len(),
            "call"
        );
        self.functions
            .entry(Arc::as_ptr(definition).addr())
            .or_insert_with(|| definition.clone());
        values.resize(function.local_count, Symbolic::Undefined);
        let caller = self
            .frames
            .last()
            .map(|caller| (caller.context, caller.static_context, caller.position));
        // One call may run several functions, as one through a vtable does.
        let mut context = |outer: Context, position| {
            let call = self.context(outer, position);
            self.context(call, (usize::MAX, Arc::as_ptr(definition).addr()))
        };
        let (context, static_context) = caller
            .map_or_else(Default::default, |(current, fixed, at)| {
                (context(current, at), context(fixed, at))
            });
        let mut frame = Frame {
            definition: definition.clone(),
            effects: self.effects.of(self.store.program, definition),
            values,
            pending: vec![Vec::new(); function.blocks.len()],
            returns: Vec::new(),
            allocas: Vec::new(),
            decided: Vec::new(),
            context,
            static_context,
            position: (0, 0),
            location: None,
            is_in_iteration: false,
            is_in_requires: self
                .frames
                .last()
                .is_some_and(|caller| caller.is_in_requires),
            can_fail_later: self.frames.last().is_some_and(|caller| {
                caller.can_fail_later
                    || caller.effects.can_fail_after(caller.position)
                    || checks_preconditions(&caller.definition, definition)
            }),
            covers_recursion: false,
        };
        adjust(&mut frame);
        frame.pending[0].push(self.store.leave(Vec::new()));
        self.frames.push(frame);
        let ran = self.run_blocks(Body { function, flow }, &flow.order, false);
        let returns = self
            .frames
            .pop()
            .map(|frame| frame.returns)
            .unwrap_or_default();
        ran?;
        Ok(self.join(returns)?.pop().unwrap_or(Symbolic::Undefined))
    }

    /// Runs each block for which edges are waiting, and each loop as a whole.
    pub(super) fn run_blocks(&mut self, body: Body, blocks: &[BlockId], is_loop: bool) -> Flow<()> {
        for &block in blocks {
            let edges = std::mem::take(&mut self.frame_mut().pending[block]);
            let frame = self.frame();
            if edges.is_empty() || !(frame.can_fail_later || frame.effects.can_fail_from(block)) {
                continue;
            }
            let values = self.join(edges)?;
            unless_ended(match &body.flow.loops[block] {
                Some(cycle) => self.run_loop(body, cycle, values),
                None => self.run_block(body, block, values, is_loop),
            })?;
        }
        Ok(())
    }

    pub(super) fn run_block(
        &mut self,
        body: Body,
        block: BlockId,
        phis: Vec<Symbolic>,
        is_loop: bool,
    ) -> Flow<()> {
        let (code, frame) = (&body.function.blocks[block], self.frame_mut());
        frame.is_in_iteration = is_loop || body.flow.interrupts_loop[block];
        code.phis
            .iter()
            .zip(phis)
            .for_each(|(phi, value)| frame.values[phi.result.0 as usize] = value);
        for (position, instruction) in code.instructions.iter().enumerate() {
            self.tick()?;
            let frame = self.frame_mut();
            frame.position = (block, position);
            frame.location = instruction.location.or(frame.location);
            match &instruction.operation {
                Operation::Jump(target) => self.follow(body, *target),
                Operation::Switch(value, cases, default) => {
                    self.branch(body, value, cases, *default)
                }
                Operation::Return(value) => self.leave_function(value.as_ref()),
                _ => {
                    let value = self.execute(body, instruction)?;
                    self.store.settle_escapes();
                    if let Some(result) = instruction.result {
                        self.name_parameter(body, result, &value);
                        self.frame_mut().values[result.0 as usize] = value;
                    }
                }
            }
        }
        Ok(())
    }

    /// The counter inside an iterator has no name, until `for i in` gives it one.
    fn name_parameter(&mut self, body: Body, local: Local, value: &Symbolic) {
        if !self.frame().definition.is_standard
            && body.function.variables.contains_key(&local)
            && let Symbolic::Int(integer) = value
            && let number = self.store.logic.resolve(&integer.value)
            && let Some(atom) = number.atoms().next().filter(|&atom| number == atom.into())
        {
            self.store.logic.give_name(atom, self.name_of(local));
        }
    }

    fn leave_function(&mut self, value: Option<&Typed>) {
        let values = Vec::from_iter(value.map(|value| self.typed(value)));
        self.frame()
            .allocas
            .clone()
            .into_iter()
            .for_each(|id| self.store.reset(id));
        let edge = self.store.leave(values);
        self.frame_mut().returns.push(edge);
    }

    /// Sends the current path to a block.
    fn follow(&mut self, body: Body, target: BlockId) {
        let from = self.frame().position.0;
        let values = body.function.blocks[target].phis.iter().map(|phi| {
            let incoming = phi.incoming.iter().find(|incoming| incoming.1 == from);
            incoming.map_or(Symbolic::Undefined, |incoming| {
                self.operand(&incoming.0, &phi.ty)
            })
        });
        let values = values.collect();
        let edge = self.store.leave(values);
        self.frame_mut().pending[target].push(edge);
    }

    fn branch(&mut self, body: Body, tested: &Typed, cases: &[(Int, BlockId)], default: BlockId) {
        let (value, width) = (self.typed(tested), tested.ty.width().unwrap_or(64));
        let value = self.store.frozen(value, width);
        let is_signed = value.is_signed();
        let (bits, logic) = (self.store.inspect(&value), &mut self.store.logic);
        let number = logic.wrap(&bits, width, is_signed);
        let mut ways: BTreeMap<BlockId, Vec<Condition>> = BTreeMap::new();
        let mut otherwise = Vec::new();
        for (constant, target) in cases {
            let constant = logic.wrap(&Linear::of(constant.clone()), width, is_signed);
            let is_equal = logic.equal(&number, &constant);
            ways.entry(*target).or_default().push(is_equal.yes);
            otherwise.push(is_equal.no);
        }
        ways.entry(default).or_default().push(logic.all(otherwise));
        // Only undefined behaviour leads to an `unreachable`.
        ways.retain(|&target, _| {
            !matches!(
                body.function.blocks[target].instructions[0].operation,
                Operation::Unreachable
            )
        });
        let conditions: Vec<_> = ways
            .values()
            .map(|alternatives| logic.either(alternatives.iter().copied()))
            .collect();
        let possible: Vec<_> = match conditions
            .iter()
            .position(|condition| *condition == Condition::TRUE)
        {
            Some(only) => {
                Vec::from_iter(ways.keys().nth(only).map(|target| (target, logic.node())))
            }
            None => ways
                .keys()
                .zip(logic.split(&conditions))
                .filter_map(|(target, branch)| Some((target, branch?.node)))
                .collect(),
        };
        if let [(&only, _)] = possible[..] {
            let block = self.frame().position.0;
            self.frame_mut().decided.push(block);
            self.store.logic.go_to(possible[0].1);
            return self.follow(body, only);
        }
        let memory = self.store.memory.clone();
        for (&target, node) in possible {
            self.store.logic.go_to(node);
            self.store.memory = memory.clone();
            self.follow(body, target);
        }
    }

    /// Goes on with the runs of all edges, and gives their values. Edges from different regions
    /// start a new one.
    pub(super) fn join(&mut self, edges: Vec<Edge>) -> Flow<Vec<Symbolic>> {
        let mut edges = self.merged_by_region(edges);
        if edges.len() <= 1 {
            return Ok(self.store.resume(edges.pop().ok_or(Stop::PathEnds)?));
        }
        let (mut template, round) = (Template::default(), self.round(edges.len()));
        let arguments = loop {
            self.tick()?;
            if let Some(arguments) = template.absorb(&mut self.store, &edges, round) {
                break arguments;
            }
        };
        let nodes: Vec<_> = edges.iter().map(|edge| edge.node).collect();
        let region = self
            .graph
            .start_region(&mut self.store.logic, "join".into(), &nodes);
        let (values, parameters) = template.instantiate(&mut self.store, &edges[0], &[]);
        debug_assert_eq!(arguments[0].len(), parameters.len());
        self.graph.set_parameters(region, parameters);
        for (node, arguments) in nodes.into_iter().zip(arguments) {
            self.graph
                .add_transition(&self.store.logic, node, Target::Region(region, arguments));
        }
        Ok(values)
    }

    pub(super) fn merged_by_region(&mut self, mut edges: Vec<Edge>) -> Vec<Edge> {
        if edges.len() > 1 {
            let mut groups: BTreeMap<_, Vec<Edge>> = BTreeMap::new();
            edges.drain(..).for_each(|edge| {
                groups
                    .entry(self.store.logic.region_of(edge.node))
                    .or_default()
                    .push(edge)
            });
            edges.extend(
                groups
                    .into_values()
                    .map(|group| self.store.merge_edges(group)),
            );
        }
        edges
    }

    pub(super) fn round(&mut self, entries: usize) -> Round {
        self.passes += 1;
        Round {
            first_atom: self.store.logic.next_atom(),
            first_object: self.store.next_object(),
            pass: self.passes,
            entries,
        }
    }

    /// Runs something under each of some conditions, of which exactly one holds, and joins the paths.
    pub(super) fn fork(
        &mut self,
        conditions: &[Condition],
        mut run: impl FnMut(&mut Self, usize) -> Flow<Symbolic>,
    ) -> Flow<Symbolic> {
        if let Some(only) = conditions
            .iter()
            .position(|condition| *condition == Condition::TRUE)
        {
            return run(self, only);
        }
        self.store.settle_escapes();
        let (memory, mut edges) = (self.store.memory.clone(), Vec::new());
        for (position, branch) in self.store.logic.split(conditions).into_iter().enumerate() {
            let Some(branch) = branch else { continue };
            self.store.logic.go_to(branch.node);
            self.store.memory = memory.clone();
            let value = unless_ended(run(self, position))?;
            edges.extend(value.map(|value| self.store.leave(vec![value])));
        }
        Ok(self.join(edges)?.remove(0))
    }
}
