//! Gives checked code a `Formatter`, which exists only while something is being printed.

use std::cell::Cell;
use std::fmt::{self, Display, Formatter, Write};

use super::{Built, Value};

macro_rules! formats {
    ($($format:literal)*) => {
        /// The format strings that an input can choose from.
        pub const FORMATS: &[&str] = &[$($format),*];

        /// Runs `print` on the formatter that `format` makes. Its output is thrown away.
        pub fn with_formatter(format: &str, print: impl FnOnce(&mut Formatter)) {
            let printer = Printer(Cell::new(Some(print)));
            let printer: &dyn Display = &printer;
            // Neither the printer nor the sink gives an error.
            let _ = match format {
                $($format => write!(Sink, $format, printer),)*
                _ => Ok(()),
            };
        }
    };
}

formats!("{}" "{:#}" "{:1}" "{:^40}" "{:+012.3}" "{:.0}" "{:.40}");

/// The format that a value chooses.
pub fn format_of(value: &Value) -> Built<&'static str> {
    let chosen = value.variant().trim_matches('"');
    let found = FORMATS.iter().find(|format| **format == chosen);
    found.copied().ok_or_else(|| value.mismatch("a format"))
}

struct Printer<F>(Cell<Option<F>>);

impl<F: FnOnce(&mut Formatter)> Display for Printer<F> {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        if let Some(print) = self.0.take() {
            print(formatter);
        }
        Ok(())
    }
}

struct Sink;

impl Write for Sink {
    fn write_str(&mut self, _: &str) -> fmt::Result {
        Ok(())
    }
}
