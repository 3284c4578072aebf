//! Orders a scan's failures for the crate's maintainer, and makes one finding of each place.

use std::collections::BTreeMap;

use adcl_source::{Expr, ExprKind, Function, PatternKind, Program, Statement};

use crate::finding::{Finding, Rank};
use crate::item::{Item, Subject};
use crate::source::{self, Excerpt};
use crate::verdict::{Failure, Location};

pub fn rank(program: &Program, item: &Item, failure: &Failure) -> Rank {
    let entry = entry_point(program, item, failure);
    let asserted = |function| {
        let assertions = preconditions(program, function);
        assertions
            .iter()
            .any(|assertion| source::covers(assertion, &failure.location))
    };
    if entry.is_some_and(asserted) {
        Rank::Precondition
    } else if entry.is_some_and(|function| function.documents_panics) {
        Rank::Documented
    } else if item.is_exported && entry.is_none_or(|function| function.is_exported) {
        Rank::Public
    } else {
        Rank::Private
    }
}

/// The places to leave out after an intended failure, so that a search can find another kind. There
/// are none if every panic of the item is documented.
pub fn worth_skipping(program: &Program, item: &Item, failure: &Failure) -> Vec<Location> {
    match (&item.subject, entry_point(program, item, failure)) {
        (Subject::Sequence(_), Some(method)) if method.documents_panics => {
            vec![failure.location.clone()]
        }
        (_, Some(function)) if !function.documents_panics => preconditions(program, function),
        _ => Vec::new(),
    }
}

/// The function whose caller meets the panic. A callee's documentation excuses nothing, since
/// that caller never reads it.
fn entry_point<'p>(program: &'p Program, item: &Item, failure: &Failure) -> Option<&'p Function> {
    let sequence = match &item.subject {
        Subject::Function(id) => return Some(&program[*id]),
        Subject::Sequence(sequence) => sequence,
        Subject::Unsupported(_) => return None,
    };
    let mut way = failure
        .calls
        .iter()
        .map(|call| &call.location)
        .chain([&failure.location]);
    way.find_map(|place| {
        let ids = sequence.constructors.iter().chain(&sequence.methods);
        let mut functions = ids.map(|&id| &program[id]);
        functions.find(|function| source::covers(&source::locate(program, function.span), place))
    })
}

/// The assertions that open the function and name a parameter. One that names only `self` is about
/// the value's history, which is what a scan looks into.
fn preconditions(program: &Program, function: &Function) -> Vec<Location> {
    let Some(Expr {
        kind: ExprKind::Block(body),
        ..
    }) = &function.body
    else {
        return Vec::new();
    };
    let statements = body.statements.iter().map(|statement| match statement {
        Statement::Expr(expr) => Some(expr),
        Statement::Let { .. } => None,
    });
    statements
        .chain([body.tail.as_deref()])
        .map_while(|expr| expr.filter(|expr| matches!(expr.kind, ExprKind::Assert(_))))
        .map(|assertion| source::locate(program, assertion.span))
        .filter(|location| names_a_parameter(location, function))
        .collect()
}

fn names_a_parameter(location: &Location, function: &Function) -> bool {
    let Some(Excerpt { text, range }) = Excerpt::read(location) else {
        return false;
    };
    let words = || text[range.clone()].split(|c: char| !c.is_alphanumeric() && c != '_');
    let mut parameters = function
        .parameters
        .iter()
        .skip(usize::from(function.has_receiver));
    parameters.any(|parameter| match &parameter.pattern.kind {
        PatternKind::Binding(binding, _) => words().any(|word| word == binding.name),
        _ => true,
    })
}

/// Puts the failures first, by rank. Of those in one place, the best ranked one with the fewest
/// calls on its way stands for all.
pub fn sort_and_merge(findings: &mut [Finding]) {
    findings.sort_by_key(|finding| {
        let calls = finding.failure().map(|failure| failure.calls.len());
        (finding.rank.is_none(), finding.rank, calls)
    });
    let mut first_at = BTreeMap::new();
    for index in 0..findings.len() {
        let Some(Failure { location, kind, .. }) = findings[index].failure() else {
            break;
        };
        // All code from one macro call has the same location.
        let place = (location.file.clone(), location.start, kind.name());
        let first = *first_at.entry(place).or_insert(index);
        if first != index {
            findings[index].duplicate_of = Some(findings[first].function.clone());
            let duplicate = findings[index].function.clone();
            findings[first].duplicates.push(duplicate);
        }
    }
}
