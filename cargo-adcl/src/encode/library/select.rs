//! Picks the function that a call means, from the types at the call.

use adcl_source::{FunctionId, ImplId, Mutability, Owner, Target, TraitName, Type};

use super::types::concreteness;
use super::{Generics, Library, Member};

/// The functions that a name may stand for.
#[derive(Clone, Copy)]
pub struct Lookup<'a> {
    pub name: &'a str,
    source: Source<'a>,
}

#[derive(Clone, Copy)]
enum Source<'a> {
    /// This function, or the implementations of this declaration in a trait.
    Declared(FunctionId),
    /// The models, and the workspace's impls of foreign traits, or of the one named.
    Foreign(Option<&'a str>),
    Anywhere,
}

impl<'a> Lookup<'a> {
    /// A name in the code of the workspace or of a model.
    pub fn new(name: &'a str, target: &'a Target, in_model: bool) -> Self {
        let source = match target {
            Target::Function(function) => Source::Declared(*function),
            Target::Foreign(path) => Source::Foreign(path.0.rsplit("::").nth(1)),
            _ if in_model => Source::Foreign(None),
            _ => Source::Anywhere,
        };
        Self { name, source }
    }

    /// A method of a trait of the standard library.
    pub fn of_trait(name_of_trait: &'a str, name: &'a str) -> Self {
        Self {
            name,
            source: Source::Foreign(Some(name_of_trait)),
        }
    }
}

/// The types at a call.
pub struct Wanted<'a> {
    pub self_ty: &'a Type,
    pub trait_arguments: &'a [Type],
    /// With the receiver.
    pub arguments: &'a [Type],
    pub result: &'a Type,
}

/// A function with what its block's parameters stand for.
pub struct Callee {
    pub function: FunctionId,
    pub block: Option<ImplId>,
    pub generics: Generics,
}

impl Library {
    pub(super) fn members<'s>(&'s self, lookup: &'s Lookup) -> impl Iterator<Item = &'s Member> {
        self.members
            .get(lookup.name)
            .into_iter()
            .flatten()
            .filter(move |member| {
                let block = &self.program[member.block];
                let of_trait = block.of_trait.as_ref().map(|(name, _)| name);
                match (lookup.source, of_trait) {
                    (Source::Declared(declared), Some(TraitName::Local(id))) => {
                        self.program[declared].owner == Owner::Trait(*id)
                            || member.function == declared
                    }
                    (Source::Declared(declared), _) => member.function == declared,
                    (Source::Foreign(_), None) => self.is_model(block.span),
                    (Source::Foreign(wanted), Some(TraitName::Foreign(name))) => {
                        wanted.is_none_or(|wanted| name.last() == wanted)
                    }
                    (Source::Foreign(_), _) => false,
                    (Source::Anywhere, _) => true,
                }
            })
    }

    /// Whether a method of this name takes `&mut self`.
    pub fn may_mutate(&self, lookup: &Lookup) -> bool {
        self.members(lookup).any(|member| {
            matches!(
                member.parameters.first(),
                Some(Type::Reference(Mutability::Mutable, _))
            )
        })
    }

    /// Whether the workspace has any impl of the method.
    pub fn is_implemented(&self, lookup: &Lookup) -> bool {
        self.members(lookup)
            .any(|member| !self.is_model(self.program[member.block].span))
    }

    /// Whether the workspace implements `IndexMut` or `DerefMut`.
    pub fn has_mutable_overloads(&self) -> bool {
        ["index_mut", "deref_mut"]
            .iter()
            .any(|name| self.members.contains_key(*name))
    }

    /// Whether a method of this name and arity takes a receiver of exactly this type.
    pub fn accepts(&self, lookup: &Lookup, receiver: &Type, arity: usize) -> bool {
        self.members(lookup).any(|member| {
            self.program[member.function].has_receiver
                && member.parameters.len() == arity
                && self.agree(&member.parameters[0], receiver)
                && self.may_be_erased_to(
                    member.block,
                    self_of(member, &self.program[member.block].self_ty, receiver),
                )
        })
    }

    /// Whether the workspace has its own impl of the method for this type.
    pub fn is_customised(&self, lookup: &Lookup, self_ty: &Type) -> bool {
        self.members(lookup).any(|member| {
            let block = &self.program[member.block];
            !self.is_model(block.span)
                && self.agree(&block.self_ty, self_ty)
                && self.may_be_erased_to(member.block, self_ty)
        })
    }

    /// Whether the workspace implements `From` of this type.
    pub fn converts_from(&self, source: &Type) -> bool {
        self.members(&Lookup::of_trait("From", "from"))
            .any(|member| {
                !self.is_model(self.program[member.block].span)
                    && member
                        .parameters
                        .iter()
                        .all(|parameter| self.agree(parameter, source))
            })
    }

    /// The one function that fits best. There is none if two fit equally well.
    pub fn select(&self, lookup: &Lookup, wanted: &Wanted) -> Option<Callee> {
        let mut fitting: Vec<_> = self
            .members(lookup)
            .filter_map(|member| Some((self.rank(member), member, self.fit(member, wanted)?)))
            .collect();
        fitting.sort_by_key(|(rank, ..)| *rank);
        let is_unsettled = |member: &Member| {
            self.is_for_erased_type(member.block)
                || (wanted.trait_arguments.is_empty() && self.hides_trait_arguments(member))
        };
        if fitting.len() > 1 && fitting.iter().any(|(_, member, _)| is_unsettled(member)) {
            return None;
        }
        let (rank, member, generics) = fitting.pop()?;
        let block = &self.program[member.block];
        let may_be_overridden =
            block.unexpanded.is_some() && !block.functions.contains(&member.function);
        let is_ambiguous = fitting.last().is_some_and(|(other, ..)| *other == rank);
        let callee = Callee {
            function: member.function,
            block: Some(member.block),
            generics,
        };
        let is_doubtful =
            is_ambiguous || may_be_overridden || self.may_be_passed_over(lookup, member, &callee);
        (!is_doubtful).then_some(callee)
    }

    /// An inherent method goes before a trait's. But the models give operators and other impls of
    /// the standard library as inherent, and the workspace may add one for an argument of its own.
    fn rank(&self, member: &Member) -> (bool, bool, usize, bool) {
        let block = &self.program[member.block];
        let arguments = block.of_trait.iter().flat_map(|(_, arguments)| arguments);
        let written = arguments.chain([&block.self_ty]).map(concreteness).sum();
        let is_addition = matches!(&block.of_trait, Some((TraitName::Foreign(_), arguments)) if !arguments.is_empty())
            && !self.is_model(block.span)
            && !matches!(block.self_ty, Type::Adt(..));
        (
            is_addition,
            block.of_trait.is_none(),
            written,
            !self.is_model(self.program[member.function].span),
        )
    }

    /// Only the type and the trait's arguments tell impls apart. The arguments of the call may
    /// still be coerced, so they count only where they stand in for the trait's.
    fn fit(&self, member: &Member, wanted: &Wanted) -> Option<Generics> {
        let (block, function) = (&self.program[member.block], &self.program[member.function]);
        let mut generics = Generics::default();
        let mut unify = |pattern: &Type, actual: &Type| self.unify(pattern, actual, &mut generics);
        if member.parameters.len() != wanted.arguments.len()
            || !unify(&block.self_ty, wanted.self_ty)
        {
            return None;
        }
        let self_ty = match wanted.self_ty {
            Type::Unknown(_) if function.has_receiver => {
                let receiver = &wanted.arguments[0];
                unify(&member.parameters[0], receiver)
                    .then(|| self_of(member, &block.self_ty, receiver))?
            }
            Type::Unknown(_) => return None,
            known => known,
        };
        let own_arguments = block
            .of_trait
            .as_ref()
            .map_or(&[][..], |(_, arguments)| arguments);
        let is_operator =
            matches!(block.of_trait, Some((TraitName::Foreign(_), _))) && is_binary(member);
        let fits = if !wanted.trait_arguments.is_empty() && !own_arguments.is_empty() {
            own_arguments
                .iter()
                .zip(wanted.trait_arguments)
                .all(|(own, actual)| unify(own, actual))
        } else if !own_arguments.is_empty() || is_operator {
            let mut pairs = member.parameters.iter().zip(wanted.arguments);
            pairs.all(|(own, actual)| unify(own, actual)) && unify(&member.result, wanted.result)
        } else {
            true
        };
        if !fits || !self.may_be_erased_to(member.block, self_ty) {
            return None;
        }
        generics.bind("Self", self_ty);
        if let (Owner::Trait(id), false) = (function.owner, own_arguments.is_empty()) {
            let arguments: Vec<_> = own_arguments
                .iter()
                .map(|ty| self.substitute(ty, &generics))
                .collect();
            generics = Generics::of(&self.program[id].generics, &arguments);
            generics.bind("Self", self_ty);
        } else if matches!(function.owner, Owner::Trait(_)) {
            // The block's parameters are not in scope in a default method, and may share names
            // with the method's own.
            generics = Generics::of(&["Self".into()], [self_ty]);
        }
        Some(generics)
    }
}

/// Whether it takes two values of the block's type, as an operator without a written `Rhs` does.
fn is_binary(member: &Member) -> bool {
    matches!(member.parameters.as_slice(), [left, right] if left == right && matches!(left, Type::Adt(..) | Type::Reference(..)))
}

/// What `Self` is, given the type of the receiver.
fn self_of<'t>(member: &Member, self_ty: &Type, receiver: &'t Type) -> &'t Type {
    match receiver {
        _ if member.parameters[0] == *self_ty => receiver,
        Type::Reference(_, target) => target,
        Type::Foreign(_, arguments) => arguments.first().unwrap_or(receiver),
        _ => receiver,
    }
}
