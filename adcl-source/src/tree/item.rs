//! Functions, data types, traits, `impl` blocks and constants.

use serde::{Deserialize, Serialize};

use super::{
    ConstantId, Expr, FunctionId, ImplId, Pattern, Span, TraitId, TraitName, Type, Unsupported,
};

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
    /// Its name in the source.
    pub span: Span,
}

impl Header {
    /// Whether the item is in this module, or in one inside it.
    pub fn is_within(&self, module: &str) -> bool {
        let rest = self.module.strip_prefix(module);
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
    }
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

/// A function or method.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Function {
    /// Its name and place.
    pub header: Header,
    /// The whole item.
    pub span: Span,
    /// Where it is declared.
    pub owner: Owner,
    /// The names of its own type and const parameters, in order.
    pub generics: Vec<String>,
    /// One for each of those, and then for each `impl Trait`, if all have one. In a copy they are
    /// in force, with those of its block in front.
    pub stand_ins: Option<Vec<StandIn>>,
    /// The function in whose place a scan checks this one.
    pub copy_of: Option<FunctionId>,
    /// Its parameters. A receiver is the first, and binds `self`.
    pub parameters: Vec<Parameter>,
    /// Whether the first parameter is `self`.
    pub has_receiver: bool,
    /// The type of its result.
    pub result: Type,
    /// Its body, which a trait's method may lack. It is one unsupported node if rustc rejected
    /// the probes, or the function is `async`.
    pub body: Option<Expr>,
    /// Its `#[adcl::check]`.
    pub contract: Option<Contract>,
    /// Whether it is an `unsafe fn`.
    pub is_unsafe: bool,
    /// Whether its documentation has a `# Panics` section.
    pub documents_panics: bool,
    /// Whether code outside the crate can call it.
    pub is_exported: bool,
    /// How generated code calls it.
    pub site: Site,
}

/// A type or a number that meets the bounds of a generic parameter.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StandIn {
    /// The parameter, or the whole of a type with `impl Trait` in it.
    pub replaces: Type,
    /// What stands for it.
    pub ty: Type,
    /// The same as code.
    pub text: String,
}

/// A place for code that calls a function, and the words for that.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Site {
    /// An item may be put right after this, and can call the function.
    pub after: Span,
    /// The function's path there: `checksum`, `Ring::push` or `<i32 as Root>::root`.
    pub callee: String,
    /// The parameters' patterns. The receiver is called `this`.
    pub patterns: Vec<String>,
    /// The parameters' types as code, where the callee does not tell them.
    pub types: Vec<Option<String>>,
    /// Whether it is in a module's list of items, where a test may stand too.
    pub is_in_module: bool,
    /// The paths of the types in the parameters, as they are written, without arguments.
    pub type_paths: Vec<String>,
    /// Whether an argument may have to outlive the statement: by `'static`, or a lifetime of `Self`.
    pub keeps_borrows: bool,
    /// Whether the prelude of `std` is in scope.
    pub has_std: bool,
}

/// The item that a function or constant belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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

/// A parameter of a function or closure.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Parameter {
    /// What it binds.
    pub pattern: Pattern,
    /// Its type.
    pub ty: Type,
}

/// The options of an `#[adcl::check]`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Contract {
    /// A condition on the variables that the parameters bind. If it panics, it is not met.
    pub requires: Option<Expr>,
    /// A closure of the result. It sees those variables as they were on entry.
    pub ensures: Option<Expr>,
    /// On an `impl` block, a closure of `&Self`.
    pub invariant: Option<Expr>,
    /// The search time in seconds.
    pub timeout: Option<f64>,
    /// The same as code for a [`Site`].
    pub text: ContractText,
    /// Why the options cannot be used, if so.
    pub fault: Option<Unsupported>,
}

/// A contract as code. A closure is given as its parameter and its body.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct ContractText {
    pub requires: Option<String>,
    pub ensures: Option<(String, String)>,
    pub invariant: Option<(String, String)>,
}

/// A struct or enum.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Adt {
    /// Its name and place.
    pub header: Header,
    /// The names of its type and const parameters.
    pub generics: Vec<String>,
    /// Whether it is an enum. A struct has one variant, with its own name.
    pub is_enum: bool,
    /// Its variants, in order.
    pub variants: Vec<Variant>,
    /// The last segment of each derive: `Clone`, `PartialEq`. A derive from outside the standard
    /// library that has such a name keeps its whole path.
    pub derives: Vec<String>,
    /// Whether it implements `Drop`, also by an `impl` that the program lacks.
    pub has_drop: bool,
    /// Whether it implements `Deref`, likewise. Coercions through it have no node in the tree.
    pub has_deref: bool,
    /// Whether code outside the crate can get hold of it.
    pub is_exported: bool,
    /// Whether it or a variant is `#[non_exhaustive]`.
    pub is_non_exhaustive: bool,
    /// Who may use its path, which the modules on it restrict too. Never [`Visibility::Private`].
    pub reach: Visibility,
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
    /// The discriminant, if one is written.
    pub discriminant: Option<Expr>,
    /// Whether it is marked `#[default]`.
    pub is_default: bool,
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

/// A trait.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trait {
    /// Its name and place.
    pub header: Header,
    /// The names of its type and const parameters, without `Self`.
    pub generics: Vec<String>,
    /// Whether code outside the crate can use it.
    pub is_exported: bool,
    /// Its methods, with or without a default body.
    pub functions: Vec<FunctionId>,
    /// Its constants.
    pub constants: Vec<ConstantId>,
}

/// An `impl` block.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Impl {
    /// The module around it.
    pub module: String,
    /// The whole block.
    pub span: Span,
    /// The names of its type and const parameters. Their bounds are not kept.
    pub generics: Vec<String>,
    /// One for each of those, if all have one.
    pub stand_ins: Option<Vec<StandIn>>,
    /// The type that it is for.
    pub self_ty: Type,
    /// Where that is written.
    pub name_span: Span,
    /// The same as code beside the block.
    pub self_text: String,
    /// The trait, with its generic arguments as far as they are written.
    pub of_trait: Option<(TraitName, Vec<Type>)>,
    /// Its functions.
    pub functions: Vec<FunctionId>,
    /// Its constants.
    pub constants: Vec<ConstantId>,
    /// Its associated types.
    pub types: Vec<(String, Type)>,
    /// A macro among its members that was not expanded. It may override any default method.
    pub unexpanded: Option<Unsupported>,
    /// Its `#[adcl::check]`.
    pub contract: Option<Contract>,
}

impl Impl {
    /// Whether it is the copy of a generic block that a scan makes, with the stand-ins in force.
    pub fn is_copy(&self) -> bool {
        self.generics.is_empty() && self.stand_ins.as_ref().is_some_and(|all| !all.is_empty())
    }
}

/// A constant or a static.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Constant {
    /// Its name and place.
    pub header: Header,
    /// Where it is declared.
    pub owner: Owner,
    /// Its type.
    pub ty: Type,
    /// Literals for what rustc evaluated (scalars, and arrays and tuples of them), or else the
    /// initialiser. A trait's constant may have neither. Unsupported for a `static mut`.
    pub value: Option<Expr>,
    /// Whether it is a static, whose value may change if its type has interior mutability.
    pub is_static: bool,
}
