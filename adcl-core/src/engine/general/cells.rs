//! Abstracts arrays to integers, by following a few arbitrary cells of them.
//!
//! `p(a, i)` becomes `p′(i, k, v)`, which says that `p(a, i)` holds for some `a` with `a[k] = v`. A
//! clause that reads `a[j]` assumes `p′` for that cell too, so it becomes non-linear. A model of `p′`
//! is one of `p` that speaks of all `k`. This is the cell morphing of Monniaux and Gonnord.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::horn::{HornClause, HornProblem};
use crate::problem::{Atom, Predicate};
use crate::term::{Kind, Op, Sort, Term, Var};
use crate::witness::Model;

/// How many combinations of cells a clause assumes for one atom of its body.
const MAX_INSTANCES: usize = 8;

/// An index for each dimension. The innermost is first, and an array with fewer uses the first ones.
type Cell = Vec<Term>;

pub(super) struct Abstraction<'a> {
    original: &'a HornProblem,
    pub problem: HornProblem,
    predicates: BTreeMap<Predicate, Predicate>,
    /// The cells that each head is derived for.
    cells: Vec<Cell>,
}

impl<'a> Abstraction<'a> {
    /// Follows `count` cells, each at one position in all the arrays of a predicate.
    pub fn new(original: &'a HornProblem, count: usize) -> Self {
        let mut problem = original.without_clauses();
        let terms = original.clauses().flat_map(|(_, clause)| clause.terms());
        let subterms = Term::subterms(terms).into_iter();
        let dimensions = subterms
            .map(|term| term.ty().dimensions())
            .max()
            .unwrap_or(0);
        let cells = (0..count)
            .map(|_| arbitrary_cell(dimensions, &mut problem))
            .collect();
        let mut abstraction = Abstraction {
            original,
            problem,
            predicates: BTreeMap::new(),
            cells,
        };
        for (_, clause) in original.clauses() {
            let clause = abstraction.clause(clause);
            abstraction.problem.add(clause);
        }
        abstraction
    }

    /// The model of the original predicates. It has not been checked.
    pub fn model(&self, model: &Model) -> Model {
        let positions = |(number, cell): (usize, &Cell)| {
            Cell::from_iter((1..=cell.len()).map(|at| Var::position_of_cell(number, at).into()))
        };
        let cells = Vec::from_iter(self.cells.iter().enumerate().map(positions));
        let definitions = self.predicates.iter().map(|(&old, &new)| {
            let types = self.original.types(old).iter().enumerate();
            let atom = old.of(types.map(|(at, &ty)| Model::parameter(at, ty)));
            (old, model.interpret(&new.of(arguments(&atom, &cells))))
        });
        Model {
            definitions: definitions.collect(),
        }
    }

    fn clause(&mut self, clause: &HornClause) -> HornClause {
        // An equation between arrays is stated for the cells that matter. If it may have to be false,
        // one more cell matters: the one at which the arrays differ.
        let differences = Vec::from_iter(
            (0..negated_equations(clause))
                .map(|_| arbitrary_cell(self.cells[0].len(), &mut self.problem)),
        );
        let read = [self.cells_read(clause), differences].concat();
        let matter = [&read[..], &self.cells].concat();

        let instances = self.instances(&read, clause.head.is_some());
        let mut body = Vec::new();
        for atom in &clause.body {
            for cells in &instances {
                let instance = self.atom(atom, cells);
                if !body.contains(&instance) {
                    body.push(instance);
                }
            }
        }
        let cells = self.cells.clone();
        let clause = HornClause {
            body,
            constraint: clause.constraint.clone(),
            head: clause.head.as_ref().map(|head| self.atom(head, &cells)),
        };
        let terms = Term::instantiate_with(
            clause.terms(),
            |_| None,
            |equation| Term::all(matter.iter().map(|cell| at_cell(&equation, cell))),
        );
        self.without_reads(&clause.with_terms(terms))
    }

    /// The cells of the clause's reads, other than those of whole rows.
    fn cells_read(&self, clause: &HornClause) -> Vec<Cell> {
        let mut cells = Vec::new();
        for term in Term::subterms(clause.terms()) {
            let (mut array, mut cell) = (term, Cell::new());
            while let Some([inner, index]) = array.operands_of(Op::Select) {
                cell.extend(Term::instantiate([index], |_| None));
                array = inner;
            }
            if !cell.is_empty() && !term.ty().is_array() {
                cell.extend_from_slice(&self.cells[0][cell.len()..]);
                if !cells.contains(&cell) && !cell.iter().any(Term::compares_arrays) {
                    cells.push(cell);
                }
            }
        }
        cells
    }

    /// The combinations of cells for which the body is assumed. The head's own comes first.
    fn instances(&self, read: &[Cell], has_head: bool) -> Vec<Vec<Cell>> {
        let mut instances = vec![Vec::new()];
        for followed in &self.cells {
            let is_needed = has_head || read.len() < self.cells.len();
            let choices = is_needed.then_some(followed).into_iter().chain(read);
            let extended = choices.flat_map(|cell| {
                let others = instances
                    .iter()
                    .filter(move |earlier: &&Vec<Cell>| !earlier.contains(cell));
                others.map(move |earlier| [&earlier[..], std::slice::from_ref(cell)].concat())
            });
            instances = extended.take(MAX_INSTANCES).collect();
        }
        instances
    }

    fn atom(&mut self, atom: &Atom, cells: &[Cell]) -> Atom {
        let arguments = arguments(atom, cells);
        let predicate = self.predicates.entry(atom.predicate).or_insert_with(|| {
            let name = self.original.predicate_name(atom.predicate);
            self.problem.predicate(name, arguments.iter().map(Term::ty))
        });
        predicate.of(arguments)
    }

    /// Gives each read a variable. Two reads of one array agree if their indices do.
    fn without_reads(&mut self, clause: &HornClause) -> HornClause {
        let mut names: FxHashMap<(Var, Cell), Term> = FxHashMap::default();
        let mut reads: BTreeMap<Var, Vec<(Cell, Term)>> = BTreeMap::new();
        let mut agreements = Vec::new();
        let terms = Term::replace_reads(clause.terms(), |array, cell| {
            let name = names.entry((array, cell.clone())).or_insert_with(|| {
                let name = self.problem.unnamed_variable(array.sort());
                let earlier = reads.entry(array).or_default();
                for (other, element) in earlier.iter() {
                    let is_same = Term::all(cell.iter().zip(other).map(|(a, b)| a.equals(b)));
                    agreements.push(is_same.implies(name.equals(element)));
                }
                earlier.push((cell, name.clone()));
                name
            });
            name.clone()
        });
        let mut clause = clause.with_terms(terms);
        clause.constraint = clause.constraint & Term::all(agreements);
        clause
    }
}

fn arbitrary_cell(dimensions: usize, problem: &mut HornProblem) -> Cell {
    (0..dimensions)
        .map(|_| problem.unnamed_variable(Sort::Int))
        .collect()
}

/// The atom's arguments that are no arrays. Then, for each cell, its indices and each array's element.
fn arguments(atom: &Atom, cells: &[Cell]) -> Vec<Term> {
    let (arrays, mut arguments): (Vec<Term>, Vec<Term>) =
        (atom.arguments.iter().cloned()).partition(|argument| argument.ty().is_array());
    let dimensions = arrays.iter().map(|array| array.ty().dimensions()).max();
    for cell in cells {
        arguments.extend_from_slice(&cell[..dimensions.unwrap_or(0)]);
        let element = |array: &Term| array.element_at(|dimension| cell[dimension - 1].clone());
        arguments.extend(arrays.iter().map(element));
    }
    arguments
}

fn at_cell(formula: &Term, cell: &Cell) -> Term {
    formula.substitute(|var| Some(cell[var.position_dimension()? - 1].clone()))
}

/// How many equations between arrays occur other than as something that the constraint demands.
fn negated_equations(clause: &HornClause) -> usize {
    let both = |term| [(term, true), (term, false)];
    let arguments = clause.atoms().flat_map(|atom| &atom.arguments);
    let mut pending = Vec::from_iter(arguments.flat_map(both).chain([(&clause.constraint, true)]));
    let (mut seen, mut count) = (FxHashSet::default(), 0);
    while let Some((term, sign)) = pending.pop() {
        if !term.has_arrays() || !seen.insert((term.address(), sign)) {
            continue;
        }
        count += usize::from(!sign && term.is_array_equation());
        let operands = term.operands().iter();
        match term.kind() {
            Kind::Apply(Op::And | Op::Or, _) => pending.extend(operands.map(|inner| (inner, sign))),
            Kind::Apply(Op::Not, _) => pending.extend(operands.map(|inner| (inner, !sign))),
            _ => pending.extend(operands.flat_map(both)),
        }
    }
    count
}
