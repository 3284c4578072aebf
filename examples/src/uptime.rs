//! A millisecond clock in 32 bits, driven by a timer interrupt.

const MILLIS_PER_TICK: u32 = 10;

/// The device works for 49 days.
#[adcl::check]
pub fn millis_after(ticks: u32) -> u32 {
    let mut millis = 0;
    for _ in 0..ticks {
        millis += MILLIS_PER_TICK;
    }
    millis
}

pub mod repaired {
    use super::MILLIS_PER_TICK;

    #[adcl::check(ensures = |millis| millis >= u64::from(ticks))]
    pub fn millis_after(ticks: u32) -> u64 {
        let mut millis = 0;
        for _ in 0..ticks {
            millis += u64::from(MILLIS_PER_TICK);
        }
        millis
    }
}
