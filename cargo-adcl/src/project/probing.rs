//! Translates one crate, with rustc answering the probes. The answers are kept on disk.

use std::path::{Path, PathBuf};
use std::{fs, io};

use adcl_source::{
    Cfg, Compiled, Crate, CrateOptions, PROBE_LINTS, Program, TranslateError, Translation,
};
use cargo_metadata::Target;
use cargo_metadata::diagnostic::{Diagnostic, DiagnosticLevel};

use super::cargo::Unit;
use super::invocation::{assignment, digest, places, run_rustc};

/// Set for a check of the probes. An `#[adcl::check]` that is left then reports its item.
const PROBE_VARIABLE: &str = "ADCL_PROBE";
const UNSEEN_MARK: &str = "adcl-unseen ";

pub struct Translated {
    pub unit: Unit,
    pub translation: Translation,
    /// The metadata of its last copy with probes, which its dependants are checked against.
    metadata: PathBuf,
}

impl Unit {
    pub(super) fn options(&self) -> CrateOptions {
        let invocation = &self.invocation;
        CrateOptions {
            name: invocation.crate_name.clone(),
            root: invocation.root.clone(),
            edition: edition(&self.target),
            is_library: self.is_library(),
            cfg: Cfg(invocation.cfg.iter().cloned().collect()),
            env: invocation.env.clone(),
            adcl_alias: self.adcl_alias.clone(),
        }
    }
}

pub fn edition(target: &Target) -> u32 {
    target.edition.as_str().parse().unwrap_or(u32::MAX)
}

/// `dependencies` are the translated crates that `unit` uses, directly or not.
pub fn translate(
    program: &mut Program,
    unit: &Unit,
    source: &Crate,
    dependencies: &[&Translated],
) -> Result<(Translation, PathBuf), TranslateError> {
    let imported: Vec<_> = dependencies
        .iter()
        .flat_map(|dependency| dependency.translation.adts.clone())
        .collect();
    let mut rounds = Vec::new();
    let translation = source.translate(program, &imported, |text| {
        let inputs = dependencies
            .iter()
            .map(|dependency| dependency.metadata.as_os_str().as_encoded_bytes());
        let key = digest(
            [text.as_bytes(), unit.invocation.stamp.as_bytes()]
                .into_iter()
                .chain(inputs),
        );
        let folder = unit.folder.join("probes").join(key);
        rounds.push(folder.clone());
        remembered(&folder, || check(unit, dependencies, text, &folder))
    })?;
    for entry in fs::read_dir(unit.folder.join("probes"))?
        .flatten()
        .filter(|entry| !rounds.contains(&entry.path()))
    {
        fs::remove_dir_all(entry.path())?;
    }
    Ok((
        translation,
        metadata_in(&rounds.pop().unwrap_or_default(), unit),
    ))
}

impl Translated {
    pub fn new(unit: Unit, (translation, metadata): (Translation, PathBuf)) -> Self {
        Self {
            unit,
            translation,
            metadata,
        }
    }
}

fn metadata_in(folder: &Path, unit: &Unit) -> PathBuf {
    folder.join(format!("lib{}.rmeta", unit.invocation.crate_name))
}

fn remembered(
    folder: &Path,
    compile: impl FnOnce() -> io::Result<Compiled>,
) -> io::Result<Compiled> {
    // The checksum keeps a damaged answer from changing a type or a constant.
    let path = folder.join("answers");
    let kept = fs::read_to_string(&path).ok().and_then(|kept| {
        let (checksum, json) = kept.split_once('\n')?;
        serde_json::from_str(json)
            .ok()
            .filter(|_| checksum == digest([json]))
    });
    if let Some(compiled) = kept {
        return Ok(compiled);
    }
    fs::create_dir_all(folder)?;
    let compiled = compile()?;
    let json = serde_json::to_string(&compiled)?;
    fs::write(path, format!("{}\n{json}", digest([&json])))?;
    Ok(compiled)
}

fn check(
    unit: &Unit,
    dependencies: &[&Translated],
    text: &str,
    folder: &Path,
) -> io::Result<Compiled> {
    let invocation = &unit.invocation;
    let mut rustc = invocation.command(&invocation.crate_name);
    // Standard input counts as a file in the working directory, where the root file is too.
    rustc
        .current_dir(invocation.root.parent().unwrap_or(&invocation.directory))
        .env(PROBE_VARIABLE, "1");
    // `--verbose` keeps long types whole.
    rustc
        .args(["-", "--crate-type=lib", "--verbose"])
        .arg(assignment("--emit=metadata", &metadata_in(folder, unit)));
    rustc.args(PROBE_LINTS.map(|lint| format!("--force-warn={lint}")));
    invocation.add_externs(&mut rustc, |original| {
        let copy = dependencies
            .iter()
            .find(|dependency| dependency.unit.is_compiled_to(original));
        copy.map_or(original, |dependency| &dependency.metadata)
    });
    for folder in dependencies
        .iter()
        .filter_map(|dependency| dependency.metadata.parent())
    {
        rustc.arg("-L").arg(assignment("dependency", folder));
    }

    let report = run_rustc(&mut rustc, text)?;
    let diagnostics: Vec<_> = report.diagnostics.iter().filter_map(in_the_text).collect();
    if !report.succeeded {
        fs::write(folder.join("rejected.rs"), text)?;
        if !diagnostics.iter().any(|diagnostic| diagnostic.is_error) {
            return Err(io::Error::other(report.complaint()));
        }
    }
    let unseen = report.others.iter().filter_map(|line| {
        let (name, line) = line.strip_prefix(UNSEEN_MARK)?.rsplit_once(' ')?;
        Some((name.into(), line.parse().ok()?))
    });
    Ok(Compiled {
        diagnostics,
        unseen: unseen.collect(),
    })
}

fn in_the_text(diagnostic: &Diagnostic) -> Option<adcl_source::Diagnostic> {
    let is_error = diagnostic.level == DiagnosticLevel::Error;
    // An error belongs to the code that invokes a macro. A lint is about its own token.
    let mut places = places(diagnostic).filter(|place| place.file_name == "<anon>");
    let place = if is_error {
        places.last()
    } else {
        places.next()
    }?;
    Some(adcl_source::Diagnostic {
        is_error,
        code: diagnostic
            .code
            .as_ref()
            .map(|code| code.code.clone())
            .unwrap_or_default(),
        message: diagnostic.message.clone(),
        bytes: place.byte_start as usize..place.byte_end as usize,
    })
}
