//! The ways in which a function lets its caller have or change a value that no sequence follows.
//!
//! A sequence follows one value. That covers a program with many, as long as each value comes from
//! a constructor or from a result that is followed, and changes only as a receiver. Each rule here
//! finds a signature that may break this, and counts a doubtful one as such.

use std::collections::HashSet;

use adcl_plan::{Next, Receiver, Step};
use adcl_source::{
    AdtId, Bound, Function, Mutability, Owner, Program, TraitName, Type, Unsupported, Visibility,
};

use super::contents::{Contents, is_data};
use crate::item::{Loan, cannot, words, wrapped};

/// The analysis for one type.
pub struct Escapes<'p> {
    program: &'p Program,
    ty: &'p Type,
    pub contents: Contents,
    /// The structs and enums that have the type in a field, at any depth.
    holders: HashSet<AdtId>,
}

impl<'p> Escapes<'p> {
    pub fn new(program: &'p Program, ty: &'p Type) -> Self {
        let mut escapes = Self {
            program,
            ty,
            contents: Contents::of(program, ty),
            holders: HashSet::new(),
        };
        loop {
            let others = (program.all_adts()).filter(|(id, _)| !escapes.holders.contains(id));
            let found =
                others.filter(|(_, adt)| adt.fields().any(|field| escapes.is_in(&field.ty)));
            let found = Vec::from_iter(found.map(|(id, _)| id));
            if found.is_empty() {
                return escapes;
            }
            escapes.holders.extend(found);
        }
    }

    /// The reference that a proof must account for, or else what escapes. `step` is what a sequence
    /// does with the function, if one calls it.
    pub fn of(&self, function: &Function, step: Option<Step>) -> Result<Option<Loan>, Unsupported> {
        let refuse = |reason| Err(cannot(function.header.span, reason));
        let contents = |ty| Contents::of(self.program, ty);
        let receiver = step.and_then(|step| step.receiver);
        for parameter in &function.parameters[usize::from(receiver.is_some())..] {
            let ty = &parameter.ty;
            if self.is_own(ty) {
                continue;
            }
            if self.is_in(ty) && self.exposes(ty) {
                let contents = contents(ty);
                if contents.borrows_mutably || contents.has_cells || contents.calls_back {
                    return refuse(
                        "calls on a value that this function passes through an argument",
                    );
                }
            }
            if step.is_some() && self.contents.has_cells && contents(ty).shares_cells {
                return refuse("changes through an argument that the value may keep");
            }
        }
        if self.has_exposing_bound(function) {
            return refuse("calls on a value that this function passes through an argument");
        }

        let next = step.map(|step| step.next);
        if next == Some(Next::ResultOrReceiver) && self.contents.has_cells {
            return refuse("calls on both the receiver and the result of this function");
        }
        let loan = receiver.filter(|_| next == Some(Next::Receiver));
        let loan = loan.and_then(|receiver| self.loan(&function.result, receiver));
        let rest = match loan.is_some() || step.is_some_and(Step::follows_result) {
            true => (function.result.as_std("Result")).and_then(|parts| parts.get(1)),
            false => Some(&function.result),
        };
        let Some(rest) = rest else { return Ok(loan) };
        if self.exposes(rest) {
            return refuse("calls on the value that this function gives");
        }
        if next == Some(Next::Receiver) {
            let contents = contents(rest);
            let is_exclusive = receiver == Some(Receiver::Mutable) && contents.borrows_mutably;
            if is_exclusive || (self.contents.has_cells && contents.shares_cells) {
                return refuse("changes through the result of this function");
            }
        }
        Ok(loan)
    }

    fn loan(&self, result: &Type, receiver: Receiver) -> Option<Loan> {
        let Type::Reference(mutability, target) = wrapped(result).unwrap_or(result) else {
            return None;
        };
        if **target == *self.ty {
            return Some(Loan::Receiver);
        }
        let (loan, written) = match &**target {
            Type::Slice(element) => (Loan::Elements, &**element),
            whole => (Loan::Value, whole),
        };
        let is_exclusive = receiver == Receiver::Mutable && *mutability == Mutability::Mutable;
        (is_exclusive && is_data(self.program, written) && !self.is_in(written)).then_some(loan)
    }

    /// Whether a generic argument may be handed a value, as one with `F: FnMut(Self)` is.
    fn has_exposing_bound(&self, function: &Function) -> bool {
        let original = function.copy_of.map_or(function, |id| &self.program[id]);
        let outer = match original.owner {
            Owner::Impl(block) => &self.program[block].generics.predicates[..],
            _ => &[],
        };
        let predicates = original.generics.predicates.iter().chain(outer);
        let mut types = predicates.flat_map(|predicate| self.interface(&predicate.bound));
        types.any(|ty| self.is_in(ty) && self.exposes(ty))
    }

    /// Whether `part` is the type, with any generic arguments.
    fn is_own(&self, part: &Type) -> bool {
        match (part, self.ty) {
            (Type::Adt(id, _), Type::Adt(wanted, _)) => id == wanted,
            _ => part == self.ty,
        }
    }

    /// Whether `whole` has the type somewhere, even in a private field or in a trait's method.
    pub fn is_in(&self, whole: &Type) -> bool {
        let is_direct = |part: &Type| {
            self.is_own(part)
                || matches!(part, Type::Adt(id, _) if self.holders.contains(id))
                || matches!(part, Type::Unknown(text) if self.may_be_in(text))
        };
        whole.walk().any(|part| match part {
            Type::Dynamic(bounds) | Type::Opaque(bounds) => {
                let types = bounds.iter().flat_map(|bound| self.interface(bound));
                types.flat_map(Type::walk).any(is_direct)
            }
            _ => is_direct(part),
        })
    }

    /// The same for the text of a type that was not resolved: a union, say, or one that a macro of
    /// another crate declares. Only a definition that names the type can have it.
    fn may_be_in(&self, text: &str) -> bool {
        let &Type::Adt(id, _) = self.ty else {
            return true;
        };
        let name = &self.program[id].header.name;
        let is_near = |word: &str| {
            let mut unexpanded = self.program.unexpanded.iter().map(|item| &item.mentions);
            (self.program.implied.get(word)).is_some_and(|words| words.contains(name))
                || unexpanded
                    .any(|words| words.contains(name) && words.iter().any(|other| other == word))
        };
        text.contains('!')
            || words(text).any(|word| word == name || word == "Self" || is_near(word))
    }

    /// Whether the owner of a `whole` can get at a value of the type, or at a reference to one.
    pub fn exposes(&self, whole: &Type) -> bool {
        let (mut waiting, mut seen) = (vec![whole], HashSet::new());
        while let Some(part) = waiting.pop() {
            match part {
                _ if !seen.insert(part) => continue,
                _ if self.is_own(part) => return true,
                // Only `unsafe` code can use a raw pointer.
                Type::Unknown(text) if !text.starts_with('*') && self.may_be_in(text) => {
                    return true;
                }
                Type::Projection(owner, _) if matches!(**owner, Type::Adt(..)) => return true,
                Type::Array(element, _) => {
                    waiting.push(element);
                    continue;
                }
                Type::Dynamic(bounds) | Type::Opaque(bounds) => {
                    if self.may_hide_behind(bounds) {
                        return true;
                    }
                    waiting.extend(bounds.iter().flat_map(|bound| self.interface(bound)));
                }
                Type::Adt(id, _) if self.holders.contains(id) => {
                    waiting.extend(self.offered_by(*id));
                }
                _ => {}
            }
            waiting.extend(part.parts());
        }
        false
    }

    /// The types of a holder's open fields, and those that the functions which take it give or
    /// pass to a callback.
    fn offered_by(&self, holder: AdtId) -> Vec<&'p Type> {
        let fields = self.program[holder].fields();
        let open = fields.filter(|field| field.visibility != Visibility::Private);
        let mut types = Vec::from_iter(open.map(|field| &field.ty));
        for function in &self.program.functions {
            let parameters = function.parameters.iter().map(|parameter| &parameter.ty);
            let (holding, others): (Vec<_>, Vec<_>) =
                parameters.partition(|ty| ty.adts().any(|id| id == holder));
            let is_offered =
                function.header.visibility != Visibility::Private && function.copy_of.is_none();
            if is_offered && !holding.is_empty() {
                let predicates = function.generics.predicates.iter();
                types.extend(predicates.flat_map(|predicate| predicate.bound.types()));
                types.extend(others.into_iter().chain([&function.result]));
            }
        }
        types
    }

    /// The types that pass between a value with this bound and its user.
    fn interface<'b>(&self, bound: &'b Bound) -> Vec<&'b Type>
    where
        'p: 'b,
    {
        let mut types = Vec::from_iter(bound.types());
        if let TraitName::Local(id) = bound.name {
            for &method in &self.program[id].functions {
                let method = &self.program[method];
                types.extend(method.parameters.iter().map(|parameter| &parameter.ty));
                types.push(&method.result);
            }
        }
        types
    }

    /// Whether an `impl Trait` or `dyn Trait` may be the type itself, with a method to call on it.
    fn may_hide_behind(&self, bounds: &[Bound]) -> bool {
        let is_implemented = |bound: &&Bound| {
            let name = match bound.std_name() {
                Some("Any") => return true,
                Some("IntoIterator") => Some("Iterator"),
                Some("ToString") => Some("Display"),
                name => name,
            };
            self.program.impls.iter().any(|block| {
                let is_same = |of_trait: &Bound| {
                    of_trait.name == bound.name || (name.is_some() && of_trait.std_name() == name)
                };
                block.of_trait.as_ref().is_some_and(is_same)
                    && (block.self_ty.walk().any(|part| self.is_own(part))
                        || matches!(block.self_ty.behind_references(), Type::Parameter(_)))
            })
        };
        // Many iterators are `Clone` or `Debug` besides, which tells nothing.
        let is_telling = |bound: &&Bound| !matches!(bound.std_name(), Some("Clone" | "Debug"));
        let has_telling = bounds.iter().any(|bound| is_telling(&bound));
        (bounds
            .iter()
            .filter(|bound| !has_telling || is_telling(bound)))
        .any(|bound| is_implemented(&bound))
    }
}
