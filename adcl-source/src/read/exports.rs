//! Works out which items of a library other crates can reach.
//!
//! Those are the items that have a public path, and the `pub` types and traits that appear in the
//! interface of an item that is reached. A value of such a type can be used without its name.

use super::reader::Reader;
use super::types::TypeReader;
use crate::names::Definition;
use crate::{Bound, Function, Generics, Header, Impl, Owner, Program, TraitName, Type, Visibility};

/// Where the items of a crate start in the program's tables.
pub(super) struct First {
    pub function: usize,
    pub block: usize,
    adt: usize,
    definition: usize,
    constant: usize,
}

impl First {
    pub fn of(program: &Program) -> Self {
        Self {
            function: program.functions.len(),
            block: program.impls.len(),
            adt: program.adts.len(),
            definition: program.traits.len(),
            constant: program.constants.len(),
        }
    }
}

/// Sets `is_exported` for the crate's types, traits and functions.
pub(super) fn mark(program: &mut Program, first: &First, reader: &Reader) {
    for adt in &mut program.adts[first.adt..] {
        adt.is_exported = has_public_path(&adt.header);
    }
    for definition in &mut program.traits[first.definition..] {
        definition.is_exported = has_public_path(&definition.header);
    }
    let mut shown = aliased_types(reader);
    loop {
        for position in first.function..program.functions.len() {
            let is_exported = can_be_called(program, &program.functions[position]);
            program.functions[position].is_exported = is_exported;
        }
        shown.extend(interfaces(program, first));
        if !export_all_within(program, &std::mem::take(&mut shown)) {
            return;
        }
    }
}

fn has_public_path(header: &Header) -> bool {
    let route = header.route.as_ref();
    route.is_some_and(|route| route.confined_to.is_none())
}

/// What the public aliases stand for.
fn aliased_types(reader: &Reader) -> Vec<Type> {
    let public = reader
        .routes
        .iter()
        .filter(|(_, route)| route.confined_to.is_none());
    let aliases = public.filter_map(|(definition, _)| match definition {
        Definition::Alias(number) => reader.names.aliases.get(*number),
        _ => None,
    });
    let definition = |(scope, alias): &(_, syn::ItemType)| {
        let types = TypeReader::new(reader.names, *scope);
        types.with_parameters(&alias.generics).ty(&alias.ty)
    };
    aliases.map(definition).collect()
}

fn can_be_called(program: &Program, function: &Function) -> bool {
    !function.is_doc_hidden && is_reached(program, &function.header, function.owner)
}

/// `#[doc(hidden)]` marks what is `pub` only for the sake of a macro or a sister crate.
pub(super) fn is_doc_hidden(attributes: &[syn::Attribute]) -> bool {
    let lists = attributes
        .iter()
        .filter_map(|attribute| attribute.meta.require_list().ok());
    let mut docs = lists.filter(|list| list.path.is_ident("doc"));
    docs.any(|list| list.tokens.to_string() == "hidden")
}

fn is_reached(program: &Program, header: &Header, owner: Owner) -> bool {
    match owner {
        Owner::Module | Owner::Block => has_public_path(header),
        Owner::Trait(id) => program[id].is_exported,
        Owner::Impl(id) => {
            header.visibility == Visibility::Public && applies_outside(program, &program[id])
        }
    }
}

/// Whether other crates can reach the type and the trait of a block.
fn applies_outside(program: &Program, block: &Impl) -> bool {
    let is_hidden =
        |ty: &Type| matches!(ty.behind_references(), Type::Adt(id, _) if !program[*id].is_exported);
    let hides = |bound: &Bound| {
        matches!(bound.name, TraitName::Local(id) if !program[id].is_exported)
            || bound.arguments.iter().any(is_hidden)
    };
    !is_hidden(&block.self_ty) && !block.of_trait.as_ref().is_some_and(hides)
}

/// The types in the interfaces of the items that are known to be reached. A trait counts as its
/// trait object.
fn interfaces(program: &Program, first: &First) -> Vec<Type> {
    let of_bound = |bound: &Bound| Type::Dynamic(vec![bound.clone()]);
    let of_generics = |generics: &Generics| {
        let defaults = generics
            .parameters
            .iter()
            .filter_map(|generic| generic.default.clone());
        let bounds = generics
            .predicates
            .iter()
            .map(|predicate| of_bound(&predicate.bound));
        Vec::from_iter(defaults.chain(bounds))
    };
    let mut types = Vec::new();
    for function in program.functions[first.function..]
        .iter()
        .filter(|function| function.is_exported)
    {
        types.extend(
            function
                .parameters
                .iter()
                .map(|parameter| parameter.ty.clone()),
        );
        types.push(function.result.clone());
        types.extend(of_generics(&function.generics));
    }
    for adt in program.adts[first.adt..]
        .iter()
        .filter(|adt| adt.is_exported)
    {
        let open = adt
            .fields()
            .filter(|field| field.visibility == Visibility::Public);
        types.extend(open.map(|field| field.ty.clone()));
        types.extend(of_generics(&adt.generics));
    }
    for definition in program.traits[first.definition..]
        .iter()
        .filter(|definition| definition.is_exported)
    {
        types.extend(
            definition
                .requirements
                .iter()
                .map(|predicate| of_bound(&predicate.bound)),
        );
        types.extend(
            definition
                .required_constants
                .iter()
                .map(|member| member.1.clone()),
        );
    }
    for block in program.impls[first.block..]
        .iter()
        .filter(|block| applies_outside(program, block))
    {
        types.extend(block.types.iter().map(|member| member.1.clone()));
        types.extend(of_generics(&block.generics));
    }
    let constants = program.constants[first.constant..].iter();
    let constants =
        constants.filter(|constant| is_reached(program, &constant.header, constant.owner));
    types.extend(constants.map(|constant| constant.ty.clone()));
    types
}

/// Whether any of the types and traits was not exported before.
fn export_all_within(program: &mut Program, types: &[Type]) -> bool {
    let mut is_new = false;
    let mut export = |header: &Header, is_exported: &mut bool| {
        if header.visibility == Visibility::Public {
            is_new |= !std::mem::replace(is_exported, true);
        }
    };
    for part in types.iter().flat_map(Type::walk) {
        match part {
            Type::Adt(id, _) => {
                let adt = &mut program[*id];
                export(&adt.header, &mut adt.is_exported);
            }
            Type::Dynamic(bounds) | Type::Opaque(bounds) => {
                for bound in bounds {
                    if let TraitName::Local(id) = bound.name {
                        let definition = &mut program[id];
                        export(&definition.header, &mut definition.is_exported);
                    }
                }
            }
            _ => {}
        }
    }
    is_new
}
