//! Which results of a call hold a value of a type.
//!
//! The entries that the solver translates use this file too, so that they go on with the same
//! value as a replay. It must not import anything.

pub trait Yields<T> {
    fn yielded(self) -> Option<T>;
}

impl<T> Yields<T> for T {
    fn yielded(self) -> Option<T> {
        Some(self)
    }
}

impl<T> Yields<T> for Option<T> {
    fn yielded(self) -> Option<T> {
        self
    }
}

impl<T, E> Yields<T> for Result<T, E> {
    fn yielded(self) -> Option<T> {
        self.ok()
    }
}

impl<'r, T> Yields<&'r T> for &'r Option<T> {
    fn yielded(self) -> Option<&'r T> {
        self.as_ref()
    }
}

impl<'r, T, E> Yields<&'r T> for &'r Result<T, E> {
    fn yielded(self) -> Option<&'r T> {
        self.as_ref().ok()
    }
}
