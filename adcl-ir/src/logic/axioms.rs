//! What the clauses say about atoms that are variables to the solver.
//!
//! These formulas are stated whichever path a run takes. So each must be satisfiable also where
//! the operands are meaningless, as they are on a path that does not use the atom.

use std::collections::{BTreeMap, BTreeSet};

use adcl_core::Term;

use super::atom::Atom;
use super::ids::{ArrayId, AtomId};
use super::linear::Linear;
use super::range::power_of_two;
use super::terms::Lowering;

/// The widest `&` that is spelled out bit by bit.
const MAX_EXACT_BITS: u32 = 64;
/// How many reads of one array are compared with each other in one clause.
const MAX_RELATED_READS: usize = 48;
/// In a clause with very many reads each is compared with fewer, to stay near this many pairs.
const MAX_RELATED_PAIRS: usize = 8_000;

/// How an atom depends on its operands. Those of an `is_older` atom may not be among the `needed`.
pub(super) fn definition(
    lowering: &mut Lowering,
    id: AtomId,
    is_older: bool,
    needed: &BTreeSet<AtomId>,
) -> Term {
    let logic = lowering.logic;
    match logic.atom(id) {
        Atom::BitAnd(left, right, width) if !is_older => {
            let operands = [left, right].map(|operand| lowering.sum(operand));
            bit_and(lowering, id, operands, *width)
        }
        Atom::Quotient(dividend, divisor)
            if is_older
                && divisor.terms.is_empty()
                && logic.info(id).is_total
                && dividend.atoms().all(|atom| needed.contains(&atom)) =>
        {
            let remainder = lowering.sum(&(dividend - &(&Linear::from(id) * &divisor.constant)));
            remainder.ge(0) & remainder.lt(divisor.constant.clone())
        }
        Atom::Read(array, _) => {
            logic
                .array(*array)
                .excluded
                .as_ref()
                .map_or(true.into(), |excluded| {
                    let value = lowering.variable(id);
                    value.lt(excluded.low.clone()) | value.gt(excluded.high.clone())
                })
        }
        _ => true.into(),
    }
}

fn bit_and(lowering: &mut Lowering, id: AtomId, operands: [Term; 2], width: u32) -> Term {
    let (result, limit) = (lowering.variable(id), power_of_two(width));
    let [left, right] = &operands;
    let are_meaningful = Term::all(
        operands
            .iter()
            .map(|operand| operand.ge(0) & operand.lt(limit.clone())),
    );
    let mut claims = vec![
        result.le(left),
        result.le(right),
        (left + right - &result).lt(limit),
    ];
    if lowering.is_fine && width <= MAX_EXACT_BITS {
        let number = |bits: &[Term]| {
            Term::sum(
                (0..)
                    .zip(bits)
                    .map(|(at, bit)| bit.ite(power_of_two(at), 0)),
            )
        };
        let [left, right] = operands.map(|operand| {
            let bit = |at: u32| match operand.as_int() {
                Some(constant) => Term::from(constant & power_of_two(at) != 0.into()),
                None => lowering.bit(&operand, at),
            };
            let bits: Vec<Term> = (0..width).map(bit).collect();
            claims.push(operand.equals(number(&bits)));
            bits
        });
        let common: Vec<Term> = left
            .iter()
            .zip(&right)
            .map(|(left, right)| left & right)
            .collect();
        claims.push(result.equals(number(&common)));
    }
    are_meaningful.implies(Term::all(claims))
}

/// Reads at equal indices agree, and the bytes of a `str` are UTF-8.
pub(super) fn of_reads(
    lowering: &mut Lowering,
    needed: &BTreeSet<AtomId>,
    first_new: AtomId,
) -> Term {
    let logic = lowering.logic;
    let mut by_array: BTreeMap<ArrayId, Vec<(AtomId, &[Linear])>> = BTreeMap::new();
    for &id in needed {
        if let Atom::Read(array, indices) = logic.atom(id)
            && indices
                .iter()
                .flat_map(Linear::atoms)
                .all(|atom| needed.contains(&atom))
        {
            by_array.entry(*array).or_default().push((id, indices));
        }
    }
    let count: usize = by_array.values().map(Vec::len).sum();
    let neighbours = (MAX_RELATED_PAIRS / count.max(1)).clamp(1, MAX_RELATED_READS);
    let mut claims = Vec::new();
    for (array, reads) in by_array {
        let is_text = lowering.is_fine && logic.array(array).text_length.is_some();
        for (position, &(id, indices)) in reads
            .iter()
            .enumerate()
            .filter(|read| read.1.0 >= first_new)
        {
            let value = lowering.variable(id);
            if let (true, Some(length), Some(index)) =
                (is_text, logic.text_length(id), indices.last())
            {
                claims.push(byte_of_text(
                    &value,
                    &lowering.sum(index),
                    &lowering.variable(length),
                ));
            }
            for &(other, others) in reads[..position].iter().rev().take(neighbours) {
                let other = lowering.variable(other);
                let mut distances = indices
                    .iter()
                    .zip(others)
                    .map(|(index, other)| index - other);
                let Some(last) = distances.next_back() else {
                    continue;
                };
                let same_outer =
                    Term::all(distances.map(|distance| lowering.sum(&distance).equals(0)));
                let distance = lowering.sum(&last);
                let mut related = vec![distance.equals(0).implies(value.equals(&other))];
                for step in (1..=4).filter(|_| is_text) {
                    related.push(distance.equals(step).implies(follows(&other, &value, step)));
                    related.push(
                        distance
                            .equals(-step)
                            .implies(follows(&value, &other, step)),
                    );
                }
                claims.push(same_outer.implies(Term::all(related)));
            }
        }
    }
    Term::all(claims)
}

fn is_continuation(byte: &Term) -> Term {
    byte.ge(0x80) & byte.le(0xbf)
}

/// Outside the text, all bytes count as zero.
fn byte_of_text(byte: &Term, index: &Term, length: &Term) -> Term {
    let leads = [(0xc0, 2), (0xe0, 3), (0xf0, 4)];
    let is_whole = leads.map(|(least, width)| byte.ge(least).implies((index + width).le(length)));
    Term::all(is_whole)
        & (byte.lt(0xc0) | byte.gt(0xc1))
        & (index.lt(0) | index.ge(length)).implies(byte.equals(0))
        & index.equals(0).implies(!is_continuation(byte))
}

/// What UTF-8 demands of the byte that is `distance` after `first`.
fn follows(first: &Term, later: &Term, distance: i32) -> Term {
    let leads = [(0, 0x7f), (0xc0, 0xdf), (0xe0, 0xef), (0xf0, 0xff)];
    let (low, high) = leads[distance as usize - 1];
    let mut claims = vec![(first.ge(low) & first.le(high)).implies(!is_continuation(later))];
    let longer = leads.get(distance as usize);
    claims.extend(longer.map(|lead| first.ge(lead.0).implies(is_continuation(later))));
    if distance == 1 {
        // These rule out overlong forms, surrogates, and numbers above U+10FFFF.
        claims.push(first.equals(0xe0).implies(later.ge(0xa0)));
        claims.push(first.equals(0xed).implies(later.le(0x9f)));
        claims.push(first.equals(0xf0).implies(later.ge(0x90)));
        claims.push(first.equals(0xf4).implies(later.le(0x8f)));
    }
    Term::all(claims)
}
