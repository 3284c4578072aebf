//! What the spelling of a signature tells. The attribute sees no types.

use adcl_plan::{Receiver, Step};
use quote::ToTokens;
use syn::{ExprClosure, FnArg, Generics, ItemImpl, ReceiverKind, ReturnType, Signature, Type};

use crate::tokens::{mentions, outside};

pub fn can_call(signature: &Signature) -> bool {
    let is_plain = |input: &FnArg| !matches!(input, FnArg::Typed(typed) if mentions(&typed.ty, &["impl"]) || mentions(typed, &["cfg"]));
    let is_unsafe = matches!(signature.safety, syn::Safety::Unsafe(_));
    has_only_lifetimes(&signature.generics)
        && signature.asyncness.is_none()
        && !is_unsafe
        && signature.inputs.iter().all(is_plain)
}

pub fn has_only_lifetimes(generics: &Generics) -> bool {
    generics.lifetimes().count() == generics.params.len()
}

/// What a call of the function does in a sequence of `block`, if it can be part of one.
pub fn step(
    signature: &Signature,
    block: &ItemImpl,
    ensures: Option<&ExprClosure>,
) -> Option<Step> {
    let receiver = match signature.receiver() {
        _ if !can_call(signature) => return None,
        Some(receiver) => Some(receiver_kind(&receiver.kind, block)?),
        None => None,
    };
    // A name may be an alias. The test then lets rustc decide whether the result holds a value.
    let may_hold = |ty: &Type| ensures.is_none() && matches!(ty, Type::Path(_) | Type::Group(_));
    let gives_value = match &signature.output {
        ReturnType::Type(_, ty) => holds_own(ty, block) || may_hold(ty),
        ReturnType::Default => false,
    };
    Step::of(adcl_plan::Signature {
        receiver,
        gives_value,
        has_lifetime: block.self_ty.to_token_stream().to_string().contains('\''),
        has_ensures: ensures.is_some(),
        ensures_reads_receiver: ensures.is_some_and(|claim| mentions(claim, &["self"])),
    })
}

/// `None` for a receiver behind a smart pointer.
fn receiver_kind(written: &ReceiverKind, block: &ItemImpl) -> Option<Receiver> {
    let borrow = |is_mutable| match is_mutable {
        true => Receiver::Mutable,
        false => Receiver::Shared,
    };
    match written {
        ReceiverKind::Typed(_, ty) => match &**ty {
            Type::Reference(reference) if is_own(&reference.elem, block) => {
                Some(borrow(reference.mutability.is_some()))
            }
            other => is_own(other, block).then_some(Receiver::Value),
        },
        ReceiverKind::Reference(.., mutability) => Some(borrow(mutability.is_some())),
        _ => Some(Receiver::Value),
    }
}

/// Whether `ty` is the type of `block`, or that in an `Option` or `Result`.
pub fn holds_own(ty: &Type, block: &ItemImpl) -> bool {
    is_own(ty, block) || wrapped(ty).is_some_and(|value| is_own(value, block))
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
