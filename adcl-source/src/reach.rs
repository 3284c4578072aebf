//! Which functions a call may lead to, judged by names and types alone.
//!
//! A function is reached if code that is reached mentions its name. Operators, `for` loops,
//! formatting and destructors call functions without naming them, but only those in an `impl` of a
//! foreign trait. Such a function is reached if a type in the header of its block is. The result
//! may therefore have too many functions, but lacks none whose source has been read.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::{AdtId, Bound, Function, FunctionId, Owner, Program, TraitName, Type};

/// An index of a program's functions by what leads to them.
pub struct CallGraph<'p> {
    program: &'p Program,
    /// What each name may mean.
    by_name: HashMap<&'p str, Vec<Node<'p>>>,
    /// What follows from the use of each type.
    by_type: HashMap<AdtId, Vec<Node<'p>>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node<'p> {
    Name(&'p str),
    Adt(AdtId),
    Function(FunctionId),
    /// A function of a type's own block. It is reached once both its name and the type are.
    Method(AdtId, FunctionId),
}

impl<'p> CallGraph<'p> {
    /// Indexes all functions but the copies, whose code is that of their originals.
    pub fn new(program: &'p Program) -> Self {
        let mut graph = Self {
            program,
            by_name: HashMap::new(),
            by_type: HashMap::new(),
        };
        for (id, adt) in program.all_adts() {
            // A glob import lets a variant be named without its enum.
            let variants = adt.variants.iter().map(|variant| &variant.name);
            for name in variants.chain([&adt.header.name]) {
                graph.by_name.entry(name).or_default().push(Node::Adt(id));
            }
            let fields = adt.fields().flat_map(|field| used_by(&field.ty));
            graph.by_type.entry(id).or_default().extend(fields);
        }
        for block in &program.impls {
            let associated = || block.types.iter().flat_map(|member| used_by(&member.1));
            for id in block.self_ty.adts() {
                graph.by_type.entry(id).or_default().extend(associated());
            }
        }
        for (id, function) in program
            .all_functions()
            .filter(|entry| entry.1.copy_of.is_none())
        {
            graph.add(id, function);
        }
        graph
    }

    fn add(&mut self, id: FunctionId, function: &'p Function) {
        let (mut node, mut types) = (Node::Function(id), Vec::new());
        if let Owner::Impl(block) = function.owner {
            let block = &self.program[block];
            match (&block.of_trait, &block.self_ty) {
                (None, &Type::Adt(adt, _)) => (node, types) = (Node::Method(adt, id), vec![adt]),
                (
                    Some(Bound {
                        name: TraitName::Foreign(_),
                        arguments,
                        ..
                    }),
                    self_ty,
                ) => {
                    types = arguments
                        .iter()
                        .chain([self_ty])
                        .flat_map(Type::adts)
                        .collect();
                }
                _ => {}
            }
        }
        if types.is_empty() || matches!(node, Node::Method(..)) {
            self.by_name
                .entry(&function.header.name)
                .or_default()
                .push(node);
        }
        for adt in types {
            self.by_type.entry(adt).or_default().push(node);
        }
    }

    /// The `entries`, and all functions that they may call, directly or not.
    pub fn reach(&self, entries: &[FunctionId]) -> BTreeSet<FunctionId> {
        let mut waiting: Vec<_> = entries.iter().copied().map(Node::Function).collect();
        let (mut seen, mut functions) = (HashSet::new(), BTreeSet::new());
        while let Some(node) = waiting.pop() {
            if let Node::Method(adt, id) = node {
                let name = Node::Name(&self.program[id].header.name);
                let is_reached = seen.contains(&name) && seen.contains(&Node::Adt(adt));
                waiting.extend(is_reached.then_some(Node::Function(id)));
                continue;
            }
            if !seen.insert(node) {
                continue;
            }
            match node {
                Node::Name(name) => {
                    waiting.extend(self.by_name.get(name).into_iter().flatten());
                    let implied = self.program.implied.get(name).into_iter().flatten();
                    waiting.extend(implied.map(|word| Node::Name(word)));
                }
                Node::Adt(id) => waiting.extend(self.by_type.get(&id).into_iter().flatten()),
                Node::Function(id) | Node::Method(_, id) => {
                    functions.insert(id);
                    waiting.extend(self.uses(&self.program[id]));
                }
            }
        }
        functions
    }

    /// The program that it indexes.
    pub fn program(&self) -> &'p Program {
        self.program
    }

    /// The names and types that a function uses itself.
    fn uses(&self, function: &'p Function) -> Vec<Node<'p>> {
        let mut types = vec![&function.result];
        types.extend(function.parameters.iter().map(|parameter| &parameter.ty));
        types.extend(function.stand_ins.iter().map(|stand_in| &stand_in.ty));
        let mut nodes = Vec::from_iter(function.copy_of.map(Node::Function));
        nodes.extend(function.mentions.iter().map(|word| Node::Name(word)));
        if let Owner::Impl(block) = function.owner {
            let block = &self.program[block];
            types.push(&block.self_ty);
            types.extend(block.stand_ins.iter().map(|stand_in| &stand_in.ty));
            let invariant = block
                .contract
                .iter()
                .filter_map(|contract| contract.text.invariant.as_ref());
            nodes.extend(invariant.flat_map(|(_, claim)| words(claim)));
        }
        nodes.extend(types.into_iter().flat_map(used_by));
        nodes
    }
}

/// The workspace's types within `ty`. Where a part of it is not understood, its words stand for it.
fn used_by(ty: &Type) -> impl Iterator<Item = Node<'_>> {
    ty.walk().flat_map(|part| match part {
        Type::Adt(id, _) => vec![Node::Adt(*id)],
        Type::Unknown(text) => words(text).collect(),
        _ => Vec::new(),
    })
}

fn words(code: &str) -> impl Iterator<Item = Node<'_>> {
    code.split(|c: char| !c.is_alphanumeric() && c != '_')
        .map(Node::Name)
}
