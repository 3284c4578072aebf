//! The code that calls one item on an input that it gets at run time.
//!
//! What each call of a sequence does is decided by [`adcl_plan`].

use adcl_plan::{Claim, Next, Receiver, Step};
use adcl_source::{Function, FunctionId, Impl, Program};

use super::builder::{Builders, Definition, Maker};
use super::call_hooks;
use super::code::{Harness, RUNTIME, symbol};
use crate::input::{Scope, definitions, is_formatter};
use crate::item::{self, Item, Sequence, Subject};

const MAKER_PREFIX: &str = "__adcl_maker_";

/// One for each of the items that has inputs, and one for each maker that those need.
///
/// A maker stands beside the first item that needs it, where all that it names is visible. With
/// `is_audited`, each call can show its values.
pub fn all<'p>(
    program: &'p Program,
    items: impl Iterator<Item = &'p Item>,
    is_audited: bool,
) -> Vec<Harness> {
    let mut writer = Writer {
        program,
        is_audited,
        builders: Builders::default(),
    };
    let mut harnesses = Vec::new();
    for item in items.filter(|item| item.no_input.is_none()) {
        harnesses.extend(writer.harness(item));
        for Definition { maker, scope, code } in writer.builders.finish_item() {
            let symbol = format!("{MAKER_PREFIX}{}", harnesses.len());
            harnesses.push(Harness {
                code: exported(&symbol, "()", &code),
                symbol,
                after: scope.function.site.after,
                has_stand_ins: matches!(maker, Maker::Call(_, id) if program[id].copy_of.is_some()),
            });
        }
    }
    harnesses
}

/// Whether the harness defines a maker. The program must then call it once, without arguments, before
/// it runs any input.
pub fn is_maker(harness: &Harness) -> bool {
    harness.symbol.starts_with(MAKER_PREFIX)
}

/// A block with the function `symbol`. It declares the runtime, since there may be no prelude.
fn exported(symbol: &str, signature: &str, body: &str) -> String {
    format!(
        "{{ extern crate {RUNTIME};
        mod __adcl {{ extern crate {RUNTIME}; pub use self::{RUNTIME}::runtime::*; }}
        #[unsafe(no_mangle)] fn {symbol}{signature} {{\n{body}\n}} }}"
    )
}

/// Writes the harnesses of items.
struct Writer<'p> {
    program: &'p Program,
    is_audited: bool,
    builders: Builders<'p>,
}

impl<'p> Writer<'p> {
    fn harness(&mut self, item: &Item) -> Option<Harness> {
        let (program, symbol) = (self.program, symbol(item)?);
        let body = match &item.subject {
            &Subject::Function(id) => {
                self.call(
                    &program[id],
                    &self.callee(id, 0),
                    "input.arguments()?",
                    None,
                    &ensures(&program[id]),
                ) + "; __adcl::Built::Ok(())"
            }
            Subject::Sequence(sequence) => self.calls(sequence),
            Subject::Unsupported(_) => return None,
        };
        let functions = item.subject.functions();
        let body = definitions(program, &functions).join("\n") + &body;
        Some(Harness {
            code: exported(
                &symbol,
                "(input: &__adcl::Input) -> __adcl::Built<()>",
                &body,
            ),
            symbol,
            after: program[*functions.first()?].site.after,
            has_stand_ins: functions.iter().any(|&id| program[id].copy_of.is_some()),
        })
    }

    /// An expression that builds the arguments from `values`, and makes the call under its `requires`.
    /// `ensures` has the options of `__call!` that check the result.
    fn call(
        &mut self,
        function: &'p Function,
        callee: &str,
        values: &str,
        receiver: Option<&str>,
        ensures: &str,
    ) -> String {
        let scope = Scope::new(self.program, function);
        let patterns = function.site.patterns.iter().enumerate();
        let parameter = |(position, pattern)| {
            let built = self.builders.argument(scope, function, position);
            format!(
                "{pattern}, __adcl_{position}, |value: &__adcl::Value| __adcl::Built::Ok({built});"
            )
        };
        let parameters: String = patterns
            .skip(usize::from(receiver.is_some()))
            .map(parameter)
            .collect();

        let requires = (function.contract.as_ref())
            .and_then(|contract| contract.text.requires.as_ref())
            .map_or(String::new(), |condition| {
                format!(", requires {condition}\n")
            });
        format!(
            "{RUNTIME}::__call!({values}, {callee}, [{}], [{parameters}] {requires} {ensures})",
            receiver.unwrap_or_default()
        )
    }

    fn calls(&mut self, sequence: &Sequence) -> String {
        let program = self.program;
        let block = &program[sequence.block];
        let [constructors, methods] =
            [&sequence.constructors, &sequence.methods].map(|functions| {
                let steps = sequence.steps(program, functions);
                String::from_iter(steps.map(|(id, step)| self.arm(id, block, step)))
            });
        let invariant = block
            .contract
            .as_ref()
            .and_then(|contract| contract.text.invariant.as_ref());
        let invariant = invariant.map_or("()".into(), |claim| {
            format!(
                "__adcl::claim(__adcl_value, {})",
                claimed("invariant", claim)
            )
        });
        let unknown = "_ => __adcl::Built::Err(__adcl_call.unknown())";
        format!(
            "__adcl::run_calls::<{}>(input,
            |__adcl_call| match __adcl_call.name.as_str() {{ {constructors} {unknown} }},
            |__adcl_state, __adcl_call| match __adcl_call.name.as_str() {{ {methods} {unknown} }},
            |__adcl_value| {{ {invariant}; }})",
            block.self_text
        )
    }

    /// The arm of a `match` on a call's name. That of a constructor gives the value.
    fn arm(&mut self, id: FunctionId, block: &Impl, step: Step) -> String {
        let function = &self.program[id];
        let (values, ty) = ("&__adcl_call.arguments", &block.self_text);
        let receiver = step.receiver.map(|receiver| match receiver {
            Receiver::Shared | Receiver::Mutable => "__adcl_state.get()?",
            Receiver::Value => "__adcl_state.take()?",
        });
        let (mut claim, mut ensures) = (String::new(), ensures(function));
        match step.claim {
            None | Some(Claim::Always) => {}
            Some(Claim::Apart) => {
                // The entry makes only one call here, so the audit sees only the second.
                claim = self.call(
                    function,
                    &plain_callee(function),
                    values,
                    receiver,
                    &std::mem::take(&mut ensures),
                );
            }
            Some(Claim::AtEnd) => ensures += &format!(", at_end __adcl_state: {ty}"),
        }
        let callee = self.callee(id, usize::from(receiver.is_some()));
        let call = self.call(function, &callee, values, receiver, &ensures);
        let value = format!("__adcl::Made::<{ty}, _>::new({call}).value()");
        let on_entry = match step.clones_receiver {
            true => "&__adcl_state.copy()?",
            false => "&*__adcl_state.get()?",
        };
        let statement = match step.next {
            Next::Result | Next::ResultOrReceiver => {
                format!("let __adcl_made = {value}; __adcl_state.follow(__adcl_made)")
            }
            Next::Receiver | Next::Nothing => call,
        };
        let body = match step.receiver {
            None => format!("{claim}; {value}"),
            Some(_) => format!("let this = {on_entry}; {statement}; __adcl::Built::Ok(())"),
        };
        format!("{:?} => {{ {body} }}\n", function.header.name)
    }

    /// What is called on the arguments, of which those from `first` on come from the input.
    fn callee(&self, id: FunctionId, first: usize) -> String {
        let function = &self.program[id];
        match self.is_audited {
            true => call_hooks::showing_values(id, function, first, &plain_callee(function)),
            false => plain_callee(function),
        }
    }
}

/// The function, or a closure that takes a format where the function takes a formatter.
fn plain_callee(function: &Function) -> String {
    let (callee, parameters) = (item::callee(function), &function.parameters);
    let Some(position) = parameters
        .iter()
        .position(|parameter| is_formatter(&parameter.ty))
    else {
        return callee;
    };
    let names: String = (0..parameters.len())
        .map(|at| format!("__adcl_{at},"))
        .collect();
    let print = format!("|__adcl_{position}| {{ let _ = {callee}({names}); }}");
    format!("(|{names}| __adcl::with_formatter(__adcl_{position}, {print}))")
}

/// The closure of a claim, and the message for when it is broken.
fn claimed(option: &str, claim: &(String, String)) -> String {
    format!("|{}| {}\n, {:?}", claim.0, claim.1, broken(option, claim))
}

/// The message of the panic for a broken `ensures` or `invariant`.
pub fn broken(option: &str, (_, body): &(String, String)) -> String {
    format!(
        "assertion failed: {option} {}",
        body.split_whitespace().collect::<Vec<_>>().join(" ")
    )
}

/// The option of `__call!` for the function's `ensures`, or nothing.
fn ensures(function: &Function) -> String {
    let option = |claim| format!(", ensures {}", claimed("ensures", claim));
    item::ensures(function).map(option).unwrap_or_default()
}
