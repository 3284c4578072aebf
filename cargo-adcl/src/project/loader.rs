//! Decides which crates to build, and translates them in the order of their dependencies.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use adcl_source::{Crate, CrateOptions, Program};
use anyhow::{Context, bail};
use cargo_metadata::{Package, Target};

use super::cargo::{self, Unit};
use super::lockfile::KeptLockfile;
use super::probing::{self, Translated};
use super::{Discovery, Project, Workspace, discovery, instances, lock};
use crate::console;

pub fn load(workspace: &Workspace, discovery: Discovery) -> anyhow::Result<Project> {
    let _lock = lock(&workspace.folder)?;
    let mut loader = Loader {
        workspace,
        discovery,
        program: Program::default(),
        waiting: Vec::new(),
        crates: Vec::new(),
    };
    if !workspace.packages.is_empty() {
        let _lockfile = (discovery == Discovery::Scan).then(|| KeptLockfile::new(workspace));
        loader.waiting = cargo::build(workspace, &[])?;
    }
    if discovery == Discovery::Annotated {
        let targets = loader.further_targets()?;
        if !targets.is_empty() {
            let mut further = cargo::build(workspace, &Vec::from_iter(targets))?;
            further.retain(|unit| {
                !loader
                    .waiting
                    .iter()
                    .any(|known| known.folder == unit.folder)
            });
            loader.waiting.append(&mut further);
        }
    }
    let (mut items, mut seen) = (Vec::new(), HashSet::new());
    let selected = loader
        .waiting
        .iter()
        .filter_map(|unit| Some((unit.folder.clone(), loader.package_of(unit)?)));
    for (folder, package) in selected.collect::<Vec<_>>() {
        let Some(position) = loader.translate_selected(&folder)? else {
            continue;
        };
        let root = package
            .manifest_path
            .parent()
            .context("a manifest has no folder")?;
        let mut found = discovery::items(
            &loader.program,
            &loader.crates[position].translation,
            discovery,
            root.as_ref(),
        );
        // The test build of a crate has its ordinary items too.
        found.retain(|item| !seen.contains(&(item.span, item.path.clone())));
        seen.extend(found.iter().map(|item| (item.span, item.path.clone())));
        items.append(&mut found);
    }
    Ok(Project {
        program: loader.program,
        items,
        crates: loader.crates,
        folder: workspace.folder.clone(),
    })
}

struct Loader<'w> {
    workspace: &'w Workspace,
    discovery: Discovery,
    program: Program,
    /// The crates that are built, but not translated.
    waiting: Vec<Unit>,
    crates: Vec<Translated>,
}

impl<'w> Loader<'w> {
    fn package_of(&self, unit: &Unit) -> Option<&'w Package> {
        self.workspace
            .packages
            .iter()
            .find(|package| package.id == unit.package)
    }

    /// Cargo's options for the tests and examples that have annotations of their own. Building
    /// those takes the development dependencies, so it is done only where it is needed.
    fn further_targets(&self) -> anyhow::Result<BTreeSet<&'static str>> {
        let mut options = BTreeSet::new();
        for package in self
            .workspace
            .packages
            .iter()
            .filter(|package| may_use_adcl(package))
        {
            let built = self.waiting.iter().find(|unit| unit.package == package.id);
            let shared = CrateOptions {
                cfg: built.map(|unit| unit.options().cfg).unwrap_or_default(),
                adcl_alias: self.workspace.adcl_alias(&package.id),
                ..CrateOptions::default()
            };
            for target in &package.targets {
                let [ordinary, in_tests] =
                    [false, true].map(|in_tests| annotations(target, &shared, in_tests));
                if (target.is_proc_macro() || target.is_custom_build()) && in_tests > 0 {
                    bail!(
                        "{} has `#[adcl::check]`, but runs only within the compiler; move that code to a library",
                        target.src_path
                    );
                }
                options.extend(
                    match (target.is_example(), target.is_bench(), target.is_test()) {
                        (true, _, _) => (ordinary > 0).then_some("--examples"),
                        (_, true, _) => (in_tests > 0).then_some("--benches"),
                        (_, _, true) => (in_tests > 0).then_some("--tests"),
                        _ => (in_tests > ordinary).then_some("--tests"),
                    },
                );
            }
        }
        Ok(options)
    }

    /// The position of the crate among the translated ones, unless it has nothing to check.
    fn translate_selected(&mut self, folder: &PathBuf) -> anyhow::Result<Option<usize>> {
        let Some(position) = self.waiting.iter().position(|unit| unit.folder == *folder) else {
            return Ok(self
                .crates
                .iter()
                .position(|known| known.unit.folder == *folder));
        };
        let unit = &self.waiting[position];
        if self.discovery == Discovery::Annotated
            && !self.package_of(unit).is_some_and(may_use_adcl)
        {
            return Ok(None);
        }
        let source = Crate::read(&mut self.program, unit.options())?;
        // In a test or an example, only the text is searched: a package may have hundreds.
        let is_main = !unit.is_test() && (unit.is_library() || unit.target.is_bin());
        if !is_main && source.annotation_count() == 0 {
            return Ok(None);
        }
        let unit = self.waiting.remove(position);
        self.translate(unit, &source).map(Some)
    }

    fn translate(&mut self, unit: Unit, source: &Crate) -> anyhow::Result<usize> {
        // adcl itself is a member only in its own repository, and checked code never calls it.
        while let Some(position) = self
            .waiting
            .iter()
            .position(|other| uses(&unit, other) && other.invocation.crate_name != "adcl")
        {
            let dependency = self.waiting.remove(position);
            let source =
                Crate::read(&mut self.program, dependency.options()).map_err(anyhow::Error::from);
            let is_selected = self.package_of(&dependency).is_some();
            match source.and_then(|source| self.translate(dependency, &source)) {
                Err(error) if is_selected => return Err(error),
                Err(error) => console::warning(format_args!("{error:#}; calls into it are opaque")),
                Ok(_) => {}
            }
        }
        let mut dependencies: Vec<&Translated> = Vec::new();
        for candidate in self.crates.iter().rev() {
            if uses(&unit, &candidate.unit)
                || dependencies
                    .iter()
                    .any(|known| uses(&known.unit, &candidate.unit))
            {
                dependencies.push(candidate);
            }
        }
        let mut result = probing::translate(&mut self.program, &unit, source, &dependencies);
        if result.is_err() && !dependencies.is_empty() {
            // A copy of a dependency clashes with its original, if a third crate brings that in.
            result = probing::translate(&mut self.program, &unit, source, &[]);
        }
        let mut result = result.with_context(|| {
            format!(
                "cannot read the crate at {}",
                unit.invocation.root.display()
            )
        })?;
        if self.discovery == Discovery::Scan {
            instances::add(&mut self.program, &mut result.0);
        }
        self.crates.push(Translated::new(unit, result));
        Ok(self.crates.len() - 1)
    }
}

fn uses(unit: &Unit, dependency: &Unit) -> bool {
    unit.invocation
        .externs
        .iter()
        .any(|(_, file)| dependency.is_compiled_to(file))
}

fn may_use_adcl(package: &Package) -> bool {
    package.name == "adcl"
        || package
            .dependencies
            .iter()
            .any(|dependency| dependency.name == "adcl")
}

/// A target that cannot be read has none; if it is built, that error comes later.
fn annotations(target: &Target, shared: &CrateOptions, in_tests: bool) -> usize {
    let mut options = CrateOptions {
        root: target.src_path.clone().into(),
        edition: probing::edition(target),
        ..shared.clone()
    };
    options.cfg.0.extend(in_tests.then(|| "test".into()));
    Crate::read(&mut Program::default(), options).map_or(0, |source| source.annotation_count())
}
