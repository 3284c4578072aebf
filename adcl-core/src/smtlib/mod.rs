//! Reads and writes SMT-LIB's `HORN` logic, the format of the CHC competition.
//!
//! ```
//! use adcl_core::smtlib;
//!
//! let problem = smtlib::read(
//!     "(declare-fun even (Int) Bool)
//!      (assert (even 0))
//!      (assert (forall ((x Int)) (=> (even x) (even (+ x 2)))))
//!      (assert (not (even 7)))
//!      (check-sat)",
//! )?;
//! assert_eq!(problem.clauses().len(), 3);
//! assert!(smtlib::write_problem(&problem).starts_with("(set-logic HORN)"));
//!
//! let error = smtlib::read("(declare-fun p (Real) Bool)").unwrap_err();
//! assert_eq!((error.line(), error.column()), (1, 17));
//! # Ok::<(), smtlib::Error>(())
//! ```

mod read;
#[cfg(test)]
mod tests;
mod write;

#[doc(hidden)]
pub use adcl_text::decode;
pub use read::{Error, ErrorKind, MAX_SIZE, read, read_horn};
pub use write::{
    write_competition_problem, write_horn_model, write_horn_problem, write_horn_refutation,
    write_model, write_problem, write_refutation,
};
