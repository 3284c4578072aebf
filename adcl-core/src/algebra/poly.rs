//! Polynomials with rational coefficients, in normal form.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{Add, Mul, Neg, Sub};

use dashu_int::UBig;
use dashu_int::ops::Gcd;
use smallvec::SmallVec;

use crate::term::{Int, Kind, Op, Sort, Term, Value, Var};

pub(crate) type Rational = dashu_ratio::RBig;

/// A product of variables, sorted, with a repetition for each power.
pub(crate) type Monomial = SmallVec<[Var; 2]>;

/// A term that multiplies out to more monomials, or a higher degree, is not taken as a polynomial.
const MAX_PRODUCTS: usize = 4096;
const MAX_DEGREE: usize = 16;

/// A sum of distinct monomials with coefficients other than zero.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Poly(BTreeMap<Monomial, Rational>);

impl Poly {
    pub fn constant(value: impl Into<Rational>) -> Poly {
        Poly::from_iter([(Monomial::new(), value.into())])
    }

    pub fn monomials(&self) -> impl ExactSizeIterator<Item = (&Monomial, &Rational)> + Clone {
        self.0.iter()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn as_constant(&self) -> Option<Rational> {
        self.0
            .keys()
            .all(Monomial::is_empty)
            .then(|| self.constant_part())
    }

    pub fn constant_part(&self) -> Rational {
        self.0.get([].as_slice()).cloned().unwrap_or_default()
    }

    /// The variables, each as often as it occurs.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.0.keys().flatten().copied()
    }

    pub fn contains(&self, var: Var) -> bool {
        self.variables().any(|other| other == var)
    }

    pub fn degree(&self) -> usize {
        self.0.keys().map(Monomial::len).max().unwrap_or(0)
    }

    pub fn degree_in(&self, var: Var) -> usize {
        self.0
            .keys()
            .map(|m| m.iter().filter(|&&v| v == var).count())
            .max()
            .unwrap_or(0)
    }

    /// The `c` of `c·var + rest`, if `rest` is free of `var` and `c` is a constant other than zero.
    pub fn linear_coefficient(&self, var: Var) -> Option<&Rational> {
        let alone = self.0.keys().all(|m| m.len() == 1 || !m.contains(&var));
        self.0.get([var].as_slice()).filter(|_| alone)
    }

    /// The value of `var` at which the polynomial is zero. It must have a
    /// [`linear_coefficient`](Self::linear_coefficient).
    pub fn solved_for(&self, var: Var) -> Poly {
        let coefficient = self
            .linear_coefficient(var)
            .expect("the variable occurs linearly");
        Poly::from(var) - &self.scaled(&(Rational::ONE / coefficient))
    }

    /// The coefficients of `var⁰`, `var¹`, … up to its highest power.
    pub fn coefficients(&self, var: Var) -> Vec<Poly> {
        let mut coefficients = vec![Poly::default(); self.degree_in(var) + 1];
        for (monomial, factor) in &self.0 {
            let rest: Monomial = monomial.iter().copied().filter(|&v| v != var).collect();
            coefficients[monomial.len() - rest.len()].accumulate(rest, factor.clone());
        }
        coefficients
    }

    /// The least positive integer whose product with each coefficient is an integer.
    pub fn denominator(&self) -> Int {
        self.0
            .values()
            .map(Rational::denominator)
            .fold(UBig::ONE, lcm)
            .into()
    }

    /// The positive factor that makes the coefficients of the variables coprime integers.
    pub fn primitive_scale(&self) -> Rational {
        let variable = self.0.iter().filter(|(monomial, _)| !monomial.is_empty());
        let (mut multiple, mut divisor) = (UBig::ONE, UBig::ZERO);
        for (_, factor) in variable {
            multiple = lcm(multiple, factor.denominator());
            divisor = (&divisor).gcd(factor.numerator());
        }
        Rational::from_parts(multiple.into(), divisor.max(UBig::ONE))
    }

    pub fn scaled(&self, factor: &Rational) -> Poly {
        self.0
            .iter()
            .map(|(monomial, c)| (monomial.clone(), c * factor))
            .collect()
    }

    /// Replaces, all at once, each variable for which `replacement` gives a polynomial.
    pub fn substitute<'a>(&self, replacement: impl Fn(Var) -> Option<&'a Poly>) -> Poly {
        let mut result = Poly::default();
        for (monomial, factor) in &self.0 {
            let kept = monomial
                .iter()
                .copied()
                .filter(|&v| replacement(v).is_none())
                .collect();
            let mut replaced = monomial.iter().filter_map(|&v| replacement(v)).peekable();
            if replaced.peek().is_none() {
                result.accumulate(kept, factor.clone());
            } else {
                let start = Poly::from_iter([(kept, factor.clone())]);
                result.extend(replaced.fold(start, |product, next| &product * next).0);
            }
        }
        result
    }

    pub fn replace(&self, var: Var, replacement: &Poly) -> Poly {
        self.substitute(|other| (other == var).then_some(replacement))
    }

    pub fn evaluate(&self, mut value: impl FnMut(Var) -> Int) -> Rational {
        let mut sum = Rational::ZERO;
        for (monomial, factor) in &self.0 {
            sum += factor * monomial.iter().map(|&var| value(var)).product::<Int>();
        }
        sum
    }

    /// `self(var + 1) - self(var)`.
    pub fn difference(&self, var: Var) -> Poly {
        self.replace(var, &(Poly::from(var) + 1)) - self
    }

    /// The sum of this polynomial over `var = 0, 1, …, n - 1`, with `var` standing for `n`.
    pub fn summed(&self, var: Var) -> Poly {
        // Newton's series: p(k) = Σ Δⁱp(0)·C(k, i), and the C(k, i) sum up to C(n, i + 1).
        let mut sum = Poly::default();
        let mut difference = self.clone();
        let mut binomial = Poly::constant(1);
        for i in 0..=self.degree_in(var) {
            let factor = Poly::from(var) - &Poly::constant(i);
            binomial = (&binomial * &factor).scaled(&(Rational::ONE / Rational::from(i + 1)));
            sum = sum + &(&difference.replace(var, &Poly::default()) * &binomial);
            difference = difference.difference(var);
        }
        sum
    }

    /// The term as a polynomial, if it has only sums and products and stays small.
    pub fn from_term(term: &Term) -> Option<Poly> {
        let converted = Term::fold_all([term], |term, operands: Vec<Option<Poly>>| {
            let operands = operands.into_iter().collect::<Option<Vec<Poly>>>()?;
            Poly::from_node(term, &operands)
        });
        converted.into_iter().next()?
    }

    /// One node of [`from_term`](Self::from_term), given its operands.
    pub fn from_node(term: &Term, operands: &[Poly]) -> Option<Poly> {
        match term.kind() {
            Kind::Int(value) => Some(Poly::constant(value.clone())),
            Kind::Var(var) if term.ty() == Sort::Int => Some((*var).into()),
            Kind::Apply(Op::Add, _) => Some(operands.iter().fold(Poly::default(), Add::add)),
            Kind::Apply(Op::Mul, _) => operands
                .iter()
                .try_fold(Poly::constant(1), |all, next| all.bounded_product(next)),
            _ => None,
        }
    }

    /// The product, unless it is too large to be worth multiplying out.
    pub fn bounded_product(&self, other: &Poly) -> Option<Poly> {
        let (a, b) = (self.0.len(), other.0.len());
        let small = a.min(b) <= 1 || a * b <= MAX_PRODUCTS;
        (small && self.degree() + other.degree() <= MAX_DEGREE).then(|| self * other)
    }

    /// The polynomial as a term, which rounds down where the value is no integer.
    pub fn to_term(&self) -> Term {
        self.to_term_with(Term::from)
    }

    /// [`to_term`](Self::to_term), with a term in place of each variable.
    pub fn to_term_with(&self, mut term: impl FnMut(Var) -> Term) -> Term {
        let denominator = self.denominator();
        let mut number = |var: Var| match var.sort() {
            Sort::Int => term(var),
            Sort::Bool => term(var).ite(1, 0),
        };
        let summands = self.0.iter().map(|(monomial, factor)| {
            let factor = (factor * &denominator).numerator().clone();
            Term::product(
                monomial
                    .iter()
                    .map(|&var| number(var))
                    .chain([factor.into()]),
            )
        });
        Term::sum(summands).div(denominator)
    }

    /// The polynomial as a term of the given sort, where 1 stands for true.
    pub fn to_sorted_term(&self, sort: Sort, mut term: impl FnMut(Var) -> Term) -> Term {
        match (sort, self.as_var()) {
            (_, Some(var)) if var.sort() == sort => term(var),
            (Sort::Int, _) => self.to_term_with(term),
            (Sort::Bool, _) => self.to_term_with(term).equals(1),
        }
    }

    pub fn as_var(&self) -> Option<Var> {
        match self.0.first_key_value()? {
            (monomial, factor) if self.0.len() == 1 && monomial.len() == 1 && factor.is_one() => {
                Some(monomial[0])
            }
            _ => None,
        }
    }

    /// The value of a polynomial that takes only integer values.
    pub fn integer_value(&self, value: impl FnMut(Var) -> Int) -> Int {
        self.evaluate(value).floor()
    }

    /// A copy with other variables.
    pub fn renamed(&self, mut name: impl FnMut(Var) -> Var) -> Poly {
        let summands = self.0.iter().map(|(monomial, factor)| {
            let mut monomial: Monomial = monomial.iter().map(|&var| name(var)).collect();
            monomial.sort_unstable();
            (monomial, factor.clone())
        });
        summands.collect()
    }

    fn accumulate(&mut self, monomial: Monomial, factor: Rational) {
        match self.0.entry(monomial) {
            Entry::Vacant(_) if factor.is_zero() => {}
            Entry::Vacant(entry) => _ = entry.insert(factor),
            Entry::Occupied(mut entry) => {
                *entry.get_mut() += factor;
                if entry.get().is_zero() {
                    entry.remove();
                }
            }
        }
    }
}

fn lcm(a: UBig, b: &UBig) -> UBig {
    &a / (&a).gcd(b) * b
}

impl From<Var> for Poly {
    fn from(var: Var) -> Poly {
        Poly::from_iter([(Monomial::from_slice(&[var]), Rational::ONE)])
    }
}

impl From<Value> for Poly {
    fn from(value: Value) -> Poly {
        Poly::constant(value.into_number())
    }
}

impl Extend<(Monomial, Rational)> for Poly {
    fn extend<I: IntoIterator<Item = (Monomial, Rational)>>(&mut self, summands: I) {
        for (monomial, factor) in summands {
            self.accumulate(monomial, factor);
        }
    }
}

impl FromIterator<(Monomial, Rational)> for Poly {
    fn from_iter<I: IntoIterator<Item = (Monomial, Rational)>>(summands: I) -> Poly {
        let mut sum = Poly::default();
        sum.extend(summands);
        sum
    }
}

impl Add<&Poly> for Poly {
    type Output = Poly;
    fn add(mut self, other: &Poly) -> Poly {
        self.extend(
            other
                .0
                .iter()
                .map(|(monomial, c)| (monomial.clone(), c.clone())),
        );
        self
    }
}

impl Sub<&Poly> for Poly {
    type Output = Poly;
    fn sub(mut self, other: &Poly) -> Poly {
        self.extend(other.0.iter().map(|(monomial, c)| (monomial.clone(), -c)));
        self
    }
}

impl Add<i32> for Poly {
    type Output = Poly;
    fn add(mut self, constant: i32) -> Poly {
        self.accumulate(Monomial::new(), constant.into());
        self
    }
}

impl Sub<i32> for Poly {
    type Output = Poly;
    fn sub(self, constant: i32) -> Poly {
        self + -constant
    }
}

impl Neg for &Poly {
    type Output = Poly;
    fn neg(self) -> Poly {
        self.scaled(&Rational::NEG_ONE)
    }
}

impl Mul for &Poly {
    type Output = Poly;
    fn mul(self, other: &Poly) -> Poly {
        let mut product = Poly::default();
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                let mut monomial: Monomial = left.iter().chain(right).copied().collect();
                monomial.sort_unstable();
                product.accumulate(monomial, a * b);
            }
        }
        product
    }
}

impl std::fmt::Debug for Poly {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let summands = self.0.iter().map(|(monomial, factor)| {
            let variables = monomial.iter().map(|var| format!("·v{}", var.index()));
            format!("{factor}{}", variables.collect::<String>())
        });
        write!(f, "({})", summands.collect::<Vec<_>>().join(" + "))
    }
}
