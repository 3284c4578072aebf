//! Makes slices, arrays and collections from the elements of a sequence.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::hash::{BuildHasher, Hash};
use std::rc::Rc;
use std::sync::Arc;
use std::vec::IntoIter;

use super::build::{append_with, collect};
use super::{Build, Stop, Value};

/// A sequence or a collection, or a pointer to one.
pub trait Elements: Sized {
    type Element;
    fn of(list: Vec<Self::Element>, written: &Value) -> Result<Self, Stop>;
}

pub fn sequence<S: Elements>(
    value: &Value,
    element: impl Fn(&Value) -> Result<S::Element, Stop>,
) -> Result<S, Stop> {
    let append = |list: &mut _, period: &_, times| append_with(list, period, times, &element);
    S::of(collect(value, append)?, value)
}

/// Builds the elements of a sequence of which only empty samples are known.
pub fn no_element<T>(value: &Value) -> Result<T, Stop> {
    Err(value.mismatch("no element"))
}

macro_rules! pointers {
    ($($whole:ty, $slice:ty: $hold:expr;)*) => {$(
        impl<T: Elements> Elements for $whole {
            type Element = T::Element;
            fn of(list: Vec<T::Element>, written: &Value) -> Result<Self, Stop> {
                Ok($hold(Box::new(T::of(list, written)?)))
            }
        }

        impl<T> Elements for $slice {
            type Element = T;
            fn of(list: Vec<T>, _: &Value) -> Result<Self, Stop> {
                Ok($hold(list.into_boxed_slice()))
            }
        }
    )*};
}

pointers! {
    &T, &[T]: Box::leak;
    &mut T, &mut [T]: Box::leak;
    Box<T>, Box<[T]>: std::convert::identity;
}

impl<T, const N: usize> Elements for [T; N] {
    type Element = T;
    fn of(list: Vec<T>, written: &Value) -> Result<Self, Stop> {
        let misfit = |_| written.mismatch(&format!("{N} elements"));
        list.try_into().map_err(misfit)
    }
}

macro_rules! collections {
    ($([$($parameters:tt)*] $ty:ty, $element:ty: $convert:expr;)*) => {$(
        impl<$($parameters)*> Elements for $ty {
            type Element = $element;
            fn of(list: Vec<$element>, _: &Value) -> Result<Self, Stop> {
                Ok($convert(list))
            }
        }

        impl<$($parameters)*> Build for $ty where $element: Build {
            fn build(value: &Value) -> Result<Self, Stop> {
                collect(value, <$element>::append).map($convert)
            }
        }
    )*};
}

collections! {
    [T] Vec<T>, T: std::convert::identity;
    [T] VecDeque<T>, T: Self::from;
    [T] IntoIter<T>, T: Vec::into_iter;
    [T] LinkedList<T>, T: Self::from_iter;
    [T] Rc<[T]>, T: Self::from;
    [T] Arc<[T]>, T: Self::from;
    [T: Ord] BinaryHeap<T>, T: Self::from_iter;
    [T: Ord] BTreeSet<T>, T: Self::from_iter;
    [K: Ord, V] BTreeMap<K, V>, (K, V): Self::from_iter;
    [T: Eq + Hash, S: BuildHasher + Default] HashSet<T, S>, T: Self::from_iter;
    [K: Eq + Hash, V, S: BuildHasher + Default] HashMap<K, V, S>, (K, V): Self::from_iter;
}
