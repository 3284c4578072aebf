//! Decides which crates to build, and reads them in the order of their dependencies.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::thread;

use adcl_items::Mode;
use adcl_source::{Cfg, Crate, CrateOptions, Names, Program};
use anyhow::{Context, bail};
use cargo_metadata::{Package, Target};

use super::build::Build;
use super::cargo::Unit;
use super::{LoadedCrate, Project, Workspace, unseen};
use crate::source;
use crate::store::lock;

/// What loading does differently in a check and in a scan.
#[derive(Clone, Copy)]
struct Options {
    /// Whether Cargo may bring `Cargo.lock` up to date.
    may_write_lockfile: bool,
    /// Whether only annotated items count. They are then looked for in tests and examples too, and
    /// in the output of any macro.
    needs_annotations: bool,
    /// Whether generic code gets instances with stand-ins.
    instantiates: bool,
}

impl Options {
    fn of(mode: Mode) -> Self {
        match mode {
            Mode::Check => Self {
                may_write_lockfile: true,
                needs_annotations: true,
                instantiates: false,
            },
            Mode::Scan => Self {
                may_write_lockfile: false,
                needs_annotations: false,
                instantiates: true,
            },
        }
    }
}

impl Project {
    /// Builds and reads. Cargo's progress and errors go to standard error.
    pub fn load(workspace: &Workspace, mode: Mode) -> anyhow::Result<Self> {
        // Parsing and reading recurse on the depth of the source, which rustc has accepted.
        thread::scope(|scope| {
            let loader = thread::Builder::new().stack_size(adcl_core::stack_size());
            let loader = loader.spawn_scoped(scope, || load(workspace, mode))?;
            loader
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}

fn load(workspace: &Workspace, mode: Mode) -> anyhow::Result<Project> {
    let options = Options::of(mode);
    let _lock = lock(&workspace.folder)?;
    let mut loader = Loader {
        workspace,
        options,
        program: Program::default(),
        names: Names::default(),
        waiting: Vec::new(),
        crates: Vec::new(),
    };
    let mut build = Build::new(workspace, options.may_write_lockfile);
    let chosen = &workspace.selection.targets;
    if !workspace.packages.is_empty() {
        loader.waiting = build.add(chosen.clone())?;
    }
    if options.needs_annotations && chosen.is_empty() {
        let targets = loader.further_targets()?;
        if !targets.is_empty() {
            for unit in build.add(targets.into_iter().map(String::from).collect())? {
                // A crate whose build script always runs has been compiled again.
                match (loader.waiting.iter_mut()).find(|known| known.folder == unit.folder) {
                    Some(known) => *known = unit,
                    None => loader.waiting.push(unit),
                }
            }
        }
    }
    let (mut items, mut seen) = (Vec::new(), HashSet::new());
    let selected = loader
        .waiting
        .iter()
        .filter(|unit| is_chosen(unit, chosen))
        .filter_map(|unit| Some((unit.folder.clone(), loader.package_of(unit)?)));
    for (folder, package) in selected.collect::<Vec<_>>() {
        let Some(position) = loader.load_selected(&folder)? else {
            continue;
        };
        let root = package
            .manifest_path
            .parent()
            .context("a manifest has no folder")?;
        let mut found = adcl_items::discover(
            &mut loader.program,
            &loader.crates[position].crate_items,
            &loader.crates[position].unseen,
            mode,
            root.as_ref(),
        );
        // The test build of a crate has its ordinary items too.
        found.retain(|item| !seen.contains(&(item.span, item.path.clone())));
        seen.extend(found.iter().map(|item| (item.span, item.path.clone())));
        items.append(&mut found);
    }
    // So the text that was read is the text that Cargo has built.
    build.ensure_unchanged(|_, _| true)?;
    source::remember(&loader.program);
    Ok(Project {
        build: Arc::new(build),
        program: loader.program,
        items,
        crates: loader.crates,
        folder: workspace.folder.clone(),
    })
}

struct Loader<'w> {
    workspace: &'w Workspace,
    options: Options,
    program: Program,
    names: Names,
    /// The crates that are built, but not read.
    waiting: Vec<Unit>,
    crates: Vec<LoadedCrate>,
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
                cfg: built
                    .map(|unit| crate_options(unit).cfg)
                    .unwrap_or_default(),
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

    /// The position of the crate among those that are loaded, unless it has nothing to check.
    fn load_selected(&mut self, folder: &PathBuf) -> anyhow::Result<Option<usize>> {
        let Some(position) = self.waiting.iter().position(|unit| unit.folder == *folder) else {
            return Ok(self
                .crates
                .iter()
                .position(|known| known.unit.folder == *folder));
        };
        let unit = &self.waiting[position];
        if self.options.needs_annotations && !self.package_of(unit).is_some_and(may_use_adcl) {
            return Ok(None);
        }
        let source = Crate::read(&mut self.program, crate_options(unit))?;
        // In a test or an example, only the text is searched: a package may have hundreds.
        let is_main = !unit.is_test() && (unit.is_library() || unit.target.is_bin());
        if !is_main && source.annotation_count() == 0 {
            return Ok(None);
        }
        let unit = self.waiting.remove(position);
        self.read_items(unit, &source).map(Some)
    }

    fn read_items(&mut self, unit: Unit, source: &Crate) -> anyhow::Result<usize> {
        // adcl itself is a member only in its own repository, and checked code never calls it.
        while let Some(position) = self
            .waiting
            .iter()
            .position(|other| uses(&unit, other) && other.invocation.crate_name != "adcl")
        {
            let dependency = self.waiting.remove(position);
            let source = Crate::read(&mut self.program, crate_options(&dependency))
                .map_err(anyhow::Error::from);
            let is_selected = self.package_of(&dependency).is_some();
            match source.and_then(|source| self.read_items(dependency, &source)) {
                Err(error) if is_selected => return Err(error),
                Err(error) => {
                    tracing::warn!("{error:#}; no inputs are made of its types")
                }
                Ok(_) => {}
            }
        }
        let root_of = |file| {
            let known = self
                .crates
                .iter()
                .find(|known| known.unit.is_compiled_to(file));
            known.map(|known| known.crate_items.root)
        };
        let externs = unit.invocation.externs.iter();
        let externs = externs
            .map(|(name, file)| (name.clone(), root_of(file)))
            .collect();
        let mut crate_items = source.read_items(&mut self.program, &mut self.names, externs);
        let mut unseen = Vec::new();
        let is_selected = self.package_of(&unit).is_some();
        if is_selected && self.options.instantiates {
            adcl_items::add_instances(&mut self.program, &mut crate_items);
        }
        if is_selected && self.options.needs_annotations {
            let root = unit.invocation.root.display();
            unseen = unseen::items(&self.program, &unit, &crate_items)
                .with_context(|| format!("cannot read the crate at {root}"))?;
        }
        self.crates.push(LoadedCrate {
            unit,
            crate_items,
            unseen,
        });
        Ok(self.crates.len() - 1)
    }
}

/// For a program, Cargo also builds the package's library, but `--bin` alone does not choose it.
fn is_chosen(unit: &Unit, targets: &[String]) -> bool {
    targets.is_empty() || !unit.is_library() || targets.iter().any(|option| option == "--lib")
}

fn crate_options(unit: &Unit) -> CrateOptions {
    let invocation = &unit.invocation;
    CrateOptions {
        name: invocation.crate_name.clone(),
        root: invocation.root.clone(),
        edition: edition(&unit.target),
        is_library: unit.is_library(),
        cfg: Cfg(invocation.cfg.iter().cloned().collect()),
        env: invocation.env.clone(),
        adcl_alias: unit.adcl_alias.clone(),
    }
}

fn edition(target: &Target) -> u32 {
    target.edition.as_str().parse().unwrap_or(u32::MAX)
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
        edition: edition(target),
        ..shared.clone()
    };
    options.cfg.0.extend(in_tests.then(|| "test".into()));
    Crate::read(&mut Program::default(), options).map_or(0, |source| source.annotation_count())
}
