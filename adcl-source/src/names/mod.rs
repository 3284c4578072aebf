//! Resolves paths to the items that they name: through modules, imports, globs and other crates.

mod routes;
mod standard;

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, HashSet};

use serde::{Deserialize, Serialize};

use crate::source::name_of;
use crate::{AdtId, ConstantId, FunctionId, Name, TraitId, is_within};

pub(crate) use self::standard::standard_alias;

/// The names of all crates that have been read. It must stay on the thread that read them.
#[derive(Default)]
pub struct Names {
    scopes: Vec<Scope>,
    /// The aliases, by the numbers in [`Definition::Alias`].
    pub(crate) aliases: Vec<(ScopeId, syn::ItemType)>,
    /// The parameters of each struct and enum, whose defaults complete a type.
    pub(crate) adt_generics: HashMap<AdtId, (ScopeId, syn::Generics)>,
    /// The value of each constant, which may be the length of an array.
    pub(crate) values: HashMap<ConstantId, (ScopeId, syn::Expr)>,
    /// The constants of `impl` blocks, by the name of the type and their own.
    pub(crate) associated_constants: HashMap<(String, String), ConstantId>,
    resolved: RefCell<HashMap<Query, Definition>>,
}

/// Names a module, or a block that declares items.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ScopeId(usize);

struct Scope {
    kind: ScopeKind,
    /// The path of the module. A block has that of the module around it.
    module: String,
    bindings: BTreeMap<String, Vec<Binding>>,
    globs: Vec<Binding>,
}

pub(crate) enum ScopeKind {
    Root {
        edition: u32,
        /// The crates that it can name, each with its root if it has been read.
        externs: HashMap<String, Option<ScopeId>>,
    },
    /// A module, with the scope that declares it.
    Module(ScopeId),
    /// A block, with the scope around it.
    Block(ScopeId),
}

/// What gives a scope a name.
pub(crate) struct Binding {
    pub target: Target,
    /// The module outside which it cannot be used.
    pub confined_to: Option<String>,
}

pub(crate) enum Target {
    Item(Definition),
    Import(Path),
    /// `extern crate`.
    Crate(String),
}

/// A path without generic arguments.
#[derive(Clone)]
pub(crate) struct Path {
    /// Whether it starts with `::`.
    pub is_absolute: bool,
    pub segments: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Definition {
    Module(ScopeId),
    Adt(AdtId),
    Trait(TraitId),
    Alias(usize),
    Constant(ConstantId),
    Function(FunctionId),
    /// An item of a crate that has not been read. Nothing tells what kind it is.
    Foreign(Name),
}

/// One name may mean a type or module, and beside that a constant or function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Namespace {
    Types,
    Values,
}

type Query = (ScopeId, String, Namespace);

impl Names {
    pub(crate) fn add_scope(&mut self, kind: ScopeKind, module: String) -> ScopeId {
        self.scopes.push(Scope {
            kind,
            module,
            bindings: BTreeMap::new(),
            globs: Vec::new(),
        });
        ScopeId(self.scopes.len() - 1)
    }

    /// Without a name, the binding is a glob import.
    pub(crate) fn bind(&mut self, scope: ScopeId, name: Option<String>, binding: Binding) {
        let scope = &mut self.scopes[scope.0];
        match name {
            Some(name) => scope.bindings.entry(name).or_default().push(binding),
            None => scope.globs.push(binding),
        }
    }

    /// What a path means that is written in `scope`, outside of a `use`.
    pub(crate) fn resolve(
        &self,
        scope: ScopeId,
        path: &Path,
        namespace: Namespace,
    ) -> Option<Definition> {
        Search::new(self).path(scope, path, namespace)
    }

    fn root_of(&self, scope: ScopeId) -> ScopeId {
        match self.scopes[scope.0].kind {
            ScopeKind::Root { .. } => scope,
            ScopeKind::Module(outer) | ScopeKind::Block(outer) => self.root_of(outer),
        }
    }

    fn module_of(&self, scope: ScopeId) -> ScopeId {
        match self.scopes[scope.0].kind {
            ScopeKind::Block(outer) => self.module_of(outer),
            _ => scope,
        }
    }

    fn parent_of(&self, scope: ScopeId) -> Option<ScopeId> {
        match self.scopes[self.module_of(scope).0].kind {
            ScopeKind::Module(outer) => Some(self.module_of(outer)),
            _ => None,
        }
    }

    /// In the 2015 edition, an import and a path with a leading `::` start at the crate's root.
    fn paths_start_at_root(&self, scope: ScopeId) -> bool {
        let root = &self.scopes[self.root_of(scope).0];
        matches!(root.kind, ScopeKind::Root { edition: 2015, .. })
    }

    fn other_crate(&self, scope: ScopeId, name: &str) -> Option<Definition> {
        let ScopeKind::Root { externs, .. } = &self.scopes[self.root_of(scope).0].kind else {
            return None;
        };
        match (externs.get(name), name) {
            (Some(Some(root)), _) => Some(Definition::Module(*root)),
            (Some(None), _) => Some(Definition::Foreign(Name(name.into()))),
            (None, "std" | "core" | "alloc") => Some(Definition::Foreign(Name("std".into()))),
            (None, _) => None,
        }
    }
}

/// The resolution of one path.
struct Search<'n> {
    names: &'n Names,
    /// Imports may form cycles, so each question is asked once. The answers that were found are in
    /// `Names::resolved`, and any other of these has none, or none yet.
    asked: HashSet<Query>,
}

impl<'n> Search<'n> {
    fn new(names: &'n Names) -> Self {
        Self {
            names,
            asked: HashSet::new(),
        }
    }

    fn path(&mut self, scope: ScopeId, path: &Path, namespace: Namespace) -> Option<Definition> {
        let names = self.names;
        let mut found = None;
        for (at, name) in path.segments.iter().enumerate() {
            let is_last = at + 1 == path.segments.len();
            let namespace = if is_last { namespace } else { Namespace::Types };
            found = Some(match (found, name.as_str()) {
                (None, "crate") => Definition::Module(names.root_of(scope)),
                (None, "self") => Definition::Module(names.module_of(scope)),
                (None, "super") => Definition::Module(names.parent_of(scope)?),
                (Some(Definition::Module(inner)), "super") => {
                    Definition::Module(names.parent_of(inner)?)
                }
                (None, _) if path.is_absolute => names
                    .other_crate(scope, name)
                    .or_else(|| self.member(names.root_of(scope), name, namespace))?,
                (None, _) => self.first_segment(scope, name, namespace)?,
                (Some(Definition::Module(module)), _) => self
                    .member(module, name, namespace)
                    .or_else(|| self.by_foreign_glob(module, name))?,
                (Some(Definition::Foreign(Name(outer))), _) => {
                    Definition::Foreign(standard::canonical(format!("{outer}::{name}")))
                }
                (Some(_), _) => return None,
            });
        }
        found
    }

    fn first_segment(
        &mut self,
        scope: ScopeId,
        name: &str,
        namespace: Namespace,
    ) -> Option<Definition> {
        let names = self.names;
        let outward =
            std::iter::successors(Some(scope), |inner| match names.scopes[inner.0].kind {
                ScopeKind::Block(outer) => Some(outer),
                _ => None,
            });
        (outward.clone())
            .find_map(|scope| self.member(scope, name, namespace))
            .or_else(|| names.other_crate(scope, name))
            .or_else(|| standard::in_prelude(name).map(Definition::Foreign))
            .or_else(|| {
                outward
                    .clone()
                    .find_map(|at| self.by_foreign_glob(at, name))
            })
            .or_else(|| self.crate_declared_at_root(scope, name))
    }

    /// An `extern crate` at the root names the crate in all modules.
    fn crate_declared_at_root(&mut self, scope: ScopeId, name: &str) -> Option<Definition> {
        let root = self.names.root_of(scope);
        let mut bindings = self.names.scopes[root.0].bindings.get(name)?.iter();
        let declared = bindings.find(|binding| matches!(binding.target, Target::Crate(_)))?;
        self.target(root, declared, Namespace::Types)
    }

    /// What `name` means among the items and imports of `scope` itself.
    fn member(&mut self, scope: ScopeId, name: &str, namespace: Namespace) -> Option<Definition> {
        let (names, query) = (self.names, (scope, name.to_owned(), namespace));
        if let Some(known) = names.resolved.borrow().get(&query) {
            return Some(known.clone());
        }
        if !self.asked.insert(query.clone()) {
            return None;
        }
        let current = &names.scopes[scope.0];
        // A foreign import may be in the other namespace, so an item of the workspace comes first.
        let explicit = (current.bindings.get(name).into_iter().flatten())
            .filter_map(|binding| self.target(scope, binding, namespace))
            .min_by_key(|found| matches!(found, Definition::Foreign(_)));
        let found = explicit.or_else(|| {
            current.globs.iter().find_map(|glob| {
                let Definition::Module(module) = self.target(scope, glob, Namespace::Types)? else {
                    return None;
                };
                let is_hidden = names.hides(module, name, &current.module);
                (!is_hidden).then(|| self.member(module, name, namespace))?
            })
        })?;
        names.resolved.borrow_mut().insert(query, found.clone());
        Some(found)
    }

    /// A guess for a name that nothing else explains: a glob import from a crate that has not been
    /// read brings it in. Of the standard library, only the names that are known are considered.
    fn by_foreign_glob(&mut self, scope: ScopeId, name: &str) -> Option<Definition> {
        let (mut scopes, mut guess) = (vec![scope], None);
        for at in 0.. {
            let Some(&scope) = scopes.get(at) else { break };
            for glob in &self.names.scopes[scope.0].globs {
                match self.target(scope, glob, Namespace::Types) {
                    Some(Definition::Module(module)) if !scopes.contains(&module) => {
                        scopes.push(module)
                    }
                    Some(Definition::Foreign(module)) if module.std_name().is_some() => {
                        if let Some(known) = standard::within(&module.0, name) {
                            return Some(Definition::Foreign(known));
                        }
                    }
                    Some(Definition::Foreign(Name(module))) => {
                        guess.get_or_insert(Name(format!("{module}::{name}")));
                    }
                    _ => {}
                }
            }
        }
        guess.map(Definition::Foreign)
    }

    fn target(
        &mut self,
        scope: ScopeId,
        binding: &Binding,
        namespace: Namespace,
    ) -> Option<Definition> {
        let names = self.names;
        match &binding.target {
            Target::Item(item) => (item.namespace() == namespace).then(|| item.clone()),
            Target::Crate(_) if namespace == Namespace::Values => None,
            Target::Crate(name) if name == "self" => Some(Definition::Module(names.root_of(scope))),
            Target::Crate(name) => names.other_crate(scope, name),
            Target::Import(path) => {
                let mut path = path.clone();
                path.is_absolute |= names.paths_start_at_root(scope);
                // The import cannot be what its own path starts with, or passes through.
                let query = (scope, path.segments.join("::") + "::", namespace);
                if !self.asked.insert(query.clone()) {
                    return None;
                }
                let found = self.path(scope, &path, namespace);
                self.asked.remove(&query);
                found
            }
        }
    }
}

impl Names {
    /// Whether `module` has bindings of `name`, none of which the module `user` may use.
    fn hides(&self, module: ScopeId, name: &str, user: &str) -> bool {
        let is_hidden = |binding: &Binding| {
            let region = binding.confined_to.as_ref();
            region.is_some_and(|region| !is_within(user, region))
        };
        let bindings = self.scopes[module.0].bindings.get(name);
        bindings.is_some_and(|bindings| bindings.iter().all(is_hidden))
    }
}

impl Definition {
    fn namespace(&self) -> Namespace {
        match self {
            Self::Constant(_) | Self::Function(_) => Namespace::Values,
            _ => Namespace::Types,
        }
    }
}

impl Path {
    pub fn of(path: &syn::Path) -> Self {
        Self {
            is_absolute: path.leading_colon.is_some(),
            segments: crate::source::segments(path),
        }
    }
}

/// Each path in a `use`, with the name that it gets. A glob has none.
pub(crate) fn imports(tree: &syn::UseTree) -> Vec<(Vec<String>, Option<String>)> {
    fn add(tree: &syn::UseTree, prefix: &[String], all: &mut Vec<(Vec<String>, Option<String>)>) {
        let extended = |name: &syn::Ident| match name == "self" && !prefix.is_empty() {
            true => prefix.to_vec(),
            false => [prefix, &[name_of(name)]].concat(),
        };
        match tree {
            syn::UseTree::Path(path) => add(&path.tree, &extended(&path.ident), all),
            syn::UseTree::Group(group) => {
                group.items.iter().for_each(|inner| add(inner, prefix, all))
            }
            syn::UseTree::Glob(_) => all.push((prefix.to_vec(), None)),
            syn::UseTree::Rename(leaf) => {
                all.push((extended(&leaf.ident), Some(name_of(&leaf.rename))))
            }
            syn::UseTree::Name(leaf) => {
                let path = extended(&leaf.ident);
                all.push((path.clone(), path.last().cloned()));
            }
        }
    }
    let mut all = Vec::new();
    add(tree, &[], &mut all);
    all
}
