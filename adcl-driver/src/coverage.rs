//! The functions that LLVM's SanitizerCoverage calls, and the features that they measure.
//!
//! A feature has a number, and a score in each run. The search keeps an input that beats the best
//! score of any feature. There are four kinds:
//!
//! | feature | score |
//! |---|---|
//! | an edge | 1 if it was taken |
//! | an edge's count | the logarithm of how often it was taken |
//! | a comparison with a constant | how near the other operand came, from below and from above |
//! | any comparison | how near an operand came to overflowing |
//!
//! Stable Rust cannot tell a function where it was called from. So a comparison is known by the
//! latest constants that were compared, which is nearly as good.
//!
//! Many overflows need two limits at once: one value at its maximum, and a carry into it. So once a
//! run has compared the maximum of a wide type, its later comparisons are features of their own.

#![allow(unsafe_code)]

use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::protocol::Request;

/// Comparisons are hashed into this many features of each kind.
const COMPARISON_FEATURES: usize = 1 << 12;
/// The most pairs of operands in a reply.
const MAX_OPERANDS: usize = 512;

type Scores = [AtomicU8; COMPARISON_FEATURES];

/// LLVM's counters, one byte for each edge: the address and the length of each array.
static COUNTERS: Mutex<Vec<(usize, usize)>> = Mutex::new(Vec::new());
/// The two kinds of score of the comparisons in this run.
static NEARNESS: Scores = [const { AtomicU8::new(0) }; COMPARISON_FEATURES];
static MAGNITUDE: Scores = [const { AtomicU8::new(0) }; COMPARISON_FEATURES];
/// The best score of each feature in the runs so far.
static BEST: Mutex<Vec<u8>> = Mutex::new(Vec::new());
static OPERANDS: Mutex<BTreeSet<(u64, u64)>> = Mutex::new(BTreeSet::new());

static WANTS_SCORES: AtomicBool = AtomicBool::new(false);
static WANTS_OPERANDS: AtomicBool = AtomicBool::new(false);
/// The latest constant that was compared, hashed.
static CONTEXT: AtomicU64 = AtomicU64::new(0);
static HAS_SEEN_MAXIMUM: AtomicBool = AtomicBool::new(false);
static COMPARISONS: AtomicU64 = AtomicU64::new(0);
static FUEL: AtomicU64 = AtomicU64::new(u64::MAX);
static OUT_OF_FUEL: OnceLock<fn() -> !> = OnceLock::new();

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Says how to end a run that has used up its fuel.
pub fn on_out_of_fuel(end: fn() -> !) {
    OUT_OF_FUEL.get_or_init(|| end);
}

pub fn start(request: &Request) {
    WANTS_SCORES.store(request.wants_features || request.wants_operands, Relaxed);
    WANTS_OPERANDS.store(request.wants_operands, Relaxed);
    CONTEXT.store(0, Relaxed);
    HAS_SEEN_MAXIMUM.store(false, Relaxed);
    COMPARISONS.store(0, Relaxed);
    FUEL.store(request.fuel, Relaxed);
}

/// Gives the number of comparisons since the start.
pub fn stop() -> u64 {
    WANTS_SCORES.store(false, Relaxed);
    WANTS_OPERANDS.store(false, Relaxed);
    FUEL.store(u64::MAX, Relaxed);
    COMPARISONS.load(Relaxed)
}

pub fn take_operands() -> Vec<(u64, u64)> {
    std::mem::take(&mut *lock(&OPERANDS)).into_iter().collect()
}

/// See [`Reply::magnitudes`](crate::protocol::Reply::magnitudes).
pub fn magnitudes() -> Vec<(u64, u64)> {
    let lengths = MAGNITUDE
        .iter()
        .map(|score| u64::from(score.load(Relaxed)) / 3);
    (0..).zip(lengths).filter(|&(_, bits)| bits > 0).collect()
}

/// Clears the run's scores. If the run `counts`, gives those that are the best so far.
pub fn take_features(counts: bool) -> Vec<(u64, u64)> {
    let (mut best, mut improved) = (lock(&BEST), Vec::new());
    let mut score = |feature: usize, score: u8| {
        if best.len() <= feature {
            best.resize(feature + 1, 0);
        }
        if counts && score > best[feature] {
            best[feature] = score;
            improved.push((feature as u64, score.into()));
        }
    };
    drain(&NEARNESS, &mut score);
    drain(&MAGNITUDE, |slot, size| {
        score(COMPARISON_FEATURES + slot, size)
    });
    let mut first = 2 * COMPARISON_FEATURES;
    for &(address, length) in lock(&COUNTERS).iter() {
        // SAFETY: LLVM's counters are static, and `AtomicU8` has the layout of a byte.
        let counters = unsafe { std::slice::from_raw_parts(address as *const AtomicU8, length) };
        drain(counters, |edge, count| {
            score(first + 2 * edge, 1);
            score(first + 2 * edge + 1, count_class(count));
        });
        first += 2 * length;
    }
    improved
}

/// Visits and clears the bytes that are not zero. Few are, so it skips a block at a time.
fn drain(bytes: &[AtomicU8], mut visit: impl FnMut(usize, u8)) {
    const BLOCK: usize = 64;
    let blocks = bytes.chunks_exact(BLOCK);
    let rest = (blocks.len(), blocks.remainder());
    // SAFETY: the block is in bounds. A thread that the checked code left running may write to it
    // meanwhile, which costs at most the count that it adds.
    let is_zero =
        |block: &[AtomicU8]| unsafe { block.as_ptr().cast::<[u8; BLOCK]>().read() == [0; BLOCK] };
    let used = blocks.enumerate().filter(|(_, all)| !is_zero(all));
    for (number, block) in used.chain([rest]) {
        for (offset, byte) in block.iter().enumerate() {
            if let value @ 1.. = byte.load(Relaxed) {
                byte.store(0, Relaxed);
                visit(number * BLOCK + offset, value);
            }
        }
    }
}

/// AFL's classes of counts, less the class of a single visit, which the edge itself stands for.
fn count_class(count: u8) -> u8 {
    match count {
        0..=3 => count.saturating_sub(1),
        _ => count.ilog2() as u8 + 1,
    }
}

/// Grows as the two numbers come nearer.
fn nearness(left: u64, right: u64) -> u8 {
    left.abs_diff(right).leading_zeros() as u8 + 1
}

/// Grows with the number's length, and then with the ones at its top: the maximum of each integer
/// type scores higher than all its other values. Small numbers are far from any overflow.
fn magnitude(number: u64) -> u8 {
    if number < 1 << 7 {
        return 0;
    }
    let length = number.ilog2() + 1;
    let ones = (number << number.leading_zeros()).leading_ones();
    let fullness = u32::from(2 * ones >= length) + u32::from(ones == length);
    (length * 3 + fullness) as u8
}

/// Whether it is the largest value of a type with 32 or 64 bits.
fn is_maximum(number: u64) -> bool {
    matches!(number.trailing_ones(), 31 | 32 | 63 | 64) && number & number.wrapping_add(1) == 0
}

/// Addresses differ from run to run, and no input steers them.
fn looks_like_address(number: u64) -> bool {
    matches!(number >> 44, 0x5 | 0x7 | 0xA | 0xF) && number & 0xFFFF_FFFF != 0xFFFF_FFFF
}

fn hash(number: u64) -> u64 {
    (number ^ 0x5555).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

fn raise(scores: &Scores, key: u64, score: u8) {
    let slot = &scores[(key >> (64 - COMPARISON_FEATURES.ilog2())) as usize];
    if score > slot.load(Relaxed) {
        slot.store(score, Relaxed);
    }
}

#[inline]
fn burn_fuel() {
    // Threads may lose each other's counts. That is cheaper than a locked instruction.
    let count = COMPARISONS.load(Relaxed) + 1;
    COMPARISONS.store(count, Relaxed);
    if count > FUEL.load(Relaxed) {
        if let Some(end) = OUT_OF_FUEL.get() {
            end()
        }
    }
}

#[inline]
fn compare(value: u64, other: u64, other_is_constant: bool) {
    burn_fuel();
    if WANTS_SCORES.load(Relaxed) && !looks_like_address(value) {
        let context = CONTEXT.load(Relaxed);
        if other_is_constant {
            CONTEXT.store(hash(other), Relaxed);
            let place = hash(context ^ other);
            let variant = u64::from(value < other) + 2 * u64::from(HAS_SEEN_MAXIMUM.load(Relaxed));
            raise(
                &NEARNESS,
                place ^ variant.rotate_right(2),
                nearness(value, other),
            );
            raise(&MAGNITUDE, place, magnitude(value));
        } else {
            raise(&MAGNITUDE, context, magnitude(value.max(other)));
        }
        if is_maximum(value) || (!other_is_constant && is_maximum(other)) {
            HAS_SEEN_MAXIMUM.store(true, Relaxed);
        }
    }
    if WANTS_OPERANDS.load(Relaxed) {
        note_operands(value, other);
    }
}

#[cold]
fn note_operands(value: u64, other: u64) {
    let mut operands = lock(&OPERANDS);
    if operands.len() < MAX_OPERANDS && !looks_like_address(value) {
        operands.insert((value, other));
    }
}

#[unsafe(no_mangle)]
extern "C" fn __sanitizer_cov_8bit_counters_init(start: *mut u8, end: *mut u8) {
    let array = (start.expose_provenance(), end.addr() - start.addr());
    let mut counters = lock(&COUNTERS);
    // Each code generation unit may announce the same array.
    if !counters.contains(&array) {
        counters.push(array);
    }
}

/// `cases` points at the number of cases, the width of `value`, and then the cases.
#[unsafe(no_mangle)]
unsafe extern "C" fn __sanitizer_cov_trace_switch(value: u64, cases: *const u64) {
    burn_fuel();
    if WANTS_OPERANDS.load(Relaxed) {
        // SAFETY: LLVM passes a constant array with that layout.
        let cases = unsafe { std::slice::from_raw_parts(cases.add(2), *cases as usize) };
        cases.iter().for_each(|&case| note_operands(value, case));
    }
}

macro_rules! comparisons {
    ($($ty:ty: $of_variables:ident, $with_constant:ident;)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $of_variables(left: $ty, right: $ty) {
            compare(left.into(), right.into(), false);
        }

        #[unsafe(no_mangle)]
        extern "C" fn $with_constant(constant: $ty, value: $ty) {
            compare(value.into(), constant.into(), true);
        }
    )*};
}

comparisons! {
    u8: __sanitizer_cov_trace_cmp1, __sanitizer_cov_trace_const_cmp1;
    u16: __sanitizer_cov_trace_cmp2, __sanitizer_cov_trace_const_cmp2;
    u32: __sanitizer_cov_trace_cmp4, __sanitizer_cov_trace_const_cmp4;
    u64: __sanitizer_cov_trace_cmp8, __sanitizer_cov_trace_const_cmp8;
}

#[test]
fn the_maximum_of_a_type_scores_higher_than_its_other_values() {
    let rising = [5, 200, 254, 255, 256, 1 << 63, u64::MAX - 1, u64::MAX].map(magnitude);
    assert!(rising.is_sorted_by(|low, high| low < high), "{rising:?}");
}
