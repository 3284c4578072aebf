//! Structs, enums and constants.

use syn::punctuated::Punctuated;
use syn::{Attribute, Item, Token};

use super::Reader;
use super::declare::{DeclaredAdt, DeclaredConstant};
use super::exports::is_doc_hidden;
use super::types::parameter_names;
use crate::expand::has;
use crate::names::Definition;
use crate::source::{name_of, segments};
use crate::{Adt, Constant, Field, Shape, Type, Variant, Visibility};

impl Reader<'_> {
    pub(super) fn adt(&self, declared: &DeclaredAdt) -> Adt {
        let DeclaredAdt {
            id, place, name, ..
        } = declared;
        let is_enum = matches!(declared.item, Item::Enum(_));
        let written: Vec<_> = match declared.item {
            Item::Enum(own) => {
                let variants = own.variants.iter();
                variants
                    .map(|own| (&own.attrs, &own.ident, &own.fields))
                    .collect()
            }
            Item::Struct(own) => vec![(&own.attrs, &own.ident, &own.fields)],
            _ => Vec::new(),
        };
        let parameters = parameter_names(declared.generics).map(Type::Parameter);
        let mut types = (self.types(place).with_parameters(declared.generics))
            .with_self(Type::Adt(*id, parameters.collect()));
        let generics = types.generics(declared.generics);
        let mut field = |(position, field): (usize, &syn::Field)| Field {
            name: field.ident.as_ref().map_or(position.to_string(), name_of),
            ty: types.ty(&field.ty),
            visibility: match is_enum {
                true => Visibility::Public,
                false if is_doc_hidden(&field.attrs) => place.visibility(&within_crate(&field.vis)),
                false => place.visibility(&field.vis),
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
                place,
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
                || written.iter().any(|own| has(own.0, "non_exhaustive")),
        }
    }

    pub(super) fn constant(&self, declared: &DeclaredConstant) -> Constant {
        let DeclaredConstant { place, name, .. } = declared;
        let definition = Definition::Constant(declared.id);
        Constant {
            header: self.header(place, name, declared.visibility.clone(), definition),
            owner: place.owner(declared.container),
            ty: self.types(place).within(declared.container).ty(declared.ty),
            is_static: declared.is_static,
        }
    }
}

fn derives(attributes: &[Attribute]) -> Vec<String> {
    let lists = attributes
        .iter()
        .filter(|own| own.path().is_ident("derive"));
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
