//! Recognises `#[adcl::check]` under each name that the crate's imports give it.
//!
//! The imports are taken for the whole crate, without regard to their scope.

use std::collections::HashSet;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit::Visit;

use crate::CrateOptions;
use crate::names::imports;
use crate::source::{identifiers, is_punct, name_of};

pub(super) struct CheckNames {
    /// The name of the dependency on `adcl`.
    adcl: String,
    /// The paths by which `adcl::check` may be named.
    checks: HashSet<String>,
}

impl CheckNames {
    pub fn of(file: &syn::File, options: &CrateOptions) -> Self {
        let adcl = options.adcl_alias.as_deref().unwrap_or("adcl");
        let mut names = Self {
            adcl: adcl.into(),
            checks: [format!("{adcl}::check")].into(),
        };
        names.visit_file(file);
        names
    }

    pub fn is_check(&self, path: &syn::Path) -> bool {
        self.names_check(&path.to_token_stream())
    }

    fn names_check(&self, path: &TokenStream) -> bool {
        self.checks.contains(
            &identifiers(path)
                .iter()
                .map(name_of)
                .collect::<Vec<_>>()
                .join("::"),
        )
    }

    pub fn count_checks(&self, node: &impl ToTokens) -> usize {
        let tokens: Vec<_> = node.to_token_stream().into_iter().collect();
        let within = |pair: &[TokenTree]| match &pair[1] {
            TokenTree::Group(group) if is_punct(pair.first(), '#') => {
                let path = group
                    .stream()
                    .into_iter()
                    .take_while(|token| !matches!(token, TokenTree::Group(_)));
                usize::from(self.names_check(&path.collect()))
            }
            TokenTree::Group(group) => self.count_checks(&group.stream()),
            _ => 0,
        };
        tokens.windows(2).map(within).sum()
    }
}

impl Visit<'_> for CheckNames {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        for (path, name) in imports(&item.tree) {
            let Some((_, rest)) = path.split_first().filter(|split| *split.0 == self.adcl) else {
                continue;
            };
            self.checks.extend(match (rest, name) {
                ([], None) => Some("check".into()),
                ([], Some(name)) => Some(format!("{name}::check")),
                ([last], name) if last == "check" => name,
                _ => None,
            });
        }
    }

    fn visit_item_extern_crate(&mut self, import: &syn::ItemExternCrate) {
        if import.ident == self.adcl && crate::source::has(&import.attrs, "macro_use") {
            self.checks.insert("check".into());
        }
    }
}
