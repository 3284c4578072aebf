//! Horn clauses with finitely many derivable atoms, and an interpreter that lists them all.
//!
//! It shares no code with the solver, which sees only the text.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

/// Each clause has one input, which is below this and not negative.
const INPUTS: i64 = 2;

#[derive(Clone)]
pub enum Expr {
    Number(i64),
    /// The parameters of the body's atoms are numbered in a row.
    Parameter(usize),
    Input,
    /// An operator, as SMT-LIB writes it.
    Apply(&'static str, Vec<Expr>),
}

pub const ARRAY: &str = "(Array Int Int)";
pub const MATRIX: &str = "(Array Int (Array Int Int))";
pub const CONSTANT_ARRAY: &str = "(as const (Array Int Int))";
pub const CONSTANT_MATRIX: &str = "(as const (Array Int (Array Int Int)))";

pub fn apply<const N: usize>(operator: &'static str, operands: [Expr; N]) -> Expr {
    Expr::Apply(operator, operands.into())
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    /// A truth value is 0 or 1.
    Number(i64),
    /// The default, and the elements that differ from it.
    Array(Box<Value>, BTreeMap<i64, Value>),
}

impl Expr {
    pub fn value(&self, parameters: &[&Value], input: i64) -> Value {
        use Value::{Array, Number};
        let (operator, operands) = match self {
            Expr::Number(number) => return Number(*number),
            Expr::Parameter(at) => return parameters[*at].clone(),
            Expr::Input => return Number(input),
            Expr::Apply(operator, operands) => (*operator, operands),
        };
        let operands = Vec::from_iter(operands.iter().map(|inner| inner.value(parameters, input)));
        match (operator, operands.as_slice()) {
            ("+", [Number(a), Number(b)]) => Number(a + b),
            ("*" | "and", [Number(a), Number(b)]) => Number(a * b),
            ("mod", [Number(a), Number(b)]) => Number(a.rem_euclid(*b)),
            ("<=", [Number(a), Number(b)]) => Number((a <= b).into()),
            ("=", [a, b]) => Number((a == b).into()),
            ("not", [Number(a)]) => Number(1 - a),
            ("ite", [Number(holds), a, b]) => if *holds == 1 { a } else { b }.clone(),
            (CONSTANT_ARRAY | CONSTANT_MATRIX, [all]) => Array(all.clone().into(), BTreeMap::new()),
            ("select", [Array(default, cells), Number(at)]) => {
                cells.get(at).unwrap_or(default).clone()
            }
            ("store", [Array(default, cells), Number(at), element]) => {
                let mut cells = cells.clone();
                cells.insert(*at, element.clone());
                cells.retain(|_, element| *element != **default);
                Array(default.clone(), cells)
            }
            _ => panic!("`{operator}` does not take these operands"),
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Expr::Number(number) => write!(f, "{number}"),
            Expr::Parameter(at) => write!(f, "x{at}"),
            Expr::Input => write!(f, "input"),
            Expr::Apply(operator, operands) => write!(f, "({operator}{})", spaced(operands)),
        }
    }
}

fn spaced<T: fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| format!(" {item}")).collect()
}

#[derive(Clone)]
pub struct Rule {
    pub body: Vec<usize>,
    pub guard: Expr,
    pub head: Option<(usize, Vec<Expr>)>,
}

/// All predicates have parameters of the same `sorts`.
pub struct Program {
    pub predicates: usize,
    pub sorts: Vec<&'static str>,
    pub rules: Vec<Rule>,
    /// The query asks whether `probe` can have some value where these predicates hold.
    pub queried: Vec<usize>,
    pub probe: Expr,
}

/// The derivable arguments of each predicate.
type States = Vec<BTreeSet<Vec<Value>>>;

impl Program {
    /// The values that the probe can have.
    pub fn probed(&self) -> BTreeSet<i64> {
        let mut states: States = vec![BTreeSet::new(); self.predicates];
        // A linear rule needs to see each state only once.
        let mut latest = states.clone();
        loop {
            let mut new: States = vec![BTreeSet::new(); self.predicates];
            for Rule { body, guard, head } in &self.rules {
                let (to, results) = head.as_ref().expect("the query is no rule");
                let from = if body.len() == 1 { &latest } else { &states };
                for_each_use(body, from, |parameters, input| {
                    if guard.value(parameters, input) == Value::Number(1) {
                        let state =
                            Vec::from_iter(results.iter().map(|e| e.value(parameters, input)));
                        if !states[*to].contains(&state) {
                            new[*to].insert(state);
                        }
                    }
                });
            }
            if new.iter().all(BTreeSet::is_empty) {
                break;
            }
            for (known, new) in states.iter_mut().zip(&new) {
                known.extend(new.iter().cloned());
            }
            latest = new;
        }
        let mut values = BTreeSet::new();
        for_each_use(&self.queried, &states, |parameters, input| {
            if let Value::Number(value) = self.probe.value(parameters, input) {
                values.insert(value);
            }
        });
        values
    }

    /// The script that is `unsat` exactly if the probe can be `goal`.
    pub fn script(&self, goal: i64) -> String {
        let query = Rule {
            body: self.queried.clone(),
            guard: apply("=", [self.probe.clone(), Expr::Number(goal)]),
            head: None,
        };
        let mut script = String::new();
        for predicate in 0..self.predicates {
            script += &format!(
                "(declare-fun p{predicate} ({}) Bool)\n",
                spaced(&self.sorts)
            );
        }
        let arity = self.sorts.len();
        for Rule { body, guard, head } in self.rules.iter().chain([&query]) {
            let variables =
                (0..body.len() * arity).map(|at| format!("(x{at} {})", self.sorts[at % arity]));
            let atoms = body.iter().enumerate().map(|(place, predicate)| {
                let parameters = (place * arity..).take(arity).map(Expr::Parameter);
                format!("(p{predicate}{})", spaced(parameters))
            });
            let head = match head {
                Some((predicate, results)) => format!("(p{predicate}{})", spaced(results)),
                None => "false".to_owned(),
            };
            script += &format!(
                "(assert (forall ((input Int){}) (=> (and{} (< -1 input {INPUTS}) {guard}) {head})))\n",
                spaced(variables),
                spaced(atoms)
            );
        }
        script + "(check-sat)\n"
    }
}

/// Visits each choice of states for the body, with each input.
fn for_each_use(body: &[usize], states: &States, mut visit: impl FnMut(&[&Value], i64)) {
    let mut choices = vec![Vec::new()];
    for &predicate in body {
        let extended = choices.iter().flat_map(|earlier: &Vec<&Value>| {
            (states[predicate].iter()).map(|state| earlier.iter().copied().chain(state).collect())
        });
        choices = extended.collect();
    }
    for parameters in &choices {
        (0..INPUTS).for_each(|input| visit(parameters, input));
    }
}
