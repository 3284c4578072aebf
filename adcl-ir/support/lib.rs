//! What generated entries call, and the models that are written in Rust.
//!
//! This crate is compiled to IR with the user's toolchain, and never run. A function that is marked
//! as a hook has its meaning from the translation, and its body does not matter.
//!
//! A model has the symbol `adcl.NAME`, and the signature of the function that it stands for. It
//! must be able to do all that the real function can, and may do more.

mod canary;
mod format;
mod system;
mod text;
// A file of adcl's runtime, which is written beside these.
#[rustfmt::skip]
mod yields;

use std::hint::black_box;
use std::marker::PhantomData;
use std::mem::{ManuallyDrop, MaybeUninit};

pub use self::yields::Yields;

/// A hook. The inputs that follow are the arguments of a call of the function with this number.
#[inline(never)]
pub fn begin_call(function: u32) {
    black_box(function);
}

/// Any value, as the current call's argument at a position. Asking again gives an equal value.
pub fn input<T>(position: usize) -> T {
    let mut place = MaybeUninit::uninit();
    store_input(place.as_mut_ptr(), position);
    unsafe { place.assume_init() }
}

/// A hook for the audit. The value is what the current call leaves behind at a position.
#[inline(never)]
pub fn output<T>(value: &T, position: usize) {
    black_box((value, position));
}

/// The bits of a `&mut` argument, through which [`output`] sees its target after the call.
pub fn copy<T>(value: &T) -> ManuallyDrop<T> {
    ManuallyDrop::new(unsafe { std::ptr::read(value) })
}

/// A hook for the audit. The current call has returned.
#[inline(never)]
pub fn end_call() {
    black_box(());
}

/// Any value that is no part of the input.
pub fn any<T>() -> T {
    let mut place = MaybeUninit::uninit();
    store_any(place.as_mut_ptr());
    unsafe { place.assume_init() }
}

/// A hook.
#[inline(never)]
pub fn store_input<T>(place: *mut T, position: usize) {
    black_box((place, position));
}

/// A hook.
#[inline(never)]
pub fn store_any<T>(place: *mut T) {
    black_box(place);
}

/// A hook. Only the runs that meet the condition go on.
#[inline(never)]
pub fn assume(condition: bool) {
    black_box(condition);
}

/// Ends the run.
pub fn reject() -> ! {
    assume(false);
    loop {}
}

/// A hook, whose body does run. A panic within it ends the run like a condition that is not met.
#[inline(never)]
pub fn require(condition: impl FnOnce() -> bool) {
    assume(condition());
}

/// Checks an `ensures` or an `invariant`.
pub fn claim<T>(value: T, holds: impl FnOnce(T) -> bool) {
    assert!(holds(value));
}

/// A hook. Whether a loop of this many iterations would be unrolled, so that a model can afford it.
#[inline(never)]
fn is_unrolled(iterations: usize) -> bool {
    black_box(iterations == 0)
}

/// A hook. The offset of a private field, such as `inner.cap`, in a struct of the standard library.
#[inline(never)]
fn field_offset(struct_path: &str, field: &str) -> usize {
    black_box(struct_path.len() + field.len())
}

/// That field of the struct at `whole`.
unsafe fn field<'a, F, T>(whole: *const T, struct_path: &str, field: &str) -> &'a mut F {
    unsafe {
        &mut *whole
            .cast_mut()
            .byte_add(field_offset(struct_path, field))
            .cast()
    }
}

/// Takes the value of a sequence of calls out of what a constructor returns.
pub struct Constructed<T>(PhantomData<T>);

impl<T> Constructed<T> {
    pub fn from<R: Yields<T>>(result: R) -> T {
        result.yielded().unwrap_or_else(|| reject())
    }
}

/// Goes on with the value in a method's result, if there is one.
pub fn follow<T, R: Yields<T>>(value: &mut T, result: R) {
    if let Some(next) = result.yielded() {
        *value = next;
    }
}

/// Does what a caller can do with a `&mut` into the value of a sequence.
pub fn overwrite<T>(place: &mut T) {
    if any() {
        *place = any();
    }
}

/// The same for a slice, whose length stays.
pub fn overwrite_elements<T>(slice: &mut [T]) {
    while let Some(element) = slice.get_mut(any::<usize>()) {
        *element = any();
    }
}

pub fn address<T>(value: &T) -> *const u8 {
    (value as *const T).cast()
}

/// Reaches a gap unless a method has returned its own receiver, the only value that is followed.
pub fn expect_receiver<T>(receiver: *const u8, returned: &T) {
    unsafe extern "Rust" {
        /// Nothing defines it, so its name is that of the gap.
        #[link_name = "adcl.calls_on_a_returned_reference"]
        safe fn unfollowed();
    }
    if size_of::<T>() != 0 && address(returned) != receiver {
        unfollowed();
    }
}
