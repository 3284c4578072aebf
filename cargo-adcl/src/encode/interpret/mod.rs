//! A symbolic interpreter of the typed tree, with the semantics of a debug build.
//!
//! It runs both sides of each branch and merges them, inlines each call, and cuts the program at
//! loop heads. What it cannot model exactly it over-approximates, or records as a [`Gap`].

mod call;
mod closure;
mod coerce;
mod construct;
mod derived;
mod entry;
mod expr;
mod flow;
mod format;
mod fresh;
mod iterator;
mod loops;
mod method;
mod opaque;
mod operator;
mod path;
mod pattern;
mod place;
mod primitive;
mod recursion;
mod unroll;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::time::Instant;

use adcl_source::{ConstantId, Expr, FunctionId, LocalId, Program, Span, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use self::closure::Callable;
use self::flow::Jump;
use super::library::{Generics, Library};
use super::logic::RegionId;
use super::value::{Integer, Names, Place, Slot, State, Symbols, Value, unknown_type};
use super::{Encoding, Event, Gap, GapKind, PanicSite, Precision};
use crate::item::Subject;

/// The most expressions that one encoding evaluates, over all inlined calls and loop rounds.
const MOST_STEPS: u64 = 3_000_000;

const STEPS_PER_CLOCK_READING: u64 = 1024;

/// Why evaluation yields no value.
enum Stop {
    /// No run goes on from here: each has jumped, panicked or proved impossible.
    Diverged,
    /// A limit of the encoding is passed, and a gap says which.
    Exhausted,
}

type Flow<T> = Result<T, Stop>;

struct Interpreter<'p> {
    library: &'p Library,
    program: &'p Program,
    symbols: Symbols<'p>,
    state: State,
    frame: Frame,
    callers: Vec<Frame>,
    /// The innermost expression of the user's own that is being evaluated.
    span: Span,
    /// Jumps that have not arrived yet.
    jumps: Vec<Jump>,
    slots: u32,
    names: Names,
    callables: Vec<Callable<'p>>,
    constants: FxHashMap<ConstantId, Value>,
    /// The loops that turned out too long to unroll, with the calls that lead to them.
    folded: FxHashSet<(*const Expr, Vec<Span>)>,
    /// The functions that are running on any arguments.
    unconstrained: Vec<(FunctionId, Generics)>,
    /// Whether a panic only ends the run, as it does in a precondition.
    ignores_panics: bool,
    open_loops: u32,
    /// The slot that counts iterations, if their number is limited.
    iterations: Option<Place>,
    /// The lengths of the item's input sequences.
    input_lengths: Vec<Integer>,
    /// The slots that a function has assigned to since a closure last captured them.
    reassigned: FxHashSet<Slot>,
    /// How often the workspace's `index_mut` or `deref_mut` has been called.
    mutable_overloads: u64,
    /// The types of the values of which a part may have become a trait object.
    erased: Vec<Type>,
    steps: u64,
    deadline: Option<Instant>,
    panics: Vec<PanicSite>,
    gaps: Vec<Gap>,
    events: Vec<Event>,
    loops: BTreeMap<RegionId, String>,
    reach: BTreeSet<Span>,
}

/// A function, closure or constant that is being evaluated.
struct Frame {
    function: Option<FunctionId>,
    /// Where it is called, in the user's code.
    call: Span,
    is_model: bool,
    generics: Rc<Generics>,
    /// The integers among a function's arguments.
    integers: Vec<Integer>,
    result: Type,
    locals: FxHashMap<LocalId, Local>,
}

#[derive(Clone)]
struct Local {
    place: Place,
    is_mutable: bool,
    /// Whether it belongs to the code around the running closure.
    is_captured: bool,
}

impl Frame {
    fn new(call: Span, is_model: bool, generics: Rc<Generics>) -> Self {
        let (result, locals) = (unknown_type(), FxHashMap::default());
        Self {
            function: None,
            call,
            is_model,
            generics,
            integers: Vec::new(),
            result,
            locals,
        }
    }
}

/// Encodes the item whose name is at `span`. It recurses as deep as the code nests.
pub fn encode(
    library: &Library,
    subject: &Subject,
    span: Span,
    precision: Precision,
    deadline: Option<Instant>,
) -> Encoding {
    let mut interpreter = Interpreter {
        library,
        program: &library.program,
        symbols: Symbols::new(&library.program, precision),
        state: State::start(),
        frame: Frame::new(span, false, Rc::default()),
        callers: Vec::new(),
        span,
        jumps: Vec::new(),
        slots: 0,
        names: Names::default(),
        callables: Vec::new(),
        constants: FxHashMap::default(),
        folded: FxHashSet::default(),
        unconstrained: Vec::new(),
        ignores_panics: false,
        open_loops: 0,
        iterations: None,
        input_lengths: Vec::new(),
        reassigned: FxHashSet::default(),
        mutable_overloads: 0,
        erased: Vec::new(),
        steps: 0,
        deadline,
        panics: Vec::new(),
        gaps: Vec::new(),
        events: Vec::new(),
        loops: BTreeMap::new(),
        reach: BTreeSet::new(),
    };
    // However the run ends, the transitions so far are real, and the gaps say what is missing.
    let _ = interpreter.subject(subject);
    let Interpreter {
        symbols,
        panics,
        gaps,
        events,
        loops,
        reach,
        ..
    } = interpreter;
    Encoding {
        graph: symbols.graph,
        reads: symbols.reads,
        panics,
        gaps,
        events,
        loops,
        reach,
    }
}

impl Interpreter<'_> {
    /// A type of the running code, without its parameters.
    fn resolve(&self, ty: &Type) -> Type {
        self.library.substitute(ty, &self.frame.generics)
    }

    fn type_of_expr(&self, expr: &Expr) -> Type {
        expr.ty
            .as_ref()
            .map_or_else(unknown_type, |ty| self.resolve(ty))
    }

    /// The slot that is allocated next.
    fn next_slot(&self) -> Slot {
        Slot(self.slots)
    }

    fn allocate(&mut self) -> Slot {
        self.slots += 1;
        Slot(self.slots - 1)
    }

    fn temporary(&mut self, value: Value) -> Place {
        let slot = self.allocate();
        self.state.slots.insert(slot, value);
        slot.into()
    }

    /// Frees the slots that `body` allocates, unless its value points into them.
    fn scope(&mut self, body: impl FnOnce(&mut Self) -> Flow<Value>) -> Flow<Value> {
        let first = self.next_slot();
        let value = body(self)?;
        if value.last_target() < Some(first) {
            self.state.release(first);
        }
        Ok(value)
    }

    fn gap(&mut self, kind: GapKind, what: String) {
        let gap = Gap {
            kind,
            what,
            span: self.span,
        };
        if !self.gaps.contains(&gap) {
            self.gaps.push(gap);
        }
    }

    /// Ends the runs that get here, and records that they were not followed.
    fn unsupported<T>(&mut self, what: &str) -> Flow<T> {
        self.gap(GapKind::Unsupported, what.to_owned());
        Err(Stop::Diverged)
    }

    fn exhausted<T>(&mut self, what: &str) -> Flow<T> {
        self.gap(GapKind::Unsupported, what.to_owned());
        Err(Stop::Exhausted)
    }

    fn step(&mut self) -> Flow<()> {
        self.steps += 1;
        if self.steps.is_multiple_of(STEPS_PER_CLOCK_READING)
            && self
                .deadline
                .is_some_and(|deadline| deadline < Instant::now())
        {
            self.gap(GapKind::Late, "all of the code in the time given".into());
            return Err(Stop::Exhausted);
        }
        if self.steps > MOST_STEPS {
            return self.exhausted("code that is too large once its calls are inlined");
        }
        Ok(())
    }
}
