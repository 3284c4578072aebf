//! Conflict-driven search for values that satisfy the clauses of a formula.
//!
//! Integers are never decided, only computed. Flags are false by default, so a clause needs
//! attention only once each flag that it negates is true. A large rule is mostly a choice among
//! paths, and the search thus touches little beside the path that it takes.

use super::assignment::{Assignment, Conflict, Reason};
use super::formula::{Formula, Literal, Meaning, Variable};

/// So many learned clauses are kept from one question to the next.
const MAX_LEMMAS: usize = 50_000;

/// The question has no further answer.
pub(super) struct Exhausted;

struct Clause {
    /// The first two are watched.
    literals: Vec<Literal>,
    /// Whether it holds in all states, and not only for the present question.
    is_general: bool,
}

/// How far the search had come before a decision.
#[derive(Clone, Copy)]
struct Mark {
    trail: usize,
    agenda: usize,
    satisfied: usize,
}

pub(super) struct Search {
    pub formula: Formula,
    pub assignment: Assignment,
    /// The formula's clauses, then the learned ones.
    clauses: Vec<Clause>,
    /// How many clauses there were when the present question was asked.
    lasting: usize,
    max_clauses: usize,
    /// For each literal, the clauses that watch it, each with another of its literals.
    watches: Vec<Vec<(usize, Literal)>>,
    /// The clauses with fewer than two literals, which cannot be watched.
    short: Vec<usize>,
    /// The atoms and functions that have no input.
    constants: Vec<Variable>,
    /// For each flag, the formula's clauses that negate it.
    negating: Vec<Vec<usize>>,
    /// The clauses that need attention. The first `unconditional` negate no flag.
    agenda: Vec<usize>,
    unconditional: usize,
    /// How much of the agenda is satisfied, and of how much of the trail the consequences are drawn.
    satisfied: usize,
    propagated: usize,
    marks: Vec<Mark>,
    /// The variables that the analysis of a conflict has met.
    seen: Vec<bool>,
    /// Clauses and atoms looked at so far.
    pub work: u64,
}

impl Search {
    pub fn new(mut formula: Formula) -> Self {
        let variables = formula.variables.len();
        let clauses = std::mem::take(&mut formula.clauses);
        let has_no_input = |&variable: &Variable| match &formula.variables[variable] {
            Meaning::Flag | Meaning::Integer => false,
            defined => defined.inputs().next().is_none(),
        };
        let mut search = Search {
            constants: (0..variables).filter(has_no_input).collect(),
            formula,
            assignment: Assignment::new(variables),
            clauses: Vec::new(),
            lasting: 0,
            max_clauses: clauses.len() + MAX_LEMMAS,
            watches: vec![Vec::new(); 2 * variables],
            short: Vec::new(),
            negating: vec![Vec::new(); variables],
            agenda: Vec::new(),
            unconditional: 0,
            satisfied: 0,
            propagated: 0,
            marks: Vec::new(),
            seen: vec![false; variables],
            work: 0,
        };
        for mut literals in clauses {
            literals.sort_unstable();
            literals.dedup();
            let index = search.clauses.len();
            let mut is_conditional = false;
            for &literal in &literals {
                if search.is_negated_flag(literal) {
                    search.negating[literal.variable()].push(index);
                    is_conditional = true;
                }
            }
            if !is_conditional && literals.len() > 1 {
                search.agenda.push(index);
            }
            search.add(Clause {
                literals,
                is_general: true,
            });
        }
        (search.lasting, search.unconditional) = (search.clauses.len(), search.agenda.len());
        search
    }

    fn is_negated_flag(&self, literal: Literal) -> bool {
        !literal.truth() && matches!(self.formula.variables[literal.variable()], Meaning::Flag)
    }

    fn add(&mut self, clause: Clause) {
        let index = self.clauses.len();
        if let [first, second, ..] = clause.literals[..] {
            self.watches[first.index()].push((index, second));
            self.watches[second.index()].push((index, first));
        } else {
            self.short.push(index);
        }
        self.clauses.push(clause);
    }

    /// Starts a new question, in which these integers have these values.
    pub fn ask(&mut self, given: impl Iterator<Item = (Variable, i128)>) -> Result<(), Exhausted> {
        self.marks.clear();
        self.restore(Mark {
            trail: 0,
            agenda: self.unconditional,
            satisfied: 0,
        });
        self.forget_last_question();
        for (variable, number) in given {
            match self.assignment.number(variable) {
                None => self.assignment.assign(variable, number, Reason::Given),
                Some(other) if other != number => return Err(Exhausted),
                Some(_) => {}
            }
        }
        for &variable in &self.constants {
            let meaning = &self.formula.variables[variable];
            self.assignment
                .examine(variable, meaning)
                .map_err(|_| Exhausted)?;
        }
        for &index in &self.short {
            let literal = *self.clauses[index].literals.first().ok_or(Exhausted)?;
            match self.assignment.holds(literal) {
                None => self.assignment.assert(literal, Reason::Clause(index)),
                Some(false) => return Err(Exhausted),
                Some(true) => {}
            }
        }
        self.work += self.assignment.trail.len() as u64;
        Ok(())
    }

    /// Of the clauses that were learned for it, keeps those that are general.
    fn forget_last_question(&mut self) {
        let lasting = self.lasting;
        let learned = self.clauses.split_off(lasting);
        let known = self.short.partition_point(|&index| index < lasting);
        self.short.truncate(known);
        for watched in learned
            .iter()
            .flat_map(|clause| clause.literals.iter().take(2))
        {
            self.watches[watched.index()].retain(|&(index, _)| index < lasting);
        }
        for clause in learned {
            if clause.is_general && self.clauses.len() < self.max_clauses {
                self.add(clause);
            }
        }
        self.lasting = self.clauses.len();
    }

    fn restore(&mut self, mark: Mark) {
        self.assignment.truncate(mark.trail);
        self.assignment.level = self.marks.len();
        self.agenda.truncate(mark.agenda);
        (self.propagated, self.satisfied) = (mark.trail, mark.satisfied);
    }

    fn backjump(&mut self, level: usize) {
        if let Some(&mark) = self.marks.get(level) {
            self.marks.truncate(level);
            self.restore(mark);
        }
    }

    /// Extends the assignment until all clauses are satisfied. Atoms can be left whose integers have
    /// no values.
    pub fn satisfy(&mut self, random: &mut fastrand::Rng) -> Result<(), Conflict> {
        loop {
            self.propagate()?;
            let Some(literal) = self.decision(random) else {
                return Ok(());
            };
            self.marks.push(Mark {
                trail: self.assignment.trail.len(),
                agenda: self.agenda.len(),
                satisfied: self.satisfied,
            });
            self.assignment.level = self.marks.len();
            self.assignment.assert(literal, Reason::Decision);
        }
    }

    /// A random open literal of the first clause that is not satisfied.
    fn decision(&mut self, random: &mut fastrand::Rng) -> Option<Literal> {
        while let Some(&index) = self.agenda.get(self.satisfied) {
            let literals = &self.clauses[index].literals;
            self.work += 1 + literals.len() as u64 / 4;
            let satisfies = |&literal: &Literal| {
                (self.assignment.holds(literal)).unwrap_or_else(|| self.is_negated_flag(literal))
            };
            if !literals.iter().any(satisfies) {
                let is_open = |literal: &&Literal| !self.assignment.is_assigned(literal.variable());
                let mut open = literals.iter().filter(is_open);
                let count = open.clone().count();
                return open.nth(random.usize(..count)).copied();
            }
            self.satisfied += 1;
        }
        None
    }

    fn propagate(&mut self) -> Result<(), Conflict> {
        while let Some(&variable) = self.assignment.trail.get(self.propagated) {
            self.propagated += 1;
            let Formula {
                variables, users, ..
            } = &self.formula;
            self.work += 1 + users[variable].len() as u64;
            for &user in &users[variable] {
                self.assignment.examine(user, &variables[user])?;
            }
            if self.assignment.reason(variable) != Reason::Inputs {
                self.assignment.examine(variable, &variables[variable])?;
            }
            if variables[variable].is_boolean() {
                let truth = self.assignment.truth(variable) == Some(true);
                if truth {
                    self.agenda.extend(&self.negating[variable]);
                }
                self.visit_watches(Literal::new(variable, !truth))?;
            }
        }
        Ok(())
    }

    /// Each clause that watches a literal which has become false finds another to watch, or makes
    /// its last one true.
    fn visit_watches(&mut self, falsified: Literal) -> Result<(), Conflict> {
        let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
        self.work += watches.len() as u64;
        let mut violated = None;
        watches.retain_mut(|(index, other)| {
            if violated.is_some() || self.assignment.holds(*other) == Some(true) {
                return true;
            }
            let literals = &mut self.clauses[*index].literals;
            if literals[0] == falsified {
                literals.swap(0, 1);
            }
            *other = literals[0];
            let holds = self.assignment.holds(*other);
            if holds == Some(true) {
                return true;
            }
            let may_hold = |&at: &usize| self.assignment.holds(literals[at]) != Some(false);
            let replacement = (2..literals.len()).find(may_hold);
            self.work += replacement.unwrap_or(literals.len()) as u64 / 4;
            match (replacement, holds) {
                (Some(at), _) => {
                    literals.swap(1, at);
                    self.watches[literals[1].index()].push((*index, *other));
                }
                (None, None) => self.assignment.assert(*other, Reason::Clause(*index)),
                (None, Some(_)) => violated = Some(*index),
            }
            replacement.is_none()
        });
        self.watches[falsified.index()] = watches;
        violated.map_or(Ok(()), |index| {
            let clause = &self.clauses[index];
            Err(Conflict {
                variables: clause.literals.iter().map(|l| l.variable()).collect(),
                is_general: clause.is_general,
            })
        })
    }

    /// Learns a clause from the conflict, and goes back to where that makes a literal true.
    pub fn resolve(&mut self, conflict: Conflict) -> Result<(), Exhausted> {
        let levels = conflict.variables.iter();
        let level = levels
            .map(|&variable| self.assignment.level_of(variable))
            .max();
        self.backjump(level.filter(|&level| level > 0).ok_or(Exhausted)?);
        let mut clause = self.analyse(conflict);
        let level_at = |at: usize| self.assignment.level_of(clause.literals[at].variable());
        let second = (1..clause.literals.len()).max_by_key(|&at| level_at(at));
        let level = second.map_or(0, level_at);
        if let Some(second) = second {
            clause.literals.swap(1, second);
        }
        self.backjump(level);
        let reason = Reason::Clause(self.clauses.len());
        self.assignment.assert(clause.literals[0], reason);
        self.add(clause);
        Ok(())
    }

    /// Replaces variables by their reasons, until no integer is left, and only one variable of the
    /// latest level. That one comes first in the clause.
    fn analyse(&mut self, conflict: Conflict) -> Clause {
        let (assignment, meanings) = (&self.assignment, &self.formula.variables);
        let negation = |variable| Literal::new(variable, assignment.truth(variable) != Some(true));
        let explain = |variable: Variable, pending: &mut Vec<Variable>| {
            match assignment.reason(variable) {
                Reason::Decision | Reason::Given => return false,
                Reason::Inputs => pending.extend(meanings[variable].inputs()),
                Reason::Equation(atom) => pending.extend(meanings[atom].inputs().chain([atom])),
                Reason::Clause(index) => {
                    let clause = &self.clauses[index];
                    pending.extend(clause.literals.iter().map(|literal| literal.variable()));
                    return clause.is_general;
                }
            }
            true
        };
        let (mut pending, mut is_general) = (conflict.variables, conflict.is_general);
        let (mut literals, mut met) = (Vec::new(), Vec::new());
        let mut latest = assignment.trail.iter().rev();
        let mut unexplained = 0;
        let first = loop {
            while let Some(variable) = pending.pop() {
                if std::mem::replace(&mut self.seen[variable], true) {
                    continue;
                }
                met.push(variable);
                if assignment.level_of(variable) == assignment.level {
                    unexplained += 1;
                } else if meanings[variable].is_boolean() {
                    literals.push(negation(variable));
                } else {
                    is_general &= explain(variable, &mut pending);
                }
            }
            let last = latest.find(|&&variable| self.seen[variable]);
            let last = *last.expect("each value of a level follows from its decision");
            unexplained -= 1;
            if unexplained == 0 && meanings[last].is_boolean() {
                break negation(last);
            }
            is_general &= explain(last, &mut pending);
        };
        self.work += met.len() as u64;
        for variable in met {
            self.seen[variable] = false;
        }
        literals.insert(0, first);
        Clause {
            literals,
            is_general,
        }
    }
}
