//! Replaces products and divisions by variables with what Spacer can reason about.

use rustc_hash::FxHashMap;

use crate::horn::{HornClause, HornProblem};
use crate::term::{Int, Kind, Op, Sort, Term};

/// A clause over linear arithmetic that derives at least what `clause` does. Each non-linear term becomes a new
/// variable, with facts that hold for that term.
pub(super) fn linearised(clause: &HornClause, problem: &mut HornProblem) -> HornClause {
    let mut names: FxHashMap<Term, Term> = FxHashMap::default();
    let mut facts = Vec::new();
    let mut name = |op: Op, a: &Term, b: &Term| {
        let term = Term::apply(op, vec![a.clone(), b.clone()]);
        let named = names.entry(term).or_insert_with(|| {
            let result = problem.unnamed_variable(Sort::Int);
            facts.push(facts_about(op, a, b, &result));
            result
        });
        named.clone()
    };
    let terms = Term::fold_all(clause.terms(), |term, operands: Vec<Term>| {
        match term.kind() {
            Kind::Apply(Op::Mul, _) => {
                let (mut factors, variable): (Vec<Term>, Vec<Term>) = operands
                    .into_iter()
                    .partition(|factor| factor.as_int().is_some());
                factors.extend(variable.into_iter().reduce(|a, b| name(Op::Mul, &a, &b)));
                Term::product(factors)
            }
            Kind::Apply(op @ (Op::Div | Op::Mod), _)
                if operands[1].as_int().is_none_or(Int::is_zero) =>
            {
                name(*op, &operands[0], &operands[1])
            }
            Kind::Apply(op, _) => Term::apply(*op, operands),
            _ => term.clone(),
        }
    });
    let mut clause = clause.with_terms(terms);
    clause.constraint = Term::all([clause.constraint].into_iter().chain(facts));
    clause
}

/// Linear consequences of `result = a op b`.
fn facts_about(op: Op, a: &Term, b: &Term, result: &Term) -> Term {
    let natural = a.ge(0) & b.ge(1);
    Term::all(match op {
        Op::Mul => vec![
            (a.equals(0) | b.equals(0)).equals(result.equals(0)),
            natural.implies(result.ge(a)),
            (a.ge(1) & b.ge(0)).implies(result.ge(b)),
            a.equals(b).implies(result.ge(0)),
        ],
        Op::Div => vec![
            natural.implies(result.ge(0) & result.le(a) & a.lt(b).equals(result.equals(0))),
            (a.ge(0) & b.ge(2)).implies((result * 2).le(a)),
        ],
        _ => vec![
            b.ge(1).implies(result.ge(0) & result.lt(b)),
            natural.implies(result.le(a) & a.lt(b).equals(result.equals(a))),
        ],
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_facts_hold_for_the_real_operators() {
        for op in [Op::Mul, Op::Div, Op::Mod] {
            for (a, b) in
                (-6..=6).flat_map(|a| (-6..=6).map(move |b| (Term::from(a), Term::from(b))))
            {
                let result = Term::apply(op, vec![a.clone(), b.clone()]);
                assert_eq!(
                    facts_about(op, &a, &b, &result).as_bool(),
                    Some(true),
                    "{op:?} {a:?} {b:?}"
                );
            }
        }
    }
}
