//! The sentences that all reports share.

use std::fmt::Display;

use adcl_core::Int;

use super::reporter::Reporter;
use crate::console::grouped;
use crate::finding::{Finding, FoundBy};
use crate::verdict::{Failure, Reason, Unknown, Verdict};

/// One line about a finding, with a word that says what kind of line it is.
pub type Note = (&'static str, String);

/// The failure's kind, the reason for `unknown`, or else the verdict.
pub fn code(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Fails(failure) => failure.kind.name(),
        Verdict::Unknown(unknown) => unknown.reason.name(),
        Verdict::Safe(_) | Verdict::Unsupported(_) => verdict.name(),
    }
}

pub fn headline(finding: &Finding) -> String {
    let path = &finding.function;
    let name = path
        .split_once("::")
        .map_or(path.as_str(), |(_, within_crate)| within_crate);
    match finding.verdict() {
        Verdict::Fails(failure) if failure.iterations.is_zero() => format!("`{name}` panics"),
        Verdict::Fails(failure) => {
            let unit = if failure.arguments.is_some() {
                "iteration"
            } else {
                "step"
            };
            format!(
                "`{name}` panics after {}",
                counted(&failure.iterations, unit)
            )
        }
        Verdict::Safe(_) => format!("`{name}` is safe"),
        Verdict::Unknown(_) => format!("`{name}` is neither shown to fail nor proved safe"),
        Verdict::Unsupported(_) => format!("`{name}` cannot be checked"),
    }
}

/// What is said of the place in the source.
pub fn cause(verdict: &Verdict) -> &str {
    match verdict {
        Verdict::Fails(failure) => &failure.message,
        Verdict::Safe(_) => "no input panics",
        Verdict::Unknown(unknown) => &unknown.detail,
        Verdict::Unsupported(unsupported) => &unsupported.message,
    }
}

/// What a proof takes for granted, as a clause.
pub fn assumption(verdict: &Verdict) -> Option<String> {
    let Verdict::Safe(proof) = verdict else {
        return None;
    };
    let function = proof.unsafe_function.as_ref()?;
    Some(format!(
        "the `unsafe` code that it reaches, as in `{function}`, has no undefined behaviour"
    ))
}

pub fn notes(finding: &Finding, reporter: &Reporter) -> Vec<Note> {
    let mut notes = match finding.verdict() {
        Verdict::Fails(failure) => failure_notes(failure, reporter),
        Verdict::Unknown(unknown) => unknown_notes(unknown),
        Verdict::Unsupported(unsupported) => unsupported
            .help
            .iter()
            .map(|help| ("help", help.clone()))
            .collect(),
        Verdict::Safe(_) => Vec::new(),
    };
    if finding.refutes_proof {
        let alarm =
            "THIS IS ALSO A BUG IN ADCL: the solver proved this item safe; please report it";
        notes.push(("warning", alarm.into()));
    } else if finding.found_by == Some(FoundBy::NativeSearch) {
        let origin = "found by the native search, which does not count iterations";
        notes.push(("note", origin.into()));
    }
    notes.extend(runs(finding).map(|runs| ("note", runs)));
    notes.extend(
        finding
            .rank
            .map(|rank| ("note", rank.explanation().to_owned())),
    );
    if !finding.duplicates.is_empty() {
        notes.push((
            "also",
            format!("reached from {}", some_of(&finding.duplicates)),
        ));
    }
    if let Some(snapshot) = &finding.snapshot {
        let path = adcl_run::source::relative(&snapshot.path, &reporter.run.root);
        let remark = snapshot
            .caveat
            .as_deref()
            .unwrap_or("`cargo test` now replays it");
        notes.push(("saved", format!("{path} ({remark})")));
    }
    notes
}

/// What the native search did for an item that is undecided.
pub fn runs(finding: &Finding) -> Option<String> {
    let is_open = matches!(
        finding.verdict(),
        Verdict::Unknown(_) | Verdict::Unsupported(_)
    );
    (is_open && finding.runs > 0)
        .then(|| format!("{} ran without a panic", counted(finding.runs, "input")))
}

/// The whole finding, for a format that shows no source.
pub fn plain_text(finding: &Finding, reporter: &Reporter) -> String {
    let first = format!("{}: {}", headline(finding), cause(finding.verdict()));
    let notes = notes(finding, reporter).into_iter();
    notes.fold(first, |text, (word, note)| {
        format!("{text}\n{word}: {note}")
    })
}

fn failure_notes(failure: &Failure, reporter: &Reporter) -> Vec<Note> {
    let input = match failure.arguments.as_deref() {
        Some([]) | None => failure.code.trim_end().to_owned(),
        Some(arguments) => {
            let pairs = arguments
                .iter()
                .map(|a| format!("{} = {}", a.name, a.expression));
            let pairs: Vec<String> = pairs.collect();
            let is_short = pairs.iter().map(String::len).sum::<usize>() < 70;
            pairs.join(if is_short { ", " } else { "\n" })
        }
    };
    let mut notes = vec![("input", input)];
    if !failure.path.is_empty() {
        notes.push(("path", failure.path.join(", then ")));
    }
    for call in &failure.calls {
        notes.push((
            "via",
            format!(
                "`{}`, called at {}",
                call.callee,
                reporter.place(&call.location)
            ),
        ));
    }
    notes
}

fn unknown_notes(unknown: &Unknown) -> Vec<Note> {
    let bound = unknown.bound.filter(|&bound| bound > 0).map(|bound| {
        (
            "note",
            format!(
                "no failure exists within {}",
                counted(Int::from(bound), "iteration")
            ),
        )
    });
    let help = ("help", next_step(unknown.reason).to_owned());
    bound.into_iter().chain([help]).collect()
}

/// What the user can do about an `unknown`. docs/undecided.md has the long form.
pub fn next_step(reason: Reason) -> &'static str {
    match reason {
        Reason::Timeout => "allow more time with `--timeout`, or limit the inputs with `requires`",
        Reason::OpaqueCall => {
            "for a proof, move the computation into a function that does not make this call, and check that"
        }
        Reason::Unconfirmed => {
            "if the code relies on a fact about its inputs, state that with `requires`; \
             if it relies on one about private fields, put `#[adcl::check]` on the `impl` block"
        }
        Reason::TooDeep => {
            "if no real input is that large, bound its length or value with `requires`"
        }
        Reason::Resource => {
            "raise `--memory` if the solver ran out of it, or else limit the inputs with `requires`"
        }
    }
}

fn some_of(names: &[String]) -> String {
    const MAX_SHOWN: usize = 3;
    let shown: Vec<String> = names
        .iter()
        .take(MAX_SHOWN)
        .map(|name| format!("`{name}`"))
        .collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// `1 item`, `5,804 items`.
pub fn counted(number: impl Display, noun: &str) -> String {
    let number = grouped(number);
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

#[test]
fn numbers_are_grouped_by_thousands() {
    let items = [1, 999, 1_000, 12_345_678].map(|number| counted(number, "item"));
    assert_eq!(
        items,
        ["1 item", "999 items", "1,000 items", "12,345,678 items"]
    );
}
