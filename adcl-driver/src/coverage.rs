//! The functions that LLVM's SanitizerCoverage calls, and the features that they measure.
//!
//! A feature has a number, and a score in each run. The search keeps an input that beats the best
//! score of any feature. [`FeatureKind`] lists the kinds.
//!
//! Stable Rust cannot tell a function where it was called from. So a comparison is known by the
//! latest constants that were compared, which is nearly as good.
//!
//! Many overflows need two limits at once: one value at its maximum, and a carry into it. So once a
//! run has met a maximum, its later comparisons with limits are new features. The maximum may be that
//! of a wide type, or a large constant that the code compares with.

#![allow(unsafe_code)]

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::protocol::{FeatureKind, Request, TIE_BREAK_BITS};

/// Comparisons are hashed into this many features of each kind.
const COMPARISON_FEATURES: usize = 1 << 12;
/// The most pairs of operands in a reply.
const MAX_OPERANDS: usize = 512;
/// Operands are taken from the start of a run, up to this many comparisons.
const MAX_NOTED_COMPARISONS: u64 = 20_000;

/// A constant from here on may be the end of a range that the code defines, such as its last year.
const MIN_OWN_MAXIMUM: u64 = 1 << 17;

type Scores = [AtomicU8; COMPARISON_FEATURES];

/// LLVM's counters, one byte for each edge: the address and the length of each array.
static COUNTERS: Mutex<Vec<(usize, usize)>> = Mutex::new(Vec::new());
/// The two kinds of score of the comparisons in this run.
static NEARNESS: Scores = [const { AtomicU8::new(0) }; COMPARISON_FEATURES];
static MAGNITUDE: Scores = [const { AtomicU8::new(0) }; COMPARISON_FEATURES];
/// The best score of each feature in the runs so far.
static BEST: Mutex<Vec<u16>> = Mutex::new(Vec::new());
/// Sorted. It has its room before a run, since a comparison may be one of the crate's allocator.
static OPERANDS: Mutex<Vec<(u64, u64)>> = Mutex::new(Vec::new());

static WANTS_SCORES: AtomicBool = AtomicBool::new(false);
static WANTS_OPERANDS: AtomicBool = AtomicBool::new(false);
/// The latest constant that was compared, hashed.
static CONTEXT: AtomicU64 = AtomicU64::new(0);
/// Stands for the latest maximum that was compared, and for the place of that.
static LATEST_MAXIMUM: AtomicU64 = AtomicU64::new(0);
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
    lock(&OPERANDS).reserve(MAX_OPERANDS);
    WANTS_SCORES.store(
        request.wants_features || request.wants_operands || request.wants_magnitudes,
        Relaxed,
    );
    WANTS_OPERANDS.store(request.wants_operands, Relaxed);
    CONTEXT.store(0, Relaxed);
    LATEST_MAXIMUM.store(0, Relaxed);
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
    lock(&OPERANDS).drain(..).collect()
}

/// See [`Reply::magnitudes`](crate::protocol::Reply::magnitudes).
pub fn magnitudes() -> Vec<(u64, u64)> {
    let lengths = MAGNITUDE
        .iter()
        .map(|score| u64::from(score.load(Relaxed)) / 2);
    (0..).zip(lengths).filter(|&(_, bits)| bits > 0).collect()
}

/// Clears the run's scores. For a run that counts, and so has a `size`, gives those that are the
/// best so far.
pub fn take_features(size: Option<u64>) -> Vec<(u64, u64)> {
    // Four classes for each doubling.
    let smallness = size.map(|size| 255 - u128::from(size.clamp(1, 1 << 30)).pow(4).ilog2() as u16);
    let (mut best, mut improved) = (lock(&BEST), Vec::new());
    let mut score = |feature: usize, score: u8| {
        if best.len() <= feature {
            best.resize(feature + 1, 0);
        }
        let score = smallness
            .filter(|_| score > 0)
            .map_or(0, |tie| u16::from(score) << TIE_BREAK_BITS | tie);
        if score > best[feature] {
            best[feature] = score;
            improved.push((feature as u64, score.into()));
        }
    };
    drain(&NEARNESS, |slot, nearness| {
        score(FeatureKind::Nearness.feature(slot), nearness)
    });
    drain(&MAGNITUDE, |slot, magnitude| {
        score(
            FeatureKind::Magnitude.feature(slot),
            magnitude_class(magnitude),
        )
    });
    let mut first = 0;
    for &(address, length) in lock(&COUNTERS).iter() {
        // SAFETY: LLVM's counters are static, and `AtomicU8` has the layout of a byte.
        let counters = unsafe { std::slice::from_raw_parts(address as *const AtomicU8, length) };
        drain(counters, |edge, count| {
            score(FeatureKind::Edge.feature(first + edge), 1);
            score(FeatureKind::Count.feature(first + edge), count_class(count));
        });
        first += length;
    }
    improved
}

/// Visits and clears the bytes that are not zero.
///
/// A large crate has some 100,000 counters, of which a run touches a few hundred. So this skips
/// whole blocks, and then whole words.
fn drain(bytes: &[AtomicU8], mut visit: impl FnMut(usize, u8)) {
    const BLOCK: usize = 256;
    const WORD: usize = 8;
    for (start, block) in (0..).step_by(BLOCK).zip(bytes.chunks(BLOCK)) {
        if is_zero::<{ BLOCK / WORD }>(block) {
            continue;
        }
        for (start, word) in (start..).step_by(WORD).zip(block.chunks(WORD)) {
            if is_zero::<1>(word) {
                continue;
            }
            for (position, byte) in (start..).zip(word) {
                if let value @ 1.. = byte.load(Relaxed) {
                    byte.store(0, Relaxed);
                    visit(position, value);
                }
            }
        }
    }
}

/// Whether the bytes are exactly this many words of zeros.
#[inline]
fn is_zero<const WORDS: usize>(bytes: &[AtomicU8]) -> bool {
    // SAFETY: the words are in bounds. A thread that the checked code left running may write to
    // them meanwhile, which costs at most the count that it adds.
    let words = || unsafe { bytes.as_ptr().cast::<[u64; WORDS]>().read_unaligned() };
    bytes.len() == size_of::<[u64; WORDS]>() && words().iter().fold(0, |all, word| all | word) == 0
}

/// Once, twice, three times or more, and then a class for each second doubling. A counter wraps at
/// 256, so finer classes would mostly be noise.
fn count_class(count: u8) -> u8 {
    match count {
        0..=1 => 0,
        2 => 1,
        3..=7 => 2,
        8..=31 => 3,
        32.. => 4,
    }
}

/// Leaves out the numbers that may be characters, and small steps.
fn magnitude_class(magnitude: u8) -> u8 {
    match magnitude / 2 {
        ..22 => 0,
        length => length / 4 * 2 + magnitude % 2,
    }
}

/// Grows as the two numbers come nearer.
fn nearness(left: u64, right: u64) -> u8 {
    left.abs_diff(right).leading_zeros() as u8 + 1
}

/// Twice the number's length in bits, and one more for the maximum of a wide type. Small numbers
/// are far from any overflow.
fn magnitude(number: u64) -> u8 {
    match number.checked_ilog2() {
        Some(top @ 7..) => 2 * (top as u8 + 1) + u8::from(is_maximum(number)),
        _ => 0,
    }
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
fn compare(value: u64, other: u64, other_is_constant: bool, bits: u32) {
    burn_fuel();
    if WANTS_SCORES.load(Relaxed) && !looks_like_address(value) {
        score(value, other, other_is_constant, bits);
        if WANTS_OPERANDS.load(Relaxed) {
            note_operands(value, other);
        }
    }
}

#[inline(never)]
fn score(value: u64, other: u64, other_is_constant: bool, bits: u32) {
    let context = CONTEXT.load(Relaxed);
    let (place, largest) = if other_is_constant {
        CONTEXT.store(hash(other), Relaxed);
        // A large constant is seldom compared in two places.
        let is_limit = other >= 1 << 10;
        let place = hash(if is_limit { other } else { context ^ other });
        // The operands lead straight to a byte or a character, so it needs no slope.
        if bits == 64 || other > u64::from(u8::MAX) {
            let maximum = if is_limit {
                LATEST_MAXIMUM.load(Relaxed)
            } else {
                0
            };
            let side = u64::from(value < other);
            raise(
                &NEARNESS,
                hash(place ^ maximum.rotate_left(32) ^ side),
                nearness(value, other),
            );
        }
        if other >= MIN_OWN_MAXIMUM && value.abs_diff(other) <= 1 {
            LATEST_MAXIMUM.store(place ^ value, Relaxed);
        }
        (place, value)
    } else {
        (context, value.max(other))
    };
    raise(&MAGNITUDE, place, magnitude(largest));
    if is_maximum(largest) {
        LATEST_MAXIMUM.store(place ^ largest, Relaxed);
    }
}

#[cold]
fn note_operands(value: u64, other: u64) {
    let mut operands = lock(&OPERANDS);
    if operands.len() < MAX_OPERANDS && !looks_like_address(value) {
        if let Err(position) = operands.binary_search(&(value, other)) {
            operands.insert(position, (value, other));
        }
    }
    // A long run repeats itself, and to look each pair up would take most of its time.
    if operands.len() == MAX_OPERANDS || COMPARISONS.load(Relaxed) > MAX_NOTED_COMPARISONS {
        WANTS_OPERANDS.store(false, Relaxed);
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
            compare(left.into(), right.into(), false, <$ty>::BITS);
        }

        #[unsafe(no_mangle)]
        extern "C" fn $with_constant(constant: $ty, value: $ty) {
            compare(value.into(), constant.into(), true, <$ty>::BITS);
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
    let rising = [
        5,
        1 << 30,
        (1 << 31) - 1,
        1 << 31,
        (1 << 32) - 1,
        u64::MAX - 1,
        u64::MAX,
    ];
    let rising = rising.map(|number| magnitude_class(magnitude(number)));
    assert!(rising.is_sorted_by(|low, high| low < high), "{rising:?}");
}
