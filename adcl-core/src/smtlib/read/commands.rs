//! The commands of SMT-LIB, and those of Z3's fixed-point dialect.

use std::rc::Rc;

use super::clauses::clauses;
use super::error::{ErrorKind, Reading};
use super::symbols::{Function, Global, Logic, Parameter};
use super::syntax::{Expr, Tree};
use super::terms::Context;
use crate::horn::{HornClause, HornProblem};
use crate::term::Sort;

pub(super) fn run(tree: &Tree, logic: Logic) -> Reading<HornProblem> {
    let mut script = Script {
        context: Context::new(tree, logic),
        asked: false,
        end_of_command: 0,
    };
    let mut commands = tree.commands().peekable();
    while let Some(command) = commands.next() {
        script.end_of_command = commands.peek().map_or(tree.end(), |next| next.offset());
        script.run(command)?;
    }
    // A file that is cut off between two commands has lost clauses, and would come out `sat`.
    if !script.asked {
        let message = "the input ends without `(check-sat)` or `(query …)`";
        return Err(ErrorKind::Syntax.at(tree.end(), message));
    }
    Ok(script.context.problem)
}

struct Script<'a> {
    context: Context<'a>,
    /// Whether there has been a `check-sat` or a `query`.
    asked: bool,
    end_of_command: usize,
}

impl<'a> Script<'a> {
    fn run(&mut self, command: Expr<'a>) -> Reading<()> {
        let head = part(command, 0, "a command")?;
        let unsupported = |message: String| Err(command.fault(ErrorKind::Unsupported, message));
        match head.name() {
            "assert" | "rule" if self.asked => unsupported(
                "a clause after `check-sat` or `query` is not supported; give one problem a file"
                    .into(),
            ),
            "assert" => self.assert(command.exactly::<2>("`(assert formula)`")?[1], true),
            "rule" => self.assert(part(command, 1, "`(rule formula)`")?, true),
            "query" => self.query(part(command, 1, "`(query predicate)`")?),
            "check-sat" | "check-sat-using" => {
                self.asked = true;
                Ok(())
            }
            "declare-fun" | "declare-const" | "declare-rel" | "declare-var" => {
                self.declare(command)
            }
            "define-fun" | "define-const" | "define-sort" => self.define(command),
            "set-logic" | "set-info" | "set-option" | "echo" | "exit" => Ok(()),
            name if name.starts_with("get-") => Ok(()),
            "" => Err(head.expected("a command")),
            _ => unsupported(format!("the command {} is not supported", head.shown())),
        }
    }

    fn assert(&mut self, expr: Expr<'a>, truth: bool) -> Reading<()> {
        let formula = self.context.formula(expr)?;
        let Context {
            problem,
            symbols,
            placeholders,
            budget,
            ..
        } = &mut self.context;
        let assertion = (&formula, truth);
        for clause in clauses(
            assertion,
            expr.offset(),
            symbols.logic,
            placeholders,
            budget,
        )? {
            problem.add(clause);
        }
        Ok(())
    }

    /// The goal is a formula, or a predicate's name for that predicate with any arguments.
    fn query(&mut self, goal: Expr<'a>) -> Reading<()> {
        self.asked = true;
        let Some(Global::Predicate(predicate)) = self.context.symbols.global(goal) else {
            return self.assert(goal, false);
        };
        let problem = &mut self.context.problem;
        let sorts = problem.types(predicate).to_vec();
        self.context.budget.spend(8 * sorts.len(), goal.offset())?;
        let body = predicate.of(sorts.into_iter().map(|sort| problem.variable("x", sort)));
        problem.add(HornClause {
            body: vec![body],
            constraint: true.into(),
            head: None,
        });
        Ok(())
    }

    fn declare(&mut self, command: Expr<'a>) -> Reading<()> {
        let Context {
            problem, symbols, ..
        } = &mut self.context;
        let name = part(command, 1, "a name to declare")?;
        let (sorts, result) = match part(command, 0, "a command")?.name() {
            "declare-var" => {
                let [_, _, sort] = command.exactly("`(declare-var name sort)`")?;
                let variable = problem.variable(name.name(), symbols.sort(sort)?);
                return symbols.declare(
                    name,
                    Global::Variable(variable.into()),
                    self.end_of_command,
                );
            }
            "declare-rel" => {
                let sorts = part(command, 2, "`(declare-rel name (sort …))`")?;
                (symbols.sorts(sorts)?, Sort::Bool.into())
            }
            "declare-const" => {
                let [_, _, sort] = command.exactly("`(declare-const name sort)`")?;
                (Vec::new(), symbols.sort(sort)?)
            }
            _ => {
                let [_, _, sorts, result] =
                    command.exactly("`(declare-fun name (sort …) Bool)`")?;
                (symbols.sorts(sorts)?, symbols.sort(result)?)
            }
        };
        if result != Sort::Bool {
            let what = if result.is_array() {
                "array"
            } else {
                "integer"
            };
            let message = format!(
                "{} is an uninterpreted {what}; only predicates can be declared, \
                 and variables are bound with `forall`",
                name.shown()
            );
            return Err(name.fault(ErrorKind::Unsupported, message));
        }
        let predicate = problem.predicate(name.name(), sorts);
        symbols.declare(name, Global::Predicate(predicate), self.end_of_command)
    }

    fn define(&mut self, command: Expr<'a>) -> Reading<()> {
        let symbols = &mut self.context.symbols;
        match part(command, 0, "a command")?.name() {
            "define-sort" => {
                let [_, name, parameters, sort] =
                    command.exactly("`(define-sort name () sort)`")?;
                parameters.exactly::<0>("`()`, since sorts with parameters are not supported")?;
                symbols.define_sort(name, symbols.sort(sort)?)
            }
            "define-const" => {
                let [_, name, sort, body] = command.exactly("`(define-const name sort term)`")?;
                self.define_function(name, Vec::new(), sort, body)
            }
            _ => {
                let [_, name, parameters, sort, body] =
                    command.exactly("`(define-fun name ((name sort) …) sort term)`")?;
                let parameters = symbols.parameters(parameters)?;
                self.define_function(name, parameters, sort, body)
            }
        }
    }

    fn define_function(
        &mut self,
        name: Expr,
        parameters: Vec<Parameter<'a>>,
        sort: Expr,
        body: Expr<'a>,
    ) -> Reading<()> {
        let function = Function {
            parameters,
            result: self.context.symbols.sort(sort)?,
            body,
        };
        self.context.check(&function)?;
        let global = Global::Function(Rc::new(function));
        self.context
            .symbols
            .declare(name, global, self.end_of_command)
    }
}

fn part<'a>(command: Expr<'a>, place: usize, shape: &str) -> Reading<Expr<'a>> {
    let found = command.items().and_then(|mut items| items.nth(place));
    found.ok_or_else(|| command.expected(shape))
}
