//! What a region's first node knows of one value, over all the edges into the region.
//!
//! A number that differs between the edges becomes a parameter, with a range. `absorb` gives the
//! arguments of an edge in the same order in which `instantiate` makes the parameters.
//!
//! # Why widening is sound
//!
//! The ranges are only guesses, and no argument rests on how they grow. What counts is the last
//! round, in which every edge is absorbed and nothing changes. That round has checked each edge
//! with the facts of that edge alone: its value is the shared expression, or else it has the
//! parameter's stride and residue and lies in its range. So each run that enters the region does so
//! in a state that `instantiate` describes. Every change to a slot must therefore set
//! `has_changed`, and a slot may be reset at any time without harm.
//!
//! The same holds for the parts of a pointer: in the last round each edge's pointee has a slot, the
//! selector has its position, and the slot's doubts include the edge's. Where an edge has no value
//! for a parameter, it passes one from the range, which no run of that edge looks at.
//!
//! That the rounds end matters only for time. A range is widened to the limits of its type after a
//! few growths, a stride only shrinks to a divisor, and a loop that still changes becomes a gap.

use std::collections::BTreeMap;

use adcl_core::Int;

use super::pointees::{Doubts, Share, redirect_dangling};
use super::round::Round;
use super::store::{ObjectKind, Store};
use super::symbolic::{Pointee, Symbolic};
use crate::logic::{AtomId, Condition, Linear, Range, gcd, modulo, power_of_two};

/// How often the range of a variable that only picks among values grows, before it is widened.
const MAX_GROWTHS: u32 = 4;

#[derive(Default)]
pub(super) enum Slot {
    #[default]
    Undefined,
    Int(Number, u32),
    /// With the position of the pointee that it has.
    Pointer(BTreeMap<Pointee, AddressSlot>, Number),
    Aggregate(Vec<Slot>),
}

#[derive(Default)]
pub(super) struct AddressSlot {
    base: Number,
    offset: Number,
    doubts: Doubts,
}

#[derive(Default)]
pub(super) struct Number {
    /// Its value, while that is the same on all edges.
    same: Option<Linear>,
    /// Whether `same` was taken from the entry of a loop, and so is valid all through the loop.
    is_from_entry: bool,
    varies: Option<Variation>,
    is_signed: bool,
}

/// The number is `residue + stride * k`, for a parameter `k`. So a pointer that walks over
/// a `[u32]` has its index as the parameter.
struct Variation {
    range: Range,
    stride: Int,
    residue: Int,
    /// The pass over the loop in which the range last grew, and how often it has.
    pass: u32,
    growths: u32,
}

/// The absorbing of one edge.
pub(super) struct Absorption<'a, 'p> {
    pub store: &'a mut Store<'p>,
    pub round: Round,
    /// Whether the edge is one that repeats a loop.
    pub is_back_edge: bool,
    pub arguments: Vec<Linear>,
    pub has_changed: bool,
}

impl Slot {
    pub fn varies(&self) -> bool {
        match self {
            Self::Undefined => false,
            Self::Int(number, _) => {
                number.varies.is_some()
                    || number
                        .same
                        .as_ref()
                        .is_some_and(|same| !same.terms.is_empty())
            }
            _ => true,
        }
    }

    /// Forgets the expressions, which belong to one entry into the loop, and keeps the ranges.
    pub fn forget_values(&mut self, store: &Store) {
        match self {
            Self::Undefined => {}
            Self::Int(number, _) => number.same = None,
            Self::Pointer(slots, selector) => {
                selector.same = None;
                slots
                    .values_mut()
                    .for_each(|slot| (slot.base.same, slot.offset.same) = (None, None));
                if slots.keys().any(
                    |pointee| matches!(pointee, Pointee::Object(id) if store.is_rolled_back(*id)),
                ) {
                    *self = Self::Undefined;
                }
            }
            Self::Aggregate(fields) => fields
                .iter_mut()
                .for_each(|field| field.forget_values(store)),
        }
    }

    pub fn absorb(&mut self, value: &Symbolic, edge: &mut Absorption) {
        let new = match (&*self, value) {
            (Self::Undefined, Symbolic::Int(integer)) => {
                Some(Self::Int(Number::default(), integer.width))
            }
            (Self::Undefined | Self::Int(..), Symbolic::Pointer(_)) => {
                Some(Self::Pointer(BTreeMap::new(), Number::default()))
            }
            (Self::Undefined, Symbolic::Aggregate(fields)) => Some(Self::Aggregate(
                fields.iter().map(|_| Self::Undefined).collect(),
            )),
            _ => None,
        };
        if let Some(new) = new {
            (*self, edge.has_changed) = (new, true);
        }
        match self {
            Self::Undefined => {}
            Self::Int(number, width) => number.absorb_integer(value, *width, false, edge),
            Self::Pointer(slots, selector) => absorb_pointer(slots, selector, value, edge),
            Self::Aggregate(fields) => fields
                .iter_mut()
                .enumerate()
                .for_each(|(at, field)| field.absorb(&value.field(at), edge)),
        }
    }

    pub fn instantiate(&self, store: &mut Store, parameters: &mut Vec<AtomId>) -> Symbolic {
        match self {
            Self::Undefined => Symbolic::Undefined,
            Self::Int(number, width) => {
                let value = number.instantiate(store, parameters);
                value.map_or(Symbolic::Undefined, |value| {
                    Symbolic::int(value, *width, number.is_signed)
                })
            }
            Self::Aggregate(fields) => Symbolic::Aggregate(
                fields
                    .iter()
                    .map(|field| field.instantiate(store, parameters))
                    .collect(),
            ),
            Self::Pointer(slots, selector) => {
                let selected = selector.instantiate(store, parameters).unwrap_or_default();
                let address = |(position, (&pointee, slot)): (usize, (_, &AddressSlot))| {
                    let guard = store.logic.equal(&selected, &Linear::of(position)).yes;
                    let parts = [&slot.base, &slot.offset]
                        .map(|part| part.instantiate(store, parameters).unwrap_or_default());
                    slot.doubts.address(&store.logic, guard, pointee, parts)
                };
                Symbolic::Pointer(slots.iter().enumerate().map(address).collect())
            }
        }
    }
}

fn absorb_pointer(
    slots: &mut BTreeMap<Pointee, AddressSlot>,
    selector: &mut Number,
    value: &Symbolic,
    edge: &mut Absorption,
) {
    let mut addresses = match value {
        Symbolic::Undefined => Vec::new(),
        _ => {
            let lasting = without_new_inputs(value, edge);
            edge.store.addresses(&lasting)
        }
    };
    let host = slots
        .keys()
        .chain(addresses.iter().map(|address| &address.pointee))
        .min()
        .copied();
    if let Some(host) = host.filter(|host| *host < Pointee::Dangling) {
        redirect_dangling(&mut addresses, host);
    }
    if addresses
        .iter()
        .any(|address| !slots.contains_key(&address.pointee))
    {
        // An edge that still needs it will add it again.
        slots.remove(&Pointee::Dangling);
        for address in &addresses {
            slots.entry(address.pointee).or_default();
        }
        (*selector, edge.has_changed) = (Number::default(), true);
    }
    let share = |(position, &pointee)| Share::of(&addresses, position, pointee);
    let shares: Vec<_> = slots.keys().enumerate().map(share).collect();
    let choices = shares
        .iter()
        .zip(0..)
        .filter(|(share, _)| share.guard != Condition::FALSE);
    let choices = choices.map(|(share, position)| (share.guard, Int::from(position)));
    let selected = edge.store.logic.choose_constant(choices);
    selector.absorb(Some(selected), None, edge);
    for (slot, share) in slots.values_mut().zip(shares) {
        let doubts = slot.doubts.union(share.doubts);
        edge.has_changed |= std::mem::replace(&mut slot.doubts, doubts) != doubts;
        slot.base.absorb(share.base, None, edge);
        slot.offset.absorb(share.offset, None, edge);
    }
}

/// An object of the input that an iteration made is another in the next one, so a pointer to it
/// cannot be kept.
fn without_new_inputs(pointer: &Symbolic, edge: &mut Absorption) -> Symbolic {
    let first = edge.round.first_object;
    let is_new =
        |store: &Store, id| id >= first && matches!(store.info(id).kind, ObjectKind::Input(_));
    let mut objects = Vec::new();
    pointer.collect_objects(&mut objects);
    if !objects.iter().any(|&id| is_new(edge.store, id)) {
        return pointer.clone();
    }
    edge.store.map_addresses(pointer, |store, mut address| {
        if let Pointee::Object(id) = address.pointee
            && is_new(store, id)
        {
            store.lost.push(id);
            address.pointee = Pointee::Untracked;
        }
        address.into()
    })
}

impl Number {
    /// With `always_varies` it stands for many places, so one expression for all says too much.
    pub fn absorb_integer(
        &mut self,
        value: &Symbolic,
        width: u32,
        always_varies: bool,
        edge: &mut Absorption,
    ) {
        if *value == Symbolic::Undefined {
            let any = edge.store.logic.any(Range::of_width(width, self.is_signed));
            return self.absorb(Some(any), Some(width), edge);
        }
        // Even a path that does not touch the value may know enough to simplify it.
        if matches!((value, &self.same), (Symbolic::Int(integer), Some(same)) if integer.value == *same)
        {
            return;
        }
        let bits = edge.store.bits(value);
        let fits = |is_signed| {
            edge.store
                .logic
                .shift_into(&bits, width, is_signed)
                .is_some()
        };
        let is_negative = edge.store.logic.range(&bits).low < Int::ZERO;
        if !self.is_signed && value.is_signed() && (is_negative || fits(true)) {
            (*self, edge.has_changed) = (
                Self {
                    is_signed: true,
                    ..Self::default()
                },
                true,
            );
        }
        let is_kept = self.varies.is_none()
            && self.same.is_none()
            && !always_varies
            && !bits.terms.is_empty();
        let number = match value {
            Symbolic::Int(integer) if is_kept && edge.round.is_older(&integer.value) => {
                integer.value.clone()
            }
            _ => edge.store.logic.wrap(&bits, width, self.is_signed),
        };
        if always_varies && self.varies.is_none() {
            self.start_varying(&number, edge);
        }
        self.absorb(Some(number), Some(width), edge);
    }

    fn start_varying(&mut self, value: &Linear, edge: &mut Absorption) {
        self.same = None;
        self.varies = Some(Variation {
            range: edge.store.logic.range(value),
            stride: value.stride(),
            residue: value.constant.clone(),
            pass: edge.round.pass,
            growths: 0,
        });
        edge.has_changed = true;
    }

    /// Whether the shared expression `same` has the edge's `value` there.
    fn is_same(&self, same: &Linear, value: &Linear, edge: &mut Absorption) -> bool {
        // To resolve an expression of another edge would learn what is true only on that one.
        let logic = &mut edge.store.logic;
        let is_valid = (self.is_from_entry && edge.is_back_edge) || logic.is_valid_here(same);
        value == same || (is_valid && *value == logic.resolve(same))
    }

    /// A number with a `width` is in that width's range. One without is an offset or an address,
    /// and is `None` on an edge whose pointer has another pointee.
    fn absorb(&mut self, value: Option<Linear>, width: Option<u32>, edge: &mut Absorption) {
        match (&value, &self.same, &self.varies) {
            (Some(value), None, None) if edge.round.is_older(value) => {
                (self.same, edge.has_changed) = (Some(value.clone()), true);
                self.is_from_entry = !edge.is_back_edge;
            }
            (Some(value), Some(same), _) if self.is_same(same, value, edge) => {}
            (Some(value), _, None) => self.start_varying(value, edge),
            // The others' expression can stand in only if it is an address or an offset here too.
            (None, Some(same), _) => {
                let logic = &edge.store.logic;
                if !logic.is_total(same) || !Range::of_width(64, false).covers(&logic.range(same)) {
                    self.start_varying(&Linear::of(same.constant.clone()), edge);
                }
            }
            _ => {}
        }
        let Some(variation) = &mut self.varies else {
            return;
        };
        let value = value.unwrap_or_else(|| Linear::of(variation.some_value()));
        let stride = match width {
            Some(_) => Int::ONE,
            None => gcd(
                &gcd(&variation.stride, &value.stride()),
                &(&value.constant - &variation.residue),
            ),
        };
        edge.has_changed |= width.is_none() && stride != variation.stride;
        variation.stride = stride;
        let possible = width.map_or(Range::new(-power_of_two(64), power_of_two(64)), |width| {
            Range::of_width(width, self.is_signed)
        });
        // A number was wrapped into its width, and an offset is the difference of two addresses.
        let range = edge.store.logic.range(&value);
        let range = range.meet(&possible).unwrap_or(range);
        if !variation.range.covers(&range) {
            let is_again = edge.is_back_edge && variation.pass != edge.round.pass;
            variation.growths += u32::from(is_again);
            let is_bounded =
                variation.growths <= MAX_GROWTHS && edge.store.logic.only_picks(&value, 4);
            variation.range = match is_again && !is_bounded {
                true => widened(&variation.range, &range, width, self.is_signed),
                false => variation.range.hull(&range),
            };
            tracing::trace!(?range, widened = ?variation.range, "a range grows");
            if is_again && !is_bounded {
                variation.pass = edge.round.pass;
            }
            edge.has_changed = true;
        }
        let (stride, residue) = variation.scale();
        edge.arguments.push((&value + &-residue).divided(&stride));
    }

    pub fn range(&self) -> Option<Range> {
        self.varies
            .as_ref()
            .map(|variation| variation.range.clone())
    }

    fn instantiate(&self, store: &mut Store, parameters: &mut Vec<AtomId>) -> Option<Linear> {
        let Some(variation) = &self.varies else {
            return self.same.clone();
        };
        let parameter = store.logic.variable(variation.parameter_range());
        parameters.push(parameter);
        let (stride, residue) = variation.scale();
        Some(&(&Linear::from(parameter) * &stride) + &residue)
    }
}

impl Variation {
    fn scale(&self) -> (Int, Int) {
        let stride = self.stride.clone().max(Int::ONE);
        let residue = modulo(&self.residue, &stride);
        (stride, residue)
    }

    fn parameter_range(&self) -> Range {
        let (stride, residue) = self.scale();
        self.range
            .steps(&stride, &residue)
            .unwrap_or(Range::point(0))
    }

    /// What an edge passes that has no value for it.
    fn some_value(&self) -> Int {
        let (stride, residue) = self.scale();
        self.parameter_range().smallest() * stride + residue
    }
}

/// Moves each end that must grow to the next limit of a type. The result covers both ranges, and
/// there are only three limits for each end, so a range soon stops growing.
fn widened(old: &Range, new: &Range, width: Option<u32>, is_signed: bool) -> Range {
    let bits = width.unwrap_or(64);
    let half = power_of_two(bits - 1);
    let lows = [Int::ZERO, -&half, -&half * 2];
    let highs = [&half - 1, &half * 2 - 1, &half * 2];
    let mut highs = highs
        .into_iter()
        .skip(usize::from(!is_signed && bits != 64));
    let hull = old.hull(new);
    let low = lows
        .into_iter()
        .find(|low| *low <= hull.low)
        .filter(|_| hull.low < old.low);
    let high = highs
        .find(|high| *high >= hull.high)
        .filter(|_| hull.high > old.high);
    Range::new(low.unwrap_or(hull.low), high.unwrap_or(hull.high))
}
