// The wrappers of `std::num`.

macro_rules! wrappers {
    ($($name:ident: $($operator:ident $assignment:ident $method:ident),*;)*) => {$(
        #[derive(Any, Debug, Default, Display, PartialEq, PartialOrd)]
        struct $name<T>(T);

        impl<T> $name<T> {$(
            fn $operator(self, other: _) -> _ { $name(self.0.$method(unwrapped(other))) }
            fn $assignment(&mut self, other: _) { self.0 = self.0.$method(unwrapped(other)); }
        )*}
    )*};
}

fn unwrapped(operand: _) -> _ { if has_type::<AnyInt>(operand) { operand } else { operand.0 } }

wrappers! {
    Wrapping: add add_assign wrapping_add, sub sub_assign wrapping_sub, mul mul_assign wrapping_mul,
        div div_assign wrapping_div, rem rem_assign wrapping_rem, shl shl_assign adcl_shl, shr shr_assign adcl_shr,
        bitand bitand_assign bitand, bitor bitor_assign bitor, bitxor bitxor_assign bitxor;
    Saturating: add add_assign saturating_add, sub sub_assign saturating_sub, mul mul_assign saturating_mul;
}

impl AnyInt {
    fn adcl_shl(self, amount: usize) -> Self { self.wrapping_shl(amount as u32) }
    fn adcl_shr(self, amount: usize) -> Self { self.wrapping_shr(amount as u32) }
    fn bitand(self, other: _) -> Self { self & other }
    fn bitor(self, other: _) -> Self { self | other }
    fn bitxor(self, other: _) -> Self { self ^ other }
}

#[derive(Debug, Display, PartialEq, PartialOrd)]
struct NonZero<T>(T);

impl<T> NonZero<T> {
    fn new(number: _) -> _ { if number == 0 { None } else { Some(NonZero(number)) } }
    fn get(self) -> _ { self.0 }
}
