//! Code that cannot matter is not translated. That saves time, and must change no verdict.

use crate::package;

/// The cases that depend most on which calls write and which can panic.
const SOURCES: [&str; 5] = [
    include_str!("cases/aliases.rs"),
    include_str!("cases/calls.rs"),
    include_str!("cases/implicit.rs"),
    include_str!("cases/library.rs"),
    include_str!("cases/recursion.rs"),
];

#[test]
fn each_case_keeps_its_verdict_without_skipping() {
    let module = |(number, text)| format!("pub mod part_{number} {{\n{text}}}\n");
    let source: String = SOURCES.iter().enumerate().map(module).collect();
    let results = package::check_with("unskipped", &source, 30, |command| {
        command.env("ADCL_NO_SKIPPING", "1");
    });
    assert_eq!(results.len(), source.matches("\n#[adcl::check").count());
    let wrong: Vec<String> = results
        .iter()
        .filter(|(path, result)| {
            let verdict = result["verdict"].as_str().unwrap();
            !path.to_lowercase().ends_with(verdict)
        })
        .map(|(_, result)| result.to_string())
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
