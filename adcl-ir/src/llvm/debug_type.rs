//! Rust's types and their layouts, as debug info describes them.
//!
//! A description may be incomplete without saying so. One whose parts do not add up to its size is
//! therefore of the kind [`TypeKind::Other`], about whose bytes nothing is assumed.

use adcl_core::Int;
use rustc_hash::FxHashSet;

use super::module::MetadataId;
use super::node::Node;

#[derive(Clone, Copy)]
pub struct DebugType<'m>(pub(super) Node<'m>);

pub enum TypeKind<'m> {
    /// An integer, a float, `bool`, `char` or `()`. Its name tells which.
    Primitive,
    /// A thin pointer, to a type unless it is a function's. Its name tells which kind it is.
    Pointer(Option<DebugType<'m>>),
    Array(DebugType<'m>, u64),
    /// Also a tuple, a closure and a wide pointer.
    Struct(Vec<Member<'m>>),
    Enum {
        /// The offset and the size of the tag. An enum with one possible variant has none.
        tag: Option<(u64, u64)>,
        variants: Vec<Variant<'m>>,
    },
    /// A union, a coroutine, or anything that is not described in full.
    Other,
}

pub struct Member<'m> {
    pub name: String,
    pub offset: u64,
    size: u64,
    pub ty: DebugType<'m>,
}

pub struct Variant<'m> {
    /// `None` for the variant whose own field holds the tag in its unused values.
    pub tag: Option<Int>,
    pub fields: Vec<Member<'m>>,
}

impl<'m> DebugType<'m> {
    pub fn id(self) -> MetadataId {
        self.0.id
    }

    /// As Rust writes it, without the modules in front: `&mut [u8]`, `Option<u8>`.
    pub fn name(self) -> String {
        self.0.string("name")
    }

    /// With its modules, and without generic arguments: `core::option::Option`.
    pub fn path(self) -> String {
        let mut path = self.0.path();
        path.truncate(path.find('<').unwrap_or(path.len()));
        path
    }

    /// A lower bound, unless it [has an exact size](Self::has_exact_size).
    pub fn size(self) -> u64 {
        match self.tag() {
            "DW_TAG_typedef" => self.base().map_or(0, Self::size),
            _ => self.0.bytes("size").unwrap_or(0),
        }
    }

    /// An enum without fields is described by its tag alone, although `repr(align)` may put padding
    /// after that.
    pub fn has_exact_size(self) -> bool {
        self.tag() != "DW_TAG_enumeration_type" && self.0.bytes("size").is_some()
    }

    /// Whether a value may take this many bytes.
    fn may_have_size(self, size: u64) -> bool {
        size == self.size() || (size > self.size() && !self.has_exact_size())
    }

    /// It divides the true alignment.
    pub fn alignment(self) -> u64 {
        match self.0.bytes("align").unwrap_or(1) {
            0 if self.is_primitive() => self.size().clamp(1, 8),
            alignment => alignment.max(1),
        }
    }

    /// What stands for its generic parameter `T`.
    pub fn argument(self) -> Option<Self> {
        let mut parameters = self.0.children("templateParams");
        parameters
            .find(|parameter| parameter.string("name") == "T")?
            .child("type")
            .map(Self)
    }

    pub fn is_primitive(self) -> bool {
        self.0.is("DIBasicType")
    }

    /// Whether it may have a part that is not `Unpin`, or lead to one. This also looks into unions,
    /// and at generic arguments, since a `PhantomData` has no fields. It visits each type once.
    pub fn may_be_pinned(self) -> bool {
        const MARKERS: [&str; 4] = ["PhantomPinned", "UnsafePinned<", "{async_", "{coroutine_"];
        let (mut pending, mut seen) = (vec![self.0], FxHashSet::default());
        while let Some(node) = pending.pop() {
            let name = node.string("name");
            if MARKERS.iter().any(|marker| name.starts_with(marker)) {
                return true;
            }
            let lists = ["elements", "templateParams"].map(|list| node.children(list));
            let single = ["baseType", "type"].map(|field| node.child(field));
            let parts = lists
                .into_iter()
                .flatten()
                .chain(single.into_iter().flatten());
            pending.extend(parts.filter(|part| seen.insert(part.id)));
        }
        false
    }

    fn tag(self) -> &'m str {
        self.0.field("tag").map_or("", |tag| tag.next_word())
    }

    fn base(self) -> Option<Self> {
        self.0.child("baseType").map(Self)
    }

    pub fn kind(self) -> TypeKind<'m> {
        let first = self.0.children("elements").next().map(Self);
        let kind = || match self.tag() {
            _ if self.0.bytes("size").is_none() => None,
            _ if self.is_primitive() => Some(TypeKind::Primitive),
            "DW_TAG_pointer_type" => {
                let target = self.base()?;
                let is_function = target.0.is("DISubroutineType");
                Some(TypeKind::Pointer((!is_function).then_some(target)))
            }
            "DW_TAG_array_type" => {
                let (element, count) = (self.base()?, first?.0.field("count")?.number()?);
                let stride = self.size().checked_div(count);
                stride
                    .is_none_or(|stride| element.may_have_size(stride))
                    .then_some(TypeKind::Array(element, count))
            }
            "DW_TAG_enumeration_type" => self.fieldless_enum(),
            "DW_TAG_structure_type" => match first {
                // A coroutine lists variables that may have been moved out, and may point into itself.
                Some(part) if part.tag() == "DW_TAG_variant_part" => {
                    part.variants().filter(|_| !self.name().starts_with('{'))
                }
                _ => self.all_members().map(TypeKind::Struct),
            },
            _ => None,
        };
        kind().unwrap_or(TypeKind::Other)
    }

    fn members(self) -> Option<Vec<Member<'m>>> {
        let member = |node: Node<'m>| {
            let (ty, size) = (Self(node).base()?, node.bytes("size")?);
            ty.may_have_size(size).then_some(Member {
                name: node.string("name"),
                offset: node.bytes("offset")?,
                size,
                ty,
            })
        };
        self.0.children("elements").map(member).collect()
    }

    /// The members of a struct, if only padding lies between them, which is always shorter than the
    /// alignment. rustc lists none for a recursive type that keeps growing, such as a `Nest<T>`
    /// that refers to a `Nest<Option<T>>`.
    fn all_members(self) -> Option<Vec<Member<'m>>> {
        let members = self.members()?;
        let mut extents = Vec::from_iter(members.iter().map(|member| (member.offset, member.size)));
        extents.push((self.size(), 0));
        extents.sort_unstable();
        extents.into_iter().try_fold(0, |covered, (start, size)| {
            (start < covered + self.alignment()).then_some(covered.max(start + size))
        })?;
        Some(members)
    }

    fn fieldless_enum(self) -> Option<TypeKind<'m>> {
        let variant = |node: Node| {
            Some(Variant {
                tag: Some(node.field("value")?.number()?),
                fields: Vec::new(),
            })
        };
        Some(TypeKind::Enum {
            tag: Some((0, self.size())).filter(|tag| tag.1 > 0),
            variants: self
                .0
                .children("elements")
                .map(variant)
                .collect::<Option<_>>()?,
        })
    }

    fn variants(self) -> Option<TypeKind<'m>> {
        let variant = |node: Node<'m>| {
            // It reads `extraData: i8 1`.
            let tag = match node.field("extraData") {
                Some(mut value) => Some(value.attribute().and_then(|_| value.number())?),
                None => None,
            };
            Some(Variant {
                tag,
                fields: Self(node).base()?.members()?,
            })
        };
        let tag = match self.0.child("discriminator") {
            Some(tag) => Some((
                tag.bytes("offset")?,
                tag.bytes("size").filter(|&size| size > 0)?,
            )),
            None => None,
        };
        Some(TypeKind::Enum {
            tag,
            variants: self
                .0
                .children("elements")
                .map(variant)
                .collect::<Option<_>>()?,
        })
    }

    /// The field of a struct at a path such as `buf.inner.cap`, and its offset in the whole.
    pub fn field(self, path: &str) -> Option<(u64, Self)> {
        path.split('.').try_fold((0, self), |(offset, ty), name| {
            let member = ty
                .members()?
                .into_iter()
                .find(|member| member.name == name)?;
            Some((offset + member.offset, member.ty))
        })
    }

    /// How the source would name the number at `offset`, after the name of the whole: `.head`,
    /// `[2]` or `.len()`. It is `None` within an enum, and within the standard library's structs.
    pub fn accessor(self, offset: u64) -> Option<String> {
        match self.kind() {
            TypeKind::Primitive => Some(String::new()).filter(|_| offset == 0),
            TypeKind::Enum { variants, .. }
                if variants.iter().all(|variant| variant.fields.is_empty()) =>
            {
                Some(String::new())
            }
            TypeKind::Array(element, _) => {
                let index = offset.checked_div(element.size())?;
                Some(format!(
                    "[{index}]{}",
                    element.accessor(offset % element.size())?
                ))
            }
            TypeKind::Struct(members) => {
                let covers = |member: &&Member| {
                    (member.offset..member.offset + member.ty.size()).contains(&offset)
                };
                let member = members.iter().find(covers)?;
                let rest = member.ty.accessor(offset - member.offset)?;
                let path = self.path();
                let is_standard = ["core::", "alloc::", "std::", "&"]
                    .iter()
                    .any(|start| path.starts_with(start));
                match member.name.as_str() {
                    "len" | "length" if is_standard => Some(".len()".into()),
                    _ if is_standard => Some(rest).filter(|rest| rest == ".len()"),
                    name => Some(format!(".{}{rest}", name.trim_start_matches("__"))),
                }
            }
            _ => None,
        }
    }
}
