//! The code that calls one item on an input that it gets at run time.

use std::collections::HashSet;

use adcl_source::{Function, Program};

use super::builder::{Builders, Maker};
use crate::input::{Scope, definitions, is_formatter, shares_a_name};
use crate::item::{Item, Receiver, Sequence, Subject, borrow_of};
use crate::private_copy::{Harness, RUNTIME};

const MAKER_PREFIX: &str = "__adcl_maker_";

/// One for each of the items that has inputs, and one for each maker that those need.
///
/// A maker stands beside the first item that needs it, where all that it names is visible.
pub fn all<'p>(
    program: &'p Program,
    items: impl Iterator<Item = &'p Item>,
    is_audited: bool,
) -> Vec<Harness> {
    let (mut harnesses, mut defined) = (Vec::new(), HashSet::new());
    for item in items.filter(|item| item.no_input.is_none()) {
        let mut writer = Writer {
            program,
            is_audited,
            needed: Vec::new(),
        };
        harnesses.extend(writer.harness(item));
        while let Some((scope, maker)) = writer.needed.pop() {
            if !defined.insert(maker.clone()) {
                continue;
            }
            let mut builders = Builders::new(scope);
            let symbol = format!("{MAKER_PREFIX}{}", defined.len());
            harnesses.extend(builders.definition(&maker).map(|code| Harness {
                code: exported(&symbol, "()", &code),
                symbol,
                after: scope.function.site.after,
                has_stand_ins: matches!(maker, Maker::Call(_, id) if program[id].copy_of.is_some()),
            }));
            writer.note_needs(builders);
        }
    }
    harnesses
}

/// Whether the harness defines a maker. The program must then call it once, without arguments, before
/// it runs any input.
pub fn is_maker(harness: &Harness) -> bool {
    harness.symbol.starts_with(MAKER_PREFIX)
}

/// A block with the function `symbol`.
fn exported(symbol: &str, signature: &str, body: &str) -> String {
    format!(
        "{{ mod __adcl {{ extern crate {RUNTIME} as own; pub use self::own::runtime::*; }}
        #[unsafe(no_mangle)] fn {symbol}{signature} {{\n{body}\n}} }}"
    )
}

pub fn symbol(item: &Item) -> Option<String> {
    match &item.subject {
        Subject::Function(id) => Some(format!("__adcl_function_{}", id.0)),
        Subject::Sequence(sequence) => Some(format!("__adcl_calls_{}", sequence.block.0)),
        Subject::Unsupported(_) => None,
    }
}

/// Writes the harness of one item.
struct Writer<'p> {
    program: &'p Program,
    /// Whether each call shows its values.
    is_audited: bool,
    /// The makers that its builders call, each with a scope that can name it.
    needed: Vec<(Scope<'p>, Maker)>,
}

impl<'p> Writer<'p> {
    fn harness(&mut self, item: &Item) -> Option<Harness> {
        let (program, symbol) = (self.program, symbol(item)?);
        let body = match &item.subject {
            &Subject::Function(id) => {
                self.call(&program[id], "input.arguments()?", None, true)
                    + "; __adcl::Built::Ok(())"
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

    fn note_needs(&mut self, Builders { scope, needed }: Builders<'p>) {
        self.needed
            .extend(needed.into_iter().map(|maker| (scope, maker)));
    }

    /// An expression that builds the arguments from `values`, and makes the call under its contract.
    fn call(
        &mut self,
        function: &'p Function,
        values: &str,
        receiver: Option<&str>,
        ensures: bool,
    ) -> String {
        let mut builders = Builders::new(Scope::new(self.program, function));
        let patterns = function.site.patterns.iter().enumerate();
        let parameter = |(position, pattern)| {
            let built = builders.argument(function, position);
            format!(
                "{pattern}, __adcl_{position}, |value: &__adcl::Value| __adcl::Built::Ok({built});"
            )
        };
        let parameters: String = patterns
            .skip(usize::from(receiver.is_some()))
            .map(parameter)
            .collect();
        self.note_needs(builders);
        let mut options = String::new();
        if let Some(contract) = function.contract.as_ref().map(|contract| &contract.text) {
            options.extend(
                contract
                    .requires
                    .as_ref()
                    .map(|condition| format!(", requires {condition}\n")),
            );
            options.extend(
                contract
                    .ensures
                    .as_ref()
                    .filter(|_| ensures)
                    .map(|claim| format!(", ensures {}", claimed("ensures", claim))),
            );
        }
        format!(
            "{RUNTIME}::__call!({values}, {}, [{}], [{parameters}] {options})",
            match self.is_audited {
                true => audited_callee(self.program, function, usize::from(receiver.is_some())),
                false => callee(function),
            },
            receiver.unwrap_or_default()
        )
    }

    fn calls(&mut self, sequence: &Sequence) -> String {
        let program = self.program;
        let block = &program[sequence.block];
        let values = "&__adcl_call.arguments";
        let made = |call| {
            format!(
                "__adcl::Made::<{}, _>::new({call}).value()",
                block.self_text
            )
        };
        let mut constructors = String::new();
        for function in sequence.constructors.iter().map(|&id| &program[id]) {
            // `ensures` takes its result, so the value for the sequence is made a second time.
            let claim = ensured(function)
                .map(|_| self.call(function, values, None, true))
                .unwrap_or_default();
            let value = self.call(function, values, None, false);
            constructors += &format!(
                "{:?} => {{ {claim}; {} }}\n",
                function.header.name,
                made(value)
            );
        }
        let mut methods = String::new();
        for function in sequence.methods.iter().map(|&id| &program[id]) {
            let receiver = match borrow_of(function) {
                Some(_) => "__adcl_state.get()?",
                None => "__adcl_state.take()?",
            };
            let is_claimed = ensured(function).is_some_and(|claim| shares_a_name("this", claim));
            let on_entry = if is_claimed {
                "&__adcl_state.copy()?"
            } else {
                "&*__adcl_state.get()?"
            };
            let call = self.call(function, values, Some(receiver), true);
            let statement = match Receiver::of(function, block) {
                Receiver::Replaces => format!("__adcl_state.0 = {}.ok()", made(call)),
                _ => call,
            };
            methods += &format!(
                "{:?} => {{ let this = {on_entry}; {statement}; __adcl::Built::Ok(()) }}\n",
                function.header.name
            );
        }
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
}

/// The function, or a closure that takes a format where the function takes a formatter.
fn callee(function: &Function) -> String {
    let (callee, parameters) = (&function.site.callee, &function.parameters);
    let Some(position) = parameters.iter().position(|own| is_formatter(&own.ty)) else {
        return callee.clone();
    };
    let names: String = (0..parameters.len())
        .map(|at| format!("__adcl_{at},"))
        .collect();
    let print = format!("|__adcl_{position}| {{ let _ = {callee}({names}); }}");
    format!("(|{names}| __adcl::with_formatter(__adcl_{position}, {print}))")
}

fn audited_callee(program: &Program, function: &Function, first: usize) -> String {
    let id = program
        .functions
        .iter()
        .position(|other| std::ptr::eq(other, function))
        .unwrap();
    let names: String = (0..function.parameters.len())
        .map(|at| format!("__adcl_{at},"))
        .collect();
    let mut shown = format!("{RUNTIME}::begin_call({id});");
    for at in crate::call_hooks::shown_arguments(function, first) {
        if let Some(Some(ty)) = function.site.types.get(at) {
            shown += &format!("let __adcl_{at}: {ty} = __adcl_{at};");
        }
        shown += &format!("{RUNTIME}::input(&__adcl_{at}, {at});");
    }
    let call = format!("{}({names})", callee(function));
    let call = match function
        .parameters
        .iter()
        .any(|parameter| is_formatter(&parameter.ty))
    {
        true => call,
        false => crate::call_hooks::with_outputs(function, first, &call),
    };
    format!("(|{names}| {{ {shown} {call} }})")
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

fn ensured(function: &Function) -> Option<&str> {
    Some(&function.contract.as_ref()?.text.ensures.as_ref()?.1)
}
