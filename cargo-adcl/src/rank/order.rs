//! Which findings come first, and which item speaks for a place where several panic.

use std::collections::BTreeMap;

use adcl_items::Item;
use adcl_run::PanicKind;
use adcl_source::{Function, IntType, Program, Type};

use super::entry::entry_point;
use crate::finding::{Finding, Priority};
use crate::verdict::{Failure, PanicSite};

/// How likely the failure is a bug, whatever its rank.
pub fn priority(program: &Program, item: &Item, failure: &Failure) -> Priority {
    let entry = entry_point(program, item, failure);
    let name = entry.map_or("", |function| &function.header.name);
    let says_it_panics = name
        .split('_')
        .any(|word| ["unwrap", "expect", "assert", "panic", "unchecked"].contains(&word));
    match (
        failure.kind.is_explicit(),
        entry.is_some_and(has_text_parameter),
    ) {
        _ if says_it_panics => Priority::NamedToPanic,
        (false, true) => Priority::ImplicitFromText,
        (true, true) if failure.kind == PanicKind::Unwrap => Priority::UnwrapFromText,
        (false, false) => Priority::Implicit,
        (true, _) => Priority::Explicit,
    }
}

/// Whether the item takes text or bytes, which often come from outside the program.
pub fn takes_text(program: &Program, item: &Item) -> bool {
    let mut functions = item.subject.functions().into_iter();
    functions.any(|id| has_text_parameter(&program[id]))
}

fn has_text_parameter(function: &Function) -> bool {
    let byte = Type::Int(IntType::U8);
    let is_text = |ty: &Type| match ty {
        Type::Str => true,
        Type::Slice(element) => **element == byte,
        _ => {
            ty.as_std("String").is_some() || ty.as_std("Vec").and_then(<[_]>::first) == Some(&byte)
        }
    };
    let mut parameters = function.parameters.iter();
    parameters.any(|parameter| parameter.ty.walk().any(is_text))
}

/// For each place that panics, the item whose finding stands for all that panic there.
#[derive(Default)]
pub struct Owners(BTreeMap<PanicSite, String>);

impl Owners {
    /// Gives the finding its place if that has no owner yet, and says whether it did.
    pub fn claim(&mut self, finding: &Finding) -> bool {
        let Some(site) = finding.failure().map(Failure::site) else {
            return false;
        };
        let is_free = !self.0.contains_key(&site);
        self.0
            .entry(site)
            .or_insert_with(|| finding.function.clone());
        is_free
    }

    /// Tells each of the item's failures whether another item owns its place.
    pub fn mark_duplicates(&self, finding: &mut Finding) {
        finding.each_place_mut(|place| {
            let owner = place
                .failure()
                .and_then(|failure| self.0.get(&failure.site()));
            place.duplicate_of = owner.filter(|&owner| *owner != place.function).cloned();
        });
    }

    /// Makes one finding of each place. What a user of the crate meets there stands for all, and
    /// after that the failure that comes first in [`Finding::order`].
    pub fn merge(&mut self, findings: &mut [Finding]) {
        let mut places: Vec<_> = findings.iter().flat_map(Finding::places).collect();
        places.sort_by_key(|place| (!place.is_exported, place.order()));
        let mut visitors: BTreeMap<PanicSite, Vec<String>> = BTreeMap::new();
        for place in places {
            self.claim(place);
            if let Some(site) = place.failure().map(Failure::site)
                && self.0[&site] != place.function
            {
                visitors
                    .entry(site)
                    .or_default()
                    .push(place.function.clone());
            }
        }
        for finding in findings {
            self.mark_duplicates(finding);
            finding.each_place_mut(|place| {
                let owned = place.failure().filter(|_| place.duplicate_of.is_none());
                let others = owned.and_then(|failure| visitors.remove(&failure.site()));
                place.duplicates = others.unwrap_or_default();
            });
        }
    }
}
