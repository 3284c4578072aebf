//! The table of results, in Markdown.

use std::collections::{BTreeMap, BTreeSet};

use crate::results::{self, Answer, Run, name};

/// PAR-2 is the total time, in which an unsolved problem counts as twice the timeout.
pub fn markdown(runs: &[Run], expected: &BTreeMap<String, Answer>, timeout: u64) -> String {
    let problems: BTreeSet<&str> = runs.iter().map(|run| run.problem.as_str()).collect();
    let mut table = format!(
        "{} problems, {timeout} s each.\n\n\
         | solver | solved | unsat | sat | unknown | late | error | wrong | PAR-2 (s) |\n\
         |---|--:|--:|--:|--:|--:|--:|--:|--:|\n",
        problems.len()
    );
    for (solver, own) in results::by_solver(runs) {
        let [unsat, sat, unknown, late, error] = [
            Answer::Unsat,
            Answer::Sat,
            Answer::Unknown,
            Answer::Late,
            Answer::Error,
        ]
        .map(|answer| own.iter().filter(|run| run.answer == answer).count());
        let wrong = own
            .iter()
            .filter(|run| results::is_contradicted(run, runs, expected))
            .count();
        let cost = |run: &&Run| {
            if run.is_solved() {
                run.seconds
            } else {
                2.0 * timeout as f64
            }
        };
        table += &format!(
            "| {} | {} | {unsat} | {sat} | {unknown} | {late} | {error} | {wrong} | {:.0} |\n",
            name(&solver),
            unsat + sat,
            own.iter().map(cost).sum::<f64>(),
        );
    }
    table
}
