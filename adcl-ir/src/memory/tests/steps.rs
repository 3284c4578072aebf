//! Random programs that use memory, and what they do to plain arrays of bytes.

use fastrand::Rng;

/// The size of each object. The first two are variables, and the third is a constant.
pub const SIZE: usize = 480;
/// The greatest value of each input that is an index. They lie around the limits of the model.
pub const INDICES: [u64; 5] = [1, 3, 3, 18, 70];

/// `base + stride * input`.
#[derive(Clone, Copy, Debug)]
pub struct Amount {
    pub base: u64,
    pub stride: u64,
    pub input: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Pointer {
    /// The object for each value of the first input.
    pub objects: [usize; 2],
    pub offset: Amount,
}

#[derive(Clone, Copy, Debug)]
pub enum Source {
    Undefined,
    Number(Amount),
    Load(Pointer),
}

#[derive(Debug)]
pub enum Step {
    Store(Pointer, u64, Source),
    /// To, from, the length and the alignment.
    Copy(Pointer, Pointer, Amount, u64),
    /// With the byte, and the length.
    Fill(Pointer, Amount, Amount),
    /// Sets the cursor, which is a pointer in a register.
    Point(Pointer),
    Advance(Amount),
    /// Sets the counter, which is a byte in a register. It may be undefined, and signed.
    Set(Option<Amount>, bool),
    Count(i8),
    /// The first steps if the input is at most this, and else the second.
    If(usize, u64, [Vec<Step>; 2]),
}

/// One run, on plain bytes. `None` is undefined.
#[derive(Clone)]
pub struct Run {
    pub inputs: [u64; INDICES.len()],
    pub objects: [Vec<Option<u8>>; 3],
    /// The object and the offset.
    pub cursor: (usize, u64),
    pub counter: Option<u8>,
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

pub fn any_size(rng: &mut Rng) -> u64 {
    pick(rng, &[1, 1, 2, 2, 4, 4, 3, 8])
}

impl Amount {
    pub fn of(base: u64) -> Self {
        Self {
            base,
            stride: 0,
            input: 0,
        }
    }

    fn any(rng: &mut Rng, bases: &[u64], strides: &[u64]) -> Self {
        Self {
            base: pick(rng, bases),
            stride: pick(rng, strides),
            input: rng.usize(..INDICES.len()),
        }
    }
}

impl Pointer {
    /// With a stride, it is one of more places than get a cell each.
    pub fn at(object: usize, base: u64, stride: u64) -> Self {
        Self {
            objects: [object; 2],
            offset: Amount {
                base,
                stride,
                input: 3,
            },
        }
    }

    /// A place in one of the first `count` objects.
    pub fn any(rng: &mut Rng, count: usize) -> Self {
        let (first, other) = (rng.usize(..count), rng.usize(..count));
        let bases = [0, 0, 0, 1, 2, 3, 4, 4, 6, 8, 12];
        Self {
            objects: [first, pick(rng, &[first, first, first, other])],
            offset: Amount::any(rng, &bases, &[0, 0, 0, 1, 2, 4]),
        }
    }
}

impl Step {
    fn any(rng: &mut Rng, depth: u32) -> Self {
        let length = Amount::any(rng, &[0, 1, 2, 4, 7, 8, 40], &[0, 0, 1, 2]);
        let (to, from) = (Pointer::any(rng, 2), Pointer::any(rng, 3));
        match rng.u8(..if depth > 0 { 17 } else { 14 }) {
            0..=2 => {
                let bases = [0, 5, 200, 0x1234, 0x8765_4321, u64::MAX - 300];
                let number = Amount::any(rng, &bases, &[0, 1, 3]);
                Self::Store(to, any_size(rng), Source::Number(number))
            }
            3 => Self::Store(to, any_size(rng), Source::Undefined),
            4 | 5 => Self::Store(to, any_size(rng), Source::Load(from)),
            6 | 7 => Self::Copy(to, from, length, pick(rng, &[1, 2, 4])),
            8 => Self::Fill(to, Amount::any(rng, &[0, 9, 150], &[0, 1]), length),
            9 => Self::Point(from),
            10 => Self::Advance(Amount::any(rng, &[0, 2, 4, 8], &[0, 0, 4])),
            11 => {
                let number = Amount::any(rng, &[0, 1, 126, 254], &[0, 1]);
                Self::Set((rng.u8(..4) > 0).then_some(number), rng.bool())
            }
            12 | 13 => Self::Count(pick(rng, &[1, -1, 64])),
            _ => Self::any_branch(rng, depth - 1),
        }
    }

    pub fn any_branch(rng: &mut Rng, depth: u32) -> Self {
        let input = rng.usize(..INDICES.len());
        let limit = rng.u64(..INDICES[input]);
        Self::If(input, limit, [0, 1].map(|_| Self::any_list(rng, 2, depth)))
    }

    pub fn any_list(rng: &mut Rng, most: usize, depth: u32) -> Vec<Self> {
        (0..rng.usize(..=most))
            .map(|_| Self::any(rng, depth))
            .collect()
    }
}

impl Run {
    pub fn any(rng: &mut Rng, constant: &[Option<u8>]) -> Self {
        let input = |most: u64| {
            let (between, small) = (rng.u64(..=most), rng.u64(..=most.min(3)));
            pick(rng, &[0, most, between, small, small])
        };
        Self {
            inputs: INDICES.map(input),
            objects: [vec![None; SIZE], vec![None; SIZE], constant.to_vec()],
            cursor: (0, 0),
            counter: Some(0),
        }
    }

    fn value(&self, amount: Amount) -> u64 {
        amount.base + amount.stride * self.inputs[amount.input]
    }

    pub fn bytes(&mut self, place: Pointer, length: u64) -> &mut [Option<u8>] {
        let start = self.value(place.offset) as usize;
        &mut self.objects[place.objects[self.inputs[0] as usize]][start..][..length as usize]
    }

    fn copy(&mut self, to: Pointer, from: Pointer, length: u64) {
        let bytes = self.bytes(from, length).to_vec();
        self.bytes(to, length).copy_from_slice(&bytes);
    }

    pub fn execute(&mut self, steps: &[Step]) {
        for step in steps {
            match *step {
                Step::Store(to, size, Source::Undefined) => self.bytes(to, size).fill(None),
                Step::Store(to, size, Source::Number(number)) => {
                    let bytes = self.value(number).to_le_bytes().map(Some);
                    self.bytes(to, size)
                        .copy_from_slice(&bytes[..size as usize]);
                }
                Step::Store(to, size, Source::Load(from)) => self.copy(to, from, size),
                Step::Copy(to, from, length, _) => self.copy(to, from, self.value(length)),
                Step::Fill(to, byte, length) => {
                    let (byte, length) = (self.value(byte) as u8, self.value(length));
                    self.bytes(to, length).fill(Some(byte));
                }
                Step::Point(place) => {
                    let object = place.objects[self.inputs[0] as usize];
                    self.cursor = (object, self.value(place.offset));
                }
                Step::Advance(distance) => self.cursor.1 += self.value(distance),
                Step::Set(number, _) => self.counter = number.map(|it| self.value(it) as u8),
                Step::Count(step) => {
                    self.counter = self.counter.map(|it| it.wrapping_add_signed(step))
                }
                Step::If(input, limit, ref sides) => {
                    self.execute(&sides[usize::from(self.inputs[input] > limit)]);
                }
            }
        }
    }
}
