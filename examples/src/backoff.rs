//! The pause before a retry doubles, up to a ceiling.

const FIRST_MS: u64 = 100;
const LONGEST_MS: u64 = 30_000;

/// The ceiling applies only to the result, so a long outage brings the client down too.
#[adcl::check(ensures = |pause| pause <= LONGEST_MS)]
pub fn pause_ms(failures: u32) -> u64 {
    let mut pause = FIRST_MS;
    for _ in 0..failures {
        pause *= 2;
    }
    pause.min(LONGEST_MS)
}

pub mod repaired {
    use super::{FIRST_MS, LONGEST_MS};

    #[adcl::check(ensures = |pause| pause <= LONGEST_MS)]
    pub fn pause_ms(failures: u32) -> u64 {
        let mut pause = FIRST_MS;
        for _ in 0..failures {
            pause = LONGEST_MS.min(pause * 2);
        }
        pause
    }
}
