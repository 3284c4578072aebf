//! Made-up inputs have no effect outside their scratch folder. Each target is the test's own.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::net::TcpListener;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};
use serde_json::json;

use crate::run::Finish;
use crate::sandbox::{Sandbox, by_name};

const EFFECTS: &str = r#"use std::fs;
const KEPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/kept");
const MADE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/made");
pub fn creates() { fs::write(MADE, "").unwrap() }
pub fn overwrites() { if fs::write(KEPT, "changed").is_err() { panic!("no") } }
pub fn removes() { assert!(fs::remove_file(KEPT).is_ok()) }
pub fn reads_back() { let _ = fs::write(MADE, ""); fs::read(MADE).unwrap(); }
pub fn connects() { std::net::TcpStream::connect("ADDRESS").unwrap(); }
pub fn starts() { std::process::Command::new("touch").arg(MADE).status().unwrap(); }
pub fn signals() {
    extern "C" { fn kill(process: i32, signal: i32) -> i32; }
    assert_eq!(unsafe { kill(BYSTANDER, 9) }, 0)
}
pub fn ignores_the_refusal(n: u8) -> u8 { let _ = fs::write(MADE, ""); n + 1 }
pub fn uses_its_scratch_folder() {
    fs::write("own", "text").unwrap();
    assert!(std::thread::spawn(|| fs::read("own").unwrap()).join().unwrap().is_empty())
}
"#;

#[test]
fn no_effect_gets_out_and_a_refusal_is_no_finding() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    // It ends when its input does, so also when the test fails.
    let mut bystander = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
    let source = EFFECTS
        .replace("ADDRESS", &listener.local_addr().unwrap().to_string())
        .replace("BYSTANDER", &bystander.id().to_string());
    let sandbox = Sandbox::plain("effects", &source);
    sandbox.write("kept", "original");

    let ended = sandbox.json(&["scan", "--timeout=2"]).with_status(1);
    let results = ended.messages().into_iter();
    let mut failing: Vec<_> = results
        .filter(|result| result["verdict"] == "fails")
        .map(|result| result["function"].as_str().unwrap().to_owned())
        .collect();
    failing.sort();
    assert_eq!(
        failing,
        [
            "effects::ignores_the_refusal",
            "effects::uses_its_scratch_folder"
        ]
    );
    assert_ne!(by_name(&ended, "runs")["connects"], 0);
    assert_eq!(sandbox.files(""), ["Cargo.toml", "kept", "src"]);
    assert_eq!(sandbox.read("kept"), "original");
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
    drop(bystander.stdin.take());
    assert!(bystander.wait().unwrap().success());

    sandbox
        .adcl(&[
            "scan",
            "creates",
            "connects",
            "--allow-effects",
            "--timeout=2",
        ])
        .with_status(0);
    assert!(sandbox.path("made").exists());
    assert!(listener.accept().is_ok());
}

/// Makes the command see a kernel without Landlock.
#[allow(unsafe_code)]
fn without_landlock(command: &mut Command) -> &mut Command {
    let filter = SeccompFilter::new(
        BTreeMap::from([(libc::SYS_landlock_create_ruleset, Vec::new())]),
        SeccompAction::Allow,
        SeccompAction::Errno(libc::ENOSYS as u32),
        std::env::consts::ARCH.try_into().unwrap(),
    );
    let program = BpfProgram::try_from(filter.unwrap()).unwrap();
    let install = move || seccompiler::apply_filter(&program).map_err(|_| ErrorKind::Other.into());
    // SAFETY: between fork and exec the closure only makes system calls.
    unsafe { command.pre_exec(install) }
}

#[test]
fn without_confinement_a_scan_runs_only_harmless_code() {
    let source = r#"pub fn pure(n: u8) -> u8 { n + 1 }
        pub fn writes(n: u8) -> u8 {
            let _ = std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/made"), "");
            n + 1
        }"#;
    let sandbox = Sandbox::plain("unconfined", source);
    let mut command = sandbox.command(&["scan", "--timeout=2", "--message-format=json"]);
    let ended = without_landlock(&mut command).finish().with_status(1);
    assert_eq!(
        by_name(&ended, "verdict"),
        json!({"pure": "fails", "writes": "unknown"})
    );
    assert_eq!(by_name(&ended, "runs")["writes"], 0);
    ended.printing("--allow-effects");
    assert!(!sandbox.path("made").exists());
}
