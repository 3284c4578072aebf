//! Decides what each call of a call sequence does.
//!
//! A sequence has one live value. A constructor makes it, and each later call has it as its
//! receiver. All other arguments are made anew for each call. The value is dropped at the end.
//!
//! Three printers turn a [`Step`] into code: the entry whose IR is translated, the harness that
//! `cargo adcl` runs, and the test that the attribute adds. None of them has a rule of its own.
//!
//! This crate is internal to adcl and has no stable interface.

#![no_std]

/// What the plan needs to know of a function.
#[derive(Clone, Copy, Debug)]
pub struct Signature {
    /// How it takes `self`, if it does.
    pub receiver: Option<Receiver>,
    /// Whether it returns `Self`, `Option<Self>` or `Result<Self, _>`.
    pub gives_value: bool,
    /// Whether `Self` is written with a lifetime, so that a result may borrow from the receiver.
    pub has_lifetime: bool,
    /// Whether it has an `ensures`.
    pub has_ensures: bool,
    /// Whether that mentions `self`.
    pub ensures_reads_receiver: bool,
}

/// How a method takes the live value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Receiver {
    /// `&self`.
    Shared,
    /// `&mut self`.
    Mutable,
    /// `self`.
    Value,
}

/// Which value is alive after a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    /// The receiver. The result is dropped.
    Receiver,
    /// The value in the result. After `None` or an `Err`, the sequence is over.
    Result,
    /// The value in the result, or the receiver after `None` or an `Err`.
    ResultOrReceiver,
    /// None, so the sequence is over.
    Nothing,
}

/// When a call's `ensures` is checked. It takes the result, which the sequence may need too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// After each call.
    Always,
    /// On a call of its own, since a constructor can be called twice.
    Apart,
    /// If the call is the last one. That misses nothing, because each prefix of a sequence is a
    /// sequence too.
    AtEnd,
}

/// What one call does with its receiver and its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// A constructor has none.
    pub receiver: Option<Receiver>,
    /// Whether the contract gets a clone of the receiver, to see it as it was on entry.
    pub clones_receiver: bool,
    /// `None` without an `ensures`.
    pub claim: Option<Claim>,
    /// The value that the next call gets.
    pub next: Next,
}

impl Step {
    /// `None` for a function that is neither a constructor nor a method.
    pub fn of(signature: Signature) -> Option<Self> {
        let can_replace = !signature.has_lifetime && !signature.has_ensures;
        let (next, claim) = match (signature.receiver, signature.gives_value) {
            (None, false) => return None,
            (None, true) => (Next::Result, Claim::Apart),
            (Some(Receiver::Value), true) => (Next::Result, Claim::AtEnd),
            (Some(Receiver::Value), false) => (Next::Nothing, Claim::Always),
            (Some(Receiver::Shared), true) if can_replace => {
                (Next::ResultOrReceiver, Claim::Always)
            }
            (Some(_), _) => (Next::Receiver, Claim::Always),
        };
        Some(Self {
            receiver: signature.receiver,
            clones_receiver: signature.receiver.is_some() && signature.ensures_reads_receiver,
            claim: signature.has_ensures.then_some(claim),
            next,
        })
    }

    /// Whether the sequence goes on with the value in the result.
    pub fn follows_result(self) -> bool {
        matches!(self.next, Next::Result | Next::ResultOrReceiver)
    }
}
