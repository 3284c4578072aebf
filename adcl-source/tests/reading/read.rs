//! Reads crates from text, and prints parts of the result.

use std::collections::HashMap;
use std::fs;

use adcl_source::{
    Cfg, Crate, CrateOptions, Function, FunctionId, Names, Program, SyntaxError, Type,
};

pub struct Read(pub Program);

pub fn read(source: &str) -> Read {
    read_files(2021, &[("lib.rs", source)]).unwrap()
}

/// The root is `lib.rs`. A file `base.rs` is the root of a crate that it uses under the name `base`.
pub fn read_files(edition: u32, files: &[(&str, &str)]) -> Result<Read, SyntaxError> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let (mut program, mut names) = (Program::default(), Names::default());
    let mut externs = HashMap::from([("outside".to_owned(), None)]);
    for (name, root) in [("base", "base.rs"), ("demo", "lib.rs")] {
        let options = CrateOptions {
            name: name.into(),
            root: folder.path().join(root),
            edition,
            is_library: true,
            cfg: Cfg(["feature=\"on\"".into()].into()),
            ..Default::default()
        };
        if options.root.exists() {
            let source = Crate::read(&mut program, options)?;
            let root = source
                .read_items(&mut program, &mut names, externs.clone())
                .root;
            externs.insert(name.into(), Some(root));
        }
    }
    Ok(Read(program))
}

impl Read {
    #[track_caller]
    pub fn id(&self, name: &str) -> FunctionId {
        let mut all = self.0.all_functions();
        all.find(|(_, function)| function.header.path.ends_with(&format!("::{name}")))
            .unwrap()
            .0
    }

    #[track_caller]
    pub fn function(&self, name: &str) -> &Function {
        &self.0[self.id(name)]
    }

    /// The paths of the functions that pass the test, without the crate.
    pub fn paths(&self, test: impl Fn(&Function) -> bool) -> Vec<&str> {
        let functions = self.0.functions.iter().filter(|function| test(function));
        functions
            .map(|function| function.header.path.trim_start_matches("demo::"))
            .collect()
    }

    /// The types of a function's parameters, each name with the path of its definition.
    #[track_caller]
    pub fn parameters(&self, name: &str) -> String {
        self.list(
            self.function(name)
                .parameters
                .iter()
                .map(|parameter| &parameter.ty),
        )
    }

    fn list<'t>(&self, types: impl IntoIterator<Item = &'t Type>) -> String {
        Vec::from_iter(types.into_iter().map(|ty| self.text(ty))).join(", ")
    }

    fn text(&self, ty: &Type) -> String {
        let applied = |path: &str, arguments: &[Type]| match arguments {
            [] => path.to_owned(),
            _ => format!("{path}<{}>", self.list(arguments)),
        };
        match ty {
            Type::Int(int) => int.name().into(),
            Type::Const(number) => number.to_string(),
            Type::Parameter(name) => name.clone(),
            Type::Tuple(fields) => format!("({})", self.list(fields)),
            Type::Array(element, length) => {
                format!("[{}; {}]", self.text(element), self.text(length))
            }
            Type::Reference(_, target) => format!("&{}", self.text(target)),
            Type::Adt(id, arguments) => applied(&self.0[*id].header.path, arguments),
            Type::Foreign(name, arguments) => applied(&name.0, arguments),
            Type::Projection(owner, name) => format!("{}::{name}", self.text(owner)),
            Type::Dynamic(_) => "dyn".into(),
            _ => "?".into(),
        }
    }
}
