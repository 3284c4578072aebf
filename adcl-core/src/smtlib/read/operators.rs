//! The literals and operators of SMT-LIB's theories of Booleans, integers and arrays.
//!
//! Sorts and arities are checked here, since the constructors of terms panic on wrong ones.

use dashu_int::ops::{BitTest, UnsignedAbs};

use super::error::{ErrorKind, Fault, Reading};
use super::limits::{Budget, MAX_BITS, MAX_DIGITS};
use super::symbols::{Logic, Symbols};
use super::syntax::Expr;
use crate::term::{Int, Op, Sort, Term, Type};

/// An operator or a function, with its operands as written and as read.
pub(super) struct Call<'a> {
    pub expr: Expr<'a>,
    pub head: Expr<'a>,
    pub operands: Vec<Term>,
}

impl Call<'_> {
    /// Demands one operand for each sort.
    pub fn check(&self, sorts: impl ExactSizeIterator<Item = Type>) -> Reading<()> {
        if sorts.len() != self.operands.len() {
            return Err(self.wrong_arity(&sorts.len().to_string()));
        }
        let mut pairs = self.operands.iter().zip(sorts).enumerate();
        match pairs.find(|(_, (operand, sort))| operand.ty() != *sort) {
            Some((place, (operand, sort))) => {
                let written = self.expr.items().and_then(|mut items| items.nth(place + 1));
                Err(wrong_sort(written.unwrap_or(self.expr), sort, operand.ty()))
            }
            None => Ok(()),
        }
    }

    fn exactly<const N: usize>(&self, sorts: [impl Into<Type>; N]) -> Reading<[&Term; N]> {
        self.check(sorts.into_iter().map(Into::into))?;
        Ok(std::array::from_fn(|place| &self.operands[place]))
    }

    fn at_least(&self, fewest: usize, sort: impl Into<Type>) -> Reading<&[Term]> {
        if self.operands.len() < fewest {
            return Err(self.wrong_arity(&format!("at least {fewest}")));
        }
        self.check(std::iter::repeat_n(sort.into(), self.operands.len()))?;
        Ok(&self.operands)
    }

    fn sort_at(&self, place: usize) -> Type {
        self.operands.get(place).map_or(Sort::Int.into(), Term::ty)
    }

    /// The types that `store` takes, if the first operand is an array.
    fn array_index_and_element(&self) -> Reading<[Type; 3]> {
        let array = self.sort_at(0);
        let element = array.element().ok_or_else(|| {
            let message = format!("{} takes an array as its first argument", self.head.shown());
            self.expr.fault(ErrorKind::Sort, message)
        })?;
        Ok([array, Sort::Int.into(), element])
    }

    fn wrong_arity(&self, wanted: &str) -> Fault {
        let (name, found) = (self.head.shown(), self.operands.len());
        let noun = if wanted.rsplit(' ').next() == Some("1") {
            "argument"
        } else {
            "arguments"
        };
        self.expr.fault(
            ErrorKind::Sort,
            format!("{name} takes {wanted} {noun}, not {found}"),
        )
    }
}

pub(super) fn wrong_sort(expr: Expr, wanted: Type, found: Type) -> Fault {
    let message = format!("expected a term of sort `{wanted}`, found one of sort `{found}`");
    expr.fault(ErrorKind::Sort, message)
}

/// An atom that no declaration gives a meaning to. Like Z3, this takes `-1` for a numeral.
pub(super) fn literal(expr: Expr) -> Reading<Term> {
    let word = expr.word().unwrap_or_default();
    let digits = word.strip_prefix('-').unwrap_or(word);
    let is_numeral = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    match expr.name() {
        "true" => Ok(true.into()),
        "false" => Ok(false.into()),
        _ if is_numeral(digits) && digits.len() > MAX_DIGITS => {
            let message = format!("this numeral passes the limit of {MAX_DIGITS} digits");
            Err(expr.fault(ErrorKind::Limit, message))
        }
        _ if is_numeral(digits) => word
            .parse::<Int>()
            .map(Term::from)
            .map_err(|_| expr.expected("a numeral")),
        _ if digits.split('.').all(is_numeral) => Err(unsupported(expr, "reals")),
        _ if word.starts_with('#') => Err(unsupported(expr, "bit-vectors")),
        _ => Err(unknown(expr)),
    }
}

pub(super) fn apply(call: &Call, symbols: &Symbols, budget: &mut Budget) -> Reading<Term> {
    use Sort::{Bool, Int};
    if symbols.logic == Logic::General
        && let Some(term) = array_operation(call, symbols)?
    {
        return Ok(term);
    }
    let term = match call.head.name() {
        "and" => Term::all(call.at_least(0, Bool)?.iter().cloned()),
        "or" => Term::any(call.at_least(0, Bool)?.iter().cloned()),
        "not" => !call.exactly([Bool])?[0],
        "=>" | "implies" => implication(call.at_least(2, Bool)?),
        "xor" => fold(call.at_least(2, Bool)?, |a, b| a.differs(b)),
        "iff" => chain(call.at_least(2, Bool)?, |a, b| a.equals(b)),
        "=" => chain(call.at_least(2, call.sort_at(0))?, |a, b| a.equals(b)),
        "distinct" => {
            let operands = call.at_least(2, call.sort_at(0))?;
            budget.spend(operands.len().saturating_pow(2), call.expr.offset())?;
            distinct(operands)
        }
        "ite" | "if" => {
            let [condition, a, b] =
                call.exactly([Bool.into(), call.sort_at(1), call.sort_at(1)])?;
            condition.ite(a, b)
        }
        "<=" => chain(call.at_least(2, Int)?, |a, b| a.le(b)),
        "<" => chain(call.at_least(2, Int)?, |a, b| a.lt(b)),
        ">=" => chain(call.at_least(2, Int)?, |a, b| a.ge(b)),
        ">" => chain(call.at_least(2, Int)?, |a, b| a.gt(b)),
        _ => return arithmetic(call, budget),
    };
    Ok(term)
}

/// `select`, `store`, and `(as const sort)`.
fn array_operation(call: &Call, symbols: &Symbols) -> Reading<Option<Term>> {
    Ok(Some(match call.head.name() {
        "select" => {
            let [array, index, _] = call.array_index_and_element()?;
            let [array, index] = call.exactly([array, index])?;
            array.select(index)
        }
        "store" => {
            let [array, index, element] = call.exactly(call.array_index_and_element()?)?;
            array.store(index, element)
        }
        _ if call.head.head_word() == Some("as") => {
            let [_, name, sort] = call.head.exactly("`(as const sort)`")?;
            if name.name() != "const" {
                return Err(unknown(name));
            }
            let element = symbols.sort(sort)?.element();
            let element = element.ok_or_else(|| sort.expected("an array sort"))?;
            Term::constant_array(call.exactly([element])?[0])
        }
        _ => return Ok(None),
    }))
}

fn arithmetic(call: &Call, budget: &mut Budget) -> Reading<Term> {
    use Sort::Int;
    let bits: usize = call.operands.iter().map(constant_bits).sum();
    budget.spend(bits / 64, call.expr.offset())?;
    let term = match call.head.name() {
        "+" => Term::sum(call.at_least(1, Int)?.iter().cloned()),
        "-" => match call.at_least(1, Int)? {
            [only] => -only,
            all => Term::sum(
                [all[0].clone()]
                    .into_iter()
                    .chain(all[1..].iter().map(|t| -t)),
            ),
        },
        "*" if bits > MAX_BITS => {
            let message = format!("this product of constants passes the limit of {MAX_BITS} bits");
            return Err(call.expr.fault(ErrorKind::Limit, message));
        }
        "*" => Term::product(call.at_least(1, Int)?.iter().cloned()),
        "div" => fold(call.at_least(2, Int)?, |a, b| a.div(b)),
        "mod" => call.exactly([Int, Int]).map(|[a, b]| a.modulo(b))?,
        // Z3's remainder has the sign of the divisor.
        "rem" => call
            .exactly([Int, Int])
            .map(|[a, b]| b.ge(0).ite(a.modulo(b), -a.modulo(b)))?,
        "abs" => call.exactly([Int]).map(|[a]| a.ge(0).ite(a, -a))?,
        _ => return indexed(call),
    };
    Ok(term)
}

/// `(_ divisible n)`, the one indexed operator on integers.
fn indexed(call: &Call) -> Reading<Term> {
    let parts: Vec<Expr> = call.head.items().into_iter().flatten().take(4).collect();
    match parts[..] {
        [mark, name, index] if mark.word() == Some("_") && name.name() == "divisible" => {
            let divisor = literal(index)?;
            if divisor.as_int().is_none_or(|value| *value <= Int::ZERO) {
                return Err(index.expected("a positive numeral"));
            }
            Ok(call.exactly([Sort::Int])?[0].modulo(divisor).equals(0))
        }
        [_, name, ..] => Err(unknown(name)),
        _ => Err(unknown(call.head)),
    }
}

/// The size of the constant that a constructor would fold in from this operand.
fn constant_bits(term: &Term) -> usize {
    let factor = || term.operands_of(Op::Mul)?.first()?.as_int();
    let summand = || term.operands_of(Op::Add)?.last()?.as_int();
    let constant = term.as_int().or_else(factor).or_else(summand);
    constant.map_or(0, |value| value.unsigned_abs().bit_len())
}

fn implication(operands: &[Term]) -> Term {
    let (premises, conclusion) = operands.split_at(operands.len() - 1);
    Term::any(
        premises
            .iter()
            .map(|premise| !premise)
            .chain(conclusion.iter().cloned()),
    )
}

fn fold(operands: &[Term], combine: fn(&Term, &Term) -> Term) -> Term {
    operands[1..]
        .iter()
        .fold(operands[0].clone(), |left, right| combine(&left, right))
}

fn chain(operands: &[Term], relation: fn(&Term, &Term) -> Term) -> Term {
    match operands {
        [a, b] => relation(a, b),
        _ => Term::all(operands.windows(2).map(|pair| relation(&pair[0], &pair[1]))),
    }
}

fn distinct(operands: &[Term]) -> Term {
    let numbered = operands.iter().enumerate();
    Term::all(numbered.flat_map(|(place, a)| operands[place + 1..].iter().map(|b| a.differs(b))))
}

fn unknown(name: Expr) -> Fault {
    match name.name() {
        _ if name.symbol().is_none() => name.expected("a term of sort `Int` or `Bool`"),
        "/" | "to_real" | "to_int" | "is_int" => unsupported(name, "reals"),
        "select" | "store" | "const" => unsupported(name, "arrays"),
        "concat" | "extract" | "int2bv" | "bv2int" | "bv2nat" => unsupported(name, "bit-vectors"),
        _ => name.fault(ErrorKind::Sort, format!("{} is not declared", name.shown())),
    }
}

fn unsupported(expr: Expr, theory: &str) -> Fault {
    let message = format!(
        "{} belongs to {theory}, which are not supported",
        expr.shown()
    );
    expr.fault(ErrorKind::Unsupported, message)
}
