//! Takes the value out of what a constructor returns, or a method that replaces its value.

use std::marker::PhantomData;
use std::ops::Deref;

use super::yields::Yields;
use super::{Built, Stop};

/// A call's result `R`, which should hold a `T`.
///
/// The attribute goes by the spelling of `R`, and an alias such as `ParseResult<Self>` may be any
/// type. If it holds no `T`, method lookup goes on to [`NoValue`], and the test still compiles.
pub struct Made<T, R>(Option<R>, PhantomData<T>);

impl<T, R> Made<T, R> {
    pub fn new(result: Option<R>) -> Self {
        Self(result, PhantomData)
    }
}

impl<T, R: Yields<T>> Made<T, R> {
    pub fn value(self) -> Built<T> {
        self.0.and_then(R::yielded).ok_or(Stop::Rejected)
    }
}

pub struct NoValue;

impl NoValue {
    pub fn value<T>(&self) -> Built<T> {
        Err(Stop::Rejected)
    }
}

impl<T, R> Deref for Made<T, R> {
    type Target = NoValue;

    fn deref(&self) -> &NoValue {
        &NoValue
    }
}
