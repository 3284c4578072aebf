//! Makes random inputs for an item, and random changes to them. Each result fits the signature.
//!
//! | module | job |
//! |---|---|
//! | `mutations`, `sources` | The tables of what may be done, and how often. `table` draws from them. |
//! | `state` | The [`Mutator`], and its plain random choices. |
//! | `inputs` | Makes and changes a whole input. The modules below do so for its parts. |
//! | `calls` | Calls, and lists of them. |
//! | `values` | A value of any type, by the type's [`Form`](adcl_items::Form). |
//! | `made` | A value that calls make. |
//! | `sequences` | Slices and strings, with repetition counts. |
//! | `words` | The contents of text and bytes. |
//! | `scalars` | Integers, floats and characters. |
//! | `candidate` | Mends an input of the solver's that does not fit the signature. |

mod calls;
mod candidate;
mod inputs;
mod made;
mod mutations;
mod scalars;
mod sequences;
mod sources;
mod state;
mod table;
#[cfg(test)]
mod tests;
mod values;
mod words;

pub use state::Mutator;
