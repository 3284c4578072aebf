//! Translates a crate and asks rustc, in turns, until every question has its answer.

use std::ops::Range;

use crate::expand::{Expanded, expand};
use crate::probe::{Answers, Diagnostic, Printed, TypeNames};
use crate::translate::{Imports, translate};
use crate::{AdtId, CrateOptions, FileId, Program, Span, SyntaxError, read_source};

/// Most crates take one or two. More are needed only while rustc rejects probes.
const MAX_ROUNDS: usize = 16;

/// Appends the items of `text` to `program` as the crate `name`, without asking rustc.
///
/// Types and paths are as written.
pub fn translate_text(program: &mut Program, name: &str, text: &str) -> Result<(), SyntaxError> {
    let options = CrateOptions {
        name: name.into(),
        root: name.into(),
        edition: 2024,
        ..Default::default()
    };
    let expanded = expand(program, &options, text)?;
    translate(program, &expanded, &options, None);
    Ok(())
}

/// A crate that has been read. It must stay on the thread that read it.
pub struct Crate {
    options: CrateOptions,
    expanded: Expanded,
}

/// What rustc said of a text with probes.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Compiled {
    /// Its errors, and the lints of [`PROBE_LINTS`](crate::PROBE_LINTS).
    pub diagnostics: Vec<Diagnostic>,
    /// The name and line of each item whose `#[adcl::check]` the translation did not take away.
    pub unseen: Vec<(String, usize)>,
}

/// The part of a [`Program`] that one crate added.
#[derive(Clone, Debug)]
pub struct Translation {
    /// The numbers of its functions.
    pub functions: Range<u32>,
    /// The numbers of its `impl` blocks.
    pub impls: Range<u32>,
    /// Its structs and enums.
    pub adts: Vec<AdtId>,
    /// Its source files, the root first.
    pub files: Vec<FileId>,
    /// Each absolute path in a `#[path]`. A copy of the sources must lead it into the copy.
    pub absolute_paths: Vec<Span>,
    /// What stands within each attribute that makes a panic handler or an entry point. A program
    /// that has its own must do without them.
    pub entry_attributes: Vec<Span>,
    /// The annotated items that only rustc found, by the crate's name and their own, such as those from a procedural macro.
    pub unseen: Vec<(String, Span)>,
}

/// Why a crate has no translation.
#[derive(Debug, thiserror::Error)]
pub enum TranslateError {
    /// rustc could not be run.
    #[error(transparent)]
    Compiler(#[from] std::io::Error),
    /// rustc rejects a part of the copy that cannot be left out.
    #[error("rustc rejects the private copy at line {}: {message}", .span.start.line)]
    Rejected {
        /// Near the place in the source.
        span: Span,
        /// rustc's words.
        message: String,
    },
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
        Imports::of(&self.expanded.file, &self.options).count_checks(&self.expanded.file)
    }

    /// Appends the crate's items to `program`, or leaves it as it was.
    ///
    /// `compile` checks a text as this crate. It must link to the last text that it checked of
    /// each dependency, whose structs and enums are `imported`.
    pub fn translate(
        &self,
        program: &mut Program,
        imported: &[AdtId],
        mut compile: impl FnMut(&str) -> std::io::Result<Compiled>,
    ) -> Result<Translation, TranslateError> {
        let start = Extent::of(program);
        let (mut answers, mut names) = (Answers::default(), TypeNames::default());
        let (mut accepted, mut unseen) = (String::new(), Vec::new());
        let mut complaint = (
            self.expanded.sources.locate(proc_macro2::Span::call_site()),
            String::new(),
        );
        for _ in 0..MAX_ROUNDS {
            let copy = translate(
                program,
                &self.expanded,
                &self.options,
                Some((&answers, &names)),
            );
            let printed = Printed::new(copy, &self.expanded.sources);
            let end = Extent::of(program);
            let adts: Vec<_> = (start.adts..end.adts).map(|id| AdtId(id as u32)).collect();
            if printed.text == accepted {
                return Ok(Translation {
                    functions: start.functions as u32..end.functions as u32,
                    impls: start.impls as u32..end.impls as u32,
                    adts,
                    files: self.expanded.sources.files.clone(),
                    absolute_paths: self.expanded.sources.absolute_paths.clone(),
                    entry_attributes: self.expanded.sources.entry_attributes.clone(),
                    unseen,
                });
            }
            names = TypeNames::new(program, &adts, imported);
            start.restore(program);
            let compiled = compile(&printed.text)?;
            let errors: Vec<_> = compiled
                .diagnostics
                .iter()
                .filter(|found| found.is_error)
                .collect();
            if let Some(first) = errors.first() {
                complaint = (
                    printed.origin_of_offset(first.bytes.start),
                    first.message.clone(),
                );
                if !answers.reject(&errors, &printed) {
                    break;
                }
            } else {
                answers.read(&compiled.diagnostics, &printed);
                let place = |(name, line)| {
                    (
                        format!("{}::{name}", self.options.name),
                        printed.origin_of_line(line),
                    )
                };
                unseen = compiled.unseen.into_iter().map(place).collect();
                accepted = printed.text;
            }
        }
        Err(TranslateError::Rejected {
            span: complaint.0,
            message: complaint.1,
        })
    }
}

/// The lengths of a program's tables.
struct Extent {
    functions: usize,
    adts: usize,
    traits: usize,
    impls: usize,
    constants: usize,
}

impl Extent {
    fn of(program: &Program) -> Self {
        Self {
            functions: program.functions.len(),
            adts: program.adts.len(),
            traits: program.traits.len(),
            impls: program.impls.len(),
            constants: program.constants.len(),
        }
    }

    fn restore(&self, program: &mut Program) {
        program.functions.truncate(self.functions);
        program.adts.truncate(self.adts);
        program.traits.truncate(self.traits);
        program.impls.truncate(self.impls);
        program.constants.truncate(self.constants);
    }
}
