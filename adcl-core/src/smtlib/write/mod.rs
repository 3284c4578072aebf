//! Prints problems and their witnesses.

mod competition;
mod names;
mod term;

use self::names::Names;
use self::term::{Printer, Symbols};
use crate::horn::{HornClause, HornProblem};
use crate::problem::{Atom, Predicate, Problem};
use crate::term::{Term, Var};
use crate::witness::{Loop, Model, Refutation, Segment, Step};

/// The problem as a script in the `HORN` logic, which [`read`](super::read) and other solvers
/// accept. Names that clash get a suffix.
pub fn write_problem(problem: &Problem) -> String {
    write_horn_problem(&problem.into())
}

/// [`write_problem`] for general clauses, which [`read_horn`](super::read_horn) accepts.
pub fn write_horn_problem(problem: &HornProblem) -> String {
    Writer::new(problem, Names::default()).script()
}

/// A problem with the same answer, in the strict format of the CHC competition.
///
/// Each clause has a quantifier, and the arguments of each predicate are distinct variables.
/// There is exactly one query, which comes last.
pub fn write_competition_problem(problem: &Problem) -> String {
    let normalized = HornProblem::from(&competition::normalized(problem));
    Writer::new(&normalized, Names::portable()).script() + "(exit)\n"
}

/// One `define-fun` for each predicate, in parentheses, as SMT-LIB's `get-model` answers.
pub fn write_model(problem: &Problem, model: &Model) -> String {
    write_horn_model(&problem.into(), model)
}

/// [`write_model`] for general clauses. A fact about all elements of an array has a `forall`.
pub fn write_horn_model(problem: &HornProblem, model: &Model) -> String {
    let writer = Writer::new(problem, Names::default());
    let definitions = problem
        .predicates()
        .map(|predicate| writer.definition(predicate, model));
    format!("(\n{})\n", definitions.collect::<String>())
}

/// The refutation as an S-expression, with its loops folded.
///
/// `(clause 2 (x 5))` is a use of the clause with that [index](crate::ClauseId::index), with a
/// value for each variable. `(loop (i 5000) …)` repeats its body for `i` from 0 to 4999.
pub fn write_refutation(problem: &Problem, refutation: &Refutation) -> String {
    write_horn_refutation(&problem.into(), refutation)
}

/// [`write_refutation`] for general clauses. The value of an array is a `lambda`.
pub fn write_horn_refutation(problem: &HornProblem, refutation: &Refutation) -> String {
    let mut text = format!(
        "(refutation :accelerated-length {} :original-length {}",
        refutation.accelerated_length(),
        refutation.original_length()
    );
    let writer = Writer::new(problem, Names::default());
    writer.segments(&refutation.segments, &Symbols::new(), &mut text);
    text + ")\n"
}

struct Writer<'a> {
    problem: &'a HornProblem,
    names: Names<'a>,
    predicates: Vec<String>,
}

impl<'a> Writer<'a> {
    fn new(problem: &'a HornProblem, mut names: Names<'a>) -> Self {
        if problem.has_arrays() {
            names.reserve(["select", "store"]);
        }
        let predicates = problem
            .predicates()
            .map(|p| names.fresh(problem.predicate_name(p)));
        Self {
            problem,
            predicates: predicates.collect(),
            names,
        }
    }

    fn script(&self) -> String {
        let mut text = String::from("(set-logic HORN)\n\n");
        for predicate in self.problem.predicates() {
            let sorts = self.problem.types(predicate).iter();
            let sorts = spaced(sorts.map(ToString::to_string));
            text += &format!("(declare-fun {} ({sorts}) Bool)\n", self.symbol(predicate));
        }
        for (_, clause) in self.problem.clauses() {
            text += &format!("\n(assert\n  {})\n", self.clause(clause));
        }
        text + "\n(check-sat)\n"
    }

    fn symbol(&self, predicate: Predicate) -> &str {
        &self.predicates[predicate.0]
    }

    fn variables(&self, clause: &HornClause) -> (Symbols, Names<'_>) {
        let mut names = self.names.inner();
        let name = |var| {
            (
                var,
                names.fresh(self.problem.variable_name(var).unwrap_or("v")),
            )
        };
        (clause.variables().into_iter().map(name).collect(), names)
    }

    fn clause(&self, clause: &HornClause) -> String {
        let (variables, names) = self.variables(clause);
        let printer = Printer::new(clause.terms().collect(), &variables, &names);
        let atom = |atom: &Atom| match atom.arguments.as_slice() {
            [] => self.symbol(atom.predicate).to_owned(),
            arguments => {
                let arguments = spaced(arguments.iter().map(|argument| printer.term(argument)));
                format!("({} {arguments})", self.symbol(atom.predicate))
            }
        };
        // The `let`s go around the constraint alone, unless an argument may need them.
        let mut arguments = clause.atoms().flat_map(|atom| &atom.arguments);
        let has_plain_arguments = arguments.all(|argument| argument.as_var().is_some());
        let mut constraint = printer.term(&clause.constraint);
        if has_plain_arguments {
            constraint = printer.with_lets(&constraint, "\n             ");
        }
        let mut premises = Vec::from_iter(clause.body.iter().map(atom));
        if premises.is_empty() || clause.constraint.as_bool() != Some(true) {
            premises.push(constraint);
        }
        let premise = match premises.as_slice() {
            [only] => only.clone(),
            all => format!("(and {})", all.join("\n             ")),
        };
        let head = clause.head.as_ref().map_or("false".to_owned(), atom);
        let mut matrix = format!("(=> {premise}\n        {head})");
        if !has_plain_arguments {
            matrix = printer.with_lets(&matrix, "\n    ");
        }
        if variables.is_empty() {
            matrix
        } else {
            format!("(forall ({})\n    {matrix})", sorted(&variables))
        }
    }

    fn definition(&self, predicate: Predicate, model: &Model) -> String {
        let mut names = self.names.inner();
        let parameter = |(place, &sort)| {
            (
                Model::parameter(place, sort),
                names.fresh(&format!("x{place}")),
            )
        };
        let parameters: Symbols = self
            .problem
            .types(predicate)
            .iter()
            .enumerate()
            .map(parameter)
            .collect();
        let formula = model.interpret(&predicate.of(parameters.keys().copied()));
        let variables = formula.variables().into_iter();
        let positions = variables.filter(|var| var.position_dimension().is_some());
        let positions = Symbols::from_iter(positions.map(|var| (var, names.fresh("k"))));
        let mut in_scope = parameters.clone();
        in_scope.extend(positions.clone());
        let mut formula = closed(&formula, &in_scope, &names);
        if !positions.is_empty() {
            formula = format!("(forall ({}) {formula})", sorted(&positions));
        }
        let (symbol, parameters) = (self.symbol(predicate), sorted(&parameters));
        format!("  (define-fun {symbol} ({parameters}) Bool\n    {formula})\n")
    }

    fn segments(&self, segments: &[Segment], indices: &Symbols, text: &mut String) {
        for segment in segments {
            *text += &format!("\n{}", "  ".repeat(indices.len() + 1));
            match segment {
                Segment::Step(step) => *text += &self.step(step, indices),
                Segment::Loop(Loop { index, count, body }) => {
                    let name = match indices.len() {
                        0 => "i".to_owned(),
                        depth => format!("i{}", depth + 1),
                    };
                    *text += &format!("(loop ({name} {})", closed(count, indices, &self.names));
                    let mut indices = indices.clone();
                    indices.insert(*index, name);
                    self.segments(body, &indices, text);
                    text.push(')');
                }
            }
        }
    }

    fn step(&self, step: &Step, indices: &Symbols) -> String {
        let clause = self.problem.clause(step.clause);
        let variables = clause
            .map(|clause| self.variables(clause).0)
            .unwrap_or_default();
        let values = variables.iter().filter_map(|(var, name)| {
            let value = self.value(*var, step.values.get(var)?, indices);
            Some(format!(" ({name} {value})"))
        });
        format!(
            "(clause {}{})",
            step.clause.index(),
            values.collect::<String>()
        )
    }

    fn value(&self, var: Var, value: &Term, indices: &Symbols) -> String {
        let dimensions = 1..=var.ty().dimensions();
        let name = |dimension| match dimension {
            1 => "k".to_owned(),
            _ => format!("k{dimension}"),
        };
        let mut in_scope = indices.clone();
        in_scope.extend((dimensions.clone()).map(|at| (Var::position(at), name(at))));
        let element = closed(value, &in_scope, &self.names);
        dimensions.fold(element, |inner, dimension| {
            format!("(lambda (({} Int)) {inner})", name(dimension))
        })
    }
}

/// A term with its own `let`s, on one line.
fn closed(term: &Term, variables: &Symbols, names: &Names) -> String {
    let printer = Printer::new(vec![term], variables, names);
    printer.with_lets(&printer.term(term), " ")
}

fn sorted(variables: &Symbols) -> String {
    spaced(
        variables
            .iter()
            .map(|(var, name)| format!("({name} {})", var.ty())),
    )
}

fn spaced(words: impl Iterator<Item = String>) -> String {
    words.collect::<Vec<_>>().join(" ")
}
