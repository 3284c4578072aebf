//! Generalises a template's value until it stands for another one too.

use std::rc::Rc;

use adcl_core::{Int, Sort, Term};

use super::Entering;
use super::names::part_name;
use crate::encode::Precision;
use crate::encode::logic::{Path, Range, RegionId};
use crate::encode::value::zip::{Part, Side, Zipper};
use crate::encode::value::{Contents, IntKind, Integer, Scope, Sequence, Symbols, Value};

pub struct Absorb<'a, 'p> {
    pub symbols: &'a mut Symbols<'p>,
    pub region: RegionId,
    pub entering: Entering,
    /// The path of the state that is absorbed.
    pub path: &'a Path,
    pub name: String,
}

impl Absorb<'_, '_> {
    fn is_parameter(&self, term: &Term) -> bool {
        self.symbols.graph.is_parameter_of(term, self.region)
    }

    fn parameter(&mut self, like: &Integer, range: Range) -> Integer {
        let own = like.term.as_var().filter(|_| self.is_parameter(&like.term));
        let var = own.unwrap_or_else(|| {
            self.symbols
                .graph
                .parameter(&self.name, self.region, Sort::Int)
        });
        self.symbols.graph.limit(var, range.clone());
        Integer {
            term: var.into(),
            ..Integer::new(var.into(), like.kind, range)
        }
    }

    /// Contents whose shape covers the elements of both. The first is the template's.
    fn summary(&mut self, ours: Option<&Rc<Contents>>, theirs: &Contents) -> Rc<Contents> {
        let scope = Scope::Summary(self.region);
        let own = ours.and_then(|ours| match &**ours {
            Contents::Unknown {
                id,
                scope: found,
                shape,
            } if *found == scope => Some((*id, shape)),
            _ => None,
        });
        let earlier = ours
            .filter(|_| own.is_none())
            .map(|ours| ours.representatives());
        let mut elements = earlier
            .into_iter()
            .flatten()
            .chain(theirs.representatives());
        let first = own.map(|(_, shape)| shape.clone());
        let Some(first) =
            first.or_else(|| elements.next().map(|first| Adopt(self, false).map(first)))
        else {
            return Rc::new(Contents::Cells(Vec::new()));
        };
        // The first shape is a plain hull, so that a table's values are not taken for growth.
        let entering = if own.is_some() {
            self.entering
        } else {
            Entering::Once
        };
        let before = std::mem::replace(&mut self.entering, entering);
        let shape = elements.fold(first, |shape, element| self.zip(&shape, element));
        self.entering = before;
        Rc::new(match own {
            Some((id, _)) => Contents::Unknown { id, scope, shape },
            None => self.symbols.unknown_contents(scope, shape),
        })
    }
}

impl Zipper for Absorb<'_, '_> {
    const SKIPS_EQUAL: bool = true;

    fn integers(&mut self, ours: &Integer, theirs: &Integer) -> Integer {
        let ours = &ours.retyped(ours.common_kind(theirs));
        let is_parameter = self.is_parameter(&ours.term);
        if !is_parameter && ours.term == theirs.term {
            let ones = &ours.ones | &theirs.ones;
            return Integer {
                range: ours.range.hull(&theirs.range),
                ones,
                ..ours.clone()
            };
        }
        let hull = ours.range.hull(&theirs.on(self.path).range);
        let keeps_growing = match self.entering {
            Entering::Once => false,
            Entering::Repeatedly => is_parameter,
            Entering::Hastily => true,
        };
        self.parameter(
            ours,
            if keeps_growing {
                widened(ours, hull)
            } else {
                hull
            },
        )
    }

    fn booleans(&mut self, ours: &Term, theirs: &Term) -> Term {
        if ours == theirs || self.is_parameter(ours) {
            return ours.clone();
        }
        self.symbols
            .graph
            .parameter(&self.name, self.region, Sort::Bool)
            .into()
    }

    fn contents(&mut self, ours: &Sequence, theirs: &Sequence) -> (Integer, Rc<Contents>) {
        let is_summary = matches!(*ours.contents, Contents::Unknown { scope, .. } if scope == Scope::Summary(self.region));
        let has_cells = has_parameters(self.symbols, &ours.contents, self.region);
        if ours.contents == theirs.contents
            && (ours.offset == theirs.offset || !(is_summary || has_cells))
        {
            let offset = self.inside(Part::Named("start"), |z| {
                z.integers(&ours.offset, &theirs.offset)
            });
            return (offset, ours.contents.clone());
        }
        let limit = self.symbols.precision.cells();
        // Reading unknown contents makes variables, and the template has no region to make them in.
        let ours_are_known = matches!(*ours.contents, Contents::Cells(_) | Contents::Uniform(_));
        if ours_are_known
            && ours.len == theirs.len
            && ours.offset.as_constant().is_some()
            && let Some(cells) = self.symbols.elements(self.path, ours, limit)
            && let Some(others) = self.symbols.elements(self.path, theirs, limit)
        {
            let pairs = cells.iter().zip(&others).enumerate();
            let cells =
                pairs.map(|(at, (a, b))| self.inside(Part::Field(None, at), |z| z.zip(a, b)));
            return (Integer::usize(0), Rc::new(Contents::Cells(cells.collect())));
        }
        if self.symbols.precision == Precision::Uniform
            && let Some((a, b)) = ours
                .contents
                .last_written(self.path)
                .zip(theirs.contents.last_written(self.path))
        {
            return (
                Integer::usize(0),
                Rc::new(Contents::Uniform(self.zip(&a, &b))),
            );
        }
        (
            Integer::usize(0),
            self.summary(Some(&ours.contents), &theirs.contents),
        )
    }

    fn lone(&mut self, side: Side, value: &Value) -> Value {
        match (side, self.entering) {
            (Side::Left, Entering::Repeatedly | Entering::Hastily) => value.clone(),
            _ => Adopt(self, side == Side::Left).map(value),
        }
    }

    fn inside<T>(&mut self, part: Part, walk: impl FnOnce(&mut Self) -> T) -> T {
        let inner = part_name(self.symbols, &self.name, &part);
        let outer = std::mem::replace(&mut self.name, inner);
        let result = walk(self);
        self.name = outer;
        result
    }
}

/// Whether the contents are cells that hold parameters of the region.
pub fn has_parameters(symbols: &Symbols, contents: &Contents, region: RegionId) -> bool {
    let is_parameter = |term: &Term| symbols.graph.is_parameter_of(term, region);
    let mut holds_one = |value: &Value| match value {
        Value::Int(integer) => is_parameter(&integer.term),
        Value::Bool(formula) => is_parameter(formula),
        Value::Enum(value) => is_parameter(&value.tag.term),
        Value::Sequence(sequence) => {
            is_parameter(&sequence.len.term) || is_parameter(&sequence.offset.term)
        }
        _ => false,
    };
    matches!(contents, Contents::Cells(cells) if cells.iter().any(|cell| cell.contains(&mut holds_one)))
}

/// A range that covers `hull`, and that can grow only a few more times.
fn widened(integer: &Integer, hull: Range) -> Range {
    if integer.kind == IntKind::Exact {
        return hull;
    }
    let limits = integer.kind.range();
    let longest = Int::from(isize::MAX);
    let low = match hull.low {
        low if low == integer.range.low => low,
        low if low >= Int::ZERO => Int::ZERO,
        low => low.min(limits.low),
    };
    let high = match hull.high {
        high if high == integer.range.high => high,
        high if integer.kind == IntKind::USIZE && high <= longest => longest,
        high => high.max(limits.high),
    };
    Range::new(low, high)
}

/// Makes a parameter of each leaf that is not constant, for a value that not all states have.
/// The flag tells whether the value is the template's, whose parameters stay.
struct Adopt<'b, 'a, 'p>(&'b mut Absorb<'a, 'p>, bool);

impl Zipper for Adopt<'_, '_, '_> {
    const SKIPS_EQUAL: bool = false;

    fn integers(&mut self, integer: &Integer, _: &Integer) -> Integer {
        if integer.as_constant().is_some() || (self.1 && self.0.is_parameter(&integer.term)) {
            return integer.clone();
        }
        self.0.parameter(&integer.like(0), integer.range.clone())
    }

    fn booleans(&mut self, formula: &Term, _: &Term) -> Term {
        if formula.as_bool().is_some() || (self.1 && self.0.is_parameter(formula)) {
            return formula.clone();
        }
        self.0.booleans(&true.into(), &false.into())
    }

    fn contents(&mut self, sequence: &Sequence, _: &Sequence) -> (Integer, Rc<Contents>) {
        match &*sequence.contents {
            contents if contents.are_timeless() => (
                self.integers(&sequence.offset, &sequence.offset),
                sequence.contents.clone(),
            ),
            contents => (Integer::usize(0), self.0.summary(None, contents)),
        }
    }
}
