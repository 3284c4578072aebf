//! Redundancy as inclusion of regular languages.
//!
//! The languages are built from letters, concatenation and `+` alone, and have a handful of
//! positions each. A position automaton, run on sets of states, decides what is needed.

use std::collections::BTreeSet;
use std::sync::Arc;

/// A letter, or one or more repetitions of a sequence of expressions.
pub(super) struct Expression<L> {
    name: L,
    /// Empty for a letter.
    body: Vec<Arc<Expression<L>>>,
    /// Whether the clause of that name covers all of the language, and not just a part.
    complete: bool,
}

impl<L> Expression<L> {
    pub fn letter(name: L) -> Self {
        Self {
            name,
            body: Vec::new(),
            complete: false,
        }
    }

    pub fn repetition(name: L, body: Vec<Arc<Expression<L>>>, complete: bool) -> Self {
        Self {
            name,
            body,
            complete,
        }
    }
}

type States = BTreeSet<usize>;

/// Accepts the repetitions of a loop. State 0 is the start; every other state is a position, and
/// is entered by reading its name.
pub(super) struct Automaton<L> {
    names: Vec<Option<L>>,
    follow: Vec<States>,
    accepting: States,
}

impl<L: Copy + Eq> Automaton<L> {
    pub fn of_loop(body: &[Arc<Expression<L>>]) -> Self {
        let mut automaton = Self {
            names: vec![None],
            follow: vec![States::new()],
            accepting: States::new(),
        };
        (automaton.follow[0], automaton.accepting) = automaton.add_loop(body);
        automaton
    }

    /// Adds positions for `body+`, and gives the first and the last ones.
    fn add_loop(&mut self, body: &[Arc<Expression<L>>]) -> (States, States) {
        let parts: Vec<(States, States)> = body.iter().map(|part| self.add(part)).collect();
        for ((_, last), (first, _)) in parts.iter().zip(parts.iter().cycle().skip(1)) {
            last.iter()
                .for_each(|&state| self.follow[state].extend(first));
        }
        (parts[0].0.clone(), parts[parts.len() - 1].1.clone())
    }

    /// An inner clause that covers only a part of its language matches nothing but itself.
    fn add(&mut self, expression: &Expression<L>) -> (States, States) {
        let (mut first, mut last) = if expression.complete {
            self.add_loop(&expression.body)
        } else {
            Default::default()
        };
        let whole = self.names.len();
        self.names.push(Some(expression.name));
        self.follow.push(States::new());
        if expression.complete {
            self.follow[whole].extend(first.iter().chain([&whole]));
            last.iter()
                .for_each(|&state| _ = self.follow[state].insert(whole));
        }
        first.insert(whole);
        last.insert(whole);
        (first, last)
    }

    /// Whether all words of the concatenation are accepted. A `false` may be too cautious.
    pub fn includes<'a>(&self, word: impl IntoIterator<Item = &'a Expression<L>>) -> bool
    where
        L: 'a,
    {
        let mut states = States::from([0]);
        for expression in word {
            states = self.read(&states, expression);
            if states.is_empty() {
                return false;
            }
        }
        !states.is_disjoint(&self.accepting)
    }

    /// States that are reached whichever word of the expression is read.
    fn read(&self, states: &States, expression: &Expression<L>) -> States {
        let successors = states.iter().flat_map(|&state| &self.follow[state]);
        let mut reached: States = successors
            .copied()
            .filter(|&next| self.names[next] == Some(expression.name))
            .collect();
        if !expression.body.is_empty() {
            let once = |states: &States| {
                expression
                    .body
                    .iter()
                    .fold(states.clone(), |at, part| self.read(&at, part))
            };
            let mut rounds = vec![once(states)];
            let mut common = rounds[0].clone();
            while !common.is_empty() {
                let next = once(&rounds[rounds.len() - 1]);
                if rounds.contains(&next) {
                    break;
                }
                common = &common & &next;
                rounds.push(next);
            }
            reached.extend(common);
        }
        reached
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Language = Arc<Expression<char>>;

    fn letter(name: char) -> Language {
        Arc::new(Expression::letter(name))
    }

    fn plus(name: char, body: &[&Language], complete: bool) -> Language {
        Arc::new(Expression::repetition(
            name,
            body.iter().copied().cloned().collect(),
            complete,
        ))
    }

    fn included(word: &[&Language], body: &[&Language]) -> bool {
        let body: Vec<Language> = body.iter().copied().cloned().collect();
        Automaton::of_loop(&body).includes(word.iter().map(|part| &***part))
    }

    #[test]
    fn a_loop_includes_its_repetitions_and_nothing_else() {
        let (a, b) = (letter('a'), letter('b'));
        assert!(included(&[&a, &b, &a, &b], &[&a, &b]));
        assert!(!included(&[&a, &b, &a], &[&a, &b]));
        assert!(!included(&[&b, &a], &[&a, &b]));
    }

    #[test]
    fn a_rotated_loop_is_included_once_it_is_completed() {
        let (a, b) = (letter('a'), letter('b'));
        let rotated = plus('R', &[&b, &a], true);
        assert!(included(&[&a, &rotated, &b], &[&a, &b]));
    }

    #[test]
    fn any_number_of_iterations_is_not_an_even_number() {
        let a = letter('a');
        assert!(!included(&[&plus('A', &[&a], true)], &[&a, &a]));
        assert!(included(&[&plus('P', &[&a, &a], true)], &[&a]));
    }

    #[test]
    fn an_inexact_inner_loop_stands_only_for_itself() {
        let (a, b) = (letter('a'), letter('b'));
        let (exact, inexact) = (plus('E', &[&a], true), plus('I', &[&a], false));
        assert!(included(&[&a, &inexact, &exact, &b], &[&exact, &b]));
        assert!(included(&[&inexact, &b, &inexact, &b], &[&inexact, &b]));
        assert!(!included(&[&a, &b], &[&inexact, &b]));
    }
}
