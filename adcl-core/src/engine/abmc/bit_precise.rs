//! Refutes a problem without loops bit by bit, if it computes with machine words.
//!
//! Such a problem is what the translation of a hash function gives, or of a loop that has been
//! unrolled. After simplification it is one formula for each query.

use crate::control::Stopped;
use crate::engine::Task;
use crate::engine::ground::{GroundTrace, Link, LinkClause};
use crate::smt::satisfy_with_bits;
use crate::term::{Op, Term, Value};
use crate::transition::Rule;

/// A remainder by a power of two from this one on is taken for the wrapping of a machine word.
const MIN_WORD_BITS: usize = 8;

pub(super) fn refute(task: &Task) -> Result<Option<GroundTrace>, Stopped> {
    for query in word_queries(task) {
        let formula = &query.constraint;
        if let Some(values) = satisfy_with_bits(formula, None, &task.control)?
            && formula.evaluate(|var| values.get(&var).cloned()) == Some(Value::Bool(true))
        {
            return Ok(Some(GroundTrace(vec![Link {
                clause: LinkClause::Rule(query.id),
                values: query
                    .variables()
                    .map(|var| values[&var].clone().into())
                    .collect(),
            }])));
        }
    }
    Ok(None)
}

/// The queries that this search takes on.
pub(in crate::engine) fn word_queries(task: &Task) -> impl Iterator<Item = &Rule> {
    task.rules
        .from(None)
        .filter(|rule| rule.to.is_none() && has_words(rule))
}

/// Whether the rule wraps or shifts a word, or spells a number in its bits.
fn has_words(rule: &Rule) -> bool {
    let is_power = |term: &Term| {
        term.exponent_of_two()
            .is_some_and(|bits| bits >= MIN_WORD_BITS)
    };
    Term::subterms([&rule.constraint]).into_iter().any(|term| {
        let mut uses = [Op::Mod, Op::Div, Op::Ite].into_iter();
        uses.any(|op| {
            term.operands_of(op)
                .is_some_and(|operands| is_power(&operands[1]))
        })
    })
}
