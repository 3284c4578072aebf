//! Arithmetic on pointers, and their addresses.

use std::sync::Arc;

use adcl_core::Int;

use super::store::{ObjectKind, Store};
use super::symbolic::{Address, ObjectId, Pointee, Symbolic};
use crate::llvm::Definition;
use crate::logic::{Condition, Linear, Logic, Range, power_of_two};

/// No object lies below this address. Only a volatile access may find something there.
const FIRST_PAGE: u64 = 4096;

impl Store<'_> {
    /// The places that a value may point to on the current path.
    pub fn addresses(&mut self, value: &Symbolic) -> Vec<Address> {
        let Symbolic::Pointer(all) = value else {
            return self.addresses_of_number(value);
        };
        let decided: Vec<_> = all
            .iter()
            .map(|address| (address, self.logic.decide(address.guard)))
            .collect();
        let is_settled = decided.iter().any(|candidate| candidate.1 == Some(true));
        let possible = decided
            .into_iter()
            .filter(|candidate| candidate.1.unwrap_or(!is_settled));
        let mut possible: Vec<Address> = possible.map(|candidate| candidate.0.clone()).collect();
        for address in &mut possible {
            address.base = self.logic.resolve(&address.base);
            address.offset = self.logic.resolve(&address.offset);
        }
        if let [only] = &mut possible[..] {
            only.guard = Condition::TRUE;
        }
        possible
    }

    /// A number points to no tracked object, since each has escaped whose address was computed with.
    fn addresses_of_number(&mut self, value: &Symbolic) -> Vec<Address> {
        let number = self.usize(value);
        let pointee = |constant: &Int| match u64::try_from(constant) {
            Ok(0) => Pointee::Null,
            Ok(small @ ..FIRST_PAGE) if small.is_power_of_two() => Pointee::Dangling,
            _ => Pointee::Untracked,
        };
        let address = |guard, pointee, base: Linear| Address {
            guard,
            is_non_null: self.logic.range(&base).low > Int::ZERO,
            ..Address::new(pointee, base)
        };
        let constants = self.logic.constants(&number).unwrap_or_default();
        let mut pointees: Vec<_> = constants.iter().map(|arm| pointee(&arm.1)).collect();
        pointees.sort();
        if pointees.is_empty() || pointees.windows(2).any(|pair| pair[0] == pair[1]) {
            return vec![address(Condition::TRUE, Pointee::Untracked, number)];
        }
        constants
            .into_iter()
            .map(|(guard, constant)| address(guard, pointee(&constant), Linear::of(constant)))
            .collect()
    }

    pub(super) fn address_of(&mut self, pointer: &Symbolic) -> Linear {
        let addresses = self.addresses(pointer);
        let number = |logic: &mut Logic, address: &Address| {
            let number = logic.resolve(&(&address.base + &address.offset));
            // No object reaches beyond the last address.
            logic.assume_within(
                &number,
                &Range::new(address.is_non_null, power_of_two(64) - 1),
            );
            number
        };
        if let [only] = &addresses[..] {
            return number(&mut self.logic, only);
        }
        let guards: Vec<_> = addresses.iter().map(|address| address.guard).collect();
        self.logic
            .by_cases(&guards, |logic, at| number(logic, &addresses[at]))
    }

    /// `left - right`, if both are pointers from one base. It then tells nothing of that base.
    pub fn distance(&mut self, left: &Symbolic, right: &Symbolic) -> Option<Linear> {
        let (Symbolic::Pointer(_), Symbolic::Pointer(_)) = (left, right) else {
            return None;
        };
        let (left, right) = (self.addresses(left), self.addresses(right));
        let pairs = || left.iter().zip(&right);
        if left.len() != right.len()
            || pairs().any(|(a, b)| (a.guard, &a.base) != (b.guard, &b.base))
        {
            return None;
        }
        let (guards, distances): (Vec<_>, Vec<_>) = pairs()
            .map(|(a, b)| (a.guard, &a.offset - &b.offset))
            .unzip();
        Some(match &distances[..] {
            [only] => only.clone(),
            _ => self
                .logic
                .by_cases(&guards, |logic, at| logic.resolve(&distances[at])),
        })
    }

    /// Moves a pointer. With `in_bounds`, it is undefined behaviour to leave the allocation.
    pub fn advance(&mut self, pointer: &Symbolic, distance: &Linear, in_bounds: bool) -> Symbolic {
        if *pointer == Symbolic::Undefined || *distance == Linear::of(0) {
            return pointer.clone();
        }
        self.map_addresses(pointer, |store, mut address| {
            let moved = &address.offset + distance;
            if !in_bounds {
                let number = store.logic.wrap(&(&address.base + &moved), 64, false);
                address.is_non_null = store.logic.range(&number).low > Int::ZERO;
                address.offset = &number - &address.base;
                return store.anywhere(address).into();
            }
            let mut allowed = match address.pointee {
                Pointee::Untracked => Range::new(-power_of_two(64), power_of_two(64)),
                Pointee::Object(id) if store.may_be_part(id) => Range::of_width(64, true),
                _ => Range::new(0, i64::MAX),
            };
            // Any pointer may be moved by 0, even one that is outside its object.
            if store.logic.range(distance).has(&Int::ZERO) {
                allowed = allowed.hull(&store.logic.range(&address.offset));
            }
            store.logic.assume_within(&moved, &allowed);
            address.offset = moved;
            address.into()
        })
    }

    /// Whether the object may lie in the middle of an allocation, as a slice of the input may.
    fn may_be_part(&self, id: ObjectId) -> bool {
        let info = self.info(id);
        matches!(info.kind, ObjectKind::Input(_)) && info.size.is_some()
    }

    /// The same address, without the claim that no memory is there if it is null or dangling.
    fn anywhere(&mut self, mut address: Address) -> Address {
        match address.pointee {
            Pointee::Object(_) if !address.may_dangle => return address,
            Pointee::Object(id) => self.lost.push(id),
            _ => {}
        }
        (address.pointee, address.may_dangle) = (Pointee::Untracked, false);
        address
    }

    /// The same pointer for a volatile access, which may reach a device at any address, even at 0.
    pub fn volatile(&mut self, pointer: &Symbolic) -> Symbolic {
        let pointer = self.map_addresses(pointer, |store, address| store.anywhere(address).into());
        self.settle_escapes();
        pointer
    }

    /// Whether the value is a number below the address of every object, such as null.
    pub fn is_below_objects(&mut self, value: &Symbolic) -> bool {
        matches!(value, Symbolic::Int(_)) && {
            let number = self.usize(value);
            self.logic.range(&number).high < FIRST_PAGE.into()
        }
    }

    /// A pointer to a field of what `pointer` points to.
    pub fn field(&mut self, pointer: &Symbolic, offset: u64) -> Symbolic {
        self.advance(pointer, &Linear::of(offset), true)
    }

    /// Computes a value for each place that the pointer may point to, under that place's guard.
    pub fn map_addresses(
        &mut self,
        pointer: &Symbolic,
        mut value: impl FnMut(&mut Self, Address) -> Symbolic,
    ) -> Symbolic {
        let addresses = self.addresses(pointer);
        let guards: Vec<_> = addresses.iter().map(|address| address.guard).collect();
        self.choose(&guards, |store, at| {
            let mut address = addresses[at].clone();
            if addresses.len() > 1 {
                address.base = store.logic.resolve(&address.base);
                address.offset = store.logic.resolve(&address.offset);
            }
            value(store, address)
        })
    }

    /// The function at an address.
    pub fn function_at(&self, address: &Address) -> Option<Arc<Definition>> {
        match address.pointee {
            Pointee::Object(id) if address.offset == Linear::of(0) => match &self.info(id).kind {
                ObjectKind::Function(definition) => Some(definition.clone()),
                _ => None,
            },
            _ => None,
        }
    }
}
