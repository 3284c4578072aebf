//! Keeps what a call leaves behind, so that the audit can compare it with a real run.
//!
//! An output gets a shape with arrays of its own, as an input does, and only the runs go on in which
//! the output has the values of those arrays. That restricts nothing, until the audit pins them.

use super::flow::Flow;
use super::machine::Machine;
use crate::llvm::Definition;
use crate::logic::{ArrayId, Condition, Linear, Truth};
use crate::memory::{Field, Meaning, Shape, ShapeKind, Store, Symbolic};

/// How many numbers of one output are compared. The others may be anything.
const MAX_COMPARED: u32 = 48;
/// So many elements at the start of a sequence are compared, and its last.
const FIRST_ELEMENTS: u64 = 3;

impl Machine<'_> {
    /// `None` if the hook is not called as an entry does.
    pub(super) fn output(
        &mut self,
        hook: &Definition,
        place: &Symbolic,
        position: &Symbolic,
    ) -> Flow<Option<Symbolic>> {
        let (position, logic) = (self.store.usize(position).as_u64(), &self.store.logic);
        let mut calls = self.trace.calls.iter_mut();
        let call = calls.rfind(|call| logic.is_on_path(call.node));
        let (Some(position), Some(call), Some(ty)) = (position, call, hook.type_argument()) else {
            return Ok(None);
        };
        let shape = self.store.shape(&hook.module, ty, None);
        call.outputs.insert(position, shape.clone());
        let mut comparison = Comparison {
            indices: Vec::new(),
            budget: MAX_COMPARED,
        };
        let agrees = comparison.value(&mut self.store, place, &shape);
        self.restrict(agrees.yes)?;
        Ok(Some(Symbolic::Undefined))
    }
}

/// Each method gives the test whether the memory at a place has the value of a shape's arrays.
struct Comparison {
    /// One for each sequence around the current part.
    indices: Vec<Linear>,
    /// How many more numbers may be compared.
    budget: u32,
}

impl Comparison {
    fn value(&mut self, store: &mut Store, place: &Symbolic, shape: &Shape) -> Truth {
        match &shape.kind {
            _ if shape.size == 0 || self.budget == 0 => Condition::TRUE.into(),
            // To the clauses a float is any value.
            ShapeKind::Number(array, meaning) if *meaning != Meaning::Float => {
                let number = load_number(store, place, 0, shape.size, *meaning == Meaning::Signed);
                self.number(store, &number, *array)
            }
            ShapeKind::Record(_, fields) => self.fields(store, place, fields),
            ShapeKind::Cell(inner) => self.value(store, place, inner),
            ShapeKind::Enum {
                choice,
                tag: Some((offset, size)),
                variants,
            } => {
                let tag = load_number(store, place, *offset, *size, false);
                let mut is_variant = |value: &adcl_core::Int| {
                    let value =
                        store
                            .logic
                            .wrap(&Linear::of(value.clone()), 8 * *size as u32, false);
                    store.logic.equal(&tag, &value)
                };
                let tests = Vec::from_iter(
                    variants
                        .iter()
                        .map(|variant| variant.0.as_ref().map(&mut is_variant)),
                );
                let is_untagged = store.logic.all(tests.iter().flatten().map(|test| test.no));
                let guard = |test: &Option<Truth>| test.map_or(is_untagged, |test| test.yes);
                let guards = Vec::from_iter(tests.iter().map(guard));
                by_cases(store, &guards, |store, at| {
                    let chosen = store.logic.read(*choice, &self.indices).into();
                    let is_chosen = store.logic.equal(&chosen, &Linear::of(at));
                    let fields = self.fields(store, place, &variants[at].1);
                    store.logic.both(is_chosen, fields)
                })
            }
            ShapeKind::Array(element, length) => {
                self.elements(store, place, element, &Linear::of(*length))
            }
            ShapeKind::Pointer(indirection, _) => {
                let target = store.load(place, 8);
                self.value(store, &target, &indirection.target)
            }
            ShapeKind::Sequence(indirection, sequence) => {
                let length = load_number(store, place, sequence.length.0, 8, false);
                let has_length = self.number(store, &length, sequence.length.1);
                // The elements of a queue need not start at the front of its buffer.
                if sequence.head.is_some() {
                    return has_length;
                }
                let pointer = store.field(place, sequence.pointer);
                let first = store.load(&pointer, 8);
                let elements = self.elements(store, &first, &indirection.target, &length);
                store.logic.both(has_length, elements)
            }
            _ => Condition::TRUE.into(),
        }
    }

    fn number(&mut self, store: &mut Store, number: &Linear, array: ArrayId) -> Truth {
        self.budget = self.budget.saturating_sub(1);
        let expected = store.logic.read(array, &self.indices).into();
        store.logic.equal(number, &expected)
    }

    fn fields(&mut self, store: &mut Store, place: &Symbolic, fields: &[Field]) -> Truth {
        fields.iter().fold(Condition::TRUE.into(), |others, field| {
            let place = store.field(place, field.offset);
            let agrees = self.value(store, &place, &field.shape);
            store.logic.both(others, agrees)
        })
    }

    fn elements(
        &mut self,
        store: &mut Store,
        first: &Symbolic,
        element: &Shape,
        length: &Linear,
    ) -> Truth {
        let at_start = (0..FIRST_ELEMENTS).map(|index| (Linear::of(index), index));
        let last = (length - &Linear::of(1), FIRST_ELEMENTS);
        let mut all = Condition::TRUE.into();
        for (index, elements_before) in at_start.chain([last]) {
            let exists = store.logic.less(&Linear::of(elements_before), length);
            self.indices.push(index.clone());
            let agrees = by_cases(store, &[exists.yes, exists.no], |store, at| match at {
                0 => {
                    let place = store.advance(first, &(&index * element.size), true);
                    self.value(store, &place, element)
                }
                _ => Condition::TRUE.into(),
            });
            self.indices.pop();
            all = store.logic.both(all, agrees);
        }
        all
    }
}

fn load_number(
    store: &mut Store,
    whole: &Symbolic,
    offset: u64,
    size: u64,
    is_signed: bool,
) -> Linear {
    let place = store.field(whole, offset);
    let loaded = store.load(&place, size);
    let bits = store.inspect(&loaded);
    store.logic.wrap(&bits, 8 * size as u32, is_signed)
}

/// The test for the one of the `guards` that holds.
fn by_cases(
    store: &mut Store,
    guards: &[Condition],
    mut test: impl FnMut(&mut Store, usize) -> Truth,
) -> Truth {
    let passed = store.choose(guards, |store, at| {
        let truth = test(store, at);
        store.boolean(truth)
    });
    store.truth(&passed)
}
