//! What the search found, in the terms of the user's source.

use adcl_core::{Int, Model, Problem, StopReason};
use adcl_ir::{CallStack, Clauses, Exhausted, Scope, Site, SiteKind, SourcePoint, Witness};
use adcl_items::Item;
use adcl_run::source::{self, Location, Position};
use adcl_run::{HARNESS_EXTENSION, NoEntry, Panic};
use adcl_source::Program;

use super::formula;
use crate::console::grouped;
use crate::verdict::{Call, Failure, Invariant, Proof, Reason, Unknown, Unsupported};

/// How many variables the last stage of a path shows.
const MAX_SHOWN: usize = 6;
const BETWEEN_CALLS: &str = "between calls";

pub fn location_of(panic: &Panic) -> Location {
    point(&SourcePoint {
        file: panic.file.clone(),
        line: panic.line,
        column: panic.column,
    })
}

fn point(place: &SourcePoint) -> Location {
    let start = Position {
        line: place.line as usize,
        column: place.column.max(1) as usize,
    };
    Location {
        file: adcl_source::normalized(&place.file),
        start,
        end: start,
    }
}

/// The active functions of the workspace, outermost first, each with the place that it has reached.
pub fn places(program: &Program, stack: &CallStack) -> Vec<(Scope, Location)> {
    let located = |scope: Scope| {
        let location = point(&scope.place);
        let is_known =
            location.start.line > 0 && program.files.iter().any(|file| file.path == location.file);
        is_known.then_some((scope, location))
    };
    stack.scopes().into_iter().filter_map(located).collect()
}

/// The innermost place of the workspace, or else the item.
pub fn location(program: &Program, item: &Item, stack: &CallStack) -> Location {
    places(program, stack)
        .pop()
        .map_or_else(|| source::locate(program, item.span), |(_, place)| place)
}

/// Such as `loop at line 10`. A loop of a summary has no name, since the real code has no such loop.
fn loop_name(program: &Program, stack: &CallStack) -> Option<String> {
    let innermost = stack.scopes().pop()?;
    if innermost
        .place
        .file
        .extension()
        .is_some_and(|extension| extension == HARNESS_EXTENSION)
    {
        return Some(BETWEEN_CALLS.into());
    }
    let line = places(program, stack).pop()?.1.start.line;
    (!innermost.function.starts_with(adcl_ir::SUPPORT_CRATE))
        .then(|| format!("loop at line {line}"))
}

/// The loops that iterate, with their counts. Those on one line count as one.
fn loops(program: &Program, witness: &Witness) -> Vec<(String, Int)> {
    let mut loops: Vec<(String, Int)> = Vec::new();
    for (stack, count) in witness.loops() {
        let Some(name) = loop_name(program, stack) else {
            continue;
        };
        match loops.iter_mut().find(|(known, _)| *known == name) {
            Some((_, total)) => *total += count,
            None => loops.push((name, count)),
        }
    }
    loops
}

/// All iterations, with the one that panics.
pub fn iterations(program: &Program, witness: &Witness) -> Int {
    loops(program, witness)
        .into_iter()
        .fold(Int::from(witness.site.is_in_loop), |sum, (_, count)| {
            sum + count
        })
}

/// Adds the way to the panic. If the run has panicked elsewhere than was derived, that way is not
/// the run's.
pub fn failure(program: &Program, failure: &mut Failure, witness: &Witness) {
    let places = places(program, &witness.site.stack);
    let Location { file, start, .. } = &failure.location;
    let is_in_workspace = program.files.iter().any(|known| known.path == *file);
    let is_here =
        |(_, place): &(Scope, Location)| (&place.file, place.start.line) == (file, start.line);
    failure.iterations = iterations(program, witness);
    match places.last() {
        Some(last) if !is_in_workspace => failure.location = last.1.clone(),
        Some(_) if !places.iter().any(is_here) => return,
        _ => {}
    }
    let call = |pair: &[(Scope, Location)]| {
        let declared = point(&pair[1].0.declaration);
        let is_callee = |function: &&adcl_source::Function| {
            let name = function.header.span;
            program[name.file].path == declared.file
                && name.start.line as usize == declared.start.line
                && pair[1].0.function.contains(&function.header.name)
        };
        let callee = program
            .functions
            .iter()
            .find(is_callee)
            .filter(|_| !pair[1].0.function.contains("{closure"))?;
        Some(Call {
            callee: callee.header.path.clone(),
            location: pair[0].1.clone(),
        })
    };
    failure.calls = places.windows(2).filter_map(call).collect();
    for (name, count) in loops(program, witness) {
        let name = if name == BETWEEN_CALLS {
            "calls"
        } else {
            &name
        };
        failure.path.push(format!("{name} × {}", grouped(&count)));
    }
    if !failure.path.is_empty() {
        let show =
            |(name, value): (&str, &adcl_core::Term)| Some(format!("{name} = {}", value.as_int()?));
        let shown: Vec<String> = witness
            .last_values()
            .into_iter()
            .filter_map(show)
            .take(MAX_SHOWN)
            .collect();
        let with = if shown.is_empty() { "" } else { " with " };
        failure.path.push(format!(
            "line {}{with}{}",
            failure.location.start.line,
            shown.join(", ")
        ));
    }
}

pub fn proof(program: &Program, clauses: &Clauses, model: &Model) -> Proof {
    let invariant = |(stack, invariant)| {
        Some(Invariant {
            place: loop_name(program, stack)?,
            formula: formula::render(&invariant, clauses.problem()),
        })
    };
    Proof {
        invariants: clauses
            .invariants(model)
            .into_iter()
            // A loop that needs no invariant has `true`, which tells the reader nothing.
            .filter(|(_, formula)| formula.as_bool() != Some(true))
            .filter_map(invariant)
            .collect(),
        ..Proof::default()
    }
}

/// `rules` is the solver's bound: no refutation uses that many or fewer.
pub fn undecided(reason: StopReason, rules: Option<u64>, problem: &Problem) -> Unknown {
    let detail = match reason {
        StopReason::Timeout => "the search ran out of time",
        _ => "the engine found neither a panic nor a proof",
    };
    // Before, between and after the iterations, a run enters each predicate at most once.
    let predicates = problem.predicates().len() as u64;
    let iterations = |rules: u64| {
        rules
            .checked_sub(predicates.checked_sub(1)?)?
            .checked_div(predicates)
    };
    Unknown {
        reason: Reason::Timeout,
        detail: detail.into(),
        location: None,
        bound: rules
            .and_then(iterations)
            .filter(|&iterations| iterations > 0),
    }
}

/// Names the code that is not modelled, and the call of the workspace that leads to it.
pub fn opaque(program: &Program, item: &Item, site: &Site) -> Unknown {
    let what = match &site.kind {
        SiteKind::Gap(what) => what,
        _ => "the further iterations of a loop",
    };
    let (scopes, innermost) = (site.stack.scopes(), places(program, &site.stack).pop());
    let mut outside = scopes
        .iter()
        .rev()
        .take_while(|scope| innermost.as_ref().is_some_and(|(inner, _)| inner != *scope));
    let called = outside
        .by_ref()
        .last()
        .filter(|scope| !scope.function.starts_with(adcl_ir::SUPPORT_CRATE));
    let name = |scope: &Scope| {
        scope
            .function
            .split('<')
            .next()?
            .rsplit("::")
            .next()
            .map(str::to_owned)
    };
    let within = called
        .and_then(name)
        .map(|name| format!(", within `{name}`"))
        .unwrap_or_default();
    not_modelled(
        &format!("{what}{within}"),
        location(program, item, &site.stack),
    )
}

/// A function of a type that its sequences of calls leave out.
pub fn omitted(program: &Program, cause: &adcl_source::Unsupported) -> Unknown {
    not_modelled(&cause.reason, source::locate(program, cause.span))
}

fn not_modelled(what: &str, location: Location) -> Unknown {
    Unknown {
        reason: Reason::OpaqueCall,
        detail: format!("no panic was found, but adcl does not model {what}"),
        location: Some(location),
        bound: None,
    }
}

pub fn no_entry(program: &Program, item: &Item, cause: &NoEntry) -> Unsupported {
    match cause {
        NoEntry::Rejected(error) => Unsupported::uncallable(program, item, error),
        NoEntry::Namesake(path) => {
            Unsupported::uncallable(program, item, &format!("its path means `{path}`"))
        }
        NoEntry::Toolchain(version) => unknown_toolchain(program, item, version),
    }
}

fn unknown_toolchain(program: &Program, item: &Item, version: &str) -> Unsupported {
    Unsupported {
        message: format!("adcl does not understand the LLVM IR of {version}"),
        help: Some(
            "update adcl, or use an older toolchain for a little-endian machine with 64 bits"
                .into(),
        ),
        location: source::locate(program, item.span),
    }
}

/// The translation has reached one of its limits.
pub fn exhausted(limit: Exhausted) -> Unknown {
    Unknown {
        reason: if limit == Exhausted::Time {
            Reason::Timeout
        } else {
            Reason::Resource
        },
        detail: limit.to_string(),
        location: None,
        bound: None,
    }
}
