//! Runs each engine and Z3 on a folder of CHC problems, and writes a table and a cactus plot.
//!
//! ```text
//! cargo bench --bench chc -- FOLDER --timeout 10 --output target/benchmark
//! ```

mod cactus;
mod results;
mod solvers;
mod table;

use std::collections::BTreeMap;
use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, ensure};
use clap::{Parser, ValueEnum};

use crate::results::{Answer, Run};
use crate::solvers::Solver;

/// Runs each engine and Z3 on a folder of CHC problems, one run at a time
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench chc --")]
struct Arguments {
    /// Holds .smt2 or .smt2.gz files, and perhaps expected.tsv with the columns `file` and `answer`
    folder: Option<PathBuf>,
    /// Seconds for each run
    #[arg(long, default_value_t = 10)]
    timeout: u64,
    /// The solvers to run [default: all]
    #[arg(long, value_delimiter = ',')]
    solvers: Vec<Solver>,
    /// Only the problems with this expected answer
    #[arg(long)]
    only: Option<Answer>,
    /// Only every Nth problem
    #[arg(long, value_name = "N", default_value = "1")]
    every: NonZeroUsize,
    /// The Z3 executable
    #[arg(long, default_value = option_env!("ADCL_Z3_EXECUTABLE").unwrap_or("z3"))]
    z3: PathBuf,
    /// The folder for runs.tsv, table.md and cactus.svg
    #[arg(long, default_value = "target/benchmark")]
    output: PathBuf,
    /// Keep the runs that runs.tsv has, which must have had the same timeout
    #[arg(long)]
    resume: bool,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> anyhow::Result<()> {
    let arguments = Arguments::parse();
    let Some(folder) = &arguments.folder else {
        println!("name a folder of problems: cargo bench --bench chc -- FOLDER");
        return Ok(());
    };
    // Cargo runs a benchmark in its package's folder, but paths are meant from the shell's.
    if let Some(shell_folder) = env::var_os("PWD") {
        env::set_current_dir(shell_folder)?;
    }
    let expected = expected_answers(folder)?;
    let mut problems = problems(folder)?;
    problems.retain(|name| {
        arguments
            .only
            .is_none_or(|only| expected.get(name) == Some(&only))
    });
    let problems: Vec<String> = problems
        .into_iter()
        .step_by(arguments.every.get())
        .collect();
    ensure!(
        !problems.is_empty(),
        "{} has no such problems",
        folder.display()
    );

    let runs = run_all(&arguments, folder, &problems)?;
    let table = table::markdown(&runs, &expected, arguments.timeout);
    fs::write(arguments.output.join("table.md"), &table)?;
    fs::write(
        arguments.output.join("cactus.svg"),
        cactus::svg(&runs, arguments.timeout),
    )?;
    println!("\n{table}");
    let wrong = runs
        .iter()
        .filter(|run| results::is_contradicted(run, &runs, &expected));
    let wrong: Vec<String> = wrong.map(Run::to_string).collect();
    ensure!(
        wrong.is_empty(),
        "these answers are contradicted:\n{}",
        wrong.join("\n")
    );
    Ok(())
}

fn run_all(arguments: &Arguments, folder: &Path, problems: &[String]) -> anyhow::Result<Vec<Run>> {
    let solvers = match &arguments.solvers[..] {
        [] => Solver::value_variants(),
        chosen => chosen,
    };
    fs::create_dir_all(&arguments.output)?;
    let log_path = arguments.output.join("runs.tsv");
    if !arguments.resume || !log_path.exists() {
        fs::write(&log_path, "")?;
    }
    let earlier = fs::read_to_string(&log_path)?;
    let earlier: Vec<Run> = earlier.lines().map(str::parse).collect::<Result<_, _>>()?;
    let mut log = fs::File::options().append(true).open(&log_path)?;

    let mut runs = Vec::new();
    for problem in problems {
        for &solver in solvers {
            if let Some(run) = earlier
                .iter()
                .find(|r| r.solver == solver && r.problem == *problem)
            {
                runs.push(run.clone());
                continue;
            }
            let (answer, seconds) =
                solver.run(&folder.join(problem), arguments.timeout, &arguments.z3)?;
            let run = Run {
                problem: problem.clone(),
                solver,
                answer,
                seconds,
            };
            println!("{run}");
            writeln!(log, "{run}")?;
            runs.push(run);
        }
    }
    Ok(runs)
}

fn problems(folder: &Path) -> anyhow::Result<Vec<String>> {
    let entries =
        fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let mut names: Vec<String> = entries
        .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
        .filter(|name| name.ends_with(".smt2") || name.ends_with(".smt2.gz"))
        .collect();
    names.sort();
    Ok(names)
}

fn expected_answers(folder: &Path) -> anyhow::Result<BTreeMap<String, Answer>> {
    let Ok(text) = fs::read_to_string(folder.join("expected.tsv")) else {
        return Ok(BTreeMap::new());
    };
    let mut rows = text
        .lines()
        .map(|line| line.split('\t').collect::<Vec<_>>());
    let header = rows.next().unwrap_or_default();
    let column = |name| header.iter().position(|title| *title == name);
    let (file, answer) = (column("file").zip(column("answer")))
        .context("expected.tsv needs the columns `file` and `answer`")?;
    let entry = |row: Vec<&str>| {
        Some((
            row.get(file)?.to_string(),
            Answer::from_str(row.get(answer)?, false).ok()?,
        ))
    };
    Ok(rows.filter_map(entry).collect())
}
