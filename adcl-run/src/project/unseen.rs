//! Finds the annotated items that only rustc sees, such as those from a macro of another crate.
//!
//! rustc expands the crate's macros once more, and each `#[adcl::check]` reports its item. The
//! reports that match none of the annotations in the source are the unseen items.

use std::path::Path;

use adcl_source::{Annotation, CrateItems, Position, Program, Span};
use anyhow::ensure;

use super::cargo::Unit;
use super::invocation::{assignment, run_rustc};
use crate::store::cached_or_built;

/// If it is set, the attribute writes a line: the mark, the line, the name, a tab and the file.
const REPORT_VARIABLE: &str = "ADCL_PROBE";
const REPORT_MARK: &str = "adcl-annotation ";

/// Each with the crate's name and its own, and its place.
pub fn items(
    program: &Program,
    unit: &Unit,
    crate_items: &CrateItems,
) -> anyhow::Result<Vec<(String, Span)>> {
    let parsed = |report: &String| {
        let (line, rest) = report.strip_prefix(REPORT_MARK)?.split_once(' ')?;
        let (name, file) = rest.split_once('\t')?;
        let path = adcl_source::normalized(&unit.invocation.directory.join(file));
        let known = crate_items
            .files
            .iter()
            .find(|&&id| program[id].path == path);
        let (file, line) = match known {
            Some(&file) => (file, line.parse().ok()?),
            None => (*crate_items.files.first()?, 1),
        };
        let start = Position { line, column: 1 };
        Some(Annotation {
            name: name.into(),
            span: Span {
                file,
                start,
                end: start,
            },
        })
    };
    let mut unseen = Vec::from_iter(reports(unit)?.iter().filter_map(parsed));
    let mut seen = crate_items.annotations.clone();
    // An attribute from a macro's body has its place in that body, or at the invocation.
    let place = |annotation: &Annotation| (annotation.span.file, annotation.span.start.line);
    let name = |annotation: &Annotation| annotation.name.replace(' ', "");
    remove_pairs(&mut unseen, &mut seen, |a, b| {
        name(a) == name(b) && place(a) == place(b)
    });
    remove_pairs(&mut unseen, &mut seen, |a, b| name(a) == name(b));
    let path = |annotation: Annotation| {
        (
            format!("{}::{}", unit.invocation.crate_name, annotation.name),
            annotation.span,
        )
    };
    Ok(unseen.into_iter().map(path).collect())
}

fn remove_pairs(
    first: &mut Vec<Annotation>,
    second: &mut Vec<Annotation>,
    is_same: impl Fn(&Annotation, &Annotation) -> bool,
) {
    first.retain(|one| {
        let partner = second.iter().position(|other| is_same(one, other));
        partner
            .map(|position| second.swap_remove(position))
            .is_none()
    });
}

/// The lines are kept on disk until Cargo compiles the crate again.
fn reports(unit: &Unit) -> anyhow::Result<Vec<String>> {
    let invocation = &unit.invocation;
    let expand = |_: &Path, dep_info: &Path| {
        let mut rustc = invocation.command(&invocation.crate_name);
        invocation.add_externs(&mut rustc, Path::to_owned);
        // For this output, rustc stops once it has expanded the macros.
        rustc
            .arg(assignment("--emit=dep-info", dep_info))
            .arg("--crate-type=lib")
            .arg(&invocation.root)
            .env(REPORT_VARIABLE, "1");
        let report = run_rustc(&mut rustc, "")?;
        ensure!(report.succeeded, report.failure());
        Ok(report.others)
    };
    let all = unit.folder.join("annotations");
    Ok(cached_or_built(&all, &invocation.stamp, "", "crate.d", expand)?.record)
}
