//! Chooses plain types for generic parameters, so that a scan can call generic code.
//!
//! The choice goes by the names of the bounds, and only if all are known traits of the standard
//! library. rustc has the last word when it compiles the call.

use quote::ToTokens;
use syn::{FnArg, GenericArgument, GenericParam, TypeParamBound, WherePredicate, parse_quote};

use super::implementation::type_text;
use super::written::{arguments_of, unknown};
use super::{Translator, name_of};
use crate::source::identifiers;
use crate::{StandIn, Type};

/// Small enough to be modelled element by element, and a power of two, which code often demands.
const LENGTH: u128 = 4;

/// The traits that every stand-in has.
const COMMON: &str = "Clone Debug Default Eq Hash Ord PartialEq PartialOrd Send Sized Sync Unpin";

/// The words of the types that a bound may name.
const PLAIN: &str = "u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize bool char str String Vec";

/// The modules that a path to a known trait may start with.
const MODULES: &str = "std core alloc borrow cmp convert fmt hash io iter marker";

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|listed| listed == word)
}

impl Translator<'_> {
    /// One for each type and const parameter, if all have one.
    pub(super) fn stand_ins(&self, generics: &syn::Generics) -> Option<Vec<StandIn>> {
        let mut further = Vec::new();
        for predicate in generics.where_clause.iter().flat_map(|all| &all.predicates) {
            if let WherePredicate::Type(predicate) = predicate {
                let subject = type_text(&predicate.bounded_ty);
                generics.type_params().find(|own| own.ident == subject)?;
                further.extend(predicate.bounds.iter().map(|b| (subject.clone(), b)));
            }
        }
        let stand_in = |parameter: &GenericParam| match parameter {
            GenericParam::Lifetime(_) => None,
            GenericParam::Const(own) => Some((type_text(&own.ty) == "usize").then(|| StandIn {
                replaces: Type::Parameter(name_of(&own.ident)),
                ty: Type::Const(LENGTH),
                text: LENGTH.to_string(),
            })),
            GenericParam::Type(own) => {
                let further = further.iter().filter(|(subject, _)| own.ident == subject);
                let bounds = own.bounds.iter().chain(further.map(|(_, bound)| *bound));
                let replaces = Type::Parameter(name_of(&own.ident));
                Some(self.meeting(bounds).map(|ty| self.stand_in(replaces, &ty)))
            }
        };
        generics.params.iter().filter_map(stand_in).collect()
    }

    /// Those of the function's generic parameters, and one for each parameter with `impl Trait`.
    pub(super) fn stand_ins_of(&self, signature: &syn::Signature) -> Option<Vec<StandIn>> {
        let mut stand_ins = self.stand_ins(&signature.generics)?;
        for input in &signature.inputs {
            if let FnArg::Typed(typed) = input
                && identifiers(&typed.ty).iter().any(|word| word == "impl")
            {
                stand_ins.push(self.stand_in(unknown(&typed.ty), &self.without_impl(&typed.ty)?));
            }
        }
        Some(stand_ins)
    }

    fn stand_in(&self, replaces: Type, ty: &syn::Type) -> StandIn {
        StandIn {
            replaces,
            ty: self.spelled(ty),
            text: type_text(ty),
        }
    }

    fn without_impl(&self, ty: &syn::Type) -> Option<syn::Type> {
        match ty {
            syn::Type::ImplTrait(opaque) => self.meeting(&opaque.bounds),
            syn::Type::Paren(inner) => self.without_impl(&inner.elem),
            syn::Type::Reference(reference) => {
                let (mutability, target) =
                    (reference.mutability, self.without_impl(&reference.elem)?);
                Some(parse_quote!(&#mutability #target))
            }
            _ => None,
        }
    }

    /// A type that meets all the bounds.
    fn meeting<'b>(
        &self,
        bounds: impl IntoIterator<Item = &'b TypeParamBound>,
    ) -> Option<syn::Type> {
        let (mut chosen, mut must_copy, mut must_own) = (None, false, false);
        let mut must_display = false;
        for bound in bounds {
            let path = match bound {
                TypeParamBound::Trait(bound) => &bound.path,
                TypeParamBound::Lifetime(lifetime) => {
                    must_own |= lifetime.ident == "static";
                    continue;
                }
                _ => return None,
            };
            let (first, last) = (path.segments.first()?, path.segments.last()?);
            let is_standard = match path.segments.len() {
                1 => !self.imports.may_hide(&name_of(&last.ident)),
                _ => is_among(MODULES, &name_of(&first.ident)),
            };
            match name_of(&last.ident).as_str() {
                _ if !is_standard => return None,
                name if is_among(COMMON, name) && last.arguments.is_none() => {}
                "Copy" => must_copy = true,
                "Display" | "ToString" => must_display = true,
                _ if chosen.is_none() => chosen = Some(self.implementor(path)?),
                _ => return None,
            }
        }
        let chosen: syn::Type = chosen.unwrap_or_else(|| parse_quote!(u8));
        let text = type_text(&chosen);
        let is_allocated = text.contains("Vec") || text.contains("String");
        let is_unfit = (must_own && text.contains('&'))
            || (must_display && text.contains(['[', '<']))
            || (is_allocated && (must_copy || !self.has_std));
        (!is_unfit).then_some(chosen)
    }

    /// The plainest type that has the trait.
    fn implementor(&self, path: &syn::Path) -> Option<syn::Type> {
        let last = path.segments.last()?;
        let argument = arguments_of(last).next().map(|argument| match argument {
            GenericArgument::AssocType(item) => item.ty.to_token_stream(),
            other => other.to_token_stream(),
        });
        let words = identifiers(&argument);
        if !words.iter().all(|word| is_among(PLAIN, &name_of(word))) {
            return None;
        }
        let is_in = |module: &str| match path.segments.iter().nth_back(1) {
            Some(written) => written.ident == module,
            None => self.imports.comes_only_from(module, &name_of(&last.ident)),
        };
        Some(match (name_of(&last.ident).as_str(), argument) {
            ("AsRef" | "Borrow", Some(target)) => parse_quote!(&#target),
            ("Into", Some(target)) => parse_quote!(#target),
            ("IntoIterator", Some(item)) => parse_quote!(Vec<#item>),
            ("Read" | "BufRead", None) if is_in("io") => parse_quote!(&[u8]),
            ("Write", None) if is_in("io") => parse_quote!(Vec<u8>),
            ("Write", None) if is_in("fmt") => parse_quote!(String),
            _ => return None,
        })
    }
}
