//! Cargo's settings and flags change no verdict, and hide no crate.

use std::fs;

use serde_json::{Value, json};

use crate::run::Finish;
use crate::sandbox::{Sandbox, by_name, target_folder};

const OVERFLOWING: &str = "pub fn next(n: u8) -> u8 { n + 1 }";

/// Lets a stable Cargo and rustc take their unstable options.
const UNSTABLE: (&str, &str) = ("RUSTC_BOOTSTRAP", "1");

#[track_caller]
fn scan(sandbox: &Sandbox, words: &[&str], variables: &[(&str, &str)]) -> Value {
    let mut command = sandbox.command(&["scan", "--message-format=json"]);
    command.args(words).envs(variables.iter().copied());
    by_name(&command.finish(), "verdict")
}

/// A library that overflows within `base`, a dependency in the same workspace.
fn two_crates(name: &str) -> Sandbox {
    let sandbox = Sandbox::plain(name, "pub fn f(n: u8) -> u8 { base::next(n) }");
    sandbox.extend_manifest("[dependencies]\nbase.path = \"base\"\n");
    let manifest = format!("[package]\nname = \"base\"\nversion = \"0.0.0-{name}\"");
    sandbox.write("base/Cargo.toml", manifest);
    sandbox.write("base/src/lib.rs", OVERFLOWING);
    sandbox
}

#[test]
fn crates_are_kept_apart_when_their_files_have_one_name() {
    let sandbox = Sandbox::plain("layout", OVERFLOWING);
    sandbox.extend_manifest("[features]\nsmall = []\n[lib]\ncrate-type = [\"cdylib\"]\n");
    sandbox.write(
        "src/main.rs",
        "fn main() {} fn step(n: u8) -> u8 { n + cfg!(feature = \"small\") as u8 }",
    );
    let layout = [UNSTABLE, ("CARGO_UNSTABLE_BUILD_DIR_NEW_LAYOUT", "true")];
    for (features, step) in [("small", "fails"), ("", "safe"), ("small", "fails")] {
        assert_eq!(
            scan(&sandbox, &["next", "step", "--features", features], &layout),
            json!({"next": "fails", "step": step})
        );
    }
}

#[test]
fn a_build_script_wins_over_the_shell_and_secrets_are_not_recorded() {
    let source = "const STEP: u8 = env!(\"MODE\").len() as u8 - 1;
        pub fn f(n: u8) -> u8 { n + STEP }";
    let sandbox = Sandbox::plain("modes", source);
    sandbox.write(
        "build.rs",
        r#"fn main() { println!("cargo::rustc-env=MODE=long\ncargo::rerun-if-changed=build.rs") }"#,
    );
    // The first run only builds, while the shell happens to agree with the script.
    let mut list = sandbox.command(&["scan", "--list"]);
    list.env("MODE", "long").env("TOKEN", "hunter2");
    list.finish().with_status(0);
    assert_eq!(scan(&sandbox, &[], &[("MODE", "x")]), json!({"f": "fails"}));

    let records: String = fs::read_dir(target_folder().join("adcl/crates"))
        .unwrap()
        .map(Result::unwrap)
        .filter(|entry| entry.file_name().to_string_lossy().starts_with("libmodes-"))
        .map(|entry| fs::read_to_string(entry.path().join("invocation.json")).unwrap())
        .collect();
    assert!(records.contains("\"MODE\":\"long\"") && !records.contains("hunter2"));
}

#[test]
fn a_command_that_is_too_long_for_the_system_is_followed() {
    let sandbox = Sandbox::plain("lengthy", &format!("#[cfg(long)] {OVERFLOWING}"));
    sandbox.write(
        "build.rs",
        r#"fn main() { println!("cargo::rustc-cfg=long\ncargo::rustc-cfg={}", "x".repeat(1 << 20)) }"#,
    );
    assert_eq!(scan(&sandbox, &[], &[]), json!({"next": "fails"}));
}

#[test]
fn flags_for_another_machine_or_other_semantics_are_overruled() {
    let flags = "-C link-arg=-Tlink.x -Cpanic=abort --codegen overflow-checks=off -O";
    let variables = [
        ("RUSTFLAGS", flags),
        UNSTABLE,
        ("CARGO_UNSTABLE_NO_EMBED_METADATA", "true"),
    ];
    let sandbox = two_crates("flags");
    let manifest = sandbox.read("base/Cargo.toml") + "\n[lib]\ncrate-type = [\"dylib\"]";
    sandbox.write("base/Cargo.toml", manifest);
    assert_eq!(scan(&sandbox, &[], &variables), json!({"f": "fails"}));
}

#[test]
#[cfg(target_os = "linux")]
fn linker_arguments_are_kept_unless_they_break_a_program() {
    let source = "extern \"C\" { fn alias(n: u8) -> u8; }
        pub fn f(n: u8) -> u8 { if n == 3 { unsafe { alias(n) } } else { n + 1 } }";
    let needed = Sandbox::plain("aliased", source);
    let flags = [("RUSTFLAGS", "-Clink-arg=-Wl,--defsym=alias=main")];
    assert_eq!(
        scan(&needed, &["--allow-effects"], &flags),
        json!({"f": "fails"})
    );

    // This one links, but the program crashes.
    let flags = [("RUSTFLAGS", "-Clink-arg=-nostartfiles")];
    let harmful = Sandbox::plain("startless", OVERFLOWING);
    assert_eq!(scan(&harmful, &[], &flags), json!({"next": "fails"}));
}

#[test]
fn the_target_folder_may_be_moved_or_removed_whatever_the_build_folder_is() {
    let sandbox = two_crates("moved");
    sandbox.write(".cargo/config.toml", "build.build-dir = \"elsewhere\"");
    let run = |folder, option| {
        let mut command = sandbox.command(&["scan", option]);
        command.env("CARGO_TARGET_DIR", folder).finish()
    };
    run("first", "--list").with_status(0);
    fs::rename(sandbox.path("first"), sandbox.path("second")).unwrap();
    run("second", "--no-fuzz").with_status(1);
    run("first", "--list").with_status(0);
}

/// It fails as `FAULT` says if it gets a harness that calls `cursed`.
#[cfg(unix)]
const FAULTY_RUSTC: &str = r#"#!/bin/sh
for word; do
    case $word in --emit=dep-info=*checked.d) harnesses=$(dirname "${word#--emit=dep-info=}") ;; esac
done
if [ -n "$harnesses" ] && grep -qs cursed "$harnesses"/*.harness; then
    case $FAULT in
        signal) kill -KILL $$ ;;
        ice) echo '{"message":"no MIR","level":"error: internal compiler error","spans":[],"children":[]}' >&2 ;;
    esac
    exit 101
fi
exec rustc "$@"
"#;

#[test]
#[cfg(unix)]
fn a_harness_on_which_rustc_crashes_costs_only_its_item() {
    use std::os::unix::fs::PermissionsExt;

    let items = [
        "pub fn half(n: u8) -> u8 { n / 2 }",
        "pub fn cursed() {}",
        OVERFLOWING,
    ];
    let source = items
        .map(|item| format!("#[adcl::check] {item}\n"))
        .concat();
    for (fault, cause) in [("signal", "has crashed (signal: 9"), ("ice", "no MIR")] {
        let sandbox = Sandbox::annotated("crashing", &source);
        sandbox.write("rustc", FAULTY_RUSTC);
        fs::set_permissions(sandbox.path("rustc"), fs::Permissions::from_mode(0o755)).unwrap();
        let mut command = sandbox.command(&["--no-fuzz", "--no-save"]);
        command.env("RUSTC", sandbox.path("rustc"));
        (command.env("FAULT", fault).finish().with_status(1))
            .printing("`next` panics")
            .printing(cause)
            .printing("1 safe, 0 unknown, 1 unsupported");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_instance_that_does_not_compile_or_link_costs_only_its_item() {
    let source = "fn large<const N: usize>() { const { assert!(N > 1000) } }
        pub fn directly<const N: usize>() { const { assert!(N > 1001) } }
        pub fn indirectly<const N: usize>() { large::<N>() }
        extern \"C\" { #[link_name = \"no.such.symbol\"] fn missing(); }
        pub fn unlinked<const N: usize>(n: u8) -> u8 { unsafe { missing() }; n + 1 }
        pub fn next<const N: usize>(n: u8) -> u8 { n + 1 }";
    let sandbox = Sandbox::plain("instances", source);
    let ended = sandbox.json(&["scan", "directly", "unlinked", "next", "--engine=fuzz"]);
    let messages = ended.with_status(1).messages();
    let verdicts = Vec::from_iter(messages.iter().map(|message| &message["verdict"]));
    assert_eq!(
        verdicts,
        ["fails", "unsupported", "unsupported", "unsupported"]
    );
}

#[test]
fn firmware_is_checked_wherever_its_panic_handler_is() {
    let handler = "#[panic_handler] fn stop(_: &core::panic::PanicInfo) -> ! { loop {} }";
    let program = |rest: &str| {
        format!(
            "#![no_std] #![no_main]
            #[no_mangle] extern \"C\" fn main() -> i32 {{ next(1).into() }}
            #[adcl::check] {OVERFLOWING}
            {rest}"
        )
    };
    let sandbox = Sandbox::annotated("board", "");
    fs::remove_file(sandbox.path("src/lib.rs")).unwrap();
    sandbox.extend_manifest("halt.path = \"halt\"\n[profile.dev]\npanic = \"abort\"\n");
    sandbox.write(
        "build.rs",
        r#"fn main() { println!("cargo::rustc-link-arg=-Tlink.x") }"#,
    );
    sandbox.write("halt/Cargo.toml", "[package]\nname = \"halt\"");
    sandbox.write(
        "halt/src/lib.rs",
        format!("#![no_std]\nmod more;\n{handler}"),
    );
    sandbox.write("halt/src/more.rs", "");
    for rest in [handler, "use halt as _;"] {
        sandbox.write("src/main.rs", program(rest));
        let ended = sandbox.json(&["--no-save"]).with_status(1);
        assert_eq!(by_name(&ended, "verdict"), json!({"next": "fails"}));
        ended.printing("\"caveat\":\"`usize` has this machine's 64 bits");
    }
}

#[test]
fn a_report_on_code_for_another_target_says_how_wide_usize_was() {
    let sandbox = Sandbox::plain(
        "for_a_board",
        "pub fn wide(n: u32) -> usize { n as usize * 2 }",
    );
    let scan = || sandbox.adcl(&["scan", "--no-fuzz"]).with_status(0);
    assert!(!scan().stdout.contains("usize"));
    sandbox.write(
        ".cargo/config.toml",
        "build.target = [\"thumbv7em-none-eabihf\"]",
    );
    scan().printing("Note `usize` has this machine's 64 bits");
}

#[test]
fn a_library_is_run_as_it_is_whatever_it_says_of_main() {
    let through_a_glob = "mod inner { pub fn main(n: u8) -> u8 { n + 1 } } use inner::*;
        pub fn next(n: u8) -> u8 { main(n) }";
    let sources = [
        through_a_glob.to_owned(),
        format!("pub use std::mem::drop as main; {OVERFLOWING}"),
        format!("#![no_main]\n{OVERFLOWING}"),
        format!("{OVERFLOWING} // no line break follows"),
    ];
    for source in sources {
        let sandbox = Sandbox::plain("mains", &source);
        assert_eq!(
            scan(&sandbox, &["next"], &[]),
            json!({"next": "fails"}),
            "{source}"
        );
    }
}

#[test]
fn cargos_options_choose_the_crates_and_the_settings() {
    let sandbox = Sandbox::plain("chosen", OVERFLOWING);
    sandbox.write(
        "src/bin/foreign.rs",
        "compile_error!(\"for another target\");",
    );
    sandbox.write("src/bin/tool.rs", "#[cfg(set)] fn helper() {} fn main() {}");
    let list = |words: &[&str]| {
        let mut command = sandbox.command(&["scan", "--list", "--target-dir=elsewhere"]);
        command.args(words).finish()
    };
    list(&["--bins"])
        .with_status(2)
        .complaining("for another target");
    list(&["--lib"]).with_status(0).printing("chosen::next");
    let program = list(&["--bin=tool", "--config=build.rustflags=['--cfg=set']"]);
    assert!(!program.printing("tool::helper").stdout.contains("next"));
    assert!(sandbox.path("elsewhere/adcl").is_dir());
    list(&["--lib", "--frozen"])
        .with_status(2)
        .complaining("lock file");
    list(&["--target=thumbv7em-none-eabihf"])
        .with_status(2)
        .complaining("cannot check for `thumbv7em-none-eabihf`");
}

#[test]
#[cfg(target_os = "linux")]
fn foreign_symbols_hide_no_panic_whether_shared_missing_or_doubled() {
    let source = "extern \"C\" { fn twice(n: u8) -> u8; fn of_the_host() -> u8; }
        #[export_name = \"main\"] extern \"C\" fn entry() -> i32 { 0 }
        pub fn shared(n: u8) -> u8 { unsafe { twice(n) + 2 } }
        pub fn missing() { assert!(unsafe { of_the_host() } == 77) }";
    let sandbox = Sandbox::plain("symbols", source);
    sandbox.write(
        "twice.c",
        "unsigned char twice(unsigned char n) { return 2 * n; }",
    );
    sandbox.write(
        "build.rs",
        r#"fn main() {
            let out = std::env::var("OUT_DIR").unwrap();
            let mut cc = std::process::Command::new("cc");
            cc.args(["-shared", "-fPIC", "twice.c", "-o", &format!("{out}/libtwice.so")]);
            assert!(cc.status().unwrap().success());
            println!("cargo::rustc-link-search=native={out}\ncargo::rustc-link-lib=dylib=twice");
        }"#,
    );
    assert_eq!(
        scan(&sandbox, &["shared", "missing", "--timeout=2"], &[]),
        json!({"shared": "fails", "missing": "unknown"})
    );
}
