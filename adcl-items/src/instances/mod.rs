//! Adds plain copies of the functions that a scan cannot call as they are written.
//!
//! A generic function gets copies with stand-ins for its parameters, and a few others get a copy
//! that is called in another way. The name of a copy says what it is, so its verdict claims no
//! more than that. No block lists a copy among its functions.

mod bounds;
mod callbacks;
mod choice;
mod signature;
mod standard;
mod uses;

use std::collections::HashMap;

use adcl_source::{
    Bound, CrateItems, Function, FunctionId, GenericKind, Generics, Impl, ImplId, Owner, Program,
    StandIn, Substitution, Type,
};

use self::choice::Chooser;
pub use self::signature::Signature;
use crate::input::Scope;
use crate::prelude;

/// Appends the copies to the program, which must end with the crate of `crate_items`.
pub fn add(program: &mut Program, crate_items: &mut CrateItems) {
    prelude::note_absence(program, crate_items);
    let mut copier = Copier::default();
    for id in crate_items.functions.clone().map(FunctionId) {
        let original = &program[id];
        if !original.has_body || original.contract.is_some() || original.is_test {
            continue;
        }
        let signature = Signature::of(program, id);
        let choices = match signature.generics.is_empty() {
            true => Vec::new(),
            false => Chooser::new(program, &signature).alternatives(),
        };
        let copies = choices
            .iter()
            .filter_map(|choice| copier.copy(program, &signature, choice));
        let copies = Vec::from_iter(copies);
        let callable = match signature.generics.is_empty() {
            true => vec![&program[id]],
            false => copies.iter().collect(),
        };
        let uses = callable
            .into_iter()
            .filter_map(|function| uses::copy(program, function, id));
        let uses = Vec::from_iter(uses);
        // A destructor cannot be called by its name, with stand-ins or without.
        let is_callable = |_: &Function| !is_destructor(program, &program[id]);
        let copies = Vec::from_iter(copies.into_iter().filter(is_callable));
        program.functions.extend(copies.into_iter().chain(uses));
    }
    crate_items.functions.end = program.functions.len() as u32;
    crate_items.impls.end = program.impls.len() as u32;
}

/// The bound of a generic function for which no stand-in was found, as in `S: Serializer`.
pub fn unmet_bound(program: &Program, id: FunctionId) -> Option<String> {
    Chooser::new(program, &Signature::of(program, id)).unmet_bound()
}

pub fn is_destructor(program: &Program, function: &Function) -> bool {
    matches!(function.owner, Owner::Impl(block) if program[block].std_trait() == Some("Drop"))
}

/// Makes copies. Those of one block with the same stand-ins share a copy of that block.
#[derive(Default)]
pub struct Copier {
    blocks: HashMap<(Owner, Vec<Type>), ImplId>,
}

impl Copier {
    /// A copy whose stand-ins agree with `given`, if there is one.
    pub fn instantiate(
        &mut self,
        program: &mut Program,
        signature: &Signature,
        given: Substitution,
    ) -> Option<Function> {
        let choice = Chooser::new(program, signature).complete(given)?;
        self.copy(program, signature, &choice)
    }

    fn copy(
        &mut self,
        program: &mut Program,
        signature: &Signature,
        choice: &Substitution,
    ) -> Option<Function> {
        let owner = self.owner(program, signature, choice)?;
        let original = &program[signature.function];
        let scope = Scope::new(program, original);
        let concrete = |ty: &Type| program.normalize(&ty.substitute(choice));
        let mut copy = Function {
            owner,
            generics: Generics::default(),
            stand_ins: stand_ins(scope, &original.generics.names(), choice)?,
            copy_of: Some(signature.function),
            result: concrete(&original.result),
            ..original.clone()
        };
        let mut labels = labels_of(program, owner);
        let named = original.generics.parameters.iter().zip(&copy.stand_ins);
        let named = named.filter(|(parameter, _)| parameter.kind != GenericKind::Anonymous);
        labels.extend(named.map(|(_, stand_in)| stand_in.label.clone()));
        for (parameter, ty) in copy.parameters.iter_mut().zip(&signature.parameters) {
            parameter.ty = concrete(ty);
            let is_told = !signature.has_anonymous_parameter(ty);
            labels.extend((!is_told).then(|| scope.label(&parameter.ty)));
            let code = if is_told {
                None
            } else {
                Some(scope.type_code(&parameter.ty)?)
            };
            copy.site.types.push(code);
        }
        copy.header.path += &turbofish(&labels);
        let as_written = match original.owner {
            Owner::Trait(_) => None,
            _ => spelled_with(scope, &original.site.callee, signature, choice),
        };
        copy.site.callee = match as_written {
            Some(path) => path + &scope.turbofish(&copy)?,
            None => scope.callee(&copy)?,
        };
        let borrows = |ty: &Type| ty.walk().any(|part| matches!(part, Type::Reference(..)));
        copy.site.keeps_borrows |= signature.outer.iter().any(|name| borrows(&choice[name]));
        for part in choice.values().flat_map(Type::walk) {
            if let Type::Generated(..) = part {
                copy.site
                    .definitions
                    .extend(callbacks::definitions(scope, part)?);
            }
        }
        Some(copy)
    }

    /// The owner of a copy. That of a trait's provided method is a block for the implementor.
    fn owner(
        &mut self,
        program: &mut Program,
        signature: &Signature,
        choice: &Substitution,
    ) -> Option<Owner> {
        let original = &program[signature.function];
        if signature.outer.is_empty() {
            return Some(original.owner);
        }
        let scope = Scope::new(program, original);
        let stand_ins = stand_ins(scope, &signature.outer, choice)?;
        let key = (
            original.owner,
            Vec::from_iter(stand_ins.iter().map(|stand_in| stand_in.ty.clone())),
        );
        if let Some(&known) = self.blocks.get(&key) {
            return Some(Owner::Impl(known));
        }
        let self_ty = program.normalize(&signature.self_ty.as_ref()?.substitute(choice));
        let concrete = |bound: &Bound| bound.map(|ty| program.normalize(&ty.substitute(choice)));
        let mut block = Impl::synthetic(
            &original.header,
            self_ty,
            signature.of_trait.as_ref().map(concrete),
        );
        let mut as_written = None;
        if let Owner::Impl(id) = original.owner {
            (block.span, block.name_span) = (program[id].span, program[id].name_span);
            as_written = spelled_with(scope, &program[id].self_text, signature, choice);
        }
        block.self_text = as_written.or_else(|| scope.type_code(&block.self_ty))?;
        let id = program.add_impl(Impl { stand_ins, ..block });
        self.blocks.insert(key, id);
        Some(Owner::Impl(id))
    }
}

fn stand_ins(scope: Scope, names: &[String], choice: &Substitution) -> Option<Vec<StandIn>> {
    let stand_in = |name| {
        let ty = choice.get(name)?.clone();
        Some(StandIn {
            label: scope.label(&ty),
            ty,
        })
    };
    names.iter().map(stand_in).collect()
}

/// The stand-ins of a block, for the names of items.
pub fn labels_of(program: &Program, owner: Owner) -> Vec<String> {
    match owner {
        Owner::Impl(id) => Vec::from_iter(
            program[id]
                .stand_ins
                .iter()
                .map(|stand_in| stand_in.label.clone()),
        ),
        _ => Vec::new(),
    }
}

/// The code of a type or a path, with the stand-ins for the block's parameters that it names.
///
/// `None` if it has an associated type such as `A::Item`, whose trait a stand-in would have to name.
fn spelled_with(
    scope: Scope,
    code: &str,
    signature: &Signature,
    choice: &Substitution,
) -> Option<String> {
    if signature
        .outer
        .iter()
        .any(|name| code.contains(&format!("{name}::")))
    {
        return None;
    }
    let is_gap = |c: char| !c.is_alphanumeric() && c != '_';
    let spell = |piece: &str| {
        let word = piece.trim_end_matches(is_gap);
        match choice
            .get(word)
            .filter(|_| signature.outer.iter().any(|name| name == word))
        {
            Some(ty) => Some(piece.replacen(word, &scope.type_code(ty)?, 1)),
            None => Some(piece.to_owned()),
        }
    };
    code.split_inclusive(is_gap).map(spell).collect()
}

/// `::<u8, 4>`, or nothing for no stand-ins.
pub fn turbofish(labels: &[String]) -> String {
    match labels {
        [] => String::new(),
        _ => format!("::<{}>", labels.join(", ")),
    }
}
