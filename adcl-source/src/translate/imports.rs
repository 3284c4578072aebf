//! What a crate's `use` items say about names that rustc is not asked about.
//!
//! They are taken for the whole crate, without regard to their scope.

use std::collections::HashSet;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::UseTree;
use syn::visit::Visit;

use super::name_of;
use crate::CrateOptions;
use crate::source::{identifiers, is_punct};

#[derive(Default)]
pub(crate) struct Imports {
    /// The name of the dependency on `adcl`.
    adcl: String,
    /// The paths by which `adcl::check` may be named.
    checks: HashSet<String>,
    /// The names that `as` introduces.
    pub renamed: HashSet<String>,
    /// The names that come from crates other than the standard ones.
    pub third_party: HashSet<String>,
    /// The names of the crate's own traits.
    traits: HashSet<String>,
    /// Each imported name, and the module that it comes from.
    origins: HashSet<(String, String)>,
}

impl Imports {
    pub fn of(file: &syn::File, options: &CrateOptions) -> Self {
        let adcl = options.adcl_alias.as_deref().unwrap_or("adcl");
        let mut imports = Self {
            adcl: adcl.into(),
            checks: [format!("{adcl}::check")].into(),
            ..Self::default()
        };
        imports.visit_file(file);
        imports
    }

    /// Whether `name` may stand for another trait than the standard library's of that name.
    pub fn may_hide(&self, name: &str) -> bool {
        let names = [&self.renamed, &self.third_party, &self.traits];
        names.iter().any(|names| names.contains(name))
    }

    pub fn comes_only_from(&self, module: &str, name: &str) -> bool {
        let imports = self.origins.iter().filter(|(own, _)| own == name);
        imports.map(|(_, origin)| origin).eq([module])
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

    fn add_tree(&mut self, prefix: &str, tree: &UseTree) {
        let joined = |name| format!("{prefix}{}", name_of(name));
        match tree {
            UseTree::Path(path) => self.add_tree(&(joined(&path.ident) + "::"), &path.tree),
            UseTree::Group(group) => group
                .items
                .iter()
                .for_each(|tree| self.add_tree(prefix, tree)),
            UseTree::Name(import) => self.add(&joined(&import.ident), name_of(&import.ident)),
            UseTree::Rename(import) => {
                self.renamed.insert(name_of(&import.rename));
                self.add(&joined(&import.ident), name_of(&import.rename));
            }
            UseTree::Glob(_) if prefix.strip_suffix("::") == Some(&self.adcl) => {
                self.add(&format!("{prefix}check"), "check".into())
            }
            UseTree::Glob(_) => {}
        }
    }

    fn add(&mut self, path: &str, name: String) {
        match path.strip_prefix(&self.adcl) {
            Some("::check") => drop(self.checks.insert(name.clone())),
            Some("") => drop(self.checks.insert(format!("{name}::check"))),
            _ => {}
        }
        let module = path.rsplit("::").nth(1).unwrap_or_default();
        self.origins.insert((name.clone(), module.into()));
        let root = path.split("::").next().unwrap_or_default();
        if !["std", "core", "alloc", "crate", "self", "super"].contains(&root) {
            self.third_party.insert(name);
        }
    }
}

impl Visit<'_> for Imports {
    fn visit_item_use(&mut self, import: &syn::ItemUse) {
        self.add_tree("", &import.tree);
    }

    fn visit_item_trait(&mut self, declaration: &syn::ItemTrait) {
        self.traits.insert(name_of(&declaration.ident));
        syn::visit::visit_item_trait(self, declaration);
    }

    fn visit_item_extern_crate(&mut self, import: &syn::ItemExternCrate) {
        if import.ident == self.adcl && crate::expand::has(&import.attrs, "macro_use") {
            self.checks.insert("check".into());
        }
    }
}
