//! Searching, validating and converting text.
//!
//! Clauses cannot say that *all* bytes of a stretch differ from a pattern. So a search may find any
//! match, or miss one. Where its loop can be unrolled, it is a plain loop and exact.

use std::borrow::Cow;
use std::hint::assert_unchecked;
use std::num::ParseFloatError;
use std::slice::Iter;
use std::str::{Chars, Utf8Error};
use std::string::Drain;

use crate::{any, assume, field, is_unrolled};

/// More than any machine has.
const MAX_MEMORY: usize = 1 << 48;

pub fn any_text<'a>() -> &'a str {
    let text: &str = any();
    assume(text.len() <= MAX_MEMORY);
    text
}

#[unsafe(export_name = "adcl.any_string")]
pub fn any_string(_: &str) -> String {
    let text: String = any();
    assume(text.len() <= MAX_MEMORY);
    text
}

#[unsafe(export_name = "adcl.clone_string")]
fn clone_string(text: &String) -> String {
    String::from(text.as_str())
}

const DRAIN: &str = "alloc::string::Drain";

#[unsafe(export_name = "adcl.drain_size_hint")]
fn drain_size_hint(drain: &Drain) -> (usize, Option<usize>) {
    unsafe { field::<Chars, _>(drain, DRAIN, "iter") }.size_hint()
}

#[unsafe(export_name = "adcl.drain_drop")]
fn drain_drop(drain: &mut Drain) {
    unsafe {
        let bytes = field::<&mut String, _>(drain, DRAIN, "string").as_mut_vec();
        let (start, end): (usize, usize) =
            (*field(drain, DRAIN, "start"), *field(drain, DRAIN, "end"));
        if start <= end && end <= bytes.len() {
            bytes.drain(start..end);
        }
    }
}

/// The end of `String::retain`, which cuts the text to what was kept.
#[unsafe(export_name = "adcl.retain_drop")]
fn retain_drop(guard: *mut u8) {
    let path = "alloc::string::retain::SetLenOnDrop";
    unsafe {
        let kept =
            *field::<usize, _>(guard, path, "idx") - *field::<usize, _>(guard, path, "del_bytes");
        field::<&mut String, _>(guard, path, "s")
            .as_mut_vec()
            .set_len(kept);
    }
}

/// The first position from `first` to `last` that passes the test, or else the last one.
fn search(
    first: usize,
    last: usize,
    is_forward: bool,
    test: impl Fn(usize) -> bool,
) -> Option<usize> {
    let (nearest, farthest) = if is_forward {
        (first, last)
    } else {
        (last, first)
    };
    if is_unrolled(last - first) {
        let mut position = nearest;
        while !test(position) {
            if position == farthest {
                return None;
            }
            position = if is_forward {
                position + 1
            } else {
                position - 1
            };
        }
        return Some(position);
    }
    let position: usize = any();
    assume(first <= position && position <= last);
    assume(position == nearest || !test(nearest));
    test(position).then_some(position)
}

fn byte(bytes: &[u8], position: usize) -> u8 {
    unsafe { *bytes.get_unchecked(position) }
}

#[unsafe(export_name = "adcl.memchr")]
fn memchr(wanted: u8, bytes: &[u8]) -> Option<usize> {
    search(0, bytes.len().checked_sub(1)?, true, |at| {
        byte(bytes, at) == wanted
    })
}

#[unsafe(export_name = "adcl.memrchr")]
fn memrchr(wanted: u8, bytes: &[u8]) -> Option<usize> {
    search(0, bytes.len().checked_sub(1)?, false, |at| {
        byte(bytes, at) == wanted
    })
}

#[unsafe(export_name = "adcl.is_ascii")]
fn is_ascii(bytes: &[u8]) -> bool {
    bytes.is_empty() || search(0, bytes.len() - 1, true, |at| byte(bytes, at) >= 0x80).is_none()
}

/// The real function reads a table that is in the compiled library.
#[unsafe(export_name = "adcl.is_whitespace")]
fn is_whitespace(character: char) -> bool {
    matches!(
        u32::from(character),
        0x09..=0x0d | 0x20 | 0x85 | 0xa0 | 0x1680 | 0x2000..=0x200a | 0x2028 | 0x2029 | 0x202f | 0x205f | 0x3000
    )
}

#[unsafe(export_name = "adcl.count_chars")]
fn count_chars(text: &str) -> usize {
    if is_unrolled(text.len()) {
        return text.bytes().filter(|&byte| byte as i8 >= -0x40).count();
    }
    let count: usize = any();
    assume(count <= text.len() && text.len() / 4 <= count && (count == 0) == text.is_empty());
    count
}

/// Any character that takes this many bytes, from 2 to 4.
fn wide_character(width: usize) -> u32 {
    let code: u32 = any();
    let (least, greatest) = match width {
        2 => (0x80, 0x7ff),
        3 => (0x800, 0xffff),
        _ => (0x1_0000, 0x10_ffff),
    };
    assume((least <= code) & (code <= greatest));
    code
}

#[unsafe(export_name = "adcl.next_code_point")]
fn next_code_point(bytes: &mut Iter<u8>) -> Option<u32> {
    let rest = bytes.as_slice();
    let first = *rest.first()?;
    let (code, width) = match first {
        ..0x80 => (first.into(), 1),
        _ => {
            let width = 2 + usize::from(first >= 0xe0) + usize::from(first >= 0xf0);
            (wide_character(width), width)
        }
    };
    unsafe { assert_unchecked(width <= rest.len()) };
    *bytes = unsafe { rest.get_unchecked(width..) }.iter();
    Some(code)
}

#[unsafe(export_name = "adcl.previous_code_point")]
fn previous_code_point(bytes: &mut Iter<u8>) -> Option<u32> {
    let rest = bytes.as_slice();
    let last = *rest.last()?;
    let (code, width) = match last {
        ..0x80 => (last.into(), 1),
        _ => {
            let width = 2 + usize::from(any::<bool>()) + usize::from(any::<bool>());
            (wide_character(width), width)
        }
    };
    unsafe { assert_unchecked(width <= rest.len()) };
    *bytes = unsafe { rest.get_unchecked(..rest.len() - width) }.iter();
    Some(code)
}

#[unsafe(export_name = "adcl.convert_case")]
fn convert_case(character: char) -> [char; 3] {
    match character.is_ascii() {
        true => [
            if any() {
                character.to_ascii_lowercase()
            } else {
                character.to_ascii_uppercase()
            },
            '\0',
            '\0',
        ],
        false => any(),
    }
}

/// What `ToLowercase` and `ToUppercase` wrap.
type Characters = std::array::IntoIter<char, 3>;

#[unsafe(export_name = "adcl.case_next")]
fn case_next(characters: &mut Characters) -> Option<char> {
    characters.next()
}

#[unsafe(export_name = "adcl.case_size_hint")]
fn case_size_hint(characters: &Characters) -> (usize, Option<usize>) {
    characters.size_hint()
}

#[unsafe(export_name = "adcl.from_utf8")]
fn from_utf8(bytes: &[u8]) -> Result<&str, Utf8Error> {
    if any() {
        assume(
            bytes
                .first()
                .is_none_or(|&first| !(0x80..0xc2).contains(&first)),
        );
        assume(bytes.last().is_none_or(|&last| last < 0xc0));
        return Ok(unsafe { std::str::from_utf8_unchecked(bytes) });
    }
    let error: Utf8Error = any();
    let valid = error.valid_up_to();
    assume(valid < bytes.len() && byte(bytes, valid) >= 0x80);
    assume(
        error
            .error_len()
            .is_none_or(|length| (1..=3).contains(&length) && length <= bytes.len() - valid),
    );
    Err(error)
}

#[unsafe(export_name = "adcl.from_utf8_lossy")]
fn from_utf8_lossy(bytes: &[u8]) -> Cow<'_, str> {
    if bytes.is_empty() {
        // The real one borrows a literal here, and not its argument.
        let literal = any_text();
        assume(literal.is_empty());
        return Cow::Borrowed(literal);
    }
    from_utf8(bytes).map_or_else(|_| any_string("").into(), Cow::Borrowed)
}

#[unsafe(export_name = "adcl.parse_f32")]
fn parse_f32(_: &str) -> Result<f32, ParseFloatError> {
    any()
}

#[unsafe(export_name = "adcl.parse_f64")]
fn parse_f64(_: &str) -> Result<f64, ParseFloatError> {
    any()
}

/// `core::str::pattern::StrSearcher`, which stable Rust cannot name. It is only ever behind a pointer.
#[repr(C)]
struct Searcher([usize; 13]);

/// As `core::str::pattern::SearchStep`.
#[allow(dead_code)]
enum SearchStep {
    Match(usize, usize),
    Reject(usize, usize),
    Done,
}

const SEARCHER: &str = "core::str::pattern::StrSearcher";

impl Searcher {
    fn text<'a>(&self, name: &str) -> &'a mut &'a str {
        unsafe { field(self, SEARCHER, name) }
    }

    /// The part of the haystack that is still to be searched. The words are those of the real
    /// searcher's larger variant, after its tag. That tag is 1, so the derived `clone` copies them.
    fn window<'a>(&self) -> &'a mut [usize; 3] {
        unsafe { field(self, SEARCHER, "searcher") }
    }

    /// The next match from one end. An empty needle matches at each boundary of a character.
    fn next_match(&mut self, is_forward: bool) -> Option<(usize, usize)> {
        let (haystack, needle, [_, start, end]) =
            (*self.text("haystack"), *self.text("needle"), self.window());
        let last = end
            .checked_sub(needle.len())
            .filter(|last| *start <= *last)?;
        let found = search(*start, last, is_forward, |at| {
            stands_at(haystack, needle, at)
        });
        match (found, is_forward) {
            (Some(at), true) => *start = at + needle.len().max(1),
            (Some(at), false) if !needle.is_empty() || at > 0 => {
                *end = at - usize::from(needle.is_empty())
            }
            _ => *start = *end + 1,
        }
        found.map(|at| (at, at + needle.len()))
    }

    /// Whether the needle stands at one end. Only `trim_start_matches` and `trim_end_matches` take
    /// single steps. They stop at the first `Reject`, and use only its outer end.
    fn next_step(&mut self, is_forward: bool) -> SearchStep {
        let (haystack, needle, [_, start, end]) =
            (*self.text("haystack"), *self.text("needle"), self.window());
        if *start >= *end {
            return SearchStep::Done;
        }
        let at = if is_forward {
            *start
        } else {
            end.wrapping_sub(needle.len())
        };
        if needle.is_empty() || *end - *start < needle.len() || !stands_at(haystack, needle, at) {
            return SearchStep::Reject(*start, *end);
        }
        match is_forward {
            true => *start += needle.len(),
            false => *end = at,
        }
        SearchStep::Match(at, at + needle.len())
    }
}

/// The needle must fit into the haystack at that position.
fn stands_at(haystack: &str, needle: &str, at: usize) -> bool {
    let bytes = unsafe { haystack.as_bytes().get_unchecked(at..at + needle.len()) };
    bytes == needle.as_bytes()
        && haystack.is_char_boundary(at)
        && haystack.is_char_boundary(at + needle.len())
}

#[unsafe(export_name = "adcl.searcher_new")]
fn searcher_new(result: &mut Searcher, haystack: &'static str, needle: &'static str) {
    (*result.text("haystack"), *result.text("needle")) = (haystack, needle);
    *result.window() = [1, 0, haystack.len()];
}

#[unsafe(export_name = "adcl.searcher_next_match")]
fn searcher_next_match(searcher: &mut Searcher) -> Option<(usize, usize)> {
    searcher.next_match(true)
}

#[unsafe(export_name = "adcl.searcher_next_match_back")]
fn searcher_next_match_back(searcher: &mut Searcher) -> Option<(usize, usize)> {
    searcher.next_match(false)
}

#[unsafe(export_name = "adcl.searcher_next")]
fn searcher_next(searcher: &mut Searcher) -> SearchStep {
    searcher.next_step(true)
}

#[unsafe(export_name = "adcl.searcher_next_back")]
fn searcher_next_back(searcher: &mut Searcher) -> SearchStep {
    searcher.next_step(false)
}

/// The real one may leave the search to the searcher, and this always does.
#[unsafe(export_name = "adcl.simd_contains")]
fn simd_contains(_: &str, _: &str) -> Option<bool> {
    None
}
