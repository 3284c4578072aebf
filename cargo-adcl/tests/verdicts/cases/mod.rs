//! Functions and types with known verdicts.
//!
//! To add a case, write it in a file of this folder. The last word of its name is its verdict:
//! `fails`, `safe`, `unknown` or `unsupported`. Each case is audited too.

use std::fs;
use std::path::Path;

use crate::package;

#[test]
fn each_case_gets_the_verdict_in_its_name() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/verdicts/cases");
    let mut files: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.retain(|file| !file.ends_with("mod.rs"));
    if package::minor_version() < 95 {
        files.retain(|file| !file.ends_with("recent.rs"));
    }
    files.sort();
    let module = |file: &Path| {
        let (name, text) = (
            file.file_stem().unwrap().display(),
            fs::read_to_string(file).unwrap(),
        );
        format!("pub mod {name} {{\n{text}}}\n")
    };
    let source: String = files.iter().map(|file| module(file)).collect();
    let annotated = |file| {
        let text = fs::read_to_string(file).unwrap();
        text.lines()
            .filter(|line| line.starts_with("#[adcl::check"))
            .count()
    };

    let results = package::check_with("cases", &source, 30, |command| {
        command.arg("--audit");
    });
    assert_eq!(results.len(), files.iter().map(annotated).sum::<usize>());
    let wrong = results.iter().filter(|(path, result)| {
        !path
            .to_lowercase()
            .ends_with(result["verdict"].as_str().unwrap())
    });
    let wrong: Vec<String> = wrong.map(|(_, result)| result.to_string()).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    // What the compiler calls to drop a value is no `unsafe` code of the crate.
    assert!(results["library::dropped_vector_safe"]["assumption"].is_null());
}
