//! Makes one syntax tree of a crate: modules inlined, `cfg` applied, its own macros expanded.
//!
//! What cannot be expanded stays as it is. rustc still compiles it, but adcl does not see the items
//! that it declares.

mod cfg;
mod editions;
mod files;
mod invocations;
mod macro_rules;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;
use std::rc::Rc;

use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};

pub use self::cfg::Cfg;
use self::cfg::Conditional;
use self::files::Folders;
pub use self::files::normalized;
use self::macro_rules::Macro;
use crate::source::Sources;
use crate::{Program, SyntaxError};

/// How rustc is asked to compile a crate.
#[derive(Clone, Debug, Default)]
pub struct CrateOptions {
    /// The name that starts its paths.
    pub name: String,
    /// The absolute path of its root file.
    pub root: PathBuf,
    /// Its edition, such as 2021.
    pub edition: u32,
    /// Whether other crates can use it.
    pub is_library: bool,
    /// What `cfg` sees.
    pub cfg: Cfg,
    /// What `env!` sees.
    pub env: BTreeMap<String, String>,
    /// Its name for `adcl`, if the manifest renames that dependency.
    pub adcl_alias: Option<String>,
}

pub(crate) struct Expanded {
    pub file: syn::File,
    pub sources: Sources,
}

/// Expands the crate whose root file has `text`.
pub(crate) fn expand(
    program: &mut Program,
    options: &CrateOptions,
    text: &str,
) -> Result<Expanded, SyntaxError> {
    let mut by_path = HashMap::new();
    // A macro with a path may be used before its definition, which takes a second pass.
    loop {
        let known = by_path.len();
        let mut expander = Expander {
            program,
            options,
            sources: Sources::default(),
            folders: Folders::of_root(&options.root),
            in_scope: Vec::new(),
            by_path,
            unresolved: HashSet::new(),
            depth: 0,
            fuel: invocations::MAX_EXPANSIONS,
        };
        let mut file: syn::File = expander.parse_text(&options.root, text)?;
        if !options.cfg.configure(&mut file.attrs) {
            file.items.clear();
        }
        expander.visit_file_mut(&mut file);
        let Expander {
            sources,
            unresolved,
            by_path: found,
            ..
        } = expander;
        if found.len() == known || !unresolved.iter().any(|name| found.contains_key(name)) {
            return Ok(Expanded { file, sources });
        }
        by_path = found;
    }
}

pub(crate) fn has(attributes: &[syn::Attribute], name: &str) -> bool {
    attributes
        .iter()
        .any(|attribute| attribute.path().is_ident(name))
}

struct Expander<'a> {
    program: &'a mut Program,
    options: &'a CrateOptions,
    sources: Sources,
    folders: Folders,
    /// The macros in textual scope, the latest last.
    in_scope: Vec<Rc<Macro>>,
    /// The macros that have a path; `None` for a name that two of them share.
    by_path: HashMap<String, Option<Rc<Macro>>>,
    /// The names of the invocations that found no macro.
    unresolved: HashSet<String>,
    /// The number of expansions and files that are open.
    depth: usize,
    /// The number of expansions that may still be made.
    fuel: usize,
}

impl Expander<'_> {
    fn stays(&self, node: &mut impl Conditional) -> bool {
        node.attributes()
            .is_none_or(|attributes| self.options.cfg.configure(attributes))
    }

    fn retain<T: Conditional, P: Default>(&self, list: &mut Punctuated<T, P>) {
        let pairs = std::mem::take(list).into_pairs();
        *list = pairs
            .filter_map(|mut pair| self.stays(pair.value_mut()).then_some(pair))
            .collect();
    }
}

impl VisitMut for Expander<'_> {
    fn visit_file_mut(&mut self, file: &mut syn::File) {
        self.expand_list(&mut file.items);
    }

    fn visit_item_mod_mut(&mut self, module: &mut syn::ItemMod) {
        let outer = (self.folders.clone(), self.in_scope.len());
        self.enter_module(module);
        if let Some((_, items)) = &mut module.content {
            self.depth += 1;
            self.expand_list(items);
            self.depth -= 1;
        }
        self.folders = outer.0;
        if !has(&module.attrs, "macro_use") {
            self.in_scope.truncate(outer.1);
        }
    }

    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        self.sources.note_entry_attributes(function);
        visit_mut::visit_item_fn_mut(self, function);
    }

    fn visit_item_macro_mut(&mut self, item: &mut syn::ItemMacro) {
        self.define(item);
    }

    fn visit_item_use_mut(&mut self, import: &mut syn::ItemUse) {
        self.import(&import.tree);
    }

    fn visit_item_impl_mut(&mut self, block: &mut syn::ItemImpl) {
        self.expand_list(&mut block.items);
    }

    fn visit_item_trait_mut(&mut self, definition: &mut syn::ItemTrait) {
        self.expand_list(&mut definition.items);
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        let outer = self.in_scope.len();
        self.expand_list(&mut block.stmts);
        self.in_scope.truncate(outer);
    }

    fn visit_expr_mut(&mut self, expr: &mut syn::Expr) {
        match expr {
            syn::Expr::Macro(invocation) => {
                if let Some(expansion) = self.expand_expression(&invocation.mac) {
                    return *expr = expansion;
                }
            }
            syn::Expr::Array(array) => self.retain(&mut array.elems),
            syn::Expr::Tuple(tuple) => self.retain(&mut tuple.elems),
            syn::Expr::Call(call) => self.retain(&mut call.args),
            syn::Expr::MethodCall(call) => self.retain(&mut call.args),
            syn::Expr::Struct(value) => self.retain(&mut value.fields),
            syn::Expr::Closure(closure) => self.retain(&mut closure.inputs),
            syn::Expr::Match(choice) => choice.arms.retain_mut(|arm| self.stays(arm)),
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    fn visit_pat_mut(&mut self, pattern: &mut syn::Pat) {
        match pattern {
            syn::Pat::Macro(invocation) => {
                if let Some(expansion) = self.expand_pattern(&invocation.mac) {
                    return *pattern = expansion;
                }
            }
            syn::Pat::Struct(record) => self.retain(&mut record.fields),
            _ => {}
        }
        visit_mut::visit_pat_mut(self, pattern);
    }

    fn visit_signature_mut(&mut self, signature: &mut syn::Signature) {
        self.retain(&mut signature.inputs);
        visit_mut::visit_signature_mut(self, signature);
    }

    fn visit_item_enum_mut(&mut self, definition: &mut syn::ItemEnum) {
        self.retain(&mut definition.variants);
        visit_mut::visit_item_enum_mut(self, definition);
    }

    fn visit_fields_mut(&mut self, fields: &mut syn::Fields) {
        match fields {
            syn::Fields::Named(fields) => self.retain(&mut fields.named),
            syn::Fields::Unnamed(fields) => self.retain(&mut fields.unnamed),
            syn::Fields::Unit => {}
        }
    }
}
