//! The code of the probes.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;

use crate::std_macro::STD_MACROS;

/// Numbers one place about which rustc is asked. Each round gives a place the same number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Question(pub u32);

impl ToTokens for Question {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        Literal::u32_unsuffixed(self.0).to_tokens(tokens);
    }
}

impl Question {
    /// `expr` with a probe of its type, and with `statements` before it.
    ///
    /// It passes through a function, so that its temporaries and its expected type stay the same.
    pub fn tie(self, expr: &impl ToTokens, statements: TokenStream) -> TokenStream {
        quote!(crate::__adcl::tie({ #statements let __adcl_slot = crate::__adcl::slot::<#self, _>(); __adcl_slot; __adcl_slot }, #expr))
    }

    pub fn written_type(self, ty: &impl ToTokens) -> TokenStream {
        quote!(crate::__adcl::slot::<#self, #ty>();)
    }

    pub fn type_of(self, place: &impl ToTokens) -> TokenStream {
        quote!(crate::__adcl::type_of::<#self, _>(&#place);)
    }

    /// Asks for a scalar constant, sign-extended. A table has one `part` for each element.
    pub fn value(self, part: usize, constant: &impl ToTokens) -> TokenStream {
        quote!(crate::__adcl::__AdclValue::<#self, #part, { #constant as crate::__adcl::Bits }>;)
    }

    /// Asks whether `Self` has a trait, by the method `drop` or `deref`. Yes is the type `bool`.
    pub fn implements(self, method: &str) -> TokenStream {
        let method = format_ident!("has_{method}");
        quote!({ use crate::__adcl::Lacks; crate::__adcl::slot::<#self, Self>().#method(); })
    }

    /// Has the printer note where `name` stands, so that lints about it can be found.
    pub fn mark(self, name: &mut syn::Ident) {
        let raw = if *name == name.unraw() { 'n' } else { 'r' };
        *name = syn::Ident::new(
            &format!("__adcl_mark_{}_{raw}{}", self.0, name.unraw()),
            name.span(),
        );
    }

    /// Has the printer note the extent of `code`, which can be left out if rustc rejects it.
    pub fn enclose(self, code: &impl ToTokens) -> TokenStream {
        let begin = format_ident!("__adcl_begin_{}", self.0);
        quote!(#begin #code __adcl_end)
    }
}

/// `statements` where rustc checks types, but not moves and borrows.
pub(crate) fn unreachable(statements: TokenStream) -> TokenStream {
    if statements.is_empty() {
        statements
    } else {
        quote!(if false { loop {}; #statements };)
    }
}

/// What the probes call. It goes into the crate's root.
pub(crate) fn support_module(has_std: bool) -> TokenStream {
    let library = if has_std { quote!(std) } else { quote!(core) };
    let macros = STD_MACROS.iter().filter_map(|&(name, home, _)| {
        let name = format_ident!("r#{name}");
        match home {
            "alloc" => Some(quote!(pub use super::alloc::#name;)),
            "std" if !has_std => None,
            _ => Some(quote!(pub use super::library::#name;)),
        }
    });
    quote! {
        mod __adcl {
            // With `alloc` loaded, rustc never prints a third crate's `Vec` without its path.
            extern crate alloc;
            extern crate #library as library;
            use self::library::{clone::Clone, marker::{Copy, PhantomData, Sized}, ops::{Deref, Drop, FnOnce}};

            pub mod macros { #(#macros)* }

            pub type Bits = u128;
            pub struct __AdclValue<const Q: u32, const PART: usize, const VALUE: u128>;
            pub struct __AdclType<const Q: u32, T: ?Sized>(PhantomData<T>);
            impl<const Q: u32, T: ?Sized> Copy for __AdclType<Q, T> {}
            impl<const Q: u32, T: ?Sized> Clone for __AdclType<Q, T> {
                fn clone(&self) -> Self { *self }
            }

            pub const fn slot<const Q: u32, T: ?Sized>() -> __AdclType<Q, T> { __AdclType(PhantomData) }
            pub const fn type_of<const Q: u32, T: ?Sized>(_: &T) -> __AdclType<Q, T> { slot() }
            pub const fn tie<const Q: u32, T>(_: __AdclType<Q, T>, value: T) -> T { value }
            pub const fn claim<T, F: FnOnce(T) -> bool>(claim: F) -> F { claim }

            // An inherent method wins where its bound holds.
            impl<const Q: u32, T: ?Sized + Drop> __AdclType<Q, T> {
                pub fn has_drop(&self) -> __AdclType<Q, bool> { slot() }
            }
            impl<const Q: u32, T: ?Sized + Deref> __AdclType<Q, T> {
                pub fn has_deref(&self) -> __AdclType<Q, bool> { slot() }
            }
            pub trait Lacks<const Q: u32> {
                fn has_drop(&self) -> __AdclType<Q, u8> { slot() }
                fn has_deref(&self) -> __AdclType<Q, u8> { slot() }
            }
            impl<const Q: u32, T: ?Sized> Lacks<Q> for __AdclType<Q, T> {}
        }
    }
}
