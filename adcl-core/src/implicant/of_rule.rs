//! Syntactic implicants: the part of a clause that one valuation makes true.

use rustc_hash::{FxHashMap, FxHashSet};

use super::remainder::{Division, case_splits};
use super::{comparison, deciding_operands};
use crate::algebra::{Cube, Elimination, Literal, Poly};
use crate::term::{Evaluator, Int, Kind, Op, Sort, Term, Value, Var};
use crate::transition::{Derivation, Fresh, Rule, Transition, numbered};

/// A conjunctive variant of a clause.
pub(crate) struct Implicant {
    pub transition: Transition,
    /// The chosen literals, over the clause's own variables.
    pub formula: Term,
    /// The values of the transition's locals under the valuation.
    pub locals: Vec<Int>,
}

impl Implicant {
    /// The implicant that holds under `value`, which must satisfy the rule's constraint.
    ///
    /// There is none if the valuation relies on a division by zero.
    pub fn of(rule: &Rule, value: impl Fn(Var) -> Value) -> Option<Implicant> {
        let mut explanation = Explanation::new(rule, &value);
        let mut update = explanation.explain(rule, &[])?;
        let splits = case_splits(rule, &explanation.cube, &update, &explanation.divisions);
        if splits.is_empty() {
            return Some(explanation.finish(rule, update));
        }
        let mut explanation = Explanation::new(rule, &value);
        update = explanation.explain(rule, &splits)?;
        Some(explanation.finish(rule, update))
    }
}

/// Collects the literals that explain the values of a clause's terms.
struct Explanation<'a, F> {
    evaluator: Evaluator<'a, F>,
    /// Formulas whose truth value is yet to be explained.
    pending: Vec<&'a Term>,
    explained: FxHashSet<usize>,
    polys: FxHashMap<usize, Poly>,
    literals: Vec<Term>,
    cube: Cube,
    divisions: Vec<Division>,
    names: FxHashMap<Var, Var>,
    local_values: FxHashMap<Var, Int>,
    fresh: Fresh,
}

impl<'a> Explanation<'a, Box<dyn FnMut(Var) -> Option<Value> + 'a>> {
    fn new(rule: &Rule, value: &'a impl Fn(Var) -> Value) -> Self {
        let parameters = numbered(0, rule.parameters.iter().map(|var| var.sort()));
        Explanation {
            evaluator: Evaluator::new(Box::new(|var| Some(value(var)))),
            pending: Vec::new(),
            explained: FxHashSet::default(),
            polys: FxHashMap::default(),
            literals: Vec::new(),
            cube: Cube::default(),
            divisions: Vec::new(),
            fresh: Fresh::starting_at(parameters.len()),
            names: rule.parameters.iter().copied().zip(parameters).collect(),
            local_values: FxHashMap::default(),
        }
    }

    /// Explains the constraint, the head and the `splits`, and gives the head as polynomials.
    fn explain(&mut self, rule: &'a Rule, splits: &'a [Term]) -> Option<Vec<Poly>> {
        self.evaluator
            .truth(&rule.constraint)
            .filter(|&holds| holds)?;
        let update = rule
            .head
            .iter()
            .map(|argument| self.poly(argument))
            .collect();
        self.pending.extend(splits.iter().chain([&rule.constraint]));
        while let Some(formula) = self.pending.pop() {
            if self.explained.insert(formula.address()) {
                self.explain_truth(formula)?;
            }
        }
        update
    }

    fn finish(self, rule: &Rule, update: Vec<Poly>) -> Implicant {
        let parameters: Vec<Var> = rule.parameters.iter().map(|var| self.names[var]).collect();
        let elimination = Elimination::new(self.cube, update, parameters.len()).run();
        let derivation = Derivation::Clause(rule.id, self.names.into_iter().collect());
        let transition =
            Transition::new((rule.from, rule.to), &parameters, elimination, derivation);
        let locals = transition
            .local_names()
            .iter()
            .map(|name| self.local_values[name].clone());
        Implicant {
            locals: locals.collect(),
            transition,
            formula: Term::all(self.literals),
        }
    }

    fn explain_truth(&mut self, formula: &'a Term) -> Option<()> {
        let truth = self.evaluator.truth(formula)?;
        let signed = |formula: &Term| if truth { formula.clone() } else { !formula };
        match (formula.kind(), formula.operands()) {
            (Kind::Var(_), _) => {
                let poly = self.poly(formula)? - i32::from(truth);
                self.choose(signed(formula), Literal::Zero(poly));
            }
            (Kind::Apply(op @ (Op::Le | Op::Eq), _), [left, right]) if left.sort() == Sort::Int => {
                let slack = self.poly(right)? - &self.poly(left)?;
                let is_less = self.number(left)? < self.number(right)?;
                let chosen = match (op, truth) {
                    (Op::Eq, false) if is_less => left.lt(right),
                    (Op::Eq, false) => left.gt(right),
                    _ => signed(formula),
                };
                self.choose(chosen, comparison(formula, truth, slack, is_less));
            }
            _ => {
                // An operand that is explained anyway adds no literal.
                let is_new = |operand: &Term| {
                    let atom = operand
                        .operands_of(Op::Not)
                        .map_or(operand, |inner| &inner[0]);
                    !self.explained.contains(&atom.address())
                };
                let deciding = deciding_operands(formula, &mut self.evaluator, is_new)?;
                self.pending.extend(deciding.into_iter().rev());
            }
        }
        Some(())
    }

    fn choose(&mut self, formula: Term, literal: Literal) {
        self.literals.push(formula);
        self.cube.require(literal);
    }

    fn number(&mut self, term: &'a Term) -> Option<Int> {
        Some(self.evaluator.value(term)?.clone().into_number())
    }

    /// A polynomial that equals the term wherever the implicant holds.
    fn poly(&mut self, root: &'a Term) -> Option<Poly> {
        let mut pending = vec![(root, false)];
        while let Some((term, expanded)) = pending.pop() {
            if self.polys.contains_key(&term.address()) {
                continue;
            }
            let operands = match (term.sort(), term.operands_of(Op::Ite)) {
                (Sort::Bool, _) => &[],
                (Sort::Int, Some(_)) => std::slice::from_ref(self.evaluator.branch(term)?),
                (Sort::Int, None) => term.operands(),
            };
            if expanded {
                let polys = operands
                    .iter()
                    .map(|t| self.polys[&t.address()].clone())
                    .collect();
                let poly = self.node(term, polys)?;
                self.polys.insert(term.address(), poly);
            } else {
                pending.push((term, true));
                pending.extend(operands.iter().map(|operand| (operand, false)));
            }
        }
        self.polys.get(&root.address()).cloned()
    }

    fn node(&mut self, term: &'a Term, mut operands: Vec<Poly>) -> Option<Poly> {
        match term.kind() {
            Kind::Var(var) if !self.names.contains_key(var) => {
                let value = self.number(term)?;
                let local = self.local(var.sort(), value);
                self.names.insert(*var, local);
                Some(local.into())
            }
            Kind::Var(var) => Some(self.names[var].into()),
            _ if term.sort() == Sort::Bool => {
                self.pending.push(term);
                Some(Poly::constant(self.number(term)?))
            }
            Kind::Apply(Op::Ite, terms) => {
                self.pending.push(&terms[0]);
                operands.pop()
            }
            Kind::Apply(Op::Div | Op::Mod, _) => self.divide(term, &operands[0], &operands[1]),
            Kind::Apply(Op::Mul, terms) => self.multiply(terms, operands),
            _ => Poly::from_node(term, &operands),
        }
    }

    fn local(&mut self, sort: Sort, value: Int) -> Var {
        let local = self.fresh.variable(sort);
        self.local_values.insert(local, value);
        local
    }

    /// Multiplies out a product, but names each factor that would make it large.
    fn multiply(&mut self, terms: &'a [Term], factors: Vec<Poly>) -> Option<Poly> {
        let mut product = Poly::constant(1);
        for (term, mut factor) in terms.iter().zip(factors) {
            let scaling = terms.len() == 2 && terms[0].as_int().is_some();
            if !scaling && factor.degree() > 2 {
                let value = self.number(term)?;
                let name = Poly::from(self.local(Sort::Int, value));
                self.cube.require(Literal::Zero(factor - &name));
                factor = name;
            }
            product = product.bounded_product(&factor)?;
        }
        Some(product)
    }

    /// Names the quotient with a local, and bounds the remainder.
    fn divide(&mut self, term: &'a Term, dividend: &Poly, divisor: &Poly) -> Option<Poly> {
        let [left, right] = term.operands() else {
            return None;
        };
        let same = |known: &&Division| known.dividend == *dividend && known.divisor == *divisor;
        let by = self.number(right).filter(|by| !by.is_zero())?;
        let quotient = match self.divisions.iter().find(same) {
            Some(known) => known.quotient,
            None => {
                let value = Term::from(self.number(left)?).div(&by).as_int()?.clone();
                let quotient = self.local(Sort::Int, value.clone());
                let (dividend, divisor) = (dividend.clone(), divisor.clone());
                let terms = [left.clone(), right.clone()];
                self.divisions.push(Division {
                    terms,
                    dividend,
                    divisor,
                    quotient,
                    value,
                });
                quotient
            }
        };
        let remainder = dividend.clone() - &(divisor * &quotient.into());
        let (sign, magnitude) = if by > Int::ZERO {
            (right.gt(0), divisor.clone())
        } else {
            (right.lt(0), -divisor)
        };
        self.choose(sign, Literal::NonNegative(magnitude - &remainder - 1));
        self.cube.require(Literal::NonNegative(remainder.clone()));
        Some(if term.operands_of(Op::Div).is_some() {
            quotient.into()
        } else {
            remainder
        })
    }
}
