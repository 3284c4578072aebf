//! Formatting. The text that it writes is any text, and the `fmt` functions that it calls are run.

use std::fmt::{
    Arguments, Debug, DebugList, DebugStruct, DebugTuple, Error, Formatter, Result, Write,
};
use std::hint::black_box;
use std::mem::MaybeUninit;

use crate::text::any_text;
use crate::{any, assume, field};

/// Takes any text, and never fails.
struct Discard;

/// Takes any text, and may fail. It is the sink of a `Formatter` that is an input.
struct Unreliable;

/// Passes any text on, in any pieces, whatever it is given.
struct Relay<'a>(&'a mut dyn Write);

#[unsafe(export_name = "adcl.sink")]
static SINK: &(dyn Write + Sync) = &Unreliable;

impl Write for Discard {
    fn write_str(&mut self, _: &str) -> Result {
        Ok(())
    }
}

impl Write for Unreliable {
    fn write_str(&mut self, _: &str) -> Result {
        any()
    }
}

impl Write for Relay<'_> {
    fn write_str(&mut self, _: &str) -> Result {
        while any() {
            match any() {
                true => self.0.write_str(any_text())?,
                false => self.0.write_char(any())?,
            }
        }
        Ok(())
    }
}

/// A hook. It is 1 for a `String`, 2 for one of the sinks above, and 0 for any other.
#[inline(never)]
fn sink_kind(sink: &dyn Write) -> u8 {
    black_box(sink);
    black_box(0)
}

/// A hook. Calls the `fmt` function of one of the arguments, or none.
#[inline(never)]
fn format_any_argument(arguments: &Arguments, formatter: &mut Formatter) -> Result {
    black_box((arguments, formatter));
    black_box(Ok(()))
}

fn sink<'a>(formatter: &mut Formatter) -> &'a mut &'a mut dyn Write {
    unsafe { field(formatter, "core::fmt::Formatter", "buf") }
}

/// Runs `body` with a formatter that has any options, and writes any text around what it writes.
fn with_formatter(out: &mut dyn Write, body: impl FnOnce(&mut Formatter) -> Result) -> Result {
    let mut formatter = any::<Formatter>();
    let (mut discard, mut relay) = (Discard, MaybeUninit::uninit());
    *sink(&mut formatter) = match sink_kind(out) {
        0 => relay.write(Relay(out)),
        // To a string, all the pieces are as good as one.
        1 => {
            out.write_str(any_text())?;
            &mut discard
        }
        _ => out,
    };
    sink(&mut formatter).write_str("")?;
    body(&mut formatter)?;
    sink(&mut formatter).write_str("")
}

/// Gives the formatter any options.
fn forget_options(formatter: &mut Formatter) {
    let out = &raw mut **sink(formatter);
    *formatter = any();
    *sink(formatter) = unsafe { &mut *out };
}

fn write_any(formatter: &mut Formatter) -> Result {
    with_formatter(*sink(formatter), |_| Ok(()))
}

/// Padding with zeros changes the fill and the alignment, and restores them only if it succeeds.
fn write_number(formatter: &mut Formatter) -> Result {
    let result = write_any(formatter);
    if result.is_err() {
        forget_options(formatter);
    }
    result
}

/// The real `fmt` may get this very formatter. It may leave that changed, and hide the error too.
fn write_value(formatter: &mut Formatter, value: &dyn Debug) -> Result {
    let result = with_formatter(*sink(formatter), |inner| value.fmt(inner));
    forget_options(formatter);
    result
}

/// A format string may use its arguments in any order, and several times.
#[unsafe(export_name = "adcl.write")]
fn write(out: &mut dyn Write, arguments: Arguments) -> Result {
    with_formatter(out, |outer| {
        while any() {
            with_formatter(*sink(outer), |inner| format_any_argument(&arguments, inner))?;
        }
        Ok(())
    })
}

#[unsafe(export_name = "adcl.format")]
fn format(arguments: Arguments) -> String {
    print(arguments);
    crate::text::any_string("")
}

/// A console that cannot be written to is outside all verdicts.
#[unsafe(export_name = "adcl.print")]
fn print(arguments: Arguments) {
    assert!(write(&mut Discard, arguments).is_ok());
}

#[unsafe(export_name = "adcl.format_arguments")]
fn format_arguments(arguments: &Arguments, formatter: &mut Formatter) -> Result {
    write(*sink(formatter), *arguments)
}

#[unsafe(export_name = "adcl.write_str")]
fn write_str(formatter: &mut Formatter, text: &str) -> Result {
    sink(formatter).write_str(text)
}

#[unsafe(export_name = "adcl.write_char")]
fn write_char(formatter: &mut Formatter, character: char) -> Result {
    sink(formatter).write_char(character)
}

#[unsafe(export_name = "adcl.pad")]
fn pad(formatter: &mut Formatter, _: &str) -> Result {
    write_any(formatter)
}

#[unsafe(export_name = "adcl.pad_integral")]
fn pad_integral(formatter: &mut Formatter, _: bool, _: &str, _: &str) -> Result {
    write_number(formatter)
}

#[unsafe(export_name = "adcl.format_str")]
fn format_str(_: &str, formatter: &mut Formatter) -> Result {
    write_any(formatter)
}

/// For a type whose `fmt` neither panics nor calls another's.
#[unsafe(export_name = "adcl.format_plain")]
fn format_plain(_: &(), formatter: &mut Formatter) -> Result {
    write_number(formatter)
}

fn digit_count(number: u64) -> usize {
    let reached = |exponents: std::ops::Range<u32>| {
        exponents
            .map(|exponent| usize::from(number >= 10u64.pow(exponent)))
            .sum::<usize>()
    };
    // Each half is short enough to be unrolled.
    1 + reached(1..10) + reached(10..20)
}

/// Any text that is as long as the decimal digits of a number.
macro_rules! digits {
    ($($symbol:literal $name:ident $ty:ty;)*) => {$(
        #[unsafe(export_name = $symbol)]
        fn $name(number: $ty, _: &mut [MaybeUninit<u8>]) -> &str {
            let text = any_text();
            assume(text.len() == digit_count(number.into()));
            text
        }
    )*};
}

digits! {
    "adcl.digits_u8" digits_u8 u8;
    "adcl.digits_u16" digits_u16 u16;
    "adcl.digits_u32" digits_u32 u32;
    "adcl.digits_u64" digits_u64 u64;
}

/// What `#[derive(Debug)]` calls. A struct has a name in front of each value.
macro_rules! derived {
    ($($symbol:literal $name:ident($($($label:ident)? : $value:ident),*);)*) => {$(
        #[unsafe(export_name = $symbol)]
        fn $name(formatter: &mut Formatter, _: &str, $($($label: &str,)? $value: &dyn Debug),*) -> Result {
            $(write_value(formatter, $value)?;)*
            Ok(())
        }
    )*};
}

derived! {
    "adcl.struct_1" struct_1(_a: a);
    "adcl.struct_2" struct_2(_a: a, _b: b);
    "adcl.struct_3" struct_3(_a: a, _b: b, _c: c);
    "adcl.struct_4" struct_4(_a: a, _b: b, _c: c, _d: d);
    "adcl.struct_5" struct_5(_a: a, _b: b, _c: c, _d: d, _e: e);
    "adcl.tuple_1" tuple_1(: a);
    "adcl.tuple_2" tuple_2(: a, : b);
    "adcl.tuple_3" tuple_3(: a, : b, : c);
    "adcl.tuple_4" tuple_4(: a, : b, : c, : d);
}

#[unsafe(export_name = "adcl.struct_many")]
fn struct_many(formatter: &mut Formatter, _: &str, _: &[&str], values: &[&dyn Debug]) -> Result {
    values
        .iter()
        .try_for_each(|value| write_value(formatter, *value))
}

/// A builder keeps its formatter, and the result so far.
macro_rules! builders {
    ($(
        $ty:ident in $path:literal, $formatter:literal, $result:literal:
        $start:literal ($($name:ty)?), $add:literal ($($label:ty)?), $finish:literal;
    )*) => {$(const _: () = {
        fn parts<'a>(builder: &mut $ty) -> (&'a mut &'a mut Formatter<'a>, &'a mut Result) {
            unsafe { (field(builder, $path, $formatter), field(builder, $path, $result)) }
        }

        #[unsafe(export_name = $start)]
        fn start<'a>(formatter: &'a mut Formatter<'a>, $(_: $name)?) -> $ty<'a, 'a> {
            let mut builder = any();
            *parts(&mut builder).1 = write_any(formatter);
            *parts(&mut builder).0 = formatter;
            builder
        }

        #[unsafe(export_name = $add)]
        fn add<'a, 'b>(builder: &'a mut $ty<'b, 'b>, $(_: $label,)? value: &dyn Debug) -> &'a mut $ty<'b, 'b> {
            let (formatter, result) = parts(builder);
            *result = result.and_then(|()| write_value(formatter, value));
            builder
        }

        #[unsafe(export_name = $finish)]
        fn finish(builder: &mut $ty) -> std::result::Result<(), Error> {
            let (formatter, result) = parts(builder);
            *result = result.and_then(|()| write_any(formatter));
            *result
        }
    };)*};
}

builders! {
    DebugStruct in "core::fmt::builders::DebugStruct", "fmt", "result":
        "adcl.struct_start" (&str), "adcl.struct_field" (&str), "adcl.struct_finish";
    DebugTuple in "core::fmt::builders::DebugTuple", "fmt", "result":
        "adcl.tuple_start" (&str), "adcl.tuple_field" (), "adcl.tuple_finish";
    DebugList in "core::fmt::builders::DebugList", "inner.fmt", "inner.result":
        "adcl.list_start" (), "adcl.list_entry" (), "adcl.list_finish";
}
