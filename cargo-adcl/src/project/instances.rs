//! Adds plain copies of the functions that a scan cannot call as they are written.
//!
//! A generic function gets a copy with stand-ins for its parameters, and a `Display::fmt` gets a
//! `to_string`. The name of the copy says what it is, so its verdict claims no more than that.
//! No block lists a copy among its functions, and so no call resolves to one.

use std::collections::BTreeMap;

use adcl_source::{
    Expr, ExprKind, Function, FunctionId, Impl, ImplId, Name, Owner, PatternKind, Program, Sink,
    StandIn, Style, TraitName, Translation, Type,
};

/// Appends the copies to the program, which must end with the crate of `translation`.
pub fn add(program: &mut Program, translation: &mut Translation) {
    let mut blocks = BTreeMap::new();
    for id in translation.impls.clone().map(ImplId) {
        if let Some(instance) = block_instance(&program[id]) {
            blocks.insert(id, ImplId(program.impls.len() as u32));
            program.impls.push(instance);
        }
    }
    for id in translation.functions.clone().map(FunctionId) {
        let instance = function_instance(program, id, &blocks);
        let text = to_string(program, instance.as_ref().unwrap_or(&program[id]));
        program
            .functions
            .extend(text.or(instance).map(|copy| Function {
                copy_of: Some(id),
                ..copy
            }));
    }
    translation.impls.end = program.impls.len() as u32;
    translation.functions.end = program.functions.len() as u32;
}

fn block_instance(block: &Impl) -> Option<Impl> {
    let stand_ins = block.stand_ins.as_ref().filter(|all| !all.is_empty())?;
    Some(Impl {
        generics: Vec::new(),
        self_ty: instantiated(&block.self_ty, stand_ins),
        self_text: spelled_with(&block.self_text, stand_ins),
        functions: Vec::new(),
        constants: Vec::new(),
        types: Vec::new(),
        contract: None,
        ..block.clone()
    })
}

fn function_instance(
    program: &Program,
    id: FunctionId,
    blocks: &BTreeMap<ImplId, ImplId>,
) -> Option<Function> {
    let original = &program[id];
    let (owner, outer) = match original.owner {
        Owner::Trait(_) => return None,
        Owner::Impl(block) => (
            Owner::Impl(*blocks.get(&block).unwrap_or(&block)),
            program[block].stand_ins.clone()?,
        ),
        other => (other, Vec::new()),
    };
    let own = original.stand_ins.clone()?;
    let all = [&outer[..], &own].concat();
    if all.is_empty() || original.contract.is_some() {
        return None;
    }
    let mut copy = original.clone();
    for parameter in &mut copy.parameters {
        parameter.ty = instantiated(&parameter.ty, &all);
    }
    copy.result = instantiated(&copy.result, &all);
    copy.header.path += &turbofish(&all);
    copy.site.callee = spelled_with(&copy.site.callee, &outer);
    copy.site.callee += &turbofish(&own[..original.generics.len()]);
    copy.site.keeps_borrows |= outer.iter().any(|stand_in| stand_in.text.contains('&'));
    copy.site.types = Vec::from_iter(original.parameters.iter().map(|parameter| {
        let mut hidden = own[original.generics.len()..].iter();
        let stand_in = hidden.find(|stand_in| stand_in.replaces == parameter.ty)?;
        Some(stand_in.text.clone())
    }));
    Some(Function {
        owner,
        generics: Vec::new(),
        stand_ins: Some(all),
        ..copy
    })
}

/// The `to_string` that calls this function, if it is the `fmt` of `Display`.
fn to_string(program: &Program, fmt: &Function) -> Option<Function> {
    let Owner::Impl(block) = fmt.owner else {
        return None;
    };
    let (block, receiver) = (&program[block], fmt.parameters.first()?);
    let is_display =
        matches!(&block.of_trait, Some((TraitName::Foreign(name), _)) if name.is_std("Display"));
    let PatternKind::Binding(binding, _) = &receiver.pattern.kind else {
        return None;
    };
    if !is_display || !block.generics.is_empty() || !fmt.site.has_std {
        return None;
    }
    let expr = |kind| Expr {
        kind,
        ty: None,
        span: fmt.header.span,
    };
    let shown = (expr(ExprKind::Local(binding.id)), Style::Display);
    let mut copy = Function {
        parameters: vec![receiver.clone()],
        result: Type::Foreign(Name("String".into()), Vec::new()),
        body: Some(expr(ExprKind::Format(Sink::String, vec![shown]))),
        contract: None,
        ..fmt.clone()
    };
    copy.site.patterns.truncate(1);
    copy.site.callee = format!("<{} as ToString>::to_string", block.self_text);
    copy.header.path = format!("{}::{}", block.module, copy.site.callee);
    copy.header.name = "to_string".into();
    Some(copy)
}

fn instantiated(ty: &Type, stand_ins: &[StandIn]) -> Type {
    ty.replace(&|part| {
        let stand_in = stand_ins
            .iter()
            .find(|stand_in| stand_in.replaces == *part)?;
        Some(stand_in.ty.clone())
    })
}

/// The code of a type or a path, with the stand-ins for the parameters that it names.
fn spelled_with(code: &str, stand_ins: &[StandIn]) -> String {
    let is_gap = |c: char| !c.is_alphanumeric() && c != '_';
    let spell = |piece: &str| {
        let word = piece.trim_end_matches(is_gap);
        let parameter = Type::Parameter(word.into());
        match stand_ins.iter().find(|own| own.replaces == parameter) {
            Some(stand_in) => piece.replacen(word, &stand_in.text, 1),
            None => piece.to_owned(),
        }
    };
    code.split_inclusive(is_gap).map(spell).collect()
}

/// `::<u8, 4>`, or nothing for no stand-ins.
pub fn turbofish(stand_ins: &[StandIn]) -> String {
    let texts = Vec::from_iter(stand_ins.iter().map(|stand_in| stand_in.text.as_str()));
    match texts.is_empty() {
        true => String::new(),
        false => format!("::<{}>", texts.join(", ")),
    }
}
