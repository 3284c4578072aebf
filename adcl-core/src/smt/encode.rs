//! Terms as Z3 expressions.

use rustc_hash::FxHashMap;
use z3::Symbol;
use z3::ast::{Array, Bool, Dynamic, Int as Integer};

use crate::term::{Int, Kind, Op, Sort, Term, Type, Var};

enum Expression {
    Int(Integer),
    Bool(Bool),
    Array(Array),
}

impl Expression {
    fn of(expression: Dynamic) -> Expression {
        let integer = expression.as_int().map(Expression::Int);
        (integer.or_else(|| expression.as_bool().map(Expression::Bool)))
            .or_else(|| expression.as_array().map(Expression::Array))
            .expect("terms have no other types")
    }
}

pub(super) fn z3_sort(ty: Type) -> z3::Sort {
    match (ty.element(), ty.sort()) {
        (Some(element), _) => z3::Sort::array(&z3::Sort::int(), &z3_sort(element)),
        (None, Sort::Int) => z3::Sort::int(),
        (None, Sort::Bool) => z3::Sort::bool(),
    }
}

/// Translates terms, and remembers each for the next time.
#[derive(Default)]
pub(super) struct Encoder {
    known: FxHashMap<Term, Expression>,
}

pub(super) fn integer_variable(var: Var) -> Integer {
    Integer::new_const(symbol(var))
}

pub(super) fn boolean_variable(var: Var) -> Bool {
    Bool::new_const(symbol(var))
}

/// Distinct variables must get distinct symbols, and Z3's numbered ones have only 31 bits.
fn symbol(var: Var) -> Symbol {
    let number = 2 * var.index() as u64 + u64::from(var.sort() == Sort::Bool);
    match i32::try_from(number) {
        Ok(small) => Symbol::Int(small.unsigned_abs()),
        Err(_) => Symbol::String(format!("v{number}")),
    }
}

pub(super) fn numeral(value: &Int) -> Integer {
    match i64::try_from(value) {
        Ok(small) => Integer::from_i64(small),
        Err(_) => value
            .to_string()
            .parse()
            .expect("Z3 reads every decimal numeral"),
    }
}

/// The value of a Z3 numeral.
pub(super) fn numeral_value(numeral: &Integer) -> Option<Int> {
    if let Some(small) = numeral.as_i64() {
        return Some(small.into());
    }
    numeral
        .to_string()
        .replace(['(', ')', ' ', '\n'], "")
        .parse()
        .ok()
}

impl Encoder {
    pub fn formula(&mut self, formula: &Term) -> Bool {
        self.translate(formula);
        self.boolean(formula).clone()
    }

    pub fn expression(&mut self, term: &Term) -> Dynamic {
        self.translate(term);
        self.dynamic(term)
    }

    fn translate(&mut self, root: &Term) {
        let mut pending = vec![(root, false)];
        while let Some((term, expanded)) = pending.pop() {
            if expanded {
                self.known.insert(term.clone(), self.node(term));
            } else if !self.known.contains_key(term) {
                pending.push((term, true));
                pending.extend(term.operands().iter().rev().map(|operand| (operand, false)));
            }
        }
    }

    fn boolean(&self, term: &Term) -> &Bool {
        match &self.known[term] {
            Expression::Bool(formula) => formula,
            _ => unreachable!("terms are well sorted"),
        }
    }

    fn integer(&self, term: &Term) -> &Integer {
        match &self.known[term] {
            Expression::Int(integer) => integer,
            _ => unreachable!("terms are well sorted"),
        }
    }

    fn array(&self, term: &Term) -> &Array {
        match &self.known[term] {
            Expression::Array(array) => array,
            _ => unreachable!("terms are well sorted"),
        }
    }

    fn dynamic(&self, term: &Term) -> Dynamic {
        match &self.known[term] {
            Expression::Int(integer) => Dynamic::from_ast(integer),
            Expression::Bool(formula) => Dynamic::from_ast(formula),
            Expression::Array(array) => Dynamic::from_ast(array),
        }
    }

    /// Translates a node whose operands are known.
    fn node(&self, term: &Term) -> Expression {
        let operands = term.operands();
        let int = |i: usize| self.integer(&operands[i]);
        let bool = |i: usize| self.boolean(&operands[i]);
        let ints = || (0..operands.len()).map(int).cloned().collect::<Vec<_>>();
        let bools = || (0..operands.len()).map(bool).cloned().collect::<Vec<_>>();
        let array = |i: usize| self.array(&operands[i]);
        let any = |i: usize| self.dynamic(&operands[i]);
        let last = operands.last().unwrap_or(term).ty();
        let (on_ints, on_arrays) = (last == Sort::Int, last.is_array());
        match term.kind() {
            Kind::Int(value) => Expression::Int(numeral(value)),
            Kind::Bool(value) => Expression::Bool(Bool::from_bool(*value)),
            Kind::Var(var) if on_arrays => {
                Expression::of(Dynamic::new_const(symbol(*var), &z3_sort(last)))
            }
            Kind::Var(var) if on_ints => Expression::Int(integer_variable(*var)),
            Kind::Var(var) => Expression::Bool(boolean_variable(*var)),
            Kind::Apply(op, _) => match op {
                Op::Add => Expression::Int(Integer::add(&ints())),
                Op::Mul => Expression::Int(Integer::mul(&ints())),
                Op::Div => Expression::Int(int(0).div(int(1))),
                Op::Mod => Expression::Int(int(0).modulo(int(1))),
                Op::Ite if on_arrays => Expression::Array(bool(0).ite(array(1), array(2))),
                Op::Ite if on_ints => Expression::Int(bool(0).ite(int(1), int(2))),
                Op::Ite => Expression::Bool(bool(0).ite(bool(1), bool(2))),
                Op::Eq if on_arrays => Expression::Bool(array(0).eq(array(1))),
                Op::Eq if on_ints => Expression::Bool(int(0).eq(int(1))),
                Op::Eq => Expression::Bool(bool(0).eq(bool(1))),
                Op::Le => Expression::Bool(int(0).le(int(1))),
                Op::Not => Expression::Bool(bool(0).not()),
                Op::And => Expression::Bool(Bool::and(&bools())),
                Op::Or => Expression::Bool(Bool::or(&bools())),
                Op::Select => Expression::of(array(0).select(int(1))),
                Op::Store => Expression::Array(array(0).store(int(1), &any(2))),
                Op::ConstantArray => {
                    Expression::Array(Array::const_array(&z3::Sort::int(), &any(0)))
                }
            },
        }
    }
}
