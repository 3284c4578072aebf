//! Makes the variables behind values, and reads elements of sequences.
//!
//! A read of unknown contents is a choice. Reads at one position agree within a region, and across
//! regions if the position is the same term. That is true of every real run, so proofs hold; a
//! refutation may read two values at one position, and then does not replay.

use std::rc::Rc;

use adcl_core::{Term, Var};
use adcl_source::Program;
use rustc_hash::FxHashMap;

use super::bits::Bits;
use super::place::offset;
use super::text::Text;
use super::zip::Zipper;
use super::{ArrayId, Contents, IntKind, Integer, Scope, Sequence, Value};
use crate::encode::Precision;
use crate::encode::logic::{Graph, Path, Range, RegionId, minus};

/// How many earlier reads a new one is related to. The relations grow with the square of this.
const RELATED_READS: usize = 48;

/// One read of unknown contents.
#[derive(Clone)]
pub struct Read {
    pub region: RegionId,
    /// Holds if the run makes this read.
    pub guard: Term,
    pub array: ArrayId,
    pub position: Term,
    pub value: Value,
}

pub struct Symbols<'p> {
    pub program: &'p Program,
    pub precision: Precision,
    pub graph: Graph,
    pub bits: Bits,
    pub reads: Vec<Read>,
    arrays: u32,
    pub(super) texts: Vec<Text>,
    /// The contents of inputs whose last read each region remembers, with their elements' shape.
    pub(super) remembered: Vec<(ArrayId, Integer)>,
}

type Memo = FxHashMap<(*const Contents, Term), Option<Value>>;

impl<'p> Symbols<'p> {
    pub fn new(program: &'p Program, precision: Precision) -> Self {
        let bits = Bits::new(precision.is_fine());
        Self {
            program,
            precision,
            graph: Graph::new(),
            bits,
            reads: Vec::new(),
            arrays: 0,
            texts: Vec::new(),
            remembered: Vec::new(),
        }
    }

    pub fn integer(&mut self, name: &str, path: &Path, kind: IntKind, range: Range) -> Integer {
        let var = self.graph.choice(name, path.region(), Some(range.clone()));
        if kind == IntKind::Char {
            let surrogates = Range::new(0xd800, 0xdfff);
            if !surrogates.covers(&range) {
                self.graph.define(var, !surrogates.holds_for(&var.into()));
            }
        }
        Integer::new(var.into(), kind, range)
    }

    pub fn boolean(&mut self, name: &str, path: &Path) -> Term {
        self.graph.choice(name, path.region(), None).into()
    }

    pub fn unknown_contents(&mut self, scope: Scope, shape: Value) -> Contents {
        self.arrays += 1;
        if let (Precision::Fine, Scope::Run, Value::Int(element)) = (self.precision, scope, &shape)
        {
            self.remembered
                .push((ArrayId(self.arrays), element.clone()));
        }
        Contents::Unknown {
            id: ArrayId(self.arrays),
            scope,
            shape,
        }
    }

    /// An element that is known to exist. `None` shows that no run gets here.
    pub fn element(&mut self, path: &Path, sequence: &Sequence, index: &Integer) -> Option<Value> {
        let position = offset(&sequence.offset, index).on(path);
        self.read(path, &sequence.contents, &position, &mut Memo::default())
    }

    /// All elements, if there is a fixed number of at most `limit`.
    pub fn elements(
        &mut self,
        path: &Path,
        sequence: &Sequence,
        limit: usize,
    ) -> Option<Vec<Value>> {
        let len = sequence.len.as_usize().filter(|&len| len <= limit)?;
        (0..len)
            .map(|index| self.element(path, sequence, &Integer::usize(index)))
            .collect()
    }

    /// A sequence of the same length, each of whose elements is like one of these.
    pub fn shuffled(&mut self, path: &Path, sequence: &Sequence) -> Sequence {
        let selector = self.boolean("element", path);
        let either = |a: Value, b: Value| Value::choose(path, &selector, &a, &b);
        let contents = match sequence
            .contents
            .representatives()
            .into_iter()
            .cloned()
            .reduce(either)
        {
            Some(shape) => self.unknown_contents(Scope::Local, shape),
            None => Contents::Cells(Vec::new()),
        };
        Sequence {
            offset: Integer::usize(0),
            contents: Rc::new(contents),
            ..sequence.clone()
        }
    }

    fn read(
        &mut self,
        path: &Path,
        contents: &Contents,
        at: &Integer,
        memo: &mut Memo,
    ) -> Option<Value> {
        let key = (std::ptr::from_ref(contents), at.term.clone());
        if let Some(known) = memo.get(&key) {
            return known.clone();
        }
        let value = match contents {
            Contents::Cells(cells) => self.cell(path, cells, at),
            Contents::Uniform(value) => Some(value.clone()),
            Contents::Unknown { id, shape, .. } => Some(self.unknown(path, *id, shape, at)),
            Contents::Patch {
                start,
                patch,
                below,
            } => {
                let index = at.minus(start);
                let is_patched = match patch.len.as_usize() {
                    Some(1) => at.equals(start),
                    _ => start.le(at) & index.lt(&patch.len),
                };
                let inner = patch.offset.plus(&index);
                self.either(
                    path,
                    &is_patched,
                    [(&patch.contents, &inner), (below, at)],
                    memo,
                )
            }
            Contents::Choice(condition, then, otherwise) => {
                self.either(path, condition, [(then, at), (otherwise, at)], memo)
            }
        };
        memo.insert(key, value.clone());
        value
    }

    fn either(
        &mut self,
        path: &Path,
        condition: &Term,
        [then, otherwise]: [(&Rc<Contents>, &Integer); 2],
        memo: &mut Memo,
    ) -> Option<Value> {
        let decided = path.decide(condition);
        let mut read = |(contents, at): (&Rc<Contents>, &Integer), side: bool| {
            if decided == Some(!side) {
                None
            } else {
                self.read(path, contents, at, memo)
            }
        };
        match (read(then, true), read(otherwise, false)) {
            (Some(then), Some(otherwise)) => {
                Some(Value::choose(path, condition, &then, &otherwise))
            }
            (then, otherwise) => then.or(otherwise),
        }
    }

    fn cell(&mut self, path: &Path, cells: &[Value], at: &Integer) -> Option<Value> {
        fn search(path: &Path, cells: &[Value], first: usize, at: &Integer) -> Value {
            if let [only] = cells {
                return only.clone();
            }
            let (lower, upper) = cells.split_at(cells.len() / 2);
            let middle = first + lower.len();
            let (lower, upper) = (
                search(path, lower, first, at),
                search(path, upper, middle, at),
            );
            Value::choose(path, &at.lt(&at.like(middle)), &lower, &upper)
        }
        let possible = at.range.meet(&Range::new(0, cells.len().checked_sub(1)?))?;
        let (first, last) = (
            usize::try_from(possible.low).ok()?,
            usize::try_from(possible.high).ok()?,
        );
        let exact = search(path, &cells[first..=last], first, at);
        let is_short = last - first < self.precision.table_length();
        Some(if is_short {
            exact
        } else {
            self.any_like(path, &exact).0
        })
    }

    fn unknown(&mut self, path: &Path, array: ArrayId, shape: &Value, at: &Integer) -> Value {
        let (region, position) = (path.region(), at.term.clone());
        let earlier = self.reads.iter().rev().find(|read| {
            read.array == array
                && read.position == position
                && self.graph.dominates(read.region, region)
        });
        let value = match earlier {
            Some(read) => read.value.clone(),
            None => self.first_read(path, array, shape, at),
        };
        self.reads.push(Read {
            region,
            guard: path.condition(),
            array,
            position,
            value: value.clone(),
        });
        value
    }

    fn first_read(&mut self, path: &Path, array: ArrayId, shape: &Value, at: &Integer) -> Value {
        let (value, variables) = self.any_like(path, shape);
        let is_related = |read: &&Read| {
            let is_earlier =
                self.precision.is_fine() && self.graph.dominates(read.region, path.region());
            read.array == array && (read.region == path.region() || is_earlier)
        };
        let related = self
            .reads
            .iter()
            .rev()
            .filter(is_related)
            .take(RELATED_READS);
        let agreement = Term::all(related.map(|read| {
            let distance = minus(&at.term, &read.position);
            let mut same = Agreement(Vec::new());
            same.zip(&value, &read.value);
            distance.equals(0).implies(Term::all(same.0))
                & self.well_paired(array, &distance, [&read.value, &value])
        }));
        let agreement = agreement & self.well_formed(array, &at.term, &value);
        for var in variables {
            self.graph.define(var, agreement.clone());
            self.graph.accompany(var, at.term.clone());
        }
        value
    }

    /// Any value with the ranges and variants of `shape`, and the variables that choose it.
    fn any_like(&mut self, path: &Path, shape: &Value) -> (Value, Vec<Var>) {
        let mut renewal = Renewal {
            symbols: self,
            path,
            variables: Vec::new(),
        };
        (renewal.map(shape), renewal.variables)
    }
}

/// Replaces each leaf that is not constant by a new choice.
struct Renewal<'a, 'p> {
    symbols: &'a mut Symbols<'p>,
    path: &'a Path,
    variables: Vec<Var>,
}

impl Zipper for Renewal<'_, '_> {
    const SKIPS_EQUAL: bool = false;

    fn integers(&mut self, shape: &Integer, _: &Integer) -> Integer {
        if shape.as_constant().is_some() {
            return shape.clone();
        }
        let fresh = self
            .symbols
            .integer("element", self.path, shape.kind, shape.range.clone());
        self.variables.extend(fresh.term.as_var());
        fresh
    }

    fn booleans(&mut self, shape: &Term, _: &Term) -> Term {
        if shape.as_bool().is_some() {
            return shape.clone();
        }
        let fresh = self.symbols.boolean("element", self.path);
        self.variables.extend(fresh.as_var());
        fresh
    }

    fn contents(&mut self, shape: &Sequence, _: &Sequence) -> (Integer, Rc<Contents>) {
        if shape.contents.are_timeless() {
            return (
                self.integers(&shape.offset, &shape.offset),
                shape.contents.clone(),
            );
        }
        (
            Integer::usize(0),
            self.symbols.shuffled(self.path, shape).contents,
        )
    }
}

/// Collects the equations between the leaves of two reads.
struct Agreement(Vec<Term>);

impl Zipper for Agreement {
    const SKIPS_EQUAL: bool = true;

    fn integers(&mut self, left: &Integer, right: &Integer) -> Integer {
        self.0.push(left.term.equals(&right.term));
        left.clone()
    }

    fn booleans(&mut self, left: &Term, right: &Term) -> Term {
        self.0.push(left.equals(right));
        left.clone()
    }

    fn contents(&mut self, left: &Sequence, _: &Sequence) -> (Integer, Rc<Contents>) {
        (left.offset.clone(), left.contents.clone())
    }
}
