//! What the spelling of a signature tells. The attribute sees no types.

use syn::{FnArg, Generics, ItemImpl, ReturnType, Signature, Type};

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

/// Whether the function returns the type of `block`, or that in an `Option` or `Result`.
pub fn gives_own(signature: &Signature, block: &ItemImpl) -> bool {
    let ReturnType::Type(_, result) = &signature.output else {
        return false;
    };
    is_own(result, block) || wrapped(result).is_some_and(|value| is_own(value, block))
}

/// Whether `ty` is the type of `block`.
pub fn is_own(ty: &Type, block: &ItemImpl) -> bool {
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
