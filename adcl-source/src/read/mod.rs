//! Adds the items of a crate to the program.
//!
//! A first pass declares all names. The second resolves the types in signatures and fields, which
//! may name any of them. What other crates can reach is worked out last.

mod adt;
mod annotations;
mod code;
mod contract;
mod declare;
mod exports;
mod function;
mod implementation;
mod length;
mod namesakes;
mod reader;
mod types;

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use self::annotations::CheckNames;
pub use self::contract::Annotation;
use self::declare::Declared;
use self::reader::Reader;
use crate::expand::{Expanded, expand};
use crate::names::{Names, ScopeId, ScopeKind};
use crate::source::has;
use crate::{CrateOptions, FileId, Program, Span, StdCrate, SyntaxError, read_source};

/// A crate that has been expanded. It must stay on the thread that read it.
pub struct Crate {
    options: CrateOptions,
    expanded: Expanded,
}

/// The part of a [`Program`] that one crate added.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CrateItems {
    /// Its root module, for the crates that use it.
    pub root: ScopeId,
    /// The numbers of its functions.
    pub functions: Range<u32>,
    /// The numbers of its `impl` blocks.
    pub impls: Range<u32>,
    /// Its source files, the root first.
    pub files: Vec<FileId>,
    /// Each absolute path in a `#[path]`. A copy of the sources must lead it into the copy.
    pub absolute_paths: Vec<Span>,
    /// What stands within each attribute that makes a panic handler or an entry point. A program
    /// that has its own must do without them.
    pub entry_attributes: Vec<Span>,
    /// Each `#[adcl::check]` on its functions and blocks.
    pub annotations: Vec<Annotation>,
}

impl Crate {
    /// Reads and expands the crate. Only its files are added to `program`.
    pub fn read(program: &mut Program, options: CrateOptions) -> Result<Self, SyntaxError> {
        let text = read_source(&options.root).map_err(|error| {
            SyntaxError::new(&options.root, proc_macro2::Span::call_site(), error)
        })?;
        Ok(Self {
            expanded: expand(program, &options, &text)?,
            options,
        })
    }

    /// How often it names `adcl::check`, also within macros that are not expanded.
    pub fn annotation_count(&self) -> usize {
        CheckNames::of(&self.expanded.file, &self.options).count_checks(&self.expanded.file)
    }

    /// Appends the crate's items to `program`, and its modules to `names`.
    ///
    /// `externs` has the crate's name for each dependency, with the root of those that have been read.
    pub fn read_items(
        &self,
        program: &mut Program,
        names: &mut Names,
        externs: HashMap<String, Option<ScopeId>>,
    ) -> CrateItems {
        let Expanded { file, sources, .. } = &self.expanded;
        let edition = self.options.edition;
        let root = names.add_scope(
            ScopeKind::Root { edition, externs },
            self.options.name.clone(),
        );
        let declared = Declared::of(file, root, &self.options.name, program, names, sources);
        let reader = Reader {
            routes: names.routes(root),
            names,
            sources,
            checks: CheckNames::of(file, &self.options),
            has_std: !has(&file.attrs, "no_std"),
            library: library(file),
            shadowed: RefCell::default(),
        };
        let first = exports::First::of(program);
        reader.append(&declared, program);
        if self.options.is_library {
            exports::mark(program, &first, &reader);
        }
        CrateItems {
            root,
            functions: first.function as u32..program.functions.len() as u32,
            impls: first.block as u32..program.impls.len() as u32,
            files: sources.files.clone(),
            absolute_paths: sources.absolute_paths.clone(),
            entry_attributes: sources.entry_attributes.clone(),
            annotations: reader.annotations(&declared),
        }
    }
}

impl Reader<'_> {
    /// The identifiers that the first pass gave out are the positions that the items get here.
    fn append(&self, declared: &Declared, program: &mut Program) {
        let adts = declared.adts.iter().map(|adt| self.adt(adt));
        program.adts.extend(adts);
        let traits = declared
            .traits
            .iter()
            .map(|definition| self.trait_definition(definition));
        program.traits.extend(traits);
        let blocks = declared.blocks.iter().map(|block| self.block(block));
        program.impls.extend(blocks);
        let constants = declared
            .constants
            .iter()
            .map(|constant| self.constant(constant));
        program.constants.extend(constants);
        for function in &declared.functions {
            let function = self.function(function, program);
            program.functions.push(function);
        }
    }
}

fn library(file: &syn::File) -> StdCrate {
    let declares = |name: &str| {
        let mut items = file.items.iter();
        items.any(|item| {
            matches!(item, syn::Item::ExternCrate(import) if import.ident == name && import.rename.is_none())
        })
    };
    if !has(&file.attrs, "no_std") || declares("std") {
        StdCrate::Std
    } else if declares("alloc") {
        StdCrate::Alloc
    } else {
        StdCrate::Core
    }
}
