//! The list of models of the standard library.
//!
//! `cargo-adcl/tests/verdicts` holds each against the real function.

use super::model::LibraryModel::{self, *};

/// In a pattern, `*` is any text, and `{a,b}` is either of some.
type Table = &'static [(&'static str, LibraryModel)];

/// These replace the function also where its body is at hand.
const ALWAYS: Table = &[
    ("core::panicking::*", Panic),
    ("std::panicking::begin_panic", Panic),
    // A caught panic lets the run go on, which the clauses do not show.
    ("{std::panic::catch_unwind,__rust_try}", Gap),
    // The real code has SIMD, and depends on a random key.
    (
        "std::collections::hash::{map::HashMap,set::HashSet}::{new,with_capacity,insert,get,get_mut,remove,entry,contains,contains_key}",
        Gap,
    ),
    ("alloc::raw_vec::RawVec::grow_one", GrowByOne),
    (
        "alloc::raw_vec::RawVecInner::{reserve::do_reserve_and_handle,reserve_exact}",
        Reserve,
    ),
    ("alloc::raw_vec::RawVecInner::deallocate", Pure),
    (
        "core::slice::sort::{stable::driftsort_main,unstable::ipnsort,shared::smallsort::insertion_sort_shift_left}",
        Sort,
    ),
    ("core::slice::memchr::memchr{,_aligned}", Rust("memchr")),
    ("core::slice::memchr::memrchr", Rust("memrchr")),
    (
        "core::str::count::{count_chars,do_count_chars,char_count_general_case}",
        Rust("count_chars"),
    ),
    (
        "core::unicode::unicode_data::white_space::lookup",
        Rust("is_whitespace"),
    ),
    // Each of these tells whether a character has a property of Unicode.
    ("core::unicode::unicode_data::*::lookup{,_slow}", Pure),
    // The models below use the searcher's fields in their own way, so its real code must not run.
    ("core::str::pattern::TwoWaySearcher::{next,next_back}", Gap),
    ("core::str::pattern::StrSearcher::new", Rust("searcher_new")),
    (
        "<core::str::pattern::StrSearcher as core::str::pattern::Searcher>::next",
        Rust("searcher_next"),
    ),
    (
        "<core::str::pattern::StrSearcher as core::str::pattern::Searcher>::next_match",
        Rust("searcher_next_match"),
    ),
    (
        "<core::str::pattern::StrSearcher as core::str::pattern::ReverseSearcher>::next_back",
        Rust("searcher_next_back"),
    ),
    (
        "<core::str::pattern::StrSearcher as core::str::pattern::ReverseSearcher>::next_match_back",
        Rust("searcher_next_match_back"),
    ),
    (
        "core::str::validations::next_code_point",
        Decode("next_code_point"),
    ),
    (
        "core::str::validations::next_code_point_reverse",
        Decode("previous_code_point"),
    ),
    ("core::str::pattern::simd_contains", Rust("simd_contains")),
    ("{str,[u8]}::is_ascii", Rust("is_ascii")),
];

/// These are for functions that the standard library has already compiled.
const COMPILED: Table = &[
    ("{__rustc::,}__rust_alloc", Allocate { is_zeroed: false }),
    (
        "{__rustc::,}__rust_alloc_zeroed",
        Allocate { is_zeroed: true },
    ),
    ("{__rustc::,}__rust_realloc", Reallocate),
    (
        "{__rustc::,}__rust_{dealloc,no_alloc_shim_is_unstable_v2}",
        Pure,
    ),
    // An allocation that would end here never fails in the model, so only an overflow does.
    (
        "alloc::raw_vec::{handle_error,capacity_overflow}",
        CapacityOverflow,
    ),
    ("alloc::alloc::handle_alloc_error", OutOfMemory),
    ("std::process::{abort,exit}", Gap),
    ("{memcmp,bcmp}", CompareBytes),
    (
        "{acosh,asinh,acos,asin,atan,atan2,cbrt,cosh,expm1,fdim,hypot,log1p,sinh,tan,tanh}{,f}",
        Pure,
    ),
    ("core::unicode::printable::is_printable", Pure),
    (
        "core::unicode::unicode_data::conversions::to_{lower,upper}",
        Rust("convert_case"),
    ),
    (
        "<core::char::To{Lower,Upper}case as core::iter::traits::iterator::Iterator>::next",
        Rust("case_next"),
    ),
    (
        "<core::char::To{Lower,Upper}case as core::iter::traits::iterator::Iterator>::size_hint",
        Rust("case_size_hint"),
    ),
    ("core::str::converts::from_utf8", Rust("from_utf8")),
    (
        "alloc::string::String::from_utf8_lossy",
        Rust("from_utf8_lossy"),
    ),
    (
        "<alloc::string::String as core::clone::Clone>::clone",
        Rust("clone_string"),
    ),
    (
        "<alloc::string::Drain as core::iter::traits::iterator::Iterator>::size_hint",
        Rust("drain_size_hint"),
    ),
    (
        "<alloc::string::Drain as core::ops::drop::Drop>::drop",
        Rust("drain_drop"),
    ),
    (
        "<*alloc::string::String*::retain::SetLenOnDrop as core::ops::drop::Drop>::drop",
        Rust("retain_drop"),
    ),
    ("str::to_{lowercase,uppercase}", Rust("any_string")),
    (
        "<f32 as core::str::traits::FromStr>::from_str",
        Rust("parse_f32"),
    ),
    (
        "<f64 as core::str::traits::FromStr>::from_str",
        Rust("parse_f64"),
    ),
    ("core::fmt::write", Rust("write")),
    ("alloc::fmt::format::format_inner", Rust("format")),
    ("std::io::stdio::{_print,_eprint}", Rust("print")),
    (
        "<core::fmt::Arguments as core::fmt::{Display,Debug}>::fmt",
        Rust("format_arguments"),
    ),
    ("core::fmt::Formatter::write_str", Rust("write_str")),
    (
        "<core::fmt::Formatter as core::fmt::Write>::write_str",
        Rust("write_str"),
    ),
    (
        "<core::fmt::Formatter as core::fmt::Write>::write_char",
        Rust("write_char"),
    ),
    ("core::fmt::Formatter::pad", Rust("pad")),
    ("core::fmt::Formatter::pad_integral", Rust("pad_integral")),
    (
        "<str as core::fmt::{Display,Debug}>::fmt",
        Rust("format_str"),
    ),
    (
        "<{u,i}{8,16,32,64,128,size} as core::fmt::{Display,Debug,LowerHex,UpperHex,Binary,Octal}>::fmt",
        Rust("format_plain"),
    ),
    (
        "<{bool,char,f32,f64,core::time::Duration} as core::fmt::{Display,Debug}>::fmt",
        Rust("format_plain"),
    ),
    (
        "<core::{num,str,char}::*Error as core::fmt::Display>::fmt",
        Rust("format_plain"),
    ),
    (
        "<core::net::{ip_addr,socket_addr}::* as core::fmt::{Display,Debug}>::fmt",
        Rust("format_plain"),
    ),
    ("u8::_fmt", Rust("digits_u8")),
    ("u16::_fmt", Rust("digits_u16")),
    ("u32::_fmt", Rust("digits_u32")),
    ("{u64,usize}::_fmt", Rust("digits_u64")),
    (
        "core::fmt::Formatter::debug_struct_field1_finish",
        Rust("struct_1"),
    ),
    (
        "core::fmt::Formatter::debug_struct_field2_finish",
        Rust("struct_2"),
    ),
    (
        "core::fmt::Formatter::debug_struct_field3_finish",
        Rust("struct_3"),
    ),
    (
        "core::fmt::Formatter::debug_struct_field4_finish",
        Rust("struct_4"),
    ),
    (
        "core::fmt::Formatter::debug_struct_field5_finish",
        Rust("struct_5"),
    ),
    (
        "core::fmt::Formatter::debug_struct_fields_finish",
        Rust("struct_many"),
    ),
    (
        "core::fmt::Formatter::debug_tuple_field1_finish",
        Rust("tuple_1"),
    ),
    (
        "core::fmt::Formatter::debug_tuple_field2_finish",
        Rust("tuple_2"),
    ),
    (
        "core::fmt::Formatter::debug_tuple_field3_finish",
        Rust("tuple_3"),
    ),
    (
        "core::fmt::Formatter::debug_tuple_field4_finish",
        Rust("tuple_4"),
    ),
    ("core::fmt::Formatter::debug_struct", Rust("struct_start")),
    (
        "core::fmt::builders::DebugStruct::field",
        Rust("struct_field"),
    ),
    (
        "core::fmt::builders::DebugStruct::finish{,_non_exhaustive}",
        Rust("struct_finish"),
    ),
    ("core::fmt::Formatter::debug_tuple", Rust("tuple_start")),
    (
        "core::fmt::builders::DebugTuple::field",
        Rust("tuple_field"),
    ),
    (
        "core::fmt::builders::DebugTuple::finish",
        Rust("tuple_finish"),
    ),
    ("core::fmt::Formatter::debug_list", Rust("list_start")),
    ("core::fmt::builders::DebugList::entry", Rust("list_entry")),
    (
        "core::fmt::builders::DebugList::finish",
        Rust("list_finish"),
    ),
    ("std::time::SystemTime::now", Rust("now")),
    (
        "std::time::SystemTime::duration_since",
        Rust("duration_since"),
    ),
    (
        "std::time::SystemTime::checked_add",
        Rust("checked_add_time"),
    ),
    (
        "std::time::SystemTime::checked_sub",
        Rust("checked_sub_time"),
    ),
    (
        "<std::time::SystemTime as core::ops::arith::Add>::add",
        Rust("add_time"),
    ),
    (
        "<std::time::SystemTime as core::ops::arith::Sub>::sub",
        Rust("sub_time"),
    ),
];

/// Any other function of the standard library that never returns is one that panics.
const STANDARD: &str = "{core,alloc,std}::*";

/// The modelled functions that may call the allocator, whereas their models do not.
const ALLOCATING: [&str; 6] = [
    "alloc::raw_vec::RawVec*",
    "core::slice::sort::stable::*",
    "alloc::string::String::from_utf8_lossy",
    "str::to_{lowercase,uppercase}",
    "alloc::fmt::*",
    "std::io::stdio::*",
];

pub(super) fn hides_allocator(path: &str) -> bool {
    ALLOCATING.iter().any(|pattern| matches(pattern, path))
}

pub(super) fn find(path: &str, is_compiled: bool, diverges: bool) -> Option<LibraryModel> {
    let mut rows = ALWAYS.iter().chain(COMPILED.iter().filter(|_| is_compiled));
    let found = rows.find(|row| matches(row.0, path)).map(|row| row.1);
    found.or_else(|| (diverges && matches(STANDARD, path)).then_some(Panic))
}

fn matches(pattern: &str, text: &str) -> bool {
    let Some(special) = pattern.find(['*', '{']) else {
        return pattern == text;
    };
    let Some(text) = text.strip_prefix(&pattern[..special]) else {
        return false;
    };
    match pattern[special..]
        .strip_prefix('{')
        .and_then(|rest| rest.split_once('}'))
    {
        Some((choices, rest)) => choices.split(',').any(|choice| {
            text.strip_prefix(choice)
                .is_some_and(|text| matches(rest, text))
        }),
        None => (0..=text.len())
            .filter_map(|at| text.get(at..))
            .any(|text| matches(&pattern[special + 1..], text)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_must_match_the_whole_path() {
        assert_eq!(
            find("<i128 as core::fmt::Octal>::fmt", true, false),
            Some(Rust("format_plain"))
        );
        assert_eq!(find("<f64 as core::fmt::LowerExp>::fmt", true, false), None);
        assert_eq!(find("core::fmt::write_more", true, false), None);
        assert_eq!(find("core::fmt::write", false, false), None);
    }

    #[test]
    fn each_model_in_rust_is_in_the_support_crate() {
        let source: String = crate::support::SUPPORT_SOURCES
            .iter()
            .map(|file| file.1)
            .collect();
        for (_, model) in ALWAYS.iter().chain(COMPILED) {
            if let Rust(name) | Decode(name) = model {
                assert!(source.contains(&format!("\"adcl.{name}\"")), "{name}");
            }
        }
    }
}
