//! The modules of a crate and of its dependencies, linked by their symbols.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::control_flow::ControlFlow;
use super::cursor::Cursor;
use super::debug::Scope;
use super::debug_type::DebugType;
use super::function::{Function, Variable};
use super::global::Global;
use super::module::Module;
use super::parse;
use super::standard::StandardLibrary;
use super::symbol::{STANDARD_CRATES, Symbol};
use super::types::Type;
use crate::support::SUPPORT_CRATE;

/// Supplies the IR of other crates, when it is first needed.
pub trait Linker: Send + Sync {
    /// The modules that may define this symbol.
    fn modules_for(&self, symbol: &str) -> Vec<Arc<Module>>;

    /// Whether one of these crates exports a symbol that is not mangled, or one of the allocator.
    /// It may do so without any IR for it, as when it holds a library in C.
    fn exports(&self, _symbol: &str) -> bool {
        false
    }

    /// Whether one of these crates has this name.
    fn has_crate(&self, _name: &str) -> bool {
        false
    }
}

/// A function with its body, or one that is only declared.
pub struct Definition {
    pub symbol: Symbol,
    /// The module that defines it, or else the one that declares it.
    pub module: Arc<Module>,
    /// `None` if it is defined elsewhere, or if the body is not understood.
    pub body: Option<(Function, ControlFlow)>,
    /// Whether no crate defines it: it is in the compiled standard library, or in the system's.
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
        self.body.as_ref().is_some_and(|(function, _)| {
            function.parameters.len() == argument_count && function.result == *result
        })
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
    /// The crate that has the entries. The others may call what it exports.
    root: Option<Arc<Module>>,
    /// The names of the standard library's crates, or of the support crate, that another crate has too.
    ambiguous: Vec<&'static str>,
    standard_library: OnceLock<StandardLibrary>,
    has_custom_allocator: OnceLock<bool>,
    /// By the address of the module that names the symbol.
    resolved: Mutex<FxHashMap<(usize, Arc<str>), Resolved>>,
}

impl Program {
    pub fn new(linker: Box<dyn Linker>) -> Self {
        Self {
            linker,
            root: None,
            ambiguous: Vec::new(),
            standard_library: OnceLock::new(),
            has_custom_allocator: OnceLock::new(),
            resolved: Mutex::default(),
        }
    }

    /// Adds the crate that uses those of the linker.
    pub fn with_root(mut self, root: Arc<Module>) -> Self {
        let is_support = self
            .support()
            .is_some_and(|support| Arc::ptr_eq(&support, &root));
        let names = STANDARD_CRATES.into_iter().chain([SUPPORT_CRATE]);
        self.ambiguous = names
            .filter(|name| self.linker.has_crate(name) || (!is_support && root.is_of_crate(name)))
            .collect();
        self.root = Some(root);
        self
    }

    /// The IR of the support crate.
    pub fn support(&self) -> Option<Arc<Module>> {
        self.linker.modules_for("adcl.").into_iter().next()
    }

    pub fn standard_library(&self) -> &StandardLibrary {
        let learn = || Some(StandardLibrary::used_by(&*self.support()?));
        (self.standard_library).get_or_init(|| learn().unwrap_or_default())
    }

    /// The name and the type of a variable, unless it is the standard library's or the compiler's.
    pub fn variable<'m>(
        &self,
        module: &'m Module,
        variable: Variable,
    ) -> Option<(String, DebugType<'m>)> {
        let is_standard = self.standard_library().has(&module.scope_of(variable)?);
        module.variable(variable).filter(|_| !is_standard)
    }

    /// Whether a path that seems to be the standard library's, or the support crate's, may be that
    /// of a namesake.
    pub fn is_ambiguous(&self, path: &str) -> bool {
        let crate_name = path.split("::").next().unwrap_or_default();
        self.ambiguous.contains(&crate_name)
    }

    /// Whether some crate has a `#[global_allocator]`.
    pub fn has_custom_allocator(&self) -> bool {
        let allocation = || {
            let support = self.support()?;
            let symbol = support
                .declared()
                .find(|symbol| symbol.ends_with("__rust_alloc"))?;
            self.function(&support, &symbol.into())
        };
        *self
            .has_custom_allocator
            .get_or_init(|| allocation().is_some_and(|function| !function.is_external))
    }

    /// Whether `module` means a [mutable static](Self::is_mutable_static) by `name`, or a constant
    /// whose pointers may lead to one.
    pub fn leads_to_mutable_static(&self, module: &Arc<Module>, name: &Arc<str>) -> bool {
        let (mut pending, mut seen) = (vec![(module.clone(), name.clone())], FxHashSet::default());
        while let Some((module, name)) = pending.pop() {
            if self.is_mutable_static(&module, &name) {
                return true;
            }
            let is_variable = module
                .symbol(&name)
                .is_some_and(|text| !text.starts_with("define "));
            let global = is_variable.then(|| self.global(&module, &name)).flatten();
            let Some(global) = global.filter(|global| seen.insert(Arc::as_ptr(global))) else {
                continue;
            };
            match &global.contents {
                Some(contents) => {
                    let targets = contents.pointers.values();
                    pending
                        .extend(targets.map(|(target, _)| (global.module.clone(), target.clone())));
                }
                // Its value is not understood, so it may hold any pointer.
                None if defines(&global.module, &name) => return true,
                None => {}
            }
        }
        false
    }

    /// Whether `module` means a static by `name` that may change, and that is not in the compiled
    /// standard library.
    fn is_mutable_static(&self, module: &Arc<Module>, name: &str) -> bool {
        let is_mutable = |text: &str| {
            let mut words = text.split(' ');
            words.find(|word| ["define", "constant", "global"].contains(word)) == Some("global")
        };
        match module.symbol(name) {
            Some(text) if is_declared(text) => self
                .home(name)
                .is_some_and(|home| home.symbol(name).is_some_and(is_mutable)),
            text => text.is_some_and(is_mutable),
        }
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

    /// The module that defines a symbol which another one declares.
    fn home(&self, name: &str) -> Option<Arc<Module>> {
        let modules = self.linker.modules_for(name).into_iter();
        modules
            .chain(self.root.clone())
            .find(|module| defines(module, name))
    }

    fn read(&self, module: &Arc<Module>, name: &Arc<str>) -> Resolved {
        if !defines(module, name)
            && let Some(home) = self.home(name)
        {
            return self.resolve(&home, name);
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
            is_standard: scope
                .as_ref()
                .is_some_and(|scope| self.standard_library().has(scope)),
            is_support: scope.is_some_and(|scope| scope.crate_name() == SUPPORT_CRATE),
            symbol: Symbol::new(name),
            module: module.clone(),
            body,
            is_external: text.is_none() && !self.linker.exports(name),
            diverges: module.declares_diverging(name),
        }))
    }
}

fn defines(module: &Module, name: &str) -> bool {
    module.symbol(name).is_some_and(|text| !is_declared(text))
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
