//! Paths, as values and as callees.

use std::rc::Rc;

use adcl_source::{
    AdtId, ConstantId, Expr, IntType, Name, Owner, Path, Shape, Target, TraitName, Type,
};

use super::call::free;
use super::{Flow, Frame, Interpreter};
use crate::encode::GapKind;
use crate::encode::library::{Callee, Generics, Lookup};
use crate::encode::value::{IntKind, Integer, Value, unknown_type};

fn name(path: &Path) -> &str {
    match &path.target {
        Target::Foreign(name) => name.last(),
        _ => path.segments.last().map_or("", String::as_str),
    }
}

impl<'p> Interpreter<'p> {
    pub(super) fn path_value(&mut self, path: &'p Path, ty: &Type) -> Flow<Value> {
        if let Some((adt, variant)) = self.variant(path, ty)
            && self.program[adt].variants[variant].shape != Shape::Tuple
        {
            return Ok(self.construct(adt, variant, Vec::new(), ty));
        }
        match &path.target {
            Target::Constant(constant) => self.constant(*constant, &self.self_type(path), ty),
            Target::Parameter(parameter) => Ok(match (self.frame.generics.get(parameter), ty) {
                (Some(Type::Const(value)), Type::Bool) => Value::Bool((*value != 0).into()),
                (Some(Type::Const(value)), Type::Int(int)) => {
                    Integer::constant(*value, IntKind::Exact)
                        .wrapped(IntKind::Machine(*int))
                        .into()
                }
                (Some(Type::Const(value)), _) => Integer::constant(*value, IntKind::Exact).into(),
                _ => {
                    self.lose("the value of this const parameter");
                    self.fresh(parameter, ty)
                }
            }),
            Target::Foreign(_) | Target::Unresolved if is_constant_name(name(path)) => {
                self.foreign_constant(path, ty)
            }
            _ => Ok(self.function_value(path)),
        }
    }

    /// The type before the last segment.
    fn self_type(&self, path: &Path) -> Type {
        match (&path.self_ty, path.segments.as_slice()) {
            (_, [owner, _])
                if self.frame.is_model
                    && self.library.model_trait(&Name(owner.clone())).is_some() =>
            {
                unknown_type()
            }
            (Some(ty), _) => self.resolve(ty),
            (None, [owner, _]) if path.target == Target::Unresolved => {
                let int = IntType::from_name(owner).map(Type::Int);
                let named = || {
                    if owner == "char" {
                        Type::Char
                    } else {
                        Type::Foreign(Name(owner.clone()), Vec::new())
                    }
                };
                self.frame
                    .generics
                    .get(owner)
                    .cloned()
                    .or(int)
                    .unwrap_or_else(named)
            }
            _ => unknown_type(),
        }
    }

    /// The struct or variant that the path names, where it builds a value of type `ty`.
    pub(super) fn variant(&self, path: &Path, ty: &Type) -> Option<(AdtId, usize)> {
        match &path.target {
            Target::Variant(adt, variant) => Some((*adt, *variant)),
            Target::Foreign(_) | Target::Unresolved => {
                let (adt, variant) = self.library.model_variant(name(path))?;
                let is_that_type = |ty: &Type| {
                    matches!(ty, Type::Unknown(_))
                        || self.library.as_adt(ty).is_some_and(|(id, _)| id == adt)
                };
                let is_std = self.frame.is_model
                    || (is_that_type(ty) && is_that_type(&self.self_type(path)));
                is_std.then_some((adt, variant))
            }
            _ => None,
        }
    }

    pub(super) fn call_path(
        &mut self,
        path: &'p Path,
        arguments: Vec<Value>,
        result: &Type,
    ) -> Flow<Value> {
        if let Some((adt, variant)) = self.variant(path, result) {
            return self.build(adt, variant, arguments, result);
        }
        if let Target::Constant(_) = path.target {
            let callee = self.path_value(path, &unknown_type())?;
            let callee = self.temporary(callee);
            return self.call_value(callee, arguments, result);
        }
        let written: Vec<Type> = path.arguments.iter().map(|ty| self.resolve(ty)).collect();
        match self.callee(path, &arguments, result) {
            Some(mut callee) => {
                // A model need not have the generics of the function that it stands for.
                let function = &self.program[callee.function];
                if !self.library.is_model(function.span) || function.generics.len() == written.len()
                {
                    callee.generics.bind_all(&function.generics, &written);
                }
                self.invoke(callee, arguments, result)
            }
            None if self.frame.is_model && path.segments.len() == 1 => {
                self.primitive(name(path), &written, arguments)
            }
            None => {
                let is_contained =
                    self.is_contained_function(path, &self.self_type(path), &arguments);
                let kind = if is_contained {
                    GapKind::Contained
                } else {
                    GapKind::Opaque
                };
                self.opaque(
                    kind,
                    self.describe_call(&path.segments.join("::")),
                    &arguments,
                    result,
                )
            }
        }
    }

    fn callee(&mut self, path: &Path, arguments: &[Value], result: &Type) -> Option<Callee> {
        let mut name = name(path);
        match (&path.target, &path.self_ty) {
            (Target::Function(function), _) => {
                if matches!(self.program[*function].owner, Owner::Module | Owner::Block) {
                    return Some(free(*function));
                }
                name = &self.program[*function].header.name;
            }
            (Target::Enclosing(full), _) => {
                let frames = [&self.frame].into_iter().chain(self.callers.iter().rev());
                let mut running = frames.filter_map(|frame| frame.function);
                return running
                    .find(|&id| self.program[id].header.path == *full)
                    .map(free);
            }
            (Target::Foreign(full), None) => return self.library.std_function(full).map(free),
            (Target::Unresolved, None) if path.segments.len() == 1 => {
                return self
                    .library
                    .model_function(name)
                    .filter(|_| self.frame.is_model)
                    .map(free);
            }
            _ => {}
        }
        let lookup = Lookup::new(name, &path.target, self.frame.is_model);
        let trait_arguments: Vec<Type> = path
            .trait_arguments
            .iter()
            .map(|ty| self.resolve(ty))
            .collect();
        self.select(
            &lookup,
            &self.self_type(path),
            &trait_arguments,
            arguments,
            result,
        )
    }

    fn constant(&mut self, declared: ConstantId, self_ty: &Type, ty: &Type) -> Flow<Value> {
        if let Some(value) = self.constants.get(&declared) {
            return Ok(value.clone());
        }
        let definition = self.definition(declared, self_ty);
        let Some((constant, generics)) =
            definition.map(|(id, generics)| (&self.program[id], generics))
        else {
            self.lose(&format!(
                "the constant `{}`",
                self.program[declared].header.name
            ));
            return Ok(self.fresh("constant", ty));
        };
        let Some(expr) = &constant.value else {
            return self.unsupported("a constant without a value");
        };
        self.reach.extend([constant.header.span, expr.span]);
        let declared_ty = self.library.substitute(&constant.ty, &generics);
        let value = self.constant_expr(expr, Rc::new(generics))?;
        let value = self.coerce(value, &declared_ty)?;
        if matches!(constant.owner, Owner::Module | Owner::Block) && value.is_ground() {
            self.constants.insert(declared, value.clone());
        }
        Ok(value)
    }

    /// The constant that gives an associated one its value for a type.
    fn definition(&self, declared: ConstantId, self_ty: &Type) -> Option<(ConstantId, Generics)> {
        let constant = &self.program[declared];
        let mut generics = Generics::of(&["Self".into()], [self_ty]);
        let of_trait = match constant.owner {
            Owner::Module | Owner::Block => return Some((declared, generics)),
            Owner::Impl(block) => {
                self.library
                    .unify(&self.program[block].self_ty, self_ty, &mut generics);
                return Some((declared, generics));
            }
            Owner::Trait(id) => TraitName::Local(id),
        };
        let mut blocks = self.program.impls.iter().filter(|block| {
            block
                .of_trait
                .as_ref()
                .is_some_and(|(name, _)| *name == of_trait)
                && !block.is_copy()
                && self.library.agree(&block.self_ty, self_ty)
        });
        let block = blocks
            .next()
            .filter(|block| block.unexpanded.is_none() && blocks.next().is_none())?;
        self.library.unify(&block.self_ty, self_ty, &mut generics);
        let own = block
            .constants
            .iter()
            .find(|&&id| self.program[id].header.name == constant.header.name);
        Some((own.copied().unwrap_or(declared), generics))
    }

    /// Evaluates what rustc evaluates when it compiles, and so has seen not to panic.
    pub(super) fn constant_expr(&mut self, expr: &'p Expr, generics: Rc<Generics>) -> Flow<Value> {
        let frame = Frame::new(self.span, self.library.is_model(expr.span), generics);
        let outer = std::mem::replace(&mut self.ignores_panics, true);
        let value = self.enter(frame, |this| this.eval(expr));
        self.ignores_panics = outer;
        value
    }

    /// A constant of the standard library. The models give one as a function of its name.
    fn foreign_constant(&mut self, path: &'p Path, ty: &Type) -> Flow<Value> {
        let self_ty = self.self_type(path);
        if let Type::Int(int) = self_ty {
            let kind = IntKind::Machine(int);
            match name(path) {
                "MIN" => return Ok(Integer::constant(int.min(), kind).into()),
                "MAX" => return Ok(Integer::constant(int.max(), kind).into()),
                "BITS" => return Ok(Integer::constant(int.bits(), IntKind::U32).into()),
                _ => {}
            }
        }
        let owner = if matches!(self_ty, Type::Unknown(_)) {
            ty
        } else {
            &self_ty
        };
        let lookup = Lookup::new(name(path), &path.target, true);
        if let Some(callee) = self.select(&lookup, owner, &[], &[], ty) {
            return self.invoke(callee, Vec::new(), ty);
        }
        if !matches!(ty, Type::F32 | Type::F64) && name(path) != "PhantomData" {
            self.lose(&format!("the constant `{}`", path.segments.join("::")));
        }
        Ok(self.fresh("constant", ty))
    }
}

/// Whether a foreign path names a constant or a unit variant, and not a function.
fn is_constant_name(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
        && !matches!(
            name,
            "Some" | "Ok" | "Err" | "Wrapping" | "Saturating" | "Reverse"
        )
}
