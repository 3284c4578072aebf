//! Made-up inputs have no effect outside their scratch folder. Each target is the test's own.

use std::collections::BTreeMap;
use std::fs;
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
pub fn truncates() {
    use std::os::unix::fs::OpenOptionsExt;
    // Landlock allows this everywhere before Linux 6.2. So seccomp must deny it, even here.
    fs::write("d", "text").unwrap();
    fs::File::options().read(true).custom_flags(0o1000).open("d").unwrap();
}
pub fn locks_out() {
    use std::os::unix::fs::PermissionsExt;
    fs::File::open(KEPT).unwrap().set_permissions(fs::Permissions::from_mode(0)).unwrap()
}
pub fn writes_through_a_relative_path() { fs::write("kept", "changed").unwrap() }
pub fn is_denied_in_a_thread() { assert!(std::thread::spawn(|| fs::write(MADE, "").is_ok()).join().unwrap()) }
pub fn passes_the_file_limit() { fs::File::create("large").unwrap().set_len(1 << 30).unwrap() }
pub fn reads_the_package() { assert_eq!(fs::read("kept").unwrap().len(), 8); fs::read("src/lib.rs").unwrap(); }
pub fn reads_from_above() { fs::read_dir("../NEIGHBOUR").unwrap(); }
pub fn copies_and_renames() {
    fs::copy("kept", "a").unwrap();
    fs::rename("a", "b").unwrap();
    assert!(fs::read("b").unwrap().is_empty(), "reached")
}
pub fn misses_a_file() {
    fs::write("c", "").unwrap();
    assert!(std::path::Path::new("none").exists(), "reached")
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
    let sandbox = Sandbox::plain("effects", "");
    let neighbour = tempfile::tempdir().unwrap();
    let source = EFFECTS
        .replace(
            "NEIGHBOUR",
            neighbour.path().file_name().unwrap().to_str().unwrap(),
        )
        .replace("ADDRESS", &listener.local_addr().unwrap().to_string())
        .replace("BYSTANDER", &bystander.id().to_string());
    sandbox.write("src/lib.rs", source);
    sandbox.write("kept", "original");
    let permissions = || fs::metadata(sandbox.path("kept")).unwrap().permissions();
    let before = permissions();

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
            "effects::copies_and_renames",
            "effects::ignores_the_refusal",
            "effects::misses_a_file",
            "effects::uses_its_scratch_folder"
        ]
    );
    for name in ["copies_and_renames", "misses_a_file"] {
        assert_eq!(by_name(&ended, "failure")[name]["message"], "reached");
    }
    for name in ["connects", "creates", "reads_back", "truncates"] {
        let detail = by_name(&ended, "detail")[name].to_string();
        assert!(detail.contains("--allow-effects"), "{name}: {detail}");
    }
    assert_ne!(by_name(&ended, "runs")["connects"], 0);
    assert_eq!(permissions(), before);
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
            "reads_the_package",
            "writes_through",
            "--allow-effects",
            "--timeout=2",
        ])
        .with_status(0);
    assert!(sandbox.path("made").exists());
    assert!(listener.accept().is_ok());
    assert_eq!(sandbox.read("kept"), "original");
}

#[test]
fn constructors_and_inherited_descriptors_are_confined_too() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let source = r#"
        extern "C" { fn write(descriptor: i32, bytes: *const u8, length: usize) -> isize; }
        extern "C" fn connect() { let _ = std::net::TcpStream::connect("ADDRESS"); }
        extern "C" fn start() {
            println!("this is no message of the driver");
            connect();
            let _ = std::process::Command::new("true").status().map(|_| std::process::abort());
            send();
        }
        #[used] #[link_section = ".preinit_array"] static EARLY: extern "C" fn() = connect;
        #[used] #[link_section = ".init_array.00001"] static START: extern "C" fn() = start;
        pub fn send() -> isize { unsafe { write(9, &7, 1) } }
        pub fn next(n: u8) -> u8 { n + 1 }"#;
    let source = source.replace("ADDRESS", &listener.local_addr().unwrap().to_string());
    let sandbox = Sandbox::plain("early", &source);
    let scan = || {
        let mut shell = sandbox.inside(Command::new("sh"));
        shell.args([
            "-c",
            "exec \"$@\" 9>> kept",
            "sh",
            env!("CARGO_BIN_EXE_cargo-adcl"),
        ]);
        shell.args([
            "adcl",
            "scan",
            "send",
            "next",
            "--timeout=2",
            "--message-format=json",
        ]);
        shell.stdin(Stdio::piped()).stdout(Stdio::piped());
        shell.stderr(Stdio::piped()).finish()
    };
    let ended = scan().with_status(1);
    assert_eq!(by_name(&ended, "verdict")["next"], "fails");
    assert_ne!(by_name(&ended, "runs")["send"], 0);
    assert_eq!(sandbox.read("kept"), "");

    sandbox.edit("send();", "std::process::abort()");
    scan().with_status(0).printing("static constructors");
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

/// Makes the command see a kernel without this system call.
#[allow(unsafe_code)]
fn without(call: libc::c_long, command: &mut Command) -> &mut Command {
    let filter = SeccompFilter::new(
        BTreeMap::from([(call, Vec::new())]),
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
        }
        pub struct Log { level: u8 }
        impl Log {
            pub fn create(level: u8) -> Self { writes(0); Self { level } }
            pub fn level(&self) -> u8 { self.level }
        }
        pub fn first_level(logs: Option<&Log>) -> u8 { logs.map_or(0, |log| log.level) }"#;
    let sandbox = Sandbox::plain("unconfined", source);
    for call in [libc::SYS_landlock_create_ruleset, libc::SYS_seccomp] {
        let words = [
            "scan",
            "pure",
            "writes",
            "level",
            "--timeout=2",
            "--no-cache",
        ];
        let mut command = sandbox.command(&words);
        command.arg("--message-format=json");
        let ended = without(call, &mut command).finish().with_status(1);
        assert_eq!(
            by_name(&ended, "verdict"),
            json!({"pure": "fails", "writes": "unknown", "level": "safe", "first_level": "safe"})
        );
        assert_eq!(by_name(&ended, "runs")["writes"], 0);
        ended.printing("--allow-effects");
        assert!(!sandbox.path("made").exists());
    }
}
