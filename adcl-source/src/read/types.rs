//! Resolves the types and bounds that are written in a scope.

use std::cell::Cell;
use std::rc::Rc;

use quote::ToTokens;
use syn::{GenericArgument, GenericParam, PathArguments, TypeParamBound};

use super::code::type_text;
use super::declare::{Container, type_name};
use crate::names::{Definition, Names, Namespace, Path, ScopeId, standard_alias};
use crate::source::{name_of, segments};
use crate::{Bound, Generic, GenericKind, Generics, Mutability, Name, Predicate, TraitName, Type};

/// The most aliases, defaults and constants that are followed within one another.
const MAX_DEPTH: usize = 32;
/// The most that are followed in all for one written type, and the most types in an alias.
/// Thirty aliases, each a pair of the next, would stand for a billion.
const MAX_SIZE: usize = 1024;

pub(super) struct TypeReader<'n> {
    pub names: &'n Names,
    pub scope: ScopeId,
    /// The generic parameters in scope.
    pub parameters: Vec<String>,
    /// The name of the type that the `impl` block around is for.
    pub self_name: Option<String>,
    self_ty: Option<Type>,
    /// The associated types that this block defines.
    associated: Vec<(String, Type)>,
    /// Among a function's parameters, the generic parameters that `impl Trait` has added so far.
    pub anonymous: Option<Generics>,
    depth: usize,
    /// How many definitions have been followed from the outermost one.
    followed: Rc<Cell<usize>>,
}

impl<'n> TypeReader<'n> {
    pub fn new(names: &'n Names, scope: ScopeId) -> Self {
        Self {
            names,
            scope,
            parameters: Vec::new(),
            self_name: None,
            self_ty: None,
            associated: Vec::new(),
            anonymous: None,
            depth: 0,
            followed: Rc::default(),
        }
    }

    /// A reader for a definition that a type refers to, unless those nest too deep or are too many.
    pub fn for_definition_in(&self, scope: ScopeId) -> Option<Self> {
        let followed = match self.depth {
            0 => Rc::default(),
            _ => Rc::clone(&self.followed),
        };
        followed.set(followed.get() + 1);
        (self.depth < MAX_DEPTH && followed.get() <= MAX_SIZE).then(|| Self {
            depth: self.depth + 1,
            followed,
            ..Self::new(self.names, scope)
        })
    }

    /// Brings the generic parameters into scope.
    pub fn with_parameters(mut self, generics: &syn::Generics) -> Self {
        self.parameters.extend(parameter_names(generics));
        self
    }

    pub fn with_self(self, ty: Type) -> Self {
        Self {
            self_ty: Some(ty),
            ..self
        }
    }

    /// Brings all into scope that the members of `container` can name.
    pub fn within(self, container: Container) -> Self {
        match container {
            Container::None => self,
            Container::Trait(_, definition) => self
                .with_parameters(&definition.generics)
                .with_self(Type::Parameter("Self".into())),
            Container::Impl(_, block) => self.within_block(block),
        }
    }

    pub fn within_block(self, block: &syn::ItemImpl) -> Self {
        let mut reader = self.with_parameters(&block.generics);
        reader.self_ty = Some(reader.ty(&block.self_ty));
        reader.self_name = Some(type_name(&block.self_ty));
        for member in &block.items {
            if let syn::ImplItem::Type(alias) = member {
                let definition = (name_of(&alias.ident), reader.ty(&alias.ty));
                reader.associated.push(definition);
            }
        }
        reader
    }

    pub fn self_ty(&self) -> Type {
        self.self_ty.clone().unwrap_or(Type::Unknown("Self".into()))
    }

    pub fn associated_types(&self) -> Vec<(String, Type)> {
        self.associated.clone()
    }

    pub fn ty(&mut self, ty: &syn::Type) -> Type {
        match ty {
            syn::Type::Group(inner) => self.ty(&inner.elem),
            syn::Type::Paren(inner) => self.ty(&inner.elem),
            syn::Type::Never(_) => Type::Never,
            syn::Type::Tuple(tuple) => {
                Type::Tuple(tuple.elems.iter().map(|ty| self.ty(ty)).collect())
            }
            syn::Type::Slice(slice) => Type::Slice(self.ty(&slice.elem).into()),
            syn::Type::Array(array) => {
                Type::Array(self.ty(&array.elem).into(), self.length(&array.len).into())
            }
            syn::Type::Reference(reference) => Type::Reference(
                mutability(reference.mutability),
                self.ty(&reference.elem).into(),
            ),
            syn::Type::FnPtr(pointer) if pointer.unsafety.is_none() && pointer.abi.is_none() => {
                let inputs = pointer
                    .inputs
                    .iter()
                    .map(|input| self.ty(&input.ty))
                    .collect();
                Type::Function(inputs, self.result(&pointer.output).into())
            }
            syn::Type::TraitObject(object) => Type::Dynamic(self.bounds(&object.bounds)),
            syn::Type::ImplTrait(opaque) => self.impl_trait(opaque),
            syn::Type::Path(syn::TypePath { qself, path, .. }) => match qself {
                Some(owner) => {
                    let owner = self.ty(&owner.ty);
                    self.projection(owner, segments(path).pop().unwrap_or_default())
                }
                None => self.named(path).unwrap_or_else(|| unknown(ty)),
            },
            _ => unknown(ty),
        }
    }

    pub fn result(&mut self, result: &syn::ReturnType) -> Type {
        match result {
            syn::ReturnType::Default => Type::UNIT,
            syn::ReturnType::Type(_, ty) => self.ty(ty),
        }
    }

    fn impl_trait(&mut self, opaque: &syn::TypeImplTrait) -> Type {
        let bounds = self.bounds(&opaque.bounds);
        let Some(generics) = &mut self.anonymous else {
            return Type::Opaque(bounds);
        };
        let name = format!("impl {}", generics.parameters.len());
        let subject = Type::Parameter(name.clone());
        generics.parameters.push(Generic {
            name,
            kind: GenericKind::Anonymous,
            default: None,
        });
        generics.predicates.extend(predicates(&subject, bounds));
        subject
    }

    fn projection(&self, owner: Type, name: String) -> Type {
        let defined = self.associated.iter().find(|member| member.0 == name);
        match defined.filter(|_| self.self_ty.as_ref() == Some(&owner)) {
            Some((_, definition)) => definition.clone(),
            None => Type::Projection(owner.into(), name),
        }
    }

    fn named(&mut self, path: &syn::Path) -> Option<Type> {
        let names = segments(path);
        let (first, rest) = names.split_first()?;
        let owner = match first.as_str() {
            "Self" => Some(self.self_ty()),
            _ => self
                .parameters
                .contains(first)
                .then(|| Type::Parameter(first.clone())),
        };
        if let Some(owner) = owner {
            let project = |owner, name: &String| self.projection(owner, name.clone());
            return Some(rest.iter().fold(owner, project));
        }
        let found = self
            .names
            .resolve(self.scope, &Path::of(path), Namespace::Types);
        let arguments = self.arguments(path.segments.last()?);
        match found {
            Some(Definition::Adt(id)) => {
                let (scope, generics) = self.names.adt_generics.get(&id)?;
                Some(Type::Adt(id, self.completed(*scope, generics, arguments)?))
            }
            Some(Definition::Alias(number)) => {
                let (scope, alias) = &self.names.aliases[number];
                let arguments = self.completed(*scope, &alias.generics, arguments)?;
                let mut reader = self
                    .for_definition_in(*scope)?
                    .with_parameters(&alias.generics);
                let ty = reader
                    .ty(&alias.ty)
                    .instantiate(&reader.parameters, &arguments);
                // What stands in for too large a type is still past every limit on a type's size.
                let is_too_large = ty.walk().nth(MAX_SIZE).is_some();
                Some(if is_too_large {
                    Type::Tuple(vec![unknown(path); MAX_SIZE])
                } else {
                    ty
                })
            }
            // Before the 2021 edition, a trait object needs no `dyn`.
            Some(Definition::Trait(_)) => Some(Type::Dynamic(vec![self.bound(path)])),
            // After `use std::u8`, that name is still the type too.
            _ if rest.is_empty() && Type::primitive(first).is_some() => Type::primitive(first),
            Some(Definition::Foreign(name)) => {
                standard_alias(&name, &arguments).or(Some(Type::Foreign(name, arguments)))
            }
            _ => None,
        }
    }

    /// The arguments that are written, and then the defaults of the other parameters.
    fn completed(
        &self,
        scope: ScopeId,
        generics: &syn::Generics,
        mut arguments: Vec<Type>,
    ) -> Option<Vec<Type>> {
        let mut reader = self.for_definition_in(scope)?.with_parameters(generics);
        let parameters = generics.params.iter();
        let parameters =
            parameters.filter(|parameter| !matches!(parameter, GenericParam::Lifetime(_)));
        for parameter in parameters.skip(arguments.len()) {
            let default = reader.default_of(parameter)?;
            arguments.push(default.instantiate(&reader.parameters, &arguments));
        }
        Some(arguments)
    }

    fn default_of(&mut self, parameter: &GenericParam) -> Option<Type> {
        match parameter {
            GenericParam::Type(parameter) => Some(self.ty(&parameter.default.as_ref()?.1)),
            GenericParam::Const(parameter) => Some(self.length(&parameter.default.as_ref()?.1)),
            GenericParam::Lifetime(_) => None,
        }
    }

    fn arguments(&mut self, segment: &syn::PathSegment) -> Vec<Type> {
        let argument = |argument: &GenericArgument| match argument {
            // syn takes the name of a constant for a type.
            GenericArgument::Type(syn::Type::Path(named)) if named.qself.is_none() => {
                let constant = self.constant(&named.path).and_then(|n| n.try_into().ok());
                let written = || self.named(&named.path).unwrap_or_else(|| unknown(named));
                Some(constant.map_or_else(written, Type::Const))
            }
            GenericArgument::Type(ty) => Some(self.ty(ty)),
            GenericArgument::Const(value) => Some(self.length(value)),
            _ => None,
        };
        bracketed(segment).filter_map(argument).collect()
    }

    /// The traits among `bounds`, without `?Sized`.
    pub fn bounds<'b>(
        &mut self,
        bounds: impl IntoIterator<Item = &'b TypeParamBound>,
    ) -> Vec<Bound> {
        let bound = |bound: &TypeParamBound| match bound {
            TypeParamBound::Trait(bound) if bound.maybe.is_none() => Some(self.bound(&bound.path)),
            _ => None,
        };
        bounds.into_iter().filter_map(bound).collect()
    }

    pub fn bound(&mut self, path: &syn::Path) -> Bound {
        let found = self
            .names
            .resolve(self.scope, &Path::of(path), Namespace::Types);
        let mut bound = Bound::plain(match found {
            Some(Definition::Trait(id)) => TraitName::Local(id),
            Some(Definition::Foreign(name)) => TraitName::Foreign(name),
            _ => TraitName::Foreign(Name(segments(path).join("::"))),
        });
        let Some(last) = path.segments.last() else {
            return bound;
        };
        bound.arguments = self.arguments(last);
        for argument in bracketed(last) {
            if let GenericArgument::AssocType(binding) = argument {
                bound
                    .bindings
                    .push((name_of(&binding.ident), self.ty(&binding.ty)));
            }
        }
        if let PathArguments::Parenthesized(call) = &last.arguments {
            let inputs = call.inputs.iter().map(|input| self.ty(&input.ty));
            bound.arguments.push(Type::Tuple(inputs.collect()));
            bound
                .bindings
                .push(("Output".into(), self.result(&call.output)));
        }
        bound
    }

    /// The parameters must be in scope already.
    pub fn generics(&mut self, written: &syn::Generics) -> Generics {
        let mut generics = Generics::default();
        for parameter in &written.params {
            let (name, kind) = match parameter {
                GenericParam::Lifetime(_) => continue,
                GenericParam::Const(constant) => {
                    (&constant.ident, GenericKind::Const(self.ty(&constant.ty)))
                }
                GenericParam::Type(ty) => {
                    let subject = Type::Parameter(name_of(&ty.ident));
                    let bounds = self.bounds(&ty.bounds);
                    generics.predicates.extend(predicates(&subject, bounds));
                    (&ty.ident, GenericKind::Type)
                }
            };
            generics.parameters.push(Generic {
                name: name_of(name),
                kind,
                default: self.default_of(parameter),
            });
        }
        for predicate in written.where_clause.iter().flat_map(|all| &all.predicates) {
            if let syn::WherePredicate::Type(bounded) = predicate {
                let (subject, bounds) =
                    (self.ty(&bounded.bounded_ty), self.bounds(&bounded.bounds));
                generics.predicates.extend(predicates(&subject, bounds));
            }
        }
        generics
    }
}

pub(super) fn predicates(subject: &Type, bounds: Vec<Bound>) -> impl Iterator<Item = Predicate> {
    bounds.into_iter().map(|bound| Predicate {
        subject: subject.clone(),
        bound,
    })
}

pub(super) fn parameter_names(generics: &syn::Generics) -> impl Iterator<Item = String> {
    generics
        .params
        .iter()
        .filter_map(|parameter| match parameter {
            GenericParam::Type(ty) => Some(name_of(&ty.ident)),
            GenericParam::Const(constant) => Some(name_of(&constant.ident)),
            GenericParam::Lifetime(_) => None,
        })
}

/// The arguments in the angle brackets of a segment.
pub(super) fn bracketed(segment: &syn::PathSegment) -> impl Iterator<Item = &GenericArgument> {
    let list = match &segment.arguments {
        PathArguments::AngleBracketed(list) => Some(&list.args),
        _ => None,
    };
    list.into_iter().flatten()
}

pub(super) fn unknown(ty: &impl ToTokens) -> Type {
    Type::Unknown(type_text(ty))
}

pub(super) fn mutability(keyword: Option<syn::Token![mut]>) -> Mutability {
    match keyword {
        Some(_) => Mutability::Mutable,
        None => Mutability::Shared,
    }
}
