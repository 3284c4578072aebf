//! Searches for stand-ins that meet all the bounds of a generic function.

use std::cell::Cell;

use adcl_source::{
    Bound, Generic, GenericKind, Generics, Impl, Owner, Program, Substitution, TraitName, Type,
};

use super::bounds::{BoundChecker, blocks_for, is_open};
use super::signature::{Signature, with_defaults_of};
use super::{callbacks, standard};
use crate::input::Scope;

/// The most types that are tried for one function.
const MAX_TRIALS: usize = 2000;
/// The most generic implementors within one another, as in `Buffered<Counting<File>>`.
const MAX_NESTING: usize = 2;
/// The most implementors for which a provided method or a blanket `impl` is checked. Each is a
/// function of its own to those who call it.
const MAX_IMPLEMENTORS: usize = 4;
/// The same for any other function that is generic over a trait of the workspace.
const MAX_ALTERNATIVES: usize = 2;

pub(super) struct Chooser<'p> {
    program: &'p Program,
    signature: &'p Signature,
    scope: Scope<'p>,
    trials: Cell<usize>,
}

impl<'p> Chooser<'p> {
    pub fn new(program: &'p Program, signature: &'p Signature) -> Self {
        Self {
            program,
            signature,
            scope: Scope::new(program, &program[signature.function]),
            trials: Cell::new(0),
        }
    }

    /// The first choice that agrees with `given`.
    pub fn complete(&self, given: Substitution) -> Option<Substitution> {
        self.search(&self.signature.generics, given, 0)
    }

    /// The first choice, and a few more if a parameter stands for the workspace's own types.
    pub fn alternatives(&self) -> Vec<Substitution> {
        let is_for_any_type = matches!(self.signature.self_ty, Some(Type::Parameter(_)));
        let most = if is_for_any_type {
            MAX_IMPLEMENTORS
        } else {
            MAX_ALTERNATIVES
        };
        self.several(&self.signature.generics, most, 0)
    }

    /// The bounds of the first parameter that has no stand-in even if it is taken alone.
    pub fn unmet_bound(&self) -> Option<String> {
        let generics = &self.signature.generics;
        let mut choice = Substitution::new();
        while let Some(parameter) = next_parameter(generics, &choice) {
            let mut candidates = self.candidates(generics, parameter, &choice, 0).into_iter();
            let Some(extended) =
                candidates.find_map(|ty| self.extended(generics, &choice, parameter, ty))
            else {
                return self.describe(parameter);
            };
            choice = extended;
        }
        None
    }

    fn describe(&self, parameter: &Generic) -> Option<String> {
        let subject = Type::Parameter(parameter.name.clone());
        let mut predicates = self.signature.generics.predicates.iter();
        let Some(first) = predicates
            .clone()
            .find(|it| it.subject == subject)
            .or_else(|| {
                predicates.find(|it| {
                    it.bound
                        .types()
                        .chain([&it.subject])
                        .flat_map(Type::walk)
                        .any(|part| *part == subject)
                })
            })
        else {
            return Some(parameter.name.clone());
        };
        let bounds = bounds_on(&self.signature.generics, &first.subject);
        let bounds = Vec::from_iter(bounds.map(|bound| self.scope.bound_label(bound))).join(" + ");
        Some(match parameter.kind {
            GenericKind::Anonymous => format!("impl {bounds}"),
            _ => format!("{}: {bounds}", self.scope.label(&first.subject)),
        })
    }

    fn several(&self, generics: &Generics, most: usize, nesting: usize) -> Vec<Substitution> {
        let has_local_bound = |parameter: &&Generic| {
            let subject = Type::Parameter(parameter.name.clone());
            let is_local = |bound: &Bound| matches!(bound.name, TraitName::Local(_));
            parameter.default.is_none() && bounds_on(generics, &subject).any(is_local)
        };
        let mut choices = Vec::new();
        if let Some(parameter) = generics.parameters.iter().find(has_local_bound) {
            let subject = Type::Parameter(parameter.name.clone());
            let implementors =
                bounds_on(generics, &subject).flat_map(|bound| self.implementors(bound, nesting));
            let none = Substitution::new();
            let given = distinct(implementors)
                .into_iter()
                .filter_map(|ty| self.extended(generics, &none, parameter, ty));
            choices.extend(
                given
                    .filter_map(|given| self.search(generics, given, nesting))
                    .take(most),
            );
        }
        if choices.is_empty() {
            choices.extend(self.search(generics, Substitution::new(), nesting));
        }
        choices
    }

    fn search(
        &self,
        generics: &Generics,
        choice: Substitution,
        nesting: usize,
    ) -> Option<Substitution> {
        let Some(parameter) = next_parameter(generics, &choice) else {
            return self.is_consistent(generics, &choice).then_some(choice);
        };
        let mut candidates = self
            .candidates(generics, parameter, &choice, nesting)
            .into_iter();
        candidates.find_map(|ty| {
            self.search(
                generics,
                self.extended(generics, &choice, parameter, ty)?,
                nesting,
            )
        })
    }

    /// `choice` with `ty` for `parameter`, unless that breaks a bound or has no name at the call.
    fn extended(
        &self,
        generics: &Generics,
        choice: &Substitution,
        parameter: &Generic,
        ty: Type,
    ) -> Option<Substitution> {
        if self.trials.replace(self.trials.get() + 1) > MAX_TRIALS
            || self.is_overridden(parameter, &ty)
        {
            return None;
        }
        self.scope.type_code(&ty)?;
        let mut extended = choice.clone();
        extended.insert(parameter.name.clone(), ty);
        self.is_consistent(generics, &extended).then_some(extended)
    }

    fn is_consistent(&self, generics: &Generics, choice: &Substitution) -> bool {
        let checker = BoundChecker::new(self.program);
        generics
            .predicates
            .iter()
            .all(|predicate| checker.allows(predicate, choice))
    }

    /// Whether the function is a provided method, and `ty` as `Self` has one of its own instead.
    fn is_overridden(&self, parameter: &Generic, ty: &Type) -> bool {
        let function = self.scope.function;
        let (Owner::Trait(_), Some(bound), "Self") = (
            function.owner,
            &self.signature.of_trait,
            &parameter.name[..],
        ) else {
            return false;
        };
        let overrides = |block: &Impl| {
            block
                .functions
                .iter()
                .any(|&id| self.program[id].header.name == function.header.name)
        };
        blocks_for(self.program, bound)
            .any(|block| block.self_ty.matches(ty, &mut Substitution::new()) && overrides(block))
    }

    fn candidates(
        &self,
        generics: &Generics,
        parameter: &Generic,
        choice: &Substitution,
        nesting: usize,
    ) -> Vec<Type> {
        let default = parameter.default.iter().map(|ty| ty.substitute(choice));
        let others = match &parameter.kind {
            GenericKind::Const(Type::Int(_)) => vec![Type::Const(standard::LENGTH)],
            GenericKind::Const(Type::Bool) => vec![Type::ConstBool(true)],
            GenericKind::Const(_) => Vec::new(),
            _ => self.types_for(
                generics,
                &Type::Parameter(parameter.name.clone()),
                choice,
                nesting,
            ),
        };
        distinct(default.chain(others).filter(|ty| !is_open(ty)))
    }

    /// The types that the bounds on `subject` suggest, then the plain ones, then a made-up one.
    fn types_for(
        &self,
        generics: &Generics,
        subject: &Type,
        choice: &Substitution,
        nesting: usize,
    ) -> Vec<Type> {
        let concrete =
            |bound: &Bound| bound.map(|ty| self.program.normalize(&ty.substitute(choice)));
        let bounds = Vec::from_iter(bounds_on(generics, subject).map(concrete));
        let mut types = Vec::new();
        for bound in &bounds {
            types.extend(standard::implementors(bound));
            if standard::is_for_iterators(bound)
                && bounds.iter().all(|other| other.binding("Item").is_none())
            {
                let item = Type::Projection(subject.clone().into(), "Item".into());
                for item in self.types_for(generics, &item, choice, nesting) {
                    let bindings = vec![("Item".into(), item)];
                    types.extend(standard::implementors(&Bound {
                        bindings,
                        ..bound.clone()
                    }));
                }
            }
        }
        let (of_std, others): (Vec<_>, Vec<_>) =
            bounds.iter().partition(|bound| bound.std_name().is_some());
        types.extend(
            others
                .into_iter()
                .flat_map(|bound| self.implementors(bound, nesting)),
        );
        types.extend(standard::plain_types());
        types.extend(
            of_std
                .into_iter()
                .flat_map(|bound| self.implementors(bound, MAX_NESTING)),
        );
        types.extend(callbacks::type_for(self.scope, &bounds));
        types
    }

    /// The types for which the workspace implements a trait. One with fields and one without lead
    /// the list, since those differ most.
    fn implementors(&self, bound: &Bound, nesting: usize) -> Vec<Type> {
        let (plain, generic): (Vec<_>, Vec<_>) =
            blocks_for(self.program, bound).partition(|block| block.generics.is_empty());
        let mut types = Vec::from_iter(plain.into_iter().map(|block| block.self_ty.clone()));
        let has_fields = |ty: &Type| {
            ty.adts()
                .any(|id| self.program[id].fields().next().is_some())
        };
        if let Some(other) = types
            .iter()
            .position(|ty| has_fields(ty) != has_fields(&types[0]))
        {
            types[1..=other].rotate_right(1);
        }
        // Once the trials are used up no type is accepted, so the blocks need not be followed.
        let is_worth_it = |_: &&Impl| nesting < MAX_NESTING && self.trials.get() <= MAX_TRIALS;
        for block in generic.into_iter().filter(is_worth_it) {
            let generics = with_defaults_of(self.program, &block.self_ty, &block.generics);
            let choices = self.several(&generics, MAX_IMPLEMENTORS, nesting + 1);
            types.extend(
                choices
                    .iter()
                    .map(|choice| block.self_ty.substitute(choice)),
            );
        }
        // Users of a public function cannot pass it a private type.
        let is_hidden = |ty: &Type| ty.adts().any(|id| !self.program[id].is_exported);
        types.retain(|ty| !(self.scope.function.is_exported && is_hidden(ty)));
        types.retain(|ty| !matches!(ty, Type::Dynamic(_)));
        types.sort_by_key(|ty| match ty {
            // It meets the bound only where the parameter is `?Sized`, which is not recorded.
            Type::Str | Type::Slice(_) => 2,
            // Where a macro implements it for arrays of each length, the first is the empty one.
            Type::Array(_, length) => u8::from(**length != Type::Const(standard::LENGTH)),
            _ => 0,
        });
        types
    }
}

fn bounds_on<'g>(generics: &'g Generics, subject: &Type) -> impl Iterator<Item = &'g Bound> {
    let predicates = generics.predicates.iter();
    predicates
        .filter(move |predicate| predicate.subject == *subject)
        .map(|predicate| &predicate.bound)
}

/// An open parameter, if possible one whose bounds mention no other open one.
fn next_parameter<'g>(generics: &'g Generics, choice: &Substitution) -> Option<&'g Generic> {
    let mut open = generics
        .parameters
        .iter()
        .filter(|parameter| !choice.contains_key(&parameter.name));
    let is_ready = |parameter: &&Generic| {
        let subject = Type::Parameter(parameter.name.clone());
        let mut parts = bounds_on(generics, &subject)
            .flat_map(Bound::types)
            .flat_map(Type::walk);
        parts.all(|part| !matches!(part, Type::Parameter(name) if *name != parameter.name && !choice.contains_key(name)))
    };
    open.clone().find(is_ready).or(open.next())
}

fn distinct(types: impl Iterator<Item = Type>) -> Vec<Type> {
    let mut distinct = Vec::new();
    for ty in types {
        if !distinct.contains(&ty) {
            distinct.push(ty);
        }
    }
    distinct
}
