//! The code in a test that calls the item on a snapshot's input.
//!
//! What each call of a sequence does is decided by [`adcl_plan`].

use adcl_contract::{Kind, Options};
use adcl_plan::{Claim, Next, Receiver, Step};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{
    Expr, ExprClosure, FnArg, ImplItem, ImplItemFn, Item, ItemImpl, ReceiverKind, Signature,
};

use crate::compiler;
use crate::mark::is_check;
use crate::signature::{can_call, has_only_lifetimes, holds_own, step};
use crate::tokens::{conditions, outside};

#[derive(Clone, Copy)]
pub struct Harness<'k> {
    /// The test's key.
    pub key: &'k str,
}

/// One function, and how to call it.
struct Callee<'s> {
    signature: &'s Signature,
    block: Option<&'s ItemImpl>,
    /// Its step, if it is one call of a sequence. Otherwise the input has all arguments, `self` too.
    step: Option<Step>,
    requires: Option<&'s Expr>,
    ensures: Option<&'s ExprClosure>,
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
            step: None,
            requires: options.requires.as_ref(),
            ensures: options.ensures.as_ref(),
        });
        quote!(let _ = #call; __adcl::Built::Ok(()))
    }

    fn call(self, callee: &Callee) -> TokenStream {
        let Callee {
            signature,
            block,
            step,
            ..
        } = callee;
        let receiver = step.and_then(|step| step.receiver).map(|kind| match kind {
            Receiver::Value => quote!(__adcl_state.take()?),
            Receiver::Shared | Receiver::Mutable => quote!(__adcl_state.get()?),
        });
        let translate = |code: &dyn ToTokens| {
            let code = outside(code, &signature.generics, None);
            block.map_or(code.clone(), |block| {
                outside(&code, &block.generics, Some(&block.self_ty))
            })
        };
        let name = &signature.ident;
        let owner = block.map(owner).into_iter();
        let path = quote!(#(#owner::)* #name);
        let (values, function) = if step.is_some() {
            (quote!(&__adcl_call.arguments), name.unraw().to_string())
        } else {
            (quote!(__adcl_input.arguments()?), "_".into())
        };
        let given = signature.inputs.iter().filter_map(|input| match input {
            FnArg::Typed(typed) => Some((translate(&typed.pat), translate(&typed.ty))),
            FnArg::Receiver(_) if step.is_some() => None,
            FnArg::Receiver(receiver) => {
                Some((quote!(__adcl_self), translate(&receiver_type(receiver))))
            }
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
        let at_end = (step.and_then(|step| step.claim) == Some(Claim::AtEnd)).then(|| {
            let ty = translate(&quote!(Self));
            quote!(, at_end __adcl_state: #ty)
        });
        let ensures = callee
            .ensures
            .map(|claim| claimed("ensures", claim, translate(claim)))
            .into_iter();
        let adcl = compiler::adcl();
        quote!(
            #adcl::__call!(#values, #path, [#receiver], [#(#parameters)*] #(, requires #requires)* #(, ensures #ensures)* #at_end)
        )
    }

    fn calls(self, block: &ItemImpl, options: &Options) -> Option<TokenStream> {
        let (mut constructors, mut constants, mut methods) = (Vec::new(), Vec::new(), Vec::new());
        for member in &block.items {
            match member {
                ImplItem::Fn(function) if function.sig.receiver().is_some() => {
                    methods.extend(self.arm(function, block));
                }
                ImplItem::Fn(function) => constructors.extend(self.arm(function, block)),
                ImplItem::Const(constant) if holds_own(&constant.ty, block) => {
                    let (name, conditions) = (&constant.ident, conditions(&constant.attrs));
                    let (label, owner) = (name.unraw().to_string(), owner(block));
                    let value = made(&quote!(::core::option::Option::Some(#owner::#name)), block);
                    constants.push(quote!(#conditions #label => { #value }));
                }
                _ => {}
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
            |__adcl_call| match __adcl_call.name.as_str() { #(#constructors)* #(#constants)* #unknown },
            |__adcl_state, __adcl_call| match __adcl_call.name.as_str() { #(#methods)* #unknown },
            |__adcl_value| { #(__adcl::claim(__adcl_value, #invariant);)* },
        )))
    }

    /// The arm of a `match` on a call's name, if the function is a constructor or a method.
    fn arm(self, function: &ImplItemFn, block: &ItemImpl) -> Option<TokenStream> {
        // Only `unsafe` code can call such a function.
        if (function.attrs.iter()).any(|attribute| attribute.path().is_ident("target_feature")) {
            return None;
        }
        let options = own_options(function);
        let step = step(&function.sig, block, options.ensures.as_ref())?;
        let mut callee = Callee {
            signature: &function.sig,
            block: Some(block),
            step: Some(step),
            requires: options.requires.as_ref(),
            ensures: options.ensures.as_ref(),
        };
        let mut claim = None;
        if step.claim == Some(Claim::Apart) {
            claim = Some(self.call(&callee));
            callee.ensures = None;
        }
        let call = self.call(&callee);
        let value = made(&call, block);
        let on_entry = match step.clones_receiver {
            true => quote!(&__adcl_state.copy()?),
            false => quote!(&*__adcl_state.get()?),
        };
        let statement = match step.next {
            Next::Result | Next::ResultOrReceiver => {
                quote!(let __adcl_made = #value; __adcl_state.follow(__adcl_made))
            }
            Next::Receiver | Next::Nothing => quote!(let _ = #call),
        };
        let body = match step.receiver {
            None => quote!(#claim; #value),
            Some(_) => quote!(let __adcl_self = #on_entry; #statement; __adcl::Built::Ok(())),
        };
        let name = function.sig.ident.unraw().to_string();
        let conditions = conditions(&function.attrs);
        Some(quote!(#conditions #name => { #body }))
    }
}

/// What stands before the name of a member in its path.
fn owner(block: &ItemImpl) -> TokenStream {
    let of_trait = block.trait_.as_ref().map(|(path, _)| quote!(as #path));
    let owner = quote!(<Self #of_trait>);
    outside(&owner, &block.generics, Some(&block.self_ty))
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
fn claimed(option: &str, claim: &ExprClosure, closure: TokenStream) -> TokenStream {
    let message = format!(
        "assertion failed: {option} {}",
        claim.body.to_token_stream()
    );
    quote!(#closure, #message)
}

/// The options of a method's own attribute. An error in them is reported by that attribute.
pub fn own_options(function: &ImplItemFn) -> Options {
    let attribute = function.attrs.iter().find(|attribute| is_check(attribute));
    let options = attribute.map(|attribute| Options::of_attribute(attribute, Kind::Function));
    options.and_then(Result::ok).unwrap_or_default()
}
