//! What UTF-8 says of the bytes of an input text, at the finer precisions.

use adcl_core::Term;

use super::{ArrayId, Contents, Integer, Scope, Sequence, Symbols, Value};
use crate::encode::Precision;
use crate::encode::logic::{Range, RegionId, minus, plus};

/// The least first byte of a character of two, three and four bytes.
const LEADS: [i32; 3] = [0xc2, 0xe0, 0xf0];

/// Unknown contents that are UTF-8.
pub struct Text {
    array: ArrayId,
    len: Term,
    /// One position that is no character boundary, chosen once for the whole run.
    ///
    /// Slicing may then panic only at that position, and an invariant can say that an offset is not
    /// it. No run is lost: one that panics inside a character is found by choosing that position,
    /// and any other by choosing one far outside the text.
    suspect: Option<Term>,
}

fn is_continuation(byte: &Term) -> Term {
    Range::new(0x80, 0xbf).holds_for(byte)
}

impl Symbols<'_> {
    pub fn declare_text(&mut self, text: &Sequence) {
        let Contents::Unknown {
            id: array,
            scope: Scope::Run,
            ..
        } = *text.contents
        else {
            return;
        };
        let len = text.len.term.clone();
        let suspect = (self.precision == Precision::Fine).then(|| {
            let positions = Range::new(isize::MIN, isize::MAX);
            let position = self
                .graph
                .choice("inner_byte", RegionId::ENTRY, Some(positions));
            let term = Term::from(position);
            self.graph
                .define(position, term.differs(0) & term.differs(&len));
            term
        });
        self.texts.extend(self.precision.is_fine().then_some(Text {
            array,
            len,
            suspect,
        }));
    }

    fn text(&self, array: ArrayId) -> Option<&Text> {
        self.texts.iter().find(|text| text.array == array)
    }

    /// The formula that the index is the text's suspect position, if it has one.
    pub fn is_suspect(&self, text: &Sequence, index: &Integer) -> Option<Term> {
        let Contents::Unknown { id, .. } = *text.contents else {
            return None;
        };
        let suspect = self.text(id)?.suspect.as_ref()?;
        Some(suspect.equals(plus(&text.offset.term, &index.term)))
    }

    /// What holds of a byte that is read at this position, if the contents are a text's.
    pub(super) fn well_formed(&self, array: ArrayId, position: &Term, value: &Value) -> Term {
        let (Some(text), Value::Int(Integer { term: byte, .. })) = (self.text(array), value) else {
            return true.into();
        };
        let rest = minus(&text.len, position);
        let has_room = (2..)
            .zip(LEADS)
            .map(|(width, lead)| byte.ge(lead).implies(rest.ge(width)));
        let near_suspect = text.suspect.iter().map(|suspect| {
            let distance = minus(suspect, position);
            distance.equals(0).implies(is_continuation(byte))
                & distance.equals(1).implies(byte.ge(0x80))
        });
        Term::all(has_room.chain(near_suspect))
            & !Range::new(0xc0, 0xc1).holds_for(byte)
            & position.equals(0).implies(!is_continuation(byte))
    }

    /// What holds of two bytes that are read `distance` apart, likewise.
    pub(super) fn well_paired(&self, array: ArrayId, distance: &Term, values: [&Value; 2]) -> Term {
        let (Some(_), [Value::Int(first), Value::Int(second)]) = (self.text(array), values) else {
            return true.into();
        };
        let follows = |byte: &Term, next: &Term| {
            byte.lt(0x80).implies(!is_continuation(next))
                & byte.ge(0xc0).implies(is_continuation(next))
        };
        match distance.as_int().and_then(|known| i8::try_from(known).ok()) {
            Some(1) => follows(&first.term, &second.term),
            Some(-1) => follows(&second.term, &first.term),
            _ => true.into(),
        }
    }
}
