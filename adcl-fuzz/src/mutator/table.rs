//! Tables of named choices with weights.

use fastrand::Rng;

/// An enum that [`tables`] has declared.
pub trait Table: Copy + std::fmt::Debug + 'static {
    /// Each variant with its weight.
    const ROWS: &[(Self, u32)];

    /// A random variant. Its chance is its share of all weights.
    fn draw(rng: &mut Rng) -> Self {
        let mut ticket = rng.u32(..Self::ROWS.iter().map(|row| row.1).sum::<u32>());
        let mut at = 0;
        while let Some(rest) = ticket.checked_sub(Self::ROWS[at].1) {
            (ticket, at) = (rest, at + 1);
        }
        Self::ROWS[at].0
    }

    /// Such as `OfInteger::FlipBit`.
    #[cfg(test)]
    fn name(self) -> String {
        let table = std::any::type_name::<Self>().rsplit("::").next();
        format!("{}::{self:?}", table.unwrap())
    }
}

/// Declares an enum for each table, whose rows are written `Name: weight`.
macro_rules! tables {
    ($($(#[$doc:meta])* $table:ident { $($(#[$row_doc:meta])* $row:ident: $weight:literal,)* })*) => {
        $(
            $(#[$doc])*
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            pub enum $table {
                $($(#[$row_doc])* $row,)*
            }

            impl super::table::Table for $table {
                const ROWS: &[(Self, u32)] = &[$((Self::$row, $weight)),*];
            }
        )*

        /// The names of the rows of all these tables.
        #[cfg(test)]
        pub fn names() -> Vec<String> {
            vec![$($(super::table::Table::name($table::$row),)*)*]
        }
    };
}

pub(super) use tables;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_is_drawn_as_often_as_its_weight_says() {
        #[derive(Clone, Copy, Debug)]
        struct Row(usize);
        impl Table for Row {
            const ROWS: &[(Self, u32)] = &[(Row(0), 1), (Row(1), 0), (Row(2), 3)];
        }
        let (mut rng, mut counts) = (Rng::with_seed(0), [0; 3]);
        for _ in 0..4000 {
            counts[Row::draw(&mut rng).0] += 1;
        }
        assert!(matches!(counts, [900..1100, 0, 2900..3100]), "{counts:?}");
    }
}
