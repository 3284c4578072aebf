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
/// With `at_end`, `ensures` is checked only if this is the last call on the [`State`].
#[doc(hidden)]
#[macro_export]
macro_rules! __call {
    (
        $values:expr, $callee:expr, [$($receiver:expr)?], [$($pattern:pat, $name:ident, $builder:expr;)*]
        $(, requires $requires:expr)? $(, ensures $ensures:expr, $text:expr $(, at_end $state:ident: $ty:ty)?)?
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
        $crate::__call!(@result result [$($ensures, $text $(, $state: $ty)?)?] ($($pattern,)*) = arguments()?)
    }};
    (@any $receiver:expr) => { $crate::runtime::Stop::never()? };
    (@if [] $block:block) => {};
    (@if [$present:expr] $block:block) => { $block };
    (@result $result:ident [] $pattern:pat = $arguments:expr) => { ::core::option::Option::Some($result) };
    (@result $result:ident [$ensures:expr, $text:expr] $pattern:pat = $arguments:expr) => {{
        let $pattern = $arguments;
        $crate::runtime::claim($result, $ensures, $text)
    }};
    (@result $result:ident [$ensures:expr, $text:expr, $state:ident: $ty:ty] $pattern:pat = $arguments:expr) => {
        if $state.ends_with($crate::runtime::Made::<&$ty, _>::new(::core::option::Option::Some(&$result)).value()) {
            $crate::__call!(@result $result [$ensures, $text] $pattern = $arguments)
        } else {
            ::core::option::Option::Some($result)
        }
    };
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
pub struct State<T> {
    value: Option<T>,
    invariant: fn(&T),
    is_last_call: bool,
}

impl<T> State<T> {
    pub fn get(&mut self) -> Built<&mut T> {
        self.value.as_mut().ok_or(Stop::Rejected)
    }

    /// The value as it is on entry, for an `ensures` that mentions `self`.
    pub fn copy(&self) -> Built<T>
    where
        T: Clone,
    {
        self.value.clone().ok_or(Stop::Rejected)
    }

    pub fn take(&mut self) -> Built<T> {
        self.value.take().ok_or(Stop::Rejected)
    }

    /// Goes on with the value in a method's result, if there is one.
    pub fn follow(&mut self, made: Built<T>) {
        if let Ok(value) = made {
            self.value = Some(value);
        }
    }

    /// Whether the call that has `made` this is the last. If so, the invariant is checked now,
    /// before `ensures` takes the value.
    pub fn ends_with(&self, made: Built<&T>) -> bool {
        if let (true, Ok(value)) = (self.is_last_call, made) {
            (self.invariant)(value);
        }
        self.is_last_call
    }
}

/// Runs the calls of `input`, and `invariant` after each.
pub fn run_calls<T>(
    input: &Input,
    construct: impl FnOnce(&Call) -> Built<T>,
    mut method: impl FnMut(&mut State<T>, &Call) -> Built<()>,
    invariant: fn(&T),
) -> Built<()> {
    let (first, steps) = input.calls()?;
    let mut state = State {
        value: Some(construct(first)?),
        invariant,
        is_last_call: false,
    };
    state.value.iter().for_each(invariant);
    each_call(steps, true, &mut |call, is_last| {
        state.is_last_call = is_last;
        method(&mut state, call).map(|()| state.value.iter().for_each(invariant))
    })
}

/// `run` is told whether its call is the last. `is_end` says that nothing follows the `steps`.
fn each_call(
    steps: &[Step],
    is_end: bool,
    run: &mut impl FnMut(&Call, bool) -> Built<()>,
) -> Built<()> {
    steps.iter().enumerate().try_for_each(|(at, step)| {
        let is_last = is_end && at + 1 == steps.len();
        match step {
            Step::Call(call) => run(call, is_last),
            Step::Repeat(times, body) => (0..*times)
                .try_for_each(|round| each_call(body, is_last && round + 1 == *times, run)),
        }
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
