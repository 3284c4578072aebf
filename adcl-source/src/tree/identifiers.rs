//! The identifiers of items. Each is a position in one table of a [`Program`](super::Program).

use serde::{Deserialize, Serialize};

macro_rules! identifiers {
    ($($id:ident: $item:literal,)*) => {$(
        #[doc = concat!("Names one ", $item, " of a [`Program`](super::Program).")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub struct $id(pub u32);
    )*};
}

identifiers! {
    FileId: "source file",
    FunctionId: "function",
    AdtId: "struct or enum",
    TraitId: "trait",
    ImplId: "`impl` block",
    ConstantId: "constant",
}
