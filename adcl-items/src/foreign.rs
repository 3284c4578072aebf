//! Guesses how to make a value of a type from a crate outside the workspace.
//!
//! adcl does not read such a crate's source. But most types have `Default`, `FromStr` or a `From`
//! for plain data, so the recipe lists all of those. rustc rejects the calls that do not exist, and
//! the inputs that need one of them are never run.

use adcl_source::{
    Bound, Function, Header, Impl, IntType, Name, Owner, Parameter, Program, Recipe, TraitName,
    Type, Visibility,
};

/// Whether the type belongs neither to the workspace nor to the standard library.
pub fn is_foreign(ty: &Type) -> bool {
    matches!(ty, Type::Foreign(name, _) if name.std_name().is_none())
}

/// The calls that may give a `ty`. `template` is any function of the crate, and lends them its site.
pub fn recipe(program: &mut Program, template: &Function, ty: &Type) -> Recipe {
    let mut recipe = Recipe::default();
    let mut add = |path: &str, arguments: Vec<Type>, name: &str, input: Option<Type>, result| {
        let header = Header {
            name: name.into(),
            visibility: Visibility::Public,
            ..template.header.clone()
        };
        let of_trait = Bound {
            arguments,
            ..Bound::plain(TraitName::Foreign(Name(format!("std::{path}"))))
        };
        let block = program.add_impl(Impl::synthetic(&header, ty.clone(), Some(of_trait)));
        let span = header.span;
        let mut function = template.without_parameters(header, Owner::Impl(block), result);
        function.copy_of = None;
        function.site.types.clear();
        function.parameters.extend(input.map(|ty| Parameter {
            name: None,
            span,
            ty,
        }));
        recipe.constructors.push(program.add_function(function));
    };
    let parsed = Type::std("result::Result", [ty.clone(), Type::Unknown("_".into())]);
    let text = Type::Str.shared();
    add("str::FromStr", vec![], "from_str", Some(text), parsed);
    add("default::Default", vec![], "default", None, ty.clone());
    for source in sources() {
        let arguments = vec![source.clone()];
        add("convert::From", arguments, "from", Some(source), ty.clone());
    }
    recipe
}

/// The types that others are commonly made from.
fn sources() -> Vec<Type> {
    let byte = Type::Int(IntType::U8);
    let integers = [IntType::U8, IntType::U32, IntType::I64, IntType::U128];
    let others = [
        Type::std("vec::Vec", [byte.clone()]),
        Type::Slice(byte.into()).shared(),
        Type::Str.shared(),
    ];
    integers.map(Type::Int).into_iter().chain(others).collect()
}
