//! `cargo adcl chc`: one item's clauses, for any solver.

use adcl_core::smtlib;
use adcl_items::{Item, Mode};
use adcl_run::source::{self, Location};
use adcl_run::{Project, ReplayOptions, Replayer};
use anyhow::{anyhow, bail};

use super::select::{self, Filter};
use crate::cli::{ChcArgs, DisplayArgs};
use crate::console;
use crate::status::Status;
use crate::verdict::Unsupported;
use crate::verify::Verifier;
use crate::worker::limits::on_large_stack;

pub fn run(arguments: &ChcArgs, display: &DisplayArgs) -> anyhow::Result<Status> {
    let workspace = select::workspace(&arguments.cargo, display)?;
    let filter = Filter {
        patterns: std::slice::from_ref(&arguments.filter),
        exact: false,
    };
    let mut project = Project::load(&workspace, Mode::Check)?;
    if !project.items.iter().any(|item| filter.matches(item)) {
        project = Project::load(&workspace, Mode::Scan)?;
    }
    let item = only(filter.items(&project, Mode::Scan)?, &arguments.filter)?;

    let replayer = Replayer::new(&project, ReplayOptions::default(), &[]);
    let problem =
        on_large_stack(|| Verifier::new(&replayer).clauses(item))?.map_err(|unsupported| {
            let Unsupported {
                message,
                location: Location { file, start, .. },
                ..
            } = unsupported;
            let file = source::relative(&file, workspace.metadata.workspace_root.as_std_path());
            anyhow!(
                "`{}` cannot be translated: {message}\n --> {file}:{}:{}",
                item.path,
                start.line,
                start.column
            )
        })?;
    let comment = format!(
        "; {}\n; sat: these clauses reach no panic; unsat: they reach one\n",
        item.path
    );
    console::print(&(comment + &smtlib::write_competition_problem(&problem)))?;
    Ok(Status::Success)
}

/// A whole name wins over a part of one, so that `sum` can be told from `checksum`.
fn only<'a>(matching: Vec<&'a Item>, filter: &str) -> anyhow::Result<&'a Item> {
    let suffix = format!("::{filter}");
    let is_named = |item: &&Item| item.path == filter || item.path.ends_with(&suffix);
    let named: Vec<&Item> = matching.iter().copied().filter(is_named).collect();
    match (&named[..], &matching[..]) {
        ([item], _) | (_, [item]) => Ok(item),
        _ => {
            let paths: String = matching
                .iter()
                .map(|item| format!("\n  {}", item.path))
                .collect();
            bail!("`{filter}` matches several items; name one of them:{paths}")
        }
    }
}
