//! The value of each kind of expression.

use adcl_source::{Arm, BinaryOp, Block, Expr, ExprKind, Mutability, Statement, Type, UnaryOp};

use super::flow::Destination;
use super::{Flow, Interpreter, Stop};
use crate::encode::library::Lookup;
use crate::encode::value::Value;

impl<'p> Interpreter<'p> {
    pub(super) fn eval(&mut self, expr: &'p Expr) -> Flow<Value> {
        self.at(expr, |this| {
            let value = this.eval_kind(expr)?;
            match (&expr.ty, &expr.kind) {
                (Some(_), ExprKind::Call(..) | ExprKind::MethodCall { .. } | ExprKind::Path(_)) => {
                    this.coerce(value, &this.type_of_expr(expr))
                }
                _ => this.coerce_if_reference(value, expr),
            }
        })
    }

    /// Runs `body` with the expression as the place to blame, if it is the user's.
    pub(super) fn at<T>(
        &mut self,
        expr: &Expr,
        body: impl FnOnce(&mut Self) -> Flow<T>,
    ) -> Flow<T> {
        let outer = self.span;
        if !self.frame.is_model {
            self.span = expr.span;
        }
        let result = self.step().and_then(|()| body(self));
        self.span = outer;
        result
    }

    pub(super) fn eval_all(&mut self, exprs: &'p [Expr]) -> Flow<Vec<Value>> {
        exprs.iter().map(|expr| self.eval(expr)).collect()
    }

    pub(super) fn eval_or_unit(&mut self, expr: Option<&'p Expr>) -> Flow<Value> {
        expr.map_or_else(|| Ok(Value::unit()), |expr| self.eval(expr))
    }

    /// A branch is coerced to the type of the `whole` before it merges with the others.
    fn eval_branch(&mut self, branch: Option<&'p Expr>, whole: &Expr) -> Flow<Value> {
        let value = self.eval_or_unit(branch)?;
        self.coerce_if_reference(value, whole)
    }

    fn coerce_if_reference(&mut self, value: Value, expr: &Expr) -> Flow<Value> {
        match expr.ty {
            Some(Type::Reference(..)) if value.is_reference() => {
                self.coerce(value, &self.type_of_expr(expr))
            }
            _ => Ok(value),
        }
    }

    fn eval_kind(&mut self, expr: &'p Expr) -> Flow<Value> {
        match &expr.kind {
            ExprKind::Literal(literal) => Ok(self.literal(literal, &self.type_of_expr(expr))),
            ExprKind::Local(_)
            | ExprKind::Field(..)
            | ExprKind::Index(..)
            | ExprKind::Unary(UnaryOp::Deref, _) => {
                let place = self.place(expr, Mutability::Shared)?;
                self.load(&place)
            }
            ExprKind::Path(path) => self.path_value(path, &self.type_of_expr(expr)),
            ExprKind::Unary(op, operand) => {
                let operand = self.eval(operand)?;
                self.unary(*op, operand)
            }
            ExprKind::Binary(BinaryOp::And | BinaryOp::Or, ..) | ExprKind::Let(..) => {
                let branches = self.condition(expr)?;
                let truth = |truth: bool| move |_: &mut Self| Ok(Value::Bool(truth.into()));
                self.branch(branches, truth(true), truth(false))
            }
            ExprKind::Binary(op, left, right) => {
                let (left, right) = (self.eval(left)?, self.eval(right)?);
                self.binary(*op, left, right)
            }
            ExprKind::Assign(place, value) => self.assign(place, value),
            ExprKind::CompoundAssign(op, place, value) => self.compound_assign(*op, place, value),
            ExprKind::Cast(operand, ty) => {
                let operand = self.eval(operand)?;
                self.cast(operand, &self.resolve(ty))
            }
            ExprKind::Borrow(mutability, operand) => {
                let place = self.place(operand, *mutability)?;
                self.borrow(place, *mutability)
            }
            ExprKind::Tuple(fields) => Ok(Value::tuple(self.eval_all(fields)?)),
            ExprKind::Array(_) | ExprKind::Repeat(..) => self.array(expr),
            ExprKind::Vec(elements) => self.vector(elements),
            ExprKind::Struct { path, fields, base } => {
                self.structure(path, fields, base.as_deref(), &self.type_of_expr(expr))
            }
            ExprKind::Range {
                start,
                end,
                inclusive,
            } => self.range(start.as_deref(), end.as_deref(), *inclusive),
            ExprKind::Call(callee, arguments) => {
                self.call(callee, arguments, &self.type_of_expr(expr))
            }
            ExprKind::MethodCall {
                receiver,
                method,
                arguments,
            } => self.method_call(receiver, method, arguments, &self.type_of_expr(expr)),
            ExprKind::Closure {
                parameters,
                body,
                is_move,
            } => self.closure(parameters, body, *is_move),
            ExprKind::Block(block) => match block.label {
                Some(label) => self.scope(|this| {
                    this.catching(Destination::Break(label), |this| this.block(block))
                }),
                None => self.scope(|this| this.block(block)),
            },
            ExprKind::If {
                condition,
                then,
                otherwise,
            } => self.scope(|this| {
                let branches = this.condition(condition)?;
                this.branch(
                    branches,
                    |this| this.eval_branch(Some(then), expr),
                    |this| this.eval_branch(otherwise.as_deref(), expr),
                )
            }),
            ExprKind::Match(scrutinee, arms) => {
                self.scope(|this| this.match_arms(scrutinee, arms, expr))
            }
            ExprKind::Loop { .. } | ExprKind::While { .. } | ExprKind::For { .. } => {
                self.scope(|this| this.any_loop(expr))
            }
            ExprKind::Break(label, value) => {
                let value = self.eval_or_unit(value.as_deref())?;
                self.jump(Destination::Break(*label), value)
            }
            ExprKind::Continue(label) => self.jump(Destination::Continue(*label), Value::unit()),
            ExprKind::Return(value) => {
                let value = self.eval_or_unit(value.as_deref())?;
                self.leave(value)
            }
            ExprKind::Try(operand) => self.question_mark(operand),
            ExprKind::Assert(condition) => {
                let branches = self.condition(condition)?;
                self.branch(branches, |_| Ok(Value::unit()), Self::panic)
            }
            ExprKind::Panic => self.panic(),
            ExprKind::Format(sink, arguments) => self.format(sink, arguments),
            ExprKind::ForeignMacro(name, locals) => self.foreign_macro(name, locals),
            ExprKind::Unsupported(unsupported) => {
                self.span = unsupported.span;
                self.unsupported(&unsupported.reason)
            }
        }
    }

    fn leave<T>(&mut self, value: Value) -> Flow<T> {
        let value = self.coerce(value, &self.frame.result.clone())?;
        self.jump(Destination::Return, value)
    }

    fn block(&mut self, block: &'p Block) -> Flow<Value> {
        for statement in &block.statements {
            match statement {
                Statement::Expr(expr) => {
                    drop(self.scope(|this| this.eval(expr).map(|_| Value::unit()))?)
                }
                Statement::Let {
                    pattern,
                    value: None,
                    ..
                } => self.declare(pattern),
                Statement::Let {
                    pattern,
                    ty,
                    value: Some(value),
                    otherwise,
                } => {
                    let mut place = self.scrutinee(pattern, value)?;
                    if let Some(ty) = ty {
                        place = self.coerce_place(place, &self.resolve(ty))?;
                    }
                    let Some(otherwise) = otherwise else {
                        self.bind(pattern, &place)?;
                        continue;
                    };
                    let branches = self.matching(pattern, &place)?;
                    self.attempt_from(branches.no, |this| this.eval(otherwise))?;
                    self.resume(branches.yes)?;
                }
            }
        }
        self.eval_or_unit(block.tail.as_deref())
    }

    fn match_arms(&mut self, scrutinee: &'p Expr, arms: &'p [Arm], whole: &Expr) -> Flow<Value> {
        let first = arms.first().map(|arm| &arm.pattern);
        let by_reference = arms
            .iter()
            .map(|arm| &arm.pattern)
            .find(|p| super::pattern::borrows_mutably(p));
        let place = match by_reference.or(first) {
            Some(pattern) => self.scrutinee(pattern, scrutinee)?,
            None => return self.eval(scrutinee).and(Err(Stop::Diverged)),
        };
        let mut exits = Vec::new();
        for (position, arm) in arms.iter().enumerate() {
            if position + 1 == arms.len() && arm.guard.is_none() {
                // rustc has checked that the last arm takes all that is left.
                let body = |this: &mut Self| {
                    this.bind(&arm.pattern, &place)
                        .and_then(|()| this.eval_branch(Some(&arm.body), whole))
                };
                exits.extend(self.attempt(body)?);
                break;
            }
            let branches = self.matching_if(&arm.pattern, &place, arm.guard.as_ref())?;
            exits.extend(self.attempt_from(branches.yes, |this| {
                this.eval_branch(Some(&arm.body), whole)
            })?);
            if self.resume(branches.no).is_err() {
                break;
            }
        }
        self.join(exits)
    }

    /// `operand?`, for `Option` and `Result`.
    fn question_mark(&mut self, operand: &'p Expr) -> Flow<Value> {
        let operand = self.eval(operand)?.on(&self.state.path);
        let value = match &operand {
            Value::Enum(value) if self.model_name(&operand).is_some() => value,
            _ => return self.unknown_question_mark(),
        };
        let is_option = self.model_name(&operand) == Some("Option");
        let (good, bad) = if is_option { (1, 0) } else { (0, 1) };
        let branches = self.fork(&value.is(good));
        let field = |variant| {
            value
                .fields(variant)
                .and_then(<[_]>::first)
                .cloned()
                .ok_or(Stop::Diverged)
        };
        self.attempt_from(branches.no, |this| {
            let residual = if is_option {
                this.model_value("None", Vec::new())
            } else {
                let error = this.convert_error(field(bad)?)?;
                this.model_value("Err", vec![error])
            };
            this.leave(residual)
        })?;
        self.resume(branches.yes)?;
        field(good)
    }

    fn unknown_question_mark(&mut self) -> Flow<Value> {
        self.lose("`?` on this value");
        let returns = self.symbols.boolean("returns", &self.state.path);
        self.branch(
            self.fork(&returns),
            |this| this.leave(Value::unknown()),
            |_| Ok(Value::unknown()),
        )
    }

    /// The `From` conversion that `?` applies to an error.
    fn convert_error(&mut self, error: Value) -> Flow<Value> {
        let source = self.type_of(&error);
        let target = self
            .frame
            .result
            .as_std("Result")
            .and_then(|arguments| arguments.get(1))
            .cloned();
        let is_customised = |target: &Type| {
            self.library.converts_from(&source)
                && self
                    .library
                    .is_customised(&Lookup::of_trait("From", "from"), target)
        };
        match target {
            Some(target) if target.as_std("Box").is_some() && !is_customised(&target) => {
                Ok(Value::Opaque(target.into()))
            }
            Some(Type::Unknown(_)) | None => {
                // A closure's result has no known type, so a conversion cannot be ruled out.
                if !self.frame.is_model && self.library.converts_from(&source) {
                    self.lose("`?` in a closure, which may convert the error");
                }
                Ok(error)
            }
            Some(target) if self.library.agree(&target, &source) => Ok(error),
            Some(target) => self.call_trait("From", "from", &target, vec![error], &target),
        }
    }
}
