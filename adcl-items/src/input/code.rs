//! Inputs as Rust statements that reproduce a panic.

use std::collections::BTreeSet;

use adcl::runtime::identifier;
use adcl_plan::{Claim, Next, Receiver};
use adcl_source::{CallSite, Function, FunctionId, Owner, Parameter, Program, StdCrate, Type};

use super::callees::after_receiver;
use super::expression::Writer;
use super::form::is_formatter;
use super::made::{count, unwrapping};
use super::naming::{Scope, sign};
use super::notation::{Mismatch, other_kind, pairwise};
use super::value::{Call, Input, Step, Value};
use crate::item::{Item, Sequence, Subject, ensures, shares_a_name, step};

/// The variable that holds the value of a call sequence.
const VALUE: &str = "value";

/// Rust code for an input. It compiles in the item's module.
#[derive(Clone, Debug)]
pub struct Reproduction {
    /// Each parameter's name and expression. A call sequence has none.
    pub arguments: Vec<(String, String)>,
    /// Statements that make the calls and assert the contract, one a line.
    pub code: String,
}

/// Writes the code that runs the item on the input.
pub fn reproduce(program: &Program, item: &Item, input: &Input) -> Result<Reproduction, Mismatch> {
    let (arguments, statements, functions) = match (&item.subject, input) {
        (&Subject::Function(id), Input::Arguments(values)) => {
            let function = &program[id];
            // The temporaries of a single call live long enough, unless a contract binds them.
            let CallSite {
                demands_static,
                keeps_borrows,
                ..
            } = function.site;
            let leaks = demands_static || (keeps_borrows && function.contract.is_some());
            let call = CallCode::new(program, function, &function.parameters, values, leaks)?;
            let names = call.patterns().map(|name| match name {
                "this" if function.has_receiver => "self".to_owned(),
                name => name.to_owned(),
            });
            let functions = values.iter().flat_map(Value::functions).chain([id]);
            (
                names.zip(call.arguments.clone()).collect(),
                call.statements(),
                Vec::from_iter(functions),
            )
        }
        (Subject::Sequence(sequence), Input::Calls(first, steps)) => {
            let mut script = SequenceCode {
                program,
                sequence,
                lines: Vec::new(),
                changes_value: false,
            };
            script.last_steps(steps)?;
            let calls = Step::calls(steps).into_iter().chain([first]);
            (
                Vec::new(),
                script.after(first, !steps.is_empty())?,
                calls.flat_map(Call::functions).collect(),
            )
        }
        _ => return Err(other_kind()),
    };
    let mut lines = definitions(program, &functions);
    lines.extend(statements);
    let lacks_std = functions
        .last()
        .is_some_and(|&id| program[id].site.library != StdCrate::Std);
    if lacks_std && lines.iter().any(|line| line.contains("std::")) {
        lines.insert(0, "extern crate std;".into());
    }
    Ok(Reproduction {
        arguments,
        code: lines.join("\n"),
    })
}

/// The items that calls of the functions need, each once.
pub fn definitions(program: &Program, functions: &[FunctionId]) -> Vec<String> {
    let all = functions
        .iter()
        .flat_map(|&id| &program[id].site.definitions);
    BTreeSet::from_iter(all).into_iter().cloned().collect()
}

/// The arguments of one call.
struct CallCode<'p> {
    scope: Scope<'p>,
    function: &'p Function,
    arguments: Vec<String>,
    /// The same, for a `let`.
    initialisers: Vec<String>,
}

impl<'p> CallCode<'p> {
    fn new(
        program: &'p Program,
        function: &'p Function,
        parameters: &[Parameter],
        values: &[Value],
        leaks: bool,
    ) -> Result<Self, Mismatch> {
        let scope = Scope::new(program, function);
        let writer = Writer {
            scope,
            coerces: false,
            leaks,
            suffixed: true,
        };
        let initialisers = pairwise(parameters, values, |parameter, value| {
            scope.write(&parameter.ty, value)?;
            writer
                .expression(&parameter.ty, value)
                .ok_or_else(other_kind)
        })?;
        let positions = function.parameters.len() - parameters.len()..;
        let argument = |(at, value)| writer.argument(function, at, value).ok_or_else(other_kind);
        Ok(Self {
            scope,
            function,
            arguments: positions
                .zip(values)
                .map(argument)
                .collect::<Result<_, _>>()?,
            initialisers,
        })
    }

    /// Statements that call a function on all its arguments.
    fn statements(&self) -> Vec<String> {
        let Function {
            site, parameters, ..
        } = self.function;
        if let Some(position) = parameters
            .iter()
            .position(|parameter| is_formatter(&parameter.ty))
        {
            return self.printing(position);
        }
        let arguments = self.arguments.join(", ");
        let call = match &site.result_use {
            Some((callee, rest)) => format!("{callee}({arguments}){rest}"),
            None => format!("{}({arguments})", site.callee),
        };
        self.asserting(&call).unwrap_or_else(|| vec![call + ";"])
    }

    /// Statements that call a function with a formatter, whose format is the argument at `position`.
    fn printing(&self, position: usize) -> Vec<String> {
        let (site, mut arguments) = (&self.function.site, self.arguments.clone());
        let format = std::mem::replace(&mut arguments[position], "formatter".into());

        let print = match site.library {
            _ if site.has_std => "format!",
            StdCrate::Std => "::std::format!",
            _ => "std::format!",
        };
        if let Some(letter) = format_letter(self.scope.program, self.function) {
            let format = format
                .replace("{}", "{:}")
                .replace('}', &format!("{letter}}}"));
            return vec![format!(
                "let _ = {print}({}, {});",
                format.replace("{:}", "{}"),
                arguments[0]
            )];
        }
        let (fmt, ok) = (self.scope.std_path("fmt"), self.scope.prelude_variant("Ok"));
        let signature = format!("(&self, formatter: &mut {fmt}::Formatter<'_>) -> {fmt}::Result");
        let call = format!("{}({})", site.callee, arguments.join(", "));
        vec![
            "struct Printer;".into(),
            format!(
                "impl {fmt}::Display for Printer {{ fn fmt{signature} {{ let _ = {call}; {ok}(()) }} }}"
            ),
            format!("let _ = {print}({format}, Printer);"),
        ]
    }

    fn patterns(&self) -> impl Iterator<Item = &str> {
        let patterns = &self.function.site.patterns;
        patterns[patterns.len() - self.arguments.len()..]
            .iter()
            .map(|pattern| pattern.trim_start_matches("mut "))
    }

    /// Statements that evaluate `call` and assert the `ensures`, if there is one.
    fn asserting(&self, call: &str) -> Option<Vec<String>> {
        let (result, claim) = ensures(self.function)?;
        let seen = self
            .patterns()
            .zip(&self.initialisers)
            .filter(|(pattern, _)| shares_a_name(pattern, claim));
        let mut lines: Vec<_> = seen
            .map(|(pattern, value)| format!("let {pattern} = {value};"))
            .collect();
        if self.arguments.len() < self.function.parameters.len() && shares_a_name("this", claim) {
            let clone = self.scope.method("clone::Clone", "clone", "&", "");
            lines.push(format!("let this = &{};", clone.around(VALUE)));
        }
        lines.extend([
            format!("let {result} = {call};"),
            format!("assert!({claim});"),
        ]);
        Some(lines)
    }
}

/// What selects the trait in a format string, if `function` is the `fmt` of a standard one.
fn format_letter(program: &Program, function: &Function) -> Option<&'static str> {
    let Owner::Impl(block) = function.owner else {
        return None;
    };
    Some(match program[block].std_trait()? {
        "Display" => "",
        "Debug" => "?",
        "LowerHex" => "x",
        "UpperHex" => "X",
        "Binary" => "b",
        "Octal" => "o",
        _ => return None,
    })
}

/// The statements of a call sequence.
struct SequenceCode<'p> {
    program: &'p Program,
    sequence: &'p Sequence,
    lines: Vec<String>,
    changes_value: bool,
}

impl<'p> SequenceCode<'p> {
    /// All statements, with the constructor's in front.
    fn after(self, first: &Call, has_steps: bool) -> Result<Vec<String>, Mismatch> {
        let (block, call) = (&self.program[self.sequence.block], self.written(first)?);
        let callee = &call.function.site.callee;
        let made = match call.function.is_constant {
            true => callee.clone(),
            false => format!("{callee}({})", call.arguments.join(", ")),
        };
        let unwrap = self.unwrapping(call.function);
        let mut lines = Vec::from_iter(
            call.asserting(&made)
                .map(|lines| format!("{{ {} }}", lines.join(" "))),
        );
        let binding = match (self.changes_value, has_steps || self.invariant().is_some()) {
            (true, _) => format!("mut {VALUE}"),
            (false, true) => VALUE.into(),
            (false, false) => "_".into(),
        };
        lines.push(format!("let {binding} = {made}{unwrap};"));
        if let Some((parameter, claim)) = self.invariant() {
            let parameter = parameter.split(':').next().unwrap_or_default();
            lines.push(format!(
                "let invariant = |{parameter}: &{}| {claim};",
                block.self_text
            ));
            lines.push(format!("assert!(invariant(&{VALUE}));"));
        }
        Ok([lines, self.lines].concat())
    }

    /// What takes the value out of the function's result.
    fn unwrapping(&self, function: &Function) -> &'static str {
        unwrapping(&function.result, &self.program[self.sequence.block].self_ty)
    }

    fn invariant(&self) -> Option<&'p (String, String)> {
        self.program[self.sequence.block]
            .contract
            .as_ref()?
            .text
            .invariant
            .as_ref()
    }

    fn written(&self, call: &Call) -> Result<CallCode<'p>, Mismatch> {
        let function = &self.program[call.function];
        CallCode::new(
            self.program,
            function,
            after_receiver(function),
            &call.arguments,
            function.site.keeps_borrows,
        )
    }

    /// The steps with which the sequence ends. A last call that checks its `ensures` only there is
    /// taken out of the loops around it.
    fn last_steps(&mut self, steps: &[Step]) -> Result<(), Mismatch> {
        let block = &self.program[self.sequence.block];
        let last_call = Step::calls(steps).pop();
        let claim = last_call.and_then(|call| step(&self.program[call.function], block)?.claim);
        let (Some(Claim::AtEnd), Some((last, others))) = (claim, steps.split_last()) else {
            return self.steps(steps, "");
        };
        self.steps(others, "")?;
        match last {
            Step::Call(call) => self.call(call, "", true),
            Step::Repeat(0, _) => Ok(()),
            Step::Repeat(1, body) => self.last_steps(body),
            Step::Repeat(times, body) => {
                self.steps(&[Step::Repeat(times - 1, body.clone())], "")?;
                self.last_steps(body)
            }
        }
    }

    fn steps(&mut self, steps: &[Step], indent: &str) -> Result<(), Mismatch> {
        for step in steps {
            match step {
                Step::Call(call) => self.call(call, indent, false)?,
                Step::Repeat(1, body) => self.steps(body, indent)?,
                Step::Repeat(times, body) => {
                    self.lines
                        .push(format!("{indent}for _ in 0..{} {{", count(*times)));
                    self.steps(body, &format!("{indent}    "))?;
                    self.lines.push(format!("{indent}}}"));
                }
            }
        }
        Ok(())
    }

    fn call(&mut self, call: &Call, indent: &str, is_last: bool) -> Result<(), Mismatch> {
        let call = self.written(call)?;
        let function = call.function;
        let step = step(function, &self.program[self.sequence.block]).ok_or_else(other_kind)?;
        // A trait may not be in scope, and generic arguments may not follow from the call.
        let expression =
            if function.site.callee.contains(" as ") || function.site.callee.ends_with('>') {
                let sign = match function.parameters[0].ty {
                    Type::Reference(mutability, _) => sign(mutability),
                    _ => "",
                };
                let arguments = [vec![format!("{sign}{VALUE}")], call.arguments.clone()].concat();
                format!("{}({})", function.site.callee, arguments.join(", "))
            } else {
                format!(
                    "{VALUE}.{}({})",
                    identifier(&function.header.name),
                    call.arguments.join(", ")
                )
            };
        let unwrap = self.unwrapping(function);
        let is_claimed = step.claim != Some(Claim::AtEnd) || is_last;
        let expression = match self.invariant() {
            // `ensures` takes the last value, so the invariant is checked before that.
            Some(_) if is_claimed && step.follows_result() && step.claim.is_some() => {
                let all = call
                    .scope
                    .method("iter::Iterator", "all", "&mut ", "invariant");
                let holds = match unwrap {
                    "" => "invariant(&made)".into(),
                    _ => all.around("made.iter()"),
                };
                format!("{{ let made = {expression}; assert!({holds}); made }}")
            }
            _ => expression,
        };
        let claim = call.asserting(&expression).filter(|_| is_claimed);
        let (statement, keeps_value) = match (claim, step.next) {
            (Some(lines), next) => (format!("{{ {} }}", lines.join(" ")), next == Next::Receiver),
            (None, Next::ResultOrReceiver) if !unwrap.is_empty() => {
                (format!("{VALUE} = {expression}.unwrap_or({VALUE});"), true)
            }
            (None, Next::Result | Next::ResultOrReceiver) => {
                (format!("{VALUE} = {expression}{unwrap};"), true)
            }
            (None, next) => (expression + ";", next == Next::Receiver),
        };
        self.changes_value |=
            keeps_value && (step.follows_result() || step.receiver == Some(Receiver::Mutable));
        self.lines.push(format!("{indent}{statement}"));
        if keeps_value && self.invariant().is_some() {
            self.lines
                .push(format!("{indent}assert!(invariant(&{VALUE}));"));
        }
        Ok(())
    }
}
