//! What the search found, in the terms of the user's source.

use adcl_core::{Int, Model, Segment, StopReason, Term};
use adcl_source::Program;

use super::formula;
use super::witness::Witness;
use crate::encode::{Encoding, Gap, Lowered, PanicSite, RegionId};
use crate::item::{Item, Subject};
use crate::replay::Panic;
use crate::source;
use crate::verdict::{
    Call, Failure, Invariant, Location, Position, Proof, Reason, Unknown, Unsupported,
};

/// How many variables the last stage of a path shows.
const MOST_SHOWN: usize = 6;

/// `5,804`.
pub fn grouped(number: &Int) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy)
        .collect();
    groups.join(",")
}

pub fn location_of(panic: &Panic) -> Location {
    let start = Position {
        line: panic.line as usize,
        column: panic.column as usize,
    };
    Location {
        file: panic.file.clone(),
        start,
        end: start,
    }
}

/// Adds the way to the panic. The run may have panicked elsewhere than was derived, and then only
/// what holds up to there is kept.
pub fn explain(failure: &mut Failure, witness: &Witness, site: &PanicSite, iterations: Int) {
    let program = witness.program;
    let derived = source::locate(program, site.span);
    let is_in_workspace = program
        .files
        .iter()
        .any(|file| file.path == failure.location.file);
    failure.iterations = iterations;
    if is_in_workspace && !source::covers(&derived, &failure.location) {
        return;
    }
    if !is_in_workspace || derived.start == failure.location.start {
        failure.location = derived;
    }
    let call = |&(function, span): &(_, _)| {
        let function: &adcl_source::Function = &program[function];
        Call {
            callee: function.header.path.clone(),
            location: source::locate(program, span),
        }
    };
    failure.calls = site.calls.iter().skip(1).map(call).collect();
    let mut loops = Vec::new();
    collect_loops(&witness.refutation.segments, witness.lowered, &mut loops);
    for head in loops {
        let count = grouped(&witness.iterations_of(|region| region == head));
        failure
            .path
            .push(match witness.encoding.loops[&head].as_str() {
                "between calls" => format!("calls × {count}"),
                place => format!("{place} × {count}"),
            });
    }
    if !failure.path.is_empty() {
        failure.path.push(format!(
            "line {}{}",
            failure.location.start.line,
            last_values(witness).unwrap_or_default()
        ));
    }
}

/// The loops that iterate, in the order in which they first do.
fn collect_loops(segments: &[Segment], lowered: &Lowered, found: &mut Vec<RegionId>) {
    for segment in segments {
        match segment {
            Segment::Step(step) => {
                let head = lowered.origins[step.clause.index()].repeats;
                found.extend(head.filter(|head| !found.contains(head)));
            }
            Segment::Loop(repeated) => collect_loops(&repeated.body, lowered, found),
        }
    }
}

/// ` with a = 1, b = 2`: the variables at the last loop head before the panic.
fn last_values(witness: &Witness) -> Option<String> {
    let (step, problem) = (witness.last_step()?, &witness.lowered.problem);
    let variables = problem
        .clause(step.clause)?
        .body
        .as_ref()?
        .arguments
        .iter()
        .filter_map(Term::as_var);
    let shown = variables.filter_map(|var| {
        let name = problem.variable_name(var).filter(|name| {
            !["iter", "value", "element", "any", "last_read", "inner_byte"]
                .contains(&name.split('.').next().unwrap_or(name))
        })?;
        Some(format!(
            "{name} = {}",
            formula::render(step.values.get(&var)?, problem)
        ))
    });
    let shown: Vec<String> = shown.take(MOST_SHOWN).collect();
    (!shown.is_empty()).then(|| format!(" with {}", shown.join(", ")))
}

pub fn proof(encoding: &Encoding, lowered: &Lowered, model: &Model) -> Proof {
    let invariants = lowered.atoms.iter().filter_map(|(region, atom)| {
        let place = encoding.loops.get(region)?.clone();
        Some(Invariant {
            place,
            formula: formula::render(&model.interpret(atom), &lowered.problem),
        })
    });
    Proof {
        invariants: invariants.collect(),
    }
}

/// `rules` is the solver's bound: no refutation uses that many or fewer.
pub fn undecided(
    reason: StopReason,
    rules: Option<u64>,
    encoding: &Encoding,
    lowered: &Lowered,
) -> Unknown {
    let detail = match reason {
        StopReason::Timeout => "the search ran out of time",
        _ => "the engine found neither a panic nor a proof",
    };
    // Before, between and after the iterations, a run enters each predicate at most once.
    let predicates = lowered.atoms.len() as u64;
    let bound = rules
        .filter(|_| encoding.gaps.is_empty())
        .and_then(|rules| {
            let other_rules = predicates.checked_sub(1)?;
            rules
                .checked_sub(other_rules)?
                .checked_div(predicates)
                .filter(|&iterations| iterations > 0)
        });
    Unknown {
        reason: Reason::Timeout,
        detail: detail.into(),
        location: None,
        bound,
    }
}

pub fn opaque(program: &Program, gap: &Gap) -> Unknown {
    Unknown {
        reason: Reason::OpaqueCall,
        detail: format!("no panic was found, but adcl does not model {}", gap.what),
        location: Some(source::locate(program, gap.span)),
        bound: None,
    }
}

pub fn unsupported(program: &Program, item: &Item, gap: &Gap) -> Unsupported {
    let help = match item.subject {
        Subject::Unsupported(_) => {
            "check a small function that builds the arguments from integers, slices or strings, and calls this one"
        }
        _ => "move the logic that should be checked into a function without this construct",
    };
    Unsupported {
        message: format!("adcl cannot translate {}", gap.what),
        help: Some(help.into()),
        location: source::locate(program, gap.span),
    }
}

pub fn uncallable(program: &Program, item: &Item, error: &str) -> Unsupported {
    Unsupported {
        message: "adcl cannot call this item to confirm a panic".into(),
        help: Some(format!(
            "check a small function that calls it; rustc says: {error}"
        )),
        location: source::locate(program, item.span),
    }
}

pub fn late() -> Unknown {
    let detail = "the time ran out while the code was translated to clauses".into();
    Unknown {
        reason: Reason::Timeout,
        detail,
        location: None,
        bound: None,
    }
}
