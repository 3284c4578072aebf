//! Assignment. One that destructures becomes a `let` and plain assignments, as in rustc.

use proc_macro2::TokenStream;

use super::expr::member_name;
use super::{Translator, untyped};
use crate::{Binding, Block, Elements, ExprKind, LocalId, Pattern, PatternKind, Statement};

impl Translator<'_> {
    pub(super) fn assignment(&mut self, assignment: &mut syn::ExprAssign) -> ExprKind {
        if !destructures(&assignment.left) {
            return ExprKind::Assign(
                self.boxed(&mut assignment.left),
                self.boxed(&mut assignment.right),
            );
        }
        let (value, mut statements) = (Some(self.expr(&mut assignment.right)), Vec::new());
        let pattern = self.assignee(&mut assignment.left, &mut statements);
        statements.insert(
            0,
            Statement::Let {
                pattern,
                ty: None,
                value,
                otherwise: None,
            },
        );
        ExprKind::Block(Block {
            label: None,
            statements,
            tail: None,
            is_unsafe: false,
        })
    }

    /// The pattern for `left`, in which a new variable stands for each place.
    fn assignee(&mut self, left: &mut syn::Expr, assignments: &mut Vec<Statement>) -> Pattern {
        use syn::Expr as E;
        let span = self.sources.extent(left);
        let kind = match left {
            E::Paren(syn::ExprParen { expr, .. }) | E::Group(syn::ExprGroup { expr, .. }) => {
                return self.assignee(expr, assignments);
            }
            E::Infer(_) | E::Range(_) => PatternKind::Wildcard,
            E::Tuple(tuple) => PatternKind::Tuple(self.assignees(&mut tuple.elems, assignments)),
            E::Array(array) => PatternKind::Slice(self.assignees(&mut array.elems, assignments)),
            E::Call(syn::ExprCall { func, args, .. }) if matches!(**func, E::Path(_)) => {
                let E::Path(name) = &mut **func else {
                    unreachable!("the guard has matched a path")
                };
                let path = self.path(name.qself.as_ref(), &mut name.path, &mut TokenStream::new());
                PatternKind::TupleStruct(path, self.assignees(args, assignments))
            }
            E::Struct(record) => {
                let path = self.path(
                    record.qself.as_ref(),
                    &mut record.path,
                    &mut TokenStream::new(),
                );
                let field = |field: &mut syn::FieldValue| {
                    field.colon_token.get_or_insert_default();
                    (
                        member_name(&field.member),
                        self.assignee(&mut field.expr, assignments),
                    )
                };
                PatternKind::Struct(path, record.fields.iter_mut().map(field).collect())
            }
            place => {
                let id = LocalId(self.scope.fresh());
                let value = untyped(ExprKind::Local(id), span).into();
                assignments.push(Statement::Expr(untyped(
                    ExprKind::Assign(self.boxed(place), value),
                    span,
                )));
                let binding = Binding {
                    id,
                    name: "assigned".into(),
                    by_reference: None,
                    is_mutable: false,
                    ty: None,
                };
                PatternKind::Binding(binding, None)
            }
        };
        Pattern { kind, span }
    }

    fn assignees<'e>(
        &mut self,
        list: impl IntoIterator<Item = &'e mut syn::Expr>,
        assignments: &mut Vec<Statement>,
    ) -> Elements {
        let mut elements = Elements::default();
        for left in list {
            let is_rest = matches!(left, syn::Expr::Range(_));
            elements.push(self.assignee(left, assignments), is_rest);
        }
        elements
    }
}

fn destructures(left: &syn::Expr) -> bool {
    use syn::Expr as E;
    match left {
        E::Paren(syn::ExprParen { expr, .. }) | E::Group(syn::ExprGroup { expr, .. }) => {
            destructures(expr)
        }
        other => matches!(
            other,
            E::Infer(_) | E::Tuple(_) | E::Array(_) | E::Call(_) | E::Struct(_)
        ),
    }
}
