//! Turns an S-expression into a term, with stacks in place of recursion.

use rustc_hash::{FxHashMap, FxHashSet};

use super::error::{ErrorKind, Reading};
use super::limits::Budget;
use super::operators::{self, Call};
use super::placeholders::{Meaning, Placeholders};
use super::symbols::{self, Function, Global, Logic, Scope, Symbols};
use super::syntax::{Expr, Items, Symbol, Tree};
use crate::horn::HornProblem;
use crate::term::{Sort, Term, Type, Var};

/// What the commands so far have built.
pub(super) struct Context<'a> {
    pub problem: HornProblem,
    pub symbols: Symbols<'a>,
    pub placeholders: Placeholders,
    pub budget: Budget,
    /// The result of each call, so that definitions keep their sharing.
    inlined: FxHashMap<Application, Term>,
}

type Application = (Symbol, Vec<Term>);

impl<'a> Context<'a> {
    pub fn new(tree: &Tree, logic: Logic) -> Self {
        Self {
            problem: HornProblem::new(),
            symbols: Symbols::new(tree.symbol_count(), logic),
            placeholders: Placeholders::default(),
            budget: Budget::for_tokens(tree.token_count()),
            inlined: FxHashMap::default(),
        }
    }

    pub fn formula(&mut self, expr: Expr<'a>) -> Reading<Term> {
        Machine::run(self, Purpose::Build, expr, Sort::Bool.into())
    }

    /// Finds the errors of a definition at its own place, even if it is never called.
    pub fn check(&mut self, function: &Function<'a>) -> Reading<()> {
        let scope = self.symbols.scope();
        for parameter in &function.parameters {
            self.symbols
                .bind(parameter.symbol, any_term(parameter.sort));
        }
        Machine::run(self, Purpose::CheckSorts, function.body, function.result)?;
        self.symbols.restore(scope);
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Build,
    /// The term is thrown away, so calls need not be inlined.
    CheckSorts,
}

fn any_term(sort: Type) -> Term {
    Var::new(0, sort).into()
}

/// A `base` is the height of the value stack below the task's operands.
enum Task<'a> {
    Visit(Expr<'a>),
    VisitAll(Items<'a>),
    VisitBindings(Items<'a>),
    Apply {
        expr: Expr<'a>,
        head: Expr<'a>,
        base: usize,
    },
    Bind {
        bindings: Items<'a>,
        base: usize,
    },
    Quantify {
        universal: bool,
        expr: Expr<'a>,
        body: Expr<'a>,
    },
    Remember(Application),
    Restore(Scope),
}

struct Machine<'c, 'a> {
    context: &'c mut Context<'a>,
    purpose: Purpose,
    tasks: Vec<Task<'a>>,
    values: Vec<Term>,
    /// Equal terms become one node, which saves the solver work and makes comparing them cheap.
    interned: FxHashSet<Term>,
}

impl<'c, 'a> Machine<'c, 'a> {
    fn run(
        context: &'c mut Context<'a>,
        purpose: Purpose,
        root: Expr<'a>,
        sort: Type,
    ) -> Reading<Term> {
        let mut machine = Self {
            context,
            purpose,
            tasks: vec![Task::Visit(root)],
            values: Vec::new(),
            interned: FxHashSet::default(),
        };
        while let Some(task) = machine.tasks.pop() {
            machine.perform(task)?;
        }
        machine.pop(root, sort)
    }

    fn perform(&mut self, task: Task<'a>) -> Reading<()> {
        match task {
            Task::Visit(expr) => self.visit(expr)?,
            Task::VisitAll(mut items) => {
                if let Some(item) = items.next() {
                    self.tasks.push(Task::VisitAll(items));
                    self.visit(item)?;
                }
            }
            Task::VisitBindings(mut bindings) => {
                if let Some(binding) = bindings.next() {
                    self.tasks.push(Task::VisitBindings(bindings));
                    self.visit(name_and_value(binding)?.1)?;
                }
            }
            Task::Apply { expr, head, base } => {
                let operands = self.values.split_off(base);
                self.apply(Call {
                    expr,
                    head,
                    operands,
                })?;
            }
            Task::Bind { bindings, base } => {
                for (binding, value) in bindings.zip(self.values.drain(base..)) {
                    self.context.symbols.bind(name_and_value(binding)?.0, value);
                }
            }
            Task::Quantify {
                universal,
                expr,
                body,
            } => {
                let body = self.pop(body, Sort::Bool.into())?;
                let meaning = Meaning::Quantifier { universal, body };
                self.values
                    .push(self.context.placeholders.add(meaning, expr.offset()));
            }
            Task::Remember(application) => {
                let result = self.values.last().cloned();
                self.context
                    .inlined
                    .extend(result.map(|result| (application, result)));
            }
            Task::Restore(scope) => self.context.symbols.restore(scope),
        }
        Ok(())
    }

    fn visit(&mut self, expr: Expr<'a>) -> Reading<()> {
        self.context.budget.spend(1, expr.offset())?;
        let Some(mut items) = expr.items() else {
            return self.visit_atom(expr);
        };
        let head = items.next().ok_or_else(|| expr.expected("a term"))?;
        match head.word() {
            Some("let") => self.visit_let(expr)?,
            Some("forall") => self.visit_quantifier(expr, true)?,
            Some("exists") => self.visit_quantifier(expr, false)?,
            Some("!") => {
                let annotated = items
                    .next()
                    .ok_or_else(|| expr.expected("`(! term attributes)`"))?;
                self.tasks.push(Task::Visit(annotated));
            }
            _ => {
                let base = self.values.len();
                self.tasks
                    .extend([Task::Apply { expr, head, base }, Task::VisitAll(items)]);
            }
        }
        Ok(())
    }

    fn visit_atom(&mut self, expr: Expr<'a>) -> Reading<()> {
        let symbols = &self.context.symbols;
        if let Some(value) = expr.symbol().and_then(|symbol| symbols.local(symbol)) {
            self.values.push(value.clone());
        } else if let Some(global) = symbols.global(expr) {
            self.apply_global(
                global,
                Call {
                    expr,
                    head: expr,
                    operands: Vec::new(),
                },
            )?;
        } else {
            self.context
                .budget
                .spend(expr.name().len() / 8, expr.offset())?;
            self.push(operators::literal(expr)?);
        }
        Ok(())
    }

    fn visit_let(&mut self, expr: Expr<'a>) -> Reading<()> {
        const SHAPE: &str = "`(let ((name term) …) term)`";
        let [_, bindings, body] = expr.exactly(SHAPE)?;
        let bindings = bindings.items().ok_or_else(|| expr.expected(SHAPE))?;
        self.tasks.extend([
            Task::Restore(self.context.symbols.scope()),
            Task::Visit(body),
            Task::Bind {
                bindings: bindings.clone(),
                base: self.values.len(),
            },
            Task::VisitBindings(bindings),
        ]);
        Ok(())
    }

    fn visit_quantifier(&mut self, expr: Expr<'a>, universal: bool) -> Reading<()> {
        let [_, variables, body] = expr.exactly("a quantifier's variables and one formula")?;
        let Context {
            problem,
            symbols,
            budget,
            ..
        } = self.context;
        self.tasks.extend([
            Task::Restore(symbols.scope()),
            Task::Quantify {
                universal,
                expr,
                body,
            },
            Task::Visit(body),
        ]);
        for variable in symbols.parameters(variables)? {
            budget.spend(8 + variable.name.len() / 8, expr.offset())?;
            symbols.bind(
                variable.symbol,
                problem.variable(variable.name, variable.sort).into(),
            );
        }
        Ok(())
    }

    fn apply(&mut self, call: Call<'a>) -> Reading<()> {
        match self.context.symbols.global(call.head) {
            Some(global) => self.apply_global(global, call)?,
            None => {
                let term =
                    operators::apply(&call, &self.context.symbols, &mut self.context.budget)?;
                self.push(term);
            }
        }
        Ok(())
    }

    fn apply_global(&mut self, global: Global<'a>, call: Call<'a>) -> Reading<()> {
        match global {
            Global::Variable(variable) => {
                call.check([].into_iter())?;
                self.values.push(variable);
            }
            Global::Predicate(predicate) => {
                call.check(self.context.problem.types(predicate).iter().copied())?;
                let atom = Meaning::Atom(predicate.of(call.operands));
                self.values
                    .push(self.context.placeholders.add(atom, call.expr.offset()));
            }
            Global::Function(function) => {
                call.check(function.parameters.iter().map(|parameter| parameter.sort))?;
                self.inline(&function, (symbols::symbol(call.head)?, call.operands));
            }
        }
        Ok(())
    }

    fn inline(&mut self, function: &Function<'a>, application: Application) {
        if self.purpose == Purpose::CheckSorts {
            return self.values.push(any_term(function.result));
        }
        if let Some(result) = self.context.inlined.get(&application) {
            return self.values.push(result.clone());
        }
        let symbols = &mut self.context.symbols;
        let scope = symbols.scope();
        symbols.enter_function();
        for (parameter, argument) in function.parameters.iter().zip(&application.1) {
            symbols.bind(parameter.symbol, argument.clone());
        }
        let steps = [
            Task::Restore(scope),
            Task::Remember(application),
            Task::Visit(function.body),
        ];
        self.tasks.extend(steps);
    }

    fn push(&mut self, term: Term) {
        let shared = self.interned.get(&term).cloned().unwrap_or_else(|| {
            self.interned.insert(term.clone());
            term
        });
        self.values.push(shared);
    }

    fn pop(&mut self, written: Expr, sort: Type) -> Reading<Term> {
        match self.values.pop() {
            Some(term) if term.ty() == sort => Ok(term),
            Some(term) => Err(operators::wrong_sort(written, sort, term.ty())),
            None => Err(written.fault(ErrorKind::Syntax, "expected a term")),
        }
    }
}

fn name_and_value(binding: Expr<'_>) -> Reading<(Symbol, Expr<'_>)> {
    let [name, value] = binding.exactly("`(name term)`")?;
    Ok((symbols::symbol(name)?, value))
}
