//! Confirms one step of a refutation, in given iterations of the loops around it.

use std::collections::BTreeMap;

use super::Rejection;
use super::validity::Scope;
use crate::control::Control;
use crate::horn::HornClause;
use crate::problem::Atom;
use crate::term::{Kind, Op, Sort, Term, Var};
use crate::witness::{Loop, Step};

/// Loops are run out in full while that checks no step more often than this.
const MAX_REPETITIONS: usize = 32;

/// The iterations of the enclosing loops that a part of a refutation is checked for.
#[derive(Clone)]
pub(super) struct Iteration<'a> {
    control: &'a Control,
    /// For each enclosing loop, a constant if it is run out in full, and else the index itself.
    indices: BTreeMap<Var, Term>,
    scope: Scope,
    repetitions: usize,
}

/// How a loop's body is checked. There is at least one iteration.
pub(super) enum Passes<'a> {
    /// Once for each iteration.
    Each(Vec<Iteration<'a>>),
    /// Once, with the index as a variable.
    Induction {
        all: Iteration<'a>,
        all_but_last: Iteration<'a>,
        last: Term,
    },
}

impl<'a> Iteration<'a> {
    pub fn outside_of_loops(control: &'a Control) -> Self {
        Iteration {
            control,
            indices: BTreeMap::new(),
            scope: Scope::default(),
            repetitions: 1,
        }
    }

    /// Confirms that the step's values satisfy the clause's constraint, and gives the atoms of its
    /// body and its head for those values. An array in them is described by its elements.
    pub fn step(
        &self,
        step: &Step,
        clause: &HornClause,
    ) -> Result<(Vec<Atom>, Option<Atom>), Rejection> {
        self.control.proceed()?;
        let mut values = BTreeMap::new();
        for var in clause.variables() {
            let value = step
                .values
                .get(&var)
                .and_then(|value| self.bind(value, var));
            values.insert(var, value.ok_or(Rejection::MalformedStep(step.clause))?);
        }
        // An equation between arrays that is not decided becomes a variable. The constraint must
        // then hold for both of its values. Indices and positions are integers, so none clashes.
        let mut undecided = (0..).map(|index| Var::new(index, Sort::Bool));
        // Substitution folds constants, so outside of long loops this is evaluation.
        let instance = clause.with_terms(Term::instantiate_with(
            clause.terms(),
            |var| values.get(&var).cloned(),
            |equation| match self.holds_at_all_positions(&equation) {
                Some(truth) => truth.into(),
                None => Term::all(undecided.next().map(Term::from)),
            },
        ));
        let arguments = instance.atoms().flat_map(|atom| &atom.arguments);
        let mut variables = Term::subterms(arguments)
            .into_iter()
            .filter_map(Term::as_var);
        if variables.any(|var| var.sort() == Sort::Bool) {
            return Err(Rejection::Undecided);
        }
        let violated = Rejection::FalseConstraint(step.clause);
        self.require(&instance.constraint, violated)?;
        Ok((instance.body, instance.head))
    }

    /// An answer that is right in every iteration, whatever a division by zero yields.
    fn holds_at_all_positions(&self, formula: &Term) -> Option<bool> {
        match self.require(formula, Rejection::Unfinished) {
            Ok(()) => Some(true),
            Err(Rejection::Undecided) => None,
            // The counterexample is one for all iterations if nothing but positions can vary.
            Err(_) => {
                let varies = |term: &Term| match term.kind() {
                    Kind::Var(var) => var.position_dimension().is_none(),
                    Kind::Apply(Op::Div | Op::Mod, operands) => {
                        operands[1].as_int().is_none_or(|divisor| divisor.is_zero())
                    }
                    _ => false,
                };
                (!Term::subterms([formula]).into_iter().any(varies)).then_some(false)
            }
        }
    }

    pub fn passes(&self, repeated: &Loop) -> Result<Passes<'a>, Rejection> {
        let (index, malformed) = (repeated.index, Rejection::MalformedLoop);
        if index.ty() != Sort::Int
            || index.position_dimension().is_some()
            || self.indices.contains_key(&index)
        {
            return Err(malformed);
        }
        let count = self.bind(&repeated.count, index).ok_or(malformed)?;
        self.require(&count.ge(1), malformed)?;
        let inner = |value: Term, scope: Scope, repetitions: usize| {
            let mut inner = self.clone();
            inner.indices.insert(index, value);
            (inner.scope, inner.repetitions) = (scope, self.repetitions * repetitions);
            inner
        };
        let last = &count - 1;
        Ok(
            match count.as_int().and_then(|count| usize::try_from(count).ok()) {
                Some(count) if count <= MAX_REPETITIONS / self.repetitions => {
                    let pass = |at: usize| inner(at.into(), self.scope.clone(), count);
                    Passes::Each((0..count).map(pass).collect())
                }
                _ => Passes::Induction {
                    all: inner(index.into(), self.scope.enter(index, &count), 1),
                    all_but_last: inner(index.into(), self.scope.enter(index, &last), 1),
                    last,
                },
            },
        )
    }

    /// Fails with `rejection` unless the formula holds in all these iterations, at all positions.
    pub fn require(&self, formula: &Term, rejection: Rejection) -> Result<(), Rejection> {
        self.scope.require(formula, rejection, self.control)
    }

    /// The term in the current iterations, if it is a proper value for `var`. It may mention only
    /// indices, and the positions of an array.
    fn bind(&self, term: &Term, var: Var) -> Option<Term> {
        let mut proper = term.ty() == var.sort() && !term.has_arrays();
        let dimensions = var.ty().dimensions();
        let bound = term.substitute(|used| {
            proper &= self.indices.contains_key(&used)
                || (1..=dimensions).any(|dimension| used == Var::position(dimension));
            self.indices.get(&used).cloned()
        });
        // Without variables, only a division by zero keeps a term from folding to a constant.
        proper &= !self.scope.is_empty() || dimensions > 0 || bound.operands().is_empty();
        proper.then_some(bound)
    }
}

/// The atom in the iteration in which `index` has this value.
pub(super) fn in_iteration(atom: &Atom, index: Var, value: &Term) -> Atom {
    let value = |var: Var| (var == index).then(|| value.clone());
    (atom.predicate).of(Term::substitute_all(&atom.arguments, value))
}
