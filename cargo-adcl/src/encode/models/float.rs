// Floats have no modelled value. These methods never panic.

macro_rules! unary {
    ($result:ty: $($name:ident)*) => { impl AnyFloat { $(fn $name(self) -> $result { any::<$result>() })* } };
}

macro_rules! binary {
    ($($name:ident)*) => { impl AnyFloat { $(fn $name(self, other: _) -> Self { self })* } };
}

unary!(Self: abs sqrt cbrt floor ceil round round_ties_even trunc fract signum recip exp exp2 ln log2 log10 ln_1p);
unary!(Self: sin cos tan asin acos atan sinh cosh tanh to_degrees to_radians);
unary!(bool: is_nan is_finite is_infinite is_normal is_sign_negative is_sign_positive);
binary!(min max powi powf log atan2 hypot copysign rem_euclid div_euclid);

impl AnyFloat {
    fn mul_add(self, factor: _, term: _) -> Self { self }
    fn clamp(self, low: _, high: _) -> Self { unmodelled::<Self>() }
    fn total_cmp(&self, other: _) -> Ordering { any::<Ordering>() }
    fn to_bits<U>(self) -> U { any::<U>() }
    fn from_bits(bits: _) -> Self { any::<Self>() }
    fn from_str(text: &str) -> _ { any::<Result<Self, ParseFloatError>>() }
}

impl From<AnyInt> for AnyFloat {
    fn from(number: AnyInt) -> Self { any::<Self>() }
}

impl From<f32> for f64 {
    fn from(number: f32) -> f64 { any::<f64>() }
}

impl Sum for AnyFloat {
    fn sum(items: _) -> Self { for _ in items {} any::<Self>() }
}

impl Product for AnyFloat {
    fn product(items: _) -> Self { for _ in items {} any::<Self>() }
}
