//! The main function of the child process in which `cargo adcl` runs an input.

use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};
use std::{panic, process};

use super::{Harness, Reader, Stop, run_on_large_stack};

/// Starts the last line of the output, which says how the run ended.
pub const REPORT_MARK: &str = "\n@adcl-replay ";

/// The most characters of a panic's message that are reported.
const MAX_MESSAGE: usize = 1000;

/// Runs the harness that the first argument names on the input from standard input.
pub fn serve(harnesses: &[(&str, Harness)]) -> ! {
    let report = run(harnesses).unwrap_or_else(|error| format!("error {:?}", error.to_string()));
    // Nothing can be done about a closed pipe: whoever wanted the report is gone.
    let _ = io::stdout().flush();
    let _ = writeln!(io::stderr(), "{REPORT_MARK}{report}");
    process::exit(0)
}

fn run(harnesses: &[(&str, Harness)]) -> Result<String, Box<dyn std::error::Error>> {
    // Code may catch its own panics, so the one that counts is the last.
    static LAST_PANIC: Mutex<String> = Mutex::new(String::new());
    let last_panic = || LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner);
    panic::set_hook(Box::new(move |panic| {
        let payload = panic.payload();
        let message = payload
            .downcast_ref::<&str>()
            .copied()
            .or(payload.downcast_ref::<String>().map(String::as_str));
        let message: String = message
            .unwrap_or("a panic without a message")
            .chars()
            .take(MAX_MESSAGE)
            .collect();
        if let Some(at) = panic.location() {
            *last_panic() = format!("{message:?} {:?} {} {}", at.file(), at.line(), at.column());
        }
    }));

    let wanted = std::env::args().nth(1).unwrap_or_default();
    let &(_, harness) = harnesses
        .iter()
        .find(|(name, _)| *name == wanted)
        .ok_or("no such item")?;
    let input = Reader::new(&io::read_to_string(io::stdin())?).input()?;
    Ok(match run_on_large_stack(move || harness(&input))?.join() {
        Ok(Ok(())) => "returned".into(),
        Ok(Err(Stop::Rejected)) => "rejected".into(),
        Ok(Err(Stop::TooLarge)) => "too-large".into(),
        Ok(Err(Stop::Mismatch(reason))) => return Err(reason.into()),
        Ok(Err(Stop::NeedsBuilder)) => return Err("an argument cannot be built".into()),
        Err(_) if last_panic().is_empty() => {
            r#"panicked "an unwinding without a message" "" 0 0"#.into()
        }
        Err(_) => format!("panicked {}", last_panic()),
    })
}
