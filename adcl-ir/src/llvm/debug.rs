//! Debug info: where in the source an instruction is, and which variable a value is.

use std::path::PathBuf;

use super::cursor::{Cursor, unescape};
use super::debug_type::DebugType;
use super::function::Variable;
use super::module::{MetadataId, Module, attachment};
use super::symbol::is_mangled;

/// A node such as `!DILocation(line: 3, column: 9, scope: !5)`.
#[derive(Clone, Copy)]
pub(super) struct Node<'m> {
    pub module: &'m Module,
    pub id: MetadataId,
    pub text: &'m str,
}

impl<'m> Node<'m> {
    pub fn new(module: &'m Module, id: MetadataId) -> Option<Self> {
        let text = module.metadata(id)?;
        Some(Self { module, id, text })
    }

    pub fn is(self, kind: &str) -> bool {
        Cursor(self.text.trim_start_matches('!')).word() == kind
    }

    /// The text from the value of a field on.
    pub fn field(self, name: &str) -> Option<Cursor<'m>> {
        let mut cursor = Cursor(self.text.split_once('(')?.1);
        loop {
            let key = cursor.word();
            cursor.expect(":")?;
            if key == name {
                return Some(cursor);
            }
            cursor.quoted();
            cursor.0 = cursor.0.split_once(", ")?.1;
        }
    }

    /// `None` if the field holds something else. LLVM does not print a field that is 0.
    pub fn number(self, name: &str) -> Option<u64> {
        self.field(name).map_or(Some(0), |mut value| value.number())
    }

    /// A size, an offset or an alignment, which the field gives in bits.
    pub fn bytes(self, name: &str) -> Option<u64> {
        let bits = self.number(name)?;
        bits.is_multiple_of(8).then_some(bits / 8)
    }

    pub fn string(self, name: &str) -> String {
        let bytes = self
            .field(name)
            .and_then(|mut value| unescape(value.quoted()?));
        String::from_utf8_lossy(&bytes.unwrap_or_default()).into()
    }

    pub fn child(self, name: &str) -> Option<Self> {
        Self::new(
            self.module,
            self.field(name)?
                .0
                .trim_start()
                .strip_prefix('!')
                .and_then(|id| Cursor(id).number())?,
        )
    }

    /// The nodes in the list that a field names.
    pub fn children(self, name: &str) -> impl Iterator<Item = Self> {
        let list = self.child(name).map_or("", |list| list.text);
        let ids = list.split('!').filter_map(|id| Cursor(id).number());
        ids.filter_map(move |id| Self::new(self.module, id))
    }

    /// Its name, after those of the modules and types around it.
    pub fn path(self) -> String {
        let scopes = std::iter::successors(Some(self), |node| node.child("scope"));
        let mut names: Vec<String> = scopes.map(|node| node.string("name")).collect();
        names.retain(|name| !name.is_empty());
        names.reverse();
        names.join("::")
    }

    fn file(self) -> PathBuf {
        let path =
            |file: Node| PathBuf::from(file.string("directory")).join(file.string("filename"));
        self.child("file").map(path).unwrap_or_default()
    }

    fn subprogram(self) -> Option<Self> {
        std::iter::successors(Some(self), |node| node.child("scope"))
            .find(|node| node.is("DISubprogram"))
    }
}

/// A place in a source file. Lines and columns count from 1; 0 means that it is not known.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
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
    pub declaration: Place,
    /// Where the run is.
    pub place: Place,
}

impl Scope {
    /// Whether the function is one of the standard library's, or of a crate that is built into it.
    pub fn is_in_standard_library(&self) -> bool {
        is_standard(&self.declaration.file)
    }

    /// The name of the crate that has the function's source.
    pub(crate) fn crate_name(&self) -> &str {
        self.function.split("::").next().unwrap_or_default()
    }
}

fn is_standard(file: &std::path::Path) -> bool {
    let file = file.to_string_lossy().replace('\\', "/");
    let starts = ["/rustc/", "/rust/deps/", "/usr/src/rustc-"];
    starts.iter().any(|start| file.starts_with(start))
        || file.contains("/rustlib/src/rust/library/")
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
            scope.place = Place {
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
        let place = Place {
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

    /// The name and the type of a variable, unless it is the standard library's or the compiler's.
    pub(crate) fn variable(&self, variable: Variable) -> Option<(String, DebugType<'_>)> {
        let node = Node::new(self, variable.id).filter(|node| !is_standard(&node.file()))?;
        let name = node.string("name");
        let is_written = !name.is_empty() && name != "iter" && !name.starts_with("__");
        is_written.then_some((name, DebugType(node.child("type")?)))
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
