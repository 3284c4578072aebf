//! All facts, with an index of those that hold on the current path.

use adcl_core::Int;
use rustc_hash::FxHashMap;

use super::formula::Condition;
use super::ids::AtomId;
use super::linear::Terms;
use super::range::Range;

#[derive(Default)]
pub(super) struct Facts {
    pub all: Vec<Fact>,
    /// For each subject, the positions in `all` of the facts about it on the current path.
    active: Vec<Vec<usize>>,
    /// The number of each subject: of an atom or a condition by its own number, and of a sum.
    atoms: Vec<Option<usize>>,
    pub conditions: Vec<Option<usize>>,
    sums: FxHashMap<Terms, Option<usize>>,
}

impl Facts {
    /// The path enters the node that has these facts.
    pub fn enter(&mut self, positions: &[usize]) {
        positions
            .iter()
            .for_each(|&position| self.active[self.all[position].subject].push(position));
    }

    pub fn leave(&mut self, positions: &[usize]) {
        for &position in positions {
            self.active[self.all[position].subject].pop();
        }
    }

    pub fn latest(&self, subject: Option<&Option<usize>>) -> Option<&Claim> {
        Some(&self.all[*self.active[(*subject?)?].last()?].claim)
    }

    pub fn about(&self, terms: &[(AtomId, Int)]) -> Option<&Claim> {
        self.latest(match terms {
            [(atom, _)] => self.atoms.get(atom.0 as usize),
            _ => self.sums.get(terms),
        })
    }

    pub fn subject(&mut self, claim: &Claim) -> usize {
        fn place(table: &mut Vec<Option<usize>>, index: u32) -> &mut Option<usize> {
            table.resize(table.len().max(index as usize + 1), None);
            &mut table[index as usize]
        }
        let number = match claim {
            Claim::Within(terms, _) if terms.len() == 1 => place(&mut self.atoms, terms[0].0.0),
            Claim::Within(terms, _) => self.sums.entry(terms.clone()).or_default(),
            Claim::Holds(condition) => place(&mut self.conditions, condition.0),
        };
        *number.get_or_insert_with(|| {
            self.active.push(Vec::new());
            self.active.len() - 1
        })
    }
}

#[derive(Clone)]
pub(super) struct Fact {
    pub subject: usize,
    pub claim: Claim,
    /// Whether it rests on the absence of undefined behaviour. If not, the path's conditions imply
    /// it, and the clauses of its own region need not state it.
    pub is_assumed: bool,
}

#[derive(Clone)]
pub(super) enum Claim {
    Within(Terms, Range),
    Holds(Condition),
}
