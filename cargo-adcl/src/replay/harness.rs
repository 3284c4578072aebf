//! The code that calls one item on an input that it gets at run time.

use adcl::runtime::builder_code;
use adcl_source::{Function, Program, Span};

use crate::input::{Scope, shares_a_name};
use crate::item::{Item, Receiver, Sequence, Subject, borrow_of};

/// The name under which generated code finds the runtime's crate.
pub const RUNTIME: &str = "__adcl_runtime";

pub struct Harness {
    /// The symbol that it exports. The program reaches it by that, whichever module it is in.
    pub symbol: String,
    /// It goes right after this.
    pub after: Span,
    /// A block, for the value of a `const _: ()`.
    pub code: String,
    /// Whether it calls generic code with stand-ins, which that code may refuse.
    pub has_stand_ins: bool,
}

impl Harness {
    pub fn of(program: &Program, item: &Item) -> Option<Self> {
        let (function, body) = match &item.subject {
            &Subject::Function(id) => (
                id,
                format!(
                    "{}; __adcl::Built::Ok(())",
                    call(program, &program[id], "input.arguments()?", None, true)
                ),
            ),
            Subject::Sequence(sequence) => {
                (*sequence.constructors.first()?, calls(program, sequence))
            }
            Subject::Unsupported(_) => return None,
        };
        let symbol = symbol(item)?;
        let code = format!(
            "{{ mod __adcl {{ extern crate {RUNTIME} as own; pub use self::own::runtime::*; }}
            #[unsafe(no_mangle)] fn {symbol}(input: &__adcl::Input) -> __adcl::Built<()> {{\n{body}\n}} }}"
        );
        let mut functions = item.subject.functions().into_iter();
        Some(Self {
            has_stand_ins: functions.any(|id| program[id].copy_of.is_some()),
            symbol,
            after: program[function].site.after,
            code,
        })
    }
}

pub fn symbol(item: &Item) -> Option<String> {
    match &item.subject {
        Subject::Function(id) => Some(format!("__adcl_function_{}", id.0)),
        Subject::Sequence(sequence) => Some(format!("__adcl_calls_{}", sequence.block.0)),
        Subject::Unsupported(_) => None,
    }
}

/// An expression that builds the arguments from `values`, and makes the call under its contract.
fn call(
    program: &Program,
    function: &Function,
    values: &str,
    receiver: Option<&str>,
    ensures: bool,
) -> String {
    let parameters = function
        .parameters
        .iter()
        .zip(&function.site.patterns)
        .enumerate()
        .skip(usize::from(receiver.is_some()));
    let parameter =
        |(position, (parameter, pattern)): (usize, (&adcl_source::Parameter, &String))| {
            let samples = Scope::new(program, function).samples(&parameter.ty);
            let builder = match function.site.types.get(position) {
                Some(Some(ty)) => format!("__adcl::Builder::<{ty}>::build"),
                _ => builder_code(&Vec::from_iter(&samples)),
            };
            format!("{pattern}, __adcl_{position}, {builder};")
        };
    let parameters: String = parameters.map(parameter).collect();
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
        function.site.callee,
        receiver.unwrap_or_default()
    )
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

fn calls(program: &Program, sequence: &Sequence) -> String {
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
            .map(|_| call(program, function, values, None, true))
            .unwrap_or_default();
        let value = call(program, function, values, None, false);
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
        let call = call(program, function, values, Some(receiver), true);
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

fn ensured(function: &Function) -> Option<&str> {
    Some(&function.contract.as_ref()?.text.ensures.as_ref()?.1)
}
