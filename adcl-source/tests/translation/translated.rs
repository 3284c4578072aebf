//! Runs the translation, and lists parts of its result as text.

use std::fs::{self, File};
use std::process::Command;

use adcl_source::{
    Binding, Cfg, Compiled, Crate, CrateOptions, Diagnostic, Expr, ExprKind, Function, Literal,
    PROBE_LINTS, Program, Target, Type, Unsupported,
};
use serde_json::Value;

pub struct Translated(pub Program);

pub fn translate(source: &str) -> Translated {
    translate_files("2021", &[("lib.rs", source)])
}

/// The first file is the root.
pub fn translate_files(edition: &str, files: &[(&str, &str)]) -> Translated {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let options = CrateOptions {
        name: "demo".into(),
        root: folder.path().join(files[0].0),
        edition: edition.parse().unwrap(),
        is_library: true,
        cfg: Cfg(["feature=\"on\"".into()].into()),
        ..Default::default()
    };
    let check = |text: &str| {
        let copy = folder.path().join("copy");
        fs::write(&copy, text)?;
        let mut rustc = Command::new("rustc");
        rustc.args([
            "-",
            "--crate-type=lib",
            "--emit=metadata",
            "--verbose",
            "--cap-lints=allow",
            "--edition",
            edition,
        ]);
        rustc
            .args(["--error-format=json", "--cfg=feature=\"on\""])
            .args(PROBE_LINTS.map(|lint| format!("--force-warn={lint}")));
        let output = rustc
            .current_dir(&folder)
            .stdin(File::open(copy)?)
            .output()?;
        let diagnostics = String::from_utf8_lossy(&output.stderr)
            .lines()
            .filter_map(diagnostic)
            .collect();
        Ok(Compiled {
            diagnostics,
            unseen: Vec::new(),
        })
    };
    let mut program = Program::default();
    Crate::read(&mut program, options)
        .unwrap()
        .translate(&mut program, &[], check)
        .unwrap();
    Translated(program)
}

fn diagnostic(line: &str) -> Option<Diagnostic> {
    let json: Value = line.parse().ok()?;
    let mut span = json["spans"]
        .as_array()?
        .iter()
        .find(|span| span["is_primary"] == true)?;
    while span["file_name"] != "<anon>" {
        span = span["expansion"].get("span")?;
    }
    Some(Diagnostic {
        is_error: json["level"] == "error",
        code: json["code"]["code"].as_str().unwrap_or_default().into(),
        message: json["message"].as_str()?.into(),
        bytes: span["byte_start"].as_u64()? as usize..span["byte_end"].as_u64()? as usize,
    })
}

/// All nodes of one kind within `json`, outermost first.
fn nodes<T: serde::de::DeserializeOwned>(json: &Value, key: &str) -> Vec<T> {
    let own = json.get(key).and_then(|_| T::deserialize(json).ok());
    let children: Vec<_> = match json {
        Value::Array(list) => list.iter().collect(),
        Value::Object(fields) => fields.values().collect(),
        _ => Vec::new(),
    };
    own.into_iter()
        .chain(children.into_iter().flat_map(|child| nodes(child, key)))
        .collect()
}

impl Translated {
    #[track_caller]
    pub fn function(&self, name: &str) -> &Function {
        self.0
            .functions
            .iter()
            .find(|function| function.header.path.ends_with(&format!("::{name}")))
            .unwrap()
    }

    fn json(&self, name: &str) -> Value {
        serde_json::to_value(self.function(name)).unwrap()
    }

    /// In the order of the source.
    pub fn expressions(&self, function: &str) -> Vec<Expr> {
        let mut all: Vec<Expr> = nodes(&self.json(function), "ty");
        all.sort_by_key(|expr| expr.span.start);
        all
    }

    /// `name: type` for each variable, in the order of their declaration.
    pub fn variables(&self, function: &str) -> String {
        let mut all: Vec<Binding> = nodes(&self.json(function), "by_reference");
        all.sort_by_key(|binding| binding.id);
        all.dedup_by_key(|binding| binding.id);
        all.iter()
            .map(|binding| format!("{}: {}", binding.name, self.optional(&binding.ty)))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// Each integer literal or evaluated constant, with its type as a suffix.
    pub fn numbers(&self, function: &str) -> String {
        self.listed(function, |expr| match expr.kind {
            ExprKind::Literal(Literal::Int {
                magnitude,
                negative,
            }) => Some(format!(
                "{}{magnitude}{}",
                if negative { "-" } else { "" },
                self.optional(&expr.ty)
            )),
            _ => None,
        })
    }

    /// What each path and method resolves to. Foreign ones are in quotes.
    pub fn targets(&self, function: &str) -> String {
        self.listed(function, |expr| match &expr.kind {
            ExprKind::Path(path) | ExprKind::Struct { path, .. } => Some(self.target(&path.target)),
            ExprKind::MethodCall { method, .. } => Some(self.target(&method.target)),
            _ => None,
        })
    }

    pub fn listed(&self, function: &str, text: impl Fn(&Expr) -> Option<String>) -> String {
        self.expressions(function)
            .iter()
            .filter_map(text)
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub fn unsupported(&self, function: &str) -> Vec<String> {
        nodes::<Unsupported>(&self.json(function), "reason")
            .into_iter()
            .map(|node| node.reason)
            .collect()
    }

    fn target(&self, target: &Target) -> String {
        match target {
            Target::Function(id) => self.0[*id].header.path.clone(),
            Target::Constant(id) => self.0[*id].header.path.clone(),
            Target::Variant(id, position) => format!("{}#{position}", self.0[*id].header.path),
            Target::Foreign(name) => format!("'{}'", name.0),
            Target::Parameter(name) => name.clone(),
            Target::Enclosing(path) => format!("^{}", path.rsplit("::").next().unwrap()),
            Target::Unresolved => "?".into(),
        }
    }

    pub fn optional(&self, ty: &Option<Type>) -> String {
        ty.as_ref().map_or("?".into(), |ty| self.ty(ty))
    }

    pub fn ty(&self, ty: &Type) -> String {
        let list = |types: &[Type]| {
            types
                .iter()
                .map(|ty| self.ty(ty))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let generic = |name: &str, types: &[Type]| {
            if types.is_empty() {
                name.into()
            } else {
                format!("{name}<{}>", list(types))
            }
        };
        match ty {
            Type::Int(int) => int.name().into(),
            Type::Tuple(fields) => format!("({})", list(fields)),
            Type::Array(element, length) => format!("[{}; {}]", self.ty(element), self.ty(length)),
            Type::Slice(element) => format!("[{}]", self.ty(element)),
            Type::Reference(_, target) => format!("&{}", self.ty(target)),
            Type::Adt(id, arguments) => generic(&self.0[*id].header.path, arguments),
            Type::Foreign(name, arguments) => generic(&name.0, arguments),
            Type::Parameter(name) => name.clone(),
            Type::Const(value) => value.to_string(),
            Type::Projection(owner, name) => format!("{}::{name}", self.ty(owner)),
            Type::Unknown(_) => "_".into(),
            plain => format!("{plain:?}").to_lowercase(),
        }
    }
}
