//! Solves a formula over integers by turning it into a circuit.
//!
//! Z3's integer arithmetic is lost on a formula such as `x * 0x9E3779B1 mod 2³² = c` with rotations
//! and `^` in between. Its SAT solver is not. Each term gets enough digits for all of its values, so
//! no operation wraps unless the formula says so.

mod arithmetic;
mod circuit;
mod spelling;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use arithmetic::{Arithmetic, Sum, signed_width};
use circuit::Wire;

use crate::algebra::{Cube, Literal, Poly};
use crate::control::{Control, Stopped};
use crate::term::{Int, Kind, Op, Sort, Term, Value, Var};

/// The digits of an integer variable.
#[derive(Clone, Copy)]
struct Word {
    /// With the sign.
    width: usize,
    is_signed: bool,
}

/// For a variable that the formula does not plainly bound. It holds any `u64` or `i64`.
const DEFAULT_WORD: Word = Word {
    width: 65,
    is_signed: true,
};
/// A formula with a wider term, or with more gates, is not tried.
const MAX_WIDTH: usize = 512;
const MAX_GATES: usize = 1_000_000;

#[derive(Clone)]
enum Expression {
    Number(Sum),
    Truth(Wire),
}

/// Values that satisfy the formula, if some are found. `None` proves nothing, because a variable may
/// need more bits than it got.
pub(crate) fn satisfy_with_bits(
    formula: &Term,
    effort: Option<u32>,
    control: &Control,
) -> Result<Option<BTreeMap<Var, Value>>, Stopped> {
    let definitions = spelling::definitions(formula);
    let mut encoder = Encoder {
        arithmetic: Arithmetic::new(),
        words: words(formula),
        inputs: BTreeMap::new(),
    };
    let goal = encoder.encode(
        &formula.substitute(|var| definitions.get(&var).cloned()),
        control,
    );
    let found = goal.and_then(|goal| control.time("circuits", || encoder.solve(goal, effort)));
    control.proceed()?;
    Ok(found.and_then(|found| {
        let free = |var: Var| {
            found
                .get(&var)
                .cloned()
                .unwrap_or(Value::default_of(var.sort()))
        };
        let variables = Vec::from_iter(formula.variables());
        let terms = Vec::from_iter(
            variables
                .iter()
                .map(|&var| definitions.get(&var).cloned().unwrap_or(var.into())),
        );
        let values = Term::substitute_all(&terms, |var| Some(free(var).into()));
        variables
            .into_iter()
            .zip(values)
            .map(|(var, value)| Some((var, value.as_value()?)))
            .collect()
    }))
}

/// The type of each variable that the formula's conjuncts bound on both sides.
fn words(formula: &Term) -> BTreeMap<Var, Word> {
    let bound = |conjunct: Term| {
        let negated = conjunct.operands_of(Op::Not).map(|inner| &inner[0]);
        let [left, right] = negated.unwrap_or(&conjunct).operands_of(Op::Le)? else {
            return None;
        };
        let slack = Poly::from_term(right)? - &Poly::from_term(left)?;
        Some(Literal::NonNegative(if negated.is_some() {
            -&slack - 1
        } else {
            slack
        }))
    };
    let shallow = formula
        .conjuncts()
        .into_iter()
        .filter(|term| term.depth() <= 4);
    let bounds: Cube = shallow.filter_map(bound).collect();
    let word = |var: Var| {
        let interval = bounds.interval(var)?;
        let [low, high] = [interval.low.as_ref()?, interval.high.as_ref()?];
        let word = Word {
            width: signed_width(low).max(signed_width(high)),
            is_signed: *low < Int::ZERO,
        };
        Some((var, word))
    };
    formula.variables().into_iter().filter_map(word).collect()
}

struct Encoder {
    arithmetic: Arithmetic,
    words: BTreeMap<Var, Word>,
    /// The digits of each variable so far. A truth value has one, and a sign that is false.
    inputs: BTreeMap<Var, Vec<Wire>>,
}

impl Encoder {
    /// `None` if the circuit gets too large, or the time is up.
    fn encode(&mut self, formula: &Term, control: &Control) -> Option<Wire> {
        let mut encoded = Term::fold_all([formula], |term, operands: Vec<Option<Expression>>| {
            let expression = match term.kind() {
                _ if self.arithmetic.circuit.size() > MAX_GATES || control.proceed().is_err() => {
                    return None;
                }
                Kind::Int(number) => Expression::Number(number.clone().into()),
                Kind::Bool(truth) => Expression::Truth((*truth).into()),
                Kind::Var(var) => self.variable(*var),
                Kind::Apply(op, terms) => {
                    self.apply(*op, terms, operands.into_iter().collect::<Option<_>>()?)?
                }
            };
            let is_wide = matches!(&expression, Expression::Number(sum) if sum.width() > MAX_WIDTH);
            (!is_wide).then_some(expression)
        });
        match encoded.pop()?? {
            Expression::Truth(goal) => Some(goal),
            Expression::Number(_) => None,
        }
    }

    fn variable(&mut self, var: Var) -> Expression {
        let Word { width, is_signed } = match var.sort() {
            Sort::Bool => Word {
                width: 2,
                is_signed: false,
            },
            Sort::Int => self.words.get(&var).copied().unwrap_or(DEFAULT_WORD),
        };
        let digit = |position| match position < width || is_signed {
            true => self.arithmetic.circuit.input(),
            false => false.into(),
        };
        let digits = self
            .inputs
            .entry(var)
            .or_insert_with(|| (1..=width).map(digit).collect());
        match var.sort() {
            Sort::Bool => Expression::Truth(digits[0]),
            Sort::Int => Expression::Number(Sum::of_digits(digits)),
        }
    }

    fn apply(&mut self, op: Op, terms: &[Term], operands: Vec<Expression>) -> Option<Expression> {
        use Expression::{Number, Truth};
        let arithmetic = &mut self.arithmetic;
        let (mut numbers, mut truths) = (Vec::new(), Vec::new());
        for operand in operands {
            match operand {
                Number(sum) => numbers.push(sum),
                Truth(wire) => truths.push(wire),
            }
        }
        Some(match (op, &truths[..], &numbers[..]) {
            (Op::Add, ..) => Number(numbers.into_iter().reduce(|a, b| a.plus(&Int::ONE, &b))?),
            (Op::Mul, ..) if numbers.iter().map(Sum::width).sum::<usize>() > MAX_WIDTH => {
                return None;
            }
            (Op::Mul, ..) => Number(
                numbers
                    .into_iter()
                    .reduce(|a, b| arithmetic.product(&a, &b))?,
            ),
            (Op::Div | Op::Mod, _, [a, b]) => {
                let [quotient, remainder] = match terms[1].exponent_of_two() {
                    Some(exponent) => arithmetic.split(a, exponent),
                    None => arithmetic.divide(a, b),
                };
                Number(if op == Op::Div { quotient } else { remainder })
            }
            (Op::Ite, &[condition], [a, b]) => Number(arithmetic.ite(condition, a, b)),
            (Op::Ite, &[condition, a, b], _) => Truth(arithmetic.circuit.ite(condition, a, b)),
            (Op::Eq, _, [a, b]) => Truth(arithmetic.equal(a, b)),
            (Op::Eq, &[a, b], _) => Truth(!arithmetic.circuit.xor(a, b)),
            (Op::Le, _, [a, b]) => Truth(arithmetic.at_most(a, b)),
            (Op::Not, &[a], _) => Truth(!a),
            (Op::And, ..) => Truth(
                truths
                    .into_iter()
                    .reduce(|a, b| arithmetic.circuit.and(a, b))?,
            ),
            (Op::Or, ..) => Truth(
                truths
                    .into_iter()
                    .reduce(|a, b| arithmetic.circuit.or(a, b))?,
            ),
            _ => return None,
        })
    }

    /// Values of the variables that make the wire true.
    fn solve(&self, goal: Wire, effort: Option<u32>) -> Option<BTreeMap<Var, Value>> {
        let wires = Vec::from_iter(self.inputs.values().flatten().copied().chain([goal]));
        let mut formulas = self.arithmetic.circuit.translate(&wires);
        // Any other tactic would first spend long on rewriting the gates.
        let solver = z3::Tactic::new("sat").solver();
        let mut params = z3::Params::new();
        params.set_u32("rlimit", effort.unwrap_or(0));
        solver.set_params(&params);
        solver.assert(formulas.pop()?);
        let model = (solver.check() == z3::SatResult::Sat).then(|| solver.get_model())??;
        let mut truths = formulas
            .iter()
            .map(|formula| model.eval(formula, true)?.as_bool());
        let value = |(&var, digits): (&Var, &Vec<Wire>)| {
            let found = truths
                .by_ref()
                .take(digits.len())
                .map(|truth| truth.map(Wire::from));
            let number = Sum::of_digits(&found.collect::<Option<Vec<_>>>()?);
            Some((
                var,
                Value::from_number(number.as_constant()?.clone(), var.sort()),
            ))
        };
        self.inputs.iter().map(value).collect()
    }
}
