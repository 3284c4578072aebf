//! Tells whether the callers of a private function keep it from its panic.
//!
//! Callers are found by name in the source, because a caller that cannot be checked has no
//! compiled code to look into, and it is the one that matters. A function of the same name counts
//! too, which can only keep a finding from being `guarded`.

use std::collections::{HashMap, HashSet};

use adcl_items::Item;
use adcl_source::{Function, Owner, Program, Span, Type};

use super::entry::entry_point;
use crate::finding::{Finding, Rank};
use crate::verdict::{PanicSite, Verdict};

/// Lowers the rank of each private failure whose callers were checked and do not reach it. Each
/// finding belongs to the item at its position.
pub fn mark_guarded(program: &Program, items: &[&Item], findings: &mut [Finding]) {
    let is_private = |place: &Finding| place.rank == Some(Rank::Private);
    if !findings.iter().flat_map(Finding::places).any(is_private) {
        return;
    }
    let callers = Callers::new(program, items, findings);
    for (item, finding) in items.iter().zip(findings) {
        finding.each_place_mut(|place| {
            if let (Some(Rank::Private), Some(failure)) = (place.rank, place.failure())
                && entry_point(program, item, failure)
                    .is_some_and(|function| callers.guards(function, &failure.site()))
            {
                place.rank = Some(Rank::Guarded);
            }
        });
        finding.put_places_in_order();
    }
}

struct Callers<'p> {
    program: &'p Program,
    /// Each function, with the names that its text uses.
    functions: Vec<(&'p Function, HashSet<&'p str>)>,
    /// Where each function that was checked panics, by the place of its name. The instances of a
    /// generic function share that.
    checked: HashMap<Span, Vec<PanicSite>>,
}

impl<'p> Callers<'p> {
    fn new(program: &'p Program, items: &[&Item], findings: &[Finding]) -> Self {
        let mut checked: HashMap<Span, Vec<PanicSite>> = HashMap::new();
        for (item, finding) in items.iter().zip(findings) {
            let is_decided = matches!(finding.verdict(), Verdict::Safe(_) | Verdict::Fails(_));
            if is_decided || finding.runs > 0 {
                let failures = || finding.places().filter_map(Finding::failure);
                for id in item.subject.functions() {
                    let sites = checked.entry(program[id].header.span).or_default();
                    sites.extend(failures().map(|failure| failure.site()));
                }
            }
        }
        let with_names = |function| (function, names(program, function));
        let written = program
            .functions
            .iter()
            .filter(|f| f.copy_of.is_none() && !f.is_test);
        Self {
            program,
            functions: written.map(with_names).collect(),
            checked,
        }
    }

    /// Follows the callers upwards. Each way must end in a function that was checked and does not
    /// panic at the `site`, and there must be such a way.
    fn guards(&self, function: &'p Function, site: &PanicSite) -> bool {
        let mut seen = HashSet::from([function.header.span]);
        let (mut open, mut has_guard) = (vec![function], false);
        while let Some(callee) = open.pop() {
            let callers = self.of(callee);
            if callee.is_exported || callers.is_empty() {
                return false;
            }
            for caller in callers {
                let sites = self.checked.get(&caller.header.span);
                if sites.is_some_and(|sites| !sites.contains(site)) {
                    has_guard = true;
                } else if seen.insert(caller.header.span) {
                    open.push(caller);
                }
            }
        }
        has_guard
    }

    fn of(&self, callee: &Function) -> Vec<&'p Function> {
        let own_type = self.type_name(callee);
        let is_of_trait =
            matches!(callee.owner, Owner::Impl(id) if self.program[id].of_trait.is_some());
        let calls = |caller: &Function, names: &HashSet<&str>| {
            let has_name = names.contains(callee.header.name.as_str());
            let has_type = own_type.is_some_and(|name| names.contains(name));
            match own_type {
                None => has_name,
                // An operator, a loop or a format string calls it without its name.
                Some(_) if is_of_trait => has_type,
                Some(_) => {
                    has_name
                        && (callee.has_receiver || has_type || self.type_name(caller) == own_type)
                }
            }
        };
        let others = self
            .functions
            .iter()
            .filter(|(caller, _)| caller.header.span != callee.header.span);
        let callers = others.filter(|(caller, names)| calls(caller, names));
        callers.map(|&(caller, _)| caller).collect()
    }

    /// The workspace's type of which the function is a member.
    fn type_name(&self, function: &Function) -> Option<&'p str> {
        let Owner::Impl(block) = function.owner else {
            return None;
        };
        match self.program[block].self_ty.behind_references() {
            &Type::Adt(id, _) => Some(&self.program[id].header.name),
            _ => None,
        }
    }
}

/// The identifiers of the function's body, also through macros and constants, and the names of the
/// workspace's types in its signature.
fn names<'p>(program: &'p Program, function: &'p Function) -> HashSet<&'p str> {
    let types = function.parameters.iter().map(|parameter| &parameter.ty);
    let types = types.chain([&function.result]).flat_map(Type::adts);
    let mut open = Vec::from_iter(types.map(|id| &program[id].header.name));
    open.extend(function.mentions.iter());
    let mut names = HashSet::new();
    while let Some(name) = open.pop() {
        if names.insert(name.as_str()) {
            open.extend(program.implied.get(name).into_iter().flatten());
        }
    }
    names
}
