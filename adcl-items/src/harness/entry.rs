//! The code that calls one item on arguments that may be anything. Its IR is what is translated.
//!
//! rustc infers the types of the arguments from the real signature, so no mistake in reading that
//! can leave values out. What each call of a sequence does is decided by [`adcl_plan`].

use std::collections::BTreeMap;

use adcl_plan::{Claim, Next, Receiver, Step};
use adcl_source::{FunctionId, Program};

use super::call_hooks;
use super::code::{self, Harness, RUNTIME};
use crate::input::{Scope, definitions};
use crate::item::{Item, Loan, Sequence, Subject, callee, ensures, wrapped};

/// What an entry is translated for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// For the solver's verdict.
    Verdict,
    /// For the audit of runs that return. The entry keeps what each call leaves behind.
    Outputs,
}

/// The symbol of the item's entry. `None` if it cannot be called.
pub fn symbol(item: &Item, purpose: Purpose) -> Option<String> {
    let suffix = match purpose {
        Purpose::Verdict => "",
        Purpose::Outputs => "_outputs",
    };
    Some(code::symbol(item)? + suffix)
}

/// The item's entry. `None` if it cannot be called.
pub fn harness(program: &Program, item: &Item, purpose: Purpose) -> Option<Harness> {
    let body = match &item.subject {
        &Subject::Function(id) => {
            let (statements, claim) = call(program, id, None, purpose);
            statements + &claim
        }
        Subject::Sequence(sequence) => calls(program, sequence, purpose),
        Subject::Unsupported(_) => return None,
    };
    let (symbol, functions) = (symbol(item, purpose)?, item.subject.functions());
    let body = definitions(program, &functions).join("\n") + &body;
    Some(Harness {
        code: format!(
            "{{ extern crate {RUNTIME}; extern crate {RUNTIME} as __adcl;
            #[unsafe(no_mangle)] fn {symbol}() {{\n{body}\n}} }}"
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

/// Statements that make the call under its `requires`, and bind `__adcl_result`. Then statements
/// that give this to `ensures`, if there is one.
///
/// The contract gets equal arguments of its own, so it sees them as they were on entry.
fn call(
    program: &Program,
    id: FunctionId,
    receiver: Option<&str>,
    purpose: Purpose,
) -> (String, String) {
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
    let callee = callee(function);
    let requires =
        (function.contract.as_ref()).and_then(|contract| contract.text.requires.as_ref());
    let mut code = format!("__adcl::begin_call({});\n", id.0);
    let mut inputs = format!("({inputs})");
    // A closure doubles rustc's work on the entry, so only a contract gets one.
    if requires.is_some() || ensures(function).is_some() {
        // The call that is never made tells the types of the arguments before the contract needs them.
        let any_receiver = receiver.map_or("", |_| "__adcl::any(),");
        code += &format!(
            "let __adcl_inputs = || {inputs};
            if false {{ let ({names}) = __adcl_inputs(); let _ = {callee}({any_receiver}{names}); }}\n"
        );
        inputs = "__adcl_inputs()".into();
    }
    if let Some(condition) = requires {
        code += &format!("{{ let ({patterns}) = {inputs}; __adcl::require(|| {condition}\n); }}\n");
    }
    let receiver = receiver.map_or(String::new(), |receiver| format!("{receiver},"));
    let mut call = format!("{callee}({receiver}{names})");
    if purpose == Purpose::Outputs {
        call = call_hooks::with_outputs(function, first, &call);
    }
    code += &format!("let ({names}) = {inputs}; let __adcl_result = {call};\n");
    let claim = ensures(function).map(|(result, claim)| {
        format!("let ({patterns}) = {inputs}; __adcl::claim(__adcl_result, |{result}| {claim}\n);")
    });
    (code, claim.unwrap_or_default())
}

/// Any constructor, and then a loop around any method.
fn calls(program: &Program, sequence: &Sequence, purpose: Purpose) -> String {
    let any_of = |functions| {
        let arms = sequence.steps(program, functions).enumerate();
        let arms = String::from_iter(arms.map(|(number, (id, step))| {
            format!(
                "{number} => {{ {} }}\n",
                arm(program, sequence, id, step, purpose)
            )
        }));
        format!("match __adcl::any::<u16>() {{ {arms} _ => return }}")
    };
    let writes = (sequence.open_fields.iter())
        .map(|field| format!("if __adcl::any() {{ __adcl_state.{field} = __adcl::any(); }}"));
    let invariant = (program[sequence.block].contract.as_ref())
        .and_then(|contract| contract.text.invariant.as_ref())
        .map(|(value, claim)| format!("__adcl::claim(&__adcl_state, |{value}| {claim}\n);"));
    format!(
        "let mut __adcl_state = {};\nloop {{ {} {} {} }}",
        any_of(&sequence.constructors),
        invariant.unwrap_or_default(),
        String::from_iter(writes),
        any_of(&sequence.methods)
    )
}

/// One call of a sequence. That of a constructor gives the value.
fn arm(
    program: &Program,
    sequence: &Sequence,
    id: FunctionId,
    step: Step,
    purpose: Purpose,
) -> String {
    let receiver = step.receiver.map(|receiver| match receiver {
        Receiver::Shared | Receiver::Mutable => "&mut __adcl_state",
        Receiver::Value => "__adcl_state",
    });
    let (call, claim) = call(program, id, receiver, purpose);
    let loan = sequence.loans.get(&id);
    let mut before = String::new();
    if loan == Some(&Loan::Receiver) {
        before += "let __adcl_address = __adcl::address(&__adcl_state);";
    }
    before += &match step.receiver {
        None => String::new(),
        Some(_) if step.clones_receiver => {
            let clone = Scope::new(program, &program[id]).std_path("clone::Clone::clone");
            format!("let this = &{clone}(&__adcl_state);")
        }
        Some(_) => "let this = &__adcl_state;".into(),
    };
    let ty = &program[sequence.block].self_text;
    let value = format!("__adcl::Constructed::<{ty}>::from(__adcl_result)");
    let next = match step.next {
        Next::Result if step.receiver.is_none() => value,
        Next::Result => format!("__adcl_state = {value};"),
        Next::ResultOrReceiver => "__adcl::follow(&mut __adcl_state, __adcl_result);".into(),
        Next::Receiver => loan.map_or(String::new(), |&loan| use_of(program, id, loan)),
        Next::Nothing => "return;".into(),
    };
    let after = match step.claim {
        None => next,
        Some(Claim::Always) if loan.is_none() => claim + &next,
        Some(Claim::Always) => format!("if __adcl::any() {{ {claim} }} else {{ {next} }}"),
        Some(Claim::Apart | Claim::AtEnd) => {
            format!("if __adcl::any() {{ {claim} return; }} {next}")
        }
    };
    format!("{before} {call} {after}")
}

/// A statement that does all that a caller can do with the reference in `__adcl_result`.
fn use_of(program: &Program, id: FunctionId, loan: Loan) -> String {
    let action = match loan {
        Loan::Receiver => "expect_receiver(__adcl_address, ",
        Loan::Value => "overwrite(",
        Loan::Elements => "overwrite_elements(",
    };
    match wrapped(&program[id].result) {
        Some(_) => {
            format!("let _ = __adcl_result.map(|__adcl_loan| __adcl::{action}__adcl_loan));")
        }
        None => format!("__adcl::{action}__adcl_result);"),
    }
}
