//! What a function can do at all, found without running it. Code that cannot matter is not translated.
//!
//! A call is skipped if it cannot fail, writes nothing, and gives a result that is not used. A block
//! is skipped if nothing can fail from there on. Both are sound as long as the *real* code cannot
//! panic, so it does no harm to skip code at which the translation would have given up.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::library::{LibraryModel, checks_preconditions};
use crate::llvm::{
    BlockId, Call, Definition, Function, Intrinsic, Local, Operand, Operation, Program, Type,
};

/// Functions are followed this deep. Beyond that they may do anything.
const MAX_DEPTH: usize = 400;

pub(super) struct Effects {
    pub model: Option<LibraryModel>,
    /// Whether it may write to memory other than its own local variables.
    pub writes: bool,
    /// The functions that it calls by name.
    pub callees: Vec<Arc<Definition>>,
    /// To fail is to panic or to reach a gap. For each block, these are the position of its last
    /// instruction that can, and whether one can in the blocks that may follow. `None` if anything can.
    failures: Option<Vec<(Option<usize>, bool)>>,
}

impl Effects {
    fn unknown(model: Option<LibraryModel>) -> Self {
        Self {
            model,
            writes: true,
            callees: Vec::new(),
            failures: None,
        }
    }

    pub fn can_fail(&self) -> bool {
        self.model
            .map_or(self.can_fail_from(0), LibraryModel::can_fail)
    }

    pub fn can_fail_from(&self, block: BlockId) -> bool {
        self.failures
            .as_ref()
            .is_none_or(|all| all[block].0.is_some() || all[block].1)
    }

    pub fn can_fail_after(&self, (block, position): (BlockId, usize)) -> bool {
        self.failures
            .as_ref()
            .is_none_or(|all| all[block].0 > Some(position) || all[block].1)
    }
}

pub(super) struct EffectCache {
    /// If not, each function is said to write and to fail anywhere, so that nothing is skipped.
    skips: bool,
    /// By the address of the definition.
    known: Mutex<FxHashMap<usize, Arc<Effects>>>,
}

impl EffectCache {
    pub fn new(skips: bool) -> Self {
        let known = Mutex::default();
        Self { skips, known }
    }

    pub fn of(&self, program: &Program, definition: &Arc<Definition>) -> Arc<Effects> {
        self.within(program, definition, &mut Vec::new())
    }

    /// `open` has the functions that are being analysed. A recursive call may do anything.
    fn within(
        &self,
        program: &Program,
        definition: &Arc<Definition>,
        open: &mut Vec<usize>,
    ) -> Arc<Effects> {
        let all = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let key = Arc::as_ptr(definition).addr();
        if let Some(known) = all().get(&key) {
            return known.clone();
        }
        if open.contains(&key) || open.len() > MAX_DEPTH {
            return Effects::unknown(None).into();
        }
        let mut effects = match (LibraryModel::of(program, definition), &definition.body) {
            (Some(model), _) => Effects {
                writes: model.writes(),
                ..Effects::unknown(Some(model))
            },
            (None, Some((function, flow))) => {
                open.push(key);
                let mut callees = Vec::new();
                let effects = analyse(function, &flow.order, |call| {
                    self.of_call(program, definition, call, open, &mut callees)
                });
                open.pop();
                Effects { callees, ..effects }
            }
            (None, None) => Effects::unknown(None),
        };
        if !self.skips {
            (effects.writes, effects.failures) = (true, None);
        }
        all().entry(key).or_insert(effects.into()).clone()
    }

    /// Whether a call can fail, and whether it writes.
    fn of_call(
        &self,
        program: &Program,
        caller: &Definition,
        call: &Call,
        open: &mut Vec<usize>,
        callees: &mut Vec<Arc<Definition>>,
    ) -> (bool, bool) {
        let Operand::Global(name, 0) = &call.callee else {
            return (true, true);
        };
        if let Some(intrinsic) = Intrinsic::named(name) {
            return (
                false,
                matches!(intrinsic, Intrinsic::Copy | Intrinsic::Fill),
            );
        }
        let Some(callee) = program.function(&caller.module, name) else {
            return (true, true);
        };
        let effects = self.within(program, &callee, open);
        let can_fail = effects.can_fail() || checks_preconditions(caller, &callee);
        callees.push(callee);
        (can_fail, effects.writes)
    }
}

fn analyse(
    function: &Function,
    order: &[BlockId],
    mut of_call: impl FnMut(&Call) -> (bool, bool),
) -> Effects {
    let mut own_memory: Vec<Local> = Vec::new();
    let (mut writes, mut failures) = (false, vec![(None, false); function.blocks.len()]);
    for &block in order {
        for (position, instruction) in function.blocks[block].instructions.iter().enumerate() {
            let is_own = |pointer: &Operand| matches!(pointer, Operand::Local(local) if own_memory.contains(local));
            let (can_fail, does_write) = match &instruction.operation {
                Operation::Store(value, pointer, _) => (is_too_wide(&value.ty), !is_own(pointer)),
                Operation::Load { ty, .. } => (is_too_wide(ty), false),
                Operation::AtomicUpdate(..) => (false, true),
                Operation::Unknown(_) => (true, true),
                Operation::Call(call) => {
                    let is_copy = matches!(&call.callee, Operand::Global(name, _) if name.starts_with("llvm.mem"));
                    let (can_fail, does_write) = of_call(call);
                    (
                        can_fail,
                        does_write && !(is_copy && is_own(&call.arguments[0].operand)),
                    )
                }
                // All are named, so that a new kind of instruction is not skipped by default.
                Operation::Binary(..)
                | Operation::Compare(..)
                | Operation::Cast(..)
                | Operation::Select(..)
                | Operation::Float(_)
                | Operation::Extract(..)
                | Operation::Insert(..)
                | Operation::Alloca { .. }
                | Operation::Offset(..)
                | Operation::Nothing
                | Operation::Jump(_)
                | Operation::Switch(..)
                | Operation::Return(_)
                | Operation::Unreachable => (false, false),
            };
            let gives_own = match &instruction.operation {
                Operation::Offset(_, base, ..) => is_own(base),
                other => matches!(other, Operation::Alloca { .. }),
            };
            own_memory.extend(instruction.result.filter(|_| gives_own));
            writes |= does_write;
            failures[block].0 = can_fail.then_some(position).or(failures[block].0);
        }
    }
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &block in order.iter().rev() {
            let mut next = function.blocks[block].successors().into_iter();
            let can_fail = next.any(|next| failures[next].0.is_some() || failures[next].1);
            has_changed |= std::mem::replace(&mut failures[block].1, can_fail) != can_fail;
        }
    }
    Effects {
        writes,
        failures: Some(failures),
        ..Effects::unknown(None)
    }
}

/// Whether it is a gap to load or to store a value of the type.
fn is_too_wide(ty: &Type) -> bool {
    match ty.width() {
        Some(width) => width > 128,
        None => (0..ty.field_count()).any(|at| ty.field(at).is_some_and(is_too_wide)),
    }
}
