//! Calls: finding the callee, and inlining it.

use std::rc::Rc;

use adcl_source::{Expr, ExprKind, FunctionId, Mutability, Type};

use super::flow::Destination;
use super::{Flow, Frame, Interpreter};
use crate::encode::library::{Callee, Generics, Lookup, Wanted};
use crate::encode::value::{Record, Value, unknown_type};

/// The deepest nest of inlined calls, with those inside the models.
const MOST_FRAMES: usize = 200;

impl<'p> Interpreter<'p> {
    pub(super) fn call(
        &mut self,
        callee: &'p Expr,
        arguments: &'p [Expr],
        result: &Type,
    ) -> Flow<Value> {
        if let ExprKind::Path(path) = &callee.kind {
            let arguments = self.eval_all(arguments)?;
            return self.call_path(path, arguments, result);
        }
        let overloads = self.mutable_overloads;
        let mut callee = self.place(callee, Mutability::Mutable)?;
        if self.mutable_overloads != overloads {
            self.lose("whether this call needs its closure as `&mut`");
        }
        // A function pointer is read before the arguments can change it.
        if let pointer @ Value::Record(Record { fields, .. }) = &self.load(&callee)?
            && fields.is_empty()
        {
            callee = self.temporary(pointer.clone());
        }
        let arguments = self.eval_all(arguments)?;
        self.call_value(callee, arguments, result)
    }

    pub(super) fn select(
        &mut self,
        lookup: &Lookup,
        self_ty: &Type,
        trait_arguments: &[Type],
        arguments: &[Value],
        result: &Type,
    ) -> Option<Callee> {
        let item = match trait_arguments {
            [] => self.consumed_item(lookup, arguments),
            _ => None,
        };
        let trait_arguments = item.as_ref().map_or(trait_arguments, std::slice::from_ref);
        let arguments: Vec<Type> = arguments
            .iter()
            .map(|argument| self.type_of(argument))
            .collect();
        if is_unknown_behind_references(self_ty)
            && arguments.first().is_some_and(is_unknown_behind_references)
        {
            return None;
        }
        self.library.select(
            lookup,
            &Wanted {
                self_ty,
                trait_arguments,
                arguments: &arguments,
                result,
            },
        )
    }

    /// Calls a method of a trait of the standard library.
    pub(super) fn call_trait(
        &mut self,
        of_trait: &str,
        name: &str,
        self_ty: &Type,
        arguments: Vec<Value>,
        result: &Type,
    ) -> Flow<Value> {
        let lookup = Lookup::of_trait(of_trait, name);
        let callee = self.select(&lookup, self_ty, &[], &arguments, result);
        match callee.filter(|_| !is_unknown_behind_references(self_ty)) {
            Some(callee) => self.invoke(callee, arguments, result),
            None => self.opaque_call(&format!("{of_trait}::{name}"), &arguments, result),
        }
    }

    /// Calls a free function of the models.
    pub(super) fn call_model(&mut self, name: &str, arguments: Vec<Value>) -> Flow<Value> {
        match self.library.model_function(name) {
            Some(function) => self.invoke(free(function), arguments, &unknown_type()),
            None => self.opaque_call(name, &arguments, &unknown_type()),
        }
    }

    pub(super) fn invoke(
        &mut self,
        callee: Callee,
        arguments: Vec<Value>,
        result: &Type,
    ) -> Flow<Value> {
        let function = &self.program[callee.function];
        let is_model = self.library.is_model(function.span);
        self.note_bypassed_methods(&callee, is_model);
        let mut generics = callee.generics;
        let mut coerced = Vec::new();
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            let argument =
                self.coerce(argument, &self.library.substitute(&parameter.ty, &generics))?;
            self.library
                .unify(&parameter.ty, &self.type_of(&argument), &mut generics);
            coerced.push(argument);
        }
        self.library.unify(&function.result, result, &mut generics);

        let is_running =
            |frame: &Frame| frame.function == Some(callee.function) && *frame.generics == generics;
        let frames = self.callers.iter().chain([&self.frame]);
        match frames.filter(|frame| is_running(frame)).count() {
            _ if is_model => self.inline_model(callee.function, generics, coerced, result),
            0 => self.inline(callee.function, generics, coerced, result),
            depth => self.recursive_call(callee.function, generics, coerced, result, depth),
        }
    }

    /// Runs the function's body on arguments that have the types of its parameters.
    pub(super) fn inline(
        &mut self,
        id: FunctionId,
        generics: Generics,
        arguments: Vec<Value>,
        result: &Type,
    ) -> Flow<Value> {
        let function = &self.program[id];
        let is_model = self.library.is_model(function.span);
        let Some(body) = &function.body else {
            return self.opaque_call(&function.header.name, &arguments, result);
        };
        if !is_model {
            self.reach.insert(function.span);
        }
        // What the caller expects is the more exact, unless it is already coerced.
        let result = match (self.library.substitute(&function.result, &generics), result) {
            (declared, Type::Unknown(_) | Type::Reference(..)) => declared,
            (declared, _) if !is_model && !matches!(declared, Type::Unknown(_)) => declared,
            (_, expected) => expected.clone(),
        };
        let frame = Frame {
            function: Some(id),
            integers: if is_model {
                Vec::new()
            } else {
                self.integers_among(&arguments)
            },
            result,
            ..Frame::new(self.span, is_model, Rc::new(generics))
        };
        self.enter(frame, |this| {
            for (parameter, argument) in function.parameters.iter().zip(arguments) {
                this.bind_value(&parameter.pattern, argument)?;
            }
            let value = this.eval(body)?;
            this.coerce(value, &this.frame.result.clone())
        })
    }

    /// Runs `body` in a frame of its own, and goes on from its end and its returns.
    pub(super) fn enter(
        &mut self,
        frame: Frame,
        body: impl FnOnce(&mut Self) -> Flow<Value>,
    ) -> Flow<Value> {
        if self.callers.len() >= MOST_FRAMES {
            return self.exhausted("calls that are nested too deeply to inline");
        }
        let caller = std::mem::replace(&mut self.frame, frame);
        self.callers.push(caller);
        let result = self.scope(|this| this.catching(Destination::Return, body));
        if let Some(caller) = self.callers.pop() {
            self.frame = caller;
        }
        result
    }
}

pub fn free(function: FunctionId) -> Callee {
    Callee {
        function,
        block: None,
        generics: Generics::default(),
    }
}

pub fn is_unknown_behind_references(ty: &Type) -> bool {
    matches!(ty.behind_references(), Type::Unknown(_))
}
