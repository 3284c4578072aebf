//! A machine as Horn clauses, in one of the styles that producers write.

use adcl_core::{Atom, Clause, Int, Predicate, Problem, Sort, Term};
use fastrand::Rng;

use crate::machine::{Binary, Command, Expr, Machine, State};

pub struct Encoding {
    pub problem: Problem,
    predicates: Vec<Predicate>,
    sorts: Vec<Sort>,
    /// Is added to each integer register, which can take it beyond machine words.
    offset: Int,
}

impl Encoding {
    pub fn new(machine: &Machine, rng: &mut Rng) -> Encoding {
        let mut problem = Problem::new();
        let sort = |&is_flag: &bool| if is_flag { Sort::Bool } else { Sort::Int };
        let sorts: Vec<Sort> = machine.is_flag.iter().map(sort).collect();
        let predicates =
            (0..machine.locations).map(|at| problem.predicate(format!("at{at}"), sorts.clone()));
        let predicates = predicates.collect();
        let offset = if rng.u8(..8) == 0 {
            Int::ONE << 70
        } else {
            Int::ZERO
        };
        let mut encoding = Encoding {
            problem,
            predicates,
            sorts,
            offset,
        };
        for command in &machine.commands {
            encoding.add(command, rng.bool());
        }
        encoding
    }

    /// The ground atom for a state.
    pub fn atom(&self, (location, registers): &State) -> Atom {
        self.predicates[*location].of(self.arguments(registers.iter().map(|&value| value.into())))
    }

    fn add(&mut self, command: &Command, names_results: bool) {
        let old = self.variables("x");
        let input = Term::from(self.problem.variable("input", Sort::Int));
        let registers = old.iter().map(|x| {
            if x.sort() == Sort::Int {
                x - &self.offset
            } else {
                x.clone()
            }
        });
        let slots: Vec<Term> = registers.chain([input.clone()]).collect();
        let mut constraint =
            truth(term(&command.guard, &slots)) & input.ge(0) & input.le(command.largest_input);
        let mut results = self.arguments(command.update.iter().map(|update| term(update, &slots)));
        if names_results {
            for (result, name) in results.iter_mut().zip(self.variables("y")) {
                constraint = constraint & name.equals(std::mem::replace(result, name.clone()));
            }
        }
        self.problem.add(Clause {
            body: command.from.map(|from| self.predicates[from].of(old)),
            constraint,
            head: command.to.map(|to| self.predicates[to].of(results)),
        });
    }

    fn variables(&mut self, stem: &str) -> Vec<Term> {
        let sorts = self.sorts.iter().enumerate();
        sorts
            .map(|(at, &sort)| self.problem.variable(format!("{stem}{at}"), sort).into())
            .collect()
    }

    fn arguments(&self, registers: impl Iterator<Item = Term>) -> Vec<Term> {
        let argument = |(value, sort): (Term, &Sort)| match sort {
            Sort::Int => number(value) + &self.offset,
            Sort::Bool => truth(value),
        };
        registers.zip(&self.sorts).map(argument).collect()
    }
}

fn term(expr: &Expr, slots: &[Term]) -> Term {
    match expr {
        Expr::Constant(value) => (*value).into(),
        Expr::Slot(at) => slots[*at].clone(),
        Expr::If(parts) => {
            let [condition, then, otherwise] = parts.each_ref().map(|part| term(part, slots));
            truth(condition).ite(number(then), number(otherwise))
        }
        Expr::Binary(op, operands) => {
            match (op, operands.each_ref().map(|operand| term(operand, slots))) {
                (Binary::Add, [a, b]) => a + b,
                (Binary::Sub, [a, b]) => a - b,
                (Binary::Mul, [a, b]) => a * b,
                (Binary::Div, [a, b]) => a.div(b),
                (Binary::Mod, [a, b]) => a.modulo(b),
                (Binary::Less, [a, b]) => a.lt(b),
                (Binary::Equal, [a, b]) if a.sort() == Sort::Bool => a.equals(truth(b)),
                (Binary::Equal, [a, b]) => a.equals(b),
                (Binary::Differ, [a, b]) => a.differs(b),
                (Binary::And, [a, b]) => truth(a) & truth(b),
                (Binary::Or, [a, b]) => truth(a) | truth(b),
            }
        }
    }
}

fn truth(term: Term) -> Term {
    if term.sort() == Sort::Bool {
        term
    } else {
        term.differs(0)
    }
}

fn number(term: Term) -> Term {
    if term.sort() == Sort::Int {
        term
    } else {
        term.ite(1, 0)
    }
}
