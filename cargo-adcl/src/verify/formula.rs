//! Terms in Rust's notation.

use adcl_core::{Int, Kind, Op, Problem, Term};

/// A longer formula is cut off. A term is a graph, and can be exponentially longer as text.
const MAX_LENGTH: usize = 2000;

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Choice,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Atom,
}

pub fn render(term: &Term, problem: &Problem) -> String {
    let mut printer = Printer {
        problem,
        text: String::new(),
    };
    printer.term(term, Level::Choice);
    if printer.text.len() > MAX_LENGTH {
        printer.text.push('…');
    }
    printer.text
}

struct Printer<'a> {
    problem: &'a Problem,
    text: String,
}

impl Printer<'_> {
    fn write(&mut self, text: &str) {
        if self.text.len() <= MAX_LENGTH {
            self.text.push_str(text);
        }
    }

    fn term(&mut self, term: &Term, context: Level) {
        match term.kind() {
            _ if self.text.len() > MAX_LENGTH => {}
            Kind::Int(value) => self.write(&value.to_string()),
            Kind::Bool(truth) => self.write(&truth.to_string()),
            Kind::Var(var) => self.write(self.problem.variable_name(*var).unwrap_or("_")),
            Kind::Apply(op, operands) => self.application(*op, operands, context),
            _ => self.write("_"),
        }
    }

    fn application(&mut self, op: Op, operands: &[Term], context: Level) {
        match (op, operands) {
            (Op::Or, _) => self.infix(operands, " || ", Level::Or, context),
            (Op::And, _) => self.infix(operands, " && ", Level::And, context),
            (Op::Mul, _) => self.infix(operands, " * ", Level::Product, context),
            (Op::Le, [left, right]) => self.comparison(left, " <= ", right, context),
            (Op::Eq, [left, right]) => self.comparison(left, " == ", right, context),
            (Op::Not, [negated]) => match (negated.kind(), negated.operands()) {
                (Kind::Apply(Op::Le, _), [left, right]) => {
                    self.comparison(right, " < ", left, context)
                }
                (Kind::Apply(Op::Eq, _), [left, right]) => {
                    self.comparison(left, " != ", right, context)
                }
                _ => {
                    self.write("!");
                    self.term(negated, Level::Atom);
                }
            },
            (Op::Add, _) => self.bracketed(Level::Sum, context, |this| {
                for (position, operand) in operands.iter().enumerate() {
                    let subtracted = negation(operand).filter(|_| position > 0);
                    this.write(if position == 0 {
                        ""
                    } else if subtracted.is_some() {
                        " - "
                    } else {
                        " + "
                    });
                    this.term(subtracted.as_ref().unwrap_or(operand), Level::Product);
                }
            }),
            (Op::Div | Op::Mod, [left, right]) => {
                self.term(left, Level::Atom);
                self.write(if op == Op::Div {
                    ".div_euclid("
                } else {
                    ".rem_euclid("
                });
                self.term(right, Level::Choice);
                self.write(")");
            }
            (_, [condition, then, otherwise]) => self.bracketed(Level::Choice, context, |this| {
                for (word, part) in [("if ", condition), (" { ", then), (" } else { ", otherwise)] {
                    this.write(word);
                    this.term(part, Level::Choice);
                }
                this.write(" }");
            }),
            _ => self.write("_"),
        }
    }

    /// Moves what is subtracted to the other side: `a - b <= 0` reads `a <= b`.
    fn comparison(&mut self, left: &Term, operator: &str, right: &Term, context: Level) {
        let mut sides = [Vec::new(), Vec::new()];
        for (side, term) in [left, right].into_iter().enumerate() {
            let is_sum = matches!(term.kind(), Kind::Apply(Op::Add, _));
            for summand in if is_sum {
                term.operands()
            } else {
                std::slice::from_ref(term)
            } {
                match negation(summand).filter(|_| is_sum || summand.as_int().is_none()) {
                    Some(positive) => sides[1 - side].push(positive),
                    None => sides[side].push(summand.clone()),
                }
            }
        }
        let whole = |mut summands: Vec<Term>| {
            if summands.len() == 1 {
                summands.remove(0)
            } else {
                Term::sum(summands)
            }
        };
        self.bracketed(Level::Comparison, context, |this| {
            this.infix(&sides.map(whole), operator, Level::Sum, Level::Sum)
        });
    }

    fn infix(&mut self, operands: &[Term], operator: &str, level: Level, context: Level) {
        self.bracketed(level, context, |this| {
            for (position, operand) in operands.iter().enumerate() {
                this.write(if position == 0 { "" } else { operator });
                this.term(operand, level);
            }
        });
    }

    fn bracketed(&mut self, level: Level, context: Level, body: impl FnOnce(&mut Self)) {
        self.write(if level < context { "(" } else { "" });
        body(self);
        self.write(if level < context { ")" } else { "" });
    }
}

/// `-term`, if the term has a negative coefficient.
fn negation(term: &Term) -> Option<Term> {
    let coefficient = match term.kind() {
        Kind::Apply(Op::Mul, factors) => factors[0].as_int(),
        _ => term.as_int(),
    };
    (*coefficient? < Int::ZERO).then(|| -term)
}

#[cfg(test)]
mod tests {
    use adcl_core::Sort;

    use super::*;

    #[test]
    fn formulas_read_as_rust() {
        let mut problem = Problem::new();
        let [i, n] = ["i", "n"].map(|name| Term::from(problem.variable(name, Sort::Int)));
        let formula = (&i * 2 - &n - 1).le(0) & (i.gt(5) | (&n + 1).modulo(4).differs(0));
        assert_eq!(
            render(&formula, &problem),
            "2 * i <= n + 1 && (5 < i || (n + 1).rem_euclid(4) != 0)"
        );
    }
}
