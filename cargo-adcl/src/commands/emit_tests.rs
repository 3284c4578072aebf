//! `cargo adcl emit-tests`: the saved failures as plain tests.

use std::collections::HashSet;
use std::path::Path;

use adcl_items::{Item, Mode};
use adcl_run::{Project, Workspace, source};
use anyhow::{Context, bail};
use cargo_metadata::Dependency;

use super::select::{self, Filter};
use crate::cli::{DisplayArgs, EmitArgs};
use crate::console::{self, GOOD};
use crate::emit::{self, Test};
use crate::snapshot;
use crate::status::Status;

pub fn run(arguments: &EmitArgs, display: &DisplayArgs) -> anyhow::Result<Status> {
    let workspace = select::workspace(&arguments.cargo, display)?;
    let filter = Filter {
        patterns: &arguments.filters,
        exact: false,
    };
    let mut status = Status::Success;
    let mut tests = Vec::new();
    let mut seen = HashSet::new();
    for found in saved_failures(&workspace, filter, arguments)? {
        match found {
            Ok(test) if seen.insert((test.module.clone(), test.name.clone())) => tests.push(test),
            Ok(_) => {}
            Err(error) => {
                console::error(error);
                status = Status::BadInput;
            }
        }
    }
    if tests.is_empty() && status == Status::Success {
        let which = if arguments.filters.is_empty() {
            ""
        } else {
            " for these items"
        };
        bail!(
            "no failure is saved{which} that a test can repeat; `cargo adcl` and `cargo adcl scan` save them"
        );
    }
    if arguments.write {
        write(
            &tests,
            workspace.metadata.workspace_root.as_std_path(),
            display,
        )?;
    } else {
        let text = |test: &Test| format!("// In the module `{}`:\n{}", test.module, test.text);
        console::print(&tests.iter().map(text).collect::<Vec<_>>().join("\n"))?;
    }
    Ok(status)
}

/// Those of `check`, and then those of `scan`. Each kind needs its own build, if it has any.
fn saved_failures(
    workspace: &Workspace,
    filter: Filter,
    arguments: &EmitArgs,
) -> anyhow::Result<Vec<anyhow::Result<Test>>> {
    let mut tests = Vec::new();
    let mut collect = |mode, home: &dyn Fn(&Item) -> Item| {
        let project = Project::load(workspace, mode)?;
        for item in project.items.iter().filter(|item| filter.matches(item)) {
            let snapshots = snapshot::load(&project.program, &home(item));
            if item.is_nested(&project.program) && !snapshots.is_empty() {
                console::warning(format_args!(
                    "no test can call `{}`; move it out of its function",
                    item.path
                ));
                continue;
            }
            if arguments.insta && arguments.write && !snapshots.is_empty() {
                ensure_insta(workspace, item)?;
            }
            let snapshots = snapshots.into_iter();
            tests.extend(
                snapshots.map(|found| Test::new(&project.program, item, &found?, arguments.insta)),
            );
        }
        anyhow::Ok(())
    };
    let mut manifests = workspace
        .packages
        .iter()
        .map(|package| &package.manifest_path);
    if manifests.any(|manifest| manifest.with_file_name(adcl::testing::FOLDER).exists()) {
        collect(Mode::Check, &Item::clone)?;
    }
    if select::scan_folder(workspace).exists() {
        collect(Mode::Scan, &|item| {
            select::with_scan_snapshots(item, workspace)
        })?;
    }
    Ok(tests)
}

/// Without that dependency, the new tests would keep all the package's tests from compiling.
fn ensure_insta(workspace: &Workspace, item: &Item) -> anyhow::Result<()> {
    let manifest = item.package_root.join("Cargo.toml");
    let mut packages = workspace.packages.iter();
    let package = packages.find(|package| package.manifest_path == manifest);
    let is_insta = |used: &Dependency| used.rename.as_ref().unwrap_or(&used.name) == "insta";
    match package {
        Some(package) if !package.dependencies.iter().any(is_insta) => bail!(
            "these tests need insta; run `cargo add --dev insta -p {}` first",
            package.name
        ),
        _ => Ok(()),
    }
}

fn write(tests: &[Test], root: &Path, display: &DisplayArgs) -> anyhow::Result<()> {
    for (file, tests) in emit::by_file(tests) {
        let name = source::relative(file, root);
        let added =
            emit::insert(file, &tests).with_context(|| format!("cannot add tests to {name}"))?;
        for test in tests.iter().filter(|_| !display.quiet) {
            let (verb, place) = if added.contains(&test.name) {
                ("Added", "to")
            } else {
                ("Kept", "in")
            };
            console::log(console::status_line(
                GOOD,
                verb,
                format_args!("{} {place} {name}", test.name),
            ));
        }
    }
    Ok(())
}
