//! Compiles functions, and runs each on all its inputs.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::program::{PRELUDE, Program};

pub enum Behaviour {
    Panics,
    Returns { rarest: i64, never: i64 },
}

const REPORT: &str = r#"
fn report(run: fn(&mut dyn FnMut(i64))) {
    let counted = std::panic::catch_unwind(|| {
        let mut counts = std::collections::BTreeMap::<i64, u32>::new();
        run(&mut |result| *counts.entry(result).or_default() += 1);
        counts
    });
    let Ok(counts) = counted else { return println!() };
    let rarest = *counts.iter().min_by_key(|(_, count)| **count).unwrap().0;
    let mut neighbours = (1..).flat_map(|step| [rarest.wrapping_add(step), rarest.wrapping_sub(step)]);
    println!("{rarest} {}", neighbours.find(|result| !counts.contains_key(result)).unwrap());
}

/// All sequences of up to `most` of these elements.
fn sequences<T: Copy>(elements: &[T], most: usize) -> Vec<Vec<T>> {
    let shorter = if most == 0 { Vec::new() } else { sequences(elements, most - 1) };
    let longer = shorter.iter().flat_map(|start| elements.iter().map(|last| [&start[..], &[*last]].concat()));
    longer.chain([Vec::new()]).collect()
}
"#;

pub fn behaviours(programs: &[Program]) -> Vec<Behaviour> {
    let functions: String = programs
        .iter()
        .map(|program| program.source.as_str())
        .collect();
    let report = |Program {
                      name, signature, ..
                  }: &Program| {
        format!(
            "report(|see| {{ {} {{ see({name}({})); }} }} }});\n",
            signature.all_inputs, signature.arguments
        )
    };
    let reports: String = programs.iter().map(report).collect();
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let main = format!("fn main() {{ std::panic::set_hook(Box::new(|_| ())); {reports} }}");
    fs::write(
        folder.path().join("oracle.rs"),
        [PRELUDE, REPORT, &functions, &main].concat(),
    )
    .unwrap();
    let flags = [
        "--edition=2024",
        "--cap-lints=allow",
        "-Copt-level=1",
        "-Cdebug-assertions=on",
        "oracle.rs",
    ];
    run(Command::new("rustc").args(flags), folder.path());
    let behaviour = |line: &str| match line.split_once(' ') {
        Some((rarest, never)) => Behaviour::Returns {
            rarest: rarest.parse().unwrap(),
            never: never.parse().unwrap(),
        },
        None => Behaviour::Panics,
    };
    run(
        &mut Command::new(folder.path().join("oracle")),
        folder.path(),
    )
    .lines()
    .map(behaviour)
    .collect()
}

fn run(command: &mut Command, folder: &Path) -> String {
    let output = command.current_dir(folder).output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}
