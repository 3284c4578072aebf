//! All that is generic about a function, in one list of parameters and bounds.

use adcl_source::{
    Bound, FunctionId, Generic, GenericKind, Generics, Owner, Predicate, Program, TraitName, Type,
};

pub struct Signature {
    pub function: FunctionId,
    /// The parameters of its block or trait, its own, and one for each trait object that it takes.
    pub generics: Generics,
    /// The names of the first kind. A trait has `Self` in front.
    pub(super) outer: Vec<String>,
    /// The type and the trait of its block, or `Self` and its own trait.
    pub self_ty: Option<Type>,
    pub(super) of_trait: Option<Bound>,
    /// The types of its parameters, with a generic parameter in place of each trait object.
    pub(super) parameters: Vec<Type>,
}

impl Signature {
    pub fn of(program: &Program, id: FunctionId) -> Self {
        let function = &program[id];
        let (mut generics, self_ty, of_trait) = match function.owner {
            Owner::Module | Owner::Block => (Generics::default(), None, None),
            Owner::Impl(block) => {
                let block = &program[block];
                let generics = with_defaults_of(program, &block.self_ty, &block.generics);
                (
                    generics,
                    Some(block.self_ty.clone()),
                    block.of_trait.clone(),
                )
            }
            Owner::Trait(of_trait) => {
                let mut generics = program[of_trait].generics.clone();
                let mut bound = Bound::plain(TraitName::Local(of_trait));
                bound
                    .arguments
                    .extend(generics.names().into_iter().map(Type::Parameter));
                let subject =
                    add_parameter(&mut generics, "Self", GenericKind::Type, &[bound.clone()]);
                generics.parameters.rotate_right(1);
                (generics, Some(subject), Some(bound))
            }
        };
        let outer = generics.names();
        generics
            .parameters
            .extend_from_slice(&function.generics.parameters);
        generics
            .predicates
            .extend_from_slice(&function.generics.predicates);

        let parameter = |(position, ty): (usize, &Type)| {
            let is_receiver = position == 0 && function.has_receiver;
            let Some(bounds) = trait_object(ty).filter(|_| !is_receiver) else {
                return ty.clone();
            };
            let name = format!("dyn {position}");
            let subject = add_parameter(&mut generics, &name, GenericKind::Anonymous, bounds);
            ty.replace(&|part| matches!(part, Type::Dynamic(_)).then(|| subject.clone()))
        };
        let types = function.parameters.iter().map(|parameter| &parameter.ty);
        Self {
            function: id,
            parameters: types.enumerate().map(parameter).collect(),
            generics,
            outer,
            self_ty,
            of_trait,
        }
    }

    /// Whether `ty` has a generic parameter for which a call cannot name the argument.
    pub(super) fn has_anonymous_parameter(&self, ty: &Type) -> bool {
        let mut anonymous = (self.generics.parameters.iter())
            .filter(|parameter| parameter.kind == GenericKind::Anonymous);
        anonymous.any(|parameter| {
            ty.walk()
                .any(|part| matches!(part, Type::Parameter(name) if *name == parameter.name))
        })
    }
}

fn add_parameter(generics: &mut Generics, name: &str, kind: GenericKind, bounds: &[Bound]) -> Type {
    let subject = Type::Parameter(name.into());
    generics.parameters.push(Generic {
        name: name.into(),
        kind,
        default: None,
    });
    generics
        .predicates
        .extend(bounds.iter().map(|bound| Predicate {
            subject: subject.clone(),
            bound: bound.clone(),
        }));
    subject
}

/// The bounds in `&dyn Trait` or `Box<dyn Trait>`. A call takes a pointer to any implementor for that.
fn trait_object(ty: &Type) -> Option<&[Bound]> {
    let target = match ty {
        Type::Reference(_, target) => target,
        _ => ["Box", "Rc", "Arc"]
            .iter()
            .find_map(|name| ty.as_std(name)?.first())?,
    };
    match target {
        Type::Dynamic(bounds) => Some(bounds),
        _ => None,
    }
}

/// The parameters of a block for `ty`, each with the default that the type declares in its place.
pub(super) fn with_defaults_of(program: &Program, ty: &Type, generics: &Generics) -> Generics {
    let mut generics = generics.clone();
    if let Type::Adt(id, arguments) = ty.behind_references() {
        let declared = &program[*id].generics;
        for parameter in &mut generics.parameters {
            let as_type = Type::Parameter(parameter.name.clone());
            let position = arguments.iter().position(|argument| *argument == as_type);
            let default = position.and_then(|at| declared.parameters.get(at)?.default.as_ref());
            parameter.default = default.map(|ty| ty.instantiate(&declared.names(), arguments));
        }
    }
    generics
}
