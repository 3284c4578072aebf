//! The parts of an expression that are not sums. Equal ones are shared.

use super::condition::Condition;
use super::{Linear, Logic, Range};

/// Atoms are numbered in the order in which they are made, so a smaller one is older.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AtomId(pub(super) u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    /// A free choice, or a parameter of a region.
    Variable(AtomId),
    /// The value of the arm whose guard holds. On the paths that use it, exactly one does.
    Case(Vec<Arm>),
    /// Rounded down, by a positive divisor.
    Quotient(Linear, Linear),
    Remainder(Linear, Linear),
    Product(Linear, Linear),
    /// `&` of two numbers that are not negative and have at most this many bits.
    BitAnd(Linear, Linear, u32),
    /// A sum whose range is narrower than its terms tell.
    Alias(Linear, Range),
    /// An element of an array, at one index for each of its dimensions.
    Read(ArrayId, Vec<Linear>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arm {
    pub guard: Condition,
    pub value: Linear,
    /// The range of the value where the guard holds.
    pub range: Range,
}

pub(super) struct AtomInfo {
    pub atom: Atom,
    pub range: Range,
    /// Whether it is valid on all paths, and not only on those that use it.
    pub is_total: bool,
    pub name: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ArrayId(u32);

/// Numbers of which nothing is known but their range, and that equal indices give equal ones.
pub struct Array {
    pub range: Range,
    /// Values within the range that no element has, such as the surrogates of `char`.
    pub excluded: Option<Range>,
    pub name: Option<String>,
    /// For the bytes of a `str`, the array that has its length, at all indices but the last.
    pub text_length: Option<ArrayId>,
    /// The first atom that was made after it.
    pub created: AtomId,
}

impl Array {
    /// The value nearest to zero that an element can have.
    pub fn some_value(&self) -> adcl_core::Int {
        let value = self.range.smallest();
        self.excluded
            .as_ref()
            .filter(|own| own.has(&value))
            .map_or(value, |own| &own.high + 1)
    }
}

impl Logic {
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
        let own = &mut self.atoms[id.0 as usize].name;
        *own = own.take().or(name);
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

impl Atom {
    pub(super) fn operands(&self) -> Vec<&Linear> {
        match self {
            Self::Variable(_) => Vec::new(),
            Self::Case(arms) => arms.iter().map(|arm| &arm.value).collect(),
            Self::Quotient(left, right)
            | Self::Remainder(left, right)
            | Self::Product(left, right)
            | Self::BitAnd(left, right, _) => vec![left, right],
            Self::Alias(sum, _) => vec![sum],
            Self::Read(_, indices) => indices.iter().collect(),
        }
    }
}
