//! Which types have inputs, and what their values look like.

use adcl_source::{Adt, AdtId, Function, IntType, Mutability, Program, Shape, Type, Visibility};

/// The outermost layer of a type that has inputs.
pub enum Form {
    Int(IntType),
    Bool,
    Char,
    /// With the name of its type.
    Float(&'static str),
    Tuple(Vec<Type>),
    Variants(Vec<Case>),
    Sequence(Type, Container),
    /// `str` or `String`.
    Text,
    Duration,
    /// It has its number as its one field.
    NonZero(IntType),
    Reference(Mutability, Type),
    Boxed(Type),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Slice,
    Vector,
    Queue,
    Array(u128),
}

/// A struct, or a variant of an enum.
pub struct Case {
    pub path: String,
    pub shape: Shape,
    pub fields: Vec<(String, Type)>,
}

/// What code beside a function can name.
#[derive(Clone, Copy)]
pub struct Scope<'p> {
    pub(super) program: &'p Program,
    pub(super) function: &'p Function,
}

impl<'p> Scope<'p> {
    pub fn new(program: &'p Program, function: &'p Function) -> Self {
        Self { program, function }
    }

    /// The first type within `ty` whose values cannot be written down, or that is not `allowed`.
    pub fn unbuildable(self, ty: &Type, allowed: &impl Fn(AdtId) -> bool) -> Option<Type> {
        self.unbuildable_within(ty, allowed, &mut Vec::new())
    }

    fn unbuildable_within(
        self,
        ty: &Type,
        allowed: &impl Fn(AdtId) -> bool,
        open: &mut Vec<AdtId>,
    ) -> Option<Type> {
        let outer = open.len();
        if let &Type::Adt(id, _) = ty {
            if !allowed(id) || open.contains(&id) {
                return Some(ty.clone());
            }
            open.push(id);
        }
        let Some(form) = self.form(ty) else {
            return Some(ty.clone());
        };
        let found = form
            .parts()
            .into_iter()
            .find_map(|part| self.unbuildable_within(part, allowed, open));
        open.truncate(outer);
        found
    }

    pub fn form(self, ty: &Type) -> Option<Form> {
        let case = |path: &str, field: Option<&Type>| Case {
            path: path.into(),
            shape: if field.is_some() {
                Shape::Tuple
            } else {
                Shape::Unit
            },
            fields: Vec::from_iter(field.map(|ty| ("0".into(), ty.clone()))),
        };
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
            Type::Reference(mutability, target) => Form::Reference(*mutability, (**target).clone()),
            Type::Adt(id, arguments) => Form::Variants(self.cases(&self.program[*id], arguments)?),
            Type::Foreign(name, arguments) if name.is_std(name.last()) => {
                match (name.last(), &arguments[..]) {
                    ("String", []) => Form::Text,
                    ("Duration", []) => Form::Duration,
                    ("Vec", [element]) => Form::Sequence(element.clone(), Container::Vector),
                    ("VecDeque", [element]) => Form::Sequence(element.clone(), Container::Queue),
                    ("NonZero", &[Type::Int(int)]) if !int.is_signed() => Form::NonZero(int),
                    ("Range", [end]) if name.0.contains("ops::") => Form::Variants(vec![Case {
                        path: format!("::{}::ops::Range", self.library()),
                        shape: Shape::Named,
                        fields: ["start", "end"]
                            .map(|name| (name.into(), end.clone()))
                            .into(),
                    }]),
                    ("Ordering", []) if name.0.contains("cmp::") => {
                        let path = |name| format!("::{}::cmp::Ordering::{name}", self.library());
                        let cases =
                            ["Less", "Equal", "Greater"].map(|name| case(&path(name), None));
                        Form::Variants(cases.into())
                    }
                    ("Box", [target]) => Form::Boxed(target.clone()),
                    ("Option", [value]) => {
                        Form::Variants(vec![case("None", None), case("Some", Some(value))])
                    }
                    ("Result", [value, error]) => {
                        Form::Variants(vec![case("Ok", Some(value)), case("Err", Some(error))])
                    }
                    _ => return None,
                }
            }
            _ => return None,
        })
    }

    /// The crate that has the standard types.
    pub(super) fn library(self) -> &'static str {
        if self.function.site.has_std {
            "std"
        } else {
            "core"
        }
    }

    fn cases(self, adt: &Adt, arguments: &[Type]) -> Option<Vec<Case>> {
        let path = self.path_of(adt)?;
        let is_foreign = crate_of(&adt.header.path) != crate_of(&self.function.header.module);
        let case = |variant: &adcl_source::Variant| {
            let field = |field: &adcl_source::Field| {
                let ty = field.ty.instantiate(&adt.generics, arguments);
                self.sees(&field.visibility, &adt.header.module)
                    .then(|| (field.name.clone(), ty))
            };
            Some(Case {
                path: if adt.is_enum {
                    format!("{path}::{}", variant.name)
                } else {
                    path.clone()
                },
                shape: variant.shape,
                fields: variant.fields.iter().map(field).collect::<Option<_>>()?,
            })
        };
        let is_closed = adt.variants.is_empty() || (is_foreign && adt.is_non_exhaustive);
        adt.variants
            .iter()
            .map(case)
            .collect::<Option<_>>()
            .filter(|_| !is_closed)
    }

    fn path_of(self, adt: &Adt) -> Option<String> {
        let (header, module) = (&adt.header, &self.function.header.module);
        let mut written = self
            .function
            .site
            .type_paths
            .iter()
            .filter(|path| path.rsplit("::").next() == Some(&header.name));
        if let Some(first) = written
            .next()
            .filter(|first| written.all(|other| other == *first))
        {
            return Some(first.clone());
        }
        if header.module == *module {
            return Some(header.name.clone());
        }
        let path = match header
            .path
            .strip_prefix(crate_of(module))
            .filter(|rest| rest.starts_with("::"))
        {
            Some(rest) => format!("crate{rest}"),
            None => header.path.clone(),
        };
        self.sees(&adt.reach, &header.module).then_some(path)
    }

    fn sees(self, visibility: &Visibility, home: &str) -> bool {
        let region = match visibility {
            Visibility::Public => return true,
            Visibility::Restricted(module) => module,
            Visibility::Private => home,
        };
        self.function.header.is_within(region)
    }
}

impl Form {
    /// The types of the values within a value.
    pub(super) fn parts(&self) -> Vec<&Type> {
        match self {
            Form::Tuple(fields) => fields.iter().collect(),
            Form::Variants(cases) => cases
                .iter()
                .flat_map(|case| &case.fields)
                .map(|field| &field.1)
                .collect(),
            Form::Sequence(inner, _) | Form::Reference(_, inner) | Form::Boxed(inner) => {
                vec![inner]
            }
            _ => Vec::new(),
        }
    }
}

fn crate_of(path: &str) -> &str {
    path.split("::").next().unwrap_or_default()
}
