//! `#[adcl::replay]` on a struct or an enum: the code that builds it from a snapshot's value.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Data, DeriveInput, Fields, Member, parse_quote};

use crate::compiler;
use crate::tokens::conditions;

pub fn implement(mut input: DeriveInput) -> Option<TokenStream> {
    let adcl = compiler::adcl();
    let code = input.to_token_stream().to_string();
    let allowance = code
        .contains("deprecated")
        .then(|| quote!(#[allow(deprecated)]));
    let arms = match &input.data {
        Data::Struct(data) => {
            let fields = fields(&data.fields);
            quote!(_ => __adcl::Built::Ok(Self { #fields }),)
        }
        Data::Enum(data) => {
            let arms = data.variants.iter().map(|variant| {
                let (name, fields) = (&variant.ident, fields(&variant.fields));
                let (text, conditions) = (name.unraw().to_string(), conditions(&variant.attrs));
                quote!(#conditions #text => __adcl::Built::Ok(Self::#name { #fields }),)
            });
            let expected = format!("a variant of `{}`", input.ident.unraw());
            quote!(#(#arms)* _ => __adcl::Built::Err(__adcl_value.mismatch(#expected)),)
        }
        Data::Union(_) => return None,
    };

    // Whatever an input refers to is leaked, so it lives as long as any signature asks.
    let generics = input.generics.clone();
    let bounds = &mut input.generics.make_where_clause().predicates;
    for lifetime in generics.lifetimes().map(|parameter| &parameter.lifetime) {
        bounds.push(parse_quote!(#lifetime: 'static));
    }
    for ty in generics.type_params().map(|parameter| &parameter.ident) {
        bounds.push(parse_quote!(#ty: #adcl::runtime::Build + 'static));
    }
    let (parameters, arguments, bounds) = input.generics.split_for_impl();
    let name = &input.ident;
    Some(quote! {
        #allowance
        impl #parameters #adcl::runtime::Build for #name #arguments #bounds {
            fn build(__adcl_value: &#adcl::runtime::Value) -> #adcl::runtime::Built<Self> {
                use #adcl::runtime::{self as __adcl, Unbuildable as _};
                match __adcl_value.variant() {
                    // The snapshot makes the value in another way than from its fields.
                    "" => __adcl::Built::Err(__adcl::Stop::NeedsBuilder),
                    #arms
                }
            }
        }
    })
}

/// `name: value,` for each field. Fields without names have their positions.
fn fields(fields: &Fields) -> TokenStream {
    let field = |(field, member): (&syn::Field, Member)| {
        let text = match &member {
            Member::Named(name) => name.unraw().to_string(),
            Member::Unnamed(position) => position.index.to_string(),
        };
        let (ty, conditions) = (&field.ty, conditions(&field.attrs));
        quote!(#conditions #member: __adcl::Builder::<#ty>::build(__adcl_value.field(#text)?)?,)
    };
    fields.iter().zip(fields.members()).map(field).collect()
}
