//! Spreads the items over machines.

use std::str::FromStr;

/// The `index`th of `count` parts.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// Deals the items out in turn, since neighbours tend to cost alike. Every machine must see
    /// the same items in the same order.
    pub fn select<T>(self, items: Vec<T>) -> Vec<T> {
        items
            .into_iter()
            .skip(self.index)
            .step_by(self.count)
            .collect()
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text
            .split_once('/')
            .and_then(|(k, n)| k.parse().ok().zip(n.parse().ok()));
        match numbers {
            Some((index, count)) if index < count => Ok(Self { index, count }),
            Some(_) => Err("K counts from 0, and must be less than N"),
            None => Err("expected K/N, such as 0/4"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_are_disjoint_and_complete() {
        let items: Vec<u32> = (0..10).collect();
        for count in 1..13 {
            let shard = |index| Shard { index, count }.select(items.clone());
            let mut all: Vec<u32> = (0..count).flat_map(shard).collect();
            all.sort();
            assert_eq!(all, items);
        }
    }

    #[test]
    fn a_shard_must_exist() {
        for text in ["4/4", "0/0", "1", "-1/2", "a/b"] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }
}
