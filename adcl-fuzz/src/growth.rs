//! Works out how often a part of an input must repeat for a value to overflow.
//!
//! The input is run with two small counts. A value that has grown with the count is taken to go on
//! growing in proportion, so one long run can reach a limit that is millions of repetitions away.

use std::collections::HashSet;

use adcl_driver::protocol::Reply;

/// The two counts.
pub const PROBES: [u64; 2] = [1 << 10, 1 << 12];
/// The most repetitions to try. That many bytes, or calls, take about a second.
const MAX_TIMES: u64 = 1 << 25;
/// The widths of the integer types that can overflow within that many repetitions.
const WIDTHS: [u64; 2] = [32, 16];

/// A long run that is worth its cost.
#[derive(Debug, PartialEq)]
pub struct Extrapolation {
    pub times: u64,
    /// Enough for it.
    pub fuel: u64,
}

/// Remembers each value that was pushed to a limit, with its rate of growth.
#[derive(Default)]
pub struct Growth(HashSet<(u64, u64)>);

impl Growth {
    /// From the replies to the [`PROBES`].
    pub fn extrapolate(
        &mut self,
        [short, long]: [&Reply; 2],
        max_fuel: u64,
    ) -> Option<Extrapolation> {
        let has_grown = |&&(place, bits): &&(u64, u64)| {
            let before = short.magnitudes.iter().find(|earlier| earlier.0 == place);
            before.is_some_and(|&(_, earlier)| (earlier + 1..=earlier + 4).contains(&bits))
        };
        let mut growing: Vec<_> = long.magnitudes.iter().filter(has_grown).collect();
        growing.sort_by_key(|&&(place, bits)| (bits, place));
        let &&(place, bits) = growing.last()?;
        // The value is at least 2^(bits - 1), and must reach 2^width.
        let run = |width: &u64| {
            let factor = 2u64 << width.checked_sub(bits)?;
            let run = Extrapolation {
                times: factor * PROBES[1],
                fuel: factor * (long.comparisons + PROBES[1]),
            };
            (run.times <= MAX_TIMES && run.fuel <= max_fuel).then_some(run)
        };
        let run = WIDTHS.iter().find_map(run)?;
        self.0.insert((place, bits)).then_some(run)
    }
}

#[test]
fn a_sum_of_bytes_is_pushed_past_32_bits_once() {
    let reply = |times: u64| Reply {
        ending: adcl_driver::protocol::Ending::Returned,
        is_last: false,
        comparisons: 3 * times,
        features: Vec::new(),
        operands: Vec::new(),
        // The length, the sum, and a value that does not grow.
        magnitudes: [(1, times), (2, 255 * times), (3, 1 << 30)]
            .map(|(place, value)| (place, u64::from(value.ilog2()) + 1))
            .into(),
    };
    let (replies, mut growth) = (PROBES.map(reply), Growth::default());
    let run = growth.extrapolate(replies.each_ref(), u64::MAX).unwrap();
    assert!(255 * run.times >= 1 << 32 && run.fuel >= 3 * run.times);
    assert_eq!(growth.extrapolate(replies.each_ref(), u64::MAX), None);
}
