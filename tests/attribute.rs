//! The attribute on all kinds of valid code. That this file compiles without a warning is the test.

#![deny(warnings)]
#![forbid(unsafe_code, unused_variables, unused_mut, non_snake_case)]

use std::fmt::Display;
use std::rc::Rc;

const LIMIT: u8 = 10;

#[adcl::check(requires = n < LIMIT && self::LIMIT > 0, ensures = |sum| sum >= u32::from(n), timeout = 0.5,)]
fn contract(mut n: u8, (a, _): (u8, u8), r#type: &mut [u16]) -> u32 {
    n += a;
    u32::from(n) + r#type.len() as u32
}

#[adcl::check(requires = unreachable!("ordinary calls evaluate no option"))]
const fn constant() -> u8 {
    1
}

#[adcl::check(ensures = |longer| longer.len() >= a.len())]
fn lifetimes<'a>(a: &'a str, b: &'a str) -> &'a str {
    if a.len() > b.len() { a } else { b }
}

#[adcl::check]
fn generic<T: Display>(a: T, b: impl Display) -> String {
    format!("{a}{b}")
}

#[adcl::check(requires = window.0 > 0)]
fn unbuildable(
    window: &Window<'_>,
    shown: &dyn Display,
    then: for<'a> fn(&'a str) -> usize,
) -> usize {
    then(&format!("{}{shown}", window.1))
}

#[adcl::check]
async fn asynchronous() {}

#[adcl::check]
#[deprecated = "it never returns"]
fn never() -> ! {
    panic!()
}

#[adcl::replay]
struct Window<'a>(u8, &'a str);

#[adcl::check(invariant = |this| this.0 <= Self::MOST)]
impl<'a> Window<'a> {
    const MOST: u8 = 8;

    #[adcl::check(ensures = |made| made.is_some())]
    pub fn new(text: &'a str) -> Option<Window<'a>> {
        Some(Self(0, text))
    }

    #[adcl::check(requires = self.0 + by <= Self::MOST)]
    pub fn grow(&mut self, by: u8) {
        self.0 += by;
    }

    pub fn cleared(self) -> Self {
        Self(0, self.1)
    }

    pub fn reborrowed(&self) -> Window<'_> {
        Window(self.0, self.1)
    }

    pub fn shared(self: Rc<Self>) -> u8 {
        self.0
    }

    #[cfg(any())]
    pub fn absent(&self, _: Missing) {}
}

#[derive(Clone)]
struct Counter(u8);

type ParseResult<'t, T> = Result<(&'t str, T), ()>;

#[adcl::check]
impl Counter {
    pub fn start() -> Result<Self, ()> {
        Ok(Self(0))
    }

    pub fn parse(text: &str) -> ParseResult<'_, Self> {
        Ok((text, Self(0)))
    }

    pub fn and_parse<'t>(&self, text: &'t str) -> ParseResult<'t, Self> {
        Ok((text, Self(self.0)))
    }

    #[adcl::check(ensures = |now| now > self.0)]
    pub fn bump(&mut self) -> u8 {
        self.0 += 1;
        self.0
    }
}

impl Counter {
    #[adcl::check]
    fn associated(n: u8) -> Counter {
        #[adcl::check]
        fn nested(n: u8) -> u8 {
            n
        }
        Counter(nested(n))
    }
}

/// Everything that a type may have.
#[adcl::replay]
#[derive(Debug)]
pub enum Shapes<'a, T = u8, const N: usize = 2>
where
    T: Copy,
{
    /// It has no fields.
    Plain,
    /// It refers to itself.
    Nested(&'a Self, [T; N]),
    /// One field cannot be built.
    Named {
        /// A keyword.
        r#type: std::fs::File,
        #[cfg(any())]
        absent: Missing,
    },
    #[cfg(any())]
    Absent(Missing),
}

#[adcl::replay]
impl Counter {
    #[adcl::check(requires = self.0 > by, ensures = |left| left < self.0)]
    fn less(self: Rc<Self>, by: u8) -> u8 {
        self.0 - by - 1
    }

    #[adcl::check]
    #[cfg(any())]
    fn absent(&self, _: Missing) {}
}

trait Zero {
    #[adcl::check]
    fn zero() -> u8 {
        0
    }
}

#[adcl::check]
impl Zero for Counter {}

macro_rules! checked {
    ($name:ident: $ty:ty, $limit:expr) => {
        #[adcl::check(requires = n < $limit)]
        fn $name(n: $ty) -> $ty {
            n + 1
        }
    };
    ($item:item) => {
        #[adcl::check]
        $item
    };
}

checked!(generated: u16, 4 + 5);
checked!(
    fn passed_on() {}
);

mod with_other_names {
    #![allow(dead_code)]

    struct Ok;
    struct Some;
    type Result = ();

    #[adcl::check(ensures = |n| n > 0)]
    pub fn values(input: u8, result: u8, arguments: u8, test: u8) -> u8 {
        input | result | arguments | test
    }
}

#[test]
#[allow(deprecated)]
fn the_items_work_as_written() {
    assert_eq!(
        (
            contract(200, (1, 0), &mut [0]),
            constant(),
            lifetimes("a", "bc")
        ),
        (202, 1, "bc")
    );
    let mut window = Window::new("w").unwrap();
    window.grow(9);
    assert_eq!(
        (
            unbuildable(&window, &generic(1, 2), str::len),
            Rc::new(window.cleared()).shared()
        ),
        (3, 0)
    );
    assert_eq!(
        (
            Counter::start().unwrap().bump(),
            Counter::associated(4).0,
            Counter::zero(),
            generated(9)
        ),
        (1, 4, 0, 10)
    );
    let _ = (asynchronous, never, passed_on, Counter::less);
}

#[test]
fn the_callable_items_of_modules_get_tests() {
    let tests = [
        adcl_replay_contract,
        adcl_replay_generated,
        adcl_replay_passed_on,
        adcl_replay_Window_new,
        adcl_replay_Counter_start,
        adcl_replay_Counter_less_alone,
    ];
    tests.iter().for_each(|test| test());
}

#[no_implicit_prelude]
mod without_prelude {
    #[::adcl::replay]
    pub enum Step {
        Stay,
        By(u8),
    }

    #[::adcl::replay]
    pub struct Meter {
        pub level: u8,
    }

    #[::adcl::check(requires = n < 9, ensures = |next| next > n)]
    pub fn next(n: u8) -> u8 {
        n + 1
    }

    #[::adcl::replay]
    #[::adcl::check(invariant = |this| this.level < 9)]
    impl Meter {
        pub const EMPTY: Self = Self { level: 0 };

        pub fn new() -> ::core::option::Option<Self> {
            ::core::option::Option::Some(Self::EMPTY)
        }

        #[::adcl::check(ensures = |meter| meter.level < 9)]
        pub fn step(self, step: Step) -> Self {
            match step {
                Step::Stay => self,
                Step::By(level) => Self { level: level % 9 },
            }
        }
    }
}
