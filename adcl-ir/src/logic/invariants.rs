//! What [`Logic`] keeps true. A debug build checks the part that can be seen without a run.
//!
//! A *run* gives each variable a value, and with that each atom and each condition. It is on the
//! nodes whose conditions it meets. An atom is *valid* in a run if it is in its range and, for a
//! case, if exactly one guard holds and the value of that arm is valid and in the arm's range.
//!
//! These hold for each run without undefined behaviour. The property tests check them.
//!
//! 1. Each fact of a node is true of the runs on that node.
//! 2. A value that is made on a node is valid for the runs on that node. On any other path it may
//!    be out of its range, unless it is total. So it must be neither resolved there nor learned
//!    about, and a fact about an atom shows that the atom is valid.
//! 3. The guards of a join's branches exclude each other. A guard may mention atoms that are valid
//!    only on its branch, since one of its other parts is false wherever they are not.
//!
//! These are checked here.
//!
//! 4. The terms of a sum are sorted, and no coefficient is zero. Those of a formula or a fact have
//!    no common divisor, and the first is positive.
//! 5. An atom or a formula consists only of older ones, and no range is empty.
//! 6. The range of an atom rests on no fact, since all paths share the atom. A path that makes it
//!    again would give it the same range, or a narrower one once a loop's parameter was narrowed.
//! 7. A total atom is computed from total ones. Only the index of a read may be anything.
//! 8. A join has different nodes of one region.

use adcl_core::Int;

use super::atom::Atom;
use super::fact_table::Claim;
use super::formula::Formula;
use super::ids::{AtomId, NodeId};
use super::linear::{Linear, Terms};
use super::range::Range;
use super::state::Logic;

fn is_normal(terms: &Terms) -> bool {
    terms.is_sorted_by(|a, b| a.0 < b.0) && terms.iter().all(|term| term.1 != Int::ZERO)
}

fn is_primitive(terms: &Terms) -> bool {
    is_normal(terms) && Linear::from(terms.clone()).primitive().0 == Int::ONE
}

impl Logic {
    /// Checks an atom that is about to get the number `id`, or that has it already.
    pub(super) fn check_atom(&self, id: AtomId, atom: &Atom, range: &Range, is_total: bool) {
        debug_assert!(range.low <= range.high, "{atom:?} has no value");
        debug_assert!(
            atom.operands()
                .iter()
                .all(|sum| is_normal(&sum.terms) && sum.atoms().all(|part| part < id)),
            "{atom:?} has an ill-formed operand"
        );
        debug_assert!(
            id == self.next_atom() || self.info(id).range.covers(range),
            "the range of {atom:?} depends on the path"
        );
        debug_assert!(
            !is_total
                || matches!(atom, Atom::Read(..))
                || atom.operands().iter().all(|sum| self.is_total(sum)),
            "{atom:?} is not total"
        );
    }

    pub(super) fn check_formula(&self, formula: &Formula) {
        debug_assert!(
            match formula {
                Formula::AtMost(terms, _) | Formula::Equals(terms, _) => is_primitive(terms),
                Formula::All(parts) => {
                    let exist = |part: u32| (part as usize) < 2 * self.formulas.len();
                    parts.is_sorted_by(|a, b| a < b) && parts.iter().all(|part| exist(part.0))
                }
            },
            "{formula:?} is ill-formed"
        );
    }

    pub(super) fn check_claim(&self, claim: &Claim) {
        if let Claim::Within(terms, range) = claim {
            debug_assert!(
                is_primitive(terms) && range.low <= range.high,
                "{terms:?} in {range:?} is ill-formed"
            );
        }
    }

    pub(super) fn check_join(&self, nodes: &[NodeId]) {
        debug_assert!(
            nodes.iter().enumerate().all(|(position, node)| {
                self.region_of(*node) == self.region_of(nodes[0])
                    && !nodes[..position].contains(node)
            }),
            "{nodes:?} cannot be joined"
        );
    }
}
