//! An incremental SMT solver on terms.

use std::cell::RefCell;
use std::sync::Once;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::decode::decode;
use super::encode::{Encoder, boolean_variable, integer_variable, numeral_value};
use crate::control::{Control, Stopped};
use crate::term::{Int, Sort, Term, Value, Var};

/// How stale Z3's time limit may get. Renewing it costs about as much as an easy check.
const TIMEOUT_SLACK: Duration = Duration::from_millis(50);

/// The result of a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Check {
    Sat,
    Unsat,
    /// Z3 gave up, or spent the effort that it was allowed.
    Unknown,
}

/// A [`Check`] that has the valuation if there is one.
pub(crate) enum Solution {
    Sat(Valuation),
    Unsat,
    Unknown,
}

/// A stack of assertions.
pub(crate) struct Solver {
    z3: z3::Solver,
    encoder: Encoder,
    control: Control,
    timeout_set: Option<Instant>,
    effort: u32,
    given_up: usize,
}

impl Solver {
    pub fn new(control: &Control) -> Self {
        let solver = Self {
            z3: z3::Solver::new(),
            encoder: Encoder::default(),
            control: control.clone(),
            timeout_set: None,
            effort: 0,
            given_up: 0,
        };
        solver.configure(|params| params.set_bool("ctrl_c", false));
        // Compacting a model costs more than finding it, and helps only with functions.
        static GLOBAL_SETTINGS: Once = Once::new();
        GLOBAL_SETTINGS.call_once(|| z3::set_global_param("model.compact", "false"));
        // Keeps Z3 from running its costly default tactic until the first `push`.
        solver.z3.push();
        solver
    }

    fn configure(&self, set: impl FnOnce(&mut z3::Params)) {
        let mut params = z3::Params::new();
        set(&mut params);
        self.z3.set_params(&params);
    }

    /// Limits each check, in Z3's repeatable resource units; a million take about 0.2 s.
    pub fn limit_effort(&mut self, effort: Option<u32>) {
        let effort = effort.unwrap_or(0);
        if std::mem::replace(&mut self.effort, effort) != effort {
            self.configure(|params| params.set_u32("rlimit", effort));
        }
    }

    /// How many checks have been `Unknown`.
    pub fn given_up(&self) -> usize {
        self.given_up
    }

    pub fn seed(&mut self, seed: u32) {
        self.configure(|params| params.set_u32("random_seed", seed));
    }

    /// Frees the translations of all terms so far.
    pub fn forget_terms(&mut self) {
        self.encoder = Encoder::default();
    }

    pub fn push(&mut self) {
        self.z3.push();
    }

    pub fn pop(&mut self, scopes: usize) {
        self.z3.pop(scopes as u32);
    }

    pub fn assert(&mut self, formula: &Term) {
        self.z3.assert(self.encoder.formula(formula));
    }

    pub fn check(&mut self) -> Result<Check, Stopped> {
        self.check_assuming(&[])
    }

    /// Checks the assertions together with formulas that hold for this check alone.
    pub fn check_assuming(&mut self, assumptions: &[Term]) -> Result<Check, Stopped> {
        self.control.proceed()?;
        self.renew_timeout();
        let assumptions: Vec<_> = assumptions
            .iter()
            .map(|a| self.encoder.formula(a))
            .collect();
        let result = self
            .control
            .time("smt", || self.z3.check_assumptions(&assumptions));
        // After an interrupt Z3 may have skipped assertions, so no result is trusted.
        self.control.proceed()?;
        self.control.count("smt checks", 1);
        Ok(match result {
            z3::SatResult::Sat => Check::Sat,
            z3::SatResult::Unsat => Check::Unsat,
            z3::SatResult::Unknown => {
                self.given_up += 1;
                self.control.count("smt checks given up", 1);
                Check::Unknown
            }
        })
    }

    /// Checks the assertions together with `formula`, and then forgets it.
    pub fn check_with(&mut self, formula: &Term) -> Result<Check, Stopped> {
        self.push();
        self.assert(formula);
        let result = self.check();
        self.pop(1);
        result
    }

    /// Whether the assertions and `premise` are shown to imply `conclusion`.
    pub fn entails(&mut self, premise: &Term, conclusion: &Term) -> Result<bool, Stopped> {
        Ok(self.check_with(&(premise & !conclusion))? == Check::Unsat)
    }

    /// [`check_with`](Self::check_with), and the valuation.
    pub fn solve(&mut self, formula: &Term) -> Result<Solution, Stopped> {
        self.push();
        self.assert(formula);
        let solution = self.check().map(|check| match check {
            Check::Sat => Solution::Sat(self.valuation()),
            Check::Unsat => Solution::Unsat,
            Check::Unknown => Solution::Unknown,
        });
        self.pop(1);
        solution
    }

    /// [`solve`](Self::solve), for a caller to whom giving up is as good as `Unsat`.
    pub fn satisfy(&mut self, formula: &Term) -> Result<Option<Valuation>, Stopped> {
        Ok(match self.solve(formula)? {
            Solution::Sat(valuation) => Some(valuation),
            Solution::Unsat | Solution::Unknown => None,
        })
    }

    /// The positions of those assumptions that the last check, which was `Unsat`, relied on.
    pub fn core(&mut self, assumptions: &[Term]) -> Vec<usize> {
        let core = self.z3.get_unsat_core();
        let is_used = |&at: &usize| core.contains(&self.encoder.formula(&assumptions[at]));
        (0..assumptions.len()).filter(is_used).collect()
    }

    /// What satisfied the last check, which must have been `Sat`.
    pub fn valuation(&self) -> Valuation {
        let model = self.control.time("smt models", || self.z3.get_model());
        Valuation {
            model,
            read: RefCell::default(),
            encoder: RefCell::default(),
        }
    }

    fn renew_timeout(&mut self) {
        let Some(remaining) = self.control.remaining() else {
            return;
        };
        if self
            .timeout_set
            .is_none_or(|set| set.elapsed() > TIMEOUT_SLACK)
        {
            let milliseconds = u32::try_from(remaining.as_millis() + 1).unwrap_or(u32::MAX);
            self.configure(|params| params.set_u32("timeout", milliseconds));
            self.timeout_set = Some(Instant::now());
        }
    }
}

/// A value for every variable. It outlives changes to its solver.
pub(crate) struct Valuation {
    /// Missing only if Z3 was interrupted.
    model: Option<z3::Model>,
    read: RefCell<FxHashMap<Var, Value>>,
    encoder: RefCell<Encoder>,
}

impl Valuation {
    pub fn value(&self, var: Var) -> Value {
        let read = || {
            let model = self.model.as_ref()?;
            Some(match var.sort() {
                Sort::Int => Value::Int(numeral_value(
                    &model.get_const_interp(&integer_variable(var))?,
                )?),
                Sort::Bool => {
                    Value::Bool(model.get_const_interp(&boolean_variable(var))?.as_bool()?)
                }
            })
        };
        let mut known = self.read.borrow_mut();
        known
            .entry(var)
            .or_insert_with(|| read().unwrap_or(Value::default_of(var.sort())))
            .clone()
    }

    /// The variable's value, with 1 for true and 0 for false.
    pub fn number(&self, var: Var) -> Int {
        self.value(var).into_number()
    }

    /// The term's value, unless it depends on a division by zero.
    pub fn evaluate(&self, term: &Term) -> Option<Value> {
        if term.has_arrays() {
            return self.constant(term)?.as_value();
        }
        term.evaluate(|var| Some(self.value(var)))
    }

    /// The variable's value as a refutation states it. An array that Z3 gives in a form that terms
    /// lack comes out as a constant one, which the checker will reject if it matters.
    pub fn witness(&self, var: Var) -> Term {
        if !var.ty().is_array() {
            return self.value(var).into();
        }
        let element = Term::instantiate(&self.constant(&var.into()), |_| None).pop();
        element.unwrap_or_else(|| Value::default_of(var.sort()).into())
    }

    /// A term without variables that Z3 finds equal to this one.
    fn constant(&self, term: &Term) -> Option<Term> {
        let expression = self.encoder.borrow_mut().expression(term);
        decode(&self.model.as_ref()?.eval(&expression, true)?)
    }
}
