//! Functions, and what code that calls them must know.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Contract, FunctionId, Generics, Header, Owner, Span, StandIn, Type};

/// A function or method.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Function {
    /// Its name and place.
    pub header: Header,
    /// The whole item.
    pub span: Span,
    /// Where it is declared.
    pub owner: Owner,
    /// Its own generic parameters, without those of its block. A copy has none.
    pub generics: Generics,
    /// In a copy, what stands for each of those.
    pub stand_ins: Vec<StandIn>,
    /// The function that this one is a copy of: with stand-ins, or called in another way.
    pub copy_of: Option<FunctionId>,
    /// Its parameters. A receiver is the first.
    pub parameters: Vec<Parameter>,
    /// Whether the first parameter is `self`.
    pub has_receiver: bool,
    /// The type of its result.
    pub result: Type,
    /// Whether it has a body, which a trait's method may lack.
    pub has_body: bool,
    /// The identifiers in its body and its contract.
    pub mentions: Arc<[String]>,
    /// Its `#[adcl::check]`.
    pub contract: Option<Contract>,
    /// Whether it is an `unsafe fn`.
    pub is_unsafe: bool,
    /// Whether it is an `async fn`.
    pub is_async: bool,
    /// Whether it stands for a constant in a recipe or a sequence, and is named without an argument list.
    pub is_constant: bool,
    /// Whether it is a `#[test]` function, or stands within one.
    pub is_test: bool,
    /// Whether it has `#[doc(hidden)]`, which tells users not to call it.
    pub is_doc_hidden: bool,
    /// Whether its documentation says that it can panic.
    pub documents_panics: bool,
    /// Whether code outside the crate can call it.
    pub is_exported: bool,
    /// How generated code calls it.
    pub site: CallSite,
}

impl Function {
    /// A function of the same crate that the source does not declare. It takes nothing.
    pub fn without_parameters(&self, header: Header, owner: Owner, result: Type) -> Self {
        Self {
            span: header.span,
            header,
            owner,
            generics: Generics::default(),
            stand_ins: Vec::new(),
            copy_of: None,
            parameters: Vec::new(),
            has_receiver: false,
            result,
            has_body: false,
            mentions: Arc::default(),
            contract: None,
            site: CallSite {
                definitions: Vec::new(),
                demands_static: false,
                ..self.site.clone()
            },
            ..self.clone()
        }
    }
}

/// A parameter of a function.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Parameter {
    /// The variable that it binds, unless its pattern is more than a name.
    pub name: Option<String>,
    /// Its pattern.
    pub span: Span,
    /// Its type.
    pub ty: Type,
}

/// A place for code that calls a function, and the words for that.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CallSite {
    /// An item may be put right after this, and can call the function.
    pub after: Span,
    /// The module of that place. It is not the function's if a macro has declared that one.
    pub module: String,
    /// The items that must be declared there first, as code. They are types that a copy names.
    pub definitions: Vec<String>,
    /// The function's path there: `checksum`, `Ring::push` or `<i32 as Root>::root`.
    pub callee: String,
    /// In a copy that uses its original's result, the original's path and the code after its call.
    /// `callee` is then a closure that does both.
    pub result_use: Option<(String, String)>,
    /// The parameters' patterns. The receiver is called `this`.
    pub patterns: Vec<String>,
    /// The parameters' types as code, where the callee does not tell them.
    pub types: Vec<Option<String>>,
    /// Whether it is in a module's list of items, where a test may stand too.
    pub is_in_module: bool,
    /// Whether the callee is out of scope there, since a macro declares it within a body.
    pub is_out_of_scope: bool,
    /// Whether a name in the call or in the contract means something else there, or nothing.
    pub has_namesake: bool,
    /// Whether a macro has supplied the function or passed it on.
    pub is_from_macro: bool,
    /// The primitive and prelude types whose names mean something else there.
    pub shadowed: Vec<String>,
    /// The paths of the types in the parameters, as they are written, without arguments.
    pub type_paths: Vec<String>,
    /// Whether an argument may have to outlive the statement: by `'static`, or a lifetime of `Self`.
    pub keeps_borrows: bool,
    /// Whether its parameters, its bounds or those of its block mention `'static`.
    pub demands_static: bool,
    /// Whether the prelude of `std` is in scope.
    pub has_std: bool,
    /// The largest of the standard crates that a path there can start with.
    pub library: StdCrate,
}

/// One of the standard crates. Each has all the items of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum StdCrate {
    Core,
    Alloc,
    Std,
}
