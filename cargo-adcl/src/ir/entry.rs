//! The code that calls one item on arguments that may be anything. Its IR is what is translated.
//!
//! It follows the same rules as the replay's harness. rustc infers the types of the arguments from
//! the real signature, so no mistake in reading that can leave values out.

use std::collections::BTreeMap;

use adcl_source::{FunctionId, Program};

use crate::input::{definitions, shares_a_name};
use crate::item::{Item, Receiver, Sequence, Subject, borrow_of};
use crate::private_copy::{Harness, RUNTIME};
use crate::replay;

/// What an entry is translated for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Verdict,
    /// For the audit of runs that return. The entry keeps what each call leaves behind.
    Outputs,
}

pub fn symbol(item: &Item, purpose: Purpose) -> Option<String> {
    let suffix = match purpose {
        Purpose::Verdict => "",
        Purpose::Outputs => "_outputs",
    };
    Some(replay::symbol(item)? + suffix)
}

pub fn harness(program: &Program, item: &Item, purpose: Purpose) -> Option<Harness> {
    let body = match &item.subject {
        &Subject::Function(id) => call(program, id, None, true, purpose) + ";",
        Subject::Sequence(sequence) => calls(program, sequence, purpose),
        Subject::Unsupported(_) => return None,
    };
    let (symbol, functions) = (symbol(item, purpose)?, item.subject.functions());
    let body = definitions(program, &functions).join("\n") + &body;
    Some(Harness {
        code: format!(
            "{{ extern crate {RUNTIME} as __adcl; #[unsafe(no_mangle)] fn {symbol}() {{\n{body}\n}} }}"
        ),
        symbol,
        after: program[*functions.first()?].site.after,
        has_stand_ins: functions.iter().any(|&id| program[id].copy_of.is_some()),
    })
}

/// The name of each parameter of each function that the entry calls, by the function's number.
pub fn parameter_names(program: &Program, item: &Item) -> BTreeMap<u32, Vec<String>> {
    let names = |id: FunctionId| {
        let mut names: Vec<_> = program[id]
            .site
            .patterns
            .iter()
            .map(|pattern| {
                let name = pattern.trim_start_matches("mut ");
                if name.contains(['(', '{', '[', '&']) {
                    "_".into()
                } else {
                    name.to_owned()
                }
            })
            .collect();
        if program[id].has_receiver {
            names[0] = "self".into();
        }
        (id.0, names)
    };
    item.subject.functions().into_iter().map(names).collect()
}

/// An expression that makes the call under its contract. It gives the result, unless `ensures` takes
/// that. The contract gets equal arguments of its own, so it sees them as they were on entry.
fn call(
    program: &Program,
    id: FunctionId,
    receiver: Option<&str>,
    ensures: bool,
    purpose: Purpose,
) -> String {
    let (function, first) = (&program[id], usize::from(receiver.is_some()));
    let list = |item: &dyn Fn(usize) -> String| -> String {
        (first..function.site.patterns.len())
            .map(|at| item(at) + ",")
            .collect()
    };
    let inputs = list(&|at| match function.site.types.get(at) {
        Some(Some(ty)) => format!("__adcl::input::<{ty}>({at})"),
        _ => format!("__adcl::input({at})"),
    });
    let (names, patterns) = (
        list(&|at| format!("__adcl_{at}")),
        list(&|at| function.site.patterns[at].clone()),
    );
    let kept = |call: String| match purpose {
        Purpose::Verdict => call,
        Purpose::Outputs => crate::call_hooks::with_outputs(function, first, &call),
    };
    let call = |receiver: Option<&str>| {
        let receiver = receiver.map(|own| format!("{own},")).unwrap_or_default();
        format!(
            "{{ let ({names}) = __adcl_inputs(); {} }}",
            kept(format!("{}({receiver}{names})", function.site.callee))
        )
    };
    let has_no_contract = (function.contract.as_ref())
        .is_none_or(|contract| contract.text.requires.is_none() && contract.text.ensures.is_none());
    if has_no_contract {
        // The closure below would double rustc's work on the entry.
        let (callee, receiver) = (
            &function.site.callee,
            receiver.map(|own| format!("{own},")).unwrap_or_default(),
        );
        return format!(
            "{{ __adcl::begin_call({}); let ({names}) = ({inputs}); {} }}",
            id.0,
            kept(format!("{callee}({receiver}{names})"))
        );
    }
    let mut code = format!(
        "{{ __adcl::begin_call({}); let __adcl_inputs = || ({inputs});\n",
        id.0
    );
    if let Some(contract) = function.contract.as_ref().map(|contract| &contract.text) {
        // This call tells the types of the arguments before the contract needs them.
        code += &format!(
            "if false {{ let _ = {}; }}\n",
            call(receiver.map(|_| "__adcl::any()"))
        );
        if let Some(condition) = &contract.requires {
            code += &format!(
                "{{ let ({patterns}) = __adcl_inputs(); __adcl::require(|| {condition}\n); }}\n"
            );
        }
        if let Some((result, claim)) = contract.ensures.as_ref().filter(|_| ensures) {
            let call = call(receiver);
            return format!(
                "{code}let __adcl_result = {call}; let ({patterns}) = __adcl_inputs(); __adcl::claim(__adcl_result, |{result}| {claim}\n); }}"
            );
        }
    }
    format!("{code}{} }}", call(receiver))
}

/// Any constructor, and then a loop around any method.
fn calls(program: &Program, sequence: &Sequence, purpose: Purpose) -> String {
    let block = &program[sequence.block];
    let constructed =
        |call: String| format!("__adcl::Constructed::<{}>::from({call})", block.self_text);
    let ensured = |id: FunctionId| {
        program[id]
            .contract
            .as_ref()
            .and_then(|contract| contract.text.ensures.as_ref())
    };
    let mut constructors = String::new();
    for (number, &id) in sequence.constructors.iter().enumerate() {
        // `ensures` takes its result, so it is checked on a run that ends there.
        let claim = ensured(id).map(|_| {
            format!(
                "if __adcl::any() {{ {}; return }}",
                call(program, id, None, true, purpose)
            )
        });
        constructors += &format!(
            "{number} => {{ {} {} }}\n",
            claim.unwrap_or_default(),
            constructed(call(program, id, None, false, purpose))
        );
    }
    let mut methods = String::new();
    for (number, &id) in sequence.methods.iter().enumerate() {
        let receiver = if borrow_of(&program[id]).is_some() {
            "&mut __adcl_state"
        } else {
            "__adcl_state"
        };
        let this = match ensured(id).is_some_and(|claim| shares_a_name("this", &claim.1)) {
            true => "&::core::clone::Clone::clone(&__adcl_state)",
            false => "&__adcl_state",
        };
        let call = call(program, id, Some(receiver), true, purpose);
        let statement = match (Receiver::of(&program[id], block), ensured(id)) {
            (Receiver::Borrows(_), _) => call,
            (Receiver::Replaces, None) => format!("__adcl_state = {}", constructed(call)),
            (Receiver::Replaces | Receiver::Consumes, _) => format!("{call}; return"),
        };
        methods += &format!("{number} => {{ let this = {this}; {statement}; }}\n");
    }
    let invariant = block
        .contract
        .as_ref()
        .and_then(|contract| contract.text.invariant.as_ref());
    let invariant = invariant
        .map(|(value, claim)| format!("__adcl::claim(&__adcl_state, |{value}| {claim}\n);"));
    format!(
        "let mut __adcl_state = match __adcl::any::<u16>() {{ {constructors} _ => return }};
        loop {{ {} match __adcl::any::<u16>() {{ {methods} _ => return }} }}",
        invariant.unwrap_or_default()
    )
}
