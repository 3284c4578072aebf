//! The first pass: finds each item, also within bodies, and gives it its name in its scope.

use std::collections::BTreeSet;

use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{ImplItem, Item, TraitItem};

use super::code::{type_text, without_lifetimes};
use crate::names::{Binding, Definition, Names, Path, ScopeId, ScopeKind, Target, imports};
use crate::source::{Sources, identifiers, name_of, segments};
use crate::{
    AdtId, ConstantId, FunctionId, ImplId, Owner, Program, Span, TraitId, Unexpanded, Visibility,
};

/// The items of a crate, each list in the order of their identifiers.
#[derive(Default)]
pub(super) struct Declared<'f> {
    pub functions: Vec<DeclaredFunction<'f>>,
    pub adts: Vec<DeclaredAdt<'f>>,
    pub traits: Vec<DeclaredTrait<'f>>,
    pub blocks: Vec<DeclaredBlock<'f>>,
    pub constants: Vec<DeclaredConstant<'f>>,
}

/// What stands around an item.
#[derive(Clone)]
pub(super) struct Context {
    pub scope: ScopeId,
    pub module: String,
    /// The path of the innermost item.
    pub path: String,
    /// The modules that a macro has declared, each with the invocation.
    pub generated_modules: Vec<(String, Span)>,
    /// For each module or block that a macro has supplied, the scope around it and the invocation.
    pub generated_scopes: Vec<(ScopeId, Span)>,
    /// Whether it is in a module's list of items, and not in a body.
    pub is_in_module: bool,
    /// Whether it is in a body that a macro has supplied or passed on.
    pub is_in_macro_body: bool,
    pub is_in_test: bool,
}

pub(super) struct DeclaredFunction<'f> {
    pub id: FunctionId,
    pub context: Context,
    pub container: Container<'f>,
    pub visibility: Visibility,
    pub attributes: &'f [syn::Attribute],
    pub signature: &'f syn::Signature,
    pub body: Option<&'f syn::Block>,
    pub span: Span,
}

/// The item whose member a function or constant is.
#[derive(Clone, Copy)]
pub(super) enum Container<'f> {
    None,
    Impl(ImplId, &'f syn::ItemImpl),
    Trait(TraitId, &'f syn::ItemTrait),
}

pub(super) struct DeclaredAdt<'f> {
    pub id: AdtId,
    pub context: Context,
    pub visibility: Visibility,
    pub attributes: &'f [syn::Attribute],
    pub name: &'f syn::Ident,
    pub generics: &'f syn::Generics,
    pub item: &'f Item,
}

pub(super) struct DeclaredTrait<'f> {
    pub id: TraitId,
    pub context: Context,
    pub item: &'f syn::ItemTrait,
    pub functions: Vec<FunctionId>,
}

pub(super) struct DeclaredBlock<'f> {
    pub context: Context,
    pub item: &'f syn::ItemImpl,
    pub functions: Vec<FunctionId>,
}

pub(super) struct DeclaredConstant<'f> {
    pub id: ConstantId,
    pub context: Context,
    pub container: Container<'f>,
    pub visibility: Visibility,
    pub name: &'f syn::Ident,
    pub ty: &'f syn::Type,
    pub is_static: bool,
}

impl<'f> Declared<'f> {
    pub fn of(
        file: &'f syn::File,
        root: ScopeId,
        crate_name: &str,
        program: &mut Program,
        names: &mut Names,
        sources: &Sources,
    ) -> Self {
        let mut declarer = Declarer {
            program,
            names,
            sources,
            declared: Declared::default(),
            context: Context {
                scope: root,
                module: crate_name.into(),
                path: crate_name.into(),
                generated_modules: Vec::new(),
                generated_scopes: Vec::new(),
                is_in_module: true,
                is_in_macro_body: false,
                is_in_test: false,
            },
        };
        declarer.visit_file(file);
        declarer.declared
    }
}

impl Context {
    pub fn visibility(&self, visibility: &syn::Visibility) -> Visibility {
        let restriction = match visibility {
            syn::Visibility::Public(_) => return Visibility::Public,
            syn::Visibility::Inherited => return Visibility::Private,
            syn::Visibility::Restricted(restriction) => segments(&restriction.path),
        };
        let mut module: Vec<_> = self.module.split("::").collect();
        for segment in &restriction {
            match segment.as_str() {
                "self" => {}
                "crate" => module.truncate(1),
                "super" => drop(module.pop()),
                name => module.push(name),
            }
        }
        Visibility::Restricted(module.join("::"))
    }

    pub fn owner(&self, container: Container) -> Owner {
        match container {
            Container::Impl(id, _) => Owner::Impl(id),
            Container::Trait(id, _) => Owner::Trait(id),
            Container::None if self.is_in_module => Owner::Module,
            Container::None => Owner::Block,
        }
    }
}

struct Declarer<'a, 'f> {
    program: &'a mut Program,
    names: &'a mut Names,
    sources: &'a Sources,
    declared: Declared<'f>,
    context: Context,
}

impl<'f> Visit<'f> for Declarer<'_, 'f> {
    fn visit_item(&mut self, item: &'f Item) {
        let outer = self.context.clone();
        match item {
            Item::Mod(module) => self.module(module),
            Item::Use(import) => self.import(import),
            Item::ExternCrate(import) => {
                let name = import
                    .rename
                    .as_ref()
                    .map_or(&import.ident, |rename| &rename.1);
                let target = Target::Crate(name_of(&import.ident));
                self.bind(Some(name_of(name)), &import.vis, target);
            }
            Item::Struct(adt) => self.adt(item, &adt.attrs, &adt.vis, &adt.ident, &adt.generics),
            Item::Enum(adt) => self.adt(item, &adt.attrs, &adt.vis, &adt.ident, &adt.generics),
            Item::Trait(definition) => self.trait_definition(definition),
            Item::Impl(block) => self.block(block),
            Item::Fn(function) => {
                let visibility = self.context.visibility(&function.vis);
                let parts = (&function.attrs[..], &function.sig, Some(&*function.block));
                let id = self.function(item, Container::None, visibility, parts);
                self.define(&function.sig.ident, &function.vis, Definition::Function(id));
            }
            Item::Type(alias) => {
                let definition = Definition::Alias(self.names.aliases.len());
                self.names.aliases.push((self.context.scope, alias.clone()));
                self.define(&alias.ident, &alias.vis, definition);
                self.imply(&alias.ident, &alias.ty);
            }
            Item::Const(constant) => {
                let id = self.constant(
                    Container::None,
                    &constant.vis,
                    &constant.ident,
                    &constant.ty,
                    &constant.expr,
                );
                self.define(&constant.ident, &constant.vis, Definition::Constant(id));
                self.initialiser(item, &constant.ident, &constant.expr);
            }
            Item::Static(variable) => {
                self.declared.constants.push(DeclaredConstant {
                    is_static: true,
                    ..self.declaration(
                        Container::None,
                        &variable.vis,
                        &variable.ident,
                        &variable.ty,
                    )
                });
                self.initialiser(item, &variable.ident, &variable.expr);
            }
            Item::Union(adt) => self.imply(&adt.ident, &adt.fields),
            Item::Macro(call) => match &call.ident {
                Some(name) => self.imply(name, &call.mac),
                None => self.note_unexpanded(item),
            },
            _ => {}
        }
        self.context = outer;
    }

    fn visit_block(&mut self, block: &'f syn::Block) {
        let outer = self.context.clone();
        if block
            .stmts
            .iter()
            .any(|statement| matches!(statement, syn::Stmt::Item(_)))
        {
            let kind = ScopeKind::Block(outer.scope);
            self.context.scope = self.names.add_scope(kind, outer.module.clone());
            self.context.is_in_module = false;
            let brace = block.brace_token.span.open();
            let at = self.sources.locate(brace);
            let call = self.sources.invocation_around(at);
            if let Some(call) = call.or(self.sources.is_from_macro(brace).then_some(at)) {
                self.context.is_in_macro_body = true;
                self.context.generated_scopes.push((outer.scope, call));
            }
        }
        visit::visit_block(self, block);
        self.context = outer;
    }
}

impl<'f> Declarer<'_, 'f> {
    fn bind(&mut self, name: Option<String>, visibility: &syn::Visibility, target: Target) {
        let visibility = self.context.visibility(visibility);
        let binding = Binding {
            target,
            confined_to: visibility
                .confinement(&self.context.module)
                .map(String::from),
        };
        self.names.bind(self.context.scope, name, binding);
    }

    fn define(&mut self, name: &syn::Ident, visibility: &syn::Visibility, item: Definition) {
        self.bind(Some(name_of(name)), visibility, Target::Item(item));
    }

    /// Notes that code which mentions `name` depends on all that `definition` mentions.
    fn imply(&mut self, name: &syn::Ident, definition: &impl ToTokens) {
        let implied = self.program.implied.entry(name_of(name)).or_default();
        implied.extend(identifiers(definition).iter().map(name_of));
        implied.sort();
        implied.dedup();
    }

    fn note_unexpanded(&mut self, item: &impl ToTokens) {
        let names = BTreeSet::from_iter(identifiers(item).iter().map(name_of));
        self.program.unexpanded.push(Unexpanded {
            module: self.context.module.clone(),
            span: self.sources.extent(item),
            mentions: names.into_iter().collect(),
        });
    }

    fn module(&mut self, module: &'f syn::ItemMod) {
        let Some((_, items)) = module
            .content
            .as_ref()
            .filter(|_| !may_be_rewritten(module))
        else {
            return self.note_unexpanded(module);
        };
        let name = self.sources.locate(module.ident.span());
        if let Some(call) = self.sources.invocation_around(name) {
            let generated = (module.ident.to_string(), call);
            self.context.generated_modules.push(generated);
            self.context
                .generated_scopes
                .push((self.context.scope, call));
        }
        let path = format!("{}::{}", self.context.path, name_of(&module.ident));
        let kind = ScopeKind::Module(self.context.scope);
        let scope = self.names.add_scope(kind, path.clone());
        self.define(&module.ident, &module.vis, Definition::Module(scope));
        self.context.scope = scope;
        self.context.module = path.clone();
        self.context.path = path;
        self.context.is_in_module = true;
        items.iter().for_each(|item| self.visit_item(item));
    }

    fn import(&mut self, import: &syn::ItemUse) {
        for (segments, name) in imports(&import.tree) {
            if let (Some(name), Some(original)) = (&name, segments.last())
                && name != original
            {
                let implied = self.program.implied.entry(name.clone()).or_default();
                implied.push(original.clone());
            }
            let path = Path {
                is_absolute: import.leading_colon.is_some(),
                segments,
            };
            self.bind(name, &import.vis, Target::Import(path));
        }
    }

    fn adt(
        &mut self,
        item: &'f Item,
        attributes: &'f [syn::Attribute],
        visibility: &syn::Visibility,
        name: &'f syn::Ident,
        generics: &'f syn::Generics,
    ) {
        let id = AdtId((self.program.adts.len() + self.declared.adts.len()) as u32);
        self.define(name, visibility, Definition::Adt(id));
        let parameters = (self.context.scope, generics.clone());
        self.names.adt_generics.insert(id, parameters);
        self.declared.adts.push(DeclaredAdt {
            id,
            context: self.context.clone(),
            visibility: self.context.visibility(visibility),
            attributes,
            name,
            generics,
            item,
        });
    }

    fn trait_definition(&mut self, item: &'f syn::ItemTrait) {
        let position = self.declared.traits.len();
        let id = TraitId((self.program.traits.len() + position) as u32);
        self.define(&item.ident, &item.vis, Definition::Trait(id));
        self.declared.traits.push(DeclaredTrait {
            id,
            context: self.context.clone(),
            item,
            functions: Vec::new(),
        });
        self.context.path += &format!("::{}", name_of(&item.ident));
        for member in &item.items {
            match member {
                TraitItem::Fn(method) => {
                    let parts = (&method.attrs[..], &method.sig, method.default.as_ref());
                    let container = Container::Trait(id, item);
                    let function = self.function(member, container, Visibility::Public, parts);
                    self.declared.traits[position].functions.push(function);
                }
                TraitItem::Const(constant) => self.imply(&constant.ident, member),
                _ => {}
            }
        }
    }

    fn block(&mut self, item: &'f syn::ItemImpl) {
        let position = self.declared.blocks.len();
        let container = Container::Impl(ImplId((self.program.impls.len() + position) as u32), item);
        self.declared.blocks.push(DeclaredBlock {
            context: self.context.clone(),
            item,
            functions: Vec::new(),
        });
        self.context.path += &format!("::{}", path_segment(item));
        for member in &item.items {
            match member {
                ImplItem::Fn(method) => {
                    let visibility = match item.trait_ {
                        Some(_) => Visibility::Public,
                        None => self.context.visibility(&method.vis),
                    };
                    let parts = (&method.attrs[..], &method.sig, Some(&method.block));
                    let function = self.function(member, container, visibility, parts);
                    self.declared.blocks[position].functions.push(function);
                }
                ImplItem::Const(constant) => {
                    if item.trait_.is_none() {
                        let id = self.constant(
                            container,
                            &constant.vis,
                            &constant.ident,
                            &constant.ty,
                            &constant.expr,
                        );
                        let key = (type_name(&item.self_ty), name_of(&constant.ident));
                        self.names.associated_constants.insert(key, id);
                    } else {
                        self.declared.constants.push(DeclaredConstant {
                            visibility: Visibility::Public,
                            ..self.declaration(
                                container,
                                &constant.vis,
                                &constant.ident,
                                &constant.ty,
                            )
                        });
                    }
                    self.initialiser(member, &constant.ident, &constant.expr);
                }
                _ => {}
            }
        }
    }

    fn function(
        &mut self,
        whole: &impl ToTokens,
        container: Container<'f>,
        visibility: Visibility,
        parts: (
            &'f [syn::Attribute],
            &'f syn::Signature,
            Option<&'f syn::Block>,
        ),
    ) -> FunctionId {
        let (attributes, signature, body) = parts;
        let id = FunctionId((self.program.functions.len() + self.declared.functions.len()) as u32);
        let outer = self.context.clone();
        self.context.is_in_test |= attributes.iter().any(makes_a_test);
        self.declared.functions.push(DeclaredFunction {
            id,
            context: self.context.clone(),
            container,
            visibility,
            attributes,
            signature,
            body,
            span: self.sources.extent(whole),
        });
        self.context.path += &format!("::{}", name_of(&signature.ident));
        body.into_iter().for_each(|body| self.visit_block(body));
        self.context = outer;
        id
    }

    fn constant(
        &mut self,
        container: Container<'f>,
        visibility: &syn::Visibility,
        name: &'f syn::Ident,
        ty: &'f syn::Type,
        value: &syn::Expr,
    ) -> ConstantId {
        let declared = self.declaration(container, visibility, name, ty);
        let id = declared.id;
        // A table is no length, and may be large.
        if !matches!(value, syn::Expr::Array(_) | syn::Expr::Reference(_)) {
            self.names
                .values
                .insert(id, (self.context.scope, value.clone()));
        }
        self.declared.constants.push(declared);
        id
    }

    /// The next constant, which the caller must add.
    fn declaration(
        &self,
        container: Container<'f>,
        visibility: &syn::Visibility,
        name: &'f syn::Ident,
        ty: &'f syn::Type,
    ) -> DeclaredConstant<'f> {
        DeclaredConstant {
            id: ConstantId((self.program.constants.len() + self.declared.constants.len()) as u32),
            context: self.context.clone(),
            container,
            visibility: self.context.visibility(visibility),
            name,
            ty,
            is_static: false,
        }
    }

    /// Looks into the value of a constant or static, which may declare items too.
    fn initialiser(&mut self, whole: &impl ToTokens, name: &syn::Ident, value: &'f syn::Expr) {
        if name != "_" {
            self.imply(name, whole);
        }
        self.visit_expr(value);
    }
}

/// `#[test]`, `#[bench]`, or one like `#[tokio::test]`.
fn makes_a_test(attribute: &syn::Attribute) -> bool {
    let last = attribute.path().segments.last();
    last.is_some_and(|last| last.ident == "test" || last.ident == "bench")
}

/// Whether the module has an attribute that may be a macro, which can replace all its items.
fn may_be_rewritten(module: &syn::ItemMod) -> bool {
    const INERT: &str = "allow cfg clippy coverage deny deprecated diagnostic doc expect forbid \
        macro_use no_implicit_prelude no_std path rustfmt warn";
    let is_inert = |attribute: &syn::Attribute| {
        let root = attribute.path().segments.first();
        root.is_some_and(|root| INERT.split(' ').any(|name| root.ident == name))
    };
    !module.attrs.iter().all(is_inert)
}

/// What stands for a block in the paths of its members: `Ring`, or `<Ring as From<u8>>`.
fn path_segment(block: &syn::ItemImpl) -> String {
    match &block.trait_ {
        Some((of_trait, _)) => format!(
            "<{} as {}>",
            type_text(&without_lifetimes(&block.self_ty)),
            type_text(&without_lifetimes(of_trait))
        ),
        None => type_name(&block.self_ty),
    }
}

/// The type's own name, without its path and arguments.
pub(super) fn type_name(ty: &syn::Type) -> String {
    match ty {
        syn::Type::Group(inner) => type_name(&inner.elem),
        syn::Type::Path(named) => segments(&named.path).pop().unwrap_or_default(),
        other => format!("<{}>", type_text(other)),
    }
}
