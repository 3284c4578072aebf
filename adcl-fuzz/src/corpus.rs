//! The inputs that are worth changing further, kept and chosen by LibAFL.

use std::collections::HashMap;
use std::time::SystemTime;

use adcl_driver::protocol::{FeatureKind, TIE_BREAK_BITS};
use adcl_items::Input;
use anyhow::anyhow;
use libafl::corpus::{Corpus as _, CorpusId, InMemoryCorpus};
use libafl::events::NopEventManager;
use libafl::executors::ExitKind;
use libafl::feedbacks::{MapNoveltiesMetadata, MaxMapFeedback};
use libafl::inputs::ValueInput;
use libafl::observers::{CanTrack, ExplicitTracking, OwnedMapObserver};
use libafl::schedulers::{QueueScheduler, Scheduler};
use libafl::state::{HasCorpus, StdState};
use libafl::{ExecutionProcessor, HasMetadata, HasScheduler, StdFuzzer};
use libafl_bolts::rands::StdRand;

/// LibAFL asks for the time through this symbol when it is built without its process management.
#[allow(unsafe_code)]
#[unsafe(no_mangle)]
extern "C" fn external_current_millis() -> u64 {
    SystemTime::UNIX_EPOCH
        .elapsed()
        .map_or(0, |time| time.as_millis() as u64)
}

/// An input of the corpus.
#[derive(Clone)]
pub struct Entry {
    pub input: Input,
    /// What its run cost.
    pub cost: u64,
}

/// A feature in which an entry has just made progress.
#[derive(Clone, Copy)]
pub struct Lead(usize);

/// LibAFL knows an entry by its position, which is also its [`CorpusId`].
type Handle = ValueInput<usize>;
type Scores = OwnedMapObserver<u16>;
type Observer = ExplicitTracking<Scores, false, true>;
type State = StdState<InMemoryCorpus<Handle>, Handle, StdRand, InMemoryCorpus<Handle>>;
type Fuzzer = StdFuzzer<
    QueueScheduler,
    MaxMapFeedback<Observer, Scores>,
    libafl::inputs::NopToTargetBytes,
    libafl::fuzzer::NopInputFilter,
    (),
>;

pub struct Corpus {
    fuzzer: Fuzzer,
    state: State,
    /// The position in LibAFL's map of each feature that was seen. One item reaches few of a
    /// crate's features, so the map stays short.
    positions: HashMap<u64, usize>,
    /// For each position, the entry with the best score, and that score.
    holders: Vec<(CorpusId, u16)>,
    /// Each entry, with the number of positions that it holds.
    entries: Vec<(Entry, usize)>,
    /// One position for each step of progress that has not been followed yet.
    leads: Vec<usize>,
}

impl Corpus {
    pub fn new(seed: u64) -> anyhow::Result<Self> {
        let mut feedback = MaxMapFeedback::new(&observer(&[]));
        let [corpus, solutions] = [(); 2].map(|()| InMemoryCorpus::new());
        let state = StdState::new(
            StdRand::with_seed(seed),
            corpus,
            solutions,
            &mut feedback,
            &mut (),
        );
        Ok(Self {
            state: state.map_err(described)?,
            fuzzer: StdFuzzer::new(QueueScheduler::new(), feedback, ()),
            positions: HashMap::new(),
            holders: Vec::new(),
            entries: Vec::new(),
            leads: Vec::new(),
        })
    }

    /// How many features have been seen.
    pub fn breadth(&self) -> usize {
        self.positions.len()
    }

    /// Keeps the entry if it beats the best score of one of the `features`. It is progress if
    /// it does so by more than being smaller, or than repeating more.
    pub fn offer(&mut self, entry: Entry, features: &[(u64, u64)]) -> anyhow::Result<bool> {
        let mut scores = vec![0; self.positions.len() + features.len()];
        for &(feature, score) in features {
            let next = self.positions.len();
            scores[*self.positions.entry(feature).or_insert(next)] = score as u16;
        }
        scores.truncate(self.positions.len());
        let (observers, events) = ((observer(&scores), ()), &mut NopEventManager::new());
        let (state, handle) = (&mut self.state, Handle::new(self.entries.len()));
        let judged = self.fuzzer.evaluate_execution(
            state,
            events,
            &handle,
            &observers,
            &ExitKind::Ok,
            false,
        );
        let Some(id) = judged.map_err(described)?.1 else {
            return Ok(false);
        };
        let testcase = state.corpus().get(id).map_err(described)?.borrow();
        let won = testcase
            .metadata::<MapNoveltiesMetadata>()
            .map_err(described)?;
        let mut gains = Vec::new();
        for &position in &won.list {
            let holder = (id, scores[position]);
            if let Some(place) = self.holders.get_mut(position) {
                let (loser, beaten) = std::mem::replace(place, holder);
                self.entries[loser.0].1 -= 1;
                if holder.1 >> TIE_BREAK_BITS == beaten >> TIE_BREAK_BITS {
                    continue;
                }
            } else {
                self.holders.push(holder);
            }
            gains.push(position);
        }
        self.entries.push((entry, won.list.len()));
        let telling = features
            .iter()
            .filter(|(feature, _)| !FeatureKind::Count.includes(*feature));
        let lead = telling
            .map(|(feature, _)| self.positions[feature])
            .rfind(|position| gains.contains(position));
        self.leads.retain(|position| !gains.contains(position));
        self.leads.extend(lead);
        Ok(lead.is_some())
    }

    /// The latest step of progress that has not been followed.
    pub fn take_lead(&mut self) -> Option<Lead> {
        self.leads.pop().map(Lead)
    }

    /// The best entry for the lead, which may be a later one than made it.
    pub fn holder(&self, Lead(position): Lead) -> &Entry {
        &self.entries[self.holders[position].0.0].0
    }

    /// Each entry in turn. One that others have beaten everywhere is passed over.
    pub fn next_in_turn(&mut self) -> anyhow::Result<Option<&Entry>> {
        while !self.holders.is_empty() {
            let queue = HasScheduler::<Handle, State>::scheduler_mut(&mut self.fuzzer);
            let id = Scheduler::<Handle, _>::next(queue, &mut self.state).map_err(described)?;
            if self.entries[id.0].1 > 0 {
                return Ok(Some(&self.entries[id.0].0));
            }
        }
        Ok(None)
    }

    /// The inputs that hold a best score.
    pub fn into_inputs(self) -> Vec<Input> {
        let best = self.entries.into_iter().filter(|(_, held)| *held > 0);
        best.map(|(entry, _)| entry.input).collect()
    }

    /// Any entry that holds a best score, if there is one.
    pub fn any(&self, rng: &mut fastrand::Rng) -> Option<&Entry> {
        rng.choice(&self.holders)
            .map(|(id, _)| &self.entries[id.0].0)
    }
}

fn observer(scores: &[u16]) -> Observer {
    // The constructor takes the first score for the one that means "not seen".
    let mut observer = OwnedMapObserver::new("scores", vec![0; scores.len()]);
    observer.copy_from_slice(scores);
    observer.track_novelties()
}

fn described(error: libafl::Error) -> anyhow::Error {
    anyhow!("LibAFL reports: {error}")
}
