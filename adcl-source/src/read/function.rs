//! Functions and methods: their signatures, and the words that call them.

use adcl_contract::Kind;
use std::collections::BTreeSet;
use std::sync::Arc;

use syn::visit::Visit;
use syn::{FnArg, ReceiverKind};

use super::code::{beside, type_text, with_self_type, without_lifetimes};
use super::declare::{Container, DeclaredFunction};
use super::exports::is_doc_hidden;
use super::reader::Reader;
use super::types::{TypeReader, mutability, unknown};
use crate::names::Definition;
use crate::source::{identifiers, name_of, segments};
use crate::{CallSite, Function, Generics, Parameter, Program, Type};

impl Reader<'_> {
    /// `program` has all `impl` blocks already, which define the associated types.
    pub(super) fn function(&self, declared: &DeclaredFunction, program: &Program) -> Function {
        let DeclaredFunction {
            context,
            signature,
            container,
            ..
        } = declared;
        let mut types = self
            .types(context)
            .within(*container)
            .with_parameters(&signature.generics);
        let mut generics = types.generics(&signature.generics);
        let result = program.normalize(&types.result(&signature.output));

        types.anonymous = Some(Generics::default());
        let parameter = |input| {
            let parameter = self.parameter(input, &mut types);
            Parameter {
                ty: program.normalize(&parameter.ty),
                ..parameter
            }
        };
        let parameters: Vec<_> = signature.inputs.iter().map(parameter).collect();
        let anonymous = types.anonymous.unwrap_or_default();
        generics.parameters.extend(anonymous.parameters);
        generics.predicates.extend(anonymous.predicates);

        let check = self.check_among(declared.attributes);
        let (visibility, definition) = (
            declared.visibility.clone(),
            Definition::Function(declared.id),
        );
        Function {
            header: self.header(context, &signature.ident, visibility, definition),
            span: declared.span,
            owner: context.owner(*container),
            generics,
            stand_ins: Vec::new(),
            copy_of: None,
            has_receiver: signature.receiver().is_some(),
            result,
            has_body: declared.body.is_some(),
            mentions: mentions(check, declared.body),
            contract: check.map(|check| self.contract(check, Kind::Function, block_of(declared))),
            is_unsafe: matches!(signature.safety, syn::Safety::Unsafe(_)),
            is_async: signature.asyncness.is_some(),
            is_constant: false,
            is_test: context.is_in_test,
            is_doc_hidden: is_doc_hidden(declared.attributes),
            documents_panics: documents_panics(declared.attributes),
            is_exported: false,
            site: self.site(declared, program),
            parameters,
        }
    }

    fn parameter(&self, input: &FnArg, types: &mut TypeReader) -> Parameter {
        match input {
            FnArg::Typed(typed) => Parameter {
                name: match &*typed.pat {
                    syn::Pat::Ident(binding) => Some(name_of(&binding.ident)),
                    _ => None,
                },
                span: self.sources.extent(&typed.pat),
                ty: types.ty(&typed.ty),
            },
            FnArg::Receiver(receiver) => Parameter {
                name: Some("self".into()),
                span: self.sources.extent(receiver),
                ty: match &receiver.kind {
                    ReceiverKind::Value => types.self_ty(),
                    ReceiverKind::Reference(_, _, keyword) => {
                        Type::Reference(mutability(*keyword), types.self_ty().into())
                    }
                    ReceiverKind::Typed(_, ty) => types.ty(ty),
                    _ => unknown(receiver),
                },
            },
        }
    }

    fn site(&self, declared: &DeclaredFunction, program: &Program) -> CallSite {
        let DeclaredFunction {
            context, signature, ..
        } = declared;
        let block = block_of(declared);
        let item = match declared.container {
            Container::None => declared.span,
            Container::Impl(id, _) => program[id].span,
            Container::Trait(_, definition) => self.sources.extent(definition),
        };
        // Nothing can be put into a macro's expansion, so the call stands after the invocation, and
        // names the modules that the macro declares.
        let after = self.sources.invocation_around(item).unwrap_or(item);
        let generated = context
            .generated_modules
            .iter()
            .filter(|(_, call)| *call == after);
        let modules: String = generated
            .clone()
            .map(|(name, _)| format!("{name}::"))
            .collect();
        let outer = context.module.rsplitn(generated.count() + 1, "::").last();
        let mut scopes = context.generated_scopes.iter();
        let scope = scopes.find(|(_, call)| *call == after);
        let scope = scope.map_or(context.scope, |(around, _)| *around);
        let pattern = |input: &FnArg| match input {
            FnArg::Receiver(_) => "this".into(),
            FnArg::Typed(typed) => beside(&typed.pat, block),
        };
        let is_borrowing = |block: &syn::ItemImpl| type_text(&block.self_ty).contains('\'');
        let syn::Signature {
            inputs, generics, ..
        } = signature;
        let bounds = &generics.where_clause;
        let header = block.map(|block| {
            let (generics, bounds, ty) = (
                &block.generics,
                &block.generics.where_clause,
                &block.self_ty,
            );
            quote::quote!(#generics #bounds #ty)
        });
        let demands = quote::quote!(#inputs #generics #bounds #header).to_string();
        let demands_static = demands.contains("'static");
        CallSite {
            after,
            module: outer.unwrap_or_default().into(),
            definitions: Vec::new(),
            result_use: None,
            patterns: inputs.iter().map(pattern).collect(),
            types: Vec::new(),
            is_in_module: context.is_in_module,
            is_out_of_scope: context.is_in_macro_body && block.is_none(),
            has_namesake: self.has_namesake_in(scope, &modules, declared, program),
            is_from_macro: self.sources.invocation_around(declared.span).is_some(),
            shadowed: self.shadowed_in(scope),
            type_paths: if modules.is_empty() {
                type_paths(signature)
            } else {
                Vec::new()
            },
            callee: owner_path(block, modules) + &signature.ident.to_string(),
            keeps_borrows: demands_static || block.is_some_and(is_borrowing),
            demands_static,
            has_std: self.has_std,
            library: self.library,
        }
    }
}

/// The identifiers in a contract and a body, each once.
fn mentions(contract: Option<&syn::Attribute>, body: Option<&syn::Block>) -> Arc<[String]> {
    let words = identifiers(&quote::quote!(#contract #body));
    BTreeSet::from_iter(words.iter().map(name_of))
        .into_iter()
        .collect()
}

fn block_of<'f>(declared: &DeclaredFunction<'f>) -> Option<&'f syn::ItemImpl> {
    match declared.container {
        Container::Impl(_, block) => Some(block),
        _ => None,
    }
}

/// What stands before a function's name in its path: `modules`, and the type of its block.
fn owner_path(block: Option<&syn::ItemImpl>, modules: String) -> String {
    let Some(block) = block else { return modules };
    let ty = modules + &type_text(&without_lifetimes(&block.self_ty));
    match &block.trait_ {
        Some((of_trait, _)) => {
            let of_trait = with_self_type(without_lifetimes(of_trait), block);
            format!("<{ty} as {}>::", type_text(&of_trait))
        }
        None if ty.contains(['<', ' ']) => format!("<{ty}>::"),
        None => format!("{ty}::"),
    }
}

fn type_paths(signature: &syn::Signature) -> Vec<String> {
    struct Paths(Vec<String>);
    impl Visit<'_> for Paths {
        fn visit_type_path(&mut self, ty: &syn::TypePath) {
            let root = if ty.path.leading_colon.is_some() {
                "::"
            } else {
                ""
            };
            if ty.qself.is_none() {
                self.0
                    .push(root.to_owned() + &segments(&ty.path).join("::"));
            }
            syn::visit::visit_type_path(self, ty);
        }
    }
    let mut paths = Paths(Vec::new());
    paths.visit_signature(signature);
    paths.0
}

/// Whether the documentation says that the function can panic.
fn documents_panics(attributes: &[syn::Attribute]) -> bool {
    let text = |attribute: &syn::Attribute| match &attribute.meta.require_name_value().ok()?.value {
        syn::Expr::Lit(syn::ExprLit {
            lit: syn::Lit::Str(text),
            ..
        }) => Some(text.value()),
        _ => None,
    };
    let mut texts = attributes.iter().filter_map(text);
    texts.any(|text| text.lines().any(announces_panic))
}

/// `# Panics`, `***Panics*** if …`, or a sentence with `panics if` and the like.
fn announces_panic(line: &str) -> bool {
    const PHRASES: [&str; 5] = [
        "panics if",
        "panics when",
        "panics on",
        "will panic",
        "may panic",
    ];
    let bare = line.trim_start_matches(['#', '*', '_', ' ']);
    let is_heading = line.trim_start().starts_with('#') && bare.starts_with("Panic");
    let line = line.to_lowercase().replace(['*', '_', '`'], "");
    let is_denied = |before: &str| before.trim_end().ends_with("never");
    let says = |phrase| {
        line.split_once(phrase)
            .is_some_and(|(before, _)| !is_denied(before))
    };
    is_heading || bare.starts_with("Panics") || PHRASES.into_iter().any(says)
}

#[test]
fn a_panic_is_documented_by_a_heading_or_by_a_sentence() {
    let yes = [
        " # Panics",
        " ***Panics*** if it is full.",
        " This will panic for 0.",
        " It *panics* if `n > 9`.",
    ];
    let no = [
        " It never panics on bad input.",
        " This will not panic.",
        " Panic-free.",
        " Catches panics.",
    ];
    assert!(yes.into_iter().all(announces_panic));
    assert!(!no.into_iter().any(announces_panic));
}
