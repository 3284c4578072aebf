//! What checking one item found, as plain data.

use std::path::PathBuf;

use adcl_core::Int;
use adcl_ir::Precision;
use adcl_items::{Input, Item};
use adcl_run::source::{self, Location};
use adcl_run::{Panic, PanicKind};
use adcl_source::Program;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Verdict {
    /// The compiled code was run on an input, and it panicked.
    Fails(Box<Failure>),
    /// No input panics. The proof was checked, and all reachable code was modelled.
    Safe(Proof),
    Unknown(Unknown),
    Unsupported(Unsupported),
}

impl Verdict {
    pub fn name(&self) -> &'static str {
        match self {
            Verdict::Fails(_) => "fails",
            Verdict::Safe(_) => "safe",
            Verdict::Unknown(_) => "unknown",
            Verdict::Unsupported(_) => "unsupported",
        }
    }
}

/// A panic that was seen, and the input that causes it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Failure {
    /// Like `message` and `location`, this comes from the real run.
    pub kind: PanicKind,
    pub message: String,
    pub location: Location,
    /// The loop iterations before the panic; for a call sequence, calls count too.
    pub iterations: Int,
    /// One for each parameter; `None` for a call sequence.
    pub arguments: Option<Vec<Argument>>,
    /// Statements that reproduce the panic in the item's own module.
    pub code: String,
    /// The way to the panic in words, one stage each: `loop at line 10 × 5,803`.
    pub path: Vec<String>,
    /// The calls between the item and the panic, outermost first.
    pub calls: Vec<Call>,
    /// What a snapshot holds.
    pub input: Input,
    pub panic: Panic,
}

/// Tells one place that panics from another. It has the kind too, because all code from one macro
/// call has the same position.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PanicSite(PathBuf, u32, u32, &'static str);

impl Failure {
    /// The report of a panic that was seen, without the way to it.
    pub fn observed(
        program: &Program,
        item: &Item,
        input: Input,
        panic: Panic,
    ) -> anyhow::Result<Self> {
        let reproduction = adcl_items::reproduce(program, item, &input)?;
        let arguments = reproduction.arguments.into_iter();
        let arguments = arguments.map(|(name, expression)| Argument { name, expression });
        Ok(Self {
            kind: panic.kind,
            message: panic.message.clone(),
            location: panic.expression(),
            iterations: Int::ZERO,
            arguments: matches!(input, Input::Arguments(_)).then(|| arguments.collect()),
            code: reproduction.code,
            path: Vec::new(),
            calls: Vec::new(),
            input,
            panic,
        })
    }

    /// Its place, as its first character. The rest of the expression may have other panics.
    pub fn first_character(&self) -> Location {
        let mut location = self.location.clone();
        location.end = location.start;
        location.end.column += 1;
        location
    }

    pub fn site(&self) -> PanicSite {
        let Panic {
            file,
            line,
            column,
            kind,
            ..
        } = &self.panic;
        PanicSite(file.clone(), *line, *column, kind.name())
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Argument {
    /// The parameter's name or pattern.
    pub name: String,
    /// Compiles in the item's own module.
    pub expression: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Call {
    pub callee: String,
    /// Where it is called.
    pub location: Location,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Proof {
    /// That of the clauses which were proved.
    pub precision: Precision,
    pub invariants: Vec<Invariant>,
    /// A function with `unsafe` code that the item reaches, if there is one outside the standard
    /// library. The proof then assumes that such code has no undefined behaviour.
    pub unsafe_function: Option<String>,
}

/// What holds at a loop's head, or between the calls of a sequence.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Invariant {
    /// Such as `loop at line 10`.
    pub place: String,
    /// In Rust's notation, over the function's own variables.
    pub formula: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Unknown {
    pub reason: Reason,
    /// What happened, without a full stop. For an opaque call it names the callee.
    pub detail: String,
    /// The place to blame, such as the opaque call.
    pub location: Option<Location>,
    /// No failure exists within this many iterations.
    pub bound: Option<u64>,
}

impl Unknown {
    /// With no place to blame, and no bound.
    pub fn new(reason: Reason, detail: &str) -> Self {
        Self {
            reason,
            detail: detail.into(),
            location: None,
            bound: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Reason {
    Timeout,
    /// No failure was found, but code that is not modelled rules out `safe`.
    OpaqueCall,
    /// A candidate did not panic when run, or was not allowed to run.
    Unconfirmed,
    /// A failure is derived, but it takes too long to run.
    TooDeep,
    /// The solver or the replay crashed, or passed a limit.
    Resource,
}

impl Reason {
    pub fn name(self) -> &'static str {
        match self {
            Reason::Timeout => "timeout",
            Reason::OpaqueCall => "opaque-call",
            Reason::Unconfirmed => "unconfirmed",
            Reason::TooDeep => "too-deep",
            Reason::Resource => "resource",
        }
    }
}

/// A construct that cannot be translated.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Unsupported {
    /// Names the kind of construct. `scan` counts equal messages together.
    pub message: String,
    /// What the user can do.
    pub help: Option<String>,
    pub location: Location,
}

impl Unsupported {
    /// The verdict on an item that cannot be called for this `cause`.
    pub fn of(program: &Program, cause: &adcl_source::Unsupported) -> Self {
        let help = "check a small function that builds the arguments from integers, slices or strings, and calls this one";
        Self {
            message: format!("adcl cannot translate {}", cause.reason),
            help: Some(help.into()),
            location: source::locate(program, cause.span),
        }
    }

    /// rustc rejects the code that would call the item, with this `error`.
    pub fn uncallable(program: &Program, item: &Item, error: &str) -> Self {
        Self {
            message: "adcl cannot call this item".into(),
            help: Some(format!(
                "check a small function that calls it; rustc says: {error}"
            )),
            location: source::locate(program, item.span),
        }
    }
}
