//! The command line.

use std::ffi::OsString;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::styling::{AnsiColor, Styles};
use clap::{Args, ColorChoice, CommandFactory, Parser, Subcommand, ValueEnum};
use serde::Deserialize;

use crate::shard::Shard;
use crate::solver::worker;

const EXAMPLES: &str = "\
Examples:
  cargo adcl scan                  Look for panics in a crate without annotations
  cargo adcl                       Check every item that has #[adcl::check]
  cargo adcl parse --timeout 60    Check the items whose path contains `parse`, for longer
  cargo adcl emit-tests --write    Add the saved failures to the source as tests

Exit status:
  0  nothing fails         2  bad usage or input, a build error, or an unsupported item
  1  an item fails         3  an item is unknown, with --deny-unknown
                          70  an internal error";

const CHECK_EXAMPLES: &str = "\
Examples:
  cargo adcl check --workspace --sarif adcl.sarif
  git diff main | cargo adcl check --in-diff -
  cargo adcl check --shard 0/4 --deny-unknown";

const SCAN_EXAMPLES: &str = "\
Examples:
  cargo adcl scan
  cargo adcl scan codec:: --timeout 2 -v
  cargo adcl scan --total-timeout 600 --sarif adcl.sarif";

const SOLVE_EXAMPLES: &str = "\
Examples:
  cargo adcl solve problem.smt2.gz --witness
  cargo adcl chc checksum | cargo adcl solve - --engine adcl --trace";

/// Cargo's own colours.
const STYLES: Styles = Styles::styled()
    .header(AnsiColor::Green.on_default().bold())
    .usage(AnsiColor::Green.on_default().bold())
    .literal(AnsiColor::Cyan.on_default().bold())
    .placeholder(AnsiColor::Cyan.on_default());

/// Finds the input that makes a function panic, however deep, or proves that none does
#[derive(Debug, Parser)]
#[command(name = "cargo-adcl", bin_name = "cargo adcl", version, styles = STYLES)]
#[command(args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub check: CheckArgs,
    #[command(flatten)]
    pub display: DisplayArgs,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Check the annotated items, and save each failing input (the default)
    #[command(after_help = CHECK_EXAMPLES)]
    Check(CheckArgs),
    /// Check every function of a crate; it needs no annotation, and no file of it changes
    #[command(after_help = SCAN_EXAMPLES)]
    Scan(CheckArgs),
    /// Print the saved failures as plain #[test] functions
    EmitTests(EmitArgs),
    /// Print an item's clauses as SMT-LIB
    Chc(ChcArgs),
    /// Solve constrained Horn clauses, and print sat, unsat or unknown
    #[command(after_help = SOLVE_EXAMPLES)]
    Solve(SolveArgs),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    #[command(name = worker::SUBCOMMAND, hide = true)]
    Worker(worker::WorkerArgs),
    #[command(name = crate::task::SUBCOMMAND, hide = true)]
    ItemWorker,
}

impl Cli {
    /// Exits after a usage error, `--help` or `--version`.
    pub fn from_environment() -> Self {
        let mut words: Vec<OsString> = std::env::args_os().collect();
        // Cargo passes the subcommand's own name on.
        if words.get(1).is_some_and(|word| word == "adcl") {
            words.remove(1);
        }
        let cli = Self::parse_from(&words);
        // After an option, as in `cargo adcl -q scan`, clap takes a subcommand for a filter.
        let is_subcommand = |word: &&String| Self::command().find_subcommand(word).is_some();
        let misread = cli.check.filters.first().filter(is_subcommand);
        match misread.and_then(|name| words.iter().rposition(|word| word == name.as_str())) {
            Some(place) => {
                words[1..=place].rotate_right(1);
                Self::parse_from(words)
            }
            None => cli,
        }
    }
}

#[derive(Debug, Args)]
pub struct CheckArgs {
    /// Only the items whose path contains one of these
    #[arg(value_name = "FILTER")]
    pub filters: Vec<String>,
    /// Filters match whole paths
    #[arg(long, hide = true)]
    pub exact: bool,
    /// List the items, and check none
    #[arg(long)]
    pub list: bool,
    /// Only the items that this diff changes, directly or through a callee; `-` is standard input
    #[arg(long, value_name = "FILE")]
    pub in_diff: Option<PathBuf>,
    /// Only the Kth of N disjoint parts of the items, from 0
    #[arg(long, value_name = "K/N")]
    pub shard: Option<Shard>,
    /// Exit with 3 if an item is unknown
    #[arg(long)]
    pub deny_unknown: bool,
    /// Do not save failing inputs
    #[arg(long)]
    pub no_save: bool,
    /// Neither read nor write cached answers
    #[arg(long)]
    pub no_cache: bool,
    /// Use the solver alone, without the native search
    #[arg(long)]
    pub no_fuzz: bool,
    /// Also test adcl itself: hold each item's clauses against real runs, and exit with 70 if they differ
    #[arg(long)]
    pub audit: bool,
    /// Run made-up inputs unconfined: they may write files, use the network and start programs
    #[arg(long)]
    pub allow_effects: bool,
    /// End the searches when the whole command has taken this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub total_timeout: Option<Duration>,
    /// How many items to check at once [default: the number of CPUs]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    pub search: SearchArgs,
    #[command(flatten)]
    pub reports: ReportArgs,
    #[command(flatten)]
    pub cargo: CargoArgs,
}

#[derive(Debug, Args)]
pub struct EmitArgs {
    /// Only the items whose path contains one of these
    #[arg(value_name = "FILTER")]
    pub filters: Vec<String>,
    /// Add the tests to the source, each to its item's module
    #[arg(long)]
    pub write: bool,
    /// Also pin what the code returns, for `cargo insta review` to show after the fix
    #[arg(long)]
    pub insta: bool,
    #[command(flatten)]
    pub cargo: CargoArgs,
}

#[derive(Debug, Args)]
pub struct ChcArgs {
    /// The item's name, or a part of its path that no other item has
    pub filter: String,
    #[command(flatten)]
    pub cargo: CargoArgs,
}

#[derive(Debug, Args)]
pub struct SolveArgs {
    /// An SMT-LIB file, which may be compressed with gzip; `-` is standard input
    pub file: PathBuf,
    /// Also print the refutation or the model
    #[arg(long)]
    pub witness: bool,
    /// Log each rule of the calculus to standard error
    #[arg(long)]
    pub trace: bool,
    /// Also print counts and times
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub search: SearchArgs,
}

/// An option that is absent has its default from the manifest.
#[derive(Clone, Debug, Default, Args)]
#[command(next_help_heading = "Search")]
pub struct SearchArgs {
    /// The search time for each item [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// The search procedure [default: portfolio]
    #[arg(long)]
    pub engine: Option<EngineName>,
    /// Leave out the ADCL engine's second derivation, so that only the calculus runs
    #[arg(long)]
    pub no_explicit_facts: bool,
    /// Seeds every random choice [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// The memory limit for each solver process [default: 1900]
    #[arg(long, value_name = "MB")]
    pub memory: Option<NonZeroU64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum EngineName {
    /// The ADCL calculus alone
    Adcl,
    /// Accelerated bounded model checking alone
    Abmc,
    /// Z3's Spacer alone
    Spacer,
    /// All three, and the native search unless --no-fuzz is given
    Portfolio,
    /// The native search alone, which never proves
    Fuzz,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Reports")]
pub struct ReportArgs {
    /// The format of standard output
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
    /// Also write the results as SARIF 2.1.0
    #[arg(long, value_name = "FILE")]
    pub sarif: Option<PathBuf>,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Cargo")]
pub struct CargoArgs {
    /// A package to check
    #[arg(long = "package", short, value_name = "SPEC")]
    pub packages: Vec<String>,
    /// Check all packages of the workspace
    #[arg(long)]
    pub workspace: bool,
    /// Leave a package out of --workspace
    #[arg(long, value_name = "SPEC", requires = "workspace")]
    pub exclude: Vec<String>,
    /// Features to enable, separated by spaces or commas
    #[arg(long, short = 'F')]
    pub features: Vec<String>,
    /// Enable all features
    #[arg(long)]
    pub all_features: bool,
    /// Do not enable the `default` feature
    #[arg(long)]
    pub no_default_features: bool,
    /// Check only the library
    #[arg(long)]
    pub lib: bool,
    /// Check only this program
    #[arg(long, value_name = "NAME")]
    pub bin: Vec<String>,
    /// Check only the programs
    #[arg(long)]
    pub bins: bool,
    /// The target to check for, which must be this machine's
    #[arg(long, value_name = "TRIPLE")]
    pub target: Option<String>,
    /// The folder for all generated files
    #[arg(long, value_name = "DIRECTORY")]
    pub target_dir: Option<PathBuf>,
    /// Override a value of Cargo's configuration
    #[arg(long, value_name = "KEY=VALUE|PATH")]
    pub config: Vec<String>,
    /// The path to Cargo.toml
    #[arg(long, value_name = "PATH")]
    pub manifest_path: Option<PathBuf>,
    /// Fail if Cargo.lock would change
    #[arg(long)]
    pub locked: bool,
    /// Do not use the network
    #[arg(long)]
    pub offline: bool,
    /// Both --locked and --offline
    #[arg(long)]
    pub frozen: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Display")]
pub struct DisplayArgs {
    /// When to use colours
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    #[arg(env = "CARGO_TERM_COLOR", hide_env = true)]
    pub color: ColorChoice,
    /// Print only failures and errors
    #[arg(long, short, global = true, conflicts_with = "verbose")]
    pub quiet: bool,
    /// Also print invariants, and in a scan every item's verdict
    #[arg(long, short, global = true, overrides_with = "verbose")]
    pub verbose: bool,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    seconds(text.parse().unwrap_or(f64::NAN))
}

/// A time limit. One of more than a year is cut to that, so that deadlines cannot overflow.
pub fn seconds(value: f64) -> Result<Duration, &'static str> {
    const YEAR: f64 = 365.0 * 24.0 * 3600.0;
    if value > 0.0 {
        Ok(Duration::from_secs_f64(value.min(YEAR)))
    } else {
        Err("expected a positive number of seconds")
    }
}
