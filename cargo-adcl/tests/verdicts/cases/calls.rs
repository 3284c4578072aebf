//! Call sequences.

pub struct WindowFails {
    sent: u16,
    acknowledged: u16,
}

#[adcl::check]
impl WindowFails {
    pub fn new() -> Self {
        Self { sent: 0, acknowledged: 0 }
    }

    pub fn send(&mut self) {
        self.sent = self.sent.wrapping_add(1);
    }

    pub fn acknowledge(&mut self) {
        if self.sent != self.acknowledged {
            self.acknowledged = self.acknowledged.wrapping_add(1);
        }
    }

    pub fn in_flight(&self) -> u16 {
        self.sent - self.acknowledged
    }
}

pub struct PoolSafe {
    free: u32,
    size: u32,
}

#[adcl::check(invariant = |this| this.free <= this.size)]
impl PoolSafe {
    pub fn new(size: u32) -> Option<Self> {
        (size > 0).then_some(Self { free: size, size })
    }

    pub fn take(&mut self) -> bool {
        self.free.checked_sub(1).map(|free| self.free = free).is_some()
    }

    #[adcl::check(requires = count <= self.size - self.free)]
    pub fn give_back(&mut self, count: u32) {
        self.free += count;
    }

    pub fn load(&self) -> u64 {
        u64::from(self.size - self.free) * 100 / u64::from(self.size)
    }
}

pub struct BuilderFails {
    depth: u8,
}

#[adcl::check]
impl BuilderFails {
    pub fn new() -> Self {
        Self { depth: 0 }
    }

    pub fn nest(self, name: &str) -> Self {
        Self { depth: self.depth + u8::from(name.starts_with('<')) }
    }

    pub fn finish(self) -> u8 {
        self.depth
    }
}

struct Reading(u8);

impl std::ops::Not for Reading {
    type Output = bool;

    fn not(self) -> bool {
        self.0 == 0
    }
}

impl std::ops::Deref for Reading {
    type Target = u8;

    fn deref(&self) -> &u8 {
        &self.0
    }
}

#[adcl::check]
fn operator_with_another_result_type_safe(n: u8) -> u8 {
    if !Reading(n) { 0 } else { n - 1 }
}

#[adcl::check]
fn private_field_in_a_closure_safe(n: u8) -> Option<u8> {
    Some(Reading(n / 2)).map(|reading| reading.0 * 2)
}

struct Ticks(u32);

impl Iterator for Ticks {
    type Item = u32;

    fn next(&mut self) -> Option<u32> {
        self.0 = self.0.checked_sub(1)?;
        Some(self.0)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(1000 / self.0.abs_diff(76) as usize))
    }
}

#[adcl::check(requires = n == 77)]
fn own_size_hint_fails(n: u32) -> Vec<u32> {
    Ticks(n).collect()
}

#[adcl::check(requires = n < 70)]
fn own_size_hint_safe(n: u32) -> Vec<u32> {
    Ticks(n).collect()
}

impl std::fmt::Display for Ticks {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

#[adcl::check]
fn delegated_formatting_safe(n: u32) -> String {
    Ticks(n).to_string()
}

pub struct FallibleBuilderFails(u8);

#[adcl::check]
impl FallibleBuilderFails {
    pub fn new() -> Self {
        Self(0)
    }

    pub fn nest(self, is_allowed: bool) -> Result<Self, ()> {
        if is_allowed { Ok(Self(self.0 + 1)) } else { Err(()) }
    }
}

pub struct SuccessorFails(u16);

#[adcl::check]
impl SuccessorFails {
    pub fn new() -> Self {
        Self(0)
    }

    pub fn next(&self) -> Option<Self> {
        Some(Self(self.0 + 1))
    }
}

pub struct HalvesUnknown(u8);

#[adcl::check]
impl HalvesUnknown {
    pub fn new() -> Self {
        Self(8)
    }

    pub fn split(&self) -> (Self, Self) {
        (Self(self.0 / 2), Self(8 / self.0))
    }
}

pub struct RetryUnknown(u8);

#[adcl::check]
impl RetryUnknown {
    pub fn new() -> Self {
        Self(0)
    }

    pub fn finish(self) -> Result<Self, Self> {
        Err(Self(self.0 + 1))
    }
}

pub struct BoxedUnknown(u8);

#[adcl::check]
impl BoxedUnknown {
    pub fn new() -> Self {
        Self(1)
    }

    pub fn boxed() -> Box<Self> {
        Box::new(Self(0))
    }

    pub fn share(&self) -> u8 {
        100 / self.0
    }
}

pub struct ChainSafe(u8);

#[adcl::check]
impl ChainSafe {
    pub fn new() -> Self {
        Self(1)
    }

    pub fn grow(&mut self) -> &mut Self {
        self.0 = self.0.saturating_add(1);
        self
    }

    pub fn rounded(&self) -> Self {
        Self(u8::MAX / self.0)
    }
}
