//! The tables of items.

use std::collections::{HashMap, HashSet};
use std::ops::{Index, IndexMut};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{
    Adt, AdtId, Constant, ConstantId, FileId, Function, FunctionId, Impl, ImplId, Trait, TraitId,
    Type, Unexpanded,
};

/// All items that have been read. Index it with an identifier.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Program {
    /// Source files, by [`FileId`].
    pub files: Vec<SourceFile>,
    /// Free functions, methods and nested functions, by [`FunctionId`].
    pub functions: Vec<Function>,
    /// Structs and enums, by [`AdtId`].
    pub adts: Vec<Adt>,
    /// Traits, by [`TraitId`].
    pub traits: Vec<Trait>,
    /// `impl` blocks, by [`ImplId`].
    pub impls: Vec<Impl>,
    /// Constants, by [`ConstantId`].
    pub constants: Vec<Constant>,
    /// The places that may declare items which adcl does not see.
    pub unexpanded: Vec<Unexpanded>,
    /// The identifiers that code implies when it mentions a name: those in the definition of a
    /// constant, a static, an alias, a union or a macro, and the original of a renamed import.
    pub implied: HashMap<String, Vec<String>>,
    /// The types whose inputs must not be written field by field, even where that would compile.
    /// The reader leaves this empty, as it does `recipes`.
    pub encapsulated: HashSet<AdtId>,
    /// How calls can make the values of a type.
    pub recipes: HashMap<Type, Recipe>,
}

/// The functions that make and change the values of one type. None of them is generic.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Recipe {
    /// They return a value, alone or in an `Option` or a `Result`. Those come first whose
    /// arguments take the fewest further calls. A receiver is an argument like any other.
    pub constructors: Vec<FunctionId>,
    /// They take `&mut self`.
    pub methods: Vec<FunctionId>,
    /// A module within which all of them can be named, if one is known. That spares looking at each.
    pub visible_within: Option<String>,
}

macro_rules! tables {
    ($($id:ident: $item:ident in $table:ident, $all:ident;)*) => {$(
        impl Index<$id> for Program {
            type Output = $item;
            fn index(&self, id: $id) -> &$item {
                &self.$table[id.0 as usize]
            }
        }

        impl IndexMut<$id> for Program {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$table[id.0 as usize]
            }
        }

        impl Program {
            #[doc = concat!("Each [`", stringify!($item), "`] with its identifier.")]
            pub fn $all(&self) -> impl Iterator<Item = ($id, &$item)> {
                (0..).map($id).zip(&self.$table)
            }
        }
    )*};
}

tables! {
    FileId: SourceFile in files, all_files;
    FunctionId: Function in functions, all_functions;
    AdtId: Adt in adts, all_adts;
    TraitId: Trait in traits, all_traits;
    ImplId: Impl in impls, all_impls;
    ConstantId: Constant in constants, all_constants;
}

/// A file of the user's, never its private copy.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SourceFile {
    /// Its absolute path.
    pub path: PathBuf,
    /// What it had when it was read. The file itself may have been saved since.
    pub text: std::sync::Arc<str>,
}

impl Program {
    /// Adds a function that the source does not declare.
    pub fn add_function(&mut self, function: Function) -> FunctionId {
        self.functions.push(function);
        FunctionId(self.functions.len() as u32 - 1)
    }

    /// Adds an `impl` block that the source does not declare.
    pub fn add_impl(&mut self, block: Impl) -> ImplId {
        self.impls.push(block);
        ImplId(self.impls.len() as u32 - 1)
    }
}
