//! Global variables: constants with their bytes, and statics that may change.

use std::collections::BTreeMap;
use std::sync::Arc;

use adcl_core::Int;

use super::cursor::Cursor;
use super::module::Module;
use super::operand::{Operand, OperandReader, Typed};

/// A larger constant is treated as if its contents were unknown.
const MAX_SIZE: u64 = 1 << 24;

pub struct Global {
    pub module: Arc<Module>,
    pub alignment: u64,
    /// True of a `static`. A constant is `unnamed_addr`, and a build may have several copies of it.
    pub has_one_address: bool,
    /// `None` if it may change, or if its initial value is not understood.
    pub contents: Option<GlobalContents>,
}

#[derive(Default)]
pub struct GlobalContents {
    /// `None` stands for padding, and for the bytes of a pointer.
    pub bytes: Vec<Option<u8>>,
    /// The symbol and the offset that each pointer points to, by where the pointer starts.
    pub pointers: BTreeMap<u64, (Arc<str>, i64)>,
}

impl Global {
    /// Reads what follows the `=`.
    pub(super) fn parse(text: &str, module: &Arc<Module>) -> Self {
        let alignment = text.rsplit_once(", align ");
        let contents = || {
            let mut cursor = Cursor(text);
            while !cursor.eat_word("constant") {
                cursor.attribute().filter(|word| word.0 != "global")?;
            }
            let value = OperandReader::new(module).typed(&mut cursor)?;
            let size = Some(value.ty.size()).filter(|size| *size <= MAX_SIZE)?;
            let mut contents = GlobalContents::default();
            contents.bytes.resize(size as usize, None);
            contents.put(0, &value).map(|()| contents)
        };
        let mut attributes = text
            .split(' ')
            .take_while(|word| !["constant", "global"].contains(word));
        Self {
            module: module.clone(),
            has_one_address: !attributes.any(|word| word == "unnamed_addr"),
            alignment: alignment
                .and_then(|end| Cursor(end.1).number())
                .unwrap_or(1),
            contents: contents(),
        }
    }
}

impl GlobalContents {
    fn put(&mut self, start: u64, value: &Typed) -> Option<()> {
        let place = self
            .bytes
            .get_mut(start as usize..(start + value.ty.size()) as usize)?;
        match &value.operand {
            Operand::Undefined => {}
            Operand::Zero => place.fill(Some(0)),
            Operand::Bytes(bytes) => place
                .iter_mut()
                .zip(bytes)
                .for_each(|(to, &from)| *to = Some(from)),
            Operand::Int(number) => {
                for (position, byte) in place.iter_mut().enumerate() {
                    *byte = u8::try_from((number >> (8 * position)) & Int::from(255)).ok();
                }
            }
            Operand::Global(name, offset) => {
                drop(self.pointers.insert(start, (name.clone(), *offset)))
            }
            Operand::Aggregate(fields) => {
                for (position, field) in fields.iter().enumerate() {
                    self.put(start + value.ty.field_offset(position), field)?;
                }
            }
            Operand::Local(_) => return None,
        }
        Some(())
    }
}
