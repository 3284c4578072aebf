//! Terms that choose between constants, such as the tag of an enum after a branch.
//!
//! An operation on one is done on its leaves. That keeps products linear, and turns
//! `ite(c, 1, 0) = 1` back into `c`.

use adcl_core::{Int, Kind, Op, Term};

/// Enough for a choice between all shift amounts. Shared nodes count each time.
const MOST_NODES: usize = 300;

pub fn is_choice_of_constants(term: &Term) -> bool {
    let mut pending = vec![term];
    for _ in 0..MOST_NODES {
        match pending.pop().map(Term::kind) {
            None => return true,
            Some(Kind::Int(_)) => {}
            Some(Kind::Apply(Op::Ite, operands)) => pending.extend(&operands[1..]),
            Some(_) => return false,
        }
    }
    false
}

/// Replaces each leaf, if the term is a constant or a choice between constants.
pub fn map_constants(term: &Term, replace: impl Fn(&Int) -> Term) -> Option<Term> {
    let on_leaf = |leaf: &Term| leaf.as_int().map_or_else(|| leaf.clone(), &replace);
    is_choice_of_constants(term).then(|| map_leaves(term, &on_leaf))
}

/// `compare(left, right)`, decided leaf by leaf if a choice of constants meets a constant.
pub fn compare_leaves(left: &Term, right: &Term, compare: impl Fn(&Term, &Term) -> Term) -> Term {
    let decided = match (left.as_int(), right.as_int()) {
        (_, Some(_)) => map_constants(left, |leaf| compare(&leaf.into(), right)),
        (Some(_), _) => map_constants(right, |leaf| compare(left, &leaf.into())),
        _ => None,
    };
    decided.unwrap_or_else(|| compare(left, right))
}

fn map_leaves(term: &Term, replace: &impl Fn(&Term) -> Term) -> Term {
    match term.kind() {
        Kind::Apply(Op::Ite, operands) => operands[0].ite(
            map_leaves(&operands[1], replace),
            map_leaves(&operands[2], replace),
        ),
        _ => replace(term),
    }
}
