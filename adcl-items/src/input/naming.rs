//! Types, traits and functions as code that compiles beside a function.

use adcl::runtime::identifier;
use adcl_source::{
    AdtId, Bound, Function, GenericKind, Header, Mutability, Name, Owner, Program, StdCrate,
    TraitName, Type, is_within,
};

use crate::prelude;

/// What code beside a function can name.
#[derive(Clone, Copy)]
pub struct Scope<'p> {
    /// It has the types.
    pub program: &'p Program,
    /// The code stands beside this function.
    pub function: &'p Function,
    style: Style,
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// The shortest path that is known to be right beside the function.
    Local,
    /// The same path wherever in the crate the item is visible.
    Absolute,
    /// The last segment alone. It is for people, and need not compile.
    Label,
}

impl<'p> Scope<'p> {
    /// The scope of code that stands beside `function`.
    pub fn new(program: &'p Program, function: &'p Function) -> Self {
        Self {
            program,
            function,
            style: Style::Local,
        }
    }

    /// The same scope, but its paths do not depend on the function's module.
    pub(crate) fn absolute(self) -> Self {
        Self {
            style: Style::Absolute,
            ..self
        }
    }

    /// `ty` in few words, for the name of an item or a message.
    pub(crate) fn label(self, ty: &Type) -> String {
        let labels = Self {
            style: Style::Label,
            ..self
        };
        labels.type_code(ty).unwrap_or_else(|| "_".into())
    }

    /// The same for a trait.
    pub(crate) fn bound_label(self, bound: &Bound) -> String {
        let labels = Self {
            style: Style::Label,
            ..self
        };
        labels.bound_code(bound).unwrap_or_else(|| "_".into())
    }

    /// `None` if the type has no name here.
    pub(crate) fn type_code(self, ty: &Type) -> Option<String> {
        Some(match ty {
            Type::Int(int) => self.primitive(int.name()),
            Type::Bool => self.primitive("bool"),
            Type::Char => self.primitive("char"),
            Type::F32 => self.primitive("f32"),
            Type::F64 => self.primitive("f64"),
            Type::Str => self.primitive("str"),
            Type::Const(number) => number.to_string(),
            Type::ConstBool(truth) => truth.to_string(),
            Type::Tuple(fields) if fields.len() == 1 => format!("({},)", self.list(fields)?),
            Type::Tuple(fields) => format!("({})", self.list(fields)?),
            Type::Array(element, length) => {
                format!(
                    "[{}; {}]",
                    self.type_code(element)?,
                    self.type_code(length)?
                )
            }
            Type::Slice(element) => format!("[{}]", self.type_code(element)?),
            Type::Reference(mutability, target) => {
                sign(*mutability).to_owned() + &self.type_code(target)?
            }
            Type::Adt(id, arguments) => {
                self.applied(self.path_to(&self.program[*id].header)?, arguments)?
            }
            Type::Foreign(name, arguments) => self.applied(self.foreign_path(name)?, arguments)?,
            Type::Function(inputs, result) => format!("fn{}", self.signature(inputs, result)?),
            Type::Dynamic(bounds) if bounds.len() == 1 => {
                format!("dyn {}", self.bound_code(&bounds[0])?)
            }
            Type::Generated(name, _) => name.clone(),
            _ if self.style != Style::Label => return None,
            Type::Parameter(name) if name.starts_with("impl ") => "impl".into(),
            Type::Parameter(text) | Type::Unknown(text) => text.clone(),
            Type::Projection(owner, name) => format!("{}::{name}", self.label(owner)),
            Type::Never | Type::Dynamic(_) | Type::Opaque(_) => "_".into(),
        })
    }

    fn primitive(self, name: &str) -> String {
        match self.is_shadowed(name) {
            true => self.std_path(&format!("primitive::{name}")),
            false => name.into(),
        }
    }

    /// Whether the name of a primitive or prelude type means something else here.
    fn is_shadowed(self, name: &str) -> bool {
        self.style == Style::Local
            && self
                .function
                .site
                .shadowed
                .iter()
                .any(|shadowed| shadowed == name)
    }

    /// A trait with its arguments and the associated types that it fixes.
    fn bound_code(self, bound: &Bound) -> Option<String> {
        let path = self.trait_path(&bound.name)?;
        if let ([Type::Tuple(inputs)], Some(result)) =
            (&bound.arguments[..], bound.binding("Output"))
        {
            return Some(path + &self.signature(inputs, result)?);
        }
        let binding =
            |(name, ty): &(String, Type)| Some(format!("{name} = {}", self.type_code(ty)?));
        let arguments = bound.arguments.iter().map(|ty| self.type_code(ty));
        let all: Vec<_> = arguments
            .chain(bound.bindings.iter().map(binding))
            .collect::<Option<_>>()?;
        Some(if all.is_empty() {
            path
        } else {
            format!("{path}<{}>", all.join(", "))
        })
    }

    /// A trait as the header of an `impl` block names it.
    pub(crate) fn trait_code(self, bound: &Bound) -> Option<String> {
        self.applied(self.trait_path(&bound.name)?, &bound.arguments)
    }

    /// The path that calls `function`, which is not generic. `None` if it is not visible here.
    pub(crate) fn callee(self, function: &Function) -> Option<String> {
        let header = &function.header;
        let Owner::Impl(block) = function.owner else {
            return Some(self.path_to(header)? + &self.turbofish(function)?);
        };
        let (block, name) = (&self.program[block], identifier(&header.name));
        let ty = self.type_code(&block.self_ty)?;
        let owner = match &block.of_trait {
            Some(of_trait) => format!("<{ty} as {}>", self.trait_code(of_trait)?),
            None if ty.contains('<') => format!("<{ty}>"),
            None => ty,
        };
        let is_visible = self.sees(header.visibility.confinement(&header.module));
        is_visible.then_some(format!("{owner}::{name}{}", self.turbofish(function)?))
    }

    /// The stand-ins that a call of `function` must name, as in `::<u8, 4>`.
    pub(crate) fn turbofish(self, function: &Function) -> Option<String> {
        let original = function
            .copy_of
            .map(|id| &self.program[id].generics.parameters);
        let named = (original.into_iter().flatten().zip(&function.stand_ins))
            .filter(|(parameter, _)| parameter.kind != GenericKind::Anonymous);
        let types = Vec::from_iter(named.map(|(_, stand_in)| stand_in.ty.clone()));
        Some(if types.is_empty() {
            String::new()
        } else {
            format!("::<{}>", self.list(&types)?)
        })
    }

    /// The path of an item of the standard library, given as in `vec::Vec`.
    ///
    /// In a crate that does not link to the library with that item, it starts with a plain `std`,
    /// which the code must declare.
    pub(crate) fn std_path(self, path: &str) -> String {
        let (site, last) = (
            &self.function.site,
            path.rsplit("::").next().unwrap_or(path),
        );
        let is_bare = ["Box", "Option", "String", "ToString", "Vec"].contains(&last);
        match site.library {
            _ if is_bare && self.is_in_prelude(path) && !self.is_shadowed(last) => last.into(),
            StdCrate::Std => format!("::std::{path}"),
            _ if home(path) > site.library => format!("std::{path}"),
            _ if home(path) == StdCrate::Core => format!("::core::{path}"),
            _ => format!("::alloc::{path}"),
        }
    }

    /// For an item that the prelude of `std` has: whether the prelude here has it too.
    pub(super) fn is_in_prelude(self, path: &str) -> bool {
        let site = &self.function.site;
        site.has_std || (home(path) == StdCrate::Core && prelude::is_in_scope(site))
    }

    /// Whether code here is within `region`. With none, all code is.
    pub(super) fn sees(self, region: Option<&str>) -> bool {
        region.is_none_or(|region| is_within(&self.function.site.module, region))
    }

    /// The path to a struct, an enum, a trait, or a function or constant of a module.
    pub(super) fn path_to(self, header: &Header) -> Option<String> {
        let short = match self.style {
            Style::Label => Some(header.name.clone()),
            Style::Local => self.nearby_path(header),
            Style::Absolute => None,
        };
        if short.is_some() {
            return short;
        }
        let route = header
            .route
            .as_ref()
            .filter(|route| self.sees(route.confined_to.as_deref()))?;
        let mut segments: Vec<_> = route.path.split("::").map(identifier).collect();
        if segments[0] == crate_of(&self.function.site.module) {
            segments[0] = "crate".into();
            return Some(segments.join("::"));
        }
        Some(self.path_in_other_crate(&segments.join("::")))
    }

    /// Without the prelude, the name of another crate is not in scope either.
    fn path_in_other_crate(self, path: &str) -> String {
        match prelude::is_in_scope(&self.function.site) {
            true => path.into(),
            false => format!("::{path}"),
        }
    }

    /// The path that the function's signature has for the item, or its name in its own module.
    fn nearby_path(self, header: &Header) -> Option<String> {
        let Function { site, span, .. } = self.function;
        let is_it = |id: AdtId| self.program[id].header.path == header.path;
        let types = self
            .function
            .parameters
            .iter()
            .map(|parameter| &parameter.ty);
        let is_in_signature = types.flat_map(Type::adts).any(is_it);
        let mut written = (site.type_paths.iter())
            .filter(|path| is_in_signature && path.rsplit("::").next() == Some(&header.name));
        let first = written
            .next()
            .filter(|first| written.all(|other| other == *first));
        // An item without a route stands in a body. So must a function that can name it.
        let is_in_scope =
            header.route.is_some() || (!site.is_in_module && span.file == header.span.file);
        let beside =
            (header.module == site.module && is_in_scope).then(|| identifier(&header.name));
        first.cloned().or(beside)
    }

    fn trait_path(self, name: &TraitName) -> Option<String> {
        match name {
            TraitName::Local(id) => self.path_to(&self.program[*id].header),
            TraitName::Foreign(name) => self.foreign_path(name),
        }
    }

    fn foreign_path(self, name: &Name) -> Option<String> {
        match name.0.strip_prefix("std::") {
            _ if self.style == Style::Label => Some(name.last().into()),
            Some(path) => (home(path) <= self.function.site.library).then(|| self.std_path(path)),
            None => Some(self.path_in_other_crate(&name.0)),
        }
    }

    fn applied(self, path: String, arguments: &[Type]) -> Option<String> {
        Some(if arguments.is_empty() {
            path
        } else {
            format!("{path}<{}>", self.list(arguments)?)
        })
    }

    fn signature(self, inputs: &[Type], result: &Type) -> Option<String> {
        Some(match *result == Type::UNIT {
            true => format!("({})", self.list(inputs)?),
            false => format!("({}) -> {}", self.list(inputs)?, self.type_code(result)?),
        })
    }

    fn list(self, types: &[Type]) -> Option<String> {
        let all: Option<Vec<_>> = types.iter().map(|ty| self.type_code(ty)).collect();
        Some(all?.join(", "))
    }
}

/// The smallest of the standard crates that has the item with this path.
fn home(path: &str) -> StdCrate {
    #[rustfmt::skip]
    const OF_STD: &[&str] = &[
        "collections::Hash", "ffi::Os", "hash::DefaultHasher", "hash::RandomState", "io::",
        "path::", "sync::Mutex", "sync::RwLock", "time::SystemTime", "time::UNIX_EPOCH",
    ];
    #[rustfmt::skip]
    const OF_ALLOC: &[&str] = &[
        "borrow::Cow", "borrow::ToOwned", "boxed::", "collections::", "rc::", "string::",
        "sync::Arc", "vec::",
    ];
    let is_among = |starts: &[&str]| starts.iter().any(|start| path.starts_with(start));
    match (is_among(OF_STD), is_among(OF_ALLOC)) {
        (true, _) => StdCrate::Std,
        (false, true) => StdCrate::Alloc,
        (false, false) => StdCrate::Core,
    }
}

/// What stands before the target of a reference.
pub(super) fn sign(mutability: Mutability) -> &'static str {
    match mutability {
        Mutability::Shared => "&",
        Mutability::Mutable => "&mut ",
    }
}

/// The first segment of a path.
pub fn crate_of(path: &str) -> &str {
    path.split("::").next().unwrap_or_default()
}
