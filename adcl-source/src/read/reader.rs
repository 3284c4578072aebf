//! The state of the second pass, and what it does for every kind of item.

use std::cell::RefCell;
use std::collections::HashMap;

use super::annotations::CheckNames;
use super::declare::Context;
use super::types::TypeReader;
use crate::names::{Definition, Names, ScopeId};
use crate::source::{Sources, name_of};
use crate::{Header, Route, StdCrate, Visibility};

/// Turns the declared items of one crate into the program's.
pub(super) struct Reader<'a> {
    pub names: &'a Names,
    pub sources: &'a Sources,
    pub routes: HashMap<Definition, Route>,
    pub checks: CheckNames,
    pub has_std: bool,
    pub library: StdCrate,
    /// What [`Self::shadowed_in`] has found so far.
    pub shadowed: RefCell<HashMap<ScopeId, Vec<String>>>,
}

impl Reader<'_> {
    pub fn types(&self, context: &Context) -> TypeReader<'_> {
        TypeReader::new(self.names, context.scope)
    }

    pub fn header(
        &self,
        context: &Context,
        name: &syn::Ident,
        visibility: Visibility,
        definition: Definition,
    ) -> Header {
        Header {
            name: name_of(name),
            path: format!("{}::{}", context.path, name_of(name)),
            module: context.module.clone(),
            visibility,
            route: self.routes.get(&definition).cloned(),
            span: self.sources.locate(name.span()),
        }
    }
}
