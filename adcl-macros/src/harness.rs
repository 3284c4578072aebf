//! The code in a test that calls the item on a snapshot's input.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{
    Expr, FnArg, Generics, ImplItem, ImplItemFn, Item, ItemImpl, ReceiverKind, ReturnType,
    Signature, Type,
};

use crate::compiler;
use crate::options::{Kind, Options};

#[derive(Clone, Copy)]
pub struct Harness<'k> {
    /// The test's key.
    pub key: &'k str,
}

/// One function, and how to call it.
struct Callee<'s> {
    signature: &'s Signature,
    block: Option<&'s ItemImpl>,
    receiver: Option<TokenStream>,
    requires: Option<&'s Expr>,
    ensures: Option<&'s Expr>,
}

impl Harness<'_> {
    pub fn of(self, item: &Item, options: &Options) -> Option<TokenStream> {
        match item {
            Item::Fn(function) if can_call(&function.sig) => {
                let (requires, ensures) = (options.requires.as_ref(), options.ensures.as_ref());
                let call = self.call(&Callee {
                    signature: &function.sig,
                    block: None,
                    receiver: None,
                    requires,
                    ensures,
                });
                Some(quote!(let _ = #call; __adcl::Built::Ok(())))
            }
            Item::Fn(_) => Some(quote!(__adcl::Built::Err(__adcl::Stop::uncallable()))),
            Item::Impl(block) if has_only_lifetimes(&block.generics) => self.calls(block, options),
            _ => None,
        }
    }

    fn call(self, callee: &Callee) -> TokenStream {
        let Callee {
            signature,
            block,
            receiver,
            ..
        } = callee;
        let translate = |code: &dyn ToTokens| {
            let code = outside(code, &signature.generics, None);
            block.map_or(code.clone(), |block| {
                outside(&code, &block.generics, Some(&block.self_ty))
            })
        };
        let name = &signature.ident;
        let (path, values, function) = match block.map(|block| &block.trait_) {
            None => (quote!(#name), quote!(__adcl_input.arguments()?), "_".into()),
            Some(of_trait) => {
                let of_trait = of_trait.as_ref().map(|(path, _)| quote!(as #path));
                let owner = translate(&quote!(<Self #of_trait>));
                (
                    quote!(#owner::#name),
                    quote!(&__adcl_call.arguments),
                    name.unraw().to_string(),
                )
            }
        };
        let typed = signature.inputs.iter().filter_map(|input| {
            if let FnArg::Typed(typed) = input {
                Some(typed)
            } else {
                None
            }
        });
        let parameters = typed.enumerate().map(|(position, parameter)| {
            let (pattern, ty, name) = (
                translate(&parameter.pat),
                translate(&parameter.ty),
                format_ident!("__adcl_{position}"),
            );
            let builder = compiler::builder(self.key, &function, position)
                .unwrap_or(quote!(__adcl::Builder::<#ty>::build));
            quote!(#pattern, #name, #builder;)
        });
        let requires = callee
            .requires
            .map(|condition| translate(condition))
            .into_iter();
        let ensures = callee
            .ensures
            .map(|claim| claimed("ensures", claim, translate(claim)))
            .into_iter();
        let adcl = compiler::adcl();
        quote!(
            ::#adcl::__call!(#values, #path, [#receiver], [#(#parameters)*] #(, requires #requires)* #(, ensures #ensures)*)
        )
    }

    fn calls(self, block: &ItemImpl, options: &Options) -> Option<TokenStream> {
        let (mut constructors, mut methods) = (Vec::new(), Vec::new());
        for member in &block.items {
            let ImplItem::Fn(function) = member else {
                continue;
            };
            let (name, own) = (
                function.sig.ident.unraw().to_string(),
                own_options(function),
            );
            let conditions = function
                .attrs
                .iter()
                .filter(|attribute| attribute.path().is_ident("cfg"));
            let (requires, ensures) = (own.requires.as_ref(), own.ensures.as_ref());
            let callee = Callee {
                signature: &function.sig,
                block: Some(block),
                receiver: None,
                requires,
                ensures,
            };
            match function.sig.receiver() {
                _ if !can_call(&function.sig) => {}
                Some(receiver) => methods.extend(
                    self.method(callee, receiver)
                        .map(|arm| quote!(#(#conditions)* #name => #arm)),
                ),
                None => constructors.extend(
                    self.constructor(callee)
                        .map(|arm| quote!(#(#conditions)* #name => #arm)),
                ),
            }
        }
        let ty = outside(&block.self_ty, &block.generics, None);
        let invariant = options.invariant.as_ref().map(|claim| {
            claimed(
                "invariant",
                claim,
                outside(claim, &block.generics, Some(&block.self_ty)),
            )
        });
        let invariant = invariant.into_iter();
        let unknown = quote!(_ => __adcl::Built::Err(__adcl_call.unknown()));
        (!constructors.is_empty()).then_some(quote!(__adcl::run_calls::<#ty>(
            __adcl_input,
            |__adcl_call| match __adcl_call.name.as_str() { #(#constructors)* #unknown },
            |__adcl_state, __adcl_call| match __adcl_call.name.as_str() { #(#methods)* #unknown },
            |__adcl_value| { #(__adcl::claim(__adcl_value, #invariant);)* },
        )))
    }

    fn constructor(self, callee: Callee) -> Option<TokenStream> {
        let ReturnType::Type(_, result) = &callee.signature.output else {
            return None;
        };
        let block = callee.block?;
        if !is_own(result, block) && !wrapped(result).is_some_and(|value| is_own(value, block)) {
            return None;
        }
        // `ensures` takes its result, so the value for the sequence is made a second time.
        let claim = callee.ensures.map(|_| self.call(&callee));
        let value = self.call(&Callee {
            ensures: None,
            ..callee
        });
        Some(quote!({ #claim; __adcl::constructed(#value) }))
    }

    fn method(self, callee: Callee, receiver: &syn::Receiver) -> Option<TokenStream> {
        let block = callee.block?;
        let takes_value = match &receiver.kind {
            ReceiverKind::Typed(_, ty) => match &**ty {
                Type::Reference(reference) if is_own(&reference.elem, block) => false,
                other => is_own(other, block).then_some(true)?,
            },
            kind => matches!(kind, ReceiverKind::Value),
        };
        let replaces = takes_value
            && matches!(&callee.signature.output, ReturnType::Type(_, result) if is_own(result, block));
        let store = if replaces {
            quote!(__adcl_state.0)
        } else {
            quote!(let _)
        };
        let is_claimed = callee
            .ensures
            .is_some_and(|claim| mentions(claim, &["self"]));
        let on_entry = if is_claimed {
            quote!(&__adcl_state.copy()?)
        } else {
            quote!(&*__adcl_state.get()?)
        };
        let receiver = Some(if takes_value {
            quote!(__adcl_state.take()?)
        } else {
            quote!(__adcl_state.get()?)
        });
        let call = self.call(&Callee { receiver, ..callee });
        Some(quote!({ let __adcl_self = #on_entry; #store = #call; __adcl::Built::Ok(()) }))
    }
}

/// The closure of a claim, and the message for when it is broken.
fn claimed(option: &str, claim: &Expr, closure: TokenStream) -> TokenStream {
    let body = if let Expr::Closure(closure) = claim {
        &*closure.body
    } else {
        claim
    };
    let message = format!("assertion failed: {option} {}", body.to_token_stream());
    quote!(#closure, #message)
}

/// The options of a method's own attribute. An error in them is reported by that attribute.
fn own_options(function: &ImplItemFn) -> Options {
    let is_check = |attribute: &&syn::Attribute| {
        attribute
            .path()
            .segments
            .last()
            .is_some_and(|last| last.ident == "check")
    };
    let list = function
        .attrs
        .iter()
        .find(is_check)
        .and_then(|attribute| attribute.meta.require_list().ok());
    list.and_then(|list| Options::parse(list.tokens.clone(), Kind::Function).ok())
        .unwrap_or_default()
}

fn can_call(signature: &Signature) -> bool {
    let is_plain = |input: &FnArg| !matches!(input, FnArg::Typed(typed) if mentions(&typed.ty, &["impl"]) || mentions(typed, &["cfg"]));
    let is_unsafe = matches!(signature.safety, syn::Safety::Unsafe(_));
    has_only_lifetimes(&signature.generics)
        && signature.asyncness.is_none()
        && !is_unsafe
        && signature.inputs.iter().all(is_plain)
}

fn has_only_lifetimes(generics: &Generics) -> bool {
    generics.lifetimes().count() == generics.params.len()
}

/// Whether `ty` is the type of `block`.
fn is_own(ty: &Type, block: &ItemImpl) -> bool {
    let spelling = |ty: &Type| {
        let text = outside(ty, &block.generics, Some(&block.self_ty))
            .to_string()
            .replace(' ', "");
        let words = text
            .split_inclusive(['<', ',', '>'])
            .filter(|word| !word.starts_with('\''));
        words.collect::<String>().trim_end_matches('<').to_owned()
    };
    spelling(ty) == spelling(&block.self_ty)
}

/// The `T` of `Option<T>`, of `Result<T, _>`, or of an alias such as `ParseResult<T>`.
fn wrapped(ty: &Type) -> Option<&Type> {
    let Type::Path(named) = ty else { return None };
    let last = named
        .path
        .segments
        .last()
        .filter(|last| last.ident == "Option" || last.ident.to_string().ends_with("Result"))?;
    let syn::PathArguments::AngleBracketed(list) = &last.arguments else {
        return None;
    };
    list.args.iter().find_map(|argument| {
        if let syn::GenericArgument::Type(value) = argument {
            Some(value)
        } else {
            None
        }
    })
}

/// Whether `code` has one of the `words`, other than as the start of a path like `self::LIMIT`.
pub fn mentions(code: &impl ToTokens, words: &[&str]) -> bool {
    let tokens: Vec<_> = code.to_token_stream().into_iter().collect();
    tokens.iter().enumerate().any(|(at, token)| match token {
        TokenTree::Group(group) => mentions(&group.stream(), words),
        TokenTree::Ident(word) => {
            words.iter().any(|wanted| word == wanted)
                && !(word == "self" && starts_path(&tokens[at..]))
        }
        _ => false,
    })
}

fn starts_path(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [_, TokenTree::Punct(first), TokenTree::Punct(second), ..] if first.as_char() == ':' && second.as_char() == ':')
}

/// `code` for use outside its item: without the item's lifetimes, and without `self` and `Self`.
pub fn outside(
    code: &(impl ToTokens + ?Sized),
    generics: &Generics,
    self_ty: Option<&Type>,
) -> TokenStream {
    let tokens: Vec<_> = code.to_token_stream().into_iter().collect();
    let is_lifetime = |at: usize| {
        at > 0 && matches!(&tokens[at - 1], TokenTree::Punct(tick) if tick.as_char() == '\'')
    };
    let translate = |(at, token): (usize, &TokenTree)| match (token, self_ty) {
        (TokenTree::Group(group), _) => {
            let mut inner = Group::new(
                group.delimiter(),
                outside(&group.stream(), generics, self_ty),
            );
            inner.set_span(group.span());
            inner.into_token_stream()
        }
        (TokenTree::Ident(name), _)
            if is_lifetime(at) && generics.lifetimes().any(|own| own.lifetime.ident == *name) =>
        {
            quote!(_)
        }
        (TokenTree::Ident(name), Some(ty)) if name == "Self" => {
            let ty = outside(ty, generics, None);
            if starts_path(&tokens[at..]) && ty.clone().into_iter().count() > 1 {
                quote!(<#ty>)
            } else {
                ty
            }
        }
        (TokenTree::Ident(name), Some(_)) if name == "self" && !starts_path(&tokens[at..]) => {
            quote!(__adcl_self)
        }
        _ => token.to_token_stream(),
    };
    tokens.iter().enumerate().flat_map(translate).collect()
}
