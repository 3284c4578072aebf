//! The instructions that neither branch nor call.

use adcl_core::Int;

use super::flow::{Flow, Stop, go_on_if};
use super::frame::Body;
use super::machine::Machine;
use crate::llvm::{Flags, Instruction, Operand, Operation, Type, Typed};
use crate::logic::{Linear, Range, modulo, power_of_two};
use crate::memory::{Address, Label, ObjectKind, Pointee, Symbolic};

impl Machine<'_> {
    pub(super) fn execute(&mut self, body: Body, instruction: &Instruction) -> Flow<Symbolic> {
        let is_used = instruction
            .result
            .is_some_and(|result| body.flow.used.contains(&result));
        Ok(match &instruction.operation {
            // Nothing is learned from the flags of an unused value. Rust 1.85 loads constants for
            // debug info alone, and some of those are outside the range that the load claims.
            Operation::Binary(..)
            | Operation::Cast(..)
            | Operation::Offset(..)
            | Operation::Load { .. }
                if !is_used =>
            {
                Symbolic::Undefined
            }
            Operation::Binary(operator, flags, left, right) => {
                let operands = self.pair(left, right);
                self.binary(*operator, *flags, &operands, width_of(&left.ty))?
            }
            Operation::Compare(predicate, left, right) => {
                let operands = self.pair(left, right);
                let truth = self.compare(*predicate, &operands, width_of(&left.ty));
                self.store.boolean(truth)
            }
            Operation::Cast(cast, flags, source, target) => {
                let value = self.typed(source);
                self.cast(*cast, *flags, value, width_of(&source.ty), width_of(target))
            }
            Operation::Select(condition, then, otherwise) => {
                let condition = self.operand(condition, &Type::Int(1));
                let (test, values) = (
                    self.store.truth(&condition),
                    [self.typed(then), self.operand(otherwise, &then.ty)],
                );
                self.store
                    .choose(&[test.yes, test.no], |_, at| values[at].clone())
            }
            Operation::Float(ty) => self.store.any_value(ty),
            Operation::Extract(whole, path) => path
                .iter()
                .fold(self.typed(whole), |value, &at| value.field(at)),
            Operation::Insert(whole, part, path) => {
                inserted(&self.typed(whole), &whole.ty, path, self.typed(part))
            }
            &Operation::Alloca { size, alignment } => {
                self.alloca(body, instruction, size, alignment)
            }
            Operation::Load {
                ty,
                pointer,
                range,
                is_non_null,
                is_defined,
                is_volatile,
            } => {
                let pointer = self.accessed(pointer, *is_volatile);
                let value = self.load(&pointer, ty, *is_defined);
                match (value, range) {
                    (value, Some(range)) if *is_defined => self.in_range(value, range)?,
                    (value @ Symbolic::Int(_), None) if *is_non_null && *is_defined => {
                        self.in_range(value, &(Int::ONE, Int::ZERO))?
                    }
                    (value, _) => value,
                }
            }
            Operation::Store(value, pointer, flags) => {
                let (pointer, stored) =
                    (self.accessed(pointer, flags.is_volatile), self.typed(value));
                self.store_value(&pointer, &value.ty, &stored);
                Symbolic::Undefined
            }
            Operation::AtomicUpdate(pointer, value, result) => {
                let (pointer, value) = (self.operand(pointer, &Type::Pointer), self.typed(value));
                self.store.lose(&pointer);
                self.store.lose(&value);
                self.store.any_value(result)
            }
            Operation::Offset(flags, base, constant, indices) => {
                let base = self.operand(base, &Type::Pointer);
                self.offset(*flags, &base, constant, indices)?
            }
            Operation::Call(call) => self.call(call, is_used)?,
            Operation::Nothing => Symbolic::Undefined,
            Operation::Unknown(opcode) => {
                self.gap(match opcode.as_str() {
                    "call" | "invoke" | "callbr" => {
                        "inline assembly, or a call with SIMD or C structs".into()
                    }
                    _ => format!("an LLVM instruction `{opcode}` of this form"),
                });
                Symbolic::Undefined
            }
            Operation::Unreachable
            | Operation::Jump(_)
            | Operation::Switch(..)
            | Operation::Return(_) => return Err(Stop::PathEnds),
        })
    }

    /// The two operands of an arithmetic instruction or a comparison.
    fn pair(&mut self, left: &Typed, right: &Operand) -> [Symbolic; 2] {
        let operands = [self.typed(left), self.operand(right, &left.ty)];
        operands.map(|operand| self.store.frozen(operand, width_of(&left.ty)))
    }

    /// The pointer of a load or a store.
    fn accessed(&mut self, pointer: &Operand, is_volatile: bool) -> Symbolic {
        let pointer = self.operand(pointer, &Type::Pointer);
        match is_volatile {
            true => self.store.volatile(&pointer),
            false => pointer,
        }
    }

    fn alloca(
        &mut self,
        body: Body,
        instruction: &Instruction,
        size: u64,
        alignment: u64,
    ) -> Symbolic {
        let (context, module) = (self.here(), self.frame().definition.module.clone());
        let id = *self.objects.entry(context).or_insert_with(|| {
            let variables = instruction
                .result
                .and_then(|result| body.function.variables.get(&result));
            let whole = variables
                .into_iter()
                .flatten()
                .filter(|variable| variable.offset == 0);
            let label = whole
                .filter_map(|&variable| self.store.program.variable(&module, variable))
                .find(|(_, ty)| ty.size() == size);
            let label = label.map(|(name, ty)| Label {
                name,
                ty: ty.id(),
                module: module.clone(),
            });
            self.store
                .add_object(ObjectKind::Stack, Some(Linear::of(size)), label)
        });
        self.store.reset(id);
        self.frame_mut().allocas.push(id);
        Address::new(Pointee::Object(id), self.store.any_address(alignment)).into()
    }

    fn load(&mut self, pointer: &Symbolic, ty: &Type, is_defined: bool) -> Symbolic {
        let Some(width) = ty.width() else {
            let field = |at| {
                let place = self.store.field(pointer, ty.field_offset(at));
                ty.field(at).map_or(Symbolic::Undefined, |field| {
                    self.load(&place, field, is_defined)
                })
            };
            return Symbolic::Aggregate((0..ty.field_count()).map(field).collect());
        };
        if width > 128 {
            self.gap(format!("an integer of {width} bits"));
            return self.store.any_integer(width);
        }
        let size = width.div_ceil(8).into();
        let loaded = match is_defined {
            true => self.store.load_defined(pointer, size),
            false => self.store.load(pointer, size),
        };
        match loaded {
            Symbolic::Int(loaded) => Symbolic::int(loaded.value, width, loaded.is_signed),
            other => other,
        }
    }

    fn store_value(&mut self, pointer: &Symbolic, ty: &Type, value: &Symbolic) {
        match ty.width() {
            Some(width @ 129..) => self.gap(format!("an integer of {width} bits")),
            Some(width) if width % 8 == 0 => self.store.store(pointer, u64::from(width / 8), value),
            Some(width) => {
                let bytes = width.div_ceil(8);
                let value = Symbolic::unsigned(self.store.number(value, width, false), 8 * bytes);
                self.store.store(pointer, bytes.into(), &value);
            }
            None => {
                for (at, field) in (0..ty.field_count()).filter_map(|at| Some((at, ty.field(at)?)))
                {
                    let place = self.store.field(pointer, ty.field_offset(at));
                    self.store_value(&place, field, &value.field(at));
                }
            }
        }
    }

    /// Learns that a loaded value is valid for its type: from `first` up to `end`, around the top if
    /// need be.
    fn in_range(&mut self, value: Symbolic, (first, end): &(Int, Int)) -> Flow<Symbolic> {
        let Symbolic::Int(integer) = &value else {
            return Ok(value);
        };
        let modulus = power_of_two(integer.width);
        let (low, high) = (modulo(first, &modulus), modulo(&(end - 1), &modulus));
        let number = self.store.inspect(&value);
        if low <= high
            && number.as_constant().is_none()
            && let Some(number) = self.store.logic.shift_into(&number, integer.width, false)
        {
            go_on_if(
                self.store
                    .logic
                    .assume_within(&number, &Range::new(low, high)),
            )?;
        }
        Ok(value)
    }

    fn offset(
        &mut self,
        flags: Flags,
        base: &Symbolic,
        constant: &Int,
        indices: &[(Typed, u64)],
    ) -> Flow<Symbolic> {
        let mut distance = Linear::of(constant.clone());
        for (index, stride) in indices.iter().filter(|index| index.1 > 0) {
            let (value, width) = (self.typed(index), width_of(&index.ty));
            let is_forward = flags.in_bounds && flags.no_unsigned_wrap && width == 64;
            let number = self.store.number(&value, width, !is_forward);
            if is_forward {
                go_on_if(
                    self.store
                        .logic
                        .assume_within(&number, &Range::new(0, i64::MAX as u64 / stride)),
                )?;
            }
            if let Some(condition) = self.store.pinned(&number) {
                self.restrict(condition)?;
            }
            distance = &distance + &(&number * *stride);
        }
        Ok(self.store.advance(base, &distance, flags.in_bounds))
    }
}

pub(super) fn width_of(ty: &Type) -> u32 {
    ty.width().unwrap_or(64)
}

fn inserted(whole: &Symbolic, ty: &Type, path: &[usize], part: Symbolic) -> Symbolic {
    let Some((&position, rest)) = path.split_first() else {
        return part;
    };
    let mut fields: Vec<Symbolic> = (0..ty.field_count()).map(|at| whole.field(at)).collect();
    if let (Some(field), Some(ty)) = (fields.get_mut(position), ty.field(position)) {
        *field = inserted(field, ty, rest, part);
    }
    Symbolic::Aggregate(fields.into())
}
