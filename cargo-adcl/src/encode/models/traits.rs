// Comparison, cloning, defaults and conversions. The blanket impls stand for `#[derive]`.

#[derive(Any, Debug, PartialEq, PartialOrd)]
enum Ordering { Less = -1, Equal = 0, Greater = 1 }

impl Ordering {
    fn is_lt(self) -> bool { matches!(self, Less) }
    fn is_eq(self) -> bool { matches!(self, Equal) }
    fn is_gt(self) -> bool { matches!(self, Greater) }
    fn is_le(self) -> bool { !self.is_gt() }
    fn is_ne(self) -> bool { !self.is_eq() }
    fn is_ge(self) -> bool { !self.is_lt() }
    fn reverse(self) -> Self { match self { Less => Greater, Equal => Equal, Greater => Less } }
    fn then(self, other: Self) -> Self { if self.is_eq() { other } else { self } }
    fn then_with(self, other: _) -> Self { if self.is_eq() { other() } else { self } }
}

trait PartialEq {
    fn ne(&self, other: _) -> bool { !(self == other) }
}

impl<T> PartialEq for T {
    fn eq(&self, other: _) -> bool { equal(self, other) }
}

trait PartialOrd {
    fn lt(&self, other: _) -> bool { matches!(self.partial_cmp(other), Some(Less)) }
    fn le(&self, other: _) -> bool { matches!(self.partial_cmp(other), Some(Less | Equal)) }
    fn gt(&self, other: _) -> bool { matches!(self.partial_cmp(other), Some(Greater)) }
    fn ge(&self, other: _) -> bool { matches!(self.partial_cmp(other), Some(Greater | Equal)) }
}

impl<T> PartialOrd for T {
    fn partial_cmp(&self, other: _) -> Option<Ordering> {
        if has_float(self) && any::<bool>() { None } else { Some(derived_cmp(self, other)) }
    }
}

fn derived_cmp(left: _, right: _) -> Ordering {
    if less(left, right) { Less } else if less(right, left) { Greater } else { Equal }
}

trait Ord {
    fn max(self, other: _) -> Self { if other < self { self } else { other } }
    fn min(self, other: _) -> Self { if other < self { other } else { self } }
    fn clamp(self, low: _, high: _) -> Self {
        assert!(low <= high);
        if self < low { low } else if self > high { high } else { self }
    }
}

impl<T> Ord for T {
    fn cmp(&self, other: _) -> Ordering { derived_cmp(self, other) }
}

impl<T> Ord for &T {
    fn cmp(&self, other: _) -> Ordering { Ord::cmp(*self, *other) }
}

impl<T> PartialOrd for &T {
    fn partial_cmp(&self, other: _) -> _ { PartialOrd::partial_cmp(*self, *other) }
}

fn cmp_min(left: _, right: _) -> _ { Ord::min(left, right) }
fn cmp_max(left: _, right: _) -> _ { Ord::max(left, right) }

trait Clone {}

impl<T> Clone for T {
    fn clone(&self) -> Self { duplicate(self) }
}

// No `&mut T` is `Clone`, so rustc dereferences it.
impl<T> Clone for &mut T {
    fn clone(&self) -> _ { (**self).clone() }
}

impl<T> ToOwned for T {
    fn to_owned(&self) -> _ { Clone::clone(self) }
}

impl<T> Default for T {
    fn default() -> Self { default_value::<Self>() }
}

impl<T> From<T> for T {
    fn from(value: T) -> T { value }
}

impl<T, U> Into<U> for T {
    fn into(self) -> U { U::from(self) }
}

impl<T, U> TryInto<U> for T {
    fn try_into(self) -> Result<U, _> { U::try_from(self) }
}

fn convert_identity(value: _) -> _ { value }

impl bool {
    fn then(self, value: _) -> _ { if self { Some(value()) } else { None } }
    fn then_some(self, value: _) -> _ { if self { Some(value) } else { None } }
    fn not(self) -> bool { !self }
}
