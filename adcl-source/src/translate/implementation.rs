//! `impl` blocks.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{GenericArgument, ImplItem};

use super::function::Declaration;
use super::item::rewriting_attribute;
use super::written::{arguments_of, unknown};
use super::{Translator, name_of};
use crate::probe::Definition;
use crate::source::{identifiers, is_punct, rewrite};
use crate::{Impl, ImplId, Name, Owner, Span, TraitName, Type, Unsupported};

/// What the members of a block need to know of it.
#[derive(Clone)]
pub(super) struct Enclosing {
    pub id: ImplId,
    /// The type and the trait, as code outside the block names them.
    pub self_ty: TokenStream,
    pub of_trait: Option<TokenStream>,
    /// An attribute that may rewrite the block.
    pub rewritten_by: Option<String>,
    pub owner: Owner,
}

impl Translator<'_> {
    pub(super) fn implementation(
        &mut self,
        block: &mut syn::ItemImpl,
        owner: Owner,
    ) -> TokenStream {
        let (id, span) = (
            ImplId(self.program.impls.len() as u32),
            self.sources.extent(block),
        );
        let options = self.take_check(&mut block.attrs);
        let generics = self.enter_generics(&block.generics);
        self.context.block = Some(Enclosing {
            id,
            self_ty: without_lifetimes(&block.self_ty),
            of_trait: block
                .trait_
                .as_ref()
                .map(|(path, _)| without_lifetimes(path)),
            rewritten_by: rewriting_attribute(&block.attrs),
            owner,
        });
        let mut probes = TokenStream::new();
        let self_ty = self.written_type(&block.self_ty, &mut probes);
        let of_trait = block
            .trait_
            .as_mut()
            .map(|(path, _)| self.implemented_trait(path, &mut probes));
        self.context.path = format!("{}::{}", self.context.path, self.segment(block));
        let (module, (functions, constants, types)) =
            (self.context.module.clone(), Default::default());
        let (unexpanded, contract) = (None, None);
        self.program.impls.push(Impl {
            module,
            span,
            generics,
            stand_ins: self.stand_ins(&block.generics),
            self_ty,
            name_span: self.sources.extent(&block.self_ty),
            self_text: type_text(&without_lifetimes(&block.self_ty)),
            of_trait,
            functions,
            constants,
            types,
            unexpanded,
            contract,
        });

        for member in &mut block.items {
            self.within(|this| this.member(member, id, &mut probes));
        }
        let mut invariant = TokenStream::new();
        self.program[id].contract =
            options.map(|options| self.contract(options, quote!(&Self), &mut invariant));

        // A trait's `impl` takes no further method, so its probes stand outside, without `Self`.
        if block.trait_.is_none() {
            let name = format_ident!("__adcl_block_{}", id.0);
            let probes = self.part().keep(&probes);
            block.items.push(ImplItem::Verbatim(
                quote!(fn #name() { #probes #invariant }),
            ));
            return TokenStream::new();
        }
        let (parameters, _, bounds) = block.generics.split_for_impl();
        // As parameters, the header's types imply the same bounds on lifetimes as in the block.
        let arguments = block
            .trait_
            .iter()
            .filter_map(|(path, _)| path.segments.last())
            .flat_map(arguments_of);
        let types = arguments.filter(
            |argument| matches!(argument, GenericArgument::Type(ty) if !self.may_be_const(ty)),
        );
        let header = quote!(fn header #parameters(_: &(Self), #(_: &(#types)),*) #bounds);
        let function = quote!(const _: () = { #header { #probes #invariant } };);
        self.part().keep(&with_self_type(function, &block.self_ty))
    }

    /// What stands for the block in the paths of its members: `Ring`, or `<Ring as From<u8>>`.
    fn segment(&self, block: &syn::ItemImpl) -> String {
        match self
            .context
            .block
            .as_ref()
            .and_then(|block| block.of_trait.as_ref())
            .filter(|_| self.rustc.is_some())
        {
            Some(of_trait) => format!(
                "<{} as {}>",
                type_text(&without_lifetimes(&block.self_ty)),
                type_text(of_trait)
            ),
            None => type_name(&block.self_ty),
        }
    }

    fn implemented_trait(
        &mut self,
        path: &mut syn::Path,
        probes: &mut TokenStream,
    ) -> (TraitName, Vec<Type>) {
        let last = path.segments.last_mut().expect("a path has a segment");
        let arguments = self.written_arguments(arguments_of(last), probes);
        let name = self.foreign_name(&last.ident);
        let question = self.mark(&mut last.ident);
        match self.definition(question) {
            Some(Definition::Trait(id)) => (TraitName::Local(id), arguments),
            _ => (TraitName::Foreign(name), arguments),
        }
    }

    /// The name of a foreign item, or one that no item has if `as` may have made it.
    pub(super) fn foreign_name(&self, name: &syn::Ident) -> Name {
        let name = name_of(name);
        Name(if self.imports.renamed.contains(&name) {
            format!("{name} (renamed)")
        } else {
            name
        })
    }

    fn member(&mut self, member: &mut ImplItem, id: ImplId, probes: &mut TokenStream) {
        let (span, is_inherent) = (
            self.sources.extent(member),
            self.program[id].of_trait.is_none(),
        );
        match member {
            ImplItem::Fn(syn::ImplItemFn {
                attrs,
                vis,
                sig,
                block,
                ..
            }) => {
                let visibility = is_inherent.then_some(&*vis);
                let declaration = Declaration {
                    attributes: attrs,
                    visibility,
                    signature: sig,
                    body: Some(block),
                    span,
                };
                let function = self.function(declaration, Owner::Impl(id));
                self.program[id].functions.push(function);
            }
            ImplItem::Const(syn::ImplItemConst {
                attrs,
                vis,
                ident,
                ty,
                expr,
                ..
            }) => {
                let header = self.header(ident, is_inherent.then_some(vis));
                let constant = self.constant(header, ty, Some(expr), Owner::Impl(id));
                if is_inherent {
                    Definition::Constant(constant).announce(attrs);
                }
                self.program[id].constants.push(constant);
            }
            ImplItem::Type(alias) => {
                let stands_alone = alias.generics.params.is_empty()
                    && !identifiers(&alias.ty).iter().any(|name| name == "Self");
                let ty = if stands_alone || self.rustc.is_none() {
                    self.written_type(&alias.ty, probes)
                } else {
                    unknown(&alias.ty)
                };
                self.program[id].types.push((name_of(&alias.ident), ty));
            }
            _ => self.program[id].unexpanded = Some(unexpanded(span)),
        }
    }
}

fn unexpanded(span: Span) -> Unsupported {
    Unsupported {
        span,
        reason: "a macro of another crate among the methods".into(),
    }
}

/// The segment that stands for the type in the paths of its members.
fn type_name(ty: &syn::Type) -> String {
    match ty {
        syn::Type::Group(inner) => type_name(&inner.elem),
        syn::Type::Path(named) => named
            .path
            .segments
            .last()
            .map(|last| name_of(&last.ident))
            .unwrap_or_default(),
        other => format!("<{}>", type_text(other)),
    }
}

/// A type or a trait, spaced as people write it.
pub(super) fn type_text(ty: &impl ToTokens) -> String {
    let text = ty.to_token_stream().to_string();
    let tightenings = [
        (" :: ", "::"),
        (" <", "<"),
        ("< ", "<"),
        (" >", ">"),
        ("& ", "&"),
        (" ,", ","),
        (" ;", ";"),
    ];
    tightenings
        .iter()
        .fold(text, |text, (wide, tight)| text.replace(wide, tight))
}

/// `code` with `'_` for each lifetime but `'static`.
fn without_lifetimes(code: &impl ToTokens) -> TokenStream {
    rewrite(code.to_token_stream(), &|tokens| {
        for at in 1..tokens.len() {
            if is_punct(tokens.get(at - 1), '\'') && tokens[at].to_string() != "static" {
                tokens[at] = syn::Ident::new("_", tokens[at].span()).into();
            }
        }
    })
}

/// `code` with `ty` for `Self`.
pub(super) fn with_self_type(code: TokenStream, ty: &impl ToTokens) -> TokenStream {
    let is_one_name = ty.to_token_stream().into_iter().count() == 1;
    rewrite(code, &|tokens| {
        for at in (0..tokens.len()).rev() {
            if matches!(&tokens[at], TokenTree::Ident(name) if name == "Self") {
                let starts_path =
                    is_punct(tokens.get(at + 1), ':') && is_punct(tokens.get(at + 2), ':');
                tokens.splice(
                    at..=at,
                    if starts_path && !is_one_name {
                        quote!(<#ty>)
                    } else {
                        quote!(#ty)
                    },
                );
            }
        }
    })
}
