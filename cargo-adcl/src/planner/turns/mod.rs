//! Which search an item gets next, and for how long.
//!
//! In the short turn the solver goes first, because its report of a panic is the better one and
//! its proof ends the work. The native search follows. Once all items have had that, those that are
//! still open get a long turn, in which both searches run at once.

use std::time::Duration;

use serde::{Deserialize, Serialize};

/// The short turn has one part in this many of the item's time, up to [`MAX_SHORT_TURN`].
const SHORT_TURN_SHARE: u32 = 5;
const MAX_SHORT_TURN: Duration = Duration::from_secs(2);
/// A lack of time does not cut it below this. Most items need less.
const MIN_SHORT_TURN: Duration = Duration::from_millis(100);
/// The runs and the time of a brief native search, which only tests what the solver has found.
const BRIEF_RUNS: u64 = 500;
const BRIEF_TIME: Duration = Duration::from_millis(500);
/// For each second of its time, the native search goes on for this many runs without progress.
const PATIENCE_PER_SECOND: f64 = 12_000.0;
/// The same for a function of text or bytes. A parser can stall for long, and then get much further.
const TEXT_PATIENCE_PER_SECOND: f64 = 100_000.0;
/// How often the two searches hand over to each other at the end of a long turn.
const MAX_FOLLOW_UPS: u32 = 4;
/// The audit has the item's time, up to this, for its runs and again for its facts.
const MAX_AUDIT_TIME: Duration = Duration::from_secs(2);

/// One row of the policy.
struct Rule {
    when: fn(&Known, &Turn) -> bool,
    then: fn(&Known, &Turn) -> Action,
}

const SHORT_TURN: &[Rule] = &[
    Rule {
        when: |known, turn| turn.is_new() && known.time_left.is_zero(),
        then: |_, _| Action::GiveUp,
    },
    Rule {
        when: |known, turn| turn.is_new() && known.solver_is_open,
        then: |known, turn| Action::Solve(known.at_most(turn.time)),
    },
    // An earlier run has tested this very verdict.
    Rule {
        when: |known, turn| turn.searches == 0 && known.can_search && known.is_cross_checked,
        then: |_, _| Action::ReuseCrossCheck,
    },
    // A panic after a proof would show a bug in adcl, and after a failure there may be another.
    Rule {
        when: |known, turn| turn.searches == 0 && known.can_search && known.is_settled(),
        then: |known, _| Action::Search(known.search(BRIEF_TIME, BRIEF_RUNS)),
    },
    Rule {
        when: |known, turn| turn.searches == 0 && known.can_search,
        then: |known, turn| Action::Search(known.search(turn.time, u64::MAX)),
    },
];

const LONG_TURN: &[Rule] = &[
    Rule {
        when: |known, turn| turn.is_new() && known.wants_solver() && known.wants_search(),
        then: |known, turn| {
            Action::SolveAndSearch(known.at_most(turn.time), known.search(turn.time, u64::MAX))
        },
    },
    Rule {
        when: |known, turn| turn.is_new() && known.wants_solver(),
        then: |known, turn| Action::Solve(known.at_most(turn.time)),
    },
    // This also applies if the two searches together have crashed their worker.
    Rule {
        when: |known, turn| turn.searches == 0 && known.wants_search(),
        then: |known, turn| Action::Search(known.search(turn.time, u64::MAX)),
    },
    // A follow-up has confirmed the solver's candidate, so the solver can look behind that panic.
    Rule {
        when: |known, turn| {
            turn.searches > 1 && turn.has_just_searched && known.can_solve_further()
        },
        then: |known, turn| Action::Solve(known.at_most(turn.time / SHORT_TURN_SHARE)),
    },
    // A follow-up on the solver's latest candidates. It needs few runs, but a candidate is often long.
    Rule {
        when: |known, turn| {
            (1..=MAX_FOLLOW_UPS).contains(&turn.searches)
                && known.can_search
                && known.has_candidates
                && !known.is_settled()
        },
        then: |known, turn| {
            let time = (turn.time / SHORT_TURN_SHARE).max(BRIEF_TIME);
            Action::Search(known.search(time, BRIEF_RUNS))
        },
    },
];

const LAST_TURN: &[Rule] = &[Rule {
    when: |known, turn| turn.is_new() && known.wants_audit,
    then: |_, turn| Action::Audit(turn.time),
}];

/// The next action in this turn, or `None` if the turn is over.
pub fn next(known: &Known, turn: &Turn) -> Option<Action> {
    let rules = match turn.kind {
        _ if known.is_finished => return None,
        TurnKind::Short => SHORT_TURN,
        _ if turn.time.is_zero() => return None,
        TurnKind::Long => LONG_TURN,
        TurnKind::Last => LAST_TURN,
    };
    let rule = rules.iter().find(|rule| (rule.when)(known, turn))?;
    Some((rule.then)(known, turn))
}

/// Whether an item that has had its short turn needs a long one.
pub fn is_open(known: &Known) -> bool {
    !known.is_finished && (known.wants_solver() || known.wants_search())
}

/// What is done to an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Translate it, solve its clauses and replay the solver's inputs, for this time.
    Solve(Duration),
    /// Run the native search, from the solver's candidates and the inputs of earlier searches.
    Search(SearchLimits),
    /// Both at once. The native search ends early if the solver settles the item.
    SolveAndSearch(Duration, SearchLimits),
    /// Take the brief native search of an earlier run for this run's.
    ReuseCrossCheck,
    /// Test its translation, with this time for each part of the audit.
    Audit(Duration),
    /// Finish it as unknown, since the time for the whole run is up.
    GiveUp,
}

/// When a native search ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SearchLimits {
    pub time: Duration,
    pub runs: u64,
    /// The most runs without progress.
    pub patience: u64,
}

/// All that the policy knows of an item.
#[derive(Clone, Copy, Debug, Default)]
pub struct Known {
    /// The item's own limit for each search.
    pub timeout: Duration,
    /// What the whole run has left.
    pub time_left: Duration,
    pub finds_every_place: bool,
    pub takes_text: bool,
    pub wants_audit: bool,
    /// It cannot be called, or an error or a lack of time has ended its examination.
    pub is_finished: bool,

    /// The solver is in use, and has not been asked yet or may tell more with more time.
    pub solver_is_open: bool,
    pub solver_has_failure: bool,
    /// No place panics, except those of known failures.
    pub is_proved: bool,
    /// The solver has inputs that did not panic, and the native search has not had them.
    pub has_candidates: bool,

    /// The native search is in use, and nothing keeps it from running the item.
    pub can_search: bool,
    pub search_has_failure: bool,
    /// The native search has run every input that it can think of.
    pub search_is_exhausted: bool,
    /// The native search has seen a panic where the solver had only derived one.
    pub has_confirmed_candidate: bool,
    /// In an earlier run the native search found nothing beyond the solver's present verdict.
    pub is_cross_checked: bool,
}

impl Known {
    /// Whether the solver has said all that the run asks for.
    pub fn is_settled(&self) -> bool {
        self.is_proved || (self.solver_has_failure && !self.finds_every_place)
    }

    /// Whether the native search has found all that the run asks for.
    fn search_is_content(&self) -> bool {
        self.search_has_failure && !self.finds_every_place
    }

    fn can_solve_further(&self) -> bool {
        self.finds_every_place && self.has_confirmed_candidate
    }

    fn wants_solver(&self) -> bool {
        self.solver_is_open || self.can_solve_further()
    }

    fn wants_search(&self) -> bool {
        self.can_search
            && !(self.search_is_exhausted || self.search_is_content() || self.is_settled())
    }

    fn at_most(&self, time: Duration) -> Duration {
        time.min(self.time_left)
    }

    fn search(&self, time: Duration, runs: u64) -> SearchLimits {
        let time = self.at_most(time);
        let patience = match self.takes_text {
            true => TEXT_PATIENCE_PER_SECOND,
            false => PATIENCE_PER_SECOND,
        };
        SearchLimits {
            time,
            runs,
            patience: (time.as_secs_f64() * patience) as u64,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TurnKind {
    Short,
    Long,
    /// It follows at once when an item's searches are over.
    Last,
}

/// One turn of one item, and what has been done in it.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    kind: TurnKind,
    /// What each search gets.
    time: Duration,
    actions: u32,
    /// The native searches among the actions.
    searches: u32,
    /// Whether the latest action was a native search alone.
    has_just_searched: bool,
}

impl Turn {
    /// `share` is the item's part of the time that all items have left.
    pub fn begin(kind: TurnKind, known: &Known, share: Duration) -> Self {
        let short = known.timeout / SHORT_TURN_SHARE;
        let time = match kind {
            // The two searches run one after the other, so each has half of the share.
            TurnKind::Short => (short.min(MAX_SHORT_TURN)).min((share / 2).max(MIN_SHORT_TURN)),
            TurnKind::Long if share.is_zero() => Duration::ZERO,
            // The verdict stands. The solver can only add the path to the panic.
            TurnKind::Long if known.search_is_content() => known.at_most(short * 2),
            // A turn that is hardly longer than the short one would only repeat it. If the time is
            // not enough for all, the first items get theirs, which are the likeliest to have bugs.
            TurnKind::Long => known.at_most(share.clamp(known.timeout / 2, known.timeout)),
            TurnKind::Last => known.at_most(known.timeout.min(MAX_AUDIT_TIME)),
        };
        Self {
            kind,
            time,
            actions: 0,
            searches: 0,
            has_just_searched: false,
        }
    }

    /// Notes that an action is over. `was_completed` is false if its worker has died.
    pub fn record(&mut self, action: Action, was_completed: bool) {
        self.has_just_searched = matches!(action, Action::Search(_) | Action::ReuseCrossCheck);
        let has_done_both = was_completed && matches!(action, Action::SolveAndSearch(..));
        self.searches += u32::from(self.has_just_searched || has_done_both);
        self.actions += 1;
    }

    fn is_new(&self) -> bool {
        self.actions == 0
    }
}

#[cfg(test)]
mod tests;
