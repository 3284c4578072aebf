//! Structs and enums.

use proc_macro2::TokenStream;
use quote::quote;
use syn::punctuated::Punctuated;
use syn::{Attribute, Token};

use super::{Translator, name_of};
use crate::expand::has;
use crate::probe::Definition;
use crate::{Adt, AdtId, Field, Shape, Type, Variant, Visibility};

impl Translator<'_> {
    pub(super) fn structure(&mut self, definition: &mut syn::ItemStruct) -> TokenStream {
        let syn::ItemStruct {
            attrs,
            vis,
            ident,
            generics,
            fields,
            ..
        } = definition;
        let (name, mut probes) = (ident.clone(), TokenStream::new());
        let id = self.adt(attrs, vis, ident, generics, &mut probes);
        let variant = self.variant(&name, fields, None, &mut probes);
        self.program[id].variants.push(variant);
        Definition::Variant(id, 0).announce(attrs);
        self.beside_adt(&name, generics, probes)
    }

    pub(super) fn enumeration(&mut self, definition: &mut syn::ItemEnum) -> TokenStream {
        let syn::ItemEnum {
            attrs,
            vis,
            ident,
            generics,
            variants,
            ..
        } = definition;
        let (name, mut probes) = (ident.clone(), TokenStream::new());
        let id = self.adt(attrs, vis, ident, generics, &mut probes);
        self.program[id].is_enum = true;
        for (position, written) in variants.iter_mut().enumerate() {
            let mut variant = self.variant(
                &written.ident,
                &written.fields,
                Some(Visibility::Public),
                &mut probes,
            );
            variant.is_default = has(&written.attrs, "default");
            variant.discriminant = written
                .discriminant
                .as_mut()
                .map(|(_, value)| self.initialiser(value, TokenStream::new()));
            self.program[id].is_non_exhaustive |= has(&written.attrs, "non_exhaustive");
            self.program[id].variants.push(variant);
            Definition::Variant(id, position).announce(&mut written.attrs);
        }
        self.beside_adt(&name, generics, probes)
    }

    fn adt(
        &mut self,
        attributes: &[Attribute],
        visibility: &syn::Visibility,
        name: &mut syn::Ident,
        generics: &syn::Generics,
        probes: &mut TokenStream,
    ) -> AdtId {
        let header = self.header(name, Some(visibility));
        let [has_drop, has_deref] = ["drop", "deref"].map(|method| {
            let question = self.question();
            probes.extend(question.implements(method));
            // Without an answer, the cautious one is yes.
            self.answered_type(question)
                .map_or(self.rustc.is_some(), |answer| answer == Type::Bool)
        });
        let adt = Adt {
            generics: self.enter_generics(generics),
            is_enum: false,
            variants: Vec::new(),
            derives: self.derives(attributes),
            has_drop,
            has_deref,
            is_exported: self.is_exported(name, &header),
            is_non_exhaustive: has(attributes, "non_exhaustive"),
            reach: self
                .confinement(visibility)
                .map_or(Visibility::Public, Visibility::Restricted),
            header,
        };
        self.program.adts.push(adt);
        AdtId(self.program.adts.len() as u32 - 1)
    }

    fn variant(
        &mut self,
        name: &syn::Ident,
        fields: &syn::Fields,
        visibility: Option<Visibility>,
        probes: &mut TokenStream,
    ) -> Variant {
        let shape = match fields {
            syn::Fields::Unit => Shape::Unit,
            syn::Fields::Unnamed(_) => Shape::Tuple,
            syn::Fields::Named(_) => Shape::Named,
        };
        let field = |(position, field): (usize, &syn::Field)| Field {
            name: field
                .ident
                .as_ref()
                .map_or_else(|| position.to_string(), name_of),
            ty: self.written_type(&field.ty, probes),
            visibility: visibility
                .clone()
                .unwrap_or_else(|| self.visibility(&field.vis)),
        };
        let fields = fields.iter().enumerate().map(field).collect();
        Variant {
            name: name_of(name),
            shape,
            fields,
            discriminant: None,
            is_default: false,
        }
    }

    fn derives(&self, attributes: &[Attribute]) -> Vec<String> {
        let lists = attributes
            .iter()
            .filter(|attribute| attribute.path().is_ident("derive"));
        let parse = |list: &Attribute| {
            list.parse_args_with(Punctuated::<syn::Path, Token![,]>::parse_terminated)
        };
        let name = |path: syn::Path| {
            let names: Vec<_> = path
                .segments
                .iter()
                .map(|segment| name_of(&segment.ident))
                .collect();
            match &names[..] {
                [name] if self.imports.third_party.contains(name) => format!("self::{name}"),
                [root, .., name] if root == "std" || root == "core" => name.clone(),
                _ => names.join("::"),
            }
        };
        lists
            .filter_map(|list| parse(list).ok())
            .flatten()
            .map(name)
            .collect()
    }

    fn beside_adt(
        &mut self,
        name: &syn::Ident,
        generics: &syn::Generics,
        probes: TokenStream,
    ) -> TokenStream {
        let (parameters, arguments, bounds) = generics.split_for_impl();
        self.part().keep(
            &quote!(impl #parameters #name #arguments #bounds { fn __adcl_fields() { #probes } }),
        )
    }
}
