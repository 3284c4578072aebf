//! Picks the ground instance of a clause that a dive takes from a concrete state.

use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;

use crate::algebra::{Cube, Elimination, Literal, Poly};
use crate::control::{Control, Stopped};
use crate::implicant::Implicant;
use crate::smt::Solver;
use crate::term::{Int, Op, Sort, Term, Value, Var};
use crate::transition::{Fresh, Rule, Transition};

const EFFORT: u32 = 200_000;

/// What a call of Z3 costs, in steps, and how many literals or variables cost one more step.
const CHECK_COST: usize = 10;
const SIZE_PER_STEP: usize = 16;

/// A loop is taken to be endless after this many doublings of its count.
const MAX_DOUBLINGS: usize = 130;

/// Values for a transition's locals.
pub(super) struct Choice {
    pub locals: Vec<Int>,
    /// Those that shape the next state and were not forced, and the count of a learned clause.
    pub free: Vec<(Var, Int)>,
    /// The number of iterations; 1 for an implicant.
    pub count: Int,
}

pub(super) struct Chooser {
    solver: Solver,
    upward: f64,
    random: fastrand::Rng,
    /// The direction of each local is drawn once, so that the dive can repeat itself.
    directions: FxHashMap<(*const Transition, Var), bool>,
    /// The work so far, in steps.
    pub spent: usize,
}

impl Chooser {
    pub fn new(control: &Control, upward: f64, seed: u32) -> Self {
        let mut solver = Solver::new(control);
        solver.limit_effort(Some(EFFORT));
        solver.seed(seed);
        let random = fastrand::Rng::with_seed(seed.into());
        Self {
            solver,
            upward,
            random,
            directions: FxHashMap::default(),
            spent: 0,
        }
    }

    /// Some implicant of the rule that is active in the state.
    pub fn implicant(&mut self, rule: &Rule, state: &[Int]) -> Result<Option<Implicant>, Stopped> {
        self.spent += 1 + rule.locals.len() / SIZE_PER_STEP;
        if rule
            .pinned
            .iter()
            .any(|(position, value)| state[*position] != *value)
        {
            return Ok(None);
        }
        let arguments = rule.parameters.iter().zip(state);
        let arguments: Vec<Value> = arguments
            .map(|(var, number)| Value::from_number(number.clone(), var.sort()))
            .collect();
        let terms: Vec<Term> = arguments.iter().cloned().map(Term::from).collect();
        let constraint = rule.instantiate([&rule.constraint], &terms).remove(0);
        let mut found = if rule.is_linear {
            None
        } else {
            self.corner(&constraint, &rule.locals)?
        };
        if found.is_none() {
            found = self.solve(&constraint, &rule.locals)?;
        }
        let Some(mut values) = found else {
            return Ok(None);
        };
        values.extend(rule.parameters.iter().copied().zip(state.iter().cloned()));
        Ok(Implicant::of(rule, |var| {
            Value::from_number(values[&var].clone(), var.sort())
        }))
    }

    /// Like [`solve`](Self::solve), with each bounded variable at an end of its range. That takes no
    /// search, so it also works where Z3 gives up on products.
    fn corner(
        &mut self,
        formula: &Term,
        variables: &[Var],
    ) -> Result<Option<FxHashMap<Var, Int>>, Stopped> {
        let upward = self.random.f64() < self.upward;
        let bound = |conjunct: Term| {
            let [low, high] = conjunct.operands_of(Op::Le)? else {
                return None;
            };
            let (var, end) = if upward { (low, high) } else { (high, low) };
            Some((var.as_var()?, end.as_int()?.clone()))
        };
        let ends: FxHashMap<Var, Int> = formula.conjuncts().into_iter().filter_map(bound).collect();
        if ends.is_empty() {
            return Ok(None);
        }
        let rest = formula.substitute(|var| ends.get(&var).map(Term::from));
        let mut values = self.solve(&rest, variables)?;
        values
            .iter_mut()
            .for_each(|values| values.extend(ends.clone()));
        Ok(values)
    }

    /// Values of `variables` that satisfy the formula.
    fn solve(
        &mut self,
        formula: &Term,
        variables: &[Var],
    ) -> Result<Option<FxHashMap<Var, Int>>, Stopped> {
        if let Some(holds) = formula.as_bool() {
            return Ok(holds.then(|| variables.iter().map(|&var| (var, Int::ZERO)).collect()));
        }
        let given_up = self.solver.given_up();
        let valuation = self.solver.satisfy(formula)?;
        self.spent += CHECK_COST
            * (1 + variables.len() / SIZE_PER_STEP + 100 * (self.solver.given_up() - given_up));
        Ok(valuation.map(|valuation| {
            variables
                .iter()
                .map(|&var| (var, valuation.number(var)))
                .collect()
        }))
    }

    /// Locals with which the transition can be taken: inputs at an extreme, and the highest count.
    pub fn locals(
        &mut self,
        transition: &Transition,
        state: &[Int],
    ) -> Result<Option<Choice>, Stopped> {
        self.spent += 1 + transition.guard.len() / SIZE_PER_STEP;
        let mut open = Open::new(transition, state);
        let counter = transition.counter();
        let mut free = Vec::new();
        for &local in transition
            .locals()
            .iter()
            .filter(|&&local| Some(local) != counter)
        {
            if let Some(value) = self.extreme(transition, &open, local)? {
                open.fix(local, &value);
                if transition.update.iter().any(|poly| poly.contains(local)) {
                    free.push((local, value));
                }
            }
        }
        let mut values = FxHashMap::default();
        if open.0.cube.variables().any(|var| Some(var) != counter) {
            let Some(found) = self.solve(&open.0.cube.to_term(), transition.locals())? else {
                return Ok(None);
            };
            values = found;
        }
        let holds = |values: &FxHashMap<Var, Int>| {
            open.0
                .cube
                .holds(|var| values.get(&var).cloned().unwrap_or_default())
        };
        if let Some(counter) = counter {
            let least = values.get(&counter).cloned().unwrap_or(Int::ONE);
            let count = highest(least, |count| {
                values.insert(counter, count.clone());
                holds(&values)
            });
            values.insert(counter, count);
        }
        Ok(holds(&values).then(|| Choice::new(transition, open.locals(&values), free)))
    }

    /// The end of the local's range that the dive leans to, if the guard allows that value.
    fn extreme(
        &mut self,
        transition: &Transition,
        open: &Open,
        local: Var,
    ) -> Result<Option<Int>, Stopped> {
        let cube = &open.0.cube;
        let Some(interval) = cube
            .interval(local)
            .filter(|_| local.sort() == Sort::Int && !cube.is_contradictory())
        else {
            return Ok(None);
        };
        let draw = || self.random.f64() < self.upward;
        let upward = *self
            .directions
            .entry((transition, local))
            .or_insert_with(draw);
        let (near, far) = if upward {
            (&interval.high, &interval.low)
        } else {
            (&interval.low, &interval.high)
        };
        let Some(value) = near.clone().or_else(|| far.clone()) else {
            return Ok(None);
        };
        let is_independent = cube
            .polys()
            .all(|poly| poly.as_var().is_some() || !poly.contains(local));
        let at_extreme = || cube.to_term() & Term::from(local).equals(&value);
        Ok((is_independent || self.solve(&at_extreme(), &[])?.is_some()).then_some(value))
    }

    /// Locals with which the learned clause ends in a state where one of the queries is active.
    pub fn reaching(
        &mut self,
        transition: &Transition,
        state: &[Int],
        queries: &[&Rule],
        mut fresh: Fresh,
    ) -> Result<Option<Choice>, Stopped> {
        let (guard, next) = transition.instance(&with_state(transition, state));
        let names: Vec<Var> = fresh.copies(transition.locals());
        let rename = |var: Var| Term::from(names[var.index() - transition.arity]);
        let end = next.iter().zip(transition.parameters());
        let end: Vec<Term> = end
            .map(|(poly, var)| poly.to_sorted_term(var.sort(), rename))
            .collect();
        let active = Term::any(
            queries
                .iter()
                .flat_map(|query| query.instantiate([&query.constraint], &end)),
        );
        let values = self.solve(&(active & guard.to_term_with(rename)), &names)?;
        let locals = values.map(|values| names.iter().map(|name| values[name].clone()).collect());
        Ok(locals.map(|locals| Choice::new(transition, locals, Vec::new())))
    }
}

impl Choice {
    pub fn is_endless(&self) -> bool {
        self.count.bit_len() > MAX_DOUBLINGS
    }

    fn new(transition: &Transition, locals: Vec<Int>, mut free: Vec<(Var, Int)>) -> Choice {
        let counted = transition
            .counter()
            .map(|counter| (counter, locals[counter.index() - transition.arity].clone()));
        let count = counted
            .as_ref()
            .map_or(Int::ONE, |(_, count)| count.clone());
        free.extend(counted);
        Choice {
            locals,
            free,
            count,
        }
    }
}

fn with_state(transition: &Transition, state: &[Int]) -> Vec<Poly> {
    let locals = transition.locals().iter().map(|&local| local.into());
    state
        .iter()
        .cloned()
        .map(Poly::constant)
        .chain(locals)
        .collect()
}

/// What is still to choose: a guard on the locals that are left, and all locals in terms of those.
struct Open(Elimination);

impl Open {
    fn new(transition: &Transition, state: &[Int]) -> Open {
        let mut values = with_state(transition, state);
        let guard: Cube = transition
            .guard
            .map(|poly| poly.substitute(|var| values.get(var.index())));
        let mut open =
            Elimination::new(guard, values.split_off(transition.arity), transition.arity);
        open.solve_equations();
        Open(open)
    }

    fn fix(&mut self, local: Var, value: &Int) {
        self.0.cube.require(Literal::Zero(
            Poly::from(local) - &Poly::constant(value.clone()),
        ));
        self.0.solve_equations();
    }

    fn locals(&self, values: &FxHashMap<Var, Int>) -> Vec<Int> {
        let value = |var| values.get(&var).cloned().unwrap_or_default();
        self.0
            .outputs
            .iter()
            .map(|poly| poly.integer_value(value))
            .collect()
    }
}

/// A number from `least` on that holds while its successor does not, by doubling and bisection.
fn highest(least: Int, mut holds: impl FnMut(&Int) -> bool) -> Int {
    let (mut best, mut stride) = (least, Int::ONE);
    for _ in 0..MAX_DOUBLINGS {
        if !holds(&(&best + &stride)) {
            break;
        }
        best += &stride;
        stride *= 2;
    }
    while stride > Int::ONE {
        stride /= 2;
        if holds(&(&best + &stride)) {
            best += &stride;
        }
    }
    best
}
