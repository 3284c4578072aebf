//! The transitions between regions, and the variables that they speak of.

use std::collections::BTreeMap;

use adcl_core::{Problem, Sort, Term, Var};

use super::path::Path;
use super::range::Range;

/// Code without loops that starts at the entry, at a loop head, or where the ways out of
/// different regions join. Each region but the entry becomes a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RegionId(pub(super) usize);

impl RegionId {
    pub const ENTRY: RegionId = RegionId(0);
}

pub(super) struct Region {
    pub name: String,
    /// The last region that every way to this one goes through.
    dominator: Option<RegionId>,
    /// What holds whenever the region is entered.
    pub start: Path,
}

pub(super) struct Variable {
    pub region: RegionId,
    /// Whether the transitions into its region assign it. If not, the region chooses it.
    pub is_parameter: bool,
    pub range: Option<Range>,
    /// Constrains the choice. It is stated on every path of the region, so some value in the range
    /// must satisfy it whatever the other variables are. It is left out if the variable is unused.
    pub definition: Term,
    /// Terms whose variables are kept with this one, for reading the witness.
    pub companions: Vec<Term>,
}

/// Where a transition leads.
pub enum Target {
    /// To a region, with a value for each of its parameters.
    Region(RegionId, BTreeMap<Var, Term>),
    /// To the panic with this number.
    Panic(usize),
}

pub(super) struct Transition {
    pub source: RegionId,
    pub guard: Term,
    pub target: Target,
}

/// A moment to which a [`Graph`] can be rolled back.
#[derive(Clone, Copy)]
pub struct Checkpoint(usize);

/// A program as guarded transitions.
pub struct Graph {
    pub(super) problem: Problem,
    pub(super) regions: Vec<Region>,
    pub(super) variables: BTreeMap<Var, Variable>,
    pub(super) transitions: Vec<Transition>,
}

impl Graph {
    pub fn new() -> Self {
        let entry = Region {
            name: "entry".into(),
            dominator: None,
            start: Path::start(),
        };
        Self {
            problem: Problem::new(),
            regions: vec![entry],
            variables: BTreeMap::new(),
            transitions: Vec::new(),
        }
    }

    /// A region that is first entered from one of `sources`.
    pub fn region(&mut self, name: String, sources: &[RegionId]) -> RegionId {
        let dominates_all = |&candidate: &RegionId| {
            sources
                .iter()
                .all(|&source| self.dominates(candidate, source))
        };
        let dominator = sources
            .first()
            .and_then(|&first| self.ancestry(first).find(dominates_all));
        self.regions.push(Region {
            name,
            dominator,
            start: Path::start(),
        });
        RegionId(self.regions.len() - 1)
    }

    /// Records what is known at the start of the path's region, to restate it in its clauses.
    pub fn begin(&mut self, start: &Path) {
        self.regions[start.region().0].start = start.clone();
    }

    pub fn dominates(&self, earlier: RegionId, later: RegionId) -> bool {
        self.ancestry(later).any(|region| region == earlier)
    }

    fn ancestry(&self, region: RegionId) -> impl Iterator<Item = RegionId> {
        std::iter::successors(Some(region), |region| self.regions[region.0].dominator)
    }

    /// A value that the region chooses freely: an integer in `range`, or else a Boolean.
    pub fn choice(&mut self, name: &str, region: RegionId, range: Option<Range>) -> Var {
        let sort = if range.is_some() {
            Sort::Int
        } else {
            Sort::Bool
        };
        self.variable(name, sort, region, range)
    }

    /// A value that the transitions into the region assign.
    pub fn parameter(&mut self, name: &str, region: RegionId, sort: Sort) -> Var {
        let var = self.variable(name, sort, region, None);
        self.update(var, |variable| variable.is_parameter = true);
        var
    }

    /// A variable that equals the term, so that later regions carry one value and not its parts.
    pub fn abbreviation(&mut self, name: &str, region: RegionId, term: &Term) -> Var {
        let var = self.variable(name, term.sort(), region, None);
        self.define(var, Term::from(var).equals(term));
        var
    }

    fn variable(&mut self, name: &str, sort: Sort, region: RegionId, range: Option<Range>) -> Var {
        let var = self.problem.variable(name, sort);
        let variable = Variable {
            region,
            is_parameter: false,
            range,
            definition: true.into(),
            companions: Vec::new(),
        };
        self.variables.insert(var, variable);
        var
    }

    fn update(&mut self, var: Var, change: impl FnOnce(&mut Variable)) {
        self.variables.get_mut(&var).map(change);
    }

    pub fn is_parameter_of(&self, term: &Term, region: RegionId) -> bool {
        let variable = term.as_var().and_then(|var| self.variables.get(&var));
        variable.is_some_and(|variable| variable.is_parameter && variable.region == region)
    }

    /// States the range that every value assigned to the parameter lies in.
    pub fn limit(&mut self, parameter: Var, range: Range) {
        self.update(parameter, |variable| variable.range = Some(range));
    }

    /// Adds to a choice's [definition](Variable::definition).
    pub fn define(&mut self, var: Var, formula: Term) {
        self.update(var, |variable| {
            variable.definition = &variable.definition & formula
        });
    }

    /// Makes a witness that has a value for `var` have one for `term` too.
    pub fn accompany(&mut self, var: Var, term: Term) {
        self.update(var, |variable| variable.companions.push(term));
    }

    pub fn transition(&mut self, path: &Path, target: Target) {
        let (source, guard) = (path.region(), path.condition());
        self.transitions.push(Transition {
            source,
            guard,
            target,
        });
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.transitions.len())
    }

    /// Drops the later transitions. Their regions and variables remain, unused.
    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.transitions.truncate(checkpoint.0);
    }
}
