//! Makes values of the standard types from an input.

use std::any::{Any, TypeId, type_name};
use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::marker::PhantomData;
use std::num::NonZero;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::str::Chars;
use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::{Elements, Stop, Value};

/// The largest sequence that is built, in bytes.
const MAX_BYTES: u64 = 1 << 34;

pub trait Build: Sized {
    fn build(value: &Value) -> Result<Self, Stop>;

    /// Appends `period`, `times` times.
    fn append(list: &mut Vec<Self>, period: &[Value], times: usize) -> Result<(), Stop> {
        append_with(list, period, times, Self::build)
    }
}

pub(super) fn append_with<T>(
    list: &mut Vec<T>,
    period: &[Value],
    times: usize,
    element: impl Fn(&Value) -> Result<T, Stop>,
) -> Result<(), Stop> {
    for value in period.iter().cycle().take(period.len() * times) {
        list.push(element(value)?);
    }
    Ok(())
}

/// Appends by doubling, which is fast also without optimisation.
fn append_copies<T: Copy>(list: &mut Vec<T>, period: &[T], times: usize) {
    let (start, length) = (list.len(), period.len() * times);
    list.extend_from_slice(&period[..period.len().min(length)]);
    while list.len() - start < length {
        let done = list.len() - start;
        list.extend_from_within(start..start + done.min(length - done));
    }
}

/// An empty vector with room for all runs, each given by its length and its count.
fn room_for<T>(mut runs: impl Iterator<Item = (usize, u64)>) -> Result<Vec<T>, Stop> {
    let length = runs.try_fold(0u64, |sum, (length, times)| {
        sum.checked_add(times.checked_mul(length as u64)?)
    });
    let length = length.filter(|length| *length <= MAX_BYTES / size_of::<T>().max(1) as u64);
    let mut list = Vec::new();
    let reserved = length.and_then(|length| list.try_reserve_exact(length.try_into().ok()?).ok());
    reserved.map(|()| list).ok_or(Stop::TooLarge)
}

pub(super) fn collect<T>(
    value: &Value,
    append: impl Fn(&mut Vec<T>, &[Value], usize) -> Result<(), Stop>,
) -> Result<Vec<T>, Stop> {
    let Value::Sequence(runs) = value else {
        return Err(value.mismatch("a sequence"));
    };
    let mut list = room_for(runs.iter().map(|(period, times)| (period.len(), *times)))?;
    runs.iter()
        .try_for_each(|(period, times)| append(&mut list, period, *times as usize))?;
    Ok(list)
}

macro_rules! scalars {
    ($($($ty:ident)+: $value:ident => $convert:expr;)*) => {$($(
        impl Build for $ty {
            // Inlined, it would be most of the code that rustc compiles for a harness.
            #[inline(never)]
            fn build($value: &Value) -> Result<Self, Stop> {
                $convert.ok_or_else(|| $value.mismatch(concat!("a `", stringify!($ty), "`")))
            }

            fn append(list: &mut Vec<Self>, period: &[Value], times: usize) -> Result<(), Stop> {
                append_copies(list, &period.iter().map(Self::build).collect::<Result<Vec<_>, _>>()?, times);
                Ok(())
            }
        }
    )+)*};
}

scalars! {
    u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize: value => integer(value);
    f32 f64: value => float(value).map(|number| number as Self);
    bool: value => if let Value::Bool(truth) = value { Some(*truth) } else { None };
    char: value => if let Value::Char(character) = value { Some(*character) } else { None };
}

#[inline]
fn integer<T: TryFrom<u128> + TryFrom<i128>>(value: &Value) -> Option<T> {
    match *value {
        Value::Int {
            magnitude,
            negative: false,
        } => magnitude.try_into().ok(),
        Value::Int {
            magnitude,
            negative: true,
        } => 0i128.checked_sub_unsigned(magnitude)?.try_into().ok(),
        _ => None,
    }
}

fn float(value: &Value) -> Option<f64> {
    if let Value::Float(number) = value {
        Some(*number)
    } else {
        integer::<i32>(value).map(f64::from)
    }
}

macro_rules! tuples {
    ($(($($ty:ident)*))*) => {$(
        impl<$($ty: Build),*> Build for ($($ty,)*) {
            #[allow(non_snake_case)]
            fn build(value: &Value) -> Result<Self, Stop> {
                match if let Value::Tuple(fields) = value { Some(&fields[..]) } else { None } {
                    Some([$($ty),*]) => Ok(($($ty::build($ty)?,)*)),
                    _ => Err(value.mismatch(&format!("a `{}`", type_name::<Self>()))),
                }
            }
        }
    )*};
}

tuples!(() (A) (A B) (A B C) (A B C D) (A B C D E) (A B C D E F) (A B C D E F G) (A B C D E F G H));

impl Build for String {
    fn build(value: &Value) -> Result<Self, Stop> {
        let Value::Text(runs) = value else {
            return Err(value.mismatch("a string"));
        };
        let mut bytes = room_for(runs.iter().map(|(period, times)| (period.len(), *times)))?;
        runs.iter().for_each(|(period, times)| {
            append_copies(&mut bytes, period.as_bytes(), *times as usize)
        });
        String::from_utf8(bytes).map_err(|_| value.mismatch("a string"))
    }
}

impl Build for Duration {
    fn build(value: &Value) -> Result<Self, Stop> {
        match Build::build(value) {
            Ok((seconds, nanoseconds @ 0..1_000_000_000)) => {
                Ok(Duration::new(seconds, nanoseconds))
            }
            _ => Err(value.mismatch("seconds and nanoseconds")),
        }
    }
}

/// From whether it lies before the epoch, and its distance to that.
impl Build for SystemTime {
    fn build(value: &Value) -> Result<Self, Stop> {
        let time = match Build::build(value)? {
            (true, distance) => UNIX_EPOCH.checked_sub(distance),
            (false, distance) => UNIX_EPOCH.checked_add(distance),
        };
        time.ok_or(Stop::Rejected)
    }
}

macro_rules! texts {
    ($($ty:ty),*) => {$(
        impl Build for $ty {
            fn build(value: &Value) -> Result<Self, Stop> {
                String::build(value).map(Self::from)
            }
        }
    )*};
}

texts!(PathBuf, OsString, Rc<str>, Arc<str>);

impl Build for Chars<'_> {
    fn build(value: &Value) -> Result<Self, Stop> {
        <&str>::build(value).map(str::chars)
    }
}

macro_rules! non_zeros {
    ($($ty:ident)*) => {$(
        impl Build for NonZero<$ty> {
            fn build(value: &Value) -> Result<Self, Stop> {
                Self::new($ty::build(value)?).ok_or_else(|| value.mismatch("a number other than zero"))
            }
        }
    )*};
}

non_zeros!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

impl Build for Ordering {
    fn build(value: &Value) -> Result<Self, Stop> {
        match value.variant() {
            "Less" => Ok(Self::Less),
            "Equal" => Ok(Self::Equal),
            "Greater" => Ok(Self::Greater),
            _ => Err(value.mismatch("an `Ordering`")),
        }
    }
}

impl<T: Build> Build for Range<T> {
    fn build(value: &Value) -> Result<Self, Stop> {
        Ok(T::build(value.field("start")?)?..T::build(value.field("end")?)?)
    }
}

impl<T: Build, const N: usize> Build for [T; N] {
    fn build(value: &Value) -> Result<Self, Stop> {
        Elements::of(Vec::build(value)?, value)
    }
}

impl<T: Build> Build for Option<T> {
    fn build(value: &Value) -> Result<Self, Stop> {
        match value.variant() {
            "None" => Ok(None),
            "Some" => T::build(value.field("0")?).map(Some),
            _ => Err(value.mismatch("an `Option`")),
        }
    }
}

impl<T: Build, E: Build> Build for Result<T, E> {
    fn build(value: &Value) -> Result<Self, Stop> {
        match value.variant() {
            "Ok" => T::build(value.field("0")?).map(Ok),
            "Err" => E::build(value.field("0")?).map(Err),
            _ => Err(value.mismatch("a `Result`")),
        }
    }
}

macro_rules! boxes {
    ($([$($parameter:ident)?] $owned:ty => $target:ty;)*) => {$(
        impl<$($parameter: Build)?> Build for Box<$target> {
            fn build(value: &Value) -> Result<Self, Stop> {
                <$owned>::build(value).map(Box::from)
            }
        }
    )*};
}

boxes! {
    [T] T => T;
    [T] Vec<T> => [T];
    [] String => str;
    [] PathBuf => Path;
    [] OsString => OsStr;
}

impl<T: ?Sized> Build for &mut T
where
    Box<T>: Build,
{
    fn build(value: &Value) -> Result<Self, Stop> {
        Box::<T>::build(value).map(Box::leak)
    }
}

impl<T: ?Sized + 'static> Build for &T
where
    Box<T>: Build,
{
    /// A call that is repeated a billion times must not leak a billion arguments.
    fn build(value: &Value) -> Result<Self, Stop> {
        let leak = || {
            let built: &'static T = Box::leak(Box::<T>::build(value)?);
            Ok(&*Box::leak(Box::new(built)) as &dyn Any)
        };
        let built = built_once(value, TypeId::of::<T>(), &leak)?;
        built
            .downcast_ref::<&'static T>()
            .copied()
            .ok_or(Stop::NeedsBuilder)
    }
}

/// The address tells the values apart, since a thread's inputs outlive it. This is not generic, so
/// that it stays out of the instrumented crate, where its map would look like new behaviour.
#[inline(never)]
fn built_once(
    value: &Value,
    ty: TypeId,
    build: &dyn Fn() -> Result<&'static dyn Any, Stop>,
) -> Result<&'static dyn Any, Stop> {
    thread_local!(static BUILT: RefCell<BTreeMap<(usize, TypeId), &'static dyn Any>> = RefCell::default());
    let key = (std::ptr::from_ref(value).addr(), ty);
    if let Some(known) = BUILT.with_borrow(|built| built.get(&key).copied()) {
        return Ok(known);
    }
    let built = build()?;
    BUILT.with_borrow_mut(|all| all.insert(key, built));
    Ok(built)
}

/// `Builder::<T>::build` is [`Build::build`] where that exists, and [`Unbuildable`]'s elsewhere.
pub struct Builder<T>(PhantomData<T>);

impl<T: Build> Builder<T> {
    pub fn build(value: &Value) -> Result<T, Stop> {
        T::build(value)
    }
}

pub trait Unbuildable<T> {
    fn build(_: &Value) -> Result<T, Stop> {
        Err(Stop::NeedsBuilder)
    }
}

impl<T> Unbuildable<T> for Builder<T> {}
