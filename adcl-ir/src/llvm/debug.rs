//! Debug info: where in the source an instruction is, and which variable a value is.

use std::path::PathBuf;

use super::debug_type::DebugType;
use super::function::Variable;
use super::module::{MetadataId, Module, attachment};
use super::node::Node;
use super::symbol::is_mangled;

/// A place in a source file. Lines and columns count from 1; 0 means that it is not known.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SourcePoint {
    /// As rustc recorded it.
    pub file: PathBuf,
    /// The line.
    pub line: u32,
    /// The column.
    pub column: u32,
}

/// A function of the source, and the place in it that a run has reached.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Scope {
    /// Its path, such as `demo::Ring::push`.
    pub function: String,
    /// Where it is declared.
    pub declaration: SourcePoint,
    /// Where the run is.
    pub place: SourcePoint,
}

impl Scope {
    /// The name of the crate that has the function's source.
    pub(crate) fn crate_name(&self) -> &str {
        self.function.split("::").next().unwrap_or_default()
    }
}

impl Module {
    /// The functions that a `DILocation` is in, outermost first. There are several where rustc
    /// has inlined one into another.
    pub(crate) fn scopes(&self, location: MetadataId) -> Vec<Scope> {
        let locations =
            std::iter::successors(Node::new(self, location), |node| node.child("inlinedAt"));
        let scope = |location: Node| {
            let block = location.child("scope")?;
            let mut scope = self.subprogram(block.subprogram()?.id)?;
            scope.place = SourcePoint {
                file: block.file(),
                line: location.number("line")? as u32,
                column: location.number("column")? as u32,
            };
            Some(scope)
        };
        let mut scopes: Vec<Scope> = locations.filter_map(scope).collect();
        scopes.reverse();
        scopes
    }

    /// The function of a `DISubprogram`, at its start.
    pub(crate) fn subprogram(&self, id: MetadataId) -> Option<Scope> {
        let node = Node::new(self, id)?;
        let place = SourcePoint {
            file: node.file(),
            line: node.number("line")? as u32,
            column: 0,
        };
        Some(Scope {
            function: node.path(),
            declaration: place.clone(),
            place,
        })
    }

    /// All functions that it describes, those that rustc has inlined included.
    pub(super) fn subprograms(&self) -> impl Iterator<Item = Scope> {
        let nodes = self.metadata_ids().filter_map(|id| Node::new(self, id));
        nodes
            .filter(|node| node.is("DISubprogram"))
            .filter_map(|node| self.subprogram(node.id))
    }

    /// Whether it is the IR of a crate with this name. A function that is exported under a plain
    /// symbol, as an entry is, cannot be an instance of another crate's code.
    pub(super) fn is_of_crate(&self, name: &str) -> bool {
        let exported = self.functions().filter(|(symbol, _)| !is_mangled(symbol));
        exported
            .filter_map(|(_, text)| self.subprogram(attachment(text.lines().next()?, "!dbg")?))
            .any(|scope| scope.crate_name() == name)
    }

    /// The type that a `DISubprogram` has for the generic parameter `T`.
    pub(crate) fn type_argument(&self, subprogram: MetadataId) -> Option<DebugType<'_>> {
        DebugType(Node::new(self, subprogram)?).argument()
    }

    /// The name and the type of a variable, unless the compiler has made it up.
    pub(super) fn variable(&self, variable: Variable) -> Option<(String, DebugType<'_>)> {
        let node = Node::new(self, variable.id)?;
        let name = node.string("name");
        let is_written = !name.is_empty() && name != "iter" && !name.starts_with("__");
        is_written.then_some((name, DebugType(node.child("type")?)))
    }

    /// The function that declares a variable.
    pub(super) fn scope_of(&self, variable: Variable) -> Option<Scope> {
        self.subprogram(Node::new(self, variable.id)?.subprogram()?.id)
    }

    /// The struct with this path, for any generic arguments. The path leaves out `impl` blocks.
    pub(crate) fn struct_named(&self, path: &str) -> Option<DebugType<'_>> {
        let ids = self.structs_named(path.rsplit("::").next()?).iter();
        ids.filter_map(|&id| self.debug_type(id)).find(|ty| {
            ty.path()
                .split("::")
                .filter(|part| !part.starts_with('{'))
                .eq(path.split("::"))
        })
    }

    pub(crate) fn debug_type(&self, id: MetadataId) -> Option<DebugType<'_>> {
        Node::new(self, id).map(DebugType)
    }
}
