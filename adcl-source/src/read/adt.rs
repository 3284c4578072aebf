//! Structs, enums and constants.

use syn::punctuated::Punctuated;
use syn::{Attribute, Item, Token};

use super::declare::{DeclaredAdt, DeclaredConstant};
use super::exports::is_doc_hidden;
use super::reader::Reader;
use super::types::parameter_names;
use crate::names::Definition;
use crate::source::has;
use crate::source::{name_of, segments};
use crate::{Adt, Constant, Field, Shape, Type, Variant, Visibility};

impl Reader<'_> {
    pub(super) fn adt(&self, declared: &DeclaredAdt) -> Adt {
        let DeclaredAdt {
            id, context, name, ..
        } = declared;
        let is_enum = matches!(declared.item, Item::Enum(_));
        let written: Vec<_> = match declared.item {
            Item::Enum(definition) => {
                let variants = definition.variants.iter();
                variants
                    .map(|variant| (&variant.attrs, &variant.ident, &variant.fields))
                    .collect()
            }
            Item::Struct(definition) => {
                vec![(&definition.attrs, &definition.ident, &definition.fields)]
            }
            _ => Vec::new(),
        };
        let parameters = parameter_names(declared.generics).map(Type::Parameter);
        let mut types = (self.types(context).with_parameters(declared.generics))
            .with_self(Type::Adt(*id, parameters.collect()));
        let generics = types.generics(declared.generics);
        let mut field = |(position, field): (usize, &syn::Field)| Field {
            name: field.ident.as_ref().map_or(position.to_string(), name_of),
            ty: types.ty(&field.ty),
            visibility: match is_enum {
                true => Visibility::Public,
                false if is_doc_hidden(&field.attrs) => {
                    context.visibility(&within_crate(&field.vis))
                }
                false => context.visibility(&field.vis),
            },
        };
        let variant = |&(_, name, fields): &(_, _, &syn::Fields)| Variant {
            name: name_of(name),
            shape: match fields {
                syn::Fields::Unit => Shape::Unit,
                syn::Fields::Unnamed(_) => Shape::Tuple,
                syn::Fields::Named(_) => Shape::Named,
            },
            fields: fields.iter().enumerate().map(&mut field).collect(),
        };
        Adt {
            header: self.header(
                context,
                name,
                declared.visibility.clone(),
                Definition::Adt(*id),
            ),
            generics,
            has_lifetimes: declared.generics.lifetimes().next().is_some(),
            is_enum,
            variants: written.iter().map(variant).collect(),
            derives: derives(declared.attributes),
            is_exported: false,
            is_non_exhaustive: has(declared.attributes, "non_exhaustive")
                || written
                    .iter()
                    .any(|variant| has(variant.0, "non_exhaustive")),
        }
    }

    pub(super) fn constant(&self, declared: &DeclaredConstant) -> Constant {
        let DeclaredConstant { context, name, .. } = declared;
        let definition = Definition::Constant(declared.id);
        Constant {
            header: self.header(context, name, declared.visibility.clone(), definition),
            owner: context.owner(declared.container),
            ty: self
                .types(context)
                .within(declared.container)
                .ty(declared.ty),
            is_static: declared.is_static,
        }
    }
}

fn derives(attributes: &[Attribute]) -> Vec<String> {
    let lists = attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("derive"));
    let paths = lists.filter_map(|list| {
        let parser = Punctuated::<syn::Path, Token![,]>::parse_terminated;
        list.parse_args_with(parser).ok()
    });
    paths
        .flatten()
        .filter_map(|path| segments(&path).pop())
        .collect()
}

/// `pub(crate)` in place of `pub`.
fn within_crate(visibility: &syn::Visibility) -> syn::Visibility {
    match visibility {
        syn::Visibility::Public(_) => syn::parse_quote!(pub(crate)),
        other => other.clone(),
    }
}
