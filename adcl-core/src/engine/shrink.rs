//! Makes a refutation small without leaving its trace: fewest iterations, then small values.

use std::time::Duration;

use dashu_int::ops::{Abs, BitTest};

use super::ground::{GroundTrace, Link, LinkClause};
use crate::control::{Control, Stopped};
use crate::smt::{Solver, Valuation};
use crate::term::{Int, Sort, Term, Var};
use crate::transition::{Fresh, Rules};

/// A refutation is worth more than its size, so shrinking gets little time.
const MAX_TIME: Duration = Duration::from_millis(500);
const EFFORT: u32 = 200_000;
const MAX_VARIABLES: usize = 64;

pub(super) fn shrink(mut trace: GroundTrace, rules: &Rules, control: &Control) -> GroundTrace {
    let limit = control
        .remaining()
        .map_or(MAX_TIME, |remaining| MAX_TIME.min(remaining / 2));
    let mut solver = Solver::new(&control.within(Some(limit)));
    solver.limit_effort(Some(EFFORT));
    let symbolic = Symbolic::of(&trace, rules, &mut solver);

    let mut shrinker = Shrinker { solver, best: None };
    for (var, value) in symbolic
        .counters
        .iter()
        .chain(&symbolic.locals)
        .take(MAX_VARIABLES)
    {
        if shrinker.minimise(*var, value).is_err() {
            break;
        }
    }
    if let Some(best) = shrinker.best {
        for (link, variables) in trace.0.iter_mut().zip(symbolic.variables) {
            link.values = variables
                .into_iter()
                .map(|var| best.value(var).into())
                .collect();
        }
    }
    trace
}

/// A trace with variables in place of its values.
#[derive(Default)]
struct Symbolic {
    variables: Vec<Vec<Var>>,
    /// The variables to minimise, with their values on the trace.
    counters: Vec<(Var, Int)>,
    locals: Vec<(Var, Int)>,
}

impl Symbolic {
    fn of(trace: &GroundTrace, rules: &Rules, solver: &mut Solver) -> Symbolic {
        let mut fresh: Fresh = rules.fresh();
        let mut symbolic = Symbolic::default();
        let mut state: Vec<Var> = Vec::new();
        for Link { clause, values } in &trace.0 {
            let arity = state.len();
            let mut variables = state;
            variables.extend(
                values[arity..]
                    .iter()
                    .map(|value| fresh.variable(value.sort())),
            );
            let (to, counter) = match clause {
                LinkClause::Rule(id) => (rules.get(*id).to, None),
                LinkClause::Learned(transition) => (transition.to, transition.counter()),
            };
            state = rules
                .sorts(to)
                .iter()
                .map(|&sort| fresh.variable(sort))
                .collect();
            let [terms, next] = [&variables, &state]
                .map(|vars| vars.iter().map(|&var| Term::from(var)).collect::<Vec<_>>());
            solver.assert(&match clause {
                LinkClause::Rule(id) => {
                    let (constraint, head) = rules.get(*id).instance(&terms);
                    constraint & Term::all(next.iter().zip(head).map(|(a, b)| a.equals(b)))
                }
                LinkClause::Learned(transition) => transition.formula(&terms, &next),
            });
            for position in (arity..variables.len()).filter(|&i| variables[i].sort() == Sort::Int) {
                let is_counter = counter.is_some_and(|counter| counter.index() == position);
                let list = if is_counter {
                    &mut symbolic.counters
                } else {
                    &mut symbolic.locals
                };
                list.extend(
                    values[position]
                        .as_int()
                        .map(|value| (variables[position], value.clone())),
                );
            }
            symbolic.variables.push(variables);
        }
        symbolic
    }
}

struct Shrinker {
    solver: Solver,
    best: Option<Valuation>,
}

impl Shrinker {
    /// Bisects the magnitude of `var`, and then holds it there.
    fn minimise(&mut self, var: Var, original: &Int) -> Result<(), Stopped> {
        let within = |bound: &Int| Term::from(var).le(bound) & Term::from(var).ge(-bound);
        let mut high = self
            .best
            .as_ref()
            .map_or(original.clone(), |best| best.number(var))
            .abs();
        let mut low = Int::ZERO;
        // Most values are forced, or free. The first probes settle both cases.
        let mut probes = vec![Int::ONE, &high - 1];
        while low < high {
            let middle = match probes.pop() {
                Some(probe) if (&low..&high).contains(&&probe) => probe,
                _ if high.bit_len() > low.bit_len() + 2 => {
                    Int::ONE << high.bit_len().midpoint(low.bit_len())
                }
                _ => (&low + &high) / 2,
            };
            match self.solver.satisfy(&within(&middle))? {
                Some(smaller) => {
                    high = smaller.number(var).abs();
                    self.best = Some(smaller);
                }
                None => low = middle + 1,
            }
        }
        self.solver.assert(&within(&high));
        Ok(())
    }
}
