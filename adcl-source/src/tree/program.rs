//! The tables of items, their identifiers, and places in source files.

use std::collections::{HashMap, HashSet};
use std::ops::{Index, IndexMut};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Adt, Constant, Function, Impl, Trait, Type, Unexpanded};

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

macro_rules! identifiers {
    ($($id:ident: $item:ident in $table:ident, $all:ident;)*) => {$(
        #[doc = concat!("Names one [`", stringify!($item), "`] of a [`Program`].")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub struct $id(pub u32);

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

identifiers! {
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

/// A stretch of a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Span {
    /// The file.
    pub file: FileId,
    /// The first character.
    pub start: Position,
    /// The character after the last.
    pub end: Position,
}

/// A place in a file, as rustc and panic messages count it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Position {
    /// From 1.
    pub line: u32,
    /// From 1, in characters.
    pub column: u32,
}

/// Something that keeps an item from being checked.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Unsupported {
    /// The construct.
    pub span: Span,
    /// A noun phrase for it, such as "an `async` function". Equal causes have equal text.
    pub reason: String,
}

impl Span {
    /// Whether `inner` lies within it.
    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }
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
