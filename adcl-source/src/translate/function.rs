//! Functions and methods.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{FnArg, ReceiverKind, ReturnType};

use super::implementation::{type_text, with_self_type};
use super::item::rewriting_attribute;
use super::written::{is_complete, mutability, unknown};
use super::{Translator, name_of, unsupported, untyped};
use crate::probe::{Definition, unreachable};
use crate::{
    Binding, Block, Contract, Expr, ExprKind, Function, FunctionId, Name, Owner, Parameter,
    Pattern, PatternKind, Site, Span, Statement, Type,
};

/// The parts that functions have in modules, `impl` blocks and traits alike.
pub(super) struct Declaration<'s> {
    pub attributes: &'s mut Vec<syn::Attribute>,
    pub visibility: Option<&'s syn::Visibility>,
    pub signature: &'s mut syn::Signature,
    pub body: Option<&'s mut syn::Block>,
    pub span: Span,
}

/// A function whose recursive calls look like calls of foreign ones.
#[derive(Clone)]
pub(super) struct Silent {
    pub name: String,
    pub path: String,
    pub is_method: bool,
    pub is_in_trait: bool,
}

/// What is translated with the help of the probes in a function's body.
struct Inside {
    parameters: Vec<Parameter>,
    result: Type,
    body: Expr,
    contract: Option<Contract>,
}

impl Translator<'_> {
    pub(super) fn function(&mut self, declaration: Declaration, owner: Owner) -> FunctionId {
        let Declaration {
            attributes,
            visibility,
            signature,
            body,
            span,
        } = declaration;
        let header = self.header(&signature.ident, visibility);
        let site = self.site(signature, span, owner);
        let options = self.take_check(attributes);
        self.context.path = header.path.clone();
        let is_in_trait_impl = self
            .context
            .block
            .as_ref()
            .is_some_and(|block| block.of_trait.is_some());
        if !is_in_trait_impl {
            let (name, is_method) = (header.name.clone(), signature.receiver().is_some());
            self.context.functions.push(Silent {
                name,
                path: header.path.clone(),
                is_method,
                is_in_trait: matches!(owner, Owner::Trait(_)),
            });
        }
        (self.scope.span, self.scope.is_const) = (Some(span), signature.constness.is_some());
        let generics = self.enter_generics(&signature.generics);
        let stand_ins = self.stand_ins_of(signature);

        let has_body = body.is_some();
        let Inside {
            parameters,
            result,
            body,
            contract,
        } = match body {
            Some(body) => self.probed_inside(signature, body, options, header.span),
            None => self.inside(&mut signature.clone(), &mut syn::parse_quote!({}), options),
        };
        let block = self.context.block.as_ref();
        let rewritten_by = rewriting_attribute(attributes).or_else(|| block?.rewritten_by.clone());
        let function = Function {
            span,
            owner,
            generics,
            stand_ins,
            copy_of: None,
            parameters,
            has_receiver: signature.receiver().is_some(),
            result,
            body: has_body.then(|| under_attribute(body, rewritten_by, header.span)),
            contract,
            is_unsafe: matches!(signature.safety, syn::Safety::Unsafe(_)),
            documents_panics: documents_panics(attributes),
            is_exported: self.is_exported(&mut signature.ident, &header),
            site,
            header,
        };
        let id = FunctionId(self.program.functions.len() as u32);
        self.program.functions.push(function);
        if !is_in_trait_impl {
            Definition::Function(id).announce(attributes);
        }
        id
    }

    /// Like `inside`, but it takes the probes out again if rustc has rejected them.
    fn probed_inside(
        &mut self,
        signature: &mut syn::Signature,
        body: &mut syn::Block,
        options: Option<syn::Attribute>,
        name: Span,
    ) -> Inside {
        let (part, compiled) = (self.part(), self.question());
        let original = part.rejection.map(|_| (signature.clone(), body.clone()));
        let mut inside = self.inside(signature, body, options);
        let witness = compiled.written_type(&quote!(()));
        let probes = part.question.enclose(&quote!(#witness #body));
        body.stmts = vec![syn::Stmt::Expr(syn::Expr::Verbatim(probes), None)];
        if let Some((written_signature, written_body)) = original {
            let is_needed = self.scope.is_const
                || !is_complete(&signature.output)
                || declares_items(&written_body);
            *body = if is_needed {
                written_body
            } else {
                syn::parse_quote!({ loop {} })
            };
            *signature = written_signature;
        }
        let fault = match part.rejection {
            Some(error) => format!("code whose types rustc does not tell ({error})"),
            None if signature.asyncness.is_some() => "an `async` function".into(),
            None if self.rustc.is_some() && self.answered_type(compiled).is_none() => {
                "a function that only some builds have, such as one within a `#[test]`".into()
            }
            None => return inside,
        };
        inside.body = untyped(unsupported(name, fault), name);
        inside
    }

    fn inside(
        &mut self,
        signature: &mut syn::Signature,
        body: &mut syn::Block,
        options: Option<syn::Attribute>,
    ) -> Inside {
        let mut probes = TokenStream::new();
        let parameters = signature
            .inputs
            .iter_mut()
            .map(|input| self.parameter(input, &mut probes))
            .collect();
        let (result, written_result) = match &signature.output {
            ReturnType::Default => (Type::UNIT, quote!(())),
            ReturnType::Type(_, ty) => (self.written_type(ty, &mut probes), ty.to_token_stream()),
        };
        probes.extend(self.scope.take_probes());
        let contract = options.map(|options| self.contract(options, written_result, &mut probes));
        let translated = self.body(body);

        // After `loop {}` nothing is borrow-checked, where a probe could stop a constant from
        // being promoted. But rustc may have to run a `const fn`.
        let divergence = (!self.scope.is_const).then(|| quote!(loop {};));
        let probes = unreachable(probes);
        body.stmts = vec![syn::Stmt::Expr(
            syn::Expr::Verbatim(quote!(#probes #divergence #body)),
            None,
        )];
        Inside {
            parameters,
            result,
            body: translated,
            contract,
        }
    }

    fn parameter(&mut self, input: &mut FnArg, probes: &mut TokenStream) -> Parameter {
        let receiver = match input {
            FnArg::Receiver(receiver) => receiver,
            FnArg::Typed(typed) => {
                return Parameter {
                    ty: self.written_type(&typed.ty, probes),
                    pattern: self.irrefutable(&mut typed.pat),
                };
            }
        };
        let local = self.declare(&syn::Ident::new("self", receiver.self_token.span));
        let own = || Type::Parameter("Self".into());
        let ty = local.ty.clone().unwrap_or_else(|| match &receiver.kind {
            ReceiverKind::Value => own(),
            ReceiverKind::Reference(_, _, keyword) => {
                Type::Reference(mutability(*keyword), own().into())
            }
            ReceiverKind::Typed(_, ty) => self.spelled(ty),
            _ => unknown(receiver),
        });
        let is_mutable = receiver.mutability.is_some();
        let binding = Binding {
            id: local.id,
            name: "self".into(),
            by_reference: None,
            is_mutable,
            ty: local.ty,
        };
        let span = self.sources.extent(receiver);
        Parameter {
            pattern: Pattern {
                kind: PatternKind::Binding(binding, None),
                span,
            },
            ty,
        }
    }

    fn site(&self, signature: &syn::Signature, span: Span, owner: Owner) -> Site {
        let block = self.context.block.as_ref();
        let item = block.map_or(span, |block| self.program[block.id].span);
        let after = self.sources.invocation_around(item).unwrap_or(item);
        let modules = self
            .context
            .generated_modules
            .iter()
            .filter(|(_, call)| *call == after);
        let modules: String = modules.map(|(name, _)| format!("{name}::")).collect();
        let owner_path = block.map(|block| match (&block.of_trait, type_text(&block.self_ty)) {
            (Some(of_trait), ty) => format!(
                "<{modules}{ty} as {}>::",
                type_text(&with_self_type(of_trait.clone(), &block.self_ty))
            ),
            (None, ty) if ty.contains('<') => format!("<{modules}{ty}>::"),
            (None, ty) => format!("{modules}{ty}::"),
        });
        let pattern = |input: &FnArg| match input {
            FnArg::Receiver(_) => "this".into(),
            FnArg::Typed(typed) => self.code(&typed.pat),
        };
        Site {
            after,
            callee: owner_path.unwrap_or(modules) + &signature.ident.to_string(),
            patterns: signature.inputs.iter().map(pattern).collect(),
            types: Vec::new(),
            is_in_module: block.map_or(owner, |block| block.owner) == Owner::Module,
            type_paths: type_paths(signature),
            keeps_borrows: signature
                .inputs
                .to_token_stream()
                .to_string()
                .contains("'static")
                || block.is_some_and(|block| block.self_ty.to_string().contains('\'')),
            has_std: self.has_std,
        }
    }
}

/// A body that an attribute macro may rewrite starts with that macro, so nothing is proved of it.
fn under_attribute(body: Expr, attribute: Option<String>, name: Span) -> Expr {
    let Some(attribute) = attribute else {
        return body;
    };
    let statements = vec![Statement::Expr(untyped(
        ExprKind::ForeignMacro(Name(format!("#[{attribute}]")), Vec::new()),
        name,
    ))];
    let span = body.span;
    untyped(
        ExprKind::Block(Block {
            label: None,
            statements,
            tail: Some(body.into()),
            is_unsafe: false,
        }),
        span,
    )
}

fn type_paths(signature: &syn::Signature) -> Vec<String> {
    struct Paths(Vec<String>);
    impl syn::visit::Visit<'_> for Paths {
        fn visit_type_path(&mut self, ty: &syn::TypePath) {
            let names: Vec<_> = ty
                .path
                .segments
                .iter()
                .map(|segment| name_of(&segment.ident))
                .collect();
            self.0.push(names.join("::"));
            syn::visit::visit_type_path(self, ty);
        }
    }
    let mut paths = Paths(Vec::new());
    syn::visit::Visit::visit_signature(&mut paths, signature);
    paths.0
}

fn declares_items(body: &syn::Block) -> bool {
    crate::source::identifiers(body)
        .iter()
        .any(|word| ["impl", "macro_export"].contains(&name_of(word).as_str()))
}

fn documents_panics(attributes: &[syn::Attribute]) -> bool {
    let text = |attribute: &syn::Attribute| match &attribute.meta.require_name_value().ok()?.value {
        syn::Expr::Lit(syn::ExprLit {
            lit: syn::Lit::Str(text),
            ..
        }) => Some(text.value()),
        _ => None,
    };
    let is_heading = |line: &str| {
        line.trim()
            .strip_prefix('#')
            .is_some_and(|title| title.trim_start_matches(['#', ' ']).starts_with("Panic"))
    };
    attributes
        .iter()
        .filter_map(text)
        .any(|text| text.lines().any(is_heading))
}
