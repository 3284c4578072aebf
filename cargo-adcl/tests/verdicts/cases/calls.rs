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
