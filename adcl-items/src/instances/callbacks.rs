//! Makes up an implementor for a trait that only the crate's users implement.
//!
//! It is a struct without fields. Its methods do nothing, and return a constant.

use adcl::runtime::identifier;
use adcl_source::{Bound, Function, IntType, Mutability, Program, Substitution, TraitName, Type};

use super::standard::DERIVABLE;
use crate::input::Scope;

/// The most traits that one such type implements, with the supertraits.
const MAX_TRAITS: usize = 16;

/// A type for the workspace's traits among `bounds`, if there are any and it can be written.
pub(super) fn type_for(scope: Scope, bounds: &[Bound]) -> Option<Type> {
    let (mut name, mut local) = ("Noop".to_owned(), Vec::new());
    for bound in bounds {
        if let TraitName::Local(id) = bound.name {
            name += &scope.program[id].header.name;
            local.push(bound.clone());
        }
    }
    let ty = (!local.is_empty()).then_some(Type::Generated(name, local))?;
    definitions(scope, &ty).map(|_| ty)
}

/// The workspace's traits that `ty` implements for the sake of `bounds`. `None` if one of them
/// requires a foreign trait that cannot be derived.
pub(super) fn traits(program: &Program, ty: &Type, bounds: &[Bound]) -> Option<Vec<Bound>> {
    let (mut waiting, mut all) = (bounds.to_vec(), Vec::<Bound>::new());
    while let Some(bound) = waiting.pop() {
        match bound.name {
            TraitName::Local(_) if all.iter().any(|known| known.name == bound.name) => {}
            TraitName::Local(id) if all.len() < MAX_TRAITS => {
                let (arguments, self_ty) = (
                    arguments(program, ty, &bound),
                    Type::Parameter("Self".into()),
                );
                let supertraits = program[id]
                    .requirements
                    .iter()
                    .filter(|it| it.subject == self_ty);
                waiting.extend(supertraits.map(|it| it.bound.map(|ty| ty.substitute(&arguments))));
                all.push(bound);
            }
            _ => {
                let is_met =
                    |name| DERIVABLE.contains(&name) || ["Send", "Sized", "Sync"].contains(&name);
                bound.std_name().filter(|name| is_met(name))?;
            }
        }
    }
    Some(all)
}

/// The struct and its `impl` blocks, each on one line.
pub(super) fn definitions(scope: Scope, ty: &Type) -> Option<Vec<String>> {
    let Type::Generated(name, bounds) = ty else {
        return None;
    };
    let mut definitions = vec![format!(
        "#[derive({})] struct {name};",
        DERIVABLE.join(", ")
    )];
    for bound in traits(scope.program, ty, bounds)? {
        definitions.push(block(scope.absolute(), ty, &bound)?);
    }
    Some(definitions)
}

/// What the parameters of a trait stand for, where `ty` implements it as `bound`.
fn arguments(program: &Program, ty: &Type, bound: &Bound) -> Substitution {
    let mut arguments = Substitution::from([("Self".into(), ty.clone())]);
    if let TraitName::Local(id) = bound.name {
        arguments.extend(
            program[id]
                .generics
                .names()
                .into_iter()
                .zip(bound.arguments.clone()),
        );
    }
    arguments
}

fn block(scope: Scope, ty: &Type, bound: &Bound) -> Option<String> {
    let TraitName::Local(id) = bound.name else {
        return None;
    };
    let (definition, arguments) = (&scope.program[id], arguments(scope.program, ty, bound));
    let associated = |name: &str| {
        bound
            .binding(name)
            .cloned()
            .unwrap_or(Type::Int(IntType::U8))
    };
    let concrete = |written: &Type| {
        written.substitute(&arguments).replace(&|part| match part {
            Type::Projection(owner, name) if **owner == *ty => Some(associated(name)),
            _ => None,
        })
    };
    let mut members = String::new();
    for name in &definition.required_types {
        members += &format!("type {name} = {}; ", scope.type_code(&associated(name))?);
    }
    for (name, written) in &definition.required_constants {
        // Zero would often be a length or a divisor that no real implementor has.
        let constant_ty = concrete(written);
        let value = scope
            .constants(&constant_ty)
            .into_iter()
            .find(|value| value != "0" && !value.ends_with("()"))?;
        members += &format!(
            "const {name}: {} = {value}; ",
            scope.type_code(&constant_ty)?
        );
    }
    for &function in &definition.functions {
        if !scope.program[function].has_body {
            members += &method(scope, &scope.program[function], concrete)?;
        }
    }
    Some(format!(
        "impl {} for {} {{ {members}}}",
        scope.trait_code(bound)?,
        scope.type_code(ty)?
    ))
}

fn method(scope: Scope, function: &Function, concrete: impl Fn(&Type) -> Type) -> Option<String> {
    if !function.generics.is_empty() || function.is_async || function.is_unsafe {
        return None;
    }
    let mut parameters = Vec::new();
    for (position, parameter) in function.parameters.iter().enumerate() {
        parameters.push(
            match (position == 0 && function.has_receiver, &parameter.ty) {
                (true, Type::Parameter(_)) => "self".into(),
                (true, Type::Reference(Mutability::Shared, _)) => "&self".into(),
                (true, Type::Reference(Mutability::Mutable, _)) => "&mut self".into(),
                (true, ty) => format!("self: {}", scope.type_code(&concrete(ty))?),
                (false, ty) => format!("_: {}", scope.type_code(&concrete(ty))?),
            },
        );
    }
    let (name, result) = (
        identifier(&function.header.name),
        concrete(&function.result),
    );
    let rest = match result == Type::UNIT {
        true => "{}".into(),
        false => format!(
            "-> {} {{ {} }}",
            scope.type_code(&result)?,
            scope.constants(&result).first()?
        ),
    };
    Some(format!("fn {name}({}) {rest} ", parameters.join(", ")))
}
