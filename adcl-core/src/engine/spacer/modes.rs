//! Gives each reachable combination of a few finite parameters a predicate of its own.
//!
//! `locations` finds a program counter that the clauses set to a constant in so many words. This
//! finds one that is hidden: spelled in Booleans, or kept in the variable of a state machine. Z3
//! lists the combinations, called modes, that each clause leads to from each known one.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::reduction::Reduction;
use crate::control::{Control, Stopped};
use crate::problem::{Atom, Clause, ClauseId, Predicate, Problem};
use crate::smt::{Check, Solver, effort_spent};
use crate::term::{Sort, Term, Value};
use crate::transition::Fresh;

/// A split is worth starting over if it doubles the predicates, and adds this many more.
const MIN_NEW_MODES: usize = 5;
/// The most modes: this many, and [`MAX_VALUES`] more for each predicate.
const MAX_MODES: usize = 256;
/// An integer with more values than this is taken for data.
const MAX_VALUES: usize = 48;
/// More Booleans than this are rather inputs and flags than a program counter.
const MAX_BOOLEANS: usize = 10;
/// An integer may be finite if it never passes this size, whatever the other integers are.
const FINITE_SIZE: i64 = 1 << 24;

/// The positions that make up the mode of each predicate.
type Positions = BTreeMap<Predicate, BTreeSet<usize>>;
/// A predicate, and a value for each of its [`Positions`].
type Mode = (Predicate, Vec<Value>);

/// The modes, and each clause that leads from one to another. A fact or a query lacks one end.
#[derive(Default)]
struct Graph {
    modes: Vec<Mode>,
    edges: Vec<(Option<usize>, ClauseId, Option<usize>)>,
}

impl Graph {
    /// Whether some mode leads back to itself, but to no query. After the split, all of its states
    /// can be ignored. An example is the mode in which an assumption on the inputs has failed.
    fn has_harmless_cycle(&self) -> bool {
        let mut harmful = BTreeSet::from([None]);
        let mut count = 0;
        while std::mem::replace(&mut count, harmful.len()) < count {
            let edges = self
                .edges
                .iter()
                .filter(|(_, _, target)| harmful.contains(target));
            harmful.extend(Vec::from_iter(edges.map(|(source, ..)| *source)));
        }
        let mut edges = self.edges.iter();
        edges.any(|(source, _, target)| source == target && !harmful.contains(source))
    }
}

/// The effort is spent, or the run is over.
struct GaveUp;

impl From<Stopped> for GaveUp {
    fn from(_: Stopped) -> Self {
        GaveUp
    }
}

/// There is none if there are few modes, or if they cannot be listed with this `effort`.
pub(super) fn split_modes(problem: &Problem, effort: u32, control: &Control) -> Option<Reduction> {
    let mut explorer = Explorer {
        problem,
        control,
        solvers: BTreeMap::new(),
        fresh: Fresh::starting_at(problem.variable_count()),
        effort,
        end: effort_spent() + u64::from(effort),
    };
    let mut positions = explorer.finite_positions().ok()?;
    let graph = loop {
        let (graph, is_whole) = explorer.explore(&positions).ok()?;
        if is_whole {
            break graph;
        }
        coarsen(&mut positions, &graph)?;
    };
    control.count("modes", graph.modes.len());
    let predicates = BTreeSet::from_iter(graph.modes.iter().map(|mode| mode.0));
    let has_many = graph.modes.len() >= 2 * predicates.len() + MIN_NEW_MODES;
    (has_many || graph.has_harmless_cycle()).then(|| reduction(problem, &positions, &graph))
}

struct Explorer<'a> {
    problem: &'a Problem,
    control: &'a Control,
    /// For each clause, a solver that holds its constraint, and names for its head's arguments.
    /// Those may be large terms, which every question would otherwise repeat.
    solvers: BTreeMap<ClauseId, (Solver, Vec<Term>)>,
    fresh: Fresh,
    effort: u32,
    end: u64,
}

impl Explorer<'_> {
    /// The clause's head, with a variable for each argument.
    fn named_head(&mut self, (id, clause): (ClauseId, &Clause)) -> Option<Atom> {
        let (_, names) = self.solvers.entry(id).or_insert_with(|| {
            let mut solver = Solver::new(self.control);
            solver.limit_effort(Some(self.effort));
            solver.assert(&clause.constraint);
            let mut names = Vec::new();
            for argument in clause.head.iter().flat_map(|head| &head.arguments) {
                let name = Term::from(self.fresh.variable(argument.sort()));
                solver.assert(&name.equals(argument));
                names.push(name);
            }
            (solver, names)
        });
        Some(clause.head.as_ref()?.predicate.of(&*names))
    }

    /// The head's arguments in some step with the clause that meets the `conditions`. They may use
    /// the variables of its [`named_head`](Self::named_head).
    fn step(&mut self, id: ClauseId, conditions: &[Term]) -> Result<Option<Vec<Value>>, GaveUp> {
        let (solver, names) = self.solvers.get_mut(&id).ok_or(GaveUp)?;
        match solver.check_assuming(conditions)? {
            _ if effort_spent() > self.end => Err(GaveUp),
            Check::Unknown => Err(GaveUp),
            Check::Unsat => Ok(None),
            Check::Sat => {
                let valuation = solver.valuation();
                let state: Option<_> = names.iter().map(|name| valuation.evaluate(name)).collect();
                state.map(Some).ok_or(GaveUp)
            }
        }
    }

    /// The Booleans, and the integers that stay small as long as all of these are small.
    fn finite_positions(&mut self) -> Result<Positions, GaveUp> {
        let problem = self.problem;
        let rules = || {
            problem
                .clauses()
                .filter_map(|rule| Some((rule, rule.1.head.as_ref()?)))
        };
        let mut positions = Positions::new();
        for (_, &Atom { predicate, .. }) in rules() {
            let sorts = problem.sorts(predicate);
            let booleans = sorts.iter().filter(|&&sort| sort == Sort::Bool).count();
            let fits = |&at: &usize| sorts[at] == Sort::Int || booleans <= MAX_BOOLEANS;
            positions.insert(predicate, (0..sorts.len()).filter(fits).collect());
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (rule, _) in rules() {
                let head = &self.named_head(rule).ok_or(GaveUp)?;
                loop {
                    let before = rule.1.body.iter().map(|body| are_small(&positions, body));
                    let grows = Term::all(before) & !are_small(&positions, head);
                    let Some(state) = self.step(rule.0, &grows.conjuncts())? else {
                        break;
                    };
                    let stays = |at: &usize| is_small(&state[*at].clone().into()) == true.into();
                    positions.entry(head.predicate).or_default().retain(stays);
                    has_changed = true;
                }
            }
        }
        Ok(positions)
    }

    /// The graph, and whether it is whole. It is cut off when it gets too large.
    fn explore(&mut self, positions: &Positions) -> Result<(Graph, bool), GaveUp> {
        let (mut graph, mut pending) = (Graph::default(), VecDeque::from([None]));
        while let Some(source) = pending.pop_front() {
            let from: Option<Mode> = source.map(|at: usize| graph.modes[at].clone());
            for (id, clause) in self.problem.clauses() {
                let mut condition = match (&clause.body, &from) {
                    (None, None) => true.into(),
                    (Some(body), Some(mode)) if body.predicate == mode.0 => {
                        is_in(positions, body, mode)
                    }
                    _ => continue,
                };
                let head = self.named_head((id, clause));
                while let Some(state) = self.step(id, &condition.conjuncts())? {
                    let Some(head) = &head else {
                        graph.edges.push((source, id, None));
                        break;
                    };
                    let values = positions[&head.predicate].iter();
                    let mode = (
                        head.predicate,
                        values.map(|&at| state[at].clone()).collect(),
                    );
                    condition = condition & !is_in(positions, head, &mode);
                    let known = graph.modes.iter().position(|other| *other == mode);
                    let target = known.unwrap_or(graph.modes.len());
                    graph.edges.push((source, id, Some(target)));
                    if known.is_none() {
                        graph.modes.push(mode);
                        pending.push_back(Some(target));
                        if target >= MAX_MODES + MAX_VALUES * positions.len()
                            || data_position(positions, &graph, head.predicate).is_some()
                        {
                            return Ok((graph, false));
                        }
                    }
                }
            }
        }
        Ok((graph, true))
    }
}

fn is_small(term: &Term) -> Term {
    match term.sort() {
        Sort::Int => term.le(FINITE_SIZE) & term.ge(-FINITE_SIZE),
        Sort::Bool => true.into(),
    }
}

fn are_small(positions: &Positions, atom: &Atom) -> Term {
    let finite = positions.get(&atom.predicate).into_iter().flatten();
    Term::all(finite.map(|&at| is_small(&atom.arguments[at])))
}

/// Says that the atom's arguments have the mode's values.
fn is_in(positions: &Positions, atom: &Atom, (predicate, values): &Mode) -> Term {
    let pairs = positions[predicate].iter().zip(values);
    Term::all(pairs.map(|(&at, value)| atom.arguments[at].equals(value.clone())))
}

/// The predicate's positions, each after the number of its values in the graph. The widest is first.
fn widths(positions: &Positions, graph: &Graph, predicate: Predicate) -> Vec<(usize, usize)> {
    let count = |(rank, &at): (usize, &usize)| {
        let modes = graph.modes.iter().filter(|mode| mode.0 == predicate);
        let values = BTreeSet::from_iter(modes.map(|mode| mode.1[rank].clone().into_number()));
        (values.len(), at)
    };
    let mut widths = Vec::from_iter(positions[&predicate].iter().enumerate().map(count));
    widths.sort_unstable_by(|a, b| b.cmp(a));
    widths
}

/// The position that has too many values, if there is one.
fn data_position(positions: &Positions, graph: &Graph, predicate: Predicate) -> Option<usize> {
    let &(values, at) = widths(positions, graph, predicate).first()?;
    (values > MAX_VALUES).then_some(at)
}

/// Drops positions after the `graph` was cut off, if any can go.
///
/// If no single position has too many values, there are too many combinations. Then the narrower
/// half goes, since a state machine's variable has more values than a flag.
fn coarsen(positions: &mut Positions, graph: &Graph) -> Option<()> {
    let &(predicate, _) = graph.modes.last()?;
    if let Some(at) = data_position(positions, graph, predicate) {
        return positions.get_mut(&predicate)?.remove(&at).then_some(());
    }
    let wider_half = |&predicate| {
        let widths = widths(positions, graph, predicate);
        let kept = &widths[..widths.len().div_ceil(2)];
        (predicate, kept.iter().map(|&(_, at)| at).collect())
    };
    let coarser: Positions = positions.keys().map(wider_half).collect();
    (std::mem::replace(positions, coarser) != *positions).then_some(())
}

fn reduction(problem: &Problem, positions: &Positions, graph: &Graph) -> Reduction {
    let mut reduction = Reduction::new(problem.into());
    let declare = |(old, values): &Mode| {
        let fixed = positions[old].iter().zip(values);
        let fixed = fixed.map(|(&at, value)| (at, value.clone().into()));
        let kept = (0..problem.sorts(*old).len()).filter(|at| !positions[old].contains(at));
        reduction.predicate(*old, fixed.collect(), kept.collect())
    };
    let predicates = Vec::from_iter(graph.modes.iter().map(declare));
    for &(source, id, target) in &graph.edges {
        let Some(mut clause) = problem.clause(id).cloned() else {
            continue;
        };
        if let Some((head, target)) = clause.head.as_ref().zip(target) {
            clause.constraint = is_in(positions, head, &graph.modes[target]) & clause.constraint;
        }
        let [from, to] = [source, target].map(|mode| mode.map(|at| predicates[at]));
        reduction.add(id, &clause.into(), from.as_slice(), to);
    }
    reduction
}
