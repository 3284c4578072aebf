//! The result of one run, and its line in `runs.tsv`.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use anyhow::Context;
use clap::ValueEnum;

use crate::solvers::Solver;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Answer {
    Sat,
    Unsat,
    Unknown,
    Late,
    Error,
}

#[derive(Clone)]
pub struct Run {
    pub problem: String,
    pub solver: Solver,
    pub answer: Answer,
    pub seconds: f64,
}

impl Run {
    pub fn is_solved(&self) -> bool {
        matches!(self.answer, Answer::Sat | Answer::Unsat)
    }
}

pub fn by_solver(runs: &[Run]) -> BTreeMap<Solver, Vec<&Run>> {
    let mut groups: BTreeMap<Solver, Vec<&Run>> = BTreeMap::new();
    for run in runs {
        groups.entry(run.solver).or_default().push(run);
    }
    groups
}

/// By the expected answer or, where there is none, by another solver.
pub fn is_contradicted(run: &Run, all: &[Run], expected: &BTreeMap<String, Answer>) -> bool {
    let opposes = |other: Answer| {
        matches!(
            (run.answer, other),
            (Answer::Sat, Answer::Unsat) | (Answer::Unsat, Answer::Sat)
        )
    };
    match expected.get(&run.problem) {
        Some(&answer) => opposes(answer),
        None => all
            .iter()
            .any(|other| other.problem == run.problem && opposes(other.answer)),
    }
}

pub fn name(value: &impl ValueEnum) -> String {
    value
        .to_possible_value()
        .map(|value| value.get_name().to_owned())
        .unwrap_or_default()
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self {
            problem,
            solver,
            answer,
            seconds,
        } = self;
        write!(
            f,
            "{problem}\t{}\t{}\t{seconds:.3}",
            name(solver),
            name(answer)
        )
    }
}

impl FromStr for Run {
    type Err = anyhow::Error;

    fn from_str(line: &str) -> anyhow::Result<Self> {
        let mut fields = line.split('\t');
        let mut parse = || {
            Some(Self {
                problem: fields.next()?.to_owned(),
                solver: Solver::from_str(fields.next()?, false).ok()?,
                answer: Answer::from_str(fields.next()?, false).ok()?,
                seconds: fields.next()?.parse().ok()?,
            })
        };
        parse().with_context(|| format!("runs.tsv has a damaged line: {line}"))
    }
}
