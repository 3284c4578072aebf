//! Which types have inputs, and what their values look like.

use adcl_source::{Adt, AdtId, FunctionId, IntType, Mutability, Recipe, Shape, Type};

use super::naming::{Scope, crate_of};
use super::trait_calls::Wrapper;
use crate::limits;

/// The outermost layer of a type that has inputs. A type within it may have none.
pub enum Form {
    /// An integer.
    Int(IntType),
    /// A `bool`.
    Bool,
    /// A `char`.
    Char,
    /// With the name of its type.
    Float(&'static str),
    /// A tuple with fields of these types.
    Tuple(Vec<Type>),
    /// A struct or an enum, which is written field by field.
    Variants(Vec<Case>),
    /// Elements of one type.
    Sequence(Type, Container),
    /// `str` or `String`.
    Text,
    /// A `Duration`.
    Duration,
    /// It has its number as its one field.
    NonZero(IntType),
    /// A reference to a value of this type.
    Reference(Mutability, Type),
    /// A `Box` of a value of this type.
    Boxed(Type),
    /// It has the values of another type, as a map has those of a vector of pairs.
    Converted(Type, Conversion),
    /// Its values come from calls of these functions, which are all visible in the scope.
    Made(Recipe),
}

/// What holds the elements of a sequence.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Container {
    /// `[T]`.
    Slice,
    /// `Vec<T>`.
    Vector,
    /// `VecDeque<T>`.
    Queue,
    /// An array of this length.
    Array(u128),
}

/// The code that turns a value of one type into that of another.
pub enum Conversion {
    /// Code around the value.
    Around(Wrapper),
    /// A `SystemTime`, from whether it lies before the epoch and from its distance to that.
    SinceEpoch,
}

/// A struct, a variant of an enum, or another way to write a value.
pub struct Case {
    /// With the shape of a tuple, it may name a function. With that of a unit, it may be any
    /// expression in backticks.
    pub path: String,
    /// How its fields are written.
    pub shape: Shape,
    /// The name and the type of each field.
    pub fields: Vec<(String, Type)>,
}

impl Case {
    /// `path`, or `path(…)` if there are fields.
    pub(super) fn positional(path: impl Into<String>, fields: impl Into<Vec<Type>>) -> Self {
        let fields = fields.into().into_iter().enumerate();
        let fields: Vec<_> = fields.map(|(at, ty)| (at.to_string(), ty)).collect();
        Self {
            path: path.into(),
            shape: if fields.is_empty() {
                Shape::Unit
            } else {
                Shape::Tuple
            },
            fields,
        }
    }

    pub(super) fn expression(code: &str) -> Self {
        Self::positional(format!("`{code}`"), [])
    }
}

impl Scope<'_> {
    /// `None` if the type has no inputs that code in this scope can write.
    pub fn form(self, ty: &Type) -> Option<Form> {
        if limits::exceeded_by_name(self.program, ty).is_some() {
            return None;
        }
        Some(match ty {
            Type::Int(int) => Form::Int(*int),
            Type::Bool => Form::Bool,
            Type::Char => Form::Char,
            Type::F32 => Form::Float("f32"),
            Type::F64 => Form::Float("f64"),
            Type::Str => Form::Text,
            Type::Tuple(fields) if fields.len() <= 8 => Form::Tuple(fields.clone()),
            Type::Slice(element) => Form::Sequence((**element).clone(), Container::Slice),
            Type::Array(element, length) => match **length {
                Type::Const(length) => {
                    Form::Sequence((**element).clone(), Container::Array(length))
                }
                _ => return None,
            },
            Type::Reference(mutability, target) => self
                .standard_reference(*mutability, target)
                .unwrap_or_else(|| Form::Reference(*mutability, (**target).clone())),
            Type::Adt(id, arguments) => match self.cases(*id, arguments) {
                Some(cases) => Form::Variants(cases),
                None => Form::Made(self.recipe(ty)?),
            },
            Type::Foreign(name, arguments) => match name.0.strip_prefix("std::") {
                Some(path) => self.standard_form(ty, path, arguments)?,
                None => Form::Made(self.recipe(ty)?),
            },
            Type::Function(inputs, result) => {
                Form::Variants(self.closures(ty, inputs.len(), result)?)
            }
            Type::Generated(name, _) => Form::Variants(vec![Case::positional(name, [])]),
            _ => return None,
        })
    }

    /// The variants of a type whose values may be written field by field.
    fn cases(self, id: AdtId, arguments: &[Type]) -> Option<Vec<Case>> {
        let adt = &self.program[id];
        if self.program.encapsulated.contains(&id) || self.is_closed(adt) {
            return None;
        }
        let (path, names) = (self.path_to(&adt.header)?, adt.generics.names());
        let field = |field: &adcl_source::Field| {
            let ty = self
                .program
                .normalize(&field.ty.instantiate(&names, arguments));
            let is_visible = self.sees(field.visibility.confinement(&adt.header.module));
            (is_visible && !has_formatter(&ty)).then(|| (field.name.clone(), ty))
        };
        let case = |variant: &adcl_source::Variant| {
            Some(Case {
                path: match adt.is_enum {
                    true => format!("{path}::{}", variant.name),
                    false => path.clone(),
                },
                shape: variant.shape,
                fields: variant.fields.iter().map(field).collect::<Option<_>>()?,
            })
        };
        adt.variants.iter().map(case).collect()
    }

    fn is_closed(self, adt: &Adt) -> bool {
        let is_foreign = crate_of(&adt.header.path) != crate_of(&self.function.header.module);
        adt.variants.is_empty() || (is_foreign && adt.is_non_exhaustive && !adt.is_enum)
    }

    fn recipe(self, ty: &Type) -> Option<Recipe> {
        let recipe = self.program.recipes.get(ty)?;
        match &recipe.visible_within {
            Some(module) if self.sees(Some(module)) => Some(recipe.clone()),
            _ => Some(self.visible_part(recipe)).filter(|part| !part.constructors.is_empty()),
        }
    }

    /// The functions of a recipe that code here can name.
    pub(crate) fn visible_part(self, recipe: &Recipe) -> Recipe {
        let visible = |functions: &[FunctionId]| {
            let is_visible = |id: &FunctionId| self.absolute().callee(&self.program[*id]).is_some();
            Vec::from_iter(functions.iter().copied().filter(is_visible))
        };
        Recipe {
            constructors: visible(&recipe.constructors),
            methods: visible(&recipe.methods),
            visible_within: Some(self.function.site.module.clone()),
        }
    }

    /// Closures that ignore their arguments, as function pointers of the type `ty`.
    fn closures(self, ty: &Type, arity: usize, result: &Type) -> Option<Vec<Case>> {
        // The type is written without lifetimes, which leaves open what its result borrows from.
        if self.may_borrow(result) {
            return None;
        }
        // The code is the name of the case, so it must be the same in each scope.
        let scope = self.absolute();
        let (ty, parameters) = (scope.type_code(ty)?, vec!["_"; arity].join(", "));
        let closure = |body| Case::expression(&format!("(|{parameters}| {body}) as {ty}"));
        let cases = Vec::from_iter(scope.constants(result).into_iter().map(closure));
        (!cases.is_empty()).then_some(cases)
    }

    /// Whether a value of the type may hold a reference that is not `'static`.
    pub(super) fn may_borrow(self, ty: &Type) -> bool {
        ty.walk().any(|part| match part {
            Type::Adt(id, _) => self.program[*id].has_lifetimes,
            _ => matches!(part, Type::Reference(..)) || part.as_std("Cow").is_some(),
        })
    }

    /// A few expressions of the type that cannot panic, for the results of made-up callbacks.
    pub(crate) fn constants(self, ty: &Type) -> Vec<String> {
        const MAX_CONSTANTS: usize = 4;
        let within = |variant: &str, ty: &Type| {
            Vec::from_iter(
                self.constants(ty)
                    .iter()
                    .map(|inner| format!("{}({inner})", self.prelude_variant(variant))),
            )
        };
        let default = || vec![self.std_path("default::Default::default") + "()"];
        let mut constants = match ty {
            // A callback often returns a length or an index, for which a large number would be a lie.
            Type::Int(_) => vec!["0".into(), "1".into()],
            Type::Bool => vec!["false".into(), "true".into()],
            Type::Generated(name, _) => vec![name.clone()],
            Type::Char | Type::F32 | Type::F64 => default(),
            Type::Reference(_, target) if matches!(**target, Type::Str | Type::Slice(_)) => {
                default()
            }
            Type::Tuple(fields) => {
                let first = |field| Some(self.constants(field).into_iter().next()? + ",");
                let fields: Option<String> = fields.iter().map(first).collect();
                Vec::from_iter(fields.map(|fields| format!("({fields})")))
            }
            Type::Adt(id, arguments) => {
                let cases = self.cases(*id, arguments).into_iter().flatten();
                cases
                    .filter(|case| case.shape == Shape::Unit)
                    .map(|case| case.path)
                    .collect()
            }
            Type::Foreign(name, arguments) => match (name.std_name(), &arguments[..]) {
                (Some("Option"), [value]) => {
                    [vec![self.prelude_variant("None")], within("Some", value)].concat()
                }
                (Some("Result"), [value, _]) => within("Ok", value),
                (Some("String" | "Vec" | "Duration"), _) => default(),
                // Any other constant is no total order, which sorting may answer with a panic.
                _ if name.0 == "std::cmp::Ordering" => vec![self.std_path("cmp::Ordering::Equal")],
                _ => Vec::new(),
            },
            _ => Vec::new(),
        };
        constants.truncate(MAX_CONSTANTS);
        constants
    }
}

impl Form {
    /// The types of the fields and elements within a value.
    pub(crate) fn parts(&self) -> Vec<&Type> {
        match self {
            Form::Tuple(fields) => fields.iter().collect(),
            Form::Variants(cases) => cases
                .iter()
                .flat_map(|case| &case.fields)
                .map(|field| &field.1)
                .collect(),
            Form::Sequence(inner, _)
            | Form::Reference(_, inner)
            | Form::Boxed(inner)
            | Form::Converted(inner, _) => vec![inner],
            _ => Vec::new(),
        }
    }
}

/// Whether `ty` is `&mut Formatter`. Its values are format strings, and only a parameter has them.
pub fn is_formatter(ty: &Type) -> bool {
    matches!(ty, Type::Reference(Mutability::Mutable, target) if target.as_std("Formatter").is_some())
}

pub fn has_formatter(ty: &Type) -> bool {
    ty.walk().any(|part| part.as_std("Formatter").is_some())
}
