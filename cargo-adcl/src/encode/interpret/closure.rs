//! Closures and functions as values.
//!
//! A closure is a record of what it captures: a copy of each variable that it moves or that cannot
//! change, and a mutable reference to each other one.

use std::collections::BTreeSet;
use std::rc::Rc;

use adcl_source::{Expr, ExprKind, LocalId, Mutability, Parameter, Path, Sink, Statement, Type};

use super::{Flow, Frame, Interpreter, Local};
use crate::encode::library::Generics;
use crate::encode::value::{Place, Projection, Record, RecordKind, Value};

#[derive(Clone)]
pub struct Callable<'p> {
    code: Code<'p>,
    generics: Rc<Generics>,
    is_model: bool,
    captures: Vec<Capture>,
}

#[derive(Clone, Copy)]
enum Code<'p> {
    Closure(&'p [Parameter], &'p Expr),
    Function(&'p Path),
}

#[derive(Clone, Copy)]
struct Capture {
    id: LocalId,
    is_mutable: bool,
    is_copied: bool,
}

impl Callable<'_> {
    fn may_keep_state(&self) -> bool {
        !self.is_model && self.captures.iter().any(|capture| capture.is_mutable)
    }

    fn is(&self, other: &Self) -> bool {
        let same_code = match (self.code, other.code) {
            (Code::Closure(_, a), Code::Closure(_, b)) => std::ptr::eq(a, b),
            (Code::Function(a), Code::Function(b)) => std::ptr::eq(a, b),
            _ => false,
        };
        same_code && self.generics == other.generics
    }
}

impl<'p> Interpreter<'p> {
    pub(super) fn closure(
        &mut self,
        parameters: &'p [Parameter],
        body: &'p Expr,
        is_move: bool,
    ) -> Flow<Value> {
        let mut mentioned = BTreeSet::new();
        collect_locals(body, &mut mentioned);
        let (mut captures, mut fields) = (Vec::new(), Vec::new());
        for id in mentioned {
            let Some(Local {
                place, is_mutable, ..
            }) = self.frame.locals.get(&id).cloned()
            else {
                continue;
            };
            let value = self.load(&place)?;
            // Code can write through a `Box` or `&mut` in a variable that is not `mut`; the copy of
            // a `&mut` still points to the same place, and a `Box` must be `mut` for that.
            let is_copied = is_move || !is_mutable;
            self.reassigned.remove(&place.last_slot());
            fields.push(if is_copied {
                value
            } else {
                Value::Mutable(place)
            });
            captures.push(Capture {
                id,
                is_mutable,
                is_copied,
            });
        }
        Ok(self.callable(Code::Closure(parameters, body), captures, fields))
    }

    pub(super) fn function_value(&mut self, path: &'p Path) -> Value {
        self.callable(Code::Function(path), Vec::new(), Vec::new())
    }

    fn callable(&mut self, code: Code<'p>, captures: Vec<Capture>, fields: Vec<Value>) -> Value {
        let callable = Callable {
            code,
            generics: self.frame.generics.clone(),
            is_model: self.frame.is_model,
            captures,
        };
        let number = self
            .callables
            .iter()
            .position(|known| known.is(&callable))
            .unwrap_or_else(|| {
                self.callables.push(callable);
                self.callables.len() - 1
            });
        Value::Record(Record {
            kind: RecordKind::Callable(number),
            fields: fields.into(),
        })
    }

    /// Whether using the value may change a variable of the user's, other than through a slice.
    pub(super) fn has_effects(&self, value: &Value) -> bool {
        let mut is_mutable = |value: &Value| matches!(value, Value::Mutable(_));
        value.contains(&mut |part| match part {
            Value::Mutable(place) => {
                !matches!(self.state.specimen(place), Some(Value::Sequence(_)))
            }
            Value::Record(Record {
                kind: RecordKind::Callable(number),
                ..
            }) => self.callables[*number].may_keep_state() || part.contains(&mut is_mutable),
            _ => false,
        })
    }

    /// Calls the closure or function that is in a place, or behind the pointers in it.
    pub(super) fn call_value(
        &mut self,
        mut place: Place,
        arguments: Vec<Value>,
        result: &Type,
    ) -> Flow<Value> {
        let (callable, record) = loop {
            let value = self.load(&place)?;
            if let Value::Record(
                record @ Record {
                    kind: RecordKind::Callable(number),
                    ..
                },
            ) = &value
            {
                break (self.callables[*number].clone(), record.clone());
            }
            match self.dereference(&place, Mutability::Mutable)? {
                Some(target) => place = target,
                None => return self.opaque_call("a function value", &arguments, result),
            }
        };
        let mut frame = Frame::new(self.span, callable.is_model, callable.generics);
        for ((position, capture), field) in callable
            .captures
            .iter()
            .enumerate()
            .zip(record.fields.iter())
        {
            let place = match field {
                Value::Mutable(target) if !capture.is_copied => {
                    // rustc allows that only if the closure has taken the old value, or other fields.
                    if self.reassigned.contains(&target.last_slot()) {
                        self.lose("a closure whose variable was assigned after it was captured");
                    }
                    target.clone()
                }
                _ => place.clone().project(Projection::Field(position)),
            };
            frame.locals.insert(
                capture.id,
                Local {
                    place,
                    is_mutable: capture.is_mutable,
                    is_captured: true,
                },
            );
        }
        frame.result = result.clone();
        self.enter(frame, |this| match callable.code {
            Code::Function(path) => this.call_path(path, arguments, result),
            Code::Closure(parameters, body) => {
                for (parameter, argument) in parameters.iter().zip(arguments) {
                    let argument = this.coerce(argument, &this.resolve(&parameter.ty))?;
                    this.bind_value(&parameter.pattern, argument)?;
                }
                this.eval(body)
            }
        })
    }
}

fn collect_locals(expr: &Expr, found: &mut BTreeSet<LocalId>) {
    match &expr.kind {
        ExprKind::Local(id) => found.extend([id]),
        ExprKind::ForeignMacro(_, ids) => found.extend(ids),
        _ => operands(expr)
            .into_iter()
            .for_each(|operand| collect_locals(operand, found)),
    }
}

/// The expressions directly inside one. Those in patterns are constants, and are left out.
fn operands(expr: &Expr) -> Vec<&Expr> {
    use ExprKind as K;
    match &expr.kind {
        K::Literal(_)
        | K::Local(_)
        | K::Path(_)
        | K::Continue(_)
        | K::Panic
        | K::ForeignMacro(..)
        | K::Unsupported(_) => Vec::new(),
        K::Unary(_, a)
        | K::Cast(a, _)
        | K::Borrow(_, a)
        | K::Field(a, _)
        | K::Vec(a)
        | K::Let(_, a)
        | K::Try(a)
        | K::Assert(a)
        | K::Closure { body: a, .. }
        | K::Loop { body: a, .. } => vec![a],
        K::Binary(_, a, b)
        | K::Assign(a, b)
        | K::CompoundAssign(_, a, b)
        | K::Index(a, b)
        | K::Repeat(a, b)
        | K::While {
            condition: a,
            body: b,
            ..
        }
        | K::For {
            iterable: a,
            body: b,
            ..
        } => vec![a, b],
        K::Tuple(all) | K::Array(all) => all.iter().collect(),
        K::Struct { fields, base, .. } => fields
            .iter()
            .map(|(_, value)| value)
            .chain(base.as_deref())
            .collect(),
        K::Range { start, end, .. } => start.as_deref().into_iter().chain(end.as_deref()).collect(),
        K::Call(first, rest)
        | K::MethodCall {
            receiver: first,
            arguments: rest,
            ..
        } => rest.iter().chain([&**first]).collect(),
        K::If {
            condition,
            then,
            otherwise,
        } => otherwise
            .as_deref()
            .into_iter()
            .chain([&**condition, then])
            .collect(),
        K::Match(scrutinee, arms) => arms
            .iter()
            .flat_map(|arm| arm.guard.iter().chain([&arm.body]))
            .chain([&**scrutinee])
            .collect(),
        K::Break(_, value) | K::Return(value) => value.as_deref().into_iter().collect(),
        K::Format(sink, arguments) => {
            let writer = if let Sink::Writer(writer) = sink {
                Some(&**writer)
            } else {
                None
            };
            arguments
                .iter()
                .map(|(argument, _)| argument)
                .chain(writer)
                .collect()
        }
        K::Block(block) => {
            let inside = block
                .statements
                .iter()
                .flat_map(|statement| match statement {
                    Statement::Let {
                        value, otherwise, ..
                    } => [value.as_ref(), otherwise.as_ref()],
                    Statement::Expr(expr) => [Some(expr), None],
                });
            inside.flatten().chain(block.tail.as_deref()).collect()
        }
    }
}
