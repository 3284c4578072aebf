//! From the text of a `define` to a [`Function`].

use adcl_core::Int;
use rustc_hash::FxHashMap;

use super::cursor::Cursor;
use super::function::{
    BinaryOperator, Block, BlockId, Call, Cast, Flags, Function, Instruction, Operation, Phi,
    Predicate, Variable,
};
use super::module::{Module, attachment};
use super::operand::{Local, Operand, OperandReader, Typed};
use super::types::Type;

/// `None` if the header or a `phi` has a type that is not understood, such as a vector.
pub fn function<'t>(text: &'t str, module: &'t Module) -> Option<Function> {
    let (header, body) = text.split_once('\n')?;
    let mut parser = Parser {
        operands: OperandReader::new(module),
        labels: FxHashMap::default(),
        variables: FxHashMap::default(),
    };
    let mut cursor = Cursor(header);
    let (result, parameters) = (parser.result(&mut cursor)?, parser.parameters(cursor)?);
    let mut blocks: Vec<Block> = Vec::new();
    let mut current = 0;
    for statement in statements(body) {
        let mut cursor = Cursor(statement);
        if !statement.starts_with(' ') {
            current = parser.block(cursor.name()?);
            continue;
        }
        if parser.labels.is_empty() {
            parser.block("");
        }
        blocks.resize_with(blocks.len().max(current + 1), Block::default);
        match cursor.eat("#") {
            true => drop(parser.debug_record(cursor)),
            false => parser.instruction(cursor, &mut blocks[current])?,
        }
    }
    (blocks.len() == parser.labels.len()).then(|| Function {
        parameters,
        result,
        local_count: parser.operands.locals.len(),
        blocks,
        subprogram: attachment(header, "!dbg"),
        variables: parser.variables,
    })
}

/// The labels and instructions. An `invoke`, a `switch` and a `landingpad` take several lines.
fn statements(body: &str) -> Vec<&str> {
    let mut ranges: Vec<std::ops::Range<usize>> = Vec::new();
    let mut start = 0;
    for line in body.split_inclusive('\n') {
        let (end, text) = (start + line.len(), line.trim_start());
        let continues =
            (line.starts_with("   ") && !text.starts_with('#')) || text.starts_with(']');
        match ranges.last_mut() {
            _ if text.is_empty() || text.starts_with([';', '}']) => {}
            Some(last) if continues => last.end = end,
            _ => ranges.push(start..end),
        }
        start = end;
    }
    ranges.into_iter().map(|range| &body[range]).collect()
}

struct Parser<'t> {
    operands: OperandReader<'t>,
    labels: FxHashMap<&'t str, BlockId>,
    variables: FxHashMap<Local, Vec<Variable>>,
}

impl<'t> Parser<'t> {
    fn block(&mut self, name: &'t str) -> BlockId {
        let next = self.labels.len();
        *self.labels.entry(name).or_insert(next)
    }

    fn label(&mut self, cursor: &mut Cursor<'t>) -> Option<BlockId> {
        cursor.eat_word("label");
        cursor.expect("%")?;
        Some(self.block(cursor.name()?))
    }

    /// The type of a result, after any keywords and attributes.
    fn result(&mut self, cursor: &mut Cursor<'t>) -> Option<Type> {
        while cursor.peek()?.is_alphabetic() && Type::of_word(cursor.next_word()).is_none() {
            cursor.attribute()?;
        }
        self.operands.ty(cursor)
    }

    fn parameters(&mut self, mut cursor: Cursor<'t>) -> Option<Vec<Type>> {
        cursor.expect("@")?;
        cursor.name()?;
        cursor.expect("(")?;
        cursor.list(")", |cursor| Some(self.operands.typed(cursor)?.ty))
    }

    /// `dbg_value(i32 %x, !variable, !DIExpression(), !location)`, or the like `dbg_declare`.
    fn debug_record(&mut self, mut cursor: Cursor<'t>) -> Option<()> {
        cursor.word();
        cursor.expect("(")?;
        let Operand::Local(local) = self.operands.typed(&mut cursor)?.operand else {
            return None;
        };
        cursor.expect(", !")?;
        let id = cursor.number()?;
        cursor.expect(", !DIExpression(")?;
        let bits: u64 = match cursor.eat("DW_OP_LLVM_fragment,") {
            true => cursor.number()?,
            false => cursor.expect(")").map(|()| 0)?,
        };
        let offset = bits / 8;
        let variables = self.variables.entry(local).or_default();
        variables.push(Variable { id, offset });
        Some(())
    }

    fn instruction(&mut self, mut cursor: Cursor<'t>, block: &mut Block) -> Option<()> {
        let location = attachment(cursor.0, "!dbg");
        let result = self.operands.local(&mut cursor);
        cursor.eat("=");
        let _ = cursor.eat_word("tail") || cursor.eat_word("notail");
        let opcode = cursor.word();
        let flags = flags(&mut cursor);
        if opcode == "phi" {
            block.phis.push(self.phi(result?, &mut cursor)?);
            return Some(());
        }
        let mut push = |result, operation: Option<Operation>| {
            block.instructions.push(Instruction {
                result,
                operation: operation.unwrap_or_else(|| Operation::Unknown(opcode.into())),
                location,
            })
        };
        push(result, self.operation(opcode, flags, &mut cursor));
        if opcode == "invoke" {
            let mut targets = Cursor(cursor.0.rsplit_once(" to label")?.1);
            push(None, self.label(&mut targets).map(Operation::Jump));
        }
        Some(())
    }

    fn phi(&mut self, result: Local, cursor: &mut Cursor<'t>) -> Option<Phi> {
        let (ty, mut incoming) = (self.operands.ty(cursor)?, Vec::new());
        while cursor.eat("[") {
            let operand = self.operands.operand(cursor, &ty)?;
            cursor.expect(",")?;
            incoming.push((operand, self.label(cursor)?));
            cursor.expect("]")?;
            cursor.eat(",");
        }
        Some(Phi {
            result,
            ty,
            incoming,
        })
    }

    /// A comma, and a typed operand.
    fn further(&mut self, cursor: &mut Cursor<'t>) -> Option<Typed> {
        cursor.expect(",")?;
        self.operands.typed(cursor)
    }

    /// Two operands, with their type written once.
    fn pair(&mut self, cursor: &mut Cursor<'t>) -> Option<(Typed, Operand)> {
        let left = self.operands.typed(cursor)?;
        cursor.expect(",")?;
        let right = self.operands.operand(cursor, &left.ty)?;
        Some((left, right))
    }

    fn operation(&mut self, opcode: &str, flags: Flags, c: &mut Cursor<'t>) -> Option<Operation> {
        if let Some(operator) = binary_operator(opcode) {
            let (left, right) = self.pair(c)?;
            return Some(Operation::Binary(operator, flags, left, right));
        }
        Some(match opcode {
            "icmp" => self.comparison(c)?,
            "trunc" => self.cast(Some(Cast::Truncate), flags, c)?,
            "zext" => self.cast(Some(Cast::ZeroExtend), flags, c)?,
            "sext" => self.cast(Some(Cast::SignExtend), flags, c)?,
            "bitcast" | "ptrtoint" | "ptrtoaddr" | "inttoptr" => {
                self.cast(Some(Cast::Reinterpret), flags, c)?
            }
            "fptrunc" | "fpext" | "fptoui" | "fptosi" | "uitofp" | "sitofp" => {
                self.cast(None, flags, c)?
            }
            "fadd" | "fsub" | "fmul" | "fdiv" | "frem" | "fneg" => {
                Operation::Float(self.operands.ty(c)?)
            }
            "fcmp" => {
                c.word();
                self.operands.ty(c)?;
                Operation::Float(Type::Int(1))
            }
            "select" => {
                let condition = self.operands.typed(c)?.operand;
                Operation::Select(condition, self.further(c)?, self.further(c)?.operand)
            }
            "extractvalue" => Operation::Extract(self.operands.typed(c)?, positions(c)),
            "insertvalue" => {
                Operation::Insert(self.operands.typed(c)?, self.further(c)?, positions(c))
            }
            "alloca" => {
                let size = self.operands.ty(c)?.size();
                c.expect(", align")?;
                let alignment = c.number()?;
                Operation::Alloca { size, alignment }
            }
            "load" => self.load(flags, c)?,
            "store" => Operation::Store(self.operands.typed(c)?, self.further(c)?.operand, flags),
            "atomicrmw" => {
                c.word();
                let (pointer, value) = (self.operands.typed(c)?, self.further(c)?);
                Operation::AtomicUpdate(pointer.operand, value.clone(), value.ty)
            }
            "cmpxchg" => {
                let (pointer, _, new) =
                    (self.operands.typed(c)?, self.further(c)?, self.further(c)?);
                let (fields, is_packed) = (vec![new.ty.clone(), Type::Int(1)], false);
                Operation::AtomicUpdate(pointer.operand, new, Type::Struct { fields, is_packed })
            }
            "getelementptr" => self.offset(flags, c)?,
            "call" if c.eat("void asm sideeffect \"\",") => Operation::Nothing,
            "call" | "invoke" => Operation::Call(self.call(c)?),
            "fence" => Operation::Nothing,
            "br" => self.branch(c)?,
            "switch" => self.switch(c)?,
            "ret" if c.eat_word("void") => Operation::Return(None),
            "ret" => Operation::Return(Some(self.operands.typed(c)?)),
            "unreachable" => Operation::Unreachable,
            _ => return None,
        })
    }

    fn comparison(&mut self, cursor: &mut Cursor<'t>) -> Option<Operation> {
        let name = cursor.word();
        let (mut left, mut right) = self.pair(cursor)?;
        let is_signed = name.starts_with('s');
        let predicate = match (name, name.get(1..)?) {
            ("eq", _) => Predicate::Equal,
            ("ne", _) => Predicate::NotEqual,
            (_, "lt" | "gt") => Predicate::Less { is_signed },
            (_, "le" | "ge") => Predicate::AtMost { is_signed },
            _ => return None,
        };
        if name.contains('g') {
            std::mem::swap(&mut left.operand, &mut right);
        }
        Some(Operation::Compare(predicate, left, right))
    }

    /// Without a `cast`, it converts from or to a float.
    fn cast(&mut self, cast: Option<Cast>, flags: Flags, c: &mut Cursor<'t>) -> Option<Operation> {
        let value = self.operands.typed(c)?;
        c.expect("to")?;
        let target = self.operands.ty(c)?;
        Some(match cast {
            Some(cast) => Operation::Cast(cast, flags, value, target),
            None => Operation::Float(target),
        })
    }

    fn load(&mut self, flags: Flags, cursor: &mut Cursor<'t>) -> Option<Operation> {
        let ty = self.operands.ty(cursor)?;
        let pointer = self.further(cursor)?.operand;
        let module = self.operands.module;
        let range = attachment(cursor.0, "!range").and_then(|id| {
            let mut node = Cursor(module.metadata(id)?.strip_prefix("!{")?);
            let number = |node: &mut Cursor| {
                node.word();
                node.number::<Int>()
            };
            let [first, end] = node.list("}", number)?.try_into().ok()?;
            Some((first, end))
        });
        Some(Operation::Load {
            ty,
            pointer,
            range,
            is_non_null: cursor.0.contains("!nonnull"),
            is_defined: cursor.0.contains("!noundef"),
            is_volatile: flags.is_volatile,
        })
    }

    fn offset(&mut self, flags: Flags, cursor: &mut Cursor<'t>) -> Option<Operation> {
        let whole = Type::Array(0, self.operands.ty(cursor)?.into());
        let base = self.further(cursor)?.operand;
        let (mut ty, mut constant, mut indices) = (&whole, Int::ZERO, Vec::new());
        while cursor.0.starts_with(", ") && !cursor.0.starts_with(", !") {
            let index = self.further(cursor)?;
            ty = match (ty, &index.operand) {
                (Type::Array(_, element), _) => {
                    indices.push((index, element.size()));
                    element
                }
                (_, Operand::Int(position)) => {
                    let position = position.try_into().ok()?;
                    constant += ty.field_offset(position);
                    ty.field(position)?
                }
                _ => return None,
            };
        }
        Some(Operation::Offset(flags, base, constant, indices))
    }

    fn call(&mut self, cursor: &mut Cursor<'t>) -> Option<Call> {
        let result = self.result(cursor)?;
        // A variadic function has the types of its parameters here.
        cursor.parenthesised();
        let callee = self.operands.operand(cursor, &Type::Pointer)?;
        cursor.expect("(")?;
        let arguments = cursor.list(")", |cursor| self.operands.typed(cursor))?;
        Some(Call {
            result,
            callee,
            arguments,
        })
    }

    fn branch(&mut self, cursor: &mut Cursor<'t>) -> Option<Operation> {
        if cursor.next_word() == "label" {
            return self.label(cursor).map(Operation::Jump);
        }
        let condition = self.operands.typed(cursor)?;
        cursor.expect(",")?;
        let then = self.label(cursor)?;
        cursor.expect(",")?;
        let cases = vec![(Int::ONE, then)];
        Some(Operation::Switch(condition, cases, self.label(cursor)?))
    }

    fn switch(&mut self, cursor: &mut Cursor<'t>) -> Option<Operation> {
        let value = self.operands.typed(cursor)?;
        cursor.expect(",")?;
        let (default, mut cases) = (self.label(cursor)?, Vec::new());
        cursor.expect("[")?;
        while !cursor.eat("]") {
            let Operand::Int(constant) = self.operands.typed(cursor)?.operand else {
                return None;
            };
            cursor.expect(",")?;
            cases.push((constant, self.label(cursor)?));
        }
        Some(Operation::Switch(value, cases, default))
    }
}

fn flags(cursor: &mut Cursor) -> Flags {
    let mut flags = Flags::default();
    loop {
        match cursor.next_word() {
            "nuw" => flags.no_unsigned_wrap = true,
            "nsw" => flags.no_signed_wrap = true,
            "inbounds" => flags.in_bounds = true,
            "volatile" => flags.is_volatile = true,
            // Each of these promises something that the translation does not rely on.
            "nusw" | "exact" | "disjoint" | "nneg" | "samesign" | "atomic" | "weak" | "nsz" => {}
            _ => return flags,
        }
        cursor.word();
    }
}

fn binary_operator(opcode: &str) -> Option<BinaryOperator> {
    Some(match opcode {
        "add" => BinaryOperator::Add,
        "sub" => BinaryOperator::Sub,
        "mul" => BinaryOperator::Mul,
        "udiv" => BinaryOperator::UDiv,
        "sdiv" => BinaryOperator::SDiv,
        "urem" => BinaryOperator::URem,
        "srem" => BinaryOperator::SRem,
        "shl" => BinaryOperator::Shl,
        "lshr" => BinaryOperator::LShr,
        "ashr" => BinaryOperator::AShr,
        "and" => BinaryOperator::And,
        "or" => BinaryOperator::Or,
        "xor" => BinaryOperator::Xor,
        _ => return None,
    })
}

/// The `, 0, 1` after the operands of `extractvalue` and `insertvalue`.
fn positions(cursor: &mut Cursor) -> Vec<usize> {
    std::iter::from_fn(|| cursor.expect(",").and_then(|()| cursor.number())).collect()
}
