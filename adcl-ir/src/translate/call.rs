//! Calls: direct and indirect ones, recursion, and calls that are not modelled.

use std::sync::Arc;
use std::time::Instant;

use super::flow::{Flow, Stop, unless_ended};
use super::machine::Machine;
use crate::library::checks_preconditions;
use crate::limits::Exhausted;
use crate::llvm::{Call, Definition, Intrinsic, Operand, Type};
use crate::memory::Symbolic;
use crate::precision::Precision;
use crate::site::SiteKind;

/// The most calls that are active at once.
const MAX_DEPTH: usize = 200;

impl Machine<'_> {
    pub(super) fn call(&mut self, call: &Call, is_used: bool) -> Flow<Symbolic> {
        let arguments: Vec<Symbolic> = call
            .arguments
            .iter()
            .map(|argument| self.typed(argument))
            .collect();
        let Operand::Global(name, 0) = &call.callee else {
            let callee = self.operand(&call.callee, &Type::Pointer);
            return self.call_pointer(&callee, arguments, &call.result);
        };
        if let Some(intrinsic) = Intrinsic::named(name) {
            return self.intrinsic(intrinsic, call, &arguments);
        }
        let program = self.store.program;
        let Some(callee) = program.function(&self.frame().definition.module, name) else {
            return Ok(self.opaque("a call of a static".into(), &arguments, &call.result));
        };
        let effects = self.effects.of(program, &callee);
        let is_idle = !(is_used || effects.can_fail() || effects.writes);
        if is_idle && !self.is_checked(&callee) {
            return Ok(Symbolic::Undefined);
        }
        self.call_function(&callee, arguments, &call.result)
    }

    /// The innermost call from other code into the standard library, as the caller and the functions
    /// that are active below it, the outermost first. The `callee` is about to be called.
    pub(super) fn library_calls<'a>(
        &'a self,
        callee: &'a Definition,
    ) -> Option<(&'a Definition, impl Iterator<Item = &'a Definition>)> {
        let mut frames = self.frames.iter();
        let caller = frames.rposition(|frame| !frame.definition.is_standard)?;
        let below = self.frames[caller + 1..].iter();
        Some((
            &self.frames[caller].definition,
            below.map(|frame| &*frame.definition).chain([callee]),
        ))
    }

    /// Whether the checks of preconditions count within this call. A function's effects leave
    /// those out, so nothing is skipped there.
    pub(super) fn is_checked(&self, callee: &Definition) -> bool {
        self.library_calls(callee)
            .is_some_and(|(caller, mut below)| {
                below
                    .next()
                    .is_some_and(|entered| checks_preconditions(caller, entered))
            })
    }

    pub(super) fn call_pointer(
        &mut self,
        callee: &Symbolic,
        arguments: Vec<Symbolic>,
        result: &Type,
    ) -> Flow<Symbolic> {
        let addresses = self.store.addresses(callee);
        let guards: Vec<_> = addresses.iter().map(|address| address.guard).collect();
        self.fork(&guards, |machine, at| {
            match machine.store.function_at(&addresses[at]) {
                Some(function) => machine.call_function(&function, arguments.clone(), result),
                None => {
                    let what =
                        "a call through a function pointer or a trait object of unknown origin";
                    Ok(machine.opaque(what.into(), &arguments, result))
                }
            }
        })
    }

    pub(super) fn call_function(
        &mut self,
        callee: &Arc<Definition>,
        arguments: Vec<Symbolic>,
        result: &Type,
    ) -> Flow<Symbolic> {
        if let Some(model) = self.effects.of(self.store.program, callee).model
            && let Some(value) = self.run_model(model, callee, &arguments, result)?
        {
            return Ok(value);
        }
        let fits = callee
            .body
            .as_ref()
            .is_some_and(|body| body.0.parameters.len() == arguments.len());
        if !fits || self.frames.len() >= MAX_DEPTH {
            return self.opaque_call(callee, &arguments, result);
        }
        let active = self
            .frames
            .iter()
            .filter(|frame| Arc::ptr_eq(&frame.definition, callee));
        // Formatting nests the same models for different values, and ends with the value's type.
        let depth = if callee.is_support {
            active.count() / 8
        } else {
            active.count()
        };
        match self.store.precision {
            Precision::Unrolled(bound) if depth > bound as usize => {
                self.reach_site(SiteKind::Bound);
                Err(Stop::PathEnds)
            }
            Precision::Unrolled(_) => self.run_in_time(callee, arguments),
            _ if depth == 0 => self.run_in_time(callee, arguments),
            _ => self.recurse(callee, &arguments, result),
        }
    }

    /// Runs the function, with an earlier deadline if it is known to be slow.
    fn run_in_time(
        &mut self,
        callee: &Arc<Definition>,
        arguments: Vec<Symbolic>,
    ) -> Flow<Symbolic> {
        let Some(deadline) = self.limits.deadline.filter(|_| !callee.is_standard) else {
            return self.run_function(callee, arguments);
        };
        let (key, start) = (
            (Arc::as_ptr(callee).addr(), self.store.precision),
            Instant::now(),
        );
        self.limits.deadline = Some(self.timeouts.deadline(key, start, deadline));
        let result = self.run_function(callee, arguments);
        self.limits.deadline = Some(deadline);
        if matches!(result, Err(Stop::Exhausted(Exhausted::Time))) {
            self.timeouts.record(key, start.elapsed());
        }
        result
    }

    /// A recursive call gives any result, and may change all that it can reach. Whether it panics is
    /// asked on a path of its own, which runs the function on any arguments. Those include the
    /// arguments of all deeper calls, which therefore need no such path.
    fn recurse(
        &mut self,
        callee: &Arc<Definition>,
        arguments: &[Symbolic],
        result: &Type,
    ) -> Flow<Symbolic> {
        arguments
            .iter()
            .for_each(|argument| self.store.lose(argument));
        let is_covered = self
            .frames
            .iter()
            .any(|frame| frame.covers_recursion && Arc::ptr_eq(&frame.definition, callee));
        if !is_covered && let Some((function, _)) = &callee.body {
            let here = self.store.leave(Vec::new());
            self.store.resume(here.clone());
            self.store.logic.step();
            let any = function
                .parameters
                .iter()
                .map(|ty| self.store.any_value(ty))
                .collect();
            unless_ended(self.run_frame(callee, any, |frame| {
                frame.covers_recursion = true;
                frame.can_fail_later = false;
            }))?;
            self.store.resume(here);
        }
        Ok(self.any_result(result))
    }

    pub(super) fn opaque_call(
        &mut self,
        callee: &Definition,
        arguments: &[Symbolic],
        result: &Type,
    ) -> Flow<Symbolic> {
        let value = self.opaque(
            format!("the call of `{}`", callee.symbol.path),
            arguments,
            result,
        );
        if callee.diverges {
            Err(Stop::PathEnds)
        } else {
            Ok(value)
        }
    }

    /// A call that is not modelled. It gives any result, and may change all that it can reach.
    pub(super) fn opaque(
        &mut self,
        what: String,
        arguments: &[Symbolic],
        result: &Type,
    ) -> Symbolic {
        self.gap(what);
        arguments
            .iter()
            .for_each(|argument| self.store.lose(argument));
        self.any_result(result)
    }

    pub(super) fn any_result(&mut self, result: &Type) -> Symbolic {
        if *result == Type::Void {
            Symbolic::Undefined
        } else {
            self.store.any_value(result)
        }
    }
}
