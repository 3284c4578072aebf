//! The order of a function's blocks, its loops, and where its values are live.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use super::function::{BlockId, Function, Operation};
use super::operand::{Local, Operand};

pub struct ControlFlow {
    /// The blocks that run without a panic, each after all that lead to it, back edges aside.
    pub order: Vec<BlockId>,
    /// For each block, the loop whose header it is.
    pub loops: Vec<Option<Loop>>,
    /// For each block, whether a `ret` can follow it.
    pub can_return: Vec<bool>,
    /// For each block, whether it is a panic that leaves a loop in the middle of an iteration.
    pub interrupts_loop: Vec<bool>,
    /// The locals that some instruction uses.
    pub used: BTreeSet<Local>,
    live_out: OnceLock<Vec<BTreeSet<Local>>>,
}

pub struct Loop {
    /// In the function's order, so the header is first. Those of inner loops are included.
    pub blocks: Vec<BlockId>,
    pub members: BTreeSet<BlockId>,
    /// The block that first leads to the header.
    pub entry: BlockId,
}

impl ControlFlow {
    /// `None` if a loop has several entries, which rustc does not produce.
    pub(super) fn of(function: &Function) -> Option<Self> {
        let successors: Vec<_> = function
            .blocks
            .iter()
            .map(|block| block.successors())
            .collect();
        let order = reverse_postorder(&successors);
        let mut predecessors = vec![Vec::new(); successors.len()];
        let mut rank = vec![0; successors.len()];
        for (position, &block) in order.iter().enumerate() {
            rank[block] = position;
            successors[block]
                .iter()
                .for_each(|&next| predecessors[next].push(block));
        }
        let mut loops = Vec::from_iter(successors.iter().map(|_| None));
        for &header in &order {
            let (latches, entries): (Vec<_>, Vec<_>) = predecessors[header]
                .iter()
                .partition(|&&from| rank[from] >= rank[header]);
            if latches.is_empty() {
                continue;
            }
            let members = ancestors(latches, &predecessors, BTreeSet::from([header]));
            if members.contains(&0) {
                return None;
            }
            loops[header] = Some(Loop {
                blocks: order
                    .iter()
                    .copied()
                    .filter(|block| members.contains(block))
                    .collect(),
                members,
                entry: *entries.first()?,
            });
        }
        let returns = order.iter().copied().filter(|&block| {
            let last = function.blocks[block].instructions.last();
            last.is_some_and(|last| matches!(last.operation, Operation::Return(_)))
        });
        let returning = ancestors(returns.collect(), &predecessors, BTreeSet::new());
        let mut interrupts_loop = vec![false; successors.len()];
        for cycle in loops.iter().flatten() {
            let exits = cycle.blocks.iter().flat_map(|&block| &successors[block]);
            let mut exits: Vec<_> = exits.filter(|exit| !cycle.members.contains(exit)).collect();
            exits.retain(|&&exit| {
                !matches!(
                    function.blocks[exit].instructions[0].operation,
                    Operation::Unreachable
                )
            });
            // If all its exits lead to a panic, the first is taken to be the loop's own end.
            let regular = usize::from(!exits.iter().any(|exit| returning.contains(exit)));
            exits
                .into_iter()
                .skip(regular)
                .for_each(|exit| interrupts_loop[*exit] = !returning.contains(exit));
        }
        for &block in &order {
            let mut before = predecessors[block].iter();
            interrupts_loop[block] |= block > 0 && before.all(|&from| interrupts_loop[from]);
        }
        Some(Self {
            interrupts_loop,
            can_return: (0..successors.len())
                .map(|block| returning.contains(&block))
                .collect(),
            used: used_locals(function),
            order,
            loops,
            live_out: OnceLock::new(),
        })
    }

    /// The locals that are still needed when `position` instructions of a block are done.
    pub fn live(&self, function: &Function, block: BlockId, position: usize) -> BTreeSet<Local> {
        let live_out = self.live_out.get_or_init(|| self.liveness(function));
        live_before(function, block, position, live_out[block].clone())
    }

    fn liveness(&self, function: &Function) -> Vec<BTreeSet<Local>> {
        let mut live_out = vec![BTreeSet::new(); function.blocks.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &block in self.order.iter().rev() {
                for next in function.blocks[block].successors() {
                    let mut live = live_before(function, next, 0, live_out[next].clone());
                    let phis = &function.blocks[next].phis;
                    live.retain(|local| phis.iter().all(|phi| phi.result != *local));
                    let incoming = phis.iter().flat_map(|phi| &phi.incoming);
                    live.extend(locals(
                        incoming.filter(|edge| edge.1 == block).map(|edge| &edge.0),
                    ));
                    live.into_iter()
                        .for_each(|local| changed |= live_out[block].insert(local));
                }
            }
        }
        live_out
    }
}

fn live_before(
    function: &Function,
    block: BlockId,
    position: usize,
    mut live: BTreeSet<Local>,
) -> BTreeSet<Local> {
    for instruction in function.blocks[block]
        .instructions
        .iter()
        .skip(position)
        .rev()
    {
        instruction.result.map(|result| live.remove(&result));
        live.extend(locals(instruction.operation.operands()));
    }
    live
}

fn locals<'o>(operands: impl IntoIterator<Item = &'o Operand>) -> impl Iterator<Item = Local> {
    operands.into_iter().filter_map(|operand| match operand {
        Operand::Local(local) => Some(*local),
        _ => None,
    })
}

fn used_locals(function: &Function) -> BTreeSet<Local> {
    let operands = function.blocks.iter().flat_map(|block| {
        let incoming = block.phis.iter().flat_map(|phi| &phi.incoming);
        let instructions = block.instructions.iter();
        (incoming.map(|edge| &edge.0))
            .chain(instructions.flat_map(|instruction| instruction.operation.operands()))
    });
    locals(operands).collect()
}

/// Adds the `pending` blocks to `found`, and all that lead to them without passing through it.
fn ancestors(
    mut pending: Vec<BlockId>,
    predecessors: &[Vec<BlockId>],
    mut found: BTreeSet<BlockId>,
) -> BTreeSet<BlockId> {
    while let Some(block) = pending.pop() {
        if found.insert(block) {
            pending.extend(&predecessors[block]);
        }
    }
    found
}

fn reverse_postorder(successors: &[Vec<BlockId>]) -> Vec<BlockId> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; successors.len()]);
    let mut stack = Vec::from_iter(successors.first().map(|first| (0, first.iter().rev())));
    while let Some((block, remaining)) = stack.last_mut() {
        match remaining.find(|&&next| !is_seen[next]) {
            Some(&next) => {
                is_seen[next] = true;
                stack.push((next, successors[next].iter().rev()));
            }
            None => {
                order.push(*block);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}
