//! Prints `tracing` events: all warnings, and what `ADCL_LOG` asks for.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tracing::field::Field;
use tracing::{Event, Subscriber};
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::layer::{self, Layer, SubscriberExt};
use tracing_subscriber::util::SubscriberInitExt;

use crate::console::warning;

static HELD_WARNINGS: Mutex<Option<Vec<String>>> = Mutex::new(None);

fn held_warnings() -> MutexGuard<'static, Option<Vec<String>>> {
    HELD_WARNINGS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps later `tracing` warnings for [`take_warnings`]. A worker passes them to the command, so
/// that one which several workers have is printed once.
pub fn hold_warnings() {
    held_warnings().get_or_insert_default();
}

pub fn take_warnings() -> Vec<String> {
    held_warnings()
        .as_mut()
        .map(std::mem::take)
        .unwrap_or_default()
}

/// Prints each warning once.
#[derive(Default)]
struct Warnings(Mutex<BTreeSet<String>>);

impl<S: Subscriber> Layer<S> for Warnings {
    fn on_event(&self, event: &Event, _: layer::Context<S>) {
        let mut message = String::new();
        event.record(&mut |_: &Field, value: &dyn Debug| message += &format!("{value:?}"));
        let mut printed = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if printed.insert(message.clone()) {
            match &mut *held_warnings() {
                Some(held) => held.push(message),
                None => warning(message),
            }
        }
    }
}

/// Prints warnings, and the `tracing` events that `ADCL_LOG` selects, as with `ADCL_LOG=adcl_ir=debug`.
pub fn start() {
    let wanted = std::env::var("ADCL_LOG").ok();
    let wanted = wanted.and_then(|text| text.parse::<Targets>().ok());
    let lines = tracing_subscriber::fmt::layer()
        .without_time()
        .with_writer(std::io::stderr);
    let _ = tracing_subscriber::registry()
        .with(Warnings::default().with_filter(LevelFilter::WARN))
        .with(lines.with_filter(wanted.unwrap_or_default()))
        .try_init();
}
