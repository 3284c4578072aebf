//! The values that one integer may still take.

/// An interval with holes. It is never empty, and each hole lies strictly between its ends.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Domain {
    pub low: Option<i128>,
    pub high: Option<i128>,
    /// In ascending order.
    pub holes: Vec<i128>,
}

impl Domain {
    pub fn between(low: Option<i128>, high: Option<i128>) -> Domain {
        Domain {
            low,
            high,
            holes: Vec::new(),
        }
    }

    pub fn without(hole: i128) -> Domain {
        Domain {
            holes: vec![hole],
            ..Domain::default()
        }
    }

    pub fn contains(&self, value: i128) -> bool {
        self.low.is_none_or(|low| low <= value)
            && self.high.is_none_or(|high| value <= high)
            && !self.holes.contains(&value)
    }

    pub fn only_value(&self) -> Option<i128> {
        self.low.filter(|_| self.low == self.high)
    }

    /// The domain of `x + offset`, if this is that of `x`.
    pub fn shifted(&self, offset: i128) -> Domain {
        let shift = |value: i128| value.saturating_add(offset);
        Domain {
            low: self.low.map(shift),
            high: self.high.map(shift),
            holes: self.holes.iter().copied().map(shift).collect(),
        }
    }

    /// The values that are in both, if there are any.
    pub fn intersection(mut self, other: &Domain) -> Option<Domain> {
        self.low = self.low.max(other.low);
        self.high = self.high.into_iter().chain(other.high).min();
        self.holes.extend(&other.holes);
        self.holes.sort_unstable();
        self.holes.dedup();
        for &hole in &self.holes {
            self.low = self.low.map(|low| low + i128::from(low == hole));
        }
        for &hole in self.holes.iter().rev() {
            self.high = self.high.map(|high| high - i128::from(high == hole));
        }
        let ends = Domain::between(self.low, self.high);
        self.holes.retain(|&hole| ends.contains(hole));
        let is_empty = self
            .low
            .zip(self.high)
            .is_some_and(|(low, high)| low > high);
        (!is_empty).then_some(self)
    }

    /// The wanted value if that is a member, and else a member close to it.
    pub fn near(&self, wanted: i128) -> i128 {
        let mut value = wanted.max(self.low.unwrap_or(wanted));
        value = value.min(self.high.unwrap_or(value));
        while self.holes.contains(&value) {
            value += 1;
        }
        value
    }

    /// A random member. Most lie close to zero or to an end.
    pub fn sample(&self, random: &mut fastrand::Rng) -> i128 {
        let width = 1 << random.u32(..8);
        let distance = random.i128(0..=width);
        let centre = self.near(0);
        self.near(match (random.u8(..8), self.low, self.high) {
            (0, Some(low), _) => low + distance,
            (1, _, Some(high)) => high - distance,
            _ if self.low == Some(centre) => centre + distance,
            _ if self.high == Some(centre) || random.bool() => centre - distance,
            _ => centre + distance,
        })
    }
}
