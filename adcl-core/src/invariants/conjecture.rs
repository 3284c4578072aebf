//! Further templates, from the paths that an earlier analysis took.

use std::collections::BTreeMap;

use super::path::{Constraints, Path};
use super::previous_round::PreviousRound;
use super::templates::Templates;
use super::widen::Edge;
use crate::algebra::{Poly, Rational};
use crate::problem::Predicate;
use crate::term::{Int, Var};

const MAX_DEGREE: usize = 3;

impl PreviousRound {
    /// Adds the linear templates that entries and loops suggest, predicate by predicate.
    pub fn suggest_linear(&self, all: &mut BTreeMap<Predicate, Templates>) {
        for (&predicate, templates) in all.iter_mut() {
            for image in self.entries(predicate) {
                templates.add_linear(&image);
            }
            for edge in self.loops(predicate) {
                templates.add_linear(&edge.path.precondition());
            }
            let balances = self.balances(predicate, templates);
            for poly in self.nested(predicate, &balances).iter().chain(&balances) {
                templates.add(poly);
            }
        }
        self.share(all);
    }

    /// Adds the polynomials of higher degree that a loop leaves unchanged, and says whether there are any.
    pub fn suggest_polynomial(&self, all: &mut BTreeMap<Predicate, Templates>) -> bool {
        let mut found = false;
        for (&predicate, templates) in all.iter_mut() {
            let entries = self.entries(predicate);
            for Edge { path, .. } in self.loops(predicate) {
                for conserved in conserved(path) {
                    found = true;
                    templates.add_both(&conserved);
                    for entry in &entries {
                        templates
                            .add_both(&(conserved.clone() - &on_entry(&conserved, entry, path)));
                    }
                }
            }
        }
        self.share(all);
        found
    }

    /// Sums that a loop never increases: where one template gains at most `a` and another loses at
    /// least `b`, `b` times the first plus `a` times the second. One of the two is a variable.
    fn balances(&self, predicate: Predicate, templates: &Templates) -> Vec<Poly> {
        let mut polys: Vec<&Poly> = templates
            .polys()
            .filter(|poly| poly.degree() == 1)
            .collect();
        polys.sort_by_key(|poly| poly.monomials().len());
        let mut gains: Vec<Vec<Option<Int>>> = Vec::new();
        for edge in self.loops(predicate) {
            let mut region = edge.region(&self.cells);
            gains.push(polys.iter().map(|poly| region.maximum_gain(poly)).collect());
        }
        let greatest = |at: usize| {
            gains
                .iter()
                .map(|path| path[at].clone())
                .collect::<Option<Vec<Int>>>()?
                .into_iter()
                .max()
        };
        let on_all_paths = (0..polys.len()).map(greatest).collect();
        gains.insert(0, on_all_paths);

        let mut balances = Vec::new();
        for (rank, gains) in gains.iter().enumerate() {
            let changing = polys
                .iter()
                .zip(gains)
                .filter_map(|(&poly, gain)| Some((poly, gain.as_ref()?)));
            let changing: Vec<(&Poly, &Int)> =
                changing.filter(|(_, gain)| !gain.is_zero()).collect();
            for (at, &(single, a)) in changing
                .iter()
                .enumerate()
                .take_while(|(_, (poly, _))| poly.monomials().len() == 1)
            {
                for &(other, b) in changing[at..].iter().filter(|(_, b)| b.sign() != a.sign()) {
                    let sum = single.scaled(&(b * b.signum()).into())
                        + &other.scaled(&(a * a.signum()).into());
                    balances.push(((rank.min(1), other.monomials().len()), sum));
                }
            }
        }
        balances.sort();
        balances.into_iter().map(|(_, sum)| sum).collect()
    }

    /// Hands templates on, forward and backward, where an edge only moves or shifts their variables.
    fn share(&self, all: &mut BTreeMap<Predicate, Templates>) {
        let mut forward = Vec::new();
        for edge in &self.edges {
            let to = self.cells[edge.target].predicate;
            let Some(from) = edge
                .source
                .map(|cell| self.cells[cell].predicate)
                .filter(|&from| from != to)
            else {
                continue;
            };
            let copies = edge.path.after.iter().filter_map(|(&parameter, poly)| {
                let var = poly
                    .variables()
                    .find(|var| edge.path.before.contains_key(var))?;
                (poly.clone() - &var.into())
                    .as_constant()
                    .map(|_| (var, parameter))
            });
            let link = (from, to, copies.collect::<Vec<(Var, Var)>>());
            if !forward.contains(&link) {
                forward.push(link);
            }
        }
        let backward = forward
            .iter()
            .rev()
            .map(|(from, to, copies)| (*to, *from, copies.iter().map(|&(a, b)| (b, a)).collect()));
        for (from, to, copies) in forward.iter().cloned().chain(backward) {
            let renamed: BTreeMap<Var, Poly> = copies
                .into_iter()
                .map(|(old, new)| (old, new.into()))
                .collect();
            let movable = all[&from]
                .polys()
                .filter(|poly| poly.variables().all(|var| renamed.contains_key(&var)));
            let moved: Vec<Poly> = movable
                .map(|poly| poly.substitute(|var| renamed.get(&var)))
                .collect();
            moved
                .iter()
                .for_each(|poly| all.entry(to).or_default().add(poly));
        }
    }
}

/// What one iteration adds to `poly`, if that depends on the state alone.
fn gain(poly: &Poly, path: &Path) -> Option<Poly> {
    let gain = poly.substitute(|var| path.after.get(&var)) - poly;
    let is_plain = gain.variables().all(|var| path.after.contains_key(&var));
    (is_plain && gain.degree() <= MAX_DEGREE).then_some(gain)
}

/// For each variable that grows as a polynomial and each counter, the variable's value extrapolated
/// back to where the counter is 0. By Newton's series that is `Σ C(-k, m)·Δᵐx`, after `k` steps.
fn conserved(path: &Path) -> Vec<Poly> {
    let variables = || path.after.keys().map(|&var| Poly::from(var));
    let steps = variables().filter_map(|counter| {
        let stride = gain(&counter, path)?
            .as_constant()
            .filter(|stride| !stride.is_zero())?;
        Some(counter.scaled(&(Rational::ONE / stride)))
    });
    let extrapolate = |mut difference: Poly, steps: &Poly| {
        let (mut sum, mut binomial) = (Poly::default(), Poly::constant(1));
        for m in 0..=MAX_DEGREE as i32 {
            sum = sum + &(&binomial * &difference);
            binomial = (&binomial * &(-steps - m)).scaled(&(Rational::ONE / Rational::from(m + 1)));
            difference = gain(&difference, path)?;
        }
        (difference.is_zero() && sum.degree() > 1).then_some(sum)
    };
    steps
        .flat_map(|steps| variables().filter_map(move |var| extrapolate(var, &steps)))
        .collect()
}

/// The polynomial on entry to the loop, as far as possible over variables that the loop keeps.
fn on_entry(poly: &Poly, entry: &Constraints, path: &Path) -> Poly {
    let is_kept = |var: Var| path.after.get(&var) == Some(&var.into());
    let mut polys: Vec<Poly> = [poly]
        .into_iter()
        .chain(&entry.equations)
        .cloned()
        .collect();
    for at in 1..polys.len() {
        let equation = polys[at].clone();
        if let Some(var) = equation
            .variables()
            .find(|&var| !is_kept(var) && equation.linear_coefficient(var).is_some())
        {
            let value = equation.solved_for(var);
            polys
                .iter_mut()
                .for_each(|poly| *poly = poly.replace(var, &value));
        }
    }
    let kept = polys[0]
        .monomials()
        .filter(|(monomial, _)| monomial.iter().all(|&var| is_kept(var)));
    kept.map(|(monomial, factor)| (monomial.clone(), factor.clone()))
        .collect()
}
