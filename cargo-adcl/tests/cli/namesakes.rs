//! A verdict is about the item itself, and never about something else of its name.

use crate::sandbox::Sandbox;

/// Each line with a comment has a function whose path means something else beside it.
const SOURCE: &str = "#![allow(warnings)]
    macro_rules! within { ($module:ident { $($item:item)* }) => { pub mod $module { $($item)* } } }
    macro_rules! in_body { ($($item:item)*) => { const _: () = { $($item)* }; } }
    within!(private {
        #[derive(Clone)] pub struct S(pub u8);
        impl S { fn clone(&self) -> S { S(self.0 + 1) } } // unsupported
        impl S { pub fn open(&self) -> u8 { self.0 / 2 } } // safe
    });
    pub struct Local(pub u8);
    impl Local { pub fn calm(&self) -> u8 { 0 } pub fn wild(&self) -> u8 { self.0 + 1 } }
    in_body!(struct Local(u8);
        impl Local { fn calm(&self) -> u8 { self.0 + 1 } } // unsupported
        impl Local { fn wild(&self) -> u8 { 0 } } // unsupported
    );
    in_body!(impl Local { pub fn added(&self) -> u8 { self.0 + 1 } }); // fails
    pub trait Cost { fn cost(&self) -> u8; }
    impl Cost for shadowing::T { fn cost(&self) -> u8 { 0 } }
    within!(shadowing {
        pub trait Cost { fn cost(&self) -> u8; }
        pub struct T(pub u8);
        impl Cost for T { fn cost(&self) -> u8 { self.0 + 1 } } // unsupported
    });
    pub enum E { Make(u8) }
    impl E { pub fn Make(self) -> u8 { panic!() } } // unsupported
    pub mod narrow {
        type u64 = u8;
        pub fn kibi(size: impl Into<core::primitive::u64>) -> core::primitive::u64 { size.into() * 1024 } // fails
    }
    in_body!(union Local { n: u8 }
        impl Local { fn calm(&self) -> u8 { unsafe { self.n + 1 } } } // unsupported
    );
    pub struct Wrap<T>(pub T);
    pub trait Rare {}
    pub trait Size { fn size(&self) -> u8 { panic!() } }
    impl<T> Size for Wrap<T> {}
    impl<T> Wrap<T> where Vec<T>: Rare { pub fn size(&self) -> u8 { 0 } } // unsupported
";

#[test]
fn a_function_whose_path_means_something_else_is_unsupported() {
    let ended = Sandbox::plain("namesakes", SOURCE)
        .json(&["scan", "--timeout=2"])
        .with_status(1);
    let results = ended.messages();
    for (number, line) in (1..).zip(SOURCE.lines()) {
        let Some((_, expected)) = line.split_once("// ") else {
            continue;
        };
        let own = results.iter().filter(|result| result["line"] == number);
        let verdicts = Vec::from_iter(own.map(|result| &result["verdict"]));
        assert_eq!(verdicts, [expected], "{line}");
    }
}
