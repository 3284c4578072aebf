//! Arrays, described by their elements.
//!
//! The solver holds an array's value as one term for its element at an arbitrary position. The array
//! with 7 at the first million indices and 0 elsewhere is `ite(0 ≤ k < 1000000, 7, 0)`, where `k` is
//! a position variable. No `store` of that size is needed, and no binder.

use super::{Kind, Op, Sort, Term, Type, Var};

/// The position variables have the highest indices.
const FIRST_POSITION: usize = u32::MAX as usize + 1 - Var::MAX_CELLS * Type::MAX_DIMENSIONS;

impl Var {
    /// How many cells a formula can speak of at once.
    pub(crate) const MAX_CELLS: usize = 4;

    /// The variable that stands for an array's index in the value that a [`Step`](crate::Step) gives
    /// to it. `dimension` is 1 for the innermost index, 2 for the one before it, and so on.
    ///
    /// # Panics
    ///
    /// If `dimension` is 0, or above [`Type::MAX_DIMENSIONS`].
    pub fn position(dimension: usize) -> Var {
        Var::position_of_cell(0, dimension)
    }

    /// A model can relate several cells, and each has position variables of its own.
    pub(crate) fn position_of_cell(cell: usize, dimension: usize) -> Var {
        assert!((1..=Type::MAX_DIMENSIONS).contains(&dimension) && cell < Var::MAX_CELLS);
        let index = FIRST_POSITION + cell * Type::MAX_DIMENSIONS + dimension - 1;
        Var::new(index, Sort::Int)
    }

    /// The dimension that this variable is a position in, if it is a position variable.
    pub(crate) fn position_dimension(self) -> Option<usize> {
        let offset = self.index().checked_sub(FIRST_POSITION)?;
        (self.ty() == Sort::Int).then_some(offset % Type::MAX_DIMENSIONS + 1)
    }
}

impl Term {
    /// The innermost element of this array at the position that has `index(dimension)` in each
    /// dimension. A term that is no array stays as it is.
    pub(crate) fn element_at(&self, index: impl Fn(usize) -> Term) -> Term {
        let dimensions = (1..=self.ty().dimensions()).rev();
        dimensions.fold(self.clone(), |array, dimension| {
            array.select(index(dimension))
        })
    }

    /// The variable and the indices, if this is an innermost element of an array variable. The
    /// innermost index is first.
    pub(crate) fn as_read(&self) -> Option<(Var, Vec<Term>)> {
        let (mut array, mut indices) = (self, Vec::new());
        while let Some([inner, index]) = array.operands_of(Op::Select) {
            indices.push(index.clone());
            array = inner;
        }
        let is_innermost = !indices.is_empty() && !self.ty().is_array();
        Some((array.as_var().filter(|_| is_innermost)?, indices))
    }

    /// Replaces each read of an array variable. `element` gets the variable and the indices, of which
    /// the innermost is first.
    pub(crate) fn replace_reads<'a>(
        roots: impl IntoIterator<Item = &'a Term>,
        mut element: impl FnMut(Var, Vec<Term>) -> Term,
    ) -> Vec<Term> {
        Term::fold_all(roots, |term, operands: Vec<Term>| match term.kind() {
            Kind::Apply(op, _) if term.has_arrays() => {
                let rebuilt = Term::apply(*op, operands);
                match rebuilt.as_read() {
                    Some((array, indices)) => element(array, indices),
                    None => rebuilt,
                }
            }
            _ => term.clone(),
        })
    }

    /// Whether any subterm is an equation between arrays.
    pub(crate) fn compares_arrays(&self) -> bool {
        self.has_arrays() && (Term::subterms([self]).into_iter()).any(Term::is_array_equation)
    }

    pub(crate) fn is_array_equation(&self) -> bool {
        matches!(self.operands_of(Op::Eq), Some([left, _]) if left.ty().is_array())
    }

    /// [`instantiate_with`](Self::instantiate_with), for terms that compare no arrays.
    pub(crate) fn instantiate<'a>(
        roots: impl IntoIterator<Item = &'a Term>,
        value: impl FnMut(Var) -> Option<Term>,
    ) -> Vec<Term> {
        Term::instantiate_with(roots, value, |equation| equation)
    }

    /// Substitutes values for variables, where each array, given or resulting, is described by its
    /// element at [`Var::position`]. An array variable without a value is read at that position.
    ///
    /// Two arrays are equal if their elements are equal at all positions. `for_all_positions` gets
    /// the equation of the elements, and gives a formula without positions that takes its place.
    pub(crate) fn instantiate_with<'a>(
        roots: impl IntoIterator<Item = &'a Term>,
        mut value: impl FnMut(Var) -> Option<Term>,
        mut for_all_positions: impl FnMut(Term) -> Term,
    ) -> Vec<Term> {
        Term::fold_all(roots, |term, operands: Vec<Term>| {
            let outermost = || Var::position(term.operands()[0].ty().dimensions());
            let mut pairs = term.operands().iter().zip(&operands);
            let changed = pairs.any(|(old, new)| old.address() != new.address());
            match (term.kind(), operands.as_slice()) {
                (Kind::Var(var), _) => {
                    value(*var).unwrap_or_else(|| term.element_at(|at| Var::position(at).into()))
                }
                (Kind::Apply(Op::Select, _), [element, index]) => {
                    let position = outermost();
                    element.substitute(|var| (var == position).then(|| index.clone()))
                }
                (Kind::Apply(Op::Store, _), [old, index, new]) => {
                    index.equals(outermost()).ite(new, old)
                }
                (Kind::Apply(Op::ConstantArray, _), [element]) => element.clone(),
                (_, [left, right]) if term.is_array_equation() => {
                    for_all_positions(left.equals(right))
                }
                (Kind::Apply(op, _), _) if changed => Term::apply(*op, operands),
                _ => term.clone(),
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_read_of_nested_arrays_sees_the_last_write() {
        let memory = Var::new(0, Type::array(Type::array(Sort::Int)));
        let [inner, outer] = [1, 2].map(|dimension| Term::from(Var::position(dimension)));
        let before = Term::from(memory);
        let after = before.store(3, before.select(5).store(1, 99));
        let reads = [(3, 1), (3, 2), (4, 1)].map(|(row, at)| after.select(row).select(at));
        let values = Term::instantiate(&reads, |_| Some(&outer * 10 + &inner));
        assert_eq!(values, [99, 52, 41].map(Term::from));
    }
}
