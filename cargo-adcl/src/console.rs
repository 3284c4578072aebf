//! Standard output and standard error, for a terminal that may be absent and a pipe that may close.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};

use anyhow::Context;
use clap::builder::styling::{AnsiColor, Style};

pub const GOOD: Style = AnsiColor::BrightGreen.on_default().bold();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub const BAD: Style = AnsiColor::BrightRed.on_default().bold();

pub fn set_color(choice: clap::ColorChoice) {
    let choice = match choice {
        clap::ColorChoice::Auto => anstream::ColorChoice::Auto,
        clap::ColorChoice::Always => anstream::ColorChoice::Always,
        clap::ColorChoice::Never => anstream::ColorChoice::Never,
    };
    choice.write_global();
}

pub fn errors_have_color() -> bool {
    anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never
}

/// Writes data to standard output, byte for byte.
pub fn print(text: &str) -> anyhow::Result<()> {
    write_out(io::stdout().lock(), text)
}

/// Writes text for people to standard output, without its colours where they are not wanted.
pub fn print_styled(text: &str) -> anyhow::Result<()> {
    write_out(anstream::stdout().lock(), text)
}

/// A reader that has gone, as `head` does, wants no more. The run goes on to its exit status.
fn write_out(mut stream: impl Write, text: &str) -> anyhow::Result<()> {
    match stream
        .write_all(text.as_bytes())
        .and_then(|()| stream.flush())
    {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub fn log(line: impl Display) {
    let _ = writeln!(anstream::stderr().lock(), "{line}");
}

pub fn error(message: impl Display) {
    log(format_args!(
        "{BAD}error{BAD:#}: {}",
        escape_controls(&format!("{message:#}"))
    ));
}

pub fn warning(message: impl Display) {
    log(format_args!(
        "{DOUBTFUL}warning{DOUBTFUL:#}: {}",
        escape_controls(&format!("{message:#}"))
    ));
}

/// A line like Cargo's, with the verb aligned to the right.
pub fn status_line(style: Style, verb: &str, rest: impl Display) -> String {
    format!(
        "{style}{verb:>12}{style:#} {}",
        escape_controls(&rest.to_string())
    )
}

/// `5,804`.
pub fn grouped(number: impl Display) -> String {
    let digits = number.to_string();
    let groups = digits.as_bytes().rchunks(3).rev();
    Vec::from_iter(groups.map(String::from_utf8_lossy)).join(",")
}

/// Escapes what a terminal would obey instead of showing, and what XML forbids.
pub fn escape_controls(text: &str) -> Cow<'_, str> {
    let acts = |c: char| {
        (c.is_control() && c != '\n' && c != '\t')
            || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
    };
    if !text.contains(acts) {
        return text.into();
    }
    let show = |c: char| {
        if acts(c) {
            c.escape_default().to_string()
        } else {
            c.to_string()
        }
    };
    text.chars().map(show).collect()
}
