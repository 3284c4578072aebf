//! Propagates the equalities of one clause, also those that are given as two inequalities.

use std::collections::BTreeMap;

use dashu_int::ops::Abs;
use rustc_hash::FxHashSet;

use super::source::{Derived, Substitution};
use crate::algebra::{Cube, Literal, Poly};
use crate::term::{Op, Sort, Term, Value, Var};

/// Each round costs a pass over the clause, and later rounds find little.
const MAX_ROUNDS: usize = 12;

/// Deeper comparisons stay as they are written, which keeps what they share.
const MAX_LINEAR_ATOM_DEPTH: usize = 8;

/// The clause without the locals that its constraint defines; `None` if the constraint is
/// plainly false.
pub(super) fn equalities(mut derived: Derived) -> Option<Derived> {
    let parameters: FxHashSet<Var> = derived.parameters().collect();
    let mut fixed = FxHashSet::default();
    for _ in 0..MAX_ROUNDS {
        let mut round = Round {
            parameters: &parameters,
            definitions: BTreeMap::new(),
            kept: Vec::new(),
        };
        let linear = round.take(derived.clause.constraint.conjuncts());
        if linear.is_contradictory() {
            return None;
        }
        let constants = linear
            .constants()
            .filter(|(var, _)| parameters.contains(var));
        let constants: Vec<(Var, Term)> = constants
            .map(|(var, value)| (var, Value::from_number(value.clone(), var.sort()).into()))
            .collect();
        round.take_linear(&linear);
        let is_news = constants
            .iter()
            .fold(false, |news, (var, _)| fixed.insert(*var) | news);
        let pins = Term::all(constants.iter().map(|(var, value)| value.equals(*var)));

        let (substitution, constraint) = round.resolve(constants.iter().cloned().collect());
        if substitution.len() == constants.len() && !is_news {
            derived.clause.constraint = constraint;
            break;
        }
        derived = derived.substituted(&constraint, substitution);
        derived.clause.constraint = pins & derived.clause.constraint;
    }
    (derived.clause.constraint.as_bool() != Some(false)).then_some(derived)
}

/// Sorts a constraint's conjuncts into definitions of locals, and the rest.
struct Round<'a> {
    parameters: &'a FxHashSet<Var>,
    definitions: BTreeMap<Var, Term>,
    kept: Vec<Term>,
}

impl Round<'_> {
    /// Takes all conjuncts but the linear ones, which it gives back.
    fn take(&mut self, conjuncts: Vec<Term>) -> Cube {
        let mut linear = Cube::default();
        for conjunct in conjuncts {
            let sides = conjunct
                .operands_of(Op::Eq)
                .map(|sides| (sides[0].clone(), sides[1].clone()));
            let sides = sides.or_else(|| opposite_truths(&conjunct));
            if sides.is_some_and(|(a, b)| self.define(&a, &b) || self.define(&b, &a)) {
                continue;
            }
            match linear_literal(&conjunct) {
                Some(literal) => linear.require(literal),
                None => self.kept.push(conjunct),
            }
        }
        linear
    }

    fn take_linear(&mut self, linear: &Cube) {
        let mut rest = Cube::default();
        for literal in linear.literals() {
            if !matches!(&literal, Literal::Zero(poly) if self.define_by(poly)) {
                rest.require(literal);
            }
        }
        self.kept.insert(0, rest.to_term());
    }

    fn is_undefined_local(&self, var: Var) -> bool {
        !self.parameters.contains(&var) && !self.definitions.contains_key(&var)
    }

    fn define(&mut self, term: &Term, value: &Term) -> bool {
        // The way back for refutations cannot compare arrays, so such an equation stays.
        let local =
            (term.as_var()).filter(|&var| self.is_undefined_local(var) && !value.compares_arrays());
        local
            .map(|var| self.definitions.insert(var, value.clone()))
            .is_some()
    }

    fn define_by(&mut self, zero: &Poly) -> bool {
        let solved = zero
            .variables()
            .filter(|&var| self.is_undefined_local(var))
            .find_map(|var| {
                zero.linear_coefficient(var)
                    .filter(|&c| c.clone().abs().is_one())?;
                Some((var, zero.solved_for(var)))
            });
        solved.is_some_and(|(var, value)| {
            self.define(&var.into(), &value.to_sorted_term(var.sort(), Term::from))
        })
    }

    /// Extends `substitution` by the definitions, in terms of undefined variables, and gives the
    /// constraint that is left. A definition that closes a cycle stays an equation.
    fn resolve(mut self, mut substitution: Substitution) -> (Substitution, Term) {
        let mut open = FxHashSet::default();
        let mut pending: Vec<(Var, bool)> =
            self.definitions.keys().map(|&var| (var, false)).collect();
        while let Some((var, expanded)) = pending.pop() {
            let Some(value) = self.definitions.get(&var).cloned() else {
                continue;
            };
            if expanded {
                let resolved = value.substitute(|other| substitution.get(&other).cloned());
                substitution.insert(var, resolved);
            } else {
                open.insert(var);
                let used = value.variables();
                if !used.iter().any(|other| open.contains(other)) {
                    pending.push((var, true));
                    pending.extend(used.into_iter().map(|other| (other, false)));
                    continue;
                }
                self.kept.push(value.equals(var));
            }
            open.remove(&var);
            self.definitions.remove(&var);
        }
        (substitution, Term::all(self.kept))
    }
}

/// A variable and its value, from `a ≠ b` on Booleans.
fn opposite_truths(formula: &Term) -> Option<(Term, Term)> {
    let [a, b] = formula.operands_of(Op::Not)?[0].operands_of(Op::Eq)? else {
        return None;
    };
    let (var, other) = if a.as_var().is_some() { (a, b) } else { (b, a) };
    (a.ty() == Sort::Bool).then(|| (var.clone(), !other))
}

/// The formula as a linear literal, if it is one. A Boolean variable counts.
fn linear_literal(formula: &Term) -> Option<Literal> {
    let (atom, positive) = formula
        .operands_of(Op::Not)
        .map_or((formula, true), |inner| (&inner[0], false));
    if let Some(var) = atom.as_var() {
        return Some(Literal::Zero(Poly::from(var) - i32::from(positive)));
    }
    let slack = |op: Op| {
        let [left, right] = atom
            .operands_of(op)
            .filter(|_| atom.depth() <= MAX_LINEAR_ATOM_DEPTH)?
        else {
            return None;
        };
        Some(Poly::from_term(right)? - &Poly::from_term(left)?).filter(|slack| slack.degree() <= 1)
    };
    if positive {
        slack(Op::Eq)
            .map(Literal::Zero)
            .or_else(|| slack(Op::Le).map(Literal::NonNegative))
    } else {
        slack(Op::Le).map(|slack| Literal::NonNegative(-&slack - 1))
    }
}
