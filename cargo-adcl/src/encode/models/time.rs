// A duration, as its nanoseconds.

#[derive(Debug, Default, PartialEq, PartialOrd)]
struct Duration { nanos: u128 }

fn checked_duration(nanos: _) -> _ {
    if 0 <= nanos && nanos < (exact(u64::MAX) + 1) * 1_000_000_000 { Some(Duration { nanos: narrow::<u128>(nanos) }) } else { None }
}

impl Duration {
    fn ZERO() -> Self { Duration::from_nanos(0u64) }
    fn MAX() -> Self { Duration::new(u64::MAX, 999_999_999u32) }
    fn new(seconds: u64, nanos: u32) -> Self { checked_duration(exact(seconds) * 1_000_000_000 + exact(nanos)).unwrap() }
    fn from_secs(seconds: u64) -> Self { Duration { nanos: seconds as u128 * 1_000_000_000 } }
    fn from_millis(millis: u64) -> Self { Duration { nanos: millis as u128 * 1_000_000 } }
    fn from_micros(micros: u64) -> Self { Duration { nanos: micros as u128 * 1_000 } }
    fn from_nanos(nanos: u64) -> Self { Duration { nanos: nanos as u128 } }
    fn is_zero(&self) -> bool { self.nanos == 0 }
    fn as_secs(&self) -> u64 { narrow::<u64>(self.nanos / 1_000_000_000) }
    fn as_millis(&self) -> u128 { self.nanos / 1_000_000 }
    fn as_micros(&self) -> u128 { self.nanos / 1_000 }
    fn as_nanos(&self) -> u128 { self.nanos }
    fn as_secs_f32(&self) -> f32 { any::<f32>() }
    fn as_secs_f64(&self) -> f64 { any::<f64>() }
    fn subsec_nanos(&self) -> u32 { (self.nanos % 1_000_000_000) as u32 }
    fn subsec_micros(&self) -> u32 { self.subsec_nanos() / 1_000 }
    fn subsec_millis(&self) -> u32 { self.subsec_nanos() / 1_000_000 }
    fn checked_add(self, other: Self) -> _ { checked_duration(sum_of(self.nanos, other.nanos)) }
    fn checked_sub(self, other: Self) -> _ { checked_duration(difference_of(self.nanos, other.nanos)) }
    fn checked_mul(self, factor: u32) -> _ { checked_duration(product_of(self.nanos, factor)) }
    fn checked_div(self, divisor: u32) -> _ { Some(Duration { nanos: self.nanos.checked_div(divisor as u128)? }) }
    fn saturating_add(self, other: Self) -> Self { self.checked_add(other).unwrap_or(Duration::MAX) }
    fn saturating_sub(self, other: Self) -> Self { self.checked_sub(other).unwrap_or(Duration::ZERO) }
    fn saturating_mul(self, factor: u32) -> Self { self.checked_mul(factor).unwrap_or(Duration::MAX) }
    fn abs_diff(self, other: Self) -> Self { self.max(other) - self.min(other) }
    fn add(self, other: Self) -> Self { self.checked_add(other).unwrap() }
    fn sub(self, other: Self) -> Self { self.checked_sub(other).unwrap() }
    fn mul(self, factor: u32) -> Self { self.checked_mul(factor).unwrap() }
    fn div(self, divisor: u32) -> Self { self.checked_div(divisor).unwrap() }
    fn add_assign(&mut self, other: Self) { *self = *self + other; }
    fn sub_assign(&mut self, other: Self) { *self = *self - other; }
    fn mul_assign(&mut self, factor: u32) { *self = *self * factor; }
    fn div_assign(&mut self, divisor: u32) { *self = *self / divisor; }
    fn sum(items: _) -> Self { items.fold(Duration::ZERO, |sum, item| sum + Duration { nanos: item.nanos }) }
}

// A point in time, as Unix has it: the seconds since the epoch fit an `i64`.

#[derive(Debug, PartialEq, PartialOrd)]
struct SystemTime { nanos: i128 }

#[derive(Debug, Display)]
struct SystemTimeError(Duration);

fn checked_time(nanos: _) -> _ {
    if fits::<i64>(floor_quotient(nanos, 1_000_000_000)) { Some(SystemTime { nanos: narrow::<i128>(nanos) }) } else { None }
}

impl SystemTime {
    fn UNIX_EPOCH() -> Self { SystemTime { nanos: 0i128 } }
    fn checked_add(&self, span: Duration) -> _ { checked_time(sum_of(self.nanos, span.nanos)) }
    fn checked_sub(&self, span: Duration) -> _ { checked_time(difference_of(self.nanos, span.nanos)) }
    fn add(self, span: Duration) -> Self { self.checked_add(span).unwrap() }
    fn sub(self, span: Duration) -> Self { self.checked_sub(span).unwrap() }
    fn duration_since(&self, earlier: Self) -> _ {
        let span = Duration { nanos: narrow::<u128>(difference_of(larger(self.nanos, earlier.nanos), smaller(self.nanos, earlier.nanos))) };
        if earlier.nanos <= self.nanos { Ok(span) } else { Err(SystemTimeError(span)) }
    }
}

impl SystemTimeError {
    fn duration(&self) -> _ { self.0 }
}
