//! Which assumptions an unsatisfiable check needed.

use super::Solver;
use crate::term::Term;

impl Solver {
    /// The positions of those assumptions that the last check, which was `Unsat`, relied on.
    pub fn core(&mut self, assumptions: &[Term]) -> Vec<usize> {
        let core = self.z3.get_unsat_core();
        let is_used = |&at: &usize| core.contains(&self.encoder.formula(&assumptions[at]));
        (0..assumptions.len()).filter(is_used).collect()
    }
}
