//! Finds the harnesses on which rustc fails, when its output does not point at them.
//!
//! rustc may crash or be killed, the linker may fail, or the error may lie in an instance of the
//! user's generic code. The harnesses are then added in halves to those that are known to compile.

use std::time::{Duration, Instant};

use adcl_items::harness::Harness;

use super::record::CopyRecord;
use crate::project::RustcFailure;

/// The first culprit is always singled out. After that and this time, a group of harnesses that
/// does not compile is rejected as a whole.
const MAX_TIME: Duration = Duration::from_secs(60);

/// Has `compile` make a copy with all `harnesses` but those on which it gives a [`RustcFailure`].
///
/// The last call of `compile` is the one for the copy that is returned.
pub fn without_culprits(
    harnesses: &[Harness],
    compile: impl FnMut(&[Harness]) -> anyhow::Result<CopyRecord>,
) -> anyhow::Result<CopyRecord> {
    narrow_down(harnesses, compile, MAX_TIME)
}

fn narrow_down(
    harnesses: &[Harness],
    mut compile: impl FnMut(&[Harness]) -> anyhow::Result<CopyRecord>,
    max_time: Duration,
) -> anyhow::Result<CopyRecord> {
    match compile(harnesses) {
        Err(error) if error.is::<RustcFailure>() && !harnesses.is_empty() => {
            tracing::debug!("looking for the harness that does not compile: {error:#}");
        }
        compiled => return compiled,
    }
    // If this fails too, the fault is the crate's.
    let mut latest = Some(compile(&[])?);
    let (start, mut kept, mut rejected) = (Instant::now(), Vec::new(), Vec::new());
    // Generic code may well refuse a stand-in, so those harnesses are kept apart, and come last.
    let mut sorted = harnesses.to_vec();
    sorted.sort_by_key(|harness| harness.has_stand_ins);
    let groups = sorted.chunk_by(|a, b| a.has_stand_ins == b.has_stand_ins);
    let mut waiting = Vec::from_iter(groups.rev());
    while let Some(group) = waiting.pop() {
        latest = None;
        let failure = match compile(&[&kept, group].concat()) {
            Ok(record) => {
                kept.extend_from_slice(group);
                latest = Some(record);
                continue;
            }
            Err(error) => error.downcast::<RustcFailure>()?,
        };
        let reason = match group.len() {
            1 => failure.summary,
            count if !rejected.is_empty() && start.elapsed() >= max_time => {
                format!("one of {count} calls fails with: {}", failure.summary)
            }
            count => {
                waiting.extend([&group[count / 2..], &group[..count / 2]]);
                continue;
            }
        };
        let symbols = group.iter().map(|harness| harness.symbol.clone());
        rejected.extend(symbols.map(|symbol| (symbol, reason.clone())));
    }
    let mut record = latest.map_or_else(|| compile(&kept), Ok)?;
    let symbols = rejected.iter().map(|(symbol, _)| symbol.clone());
    record.symbols.extend(symbols);
    record.rejected.extend(rejected);
    Ok(record)
}

#[cfg(test)]
mod tests {
    use adcl_source::{FileId, Position, Span};

    use super::*;

    /// The symbols that are rejected among `a` to `h`, if a copy fails when `fails` says so.
    fn culprits(max_time: Duration, mut fails: impl FnMut(&str) -> bool) -> anyhow::Result<String> {
        let (file, start) = (FileId(0), Position { line: 1, column: 1 });
        let end = start;
        let harnesses = Vec::from_iter(('a'..='h').map(|symbol| Harness {
            symbol: symbol.into(),
            after: Span { file, start, end },
            code: String::new(),
            has_stand_ins: false,
        }));
        let mut on_disk = None;
        let compile = |harnesses: &[Harness]| {
            let symbols = harnesses.iter().map(|harness| harness.symbol.clone());
            let all = String::from_iter(symbols.clone());
            on_disk = (!fails(&all)).then_some(all);
            on_disk.as_ref().ok_or_else(RustcFailure::default)?;
            Ok(CopyRecord {
                symbols: symbols.collect(),
                ..CopyRecord::default()
            })
        };
        let record = narrow_down(&harnesses, compile, max_time)?;
        let rejected = String::from_iter(record.rejected.into_keys());
        let others = String::from_iter(('a'..='h').filter(|&symbol| !rejected.contains(symbol)));
        assert_eq!((on_disk, record.symbols.len()), (Some(others), 8));
        Ok(rejected)
    }

    #[test]
    fn only_the_culprits_are_rejected() {
        let among = |set: [char; 2]| culprits(Duration::MAX, |all| all.contains(set)).unwrap();
        assert_eq!(among(['c', 'h']), "ch");
        assert_eq!(among(['a', 'b']), "ab");
    }

    #[test]
    fn of_two_that_clash_one_is_kept() {
        let clash = |all: &str| all.contains('b') && all.contains('g');
        assert_eq!(culprits(Duration::MAX, clash).unwrap(), "g");
    }

    #[test]
    fn a_failure_that_does_not_recur_rejects_nothing() {
        let mut is_first = true;
        let once = |_: &str| std::mem::take(&mut is_first);
        assert_eq!(culprits(Duration::MAX, once).unwrap(), "");
    }

    #[test]
    fn a_crate_that_fails_by_itself_is_an_error() {
        assert!(culprits(Duration::MAX, |_| true).is_err());
    }

    #[test]
    fn out_of_time_only_the_first_culprit_is_singled_out() {
        let fails = |all: &str| all.contains(['b', 'g']);
        assert_eq!(culprits(Duration::ZERO, fails).unwrap(), "befgh");
    }
}
