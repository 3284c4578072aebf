//! Copies that run a function as its users do: by printing, dropping or iterating.

use adcl_source::{Bound, Function, FunctionId, Impl, Owner, Program, StdCrate, Type};

use crate::input::{Scope, Wrapper};

/// The most items that are taken from an iterator, which may have no end.
const MAX_ITEMS: &str = "100_000";

/// The copy of `function`, if it has one. `original` is the function, or what it is a copy of.
pub(super) fn copy(
    program: &Program,
    function: &Function,
    original: FunctionId,
) -> Option<Function> {
    let block = match function.owner {
        Owner::Impl(id) => Some(&program[id]),
        _ => None,
    };
    let copy = match block.and_then(|block| Some((block, block.std_trait()?))) {
        Some((block, "Display")) => to_string(program, block, function)?,
        Some((block, "Drop")) => drop(program, block, function),
        _ => with_result_used(program, function)?,
    };
    Some(Function {
        copy_of: Some(original),
        ..copy
    })
}

/// `to_string` also panics if `fmt` gives an error.
fn to_string(program: &Program, block: &Impl, fmt: &Function) -> Option<Function> {
    let mut copy = (fmt.site.library >= StdCrate::Alloc).then(|| fmt.clone())?;
    copy.parameters.truncate(1);
    copy.result = Type::std("string::String", []);
    copy.site.patterns.truncate(1);
    copy.site.types.truncate(1);
    let as_trait = |path: &str| format!("<{} as {path}>::to_string", block.self_text);
    copy.site.callee = as_trait(&Scope::new(program, fmt).std_path("string::ToString"));
    copy.header.path = format!("{}::{}", block.module, as_trait("ToString"));
    copy.header.name = "to_string".into();
    Some(copy)
}

/// A destructor cannot be called by its name.
fn drop(program: &Program, block: &Impl, destructor: &Function) -> Function {
    let mut copy = destructor.clone();
    copy.parameters
        .iter_mut()
        .for_each(|receiver| receiver.ty = block.self_ty.clone());
    let function = Scope::new(program, destructor).std_path("mem::drop");
    copy.site.callee = format!("{function}::<{}>", block.self_text);
    copy
}

/// The methods of an `impl Iterator` or an `impl Display` are no items of their own, and most of
/// the work may be theirs.
fn with_result_used(program: &Program, function: &Function) -> Option<Function> {
    let scope = Scope::new(program, function);
    let (word, Wrapper { before, after }) = result_use(scope, &function.result)?;
    let mut copy = function.clone();
    let names =
        Vec::from_iter((0..copy.parameters.len()).map(|at| format!("argument_{at}"))).join(", ");
    let start = before + &function.site.callee;
    copy.site.callee = format!("(|{names}| {start}({names}){after})");
    copy.site.result_use = Some((start, after));
    // A closure's parameter has one type, to which nothing is coerced.
    copy.site.types = Vec::from_iter(
        function
            .parameters
            .iter()
            .map(|parameter| scope.type_code(&parameter.ty)),
    );
    copy.header.path += &format!("::{{{word}}}");
    copy.result = Type::Unknown("_".into());
    Some(copy)
}

/// A word for the use of a value of `ty`, and the code around the value.
fn result_use(scope: Scope, ty: &Type) -> Option<(&'static str, Wrapper)> {
    if let Some([value, ..]) = ty.as_std("Option").or(ty.as_std("Result")) {
        let (word, code) = result_use(scope, value)?;
        let code = format!(".map_or(0, |value| {})", code.around("value"));
        return Some((word, Wrapper::suffix(code)));
    }
    let (Type::Opaque(bounds) | Type::Dynamic(bounds)) =
        ty.as_std("Box").and_then(<[_]>::first).unwrap_or(ty)
    else {
        return None;
    };
    let printed = scope.method("string::ToString", "to_string", "&", "");
    let counted = scope
        .iterator_method("take", MAX_ITEMS)
        .then(scope.iterator_method("count", ""));
    bounds
        .iter()
        .filter_map(Bound::std_name)
        .find_map(|name| match name {
            "Display" if scope.function.site.library >= StdCrate::Alloc => {
                Some(("printed", printed.clone().then(Wrapper::suffix(".len()"))))
            }
            "IntoIterator" => Some(("iterated", scope.iteration().then(counted.clone()))),
            "Iterator" | "DoubleEndedIterator" | "ExactSizeIterator" | "FusedIterator" => {
                Some(("iterated", counted.clone()))
            }
            _ => None,
        })
}
