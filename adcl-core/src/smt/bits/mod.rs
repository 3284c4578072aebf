//! Solves a formula over integers by turning it into one over bit-vectors.
//!
//! Z3's integer arithmetic is lost on a formula such as `x * 0x9E3779B1 mod 2³² = c` with rotations
//! and `^` in between. Its SAT solver is not. Each term gets a signed vector that is wide enough for
//! all of its values, so no operation wraps unless the formula says so.

use std::collections::BTreeMap;

use dashu_int::ops::{BitTest, UnsignedAbs};
use rustc_hash::FxHashMap;
use z3::ast::{BV, Bool};

use super::encode::{boolean_variable, numeral, numeral_value};
use crate::algebra::{Cube, Literal, Poly};
use crate::control::{Control, Stopped};
use crate::term::{Int, Kind, Op, Sort, Term, Value, Var};

/// The width of a variable that the formula does not plainly bound. It holds any `u64` or `i64`.
const DEFAULT_WIDTH: u32 = 65;
/// A formula with a wider term is not tried.
const MAX_WIDTH: u32 = 512;

#[derive(Clone)]
enum Expression {
    Number(BV),
    Truth(Bool),
}

/// Values that satisfy the formula, if some are found. `None` proves nothing, because a variable may
/// need more bits than it got.
pub(crate) fn satisfy_with_bits(
    formula: &Term,
    effort: Option<u32>,
    control: &Control,
) -> Result<Option<BTreeMap<Var, Value>>, Stopped> {
    let widths = &widths(formula);
    let mut variables = FxHashMap::default();
    let mut encoded = Term::fold_all([formula], |term, operands: Vec<Option<Expression>>| {
        let expression = match term.kind() {
            Kind::Int(number) => Expression::Number(constant(number)),
            Kind::Bool(truth) => Expression::Truth(Bool::from_bool(*truth)),
            Kind::Var(var) => {
                let new = || variable(*var, widths);
                variables.entry(*var).or_insert_with(new).clone()
            }
            Kind::Apply(op, terms) => {
                apply(*op, terms, operands.into_iter().collect::<Option<_>>()?)?
            }
        };
        let is_wide = matches!(&expression, Expression::Number(own) if own.get_size() > MAX_WIDTH);
        (!is_wide).then_some(expression)
    });
    let (Some(Some(Expression::Truth(goal))), Some(solver)) =
        (encoded.pop(), z3::Solver::new_for_logic("QF_BV"))
    else {
        return Ok(None);
    };
    let mut params = z3::Params::new();
    params.set_u32("rlimit", effort.unwrap_or(0));
    solver.set_params(&params);
    solver.assert(goal);
    let result = control.time("bit-vectors", || solver.check());
    control.proceed()?;
    let model = (result == z3::SatResult::Sat).then(|| solver.get_model());
    Ok(model.flatten().and_then(|model| {
        let value = |expression: Expression| match expression {
            Expression::Truth(truth) => model.eval(&truth, true)?.as_bool().map(Value::Bool),
            Expression::Number(bits) => {
                numeral_value(&model.eval(&bits.to_int(true), true)?).map(Value::Int)
            }
        };
        let pairs = variables.into_iter();
        pairs.map(|(var, own)| Some((var, value(own)?))).collect()
    }))
}

/// The bits of each variable that the formula's conjuncts bound on both sides.
fn widths(formula: &Term) -> BTreeMap<Var, u32> {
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
        .filter(|own| own.depth() <= 4);
    let bounds: Cube = shallow.filter_map(bound).collect();
    let width = |var: Var| {
        let interval = bounds.interval(var)?;
        let [low, high] = [interval.low.as_ref()?, interval.high.as_ref()?].map(signed_width);
        Some((var, low.max(high)))
    };
    formula.variables().into_iter().filter_map(width).collect()
}

/// The bits that the number takes with its sign.
fn signed_width(number: &Int) -> u32 {
    u32::try_from(number.unsigned_abs().bit_len()).map_or(u32::MAX, |bits| bits + 1)
}

fn variable(var: Var, widths: &BTreeMap<Var, u32>) -> Expression {
    let width = widths.get(&var).copied().unwrap_or(DEFAULT_WIDTH);
    match var.sort() {
        Sort::Bool => Expression::Truth(boolean_variable(var)),
        Sort::Int => Expression::Number(BV::fresh_const("bits", width)),
    }
}

fn constant(number: &Int) -> BV {
    BV::from_int(&numeral(number), signed_width(number))
}

fn widened(number: &BV, width: u32) -> BV {
    number.sign_ext(width - number.get_size())
}

/// Both at the width of the wider one, plus `extra` bits.
fn aligned(left: &BV, right: &BV, extra: u32) -> (BV, BV) {
    let width = left.get_size().max(right.get_size()) + extra;
    (widened(left, width), widened(right, width))
}

fn apply(op: Op, terms: &[Term], operands: Vec<Expression>) -> Option<Expression> {
    use Expression::{Number, Truth};
    let numbers = || {
        operands.iter().filter_map(|own| {
            if let Number(bits) = own {
                Some(bits.clone())
            } else {
                None
            }
        })
    };
    let truths = || {
        Vec::from_iter(operands.iter().filter_map(|own| {
            if let Truth(truth) = own {
                Some(truth.clone())
            } else {
                None
            }
        }))
    };
    Some(match (op, &operands[..]) {
        (Op::Add, _) => {
            let carries = operands.len().next_power_of_two().ilog2();
            let width = numbers().map(|own| own.get_size()).max()? + carries;
            Number(
                numbers()
                    .map(|own| widened(&own, width))
                    .reduce(|a, b| a.bvadd(b))?,
            )
        }
        (Op::Mul, _) => {
            let width = numbers().map(|own| own.get_size()).sum();
            Number(
                numbers()
                    .map(|own| widened(&own, width))
                    .reduce(|a, b| a.bvmul(b))?,
            )
        }
        (Op::Div | Op::Mod, [Number(a), Number(b)]) => {
            Number(divide(op, a, b, terms[1].exponent_of_two()))
        }
        (Op::Ite, [Truth(condition), Number(a), Number(b)]) => {
            let (a, b) = aligned(a, b, 0);
            Number(condition.ite(&a, &b))
        }
        (Op::Ite, [Truth(condition), Truth(a), Truth(b)]) => Truth(condition.ite(a, b)),
        (Op::Eq | Op::Le, [Number(a), Number(b)]) => {
            let (a, b) = aligned(a, b, 0);
            Truth(if op == Op::Eq { a.eq(b) } else { a.bvsle(b) })
        }
        (Op::Eq, [Truth(a), Truth(b)]) => Truth(a.eq(b)),
        (Op::Not, [Truth(a)]) => Truth(a.not()),
        (Op::And, _) => Truth(Bool::and(&truths())),
        (Op::Or, _) => Truth(Bool::or(&truths())),
        _ => return None,
    })
}

/// Euclidean division. If the divisor is the constant `2^exponent`, it only selects bits.
fn divide(op: Op, dividend: &BV, divisor: &BV, exponent: Option<usize>) -> BV {
    let (dividend, divisor) = aligned(dividend, divisor, 1);
    let exponent = exponent.filter(|&exponent| exponent > 0);
    match (op, exponent.map(|exponent| exponent as u32)) {
        (Op::Div, Some(exponent)) => dividend.extract(dividend.get_size() - 1, exponent),
        (_, Some(exponent)) => dividend.extract(exponent - 1, 0).zero_ext(1),
        (_, None) => {
            let is_negative = divisor.bvslt(BV::from_u64(0, divisor.get_size()));
            let remainder = dividend.bvsmod(is_negative.ite(&divisor.bvneg(), &divisor));
            match op {
                Op::Div => dividend.bvsub(remainder).bvsdiv(divisor),
                _ => remainder,
            }
        }
    }
}

#[test]
fn division_agrees_with_that_of_integers() {
    let [x, quotient, remainder] = [0, 1, 2].map(|index| Var::new(index, Sort::Int));
    for (dividend, divisor) in [
        (-7, 4),
        (7, -2),
        (-7, -3),
        (-8, 8),
        (100, 7),
        (5, 1),
        (3, 64),
    ] {
        let given = Term::from(x);
        let formula = given.equals(dividend)
            & given.div(divisor).equals(quotient)
            & given.modulo(divisor).equals(remainder);
        let values = satisfy_with_bits(&formula, None, &Control::default());
        let values = values.unwrap().unwrap();
        let expected = [i32::div_euclid, i32::rem_euclid].map(|op| op(dividend, divisor));
        assert_eq!(
            [values[&quotient].clone(), values[&remainder].clone()],
            expected.map(|number| Value::Int(number.into()))
        );
    }
}
