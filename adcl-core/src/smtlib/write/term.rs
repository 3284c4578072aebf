//! Prints terms, with a `let` for what they share.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::names::Names;
use crate::term::{Int, Kind, Op, Term, Var};

pub(super) type Symbols = BTreeMap<Var, String>;

/// Prints some terms that are under one nest of `let`s.
pub(super) struct Printer<'a> {
    variables: &'a Symbols,
    bound: FxHashMap<usize, String>,
    /// The terms of each `let`, outermost first. Those of one `let` do not use each other.
    levels: Vec<Vec<&'a Term>>,
}

impl<'a> Printer<'a> {
    pub fn new(roots: Vec<&'a Term>, variables: &'a Symbols, names: &Names) -> Self {
        let subterms = Term::subterms(roots.iter().copied());
        let mut uses: FxHashMap<usize, usize> = FxHashMap::default();
        for term in subterms
            .iter()
            .flat_map(|term| term.operands())
            .chain(roots)
        {
            *uses.entry(term.address()).or_default() += 1;
        }

        let mut printer = Self {
            variables,
            bound: FxHashMap::default(),
            levels: Vec::new(),
        };
        let mut names = names.inner();
        // How many `let`s must be open where a term is used.
        let mut needed: FxHashMap<usize, usize> = FxHashMap::default();
        for term in subterms {
            let inner = term
                .operands()
                .iter()
                .map(|operand| needed[&operand.address()]);
            let mut level = inner.max().unwrap_or(0);
            if uses[&term.address()] > 1 && !is_small(term) {
                if level == printer.levels.len() {
                    printer.levels.push(Vec::new());
                }
                printer.levels[level].push(term);
                printer.bound.insert(term.address(), names.fresh("t"));
                level += 1;
            }
            needed.insert(term.address(), level);
        }
        printer
    }

    /// Puts the `let`s around `body`, each followed by `separator`.
    pub fn with_lets(&self, body: &str, separator: &str) -> String {
        let mut text = String::new();
        for level in &self.levels {
            let binding = |term: &&Term| {
                format!(
                    "({} {})",
                    self.bound[&term.address()],
                    self.spelled_out(term)
                )
            };
            let bindings: Vec<String> = level.iter().map(binding).collect();
            text += &format!("(let ({}){separator}", bindings.join(" "));
        }
        text + body + &")".repeat(self.levels.len())
    }

    pub fn term(&self, term: &Term) -> String {
        let name = self.bound.get(&term.address());
        name.cloned().unwrap_or_else(|| self.spelled_out(term))
    }

    fn spelled_out(&self, root: &Term) -> String {
        let mut text = String::new();
        let mut open: Vec<std::slice::Iter<Term>> = Vec::new();
        open.extend(self.start(root, &mut text));
        while let Some(operands) = open.last_mut() {
            let Some(operand) = operands.next() else {
                text.push(')');
                open.pop();
                continue;
            };
            text.push(' ');
            match self.bound.get(&operand.address()) {
                Some(name) => text += name,
                None => open.extend(self.start(operand, &mut text)),
            }
        }
        text
    }

    /// Prints a leaf, or opens an application and returns its operands.
    fn start<'t>(&self, term: &'t Term, text: &mut String) -> Option<std::slice::Iter<'t, Term>> {
        *text += &match term.kind() {
            Kind::Int(value) if *value < Int::ZERO => format!("(- {})", -value),
            Kind::Int(value) => value.to_string(),
            Kind::Bool(value) => value.to_string(),
            Kind::Var(var) => self
                .variables
                .get(var)
                .map_or("?", String::as_str)
                .to_owned(),
            Kind::Apply(op, operands) => {
                let (symbol, operands) = self.notation(*op, operands);
                text.extend(["(", symbol]);
                if *op == Op::ConstantArray {
                    *text += &format!(" {})", term.ty());
                }
                return Some(operands.iter());
            }
        };
        None
    }

    fn notation<'t>(&self, op: Op, operands: &'t [Term]) -> (&'static str, &'t [Term]) {
        if let (Op::Not, [negated]) = (op, operands)
            && let Some(sides) = negated.operands_of(Op::Le)
            && !self.bound.contains_key(&negated.address())
        {
            return (">", sides);
        }
        let symbol = match op {
            Op::Add => "+",
            Op::Mul => "*",
            Op::Div => "div",
            Op::Mod => "mod",
            Op::Ite => "ite",
            Op::Eq => "=",
            Op::Le => "<=",
            Op::Not => "not",
            Op::And => "and",
            Op::Or => "or",
            Op::Select => "select",
            Op::Store => "store",
            // The array's sort follows.
            Op::ConstantArray => "(as const",
        };
        (symbol, operands)
    }
}

/// Whether the term reads better repeated than named.
fn is_small(term: &Term) -> bool {
    term.depth() <= 1 && term.operands().len() <= 2
}
