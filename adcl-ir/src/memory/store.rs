//! The objects of one translation, their contents on the current path, and their escape.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::contents::{Contents, Layer, Object, Summary};
use super::shape::Label;
use super::symbolic::{Address, ObjectId, Pointee, Symbolic};
use crate::llvm::{Definition, Program};
use crate::logic::{ArrayId, AtomId, Linear, Logic, NodeId, Range, power_of_two};
use crate::precision::Precision;

/// What is the same about an object on all paths.
pub struct ObjectInfo {
    pub kind: ObjectKind,
    /// Its contents where a [`Memory`] has none for it.
    pub(super) initial: Rc<Object>,
    /// Its size in bytes, as long as it has those contents.
    pub size: Option<Linear>,
    pub label: Option<Label>,
    /// Whether it is an object of the input, and the code that made it was given up.
    pub(super) is_rolled_back: bool,
}

pub enum ObjectKind {
    /// An `alloca`. Like a heap object, it stands for the latest that its place in the code made.
    Stack,
    Heap,
    /// It belongs to an argument, or to the result of a library model.
    Input(Ownership),
    Constant,
    Function(Arc<Definition>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ownership {
    /// It is behind a shared reference, and does not change.
    Shared,
    Unique,
    /// It hangs from an element of a sequence, so several objects may stand for it. They all
    /// escape together with this one, as soon as any is written to.
    Element(ObjectId),
}

/// The memory on one path.
#[derive(Clone, Default, PartialEq)]
pub struct Memory {
    pub(super) objects: BTreeMap<ObjectId, Rc<Object>>,
    pub(super) escaped: BTreeSet<ObjectId>,
}

/// What all paths of a translation share: the expressions, and the table of objects.
pub struct Store<'p> {
    pub logic: Logic,
    pub program: &'p Program,
    pub precision: Precision,
    /// The memory of the path that is being translated.
    pub memory: Memory,
    /// Each read of a part of the input, and where it happens.
    pub reads: Vec<(AtomId, NodeId)>,
    /// The size in bytes of each sequence of the input that was looked at.
    pub input_sizes: Vec<Linear>,
    pub aliasing: Aliasing,
    pub(super) objects: Vec<ObjectInfo>,
    /// The functions and global variables, by the address of their definition. Each has its own
    /// address beside it, if it has just one.
    pub(super) globals: FxHashMap<usize, (Pointee, Option<Linear>)>,
    /// The arrays that stand for unknown contents, by their layer's number and the size read.
    pub(super) unknown_arrays: FxHashMap<(usize, u64), ArrayId>,
    pub(super) unknown_count: usize,
    pub(super) undefined: Rc<Object>,
    /// The objects that must escape, because a pointer to them has just been lost sight of.
    pub(super) lost: Vec<ObjectId>,
    /// How many more layers the current read may look into.
    pub(super) read_budget: u32,
    pub(super) undefined_bytes: UndefinedBytes,
}

/// Which memory of the input the input's own raw pointers may point to. That is not tracked.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Aliasing {
    /// The input has a raw pointer, which may point into any of its boxes and vectors.
    pub has_raw_pointer: bool,
    /// It may be pinned, so that pointer may even point to what a `&mut` points to.
    pub is_pinned: bool,
}

/// What the current read makes of bytes that are undefined in some runs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum UndefinedBytes {
    AreAnything,
    /// Its result matters only in the runs in which all bytes are defined.
    AreIgnored {
        were_met: bool,
    },
}

impl<'p> Store<'p> {
    pub fn new(program: &'p Program, precision: Precision, aliasing: Aliasing) -> Self {
        Self {
            logic: Logic::new(),
            program,
            precision,
            memory: Memory::default(),
            reads: Vec::new(),
            input_sizes: Vec::new(),
            aliasing,
            objects: Vec::new(),
            globals: FxHashMap::default(),
            unknown_arrays: FxHashMap::default(),
            unknown_count: 0,
            undefined: Object::of(Contents::Undefined).into(),
            lost: Vec::new(),
            read_budget: 0,
            undefined_bytes: UndefinedBytes::AreAnything,
        }
    }

    pub fn info(&self, id: ObjectId) -> &ObjectInfo {
        &self.objects[id.0]
    }

    /// The object that will be made next. All that exist now are older.
    pub fn next_object(&self) -> ObjectId {
        ObjectId(self.objects.len())
    }

    /// Notes that the code is given up which made the objects from `first` on. The others come back
    /// under the same numbers when it is translated again, but those of the input do not.
    pub fn roll_back_objects(&mut self, first: ObjectId) {
        for info in &mut self.objects[first.0..] {
            info.is_rolled_back = matches!(info.kind, ObjectKind::Input(_));
        }
    }

    pub(super) fn is_rolled_back(&self, id: ObjectId) -> bool {
        self.info(id).is_rolled_back
    }

    pub fn add_object(
        &mut self,
        kind: ObjectKind,
        size: Option<Linear>,
        label: Option<Label>,
    ) -> ObjectId {
        let initial = self.undefined.clone();
        self.objects.push(ObjectInfo {
            kind,
            initial,
            size,
            label,
            is_rolled_back: false,
        });
        ObjectId(self.objects.len() - 1)
    }

    /// Any address with this alignment. Nothing says that two of them differ.
    pub fn any_address(&mut self, alignment: u64) -> Linear {
        &self.logic.any(addresses(alignment)) * alignment
    }

    pub fn is_address_of_constant(&self, value: &Symbolic) -> bool {
        let is_constant = |address: &Address| matches!(address.pointee, Pointee::Object(id) if matches!(self.info(id).kind, ObjectKind::Constant));
        matches!(value, Symbolic::Pointer(addresses) if addresses.iter().all(is_constant))
    }

    /// Contents of which nothing is known, but that two reads of one place agree.
    pub(super) fn unknown(&mut self, summary: Option<Summary>) -> Rc<Object> {
        self.unknown_count += 1;
        Object::of(Contents::Unknown(self.unknown_count, summary)).into()
    }

    pub(super) fn object_in(&self, memory: &Memory, id: ObjectId) -> Rc<Object> {
        memory
            .objects
            .get(&id)
            .unwrap_or(&self.info(id).initial)
            .clone()
    }

    /// The object whose escape is that of `id`. `None` if it never changes, and so need not escape.
    pub(super) fn escapes_as(&self, id: ObjectId) -> Option<ObjectId> {
        match self.info(id).kind {
            ObjectKind::Stack | ObjectKind::Heap | ObjectKind::Input(Ownership::Unique) => Some(id),
            ObjectKind::Input(Ownership::Element(family)) => Some(family),
            _ => None,
        }
    }

    pub(super) fn has_escaped(&self, id: ObjectId) -> bool {
        self.escapes_as(id)
            .is_some_and(|id| self.memory.escaped.contains(&id))
    }

    /// Notes that the model no longer knows where the pointers in this value are.
    pub fn lose(&mut self, value: &Symbolic) {
        value.collect_objects(&mut self.lost);
    }

    pub(super) fn lose_layer(&mut self, layer: &Layer) {
        self.lost.extend(layer.pointed_to.iter());
    }

    /// Lets the objects escape that were lost sight of, and all that they point to.
    pub fn settle_escapes(&mut self) {
        while let Some(id) = self.lost.pop() {
            if let Some(id) = self.escapes_as(id)
                && self.memory.escaped.insert(id)
            {
                self.object_in(&self.memory, id)
                    .collect_objects(&mut self.lost);
                self.memory.objects.remove(&id);
            }
        }
    }
}

/// The range of an address that is not null, in units of its alignment.
pub(super) fn addresses(alignment: u64) -> Range {
    Range::new(1, (power_of_two(64) - 1) / alignment)
}
