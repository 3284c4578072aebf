//! The call graph has each function that an item may reach.

use adcl_source::CallGraph;

use crate::read::{Read, read};

fn reach<'t>(tree: &'t Read, entry: &str) -> Vec<&'t str> {
    let reached = CallGraph::new(&tree.0).reach(&[tree.id(entry)]);
    reached
        .into_iter()
        .map(|id| tree.0[id].header.path.trim_start_matches("demo::"))
        .collect()
}

#[test]
fn names_are_followed_through_imports_tables_and_macros() {
    let tree = read(
        "mod m { pub fn original() { last() } fn last() {} } use m::original as renamed;
        fn listed() {} static TABLE: [fn(); 1] = [listed];
        fn printed() -> u8 { 0 } macro_rules! call { () => { printed() } }
        fn unrelated() {}
        fn f() { renamed(); TABLE[0](); println!(\"{}\", call!()) }",
    );
    assert_eq!(
        reach(&tree, "f"),
        ["m::original", "m::last", "listed", "printed", "f"]
    );
}

#[test]
fn a_type_brings_in_the_code_that_runs_without_being_named() {
    let tree = read(
        "struct Guard; impl Drop for Guard { fn drop(&mut self) {} }
        enum Outer { Holding(Guard), Empty } use Outer::*;
        impl Outer { fn new() {} fn unused() {} }
        impl std::ops::Add<Outer> for u8 { type Output = (); fn add(self, _: Outer) {} }
        struct Other; impl Other { fn new() {} } impl Drop for Other { fn drop(&mut self) {} }
        fn f() { let _ = (Empty, new); }",
    );
    assert_eq!(
        reach(&tree, "f"),
        [
            "<Guard as Drop>::drop",
            "Outer::new",
            "<u8 as std::ops::Add<Outer>>::add",
            "f"
        ]
    );
}
