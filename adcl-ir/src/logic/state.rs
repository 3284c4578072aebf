//! The tables of one translation, and the making of atoms and arrays. Other files add the other
//! operations.

use rustc_hash::FxHashMap;

use super::atom::{Array, Atom, AtomInfo};
use super::fact_table::Facts;
use super::formula::{Condition, Formula};
use super::ids::{ArrayId, AtomId, NodeId};
use super::linear::Linear;
use super::node::Node;
use super::range::Range;

/// All expressions and paths of one translation.
pub struct Logic {
    pub(super) atoms: Vec<AtomInfo>,
    pub(super) atom_ids: FxHashMap<Atom, AtomId>,
    pub(super) arrays: Vec<Array>,
    pub(super) formulas: Vec<Formula>,
    pub(super) formula_ids: FxHashMap<Formula, Condition>,
    pub(super) nodes: Vec<Node>,
    /// The current node, after all its ancestors. A node's depth is its position here.
    pub(super) path: Vec<NodeId>,
    pub(super) facts: Facts,
    /// How many operations are being distributed over the arms of a case, one within the other.
    pub(super) nesting: u32,
}

impl Logic {
    pub fn new() -> Self {
        Self {
            atoms: Vec::new(),
            atom_ids: FxHashMap::default(),
            arrays: Vec::new(),
            formulas: vec![Formula::All(Vec::new())],
            formula_ids: FxHashMap::default(),
            nodes: vec![Node::root()],
            path: vec![NodeId::ROOT],
            facts: Facts::default(),
            nesting: 0,
        }
    }

    /// A generous estimate of the memory that it and the values made with it take, in bytes.
    pub fn size(&self) -> u64 {
        let parts =
            3 * self.atoms.len() + self.formulas.len() + self.nodes.len() + self.facts.all.len();
        400 * parts as u64
    }

    /// The array that will be made next.
    pub fn next_array(&self) -> ArrayId {
        ArrayId(self.arrays.len() as u32)
    }

    /// The atom that will be made next. All that exist now are older.
    pub fn next_atom(&self) -> AtomId {
        AtomId(self.atoms.len() as u32)
    }

    pub fn atom(&self, id: AtomId) -> &Atom {
        &self.info(id).atom
    }

    /// The values that an atom can have on any path that uses it.
    pub fn full_range(&self, atom: AtomId) -> &Range {
        &self.info(atom).range
    }

    pub(super) fn info(&self, id: AtomId) -> &AtomInfo {
        &self.atoms[id.0 as usize]
    }

    pub(super) fn intern(&mut self, atom: Atom, range: Range, is_total: bool) -> AtomId {
        let next = self.next_atom();
        let id = *self.atom_ids.entry(atom.clone()).or_insert(next);
        self.check_atom(id, &atom, &range, is_total);
        if id == next {
            self.atoms.push(AtomInfo {
                atom,
                range,
                is_total,
                name: None,
            });
        }
        id
    }

    /// Stops sharing the atoms from `first` on, after the code that made them was given up.
    pub fn forget_atoms(&mut self, first: AtomId) {
        for info in &self.atoms[first.0 as usize..] {
            self.atom_ids.remove(&info.atom);
        }
    }

    pub fn variable(&mut self, range: Range) -> AtomId {
        self.intern(Atom::Variable(self.next_atom()), range, true)
    }

    /// Any value in the range.
    pub fn any(&mut self, range: Range) -> Linear {
        match range.as_point() {
            Some(value) => Linear::of(value.clone()),
            None => self.variable(range).into(),
        }
    }

    pub fn name(&self, id: AtomId) -> Option<&str> {
        self.info(id).name.as_deref()
    }

    /// Names the atom, unless it has a name.
    pub fn give_name(&mut self, id: AtomId, name: Option<String>) {
        let known = &mut self.atoms[id.0 as usize].name;
        *known = known.take().or(name);
    }

    /// States a narrower range, which holds for every value that the parameter is given.
    pub fn narrow(&mut self, parameter: AtomId, range: Range) {
        let known = &mut self.atoms[parameter.0 as usize].range;
        if let Some(narrower) = known.meet(&range) {
            *known = narrower;
        }
    }

    pub fn is_total(&self, value: &Linear) -> bool {
        value.atoms().all(|atom| self.info(atom).is_total)
    }

    /// Whether `value` is known to be valid here, even if it comes from another path.
    pub fn is_valid_here(&self, value: &Linear) -> bool {
        value.atoms().all(|atom| self.is_meaningful(atom))
    }

    pub fn add_array(
        &mut self,
        range: Range,
        excluded: Option<Range>,
        name: Option<String>,
    ) -> ArrayId {
        self.arrays.push(Array {
            range,
            name,
            text_length: None,
            excluded,
            created: self.next_atom(),
        });
        ArrayId(self.arrays.len() as u32 - 1)
    }

    pub fn array(&self, id: ArrayId) -> &Array {
        &self.arrays[id.0 as usize]
    }

    pub fn mark_as_text(&mut self, bytes: ArrayId, length: ArrayId) {
        self.arrays[bytes.0 as usize].text_length = Some(length);
    }

    pub fn read(&mut self, array: ArrayId, indices: &[Linear]) -> AtomId {
        if let (Some(length), [outer @ .., _]) = (self.array(array).text_length, indices) {
            self.read(length, outer);
        }
        let Array { range, name, .. } = self.array(array);
        let (range, name) = (range.clone(), name.clone());
        let id = self.intern(Atom::Read(array, indices.into()), range, true);
        self.give_name(id, name);
        id
    }

    /// Whether the atom is read from within a sequence.
    pub fn is_element(&self, id: AtomId) -> bool {
        matches!(self.atom(id), Atom::Read(_, indices) if !indices.is_empty())
    }

    /// The length of the text that an atom is a byte of.
    pub(super) fn text_length(&self, id: AtomId) -> Option<AtomId> {
        let Atom::Read(array, indices) = self.atom(id) else {
            return None;
        };
        let outer = indices.split_last()?.1.into();
        self.atom_ids
            .get(&Atom::Read(self.array(*array).text_length?, outer))
            .copied()
    }
}
