//! Modules, traits, and what all items have in common.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Item, TraitItem};

use super::function::Declaration;
use super::{Context, Translator, name_of};
use crate::probe::Definition;
use crate::{Header, Owner, Program, Trait, TraitId, TraitName, Type, Visibility};

impl Translator<'_> {
    pub(super) fn module_items(&mut self, items: &mut Vec<Item>) {
        let probes: TokenStream = items
            .iter_mut()
            .flat_map(|item| self.item(item, Owner::Module))
            .collect();
        items.push(Item::Verbatim(probes));
    }

    /// Translates an item, and returns the items with its probes that go beside it.
    pub(super) fn item(&mut self, item: &mut Item, owner: Owner) -> TokenStream {
        self.within(|this| {
            this.context.generics.clear();
            this.context.block = None;
            match item {
                Item::Mod(module) => this.module(module),
                Item::Struct(definition) => return this.structure(definition),
                Item::Enum(definition) => return this.enumeration(definition),
                Item::Impl(block) => return this.implementation(block, owner),
                Item::Trait(definition) => this.trait_definition(definition),
                Item::Type(alias) => Definition::Alias.announce(&mut alias.attrs),
                Item::Const(_) | Item::Static(_) => return this.constant_item(item, owner),
                Item::Fn(function) => {
                    let span = this.sources.extent(function);
                    let syn::ItemFn {
                        attrs,
                        vis,
                        sig,
                        block,
                        ..
                    } = function;
                    this.function(
                        Declaration {
                            attributes: attrs,
                            visibility: Some(vis),
                            signature: sig,
                            body: Some(block),
                            span,
                        },
                        owner,
                    );
                }
                _ => {}
            }
            TokenStream::new()
        })
    }

    fn module(&mut self, module: &mut syn::ItemMod) {
        if rewriting_attribute(&module.attrs).is_some() {
            return;
        }
        let Some((_, items)) = &mut module.content else {
            return;
        };
        let name = name_of(&module.ident);
        if let Some(call) = self
            .sources
            .invocation_around(self.sources.locate(module.ident.span()))
        {
            self.context
                .generated_modules
                .push((module.ident.to_string(), call));
        }
        self.context.confined_to = self.confinement(&module.vis);
        let path = format!("{}::{name}", self.context.path);
        self.context = Context {
            module: path.clone(),
            path,
            ..std::mem::take(&mut self.context)
        };
        self.module_items(items);
    }

    fn trait_definition(&mut self, definition: &mut syn::ItemTrait) {
        let id = TraitId(self.program.traits.len() as u32);
        let header = self.header(&definition.ident, Some(&definition.vis));
        self.context.path = header.path.clone();
        let generics = self.enter_generics(&definition.generics);
        let is_exported = self.is_exported(&mut definition.ident, &header);
        self.program.traits.push(Trait {
            is_exported,
            header,
            generics,
            functions: Vec::new(),
            constants: Vec::new(),
        });
        Definition::Trait(id).announce(&mut definition.attrs);
        for member in &mut definition.items {
            let span = self.sources.extent(member);
            match member {
                TraitItem::Fn(syn::TraitItemFn {
                    attrs,
                    sig,
                    default,
                    ..
                }) => {
                    let declaration = Declaration {
                        attributes: attrs,
                        visibility: None,
                        signature: sig,
                        body: default.as_mut(),
                        span,
                    };
                    let function = self.within(|this| this.function(declaration, Owner::Trait(id)));
                    self.program[id].functions.push(function);
                }
                TraitItem::Const(syn::TraitItemConst {
                    attrs,
                    ident,
                    ty,
                    default,
                    ..
                }) => {
                    let (header, value) = (
                        self.header(ident, None),
                        default.as_mut().map(|(_, value)| value),
                    );
                    let constant =
                        self.within(|this| this.constant(header, ty, value, Owner::Trait(id)));
                    Definition::Constant(constant).announce(attrs);
                    self.program[id].constants.push(constant);
                }
                _ => {}
            }
        }
    }

    /// A member of a trait or of its `impl` has no `visibility` of its own.
    pub(super) fn header(&self, name: &syn::Ident, visibility: Option<&syn::Visibility>) -> Header {
        Header {
            name: name_of(name),
            path: format!("{}::{}", self.context.path, name_of(name)),
            module: self.context.module.clone(),
            visibility: visibility
                .map_or(Visibility::Public, |visibility| self.visibility(visibility)),
            span: self.sources.locate(name.span()),
        }
    }

    pub(super) fn visibility(&self, visibility: &syn::Visibility) -> Visibility {
        let restriction = match visibility {
            syn::Visibility::Public(_) => return Visibility::Public,
            syn::Visibility::Inherited => return Visibility::Private,
            syn::Visibility::Restricted(restriction) => &restriction.path,
        };
        let mut module: Vec<_> = self.context.module.split("::").map(String::from).collect();
        for segment in &restriction.segments {
            match name_of(&segment.ident).as_str() {
                "self" => {}
                "crate" => module.truncate(1),
                "super" => drop(module.pop()),
                name => module.push(name.into()),
            }
        }
        Visibility::Restricted(module.join("::"))
    }

    /// The module outside which the path of an item here, with this visibility, cannot be used.
    pub(super) fn confinement(&self, visibility: &syn::Visibility) -> Option<String> {
        let own = match self.visibility(visibility) {
            Visibility::Public => None,
            Visibility::Restricted(module) => Some(module),
            Visibility::Private => Some(self.context.module.clone()),
        };
        own.into_iter()
            .chain(self.context.confined_to.clone())
            .max_by_key(String::len)
    }

    /// Whether other crates can reach the item. This marks `name`.
    pub(super) fn is_exported(&mut self, name: &mut syn::Ident, header: &Header) -> bool {
        let question = self.mark(name);
        let is_hidden = self
            .answers()
            .is_some_and(|answers| answers.unexported.contains(&question));
        self.options.is_library && header.visibility == Visibility::Public && !is_hidden
    }
}

/// Takes back the export of each method whose type or trait is not exported. Those may be declared
/// after the method, so this comes last.
pub(super) fn restrict_exports(program: &mut Program, first_function: usize) {
    for position in first_function..program.functions.len() {
        // While rustc's answers are incomplete, a type's number may name nothing yet.
        let is_hidden = |ty: &Type| matches!(ty, Type::Adt(id, _) if program.adts.get(id.0 as usize).is_some_and(|adt| !adt.is_exported));
        let hides = |id: TraitId| {
            program
                .traits
                .get(id.0 as usize)
                .is_some_and(|own| !own.is_exported)
        };
        let is_restricted = match program.functions[position].owner {
            Owner::Module => false,
            Owner::Block => true,
            Owner::Trait(id) => hides(id),
            Owner::Impl(block) => {
                let by_trait = |(name, arguments): &(TraitName, Vec<Type>)| {
                    matches!(name, TraitName::Local(id) if hides(*id))
                        || arguments.iter().any(is_hidden)
                };
                is_hidden(&program[block].self_ty)
                    || program[block].of_trait.as_ref().is_some_and(by_trait)
            }
        };
        program.functions[position].is_exported &= !is_restricted;
    }
}

/// The path of the first attribute that may be a macro which rewrites its item.
pub(super) fn rewriting_attribute(attributes: &[syn::Attribute]) -> Option<String> {
    const INERT: &str = "allow automatically_derived cfg clippy cold coverage deny deprecated diagnostic \
        doc expect export_name forbid ignore inline link_section macro_use must_use \
        no_implicit_prelude no_mangle no_std path rustfmt \
        should_panic target_feature test track_caller unsafe warn";
    let is_inert = |path: &syn::Path| INERT.split(' ').any(|name| path.segments[0].ident == name);
    let path = attributes
        .iter()
        .map(syn::Attribute::path)
        .find(|path| !is_inert(path))?;
    Some(path.to_token_stream().to_string().replace(' ', ""))
}
