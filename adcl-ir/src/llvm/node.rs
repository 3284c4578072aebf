//! The fields of one node of metadata.

use std::path::PathBuf;

use super::cursor::{Cursor, unescape};
use super::module::{MetadataId, Module};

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

    pub fn file(self) -> PathBuf {
        let path =
            |file: Node| PathBuf::from(file.string("directory")).join(file.string("filename"));
        self.child("file").map(path).unwrap_or_default()
    }

    pub fn subprogram(self) -> Option<Self> {
        std::iter::successors(Some(self), |node| node.child("scope"))
            .find(|node| node.is("DISubprogram"))
    }
}
