//! Matching patterns against places, with default binding modes.

use std::collections::BTreeSet;

use adcl_core::Term;
use adcl_source::{
    BinaryOp, Binding, Elements, Expr, Mutability, Path, Pattern, PatternKind, Target,
};

use super::flow::Branches;
use super::{Flow, Interpreter, Local, Stop};
use crate::encode::value::{Integer, Place, Projection, Slot, State, Value};

/// How a variable without `ref` binds: by value, or by a reference of this kind.
type Mode = Option<Mutability>;

/// One attempt to match.
struct Attempt {
    /// The states in which it failed. There are none if rustc has shown that it cannot.
    misses: Option<Vec<State>>,
    /// The alternatives of a pattern share the slots from this one on.
    first_slot: Slot,
}

fn children(pattern: &Pattern) -> Vec<&Pattern> {
    match &pattern.kind {
        PatternKind::Binding(_, Some(inner)) | PatternKind::Reference(inner) => vec![inner],
        PatternKind::Tuple(all) | PatternKind::Slice(all) | PatternKind::TupleStruct(_, all) => all
            .before
            .iter()
            .chain(all.rest.as_deref())
            .chain(&all.after)
            .collect(),
        PatternKind::Struct(_, fields) => fields.iter().map(|(_, field)| field).collect(),
        PatternKind::Or(alternatives) => alternatives.iter().collect(),
        _ => Vec::new(),
    }
}

pub fn bindings(pattern: &Pattern) -> Vec<&Binding> {
    let own = match &pattern.kind {
        PatternKind::Binding(binding, _) => Some(binding),
        _ => None,
    };
    own.into_iter()
        .chain(children(pattern).into_iter().flat_map(bindings))
        .collect()
}

/// Whether the pattern has a `ref mut`.
pub fn borrows_mutably(pattern: &Pattern) -> bool {
    bindings(pattern)
        .iter()
        .any(|binding| binding.by_reference == Some(Mutability::Mutable))
}

/// Whether the alternatives in the pattern, if any, are all different variants.
fn has_exclusive_alternatives(pattern: &Pattern) -> bool {
    let inner = children(pattern)
        .into_iter()
        .all(has_exclusive_alternatives);
    let PatternKind::Or(alternatives) = &pattern.kind else {
        return inner;
    };
    let variant = |alternative: &Pattern| match &alternative.kind {
        PatternKind::TupleStruct(path, _) | PatternKind::Struct(path, _) => match &path.target {
            Target::Variant(_, position) => Some(position.to_string()),
            Target::Foreign(name) => Some(name.last().to_owned()),
            _ => None,
        },
        _ => None,
    };
    inner
        && alternatives
            .iter()
            .filter_map(variant)
            .collect::<BTreeSet<_>>()
            .len()
            == alternatives.len()
}

impl<'p> Interpreter<'p> {
    pub(super) fn scrutinee(&mut self, pattern: &Pattern, expr: &'p Expr) -> Flow<Place> {
        self.place(
            expr,
            if borrows_mutably(pattern) {
                Mutability::Mutable
            } else {
                Mutability::Shared
            },
        )
    }

    /// `let pattern;`
    pub(super) fn declare(&mut self, pattern: &Pattern) {
        let first = self.next_slot();
        for binding in bindings(pattern) {
            self.variable(binding, first);
        }
    }

    /// Matches a pattern that cannot fail.
    pub(super) fn bind(&mut self, pattern: &'p Pattern, place: &Place) -> Flow<()> {
        self.test(
            pattern,
            place.clone(),
            None,
            &mut Attempt {
                misses: None,
                first_slot: self.next_slot(),
            },
        )
    }

    pub(super) fn bind_value(&mut self, pattern: &'p Pattern, value: Value) -> Flow<()> {
        if let PatternKind::Binding(
            binding @ Binding {
                by_reference: None, ..
            },
            None,
        ) = &pattern.kind
        {
            return self.define(binding, value, self.next_slot());
        }
        let place = self.temporary(value);
        self.bind(pattern, &place)
    }

    pub(super) fn matching(&mut self, pattern: &'p Pattern, place: &Place) -> Flow<Branches> {
        let mut attempt = Attempt {
            misses: Some(Vec::new()),
            first_slot: self.next_slot(),
        };
        let hit = self.attempt(|this| {
            this.test(pattern, place.clone(), None, &mut attempt)
                .map(|()| Value::unit())
        })?;
        Ok(Branches {
            yes: Vec::from_iter(hit.map(|exit| exit.state)),
            no: attempt.misses.unwrap_or_default(),
        })
    }

    pub(super) fn matching_if(
        &mut self,
        pattern: &'p Pattern,
        place: &Place,
        guard: Option<&'p Expr>,
    ) -> Flow<Branches> {
        let Branches { yes, mut no } = self.matching(pattern, place)?;
        let Some(guard) = guard else {
            return Ok(Branches { yes, no });
        };
        let may_retry = !has_exclusive_alternatives(pattern);
        let before = yes
            .iter()
            .filter(|_| may_retry)
            .map(|state| state.slots.clone())
            .next();
        let guarded = self.condition_from(yes, guard)?;
        // Rust runs a failed guard again for each alternative that matches. That changes nothing
        // if the guard meets the same variables, and leaves them as they were.
        if let Some(before) = before {
            let has_changed = |after: &State| {
                before
                    .iter()
                    .any(|(slot, old)| after.slots.get(slot) != Some(old))
            };
            if !bindings(pattern).is_empty() || guarded.no.iter().any(has_changed) {
                self.lose("a guard on alternatives that may overlap");
            }
        }
        no.extend(guarded.no);
        Ok(Branches {
            yes: guarded.yes,
            no,
        })
    }

    fn variable(&mut self, binding: &Binding, first_slot: Slot) -> Place {
        if let Some(local) = self
            .frame
            .locals
            .get(&binding.id)
            .filter(|local| local.place.last_slot() >= first_slot)
        {
            return local.place.clone();
        }
        let slot = self.allocate();
        self.names.insert(slot, binding.name.clone());
        self.frame.locals.insert(
            binding.id,
            Local {
                place: slot.into(),
                is_mutable: binding.is_mutable,
                is_captured: false,
            },
        );
        slot.into()
    }

    fn define(&mut self, binding: &Binding, mut value: Value, first_slot: Slot) -> Flow<()> {
        if let Some(ty) = &binding.ty {
            value = self.coerce(value, &self.resolve(ty))?;
        }
        let place = self.variable(binding, first_slot);
        self.store(&place, value);
        Ok(())
    }

    /// Goes on with the runs in which the condition holds.
    fn require(&mut self, condition: &Term, attempt: &mut Attempt) -> Flow<()> {
        match &mut attempt.misses {
            Some(misses) => {
                misses.extend(self.under(&!condition));
                self.assume(condition)
            }
            None => {
                self.state.path = self
                    .state
                    .path
                    .clone()
                    .given(condition)
                    .ok_or(Stop::Diverged)?;
                Ok(())
            }
        }
    }

    fn test(
        &mut self,
        pattern: &'p Pattern,
        mut place: Place,
        mut mode: Mode,
        attempt: &mut Attempt,
    ) -> Flow<()> {
        match &pattern.kind {
            PatternKind::Wildcard => return Ok(()),
            PatternKind::Binding(binding, inner) => {
                if let Some(inner) = inner {
                    self.test(inner, place.clone(), mode, attempt)?;
                }
                // Before edition 2024, `mut` resets the mode.
                let value = match binding
                    .by_reference
                    .or(mode.filter(|_| !binding.is_mutable))
                {
                    Some(mutability) => self.borrow(place, mutability)?,
                    None => self.load(&place)?,
                };
                return self.define(binding, value, attempt.first_slot);
            }
            PatternKind::Reference(inner) => {
                let target = self.dereference(&place, Mutability::Shared)?;
                return self.test(inner, target.unwrap_or(place), None, attempt);
            }
            PatternKind::Or(alternatives) => {
                return self.alternatives(alternatives, &place, mode, attempt);
            }
            PatternKind::Unsupported(unsupported) => return self.unsupported(&unsupported.reason),
            _ => {}
        }
        let value = loop {
            match self.load(&place)? {
                Value::Shared(_) => {
                    (place, mode) = (place.project(Projection::Target), Some(Mutability::Shared))
                }
                Value::Mutable(target) => {
                    (place, mode) = (target, mode.or(Some(Mutability::Mutable)))
                }
                value => break value,
            }
        };
        let Some(parts) = self.parts(pattern, &value, attempt)? else {
            return self.test_unknown(pattern, attempt);
        };
        parts.into_iter().try_for_each(|(part, projection)| {
            self.test(part, place.clone().project(projection), mode, attempt)
        })
    }

    /// Tests the outermost layer, and gives the patterns inside it with what they meet.
    fn parts(
        &mut self,
        pattern: &'p Pattern,
        value: &Value,
        attempt: &mut Attempt,
    ) -> Flow<Option<Vec<(&'p Pattern, Projection)>>> {
        Ok(Some(match (&pattern.kind, value) {
            (_, Value::Opaque(_)) if !value.is_float() => return Ok(None),
            (PatternKind::Constant(constant), _) => {
                let constant = self.eval(constant)?;
                let is_equal = self.equal_to_constant(value, constant)?;
                self.require(&is_equal, attempt)?;
                Vec::new()
            }
            (
                PatternKind::Range {
                    start,
                    end,
                    inclusive,
                },
                _,
            ) => {
                let upper = if *inclusive {
                    BinaryOp::Le
                } else {
                    BinaryOp::Lt
                };
                let mut is_inside = Term::from(true);
                for (op, bound) in [(BinaryOp::Ge, start), (upper, end)] {
                    let Some(bound) = bound else { continue };
                    let bound = self.eval(bound)?;
                    let holds = self.binary(op, value.clone(), bound)?;
                    is_inside = is_inside & self.truth(holds)?;
                }
                self.require(&is_inside, attempt)?;
                Vec::new()
            }
            (
                PatternKind::Tuple(elements) | PatternKind::TupleStruct(_, elements),
                Value::Record(record),
            ) => positioned(elements, record.fields.len())
                .map(|(part, at)| (part, Projection::Field(at)))
                .collect(),
            (PatternKind::TupleStruct(path, _) | PatternKind::Struct(path, _), _) => {
                return self.variant_parts(pattern, path, value, attempt);
            }
            (PatternKind::Slice(elements), Value::Sequence(sequence)) => {
                let (before, after) = (elements.before.len(), elements.after.len());
                let fixed = Integer::usize(before + after);
                let op = if elements.rest.is_some() {
                    BinaryOp::Ge
                } else {
                    BinaryOp::Eq
                };
                let is_long_enough = self.compare(op, &sequence.len, &fixed);
                self.require(&is_long_enough, attempt)?;
                let spare = sequence
                    .len
                    .on(&self.state.path)
                    .minus(&fixed)
                    .within(&fixed.kind.range());
                let front = (0..)
                    .zip(&elements.before)
                    .map(|(at, part)| (part, Projection::Index(Integer::usize(at))));
                let back = (before..)
                    .zip(&elements.after)
                    .map(|(at, part)| (part, Projection::Index(spare.plus(&Integer::usize(at)))));
                let middle = Projection::Part {
                    start: Integer::usize(before),
                    len: spare.clone(),
                };
                front
                    .chain(back)
                    .chain(elements.rest.as_deref().zip(Some(middle)))
                    .collect()
            }
            _ => return Ok(None),
        }))
    }

    fn variant_parts(
        &mut self,
        pattern: &'p Pattern,
        path: &Path,
        value: &Value,
        attempt: &mut Attempt,
    ) -> Flow<Option<Vec<(&'p Pattern, Projection)>>> {
        let Some(adt) = self.instance(value).map(|instance| instance.adt) else {
            return Ok(None);
        };
        let variants = &self.program[adt].variants;
        let variant = match (&path.target, value) {
            (Target::Variant(named, variant), _) => (*named == adt).then_some(*variant),
            (_, Value::Record(_)) => Some(0),
            _ => variants
                .iter()
                .position(|variant| path.segments.last() == Some(&variant.name)),
        };
        let Some(variant) = variant else {
            return Ok(None);
        };
        if let Value::Enum(value) = value {
            self.state.path.note(&value.tag.term, &value.tag.range);
            self.require(&value.is(variant), attempt)?;
        }
        let fields: Option<Vec<_>> = match &pattern.kind {
            PatternKind::TupleStruct(_, elements) => {
                Some(positioned(elements, variants[variant].fields.len()).collect())
            }
            PatternKind::Struct(_, fields) => fields
                .iter()
                .map(|(name, part)| Some((part, self.field_position(adt, variant, name)?)))
                .collect(),
            _ => None,
        };
        let project = |field| match value {
            Value::Enum(_) => Projection::Variant { variant, field },
            _ => Projection::Field(field),
        };
        Ok(fields.map(|fields| {
            fields
                .into_iter()
                .map(|(part, at)| (part, project(at)))
                .collect()
        }))
    }

    fn alternatives(
        &mut self,
        all: &'p [Pattern],
        place: &Place,
        mode: Mode,
        attempt: &mut Attempt,
    ) -> Flow<()> {
        let mut hits = Vec::new();
        for (position, alternative) in all.iter().enumerate() {
            let is_last = position + 1 == all.len();
            let mut earlier = Attempt {
                misses: Some(Vec::new()),
                first_slot: attempt.first_slot,
            };
            let own = if is_last { &mut *attempt } else { &mut earlier };
            hits.extend(self.attempt(|this| {
                this.test(alternative, place.clone(), mode, own)
                    .map(|()| Value::unit())
            })?);
            if self.resume(earlier.misses.unwrap_or_default()).is_err() {
                break;
            }
        }
        self.join(hits).map(drop)
    }

    /// The pattern may match or not, and binds anything.
    fn test_unknown(&mut self, pattern: &Pattern, attempt: &mut Attempt) -> Flow<()> {
        self.lose("the value that this pattern meets");
        let matches = self.symbols.boolean("matches", &self.state.path);
        self.require(&matches, attempt)?;
        bindings(pattern)
            .into_iter()
            .try_for_each(|binding| self.define(binding, Value::unknown(), attempt.first_slot))
    }
}

/// Each pattern around the `..` with the position of its field, of `count` in all.
fn positioned(elements: &Elements, count: usize) -> impl Iterator<Item = (&Pattern, usize)> {
    let tail = count.saturating_sub(elements.after.len());
    elements
        .before
        .iter()
        .zip(0..)
        .chain(elements.after.iter().zip(tail..))
}
