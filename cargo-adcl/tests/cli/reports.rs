//! SARIF, JUnit and GitHub's annotations, on a panic whose message has each format's syntax.

use serde_json::{Value, json};

use crate::run::Finish;
use crate::sandbox::Sandbox;

const SOURCE: &str = r#"#[adcl::check]
pub fn noisy(n: u8) {
    /* é */ assert!(n != 7, "<a href=\"x\">&]]> [link](1) 100%\x1b[2J\n::error::forged {{0}} ##[error]");
}

#[adcl::check]
pub fn calm(n: u8) -> u8 {
    n / 2
}

#[adcl::check]
pub fn opaque() -> u32 {
    std::process::id()
}
"#;

#[test]
fn text_stays_text_in_every_format() {
    let sandbox = Sandbox::annotated("reports", "#[path = \"a b,c.rs\"]\npub mod m;\n");
    sandbox.write("src/a b,c.rs", SOURCE);
    let mut command = sandbox.command(&["--no-save", "--sarif=out/log.sarif", "--junit=junit.xml"]);
    let ended = command
        .env("GITHUB_ACTIONS", "true")
        .finish()
        .with_status(1);
    check_terminal(&ended.stdout);
    check_sarif(&sandbox.read("out/log.sarif").parse().unwrap());
    check_junit(&sandbox.read("junit.xml"));

    let json = command
        .arg("--message-format=json")
        .finish()
        .complaining("::error file=");
    assert!(!json.stdout.contains("##["), "{}", json.stdout);
    let message = &json.messages()[0]["failure"]["message"];
    assert_eq!(
        message,
        "<a href=\"x\">&]]> [link](1) 100%\x1b[2J\n::error::forged {0} ##[error]"
    );

    let unwritable = sandbox
        .adcl(&["calm", "--junit=junit.xml/below"])
        .with_status(2);
    unwritable
        .printing("Safe reports::m::calm")
        .complaining("cannot write junit.xml/below");
}

fn check_terminal(output: &str) {
    assert!(
        output.contains(r"100%\u{1b}[2J") && !output.contains('\x1b'),
        "{output}"
    );
    let annotation = "\n::error file=src/a b%2Cc.rs,line=3,col=13,title=adcl assertion::";
    assert!(
        output.contains(annotation) && output.contains("100%25"),
        "{output}"
    );
    assert!(output.contains("\n::warning file="), "{output}");
    let forged = output
        .lines()
        .position(|line| line.trim_start().starts_with("::error::forged"));
    let stop = output
        .lines()
        .position(|line| line.starts_with("::stop-commands::"));
    assert!(
        forged.is_none() || stop.is_some() && stop < forged,
        "{output}"
    );
}

fn check_sarif(log: &Value) {
    let results = log["runs"][0]["results"].as_array().unwrap();
    let kinds: Value = results
        .iter()
        .map(|result| json!([result["ruleId"], result["level"]]))
        .collect();
    assert_eq!(
        kinds,
        json!([["assertion", "error"], ["opaque-call", "warning"]])
    );
    let place = &results[0]["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "src/a%20b%2Cc.rs");
    assert_eq!(
        json!([place["region"]["startLine"], place["region"]["startColumn"]]),
        json!([3, 13])
    );
    let text = results[0]["message"]["text"].as_str().unwrap();
    assert!(
        text.contains(r"\[link\](1)") && text.contains("{{0}}"),
        "{text}"
    );
    let rules = log["runs"][0]["tool"]["driver"]["rules"]
        .as_array()
        .unwrap();
    let is_described = |rule: &Value| {
        rule["fullDescription"]["text"].is_string() && rule["help"]["text"].is_string()
    };
    assert!(rules.len() == 2 && rules.iter().all(is_described));
}

fn check_junit(text: &str) {
    let document = roxmltree::Document::parse(text).unwrap();
    let element = |name| {
        document
            .descendants()
            .find(|node| node.has_tag_name(name))
            .unwrap()
    };
    let counts =
        ["tests", "failures", "errors", "skipped"].map(|n| element("testsuite").attribute(n));
    assert_eq!(counts, ["3", "1", "0", "1"].map(Some));
    assert_eq!(
        element("failure").attribute("message"),
        Some("<a href=\"x\">&]]> [link](1) 100%\\u{1b}[2J\n::error::forged {0} ##[error]")
    );
}
