//! The polynomial constraints by which one valuation satisfies a formula.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::ops::DivEuclid;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{comparison, deciding_operands};
use crate::algebra::{Literal, Poly, Rational};
use crate::smt::Valuation;
use crate::term::{Evaluator, Int, Kind, Op, Sort, Term, Value, Var};

/// A conjunction that implies a formula, and a point that satisfies it.
///
/// A `div` or `mod` becomes a new variable with bounds, and an `ite` the branch that is taken.
#[derive(Clone, Default)]
pub(crate) struct Case {
    /// Each is zero.
    pub equations: Vec<Poly>,
    /// Each is at most zero.
    pub inequalities: Vec<Poly>,
    /// Boolean literals, and the formulas that were left whole.
    pub formulas: Vec<Term>,
    /// The variables that stand for the integer terms that were left whole.
    pub names: BTreeMap<Var, Term>,
    /// A value for each integer variable.
    pub point: BTreeMap<Var, Int>,
    quotients: FxHashMap<(Poly, Poly), Var>,
    next_index: usize,
}

impl Case {
    /// The case of `formula`, and the polynomials that the integer `terms` equal under it.
    /// Subterms that have only variables in `whole` are not taken apart.
    ///
    /// There is none if a division by zero matters, or a product is too large.
    pub fn new(
        formula: &Term,
        terms: &[Term],
        whole: &BTreeSet<Var>,
        valuation: &Valuation,
    ) -> Option<(Case, Vec<Poly>)> {
        let roots = || std::iter::once(formula).chain(terms);
        let nodes = Term::subterms(roots());
        let mut values = Evaluator::new(|var| Some(valuation.value(var)));
        let variables = nodes.iter().filter_map(|node| node.as_var());
        let last = variables.chain(whole.last().copied()).max();
        let mut case = Case {
            next_index: last.map_or(0, |last| last.index() + 1),
            ..Case::default()
        };
        let whole_nodes = whole_nodes(&nodes, whole);
        let is_whole = |node: &Term| whole_nodes.contains(&node.address());

        let mut needed: FxHashSet<usize> = roots().map(Term::address).collect();
        for &node in nodes.iter().rev() {
            if needed.contains(&node.address()) && !is_whole(node) {
                let cost = |operand: &Term| (!needed.contains(&operand.address()), operand.depth());
                let reasons = deciding_operands(node, &mut values, cost)?;
                needed.extend(reasons.into_iter().map(Term::address));
            }
        }

        let mut polys: FxHashMap<usize, Poly> = FxHashMap::default();
        for &node in nodes.iter().filter(|node| needed.contains(&node.address())) {
            let operands = node.operands().iter();
            let operands: Vec<Poly> = operands
                .filter_map(|operand| polys.get(&operand.address()).cloned())
                .collect();
            let poly = match values.value(node)?.clone() {
                Value::Bool(truth) if is_whole(node) || node.as_var().is_some() => {
                    case.formulas.push(node.equals(truth));
                    continue;
                }
                Value::Bool(truth) => {
                    case.compare(node, &operands, truth);
                    continue;
                }
                Value::Int(value) if is_whole(node) => case.name(node.clone(), value).into(),
                Value::Int(value) => match node.kind() {
                    Kind::Apply(Op::Ite, _) => polys[&values.branch(node)?.address()].clone(),
                    _ => case.polynomial(node, &operands, value)?,
                },
            };
            polys.insert(node.address(), poly);
        }
        let polys = terms.iter().map(|term| polys[&term.address()].clone());
        Some((case, polys.collect()))
    }

    /// The polynomial's value at the point.
    pub fn value(&self, poly: &Poly) -> Rational {
        poly.evaluate(|var| self.point[&var].clone())
    }

    /// A variable that stands for `term`.
    pub fn name(&mut self, term: Term, value: Int) -> Var {
        let var = self.fresh(value);
        self.names.insert(var, term);
        var
    }

    /// Substitutes in the constraints.
    pub fn replace(&mut self, var: Var, replacement: &Poly) {
        for poly in self.equations.iter_mut().chain(&mut self.inequalities) {
            if poly.contains(var) {
                *poly = poly.replace(var, replacement);
            }
        }
    }

    /// Rounds the inequalities to the integers, and drops what is constant or said twice.
    pub fn tidy(&mut self) {
        self.equations.retain(|poly| poly.as_constant().is_none());
        for equation in &mut self.equations {
            *equation = equation.scaled(&equation.primitive_scale());
        }
        let mut offsets: BTreeMap<Poly, Int> = BTreeMap::new();
        for poly in self
            .inequalities
            .drain(..)
            .filter(|poly| poly.as_constant().is_none())
        {
            let poly = poly.scaled(&poly.primitive_scale());
            let offset = poly.constant_part();
            let strongest = offsets.entry(poly - &Poly::constant(offset.clone()));
            let strongest = strongest.or_insert_with(|| offset.ceil());
            *strongest = offset.ceil().max(strongest.clone());
        }
        self.inequalities.extend(
            offsets
                .into_iter()
                .map(|(poly, offset)| poly + &Poly::constant(offset)),
        );
    }

    fn fresh(&mut self, value: Int) -> Var {
        let var = Var::new(self.next_index, Sort::Int);
        self.next_index += 1;
        self.point.insert(var, value);
        var
    }

    fn compare(&mut self, node: &Term, operands: &[Poly], truth: bool) {
        let [left, right] = operands else {
            return;
        };
        let slack = right.clone() - left;
        let is_less = self.value(&slack) > Rational::ZERO;
        match comparison(node, truth, slack, is_less) {
            Literal::Zero(poly) => self.equations.push(-&poly),
            Literal::NonNegative(poly) => self.inequalities.push(-&poly),
        }
    }

    fn polynomial(&mut self, node: &Term, operands: &[Poly], value: Int) -> Option<Poly> {
        match (node.kind(), operands) {
            (Kind::Var(var), _) => {
                self.point.insert(*var, value);
                Some((*var).into())
            }
            (Kind::Apply(Op::Div, _), [a, b]) => Some(self.quotient(a, b)),
            (Kind::Apply(Op::Mod, _), [a, b]) => Some(a.clone() - &(&self.quotient(a, b) * b)),
            _ => Poly::from_node(node, operands),
        }
    }

    fn quotient(&mut self, dividend: &Poly, divisor: &Poly) -> Poly {
        let key = (dividend.clone(), divisor.clone());
        if let Some(&known) = self.quotients.get(&key) {
            return known.into();
        }
        let [a, b] = [dividend, divisor].map(|poly| self.value(poly).floor());
        let size = divisor.scaled(&b.signum().into());
        let var = self.fresh(a.div_euclid(b));
        let remainder = dividend.clone() - &(&Poly::from(var) * divisor);
        self.inequalities
            .extend([-&remainder, remainder - &size + 1]);
        self.quotients.insert(key, var);
        var.into()
    }
}

/// The addresses of the nodes that have only variables in `whole`, except for the nodes of polynomials.
fn whole_nodes(nodes: &[&Term], whole: &BTreeSet<Var>) -> FxHashSet<usize> {
    let (mut open, mut found) = (FxHashSet::default(), FxHashSet::default());
    for node in nodes {
        let is_open = |operand: &Term| open.contains(&operand.address());
        if node.as_var().is_some_and(|var| !whole.contains(&var))
            || node.operands().iter().any(is_open)
        {
            open.insert(node.address());
        } else if matches!(node.kind(), Kind::Apply(op, _) if !matches!(op, Op::Add | Op::Mul)) {
            found.insert(node.address());
        }
    }
    found
}
