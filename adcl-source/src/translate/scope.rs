//! Variables and labels, with the hygiene of `macro_rules!`.

use proc_macro2::TokenStream;
use quote::format_ident;

use super::{Translator, name_of};
use crate::probe::unreachable;
use crate::source::Expansion;
use crate::{LabelId, LocalId, Span, Type};

/// What one function's body can name.
#[derive(Default)]
pub(super) struct Scope {
    pub locals: Vec<Local>,
    pub labels: Vec<Label>,
    /// The function.
    pub span: Option<Span>,
    /// Whether rustc evaluates this code when it compiles it.
    pub is_const: bool,
    /// The probes of the latest patterns, each with the name that it looks at. They wait for the
    /// next place where a statement can stand.
    pub pending: Vec<(String, TokenStream)>,
    count: u32,
}

#[derive(Clone)]
pub(super) struct Local {
    pub id: LocalId,
    pub ty: Option<Type>,
    name: String,
    expansion: Option<Expansion>,
    span: Span,
}

pub(super) struct Label {
    pub id: LabelId,
    name: Option<(String, Option<Expansion>)>,
    is_loop: bool,
}

/// What a name means as a variable.
pub(super) enum Lookup {
    Local(Local),
    NotLocal,
    /// Hygiene and the plain text of the copy disagree.
    Captured,
}

impl Local {
    /// Its name in the copy, which is plain text: a macro's own variables need names of their own.
    pub fn printed(&self, written: &syn::Ident) -> syn::Ident {
        match self.expansion.filter(|_| self.name != "self") {
            Some(expansion) => {
                format_ident!("{}__{}", self.name, expansion.number, span = written.span())
            }
            None => written.clone(),
        }
    }
}

impl Scope {
    pub fn fresh(&mut self) -> u32 {
        self.count += 1;
        self.count - 1
    }

    pub fn take_probes(&mut self) -> TokenStream {
        unreachable(
            self.pending
                .drain(..)
                .flat_map(|(_, probe)| probe)
                .collect(),
        )
    }
}

impl Translator<'_> {
    /// Brings a variable into scope, and asks for its type.
    pub(super) fn declare(&mut self, name: &syn::Ident) -> Local {
        let question = self.question();
        let local = Local {
            id: LocalId(self.scope.fresh()),
            ty: self.answered_type(question),
            name: name_of(name),
            expansion: self.sources.expansion_of(name.span()),
            span: self.sources.locate(name.span()),
        };
        let printed = local.printed(name);
        // In a chain of `let`s, the probe of a shadowed variable would see the new one.
        self.scope.pending.retain(|(other, _)| printed != other);
        self.scope
            .pending
            .push((printed.to_string(), question.type_of(&printed)));
        self.scope.locals.push(local.clone());
        local
    }

    pub(super) fn lookup(&self, name: &syn::Ident) -> Lookup {
        let (text, expansion) = (name_of(name), self.sources.expansion_of(name.span()));
        let named = || {
            self.scope
                .locals
                .iter()
                .rev()
                .filter(|local| local.name == text)
        };
        if let Some(local) = named().find(|local| local.expansion == expansion || text == "self") {
            return Lookup::Local(local.clone());
        }
        // A macro sees the variables that are in scope where it is defined.
        let precedes = |local: &Local, definition: Span| {
            self.scope
                .span
                .is_some_and(|function| function.contains(definition))
                && local.span.end <= definition.start
        };
        match (named().find(|local| local.expansion.is_none()), expansion) {
            (Some(local), Some(expansion)) if precedes(local, expansion.definition) => {
                Lookup::Local(local.clone())
            }
            (Some(_), _) => Lookup::Captured,
            (None, Some(expansion))
                if named().any(|local| local.span.contains(expansion.definition)) =>
            {
                Lookup::Captured
            }
            (None, _) => Lookup::NotLocal,
        }
    }

    /// Whether an import of `block` may shadow a variable from outside it. What a glob brings in
    /// shows in the type of the name, which is asked by a statement in `probes`.
    pub(super) fn imports_shadow(&mut self, block: &syn::Block, probes: &mut TokenStream) -> bool {
        let mut names = Vec::new();
        for statement in &block.stmts {
            if let syn::Stmt::Item(syn::Item::Use(import)) = statement {
                imported(&import.tree, &mut names);
            }
        }
        if names.is_empty() {
            return false;
        }
        let (mut seen, mut shadows) = (Vec::new(), false);
        for local in self
            .scope
            .locals
            .clone()
            .into_iter()
            .rev()
            .filter(|local| local.name != "self")
        {
            let name = local.printed(&format_ident!("r#{}", local.name));
            if !seen.contains(&name) && self.rustc.is_some() {
                let question = self.question();
                probes.extend(question.type_of(&name));
                shadows |= names.contains(&local.name) || self.answered_type(question) != local.ty;
                seen.push(name);
            }
        }
        shadows
    }

    /// Runs `translate`, and then ends the variables that it declared.
    pub(super) fn scoped<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.locals.len();
        let result = translate(self);
        self.scope.locals.truncate(outer);
        result
    }

    /// Runs `translate` within a loop or a labelled block.
    pub(super) fn labelled<T>(
        &mut self,
        label: Option<&syn::Label>,
        is_loop: bool,
        translate: impl FnOnce(&mut Self, LabelId) -> T,
    ) -> T {
        let id = LabelId(self.scope.fresh());
        let name = label.map(|label| self.label_name(&label.name));
        self.scope.labels.push(Label { id, name, is_loop });
        let result = self.scoped(|translator| translate(translator, id));
        self.scope.labels.pop();
        result
    }

    pub(super) fn jump_target(&self, label: Option<&syn::Lifetime>) -> Option<LabelId> {
        let name = label.map(|label| self.label_name(label));
        let fits = |label: &&Label| {
            if name.is_some() {
                label.name == name
            } else {
                label.is_loop
            }
        };
        self.scope
            .labels
            .iter()
            .rev()
            .find(fits)
            .map(|label| label.id)
    }

    fn label_name(&self, label: &syn::Lifetime) -> (String, Option<Expansion>) {
        (
            name_of(&label.ident),
            self.sources.expansion_of(label.ident.span()),
        )
    }
}

fn imported(tree: &syn::UseTree, names: &mut Vec<String>) {
    match tree {
        syn::UseTree::Path(path) => imported(&path.tree, names),
        syn::UseTree::Group(group) => group.items.iter().for_each(|tree| imported(tree, names)),
        syn::UseTree::Rename(import) => names.push(name_of(&import.rename)),
        // A name in lower case may be a module's, which shadows no variable. Its type will tell.
        syn::UseTree::Name(import) if import.ident.to_string().starts_with(char::is_uppercase) => {
            names.push(name_of(&import.ident))
        }
        syn::UseTree::Name(_) | syn::UseTree::Glob(_) => names.push("*".into()),
    }
}
