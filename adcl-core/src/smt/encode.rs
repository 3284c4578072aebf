//! Terms as Z3 expressions.

use rustc_hash::FxHashMap;
use z3::Symbol;
use z3::ast::{Bool, Int as Integer};

use crate::term::{Int, Kind, Op, Sort, Term, Var};

enum Expression {
    Int(Integer),
    Bool(Bool),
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

    pub fn number(&mut self, term: &Term) -> Integer {
        self.translate(term);
        self.integer(term).clone()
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
            Expression::Int(_) => unreachable!("terms are well sorted"),
        }
    }

    fn integer(&self, term: &Term) -> &Integer {
        match &self.known[term] {
            Expression::Int(integer) => integer,
            Expression::Bool(_) => unreachable!("terms are well sorted"),
        }
    }

    /// Translates a node whose operands are known.
    fn node(&self, term: &Term) -> Expression {
        let operands = term.operands();
        let int = |i: usize| self.integer(&operands[i]);
        let bool = |i: usize| self.boolean(&operands[i]);
        let ints = || (0..operands.len()).map(int).cloned().collect::<Vec<_>>();
        let bools = || (0..operands.len()).map(bool).cloned().collect::<Vec<_>>();
        let on_ints = operands.last().unwrap_or(term).sort() == Sort::Int;
        match term.kind() {
            Kind::Int(value) => Expression::Int(numeral(value)),
            Kind::Bool(value) => Expression::Bool(Bool::from_bool(*value)),
            Kind::Var(var) if on_ints => Expression::Int(integer_variable(*var)),
            Kind::Var(var) => Expression::Bool(boolean_variable(*var)),
            Kind::Apply(op, _) => match op {
                Op::Add => Expression::Int(Integer::add(&ints())),
                Op::Mul => Expression::Int(Integer::mul(&ints())),
                Op::Div => Expression::Int(int(0).div(int(1))),
                Op::Mod => Expression::Int(int(0).modulo(int(1))),
                Op::Ite if on_ints => Expression::Int(bool(0).ite(int(1), int(2))),
                Op::Ite => Expression::Bool(bool(0).ite(bool(1), bool(2))),
                Op::Eq if on_ints => Expression::Bool(int(0).eq(int(1))),
                Op::Eq => Expression::Bool(bool(0).eq(bool(1))),
                Op::Le => Expression::Bool(int(0).le(int(1))),
                Op::Not => Expression::Bool(bool(0).not()),
                Op::And => Expression::Bool(Bool::and(&bools())),
                Op::Or => Expression::Bool(Bool::or(&bools())),
            },
        }
    }
}
