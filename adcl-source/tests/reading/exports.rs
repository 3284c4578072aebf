//! What other crates can reach, and by which paths.

use crate::read::read;

#[test]
fn a_function_is_exported_by_a_public_path_or_by_a_type_that_is() {
    let tree = read(
        "mod private {
            pub fn named() {} pub fn unnamed() {} pub fn gives() -> Given { Given }
            pub struct Given; impl Given { pub fn open(&self) {} pub(crate) fn shut(&self) {} }
            impl Iterator for Given { type Item = Item; fn next(&mut self) -> Option<Item> { None } }
            pub struct Item; impl Item { pub fn open(&self) {} }
            pub struct Kept; impl Kept { pub fn open(&self) {} }
            impl From<Kept> for Given { fn from(_: Kept) -> Self { Given } }
            pub trait Inner { fn inner(&self) {} } impl Inner for Given { fn inner(&self) {} }
            pub mod all { pub fn globbed() { pub fn nested() {} } pub(crate) fn restricted() {} }
        }
        pub use private::{named, gives, all::*};",
    );
    assert_eq!(
        tree.paths(|function| function.is_exported),
        [
            "private::named",
            "private::gives",
            "private::Given::open",
            "private::<Given as Iterator>::next",
            "private::Item::open",
            "private::all::globbed",
        ]
    );
}

#[test]
fn a_route_is_the_path_that_the_most_code_can_use() {
    let tree = read(
        "mod a { mod b { pub struct Lifted; pub struct Deep; pub(crate) struct Shared; }
            pub use b::Lifted; pub(crate) use b::Shared; }
        pub use a::Lifted as Public; fn f() { struct Local; }",
    );
    let routes = tree.0.adts.iter().map(|adt| {
        let route = adt.header.route.as_ref()?;
        Some((route.path.as_str(), route.confined_to.as_deref()))
    });
    assert_eq!(
        Vec::from_iter(routes),
        [
            Some(("demo::Public", None)),
            Some(("demo::a::b::Deep", Some("demo::a"))),
            Some(("demo::a::Shared", Some("demo"))),
            None,
        ]
    );
}
