//! A crate's own global allocator neither breaks nor stalls a run, and still serves the checked code.

use serde_json::json;

use crate::sandbox::{Sandbox, by_name};

/// It frees nothing, and compares numbers while it holds its lock.
const BUMP: &str = r#"
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::Mutex;
pub struct Bump { start_and_used: Mutex<(usize, usize)> }
unsafe impl GlobalAlloc for Bump {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (start, used) = &mut *self.start_and_used.lock().unwrap();
        if *start == 0 { *start = System.alloc(Layout::from_size_align_unchecked(SIZE + 1, 1)) as usize }
        if *start == 0 { std::process::abort() }
        let at = (*start + *used).next_multiple_of(layout.align());
        if at + layout.size() > *start + SIZE { return std::ptr::null_mut() }
        *used = at + layout.size() - *start;
        at as *mut u8
    }
    unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
}
#[global_allocator] static HEAP: Bump = Bump { start_and_used: Mutex::new((0, 0)) };
pub fn next(n: u8) -> u8 { n + 1 }
pub fn third(bytes: &[u8]) -> u8 { bytes.to_vec()[2] }
pub fn uses_the_heap() {
    let used = || HEAP.start_and_used.lock().unwrap().1;
    let before = used();
    std::hint::black_box(Box::new(1u8));
    assert!(SIZE == 0 || used() > before)
}
"#;

fn check(name: &str, source: &str) {
    let words = [
        "scan",
        "next",
        "third",
        "uses_the_heap",
        "--engine=fuzz",
        "--timeout=2",
    ];
    let ended = Sandbox::plain(name, source).json(&words).with_status(1);
    assert_eq!(
        by_name(&ended, "verdict"),
        json!({"next": "fails", "third": "fails", "uses_the_heap": "unknown"}),
        "{}",
        ended.stderr
    );
    assert_ne!(by_name(&ended, "runs")["uses_the_heap"], 0);
}

#[test]
fn a_small_heap_is_enough() {
    check("small_heap", &format!("const SIZE: usize = 8192;{BUMP}"));
}

#[test]
fn a_heap_that_nothing_has_set_up_is_done_without() {
    // With a `main` of its own, the crate is compiled as a library.
    check(
        "no_heap",
        &format!("const SIZE: usize = 0; pub fn main() {{}}{BUMP}"),
    );
}

#[test]
fn a_small_heap_of_a_dependency_stalls_no_backtrace() {
    // The panic is one of the standard library's own lines, so its place needs a backtrace.
    let source = "extern crate heap;
        pub fn repeated(n: bool) -> usize { [0u16; 2].repeat(usize::MAX * usize::from(n)).len() }";
    let sandbox = Sandbox::plain("foreign_heap", source);
    sandbox.extend_manifest("[dependencies]\nheap = { path = \"heap\" }\n");
    sandbox.write(
        "heap/Cargo.toml",
        "[package]\nname = \"heap\"\nedition = \"2021\"\n",
    );
    sandbox.write(
        "heap/src/lib.rs",
        format!("const SIZE: usize = 1 << 18;{BUMP}"),
    );
    let ended = sandbox
        .json(&["scan", "--engine=fuzz", "--timeout=2"])
        .with_status(1);
    assert_eq!(
        by_name(&ended, "failure")["repeated"]["message"],
        "capacity overflow"
    );
}

#[test]
fn a_heap_may_reserve_more_than_a_run_may_use() {
    // A macro gives the attribute, so the allocator is not wrapped and serves the driver too.
    let hidden = "macro_rules! with { ($name:meta, $item:item) => { #[$name] $item } }
        const SIZE: usize = 1 << 30;";
    let source = BUMP
        .replace("#[global_allocator]", "with! { global_allocator,")
        .replace("(0, 0)) };", "(0, 0)) }; }");
    check("large_heap", &format!("{hidden}{source}"));
}

#[test]
fn a_crate_without_the_prelude_gets_its_main_and_its_wrapper() {
    // Unless it is wrapped, this allocator ends the program before the first input.
    let source = "#![no_implicit_prelude]
        struct Empty;
        unsafe impl ::std::alloc::GlobalAlloc for Empty {
            unsafe fn alloc(&self, _: ::std::alloc::Layout) -> *mut u8 { ::std::ptr::null_mut() }
            unsafe fn dealloc(&self, _: *mut u8, _: ::std::alloc::Layout) {}
        }
        #[global_allocator] static HEAP: Empty = Empty;
        pub fn next(n: u8) -> u8 { n + 1 }";
    let sandbox = Sandbox::plain("no_prelude", source);
    let ended = sandbox
        .json(&["scan", "next", "--engine=fuzz"])
        .with_status(1);
    assert_eq!(by_name(&ended, "verdict"), json!({"next": "fails"}));
}
