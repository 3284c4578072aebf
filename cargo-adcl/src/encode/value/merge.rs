//! One value for two that come from different branches.

use std::rc::Rc;

use adcl_core::Term;

use super::place::Root;
use super::zip::Zipper;
use super::{Contents, Integer, Place, Sequence, Value};
use crate::encode::logic::Path;

/// Chooses the left value if the selector holds. Each value is as its own path knows it.
pub(super) struct Merge<'a> {
    pub selector: &'a Term,
    pub paths: Option<(&'a Path, &'a Path)>,
}

impl Value {
    /// The value where the condition holds, and one within the same ranges elsewhere. A value's
    /// ranges are true only on the path that computed it; this makes them true on all.
    pub(super) fn only_if(&self, condition: &Term) -> Value {
        Merge {
            selector: condition,
            paths: None,
        }
        .zip(self, &Filler.map(self))
    }

    /// `then` if the condition holds, and else `otherwise`.
    pub fn choose(path: &Path, condition: &Term, then: &Value, otherwise: &Value) -> Value {
        match path.decide(condition) {
            Some(truth) => if truth { then } else { otherwise }.clone(),
            None => Merge {
                selector: condition,
                paths: None,
            }
            .zip(then, otherwise),
        }
    }
}

impl Zipper for Merge<'_> {
    const SKIPS_EQUAL: bool = true;

    fn integers(&mut self, left: &Integer, right: &Integer) -> Integer {
        let Some(paths) = self.paths.filter(|_| left.term != right.term) else {
            return Integer::choose(self.selector, left, right);
        };
        let (ours, theirs) = (left.on(paths.0), right.on(paths.1));
        // A path may pin a variable to a constant. Keeping the variable keeps updates regular.
        let kept = |known: Integer, original: &Integer| match original.term.operands() {
            [_, _, _] => known,
            _ => Integer {
                term: original.term.clone(),
                ..known
            },
        };
        Integer::choose(self.selector, &kept(ours, left), &kept(theirs, right))
    }

    fn booleans(&mut self, left: &Term, right: &Term) -> Term {
        self.selector.ite(left, right)
    }

    fn contents(&mut self, left: &Sequence, right: &Sequence) -> (Integer, Rc<Contents>) {
        let contents = match (&*left.contents, &*right.contents) {
            _ if left.contents == right.contents => left.contents.clone(),
            (Contents::Cells(ours), Contents::Cells(theirs)) if ours.len() == theirs.len() => {
                let cells = ours.iter().zip(theirs).map(|(a, b)| self.zip(a, b));
                Rc::new(Contents::Cells(cells.collect()))
            }
            _ => {
                let (ours, theirs) = (left.contents.clone(), right.contents.clone());
                Rc::new(Contents::Choice(self.selector.clone(), ours, theirs))
            }
        };
        (self.integers(&left.offset, &right.offset), contents)
    }

    fn unrelated(&mut self, left: &Place, right: &Place) -> Option<Place> {
        let guarded = |place: &Place, condition: &Term| match Value::Mutable(place.clone())
            .only_if(condition)
        {
            Value::Mutable(place) => Some(place),
            _ => None,
        };
        let both = (
            guarded(left, self.selector)?,
            guarded(right, &!self.selector)?,
        );
        Some(Place {
            root: Root::Either(self.selector.clone(), Rc::new(both)),
            projections: Vec::new(),
        })
    }
}

/// Replaces each number by a constant of its range.
struct Filler;

impl Zipper for Filler {
    const SKIPS_EQUAL: bool = false;

    fn integers(&mut self, integer: &Integer, _: &Integer) -> Integer {
        integer.like(integer.range.smallest())
    }

    fn booleans(&mut self, formula: &Term, _: &Term) -> Term {
        formula.clone()
    }

    fn contents(&mut self, sequence: &Sequence, _: &Sequence) -> (Integer, Rc<Contents>) {
        let first = sequence
            .contents
            .representatives()
            .first()
            .map(|first| self.map(first));
        let contents = first.map_or_else(
            || sequence.contents.clone(),
            |first| Contents::Uniform(first).into(),
        );
        (self.integers(&sequence.offset, &sequence.offset), contents)
    }
}
