//! Blocks, branches, loops, jumps and closures.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Stmt;

use super::written::is_complete;
use super::{Translator, unsupported, untyped};
use crate::{
    Arm, Block, Expr, ExprKind, LabelId, Owner, Parameter, PatternKind, Span, Statement, Type,
};

impl Translator<'_> {
    pub(super) fn control(&mut self, expr: &mut syn::Expr, span: Span) -> ExprKind {
        use syn::Expr as E;
        let stray = || unsupported(span, "a jump to a label of another macro");
        match expr {
            E::Block(syn::ExprBlock {
                label: None, block, ..
            }) => ExprKind::Block(self.block(block, None)),
            E::Block(block) => self.labelled(block.label.as_ref(), false, |this, label| {
                ExprKind::Block(this.block(&mut block.block, Some(label)))
            }),
            E::Unsafe(block) => ExprKind::Block(Block {
                is_unsafe: true,
                ..self.block(&mut block.block, None)
            }),
            E::Const(block) => {
                let outer = std::mem::replace(&mut self.scope.is_const, true);
                let block = self.block(&mut block.block, None);
                self.scope.is_const = outer;
                ExprKind::Block(block)
            }
            E::If(branch) => {
                let (condition, then) = self.scoped(|this| {
                    (
                        this.boxed(&mut branch.cond),
                        this.body(&mut branch.then_branch).into(),
                    )
                });
                let otherwise = branch
                    .else_branch
                    .as_mut()
                    .map(|(_, otherwise)| self.boxed(otherwise));
                ExprKind::If {
                    condition,
                    then,
                    otherwise,
                }
            }
            E::Let(test) => {
                let value = self.boxed(&mut test.expr);
                ExprKind::Let(self.refutable(&mut test.pat).into(), value)
            }
            E::Match(choice) => {
                let value = self.boxed(&mut choice.expr);
                ExprKind::Match(
                    value,
                    choice
                        .arms
                        .iter_mut()
                        .map(|arm| self.scoped(|this| this.arm(arm)))
                        .collect(),
                )
            }
            E::Loop(repeated) => self.labelled(repeated.label.as_ref(), true, |this, label| {
                ExprKind::Loop {
                    label,
                    body: this.body(&mut repeated.body).into(),
                }
            }),
            E::While(repeated) => self.labelled(repeated.label.as_ref(), true, |this, label| {
                ExprKind::While {
                    label,
                    condition: this.boxed(&mut repeated.cond),
                    body: this.body(&mut repeated.body).into(),
                }
            }),
            E::ForLoop(repeated) => {
                let iterable = self.boxed(&mut repeated.expr);
                self.labelled(repeated.label.as_ref(), true, |this, label| {
                    let pattern = this.irrefutable(&mut repeated.pat).into();
                    ExprKind::For {
                        label,
                        pattern,
                        iterable,
                        body: this.body(&mut repeated.body).into(),
                    }
                })
            }
            E::Break(jump) => {
                let value = jump.expr.as_mut().map(|value| self.coerced(value).into());
                self.jump_target(jump.label.as_ref())
                    .map_or_else(stray, |label| ExprKind::Break(label, value))
            }
            E::Continue(jump) => self
                .jump_target(jump.label.as_ref())
                .map_or_else(stray, ExprKind::Continue),
            E::Return(jump) => ExprKind::Return(self.optional(&mut jump.expr)),
            E::Try(attempt) => ExprKind::Try(self.boxed(&mut attempt.expr)),
            E::Closure(closure) if closure.asyncness.is_none() => {
                self.scoped(|this| this.closure(closure))
            }
            E::Closure(_) | E::Async(_) | E::Await(_) => unsupported(span, "`async` code"),
            E::RawAddr(_) => unsupported(span, "a raw pointer"),
            E::Verbatim(tokens) if tokens.is_empty() => ExprKind::Tuple(Vec::new()),
            _ => unsupported(span, "an expression of an unknown kind"),
        }
    }

    /// A block that follows patterns, whose probes it takes.
    pub(super) fn body(&mut self, block: &mut syn::Block) -> Expr {
        let span = self.sources.locate(block.brace_token.span.join());
        let probes = self.scope.take_probes();
        let translated = self.block(block, None);
        block.stmts.insert(0, verbatim(probes));
        untyped(ExprKind::Block(translated), span)
    }

    fn block(&mut self, block: &mut syn::Block, label: Option<LabelId>) -> Block {
        let mut translated = Block {
            label,
            statements: Vec::new(),
            tail: None,
            is_unsafe: false,
        };
        let (count, outer, mut beside) = (
            block.stmts.len(),
            self.scope.locals.len(),
            TokenStream::new(),
        );
        let mut probes = TokenStream::new();
        if self.imports_shadow(block, &mut probes) {
            let span = self.sources.locate(block.brace_token.span.open());
            let shadowing = untyped(unsupported(span, "an import that shadows a variable"), span);
            translated.statements.push(Statement::Expr(shadowing));
        }
        beside.extend(crate::probe::unreachable(probes));
        for (position, mut statement) in std::mem::take(&mut block.stmts).into_iter().enumerate() {
            if let Stmt::Macro(syn::StmtMacro {
                attrs,
                mac,
                semi_token,
            }) = statement
            {
                statement = Stmt::Expr(syn::Expr::Macro(syn::ExprMacro { attrs, mac }), semi_token);
            }
            let mut after = TokenStream::new();
            match &mut statement {
                Stmt::Local(local) => translated.statements.push(self.local(local, &mut after)),
                Stmt::Expr(expr, None) if position + 1 == count => {
                    translated.tail = Some(self.boxed(expr))
                }
                Stmt::Expr(expr, semicolon) => {
                    semicolon.get_or_insert_default();
                    translated.statements.push(Statement::Expr(self.expr(expr)));
                }
                Stmt::Item(item) => beside.extend(self.item(item, Owner::Block)),
                Stmt::Macro(_) => unreachable!("it has become an expression"),
            }
            block.stmts.push(statement);
            block
                .stmts
                .extend((!after.is_empty()).then(|| verbatim(after)));
        }
        block.stmts.insert(0, verbatim(beside));
        self.scope.locals.truncate(outer);
        translated
    }

    fn local(&mut self, local: &mut syn::Local, probes: &mut TokenStream) -> Statement {
        let value = local.init.as_mut().map(|init| self.expr(&mut init.expr));
        let otherwise = local.init.as_mut().and_then(|init| init.diverge.as_mut());
        let otherwise = otherwise.map(|(_, otherwise)| self.expr(otherwise));
        let ty = match &local.pat {
            syn::Pat::Type(typed) if self.rustc.is_none() || is_complete(&typed.ty) => {
                Some(self.written_type(&typed.ty, probes))
            }
            _ => None,
        };
        let pattern = if otherwise.is_some() {
            self.refutable(&mut local.pat)
        } else {
            self.irrefutable(&mut local.pat)
        };
        probes.extend(self.scope.take_probes());
        Statement::Let {
            pattern,
            ty,
            value,
            otherwise,
        }
    }

    fn arm(&mut self, arm: &mut syn::Arm) -> Arm {
        let (pattern, guard) = match &mut arm.pat {
            syn::Pat::Guard(guarded) => (
                self.refutable(&mut guarded.pat),
                Some(self.expr(&mut guarded.guard)),
            ),
            pattern => (self.refutable(pattern), None),
        };
        let probes = self.scope.take_probes();
        arm.comma.get_or_insert_default();
        Arm {
            pattern,
            guard,
            body: self.after(probes, &mut arm.body),
        }
    }

    fn closure(&mut self, closure: &mut syn::ExprClosure) -> ExprKind {
        let outer = std::mem::take(&mut self.scope.pending);
        let mut probes = TokenStream::new();
        let parameter = |input: &mut syn::Pat| {
            let written = if let syn::Pat::Type(typed) = input {
                Some(self.written_type(&typed.ty, &mut probes))
            } else {
                None
            };
            let pattern = self.irrefutable(input);
            let inferred = match &pattern.kind {
                PatternKind::Binding(binding, _) if binding.by_reference.is_none() => {
                    binding.ty.clone()
                }
                _ => None,
            };
            Parameter {
                pattern,
                ty: inferred
                    .or(written)
                    .unwrap_or_else(|| Type::Unknown("_".into())),
            }
        };
        let parameters = closure.inputs.iter_mut().map(parameter).collect();
        probes.extend(
            std::mem::replace(&mut self.scope.pending, outer)
                .into_iter()
                .flat_map(|(_, probe)| probe),
        );
        // As in a function, so that the body is not borrow-checked.
        let body = self
            .after(quote!(loop {}; #probes), &mut closure.body)
            .into();
        ExprKind::Closure {
            parameters,
            body,
            is_move: closure.capture.is_some(),
        }
    }

    /// Translates `expr`, and puts `probes` in front of it.
    fn after(&mut self, probes: TokenStream, expr: &mut syn::Expr) -> Expr {
        let translated = self.coerced(expr);
        *expr = syn::Expr::Verbatim(quote!({ #probes (#expr) }));
        translated
    }
}

fn verbatim(statements: TokenStream) -> Stmt {
    Stmt::Item(syn::Item::Verbatim(statements))
}
