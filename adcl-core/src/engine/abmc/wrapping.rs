//! Refutes a loop whose counter wraps around, by solving for the number of iterations.
//!
//! `x = x.wrapping_add(0x9E3779B9)` wraps in almost every other iteration, so it has no polynomial
//! closed form and no short period to accelerate. But after `n` iterations it is
//! `(x + n · 0x9E3779B9) mod 2³²`, and Z3 can solve that for `n`.
//!
//! Only the last iteration's guard is heeded while `n` is chosen. The checker then confirms that it holds in every
//! iteration, or else the refutation is dropped.

use std::collections::BTreeMap;

use crate::control::Stopped;
use crate::engine::Task;
use crate::proofs::check_refutation;
use crate::smt::{Solver, Valuation, satisfy_with_bits};
use crate::term::{Int, Sort, Term, Var};
use crate::transition::Rule;
use crate::witness::{Loop, Refutation, Segment, Step, unconstrained};

/// What one check may cost.
const EFFORT: u32 = 1_000_000;
const WORD_BITS: [usize; 5] = [8, 16, 32, 64, 128];
/// A problem with more clauses is not tried. Each fact is combined with each loop and each query.
const MAX_RULES: usize = 12;

/// How one parameter of a loop changes.
enum Counter {
    /// It keeps its value.
    Constant,
    /// It gains this much in each iteration.
    Plain(Int),
    /// It gains `stride`, and wraps around within `low..low + modulus`.
    Wrapping { stride: Int, low: Int, modulus: Int },
}

impl Counter {
    /// Its value `count` iterations after it was `start`.
    fn after(&self, start: &Term, count: &Term) -> Term {
        match self {
            Counter::Constant => start.clone(),
            Counter::Plain(stride) => start + count * stride,
            Counter::Wrapping {
                stride,
                low,
                modulus,
            } => (start + count * stride - low).modulo(modulus) + low,
        }
    }
}

/// A loop of one rule, in which each parameter is a counter.
struct CountingLoop<'r> {
    rule: &'r Rule,
    counters: Vec<Counter>,
    /// The values of the rule's locals in every iteration.
    locals: Vec<Term>,
}

/// A checked refutation that consists of a fact, one such loop, and a query.
pub(super) fn refute(task: &Task) -> Result<Option<Refutation>, Stopped> {
    let rules = task.rules.all();
    if rules.len() > MAX_RULES {
        return Ok(None);
    }
    let mut solver = Solver::new(&task.control);
    solver.limit_effort(Some(EFFORT));
    for rule in rules
        .iter()
        .filter(|rule| rule.from.is_some() && rule.from == rule.to)
    {
        let Some(repeated) = CountingLoop::of(rule, &mut solver)? else {
            continue;
        };
        for fact in task.rules.from(None).filter(|fact| fact.to == rule.from) {
            for query in task.rules.from(rule.to).filter(|query| query.to.is_none()) {
                if let Some(refutation) = repeated.connect(fact, query, task)?
                    && check_refutation(&task.rules.problem, &refutation, &task.control).is_ok()
                {
                    return Ok(Some(refutation));
                }
            }
        }
    }
    Ok(None)
}

impl<'r> CountingLoop<'r> {
    /// There is none unless a counter wraps. The engines accelerate all other loops by themselves.
    fn of(rule: &'r Rule, solver: &mut Solver) -> Result<Option<Self>, Stopped> {
        // A counter that wraps has a constant of about its own size. Other loops are spared the checks.
        let terms = Term::subterms(&rule.head);
        let is_large = |term: &&Term| {
            term.as_int()
                .is_some_and(|number| *number > Int::from(i8::MAX) || *number < Int::from(i8::MIN))
        };
        let sample = terms
            .iter()
            .any(is_large)
            .then(|| solver.satisfy(&rule.constraint));
        let Some(sample) = sample.transpose()?.flatten() else {
            return Ok(None);
        };
        let mut counters = Vec::new();
        for (&parameter, next) in rule.parameters.iter().zip(&rule.head) {
            let mut found = None;
            for counter in guesses(parameter, next, &sample) {
                let agrees = next.equals(counter.after(&parameter.into(), &1.into()));
                if solver.entails(&rule.constraint, &agrees)? {
                    found = Some(counter);
                    break;
                }
            }
            let Some(counter) = found else {
                return Ok(None);
            };
            counters.push(counter);
        }
        let wraps = counters
            .iter()
            .any(|counter| matches!(counter, Counter::Wrapping { .. }));
        let locals = rule.locals.iter().map(|&var| sample.value(var).into());
        Ok(wraps.then(|| Self {
            rule,
            counters,
            locals: locals.collect(),
        }))
    }

    fn state(&self, start: &[Term], count: &Term) -> Vec<Term> {
        let pairs = self.counters.iter().zip(start);
        pairs
            .map(|(counter, start)| counter.after(start, count))
            .collect()
    }

    /// The refutation from `fact` through the loop to `query`, if Z3 finds a count for it.
    fn connect(
        &self,
        fact: &Rule,
        query: &Rule,
        task: &Task,
    ) -> Result<Option<Refutation>, Stopped> {
        let mut fresh = task.rules.fresh();
        let [count, index] = [(); 2].map(|()| fresh.variable(Sort::Int));
        let first = fresh.copies(&fact.locals);
        let (entry, start) = fact.instance(&first);
        let last = [
            self.state(&start, &count.into()),
            fresh.copies(&query.locals),
        ]
        .concat();
        // Within one period the count is the first that fits, so a guard `x != target` holds until then.
        let periods = self.counters.iter().filter_map(|counter| match counter {
            Counter::Wrapping {
                stride, modulus, ..
            } => Some(modulus >> stride.trailing_zeros()?),
            _ => None,
        });
        let is_first =
            Term::from(count).ge(1) & Term::from(count).le(periods.max().unwrap_or_default());
        let last_iteration = [
            self.state(&start, &(Term::from(count) - 1)),
            self.locals.clone(),
        ];
        let formula = entry
            & is_first
            & self.rule.instance(&last_iteration.concat()).0
            & query.instance(&last).0;
        let Some(values) = satisfy_with_bits(&formula, Some(5 * EFFORT), &task.control)? else {
            return Ok(None);
        };
        let value = |var: Var| {
            values
                .get(&var)
                .cloned()
                .map_or(unconstrained(var), Term::from)
        };
        let ground = |terms: &[Term]| Term::substitute_all(terms, |var| Some(value(var)));
        let step = |rule: &Rule, values: Vec<Term>| {
            let values: BTreeMap<Var, Term> = rule.variables().zip(values).collect();
            Segment::Step(Step {
                clause: rule.id,
                values,
            })
        };
        let iteration = [
            self.state(&ground(&start), &index.into()),
            self.locals.clone(),
        ]
        .concat();
        let repeated = Segment::Loop(Loop {
            index,
            count: value(count),
            body: vec![step(self.rule, iteration)],
        });
        let segments = vec![
            step(fact, ground(&first)),
            repeated,
            step(query, ground(&last)),
        ];
        Ok(Some(Refutation { segments }))
    }
}

/// The counters that agree with one `sample` iteration, the simplest first.
fn guesses(parameter: Var, next: &Term, sample: &Valuation) -> Vec<Counter> {
    let gain = (parameter.sort() == Sort::Int).then(|| sample.evaluate(&(next - parameter)));
    let Some(gain) = gain
        .flatten()
        .map(|gain| gain.into_number())
        .filter(|gain| !gain.is_zero())
    else {
        return vec![Counter::Constant];
    };
    let words = WORD_BITS.into_iter().flat_map(|bits| {
        [Int::ZERO, -(Int::ONE << (bits - 1))].map(|low| Counter::Wrapping {
            stride: gain.clone(),
            low,
            modulus: Int::ONE << bits,
        })
    });
    [Counter::Plain(gain.clone())]
        .into_iter()
        .chain(words)
        .collect()
}
