//! The order in which encodings are tried.
//!
//! The coarse one settles most items. If its refutation does not replay, finer ones follow, and
//! ones that leave runs out; and in each, the panic that was not confirmed is set aside, so that
//! it does not hide another.

use std::time::Duration;

use super::attempt::{Attempt, Search};
use super::{plainness, probe, story};
use crate::encode::{Encoding, GapKind, PanicSite, Precision};
use crate::input::Input;
use crate::replay::Observation;
use crate::verdict::{Conclusion, Failure, Reason, Unknown, Verdict};

/// What follows a refutation that was not confirmed, each with the share of the remaining time
/// that it gets: 3 is a third.
const REFINEMENTS: [(Precision, u32); 8] = [
    (Precision::Replayable, 2),
    (Precision::Unrolled(2), 8),
    (Precision::Uniform, 4),
    (Precision::Fine, 2),
    (Precision::Coarse, 2),
    (Precision::Unrolled(6), 3),
    (Precision::Unrolled(16), 2),
    (Precision::Unrolled(40), 1),
];

/// How many panics one encoding sets aside, one after the other.
const MOST_EXCLUDED: usize = 12;

/// The least time that the search for a simpler input gets.
const TIME_TO_SIMPLIFY: Duration = Duration::from_millis(300);

impl Search<'_> {
    pub fn conclude(mut self) -> anyhow::Result<Conclusion> {
        let coarse = self.encode(Precision::Coarse, self.remaining());
        let mut verdict = match self.attempt(&coarse, &[], self.remaining())? {
            Attempt::Failed(failure) => Verdict::Fails(self.simplified(failure)?),
            Attempt::Uncallable(error) => Verdict::Unsupported(story::uncallable(
                &self.checker.library.program,
                self.item,
                &error,
            )),
            Attempt::Proved(proof) => self.gap_verdict(&coarse).unwrap_or(Verdict::Safe(proof)),
            Attempt::Doubted(site, doubt) => self.refine(&coarse, site, doubt)?,
            Attempt::Open(unknown) => self
                .unsupported_verdict(&coarse)
                .unwrap_or(Verdict::Unknown(unknown)),
            Attempt::Repeated => anyhow::bail!("the first clauses were solved before"),
        };
        if matches!(verdict, Verdict::Unknown(_) | Verdict::Unsupported(_)) {
            self.engine = None;
            if let Some(failure) = probe::boundaries(&mut self, &coarse)? {
                verdict = Verdict::Fails(failure);
            }
        }
        if let Verdict::Fails(failure) = &mut verdict {
            for plainer in [plainness::with_letters, plainness::with_even_end] {
                self.prefer(plainer(&failure.input), failure)?;
            }
        }
        Ok(Conclusion {
            verdict,
            engine: self.engine,
            time: self.spent,
            candidates: Vec::new(),
            is_harmless: coarse.gaps.iter().all(|gap| gap.kind == GapKind::Contained),
        })
    }

    /// The same failure, or one whose input is easier to read, if that is quick to find.
    fn simplified(&mut self, failure: Box<Failure>) -> anyhow::Result<Box<Failure>> {
        let engine = self.engine;
        let time = (self.spent * 2).max(TIME_TO_SIMPLIFY);
        for precision in plainness::simplifications(&failure.input) {
            let encoding = self.encode(precision, time.min(self.remaining()));
            if let Attempt::Failed(plainer) = self.attempt(&encoding, &[], time)?
                && (precision == Precision::Ascii || plainer.iterations <= &failure.iterations * 2)
            {
                return Ok(plainer);
            }
        }
        self.engine = engine;
        Ok(failure)
    }

    /// Takes another input for the failure, if it panics in the same place.
    fn prefer(&mut self, input: Input, failure: &mut Failure) -> anyhow::Result<()> {
        if let Some(Observation::Panicked(panic)) = self.run(&input, TIME_TO_SIMPLIFY)?
            && (&panic.file, panic.line, panic.column)
                == (
                    &failure.panic.file,
                    failure.panic.line,
                    failure.panic.column,
                )
        {
            let Failure {
                arguments,
                code,
                message,
                input,
                panic,
                ..
            } = *self.failure(input, panic)?;
            *failure = Failure {
                arguments,
                code,
                message,
                input,
                panic,
                ..failure.clone()
            };
        }
        Ok(())
    }

    fn refine(
        &mut self,
        coarse: &Encoding,
        site: PanicSite,
        doubt: Unknown,
    ) -> anyhow::Result<Verdict> {
        let is_too_deep = doubt.reason == Reason::TooDeep;
        for (precision, share) in REFINEMENTS {
            let is_pointless = match precision {
                Precision::Replayable => !is_too_deep,
                Precision::Uniform => coarse.reads.is_empty(),
                _ => false,
            };
            if self.remaining().is_zero()
                || is_pointless
                || !(self.may_run || precision == Precision::Fine)
            {
                continue;
            }
            let deadline = self.spent + self.remaining() / share;
            let finer = (precision != Precision::Coarse)
                .then(|| self.encode(precision, deadline - self.spent));
            let mut excluded = Vec::from_iter(finer.is_none().then(|| site.clone()));
            let encoding = finer.as_ref().unwrap_or(coarse);
            while excluded.len() <= MOST_EXCLUDED && self.spent < deadline {
                match self.attempt(encoding, &excluded, deadline - self.spent)? {
                    Attempt::Failed(failure) => return Ok(Verdict::Fails(failure)),
                    Attempt::Proved(proof)
                        if excluded.is_empty() && precision.covers_all_runs() =>
                    {
                        return Ok(self.gap_verdict(encoding).unwrap_or(Verdict::Safe(proof)));
                    }
                    Attempt::Doubted(site, _) if self.may_run => excluded.push(site),
                    _ => break,
                }
            }
        }
        // A gap is the likely cause of a refutation that does not replay.
        let blamed = match doubt.reason {
            Reason::Unconfirmed if self.may_run => self.gap_verdict(coarse),
            _ => self.unsupported_verdict(coarse),
        };
        Ok(blamed.unwrap_or(Verdict::Unknown(doubt)))
    }

    fn unsupported_verdict(&self, encoding: &Encoding) -> Option<Verdict> {
        let gap = encoding
            .gaps
            .iter()
            .find(|gap| gap.kind == GapKind::Unsupported)?;
        Some(Verdict::Unsupported(story::unsupported(
            &self.checker.library.program,
            self.item,
            gap,
        )))
    }

    /// The verdict that the encoding's gaps leave, if it has any.
    fn gap_verdict(&self, encoding: &Encoding) -> Option<Verdict> {
        let first = encoding.gaps.first()?;
        let opaque = || Verdict::Unknown(story::opaque(&self.checker.library.program, first));
        Some(self.unsupported_verdict(encoding).unwrap_or_else(opaque))
    }
}
