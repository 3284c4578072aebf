//! Finds the annotated items that only rustc sees, such as those from a macro of another crate.
//!
//! rustc expands the crate's macros once more, and each `#[adcl::check]` reports its item. The
//! reports that match none of the annotations in the source are the unseen items.

use std::path::Path;
use std::{fs, io};

use adcl_source::{Annotation, CrateItems, Position, Program, Span};
use serde::{Deserialize, Serialize};

use super::cargo::Unit;
use super::invocation::{assignment, run_rustc};

/// If it is set, the attribute writes a line: the mark, the line, the name, a tab and the file.
const REPORT_VARIABLE: &str = "ADCL_PROBE";
const REPORT_MARK: &str = "adcl-annotation ";

/// Each with the crate's name and its own, and its place.
pub fn items(
    program: &Program,
    unit: &Unit,
    crate_items: &CrateItems,
) -> io::Result<Vec<(String, Span)>> {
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
    let place = |own: &Annotation| (own.span.file, own.span.start.line);
    let name = |own: &Annotation| own.name.replace(' ', "");
    remove_pairs(&mut unseen, &mut seen, |a, b| {
        name(a) == name(b) && place(a) == place(b)
    });
    remove_pairs(&mut unseen, &mut seen, |a, b| name(a) == name(b));
    let path = |own: Annotation| {
        (
            format!("{}::{}", unit.invocation.crate_name, own.name),
            own.span,
        )
    };
    Ok(unseen.into_iter().map(path).collect())
}

fn remove_pairs(
    first: &mut Vec<Annotation>,
    second: &mut Vec<Annotation>,
    is_same: impl Fn(&Annotation, &Annotation) -> bool,
) {
    first.retain(|own| {
        let partner = second.iter().position(|other| is_same(own, other));
        partner
            .map(|position| second.swap_remove(position))
            .is_none()
    });
}

/// What rustc wrote for one state of the crate.
#[derive(Serialize, Deserialize)]
struct Kept {
    stamp: String,
    lines: Vec<String>,
}

/// The lines are kept on disk until Cargo compiles the crate again.
fn reports(unit: &Unit) -> io::Result<Vec<String>> {
    let (invocation, path) = (&unit.invocation, unit.folder.join("annotations.json"));
    let kept = fs::read(&path)
        .ok()
        .and_then(|kept| serde_json::from_slice::<Kept>(&kept).ok());
    if let Some(kept) = kept.filter(|kept| kept.stamp == invocation.stamp) {
        return Ok(kept.lines);
    }
    let mut rustc = invocation.command(&invocation.crate_name);
    invocation.add_externs(&mut rustc, Path::to_owned);
    // For this output, rustc stops once it has expanded the macros.
    rustc.arg(assignment(
        "--emit=dep-info",
        &unit.folder.join("annotations.d"),
    ));
    rustc
        .arg("--crate-type=lib")
        .arg(&invocation.root)
        .env(REPORT_VARIABLE, "1");
    let report = run_rustc(&mut rustc, "")?;
    if !report.succeeded {
        return Err(io::Error::other(report.error_text()));
    }
    let kept = Kept {
        stamp: invocation.stamp.clone(),
        lines: report.others,
    };
    fs::write(path, serde_json::to_vec(&kept)?)?;
    Ok(kept.lines)
}
