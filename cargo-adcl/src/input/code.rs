//! Inputs as Rust statements that reproduce a panic.

use adcl::runtime::{grouped, identifier};
use adcl_source::{Function, Mutability, Parameter, Program, Type};

use super::expression::Writer;
use super::notation::{after_receiver, other_kind, pairwise};
use super::{Call, Input, Mismatch, Scope, Step, Value};
use crate::item::{Item, Receiver, Sequence, Subject};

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

pub fn reproduce(program: &Program, item: &Item, input: &Input) -> Result<Reproduction, Mismatch> {
    match (&item.subject, input) {
        (&Subject::Function(id), Input::Arguments(values)) => {
            let call = Written::new(program, &program[id], &program[id].parameters, values)?;
            let expression = format!("{}({})", program[id].site.callee, call.arguments.join(", "));
            let code = call
                .asserting(&expression)
                .unwrap_or_else(|| vec![expression + ";"])
                .join("\n");
            let names = call.patterns().map(|name| {
                if name == "this" && program[id].has_receiver {
                    "self"
                } else {
                    name
                }
            });
            Ok(Reproduction {
                arguments: names
                    .map(String::from)
                    .zip(call.arguments.clone())
                    .collect(),
                code,
            })
        }
        (Subject::Sequence(sequence), Input::Calls(first, steps)) => {
            let mut script = Script {
                program,
                sequence,
                lines: Vec::new(),
                changes_value: false,
            };
            script.steps(steps, "")?;
            Ok(Reproduction {
                arguments: Vec::new(),
                code: script.after(first, !steps.is_empty())?,
            })
        }
        _ => Err(other_kind()),
    }
}

/// The arguments of one call.
struct Written<'p> {
    function: &'p Function,
    arguments: Vec<String>,
    /// The same, for a `let`.
    initialisers: Vec<String>,
}

impl<'p> Written<'p> {
    fn new(
        program: &'p Program,
        function: &'p Function,
        parameters: &[Parameter],
        values: &[Value],
    ) -> Result<Self, Mismatch> {
        let scope = Scope::new(program, function);
        let write = |coerces| {
            pairwise(parameters, values, |parameter, value| {
                scope.write(&parameter.ty, value)?;
                let writer = Writer {
                    scope,
                    coerces,
                    leaks: function.site.keeps_borrows,
                    suffixed: true,
                };
                writer
                    .expression(&parameter.ty, value)
                    .ok_or_else(other_kind)
            })
        };
        Ok(Self {
            function,
            arguments: write(function.site.types.iter().all(Option::is_none))?,
            initialisers: write(false)?,
        })
    }

    fn patterns(&self) -> impl Iterator<Item = &str> {
        let patterns = &self.function.site.patterns;
        patterns[patterns.len() - self.arguments.len()..]
            .iter()
            .map(|pattern| pattern.trim_start_matches("mut "))
    }

    /// Statements that evaluate `call` and assert the `ensures`, if there is one.
    fn asserting(&self, call: &str) -> Option<Vec<String>> {
        let (result, claim) = self.function.contract.as_ref()?.text.ensures.as_ref()?;
        let seen = self
            .patterns()
            .zip(&self.initialisers)
            .filter(|(pattern, _)| shares_a_name(pattern, claim));
        let mut lines: Vec<_> = seen
            .map(|(pattern, value)| format!("let {pattern} = {value};"))
            .collect();
        if self.arguments.len() < self.function.parameters.len() && shares_a_name("this", claim) {
            lines.push(format!("let this = &{VALUE}.clone();"));
        }
        lines.extend([
            format!("let {result} = {call};"),
            format!("assert!({claim});"),
        ]);
        Some(lines)
    }
}

/// Whether two pieces of code have a word in common.
pub fn shares_a_name(first: &str, second: &str) -> bool {
    let words = |code| {
        str::split(code, |c: char| !c.is_alphanumeric() && c != '_')
            .filter(|word| !word.is_empty() && *word != "_")
    };
    words(first).any(|word| words(second).any(|other| other == word))
}

/// The statements of a call sequence.
struct Script<'p> {
    program: &'p Program,
    sequence: &'p Sequence,
    lines: Vec<String>,
    changes_value: bool,
}

impl<'p> Script<'p> {
    /// All statements, with the constructor's in front.
    fn after(self, first: &Call, has_steps: bool) -> Result<String, Mismatch> {
        let (block, call) = (&self.program[self.sequence.block], self.written(first)?);
        let made = format!(
            "{}({})",
            call.function.site.callee,
            call.arguments.join(", ")
        );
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
        Ok([lines, self.lines].concat().join("\n"))
    }

    /// What takes the value out of the function's result.
    fn unwrapping(&self, function: &Function) -> &'static str {
        match &function.result {
            own if *own == self.program[self.sequence.block].self_ty => "",
            optional if optional.as_std("Option").is_some() => ".unwrap()",
            _ => ".ok().unwrap()",
        }
    }

    fn invariant(&self) -> Option<&'p (String, String)> {
        self.program[self.sequence.block]
            .contract
            .as_ref()?
            .text
            .invariant
            .as_ref()
    }

    fn written(&self, call: &Call) -> Result<Written<'p>, Mismatch> {
        let function = &self.program[call.function];
        Written::new(
            self.program,
            function,
            after_receiver(function),
            &call.arguments,
        )
    }

    fn steps(&mut self, steps: &[Step], indent: &str) -> Result<(), Mismatch> {
        for step in steps {
            match step {
                Step::Call(call) => self.call(call, indent)?,
                Step::Repeat(1, body) => self.steps(body, indent)?,
                Step::Repeat(times, body) => {
                    let suffix = if i32::try_from(*times).is_ok() {
                        ""
                    } else {
                        "u64"
                    };
                    self.lines.push(format!(
                        "{indent}for _ in 0..{}{suffix} {{",
                        grouped(*times)
                    ));
                    self.steps(body, &format!("{indent}    "))?;
                    self.lines.push(format!("{indent}}}"));
                }
            }
        }
        Ok(())
    }

    fn call(&mut self, call: &Call, indent: &str) -> Result<(), Mismatch> {
        let call = self.written(call)?;
        let function = call.function;
        let receiver = Receiver::of(function, &self.program[self.sequence.block]);
        // A trait may not be in scope, and generic arguments may not follow from the call.
        let expression =
            if function.site.callee.contains(" as ") || function.site.callee.ends_with('>') {
                let sign = match function.parameters[0].ty {
                    Type::Reference(Mutability::Shared, _) => "&",
                    Type::Reference(Mutability::Mutable, _) => "&mut ",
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
        let (statement, keeps_value) = match (call.asserting(&expression), receiver) {
            (Some(lines), _) => (
                format!("{{ {} }}", lines.join(" ")),
                matches!(receiver, Receiver::Borrows(_)),
            ),
            (None, Receiver::Replaces) => {
                let unwrap = self.unwrapping(function);
                (format!("{VALUE} = {expression}{unwrap};"), true)
            }
            (None, _) => (expression + ";", receiver != Receiver::Consumes),
        };
        self.changes_value |= keeps_value && receiver != Receiver::Borrows(Mutability::Shared);
        self.lines.push(format!("{indent}{statement}"));
        if keeps_value && self.invariant().is_some() {
            self.lines
                .push(format!("{indent}assert!(invariant(&{VALUE}));"));
        }
        Ok(())
    }
}
