//! Whether names mean the same where a function is called as where it is declared.
//!
//! Nothing can be put into a macro's expansion, so the call of a function that a macro declares
//! stands after the invocation. There, a name may belong to another item.

use syn::parse_quote;

use super::declare::{Container, DeclaredFunction};
use super::reader::Reader;
use super::types::TypeReader;
use crate::names::{Namespace, Path, ScopeId};
use crate::source::{identifiers, name_of};
use crate::{Program, Type};

/// The types that generated code names without a path.
#[rustfmt::skip]
const BARE_TYPES: [&str; 22] = [
    "Box", "Option", "String", "ToString", "Vec", "bool", "char", "f32", "f64", "i8", "i16", "i32",
    "i64", "i128", "isize", "str", "u8", "u16", "u32", "u64", "u128", "usize",
];

impl Reader<'_> {
    /// Whether the function's type, its trait or a name in its contract is something else in
    /// `scope`. `modules` is the path from there to the function's module.
    pub(super) fn has_namesake_in(
        &self,
        scope: ScopeId,
        modules: &str,
        declared: &DeclaredFunction,
        program: &Program,
    ) -> bool {
        if scope == declared.context.scope {
            return false;
        }
        let mut contracts = Vec::from_iter(self.check_among(declared.attributes));
        if let Container::Impl(id, block) = declared.container {
            contracts.extend(self.check_among(&block.attrs));
            let mut types = TypeReader::new(self.names, scope)
                .with_parameters(&block.generics)
                .with_self(program[id].self_ty.clone());
            let ty = &block.self_ty;
            let path = syn::parse_str(&format!("{modules}{}", quote::quote!(#ty)));
            let of_trait = block.trait_.as_ref().map(|(path, _)| types.bound(path));
            if !path.is_ok_and(|path| types.ty(&path) == program[id].self_ty)
                || of_trait != program[id].of_trait
            {
                return true;
            }
        }
        let differs = |name: syn::Ident| {
            let path = Path {
                is_absolute: false,
                segments: vec![name_of(&name)],
            };
            [Namespace::Types, Namespace::Values]
                .into_iter()
                .any(|namespace| {
                    let resolve = |scope| self.names.resolve(scope, &path, namespace);
                    let (inside, outside) = (resolve(declared.context.scope), resolve(scope));
                    inside.is_some() && inside != outside
                })
        };
        let options = contracts.into_iter();
        let options = options.filter_map(|contract| contract.meta.require_list().ok());
        let mut names = options.flat_map(|list| identifiers(&list.tokens));
        names.any(|name| name != "self" && differs(name))
    }

    /// The primitive and prelude types whose names mean something else in `scope`.
    pub(super) fn shadowed_in(&self, scope: ScopeId) -> Vec<String> {
        let is_shadowed = |name: &&str| {
            let word = quote::format_ident!("{name}");
            let path: syn::Path = parse_quote!(#word);
            let found = self
                .names
                .resolve(scope, &Path::of(&path), Namespace::Types);
            let ty = TypeReader::new(self.names, scope).ty(&parse_quote!(#path));
            found.is_some()
                && Some(&ty) != Type::primitive(name).as_ref()
                && ty.as_std(name).is_none()
        };
        let mut known = self.shadowed.borrow_mut();
        let find = || Vec::from_iter(BARE_TYPES.into_iter().filter(is_shadowed).map(String::from));
        known.entry(scope).or_insert_with(find).clone()
    }
}
