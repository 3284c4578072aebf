//! The state at the start of a region, which stands for every state that enters it.
//!
//! It begins as the first of them. Wherever another differs, the leaf becomes a parameter of the
//! region, with a range that covers both. Contents that differ become cells if they are few, and
//! else a summary.

use std::collections::BTreeMap;
use std::rc::Rc;

use adcl_core::{Int, Sort, Term, Var};
use rustc_hash::FxHashMap;

use super::zip::{Part, Side, Zipper};
use super::{Contents, IntKind, Integer, Read, Scope, Sequence, Slot, State, Symbols, Value};
use crate::encode::logic::{Path, Range, RegionId, Target, is_linear};

/// Which states enter a region.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Entering {
    /// Some that are known beforehand.
    Once,
    /// The first, and then those that the region leads to.
    Repeatedly,
}

pub struct Template {
    pub state: State,
    entering: Entering,
    /// For each parameter, a range for all that has been assigned to it.
    assigned: BTreeMap<Var, Range>,
    memories: Vec<Read>,
}

/// The names of the slots that have one.
pub type Names = FxHashMap<Slot, String>;

impl Template {
    pub fn new(symbols: &mut Symbols, region: RegionId, first: &State, entering: Entering) -> Self {
        let state = State {
            path: first.path.restarted(region),
            slots: first.slots.clone(),
        };
        Self {
            state,
            entering,
            assigned: BTreeMap::new(),
            memories: symbols.remember(region),
        }
    }

    /// Makes the template stand for `other` too, and tells whether it had to change.
    pub fn absorb(&mut self, symbols: &mut Symbols, names: &Names, other: &State) -> bool {
        let (region, entering) = (self.state.path.region(), self.entering);
        if entering == Entering::Once {
            self.state.path.weaken(&other.path);
            self.state
                .slots
                .retain(|slot, _| other.slots.contains_key(slot));
        }
        let mut changed = false;
        for (slot, ours) in &mut self.state.slots {
            let Some(theirs) = other.slots.get(slot).filter(|theirs| *theirs != ours) else {
                continue;
            };
            let name = name_of(names, *slot);
            let general = Absorb {
                symbols,
                region,
                entering,
                path: &other.path,
                name,
            }
            .zip(ours, theirs);
            changed |= general != *ours;
            *ours = general;
        }
        changed
    }

    /// Adds the transition from a state that the template has absorbed.
    pub fn enter(&mut self, symbols: &mut Symbols, from: &State) {
        let mut assign = Assign {
            symbols,
            region: self.state.path.region(),
            path: &from.path,
            guard: true.into(),
            values: BTreeMap::new(),
            ranges: &mut self.assigned,
        };
        for (slot, ours) in &self.state.slots {
            assign.zip(ours, from.slots.get(slot).unwrap_or(ours));
        }
        let Assign {
            region, mut values, ..
        } = assign;
        values.extend(
            self.memories
                .iter()
                .flat_map(|memory| symbols.recall(&from.path, memory)),
        );
        let target = Target::Region(region, values);
        symbols.graph.transition(&from.path, target);
        symbols.graph.begin(&self.state.path);
    }

    /// Takes back what widening has overshot, after all states have entered, and tells whether
    /// there was any. What they assign is an invariant since the wider ranges were one.
    pub fn narrow(&mut self, symbols: &mut Symbols) -> bool {
        let mut narrow = Narrow {
            symbols,
            ranges: std::mem::take(&mut self.assigned),
            changed: false,
        };
        self.state
            .slots
            .values_mut()
            .for_each(|value| *value = narrow.map(value));
        narrow.changed
    }
}

impl State {
    /// Gives each complex leaf a variable, before the state enters a loop.
    pub fn abbreviate(&mut self, symbols: &mut Symbols, names: &Names) {
        let path = &mut self.path;
        let mut known = FxHashMap::default();
        for (slot, value) in &mut self.slots {
            let name = name_of(names, *slot);
            *value = Abbreviate {
                symbols,
                path,
                known: &mut known,
                name,
                is_certain: true,
            }
            .map(value);
        }
    }
}

fn name_of(names: &Names, slot: Slot) -> String {
    names.get(&slot).map_or("value", String::as_str).to_owned()
}

/// The name of a part of the value called `whole`.
fn part_name(symbols: &Symbols, whole: &str, part: &Part) -> String {
    let field = |adt, variant: usize, at: usize| {
        &symbols.program.adts[adt as usize].variants[variant].fields[at].name
    };
    match part {
        Part::Field(Some(instance), at) => match field(instance.adt.0, 0, *at).as_str() {
            // The start of a range is the variable of the loop over it.
            "start"
                if symbols.program[instance.adt]
                    .header
                    .name
                    .starts_with("Range") =>
            {
                whole.into()
            }
            name => format!("{whole}.{name}"),
        },
        Part::Field(None, at) => format!("{whole}.{at}"),
        Part::Variant(value, variant, at) => {
            let variant_name = &symbols.program[value.instance.adt].variants[*variant].name;
            format!(
                "{whole}.{variant_name}.{}",
                field(value.instance.adt.0, *variant, *at)
            )
        }
        Part::Named(name) => format!("{whole}.{name}"),
    }
}

struct Absorb<'a, 'p> {
    symbols: &'a mut Symbols<'p>,
    region: RegionId,
    entering: Entering,
    /// The path of the state that is absorbed.
    path: &'a Path,
    name: String,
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
        let keeps_growing = is_parameter && self.entering == Entering::Repeatedly;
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
        (
            Integer::usize(0),
            self.summary(Some(&ours.contents), &theirs.contents),
        )
    }

    fn lone(&mut self, side: Side, value: &Value) -> Value {
        match (side, self.entering) {
            (Side::Left, Entering::Repeatedly) => value.clone(),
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
fn has_parameters(symbols: &Symbols, contents: &Contents, region: RegionId) -> bool {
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

/// Pairs the template's parameters with what one state has in their places.
struct Assign<'a, 'p> {
    symbols: &'a mut Symbols<'p>,
    region: RegionId,
    path: &'a Path,
    /// Holds if the enums around the leaf are the variants that have it.
    guard: Term,
    values: BTreeMap<Var, Term>,
    ranges: &'a mut BTreeMap<Var, Range>,
}

impl Assign<'_, '_> {
    fn parameter(&self, term: &Term) -> Option<Var> {
        term.as_var()
            .filter(|_| self.symbols.graph.is_parameter_of(term, self.region))
    }
}

impl Zipper for Assign<'_, '_> {
    const SKIPS_EQUAL: bool = false;

    /// A field of another variant may be out of range, and the clauses state the parameter's range
    /// without condition. So it is replaced by a constant of that range.
    fn integers(&mut self, ours: &Integer, theirs: &Integer) -> Integer {
        if let Some(var) = self.parameter(&ours.term) {
            let filler = ours.like(ours.range.smallest());
            let guard = self
                .path
                .decide(&self.guard)
                .map_or_else(|| self.guard.clone(), Term::from);
            let range = Integer::choose(&guard, &theirs.on(self.path), &filler).range;
            self.values
                .insert(var, guard.ite(self.path.resolve(&theirs.term), filler.term));
            let all = self.ranges.entry(var).or_insert_with(|| range.clone());
            *all = all.hull(&range);
        }
        ours.clone()
    }

    fn booleans(&mut self, ours: &Term, theirs: &Term) -> Term {
        if let Some(var) = self.parameter(ours) {
            self.values
                .insert(var, &self.guard & self.path.resolve(theirs));
        }
        ours.clone()
    }

    fn contents(&mut self, ours: &Sequence, theirs: &Sequence) -> (Integer, Rc<Contents>) {
        self.integers(&ours.offset, &theirs.offset);
        if let Contents::Cells(cells) = &*ours.contents
            && has_parameters(self.symbols, &ours.contents, self.region)
        {
            for (at, cell) in cells.iter().enumerate() {
                match self.symbols.element(self.path, theirs, &Integer::usize(at)) {
                    Some(value) => self.zip(cell, &value),
                    None => self.lone(Side::Left, cell),
                };
            }
        }
        (ours.offset.clone(), ours.contents.clone())
    }

    fn lone(&mut self, side: Side, value: &Value) -> Value {
        if side == Side::Left {
            let outer = std::mem::replace(&mut self.guard, false.into());
            self.map(value);
            self.guard = outer;
        }
        value.clone()
    }

    fn inside<T>(&mut self, part: Part, walk: impl FnOnce(&mut Self) -> T) -> T {
        let Part::Variant(theirs, variant, _) = part else {
            return walk(self);
        };
        let inner = &self.guard & theirs.is(variant);
        let outer = std::mem::replace(&mut self.guard, inner);
        let result = walk(self);
        self.guard = outer;
        result
    }
}

struct Narrow<'a, 'p> {
    symbols: &'a mut Symbols<'p>,
    ranges: BTreeMap<Var, Range>,
    changed: bool,
}

impl Zipper for Narrow<'_, '_> {
    const SKIPS_EQUAL: bool = false;

    fn integers(&mut self, integer: &Integer, _: &Integer) -> Integer {
        let assigned = integer
            .term
            .as_var()
            .and_then(|var| Some((var, self.ranges.get(&var)?)));
        match assigned {
            Some((var, range)) if !range.covers(&integer.range) => {
                self.changed = true;
                self.symbols.graph.limit(var, range.clone());
                Integer {
                    term: var.into(),
                    ..Integer::new(var.into(), integer.kind, range.clone())
                }
            }
            _ => integer.clone(),
        }
    }

    fn booleans(&mut self, formula: &Term, _: &Term) -> Term {
        formula.clone()
    }

    fn contents(&mut self, sequence: &Sequence, _: &Sequence) -> (Integer, Rc<Contents>) {
        (
            self.integers(&sequence.offset, &sequence.offset),
            sequence.contents.clone(),
        )
    }
}

struct Abbreviate<'a, 'p> {
    symbols: &'a mut Symbols<'p>,
    path: &'a mut Path,
    known: &'a mut FxHashMap<Term, Term>,
    name: String,
    /// Whether the leaf is outside all enums, so that its range holds on the path.
    is_certain: bool,
}

impl Abbreviate<'_, '_> {
    fn variable(&mut self, term: &Term) -> Term {
        let make = || {
            self.symbols
                .graph
                .abbreviation(&self.name, self.path.region(), term)
                .into()
        };
        self.known.entry(term.clone()).or_insert_with(make).clone()
    }
}

impl Zipper for Abbreviate<'_, '_> {
    const SKIPS_EQUAL: bool = false;

    fn integers(&mut self, integer: &Integer, _: &Integer) -> Integer {
        let mut integer = integer.on(self.path);
        if !is_linear(&integer.term, 2) {
            integer.term = self.variable(&integer.term);
        }
        if self.is_certain {
            self.path.note(&integer.term, &integer.range);
        }
        integer
    }

    fn booleans(&mut self, formula: &Term, _: &Term) -> Term {
        match self.path.decide(formula) {
            Some(truth) => truth.into(),
            None if formula.as_var().is_some() => formula.clone(),
            None => self.variable(formula),
        }
    }

    /// Short arrays become cells here, where there is a region to read them in.
    fn contents(&mut self, sequence: &Sequence, _: &Sequence) -> (Integer, Rc<Contents>) {
        let is_layered = matches!(
            *sequence.contents,
            Contents::Patch { .. } | Contents::Choice(..)
        );
        let limit = self.symbols.precision.cells();
        match is_layered
            .then(|| self.symbols.elements(self.path, sequence, limit))
            .flatten()
        {
            Some(cells) => (Integer::usize(0), Rc::new(Contents::Cells(cells))),
            None => (
                self.integers(&sequence.offset, &sequence.offset),
                sequence.contents.clone(),
            ),
        }
    }

    fn inside<T>(&mut self, part: Part, walk: impl FnOnce(&mut Self) -> T) -> T {
        let inner = part_name(self.symbols, &self.name, &part);
        let outer = (std::mem::replace(&mut self.name, inner), self.is_certain);
        self.is_certain &= !matches!(part, Part::Variant(..));
        let result = walk(self);
        (self.name, self.is_certain) = outer;
        result
    }
}
