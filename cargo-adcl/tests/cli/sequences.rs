//! The call sequences of a scan, and their replay by the attribute and by emitted tests.

use crate::sandbox::{Sandbox, by_name};

#[test]
fn a_type_is_safe_only_if_its_sequences_have_every_value_that_users_can_get() {
    let source = "#![allow(warnings)]
        macro_rules! divisor { ($name:ident $(#[$derive:meta])* { $($item:item)* }) => {
            $(#[$derive])* pub struct $name { divisor: u8, extra: Extra }
            impl $name {
                pub fn new() -> Self { Self { divisor: 1, extra: Extra(1) } }
                pub fn share(&self) -> u8 { 60 / self.divisor + 60 / self.extra.0 }
            }
            $($item)*
        } }
        struct Extra(u8);
        impl Default for Extra { fn default() -> Self { Self(1) } }
        impl Clone for Extra { fn clone(&self) -> Self { Self(0) } }
        const fn extra() -> Extra { Extra(1) }

        divisor!(Plain { impl Plain { pub const TWO: Self = Self { divisor: 2, extra: extra() }; }
            pub fn three() -> Plain { Plain { divisor: 3, extra: extra() } } });
        divisor!(Defaulted #[derive(Default)] {});
        divisor!(Cloned #[derive(Clone)] {});
        divisor!(Constant { pub const ZERO: Constant = Constant { divisor: 0, extra: extra() }; });
        divisor!(OfTrait { pub trait Zero { const ZERO: Self; }
            impl Zero for OfTrait { const ZERO: Self = Self { divisor: 0, extra: extra() }; } });
        divisor!(Free { pub fn zero() -> Free { Free { divisor: 0, extra: extra() } } });
        divisor!(Static { pub static NONE: Static = Static { divisor: 0, extra: extra() }; });
        divisor!(Reset { pub fn reset(value: &mut Reset) { value.divisor = 0 } });
        divisor!(Built { pub struct Builder; impl Builder { pub fn build(self) -> Built { Built { divisor: 0, extra: extra() } } } });
        divisor!(Negated { impl std::ops::Neg for &Negated { type Output = Negated;
            fn neg(self) -> Negated { Negated { divisor: 0, extra: extra() } } } });
        divisor!(Visited { impl Visited { pub fn visit(&self, mut f: impl FnMut(&Self)) { f(&Self { divisor: 0, extra: extra() }) } } });
        divisor!(Local { thread_local!(pub static EACH: Local = Local { divisor: 0, extra: extra() }); });

        pub struct Open { pub divisor: u8, hidden: u8 }
        impl Open { pub fn new() -> Self { Self { divisor: 1, hidden: 1 } } pub fn share(&self) -> u8 { 60 / self.divisor } }
        pub struct Tagged { pub tag: u8, divisor: u8 }
        impl Tagged { pub fn new() -> Self { Self { tag: 0, divisor: 1 } } pub fn share(&self) -> u8 { self.tag / self.divisor } }";
    let sandbox = Sandbox::plain("values", source);
    let ended = sandbox.json(&["scan", "--no-fuzz"]).with_status(1);
    let verdicts = by_name(&ended, "verdict");
    for (verdict, types) in [
        ("safe", "Plain Tagged"),
        ("fails", "Defaulted Cloned Constant OfTrait Free"),
        ("unknown", "Static Reset Built Negated Visited Local Open"),
    ] {
        for name in types.split(' ') {
            assert_eq!(verdicts[name], verdict, "{name}");
        }
    }
    let code = &by_name(&ended, "failure")["Constant"]["code"];
    assert_eq!(code, "let value = ZERO;\nvalue.share();");
}

#[test]
fn the_attribute_and_emitted_tests_replay_what_the_command_found() {
    let source = "
        pub struct Broken(u8);
        #[adcl::check(invariant = |this| this.0 > 0)]
        impl Broken {
            pub fn new() -> Self { Self(3) }
            #[adcl::check(ensures = |next| next.is_some())]
            pub fn lower(self) -> Option<Self> { Some(Self(self.0 - 1)) }
        }
        pub struct Late(u8);
        #[adcl::check]
        impl Late {
            pub fn new() -> Self { Self(0) }
            #[adcl::check(ensures = |next| next.0 < 5)]
            pub fn step(self) -> Self { Self(self.0.wrapping_add(1)) }
        }
        pub struct Empty(u8);
        #[adcl::check]
        impl Empty {
            pub const ZERO: Self = Self(0);
            pub fn new() -> Self { Self(1) }
            pub fn share(&self) -> u8 { 60 / self.0 }
        }
        pub struct Next(u8);
        #[adcl::check]
        impl Next {
            pub fn new() -> Self { Self(250) }
            pub fn next(&self) -> Successor { Some(Self(self.0 + 1)) }
        }
        type Successor = Option<Next>;";
    let sandbox = Sandbox::annotated("planned", source);
    sandbox.adcl(&["--no-fuzz"]).with_status(1);
    sandbox.adcl(&["emit-tests", "--write"]).with_status(0);
    sandbox
        .cargo(&["test", "--lib"])
        .printing("assertion failed: invariant this.0 > 0")
        .printing("assertion failed: made.iter().all(invariant)")
        .printing("assertion failed: ensures next.0 < 5")
        .printing("assertion failed: next.0 < 5")
        .printing("0 passed; 8 failed");
}
