//! Reads the inputs and outputs of a real run, as values of the arrays that stand for them.
//!
//! They are read from the memory of the running process, along the shapes that the translation has
//! made for them. So a value with private fields can be pinned too, however it was made.

use std::collections::BTreeMap;

use adcl_core::Int;
use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::audited::Audit;
use crate::logic::{ArrayId, Logic, modulo, power_of_two};
use crate::memory::{Field, Indirection, Meaning, Sequence, Shape, ShapeKind};

/// The elements of a sequence beyond these are not read, and may be anything.
const MAX_ELEMENTS: u64 = 256;
/// A run with a larger value than this, in bytes, is not audited.
const MAX_SIZE: u64 = 1 << 20;

/// The memory of a process that waits.
pub trait RealMemory {
    /// The `length` bytes at an address. `None` if the process does not give them.
    fn read(&mut self, address: u64, length: u64) -> Option<Vec<u8>>;
}

/// What a value is to its call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// An argument, before the call.
    Input,
    /// The result, or a `&mut` argument after the call.
    Output,
}

/// Why a value of a real run was not read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unread {
    /// It is too large, it is a text that is not UTF-8, or the process has ended.
    Unavailable,
    /// The translation takes its type not to have this value, which is a fault. The text says how
    /// it differs.
    LeftOut(String),
}

/// The calls that a real run has made.
#[derive(Default)]
pub struct RealRun {
    pub(super) calls: Vec<RealCall>,
}

pub(super) struct RealCall {
    pub function: u32,
    /// The known elements of each array, by their indices.
    pub values: FxHashMap<ArrayId, BTreeMap<Vec<Int>, Int>>,
}

impl RealRun {
    /// The values that are read next belong to a call of the function with this number.
    pub fn begin_call(&mut self, function: u32) {
        let values = FxHashMap::default();
        self.calls.push(RealCall { function, values });
    }

    /// Whether the run has made no call.
    pub fn is_empty(&self) -> bool {
        self.calls.is_empty()
    }

    /// Reads the value of `size` bytes at `address`, which the current call has at a position.
    pub fn read(
        &mut self,
        audit: &Audit,
        (role, position): (Role, u64),
        (address, size): (u64, u64),
        memory: &mut dyn RealMemory,
    ) -> Result<(), Unread> {
        let call = self.calls.last_mut().ok_or(Unread::Unavailable)?;
        let shapes = audit.calls_of(call.function).filter_map(|made| match role {
            Role::Input => made.arguments.get(&position),
            Role::Output => made.outputs.get(&position),
        });
        let mut reader = Reader {
            logic: &audit.encoding.logic,
            memory,
            values: &mut call.values,
            indices: Vec::new(),
        };
        for shape in shapes {
            if size < shape.size || (shape.has_exact_size && size > shape.size) {
                let sizes = format!("it has {size} bytes, and not {}", shape.size);
                return Err(Unread::LeftOut(sizes));
            }
            let bytes = reader.fetch(address, size)?;
            reader.value(shape, &bytes)?;
        }
        Ok(())
    }
}

struct Reader<'a> {
    logic: &'a Logic,
    memory: &'a mut dyn RealMemory,
    values: &'a mut FxHashMap<ArrayId, BTreeMap<Vec<Int>, Int>>,
    /// One for each sequence around the current part.
    indices: Vec<Int>,
}

impl Reader<'_> {
    fn fetch(&mut self, address: u64, length: u64) -> Result<Vec<u8>, Unread> {
        match length {
            0 => Ok(Vec::new()),
            1..=MAX_SIZE => self.memory.read(address, length).ok_or(Unread::Unavailable),
            _ => Err(Unread::Unavailable),
        }
    }

    fn note(&mut self, id: ArrayId, value: Int) -> Result<(), Unread> {
        let array = self.logic.array(id);
        let is_excluded = array.excluded.as_ref().is_some_and(|gap| gap.has(&value));
        if is_excluded || !array.range.has(&value) {
            let name = array.name.as_deref().unwrap_or("a part of it");
            return Err(Unread::LeftOut(format!("{name} is {value}")));
        }
        let elements = self.values.entry(id).or_default();
        elements.insert(self.indices.clone(), value);
        Ok(())
    }

    /// The value starts at the first of the `bytes`.
    fn value(&mut self, shape: &Shape, bytes: &[u8]) -> Result<(), Unread> {
        match &shape.kind {
            _ if shape.size == 0 => Ok(()),
            ShapeKind::Number(array, meaning) => {
                let (bits, limit) = (
                    number(bytes, 0, shape.size)?,
                    power_of_two(8 * shape.size as u32),
                );
                let is_negative = *meaning == Meaning::Signed && &bits * 2 >= limit;
                self.note(*array, if is_negative { bits - limit } else { bits })
            }
            ShapeKind::Record(_, fields) => self.fields(fields, bytes),
            ShapeKind::Cell(inner) => self.value(inner, bytes),
            ShapeKind::Enum {
                choice,
                tag,
                variants,
            } => {
                let position = match *tag {
                    Some((offset, size)) => {
                        variant_with(&number(bytes, offset, size)?, size, variants)?
                    }
                    None if variants.len() == 1 => 0,
                    // All but one of the variants have no values, and debug info does not say which.
                    None => return Ok(()),
                };
                self.note(*choice, position.into())?;
                self.fields(&variants[position].1, bytes)
            }
            ShapeKind::Array(element, length) => {
                (0..MAX_ELEMENTS.min(*length)).try_for_each(|index| {
                    self.element(element, index, from(bytes, index * element.size)?)
                })
            }
            ShapeKind::Pointer(indirection, _) => {
                let address = self.address(indirection, bytes, 0)?;
                let target = self.fetch(address, indirection.target.size)?;
                self.value(&indirection.target, &target)
            }
            ShapeKind::Sequence(indirection, sequence) => {
                self.sequence(indirection, sequence, bytes)
            }
            _ => Ok(()),
        }
    }

    fn fields(&mut self, fields: &[Field], bytes: &[u8]) -> Result<(), Unread> {
        fields
            .iter()
            .try_for_each(|field| self.value(&field.shape, from(bytes, field.offset)?))
    }

    fn element(&mut self, shape: &Shape, index: u64, bytes: &[u8]) -> Result<(), Unread> {
        self.indices.push(index.into());
        let read = self.value(shape, bytes);
        self.indices.pop();
        read
    }

    fn address(
        &mut self,
        indirection: &Indirection,
        bytes: &[u8],
        offset: u64,
    ) -> Result<u64, Unread> {
        let (address, alignment) = (word(bytes, offset)?, indirection.target.alignment);
        if !address.is_multiple_of(alignment) {
            return Err(Unread::LeftOut(format!(
                "an address in it is no multiple of {alignment}"
            )));
        }
        self.note(indirection.address, (address / alignment).into())?;
        Ok(address)
    }

    fn sequence(
        &mut self,
        indirection: &Indirection,
        sequence: &Sequence,
        bytes: &[u8],
    ) -> Result<(), Unread> {
        let (element, address) = (
            &indirection.target,
            self.address(indirection, bytes, sequence.pointer)?,
        );
        let length = word(bytes, sequence.length.0)?;
        self.note(sequence.length.1, length.into())?;
        if element.size == 0 {
            return Ok(());
        }
        let (mut capacity, mut head) = (length, 0);
        if let Some((offset, spare)) = sequence.capacity {
            capacity = word(bytes, offset)?;
            self.note(spare, Int::from(capacity) - length)?;
        }
        if let Some((offset, array)) = sequence.head {
            head = word(bytes, offset)?;
            self.note(array, head.into())?;
        }
        // An index counts from the start of the buffer, around whose end a queue wraps.
        // Without the exact size of an element, only the place of the first is known.
        let count = length.min(if element.has_exact_size {
            MAX_ELEMENTS
        } else {
            u64::from(head == 0)
        });
        let before_end = count.min(capacity.saturating_sub(head));
        for (first, count) in [(head, before_end), (0, count - before_end)] {
            let start = address.wrapping_add(first * element.size);
            let bytes = self.fetch(start, count.saturating_mul(element.size))?;
            // Only `unsafe` code can make such a text, and a proof assumes that it does not.
            if sequence.is_text && str::from_utf8(&bytes).is_err() {
                return Err(Unread::Unavailable);
            }
            for (index, bytes) in (first..).zip(bytes.chunks(element.size as usize)) {
                self.element(element, index, bytes)?;
            }
        }
        Ok(())
    }
}

/// The position of the variant that has this tag of `size` bytes.
fn variant_with(
    tag: &Int,
    size: u64,
    variants: &[(Option<Int>, Vec<Field>)],
) -> Result<usize, Unread> {
    let limit = power_of_two(8 * size as u32);
    let tags = || variants.iter().map(|(tag, _)| tag.as_ref());
    let tagged = tags().position(|other| other.is_some_and(|other| modulo(other, &limit) == *tag));
    tagged
        .or_else(|| tags().position(|other| other.is_none()))
        .ok_or_else(|| Unread::LeftOut(format!("an enum in it has the tag {tag}")))
}

fn outside() -> Unread {
    Unread::LeftOut("a field of it lies beyond its end".into())
}

fn from(bytes: &[u8], offset: u64) -> Result<&[u8], Unread> {
    bytes.get(offset as usize..).ok_or_else(outside)
}

fn number(bytes: &[u8], offset: u64, size: u64) -> Result<Int, Unread> {
    let bytes = from(bytes, offset)?
        .get(..size as usize)
        .ok_or_else(outside)?;
    Ok(UBig::from_le_bytes(bytes).into())
}

fn word(bytes: &[u8], offset: u64) -> Result<u64, Unread> {
    let bytes = from(bytes, offset)?.first_chunk().ok_or_else(outside)?;
    Ok(u64::from_le_bytes(*bytes))
}
