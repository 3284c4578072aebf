//! Works out the [`Shape`] of a Rust type from its debug info.
//!
//! A type is a graph, and a shape is a tree, which may be exponentially larger. So a shape has
//! limits, beyond which its parts are opaque.

use std::rc::Rc;
use std::sync::Arc;

use adcl_core::Int;

use super::shape::{
    Field, Indirection, Label, Meaning, Owner, Sequence, Shape, ShapeKind, Style, max_length,
};
use super::store::{Store, addresses};
use crate::llvm::{DebugType, Member, Module, TypeKind};
use crate::logic::{ArrayId, Range};
use crate::precision::Precision;

/// After this many parts, only plain numbers are still described.
const MAX_PARTS: u32 = 1500;
/// The same for the parts within this many others.
const MAX_DEPTH: usize = 100;
/// The longest sequence of an input that is [replayable](Precision::Replayable).
const MAX_REPLAYED_LENGTH: u64 = 1 << 26;

/// A struct of the standard library that means more than its fields tell.
enum StandardStruct {
    String,
    Vector,
    Cell,
    Formatter,
    NonNull,
    /// A number that leaves some values out.
    Number,
    /// It may hold a second copy of a box or a vector, which is as good as a raw pointer.
    ManuallyDrop,
    /// It only is reported in a way of its own.
    Record(Style),
}

impl StandardStruct {
    fn at(path: &str) -> Option<Self> {
        Some(match path {
            "alloc::string::String" => Self::String,
            "alloc::vec::Vec" | "alloc::collections::vec_deque::VecDeque" => Self::Vector,
            "core::cell::UnsafeCell" => Self::Cell,
            "core::fmt::Formatter" => Self::Formatter,
            "core::ptr::non_null::NonNull" => Self::NonNull,
            "core::time::Nanoseconds" => Self::Number,
            _ if path.starts_with("core::num::niche_types::") => Self::Number,
            "core::mem::manually_drop::ManuallyDrop" => Self::ManuallyDrop,
            "core::mem::maybe_dangling::MaybeDangling" => Self::Record(Style::Transparent),
            "core::time::Duration" => Self::Record(Style::Duration),
            _ => return None,
        })
    }
}

struct Builder<'a, 'p> {
    store: &'a mut Store<'p>,
    module: &'a Arc<Module>,
    is_input: bool,
    /// The types that are being built, one within the other.
    open: Vec<u32>,
    parts: u32,
}

impl Store<'_> {
    /// A shape with arrays of its own. A `name` makes it a part of the input.
    pub fn shape(&mut self, module: &Arc<Module>, ty: DebugType, name: Option<&str>) -> Rc<Shape> {
        self.aliasing.is_pinned = self.aliasing.is_pinned || ty.may_be_pinned();
        let mut builder = Builder {
            store: self,
            module,
            is_input: name.is_some(),
            open: Vec::new(),
            parts: 0,
        };
        builder.shape(ty, name.unwrap_or_default())
    }
}

impl Builder<'_, '_> {
    fn shape(&mut self, ty: DebugType, name: &str) -> Rc<Shape> {
        self.build(ty, name).into()
    }

    fn build(&mut self, ty: DebugType, name: &str) -> Shape {
        self.parts += 1;
        let first = self.store.logic.next_array();
        let has_room = self.parts <= MAX_PARTS && self.open.len() < MAX_DEPTH;
        let is_followed = (has_room || ty.is_primitive()) && !self.open.contains(&ty.id());
        self.open.push(ty.id());
        let kind = is_followed.then(|| self.kind(ty, name)).flatten();
        self.open.pop();
        self.store.aliasing.has_raw_pointer |= kind.is_none() && ty.size() >= 8 && self.is_input;
        Shape {
            has_exact_size: kind.is_some() && ty.has_exact_size(),
            ..self.finish(
                kind.unwrap_or(ShapeKind::Opaque),
                first,
                ty.size(),
                ty.alignment(),
            )
        }
    }

    fn finish(&self, kind: ShapeKind, first: ArrayId, size: u64, alignment: u64) -> Shape {
        let any = |fields: &[Field]| fields.iter().any(|field| field.shape.has_pointers);
        let has_pointers = match &kind {
            ShapeKind::Record(_, fields) => any(fields),
            ShapeKind::Enum { variants, .. } => variants.iter().any(|variant| any(&variant.1)),
            ShapeKind::Array(inner, _) | ShapeKind::Cell(inner) => inner.has_pointers,
            ShapeKind::Pointer(..) | ShapeKind::Sequence(..) => true,
            _ => false,
        };
        Shape {
            size,
            has_exact_size: true,
            alignment,
            kind,
            has_pointers,
            is_input: self.is_input,
            is_uniform: self.is_input && self.store.precision == Precision::Uniform,
            arrays: first..self.store.logic.next_array(),
        }
    }

    fn array(&mut self, range: Range, excluded: Option<Range>, name: &str) -> ArrayId {
        let name = Some(name.to_owned()).filter(|name| self.is_input && !name.is_empty());
        self.store.logic.add_array(range, excluded, name)
    }

    fn kind(&mut self, ty: DebugType, name: &str) -> Option<ShapeKind> {
        Some(match ty.kind() {
            TypeKind::Primitive if ty.size() == 0 => ShapeKind::Record(Style::Tuple, Vec::new()),
            TypeKind::Primitive => self.number(ty, None, name)?,
            TypeKind::Pointer(None) => ShapeKind::NonNull,
            TypeKind::Pointer(Some(target)) => {
                let label = self.is_input.then(|| Label {
                    name: name.into(),
                    module: self.module.clone(),
                    ty: target.id(),
                });
                let (owner, target) = (owner(&ty.name())?, self.shape(target, name));
                ShapeKind::Pointer(self.indirection(target, owner), label)
            }
            TypeKind::Array(element, length) => {
                let mut element = self.build(element, &format!("{name}[_]"));
                element.size = ty.size().checked_div(length).unwrap_or(element.size);
                ShapeKind::Array(element.into(), length)
            }
            TypeKind::Struct(members) => self.structure(ty, &members, name)?,
            TypeKind::Enum { variants, .. } if variants.is_empty() => {
                (ty.size() == 0).then(|| ShapeKind::Record(Style::Tuple, Vec::new()))?
            }
            TypeKind::Enum { tag, variants } => ShapeKind::Enum {
                choice: self.array(Range::new(0, variants.len() - 1), None, ""),
                tag,
                variants: variants
                    .iter()
                    .map(|variant| (variant.tag.clone(), self.fields(&variant.fields, name)))
                    .collect(),
            },
            TypeKind::Other => return None,
        })
    }

    /// `restricted` is the name of a type of the standard library that leaves some numbers out.
    fn number(&mut self, ty: DebugType, restricted: Option<&str>, name: &str) -> Option<ShapeKind> {
        let (type_name, width) = (ty.name(), 8 * ty.size() as u32);
        let is_sized = |start: char| {
            type_name
                .strip_prefix(start)
                .is_some_and(|bits| bits == "size" || bits.parse() == Ok(width))
        };
        let (meaning, mut range, mut excluded) = match type_name.as_str() {
            "bool" => (Meaning::Bool, Range::new(0, 1), None),
            "char" => (
                Meaning::Char,
                Range::new(0, 0x10_ffff),
                Some(Range::new(0xd800, 0xdfff)),
            ),
            _ if is_sized('u') => (Meaning::Unsigned, Range::of_width(width, false), None),
            _ if is_sized('i') => (Meaning::Signed, Range::of_width(width, true), None),
            _ if is_sized('f') => (Meaning::Float, Range::of_width(width, false), None),
            _ => return None,
        };
        match restricted {
            Some("Nanoseconds") => range.high = 999_999_999.into(),
            Some(wrapper) if wrapper.starts_with("NonZero") && meaning == Meaning::Signed => {
                excluded = Some(Range::point(0))
            }
            Some(wrapper) if wrapper.starts_with("NonZero") => range.low = Int::ONE,
            _ => {}
        }
        Some(ShapeKind::Number(
            self.array(range, excluded, name),
            meaning,
        ))
    }

    fn fields(&mut self, members: &[Member], name: &str) -> Vec<Field> {
        let field = |member: &Member| Field {
            offset: member.offset,
            shape: self.shape(
                member.ty,
                &format!("{name}.{}", member.name.trim_start_matches("__")),
            ),
        };
        members.iter().map(field).collect()
    }

    fn indirection(&mut self, target: Rc<Shape>, owner: Owner) -> Indirection {
        Indirection {
            address: self.array(addresses(target.alignment), None, ""),
            target,
            owner,
        }
    }

    fn structure(&mut self, ty: DebugType, members: &[Member], name: &str) -> Option<ShapeKind> {
        let (type_name, path) = (ty.name(), ty.path());
        if let Some(owner) = owner(&type_name) {
            return self.wide_pointer(ty, owner, name);
        }
        let Some(standard) = StandardStruct::at(&path) else {
            let style = match type_name.chars().next() {
                Some('*') => return None,
                Some('(') => Style::Tuple,
                _ => Style::Struct,
            };
            return Some(ShapeKind::Record(style, self.fields(members, name)));
        };
        // Debug info does not tell two crates of one name apart.
        if self.store.program.is_ambiguous(&path) {
            return None;
        }
        match standard {
            StandardStruct::String => {
                let (_, bytes) = ty.field("vec").filter(|(offset, _)| *offset == 0)?;
                self.vector(bytes, true, name)
            }
            StandardStruct::Vector => self.vector(ty, false, name),
            StandardStruct::Cell => Some(ShapeKind::Cell(self.shape(members.first()?.ty, name))),
            StandardStruct::Formatter => Some(ShapeKind::Formatter(ty.field("buf")?.0)),
            StandardStruct::NonNull => {
                self.store.aliasing.has_raw_pointer |= self.is_input;
                (ty.size() == 8).then_some(ShapeKind::NonNull)
            }
            StandardStruct::Number => self.number(members.first()?.ty, Some(&type_name), name),
            StandardStruct::ManuallyDrop => {
                let fields = self.fields(members, name);
                let has_pointers = fields.iter().any(|field| field.shape.has_pointers);
                self.store.aliasing.has_raw_pointer |= has_pointers && self.is_input;
                Some(ShapeKind::Record(Style::Transparent, fields))
            }
            StandardStruct::Record(style) => {
                Some(ShapeKind::Record(style, self.fields(members, name)))
            }
        }
    }

    /// A pointer to a slice or a `str`. One to a trait object or to an unsized struct is opaque.
    fn wide_pointer(&mut self, ty: DebugType, owner: Owner, name: &str) -> Option<ShapeKind> {
        let type_name = ty.name();
        let pointee = ["&mut ", "&", "alloc::boxed::Box<"]
            .iter()
            .find_map(|start| type_name.strip_prefix(start))?;
        let is_text = pointee == "str" || pointee.starts_with("str,");
        let ((pointer, data), (length, _)) = (ty.field("data_ptr")?, ty.field("length")?);
        let (TypeKind::Pointer(Some(element)), true) =
            (data.kind(), is_text || pointee.starts_with('['))
        else {
            return None;
        };
        let (indirection, sequence) =
            self.sequence(element, owner, is_text, [pointer, length], name);
        Some(ShapeKind::Sequence(indirection, sequence.into()))
    }

    fn vector(&mut self, ty: DebugType, is_text: bool, name: &str) -> Option<ShapeKind> {
        let offsets = [ty.field("buf.inner.ptr")?.0, ty.field("len")?.0];
        let (capacity, element) = (ty.field("buf.inner.cap")?.0, ty.argument()?);
        ty.field("buf.inner.alloc")
            .filter(|allocator| allocator.1.path() == "alloc::alloc::Global")?;
        let (indirection, mut sequence) =
            self.sequence(element, Owner::Heap, is_text, offsets, name);
        let lengths = self.store.logic.array(sequence.length.1).range.clone();
        let all = Range::new(0, max_length(element.size()));
        sequence.capacity = Some((capacity, self.array(all, None, "")));
        // A queue that is made from a list starts at the front of its buffer.
        let heads = if self.store.precision.covers_all_runs() {
            lengths
        } else {
            Range::point(0)
        };
        sequence.head = ty
            .field("head")
            .map(|head| (head.0, self.array(heads, None, "")));
        Some(ShapeKind::Sequence(indirection, sequence.into()))
    }

    fn sequence(
        &mut self,
        element: DebugType,
        owner: Owner,
        is_text: bool,
        [pointer, length]: [u64; 2],
        name: &str,
    ) -> (Indirection, Sequence) {
        let longest = match self.store.precision {
            Precision::Replayable => max_length(element.size()).min(MAX_REPLAYED_LENGTH),
            _ => max_length(element.size()),
        };
        let lengths = self.array(Range::new(0, longest), None, &format!("{name}.len()"));
        let element_name = format!("{name}[_]");
        let element = if is_text {
            let greatest = if self.store.precision == Precision::Ascii {
                0x7f
            } else {
                0xf4
            };
            let bytes = self.array(Range::new(0, greatest), None, &element_name);
            self.store.logic.mark_as_text(bytes, lengths);
            self.finish(ShapeKind::Number(bytes, Meaning::Unsigned), bytes, 1, 1)
                .into()
        } else {
            self.shape(element, &element_name)
        };
        let sequence = Sequence {
            pointer,
            length: (length, lengths),
            capacity: None,
            head: None,
            is_text,
        };
        (self.indirection(element, owner), sequence)
    }
}

/// `None` for a raw pointer, and for a type that is no pointer.
fn owner(type_name: &str) -> Option<Owner> {
    match type_name {
        _ if type_name.starts_with("&mut ") => Some(Owner::MutableReference),
        _ if type_name.starts_with('&') => Some(Owner::SharedReference),
        _ => type_name
            .starts_with("alloc::boxed::Box<")
            .then_some(Owner::Heap),
    }
}
