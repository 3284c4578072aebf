//! The facts that the exploration has derived, each with the step that first led to it.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::problem::{ClauseId, Predicate};
use crate::propagation::Slot;
use crate::term::Term;

/// The index of a fact. The empty trace counts as one.
pub(super) type FactId = usize;

pub(super) const EMPTY_TRACE: FactId = 0;

pub(super) struct Fact {
    /// `None` for the empty trace.
    pub predicate: Option<Predicate>,
    /// For each live argument, an index into the table of slots.
    slots: Rc<[u32]>,
    /// The fact and the rule whose resolvent this is.
    pub origin: Option<(FactId, ClauseId)>,
    pub depth: usize,
    /// The facts that came from this one, and are not blocked.
    pub active: Vec<FactId>,
    /// How many more times Step may come up with nothing new here.
    pub tries: u32,
}

pub(super) struct Facts {
    facts: Vec<Fact>,
    known: FxHashSet<(Predicate, Rc<[u32]>)>,
    /// Most slots occur in many facts, so each is stored once.
    slots: Vec<Slot>,
    slot_indices: FxHashMap<Slot, u32>,
    /// Roughly the memory in use.
    pub bytes: usize,
}

impl Facts {
    pub fn new(tries: u32) -> Self {
        let empty_trace = Fact {
            predicate: None,
            slots: Rc::default(),
            origin: None,
            depth: 0,
            active: Vec::new(),
            tries,
        };
        Facts {
            facts: vec![empty_trace],
            known: FxHashSet::default(),
            slots: Vec::new(),
            slot_indices: FxHashMap::default(),
            bytes: 0,
        }
    }

    pub fn get(&self, id: FactId) -> &Fact {
        &self.facts[id]
    }

    pub fn get_mut(&mut self, id: FactId) -> &mut Fact {
        &mut self.facts[id]
    }

    pub fn slots(&self, id: FactId) -> Vec<&Slot> {
        let indices = self.facts[id].slots.iter();
        indices.map(|&index| &self.slots[index as usize]).collect()
    }

    /// Adds a resolvent of the fact and the rule, unless it is known. Gives whether it was new.
    pub fn add(
        &mut self,
        origin: (FactId, ClauseId),
        predicate: Predicate,
        slots: Vec<Slot>,
        tries: u32,
    ) -> bool {
        let slots: Rc<[u32]> = slots.into_iter().map(|slot| self.index_of(slot)).collect();
        if !self.known.insert((predicate, Rc::clone(&slots))) {
            return false;
        }
        self.bytes += 2 * size_of::<Fact>() + size_of_val(&*slots);
        let id = self.facts.len();
        self.facts[origin.0].active.push(id);
        self.facts.push(Fact {
            predicate: Some(predicate),
            slots,
            origin: Some(origin),
            depth: self.facts[origin.0].depth + 1,
            active: Vec::new(),
            tries,
        });
        true
    }

    /// For each predicate, the formula that holds in its facts. `arguments` gives a term for each slot.
    pub fn formulas(
        &self,
        arguments: impl Fn(Predicate) -> Vec<Term>,
    ) -> BTreeMap<Predicate, Term> {
        let mut rows: BTreeMap<Predicate, Vec<&[u32]>> = BTreeMap::new();
        for (predicate, slots) in &self.known {
            rows.entry(*predicate).or_default().push(slots);
        }
        let formula = |(predicate, rows)| {
            (
                predicate,
                self.decision_diagram(rows, &arguments(predicate)),
            )
        };
        rows.into_iter().map(formula).collect()
    }

    /// The union of the rows, in which they share their common beginnings and their common ends.
    fn decision_diagram(&self, mut rows: Vec<&[u32]>, arguments: &[Term]) -> Term {
        rows.sort_unstable();
        // Each distinct beginning of a row, with the index of the formula for what may follow it.
        let mut beginnings: Vec<(&[u32], usize)> = rows.into_iter().map(|row| (row, 0)).collect();
        let mut ends = vec![Term::from(true)];
        for index in (0..arguments.len()).rev() {
            let mut known: FxHashMap<Vec<(u32, usize)>, usize> = FxHashMap::default();
            let shorten = |group: &[(&[u32], usize)]| {
                let branches = group.iter().map(|&(row, end)| (row[index], end)).collect();
                *known.entry(branches).or_insert_with_key(|branches| {
                    let branch = |&(slot, end): &(u32, usize)| {
                        self.slots[slot as usize].formula(index, arguments) & &ends[end]
                    };
                    ends.push(Term::any(branches.iter().map(branch)));
                    ends.len() - 1
                })
            };
            let groups = || beginnings.chunk_by(|a, b| a.0[..index] == b.0[..index]);
            beginnings = groups()
                .map(|group| group[0].0)
                .zip(groups().map(shorten))
                .collect();
        }
        Term::any(beginnings.into_iter().map(|(_, end)| ends[end].clone()))
    }

    fn index_of(&mut self, slot: Slot) -> u32 {
        *self.slot_indices.entry(slot).or_insert_with_key(|slot| {
            self.bytes += 3 * slot.bytes();
            self.slots.push(slot.clone());
            self.slots.len() as u32 - 1
        })
    }
}
