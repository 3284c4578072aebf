//! The text of one crate's IR, with an index of what it defines.

use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::Cursor;

/// The number of a metadata node: 7 for `!7`.
pub type MetadataId = u32;

/// One crate's IR.
pub struct Module {
    text: String,
    /// The functions and global variables that it defines, and its aliases.
    symbols: FxHashMap<Box<str>, Range<usize>>,
    /// The functions that it only declares, with the number of their group of attributes.
    declarations: FxHashMap<Box<str>, Option<u32>>,
    /// The groups of attributes that have `noreturn`.
    diverging: FxHashSet<u32>,
    types: FxHashMap<Box<str>, Range<usize>>,
    metadata: Vec<Range<usize>>,
    /// The structs of the debug info, by their own names.
    structs: OnceLock<FxHashMap<Box<str>, Vec<MetadataId>>>,
}

impl Module {
    /// Indexes the text that `rustc --emit=llvm-ir` wrote.
    pub fn new(text: String) -> Self {
        let mut module = Self {
            text: String::new(),
            symbols: FxHashMap::default(),
            declarations: FxHashMap::default(),
            diverging: FxHashSet::default(),
            types: FxHashMap::default(),
            metadata: Vec::new(),
            structs: OnceLock::new(),
        };
        let mut start = 0;
        while start < text.len() {
            let rest = &text[start..];
            let closer = if rest.starts_with("define ") {
                "\n}"
            } else {
                "\n"
            };
            let length = rest.find(closer).unwrap_or(rest.len());
            module.index(&rest[..length], start + length);
            start += length + 1;
        }
        Self { text, ..module }
    }

    /// Notes a line, or a whole function, that ends at `end`.
    fn index(&mut self, entry: &str, end: usize) -> Option<()> {
        let mut cursor = Cursor(entry.get(1..)?);
        let value = |cursor: &mut Cursor| cursor.expect("= ").map(|()| end - cursor.0.len()..end);
        let function_name = || Cursor(entry.split_once(" @")?.1).name();
        match entry.as_bytes()[0] {
            b'!' => {
                let id: usize = cursor.number()?;
                self.metadata.resize(self.metadata.len().max(id + 1), 0..0);
                self.metadata[id] = value(&mut cursor)?;
            }
            b'@' => drop(
                self.symbols
                    .insert(cursor.name()?.into(), value(&mut cursor)?),
            ),
            b'%' => drop(
                self.types
                    .insert(cursor.name()?.into(), value(&mut cursor)?),
            ),
            _ if entry.starts_with("define ") => {
                self.symbols
                    .insert(function_name()?.into(), end - entry.len()..end);
            }
            _ if entry.starts_with("declare ") => {
                let group = entry
                    .rsplit_once(" #")
                    .and_then(|end| Cursor(end.1).number());
                self.declarations.insert(function_name()?.into(), group);
            }
            _ if entry.contains(" noreturn ") => {
                self.diverging
                    .insert(Cursor(entry.strip_prefix("attributes #")?).number()?);
            }
            _ => {}
        }
        Some(())
    }

    /// Whether its target is little-endian and has pointers of 64 bits, as adcl takes for granted.
    pub(crate) fn has_supported_layout(&self) -> bool {
        let mut head = self.text.lines().take(8);
        let layout = head.find_map(|line| line.strip_prefix("target datalayout = \""));
        let is_other_pointer = |part: &str| part.starts_with("p:") && !part.starts_with("p:64");
        layout.is_some_and(|all| all.starts_with("e-") && !all.split('-').any(is_other_pointer))
    }

    /// The whole of a `define`, or what follows the `=` of a global variable or an alias.
    pub(super) fn symbol(&self, name: &str) -> Option<&str> {
        Some(&self.text[self.symbols.get(name)?.clone()])
    }

    /// The symbol and the text of each function that it defines.
    pub(crate) fn functions(&self) -> impl Iterator<Item = (&str, &str)> {
        let all = self.symbols.iter();
        all.map(|(name, range)| (&**name, &self.text[range.clone()]))
            .filter(|(_, text)| text.starts_with("define "))
    }

    /// The symbols of the functions that it only declares.
    pub(super) fn declared(&self) -> impl Iterator<Item = &str> {
        self.declarations.keys().map(|name| &**name)
    }

    pub(super) fn declares_diverging(&self, name: &str) -> bool {
        let group = self.declarations.get(name).copied().flatten();
        group.is_some_and(|group| self.diverging.contains(&group))
    }

    pub(super) fn named_type(&self, name: &str) -> Option<&str> {
        self.text[self.types.get(name)?.clone()].strip_prefix("type ")
    }

    pub(super) fn metadata_ids(&self) -> Range<MetadataId> {
        0..self.metadata.len() as MetadataId
    }

    pub(super) fn metadata(&self, id: MetadataId) -> Option<&str> {
        let text = &self.text[self.metadata.get(id as usize)?.clone()];
        Some(text.strip_prefix("distinct ").unwrap_or(text))
    }

    /// The structs that have this name, without their module and their generic arguments.
    pub(super) fn structs_named(&self, name: &str) -> &[MetadataId] {
        let structs = self.structs.get_or_init(|| {
            let mut structs: FxHashMap<Box<str>, Vec<MetadataId>> = FxHashMap::default();
            for id in self.metadata_ids() {
                let start = "!DICompositeType(tag: DW_TAG_structure_type, name: \"";
                if let Some(rest) = self.metadata(id).and_then(|node| node.strip_prefix(start)) {
                    structs
                        .entry(Cursor(rest).word().into())
                        .or_default()
                        .push(id);
                }
            }
            structs
        });
        structs.get(name).map_or(&[], Vec::as_slice)
    }
}

/// The node that is attached to a line under a key: 7 for `!dbg !7`.
pub fn attachment(line: &str, key: &str) -> Option<MetadataId> {
    let mut cursor = Cursor(&line[line.rfind(key)? + key.len()..]);
    cursor.expect("!")?;
    cursor.number()
}
