//! Adds tests to a source file, each at the end of its item's module, and changes nothing else.

use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::Context;

use super::around::Around;
use super::test::Test;

/// Returns the names of the tests that the file did not have yet.
pub fn insert(file: &Path, tests: &[&Test]) -> anyhow::Result<Vec<String>> {
    let old = fs::read_to_string(file)?;
    let (new, added) = with_tests(&old, tests)?;
    if !added.is_empty() {
        replace(&file.canonicalize()?, &new)?;
    }
    Ok(added)
}

fn with_tests(old: &str, tests: &[&Test]) -> anyhow::Result<(String, Vec<String>)> {
    let source = old.strip_prefix('\u{FEFF}').unwrap_or(old);
    let newline = if source.contains("\r\n") {
        "\r\n"
    } else {
        "\n"
    };

    let has_tabs = source.contains("\n\t") && !source.contains("\n    ");

    let mut insertions = Vec::new();
    for test in tests {
        let around = Around::of(source, test.anchor.start);
        let modules = around.context("it is not valid Rust")?.modules;
        let range = modules.last().cloned().unwrap_or(0..source.len());
        if !source[range.clone()].contains(&format!("fn {}(", test.name)) {
            let end = range.start + source[range].trim_end().len();
            insertions.push((end, modules.len(), test));
        }
    }
    insertions.sort_by_key(|&(offset, ..)| offset);

    let mut new = old[..old.len() - source.len()].to_owned();
    let mut copied = 0;
    for &(offset, depth, test) in &insertions {
        new.extend([&source[copied..offset], newline]);
        for line in test.text.lines() {
            new.extend([newline, &indented(line, depth, has_tabs)]);
        }
        copied = offset;
    }
    new += &source[copied..];
    Ok((
        new,
        insertions
            .iter()
            .map(|(.., test)| test.name.clone())
            .collect(),
    ))
}

fn indented(line: &str, depth: usize, has_tabs: bool) -> String {
    let code = line.trim_start_matches("    ");
    match (code, has_tabs) {
        ("", _) => String::new(),
        (_, true) => "\t".repeat(depth + (line.len() - code.len()) / 4) + code,
        (_, false) => "    ".repeat(depth) + line,
    }
}

/// In one step, so that an interruption leaves the user's source whole.
fn replace(file: &Path, text: &str) -> anyhow::Result<()> {
    let mut temporary = tempfile::NamedTempFile::new_in(file.parent().unwrap_or(file))?;
    temporary.write_all(text.as_bytes())?;
    temporary
        .as_file()
        .set_permissions(fs::metadata(file)?.permissions())?;
    temporary.persist(file)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use adcl_run::source::{Location, Position};

    fn test_at(name: &str, line: usize, column: usize) -> Test {
        let start = Position { line, column };
        Test {
            name: name.into(),
            module: String::new(),
            text: format!("#[test]\nfn {name}() {{}}\n"),
            anchor: Location {
                file: "lib.rs".into(),
                start,
                end: start,
            },
        }
    }

    #[test]
    fn each_test_goes_to_its_module_once_and_the_file_keeps_its_form() {
        let saved = |text: &str| format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
        let old = saved("fn é() {}\nmod m {\n    fn g() {} // }\n}\n");
        let tests = [&test_at("outer", 1, 4), &test_at("inner", 3, 8)];
        let (new, added) = with_tests(&old, &tests).unwrap();
        assert_eq!(added, ["inner", "outer"]);
        let expected = "fn é() {}\nmod m {\n    fn g() {} // }\n\n    #[test]\n    fn inner() {}\n}\n\n\
            #[test]\nfn outer() {}\n";
        assert_eq!(new, saved(expected));
        assert_eq!(with_tests(&new, &tests).unwrap(), (new, Vec::new()));
    }
}
