//! Projections of random formulas agree with trying every value.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{project, project_within};
use crate::control::Control;
use crate::smt::{Check, Solver};
use crate::term::{Sort, Term, Value, Var};

const RADIUS: i32 = 4;

fn number(rng: &mut Rng, variables: &[Var]) -> Term {
    let summands = variables
        .iter()
        .map(|&var| Term::from(var) * rng.i32(-3..=3));
    let sum = Term::sum(summands) + rng.i32(-4..=4);
    match rng.u8(..8) {
        0 => sum.div(rng.i32(2..=4)),
        1 => sum.modulo(-rng.i32(2..=4)),
        2 => sum.ge(0).ite(&sum, 1),
        _ => sum,
    }
}

fn formula(rng: &mut Rng, variables: &[Var], depth: u32) -> Term {
    match (depth, rng.u8(..3)) {
        (0, 0) => number(rng, variables).equals(0),
        (0, _) => number(rng, variables).le(0),
        (_, 0) => formula(rng, variables, depth - 1) | !formula(rng, variables, depth - 1),
        _ => formula(rng, variables, depth - 1) & formula(rng, variables, depth - 1),
    }
}

#[test]
fn a_projection_holds_exactly_where_some_values_satisfy_the_formula() {
    let variables = [0, 1, 2, 3].map(|index| Var::new(index, Sort::Int));
    let keep = BTreeSet::from([variables[0], variables[1]]);
    let pairs = || (-RADIUS..=RADIUS).flat_map(|a| (-RADIUS..=RADIUS).map(move |b| [a, b]));
    let holds = |formula: &Term, values: &[i32]| {
        formula
            .evaluate(|var| Some(Value::Int((*values.get(var.index())?).into())))
            .unwrap()
            == Value::Bool(true)
    };
    let within = variables.map(|var| Term::from(var).ge(-RADIUS) & Term::from(var).le(RADIUS));
    for seed in 0..40 {
        let formula = formula(&mut Rng::with_seed(seed), &variables, 2) & Term::all(within.clone());
        let projected = project(&formula, &keep, &Control::default()).unwrap();
        assert!(projected.variables().is_subset(&keep), "seed {seed}");
        for kept in pairs() {
            let expected = pairs().any(|others| holds(&formula, &[kept, others].concat()));
            assert_eq!(
                holds(&projected, &kept),
                expected,
                "seed {seed} at {kept:?}"
            );
        }
    }
}

#[test]
fn an_unbounded_multiple_becomes_a_remainder() {
    let [x, n] = [0, 1].map(|index| Var::new(index, Sort::Int));
    let formula = (Term::from(n) * 6 + 1).equals(x) & Term::from(n).ge(2);
    let projected = project(&formula, &[x].into(), &Control::default()).unwrap();
    let members =
        (-20..30).filter(|&value| projected.substitute(|_| Some(value.into())) == true.into());
    assert_eq!(members.collect::<Vec<i32>>(), [13, 19, 25]);
}

#[test]
fn a_write_to_an_array_of_variables_needs_no_case_for_each_element() {
    let variables = |first: usize| (first..first + 30).map(|index| Var::new(index, Sort::Int));
    let [position, written] = [100, 101].map(|index| Var::new(index, Sort::Int));
    let [at, seven] = [position, written].map(Term::from);
    let elements = || variables(0).zip(variables(30)).enumerate();
    let write = Term::all(elements().map(|(k, (old, new))| {
        let new = Term::from(new);
        (at.ge(k) & at.le(k + 1)).ite(new.equals(&seven), new.equals(old))
    })) & seven.equals(7);
    let assert_projects = |formula: &Term, first: usize, expected: Term| {
        let keep = variables(first).chain([position]).collect();
        let control = Control::default();
        let projected = project_within(formula, &keep, 4, &control).unwrap();
        let difference = Solver::new(&control).check_with(&projected.differs(expected));
        assert_eq!(difference, Ok(Check::Unsat));
    };
    let is_written = |k: usize| at.equals(k) | at.equals(k + 1);

    let image = elements().map(|(k, (_, new))| is_written(k).implies(Term::from(new).equals(7)));
    assert_projects(&write, 30, Term::all(image));

    let has_zero = Term::any(variables(30).map(|new| Term::from(new).equals(0)));
    let keeps_zero = elements().map(|(k, (old, _))| !is_written(k) & Term::from(old).equals(0));
    assert_projects(&(write & has_zero), 0, Term::any(keeps_zero));
}
