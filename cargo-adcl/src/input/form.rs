//! Which types have inputs, and what their values look like.

use adcl_ir::{IntType, Program, Type};

pub enum Form {
    Int(IntType),
}

/// Whether code in `module` can write down any value of `ty`.
pub fn can_build(_program: &Program, _ty: &Type, _module: &str) -> bool {
    false
}
