//! Uses of the prelude's traits and variants, as code that also compiles where there is no prelude.

use super::naming::Scope;

/// Code that stands before and after an expression.
#[derive(Clone, Default)]
pub struct Wrapper {
    pub before: String,
    pub after: String,
}

impl Wrapper {
    /// A call of the function `path` on the expression.
    pub fn call(path: &str) -> Self {
        Self {
            before: format!("{path}("),
            after: ")".into(),
        }
    }

    /// A method call or other code that follows the expression.
    pub fn suffix(code: impl Into<String>) -> Self {
        Self {
            before: String::new(),
            after: code.into(),
        }
    }

    pub fn around(&self, expression: &str) -> String {
        format!("{}{expression}{}", self.before, self.after)
    }

    /// This one, and then `outer` around it.
    pub fn then(self, outer: Self) -> Self {
        Self {
            before: outer.before + &self.before,
            after: self.after + &outer.after,
        }
    }
}

impl Scope<'_> {
    /// A call of a standard trait's method on an expression: `x.take(9)` if the prelude has the
    /// trait, and otherwise `::std::iter::Iterator::take(x, 9)`.
    ///
    /// `borrow` is `&` or `&mut ` if the method takes its receiver so, and otherwise empty.
    pub(crate) fn method(self, of_trait: &str, name: &str, borrow: &str, rest: &str) -> Wrapper {
        if self.is_in_prelude(of_trait) {
            return Wrapper::suffix(format!(".{name}({rest})"));
        }
        let separator = if rest.is_empty() { "" } else { ", " };
        Wrapper {
            before: format!("{}::{name}({borrow}", self.std_path(of_trait)),
            after: format!("{separator}{rest})"),
        }
    }

    /// A method of `Iterator` that takes the iterator by value.
    pub(crate) fn iterator_method(self, name: &str, rest: &str) -> Wrapper {
        self.method("iter::Iterator", name, "", rest)
    }

    pub(crate) fn iteration(self) -> Wrapper {
        self.method("iter::IntoIterator", "into_iter", "", "")
    }

    /// A call of `From::from` that gives the type `ty`. With the prelude, it is `{short}::from`.
    pub(crate) fn conversion_to(self, ty: &str, short: &str) -> Wrapper {
        Wrapper::call(&match self.is_in_prelude("convert::From") {
            true => format!("{short}::from"),
            false => format!("<{ty} as {}<_>>::from", self.std_path("convert::From")),
        })
    }

    /// The path of `None`, `Some`, `Ok` or `Err`.
    pub(crate) fn prelude_variant(self, name: &str) -> String {
        let of_enum = match name {
            "None" | "Some" => "option::Option",
            _ => "result::Result",
        };
        match self.is_in_prelude(of_enum) {
            true => name.into(),
            false => format!("{}::{name}", self.std_path(of_enum)),
        }
    }
}
