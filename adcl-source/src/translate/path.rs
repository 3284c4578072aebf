//! Paths in expressions and patterns, and the names of methods.

use proc_macro2::TokenStream;

use super::function::Silent;
use super::scope::Lookup;
use super::{Translator, name_of, unsupported, untyped};
use crate::probe::{Definition, Question};
use crate::{Expr, ExprKind, Method, Name, Path, Span, Target, Type};

impl Translator<'_> {
    pub(super) fn path_expr(
        &mut self,
        written: &mut syn::ExprPath,
        span: Span,
    ) -> (Expr, Option<TokenStream>) {
        // A probe moves the path to where no attribute may stand.
        written.attrs.clear();
        if let (None, Some(name)) = (&written.qself, written.path.get_ident()) {
            match self.lookup(name) {
                Lookup::Local(local) => {
                    let mut printed = local.printed(name);
                    let question = self.mark(&mut printed);
                    written.path = printed.into();
                    let kind = match self.definition(question) {
                        Some(_) => unsupported(span, "an item that shadows a variable"),
                        None => ExprKind::Local(local.id),
                    };
                    return (untyped(kind, span), None);
                }
                Lookup::Captured => {
                    return (
                        untyped(
                            unsupported(
                                span,
                                "a name in a macro that is also a variable at its call",
                            ),
                            span,
                        ),
                        None,
                    );
                }
                Lookup::NotLocal => {}
            }
        }
        let (plain, question, mut probes) = (written.clone(), self.question(), TokenStream::new());
        let mut path = self.path(written.qself.as_ref(), &mut written.path, &mut probes);
        let ty = self.answered_type(question);
        self.complete(&mut path, question);
        let is_fixed = !crate::source::identifiers(&plain)
            .iter()
            .any(|name| self.is_generic(&name_of(name)));
        let value = self.scalar(&plain, ty.as_ref().filter(|_| is_fixed), span, &mut probes);
        (
            value.unwrap_or(Expr {
                kind: ExprKind::Path(path),
                ty,
                span,
            }),
            Some(question.tie(written, probes)),
        )
    }

    /// Whether the meaning of `name` depends on how the item is instantiated.
    fn is_generic(&self, name: &str) -> bool {
        let Some(block) = self.context.block.as_ref().filter(|_| name == "Self") else {
            return self.is_parameter(name);
        };
        !self.program[block.id].generics.is_empty()
    }

    /// What the name alone says. This marks it.
    pub(super) fn path(
        &mut self,
        owner: Option<&syn::QSelf>,
        path: &mut syn::Path,
        probes: &mut TokenStream,
    ) -> Path {
        let mut segments: Vec<_> = path
            .segments
            .iter()
            .map(|segment| name_of(&segment.ident))
            .collect();
        let before: Vec<_> = path.segments.iter().take(segments.len() - 1).collect();
        let self_ty = match (owner, &segments[..]) {
            (Some(owner), _) => Some(self.written_type(&owner.ty, probes)),
            (None, [owner, _]) if owner == "Self" && self.rustc.is_some() => Some(self.self_type()),
            (None, [owner, _]) if self.is_parameter(owner) => Some(Type::Parameter(owner.clone())),
            (None, [_, .., _]) if self.rustc.is_none() => Some(self.spelled_path(&before)),
            (None, _) => None,
        };
        let last = path.segments.last_mut().expect("a path has a segment");
        let arguments = if self.rustc.is_none() {
            self.spelled_arguments(last)
        } else {
            Vec::new()
        };
        let target = match &segments[..] {
            [name] if name == "Self" => match self.self_type() {
                Type::Adt(id, _) => Target::Variant(id, 0),
                _ => Target::Unresolved,
            },
            [name] if self.is_parameter(name) => Target::Parameter(name.clone()),
            _ => self.target(&mut last.ident),
        };
        if let (Target::Foreign(name), Some(last)) = (&target, segments.last_mut()) {
            last.clone_from(&name.0);
        }
        Path {
            target,
            segments,
            self_ty,
            trait_arguments: Vec::new(),
            arguments,
        }
    }

    fn self_type(&self) -> Type {
        match &self.context.block {
            Some(block) => self.program[block.id].self_ty.clone(),
            None => Type::Parameter("Self".into()),
        }
    }

    fn target(&mut self, name: &mut syn::Ident) -> Target {
        let (text, foreign) = (name_of(name), self.foreign_name(name));
        let question = self.mark(name);
        match self.definition(question) {
            Some(Definition::Function(id)) => Target::Function(id),
            Some(Definition::Constant(id)) => Target::Constant(id),
            Some(Definition::Variant(id, position)) => Target::Variant(id, position),
            Some(Definition::Trait(_) | Definition::Alias) => Target::Unresolved,
            None if self.rustc.is_none() || self.namesakes(&text).next().is_some() => {
                Target::Unresolved
            }
            None => Target::Foreign(foreign),
        }
    }

    /// The functions around this code that are called `name`.
    fn namesakes(&self, name: &str) -> impl Iterator<Item = &Silent> {
        self.context
            .functions
            .iter()
            .filter(move |function| function.name == name)
    }

    /// rustc prints a function of this crate by its path from the root, or by a name that no other
    /// item has.
    fn enclosing(&self, printed: &Name) -> Option<Target> {
        let own = self.namesakes(printed.last()).last()?;
        let (_, from_root) = own.path.split_once("::")?;
        let is_own = [from_root, &own.name].contains(&printed.0.as_str())
            && !self.imports.third_party.contains(&own.name);
        is_own.then(|| Target::Enclosing(own.path.clone()))
    }

    /// Adds what the type of a function item says.
    fn complete(&self, path: &mut Path, question: Question) -> Option<()> {
        let function = self
            .reader()?
            .function(self.answers()?.types.get(&question)?)?;
        // Only through a trait can the workspace give a foreign type a function.
        let is_std = match &function.self_ty {
            None => function.name.0.starts_with("std::"),
            Some(Type::Adt(..) | Type::Unknown(_)) => false,
            Some(_) => !self
                .namesakes(function.name.last())
                .any(|own| own.is_in_trait),
        };
        if let (Target::Foreign(_), Some(last)) = (&path.target, path.segments.last_mut()) {
            *last = function.name.last().into();
        }
        match path.target {
            Target::Foreign(_) => path.target = Target::Foreign(function.name),
            Target::Unresolved if is_std => path.target = Target::Foreign(function.name),
            Target::Unresolved if function.self_ty.is_none() => {
                path.target = self.enclosing(&function.name).unwrap_or(Target::Unresolved);
            }
            _ => {}
        }
        path.self_ty = function.self_ty;
        (path.trait_arguments, path.arguments) = (function.trait_arguments, function.arguments);
        Some(())
    }

    pub(super) fn method(
        &mut self,
        call: &mut syn::ExprMethodCall,
        probes: &mut TokenStream,
    ) -> Method {
        let (name, span) = (
            name_of(&call.method),
            self.sources.locate(call.method.span()),
        );
        let arguments =
            self.written_arguments(call.turbofish.iter().flat_map(|list| &list.args), probes);
        let target = match self.target(&mut call.method) {
            Target::Foreign(_) => Target::Foreign(Name(name.clone())),
            Target::Unresolved
                if self.rustc.is_some() && !self.namesakes(&name).any(|own| own.is_method) =>
            {
                Target::Foreign(Name(name.clone()))
            }
            target => target,
        };
        Method {
            name,
            target,
            arguments,
            span,
        }
    }
}
