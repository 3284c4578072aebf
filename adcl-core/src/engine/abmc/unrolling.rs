//! All runs up to some length, as one growing formula.
//!
//! Each predicate has a state of its own in each layer. An argument on which all ways into it agree
//! stays that constant or variable, so rules that are plainly inactive never reach Z3.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::algebra::Cube;
use crate::control::Stopped;
use crate::engine::ground::{GroundTrace, Link, LinkClause};
use crate::engine::{Task, is_huge};
use crate::implicant::Implicant;
use crate::learning::{Edge, Provenance};
use crate::problem::{ClauseId, Predicate};
use crate::smt::{Check, Solver, Valuation};
use crate::term::{Int, Sort, Term, Value, Var};
use crate::transition::{Fresh, Rule};

/// What one check may cost if the rules have products.
const NONLINEAR_EFFORT: u32 = 5_000_000;

/// How much of a run is searched for loops.
const MAX_ENDING_LENGTH: usize = 16;

/// Something that a run can do in a layer.
pub(super) enum Use {
    Edge(Arc<Edge>),
    /// Start in a state that satisfies the cube.
    State(Option<Predicate>, Cube),
}

/// The runs that have reached a predicate.
struct Arrival {
    reached: Term,
    state: Vec<Term>,
}

/// One way through a layer.
struct Move {
    taken: Term,
    via: Via,
    from: Option<Predicate>,
    to: Option<Predicate>,
    /// For the parameters, then for the locals.
    values: Vec<Term>,
    head: Vec<Term>,
}

/// The clause that a move takes.
enum Via {
    Rule(ClauseId),
    Learned(Arc<Edge>),
}

pub(super) struct Unrolling<'a> {
    task: &'a Task,
    solver: Solver,
    fresh: Fresh,
    /// The arrivals before each layer, and after the last.
    arrivals: Vec<BTreeMap<Option<Predicate>, Arrival>>,
    layers: Vec<Vec<Move>>,
    queries: Vec<Move>,
    /// Combinations to exclude, once all their layers exist.
    forbidden: Vec<Vec<(usize, Use)>>,
}

impl<'a> Unrolling<'a> {
    pub fn new(task: &'a Task) -> Self {
        let mut solver = Solver::new(&task.control);
        solver.seed(task.options.seed as u32);
        solver.limit_effort(
            task.rules
                .all()
                .iter()
                .any(|rule| !rule.is_linear)
                .then_some(NONLINEAR_EFFORT),
        );
        let start = BTreeMap::from([(
            None,
            Arrival {
                reached: true.into(),
                state: Vec::new(),
            },
        )]);
        let fresh = task.rules.fresh();
        Unrolling {
            task,
            solver,
            fresh,
            arrivals: vec![start],
            layers: Vec::new(),
            queries: Vec::new(),
            forbidden: Vec::new(),
        }
    }

    pub fn depth(&self) -> usize {
        self.layers.len()
    }

    pub fn has_huge_state(&self) -> bool {
        let states = self.arrivals[self.depth()]
            .values()
            .flat_map(|arrival| &arrival.state);
        states.filter_map(Term::as_int).any(is_huge)
    }

    /// Whether a query can follow the last layer.
    pub fn check_queries(&mut self) -> Result<Check, Stopped> {
        self.queries = self.rule_moves(|rule| rule.to.is_none());
        let goal = Term::any(self.queries.iter().map(|query| query.taken.clone()));
        let check = self.check(&goal)?;
        if check == Check::Unsat {
            self.solver.assert(&!goal);
        }
        Ok(check)
    }

    /// Whether any run passes all layers.
    pub fn check_runs(&mut self) -> Result<Check, Stopped> {
        self.check(&Term::any(
            self.arrivals[self.depth()]
                .values()
                .map(|arrival| arrival.reached.clone()),
        ))
    }

    fn check(&mut self, goal: &Term) -> Result<Check, Stopped> {
        if goal.as_bool() == Some(false) {
            return self.task.control.proceed().map(|()| Check::Unsat);
        }
        let wanted = self.flag();
        self.solver.assert(&wanted.implies(goal));
        self.solver.check_assuming(&[wanted])
    }

    fn flag(&mut self) -> Term {
        self.fresh.variable(Sort::Bool).into()
    }

    /// Adds a layer with all rules and these learned clauses.
    pub fn extend(&mut self, shortcuts: &[Arc<Edge>]) {
        let mut moves = self.rule_moves(|rule| rule.to.is_some());
        moves.extend(shortcuts.iter().filter_map(|edge| self.learned_move(edge)));
        let mut ways_to: BTreeMap<Option<Predicate>, Vec<&Move>> = BTreeMap::new();
        for step in &moves {
            ways_to.entry(step.to).or_default().push(step);
        }
        let arrivals = ways_to
            .into_iter()
            .map(|(to, ways)| (to, self.join(&ways)))
            .collect();
        self.arrivals.push(arrivals);
        self.layers.push(moves);

        let depth = self.depth();
        let due: Vec<_> = self
            .forbidden
            .extract_if(.., |uses| uses.iter().all(|(layer, _)| *layer < depth))
            .collect();
        for uses in due {
            let all = Term::all(uses.iter().map(|(layer, what)| self.happens(*layer, what)));
            self.solver.assert(&!all);
        }
    }

    /// Excludes the runs that do all of these.
    pub fn forbid(&mut self, uses: Vec<(usize, Use)>) {
        self.forbidden.push(uses);
    }

    fn happens(&self, layer: usize, what: &Use) -> Term {
        let edge = match what {
            Use::Edge(edge) => edge,
            Use::State(predicate, cube) => {
                let arrival = self.arrivals[layer].get(predicate);
                return arrival.map_or(false.into(), |arrival| {
                    cube.to_term_with(|var| arrival.state[var.index()].clone())
                });
            }
        };
        Term::any(self.layers[layer].iter().map(|step| {
            match (&step.via, &edge.provenance) {
                (Via::Rule(id), Provenance::Implicant { clause, formula }) if id == clause => {
                    &step.taken
                        & self
                            .task
                            .rules
                            .get(*id)
                            .instantiate([formula], &step.values)
                            .remove(0)
                }
                (Via::Learned(offered), _) if offered.id == edge.id => step.taken.clone(),
                _ => false.into(),
            }
        }))
    }

    fn rule_moves(&mut self, wanted: impl Fn(&Rule) -> bool) -> Vec<Move> {
        let rules = &self.task.rules;
        let sources: Vec<_> = self.arrivals[self.depth()].keys().copied().collect();
        let candidates = sources.into_iter().flat_map(|source| rules.from(source));
        candidates
            .filter(|rule| wanted(rule))
            .filter_map(|rule| self.rule_move(rule))
            .collect()
    }

    fn rule_move(&mut self, rule: &Rule) -> Option<Move> {
        let arrival = self.arrivals[self.layers.len()].get(&rule.from)?;
        let clashes = |(position, value): &(usize, Int)| {
            arrival.state[*position]
                .as_int()
                .is_some_and(|found| found != value)
        };
        if rule.pinned.iter().any(clashes) {
            return None;
        }
        let values = [arrival.state.clone(), self.fresh.copies(&rule.locals)].concat();
        let (constraint, head) = rule.instance(&values);
        let taken = self.guarded(&(constraint & &arrival.reached))?;
        Some(Move {
            taken,
            via: Via::Rule(rule.id),
            from: rule.from,
            to: rule.to,
            values,
            head,
        })
    }

    fn learned_move(&mut self, edge: &Arc<Edge>) -> Option<Move> {
        let transition = &edge.transition;
        let arrival = self.arrivals[self.layers.len()].get(&transition.from)?;
        let values = [
            arrival.state.clone(),
            self.fresh.copies(transition.locals()),
        ]
        .concat();
        let value = |var: Var| values[var.index()].clone();
        let updates = transition.update.iter().zip(transition.parameters());
        let head = updates
            .map(|(poly, var)| poly.to_sorted_term(var.sort(), value))
            .collect();
        let taken = self.guarded(&(transition.guard.to_term_with(value) & &arrival.reached))?;
        let (from, to) = (transition.from, transition.to);
        Some(Move {
            taken,
            via: Via::Learned(Arc::clone(edge)),
            from,
            to,
            values,
            head,
        })
    }

    /// A flag that implies the condition, unless that is false.
    fn guarded(&mut self, condition: &Term) -> Option<Term> {
        (condition.as_bool() != Some(false)).then(|| {
            let flag = self.flag();
            self.solver.assert(&flag.implies(condition));
            flag
        })
    }

    fn join(&mut self, ways: &[&Move]) -> Arrival {
        let mut state = Vec::new();
        for (position, first) in ways[0].head.iter().enumerate() {
            if first.operands().is_empty() && ways.iter().all(|way| way.head[position] == *first) {
                state.push(first.clone());
                continue;
            }
            let name = Term::from(self.fresh.variable(first.sort()));
            for way in ways {
                let equation = name.equals(&way.head[position]);
                self.solver.assert(&if ways.len() == 1 {
                    equation
                } else {
                    way.taken.implies(equation)
                });
            }
            state.push(name);
        }
        Arrival {
            reached: Term::any(ways.iter().map(|way| way.taken.clone())),
            state,
        }
    }

    /// The moves that lead to `last` under the valuation, from `last` backwards.
    fn run_before<'b>(
        &'b self,
        last: &'b Move,
        layers: usize,
        valuation: &'b Valuation,
    ) -> impl Iterator<Item = &'b Move> {
        let mut layers = self.layers[..layers].iter().rev();
        std::iter::successors(Some(last), move |next| {
            layers
                .next()?
                .iter()
                .rev()
                .find(|step| step.to == next.from && step.is_taken(valuation))
        })
    }

    /// The refutation that [`check_queries`](Self::check_queries) has just found.
    pub fn ground_trace(&self) -> Option<GroundTrace> {
        let valuation = self.solver.valuation();
        let query = self
            .queries
            .iter()
            .find(|query| query.is_taken(&valuation))?;
        let link = |step: &Move| Link {
            clause: match &step.via {
                Via::Rule(id) => LinkClause::Rule(*id),
                Via::Learned(edge) => LinkClause::Learned(Arc::clone(&edge.transition)),
            },
            values: step.concrete(&valuation).map(Term::from).collect(),
        };
        let mut links: Vec<Link> = self
            .run_before(query, self.depth(), &valuation)
            .map(link)
            .collect();
        links.reverse();
        Some(GroundTrace(links))
    }

    /// The last edges of the run that [`check_runs`](Self::check_runs) has just found, and the state
    /// before each.
    pub fn end_of_run(&self) -> (Vec<Arc<Edge>>, Vec<Vec<Int>>) {
        let valuation = self.solver.valuation();
        let last = self
            .layers
            .last()
            .and_then(|layer| layer.iter().rev().find(|step| step.is_taken(&valuation)));
        let run = last
            .into_iter()
            .flat_map(|last| self.run_before(last, self.depth() - 1, &valuation));
        let edge_of = |step: &Move| {
            let values: Vec<Value> = step.concrete(&valuation).collect();
            let edge = match &step.via {
                Via::Learned(edge) => Arc::clone(edge),
                Via::Rule(id) => {
                    let rule = self.task.rules.get(*id);
                    let values: FxHashMap<Var, &Value> = rule.variables().zip(&values).collect();
                    let implicant = self.task.control.time("implicants", || {
                        Implicant::of(rule, |var| values[&var].clone())
                    })?;
                    self.task
                        .clause_db
                        .implicant(*id, implicant.transition, &implicant.formula)
                }
            };
            let state = values
                .into_iter()
                .take(edge.transition.arity)
                .map(Value::into_number)
                .collect();
            Some((edge, state))
        };
        let mut ending: Vec<_> = run.take(MAX_ENDING_LENGTH).map_while(edge_of).collect();
        ending.reverse();
        ending.into_iter().unzip()
    }
}

impl Move {
    fn is_taken(&self, valuation: &Valuation) -> bool {
        valuation.evaluate(&self.taken) == Some(Value::Bool(true))
    }

    fn concrete(&self, valuation: &Valuation) -> impl Iterator<Item = Value> {
        self.values.iter().map(|term| match term.as_var() {
            Some(var) => valuation.value(var),
            None => valuation
                .evaluate(term)
                .expect("a state holds only constants and variables"),
        })
    }
}
