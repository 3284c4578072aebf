//! From syn's tree to adcl's. The same walk puts the probes into a copy of syn's tree.
//!
//! What the walk visits never depends on rustc's answers, so that each round numbers its
//! questions alike.

mod adt;
mod assignment;
mod coercion;
mod constant;
mod contract;
mod control;
mod expr;
mod function;
mod implementation;
mod imports;
mod item;
mod macros;
mod path;
mod pattern;
mod scope;
mod stand_in;
mod written;

use proc_macro2::TokenStream;
use quote::ToTokens;

pub(crate) use self::imports::Imports;
use self::scope::Scope;
use crate::expand::Expanded;
use crate::probe::{Answers, Definition, Question, TypeNames, TypeReader, support_module};
use crate::source::{Sources, identifiers};
use crate::{CrateOptions, Expr, ExprKind, Program, Span, Type, Unsupported};

/// Appends the crate's items to `program`, and returns its copy with probes.
pub(crate) fn translate(
    program: &mut Program,
    expanded: &Expanded,
    options: &CrateOptions,
    rustc: Option<(&Answers, &TypeNames)>,
) -> TokenStream {
    let (mut file, first_function) = (expanded.file.clone(), program.functions.len());
    let may_deref = rustc.is_some()
        && (program.adts.iter().any(|adt| adt.has_deref)
            || identifiers(&file).iter().any(|word| word == "Deref"));
    let mut translator = Translator {
        program,
        sources: &expanded.sources,
        options,
        has_std: expanded.has_std,
        may_deref,
        imports: Imports::of(&file, options),
        rustc,
        questions: 0,
        context: Context {
            module: options.name.clone(),
            path: options.name.clone(),
            ..Context::default()
        },
        scope: Scope::default(),
    };
    translator.module_items(&mut file.items);
    item::restrict_exports(program, first_function);
    let mut copy = file.into_token_stream();
    copy.extend(support_module(expanded.has_std));
    copy
}

struct Translator<'a> {
    program: &'a mut Program,
    sources: &'a Sources,
    options: &'a CrateOptions,
    has_std: bool,
    /// Whether the crate, or one that it may use, may implement `Deref`.
    may_deref: bool,
    imports: Imports,
    /// `None` if rustc is not asked.
    rustc: Option<(&'a Answers, &'a TypeNames)>,
    questions: u32,
    context: Context,
    scope: Scope,
}

/// The items around the one that is being translated.
#[derive(Clone, Default)]
struct Context {
    module: String,
    /// The path of the innermost item.
    path: String,
    /// The modules around it that a macro declared, each with the invocation.
    generated_modules: Vec<(String, Span)>,
    /// The module outside which its path cannot be used, if there is one.
    confined_to: Option<String>,
    /// The deprecated functions around it. rustc does not report their use within themselves.
    functions: Vec<function::Silent>,
    generics: Vec<String>,
    /// The `impl` block around it.
    block: Option<implementation::Enclosing>,
}

/// Code with probes that rustc may reject without harm to the rest.
#[derive(Clone, Copy)]
struct Part<'a> {
    question: Question,
    rejection: Option<&'a str>,
}

impl Part<'_> {
    /// `probes`, unless they are rejected.
    fn keep(self, probes: &impl ToTokens) -> TokenStream {
        if self.rejection.is_some() {
            TokenStream::new()
        } else {
            self.question.enclose(probes)
        }
    }
}

impl<'a> Translator<'a> {
    fn question(&mut self) -> Question {
        self.questions += 1;
        Question(self.questions)
    }

    fn part(&mut self) -> Part<'a> {
        let question = self.question();
        let rejection = self
            .answers()
            .and_then(|answers| answers.rejected.get(&question));
        Part {
            question,
            rejection: rejection.map(String::as_str),
        }
    }

    fn answers(&self) -> Option<&'a Answers> {
        self.rustc.map(|(answers, _)| answers)
    }

    fn reader(&self) -> Option<TypeReader<'_>> {
        self.rustc.map(|(_, names)| TypeReader {
            names,
            generics: &self.context.generics,
        })
    }

    fn answered_type(&self, question: Question) -> Option<Type> {
        Some(self.reader()?.read(self.answers()?.types.get(&question)?))
    }

    /// Marks `name`, so that rustc's lints about it answer the question.
    fn mark(&mut self, name: &mut syn::Ident) -> Question {
        let question = self.question();
        question.mark(name);
        question
    }

    fn definition(&self, question: Question) -> Option<Definition> {
        self.answers()?.definitions.get(&question).copied()
    }

    /// Runs `translate` on an item, which sees no variables. The context is restored after it.
    fn within<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.context.clone(), std::mem::take(&mut self.scope));
        let result = translate(self);
        (self.context, self.scope) = outer;
        result
    }
}

fn untyped(kind: ExprKind, span: Span) -> Expr {
    Expr {
        kind,
        ty: None,
        span,
    }
}

fn unsupported(span: Span, reason: impl Into<String>) -> ExprKind {
    ExprKind::Unsupported(Unsupported {
        span,
        reason: reason.into(),
    })
}

fn name_of(name: &syn::Ident) -> String {
    syn::ext::IdentExt::unraw(name).to_string()
}
