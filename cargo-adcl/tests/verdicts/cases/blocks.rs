//! The ways in which the functions of a block make, change or hand out a value of its type.

use std::cell::{Cell, RefCell, RefMut};
use std::rc::Rc;

pub struct ClaimedBuilderFails(u8);

#[adcl::check(invariant = |this| this.0 > 0)]
impl ClaimedBuilderFails {
    pub fn new() -> Self { Self(3) }
    #[adcl::check(ensures = |next| next.0 == n)]
    pub fn set(self, n: u8) -> Self { Self(n) }
}

pub struct RepeatedClaimFails(u8);

#[adcl::check]
impl RepeatedClaimFails {
    pub fn new() -> Self { Self(0) }
    #[adcl::check(ensures = |next| next.is_some_and(|next| next.0 < 5))]
    pub fn step(self) -> Option<Self> { Some(Self(self.0.wrapping_add(1))) }
}

pub struct ClaimedBuilderSafe(u8);

#[adcl::check(invariant = |this| this.0 > 0)]
impl ClaimedBuilderSafe {
    #[adcl::check(ensures = |made| made.0 == 3)]
    pub fn new() -> Self { Self(3) }
    #[adcl::check(requires = n > 0, ensures = |next| next.0 == n)]
    pub fn set(self, n: u8) -> Self { Self(n) }
    pub fn share(&self) -> u8 { 60 / self.0 }
}

pub struct ConstantFails(u8);

#[adcl::check]
impl ConstantFails {
    pub const ZERO: Self = Self(0);
    pub fn new() -> Self { Self(1) }
    pub fn share(&self) -> u8 { 60 / self.0 }
}

pub struct OrdinarySafe { divisor: u8, cells: [u8; 4], last: u32 }

#[adcl::check]
impl OrdinarySafe {
    pub const ONE: Self = Self { divisor: 1, cells: [0; 4], last: 0 };
    pub fn new() -> Self { Self::ONE }
    pub fn share(&self) -> u8 { 60 / self.divisor }
    pub fn cell(&mut self, at: usize) -> Option<&mut u8> { self.cells.get_mut(at) }
    pub fn cells(&mut self) -> &mut [u8] { &mut self.cells }
    pub fn note(&mut self, last: u32) -> Result<&mut Self, Box<dyn std::error::Error>> { self.last = last; Ok(self) }
    pub fn iter(&self) -> impl Iterator<Item = &u8> { self.cells.iter() }
    pub fn is_like(&self, other: &Self) -> bool { self.last == other.last }
    pub fn doubled(&self) -> Option<Self> { Some(Self { divisor: self.divisor.checked_mul(2)?, ..Self::ONE }) }
}

pub struct CellSafe(Cell<u8>);

#[adcl::check]
impl CellSafe {
    pub fn new() -> Self { Self(Cell::new(1)) }
    pub fn tick(&self) -> u8 { self.0.replace(self.0.get().saturating_add(1)) - 1 }
}

pub struct OtherArgumentUnknown(u8);

#[adcl::check]
impl OtherArgumentUnknown {
    pub fn new() -> Self { Self(1) }
    pub fn clear(&self, other: Option<&mut Self>) { other.map(|other| other.0 = 0); }
    pub fn share(&self) -> u8 { 60 / self.0 }
}

pub struct PushedUnknown(u8);

#[adcl::check]
impl PushedUnknown {
    pub fn new() -> Self { Self(1) }
    pub fn fill(all: &mut Vec<Self>) { all.push(Self(0)) }
    pub fn share(&self) -> u8 { 60 / self.0 }
}

pub struct ChangedReceiverUnknown(Cell<u8>);

#[adcl::check]
impl ChangedReceiverUnknown {
    pub fn new() -> Self { Self(Cell::new(0)) }
    pub fn child(&self) -> Self { self.0.set(self.0.get() + 1); Self::new() }
}

pub struct SharedCountUnknown(Rc<u8>);

#[adcl::check]
impl SharedCountUnknown {
    pub fn new() -> Self { Self(Rc::new(0)) }
    pub fn handle(&self) -> Self { Self(self.0.clone()) }
    pub fn check(&self) { assert!(Rc::strong_count(&self.0) == 1) }
}

pub struct LentFieldUnknown(u8);

#[adcl::check(timeout = 2)]
impl LentFieldUnknown {
    pub fn new() -> Self { Self(1) }
    pub fn divisor(&mut self) -> &mut u8 { &mut self.0 }
    pub fn share(&self) -> u8 { 60 / self.0 }
}

pub struct LentElementsUnknown([u8; 2]);

#[adcl::check(timeout = 2)]
impl LentElementsUnknown {
    pub fn new() -> Self { Self([1; 2]) }
    pub fn all(&mut self) -> &mut [u8] { &mut self.0 }
    pub fn share(&self) -> u8 { 60 / (self.0[0] | self.0[1]) }
}

pub struct LentIteratorUnknown([u8; 2]);

#[adcl::check]
impl LentIteratorUnknown {
    pub fn new() -> Self { Self([1; 2]) }
    pub fn all(&mut self) -> std::slice::IterMut<'_, u8> { self.0.iter_mut() }
    pub fn share(&self) -> u8 { 60 / self.0[0] }
}

pub struct GuardUnknown(RefCell<u8>);

#[adcl::check]
impl GuardUnknown {
    pub fn new() -> Self { Self(RefCell::new(1)) }
    pub fn lock(&self) -> RefMut<'_, u8> { self.0.borrow_mut() }
}

pub struct OtherReferenceUnknown(u8);

#[adcl::check]
impl OtherReferenceUnknown {
    pub fn new() -> Self { Self(1) }
    pub fn fallback(&self) -> &Self { &Self(0) }
    pub fn share(&self) -> u8 { 60 / self.0 }
}

pub struct IteratedUnknown(u8);

#[adcl::check]
impl IteratedUnknown {
    pub fn new() -> Self { Self(1) }
    pub fn all() -> impl Iterator<Item = Self> { (0..2).map(Self) }
    pub fn share(&self) -> u8 { 60 / self.0 }
}

pub struct WrappedUnknown(u8);
pub struct Refusal(WrappedUnknown);

impl Refusal {
    pub fn into_inner(self) -> WrappedUnknown { self.0 }
}

#[adcl::check]
impl WrappedUnknown {
    pub fn new() -> Self { Self(1) }
    pub fn finish(self) -> Result<u8, Refusal> { Err(Refusal(Self(self.0 - 1))) }
}
