//! The changes that make sense only in text and bytes: words, numerals and encoded integers.

use adcl_items::{Callees, Step, Value};
use adcl_source::{IntType, Type};
use dashu_int::IBig as Int;

use super::mutations::OfWords;
use super::sources::{Numeral, Spelling};
use super::state::Mutator;
use crate::literals::Literal;

/// A longer literal is a whole input or a message. Only a part of it is inserted.
const MAX_WORD: usize = 12;

/// The most elements of a literal that are fed to a method.
const MAX_FED: usize = 48;

/// The elements of a sequence that a literal can stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Alphabet {
    Characters,
    Bytes,
}

impl Alphabet {
    pub(super) fn of(element: &Type) -> Option<Self> {
        match element {
            Type::Char => Some(Self::Characters),
            Type::Int(IntType::U8) => Some(Self::Bytes),
            _ => None,
        }
    }

    fn bytes(self, bytes: &[u8]) -> Vec<Value> {
        match self {
            Self::Characters => String::from_utf8_lossy(bytes)
                .chars()
                .map(Value::Char)
                .collect(),
            Self::Bytes => bytes.iter().map(|&byte| Value::Int(byte.into())).collect(),
        }
    }

    fn literal(self, literal: &Literal) -> Vec<Value> {
        match literal {
            Literal::Text(text) => self.bytes(text.as_bytes()),
            Literal::Bytes(bytes) => self.bytes(bytes),
            Literal::Number(number) => self.bytes(number.to_string().as_bytes()),
        }
    }
}

/// How an integer stands in a sequence.
#[derive(Clone, Copy)]
enum Encoding {
    Decimal,
    Character,
    /// With this many bytes.
    LittleEndian(usize),
    BigEndian(usize),
}

impl Encoding {
    fn encode(self, number: u64) -> Vec<u8> {
        match self {
            Self::Decimal => (number as i64).to_string().into(),
            Self::Character => String::from_iter(char::from_u32(number as u32)).into(),
            Self::LittleEndian(width) => number.to_le_bytes()[..width].into(),
            Self::BigEndian(width) => number.to_be_bytes()[8 - width..].into(),
        }
    }
}

impl Mutator<'_> {
    /// Takes the first literal of a kind out of the row.
    pub(super) fn take_from_row(&mut self, fits: impl Fn(&Literal) -> bool) -> Option<Literal> {
        let position = self.row.iter().position(fits)?;
        Some(self.row.remove(position))
    }

    /// Sometimes a literal, as the whole of a new sequence.
    pub(super) fn whole_word(&mut self, alphabet: Alphabet) -> Option<Vec<Value>> {
        let literal = self.take_from_row(|literal| !matches!(literal, Literal::Number(_)));
        let literal = match literal {
            None if self.one_in(3) => self.relevant(&self.dictionary.words).cloned(),
            literal => literal,
        };
        literal.map(|literal| alphabet.literal(&literal))
    }

    /// New steps. If the chosen method takes a byte or a character, as a streaming parser does, they
    /// may feed it a literal, one element in each call.
    pub(super) fn new_steps(&mut self, methods: Callees) -> Vec<Step> {
        let Some(call) = self.call(methods) else {
            return Vec::new();
        };
        let mut parameters = methods.parameters(call.function).0.iter().enumerate();
        let fed = parameters.find_map(|(at, parameter)| Some((at, Alphabet::of(&parameter.ty)?)));
        let Some((at, word)) =
            fed.and_then(|(at, alphabet)| Some((at, self.whole_word(alphabet)?)))
        else {
            return vec![Step::Call(call)];
        };
        let step = |element| {
            let mut call = call.clone();
            call.arguments[at] = element;
            Step::Call(call)
        };
        word.into_iter().take(MAX_FED).map(step).collect()
    }

    pub(super) fn change_word(
        &mut self,
        alphabet: Alphabet,
        list: &mut Vec<Value>,
        donor: &[Value],
    ) {
        let place = self.place(list.len());
        let (replaced, new) = match self.draw() {
            OfWords::SwapOperand if self.swap_operand(alphabet, list) => return,
            OfWords::SwapOperand | OfWords::InsertWord => (place..place, self.word(alphabet)),
            OfWords::ReplaceWord => (self.token(list, char::is_alphabetic), self.word(alphabet)),
            OfWords::InsertNumeralAndWord => {
                let mut pair = [alphabet.bytes(&self.numeral()), self.word(alphabet)];
                pair.rotate_left(self.pick(&[0, 0, 1]));
                let end = self.token(list, char::is_alphabetic).end;
                (end..self.pick(&[end, list.len()]), pair.concat())
            }
            OfWords::TakeDonorsToken => {
                let class = self.pick(&[char::is_numeric, char::is_numeric, char::is_alphabetic]);
                let taken = self.token(donor, class);
                (self.token(list, class), donor[taken].to_vec())
            }
            OfWords::SteerNumeral => {
                let numeral = self.token(list, char::is_numeric);
                let steered = self.steered(&number_in(&list[numeral.clone()]));
                (numeral, alphabet.bytes(steered.to_string().as_bytes()))
            }
            OfWords::InsertNumeral => (place..place, alphabet.bytes(&self.numeral())),
            OfWords::WriteInteger if alphabet == Alphabet::Bytes => {
                let (encoding, number) = (self.encoding(), self.integer(IntType::U64));
                let bytes = encoding.encode(number.try_into().unwrap_or(0));
                (
                    place..list.len().min(place + bytes.len()),
                    alphabet.bytes(&bytes),
                )
            }
            OfWords::WriteInteger | OfWords::ReplaceCharacters => {
                let character = self.character().to_string();
                (
                    self.stretch(list.len()),
                    alphabet.bytes(character.as_bytes()),
                )
            }
            OfWords::ReplaceNumeral => (
                self.token(list, char::is_numeric),
                alphabet.bytes(&self.numeral()),
            ),
        };
        list.splice(replaced, new);
    }

    fn word(&mut self, alphabet: Alphabet) -> Vec<Value> {
        let Some(literal) = self.relevant(&self.dictionary.words) else {
            return alphabet.bytes(self.character().to_string().as_bytes());
        };
        let word = alphabet.literal(literal);
        if word.len() > MAX_WORD && !self.one_in(4) {
            word[self.stretch(word.len())].to_vec()
        } else {
            word
        }
    }

    fn numeral(&mut self) -> Vec<u8> {
        let limits = self.operands.iter().map(|pair| pair.1);
        let limit = self
            .rng
            .choice(Vec::from_iter(limits.filter(|&limit| limit > 255)));
        let number = match self.draw() {
            Numeral::Small => self.small(100).into(),
            Numeral::NearOperand => Int::from(limit.unwrap_or(255)) + self.pick(&[-1, 0, 1]),
            Numeral::Maximum => Int::from(u64::MAX),
            Numeral::Notable128 => self.notable_number(128),
            Numeral::Notable64 => self.notable_number(64),
        };
        match self.draw() {
            Spelling::Hexadecimal => format!("{number:x}"),
            Spelling::Negative => format!("-{number}"),
            Spelling::LeadingZeros => format!("{}{number}", "0".repeat(self.small(24))),
            Spelling::Decimal => number.to_string(),
        }
        .into()
    }

    /// A random stretch of characters of one class, which is as long as it can be. It is empty if
    /// the list has none.
    fn token(&mut self, list: &[Value], class: fn(char) -> bool) -> std::ops::Range<usize> {
        let belongs = |at: usize| as_character(&list[at]).is_some_and(class);
        let is_start = |&at: &usize| belongs(at) && (at == 0 || !belongs(at - 1));
        let starts: Vec<usize> = (0..list.len()).filter(is_start).collect();
        let start = self.rng.choice(starts).unwrap_or(list.len());
        start
            ..(start..list.len())
                .find(|&at| !belongs(at))
                .unwrap_or(list.len())
    }

    fn encoding(&mut self) -> Encoding {
        let width = self.pick(&[1, 1, 2, 4, 8]);
        self.pick(&[
            Encoding::Decimal,
            Encoding::Character,
            Encoding::LittleEndian(width),
            Encoding::LittleEndian(width),
            Encoding::BigEndian(width),
        ])
    }

    /// Looks for one operand of a comparison in the list, and writes the other in its place.
    fn swap_operand(&mut self, alphabet: Alphabet, list: &mut Vec<Value>) -> bool {
        const TRIES: usize = 12;
        for _ in 0..TRIES {
            let Some(&(mut seen, mut wanted)) = self.rng.choice(&self.operands) else {
                break;
            };
            if self.one_in(4) {
                (seen, wanted) = (wanted, seen);
            }
            let encoding = match (seen | wanted).leading_zeros() {
                // Only an encoding that holds both numbers whole can be the right one.
                zeros @ ..56 if !self.one_in(4) => {
                    let width = (8 - zeros as usize / 8).next_power_of_two();
                    self.pick(&[Encoding::LittleEndian(width), Encoding::BigEndian(width)])
                }
                _ => self.encoding(),
            };
            let old = alphabet.bytes(&encoding.encode(seen));
            let places = (0..list.len()).filter(|&at| list[at..].starts_with(&old));
            if let Some(at) = self.rng.choice(Vec::from_iter(places)) {
                let wanted = wanted.wrapping_add_signed(self.pick(&[0, 0, 0, 0, -1, 1]));
                list.splice(at..at + old.len(), alphabet.bytes(&encoding.encode(wanted)));
                return true;
            }
        }
        false
    }
}

/// The number that these characters or bytes spell in decimal, or 0.
fn number_in(digits: &[Value]) -> Int {
    let text: String = digits.iter().filter_map(as_character).collect();
    text.parse().unwrap_or_default()
}

fn as_character(element: &Value) -> Option<char> {
    match element {
        Value::Char(character) => Some(*character),
        Value::Int(byte) => u8::try_from(byte).ok().map(char::from),
        _ => None,
    }
}
