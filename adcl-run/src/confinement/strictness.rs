//! How a confined child is refused.

/// What happens to a child that tries to have an effect. No level lets one happen outside the
/// scratch folder. The stricter one tells whether a run tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strictness {
    /// The child is ended when it is refused a system call, or a change to a file.
    EndOnRefusal,
    /// Whatever is forbidden fails with an error, and the child goes on.
    ReturnErrors,
}
