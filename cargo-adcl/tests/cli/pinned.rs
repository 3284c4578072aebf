//! Whole reports, pinned with insta. After a change that is meant, run `cargo insta review`.

use serde_json::Value;

use crate::sandbox::Sandbox;

/// One item for each verdict. Each that fails has one failing input, whichever search finds it.
const SOURCE: &str = "#[adcl::check]
pub fn next(n: u8) -> u8 {
    n + 1
}

#[adcl::check(ensures = |half| half <= n)]
pub fn half(n: u8) -> u8 {
    n / 2
}

#[adcl::check]
pub fn opaque() -> u32 {
    std::process::id()
}

#[adcl::check]
pub unsafe fn raw(_: *const u8) {}
";

const OPTIONS: [&str; 3] = ["--engine=adcl", "--no-cache", "--jobs=1"];

/// `text` with `0` for each number with two decimals or more, which is a time.
fn timeless(text: &str) -> String {
    let is_numeric = |c: char| c.is_ascii_digit() || c == '.';
    let steady = |piece: &str| {
        let number = piece.trim_end_matches(|c| !is_numeric(c));
        let is_time = (number.split_once('.')).is_some_and(|(_, decimals)| decimals.len() > 1);
        piece.replacen(number, if is_time { "0" } else { number }, 1)
    };
    text.split_inclusive(|c| !is_numeric(c))
        .map(steady)
        .collect()
}

#[test]
fn the_reports_of_a_check_stay_as_they_are() {
    let sandbox = Sandbox::annotated("pins", SOURCE);
    // Items are printed in the order in which they finish, so each has a run of its own.
    let human = ["next", "half", "opaque", "raw"]
        .map(|item| timeless(&sandbox.adcl(&[&OPTIONS[..], &[item]].concat()).stdout));
    insta::assert_snapshot!("human", human.join("\n"));

    let files = ["--sarif=log.sarif", "--junit=junit.xml"];
    let ended = sandbox.json(&[&OPTIONS[..], &files].concat());
    let lines = ended.with_status(1).stdout;
    let mut messages: Vec<Value> = lines.lines().map(|line| line.parse().unwrap()).collect();
    messages.sort_by_key(|message| message["line"].as_u64().unwrap_or(u64::MAX));
    for message in &mut messages {
        message["seconds"] = 0.into();
    }
    insta::assert_snapshot!("json", format!("{:#}", Value::from(messages)));
    insta::assert_snapshot!("junit", timeless(&sandbox.read("junit.xml")));

    let mut sarif: Value = sandbox.read("log.sarif").parse().unwrap();
    sarif["runs"][0]["tool"]["driver"]["version"].take();
    insta::assert_snapshot!("sarif", format!("{sarif:#}"));
}
