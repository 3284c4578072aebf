//! Files as people save them give the results of clean ones, from end to end.

use serde_json::json;

use crate::run::{Finish, adcl};
use crate::sandbox::{Sandbox, by_name};
use crate::saved::{self, in_each_form};

const SOURCE: &str = r#"// Größe
#[adcl::check] pub fn first() {} #[adcl::check] pub fn größe(n: u8) -> u8 { /* 日本 */ n + 1 }

#[adcl::check]
pub fn refuses(n: u8) {
    if n > 3 {
        assert!(n != 7, "sept");
    }
}
"#;

#[test]
fn a_source_gives_the_same_places_and_snapshots_and_keeps_its_form() {
    let windows = SOURCE
        .trim_end()
        .replace('\n', "\r\n")
        .replace("    ", "\t");
    let windows = format!("\u{feff}{windows}");
    let sandbox = Sandbox::annotated("sources", SOURCE);
    let check = |column_of_assertion: usize| {
        let ended = sandbox.json(&["--sarif=log.sarif"]).with_status(1);
        assert_eq!(by_name(&ended, "failure")["refuses"]["kind"], "assertion");
        let log: serde_json::Value = sandbox.read("log.sarif").parse().unwrap();
        let places = [0, 1].map(|result| {
            let at = &log["runs"][0]["results"][result]["locations"][0]["physicalLocation"];
            ["startLine", "startColumn", "endColumn"].map(|field| at["region"][field].clone())
        });
        let assertion = [7, column_of_assertion, column_of_assertion + 23];
        assert_eq!(json!(places), json!([[2, 86, 91], assertion]));
        let names = sandbox.files("adcl-snapshots");
        assert_eq!(names.len(), 2);
        names
    };
    let names = check(9);
    std::fs::remove_dir_all(sandbox.path("adcl-snapshots")).unwrap();
    sandbox.write("src/lib.rs", &windows);
    assert_eq!(check(3), names);

    sandbox.adcl(&["emit-tests", "--write"]).with_status(0);
    let source = sandbox.read("src/lib.rs");
    let added = source.strip_prefix(&windows).unwrap();
    assert!(
        added.contains("\r\n\trefuses(7") && added.ends_with('}'),
        "{added:?}"
    );
    assert!(!added.replace("\r\n", "").contains('\n'), "{added:?}");
    sandbox
        .cargo(&["test", "--lib"])
        .printing("1 passed; 4 failed");
}

#[test]
fn snapshots_and_diffs_are_read_in_each_form() {
    let sandbox = Sandbox::annotated("encodings", SOURCE);
    let snapshot = saved::snapshot("encodings::größe", "input:\n\tn = 255 # é");
    for (number, form) in in_each_form(&snapshot).iter().enumerate() {
        sandbox.write(&format!("adcl-snapshots/form-{number}.snap"), form);
    }
    let tested = sandbox.cargo(&["test", "--lib"]).with_status(101);
    assert_eq!(tested.stdout.matches("this input still panics").count(), 6);
    let emitted = sandbox.adcl(&["emit-tests"]).with_status(0);
    assert_eq!(emitted.stdout.matches("größe(255").count(), 6);

    for form in in_each_form(&saved::diff("src/lib.rs", 7)) {
        let mut command = sandbox.command(&["--list", "--message-format=json", "--in-diff=-"]);
        assert_eq!(
            by_name(&command.finish_with(form), "line"),
            json!({"refuses": 5})
        );
    }
}

#[test]
fn a_script_is_solved_in_each_form_also_when_compressed() {
    let script = "; é\n(declare-rel p (Int))\n\t(rule (p 1))\n(query (p 1))\n";
    for form in in_each_form(script) {
        let ended = adcl(&["solve", "-"]).finish_with(saved::gzip(&form));
        assert_eq!(ended.with_status(0).stdout, "unsat\n");
    }
}
