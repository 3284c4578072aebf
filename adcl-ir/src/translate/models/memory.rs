//! The allocator, the growth of vectors, and `memcmp`.

use std::sync::Arc;

use crate::llvm::Definition;
use crate::logic::{Condition, Linear, Range};
use crate::memory::{Address, ObjectId, ObjectKind, Pointee, Symbolic, max_length};
use crate::translate::flow::{Flow, go_on_if};
use crate::translate::machine::Machine;

/// No machine has more memory than this, in bytes. A run that needs more is outside all verdicts.
pub(super) const MAX_MEMORY: u64 = 1 << 48;
/// The allocator refuses this many bytes only if memory is used up, which is outside all verdicts.
const ALWAYS_GRANTED: u64 = 1 << 28;
/// The longest comparison of bytes that is exact.
const MAX_COMPARED: u64 = 32;
const RAW_VECTOR: &str = "alloc::raw_vec::RawVecInner";

/// Whether the function hands the allocator's answer on, be that a refusal.
fn is_of_allocator(path: &str) -> bool {
    let name = path.rsplit("::").next().unwrap_or(path);
    ["alloc", "alloc_zeroed", "realloc", "realloc_nonnull"].contains(&name)
        || name.starts_with("__rust_")
        // A function that is called as a value has a shim.
        || path.contains("core::ops::function::")
}

impl Machine<'_> {
    /// Asking for more than `isize::MAX` bytes panics. That does not count where the input itself
    /// is larger than any memory.
    pub(super) fn capacity_overflow<T>(&mut self) -> Flow<T> {
        for size in self.store.input_sizes.clone().iter().rev().take(16) {
            let fits = self.store.logic.at_most(size, &Linear::of(MAX_MEMORY));
            self.restrict(fits.yes)?;
        }
        self.panic()
    }

    fn fits_in_memory(&mut self, bytes: &Linear) -> Flow<()> {
        go_on_if(
            self.store
                .logic
                .assume_within(bytes, &Range::new(0, MAX_MEMORY)),
        )
    }

    fn alignment(&mut self, value: &Symbolic) -> u64 {
        self.store
            .usize(value)
            .as_u64()
            .filter(|alignment| alignment.is_power_of_two())
            .unwrap_or(1)
    }

    /// The object for an allocation at the current instruction.
    fn new_heap_object(&mut self, is_zeroed: bool) -> ObjectId {
        let context = self.here();
        let id = *self
            .objects
            .entry(context)
            .or_insert_with(|| self.store.add_object(ObjectKind::Heap, None, None));
        self.store.allocate(id, is_zeroed);
        id
    }

    /// Runs `grant`, or may give null for a large request, if the program could go on
    /// after that: in `try_reserve`, or where it calls the allocator itself. Elsewhere a refusal
    /// aborts, which is no panic.
    pub(super) fn unless_refused(
        &mut self,
        allocator: &Definition,
        [size, alignment]: [&Symbolic; 2],
        mut grant: impl FnMut(&mut Self) -> Flow<Symbolic>,
    ) -> Flow<Symbolic> {
        let is_fallible = self.library_calls(allocator).is_none_or(|(_, below)| {
            let paths = Vec::from_iter(below.map(|function| function.symbol.path.as_str()));
            let is_attempt = |path: &&str| {
                ["::try_reserve", "::try_with_capacity", "::try_new"]
                    .iter()
                    .any(|name| path.contains(name))
            };
            paths.iter().any(is_attempt) || paths.iter().all(|path| is_of_allocator(path))
        });
        if !is_fallible {
            return grant(self);
        }
        // Only a request for more than any memory is sure to be refused when it is replayed.
        let granted = match self.store.precision.covers_all_runs() {
            true => ALWAYS_GRANTED,
            false => MAX_MEMORY,
        };
        let needed = &self.store.usize(size) + &self.store.usize(alignment);
        let is_large = self.store.logic.less(&Linear::of(granted), &needed);
        let logic = &mut self.store.logic;
        let is_unlucky = logic.any_of(2)[0].into();
        let is_refused = logic.both(is_large, is_unlucky);
        self.fork(&[is_refused.no, is_refused.yes], |machine, at| match at {
            0 => grant(machine),
            _ => Ok(Symbolic::constant(0, 64)),
        })
    }

    pub(super) fn allocate(
        &mut self,
        size: &Symbolic,
        alignment: &Symbolic,
        is_zeroed: bool,
    ) -> Flow<Symbolic> {
        let (size, alignment) = (self.store.usize(size), self.alignment(alignment));
        self.fits_in_memory(&size)?;
        let id = self.new_heap_object(is_zeroed);
        Ok(Address::new(Pointee::Object(id), self.store.any_address(alignment)).into())
    }

    pub(super) fn reallocate(
        &mut self,
        pointer: &Symbolic,
        alignment: &Symbolic,
        size: &Symbolic,
    ) -> Flow<Symbolic> {
        let (size, alignment) = (self.store.usize(size), self.alignment(alignment));
        self.fits_in_memory(&size)?;
        Ok(self.moved(pointer, alignment, None))
    }

    /// The same object at another address. A pointer that was read from a vector's `field` may be
    /// dangling, and then stands for no memory yet.
    fn moved(&mut self, pointer: &Symbolic, alignment: u64, field: Option<&Symbolic>) -> Symbolic {
        let base = self.store.any_address(alignment);
        let mut pointees = Vec::new();
        for address in self.store.addresses(pointer) {
            let pointee = match address.pointee {
                Pointee::Dangling => Pointee::Object(self.new_heap_object(false)),
                // Where the pointer is the dangling one, the object may belong to another vector.
                Pointee::Object(id)
                    if address.may_dangle
                        && field.is_some_and(|field| !self.is_only_owner(field, id)) =>
                {
                    let copy = self.new_heap_object(false);
                    self.store.duplicate(id, copy);
                    Pointee::Object(copy)
                }
                Pointee::Object(id) => {
                    self.store.resize(id);
                    address.pointee
                }
                _ => Pointee::Untracked,
            };
            pointees.push((address.guard, pointee));
        }
        let guards: Vec<_> = pointees.iter().map(|pointee| pointee.0).collect();
        self.store.choose(&guards, |_, at| {
            Address::new(pointees[at].1, base.clone()).into()
        })
    }

    /// Whether this field, which may point to the object, is the only place that can. That is not
    /// known of a field that is one of several, since the pointer may be in any of those, nor of an
    /// object of the input, whose pointers are not counted.
    fn is_only_owner(&mut self, field: &Symbolic, id: ObjectId) -> bool {
        let places = self.store.addresses(field);
        matches!(&places[..], [only] if only.offset.as_constant().is_some())
            && matches!(self.store.info(id).kind, ObjectKind::Heap)
            && self.pointer_count(id) <= 1
    }

    /// `RawVec::grow_one`, on a vector that is full.
    pub(super) fn grow_by_one(
        &mut self,
        callee: &Arc<Definition>,
        vector: &Symbolic,
    ) -> Flow<Option<Symbolic>> {
        // An instance that the standard library has compiled has no debug info, but its caller has.
        let owner = if callee.is_external {
            self.frame().definition.clone()
        } else {
            callee.clone()
        };
        let is_of_vector =
            !callee.is_external || (owner.is_standard && owner.symbol.path.starts_with("alloc::"));
        let element = owner.type_argument().filter(|_| is_of_vector);
        let (Some(element), Some(capacity)) = (element, self.field_offset(RAW_VECTOR, "cap"))
        else {
            return Ok(None);
        };
        if element.size() == 0 {
            return self.panic();
        }
        let place = self.store.field(vector, capacity);
        let old = self.store.load(&place, 8);
        let needed = &self.store.usize(&old) + 1;
        self.grow(vector, &needed, element.size(), element.alignment())
    }

    /// Makes room for `additional` more elements.
    pub(super) fn reserve(
        &mut self,
        vector: &Symbolic,
        [length, additional, alignment, size]: [&Symbolic; 4],
    ) -> Flow<Option<Symbolic>> {
        let (length, additional) = (self.store.usize(length), self.store.usize(additional));
        let (Some(size), alignment) = (self.store.usize(size).as_u64(), self.alignment(alignment))
        else {
            return Ok(None);
        };
        let (Some(capacity), needed) =
            (self.field_offset(RAW_VECTOR, "cap"), &length + &additional)
        else {
            return Ok(None);
        };
        self.fits_in_memory(&(&length * size))?;
        let fits = self
            .store
            .logic
            .at_most(&needed, &Linear::of(max_length(size)));
        let place = self.store.field(vector, capacity);
        let old = self.store.load(&place, 8);
        let old = self.store.usize(&old);
        let grown = self.fork(&[fits.yes, fits.no], |machine, at| {
            if at == 1 {
                return machine.capacity_overflow();
            }
            let has_room = if size == 0 {
                Condition::TRUE.into()
            } else {
                machine.store.logic.at_most(&needed, &old)
            };
            machine.fork(&[has_room.yes, has_room.no], |machine, at| {
                if at == 1 && machine.grow(vector, &needed, size, alignment)?.is_none() {
                    machine.gap("the growth of a vector".into());
                }
                Ok(Symbolic::Undefined)
            })
        });
        grown.map(Some)
    }

    /// Gives the vector any capacity of at least `needed`.
    fn grow(
        &mut self,
        vector: &Symbolic,
        needed: &Linear,
        size: u64,
        alignment: u64,
    ) -> Flow<Option<Symbolic>> {
        let (Some(pointer), Some(capacity)) = (
            self.field_offset(RAW_VECTOR, "ptr"),
            self.field_offset(RAW_VECTOR, "cap"),
        ) else {
            return Ok(None);
        };
        let (pointer, capacity) = (
            self.store.field(vector, pointer),
            self.store.field(vector, capacity),
        );
        let old = self.store.load(&pointer, 8);
        let new = self.moved(&old, alignment, Some(&pointer));
        self.store.store(&pointer, 8, &new);
        let room = self
            .store
            .logic
            .any(Range::new(1, (MAX_MEMORY / size).max(1)));
        go_on_if(
            self.store
                .logic
                .assume_within(&(&room - needed), &Range::new(0, MAX_MEMORY)),
        )?;
        self.store
            .store(&capacity, 8, &Symbolic::unsigned(room, 64));
        Ok(Some(Symbolic::Undefined))
    }

    /// The sign is exact for a short comparison. Of a longer one it is known only that equal bytes
    /// have equal ends.
    pub(super) fn compare_bytes(
        &mut self,
        left: &Symbolic,
        right: &Symbolic,
        length: &Symbolic,
    ) -> Flow<Symbolic> {
        let length = self.store.usize(length);
        let longest = u64::try_from(self.store.logic.range(&length).high).unwrap_or(u64::MAX);
        let is_exact = longest <= MAX_COMPARED;
        let positions: Vec<Linear> = match is_exact {
            true => (0..longest).map(Linear::of).collect(),
            false => vec![Linear::of(0), &length - &Linear::of(1)],
        };
        let magnitude = self.store.logic.any(Range::new(1, i32::MAX));
        let signed = |sign: i32| Symbolic::int(&magnitude * &sign.into(), 32, true);
        let mut result = match is_exact {
            true => signed(0),
            false => Symbolic::int(self.store.logic.any(Range::of_width(32, true)), 32, true),
        };
        for (rank, position) in positions.iter().enumerate().rev() {
            let (from, to) = (
                self.store.logic.at_most(&Linear::of(0), position),
                self.store.logic.less(position, &length),
            );
            let is_inside = self.store.logic.both(from, to);
            let mut bytes = [left, right].map(|pointer| {
                self.store
                    .choose(&[is_inside.yes, is_inside.no], |store, at| match at {
                        0 => {
                            let place = store.advance(pointer, position, true);
                            store.load(&place, 1)
                        }
                        _ => Symbolic::constant(0, 8),
                    })
            });
            bytes
                .iter_mut()
                .filter(|byte| **byte == Symbolic::Undefined)
                .for_each(|byte| *byte = self.store.any_integer(8));
            let [first, second] = self.numbers(&bytes, 8, false);
            let (same, mut less) = (
                self.store.logic.equal(&first, &second),
                self.store.logic.less(&first, &second),
            );
            if !is_exact && rank > 0 {
                // The bytes in between decide the order.
                less = self.store.logic.any_of(2)[0].into();
            }
            let differing = self.store.choose(&[less.yes, less.no], |_, at| {
                signed(if at == 0 { -1 } else { 1 })
            });
            result = self.store.choose(&[same.yes, same.no], |_, at| {
                if at == 0 {
                    result.clone()
                } else {
                    differing.clone()
                }
            });
        }
        Ok(result)
    }
}
