//! The state of a loop over arrays after any number of iterations.
//!
//! A loop that writes `a[i] = v(i)` while `i` moves by a constant has written each cell at a time that
//! follows from the cell's position. So the element at position `k` is `v` at that time if the loop
//! has got there, and the old element if not.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::ops::Abs;

use crate::algebra::Poly;
use crate::horn::HornClause;
use crate::term::{Int, Kind, Op, Term, Var};

/// A value for each variable of a clause. An array is given by its element at [`Var::position`].
pub(super) type Values = BTreeMap<Var, Term>;

/// The iterations of a loop in which its locals keep their values.
pub(super) struct ClosedForm {
    /// The variables before the iteration with a given index.
    pub values: Values,
    /// If this holds for an index, the loop can be taken there, and leads to the next values.
    pub guard: Term,
}

/// One element that an iteration writes. The innermost index is first.
struct Write {
    indices: Vec<Term>,
    element: Term,
}

/// The closed form over `index` of a path from a predicate to itself, which starts with these values.
/// There is none if an array is changed other than by writes that move by constants.
///
/// The form is first guessed as if no read saw what the loop itself has written, and as if a variable
/// that depends on itself were constant unless it is a counter. The guard then demands that this is so.
pub(super) fn closed_form(path: &HornClause, start: &Values, index: Var) -> Option<ClosedForm> {
    let parameters = path.body.first()?.arguments.iter().filter_map(Term::as_var);
    let updates = BTreeMap::from_iter(parameters.zip(&path.head.as_ref()?.arguments));
    let changed = updates
        .iter()
        .filter(|&(&var, update)| update.as_var() != Some(var));
    let (arrays, scalars): (BTreeMap<Var, &Term>, BTreeMap<Var, &Term>) = changed
        .map(|(&var, &update)| (var, update))
        .partition(|(var, _)| var.ty().is_array());
    let at = |term: &Term, values: &Values| {
        Term::instantiate([term], |var| values.get(&var).cloned()).remove(0)
    };
    let with_index =
        |term: &Term, value: &Term| term.substitute(|var| (var == index).then(|| value.clone()));

    let mut guessed = start.clone();
    let mut others = BTreeMap::new();
    for (&var, &update) in &scalars {
        let gain = Poly::from_term(update).map(|update| (update - &Poly::from(var)).to_term());
        let is_fixed = |gain: &Term| {
            gain.variables()
                .iter()
                .all(|used| !scalars.contains_key(used))
        };
        match gain.filter(is_fixed).map(|gain| at(&gain, start)) {
            Some(gain) if gain.as_int().is_some() => {
                _ = guessed.insert(var, &start[&var] + gain * index)
            }
            _ => _ = others.insert(var, update),
        }
    }
    // A variable that is overwritten has what the iteration before has computed.
    let overwritten = BTreeSet::from_iter(
        (others.iter())
            .filter_map(|(&var, update)| (!update.variables().contains(&var)).then_some(var)),
    );
    let mut demands = Vec::new();
    for (&var, &update) in &others {
        let mut next = start[&var].clone();
        if overwritten.contains(&var) && update.variables().is_disjoint(&overwritten) {
            next = at(update, &guessed);
            let previous = with_index(&next, &(Term::from(index) - 1));
            guessed.insert(var, Term::from(index).equals(0).ite(&start[&var], previous));
        }
        demands.push((update.clone(), next));
    }

    let mut values = guessed.clone();
    for (&array, update) in &arrays {
        let mut element = start[&array].clone();
        let mut earlier: Vec<(Term, Term)> = Vec::new();
        for write in writes(update, &array.into())? {
            let indices = Vec::from_iter(write.indices.iter().map(|term| at(term, &guessed)));
            let written = at(&write.element, &guessed);
            let (is_hit, time) = last_hit(&indices, index)?;
            let is_later = earlier
                .iter()
                .map(|(was_hit, then)| was_hit.implies(then.le(&time)));
            element = (&is_hit & Term::all(is_later)).ite(with_index(&written, &time), element);
            earlier.push((is_hit, time));
            demands.extend(write.indices.into_iter().zip(indices));
            demands.push((write.element, written));
        }
        values.insert(array, element);
    }
    let demands = demands
        .iter()
        .map(|(term, guess)| at(term, &values).equals(guess));
    let guard = at(&path.constraint, &values) & Term::all(demands);
    Some(ClosedForm { values, guard })
}

/// The writes that turn the array `old` into `new`, oldest first.
fn writes(new: &Term, old: &Term) -> Option<Vec<Write>> {
    if new == old {
        return Some(Vec::new());
    }
    let [before, index, element] = new.operands_of(Op::Store)? else {
        return None;
    };
    let mut last = match element.ty().is_array() {
        true => writes(element, &before.select(index))?,
        false => vec![Write {
            indices: Vec::new(),
            element: element.clone(),
        }],
    };
    last.iter_mut()
        .for_each(|write| write.indices.push(index.clone()));
    let mut all = writes(before, old)?;
    all.append(&mut last);
    Some(all)
}

/// Whether an iteration before `index` has had these indices equal to the position variables, and
/// the last one that has.
fn last_hit(indices: &[Term], index: Var) -> Option<(Term, Term)> {
    let strides: Vec<Int> = indices
        .iter()
        .map(|term| stride(term, index))
        .collect::<Option<_>>()?;
    let in_iteration =
        |term: &Term, time: &Term| term.substitute(|var| (var == index).then(|| time.clone()));
    let offset =
        |at: usize| Term::from(Var::position(at + 1)) - in_iteration(&indices[at], &0.into());
    let moving = strides.iter().position(|stride| !stride.is_zero());
    let time = match moving {
        Some(at) => (offset(at) * strides[at].signum()).div(strides[at].clone().abs()),
        None => Term::from(index) - 1,
    };
    let matches = strides
        .iter()
        .enumerate()
        .map(|(at, stride)| match moving == Some(at) {
            true => offset(at).modulo(stride.clone().abs()).equals(0),
            false => offset(at).equals(&time * stride),
        });
    Some((Term::all(matches) & time.ge(0) & time.lt(index), time))
}

/// By how much the term grows from one index to the next, if that is a constant.
fn stride(term: &Term, index: Var) -> Option<Int> {
    let mut strides = Term::fold_all([term], |term, operands: Vec<Option<Int>>| {
        let operands: Vec<Int> = operands.into_iter().collect::<Option<_>>()?;
        match (term.kind(), term.operands()) {
            (Kind::Var(var), _) => Some((*var == index).into()),
            _ if operands.iter().all(Int::is_zero) => Some(Int::ZERO),
            (Kind::Apply(Op::Add, _), _) => Some(operands.iter().sum()),
            (Kind::Apply(Op::Mul, _), [factor, _]) => Some(factor.as_int()? * &operands[1]),
            _ => None,
        }
    });
    strides.remove(0)
}
