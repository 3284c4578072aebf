//! Translates a rule into a [`Formula`].
//!
//! A part of the constraint gets a flag that implies it, as in Plaisted and Greenbaum's encoding.
//! So a part that no true flag asks for needs no value.

use rustc_hash::FxHashMap;

use super::formula::{Formula, Linear, Literal, Meaning, Operand, Relation, Variable, in_range};
use crate::term::{Kind, Op, Sort, Term, Var};
use crate::transition::Rule;

/// A longer sum gets a variable as its name, since each term that uses it would copy it.
const MAX_UNNAMED_LENGTH: usize = 8;

/// `parameters` and `arguments` are the live positions of the body and of the head. There is no
/// formula if the rule has a constant that is too large.
pub(super) fn encode(rule: &Rule, parameters: &[usize], arguments: &[usize]) -> Option<Formula> {
    let mut encoder = Encoder::default();
    for &position in parameters {
        encoder.name(rule.parameters[position], Meaning::Integer);
    }
    let head: Vec<&Term> = arguments.iter().map(|&at| &rule.head[at]).collect();
    for var in head.iter().filter_map(|term| term.as_var()) {
        if var.sort() == Sort::Bool {
            encoder.name_as_bit(var)?;
        }
    }
    let numbers: Vec<Term> = head.into_iter().map(as_number).collect();
    let conjuncts = rule.constraint.conjuncts();
    for term in Term::subterms(conjuncts.iter().chain(&numbers)) {
        encoder.visit(term)?;
    }
    for number in &numbers {
        let sum = encoder.sum(number).clone();
        let operand = encoder.operand(sum)?;
        encoder.formula.head.push(operand);
    }
    for conjunct in &conjuncts {
        encoder.require(&[], conjunct, true);
    }
    while let Some((flag, term, truth)) = encoder.undefined.pop() {
        encoder.require(&[!flag], &term, truth);
    }
    Some(encoder.formula)
}

/// A formula as 1 or 0. A Boolean variable stays, since it is an integer already.
fn as_number(term: &Term) -> Term {
    match (term.sort(), term.as_var()) {
        (Sort::Bool, None) => term.ite(1, 0),
        _ => term.clone(),
    }
}

#[derive(Default)]
struct Encoder {
    formula: Formula,
    names: FxHashMap<Var, Variable>,
    /// The atoms and functions so far.
    defined: FxHashMap<Meaning, Variable>,
    /// What each integer term and each comparison has become, by the term's address.
    sums: FxHashMap<usize, Linear>,
    atoms: FxHashMap<usize, Literal>,
    /// The flag that implies that a formula has a truth value.
    flags: FxHashMap<(Term, bool), Literal>,
    /// Those of them that lack their clauses.
    undefined: Vec<(Literal, Term, bool)>,
}

impl Encoder {
    fn variable(&mut self, meaning: Meaning) -> Variable {
        let variable = self.formula.variables.len();
        for input in meaning.inputs() {
            self.formula.users[input].push(variable);
        }
        self.formula.variables.push(meaning);
        self.formula.users.push(Vec::new());
        variable
    }

    fn name(&mut self, var: Var, meaning: Meaning) -> Variable {
        if let Some(&variable) = self.names.get(&var) {
            return variable;
        }
        let variable = self.variable(meaning);
        self.names.insert(var, variable);
        self.formula.names.push((var, variable));
        variable
    }

    /// Makes a Boolean local an integer from 0 to 1, so that it can stay open in the next state.
    fn name_as_bit(&mut self, var: Var) -> Option<()> {
        if !self.names.contains_key(&var) {
            let bit = Operand::of(self.name(var, Meaning::Integer));
            let low = self.atom(bit.into(), Relation::NonNegative)?;
            let beyond = self.atom(bit.plus(-2).into(), Relation::NonNegative)?;
            self.formula.clauses.extend([vec![low], vec![!beyond]]);
        }
        Some(())
    }

    fn define(&mut self, meaning: Meaning) -> Variable {
        if let Some(&variable) = self.defined.get(&meaning) {
            return variable;
        }
        let variable = self.variable(meaning.clone());
        self.defined.insert(meaning, variable);
        variable
    }

    /// The first coefficient is made positive, so that `x ≤ 3` and `x ≥ 4` share their atom.
    fn atom(&mut self, sum: Linear, relation: Relation) -> Option<Literal> {
        if sum.terms.first().is_none_or(|term| term.1 > 0) {
            return Some(Literal::new(
                self.define(Meaning::Atom(sum, relation)),
                true,
            ));
        }
        let is_equation = relation == Relation::Zero;
        let mut negated = Linear::from(Operand::constant(if is_equation { 0 } else { -1 }));
        negated.add_all(-1, &sum)?;
        let variable = self.define(Meaning::Atom(negated, relation));
        Some(Literal::new(variable, is_equation))
    }

    /// The literal for `right - left = 0` or `right - left ≥ 0`.
    fn compare(&mut self, left: Linear, mut right: Linear, relation: Relation) -> Option<Literal> {
        right.add_all(-1, &left)?;
        self.atom(right, relation)
    }

    fn sum(&self, term: &Term) -> &Linear {
        &self.sums[&term.address()]
    }

    /// The sum itself if it is an operand, and else a new variable that equals it.
    fn operand(&mut self, sum: Linear) -> Option<Operand> {
        match sum.terms[..] {
            [] => Some(Operand::constant(sum.constant)),
            [(variable, 1)] => Some(Operand::of(variable).plus(sum.constant)),
            _ => {
                let name = Operand::of(self.variable(Meaning::Integer));
                let equation = self.compare(name.into(), sum, Relation::Zero)?;
                self.formula.clauses.push(vec![equation]);
                Some(name)
            }
        }
    }

    /// Translates an integer term, a comparison or a variable, after its operands.
    fn visit(&mut self, term: &Term) -> Option<()> {
        let sum = match (term.kind(), term.sort()) {
            (Kind::Int(value), _) => Operand::constant(in_range(value.try_into().ok()?)?).into(),
            (Kind::Var(var), Sort::Int) => Operand::of(self.name(*var, Meaning::Integer)).into(),
            (Kind::Var(var), Sort::Bool) => {
                let variable = self.name(*var, Meaning::Flag);
                let literal = match self.formula.variables[variable] {
                    Meaning::Flag => Literal::new(variable, true),
                    _ => self.atom(Operand::of(variable).plus(-1).into(), Relation::Zero)?,
                };
                self.atoms.insert(term.address(), literal);
                Operand::of(variable).into()
            }
            (Kind::Apply(op, operands), Sort::Int) => self.arithmetic(*op, operands)?,
            (Kind::Apply(op @ (Op::Eq | Op::Le), sides), _) if sides[0].sort() == Sort::Int => {
                let relation = match op {
                    Op::Eq => Relation::Zero,
                    _ => Relation::NonNegative,
                };
                let [left, right] = [0, 1].map(|side| self.sum(&sides[side]).clone());
                let literal = self.compare(left, right, relation)?;
                self.atoms.insert(term.address(), literal);
                return Some(());
            }
            _ => return Some(()),
        };
        self.sums.insert(term.address(), sum);
        Some(())
    }

    fn arithmetic(&mut self, op: Op, operands: &[Term]) -> Option<Linear> {
        if let (Op::Ite, [condition, then, otherwise]) = (op, operands) {
            let name = Linear::from(Operand::of(self.variable(Meaning::Integer)));
            for (value, escape) in [(then, false), (otherwise, true)] {
                let equation =
                    self.compare(name.clone(), self.sum(value).clone(), Relation::Zero)?;
                let clause = vec![self.literal(condition, escape), equation];
                self.formula.clauses.push(clause);
            }
            return Some(name);
        }
        let mut result = self.sum(&operands[0]).clone();
        for operand in &operands[1..] {
            let next = self.sum(operand).clone();
            let mut product = Linear::default();
            match op {
                Op::Add => {
                    result.add_all(1, &next)?;
                    continue;
                }
                Op::Mul if result.terms.is_empty() => product.add_all(result.constant, &next)?,
                Op::Mul if next.terms.is_empty() => product.add_all(next.constant, &result)?,
                _ => {
                    let operands = [self.operand(result)?, self.operand(next)?];
                    product = Operand::of(self.define(Meaning::Function(op, operands))).into();
                }
            }
            result = product;
        }
        if result.terms.len() > MAX_UNNAMED_LENGTH {
            result = self.operand(result)?.into();
        }
        Some(result)
    }

    /// A literal which implies that the formula has this truth value.
    fn literal(&mut self, term: &Term, truth: bool) -> Literal {
        if let Some([negated]) = term.operands_of(Op::Not) {
            return self.literal(negated, !truth);
        }
        if let Some(&atom) = self.atoms.get(&term.address()) {
            return if truth { atom } else { !atom };
        }
        let key = (term.clone(), truth);
        if let Some(&flag) = self.flags.get(&key) {
            return flag;
        }
        let flag = Literal::new(self.variable(Meaning::Flag), true);
        self.flags.insert(key, flag);
        self.undefined.push((flag, term.clone(), truth));
        flag
    }

    /// Adds clauses which say that the formula has this truth value, or one of `unless` is true.
    fn require(&mut self, unless: &[Literal], term: &Term, truth: bool) {
        let clauses: Vec<Vec<(&Term, bool)>> = match term.kind() {
            Kind::Bool(value) if *value == truth => vec![],
            Kind::Bool(_) => vec![vec![]],
            Kind::Apply(Op::Not, operands) => return self.require(unless, &operands[0], !truth),
            Kind::Apply(op @ (Op::And | Op::Or), operands) => {
                let parts = operands.iter().map(|operand| (operand, truth));
                if (*op == Op::And) == truth {
                    parts.map(|part| vec![part]).collect()
                } else {
                    vec![parts.collect()]
                }
            }
            Kind::Apply(Op::Eq, sides) if sides[0].sort() == Sort::Bool => vec![
                vec![(&sides[0], false), (&sides[1], truth)],
                vec![(&sides[0], true), (&sides[1], !truth)],
            ],
            Kind::Apply(Op::Ite, operands) => vec![
                vec![(&operands[0], false), (&operands[1], truth)],
                vec![(&operands[0], true), (&operands[2], truth)],
            ],
            _ => vec![vec![(term, truth)]],
        };
        for parts in clauses {
            let mut clause = unless.to_vec();
            for (part, truth) in parts {
                clause.push(self.literal(part, truth));
            }
            self.formula.clauses.push(clause);
        }
    }
}
