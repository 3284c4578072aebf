//! Reads rustc's diagnostics as the answers to the probes.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Printed, Question};
use crate::{AdtId, ConstantId, FunctionId, TraitId};

/// The lints that rustc must be forced to report.
pub const PROBE_LINTS: [&str; 5] = [
    "unused_results",
    "deprecated",
    "unreachable_pub",
    "non_snake_case",
    "non_upper_case_globals",
];

/// An error or a lint about the text with probes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Diagnostic {
    /// Whether it is an error.
    pub is_error: bool,
    /// The lint's name, or the error's code.
    pub code: String,
    /// Its first line.
    pub message: String,
    /// Its primary place in the text.
    pub bytes: Range<usize>,
}

/// An item of the workspace, as its deprecation note names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Definition {
    Function(FunctionId),
    Constant(ConstantId),
    Variant(AdtId, usize),
    Trait(TraitId),
    Alias,
}

impl Definition {
    const PREFIX: &str = "adcl item ";

    /// Deprecates an item as this definition.
    pub fn announce(self, attributes: &mut Vec<syn::Attribute>) {
        let note = Self::PREFIX.to_owned()
            + &match self {
                Self::Function(id) => format!("function {}", id.0),
                Self::Constant(id) => format!("constant {}", id.0),
                Self::Variant(id, position) => format!("variant {} {position}", id.0),
                Self::Trait(id) => format!("trait {}", id.0),
                Self::Alias => "alias 0".into(),
            };
        attributes.retain(|attribute| !attribute.path().is_ident("deprecated"));
        attributes.push(syn::parse_quote!(#[deprecated(note = #note)]));
    }

    fn from_message(message: &str) -> Option<Self> {
        // Fields and associated types inherit the note of the item around them.
        if ["field", "associated type"]
            .iter()
            .any(|kind| message.contains(&format!("deprecated {kind} `")))
        {
            return None;
        }
        let mut words = message.rsplit_once(Self::PREFIX)?.1.split(' ');
        let (kind, id) = (words.next()?, words.next()?.parse().ok()?);
        Some(match kind {
            "function" => Self::Function(FunctionId(id)),
            "constant" => Self::Constant(ConstantId(id)),
            "variant" => Self::Variant(AdtId(id), words.next()?.parse().ok()?),
            "trait" => Self::Trait(TraitId(id)),
            _ => Self::Alias,
        })
    }
}

/// All that rustc has said so far.
#[derive(Default)]
pub(crate) struct Answers {
    /// As rustc prints them.
    pub types: HashMap<Question, String>,
    pub values: HashMap<(Question, usize), u128>,
    pub definitions: HashMap<Question, Definition>,
    /// The `pub` items that no other crate can reach.
    pub unexported: HashSet<Question>,
    /// The variables that are not in snake case.
    pub odd_variables: HashSet<Question>,
    /// The constants in patterns that are not in upper case.
    pub odd_constants: HashSet<Question>,
    /// The enclosed parts that do not compile, each with the first error.
    pub rejected: HashMap<Question, String>,
}

impl Answers {
    /// Takes the lints of a text that compiled, in place of the earlier ones.
    pub fn read(&mut self, lints: &[Diagnostic], printed: &Printed) {
        *self = Self {
            rejected: std::mem::take(&mut self.rejected),
            ..Self::default()
        };
        for lint in lints {
            self.read_lint(lint, printed);
        }
    }

    fn read_lint(&mut self, lint: &Diagnostic, printed: &Printed) -> Option<()> {
        let marked = || printed.mark_within(&lint.bytes);
        match lint.code.as_str() {
            "unused_results" => self.read_result(&lint.message)?,
            "deprecated" => drop(
                self.definitions
                    .insert(marked()?, Definition::from_message(&lint.message)?),
            ),
            "unreachable_pub" => drop(self.unexported.insert(marked()?)),
            "non_snake_case" => drop(self.odd_variables.insert(marked()?)),
            "non_upper_case_globals" => drop(self.odd_constants.insert(marked()?)),
            _ => {}
        }
        Some(())
    }

    fn read_result(&mut self, message: &str) -> Option<()> {
        let (kind, arguments) = message.split_once("__Adcl")?.1.split_once('<')?;
        let (number, answer) = arguments.rsplit_once(">`")?.0.split_once(", ")?;
        let question = Question(number.parse().ok()?);
        if kind == "Type" {
            self.types.insert(question, answer.into());
        } else {
            let (part, value) = answer.split_once(", ")?;
            let value = if value.ends_with("MAX") {
                u128::MAX
            } else {
                value.parse().ok()?
            };
            self.values.insert((question, part.parse().ok()?), value);
        }
        Some(())
    }

    /// Gives up the innermost part around each error. False if there is none to give up.
    pub fn reject(&mut self, errors: &[&Diagnostic], printed: &Printed) -> bool {
        let fresh = |error: &&Diagnostic| {
            let part = printed
                .parts_around(error.bytes.start)
                .find(|part| !self.rejected.contains_key(part))?;
            Some((part, error.message.clone()))
        };
        let culprits: Vec<_> = errors.iter().rev().filter_map(fresh).collect();
        self.rejected.extend(culprits.iter().cloned());
        !culprits.is_empty()
    }
}
