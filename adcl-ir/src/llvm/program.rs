//! The modules of a crate and of its dependencies, linked by their symbols.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::control_flow::ControlFlow;
use super::cursor::Cursor;
use super::debug::Scope;
use super::debug_type::DebugType;
use super::function::Function;
use super::global::Global;
use super::module::Module;
use super::parse;
use super::symbol::Symbol;
use super::types::Type;

/// Supplies the IR of other crates, when it is first needed.
pub trait Linker: Send + Sync {
    /// The modules that may define this symbol.
    fn modules_for(&self, symbol: &str) -> Vec<Arc<Module>>;
}

/// A function with its body, or one that is only declared.
pub struct Definition {
    pub symbol: Symbol,
    /// The module that defines it, or else the one that declares it.
    pub module: Arc<Module>,
    /// `None` if it is defined elsewhere, or if the body is not understood.
    pub body: Option<(Function, ControlFlow)>,
    /// Whether no module defines it: it is in the compiled standard library, or in C.
    pub is_external: bool,
    /// Whether it is external, and never returns.
    pub diverges: bool,
    /// Whether it is an instance of the standard library's generic or inline code.
    pub is_standard: bool,
    /// Whether it belongs to adcl's support crate.
    pub is_support: bool,
}

impl Definition {
    /// Its path and its place in the source.
    pub fn scope(&self) -> Option<Scope> {
        self.module.subprogram(self.body.as_ref()?.0.subprogram?)
    }

    /// What stands for its generic parameter `T`.
    pub fn type_argument(&self) -> Option<DebugType<'_>> {
        self.module.type_argument(self.body.as_ref()?.0.subprogram?)
    }

    pub fn has_signature_for(&self, argument_count: usize, result: &Type) -> bool {
        self.body
            .as_ref()
            .is_some_and(|(own, _)| own.parameters.len() == argument_count && own.result == *result)
    }
}

#[derive(Clone)]
enum Resolved {
    Function(Arc<Definition>),
    Global(Arc<Global>),
}

/// It parses each function once, for any number of threads.
pub struct Program {
    linker: Box<dyn Linker>,
    /// By the address of the module that names the symbol.
    resolved: Mutex<FxHashMap<(usize, Arc<str>), Resolved>>,
}

impl Program {
    pub fn new(linker: Box<dyn Linker>) -> Self {
        let resolved = Mutex::default();
        Self { linker, resolved }
    }

    /// The function that `module` means by `name`; `None` if that is a global variable.
    pub fn function(&self, module: &Arc<Module>, name: &Arc<str>) -> Option<Arc<Definition>> {
        match self.resolve(module, name) {
            Resolved::Function(definition) => Some(definition),
            Resolved::Global(_) => None,
        }
    }

    pub fn global(&self, module: &Arc<Module>, name: &Arc<str>) -> Option<Arc<Global>> {
        match self.resolve(module, name) {
            Resolved::Global(global) => Some(global),
            Resolved::Function(_) => None,
        }
    }

    fn resolve(&self, module: &Arc<Module>, name: &Arc<str>) -> Resolved {
        let all = || self.resolved.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (Arc::as_ptr(module).addr(), name.clone());
        if let Some(known) = all().get(&key) {
            return known.clone();
        }
        let resolved = self.read(module, name);
        all().entry(key).or_insert(resolved).clone()
    }

    fn read(&self, module: &Arc<Module>, name: &Arc<str>) -> Resolved {
        let defines = |module: &Module| module.symbol(name).is_some_and(|text| !is_declared(text));
        if !defines(module)
            && let Some(home) = self
                .linker
                .modules_for(name)
                .iter()
                .find(|other| defines(other))
        {
            return self.resolve(home, name);
        }
        let text = module.symbol(name);
        if let Some(text) = text.filter(|text| !text.starts_with("define ")) {
            return match aliased(text) {
                Some(target) => self.resolve(module, &target.into()),
                None => Resolved::Global(Arc::new(Global::parse(text, module))),
            };
        }
        let body = text.and_then(|text| {
            let function = parse::function(text, module)?;
            let flow = ControlFlow::of(&function)?;
            Some((function, flow))
        });
        let scope = body
            .as_ref()
            .and_then(|body| module.subprogram(body.0.subprogram?));
        Resolved::Function(Arc::new(Definition {
            is_standard: scope.as_ref().is_some_and(Scope::is_in_standard_library),
            is_support: scope.is_some_and(|own| own.function.starts_with(crate::SUPPORT_CRATE)),
            symbol: Symbol::new(name),
            module: module.clone(),
            body,
            is_external: text.is_none(),
            diverges: module.declares_diverging(name),
        }))
    }
}

fn is_declared(text: &str) -> bool {
    text.starts_with("external ") || text.starts_with("extern_weak ")
}

/// The symbol that an alias stands for.
fn aliased(text: &str) -> Option<&str> {
    let mut words = text
        .split(' ')
        .take_while(|word| !["constant", "global"].contains(word));
    words.find(|word| *word == "alias")?;
    Cursor(text.rsplit_once(", ptr @")?.1).name()
}
