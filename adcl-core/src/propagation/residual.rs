//! Solves the atoms that the search has left open, because some of their integers have no value.
//!
//! An atom on one integer narrows its domain, and an equation `x = y + c` joins two integers. Both
//! lose no solution. For any other atom an integer is given a random value.

use rustc_hash::{FxHashMap, FxHashSet};

use super::assignment::{Assignment, Reason};
use super::domain::Domain;
use super::formula::{Formula, Linear, Meaning, Operand, Relation, Variable, apply, in_range};
use super::state::Slot;

/// Finding the constraints that a violation needs takes quadratic time. It is done for up to so many.
const MAX_MINIMISED: usize = 64;

/// What is known of an integer to which the search gave no value.
enum Knowledge {
    In(Domain),
    Equal(Operand),
}

/// An atom, a function or a parameter whose constraint is violated, or has too large a number.
pub(super) struct Violation(Variable);

/// What became of a constraint.
enum Progress {
    Solved,
    /// It can be solved only when this integer, or another, has a value.
    WaitsFor(Variable),
}

pub(super) struct Residual<'a> {
    formula: &'a Formula,
    assignment: &'a Assignment,
    state: &'a [&'a Slot],
    known: FxHashMap<Variable, Knowledge>,
    /// Atoms, functions and parameters.
    pending: Vec<Variable>,
    /// Whether no solution has been lost, by a random value or a number that is too large.
    pub is_exact: bool,
    pub work: u64,
}

impl<'a> Residual<'a> {
    pub fn new(formula: &'a Formula, assignment: &'a Assignment, state: &'a [&'a Slot]) -> Self {
        let is_open = |&variable: &Variable| {
            !matches!(
                formula.variables[variable],
                Meaning::Flag | Meaning::Integer
            ) && assignment.reason(variable) != Reason::Inputs
        };
        let parameters = (0..state.len()).filter(|&at| !matches!(state[at], Slot::Constant(_)));
        let assigned = assignment.trail.iter().copied().filter(is_open);
        Residual {
            formula,
            assignment,
            state,
            known: FxHashMap::default(),
            pending: parameters.chain(assigned).collect(),
            is_exact: true,
            work: 0,
        }
    }

    pub fn solve(&mut self, random: &mut fastrand::Rng) -> Result<(), Violation> {
        for &argument in &self.formula.head {
            self.require(argument);
        }
        loop {
            let mut awaited = self.narrow()?;
            let Some(&stuck) = self.pending.first() else {
                return Ok(());
            };
            // The value of a function is computed. Its inputs are awaited too.
            awaited.retain(|&variable| self.formula.variables[variable] == Meaning::Integer);
            self.is_exact = false;
            let chosen = random.choice(awaited).ok_or(Violation(stuck))?;
            let value = Operand::constant(self.domain(chosen).sample(random));
            self.known.insert(chosen, Knowledge::Equal(value));
        }
    }

    /// Solves all that needs no random value. Gives the integers that the rest waits for.
    fn narrow(&mut self) -> Result<Vec<Variable>, Violation> {
        loop {
            let constraints = std::mem::take(&mut self.pending);
            self.work += 8 * constraints.len() as u64;
            let mut awaited = Vec::new();
            for &constraint in &constraints {
                match self.impose(constraint).ok_or(Violation(constraint))? {
                    Progress::Solved => {}
                    Progress::WaitsFor(variable) => {
                        awaited.push(variable);
                        self.pending.push(constraint);
                    }
                }
            }
            if self.pending == constraints {
                return Ok(awaited);
            }
        }
    }

    /// The operand as a constant, or over an integer that is equal to no other.
    fn resolve(&self, mut operand: Operand) -> Operand {
        while let Some(variable) = operand.variable {
            operand = match (self.assignment.number(variable), self.known.get(&variable)) {
                (Some(number), _) => Operand::constant(number).plus(operand.offset),
                (None, Some(Knowledge::Equal(other))) => other.plus(operand.offset),
                (None, _) => break,
            };
        }
        operand
    }

    /// The same, for an operand whose value matters. A function in it must then be solved.
    fn require(&mut self, operand: Operand) -> Operand {
        if let Some(variable) = operand.variable
            && matches!(self.formula.variables[variable], Meaning::Function(..))
            && !self.assignment.is_assigned(variable)
            && !self.known.contains_key(&variable)
        {
            self.known
                .insert(variable, Knowledge::In(Domain::default()));
            self.pending.push(variable);
        }
        self.resolve(operand)
    }

    fn domain(&self, variable: Variable) -> Domain {
        match self.known.get(&variable) {
            Some(Knowledge::In(domain)) => domain.clone(),
            _ => Domain::default(),
        }
    }

    /// `None` if the constraint is violated.
    fn impose(&mut self, constraint: Variable) -> Option<Progress> {
        let variable = Operand::of(constraint);
        match &self.formula.variables[constraint] {
            Meaning::Atom(sum, relation) => return self.impose_atom(constraint, sum, *relation),
            Meaning::Function(op, operands) => {
                let [left, right] = operands.map(|operand| self.require(operand));
                if let Some(variable) = left.variable.or(right.variable) {
                    return Some(Progress::WaitsFor(variable));
                }
                let result = apply(*op, left.offset, right.offset);
                self.is_exact &= result.is_some();
                self.equate(variable, Operand::constant(result?))?;
            }
            Meaning::Flag | Meaning::Integer => match self.state[constraint] {
                Slot::Constant(_) => {}
                Slot::Free(domain) => self.restrict(variable, domain)?,
                Slot::Alias(other, offset) => {
                    self.equate(variable, Operand::of(*other).plus(*offset))?
                }
            },
        }
        Some(Progress::Solved)
    }

    fn impose_atom(
        &mut self,
        atom: Variable,
        sum: &Linear,
        relation: Relation,
    ) -> Option<Progress> {
        let truth = self.assignment.truth(atom) == Some(true);
        let mut open = Linear::from(Operand::constant(sum.constant));
        for &(variable, coefficient) in &sum.terms {
            let added = open.add(coefficient, self.require(Operand::of(variable)));
            self.is_exact &= added.is_some();
            added?;
        }
        let is_equation = truth && relation == Relation::Zero;
        let constant = open.constant;
        match open.terms[..] {
            [] => (relation.holds(constant) == truth).then_some(())?,
            [(variable, factor)] => {
                let domain = solutions(factor, constant, relation, truth)?;
                self.restrict(Operand::of(variable), &domain)?;
            }
            [(first, factor), (second, other)] if is_equation && factor == -other => {
                (constant % factor == 0).then_some(())?;
                let second = Operand::of(second).plus(-constant / factor);
                self.equate(Operand::of(first), second)?;
            }
            // A name for a sum comes after its parts, and should be computed from them.
            [(first, _), ..] => return Some(Progress::WaitsFor(first)),
        }
        Some(Progress::Solved)
    }

    fn restrict(&mut self, operand: Operand, domain: &Domain) -> Option<()> {
        let operand = self.resolve(operand);
        let Some(variable) = operand.variable else {
            return domain.contains(operand.offset).then_some(());
        };
        let mut domain = domain.shifted(-operand.offset);
        if let Some(Knowledge::In(old)) = self.known.get(&variable) {
            domain = domain.intersection(old)?;
        }
        let knowledge = match domain.only_value() {
            Some(value) => Knowledge::Equal(Operand::constant(value)),
            None => Knowledge::In(domain),
        };
        self.known.insert(variable, knowledge);
        Some(())
    }

    /// Of two integers, the later is expressed by the earlier.
    fn equate(&mut self, left: Operand, right: Operand) -> Option<()> {
        let mut sides = [self.resolve(left), self.resolve(right)];
        sides.sort_by_key(|side| side.variable);
        let [kept, replaced] = sides;
        match replaced.variable {
            Some(variable) if kept.variable != replaced.variable => {
                let value = kept.plus(-replaced.offset);
                match self.known.insert(variable, Knowledge::Equal(value)) {
                    Some(Knowledge::In(domain)) => self.restrict(value, &domain),
                    _ => Some(()),
                }
            }
            _ => (kept.offset == replaced.offset).then_some(()),
        }
    }

    /// The states that the solutions lead to, unless a number is too large.
    pub fn head(&self) -> Option<Vec<Slot>> {
        let mut first_uses: FxHashMap<Variable, (usize, i128)> = FxHashMap::default();
        let slot = |(index, &argument): (usize, &Operand)| {
            let Operand { variable, offset } = self.resolve(argument);
            let offset = in_range(offset)?;
            let Some(variable) = variable else {
                return Some(Slot::Constant(offset));
            };
            Some(
                match *first_uses.entry(variable).or_insert((index, offset)) {
                    (first, _) if first == index => {
                        Slot::Free(self.domain(variable).shifted(offset))
                    }
                    (first, its_offset) => Slot::Alias(first, offset - its_offset),
                },
            )
        };
        self.formula.head.iter().enumerate().map(slot).collect()
    }

    /// The variable's value in the solution that is closest to zero. A truth value is 1 or 0.
    pub fn value(&self, variable: Variable) -> i128 {
        if self.formula.variables[variable].is_boolean() {
            return (self.assignment.truth(variable) == Some(true)).into();
        }
        let Operand { variable, offset } = self.resolve(Operand::of(variable));
        offset + variable.map_or(0, |variable| self.domain(variable).near(0))
    }

    /// The assigned variables on which it depends what is known of the head.
    pub fn causes_of_head(&self) -> Vec<Variable> {
        let mut causes = self.connected(
            self.formula
                .head
                .iter()
                .filter_map(|argument| argument.variable),
        );
        causes.retain(|&variable| self.assignment.is_assigned(variable));
        causes
    }

    /// The assigned variables that have led to the violation. Each constraint that it does not need
    /// is left out, since the search would else meet the same violation on countless other paths.
    pub fn causes_of(&mut self, Violation(violated): Violation) -> Vec<Variable> {
        let mut core = self.connected([violated]);
        core.retain(|&variable| self.is_constraint(variable));
        let candidates = if self.is_exact && core.len() <= MAX_MINIMISED {
            core.len()
        } else {
            0
        };
        for at in (0..candidates).rev() {
            // A function comes back as soon as an atom mentions it.
            if matches!(self.formula.variables[core[at]], Meaning::Function(..)) {
                continue;
            }
            self.known.clear();
            self.pending = [&core[..at], &core[at + 1..]].concat();
            if self.narrow().is_err() && self.is_exact {
                core.remove(at);
            }
        }
        let involved = |&constraint: &Variable| {
            let inputs = self.formula.variables[constraint].inputs();
            inputs.chain(self.aliased(constraint)).chain([constraint])
        };
        let is_assigned = |&variable: &Variable| self.assignment.is_assigned(variable);
        core.iter().flat_map(involved).filter(is_assigned).collect()
    }

    fn is_constraint(&self, variable: Variable) -> bool {
        match self.formula.variables[variable] {
            Meaning::Atom(..) | Meaning::Function(..) => true,
            Meaning::Flag | Meaning::Integer => variable < self.state.len(),
        }
    }

    /// The parameter that this one is an alias of.
    fn aliased(&self, variable: Variable) -> Option<Variable> {
        match self.state.get(variable)? {
            Slot::Alias(other, _) => Some(*other),
            Slot::Constant(_) | Slot::Free(_) => None,
        }
    }

    /// These variables, and all that are tied to them through integers without a value.
    fn connected(&self, start: impl IntoIterator<Item = Variable>) -> Vec<Variable> {
        let meanings = &self.formula.variables;
        let mut aliases: FxHashMap<Variable, Vec<Variable>> = FxHashMap::default();
        for parameter in 0..self.state.len() {
            if let Some(other) = self.aliased(parameter) {
                aliases.entry(other).or_default().push(parameter);
            }
        }
        let constrains =
            |&&user: &&Variable| self.assignment.is_assigned(user) || !meanings[user].is_boolean();
        let (mut connected, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = Vec::from_iter(start);
        while let Some(variable) = pending.pop() {
            if seen.insert(variable) {
                connected.push(variable);
                pending.extend(meanings[variable].inputs().chain(self.aliased(variable)));
                if !self.assignment.is_assigned(variable) {
                    pending.extend(aliases.get(&variable).into_iter().flatten());
                    pending.extend(self.formula.users[variable].iter().filter(constrains));
                }
            }
        }
        connected
    }
}

/// The values of `x` for which the relation has this truth value on `factor · x + constant`.
fn solutions(factor: i128, constant: i128, relation: Relation, truth: bool) -> Option<Domain> {
    let root = (constant % factor == 0).then(|| -constant / factor);
    Some(match (relation, truth) {
        (Relation::Zero, true) => Domain::between(Some(root?), root),
        (Relation::Zero, false) => root.map(Domain::without).unwrap_or_default(),
        (Relation::NonNegative, false) => solutions(-factor, -constant - 1, relation, true)?,
        _ if factor > 0 => Domain::between(Some(-constant.div_euclid(factor)), None),
        _ => Domain::between(None, Some(constant.div_euclid(-factor))),
    })
}
