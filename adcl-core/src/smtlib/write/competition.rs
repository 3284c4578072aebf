//! Brings a problem into the shape that the grammar of the CHC competition allows.

use std::collections::BTreeSet;

use crate::problem::{Clause, Problem};
use crate::term::{Sort, Term};

/// A problem that has a model exactly if `problem` has one.
pub(super) fn normalized(problem: &Problem) -> Problem {
    let mut normal = problem.without_clauses();
    let clauses = problem.clauses().map(|(_, clause)| clause.clone());
    let (mut queries, mut clauses): (Vec<_>, Vec<_>) =
        clauses.partition(|clause| clause.head.is_none());
    if queries.len() != 1 {
        let goal = normal.predicate("goal", []).of::<Term>([]);
        clauses.extend(queries.drain(..).map(|query| Clause {
            head: Some(goal.clone()),
            ..query
        }));
        queries.push(Clause {
            body: Some(goal),
            constraint: true.into(),
            head: None,
        });
    }
    for clause in clauses.into_iter().chain(queries) {
        let clause = with_plain_arguments(clause, &mut normal);
        normal.add(clause);
    }
    normal
}

/// Each argument that is no variable, or that repeats one, becomes a new variable and an equation.
fn with_plain_arguments(mut clause: Clause, problem: &mut Problem) -> Clause {
    let mut conjuncts = vec![clause.constraint.clone()];
    for atom in clause.body.iter_mut().chain(&mut clause.head) {
        let mut seen = BTreeSet::new();
        for argument in &mut atom.arguments {
            if !argument.as_var().is_some_and(|var| seen.insert(var)) {
                let variable = Term::from(problem.variable("a", argument.sort()));
                conjuncts.push(variable.equals(argument.clone()));
                *argument = variable;
            }
        }
    }
    clause.constraint = Term::all(conjuncts);
    // A quantifier needs a variable. `n < 0` holds for some `n`, and `n < 0 < n` for none.
    if clause.variables().is_empty() {
        let n = Term::from(problem.variable("n", Sort::Int));
        let rest = match clause.constraint.as_bool() {
            Some(false) => n.gt(0),
            _ => clause.constraint,
        };
        clause.constraint = Term::all([n.lt(0), rest]);
    }
    clause
}
