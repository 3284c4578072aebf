//! A sender with a sliding window. No method has a loop: the caller repeats them.

const WINDOW: u16 = 32;

pub struct Session {
    next: u16,
    acknowledged: u16,
}

/// The sequence numbers wrap around as they should, but their difference does not.
#[adcl::check]
impl Session {
    pub fn open() -> Self {
        Self {
            next: 0,
            acknowledged: 0,
        }
    }

    /// The number of the new packet, unless the window is full.
    pub fn send(&mut self) -> Option<u16> {
        if self.in_flight() >= WINDOW {
            return None;
        }
        self.next = self.next.wrapping_add(1);
        Some(self.next)
    }

    /// The peer has confirmed all packets so far.
    pub fn ack(&mut self) {
        self.acknowledged = self.next;
    }

    fn in_flight(&self) -> u16 {
        self.next - self.acknowledged
    }
}

pub mod repaired {
    use super::WINDOW;

    pub struct Session {
        next: u16,
        acknowledged: u16,
    }

    #[adcl::check(invariant = |session| session.in_flight() <= WINDOW)]
    impl Session {
        pub fn open() -> Self {
            Self {
                next: 0,
                acknowledged: 0,
            }
        }

        pub fn send(&mut self) -> Option<u16> {
            if self.in_flight() >= WINDOW {
                return None;
            }
            self.next = self.next.wrapping_add(1);
            Some(self.next)
        }

        pub fn ack(&mut self) {
            self.acknowledged = self.next;
        }

        fn in_flight(&self) -> u16 {
            self.next.wrapping_sub(self.acknowledged)
        }
    }
}
