//! Bisection, as in `git bisect`: the first build at which a regression shows.

/// The midpoint's sum overflows, once the range reaches the upper half of the type.
#[adcl::check]
pub fn first_bad_build(builds: u32, regression: u32) -> u32 {
    let (mut good, mut bad) = (0, builds);
    while good < bad {
        let middle = (good + bad) / 2;
        if middle < regression {
            good = middle + 1;
        } else {
            bad = middle;
        }
    }
    good
}

pub mod repaired {
    #[adcl::check(ensures = |build| build <= builds)]
    pub fn first_bad_build(builds: u32, regression: u32) -> u32 {
        let (mut good, mut bad) = (0, builds);
        while good < bad {
            let middle = good + (bad - good) / 2;
            if middle < regression {
                good = middle + 1;
            } else {
                bad = middle;
            }
        }
        good
    }
}
