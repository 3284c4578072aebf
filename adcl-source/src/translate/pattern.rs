//! Patterns.

use proc_macro2::TokenStream;
use syn::Pat;

use super::expr::{literal, member_name};
use super::scope::Lookup;
use super::written::mutability;
use super::{Translator, name_of, unsupported, untyped};
use crate::probe::Question;
use crate::{Binding, Elements, Expr, ExprKind, Pattern, PatternKind, Span, Target, Unsupported};

/// Where a pattern stands.
#[derive(Clone, Copy)]
struct Place {
    /// Whether it may fail to match. Only then can a bare name be a constant or a variant.
    is_refutable: bool,
    /// Whether an earlier alternative has declared its variables.
    is_alternative: bool,
}

impl Translator<'_> {
    pub(super) fn refutable(&mut self, pattern: &mut Pat) -> Pattern {
        self.pattern(
            pattern,
            Place {
                is_refutable: true,
                is_alternative: false,
            },
        )
    }

    pub(super) fn irrefutable(&mut self, pattern: &mut Pat) -> Pattern {
        self.pattern(
            pattern,
            Place {
                is_refutable: false,
                is_alternative: false,
            },
        )
    }

    fn pattern(&mut self, pattern: &mut Pat, place: Place) -> Pattern {
        let span = self.sources.extent(pattern);
        let kind = match pattern {
            Pat::Paren(syn::PatParen { pat, .. }) | Pat::Type(syn::PatType { pat, .. }) => {
                return self.pattern(pat, place);
            }
            Pat::Wild(_) | Pat::Rest(_) => PatternKind::Wildcard,
            Pat::Ident(name) => self.name_pattern(name, place, span),
            Pat::Path(path) => self.path_pattern(path, span),
            Pat::Lit(written) => {
                PatternKind::Constant(self.bound(&mut syn::Expr::Lit(written.clone())))
            }
            Pat::Range(range) => PatternKind::Range {
                start: range.start.as_mut().map(|start| self.bound(start)),
                end: range.end.as_mut().map(|end| self.bound(end)),
                inclusive: matches!(range.limits, syn::RangeLimits::Closed(_)),
            },
            Pat::Reference(reference) => {
                PatternKind::Reference(self.pattern(&mut reference.pat, place).into())
            }
            Pat::Tuple(tuple) => PatternKind::Tuple(self.subpatterns(&mut tuple.elems, place)),
            Pat::Slice(slice) => PatternKind::Slice(self.subpatterns(&mut slice.elems, place)),
            Pat::TupleStruct(tuple) => {
                let path = self.path(
                    tuple.qself.as_ref(),
                    &mut tuple.path,
                    &mut TokenStream::new(),
                );
                PatternKind::TupleStruct(path, self.subpatterns(&mut tuple.elems, place))
            }
            Pat::Struct(record) => {
                let path = self.path(
                    record.qself.as_ref(),
                    &mut record.path,
                    &mut TokenStream::new(),
                );
                let field = |field: &mut syn::FieldPat| {
                    field.colon_token.get_or_insert_default();
                    (
                        member_name(&field.member),
                        self.pattern(&mut field.pat, place),
                    )
                };
                PatternKind::Struct(path, record.fields.iter_mut().map(field).collect())
            }
            Pat::Or(alternatives) => {
                let alternative = |(position, case)| {
                    self.pattern(
                        case,
                        Place {
                            is_refutable: true,
                            is_alternative: place.is_alternative || position > 0,
                        },
                    )
                };
                PatternKind::Or(
                    alternatives
                        .cases
                        .iter_mut()
                        .enumerate()
                        .map(alternative)
                        .collect(),
                )
            }
            Pat::Macro(_) => unknown(span, "a macro of another crate as a pattern"),
            _ => unknown(span, "a pattern of an unknown kind"),
        };
        Pattern { kind, span }
    }

    fn subpatterns<'p>(
        &mut self,
        list: impl IntoIterator<Item = &'p mut Pat>,
        place: Place,
    ) -> Elements {
        let mut elements = Elements::default();
        for written in list {
            let is_rest = match &*written {
                Pat::Ident(syn::PatIdent {
                    subpat: Some((_, inner)),
                    ..
                }) => matches!(**inner, Pat::Rest(_)),
                other => matches!(other, Pat::Rest(_)),
            };
            elements.push(self.pattern(written, place), is_rest);
        }
        elements
    }

    /// A bare name is taken by its case. rustc's lints say if that misleads.
    fn name_pattern(
        &mut self,
        written: &mut syn::PatIdent,
        place: Place,
        span: Span,
    ) -> PatternKind {
        let is_bare =
            written.by_ref.is_none() && written.mutability.is_none() && written.subpat.is_none();
        let is_ambiguous = is_bare && place.is_refutable;
        let is_upper_case = name_of(&written.ident).starts_with(char::is_uppercase);
        if is_ambiguous && is_upper_case {
            let mut path = syn::ExprPath {
                attrs: Vec::new(),
                qself: None,
                path: written.ident.clone().into(),
            };
            // The path's mark is the first question that it asks.
            let question = Question(self.questions + 1);
            let kind = self.path_pattern(&mut path, span);
            written.ident = path.path.segments[0].ident.clone();
            let misleads = self
                .answers()
                .is_some_and(|answers| answers.odd_variables.contains(&question));
            return if misleads {
                unknown(span, "a variable in upper case as a pattern")
            } else {
                kind
            };
        }
        let kind = self.binding(written, place);
        let question = self.mark(&mut written.ident);
        let misleads = self.definition(question).is_some()
            || self
                .answers()
                .is_some_and(|answers| answers.odd_constants.contains(&question));
        if misleads && is_ambiguous {
            unknown(span, "a constant in lower case as a pattern")
        } else {
            kind
        }
    }

    fn binding(&mut self, written: &mut syn::PatIdent, place: Place) -> PatternKind {
        let local = match self.lookup(&written.ident) {
            Lookup::Local(local) if place.is_alternative => local,
            _ => self.declare(&written.ident),
        };
        let name = name_of(&written.ident);
        written.ident = local.printed(&written.ident);
        let binding = Binding {
            id: local.id,
            name,
            by_reference: written.by_ref.map(|_| mutability(written.mutability)),
            is_mutable: written.by_ref.is_none() && written.mutability.is_some(),
            ty: local.ty,
        };
        let inner = written
            .subpat
            .as_mut()
            .filter(|(_, inner)| !matches!(**inner, Pat::Rest(_)));
        PatternKind::Binding(
            binding,
            inner.map(|(_, inner)| self.pattern(inner, place).into()),
        )
    }

    /// A constant, or a variant without fields.
    fn path_pattern(&mut self, written: &mut syn::ExprPath, span: Span) -> PatternKind {
        let mut copy = syn::Expr::Path(written.clone());
        let path = self.path(
            written.qself.as_ref(),
            &mut written.path,
            &mut TokenStream::new(),
        );
        let name = path.segments.last().map_or("", String::as_str);
        // A constant is probed as an expression. `None` could not be, since it has no one type.
        let constant = (name.len() > 1
            && !name.contains(char::is_lowercase)
            && self.rustc.is_some())
        .then(|| {
            let (part, constant) = (self.part(), self.expr(&mut copy));
            self.scope
                .pending
                .push((String::new(), part.keep(&quote::quote!(#copy;))));
            constant
        });
        match (&path.target, constant) {
            (
                _,
                Some(
                    value @ Expr {
                        kind: ExprKind::Literal(_),
                        ..
                    },
                ),
            ) => PatternKind::Constant(value.into()),
            (Target::Constant(_), constant) => PatternKind::Constant(
                Expr {
                    kind: ExprKind::Path(path),
                    ty: constant.and_then(|constant| constant.ty),
                    span,
                }
                .into(),
            ),
            (Target::Foreign(_), Some(_)) => {
                unknown(span, "a constant of another crate as a pattern")
            }
            _ => PatternKind::TupleStruct(path, Elements::default()),
        }
    }

    /// A literal, or an end of a range.
    fn bound(&mut self, written: &mut syn::Expr) -> Box<Expr> {
        let span = self.sources.extent(written);
        let kind = match (literal(written), written) {
            (Some((literal, ty)), _) => {
                return Expr {
                    kind: ExprKind::Literal(literal),
                    ty,
                    span,
                }
                .into();
            }
            (None, syn::Expr::Path(path)) => match self.path_pattern(path, span) {
                PatternKind::Constant(constant) => return constant,
                PatternKind::TupleStruct(path, _) => ExprKind::Path(path),
                _ => unsupported(span, "a constant of another crate as a pattern"),
            },
            _ => unsupported(span, "a pattern of an unknown kind"),
        };
        untyped(kind, span).into()
    }
}

impl Elements {
    pub(super) fn push(&mut self, pattern: Pattern, is_rest: bool) {
        match self.rest {
            None if is_rest => self.rest = Some(pattern.into()),
            None => self.before.push(pattern),
            Some(_) => self.after.push(pattern),
        }
    }
}

fn unknown(span: Span, reason: &str) -> PatternKind {
    PatternKind::Unsupported(Unsupported {
        span,
        reason: reason.into(),
    })
}
