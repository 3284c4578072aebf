//! A run that is interrupted, shares its workspace with others, cannot write, or finds its files
//! damaged.

use std::fs;
use std::path::{Path, PathBuf};

use adcl::testing::Snapshot;
use serde_json::json;

use crate::processes::{Cap, capped, descendants_of, interruptible, is_gone, send, wait_for};
use crate::run::{Ended, Finish, start};
use crate::sandbox::{Sandbox, by_name};

const FAILING: &str = "#[adcl::check] pub fn sum(a: u8, b: u8) -> u8 { a + b }\n";

/// An expression that tells the id of its process, and never returns.
const STALL: &str = r#"{
    std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/stalled"), format!("{}\n", std::process::id())).unwrap();
    loop { std::thread::park() }
}"#;

fn stalled_process(sandbox: &Sandbox) -> String {
    let file = sandbox.path("stalled");
    let read = || {
        Some(
            fs::read_to_string(&file)
                .ok()?
                .strip_suffix('\n')?
                .to_owned(),
        )
    };
    let process = wait_for("the stall", read);
    fs::remove_file(file).unwrap();
    process
}

#[track_caller]
fn has_one_whole_snapshot(sandbox: &Sandbox) {
    let [name] = &sandbox.files("adcl-snapshots")[..] else {
        panic!("not one file: {:?}", sandbox.files("adcl-snapshots"))
    };
    Snapshot::read(&sandbox.path("adcl-snapshots").join(name)).unwrap();
}

#[test]
fn an_interrupted_replay_leaves_no_process_and_only_whole_snapshots() {
    let stalls = format!(
        "#[adcl::check] pub fn stalls() {{ assert!(std::panic::catch_unwind(|| {STALL}).is_err()) }}"
    );
    let sandbox = Sandbox::annotated("interrupted", &format!("{FAILING}{stalls}"));
    for signal in ["INT", "KILL"] {
        let mut command =
            sandbox.command(&["--timeout=600", "--jobs=1", "--no-cache", "--allow-effects"]);
        let mut run = start(interruptible(&mut command), "");
        let (replay, children) = (stalled_process(&sandbox), descendants_of(&run));
        assert!(children.contains(&replay));
        send(signal, &run.id().to_string());
        assert_eq!(run.wait().unwrap().code(), None);
        wait_for("the children's end", || {
            children.iter().all(|id| is_gone(id)).then_some(())
        });
        has_one_whole_snapshot(&sandbox);
    }
}

#[test]
fn a_scan_that_is_interrupted_in_the_build_leaves_no_file() {
    let sandbox = Sandbox::plain("unfinished", "");
    sandbox.write("build.rs", format!("fn main() {STALL}"));
    let mut command = sandbox.command(&["scan"]);
    // A folder of its own, since the stalled build keeps others waiting.
    command.env("CARGO_TARGET_DIR", sandbox.path("target"));
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut run = start(interruptible(&mut command), "");
    let script = stalled_process(&sandbox);
    // A terminal sends Ctrl-C to the whole group.
    send("INT", &format!("-{}", run.id()));
    assert!(!run.wait().unwrap().success());
    wait_for("the script's end", || is_gone(&script).then_some(()));
    assert_eq!(
        sandbox.files(""),
        ["Cargo.toml", "build.rs", "src", "target"]
    );
}

#[test]
fn runs_at_once_agree_and_save_each_bug_once() {
    let source = format!("{FAILING}#[adcl::check] pub fn half(n: u8) -> u8 {{ n / 2 }}");
    let sandbox = Sandbox::annotated("together", &source);
    let commands = [
        ["check", "--engine=adcl"],
        ["check", "--engine=spacer"],
        ["scan", "--seed=1"],
        ["scan", "--seed=2"],
    ];
    let runs =
        commands.map(|words| start(sandbox.command(&words).arg("--message-format=json"), ""));
    for run in runs {
        let ended = Ended::wait(run).with_status(1);
        assert_eq!(
            by_name(&ended, "verdict"),
            json!({"sum": "fails", "half": "safe"})
        );
    }
    has_one_whole_snapshot(&sandbox);
    fs::remove_dir_all(sandbox.path("adcl-snapshots")).unwrap();
    let emitted = sandbox.adcl(&["emit-tests"]).with_status(0);
    assert_eq!(emitted.stdout.matches("#[test]").count(), 1);
}

#[test]
fn a_full_disk_is_named_and_hides_no_finding() {
    let sandbox = Sandbox::annotated("crowded", FAILING);
    let on_a_full_disk = |words: &[&str]| {
        let mut command = sandbox.command(words);
        command.env("TMPDIR", sandbox.path("Cargo.toml/no folder"));
        capped(&mut command, &[Cap::FileSize(10)]).finish()
    };
    sandbox.adcl(&["--list"]).with_status(0);
    on_a_full_disk(&[])
        .with_status(2)
        .printing("the disk is full")
        .complaining("File too large");

    sandbox.adcl(&["--no-save"]).with_status(1);
    on_a_full_disk(&["--junit=/dev/full"])
        .with_status(1)
        .printing("error[overflow]: `sum` panics")
        .complaining("cannot save the input for `crowded::sum`")
        .complaining("cannot write /dev/full: No space left");
    assert_eq!(sandbox.files("adcl-snapshots"), [""; 0]);

    sandbox.adcl(&[]).with_status(1);
    on_a_full_disk(&["emit-tests", "--write"])
        .with_status(2)
        .complaining("cannot add tests to src/lib.rs");
    assert_eq!(sandbox.read("src/lib.rs"), FAILING);
    assert_eq!(sandbox.files("src"), ["lib.rs"]);
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    Vec::from_iter(paths.flat_map(|path| match path.is_dir() {
        true => files_below(&path),
        false => vec![path],
    }))
}

/// Empties the file, cuts it short, changes each digit and letter, or puts a folder in its place.
const DAMAGES: [fn(&Path); 4] = [
    |file| fs::write(file, "").unwrap(),
    |file| {
        let file = fs::File::options().write(true).open(file).unwrap();
        file.set_len(file.metadata().unwrap().len() / 2).unwrap();
    },
    |file| {
        let mut bytes = fs::read(file).unwrap();
        let changed = bytes.iter_mut().take(1 << 16);
        changed.for_each(|byte| *byte ^= u8::from(byte.is_ascii_alphanumeric()));
        fs::write(file, bytes).unwrap();
    },
    |file| {
        fs::remove_file(file).unwrap();
        fs::create_dir_all(file.join("inner")).unwrap();
    },
];

#[test]
fn damaged_files_are_made_again() {
    let source = r#"const DIGIT: u8 = include_bytes!(concat!(env!("OUT_DIR"), "/digit"))[0];
        pub fn share(n: u8) -> u8 { n / (DIGIT - b'0') }
        pub fn next(n: u8) -> u8 { base::next(n) }"#;
    let sandbox = Sandbox::plain("damaged", source);
    sandbox.extend_manifest("[dependencies]\nbase.path = \"base\"\n");
    sandbox.write("base/Cargo.toml", "[package]\nname = \"base\"");
    sandbox.write(
        "base/src/lib.rs",
        "#[inline(never)] pub fn next(n: u8) -> u8 { n + 1 }",
    );
    sandbox.write(
        "build.rs",
        r#"fn main() { std::fs::write(std::env::var("OUT_DIR").unwrap() + "/digit", "1").unwrap() }"#,
    );
    let run = |words: &[&str]| {
        let mut command = sandbox.command(&["scan", "--target-dir=target"]);
        command.args(words).finish()
    };
    let has_its_verdicts = || {
        let ended = run(&["--no-fuzz", "--message-format=json"]).with_status(1);
        let verdicts = by_name(&ended, "verdict");
        assert_eq!(verdicts, json!({"share": "safe", "next": "fails"}));
    };
    let damage = |is_chosen: &dyn Fn(&Path) -> bool, first: usize| {
        let mut files = files_below(&sandbox.path("target/adcl"));
        files.retain(|file| is_chosen(file));
        assert!(!files.is_empty());
        let damages = DAMAGES.iter().cycle().skip(first);
        files
            .iter()
            .zip(damages)
            .for_each(|(file, damage)| damage(file));
    };
    has_its_verdicts();

    // The IR and the program, while the records of them are intact.
    let crates = sandbox.path("target/adcl/crates");
    damage(
        &|file| file.starts_with(&crates) && file.parent().unwrap().ends_with("files"),
        0,
    );
    has_its_verdicts();

    // Single files that Cargo would trust. The digit becomes a zero.
    for (name, kind) in [
        ("output-lib-damaged", 0),
        ("invocation.json", 3),
        ("digit", 2),
    ] {
        damage(&|file| file.ends_with(name), kind);
        let listed = run(&["--list"]).with_status(0).printing("damaged::share");
        listed.complaining(&format!("{name} is damaged"));
    }

    // All files. Only the records of the two libraries stay, so those are found out by content.
    damage(
        &|file| file.starts_with(&crates) || !file.ends_with("made"),
        0,
    );
    has_its_verdicts();
    assert!(!run(&["--list"]).stderr.contains("Compiling"));
}
