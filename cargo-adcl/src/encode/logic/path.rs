//! The condition under which execution reaches a point, and what plainly follows from it.

use std::rc::Rc;

use adcl_core::{Int, Kind, Op, Sort, Term};
use rustc_hash::FxHashMap;

use super::boolean::without_idle_atoms;
use super::graph::RegionId;
use super::linear::{Linear, minus};
use super::range::Range;

/// How deep a formula is taken apart, to learn from it or to decide it.
const DEPTH: u32 = 5;

/// The way from the start of a region to a point in it.
#[derive(Clone)]
pub struct Path {
    region: RegionId,
    conjuncts: Vec<Term>,
    facts: Rc<Facts>,
}

/// Consequences of the conditions passed so far, in this region and in those that dominate it.
#[derive(Clone, Default)]
struct Facts {
    truths: FxHashMap<Term, bool>,
    /// Keyed by [`Linear::direction`], so that `i < n` also bounds `n - i - 1`.
    bounds: FxHashMap<Term, Range>,
}

impl Path {
    pub fn start() -> Self {
        Self {
            region: RegionId::ENTRY,
            conjuncts: Vec::new(),
            facts: Rc::default(),
        }
    }

    pub fn region(&self) -> RegionId {
        self.region
    }

    pub fn condition(&self) -> Term {
        Term::all(self.conjuncts.iter().cloned())
    }

    /// The start of a region that is entered only by way of this path.
    pub fn restarted(&self, region: RegionId) -> Path {
        Path {
            region,
            conjuncts: Vec::new(),
            facts: self.facts.clone(),
        }
    }

    /// Forgets what does not also hold on `other`.
    pub fn weaken(&mut self, other: &Path) {
        if Rc::ptr_eq(&self.facts, &other.facts) {
            return;
        }
        let facts = Rc::make_mut(&mut self.facts);
        facts
            .truths
            .retain(|formula, truth| other.facts.truths.get(formula) == Some(truth));
        facts.bounds.retain(|term, range| {
            other
                .facts
                .bounds
                .get(term)
                .map(|theirs| *range = range.hull(theirs))
                .is_some()
        });
    }

    /// How many conditions the two paths pass together before they part.
    pub fn shared(&self, other: &Path) -> usize {
        self.conjuncts
            .iter()
            .zip(&other.conjuncts)
            .take_while(|(a, b)| a == b)
            .count()
    }

    /// The path that takes either way, and a formula that tells whether it was this one.
    ///
    /// Two paths of one region exclude each other, since every choice is made by a variable.
    pub fn or(&self, other: &Path) -> (Path, Term) {
        let shared = self.shared(other);
        let all = |conjuncts: &[Term]| Term::all(conjuncts.iter().cloned());
        let (selector, either) = match (&self.conjuncts[shared..], &other.conjuncts[shared..]) {
            ([fork, ours @ ..], [opposite, theirs @ ..]) if *opposite == !fork => {
                (fork.clone(), fork.ite(all(ours), all(theirs)))
            }
            (ours, theirs) => (all(ours), all(ours) | all(theirs)),
        };
        let either = without_idle_atoms(either);
        let mut merged = self.clone();
        merged.weaken(other);
        merged.conjuncts.truncate(shared);
        if either.as_bool() != Some(true) {
            merged.conjuncts.push(either);
        }
        (merged, selector)
    }

    /// Continues the path with a condition, unless that plainly cannot hold.
    pub fn and(mut self, condition: &Term) -> Option<Path> {
        match self.decide(condition) {
            Some(truth) => truth.then_some(self),
            None => {
                self.conjuncts.push(condition.clone());
                self.learn(condition, true, DEPTH);
                Some(self)
            }
        }
    }

    /// Continues the path with a condition that every run here satisfies, without stating it.
    pub fn given(mut self, condition: &Term) -> Option<Path> {
        (self.decide(condition) != Some(false)).then(|| {
            self.learn(condition, true, DEPTH);
            self
        })
    }

    /// The formula's value, if it plainly has the same whenever execution gets here.
    pub fn decide(&self, formula: &Term) -> Option<bool> {
        self.decide_to(formula, DEPTH)
    }

    fn decide_to(&self, formula: &Term, depth: u32) -> Option<bool> {
        if let Some(truth) = formula
            .as_bool()
            .or_else(|| self.facts.truths.get(formula).copied())
        {
            return Some(truth);
        }
        let (Kind::Apply(op, operands), Some(depth)) = (formula.kind(), depth.checked_sub(1))
        else {
            return None;
        };
        match (op, operands.as_slice()) {
            (Op::Not, [negated]) => self.decide_to(negated, depth + 1).map(|truth| !truth),
            (Op::And | Op::Or, _) => {
                let absorbing = *op == Op::Or;
                let mut result = Some(!absorbing);
                for operand in operands {
                    match self.decide_to(operand, depth) {
                        Some(truth) if truth == absorbing => return Some(absorbing),
                        Some(_) => {}
                        None => result = None,
                    }
                }
                result
            }
            (Op::Le | Op::Eq, [left, right]) if left.sort() == Sort::Int => {
                let gap = self.gap(left, right)?;
                match op {
                    Op::Le if gap.high <= Int::ZERO => Some(true),
                    Op::Le => (gap.low > Int::ZERO).then_some(false),
                    _ if !gap.contains(&Int::ZERO) => Some(false),
                    _ => gap.as_point().map(|_| true),
                }
            }
            _ => None,
        }
    }

    /// The term without the outermost choices that this path has decided.
    pub fn resolve(&self, mut term: &Term) -> Term {
        while let Kind::Apply(Op::Ite, operands) = term.kind() {
            match self.decide(&operands[0]) {
                Some(truth) => term = &operands[if truth { 1 } else { 2 }],
                None => break,
            }
        }
        term.clone()
    }

    /// What is known of the term's value here.
    pub fn bounds(&self, term: &Term) -> Option<Range> {
        if let Some(value) = term.as_int() {
            return Some(Range::point(value.clone()));
        }
        if !matches!(term.kind(), Kind::Apply(Op::Add | Op::Mul, _)) {
            return self.facts.bounds.get(term).cloned();
        }
        let mut linear = Linear::of(term);
        let (direction, sign) = linear.direction();
        let range = self.facts.bounds.get(&direction)?;
        Some(
            range
                .times(&Range::point(sign))
                .plus(&Range::point(linear.constant)),
        )
    }

    /// Records that the term lies in `range` whenever execution gets here.
    pub fn note(&mut self, term: &Term, range: &Range) {
        if term.as_int().is_some() {
            return;
        }
        let mut linear = Linear::of(term);
        let (direction, sign) = linear.direction();
        let range = range
            .minus(&Range::point(linear.constant))
            .times(&Range::point(sign));
        let narrowed = match self.facts.bounds.get(&direction) {
            Some(known) if range.covers(known) => None,
            Some(known) => known.meet(&range),
            None => Some(range),
        };
        if let Some(narrowed) = narrowed {
            Rc::make_mut(&mut self.facts)
                .bounds
                .insert(direction, narrowed);
        }
    }

    /// Bounds on `left - right`.
    fn gap(&self, left: &Term, right: &Term) -> Option<Range> {
        let apart = self
            .bounds(left)
            .zip(self.bounds(right))
            .map(|(a, b)| a.minus(&b));
        if left.as_int().is_some() || right.as_int().is_some() {
            return apart;
        }
        match (self.bounds(&minus(left, right)), apart) {
            (Some(related), Some(apart)) => related.meet(&apart),
            (related, apart) => related.or(apart),
        }
    }

    fn learn(&mut self, formula: &Term, truth: bool, depth: u32) {
        if let Kind::Apply(Op::Not, operands) = formula.kind() {
            return self.learn(&operands[0], !truth, depth);
        }
        Rc::make_mut(&mut self.facts)
            .truths
            .insert(formula.clone(), truth);
        let (Kind::Apply(op, operands), Some(depth)) = (formula.kind(), depth.checked_sub(1))
        else {
            return;
        };
        match (op, truth, operands.as_slice()) {
            (Op::And, true, _) | (Op::Or, false, _) => {
                operands
                    .iter()
                    .for_each(|operand| self.learn(operand, truth, depth));
            }
            (Op::Le, true, [left, right]) => self.learn_order(left, right, Int::ZERO),
            (Op::Le, false, [left, right]) => self.learn_order(right, left, Int::ONE),
            (Op::Eq, true, [left, right]) if left.sort() == Sort::Int => {
                self.learn_order(left, right, Int::ZERO);
                self.learn_order(right, left, Int::ZERO);
            }
            (Op::Eq, false, [left, right]) if left.sort() == Sort::Int => {
                match self.gap(left, right) {
                    Some(gap) if gap.high.is_zero() => self.learn_order(left, right, Int::ONE),
                    Some(gap) if gap.low.is_zero() => self.learn_order(right, left, Int::ONE),
                    _ => {}
                }
            }
            _ => {}
        }
    }

    /// Learns from `lesser + distance ≤ greater`.
    fn learn_order(&mut self, lesser: &Term, greater: &Term, distance: Int) {
        let (Some(a), Some(b)) = (self.bounds(lesser), self.bounds(greater)) else {
            return;
        };
        let slack = &b.high - &a.low;
        if slack >= distance {
            self.note(lesser, &Range::new(a.low.clone(), &b.high - &distance));
            self.note(greater, &Range::new(&a.low + &distance, b.high));
            self.note(&minus(greater, lesser), &Range::new(distance, slack));
        }
    }
}

#[cfg(test)]
mod tests {
    use adcl_core::Problem;

    use super::*;

    fn two_bytes() -> (Path, Term, Term) {
        let mut problem = Problem::new();
        let [x, y] = ["x", "y"].map(|name| Term::from(problem.variable(name, Sort::Int)));
        let mut path = Path::start();
        path.note(&x, &Range::new(0, 255));
        path.note(&y, &Range::new(0, 255));
        (path, x, y)
    }

    #[test]
    fn an_order_bounds_both_sides_and_their_difference() {
        let (path, x, y) = two_bytes();
        let path = path.and(&x.lt(&y)).unwrap();
        assert_eq!(path.bounds(&(&x + 1)), Some(Range::new(1, 255)));
        assert_eq!(path.bounds(&minus(&x, &y)), Some(Range::new(-255, -1)));
        assert_eq!(path.decide(&(&x + 1).le(&y)), Some(true));
        assert_eq!(path.decide(&(&x + 2).le(&y)), None);
    }

    #[test]
    fn the_two_sides_of_a_branch_merge_into_the_path_before_it() {
        let (path, x, _) = two_bytes();
        let small = x.le(9);
        let (then, otherwise) = (
            path.clone().and(&small).unwrap(),
            path.and(&!&small).unwrap(),
        );
        let (merged, selector) = then.or(&otherwise);
        assert_eq!((merged.condition(), selector), (true.into(), small.clone()));
        assert_eq!(merged.decide(&small), None);
    }
}
