//! The code that builds a value of a type from an input at run time.
//!
//! The builder of a small type stands where it is needed. That of any other is a maker, which is
//! written once and called by its name. So the code grows with the number of types, and not with
//! the number of ways from one type to another.

use std::collections::{HashMap, HashSet, VecDeque};

use adcl::runtime::{Role, maker_code, record_code, variant_name};
use adcl_source::{Function, FunctionId, Mutability, Type};

use crate::declarations::{self, has_hidden_fields};
use crate::input::{Form, Scope, after_receiver, is_formatter};
use crate::limits::MAX_GENERIC_BUILDERS;

/// An expression of any type that gives up on the input.
const REJECT: &str = "__adcl::Stop::never()?";

/// A type is small if its tree of fields and elements has at most this many nodes. Its builder is
/// then faster than a maker, which is looked up and boxes the value.
const MAX_SMALL_TREE: usize = 128;

/// Code that builders call by its name, so that it is compiled once.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Maker {
    /// It calls a function of a recipe.
    Call(Role, FunctionId),
    /// It builds a type that is not small, and has this name.
    Builder(Type, String),
}

/// The statements that make a maker known to the runtime.
pub struct Definition<'p> {
    pub maker: Maker,
    /// Where they compile.
    pub scope: Scope<'p>,
    pub code: String,
}

/// Writes the builders of one crate's harnesses, and the makers that those need.
#[derive(Default)]
pub struct Builders<'p> {
    /// The makers that builders have called, each with a scope that can name it.
    needed: VecDeque<(Scope<'p>, Maker)>,
    defined: HashSet<Maker>,
    /// For a type in a module, the name of its maker. It is `None` if the type is small.
    names: HashMap<(Type, &'p str), Option<String>>,
    /// How many instances of generic types the current item has wanted a builder for.
    generic_count: usize,
}

impl<'p> Builders<'p> {
    /// An expression that builds the argument at `position` of `function` from `value`.
    pub fn argument(&mut self, scope: Scope<'p>, function: &Function, position: usize) -> String {
        let ty = &function.parameters[position].ty;
        let is_told = function
            .site
            .types
            .get(position)
            .is_none_or(Option::is_none);
        let built = self.expression(scope, ty);
        match scope.type_code(ty).filter(|_| !is_told) {
            Some(code) => format!("{{ let built: {code} = {built}; built }}"),
            None => built,
        }
    }

    /// Ends an item, and gives the makers that it is the first to need.
    ///
    /// Those nearest to its parameters come first, so only distant ones can be past the limit on
    /// instances. The runtime rejects an input that needs a maker which is not defined.
    pub fn finish_item(&mut self) -> Vec<Definition<'p>> {
        let mut definitions = Vec::new();
        while let Some((scope, maker)) = self.needed.pop_front() {
            let code = match &maker {
                _ if self.defined.contains(&maker) => continue,
                Maker::Builder(ty, _) if !self.admit(ty) => continue,
                Maker::Builder(ty, name) => self.builder_definition(scope, ty, name),
                &Maker::Call(role, id) => self.call_definition(scope, role, &scope.program[id]),
            };
            self.defined.insert(maker.clone());
            definitions.extend(code.map(|code| Definition { maker, scope, code }));
        }
        self.generic_count = 0;
        definitions
    }

    /// Whether `ty` may still get a builder. Types without arguments are as many as the source has.
    fn admit(&mut self, ty: &Type) -> bool {
        let is_generic = !ty.parts().is_empty();
        self.generic_count += usize::from(is_generic);
        !is_generic || self.generic_count <= MAX_GENERIC_BUILDERS
    }

    fn call_definition(
        &mut self,
        scope: Scope<'p>,
        role: Role,
        function: &Function,
    ) -> Option<String> {
        let count = function.parameters.len();
        let first = match role {
            Role::Constructor => 0,
            Role::Method => count - after_receiver(function).len(),
        };
        let arguments = Vec::from_iter((first..count).map(|at| self.argument(scope, function, at)));
        let code = maker_code(role, &scope.maker_name(function)?, &arguments);
        Some(function.site.definitions.join("\n") + &code)
    }

    fn builder_definition(&mut self, scope: Scope<'p>, ty: &Type, name: &str) -> Option<String> {
        let code = (scope.absolute().type_code(ty)).or_else(|| scope.type_code(ty));
        Some(format!(
            "__adcl::define(__adcl::Role::Constructor, {name:?}, |slot, values| {{
                let value = &values[0]; let built: {} = {}; slot.fill(built) }});",
            code.as_deref().unwrap_or("_"),
            self.of_form(scope, scope.form(ty)?)
        ))
    }

    fn expression(&mut self, scope: Scope<'p>, ty: &Type) -> String {
        let Some(form) = scope.form(ty) else {
            return REJECT.into();
        };
        if is_formatter(ty) {
            return "__adcl::format_of(value)?".into();
        }
        if is_plain(scope, &form) {
            return "__adcl::Build::build(value)?".into();
        }
        let Some(name) = self.builder_name(scope, ty, &form) else {
            return self.of_form(scope, form);
        };
        // A made-up type is declared within the harness, where no maker can name it.
        if ty.walk().any(|part| matches!(part, Type::Generated(..))) {
            return match self.admit(ty) {
                true => self.of_form(scope, form),
                false => REJECT.into(),
            };
        }
        let call = format!("__adcl::recursive({name:?}, value)?");
        self.needed
            .push_back((scope, Maker::Builder(ty.clone(), name)));
        call
    }

    /// The name of the maker for `ty`, if it needs one.
    fn builder_name(&mut self, scope: Scope<'p>, ty: &Type, form: &Form) -> Option<String> {
        // The tree of any other type is no larger than its name, but for these within it.
        let can_multiply = matches!(ty, Type::Adt(..)) || ty.as_std("Cow").is_some();
        if !can_multiply || !matches!(form, Form::Variants(_)) {
            return None;
        }
        let module = scope.function.site.module.as_str();
        let name = || match scope.absolute().type_code(ty) {
            Some(code) if is_alike_in_all_modules(scope, ty) => code,
            _ => format!("{ty:?} in {module}"),
        };
        let known = self.names.entry((ty.clone(), module));
        (known.or_insert_with(|| (!is_small(scope, ty)).then(name))).clone()
    }

    fn of_form(&mut self, scope: Scope<'p>, form: Form) -> String {
        match form {
            Form::Tuple(types) => {
                let field = |(at, ty): (usize, _)| self.field(scope, &at.to_string(), ty) + ",";
                format!(
                    "({})",
                    String::from_iter(types.iter().enumerate().map(field))
                )
            }
            Form::Variants(cases) => {
                let mut arms = String::new();
                for case in &cases {
                    let fields = case
                        .fields
                        .iter()
                        .map(|(name, ty)| (&name[..], self.field(scope, name, ty)));
                    let built = record_code(&case.path, &Vec::from_iter(fields));
                    arms += &format!("{:?} => {built},\n", variant_name(&case.path));
                }
                format!("match value.variant() {{ {arms} _ => {REJECT} }}")
            }
            // The runtime makes a slice, a collection and a pointer to one from their elements.
            Form::Sequence(element, _) => {
                format!(
                    "__adcl::sequence(value, |value| __adcl::Built::Ok({}))?",
                    self.expression(scope, &element)
                )
            }
            Form::Reference(_, inner @ Type::Slice(_))
            | Form::Boxed(inner @ Type::Slice(_))
            | Form::Converted(inner, _) => self.expression(scope, &inner),
            Form::Reference(_, target) | Form::Boxed(target) if scope.form(&target).is_none() => {
                REJECT.into()
            }
            Form::Reference(Mutability::Shared, target) => {
                format!("&*__adcl::leak({})", self.expression(scope, &target))
            }
            Form::Reference(Mutability::Mutable, target) => {
                format!("__adcl::leak({})", self.expression(scope, &target))
            }
            Form::Boxed(target) => format!("__adcl::boxed({})", self.expression(scope, &target)),
            Form::Made(recipe) => {
                let calls = |role, ids: Vec<_>| {
                    ids.into_iter()
                        .map(move |id| (scope, Maker::Call(role, id)))
                };
                self.needed
                    .extend(calls(Role::Constructor, recipe.constructors));
                self.needed.extend(calls(Role::Method, recipe.methods));
                "__adcl::made(value)?".into()
            }
            _ => "__adcl::Build::build(value)?".into(),
        }
    }

    fn field(&mut self, scope: Scope<'p>, name: &str, ty: &Type) -> String {
        format!(
            "{{ let value = value.field({name:?})?; {} }}",
            self.expression(scope, ty)
        )
    }
}

/// Whether the runtime can build it without generated code.
fn is_plain(scope: Scope, form: &Form) -> bool {
    let is_plain = |ty: &Type| scope.form(ty).is_some_and(|form| is_plain(scope, &form));
    !matches!(form, Form::Variants(_) | Form::Made(_)) && form.parts().into_iter().all(is_plain)
}

/// A type that contains itself has an endless tree, and so is never small.
fn is_small(scope: Scope, ty: &Type) -> bool {
    let (mut waiting, mut node_count) = (vec![ty.clone()], 0);
    while let Some(part) = waiting.pop() {
        node_count += 1;
        let form = scope.form(&part);
        waiting.extend(form.iter().flat_map(Form::parts).cloned());
        if node_count + waiting.len() > MAX_SMALL_TREE {
            return false;
        }
    }
    true
}

/// It is not if a type within it has fields that one module writes, while another must use calls.
fn is_alike_in_all_modules(scope: Scope, ty: &Type) -> bool {
    let program = scope.program;
    let mut adts = ty.adts().chain(declarations::within(program, ty.adts()));
    adts.all(|id| program.encapsulated.contains(&id) || !has_hidden_fields(&program[id]))
}
