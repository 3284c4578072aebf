//! Lines up the pointers of several paths by their pointees, for a join and for the head of a loop.

use super::symbolic::{Address, Pointee};
use crate::logic::{Condition, Linear, Logic};

/// What the pointer of one path gives to one address of the pointer for all paths.
pub(super) struct Share {
    pub guard: Condition,
    /// `None` where any number will do.
    pub base: Option<Linear>,
    pub offset: Option<Linear>,
    pub doubts: Doubts,
}

/// What an address may be on some path, other than a plain address of its pointee.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Doubts {
    may_be_null: bool,
    may_dangle: bool,
    /// Whether it stands in for a pointer that is undefined.
    is_stand_in: bool,
}

impl Share {
    /// The share of a path's `addresses` in the pointee that has this position among all.
    ///
    /// An undefined pointer has no addresses, but exactly one guard must hold on its path too. So
    /// it counts as a pointer to the start of the first pointee. That loses only the runs which
    /// follow or compare it, and those have undefined behaviour.
    pub fn of(addresses: &[Address], position: usize, pointee: Pointee) -> Self {
        let address = addresses.iter().find(|address| address.pointee == pointee);
        let is_stand_in = position == 0 && addresses.is_empty();
        let offset = address.map(|address| address.offset.clone());
        Self {
            guard: address.map_or(is_stand_in.into(), |address| address.guard),
            base: address.map(|address| address.base.clone()),
            offset: offset.or_else(|| is_stand_in.then(Linear::default)),
            doubts: Doubts {
                may_be_null: address.is_some_and(|address| !address.is_non_null),
                may_dangle: address.is_some_and(|address| address.may_dangle),
                is_stand_in,
            },
        }
    }
}

impl Doubts {
    pub fn union(self, other: Self) -> Self {
        Self {
            may_be_null: self.may_be_null || other.may_be_null,
            may_dangle: self.may_dangle || other.may_dangle,
            is_stand_in: self.is_stand_in || other.is_stand_in,
        }
    }

    /// The address for all paths, from the merged parts of their shares.
    pub fn address(
        self,
        logic: &Logic,
        guard: Condition,
        pointee: Pointee,
        [base, offset]: [Linear; 2],
    ) -> Address {
        // A stand-in gives no base, so on its path that is any number of its range.
        let may_stand_at_null = self.is_stand_in && logic.range(&base).has(&0.into());
        Address {
            guard,
            pointee,
            base,
            offset,
            is_non_null: !self.may_be_null && !may_stand_at_null,
            may_dangle: self.may_dangle,
        }
    }
}

/// Lets a dangling address count as one in `host`, if the list has none there. That is sound
/// because no ordinary access follows it, and it gives a vector's pointer one pointee before and
/// after the first `push`.
pub(super) fn redirect_dangling(list: &mut [Address], host: Pointee) -> bool {
    let is_taken = list.iter().any(|address| address.pointee == host);
    match list
        .iter_mut()
        .find(|address| address.pointee == Pointee::Dangling)
    {
        Some(_) if is_taken => return false,
        Some(dangling) => (dangling.pointee, dangling.may_dangle) = (host, true),
        None => {}
    }
    true
}
