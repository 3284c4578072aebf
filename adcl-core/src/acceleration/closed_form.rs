//! Recurrence solving: each variable of a loop as a polynomial in the iteration's index.

use std::collections::BTreeSet;

use super::sample::Sample;
use crate::algebra::{Cube, Literal, Poly};
use crate::term::{Sort, Term, Var};
use crate::transition::Transition;

const MAX_DEGREE: usize = 6;

pub(super) struct ClosedForm {
    /// Counts the iterations from 0.
    pub index: Var,
    /// The number of iterations.
    pub count: Var,
    /// Each variable's value as iteration `index` begins, over the values in the first iteration.
    /// A parameter that the loop overwrites without reading has none.
    forms: Vec<Option<Poly>>,
    /// The forms are right only if the first iteration satisfies this.
    pub assumed: Cube,
}

impl ClosedForm {
    pub fn of(body: &Transition, sample: &Sample) -> Option<ClosedForm> {
        let [count, index] = [0, 1].map(|i| Var::new(body.variables.len() + i, Sort::Int));
        let mut form = ClosedForm {
            index,
            count,
            forms: vec![None; body.variables.len()],
            assumed: Cube::default(),
        };
        for (&local, stride) in body.locals().iter().zip(&sample.strides) {
            form.forms[local.index()] = Some(form.linear(local, Poly::constant(stride.clone())));
        }

        let read: BTreeSet<Var> = body
            .guard
            .variables()
            .chain(body.update.iter().flat_map(Poly::variables))
            .collect();
        let mut unsolved: Vec<Var> = read
            .into_iter()
            .filter(|var| var.index() < body.arity)
            .collect();
        let mut guessed = Vec::new();
        while !unsolved.is_empty() {
            let before = unsolved.len();
            unsolved.retain(|&var| form.solve(var, &body.update[var.index()]).is_none());
            if unsolved.len() == before {
                // What is left is cyclic or geometric. It may still be linear along the sample.
                let (position, gain) = unsolved.iter().enumerate().find_map(|(i, &var)| {
                    let gain = sample.steady_gain(var)?;
                    (var.sort() == Sort::Int || gain.is_zero()).then_some((i, gain))
                })?;
                let var = unsolved.remove(position);
                form.forms[var.index()] = Some(form.linear(var, Poly::constant(gain)));
                guessed.push(var);
            }
        }
        for var in guessed {
            let next = form
                .at(&var.into())?
                .replace(index, &(Poly::from(index) + 1));
            let error = next - &form.at(&body.update[var.index()])?;
            form.assumed
                .extend(error.coefficients(index).into_iter().map(Literal::Zero));
        }
        let fits = body
            .guard
            .polys()
            .chain(&body.update)
            .all(|poly| form.at(poly).is_some());
        (fits && !form.assumed.is_contradictory()).then_some(form)
    }

    fn linear(&self, var: Var, gain: Poly) -> Poly {
        Poly::from(var) + &(&gain * &self.index.into())
    }

    /// Solves `var' = var + p` or `var' = p`, if all variables of `p` are solved.
    fn solve(&mut self, var: Var, next: &Poly) -> Option<()> {
        let form = if next.contains(var) {
            Poly::from(var) + &self.at(&(next.clone() - &var.into()))?.summed(self.index)
        } else {
            // This holds from the second iteration on, and in the first only if it is assumed.
            let form = self
                .at(next)?
                .replace(self.index, &(Poly::from(self.index) - 1));
            self.assumed.require(Literal::Zero(
                form.replace(self.index, &Poly::default()) - &var.into(),
            ));
            form
        };
        self.forms[var.index()] = Some(form);
        Some(())
    }

    /// The polynomial's value in iteration `index`, if its variables are solved.
    pub fn at(&self, poly: &Poly) -> Option<Poly> {
        let form = |var: Var| self.forms[var.index()].as_ref();
        for (monomial, _) in poly.monomials() {
            let degree: Option<usize> = monomial.iter().map(|&var| Some(form(var)?.degree())).sum();
            degree.filter(|&degree| degree <= MAX_DEGREE)?;
        }
        Some(poly.substitute(form))
    }

    /// A polynomial in `index`, in the last iteration.
    pub fn in_last(&self, poly: &Poly) -> Poly {
        poly.replace(self.index, &(Poly::from(self.count) - 1))
    }

    /// The state after `count` iterations.
    pub fn last_state(&self, body: &Transition) -> Vec<Poly> {
        body.update
            .iter()
            .map(|next| self.in_last(&self.solved(next)))
            .collect()
    }

    /// The values of the loop's variables in iteration `index`, for a witness.
    pub fn values(&self, body: &Transition) -> Vec<Term> {
        let value = |(&var, form): (&Var, &Option<Poly>)| match form {
            Some(form) => form.to_sorted_term(var.sort(), Term::from),
            None => {
                let written = self
                    .solved(&body.update[var.index()])
                    .replace(self.index, &(Poly::from(self.index) - 1));
                Term::from(self.index)
                    .equals(0)
                    .ite(var, written.to_sorted_term(var.sort(), Term::from))
            }
        };
        body.variables.iter().zip(&self.forms).map(value).collect()
    }

    /// [`at`](Self::at), for a polynomial of the loop's guard or update.
    pub fn solved(&self, poly: &Poly) -> Poly {
        self.at(poly).expect("the closed form fits the loop")
    }
}
