//! Reads types as rustc prints them.

use std::collections::HashMap;

use crate::{AdtId, IntType, Mutability, Name, Program, Type};

/// The structs and enums that a crate can meet, by the paths that rustc prints for them.
///
/// rustc prints a name alone if no other visible item has it. Otherwise it prints the crate's
/// own types by their path from its root, and those of other crates by a path that reaches them.
#[derive(Default)]
pub(crate) struct TypeNames(HashMap<String, Option<AdtId>>);

impl TypeNames {
    pub fn new(program: &Program, own: &[AdtId], imported: &[AdtId]) -> Self {
        let mut names = Self::default();
        for &id in imported.iter().filter(|&&id| program[id].is_exported) {
            let header = &program[id].header;
            let (home, _) = header.path.split_once("::").unwrap_or_default();
            names.add(header.path.clone(), id);
            names.add(format!("{home}::*::{}", header.name), id);
            names.add(header.name.clone(), id);
        }
        let mut by_path = Self::default();
        for &id in own {
            let header = &program[id].header;
            names.add(header.name.clone(), id);
            by_path.add(
                header.path.split_once("::").unwrap_or_default().1.into(),
                id,
            );
        }
        names.0.extend(by_path.0);
        names
    }

    fn add(&mut self, path: String, id: AdtId) {
        self.0
            .entry(path)
            .or_insert(Some(id))
            .take_if(|other| *other != id);
    }

    /// `Some(None)` if several types fit.
    fn find(&self, path: &str) -> Option<Option<AdtId>> {
        let reexported = || {
            let (home, name) = (path.split_once("::")?.0, path.rsplit_once("::")?.1);
            self.0.get(&format!("{home}::*::{name}"))
        };
        self.0.get(path).or_else(reexported).copied()
    }
}

/// Reads the types of one item.
pub(crate) struct TypeReader<'a> {
    pub names: &'a TypeNames,
    pub generics: &'a [String],
}

/// The type of a function item, such as `fn(u8) -> u32 {<u32 as From<u8>>::from}`.
pub(crate) struct PrintedFunction {
    pub name: Name,
    pub self_ty: Option<Type>,
    pub trait_arguments: Vec<Type>,
    pub arguments: Vec<Type>,
}

impl TypeReader<'_> {
    pub fn read(&self, text: &str) -> Type {
        self.known(text)
            .unwrap_or_else(|| Type::Unknown(text.into()))
    }

    fn known(&self, text: &str) -> Option<Type> {
        if let Some(target) = text.strip_prefix('&') {
            let target = if target.starts_with('\'') {
                target.split_once(' ')?.1
            } else {
                target
            };
            return Some(match target.strip_prefix("mut ") {
                Some(target) => Type::Reference(Mutability::Mutable, self.read(target).into()),
                None => Type::Reference(Mutability::Shared, self.read(target).into()),
            });
        }
        if let Some(elements) = within(text, '(', ')') {
            let is_tuple = elements.is_empty() || split(elements, ",").len() > 1;
            return is_tuple.then(|| Type::Tuple(self.list(elements.trim_end_matches(','))));
        }
        if let Some(inner) = within(text, '[', ']') {
            return Some(match split(inner, "; ")[..] {
                [element, length] => {
                    Type::Array(self.read(element).into(), self.read(length).into())
                }
                _ => Type::Slice(self.read(inner).into()),
            });
        }
        if let [qualified, name] = split(text, "::")[..]
            && let Some(inner) = within(qualified, '<', '>')
            && let [owner, _] = split(inner, " as ")[..]
        {
            return Some(Type::Projection(self.read(owner).into(), name.into()));
        }
        self.named(text)
    }

    fn named(&self, text: &str) -> Option<Type> {
        let (path, arguments) = self.generic(text);
        if let Ok(value) = path.parse() {
            return Some(Type::Const(value));
        }
        if path == "Self" || self.generics.iter().any(|name| name == path) {
            return Some(Type::Parameter(path.into()));
        }
        if let Some(primitive) = Type::primitive(path) {
            return Some(primitive);
        }
        if !path
            .chars()
            .all(|c| c.is_alphanumeric() || "_:#".contains(c))
            || path == "_"
        {
            return None;
        }
        match self.names.find(path) {
            Some(found) => Some(Type::Adt(found?, arguments)),
            None => Some(Type::Foreign(foreign(path), arguments)),
        }
    }

    /// Splits `path<arguments>` or `path::<arguments>`.
    fn generic<'t>(&self, text: &'t str) -> (&'t str, Vec<Type>) {
        let parts = text
            .find('<')
            .and_then(|at| Some((&text[..at], within(&text[at..], '<', '>')?)));
        match parts {
            Some((path, arguments)) => (path.trim_end_matches("::"), self.list(arguments)),
            None => (text, Vec::new()),
        }
    }

    fn list(&self, text: &str) -> Vec<Type> {
        let is_lifetime = |part: &str| part.starts_with('\'') && !part.ends_with('\'');
        let parts = split(text, ", ")
            .into_iter()
            .filter(|part| !part.is_empty() && !is_lifetime(part));
        parts.map(|part| self.read(part)).collect()
    }

    pub fn function(&self, text: &str) -> Option<PrintedFunction> {
        let words = split(text, " ");
        let path = within(words.last()?, '{', '}')
            .filter(|_| words.iter().any(|word| word.starts_with("fn(")))?;
        let mut segments = split(path, "::");
        let arguments = segments.pop_if(|last| last.starts_with('<'));
        let arguments = arguments.map_or_else(Vec::new, |arguments| self.generic(arguments).1);
        let name = segments.pop()?;
        let mut function = PrintedFunction {
            name: Name(name.into()),
            self_ty: None,
            trait_arguments: Vec::new(),
            arguments,
        };
        let owner = segments.last().copied().unwrap_or_default();
        let qualified = within(owner, '<', '>').unwrap_or_default();
        let member = match qualified.strip_prefix("impl ") {
            Some(block) => split(block, " for ").into_iter().rev().collect(),
            None => split(qualified, " as "),
        };
        if let [ty, of_trait] = member[..] {
            let (of_trait, arguments) = self.generic(of_trait);
            function.name = Name(format!("{}::{name}", foreign(of_trait).0));
            (function.self_ty, function.trait_arguments) = (Some(self.read(ty)), arguments);
        } else if qualified.starts_with("impl ") {
            function.self_ty = Some(self.read(member[0]));
        } else if owner.starts_with(|c: char| c == '<' || c.is_uppercase()) {
            function.self_ty = Some(self.read(&segments.join("::")));
        } else {
            segments.push(name);
            function.name = foreign(&segments.join("::"));
        }
        Some(function)
    }
}

impl Type {
    pub(crate) fn primitive(name: &str) -> Option<Self> {
        Some(match name {
            "bool" => Type::Bool,
            "char" => Type::Char,
            "f32" => Type::F32,
            "f64" => Type::F64,
            "str" => Type::Str,
            "!" => Type::Never,
            _ => Type::Int(IntType::from_name(name)?),
        })
    }
}

fn foreign(path: &str) -> Name {
    // A crate without `std` may see the standard crates through the probes' own module.
    let homes = ["core::", "alloc::", "__adcl::library::", "__adcl::alloc::"];
    let inner = homes.iter().find_map(|home| path.strip_prefix(home));
    Name(inner.map_or_else(|| path.into(), |inner| format!("std::{inner}")))
}

/// What is between the brackets, if `text` is one pair of them.
fn within(text: &str, open: char, close: char) -> Option<&str> {
    let inner = text.strip_prefix(open)?.strip_suffix(close)?;
    depths(inner).all(|(_, depth)| depth >= 0).then_some(inner)
}

/// Splits at the separators that are outside all brackets.
fn split<'t>(text: &'t str, separator: &str) -> Vec<&'t str> {
    let (mut parts, mut start) = (Vec::new(), 0);
    for (at, depth) in depths(text) {
        if depth == 0 && at >= start && text[at..].starts_with(separator) {
            parts.push(&text[start..at]);
            start = at + separator.len();
        }
    }
    parts.push(&text[start..]);
    parts
}

/// Each character's offset, and the number of brackets that are open after it.
fn depths(text: &str) -> impl Iterator<Item = (usize, i32)> {
    text.char_indices().scan(0, |depth, (at, c)| {
        match c {
            '(' | '[' | '{' | '<' => *depth += 1,
            '>' if text[..at].ends_with('-') => {}
            ')' | ']' | '}' | '>' => *depth -= 1,
            _ => {}
        }
        Some((at, *depth))
    })
}
