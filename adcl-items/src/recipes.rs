//! Finds the calls by which a user can get values of the types whose fields are hidden.

use std::collections::{HashMap, HashSet, VecDeque};

use adcl_source::{
    Adt, AdtId, Bound, Function, FunctionId, Header, Impl, Mutability, Name, Owner, Program,
    Recipe, Substitution, TraitName, Type, Visibility,
};

use crate::declarations::has_hidden_fields;
use crate::foreign;
use crate::input::{Obstacle, Scope, after_receiver, crate_of, has_formatter};
use crate::instances::{Copier, Signature};
use crate::limits::{self, Limit, MAX_INSTANCES, MAX_MADE_NAME};
use crate::mode::Options;

/// The most constructors of one type, and the most methods. Each is compiled.
const MAX_FUNCTIONS: usize = 32;
/// The most functions that serve to make a type by failing with it.
const MAX_FAILURES: usize = 6;

/// Adds a recipe for each such type that the parameters of `functions` need, directly or not.
pub fn add(program: &mut Program, functions: &[FunctionId], options: Options) {
    let Some(&first) = functions.first() else {
        return;
    };
    let mut template = program[first].clone();
    template.site.module = crate_of(&template.site.module).into();
    let originals = program
        .all_functions()
        .filter(|(_, function)| is_callable(function));
    let mut finder = RecipeFinder {
        signatures: originals
            .map(|(id, _)| Signature::of(program, id))
            .collect(),
        template,
        copier: Copier::default(),
        options,
    };
    let parameters = parameter_types(program, functions);
    let written: HashSet<&Type> = (parameters.iter())
        .filter(|ty| limits::exceeded_by_name(program, ty).is_none())
        .flat_map(Type::walk)
        .collect();
    // The nearest types come first, so that only distant ones can be past the limit on instances.
    let mut waiting = VecDeque::from(parameters.clone());
    let (mut seen, mut instances, mut drafts) =
        (HashSet::new(), InstanceCounts::default(), Vec::new());
    while let Some(ty) = waiting.pop_front() {
        let is_new = limits::exceeded_by_name(program, &ty).is_none()
            && !program.recipes.contains_key(&ty)
            && seen.insert(ty.clone());
        if !is_new {
            continue;
        }
        waiting.extend(ty.parts().into_iter().cloned());
        let is_open = |part: &Type| matches!(part, Type::Parameter(_) | Type::Generated(..));
        if ty.walk().any(is_open) || !(written.contains(&ty) || instances.admit(&ty)) {
            continue;
        }
        let can_be_made = !limits::has_longer_name(&ty, MAX_MADE_NAME);
        if can_be_made && foreign::is_foreign(&ty) && !options.is_replayed_by_tests {
            let draft = foreign::recipe(program, &finder.template, &ty);
            drafts.push((ty, draft));
            continue;
        }
        let Type::Adt(id, ref arguments) = ty else {
            continue;
        };
        let adt = &program[id];
        if !program.encapsulated.contains(&id) {
            let fields = adt
                .fields()
                .map(|field| field.ty.instantiate(&adt.generics.names(), arguments));
            waiting.extend(fields.map(|ty| program.normalize(&ty)));
        }
        if can_be_made && (has_hidden_fields(adt) || (adt.is_non_exhaustive && !adt.is_enum)) {
            let draft = finder.draft(program, id, &ty);
            waiting.extend(parameter_types(
                program,
                &[&draft.constructors[..], &draft.methods].concat(),
            ));
            drafts.push((ty, draft));
        }
    }
    keep_callable(program, drafts);
}

/// How many instances of each struct and enum have been followed.
#[derive(Default)]
struct InstanceCounts(HashMap<AdtId, usize>);

impl InstanceCounts {
    /// Counts `ty`, and tells whether it is still within the limit.
    fn admit(&mut self, ty: &Type) -> bool {
        let &Type::Adt(id, _) = ty else {
            return true;
        };
        let count = self.0.entry(id).or_default();
        *count += 1;
        *count <= MAX_INSTANCES
    }
}

fn parameter_types(program: &Program, functions: &[FunctionId]) -> Vec<Type> {
    let parameters = functions.iter().flat_map(|&id| &program[id].parameters);
    parameters.map(|parameter| parameter.ty.clone()).collect()
}

/// A call that breaks a `requires` could give a value that no user has.
fn is_callable(function: &Function) -> bool {
    let has_precondition = function
        .contract
        .as_ref()
        .is_some_and(|contract| contract.text.requires.is_some());
    function.copy_of.is_none()
        && function.has_body
        && !function.is_constant
        && !(function.is_unsafe || function.is_async || function.is_test || has_precondition)
        && !function
            .parameters
            .iter()
            .any(|parameter| has_formatter(&parameter.ty))
}

/// Puts the functions into the recipes whose arguments can be made, in the order in which that
/// becomes so.
fn keep_callable(program: &mut Program, mut drafts: Vec<(Type, Recipe)>) {
    let has_arguments = |program: &Program, id: FunctionId, is_step: bool| {
        let function = &program[id];
        let parameters = if is_step {
            after_receiver(function)
        } else {
            &function.parameters
        };
        // A call whose arguments are too large is kept, so that the item can be told the limit.
        parameters.iter().all(|parameter| {
            matches!(
                Scope::new(program, function).obstacle(&parameter.ty),
                None | Some(Obstacle::Limit(
                    Limit::Depth | Limit::Parts | Limit::Elements
                ))
            )
        })
    };
    loop {
        let ready = drafts.iter_mut().flat_map(|(ty, draft)| {
            let ready = draft
                .constructors
                .extract_if(.., |id| has_arguments(program, *id, false));
            ready.map(|id| (ty.clone(), id))
        });
        let ready = Vec::from_iter(ready);
        if ready.is_empty() {
            break;
        }
        for (ty, id) in ready {
            let constructors = &mut program.recipes.entry(ty).or_default().constructors;
            constructors.extend((constructors.len() < MAX_FUNCTIONS).then_some(id));
        }
    }
    for (ty, mut draft) in drafts {
        draft.methods.retain(|&id| has_arguments(program, id, true));
        draft.methods.truncate(MAX_FUNCTIONS);
        if let Some(recipe) = program.recipes.get_mut(&ty) {
            recipe.methods = draft.methods;
            recipe.visible_within = draft.visible_within;
        }
    }
}

struct RecipeFinder {
    /// Those of all functions that may be called at all.
    signatures: Vec<Signature>,
    /// A function whose site is moved to the crate's root. It sees what all of the crate sees, and
    /// lends its site to the calls that have no `fn` of their own.
    template: Function,
    copier: Copier,
    options: Options,
}

/// How a function takes part in the recipe of a type.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Constructor,
    /// The type is its error.
    Failure,
    Method,
}

impl RecipeFinder {
    /// All functions that give or change a `ty`, whether their arguments can be made or not.
    fn draft(&mut self, program: &mut Program, adt: AdtId, ty: &Type) -> Recipe {
        let mut recipe = Recipe {
            constructors: self.implicit_constructors(program, adt, ty),
            ..Recipe::default()
        };
        let mut failures = 0;
        for signature in &self.signatures {
            for (part, given) in parts(program, signature, ty) {
                let original = &program[signature.function];
                let is_offered = is_offered(&program[adt], &original.header, original.is_exported);
                if !is_offered || (part == Part::Failure && failures == MAX_FAILURES) {
                    continue;
                }
                let id = match signature.generics.is_empty() {
                    true => signature.function,
                    false => match self.copier.instantiate(program, signature, given) {
                        Some(copy) if self.accepts(&copy, part, ty) => program.add_function(copy),
                        _ => continue,
                    },
                };
                failures += usize::from(part == Part::Failure);
                match part {
                    Part::Method => recipe.methods.push(id),
                    _ => recipe.constructors.push(id),
                }
            }
        }
        match program[adt].is_exported {
            true => Scope::new(program, &self.template).visible_part(&recipe),
            false => recipe,
        }
    }

    /// Whether a copy has this part for `ty`. For an annotated item, `cargo test` must also be able
    /// to call it by its path alone.
    fn accepts(&self, copy: &Function, part: Part, ty: &Type) -> bool {
        let has_plain_path =
            copy.site.definitions.is_empty() && copy.site.types.iter().all(Option::is_none);
        outcomes(copy).contains(&(part, ty))
            && (has_plain_path || !self.options.is_replayed_by_tests)
    }

    /// Functions that stand for a derived `Default`, and for the constants of the type.
    fn implicit_constructors(
        &self,
        program: &mut Program,
        adt: AdtId,
        ty: &Type,
    ) -> Vec<FunctionId> {
        let is_usable = |header: &Header, owner| {
            let is_exported = match owner {
                Owner::Impl(block) => {
                    header.visibility == Visibility::Public && program[block].generics.is_empty()
                }
                _ => header
                    .route
                    .as_ref()
                    .is_some_and(|route| route.confined_to.is_none()),
            };
            is_offered(&program[adt], header, is_exported)
        };
        let constants = program.constants.iter().filter(|constant| {
            constant.ty == *ty && !constant.is_static && is_usable(&constant.header, constant.owner)
        });
        let mut sources = Vec::from_iter(
            constants
                .take(MAX_FUNCTIONS / 4)
                .map(|constant| (constant.header.clone(), constant.owner, true)),
        );
        if program[adt].derives("Default") {
            let header = Header {
                name: "default".into(),
                visibility: Visibility::Public,
                ..program[adt].header.clone()
            };
            let of_trait = Bound::plain(TraitName::Foreign(Name("std::default::Default".into())));
            let block = program.add_impl(Impl::synthetic(&header, ty.clone(), Some(of_trait)));
            sources.insert(0, (header, Owner::Impl(block), false));
        }
        let function = |(header, owner, is_constant): (Header, Owner, bool)| {
            let function = self.template.without_parameters(header, owner, ty.clone());
            program.add_function(Function {
                is_constant,
                ..function
            })
        };
        sources.into_iter().map(function).collect()
    }
}

/// Whether those who can get hold of the type can also use the function or constant.
fn is_offered(adt: &Adt, header: &Header, is_exported: bool) -> bool {
    match adt.is_exported {
        true => is_exported,
        false => {
            header.visibility != Visibility::Private || adt.header.visibility == Visibility::Private
        }
    }
}

/// Each part that a function may have for `ty`, with the stand-ins which that takes.
fn parts(program: &Program, signature: &Signature, ty: &Type) -> Vec<(Part, Substitution)> {
    let function = &program[signature.function];
    let of_trait = match function.owner {
        Owner::Impl(block) => program[block].std_trait(),
        _ => None,
    };
    if matches!(of_trait, Some("Clone" | "Drop")) {
        return Vec::new();
    }
    let matching = |(part, pattern): (Part, &Type)| {
        // A function that returns any `T` only passes on what it was given.
        let is_specific =
            matches!(pattern, Type::Adt(..)) || signature.self_ty.as_ref() == Some(pattern);
        // Which type an associated one is shows only in the copy, so here it matches any.
        let pattern = pattern.replace(&|inner| {
            matches!(inner, Type::Projection(..)).then(|| Type::Parameter(format!("{inner:?}")))
        });
        let mut given = Substitution::new();
        (is_specific && pattern.matches(ty, &mut given)).then_some((part, given))
    };
    outcomes(function)
        .into_iter()
        .filter_map(matching)
        .collect()
}

/// The types that a function gives or changes.
fn outcomes(function: &Function) -> Vec<(Part, &Type)> {
    let result = &function.result;
    let mut patterns = match (result.as_std("Option"), result.as_std("Result")) {
        (Some([value]), _) => vec![(Part::Constructor, value)],
        (_, Some([value, error])) => vec![(Part::Constructor, value), (Part::Failure, error)],
        _ => vec![(Part::Constructor, result)],
    };
    if let (true, Some(Type::Reference(Mutability::Mutable, receiver))) = (
        function.has_receiver,
        function.parameters.first().map(|receiver| &receiver.ty),
    ) {
        patterns.push((Part::Method, receiver));
    }
    patterns
}
