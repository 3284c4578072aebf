//! The images of random rules agree with trying every value.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::domain::Domain;
use super::{Propagator, Slot};
use crate::problem::{Clause, Problem};
use crate::term::{Sort, Term, Value};
use crate::transition::{Rule, Rules};

const RADIUS: i128 = 2;
/// Of the parameters, of the locals, and of the head.
const SORTS: [Sort; 3] = [Sort::Int, Sort::Int, Sort::Bool];

struct Generator {
    rng: Rng,
    variables: Vec<Term>,
}

impl Generator {
    fn variable(&mut self, sort: Sort) -> Term {
        let fitting = self.variables.iter().filter(|term| term.sort() == sort);
        self.rng.choice(Vec::from_iter(fitting)).unwrap().clone()
    }

    fn number(&mut self, depth: u32) -> Term {
        let constant = self.rng.i32(-2..=2);
        match self.rng.u8(..if depth == 0 { 8 } else { 14 }) {
            0..=2 => constant.into(),
            3..=5 => self.variable(Sort::Int),
            6 | 7 => self.variable(Sort::Int) + constant,
            8 => self.number(depth - 1) + self.number(depth - 1),
            9 => self.number(depth - 1) * constant,
            10 => self.number(depth - 1) * self.number(depth - 1),
            11 => self.number(depth - 1).div(2 * constant + 1),
            12 => self.number(depth - 1).modulo(2 * constant + 1),
            _ => (self.formula(depth - 1)).ite(self.number(depth - 1), self.number(depth - 1)),
        }
    }

    fn formula(&mut self, depth: u32) -> Term {
        match self.rng.u8(if depth == 0 { 0..3 } else { 1..10 }) {
            0 => self.variable(Sort::Bool),
            1 => self.number(depth.min(1)).equals(self.number(0)),
            2 => self.number(depth.min(1)).le(self.number(0)),
            3 => !self.formula(depth - 1),
            4 => self.formula(depth - 1).equals(self.formula(depth - 1)),
            5 => (self.formula(depth - 1)).ite(self.formula(depth - 1), self.formula(depth - 1)),
            6 | 7 => self.formula(depth - 1) & self.formula(depth - 1),
            _ => self.formula(depth - 1) | self.formula(depth - 1),
        }
    }
}

fn random_rule(seed: u64) -> Rules {
    let mut problem = Problem::new();
    let predicate = problem.predicate("p", SORTS);
    let sorts = SORTS.iter().chain(&SORTS);
    let variables = Vec::from_iter(sorts.map(|&sort| Term::from(problem.variable("x", sort))));
    let (parameters, locals) = (variables[..3].to_vec(), variables[3..5].to_vec());
    let bounds = locals
        .iter()
        .map(|local| local.ge(-RADIUS) & local.le(RADIUS));
    let rng = Rng::with_seed(seed);
    let mut generator = Generator { rng, variables };
    let head = [
        generator.number(1),
        generator.number(0),
        generator.formula(seed as u32 % 2),
    ];
    problem.add(Clause {
        body: Some(predicate.of(parameters)),
        constraint: generator.formula(4) & Term::all(bounds),
        head: Some(predicate.of(head)),
    });
    Rules::new(problem)
}

fn random_state(rng: &mut Rng) -> Vec<Slot> {
    let slot = |rng: &mut Rng| match rng.bool() {
        true => Slot::Constant(rng.i128(-RADIUS..=RADIUS)),
        false => Slot::Free(Domain {
            holes: vec![rng.i128(-1..=1)],
            ..Domain::between(Some(-RADIUS), Some(RADIUS))
        }),
    };
    let first = slot(rng);
    let second = match first {
        Slot::Free(_) if rng.bool() => Slot::Alias(0, rng.i128(-1..=1)),
        _ => slot(rng),
    };
    let truth = match rng.i128(0..3) {
        2 => Slot::Free(Domain::between(Some(0), Some(1))),
        constant => Slot::Constant(constant),
    };
    vec![first, second, truth]
}

/// All states of a set whose domains are bounded.
fn members(slots: &[Slot]) -> Vec<Vec<i128>> {
    slots.iter().fold(vec![vec![]], |states, slot| {
        let extend = |state: Vec<i128>| {
            let values = match slot {
                Slot::Constant(value) => vec![*value],
                Slot::Alias(other, offset) => vec![state[*other] + offset],
                Slot::Free(domain) => {
                    let range = domain.low.unwrap()..=domain.high.unwrap();
                    range.filter(|&value| domain.contains(value)).collect()
                }
            };
            values
                .into_iter()
                .map(move |value| [&state[..], &[value]].concat())
        };
        states.into_iter().flat_map(extend).collect()
    })
}

/// Where the rule leads if variable `i` has the value `numbers[i]`.
fn successor(rule: &Rule, numbers: &[i128]) -> Option<Vec<i128>> {
    let evaluate = |term: &Term| {
        let value =
            term.evaluate(|var| Some(Value::from_number(numbers[var.index()].into(), var.sort())));
        i128::try_from(value.unwrap().into_number()).unwrap()
    };
    (evaluate(&rule.constraint) == 1).then(|| rule.head.iter().map(evaluate).collect())
}

#[test]
fn an_image_has_only_successors_and_all_of_them_if_it_is_complete() {
    let number = Slot::Free(Domain::between(Some(-RADIUS), Some(RADIUS)));
    let truth = Slot::Free(Domain::between(Some(0), Some(1)));
    let locals = members(&[number.clone(), number, truth]);
    let (mut complete, mut retraced) = (0, 0);
    for seed in 0..600 {
        let (rules, mut rng) = (random_rule(seed), Rng::with_seed(seed));
        let rule = &rules.all()[0];
        // One propagator serves all states, so that it must not carry over what held in only one.
        let mut propagator = Propagator::new(rule, &[0, 1, 2], &[0, 1, 2]).unwrap();
        for _ in 0..6 {
            let state = random_state(&mut rng);
            let slots = Vec::from_iter(&state);
            let mut expected = BTreeSet::new();
            for parameters in members(&state) {
                let successor =
                    |locals: &Vec<i128>| successor(rule, &[&parameters[..], locals].concat());
                expected.extend(locals.iter().filter_map(successor));
            }
            let image = propagator.image(&slots, &mut rng);
            let found = BTreeSet::from_iter(image.sets.iter().flat_map(|set| members(set)));
            assert!(found.is_subset(&expected), "seed {seed}, {state:?}");
            assert!(
                !image.is_complete || found == expected,
                "seed {seed}, {state:?}"
            );
            complete += usize::from(image.is_complete && !found.is_empty());

            let Some(target) = rng.choice(&found) else {
                continue;
            };
            let Some(instance) = propagator.instance(&slots, target, &mut rng) else {
                continue;
            };
            let mut numbers = [0; 6];
            for (var, value) in instance.values {
                numbers[var.index()] = value.into_number().try_into().unwrap();
            }
            assert_eq!(numbers[..3], instance.state, "seed {seed}");
            assert!(members(&state).contains(&instance.state), "seed {seed}");
            assert_eq!(
                successor(rule, &numbers).as_ref(),
                Some(target),
                "seed {seed}"
            );
            retraced += 1;
        }
    }
    assert!(
        complete > 500 && retraced > 2_000,
        "{complete} complete, {retraced} retraced"
    );
}

#[test]
fn an_image_is_not_complete_where_a_number_gets_too_large() {
    let mut problem = Problem::new();
    let predicate = problem.predicate("p", [Sort::Int]);
    let x = Term::from(problem.variable("x", Sort::Int));
    problem.add(Clause {
        body: Some(predicate.of([x.clone()])),
        constraint: true.into(),
        head: Some(predicate.of([&x * &x])),
    });
    let rules = Rules::new(problem);
    let mut propagator = Propagator::new(&rules.all()[0], &[0], &[0]).unwrap();
    let mut square = |value| {
        let image = propagator.image(&[&Slot::Constant(value)], &mut Rng::with_seed(0));
        (image.sets, image.is_complete)
    };
    assert_eq!(square(1 << 40), (vec![vec![Slot::Constant(1 << 80)]], true));
    assert_eq!(square(1 << 80), (vec![], false));
}
