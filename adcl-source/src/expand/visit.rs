//! Walks the syntax tree, and drops, inlines or expands each node that asks for it.

use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};

use super::cfg::Conditional;
use super::expander::Expander;
use crate::source::has;

impl Expander<'_> {
    pub(super) fn stays(&self, node: &mut impl Conditional) -> bool {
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
