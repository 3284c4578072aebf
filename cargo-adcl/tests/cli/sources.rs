//! A run's verdicts belong to the code that Cargo would build, as it was when the run began.

use std::fs;
use std::time::{Duration, SystemTime};

use serde_json::{Value, json};

use crate::run::{Ended, Finish};
use crate::sandbox::{Sandbox, by_name};

const SCAN: [&str; 3] = ["scan", "--no-fuzz", "--message-format=json"];

#[track_caller]
fn verdicts(ended: &Ended) -> Value {
    by_name(ended, "verdict")
}

/// A package in a folder of the sandbox. Its version keeps it apart from those of other tests.
fn add_package(sandbox: &Sandbox, name: &str, test: &str, manifest: &str, source: &str) {
    let header =
        format!("[package]\nname = {name:?}\nversion = \"0.0.0-{test}\"\nedition = \"2021\"");
    sandbox.write(
        &format!("{name}/Cargo.toml"),
        format!("{header}\n{manifest}"),
    );
    sandbox.write(&format!("{name}/src/lib.rs"), source);
}

/// Replaces the file by an older one that has `0` for each `1`.
fn replace_by_older(sandbox: &Sandbox, file: &str) {
    sandbox.write(file, sandbox.read(file).replace('1', "0"));
    let file = fs::File::options().append(true).open(sandbox.path(file));
    let time = SystemTime::now() - Duration::from_secs(3600);
    file.unwrap().set_modified(time).unwrap();
}

/// A build script that makes the text of `data` the value of the variable `DATA`.
fn reading_script(directive: &str) -> String {
    format!(
        r#"fn main() {{
            println!("cargo::rustc-env=DATA={{}}", std::fs::read_to_string("data").unwrap());
            println!("{directive}");
        }}"#
    )
}

#[test]
fn older_files_and_other_variables_are_noticed_wherever_they_are() {
    let names = [
        "module", "included", "outside", "expanded", "scripted", "named", "unnamed",
    ];
    let mut source = String::from_iter(
        names.map(|name| format!("pub fn by_{name}(n: u8) -> u8 {{ n / {name}::DIVISOR }}\n")),
    );
    source += r#"mod module;
        mod included { pub const DIVISOR: u8 = include_bytes!("data")[0] - b'0'; }
        mod expanded { pub const DIVISOR: u8 = macros::divisor!(); }
        mod scripted { pub const DIVISOR: u8 = env!("SCRIPTED").as_bytes()[0] - b'0'; }
        pub fn by_variable(n: u8) -> u8 { n / variable::divisor() }"#;
    let sandbox = Sandbox::plain("older", &source);
    let constant = "pub const DIVISOR: u8 = 1;";
    sandbox.write("src/module.rs", constant);
    sandbox.write("src/data", "1");
    sandbox.write(
        "build.rs",
        r#"fn main() { println!("cargo::rustc-env=SCRIPTED=1\ncargo::rerun-if-env-changed=NONE") }"#,
    );
    let from_data = "pub const DIVISOR: u8 = env!(\"DATA\").as_bytes()[0] - b'0';";
    let macros = "#[proc_macro] pub fn divisor(_: proc_macro::TokenStream) -> proc_macro::TokenStream { \"1\".parse().unwrap() }";
    let variable = "pub fn divisor() -> u8 { option_env!(\"NO_DIVISOR\").is_none() as u8 }";
    sandbox.extend_manifest("exclude = [\"outside\", \"named\"]\n[dependencies]\n");
    for (name, manifest, source) in [
        ("outside", "", constant),
        ("macros", "[lib]\nproc-macro = true", macros),
        ("named", "", from_data),
        ("unnamed", "", from_data),
        ("variable", "", variable),
    ] {
        add_package(&sandbox, name, "older", manifest, source);
        sandbox.extend_manifest(&format!("{name}.path = {name:?}\n"));
    }
    for (name, directive) in [("named", "cargo::rerun-if-changed=data"), ("unnamed", "")] {
        sandbox.write(&format!("{name}/data"), "1");
        sandbox.write(&format!("{name}/build.rs"), reading_script(directive));
    }
    let all = |verdict: &str| {
        let names = names.iter().chain(&["variable"]);
        Value::from_iter(names.map(|name| (format!("by_{name}"), verdict)))
    };
    assert_eq!(verdicts(&sandbox.adcl(&SCAN)), all("safe"));
    let unchanged = sandbox.adcl(&SCAN);
    assert!(!unchanged.stderr.contains("Compiling"), "{unchanged:?}");

    // The root crate comes last and alone, since a change to any dependency compiles it anyway.
    for file in [
        "outside/src/lib.rs",
        "macros/src/lib.rs",
        "named/data",
        "unnamed/data",
        "build.rs",
    ] {
        replace_by_older(&sandbox, file);
    }
    let scan = || sandbox.command(&SCAN).env("NO_DIVISOR", "").finish();
    let mut expected = all("fails");
    (expected["by_module"], expected["by_included"]) = (json!("safe"), json!("safe"));
    assert_eq!(verdicts(&scan()), expected);
    replace_by_older(&sandbox, "src/module.rs");
    replace_by_older(&sandbox, "src/data");
    assert_eq!(verdicts(&scan()), all("fails"));
}

#[test]
fn code_and_build_scripts_see_what_they_see_under_cargo() {
    let sandbox = Sandbox::plain("seen", "");
    sandbox.extend_manifest("members = [\"inner\"]\n");
    let helper = "pub fn name_length() -> usize { file!().len() }";
    add_package(&sandbox, "helper", "seen", "", helper);
    let source = format!(
        r#"include!(concat!(env!("OUT_DIR"), "/generated.rs"));
        #[path = "../beside.rs"] pub mod beside;
        const OWN_LENGTH: usize = include_str!("lib.rs").len();
        pub fn profile() {{ assert!(env!("SEEN").len() == "true 0 debug true".len()) }}
        pub fn root() {{ assert!(file!().len() == "inner/src/lib.rs".len()) }}
        pub fn caller() {{ assert!(std::panic::Location::caller().file().len() == "inner/src/lib.rs".len()) }}
        pub fn dependency() {{ assert!(helper::name_length() == "helper/src/lib.rs".len()) }}
        pub fn text() {{ assert!(OWN_LENGTH == include_bytes!({:?}).len()) }}
        pub fn replayed() {{ panic!("{{}} {{}} {{}}", file!(), module_path!(), env!("SEEN")) }}
        pub fn shifting() {{}} pub fn shifted() {{ assert!(column!() > 80) }}"#,
        sandbox.path("inner/src/lib.rs")
    );
    let manifest = "[dependencies]\nhelper.path = \"../helper\"";
    add_package(&sandbox, "inner", "seen", manifest, &source);
    sandbox.write(
        "inner/beside.rs",
        "pub fn upward() { assert!(file!().len() == \"inner/src/../beside.rs\".len()) }",
    );
    sandbox.write(
        "inner/build.rs",
        r#"fn main() {
            let [debug, level, profile, out] = ["DEBUG", "OPT_LEVEL", "PROFILE", "OUT_DIR"].map(|name| std::env::var(name).unwrap());
            println!("cargo::rustc-env=SEEN={debug} {level} {profile} {}", cfg!(flagged));
            let code = format!("pub fn generated() {{ assert!(env!(\"OUT_DIR\").len() == {} && file!().len() == {}) }}",
                out.len(), out.len() + "/generated.rs".len());
            std::fs::write(out + "/generated.rs", code).unwrap();
        }"#,
    );
    let mut command = sandbox.command(&SCAN);
    let ended = command
        .arg("-pinner")
        .env("RUSTFLAGS", "--cfg flagged")
        .finish();
    assert_eq!(
        verdicts(&ended),
        json!({
            "profile": "safe", "root": "safe", "caller": "safe", "dependency": "safe", "text": "safe",
            "upward": "safe", "generated": "safe", "replayed": "fails", "shifted": "fails", "shifting": "unsupported",
        }),
        "{ended:?}"
    );
    assert_eq!(
        by_name(&ended, "failure")["replayed"]["message"],
        "inner/src/lib.rs inner true 0 debug true"
    );
}

/// A library that divides by `base::divisor()`. When adcl compiles its first private copy, a
/// procedural macro runs the shell's command in `MEANWHILE`, if that is set.
#[cfg(unix)]
fn disturbed(name: &str, divisor: u8) -> Sandbox {
    let source = "macros::meanwhile!();\npub fn share(n: u8) -> u8 { n / base::divisor() }";
    let sandbox = Sandbox::plain(name, source);
    sandbox.extend_manifest("[dependencies]\nbase.path = \"base\"\nmacros.path = \"macros\"\n");
    let base = format!("#[inline(never)] pub fn divisor() -> u8 {{ {divisor} }}");
    add_package(&sandbox, "base", name, "", &base);
    let macros = r#"#[proc_macro] pub fn meanwhile(_: proc_macro::TokenStream) -> proc_macro::TokenStream {
        if let (Ok(command), true) = (std::env::var("MEANWHILE"), std::env::args().any(|word| word.starts_with("--emit=llvm-ir"))) {
            let folder = std::env::var("CARGO_MANIFEST_DIR").unwrap();
            assert!(std::process::Command::new("sh").args(["-c", &command]).current_dir(folder).status().unwrap().success());
        }
        Default::default()
    }"#;
    add_package(&sandbox, "macros", name, "[lib]\nproc-macro = true", macros);
    sandbox
}

#[test]
#[cfg(unix)]
fn a_file_that_is_saved_during_the_run_hides_no_panic() {
    let sandbox = disturbed("saved", 0);
    let scan = |edit: &str| sandbox.command(&SCAN).env("MEANWHILE", edit).finish();
    let save_divisor = |divisor: u8| {
        scan(&format!(
            "sed -i.old 's/{{ . }}/{{ {divisor} }}/' base/src/lib.rs"
        ))
        .complaining("base/src/lib.rs has changed during the run")
    };
    assert_eq!(verdicts(&save_divisor(1)), json!({"share": "fails"}));
    let ended = save_divisor(0).with_status(2);
    assert_eq!(verdicts(&ended), json!({"share": "unknown"}));

    // The crate's own text is kept in memory.
    sandbox.edit("n / base::divisor()", "n + 1");
    let ended = scan("echo > src/lib.rs").with_status(1);
    assert_eq!(by_name(&ended, "failure")["share"]["line"], 2);
}

#[test]
#[cfg(unix)]
fn a_run_builds_its_libraries_again_when_another_has_replaced_them() {
    use std::os::unix::fs::PermissionsExt;

    let (bad, good) = (disturbed("checkouts", 0), disturbed("checkouts", 1));
    // adcl compiles its support crate after Cargo's build, and before it compiles a copy.
    let script = format!(
        "#!/bin/sh\nif [ \"$2\" = __adcl_support ] && mkdir {:?}; then\n\
        (cd {:?} && {:?} adcl scan --list) >&2\nfi\nexec rustc \"$@\"\n",
        bad.path("disturbed"),
        good.path(""),
        env!("CARGO_BIN_EXE_cargo-adcl")
    );
    bad.write("rustc", script);
    fs::set_permissions(bad.path("rustc"), fs::Permissions::from_mode(0o755)).unwrap();
    let mut command = bad.command(&SCAN);
    command
        .env("RUSTC", bad.path("rustc"))
        .env("CARGO_TARGET_DIR", bad.path("target"));
    let ended = command.finish();
    assert!(bad.path("disturbed").exists());
    assert_eq!(
        ended.stderr.matches("Compiling base").count(),
        2,
        "{ended:?}"
    );
    assert_eq!(verdicts(&ended), json!({"share": "fails"}));
}

#[test]
fn a_build_script_may_give_another_value_on_each_run() {
    let source = "pub const BUILT: &str = env!(\"BUILT\");
        #[cfg(test)] #[adcl::check] fn next(n: u8) -> u8 { n + 1 }
        #[adcl::check] fn half(n: u8) -> u8 { n / 2 }";
    let sandbox = Sandbox::annotated("timed", source);
    sandbox.write(
        "build.rs",
        r#"fn main() { println!("cargo::rerun-if-changed=missing\ncargo::rustc-env=BUILT={:?}", std::time::SystemTime::now()) }"#,
    );
    let ended = sandbox.json(&["--no-fuzz", "--no-save"]);
    assert_eq!(verdicts(&ended), json!({"next": "fails", "half": "safe"}));
}

#[test]
fn a_further_panic_is_looked_for_again_when_only_a_callee_has_changed() {
    let source = "fn callee(_n: u8) {}
        pub fn f(n: u8) -> u8 { let sum = n + 1; std::hint::black_box(callee as fn(u8))(n); sum }";
    let sandbox = Sandbox::plain("further", source);
    let failures = || by_name(&sandbox.json(&["scan", "further::f"]), "failures")["f"].clone();
    assert_eq!(failures().as_array().unwrap().len(), 1);
    sandbox.edit("(_n: u8) {}", "(n: u8) { assert!(n > 100) }");
    assert_eq!(failures().as_array().unwrap().len(), 2);
}

#[test]
fn a_scan_keeps_the_lockfile_that_the_user_wants() {
    let sandbox = Sandbox::plain("locks", "pub fn f() {}");
    let lockfile = |version: &str| {
        format!("version = 4\n\n[[package]]\nname = \"locks\"\nversion = \"{version}\"\n")
    };
    let list = || sandbox.adcl(&["scan", "--list"]).with_status(0);
    sandbox.write("build.rs", "fn main() {}");
    list().complaining("Compiling");
    assert!(!list().stderr.contains("Compiling") && !sandbox.path("Cargo.lock").exists());

    sandbox.write("Cargo.lock", lockfile("9.0.0"));
    assert!(!list().stderr.contains("--locked"));
    assert_eq!(sandbox.read("Cargo.lock"), lockfile("9.0.0"));

    // The script stands for a user who switches branches during the build.
    let switch = "fn main() { std::fs::write(\"Cargo.lock\", \"# the user's\").unwrap() }";
    sandbox.write("build.rs", switch);
    sandbox.write("Cargo.lock", lockfile("0.0.0"));
    list();
    assert_eq!(sandbox.read("Cargo.lock"), "# the user's");
}

#[test]
fn a_file_far_above_the_workspace_is_included() {
    let sandbox = Sandbox::plain("above", "");
    let source =
        "#![doc = include_str!(\"../../../README.md\")] pub fn next(n: u8) -> u8 { n + 1 }";
    sandbox.write("README.md", "Words.");
    sandbox.write("bindings/rust/Cargo.toml", sandbox.read("Cargo.toml"));
    sandbox.write("bindings/rust/src/lib.rs", source);
    let mut command = sandbox.command(&SCAN);
    let ended = command.current_dir(sandbox.path("bindings/rust")).finish();
    assert_eq!(verdicts(&ended), json!({"next": "fails"}));
}
