//! Traits, and `impl` blocks.

use adcl_contract::Kind;
use syn::{ImplItem, TraitItem};

use super::code::{type_text, without_lifetimes};
use super::declare::{Container, DeclaredBlock, DeclaredTrait};
use super::reader::Reader;
use super::types::predicates;
use crate::names::Definition;
use crate::source::{name_of, segments};
use crate::{Impl, Trait, Type, Unsupported};

impl Reader<'_> {
    pub(super) fn trait_definition(&self, declared: &DeclaredTrait) -> Trait {
        let DeclaredTrait {
            id, context, item, ..
        } = declared;
        let mut types = self.types(context).within(Container::Trait(*id, item));
        let (visibility, self_ty) = (context.visibility(&item.vis), types.self_ty());
        let mut definition = Trait {
            header: self.header(context, &item.ident, visibility, Definition::Trait(*id)),
            generics: types.generics(&item.generics),
            requirements: predicates(&self_ty, types.bounds(&item.supertraits)).collect(),
            is_exported: false,
            functions: declared.functions.clone(),
            required_types: Vec::new(),
            required_constants: Vec::new(),
        };
        for member in &item.items {
            match member {
                TraitItem::Type(alias) => {
                    let subject = Type::Projection(self_ty.clone().into(), name_of(&alias.ident));
                    let bounds = predicates(&subject, types.bounds(&alias.bounds));
                    definition.requirements.extend(bounds);
                    definition.required_types.push(name_of(&alias.ident));
                }
                TraitItem::Const(constant) if constant.default.is_none() => {
                    let required = (name_of(&constant.ident), types.ty(&constant.ty));
                    definition.required_constants.push(required);
                }
                _ => {}
            }
        }
        definition
    }

    pub(super) fn block(&self, declared: &DeclaredBlock) -> Impl {
        let DeclaredBlock { context, item, .. } = declared;
        let mut types = self.types(context).within_block(item);
        let is_read = |member: &&ImplItem| {
            matches!(
                member,
                ImplItem::Fn(_) | ImplItem::Const(_) | ImplItem::Type(_)
            )
        };
        let unexpanded = item.items.iter().find(|member| !is_read(member));
        let check = self.check_among(&item.attrs);
        Impl {
            module: context.module.clone(),
            span: self.sources.extent(item),
            generics: types.generics(&item.generics),
            stand_ins: Vec::new(),
            self_ty: types.self_ty(),
            name_span: self.sources.extent(&item.self_ty),
            self_text: type_text(&without_lifetimes(&item.self_ty)),
            of_trait: item.trait_.as_ref().map(|(path, _)| types.bound(path)),
            functions: declared.functions.clone(),
            types: types.associated_types(),
            unexpanded: unexpanded.map(|member| Unsupported {
                span: self.sources.extent(member),
                reason: "a macro of another crate among the methods".into(),
            }),
            has_replay: (item.attrs.iter()).any(|attribute| {
                segments(attribute.path())
                    .last()
                    .is_some_and(|name| name == "replay")
            }),
            contract: check.map(|check| self.contract(check, Kind::Block, Some(item))),
        }
    }
}
