//! Finds for each item of a crate the path that the most code can use.

use std::collections::{HashMap, VecDeque};

use super::{Definition, Names, Namespace, ScopeId, Search};
use crate::Route;

/// A name of a module, what it means, and the module outside which it cannot be used.
type Member<'n> = (&'n str, Definition, Option<&'n str>);

impl Names {
    /// The routes from the root of a crate. Of those that are open to the same code, the shortest wins.
    pub(crate) fn routes(&self, root: ScopeId) -> HashMap<Definition, Route> {
        let start = Route {
            path: self.scopes[root.0].module.clone(),
            confined_to: None,
        };
        let mut routes = HashMap::from([(Definition::Module(root), start.clone())]);
        let mut waiting = VecDeque::from([(root, start)]);
        while let Some((module, outer)) = waiting.pop_front() {
            for (name, definition, region) in self.members(module, &mut vec![module]) {
                let route = Route {
                    path: format!("{}::{name}", outer.path),
                    confined_to: narrower(outer.confined_to.as_deref(), region).map(String::from),
                };
                let depth = |route: &Route| route.confined_to.as_ref().map(String::len);
                if routes
                    .get(&definition)
                    .is_some_and(|known| depth(known) <= depth(&route))
                {
                    continue;
                }
                if let Definition::Module(inner) = definition {
                    waiting.push_back((inner, route.clone()));
                }
                routes.insert(definition, route);
            }
        }
        routes
    }

    /// `open` has the modules whose globs are being followed.
    fn members(&self, module: ScopeId, open: &mut Vec<ScopeId>) -> Vec<Member<'_>> {
        let scope = &self.scopes[module.0];
        let mut members = Vec::new();
        for (name, bindings) in scope.bindings.iter().filter(|(name, _)| *name != "_") {
            for binding in bindings {
                for namespace in [Namespace::Types, Namespace::Values] {
                    let found = Search::new(self).target(module, binding, namespace);
                    let region = binding.confined_to.as_deref();
                    members.extend(found.map(|found| (name.as_str(), found, region)));
                }
            }
        }
        let explicit = members.len();
        // A private glob gives no route that is wider than the one to the module that it names.
        let is_private = |region: &str| region == scope.module;
        for glob in &scope.globs {
            let region = glob.confined_to.as_deref();
            let Some(Definition::Module(source)) =
                Search::new(self).target(module, glob, Namespace::Types)
            else {
                continue;
            };
            if open.contains(&source) || region.is_some_and(is_private) {
                continue;
            }
            open.push(source);
            for (name, found, visible_in) in self.members(source, open) {
                let shadows =
                    |other: &Member| other.0 == name && other.1.namespace() == found.namespace();
                if !members[..explicit].iter().any(shadows) {
                    members.push((name, found, narrower(visible_in, region)));
                }
            }
        }
        members
    }
}

/// Of two modules around one place, the inner one. `None` stands for all crates.
fn narrower<'a>(first: Option<&'a str>, second: Option<&'a str>) -> Option<&'a str> {
    first
        .into_iter()
        .chain(second)
        .max_by_key(|path| path.len())
}
