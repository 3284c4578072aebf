//! Follows docs/tutorial.md, so that its commands work and its outputs are real.
//!
//! A `rust` block is the new content of `src/lib.rs`. In a `console` block, a line that starts with
//! `$ ` is run. The lines after it must be among those that it prints, in that order, except for
//! `...` and for times.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

#[test]
fn each_command_prints_what_the_tutorial_shows() {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let tutorial = fs::read_to_string(repository.join("docs/tutorial.md")).unwrap();
    let home = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(repository, home.path().join("adcl")).unwrap();
    let (mut folder, mut commands) = (home.path().to_owned(), 0);
    for block in tutorial.split("```").skip(1).step_by(2) {
        if let Some(source) = block.strip_prefix("rust\n") {
            fs::write(folder.join("src/lib.rs"), source).unwrap();
        }
        for entry in block
            .strip_prefix("console")
            .unwrap_or("")
            .split("\n$ ")
            .skip(1)
        {
            let (command, shown) = entry.split_once('\n').unwrap_or((entry, ""));
            if let Some(name) = command.strip_prefix("cd ") {
                folder.push(name);
                continue;
            }
            let printed = run(command, &folder);
            let mut lines = printed.lines().map(without_times);
            for line in shown
                .lines()
                .filter(|line| *line != "...")
                .map(without_times)
            {
                assert!(
                    lines.any(|printed| printed == line),
                    "no {line:?} from `{command}`:\n{printed}"
                );
            }
            commands += 1;
        }
    }
    assert!(commands >= 7);
}

/// All that the command prints, with this build of `cargo-adcl` installed.
fn run(command: &str, folder: &Path) -> String {
    let binary = Path::new(env!("CARGO_BIN_EXE_cargo-adcl"));
    let installed =
        [binary, Path::new(env!("CARGO"))].map(|program| program.parent().unwrap().into());
    let inherited = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths(installed.into_iter().chain(env::split_paths(&inherited)));
    let output = Command::new("sh")
        .args(["-c", &format!("({command}) 2>&1")])
        .current_dir(folder)
        .env("PATH", path.unwrap())
        // A shared folder would have the answers of an earlier run in its cache.
        .env("CARGO_TARGET_DIR", folder.join("target"))
        .envs([("CARGO_NET_OFFLINE", "true"), ("CARGO_TERM_COLOR", "never")])
        .env_remove("GITHUB_ACTIONS")
        .output();
    String::from_utf8(output.unwrap().stdout).unwrap()
}

/// The line without its words like `0.25s`.
fn without_times(line: &str) -> String {
    let is_time = |word: &&str| {
        let number = word.trim_end_matches([':', ')']).strip_suffix('s');
        number.is_some_and(|number| number.parse::<f64>().is_ok())
    };
    Vec::from_iter(line.split_whitespace().filter(|word| !is_time(word))).join(" ")
}
