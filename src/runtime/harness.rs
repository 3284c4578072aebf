//! Calls checked code under its contract. `cargo test` and `cargo adcl` share these rules.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread::{self, JoinHandle};

use super::{Call, Input, Step};

/// Generated code that runs one item. It panics if the item does, or breaks its contract.
pub type Harness = fn(&Input) -> Result<(), Stop>;

/// `Result`, for generated code in a module that may have its own.
pub type Built<T> = Result<T, Stop>;

/// Why an input was not run to its end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// A `requires` is not met, or the constructor gives no value.
    Rejected,
    /// The input does not fit the signature.
    Mismatch(String),
    /// There is no memory for it.
    TooLarge,
    /// It has a type that only generated code can build.
    NeedsBuilder,
}

/// Makes one call. Each parameter has its pattern, a name for its value, and its builder.
///
/// It gives the result, unless `ensures` has taken that.
/// The contract gets arguments of its own, so that `ensures` sees them as they were on entry.
#[doc(hidden)]
#[macro_export]
macro_rules! __call {
    (
        $values:expr, $callee:expr, [$($receiver:expr)?], [$($pattern:pat, $name:ident, $builder:expr;)*]
        $(, requires $requires:expr)? $(, ensures $ensures:expr, $text:expr)?
    ) => {{
        let values: &[$crate::runtime::Value] = $values;
        let [$($name),*] = values else { return $crate::runtime::Built::Err($crate::runtime::Stop::arity(values)) };
        let arguments = || $crate::runtime::Built::Ok(($(($builder)($name)?,)*));
        if false {
            // This call tells the types of the arguments before the contract needs them.
            let ($($name,)*) = arguments()?;
            let _ = $callee($($crate::__call!(@any $receiver),)? $($name),*);
        }
        $crate::__call!(@if [$($requires)?] { let ($($pattern,)*) = arguments()?; $($crate::runtime::require(|| $requires)?;)? });
        let ($($name,)*) = arguments()?;
        let result = $callee($($receiver,)? $($name),*);
        $crate::__call!(@result result [$($ensures, $text)?] ($($pattern,)*) = arguments()?)
    }};
    (@any $receiver:expr) => { $crate::runtime::Stop::never()? };
    (@if [] $block:block) => {};
    (@if [$present:expr] $block:block) => { $block };
    (@result $result:ident [] $pattern:pat = $arguments:expr) => { ::core::option::Option::Some($result) };
    (@result $result:ident [$ensures:expr, $text:expr] $pattern:pat = $arguments:expr) => {{
        let $pattern = $arguments;
        $crate::runtime::claim($result, $ensures, $text)
    }};
}

impl Stop {
    pub fn arity<T>(values: &[T]) -> Self {
        Stop::Mismatch(format!(
            "the function does not take {} argument(s)",
            values.len()
        ))
    }

    pub fn uncallable() -> Self {
        Stop::Mismatch("a generic, `async` or `unsafe` function is not run".into())
    }

    pub fn never<T>() -> Built<T> {
        Err(Stop::Rejected)
    }
}

/// A `requires` that panics is not met.
#[inline]
pub fn require(condition: impl FnOnce() -> bool) -> Built<()> {
    if catch_unwind(AssertUnwindSafe(condition)).unwrap_or(false) {
        Ok(())
    } else {
        Err(Stop::Rejected)
    }
}

/// Checks an `ensures` or an `invariant`, which takes the value.
#[track_caller]
pub fn claim<T>(value: T, holds: impl FnOnce(T) -> bool, text: &str) -> Option<T> {
    assert!(holds(value), "{text}");
    None
}

/// The value that a sequence of calls works on, until a method takes it.
pub struct State<T>(pub Option<T>);

impl<T> State<T> {
    pub fn get(&mut self) -> Built<&mut T> {
        self.0.as_mut().ok_or(Stop::Rejected)
    }

    /// The value as it is on entry, for an `ensures` that mentions `self`.
    pub fn copy(&self) -> Built<T>
    where
        T: Clone,
    {
        self.0.clone().ok_or(Stop::Rejected)
    }

    pub fn take(&mut self) -> Built<T> {
        self.0.take().ok_or(Stop::Rejected)
    }
}

/// Runs the calls of `input`, and `invariant` after each.
pub fn run_calls<T>(
    input: &Input,
    construct: impl FnOnce(&Call) -> Built<T>,
    mut method: impl FnMut(&mut State<T>, &Call) -> Built<()>,
    invariant: impl Fn(&T),
) -> Built<()> {
    let (first, steps) = input.calls()?;
    let mut state = State(Some(construct(first)?));
    state.0.iter().for_each(&invariant);
    each_call(steps, &mut |call| {
        method(&mut state, call).map(|()| state.0.iter().for_each(&invariant))
    })
}

fn each_call(steps: &[Step], run: &mut impl FnMut(&Call) -> Built<()>) -> Built<()> {
    steps.iter().try_for_each(|step| match step {
        Step::Call(call) => run(call),
        Step::Repeat(times, body) => (0..*times).try_for_each(|_| each_call(body, run)),
    })
}

/// Starts `run` with room for large arrays, which an unoptimised build copies on the stack.
pub fn run_on_large_stack<T: Send + 'static>(
    run: impl FnOnce() -> T + Send + 'static,
) -> std::io::Result<JoinHandle<T>> {
    thread::Builder::new()
        .name("replay".into())
        .stack_size(64 << 20)
        .spawn(run)
}
