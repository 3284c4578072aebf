//! What an instruction works on: a local value or a constant.

use std::sync::Arc;

use adcl_core::Int;
use rustc_hash::FxHashMap;

use super::cursor::{Cursor, unescape};
use super::float;
use super::module::Module;
use super::types::Type;

/// A parameter, or the result of an instruction. The parameters come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Local(pub u32);

#[derive(Clone, Debug)]
pub enum Operand {
    Local(Local),
    /// Also the bits of a float, `null`, and a pointer that is made from a number.
    Int(Int),
    /// `undef` or `poison`.
    Undefined,
    /// `zeroinitializer`.
    Zero,
    /// The address of a function or a global variable, plus an offset.
    Global(Arc<str>, i64),
    Bytes(Vec<u8>),
    Aggregate(Vec<Typed>),
}

#[derive(Clone, Debug)]
pub struct Typed {
    pub ty: Type,
    pub operand: Operand,
    /// The `align` of a pointer that is an argument, or 1.
    pub alignment: u64,
}

/// Reads operands, and numbers the local values by their names.
pub(super) struct OperandReader<'t> {
    pub module: &'t Module,
    pub locals: FxHashMap<&'t str, Local>,
}

impl<'t> OperandReader<'t> {
    pub fn new(module: &'t Module) -> Self {
        let locals = FxHashMap::default();
        Self { module, locals }
    }

    pub fn local(&mut self, cursor: &mut Cursor<'t>) -> Option<Local> {
        cursor.expect("%")?;
        let next = Local(self.locals.len() as u32);
        Some(*self.locals.entry(cursor.name()?).or_insert(next))
    }

    pub fn ty(&self, cursor: &mut Cursor) -> Option<Type> {
        Type::parse(cursor, self.module)
    }

    /// A type, any attributes, and an operand.
    pub fn typed(&mut self, cursor: &mut Cursor<'t>) -> Option<Typed> {
        let (ty, mut alignment) = (self.ty(cursor)?, 1);
        loop {
            let mut ahead = *cursor;
            if let Some(operand) = self.operand(&mut ahead, &ty) {
                *cursor = ahead;
                return Some(Typed {
                    ty,
                    operand,
                    alignment,
                });
            }
            match cursor.attribute()? {
                // The callee gets a copy of the memory, which no instruction shows.
                ("byval", _) => return None,
                ("align", number) => alignment = number.parse().ok()?,
                _ => {}
            }
        }
    }

    pub fn operand(&mut self, cursor: &mut Cursor<'t>, ty: &Type) -> Option<Operand> {
        if cursor.peek()? == '%' {
            return self.local(cursor).map(Operand::Local);
        }
        if cursor.eat("@") {
            return Some(Operand::Global(cursor.name()?.into(), 0));
        }
        for (open, close) in [("<{", "}>"), ("{", "}"), ("[", "]")] {
            if cursor.eat(open) {
                let fields = cursor.list(close, |cursor| self.typed(cursor))?;
                return Some(Operand::Aggregate(fields));
            }
        }
        Some(match cursor.word() {
            "true" => Operand::Int(Int::ONE),
            "false" | "null" => Operand::Int(Int::ZERO),
            "undef" | "poison" => Operand::Undefined,
            "zeroinitializer" => Operand::Zero,
            "c" => Operand::Bytes(unescape(cursor.quoted()?)?),
            "inttoptr" | "ptrtoint" => {
                let mut inside = Cursor(cursor.parenthesised()?);
                let source = self.typed(&mut inside)?;
                (source.ty.width() == ty.width()).then_some(source.operand)?
            }
            "getelementptr" => self.constant_address(cursor)?,
            word => Operand::Int(match ty {
                Type::Float(width) => float::bits(word, cursor, *width)?.into(),
                _ => word.parse().ok()?,
            }),
        })
    }

    fn constant_address(&mut self, cursor: &mut Cursor<'t>) -> Option<Operand> {
        while !cursor.eat("(") {
            Some(cursor.word()).filter(|flag| !flag.is_empty())?;
        }
        let element = self.ty(cursor)?;
        cursor.expect(",")?;
        let [base, index] = cursor
            .list(")", |cursor| self.typed(cursor))?
            .try_into()
            .ok()?;
        let Operand::Int(index) = index.operand else {
            return None;
        };
        let distance = index * element.size();
        match base.operand {
            Operand::Int(address) => Some(Operand::Int(address + distance)),
            Operand::Global(name, offset) => {
                Some(Operand::Global(name, (distance + offset).try_into().ok()?))
            }
            _ => None,
        }
    }
}
