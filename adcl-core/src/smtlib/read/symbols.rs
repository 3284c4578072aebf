//! What each symbol stands for, at the current place in the input.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::error::{ErrorKind, Reading};
use super::syntax::{Expr, Symbol};
use crate::problem::Predicate;
use crate::term::{Sort, Term, Type};

/// What the input may be about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Logic {
    /// Linear clauses over `Int` and `Bool`.
    Linear,
    /// Also non-linear clauses, and arrays.
    General,
}

/// What a command declares.
#[derive(Clone)]
pub(super) enum Global<'a> {
    Predicate(Predicate),
    /// From `declare-var`: each clause is quantified over it.
    Variable(Term),
    Function(Rc<Function<'a>>),
}

/// From `define-fun`.
pub(super) struct Function<'a> {
    pub parameters: Vec<Parameter<'a>>,
    pub result: Type,
    pub body: Expr<'a>,
}

pub(super) struct Parameter<'a> {
    pub symbol: Symbol,
    pub name: &'a str,
    pub sort: Type,
}

/// A state of the local bindings, to which [`Symbols::restore`] returns.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    bindings: usize,
    visible_from: usize,
}

struct Binding {
    symbol: Symbol,
    value: Term,
    shadows: Option<usize>,
}

pub(super) struct Symbols<'a> {
    pub logic: Logic,
    /// Each with the offset from which it is visible.
    globals: FxHashMap<Symbol, (Global<'a>, usize)>,
    sorts: FxHashMap<Symbol, Type>,
    bindings: Vec<Binding>,
    /// For each symbol, the place in `bindings` of its latest one.
    innermost: Vec<Option<usize>>,
    /// Earlier bindings belong to the callers of the function that is being inlined.
    visible_from: usize,
}

impl<'a> Symbols<'a> {
    pub fn new(symbol_count: usize, logic: Logic) -> Self {
        Self {
            logic,
            globals: FxHashMap::default(),
            sorts: FxHashMap::default(),
            bindings: Vec::new(),
            innermost: vec![None; symbol_count],
            visible_from: 0,
        }
    }

    /// Gives `name` its meaning for all text from the offset `from` on.
    pub fn declare(&mut self, name: Expr, global: Global<'a>, from: usize) -> Reading<()> {
        match self.globals.insert(symbol(name)?, (global, from)) {
            Some(_) => Err(name.fault(
                ErrorKind::Sort,
                format!("{} is declared twice", name.shown()),
            )),
            None => Ok(()),
        }
    }

    /// The offset matters in a function's body, which is read again at each call.
    pub fn global(&self, name: Expr) -> Option<Global<'a>> {
        let (global, from) = self.globals.get(&name.symbol()?)?;
        (name.offset() >= *from).then(|| global.clone())
    }

    pub fn local(&self, symbol: Symbol) -> Option<&Term> {
        let place = self.innermost[symbol.index()].filter(|&place| place >= self.visible_from)?;
        Some(&self.bindings[place].value)
    }

    pub fn bind(&mut self, symbol: Symbol, value: Term) {
        let shadows = self.innermost[symbol.index()].replace(self.bindings.len());
        self.bindings.push(Binding {
            symbol,
            value,
            shadows,
        });
    }

    pub fn scope(&self) -> Scope {
        Scope {
            bindings: self.bindings.len(),
            visible_from: self.visible_from,
        }
    }

    /// Hides all local bindings, until the scope is restored.
    pub fn enter_function(&mut self) {
        self.visible_from = self.bindings.len();
    }

    pub fn restore(&mut self, scope: Scope) {
        for binding in self.bindings.drain(scope.bindings..).rev() {
            self.innermost[binding.symbol.index()] = binding.shadows;
        }
        self.visible_from = scope.visible_from;
    }

    pub fn define_sort(&mut self, name: Expr, sort: Type) -> Reading<()> {
        let built_in = matches!(name.name(), "Int" | "Bool");
        if built_in || self.sorts.insert(symbol(name)?, sort).is_some() {
            return Err(name.fault(
                ErrorKind::Sort,
                format!("{} is defined twice", name.shown()),
            ));
        }
        Ok(())
    }

    pub fn sort(&self, expr: Expr) -> Reading<Type> {
        let (mut element, mut dimensions) = (expr, 0);
        while self.logic == Logic::General
            && let Ok([name, index, inner]) = element.exactly("")
            && name.name() == "Array"
        {
            if self.named_sort(index).ok() != Some(Sort::Int.into()) {
                let message = format!(
                    "the sort {} is not supported as an array's index, only `Int`",
                    sort_name(index)
                );
                return Err(index.fault(ErrorKind::Unsupported, message));
            }
            (element, dimensions) = (inner, dimensions + 1);
        }
        let element = self.named_sort(element)?;
        if element.dimensions() + dimensions > Type::MAX_DIMENSIONS {
            let limit = Type::MAX_DIMENSIONS;
            let message = format!("this array passes the limit of {limit} dimensions");
            return Err(expr.fault(ErrorKind::Limit, message));
        }
        Ok((0..dimensions).fold(element, |element, _| Type::array(element)))
    }

    fn named_sort(&self, expr: Expr) -> Reading<Type> {
        let defined = || self.sorts.get(&expr.symbol()?).copied();
        match expr.name() {
            "Int" => Ok(Sort::Int.into()),
            "Bool" => Ok(Sort::Bool.into()),
            _ => defined().ok_or_else(|| {
                let supported = match self.logic {
                    Logic::Linear => "`Int` and `Bool`",
                    Logic::General => "arrays, `Int` and `Bool`",
                };
                let name = sort_name(expr);
                let message = format!("the sort {name} is not supported, only {supported}");
                expr.fault(ErrorKind::Unsupported, message)
            }),
        }
    }

    pub fn sorts(&self, list: Expr) -> Reading<Vec<Type>> {
        let items = list
            .items()
            .ok_or_else(|| list.expected("a list of sorts"))?;
        items.map(|item| self.sort(item)).collect()
    }

    pub fn parameters(&self, list: Expr<'a>) -> Reading<Vec<Parameter<'a>>> {
        let items = list
            .items()
            .ok_or_else(|| list.expected("a list of `(name sort)`"))?;
        let parameter = |item: Expr<'a>| {
            let [name, sort] = item.exactly("`(name sort)`")?;
            Ok(Parameter {
                symbol: symbol(name)?,
                name: name.name(),
                sort: self.sort(sort)?,
            })
        };
        items.map(parameter).collect()
    }
}

pub(super) fn symbol(name: Expr) -> Reading<Symbol> {
    name.symbol().ok_or_else(|| name.expected("a symbol"))
}

/// `BitVec` for `(_ BitVec 8)`.
fn sort_name(expr: Expr) -> String {
    let mut parts = expr.items().into_iter().flatten();
    let name = parts.find(|part| part.word() != Some("_"));
    name.unwrap_or(expr).shown()
}
