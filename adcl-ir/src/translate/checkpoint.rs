//! Takes back a piece of the translation that has turned out to be in vain.

use super::machine::Machine;
use crate::logic::{AtomId, NodeId};
use crate::memory::ObjectId;

/// A state to which a translation can be rolled back.
pub(super) struct Checkpoint {
    transitions: usize,
    sites: usize,
    calls: usize,
    iterations: usize,
    reads: usize,
    input_sizes: usize,
    first_atom: AtomId,
    first_object: ObjectId,
    /// All that is translated after it lies below this node.
    first_node: NodeId,
    /// How many edges wait for each block of the current function, and how many return from it.
    pending: Vec<usize>,
    returns: usize,
}

impl Machine<'_> {
    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            transitions: self.graph.transition_count(),
            sites: self.trace.sites.len(),
            calls: self.trace.calls.len(),
            iterations: self.trace.iterations.len(),
            reads: self.store.reads.len(),
            input_sizes: self.store.input_sizes.len(),
            first_atom: self.store.logic.next_atom(),
            first_object: self.store.next_object(),
            first_node: self.store.logic.next_node(),
            pending: self.frame().pending.iter().map(Vec::len).collect(),
            returns: self.frame().returns.len(),
        }
    }

    pub(super) fn roll_back(&mut self, checkpoint: &Checkpoint) {
        self.graph
            .roll_back(checkpoint.transitions, checkpoint.first_node);
        self.trace.sites.truncate(checkpoint.sites);
        self.trace.calls.truncate(checkpoint.calls);
        self.trace.iterations.truncate(checkpoint.iterations);
        self.store.reads.truncate(checkpoint.reads);
        self.store.input_sizes.truncate(checkpoint.input_sizes);
        self.store.logic.forget_atoms(checkpoint.first_atom);
        self.store.roll_back_objects(checkpoint.first_object);
        let frame = self.frame_mut();
        frame
            .pending
            .iter_mut()
            .zip(&checkpoint.pending)
            .for_each(|(edges, &count)| edges.truncate(count));
        frame.returns.truncate(checkpoint.returns);
    }
}
