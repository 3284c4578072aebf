//! Sorting, whose real code is far too large for clauses.
//!
//! A sort calls its comparison on elements of the slice or on copies of them, and puts those in
//! some order. It may also panic by itself, if the comparison is no strict weak order.

use std::sync::Arc;

use crate::llvm::{Definition, Operand, Operation, Type};
use crate::logic::{Condition, Linear, Range, Truth};
use crate::memory::{Address, Symbolic};
use crate::precision::Precision;
use crate::translate::flow::{Flow, unless_ended};
use crate::translate::machine::Machine;

/// The function that a sort calls, and the layout of the elements that it takes.
struct Comparison {
    is_less: Arc<Definition>,
    size: u64,
    alignment: u64,
}

impl Machine<'_> {
    pub(super) fn sort(
        &mut self,
        callee: &Arc<Definition>,
        elements: &Symbolic,
        length: &Symbolic,
        closure: &Symbolic,
    ) -> Flow<Option<Symbolic>> {
        let is_short = callee.symbol.path.ends_with("insertion_sort_shift_left");
        if is_short && matches!(self.store.precision, Precision::Unrolled(_)) {
            return Ok(None);
        }
        let Some(comparison) = self.comparison_of(callee) else {
            return Ok(None);
        };
        let length = self.store.usize(length);
        let before = self.store.leave(Vec::new());
        self.store.resume(before.clone());
        self.store.logic.step();
        unless_ended(self.check_comparison(&comparison, closure, elements, &length, is_short))?;
        self.store.resume(before);
        self.store.scramble(elements, &(&length * comparison.size));
        Ok(Some(Symbolic::Undefined))
    }

    /// The function that compares two elements. The sorts take it as a closure, and this finds the
    /// call of that in the first function below `sort` that has one.
    fn comparison_of(&self, sort: &Arc<Definition>) -> Option<Comparison> {
        let element = sort.type_argument()?;
        let (mut functions, mut next) = (vec![sort.clone()], 0);
        while let Some(function) = functions.get(next).cloned() {
            next += 1;
            let blocks = function.body.iter().flat_map(|body| &body.0.blocks);
            for instruction in blocks.flat_map(|block| &block.instructions) {
                if let Operation::Call(call) = &instruction.operation
                    && let Operand::Global(name, 0) = &call.callee
                    && let Some(callee) = self.store.program.function(&function.module, name)
                {
                    let is_of_sort = callee.symbol.path.starts_with("core::slice::sort::");
                    let compares = call.result == Type::Int(1)
                        && call.arguments.len() == 3
                        && call
                            .arguments
                            .iter()
                            .all(|argument| argument.ty == Type::Pointer);
                    if compares && !is_of_sort {
                        // The call has the true alignment, which debug info may understate.
                        let alignment = call.arguments[1].alignment.max(element.alignment());
                        return callee.body.is_some().then(|| Comparison {
                            is_less: callee,
                            size: element.size().next_multiple_of(alignment),
                            alignment,
                        });
                    }
                    if is_of_sort && !functions.iter().any(|known| Arc::ptr_eq(known, &callee)) {
                        functions.push(callee);
                    }
                }
            }
        }
        None
    }

    /// The element, or a copy of it. The two differ only in their addresses, since a comparison
    /// that writes to either is a gap.
    fn at_any_address(&mut self, element: &Symbolic, alignment: u64) -> Symbolic {
        let base = self.store.any_address(alignment);
        self.store.map_addresses(element, |_, address| {
            let base = base.clone();
            Address { base, ..address }.into()
        })
    }

    /// A path of its own, which compares any three elements, and ends in a panic if that does, or if
    /// the answers fit no order. Insertion sort, which `is_short` is, never panics by itself.
    fn check_comparison(
        &mut self,
        comparison: &Comparison,
        closure: &Symbolic,
        elements: &Symbolic,
        length: &Linear,
        is_short: bool,
    ) -> Flow<()> {
        let mut chosen = Vec::new();
        for _ in 0..3 {
            let index = self.store.logic.any(Range::new(0, i64::MAX));
            let is_inside = self.store.logic.less(&index, length);
            self.restrict(is_inside.yes)?;
            chosen.push(
                self.store
                    .advance(elements, &(&index * comparison.size), true),
            );
        }
        let before = self.store.memory.clone();
        let compare = |machine: &mut Self, left: usize, right: usize| -> Flow<Truth> {
            let [left, right] =
                [left, right].map(|at| machine.at_any_address(&chosen[at], comparison.alignment));
            let arguments = vec![closure.clone(), left, right];
            let result = machine.run_frame(&comparison.is_less, arguments, |frame| {
                frame.can_fail_later = true
            })?;
            Ok(machine.store.truth(&result))
        };
        let first_second = compare(self, 0, 1)?;
        let round = self.round(1);
        let mut after = self.store.leave(Vec::new());
        self.store.collect_garbage(&mut after, &before, round);
        let has_effects = after.memory != before;
        self.store.resume(after);
        if has_effects {
            self.gap("a sort whose comparison changes something".into());
        }
        if is_short || has_effects {
            return Ok(());
        }
        let (second_first, second_third, first_third) = (
            compare(self, 1, 0)?,
            compare(self, 1, 2)?,
            compare(self, 0, 2)?,
        );
        // An order is strict and weak if it is asymmetric, and if its negation is transitive.
        let logic = &mut self.store.logic;
        let faults: [Condition; 2] = [
            logic.all([first_second.yes, second_first.yes]),
            logic.all([first_second.no, second_third.no, first_third.yes]),
        ];
        let is_faulty = logic.either(faults);
        self.restrict(is_faulty)?;
        self.panic()
    }
}
