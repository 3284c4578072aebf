//! A progress bar like Cargo's. It shows only on a terminal.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::reporter::Verbosity;
use crate::console::{self, GOOD};

pub struct Progress {
    bar: ProgressBar,
    running: Mutex<Vec<String>>,
}

impl Progress {
    pub fn new(items: usize, verbosity: Verbosity) -> Self {
        let bar = match verbosity {
            Verbosity::Quiet => ProgressBar::hidden(),
            Verbosity::Normal | Verbosity::Verbose => ProgressBar::new(items as u64),
        };
        let style = ProgressStyle::with_template("{prefix} [{bar:25}] {pos}/{len}: {wide_msg}");
        let bar = bar
            .with_style(style.expect("the template is valid").progress_chars("=> "))
            .with_finish(ProgressFinish::AndClear);
        let color = if console::errors_have_color() {
            GOOD
        } else {
            Default::default()
        };
        bar.set_prefix(format!("{color}{:>12}{color:#}", "Checking"));
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        Self {
            bar,
            running: Mutex::default(),
        }
    }

    /// Shows `name` while `work` runs.
    pub fn track<T>(&self, name: &str, work: impl FnOnce() -> T) -> T {
        self.update(|running| running.push(name.to_owned()));
        let result = work();
        self.update(|running| running.retain(|other| other != name));
        result
    }

    /// Counts an item as done.
    pub fn count_one(&self) {
        self.bar.inc(1);
    }

    /// Hides the bar while `print` runs.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        self.bar.suspend(print)
    }

    fn update(&self, change: impl FnOnce(&mut Vec<String>)) {
        let mut running = self.running.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut running);
        self.bar.set_message(running.join(", "));
    }
}
