//! The messages between `cargo adcl` and the child process.
//!
//! The parent first sends the seccomp programs that the child installs on itself, each as a list of
//! instructions. The child answers `true` when it has done so, before any checked code has run. The
//! parent also sends one [`Setup`], and the child answers `true` again when it is ready. From then on
//! the parent sends [`Command`]s and the child [`Event`]s, chiefly a [`Reply`] for each [`Request`]. It
//! may hold replies back for a moment, so some can be missing if it hangs or is killed.

use std::io::{self, Read};

/// See [`Reply::features`].
pub const TIE_BREAK_BITS: u32 = 8;

/// No filter traps a system call that has this as its sixth argument.
pub const UNTRAPPED: u64 = 0x6164_636C_7472_6170;

/// The kinds of feature. A feature's number has its kind in the lowest two bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FeatureKind {
    /// An edge of the control flow. Its score is 1 if it was taken.
    Edge,
    /// The logarithm of how often an edge was taken.
    Count,
    /// How near an operand came to a constant, from below or from above.
    Nearness,
    /// How near an operand came to overflowing.
    Magnitude,
}

impl FeatureKind {
    /// The number of the feature of this kind for an edge or a comparison.
    pub fn feature(self, place: usize) -> usize {
        place * 4 + self as usize
    }

    /// Whether the feature is of this kind.
    pub fn includes(self, feature: u64) -> bool {
        feature % 4 == self as u64
    }
}

/// What the child must know before its first input.
#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    /// The symbol of the harness to run.
    pub harness: String,
    /// The workspace's source files. A panic in any other file is reported with its backtrace,
    /// unless this list is empty.
    pub workspace_files: Vec<String>,
}

/// What the parent asks of the child.
#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// Run these inputs, one after the other.
    Run(Vec<Request>),
    /// While a run waits at a value: send the bytes from this address on, so many.
    Read(u64, u64),
    /// Let the run go on that waits at a value.
    Resume,
}

/// What the child tells the parent. All but replies are for a request that wants values.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// A run has ended.
    Reply(Reply),
    /// A call of the function with this number begins.
    Call(u64),
    /// The run waits at a value of that call.
    Value(Shown),
    /// The bytes that the parent has asked for.
    Memory(Vec<u8>),
}

/// Where an argument or a result of a call is.
#[derive(Clone, Debug, PartialEq)]
pub struct Shown {
    /// Whether the call has returned.
    pub is_output: bool,
    /// That of its parameter. The result comes after the last.
    pub position: u64,
    /// In the child's memory.
    pub address: u64,
    /// In bytes.
    pub size: u64,
}

/// One input to run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Request {
    /// In the notation of snapshots.
    pub input: String,
    /// How many comparisons instrumented code may execute before the run is stopped.
    pub fuel: u64,
    /// Whether the reply lists the run's new features.
    pub wants_features: bool,
    /// Whether the reply lists the operands of the run's comparisons.
    pub wants_operands: bool,
    /// Whether the reply lists the magnitudes of those operands.
    pub wants_magnitudes: bool,
    /// Whether the run shows the arguments and the results of its calls, for the audit.
    pub wants_values: bool,
}

/// What one run did.
#[derive(Clone, Debug, PartialEq)]
pub struct Reply {
    /// How it ended.
    pub ending: Ending,
    /// Whether the process cannot go on, and exits after this reply.
    pub is_last: bool,
    /// How many comparisons it executed. Unlike a time, this is the same on every machine.
    pub comparisons: u64,
    /// Each feature that scored higher than in all earlier runs of the process, with its score.
    /// A feature is something that a run can do more or less of, such as taking one edge.
    /// The lowest [`TIE_BREAK_BITS`] of a score are higher for a shorter and quicker input.
    pub features: Vec<(u64, u64)>,
    /// Distinct pairs of integers that were compared. A constant is the second of its pair.
    pub operands: Vec<(u64, u64)>,
    /// For each place that compared large numbers, the length of the largest in bits.
    pub magnitudes: Vec<(u64, u64)>,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    /// It returned, and the contract held.
    Returned,
    /// A `requires` was not met, or a constructor gave no value.
    Rejected,
    /// There is no memory for the input.
    TooLarge,
    /// It used up the request's fuel.
    OutOfFuel,
    /// It panicked, with or without unwinding.
    Panicked(Panic),
    /// The request makes no sense for the harness, for this reason.
    Invalid(String),
}

/// A panic, as the hook saw it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Panic {
    /// The start of its message.
    pub message: String,
    /// The panic's own place, and then the calls that lead to it, innermost first.
    pub places: Vec<Place>,
}

/// Whether a panic's message is that of the standard library's check for undefined behaviour.
pub fn is_undefined_behaviour(message: &str) -> bool {
    message.starts_with("unsafe precondition(s) violated")
}

/// A place in a source file, as rustc names it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    /// The file's path.
    pub file: String,
    /// From 1.
    pub line: u64,
    /// From 1.
    pub column: u64,
}

/// Something that can be sent through a pipe.
pub trait Message: Sized {
    /// Appends its bytes.
    fn encode(&self, bytes: &mut Vec<u8>);

    /// Reads what [`encode`](Self::encode) wrote. Memory grows only with the bytes that arrive.
    fn decode(source: &mut dyn Read) -> io::Result<Self>;

    /// Writes it in one piece.
    fn send(&self, sink: &mut dyn io::Write) -> io::Result<()> {
        let mut bytes = Vec::new();
        self.encode(&mut bytes);
        sink.write_all(&bytes)
    }
}

impl Message for u64 {
    fn encode(&self, bytes: &mut Vec<u8>) {
        bytes.extend_from_slice(&self.to_le_bytes());
    }

    fn decode(source: &mut dyn Read) -> io::Result<Self> {
        let mut bytes = [0; 8];
        source.read_exact(&mut bytes)?;
        Ok(Self::from_le_bytes(bytes))
    }
}

impl Message for u8 {
    fn encode(&self, bytes: &mut Vec<u8>) {
        bytes.push(*self);
    }

    fn decode(source: &mut dyn Read) -> io::Result<Self> {
        let mut byte = [0];
        source.read_exact(&mut byte)?;
        Ok(byte[0])
    }
}

impl Message for bool {
    fn encode(&self, bytes: &mut Vec<u8>) {
        u64::from(*self).encode(bytes);
    }

    fn decode(source: &mut dyn Read) -> io::Result<Self> {
        Ok(u64::decode(source)? != 0)
    }
}

impl Message for String {
    fn encode(&self, bytes: &mut Vec<u8>) {
        (self.len() as u64).encode(bytes);
        bytes.extend_from_slice(self.as_bytes());
    }

    fn decode(source: &mut dyn Read) -> io::Result<Self> {
        let length = u64::decode(source)?;
        let text = io::read_to_string(source.take(length))?;
        if text.len() as u64 == length {
            Ok(text)
        } else {
            Err(io::ErrorKind::UnexpectedEof.into())
        }
    }
}

impl<T: Message> Message for Vec<T> {
    fn encode(&self, bytes: &mut Vec<u8>) {
        (self.len() as u64).encode(bytes);
        self.iter().for_each(|element| element.encode(bytes));
    }

    fn decode(source: &mut dyn Read) -> io::Result<Self> {
        let length = u64::decode(source)?;
        (0..length).map(|_| T::decode(source)).collect()
    }
}

impl Message for (u64, u64) {
    fn encode(&self, bytes: &mut Vec<u8>) {
        self.0.encode(bytes);
        self.1.encode(bytes);
    }

    fn decode(source: &mut dyn Read) -> io::Result<Self> {
        Ok((u64::decode(source)?, u64::decode(source)?))
    }
}

/// An enum is sent as the number of its variant, and then that variant's fields.
macro_rules! enums {
    ($($name:ident { $($number:literal $variant:ident $(($($field:ident),*))?),* })*) => {$(
        impl Message for $name {
            fn encode(&self, bytes: &mut Vec<u8>) {
                match self {
                    $(Self::$variant $(($($field),*))? => {
                        bytes.push($number);
                        $($($field.encode(bytes);)*)?
                    })*
                }
            }

            fn decode(source: &mut dyn Read) -> io::Result<Self> {
                match u8::decode(source)? {
                    $($number => {
                        $($(let $field = Message::decode(source)?;)*)?
                        Ok(Self::$variant $(($($field),*))?)
                    })*
                    _ => Err(io::ErrorKind::InvalidData.into()),
                }
            }
        }
    )*};
}

enums! {
    Command { 0 Run(batch), 1 Read(address, length), 2 Resume }
    Event { 0 Reply(reply), 1 Call(function), 2 Value(shown), 3 Memory(contents) }
    Ending { 0 Returned, 1 Rejected, 2 TooLarge, 3 OutOfFuel, 4 Panicked(panic), 5 Invalid(reason) }
}

/// A struct is sent as its fields, one after the other.
macro_rules! structs {
    ($($name:ident { $($field:ident),* })*) => {$(
        impl Message for $name {
            fn encode(&self, bytes: &mut Vec<u8>) {
                $(self.$field.encode(bytes);)*
            }

            fn decode(source: &mut dyn Read) -> io::Result<Self> {
                Ok(Self { $($field: Message::decode(source)?),* })
            }
        }
    )*};
}

structs! {
    Setup { harness, workspace_files }
    Request { input, fuel, wants_features, wants_operands, wants_magnitudes, wants_values }
    Shown { is_output, position, address, size }
    Reply { ending, is_last, comparisons, features, operands, magnitudes }
    Panic { message, places }
    Place { file, line, column }
}

#[test]
fn a_reply_is_read_back_whole_or_not_at_all() {
    let reply = Reply {
        ending: Ending::Panicked(Panic {
            message: "é\n".into(),
            places: vec![Place {
                file: "lib.rs".into(),
                line: 3,
                column: 7,
            }],
        }),
        is_last: false,
        comparisons: u64::MAX,
        features: vec![(9, 1)],
        operands: vec![(1, 2), (3, 4)],
        magnitudes: vec![(5, 32)],
    };
    let mut bytes = Vec::new();
    reply.encode(&mut bytes);
    assert_eq!(Reply::decode(&mut &bytes[..]).unwrap(), reply);
    assert!((0..bytes.len()).all(|end| Reply::decode(&mut &bytes[..end]).is_err()));
}
