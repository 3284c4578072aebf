//! Finds the items of a crate, and says why some cannot be called.

mod annotated;
mod callable;
mod contents;
mod escapes;
mod finder;
mod implicit;
mod privacy;
mod scan;

use std::path::Path;

use adcl_source::{CrateItems, FunctionId, Owner, Program, Span};

use self::finder::ItemFinder;
use crate::item::{Item, Subject};
use crate::mode::Mode;
use crate::{prelude, recipes};

/// The items of one crate. It adds to the program how their inputs are made.
///
/// `unseen` has the path and place of each annotated item that rustc found and the reader did not.
pub fn discover(
    program: &mut Program,
    crate_items: &CrateItems,
    unseen: &[(String, Span)],
    mode: Mode,
    package_root: &Path,
) -> Vec<Item> {
    let options = mode.options();
    prelude::note_absence(program, crate_items);
    if options.hides_fields {
        program.encapsulated = scan::encapsulated(program);
    }
    let functions = crate_items.functions.clone().map(FunctionId);
    let functions = functions.filter(|&id| !options.needs_annotation || is_annotated(program, id));
    let functions = Vec::from_iter(functions);
    recipes::add(program, &functions, options);
    let finder = ItemFinder {
        program,
        crate_items,
        unseen,
        options,
        package_root,
    };
    let (mut items, sequences) = match options.needs_annotation {
        true => finder.annotated(),
        false => finder.scanned(),
    };
    for (mut item, calls) in sequences {
        if let Subject::Sequence(sequence) = &mut item.subject {
            implicit::add(program, sequence, calls);
        }
        items.push(item);
    }
    items.sort_by_key(|item| item.span);
    items
}

/// Whether the function or its block has `#[adcl::check]`.
fn is_annotated(program: &Program, id: FunctionId) -> bool {
    program[id].contract.is_some()
        || matches!(program[id].owner, Owner::Impl(block) if program[block].contract.is_some())
}
