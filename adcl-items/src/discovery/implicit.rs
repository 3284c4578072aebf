//! What makes or changes a value without a `fn` of its own: constants, derives and open fields.
//!
//! Each is added to the type's sequences, or else noted as omitted. For an annotated block, only its
//! own constants count, since its verdict is about its own members.

use adcl::runtime::identifier;
use adcl_source::{
    Adt, AdtId, Bound, Constant, Function, FunctionId, Header, Impl, Name, Owner, Parameter,
    Program, TraitName, Type, Visibility,
};

use super::contents::{is_data, is_scalar};
use super::escapes::Escapes;
use super::privacy::{Privacy, is_offered};
use crate::input::Scope;
use crate::item::{Sequence, cannot, holds};

/// The derives that are known to make and change no value, and those that are dealt with here.
#[rustfmt::skip]
const KNOWN_DERIVES: [&str; 11] = [
    "Clone", "Copy", "Debug", "Default", "Display", "Eq", "Hash", "Ord", "PartialEq", "PartialOrd",
    "Serialize",
];

/// The functions that a sequence still needs, each with its block if the source has none.
pub type ImplicitCalls = Vec<(Option<Impl>, Function)>;

/// For an annotated block. What cannot be called is noted in the sequence.
pub fn of_block(program: &Program, sequence: &mut Sequence, escapes: &Escapes) -> ImplicitCalls {
    let mut finder = Finder::new(program, sequence, escapes);
    finder.of_block();
    finder.found
}

/// For all that the users of a type can do. What cannot be called is noted in the sequence.
pub fn of_type(
    program: &Program,
    sequence: &mut Sequence,
    escapes: &Escapes,
    privacy: &Privacy,
) -> ImplicitCalls {
    let mut finder = Finder::new(program, sequence, escapes);
    match &finder.block.self_ty {
        Type::Adt(id, arguments) => finder.of_type(*id, arguments, privacy),
        _ => finder.of_block(),
    }
    finder.found
}

/// Adds the calls to the program and to the sequence.
pub fn add(program: &mut Program, sequence: &mut Sequence, calls: ImplicitCalls) {
    for (of_trait, mut function) in calls {
        let calls = sequence.constructors.iter().chain(&sequence.methods);
        let mut names = calls.map(|&id: &FunctionId| &program[id].header.name);
        if names.any(|name| *name == function.header.name) {
            let cause = cannot(function.header.span, "a second method of one name");
            sequence.omitted.push(cause);
            continue;
        }
        if let Some(block) = of_trait {
            function.owner = Owner::Impl(program.add_impl(block));
        }
        match function.has_receiver {
            true => sequence.methods.push(program.add_function(function)),
            false => sequence.constructors.push(program.add_function(function)),
        }
    }
}

struct Finder<'p> {
    program: &'p Program,
    block: &'p Impl,
    /// A function of the sequence. It lends its site to the calls that have no `fn`.
    template: &'p Function,
    escapes: &'p Escapes<'p>,
    sequence: &'p mut Sequence,
    found: ImplicitCalls,
}

impl<'p> Finder<'p> {
    /// The sequence has a constructor.
    fn new(program: &'p Program, sequence: &'p mut Sequence, escapes: &'p Escapes) -> Self {
        Self {
            program,
            block: &program[sequence.block],
            template: &program[sequence.constructors[0]],
            escapes,
            sequence,
            found: Vec::new(),
        }
    }

    fn of_block(&mut self) {
        let program = self.program;
        let owner = Owner::Impl(self.sequence.block);
        let constants = program.constants.iter().filter(|constant| {
            constant.owner == owner && constant.header.visibility != Visibility::Private
        });
        constants.for_each(|constant| self.constant(constant));
        // Rust copies a receiver unasked.
        if let Type::Adt(id, _) = self.block.self_ty
            && program[id].derives("Copy")
        {
            self.clone_of(&program[id]);
        }
    }

    fn of_type(&mut self, id: AdtId, arguments: &[Type], privacy: &Privacy) {
        let (program, adt) = (self.program, &self.program[id]);
        let constants = program.constants.iter().filter(|constant| {
            privacy.includes(&constant.header.module)
                && constant.owner != Owner::Block
                && is_offered(&constant.header.visibility, adt)
        });
        constants.for_each(|constant| self.constant(constant));
        self.open_fields(adt, arguments);
        self.derives(adt);
        self.unexpanded(id, privacy);
    }

    fn open_fields(&mut self, adt: &Adt, arguments: &[Type]) {
        for field in adt
            .fields()
            .filter(|field| is_offered(&field.visibility, adt))
        {
            let ty = field.ty.instantiate(&adt.generics.names(), arguments);
            if is_data(self.program, &ty) && !self.escapes.is_in(&ty) {
                self.sequence.open_fields.push(identifier(&field.name));
            } else {
                self.omit(&adt.header, "changes to a public field");
            }
        }
    }

    fn derives(&mut self, adt: &Adt) {
        if (adt.derives.iter()).any(|name| !KNOWN_DERIVES.contains(&name.as_str())) {
            self.omit(&adt.header, "the functions of another crate's derive");
        }
        if adt.derives("Default") {
            self.derived(adt, "default::Default", "default", Vec::new());
        }
        if adt.derives("Clone") {
            self.clone_of(adt);
        }
    }

    /// A macro that was not expanded may declare any function, if it can name the type.
    fn unexpanded(&mut self, id: AdtId, privacy: &Privacy) {
        let (program, omitted) = (self.program, &mut self.sequence.omitted);
        let blocks = program.impls.iter();
        let blocks = blocks.filter(|block| block.self_ty.adts().any(|part| part == id));
        omitted.extend(blocks.filter_map(|block| block.unexpanded.clone()));
        let names_it = |word: &String| {
            let implied = program.implied.get(word).into_iter().flatten();
            implied
                .chain([word])
                .any(|name| *name == program[id].header.name)
        };
        let items = program.unexpanded.iter();
        let items = items
            .filter(|item| privacy.includes(&item.module) && item.mentions.iter().any(names_it));
        let reason = "the items that a macro of another crate produces";
        omitted.extend(items.map(|item| cannot(item.span, reason)));
    }

    fn constant(&mut self, constant: &Constant) {
        let Constant { header, ty, .. } = constant;
        if !self.escapes.is_in(ty) {
            return;
        }
        let mut function = self.function(header.clone(), constant.owner, ty.clone());
        let path = match constant.owner == Owner::Impl(self.sequence.block) {
            true if self.block.of_trait.is_none() => Some(format!(
                "<{}>::{}",
                self.block.self_text,
                identifier(&header.name)
            )),
            _ => Scope::new(self.program, self.template).callee(&function),
        };
        let is_constructor = holds(ty, &self.block.self_ty) && !constant.is_static;
        match path.filter(|_| is_constructor) {
            Some(path) => {
                (function.site.callee, function.is_constant) = (path, true);
                self.found.push((None, function));
            }
            None if self.escapes.exposes(ty) => {
                self.omit(header, "calls on the value of this constant or static");
            }
            None => {}
        }
    }

    /// A derived `clone` matters only if its result can differ from the receiver, or share cells with it.
    fn clone_of(&mut self, adt: &Adt) {
        let (program, contents) = (self.program, &self.escapes.contents);
        let has_written_clone = program.impls.iter().any(|block| {
            block.std_trait() == Some("Clone")
                && matches!(block.self_ty, Type::Adt(id, _) if contents.adts.contains(&id))
        });
        let reads_capacity = contents.has_capacity
            && program.functions.iter().any(|function| {
                let is_such = |word: &String| word == "capacity" || word == "spare_capacity_mut";
                let sees_fields =
                    |&id: &AdtId| function.header.is_within(&program[id].header.module);
                function.mentions.iter().any(is_such) && contents.adts.iter().any(sees_fields)
            });
        let is_bitwise = adt.derives("Copy") && adt.generics.is_empty();
        let may_differ = (has_written_clone || reads_capacity) && !is_bitwise;
        if contents.shares_cells || (may_differ && (contents.has_cells || adt.has_lifetimes)) {
            self.omit(&adt.header, "calls on both a value and its clone");
        } else if may_differ && self.block.contract.is_none() {
            let receiver = Parameter {
                name: Some("self".into()),
                span: adt.header.span,
                ty: self.block.self_ty.clone().shared(),
            };
            self.derived(adt, "clone::Clone", "clone", vec![receiver]);
        }
    }

    /// The function `name` of a derived trait. It takes nothing, or `&self`.
    fn derived(&mut self, adt: &Adt, path: &str, name: &str, parameters: Vec<Parameter>) {
        let ty = &self.block.self_ty;
        // A derive asks the generic arguments for its trait too.
        let has_trait = |ty: &&Type| is_scalar(ty) || matches!(ty, Type::Const(_));
        if !ty.parts().iter().all(has_trait) {
            return self.omit(&adt.header, "a derived function of a generic type");
        }
        let header = Header {
            name: name.into(),
            visibility: Visibility::Public,
            ..adt.header.clone()
        };
        let of_trait = Bound::plain(TraitName::Foreign(Name(format!("std::{path}"))));
        let block = Impl::synthetic(&header, ty.clone(), Some(of_trait));
        let mut function = self.function(header, self.template.owner, ty.clone());
        let path = Scope::new(self.program, self.template).std_path(path);
        function.site.callee = format!("<{} as {path}>::{name}", self.block.self_text);
        function.site.patterns = vec!["this".into(); parameters.len()];
        function.has_receiver = !parameters.is_empty();
        function.parameters = parameters;
        self.found.push((Some(block), function));
    }

    fn function(&self, header: Header, owner: Owner, result: Type) -> Function {
        let mut function = self.template.without_parameters(header, owner, result);
        let types = self.block.self_ty.adts();
        let names = types.map(|id| self.program[id].header.name.clone());
        function.mentions = names.chain([function.header.name.clone()]).collect();
        function.documents_panics = false;
        function.site.patterns.clear();
        function.site.types.clear();
        function
    }

    fn omit(&mut self, header: &Header, reason: &str) {
        self.sequence.omitted.push(cannot(header.span, reason));
    }
}
