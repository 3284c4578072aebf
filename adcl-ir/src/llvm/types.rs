//! The types of IR, and their layout on a 64-bit machine.

use super::cursor::Cursor;
use super::module::Module;

/// A named type may name others many times, so its text does not bound the number of its parts.
const MAX_PARTS: u32 = 1 << 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Void,
    /// With its width in bits, like a float.
    Int(u32),
    Float(u32),
    Pointer,
    Array(u64, Box<Type>),
    Struct {
        fields: Vec<Type>,
        is_packed: bool,
    },
}

impl Type {
    /// `None` for a vector, for whatever else is not among the variants, and for too many parts.
    pub(super) fn parse(cursor: &mut Cursor, module: &Module) -> Option<Self> {
        Self::within(cursor, module, &mut { MAX_PARTS })
    }

    fn within(cursor: &mut Cursor, module: &Module, parts_left: &mut u32) -> Option<Self> {
        *parts_left = parts_left.checked_sub(1)?;
        let is_packed = cursor.eat("<{");
        if is_packed || cursor.eat("{") {
            let close = if is_packed { "}>" } else { "}" };
            let fields = cursor.list(close, |cursor| Self::within(cursor, module, parts_left))?;
            return Some(Self::Struct { fields, is_packed });
        }
        if cursor.eat("[") {
            let length = cursor.number()?;
            cursor.expect("x")?;
            let element = Self::within(cursor, module, parts_left)?;
            return cursor.eat("]").then(|| Self::Array(length, element.into()));
        }
        if cursor.eat("%") {
            return Self::within(
                &mut Cursor(module.named_type(cursor.name()?)?),
                module,
                parts_left,
            );
        }
        Self::of_word(cursor.word())
    }

    pub(super) fn of_word(word: &str) -> Option<Self> {
        Some(match word {
            "void" => Self::Void,
            "ptr" => Self::Pointer,
            "half" => Self::Float(16),
            "float" => Self::Float(32),
            "double" => Self::Float(64),
            "fp128" => Self::Float(128),
            _ => Self::Int(word.strip_prefix('i')?.parse().ok()?),
        })
    }

    /// The width of a scalar in bits.
    pub fn width(&self) -> Option<u32> {
        match self {
            Self::Int(width) | Self::Float(width) => Some(*width),
            Self::Pointer => Some(64),
            _ => None,
        }
    }

    /// The distance between two elements of this type in an array, in bytes.
    pub fn size(&self) -> u64 {
        let end = match self {
            Self::Array(length, element) => length.saturating_mul(element.size()),
            Self::Struct { fields, .. } => self.field_offset(fields.len()),
            _ => self.width().unwrap_or(0).div_ceil(8).into(),
        };
        end.next_multiple_of(self.alignment())
    }

    fn alignment(&self) -> u64 {
        match self {
            Self::Array(_, element) => element.alignment(),
            Self::Struct { fields, is_packed } => {
                let aligned = fields.iter().filter(|_| !is_packed);
                aligned.map(Self::alignment).max().unwrap_or(1)
            }
            _ => u64::from(self.width().unwrap_or(0).div_ceil(8).next_power_of_two()).min(16),
        }
    }

    /// The number of fields or elements.
    pub fn field_count(&self) -> usize {
        match self {
            Self::Array(length, _) => *length as usize,
            Self::Struct { fields, .. } => fields.len(),
            _ => 0,
        }
    }

    pub fn field(&self, position: usize) -> Option<&Type> {
        match self {
            Self::Array(_, element) => Some(element),
            Self::Struct { fields, .. } => fields.get(position),
            _ => None,
        }
    }

    /// Where a field or an element starts. One past the last gives where the last ends.
    pub fn field_offset(&self, position: usize) -> u64 {
        let Self::Struct { fields, is_packed } = self else {
            return self.field(0).map_or(0, Self::size) * position as u64;
        };
        let start = |end: u64, field: Option<&Type>| match field {
            Some(field) if !is_packed => end.next_multiple_of(field.alignment()),
            _ => end,
        };
        let before = fields.iter().take(position);
        let end = before.fold(0, |end, field| start(end, Some(field)) + field.size());
        start(end, fields.get(position))
    }
}
