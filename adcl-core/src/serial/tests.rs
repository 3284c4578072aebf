//! Tests of the flat forms.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Answer, Clause, Engine, Options, Problem, Sort, Term, smtlib};

fn round_trip<T: Serialize + DeserializeOwned>(value: &T) -> T {
    postcard::from_bytes(&postcard::to_stdvec(value).unwrap()).unwrap()
}

fn counter(variable: &str, goal: i32) -> Problem {
    let text = format!(
        "(declare-fun p (Int Bool) Bool) (declare-var {variable} Int) (rule (p 0 true))
         (rule (=> (p {variable} true) (p (+ {variable} 1) true))) (query (p {goal} true))"
    );
    smtlib::read(text).unwrap()
}

#[test]
fn a_deep_term_keeps_its_sharing() {
    let mut problem = Problem::new();
    let x = Term::from(problem.variable("x", Sort::Int));
    let deep = (0..100_000).fold(x, |term, _| term.div(&term));
    problem.add(Clause {
        body: None,
        constraint: deep.gt(u128::MAX),
        head: None,
    });
    assert_eq!(round_trip(&problem), problem);
}

#[test]
fn both_kinds_of_witness_survive() {
    let options = Options::new().engine(Engine::Adcl);
    let answers = [-1, 1000].map(|goal| crate::solve(&counter("x", goal), &options).answer);
    assert!(matches!(answers, [Answer::Sat(_), Answer::Unsat(_)]));
    assert_eq!(round_trip(&answers), answers);
}

#[test]
fn the_content_has_the_clauses_but_not_the_names() {
    let content = |variable, goal| postcard::to_stdvec(&counter(variable, goal).content()).unwrap();
    assert_eq!(content("x", 5), content("y", 5));
    assert_ne!(content("x", 5), content("x", 6));
}

#[test]
fn damaged_bytes_are_refused_or_give_a_well_formed_problem() {
    let bytes = postcard::to_stdvec(&counter("x", 5)).unwrap();
    let mut refused = 0;
    for (place, value) in (0..bytes.len()).flat_map(|place| (0..12).map(move |v| (place, v))) {
        let mut damaged = bytes.clone();
        damaged[place] = value;
        match postcard::from_bytes::<Problem>(&damaged) {
            Ok(problem) => assert!(smtlib::read(smtlib::write_problem(&problem)).is_ok()),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > bytes.len());
}
