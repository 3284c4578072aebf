//! Types that the source spells out.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{GenericArgument, GenericParam, PathArguments};

use super::{Translator, name_of};
use crate::source::identifiers;
use crate::{Mutability, Name, Type};

impl Translator<'_> {
    /// Asks what `ty` stands for, by a statement that is added to `probes`.
    pub(super) fn written_type(&mut self, ty: &syn::Type, probes: &mut TokenStream) -> Type {
        if self.rustc.is_none() {
            return self.spelled(ty);
        }
        if matches!(ty, syn::Type::Never(_)) {
            return Type::Never;
        }
        let question = self.question();
        if is_complete(ty) {
            probes.extend(question.written_type(ty));
        }
        self.answered_type(question).unwrap_or_else(|| unknown(ty))
    }

    pub(super) fn written_arguments<'t>(
        &mut self,
        arguments: impl IntoIterator<Item = &'t GenericArgument>,
        probes: &mut TokenStream,
    ) -> Vec<Type> {
        let argument = |argument: &GenericArgument| match argument {
            GenericArgument::Type(ty) if !self.may_be_const(ty) => {
                Some(self.written_type(ty, probes))
            }
            GenericArgument::Type(name) => Some(self.length(name)),
            GenericArgument::Const(value) => Some(self.length(value)),
            _ => None,
        };
        arguments.into_iter().filter_map(argument).collect()
    }

    /// syn takes a constant's name in generic arguments for a type.
    pub(super) fn may_be_const(&self, ty: &syn::Type) -> bool {
        let syn::Type::Path(syn::TypePath {
            qself: None, path, ..
        }) = ty
        else {
            return false;
        };
        path.get_ident()
            .is_some_and(|name| !name.to_string().contains(char::is_lowercase))
    }

    /// `ty` by its spelling alone.
    pub(super) fn spelled(&self, ty: &syn::Type) -> Type {
        let boxed = |ty| Box::new(self.spelled(ty));
        match ty {
            syn::Type::Group(inner) => self.spelled(&inner.elem),
            syn::Type::Paren(inner) => self.spelled(&inner.elem),
            syn::Type::Never(_) => Type::Never,
            syn::Type::Tuple(tuple) => {
                Type::Tuple(tuple.elems.iter().map(|ty| self.spelled(ty)).collect())
            }
            syn::Type::Slice(slice) => Type::Slice(boxed(&slice.elem)),
            syn::Type::Array(array) => {
                Type::Array(boxed(&array.elem), self.length(&array.len).into())
            }
            syn::Type::Reference(reference) => {
                Type::Reference(mutability(reference.mutability), boxed(&reference.elem))
            }
            syn::Type::Path(syn::TypePath { qself, path, .. }) => {
                match (qself, path.segments.last()) {
                    (Some(owner), Some(last)) => {
                        Type::Projection(boxed(&owner.ty), name_of(&last.ident))
                    }
                    _ => self.spelled_path(&Vec::from_iter(&path.segments)),
                }
            }
            _ => unknown(ty),
        }
    }

    pub(super) fn spelled_path(&self, segments: &[&syn::PathSegment]) -> Type {
        let names: Vec<_> = segments
            .iter()
            .map(|segment| name_of(&segment.ident))
            .collect();
        match &names[..] {
            [name] if self.is_parameter(name) => return Type::Parameter(name.clone()),
            [owner, name] if self.is_parameter(owner) => {
                return Type::Projection(Type::Parameter(owner.clone()).into(), name.clone());
            }
            _ => {}
        }
        let name = names.join("::");
        let arguments = segments
            .last()
            .map(|last| self.spelled_arguments(last))
            .unwrap_or_default();
        Type::primitive(&name).unwrap_or(Type::Foreign(Name(name), arguments))
    }

    pub(super) fn spelled_arguments(&self, segment: &syn::PathSegment) -> Vec<Type> {
        let argument = |argument: &GenericArgument| match argument {
            GenericArgument::Type(ty) => Some(self.spelled(ty)),
            GenericArgument::Const(value) => Some(self.length(value)),
            _ => None,
        };
        arguments_of(segment).filter_map(argument).collect()
    }

    fn length(&self, length: &impl ToTokens) -> Type {
        let text = length.to_token_stream().to_string();
        match text.parse() {
            Ok(value) => Type::Const(value),
            Err(_) if self.is_parameter(&text) => Type::Parameter(text),
            Err(_) => Type::Unknown(text),
        }
    }

    pub(super) fn is_parameter(&self, name: &str) -> bool {
        name == "Self"
            || self
                .context
                .generics
                .iter()
                .any(|parameter| parameter == name)
    }

    /// Brings the type and const parameters into scope, and returns their names.
    pub(super) fn enter_generics(&mut self, generics: &syn::Generics) -> Vec<String> {
        let name = |parameter: &GenericParam| match parameter {
            GenericParam::Type(parameter) => Some(name_of(&parameter.ident)),
            GenericParam::Const(parameter) => Some(name_of(&parameter.ident)),
            GenericParam::Lifetime(_) => None,
        };
        let names: Vec<_> = generics.params.iter().filter_map(name).collect();
        self.context.generics.extend(names.iter().cloned());
        names
    }
}

pub(super) fn arguments_of(segment: &syn::PathSegment) -> impl Iterator<Item = &GenericArgument> {
    let list = match &segment.arguments {
        PathArguments::AngleBracketed(list) => Some(&list.args),
        _ => None,
    };
    list.into_iter().flatten()
}

/// Whether `ty` can be written anywhere in a body: it has no `_` and no `impl Trait`.
pub(super) fn is_complete(ty: &impl ToTokens) -> bool {
    let text = ty.to_token_stream().to_string();
    let elided = identifiers(ty).iter().filter(|name| *name == "_").count();
    elided == text.matches("'_").count() && !identifiers(ty).iter().any(|name| name == "impl")
}

pub(super) fn unknown(ty: &impl ToTokens) -> Type {
    Type::Unknown(ty.to_token_stream().to_string())
}

pub(super) fn mutability(keyword: Option<syn::Token![mut]>) -> Mutability {
    if keyword.is_some() {
        Mutability::Mutable
    } else {
        Mutability::Shared
    }
}
