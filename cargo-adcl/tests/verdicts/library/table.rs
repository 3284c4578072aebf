//! One closure for each function, or for a few of one kind.
#![allow(clippy::all, unused_mut)]

use std::collections::VecDeque;
use std::num::{NonZero, Saturating, Wrapping};
use std::time::Duration;
use std::{cmp, iter, mem};

use super::Closure;
use super::samples::{Sample, source};

pub const IMPORTS: &str =
    "use std::{cmp, iter, mem, collections::VecDeque, num::*, time::Duration};
    type Text = &'static str; type Bytes = Vec<u8>;";

type Text = &'static str;
type Bytes = Vec<u8>;

macro_rules! closures {
    ($is_exact:literal: $(|$($name:ident: $ty:ty),*| $body:expr;)*) => {
        vec![$(Closure::observe(stringify!(|$(mut $name: $ty),*| $body), $is_exact, |rng, arguments| {
            $(let mut $name = <$ty>::sample(rng); arguments.push(source(&$name));)*
            $body
        })),*]
    };
}

pub fn closures() -> Vec<Closure> {
    [
        integers(),
        wrappers(),
        iterators(),
        sequences(),
        texts(),
        approximations(),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn integers() -> Vec<Closure> {
    closures! { true:
        |a: u8, b: u8| (a.checked_add(b), a.saturating_add(b), a.wrapping_add(b), a.overflowing_add(b));
        |a: i16, b: i16| (a.checked_sub(b), a.saturating_sub(b), a.wrapping_sub(b), a.overflowing_sub(b));
        |a: i128, b: i128| (a.checked_mul(b), a.saturating_mul(b), a.wrapping_mul(b), a.overflowing_mul(b));
        |a: u32, b: i32| (a.checked_add_signed(b), a.saturating_add_signed(b), a.wrapping_add_signed(b), a.overflowing_add_signed(b));
        |a: i8, b: u8| (a.checked_add_unsigned(b), a.saturating_add_unsigned(b), a.wrapping_sub_unsigned(b), a.checked_sub_unsigned(b));
        |a: i8, b: i8| (a.checked_div(b), a.checked_rem(b), a.checked_div_euclid(b), a.checked_rem_euclid(b));
        |a: i8, b: i8| (a.wrapping_div(b), a.saturating_div(b), a.wrapping_rem(b));
        |a: i8, b: i8| (a.div_euclid(b), a.rem_euclid(b));
        |a: i64, b: i64| (a.min(b), a.max(b), a.abs_diff(b), (a as u64).midpoint(b as u64), a.cmp(&b) as i8, cmp::min(a, b), cmp::max(a, b));
        |a: u8, b: u8, c: u8| a.clamp(b, c);
        |a: i8| (a.checked_neg(), a.wrapping_neg(), a.overflowing_neg(), a.saturating_neg(), a.signum(), a.is_negative(), a.is_positive());
        |a: i8| (a.checked_abs(), a.wrapping_abs(), a.saturating_abs(), a.unsigned_abs());
        |a: i8| a.abs();
        |a: i16, b: u32| (a.checked_pow(b), a.saturating_pow(b));
        |a: u64, b: u8| a.pow(b.into());
        |a: i64| (a.checked_ilog2(), a.checked_ilog10());
        |a: i16, b: i16| a.ilog(b);
        |a: i8, b: i8| (a.overflowing_div(b), a.wrapping_rem_euclid(b), a.overflowing_abs());
        |a: u128| (a.ilog2(), a.ilog10());
        |a: i16, b: u32| (a.checked_shl(b), a.checked_shr(b), a.wrapping_shl(b), a.wrapping_shr(b), a.overflowing_shl(b), a.overflowing_shr(b));
        |a: i16, b: u32| (a.rotate_left(b), a.rotate_right(b));
        |a: i32| (a.leading_zeros(), a.leading_ones(), a.trailing_zeros(), a.trailing_ones(), a.count_ones(), a.count_zeros());
        |a: i32| (a.reverse_bits(), a.swap_bytes(), a.to_be(), a.to_le(), i32::from_be(a), i32::from_le(a));
        |a: i32| (a.to_le_bytes().to_vec(), a.to_be_bytes().to_vec(), a.to_ne_bytes().to_vec());
        |a: u8, b: u8| (i16::from_le_bytes([a, b]), i16::from_be_bytes([a, b]), u16::from_ne_bytes([a, b]));
        |a: u8, b: u8| a.div_ceil(b);
        |a: u8, b: u8| a.next_multiple_of(b);
        |a: u8, b: u8| (a.checked_next_multiple_of(b), a.checked_next_power_of_two(), a.is_power_of_two());
        |a: u16| a.next_power_of_two();
        |a: i32, b: bool| (u8::try_from(a).ok(), TryInto::<i16>::try_into(a).ok(), i64::from(a), u8::from(b), b.then_some(a), b.then(|| 1u8));
        |a: i8, b: i32| (a as i16, a as u32, (a as i16) as i32, (a as i16) as u64, (b as i16) as i64, (b as u16) as i32, (b as i64) as i128, b as u128);
        |a: Text| (a.parse::<u8>().ok(), a.parse::<i8>().ok(), u16::from_str_radix(a, 16).ok(), a.parse::<bool>().ok());
        |a: i32| a.to_string().len();
        |a: u8, b: u8| ((Wrapping(a) * Wrapping(b) - Wrapping(b) ^ Wrapping(a) << 9).0, (Saturating(a) + Saturating(b)).0, NonZero::new(a).map(|n| n.get()));
        |a: u64, b: u32| { let d = Duration::new(a, b); (d.as_secs(), d.as_millis(), d.subsec_micros(), d.is_zero(), d > Duration::from_millis(a)) };
        |a: u64, b: u32| (Duration::from_secs(a) * b - Duration::from_nanos(a) / 3).as_nanos();
        |a: u64, b: u64| (Duration::from_secs(a).saturating_add(Duration::from_secs(b)).as_nanos(), Duration::from_micros(a).checked_sub(Duration::from_micros(b)).is_some());
    }
}

fn wrappers() -> Vec<Closure> {
    closures! { true:
        |a: Option<u8>| a.unwrap();
        |a: Option<u8>| (a.is_some(), a.is_none(), a.is_some_and(|x| x > 1), a.is_none_or(|x| x > 1), a.unwrap_or(4), a.unwrap_or_else(|| 5), a.unwrap_or_default());
        |a: Option<u8>| (a.map(|x| x / 2), a.map_or(1, |x| x / 2), a.map_or_else(|| 1, |x| x / 2), a.ok_or(1i8), a.ok_or_else(|| 2i8), a.filter(|x| *x > 1));
        |a: Option<u8>, b: Option<u8>| (a.and(b), a.and_then(|_| b), a.or(b), a.or_else(|| b), a.xor(b), a.zip(b), Some(a).flatten(), a < b, a.max(b));
        |a: Option<u8>, b: Option<u8>| (a.take(), a.replace(3), *b.get_or_insert(7), b.as_ref().copied(), b.as_mut().map(|x| *x), a.iter().count());
        |a: Option<u8>| (a.take_if(|x| *x > 1), a, a.zip(Some(1u8)).unzip());
        |a: Result<u8, i8>| a.expect("a byte");
        |a: Result<u8, i8>| a.unwrap_err();
        |a: Result<u8, i8>| (a.is_ok(), a.is_err(), a.is_ok_and(|x| x > 1), a.ok(), a.err(), a.unwrap_or(1), a.unwrap_or_else(|e| e as u8), a.unwrap_or_default());
        |a: Result<u8, i8>, b: Result<u8, i8>| (a.map(|x| x / 2), a.map_err(|e| e / 2), a.and(b), a.and_then(|_| b), a.or(b), a.or_else(|_| b), Some(a).transpose(), a < b);
        |a: u8, b: u8| { mem::swap(&mut a, &mut b); (mem::replace(&mut a, 1), mem::take(&mut b), a, b, mem::size_of::<u32>(), *Box::new(a)) };
        |a: u8, b: u8| ((a, b) < (b, a), (a, 1).max((b, 0)), a.cmp(&b).reverse().then(1.cmp(&2)).is_le(), a.partial_cmp(&b).is_some());
    }
}

fn iterators() -> Vec<Closure> {
    closures! { true:
        |a: u8, b: u8| ((a..b).contains(&3), (a..=b).contains(&3), (a..).contains(&3), (..b).contains(&3), (a..b).is_empty(), (a..=b).is_empty(), (a..b).len(), (a..=b).len());
        |a: i8, b: i8| ((a..b).take(3).collect::<Vec<_>>(), (a..=b).rev().take(3).collect::<Vec<_>>(), (a..=b).next(), (a..b).next_back());
        |a: u8| ((a.max(250)..=255).collect::<Bytes>(), (0..=a.min(3)).rev().collect::<Bytes>());
        |a: u8| (a..).take(3).collect::<Bytes>();
        |a: u8, n: usize| ((a..255).step_by(n).take(3).collect::<Bytes>(), (0..=a).step_by(n).rev().take(3).collect::<Bytes>());
        |c: char| (c..=char::MAX).take(2).collect::<Vec<_>>();
        |v: Bytes| (v.iter().map(|x| x / 2).rev().collect::<Bytes>(), v.iter().cloned().filter(|x| x % 2 == 0).collect::<Bytes>());
        |v: Bytes| (v.iter().take_while(|x| **x < 9).count(), v.iter().skip_while(|x| **x < 9).count(), v.iter().map_while(|x| x.checked_sub(1)).last());
        |v: Bytes, n: usize| (v.iter().skip(n).copied().collect::<Bytes>(), v.iter().take(n).rev().copied().collect::<Bytes>(), v.iter().nth(n).copied());
        |v: Bytes, n: usize| (v.iter().map(|x| *x).skip(n).rev().collect::<Bytes>(), v.iter().map(|x| *x).take(n).rev().collect::<Bytes>());
        |v: Bytes, n: usize| v.iter().rev().step_by(n).copied().collect::<Bytes>();
        |v: Bytes| (v.iter().copied().enumerate().skip(1).rev().collect::<Vec<_>>(), v.iter().map(|x| *x).enumerate().rev().collect::<Vec<_>>());
        |v: Bytes, w: Bytes| (v.iter().copied().zip(w.clone()).collect::<Vec<_>>(), v.iter().copied().zip(w.clone()).rev().collect::<Vec<_>>());
        |v: Bytes, w: Bytes| (v.iter().chain(&w).copied().collect::<Bytes>(), v.iter().chain(&w).rev().copied().collect::<Bytes>(), v.iter().eq(&w));
        |v: Bytes| v.iter().sum::<u8>();
        |v: Bytes| v.iter().product::<u8>();
        |v: Bytes| (v.iter().max().copied(), v.iter().min().copied(), v.iter().max_by_key(|x| *x % 2).copied(), v.iter().min_by_key(|x| *x % 2).copied());
        |v: Bytes| (v.iter().any(|x| *x > 9), v.iter().all(|x| *x > 0), v.iter().position(|x| *x == 2), v.iter().rposition(|x| *x == 2), v.iter().find(|x| **x > 2).copied());
        |v: Bytes| (v.iter().fold(0u32, |sum, x| sum * 2 + *x as u32), v.iter().try_fold(0u8, |sum, x| sum.checked_add(*x)), v.iter().copied().reduce(|a, b| a ^ b));
        |v: Bytes| (v.iter().flat_map(|x| 0..x % 3).collect::<Bytes>(), v.iter().cycle().take(7).copied().collect::<Bytes>());
        |v: Bytes| v.iter().scan(0u8, |sum, x| { *sum = sum.checked_add(*x)?; Some(*sum) }).collect::<Bytes>();
        |v: Bytes| (v.iter().map(|x| x.checked_sub(1)).collect::<Option<Bytes>>(), v.iter().map(|x| i8::try_from(*x)).collect::<Result<Vec<_>, _>>().ok());
        |v: Bytes| (v.iter().copied().partition::<Bytes, _>(|x| *x < 3), v.iter().map(|x| (*x, x / 2)).unzip::<_, _, Bytes, Bytes>());
        |v: Bytes| { let mut i = v.into_iter().peekable(); (i.peek().copied(), i.next_if_eq(&2), i.next_if(|x| *x < 3), i.next(), i.by_ref().take(1).count(), i.count()) };
        |a: u8| (iter::once(a).chain(iter::repeat(1)).take(3).collect::<Bytes>(), iter::successors(Some(a | 1), |x| x.checked_mul(4)).count(), iter::repeat_n(a, 2).count());
    }
}

fn sequences() -> Vec<Closure> {
    closures! { true:
        |v: Bytes, n: usize| v[n];
        |v: Bytes, m: usize, n: usize| v[m..n].to_vec();
        |v: Bytes, n: usize| (v[..=n].to_vec(), v[n..].to_vec(), v[..n].to_vec(), v[..].len());
        |v: Bytes, m: usize, n: usize| (v.get(n).copied(), v.get(m..=n).map(<[u8]>::to_vec), v.first().copied(), v.last().copied(), v.is_empty());
        |v: Bytes| (v.split_first().map(|(x, s)| (*x, s.to_vec())), v.split_last().map(|(x, s)| (*x, s.to_vec())), v.first_chunk::<2>().map(|s| s[1]));
        |v: Bytes, n: usize| { let (a, b) = v.split_at_mut(n); a.fill(7); b.reverse(); v };
        |v: Bytes, n: usize| (v.chunks(n).map(<[u8]>::to_vec).collect::<Vec<_>>(), v.chunks(n).rev().map(<[u8]>::len).collect::<Vec<_>>());
        |v: Bytes, n: usize| (v.chunks_exact(n).rev().map(<[u8]>::to_vec).collect::<Vec<_>>(), v.chunks_exact(n).count(), v.chunks_exact(n).remainder().to_vec());
        |v: Bytes, n: usize| v.windows(n).map(<[u8]>::to_vec).collect::<Vec<_>>();
        |v: Bytes, n: usize| v.rchunks(n).map(<[u8]>::to_vec).collect::<Vec<_>>();
        |v: Bytes, w: Bytes| (v.last_chunk::<2>().map(|s| s[0]), v.is_sorted(), v.eq_ignore_ascii_case(&w), v.iter().ne(&w), [(1u8, 0u8), (2, 0)].binary_search_by_key(&2, |x| x.0));
        |v: Bytes, n: usize| { v.extend_from_within(n..); v.resize_with(5, || 100); v.make_ascii_uppercase(); v[..1].fill_with(|| 70); v[..1].make_ascii_lowercase(); v };
        |v: Bytes| v.split(|x| *x == 2).map(<[u8]>::len).collect::<Vec<_>>();
        |v: Bytes, w: Bytes| (v == w, v < w, v.contains(&2), v.starts_with(&[2]), v.ends_with(&w), v.strip_prefix(&[2]).map(<[u8]>::len), v.is_ascii());
        |a: u8| ([0, 2, 9, 100, 255].binary_search(&a), [0, 2, 9, 100].partition_point(|x| *x < a), [a, 1].map(|x| x / 2).to_vec(), std::array::from_fn::<_, 3, _>(|i| i).to_vec());
        |v: Bytes| (<[u8; 2]>::try_from(&v[..]).ok().map(u16::from_le_bytes), [&v[..], &[1]].concat());
        |v: Bytes, m: usize, n: usize| { v.swap(m, n); v };
        |v: Bytes, n: usize| { v.rotate_left(n); v.rotate_right(1); v };
        |v: Bytes, n: usize| { v[..2].copy_from_slice(&[7, 8, 9][..n]); v };
        |v: Bytes, n: usize| { v.copy_within(1.., n); v };
        |v: Bytes| { v.iter_mut().for_each(|x| *x /= 2); v.chunks_mut(2).for_each(|s| s[0] = 5); v };
        |v: Bytes, n: usize| { v.push(4); v.insert(n, 5); v.extend([6, 7]); v.extend(&[8]); v.extend_from_slice(&[9]); (v.pop(), v) };
        |v: Bytes, n: usize| (v.remove(n), v);
        |v: Bytes, n: usize| (v.swap_remove(n), v);
        |v: Bytes, n: usize| (v.split_off(n), v);
        |v: Bytes, n: usize| (v.drain(1..n).collect::<Bytes>(), v);
        |v: Bytes, w: Bytes, n: usize| { v.resize(n, 1); w.truncate(n); v.append(&mut w); v.retain(|x| *x > 0); v.dedup(); (v, w) };
        |n: usize| (Vec::<u16>::with_capacity(n).len(), vec![1u8; n]);
        |v: Bytes, a: u8| (Vec::from(VecDeque::from(v)), VecDeque::from([a, 1]).pop_front());
        |v: Bytes| { let mut q: VecDeque<u8> = v.into_iter().collect(); q.push_back(4); q.push_front(5); (q.pop_front(), q.pop_front(), q.back().copied(), q.pop_back(), q.len()) };
    }
}

fn texts() -> Vec<Closure> {
    closures! { true:
        |c: char| (c.is_ascii(), c.is_ascii_digit(), c.is_ascii_hexdigit(), c.is_ascii_alphanumeric(), c.is_ascii_punctuation(), c.is_ascii_whitespace(), c.is_ascii_control());
        |c: char| (c.is_whitespace(), c.is_control(), c.to_ascii_lowercase(), c.to_ascii_uppercase(), c.len_utf8(), c.len_utf16(), u8::try_from(c).ok());
        |a: u8| (a.is_ascii_graphic(), a.is_ascii_lowercase(), a.to_ascii_uppercase(), a.eq_ignore_ascii_case(&b'a'), char::from(a / 4));
        |s: Text, n: usize| { use std::io::Read; let (mut r, mut b) = (s.as_bytes(), [7u8; 2]); (r.read_exact(&mut b).is_ok(), r.read(&mut b[..n % 3]).ok(), b.to_vec(), r.len()) };
        |s: Text, n: usize| { use std::io::{BufRead, Read}; let (mut r, mut v) = (s.as_bytes(), vec![1u8]); r.consume(n); (r.fill_buf().unwrap().len(), r.read_to_end(&mut v).ok(), v) };
        |s: Text| { use std::io::Write; let mut v = vec![1u8]; (v.write(s.as_bytes()).ok(), v.write_all(b"a").is_ok(), v.flush().is_ok(), v) };
        |a: u64, b: u64| (std::time::UNIX_EPOCH + Duration::from_secs(a) - Duration::new(b, 1)).duration_since(std::time::SystemTime::UNIX_EPOCH).map_err(|early| early.duration().as_nanos()).map(|span| span.as_nanos());
        |c: char, a: u8| c.to_digit(a.into());
        |a: u8, b: u8| char::from_digit(a.into(), b.into());
        |a: u32| (char::from_u32(a).is_some(), char::try_from(a >> 16).is_ok());
        |s: Text| (s.chars().collect::<Vec<_>>(), s.char_indices().rev().collect::<Vec<_>>(), s.bytes().collect::<Bytes>(), s.is_ascii(), s.eq_ignore_ascii_case("aB"));
        |s: Text, m: usize, n: usize| &s[m..n];
        |s: Text, n: usize| s.split_at(n);
        |s: Text, n: usize| (s.is_char_boundary(n), s.get(n..), s.split_at_checked(n));
        |s: Text, c: char| (s.starts_with(c), s.ends_with(c), s.contains(c), s.find(c), s.rfind(c), s.strip_prefix(c), s.strip_suffix(c));
        |s: Text, t: Text| (s.starts_with(t), s.ends_with(t), s.find(t), s.rfind(t), s.split_once(t), s.rsplit_once(t), s < t);
        |s: Text| (s.find(|c: char| c > 'a'), s.rfind([',', 'é']), s.trim(), s.trim_start_matches('a'), s.trim_end_matches(","), s.trim_matches(['a', ',']));
        |s: Text| (s.split(',').collect::<Vec<_>>(), s.rsplit(',').collect::<Vec<_>>(), s.split_terminator(',').collect::<Vec<_>>());
        |s: Text, n: usize| (s.splitn(n, ',').collect::<Vec<_>>(), s.rsplitn(n, ',').collect::<Vec<_>>());
        |s: Text| (s.matches(',').count(), s.match_indices(|c: char| c > 'a').collect::<Vec<_>>());
        |s: Text, n: usize| { let mut t = s.to_owned(); t.replace_range(..n, "ab"); (t.split_off(3).into_bytes(), t.into_bytes()) };
        |s: Text| (s.lines().collect::<Vec<_>>(), s.split_whitespace().collect::<Vec<_>>(), s.split_ascii_whitespace().count());
        |s: Text, c: char| { let mut t = String::from(s); t.push(c); t.push_str(s); t += "!"; (t.pop(), t.pop(), t.into_bytes()) };
        |s: Text, n: usize| { let mut t = s.to_owned(); let u: String = t.drain(..n).rev().collect(); (t.into_bytes(), u.into_bytes()) };
        |s: Text, n: usize| { let mut t = s.to_owned(); t.retain(|c| c != ','); (t.into_bytes(), s.get(..n)) };
        |s: Text| (s.split_inclusive(',').map(str::len).collect::<Vec<_>>(), [s, "a", s].join(", ").into_bytes());
        |v: Bytes, n: usize| (v.splitn(n, |x| *x < 2).map(|s| s.len()).collect::<Vec<_>>(), v.chunk_by(|a, b| a <= b).map(|s| s.len()).collect::<Vec<_>>());
        |v: Bytes, w: Bytes| ([v.clone(), w.clone()].join(&0), [v.clone(), v.clone()].join(&w[..]), [vec![v.clone()], vec![v]].join(&w).len());
        |v: Bytes| { v.retain_mut(|x| { *x /= 2; *x > 0 }); v };
        |s: Text, n: usize| { let mut t = s.to_owned(); t.insert(n, 'é'); t.into_bytes() };
        |s: Text, n: usize| { let mut t = s.to_string(); (t.remove(n), t.into_bytes()) };
        |s: Text, n: usize| { let mut t: String = s.chars().rev().collect(); t.truncate(n); t.into_bytes() };
        |a: u32| [0x85, 0xa0, 0x1680, 0x2000, 0x200a, 0x2028, 0x2029, 0x202f, 0x205f, 0x3000].map(|c| char::from_u32(c + a % 3 - 1).unwrap().is_whitespace()).to_vec();
    }
}

fn approximations() -> Vec<Closure> {
    closures! { false:
        |a: i32| a.isqrt();
        |a: u8, b: u32| a.wrapping_pow(b);
        |c: char| (c.is_alphabetic(), c.is_alphanumeric(), c.is_numeric(), c.is_lowercase(), c.is_uppercase());
        |c: char| (c.to_uppercase().next(), c.to_lowercase().count());
        |v: Bytes| { v.sort(); v };
        |v: Bytes| { v.sort_by(|a, b| b.cmp(a)); v.sort_unstable_by_key(|x| 100 / x); v };
        |v: Bytes| (v.repeat(2), std::str::from_utf8(&v).is_ok());
        |s: Text| (s.to_uppercase().len(), s.to_ascii_lowercase().len(), s.replace(',', "").len(), format!("{s}!").len());
        |a: u8| ((a as f32).sqrt().max(2.0) as u8, f64::from(a).is_nan());
        |v: Bytes| String::from_utf8_lossy(&v).len();
        |s: Text| (s.parse::<f32>().is_ok(), s.parse::<f64>().map_or(0, |x| x.tan() as u8));
        |a: i8, s: Text| format!("{:?} {a:>5x} {:?} {s:?}", Some(a), [a, a]).len();
        |a: u32| (std::net::Ipv4Addr::from(a).to_string().len(), format!("{:?}", Duration::from_millis(a.into())).len());
    }
}
