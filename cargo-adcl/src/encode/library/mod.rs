//! The workspace's items together with the models of the standard library, indexed by name.

mod doubt;
mod select;
mod types;

use adcl_source::{
    AdtId, FileId, FunctionId, ImplId, Name, Owner, Program, Span, TraitId, TraitName, Type,
};
use rustc_hash::FxHashMap;

pub use select::{Callee, Lookup, Wanted};
pub use types::Generics;

macro_rules! models {
    ($($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("../models/", $name, ".rs")))),*]
    };
}

/// See `models/README.md`.
const MODELS: &[(&str, &str)] = &models![
    "traits",
    "int",
    "float",
    "char",
    "option",
    "result",
    "mem",
    "range",
    "iterator",
    "adaptors",
    "sources",
    "slice",
    "slice_iterators",
    "vec",
    "str",
    "string",
    "fmt",
    "io",
    "time",
    "num",
    "pointers",
    "search",
];

const STANDARD_DERIVES: [&str; 9] = [
    "Clone",
    "Copy",
    "Debug",
    "Default",
    "Eq",
    "Hash",
    "Ord",
    "PartialEq",
    "PartialOrd",
];

pub struct Library {
    /// The workspace's items keep their identifiers.
    pub program: Program,
    first_model: FileId,
    members: FxHashMap<String, Vec<Member>>,
    functions: FxHashMap<String, FunctionId>,
    adts: FxHashMap<String, AdtId>,
    traits: FxHashMap<String, TraitId>,
    variants: FxHashMap<String, (AdtId, usize)>,
}

/// A function that an `impl` block defines, or inherits from its trait.
struct Member {
    block: ImplId,
    function: FunctionId,
    /// The types of its parameters and result, with the block's type for `Self`.
    parameters: Vec<Type>,
    result: Type,
}

impl Library {
    pub fn new(workspace: &Program) -> Self {
        let mut program = workspace.clone();
        let first_model = FileId(u32::try_from(program.files.len()).unwrap_or(u32::MAX));
        for (name, text) in MODELS {
            if let Err(error) = adcl_source::translate_text(&mut program, name, text) {
                panic!("the model `{name}` is not Rust: {error}");
            }
        }
        let mut library = Self {
            program,
            first_model,
            members: FxHashMap::default(),
            functions: FxHashMap::default(),
            adts: FxHashMap::default(),
            traits: FxHashMap::default(),
            variants: FxHashMap::default(),
        };
        library.index_models();
        library.members = library.index_members();
        library
    }

    fn index_models(&mut self) {
        let first_model = self.first_model;
        for (id, function) in self.program.all_functions() {
            if function.span.file >= first_model && function.owner == Owner::Module {
                self.functions.insert(function.header.name.clone(), id);
            }
        }
        let traits = self
            .program
            .all_traits()
            .filter(|(_, model)| model.header.span.file >= first_model);
        self.traits = traits
            .map(|(id, model)| (model.header.name.clone(), id))
            .collect();
        for (id, adt) in self
            .program
            .all_adts()
            .filter(|(_, adt)| adt.header.span.file >= first_model)
        {
            self.adts.insert(adt.header.name.clone(), id);
            for (position, variant) in adt.variants.iter().enumerate() {
                self.variants.insert(variant.name.clone(), (id, position));
            }
        }
    }

    fn index_members(&self) -> FxHashMap<String, Vec<Member>> {
        let program = &self.program;
        let mut members: FxHashMap<String, Vec<Member>> = FxHashMap::default();
        for (id, block) in program.all_impls().filter(|(_, block)| !block.is_copy()) {
            let name = |function: FunctionId| &program[function].header.name;
            let is_inherited = |&&default: &&FunctionId| {
                program[default].body.is_some()
                    && block
                        .functions
                        .iter()
                        .all(|&own| name(own) != name(default))
            };
            let declared = self
                .trait_of(id)
                .into_iter()
                .flat_map(|of| &program[of].functions);
            for &function in block.functions.iter().chain(declared.filter(is_inherited)) {
                let with_self = |ty| types::with_self(ty, &block.self_ty);
                let parameters = program[function]
                    .parameters
                    .iter()
                    .map(|p| with_self(&p.ty))
                    .collect();
                let result = with_self(&program[function].result);
                let member = Member {
                    block: id,
                    function,
                    parameters,
                    result,
                };
                members
                    .entry(name(function).clone())
                    .or_default()
                    .push(member);
            }
        }
        members
    }

    /// The declaration of the trait that a block implements, if the workspace or a model has it.
    pub fn trait_of(&self, block: ImplId) -> Option<TraitId> {
        match &self.program[block].of_trait.as_ref()?.0 {
            TraitName::Local(id) => Some(*id),
            TraitName::Foreign(name) => self.model_trait(name),
        }
    }

    pub fn model_trait(&self, name: &Name) -> Option<TraitId> {
        self.traits
            .get(name.last())
            .copied()
            .filter(|_| name.is_std(name.last()))
    }

    pub fn is_model(&self, span: Span) -> bool {
        span.file >= self.first_model
    }

    /// A free function of the models, by its name there.
    pub fn model_function(&self, name: &str) -> Option<FunctionId> {
        self.functions.get(name).copied()
    }

    /// The model of a free function of the standard library: `mem_swap` for `std::mem::swap`.
    pub fn std_function(&self, path: &Name) -> Option<FunctionId> {
        let named = |module: &str| self.model_function(&format!("{module}_{}", path.last()));
        match path.0.split("::").collect::<Vec<_>>().as_slice() {
            [_] => [
                "mem", "cmp", "iter", "hint", "str", "convert", "slice", "char",
            ]
            .into_iter()
            .find_map(named),
            ["std", module, _, ..] => named(module),
            _ => None,
        }
    }

    pub fn model_adt(&self, name: &Name) -> Option<AdtId> {
        self.adts
            .get(name.last())
            .copied()
            .filter(|_| name.is_std(name.last()))
    }

    /// A struct or variant of the models.
    pub fn model_variant(&self, name: &str) -> Option<(AdtId, usize)> {
        self.variants.get(name).copied()
    }

    /// The type of a struct or enum, as the workspace's code names it.
    pub fn adt_type(&self, adt: AdtId, arguments: Vec<Type>) -> Type {
        let header = &self.program[adt].header;
        if self.is_model(header.span) {
            Type::Foreign(Name(header.name.clone()), arguments)
        } else {
            Type::Adt(adt, arguments)
        }
    }

    /// The struct or enum that a type names, with its generic arguments.
    pub fn as_adt<'t>(&self, ty: &'t Type) -> Option<(AdtId, &'t [Type])> {
        match ty {
            Type::Adt(adt, arguments) => Some((*adt, arguments)),
            Type::Foreign(name, arguments) => Some((self.model_adt(name)?, arguments)),
            _ => None,
        }
    }

    /// Whether a derive of another crate may have given the type impls that the program lacks.
    pub fn has_foreign_derive(&self, adt: AdtId) -> bool {
        let mut derives = self.program[adt].derives.iter();
        !self.is_model(self.program[adt].header.span)
            && derives.any(|name| !STANDARD_DERIVES.contains(&name.as_str()))
    }

    pub fn derives(&self, adt: AdtId, name: &str) -> bool {
        self.program[adt]
            .derives
            .iter()
            .any(|derived| derived == name)
    }
}
