//! Finds the variables that only spell a number in its bits, or that name a number so spelled.
//!
//! That is how a formula over integers says `a & b`: it equates each operand to a sum of new bits,
//! and the result to the sum of their conjunctions. As definitions, these give the plain circuit.

use std::collections::{BTreeMap, BTreeSet};

use crate::term::{Int, Op, Term, Var};

/// A term for each such variable, over the others. If its equation holds only under a condition,
/// this loses the solutions in which the variable has another value.
pub(super) fn definitions(formula: &Term) -> BTreeMap<Var, Term> {
    let mut definitions: BTreeMap<Var, Term> = BTreeMap::new();
    let mut used: BTreeSet<Var> = BTreeSet::new();
    let consequences = |conjunct: Term| match conjunct.operands_of(Op::Or) {
        Some(cases) => cases.iter().flat_map(Term::conjuncts).collect(),
        None => vec![conjunct],
    };
    for equation in formula.conjuncts().into_iter().flat_map(consequences) {
        let Some([number, spelled]) = equation.operands_of(Op::Eq) else {
            continue;
        };
        let Some(bits) = bits_of(spelled) else {
            continue;
        };
        let is_new = |var: &Var| !definitions.contains_key(var) && !used.contains(var);
        let new_bit =
            |&(bit, position): &(&Term, usize)| Some((bit.as_var().filter(is_new)?, position));
        let new_bits: Option<Vec<(Var, usize)>> = bits.iter().map(new_bit).collect();
        let resolved = |term: &Term| term.substitute(|var| definitions.get(&var).cloned());
        let new: Vec<(Var, Term)> = match (new_bits, number.as_var().filter(is_new)) {
            (Some(bits), _) => {
                let number = resolved(number);
                let bit =
                    |(var, position)| (var, number.div(Int::ONE << position).modulo(2).equals(1));
                bits.into_iter().map(bit).collect()
            }
            (None, Some(name)) => vec![(name, resolved(spelled))],
            (None, None) => continue,
        };
        let subterms = Term::subterms(new.iter().map(|(_, term)| term));
        used.extend(subterms.into_iter().filter_map(Term::as_var));
        definitions.extend(new.into_iter().filter(|(var, _)| !used.contains(var)));
    }
    definitions
}

/// The conditions with their positions, if the term is a sum of terms `ite(condition, 2ᵏ, 0)`.
fn bits_of(term: &Term) -> Option<Vec<(&Term, usize)>> {
    let summands = term
        .operands_of(Op::Add)
        .unwrap_or(std::slice::from_ref(term));
    let bits = summands
        .iter()
        .map(|summand| match summand.operands_of(Op::Ite)? {
            [condition, weight, zero] if zero.as_int()?.is_zero() => {
                Some((condition, weight.exponent_of_two()?))
            }
            _ => None,
        });
    bits.collect()
}
