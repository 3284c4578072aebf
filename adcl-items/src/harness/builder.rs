//! The code that builds a value of a type from an input at run time.

use std::collections::HashSet;

use adcl::runtime::{Role, maker_code, record_code, variant_name};
use adcl_source::{Function, FunctionId, Mutability, Type};

use crate::input::{Form, Scope, after_receiver, is_formatter};

/// An expression of any type that gives up on the input.
const REJECT: &str = "__adcl::Stop::never()?";

/// A type such as `Nest<T>` may contain a larger instance of itself, such as `Nest<Option<T>>`, and
/// so on without end. An instance whose arguments are nested deeper than this gets no builder.
const MAX_RECURSIVE_DEPTH: usize = 6;

/// Code that other builders call by its name, so that it is compiled once.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Maker {
    /// It calls a function of a recipe.
    Call(Role, FunctionId),
    /// It builds a type that contains itself.
    Recursive(Type),
}

/// Writes builders, and notes the makers that they need.
pub struct Builders<'p> {
    pub scope: Scope<'p>,
    pub needed: Vec<Maker>,
}

impl<'p> Builders<'p> {
    pub fn new(scope: Scope<'p>) -> Self {
        Self {
            scope,
            needed: Vec::new(),
        }
    }

    /// An expression that builds the argument at `position` of `function` from `value`.
    pub fn argument(&mut self, function: &Function, position: usize) -> String {
        let ty = &function.parameters[position].ty;
        let is_told = function
            .site
            .types
            .get(position)
            .is_none_or(Option::is_none);
        let built = self.expression(ty);
        match self.scope.type_code(ty).filter(|_| !is_told) {
            Some(code) => format!("{{ let built: {code} = {built}; built }}"),
            None => built,
        }
    }

    /// Statements that make `maker` known to the runtime.
    pub fn definition(&mut self, maker: &Maker) -> Option<String> {
        match maker {
            &Maker::Call(role, id) => {
                let function = &self.scope.program[id];
                let count = function.parameters.len();
                let first = match role {
                    Role::Constructor => 0,
                    Role::Method => count - after_receiver(function).len(),
                };
                let arguments =
                    Vec::from_iter((first..count).map(|at| self.argument(function, at)));
                let code = maker_code(role, &self.scope.maker_name(function)?, &arguments);
                Some(function.site.definitions.join("\n") + &code)
            }
            Maker::Recursive(ty) => {
                let (name, form) = (self.scope.absolute().type_code(ty)?, self.scope.form(ty)?);
                Some(format!(
                    "__adcl::define(__adcl::Role::Constructor, {name:?}, |slot, values| {{
                        let value = &values[0]; let built: {name} = {}; slot.fill(built) }});",
                    self.of_form(form)
                ))
            }
        }
    }

    fn expression(&mut self, ty: &Type) -> String {
        let Some(form) = self.scope.form(ty) else {
            return REJECT.into();
        };
        if is_formatter(ty) {
            return "__adcl::format_of(value)?".into();
        }
        if self.is_plain(&form) {
            return "__adcl::Build::build(value)?".into();
        }
        if !self.contains_itself(ty) {
            return self.of_form(form);
        }
        if depth(ty) > MAX_RECURSIVE_DEPTH {
            return REJECT.into();
        }
        self.needed.push(Maker::Recursive(ty.clone()));
        match self.scope.absolute().type_code(ty) {
            Some(name) => format!("__adcl::recursive({name:?}, value)?"),
            None => REJECT.into(),
        }
    }

    fn of_form(&mut self, form: Form) -> String {
        match form {
            Form::Tuple(types) => {
                let field = |(at, ty): (usize, _)| self.field(&at.to_string(), ty) + ",";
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
                        .map(|(name, ty)| (&name[..], self.field(name, ty)));
                    let built = record_code(&case.path, &Vec::from_iter(fields));
                    arms += &format!("{:?} => {built},\n", variant_name(&case.path));
                }
                format!("match value.variant() {{ {arms} _ => {REJECT} }}")
            }
            // The runtime makes a slice, a collection and a pointer to one from their elements.
            Form::Sequence(element, _) => {
                format!(
                    "__adcl::sequence(value, |value| __adcl::Built::Ok({}))?",
                    self.expression(&element)
                )
            }
            Form::Reference(_, inner @ Type::Slice(_))
            | Form::Boxed(inner @ Type::Slice(_))
            | Form::Converted(inner, _) => self.expression(&inner),
            Form::Reference(_, target) | Form::Boxed(target)
                if self.scope.form(&target).is_none() =>
            {
                REJECT.into()
            }
            Form::Reference(Mutability::Shared, target) => {
                format!("&*__adcl::leak({})", self.expression(&target))
            }
            Form::Reference(Mutability::Mutable, target) => {
                format!("__adcl::leak({})", self.expression(&target))
            }
            Form::Boxed(target) => format!("__adcl::boxed({})", self.expression(&target)),
            Form::Made(recipe) => {
                let calls =
                    |role, ids: Vec<_>| ids.into_iter().map(move |id| Maker::Call(role, id));
                self.needed
                    .extend(calls(Role::Constructor, recipe.constructors));
                self.needed.extend(calls(Role::Method, recipe.methods));
                "__adcl::made(value)?".into()
            }
            _ => "__adcl::Build::build(value)?".into(),
        }
    }

    fn field(&mut self, name: &str, ty: &Type) -> String {
        format!(
            "{{ let value = value.field({name:?})?; {} }}",
            self.expression(ty)
        )
    }

    /// Whether the runtime can build it without generated code.
    fn is_plain(&self, form: &Form) -> bool {
        let is_plain = |ty: &Type| self.scope.form(ty).is_some_and(|form| self.is_plain(&form));
        !matches!(form, Form::Variants(_) | Form::Made(_)) && form.parts().into_iter().all(is_plain)
    }

    /// Whether a value of a struct or enum may have a field with one of the same, at any depth.
    fn contains_itself(&self, ty: &Type) -> bool {
        let &Type::Adt(own, _) = ty else {
            return false;
        };
        if !matches!(self.scope.form(ty), Some(Form::Variants(_))) {
            return false;
        }
        let (mut waiting, mut seen) = (vec![own], HashSet::new());
        while let Some(id) = waiting.pop() {
            let within = self.scope.program[id]
                .fields()
                .flat_map(|field| field.ty.adts());
            waiting.extend(within.filter(|&inner| seen.insert(inner)));
        }
        seen.contains(&own)
    }
}

fn depth(ty: &Type) -> usize {
    1 + ty.parts().into_iter().map(depth).max().unwrap_or(0)
}
