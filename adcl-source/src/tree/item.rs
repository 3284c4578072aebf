//! Data types, traits, `impl` blocks and constants.

use serde::{Deserialize, Serialize};

use super::{
    Bound, Contract, FunctionId, Generics, ImplId, Predicate, Span, StandIn, TraitId, Type,
    Unsupported,
};

/// The item that a function or constant belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Owner {
    /// A module.
    Module,
    /// The body of a function.
    Block,
    /// An `impl` block.
    Impl(ImplId),
    /// A trait.
    Trait(TraitId),
}

/// What all named items have.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Header {
    /// The item's own name.
    pub name: String,
    /// Its full path, crate first: `demo::ring::Ring::push`.
    pub path: String,
    /// The path of the module around it.
    pub module: String,
    /// Who may name it.
    pub visibility: Visibility,
    /// The path to it that the most code can use. Only the items of modules have one.
    pub route: Option<Route>,
    /// Its name in the source.
    pub span: Span,
}

impl Header {
    /// Whether the item is in this module, or in one inside it.
    pub fn is_within(&self, module: &str) -> bool {
        is_within(&self.module, module)
    }
}

/// Whether the module `inner` is `outer`, or lies inside it.
pub fn is_within(inner: &str, outer: &str) -> bool {
    let rest = inner.strip_prefix(outer);
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}

/// A path to an item, which may lead through re-exports.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Route {
    /// The path, crate first.
    pub path: String,
    /// The module outside which it cannot be used. With none, other crates can use it too.
    pub confined_to: Option<String>,
}

/// Who may name an item or a field.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Visibility {
    /// `pub`, and the members of traits and enums.
    Public,
    /// `pub(crate)` and its kin, with the path of the module.
    Restricted(String),
    /// The module of the item.
    Private,
}

impl Visibility {
    /// The module outside which an item of the module `home` cannot be named, if there is one.
    pub fn confinement<'a>(&'a self, home: &'a str) -> Option<&'a str> {
        match self {
            Self::Public => None,
            Self::Restricted(module) => Some(module),
            Self::Private => Some(home),
        }
    }
}

/// A struct or enum.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Adt {
    /// Its name and place.
    pub header: Header,
    /// Its generic parameters.
    pub generics: Generics,
    /// Whether it has a lifetime parameter, so that its values may borrow.
    pub has_lifetimes: bool,
    /// Whether it is an enum. A struct has one variant, with its own name.
    pub is_enum: bool,
    /// Its variants, in order.
    pub variants: Vec<Variant>,
    /// The last segment of each derive: `Clone`, `PartialEq`.
    pub derives: Vec<String>,
    /// Whether code outside the crate can get hold of it.
    pub is_exported: bool,
    /// Whether it or a variant is `#[non_exhaustive]`.
    pub is_non_exhaustive: bool,
}

impl Adt {
    /// The fields of all its variants.
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.variants.iter().flat_map(|variant| &variant.fields)
    }

    /// Whether it derives the trait called `name`.
    pub fn derives(&self, name: &str) -> bool {
        self.derives.iter().any(|derived| derived == name)
    }
}

/// A variant of an enum, or the whole of a struct.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Variant {
    /// Its name.
    pub name: String,
    /// Which brackets its fields have.
    pub shape: Shape,
    /// Its fields, in order.
    pub fields: Vec<Field>,
}

/// The brackets of a variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Shape {
    /// `A`.
    Unit,
    /// `A(…)`.
    Tuple,
    /// `A { … }`.
    Named,
}

/// A field of a variant.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Field {
    /// Its name, or its position in decimal.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// Who may name it.
    pub visibility: Visibility,
}

/// A trait. In its types, `Self` is the parameter of that name.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trait {
    /// Its name and place.
    pub header: Header,
    /// Its generic parameters, without `Self`.
    pub generics: Generics,
    /// What an implementor must meet: the supertraits, and the bounds on the associated types.
    pub requirements: Vec<Predicate>,
    /// Whether code outside the crate can use it.
    pub is_exported: bool,
    /// Its methods, with or without a default body.
    pub functions: Vec<FunctionId>,
    /// The names of the associated types that an implementor must define.
    pub required_types: Vec<String>,
    /// The constants that an implementor must define.
    pub required_constants: Vec<(String, Type)>,
}

/// An `impl` block.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Impl {
    /// The module around it.
    pub module: String,
    /// The whole block.
    pub span: Span,
    /// Its generic parameters. A copy has none.
    pub generics: Generics,
    /// In a copy, what stands for each of those.
    pub stand_ins: Vec<StandIn>,
    /// The type that it is for.
    pub self_ty: Type,
    /// Where that is written.
    pub name_span: Span,
    /// The same as code beside the block.
    pub self_text: String,
    /// The trait that it implements.
    pub of_trait: Option<Bound>,
    /// Its functions. A copy lists none.
    pub functions: Vec<FunctionId>,
    /// Its associated types. A copy lists none.
    pub types: Vec<(String, Type)>,
    /// A macro among its members that was not expanded. It may override any default method.
    pub unexpanded: Option<Unsupported>,
    /// Its `#[adcl::check]`.
    pub contract: Option<Contract>,
    /// Whether it has `#[adcl::replay]`, which gives each of its annotated methods a test.
    pub has_replay: bool,
}

impl Impl {
    /// A block without members that the source does not have. It stands at the item of `header`.
    pub fn synthetic(header: &Header, self_ty: Type, of_trait: Option<Bound>) -> Self {
        Self {
            module: header.module.clone(),
            span: header.span,
            generics: Generics::default(),
            stand_ins: Vec::new(),
            self_ty,
            name_span: header.span,
            self_text: header.name.clone(),
            of_trait,
            functions: Vec::new(),
            types: Vec::new(),
            unexpanded: None,
            contract: None,
            has_replay: false,
        }
    }

    /// Whether it is a copy of a generic block, with stand-ins for its parameters.
    pub fn is_copy(&self) -> bool {
        !self.stand_ins.is_empty()
    }

    /// The name of its trait, if that is one of the standard library.
    pub fn std_trait(&self) -> Option<&str> {
        self.of_trait.as_ref()?.std_name()
    }
}

/// A constant of a module or of an `impl` block, or a static.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Constant {
    /// Its name and place.
    pub header: Header,
    /// Where it is declared.
    pub owner: Owner,
    /// Its type.
    pub ty: Type,
    /// Whether it is a static, whose value cannot be taken.
    pub is_static: bool,
}

/// A macro call among the items of a module that was not expanded, or a module that a macro may rewrite.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Unexpanded {
    /// The module around it.
    pub module: String,
    /// The whole item.
    pub span: Span,
    /// The identifiers in it.
    pub mentions: Vec<String>,
}
