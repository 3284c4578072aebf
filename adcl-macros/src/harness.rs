//! The code in a test that calls the item on a snapshot's input.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{Expr, FnArg, ImplItem, ImplItemFn, Item, ItemImpl, ReceiverKind, Signature, Type};

use crate::compiler;
use crate::options::{Kind, Options};
use crate::signature::{can_call, gives_own, has_only_lifetimes, is_own};
use crate::tokens::{conditions, mentions, outside};

#[derive(Clone, Copy)]
pub struct Harness<'k> {
    /// The test's key.
    pub key: &'k str,
}

/// One function, and how to call it.
struct Callee<'s> {
    signature: &'s Signature,
    block: Option<&'s ItemImpl>,
    /// Whether it is one call of a sequence. Otherwise the input has all arguments, `self` too.
    is_in_sequence: bool,
    receiver: Option<TokenStream>,
    requires: Option<&'s Expr>,
    ensures: Option<&'s Expr>,
}

impl Harness<'_> {
    pub fn of(self, item: &Item, options: &Options) -> Option<TokenStream> {
        match item {
            Item::Fn(function) => Some(self.function(&function.sig, None, options)),
            Item::Impl(block) if has_only_lifetimes(&block.generics) => self.calls(block, options),
            _ => None,
        }
    }

    /// One call of a function, or of a method of `block`.
    pub fn function(
        self,
        signature: &Signature,
        block: Option<&ItemImpl>,
        options: &Options,
    ) -> TokenStream {
        if !can_call(signature) {
            return quote!(__adcl::Built::Err(__adcl::Stop::uncallable()));
        }
        let call = self.call(&Callee {
            signature,
            block,
            is_in_sequence: false,
            receiver: None,
            requires: options.requires.as_ref(),
            ensures: options.ensures.as_ref(),
        });
        quote!(let _ = #call; __adcl::Built::Ok(()))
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
        let path = block.map_or(quote!(#name), |block| {
            let of_trait = block.trait_.as_ref().map(|(path, _)| quote!(as #path));
            let owner = translate(&quote!(<Self #of_trait>));
            quote!(#owner::#name)
        });
        let (values, function) = if callee.is_in_sequence {
            (quote!(&__adcl_call.arguments), name.unraw().to_string())
        } else {
            (quote!(__adcl_input.arguments()?), "_".into())
        };
        let given = signature.inputs.iter().filter_map(|input| match input {
            FnArg::Typed(typed) => Some((translate(&typed.pat), translate(&typed.ty))),
            FnArg::Receiver(_) if callee.is_in_sequence => None,
            FnArg::Receiver(own) => Some((quote!(__adcl_self), translate(&receiver_type(own)))),
        });
        let parameters = given.enumerate().map(|(position, (pattern, ty))| {
            let name = format_ident!("__adcl_{position}");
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
            #adcl::__call!(#values, #path, [#receiver], [#(#parameters)*] #(, requires #requires)* #(, ensures #ensures)*)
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
            let conditions = conditions(&function.attrs);
            let (requires, ensures) = (own.requires.as_ref(), own.ensures.as_ref());
            let callee = Callee {
                signature: &function.sig,
                block: Some(block),
                is_in_sequence: true,
                receiver: None,
                requires,
                ensures,
            };
            match function.sig.receiver() {
                _ if !can_call(&function.sig) => {}
                Some(receiver) => methods.extend(
                    self.method(callee, receiver)
                        .map(|arm| quote!(#conditions #name => #arm)),
                ),
                None => constructors.extend(
                    self.constructor(callee)
                        .map(|arm| quote!(#conditions #name => #arm)),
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
        let block = callee.block?;
        if !gives_own(callee.signature, block) {
            return None;
        }
        // `ensures` takes its result, so the value for the sequence is made a second time.
        let claim = callee.ensures.map(|_| self.call(&callee));
        let value = self.call(&Callee {
            ensures: None,
            ..callee
        });
        let value = made(&value, block);
        Some(quote!({ #claim; #value }))
    }

    fn method(self, callee: Callee, receiver: &syn::Receiver) -> Option<TokenStream> {
        let block = callee.block?;
        let (takes_value, is_shared) = match &receiver.kind {
            ReceiverKind::Typed(_, ty) => match &**ty {
                Type::Reference(reference) if is_own(&reference.elem, block) => {
                    (false, reference.mutability.is_none())
                }
                other => is_own(other, block).then_some((true, false))?,
            },
            ReceiverKind::Reference(.., mutability) => (false, mutability.is_none()),
            _ => (true, false),
        };
        // The result must not borrow from the value that it replaces, or go into an `ensures`.
        let has_lifetime = block.self_ty.to_token_stream().to_string().contains('\'');
        let is_free = !has_lifetime && callee.ensures.is_none();
        let replaces =
            (takes_value || (is_shared && is_free)) && gives_own(callee.signature, block);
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
        let statement = if replaces {
            let value = made(&call, block);
            quote!(__adcl_state.0 = #value.ok().or(__adcl_state.0.take()))
        } else {
            quote!(let _ = #call)
        };
        Some(quote!({ let __adcl_self = #on_entry; #statement; __adcl::Built::Ok(()) }))
    }
}

fn receiver_type(receiver: &syn::Receiver) -> TokenStream {
    match &receiver.kind {
        ReceiverKind::Typed(_, ty) => quote!(#ty),
        ReceiverKind::Reference(.., mutability) => quote!(&#mutability Self),
        _ => quote!(Self),
    }
}

/// The value of the block's type that `call` gives.
fn made(call: &TokenStream, block: &ItemImpl) -> TokenStream {
    let ty = outside(&block.self_ty, &block.generics, None);
    quote!(__adcl::Made::<#ty, _>::new(#call).value())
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
pub fn own_options(function: &ImplItemFn) -> Options {
    let mut attributes = function.attrs.iter().map(|attribute| &attribute.meta);
    let list = attributes
        .find(|meta| is_check(meta))
        .and_then(|meta| meta.require_list().ok());
    list.and_then(|list| Options::parse(list.tokens.clone(), Kind::Function).ok())
        .unwrap_or_default()
}

/// Whether the path of an attribute ends in `check`.
pub fn is_check(attribute: &syn::Meta) -> bool {
    let last = attribute.path().segments.last();
    last.is_some_and(|last| last.ident == "check")
}
