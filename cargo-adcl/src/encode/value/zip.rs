//! A walk over two values of one type, in step. A walk over one value zips it with itself.

use std::rc::Rc;

use adcl_core::Term;

use super::place::Root;
use super::{
    Contents, Enum, Instance, Integer, Place, Projection, Record, RecordKind, Sequence, Value,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

/// The way from a value to one inside it.
pub enum Part<'a> {
    Field(Option<&'a Instance>, usize),
    /// A field of a variant, with the enum on the right.
    Variant(&'a Enum, usize, usize),
    Named(&'a str),
}

/// Says what becomes of each pair of leaves.
pub trait Zipper: Sized {
    /// Whether equal values are their own result.
    const SKIPS_EQUAL: bool;

    fn integers(&mut self, left: &Integer, right: &Integer) -> Integer;

    fn booleans(&mut self, left: &Term, right: &Term) -> Term;

    /// The offset and the contents for two sequences.
    fn contents(&mut self, left: &Sequence, right: &Sequence) -> (Integer, Rc<Contents>);

    /// A field of a variant that is possible on one side only.
    fn lone(&mut self, _side: Side, value: &Value) -> Value {
        value.clone()
    }

    /// Two places of different shapes.
    fn unrelated(&mut self, _left: &Place, _right: &Place) -> Option<Place> {
        None
    }

    fn inside<T>(&mut self, _part: Part, walk: impl FnOnce(&mut Self) -> T) -> T {
        walk(self)
    }

    /// Values that no one value can stand for become an opaque one.
    fn zip(&mut self, left: &Value, right: &Value) -> Value {
        if Self::SKIPS_EQUAL && left == right {
            return left.clone();
        }
        let zipped = match (left, right) {
            (Value::Int(a), Value::Int(b)) => Some(self.integers(a, b).into()),
            (Value::Bool(a), Value::Bool(b)) => Some(self.booleans(a, b).into()),
            (Value::Record(a), Value::Record(b)) => records(self, a, b).map(Value::Record),
            (Value::Enum(a), Value::Enum(b)) => enums(self, a, b).map(Value::Enum),
            (Value::Sequence(a), Value::Sequence(b)) => Some(sequences(self, a, b).into()),
            (Value::Shared(a), Value::Shared(b)) => Some(self.zip(a, b).shared()),
            (Value::Mutable(a), Value::Mutable(b)) => places(self, a, b).map(Value::Mutable),
            (Value::Opaque(_), Value::Opaque(_)) if left == right => Some(left.clone()),
            _ => None,
        };
        zipped.unwrap_or_else(Value::unknown)
    }

    fn map(&mut self, value: &Value) -> Value {
        self.zip(value, value)
    }
}

fn records(zipper: &mut impl Zipper, left: &Record, right: &Record) -> Option<Record> {
    let instance = match (&left.kind, &right.kind) {
        (RecordKind::Struct(a), RecordKind::Struct(b)) if a.adt == b.adt => Some(a),
        (a, b) if a == b && left.fields.len() == right.fields.len() => None,
        _ => return None,
    };
    let pairs = left.fields.iter().zip(right.fields.iter()).enumerate();
    let fields =
        pairs.map(|(at, (a, b))| zipper.inside(Part::Field(instance, at), |z| z.zip(a, b)));
    Some(Record {
        kind: left.kind.clone(),
        fields: fields.collect(),
    })
}

fn enums(zipper: &mut impl Zipper, left: &Enum, right: &Enum) -> Option<Enum> {
    if left.instance.adt != right.instance.adt {
        return None;
    }
    let tag = zipper.inside(Part::Named("variant"), |z| {
        z.integers(&left.tag, &right.tag)
    });
    let variants = (0..left.variants.len()).map(|variant| {
        let (ours, theirs) = (left.fields(variant), right.fields(variant));
        let field = |at: usize| {
            zipper.inside(Part::Variant(right, variant, at), |z| {
                match (ours, theirs) {
                    (Some(a), Some(b)) => z.zip(&a[at], &b[at]),
                    (Some(a), None) => z.lone(Side::Left, &a[at]),
                    (None, b) => b.map_or_else(Value::unknown, |b| z.lone(Side::Right, &b[at])),
                }
            })
        };
        Some((0..ours.or(theirs)?.len()).map(field).collect())
    });
    Some(Enum {
        instance: left.instance.clone(),
        tag,
        variants: variants.collect(),
    })
}

fn sequences(zipper: &mut impl Zipper, left: &Sequence, right: &Sequence) -> Sequence {
    let len = zipper.inside(Part::Named("len()"), |z| z.integers(&left.len, &right.len));
    let (offset, contents) = zipper.contents(left, right);
    let kind = if left.kind == right.kind {
        left.kind
    } else {
        left.kind.unsize()
    };
    let is_typed = !matches!(*left.element, adcl_source::Type::Unknown(_));
    let element = if is_typed {
        &left.element
    } else {
        &right.element
    }
    .clone();
    Sequence {
        kind,
        element,
        len,
        offset,
        contents,
    }
}

fn places(zipper: &mut impl Zipper, left: &Place, right: &Place) -> Option<Place> {
    use Projection::{Index, Part as View};
    let alike = |pair: (&Projection, &Projection)| match pair {
        (Index(_), Index(_)) | (View { .. }, View { .. }) => true,
        (a, b) => a == b,
    };
    let pairs = || left.projections.iter().zip(&right.projections);
    if left.projections.len() != right.projections.len() || !pairs().all(alike) {
        return zipper.unrelated(left, right);
    }
    let root = match (&left.root, &right.root) {
        (Root::Slot(a), Root::Slot(b)) if a == b => Root::Slot(*a),
        (Root::Either(a, ours), Root::Either(b, theirs)) if ours == theirs => {
            let both = (
                places(zipper, &ours.0, &ours.0)?,
                places(zipper, &ours.1, &ours.1)?,
            );
            Root::Either(zipper.booleans(a, b), Rc::new(both))
        }
        _ => return zipper.unrelated(left, right),
    };
    let mut integers = |name, a, b| zipper.inside(Part::Named(name), |z| z.integers(a, b));
    let projections = pairs().map(|pair| match pair {
        (Index(a), Index(b)) => Index(integers("index", a, b)),
        (
            View { start, len },
            View {
                start: other_start,
                len: other_len,
            },
        ) => View {
            start: integers("start", start, other_start),
            len: integers("len()", len, other_len),
        },
        (same, _) => same.clone(),
    });
    Some(Place {
        root,
        projections: projections.collect(),
    })
}
