//! From a failure to a red `cargo test`, and from the fix to a green one.

use std::env::consts::EXE_EXTENSION;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::run::{Ended, Finish};
use crate::sandbox::Sandbox;
use crate::saved::snapshot;

const TRIANGULAR: &str = "
#[adcl::check]
pub fn triangular(n: u32) -> u64 {
    let mut sum: u32 = 0;
    for i in 0..n {
        sum += i;
    }
    sum.into()
}
";

fn test(sandbox: &Sandbox) -> Ended {
    sandbox.cargo(&["test", "--lib"])
}

#[test]
fn a_new_user_goes_from_green_to_red_to_green() {
    let sandbox = Sandbox::annotated("newcomer", TRIANGULAR);
    test(&sandbox).with_status(0);
    sandbox.adcl(&[]).with_status(1);
    let [name] = &sandbox.files("adcl-snapshots")[..] else {
        panic!("not one snapshot")
    };
    let rerun = test(&sandbox)
        .with_status(101)
        .printing(name)
        .printing("attempt to add with overflow");
    assert!(
        !rerun.stderr.contains("Compiling"),
        "the new file needs no build"
    );

    let path = sandbox.path("adcl-snapshots").join(name);
    let by_insta = insta::Snapshot::from_file(&path).unwrap();
    assert!(
        by_insta
            .as_text()
            .unwrap()
            .to_string()
            .starts_with("format: 1\nitem: newcomer::triangular\n")
    );

    // The same bug on another line, with an input that the user has changed.
    fs::write(
        &path,
        snapshot("newcomer::triangular", "input: n = 100_000"),
    )
    .unwrap();
    sandbox.edit("    let mut", "    // The sum so far.\n    let mut");
    sandbox.adcl(&[]).with_status(1);
    assert_eq!(sandbox.files("adcl-snapshots").len(), 1);

    sandbox.edit("sum: u32", "sum: u64");
    sandbox.edit("+= i", "+= u64::from(i)");
    test(&sandbox).with_status(0).printing("1 passed");
    sandbox.edit("fn triangular", "fn renamed");
    sandbox
        .adcl(&["--list"])
        .complaining("belongs to no annotated item");
    assert!(path.exists());
}

#[test]
fn a_snapshot_that_cannot_pass_fails_its_own_test_with_advice() {
    let names = ["damaged", "misfit", "later", "endless", "excluded"];
    let function = |name| {
        format!(
            "#[adcl::check(requires = n != 7)] pub fn {name}(n: u8) {{ while std::hint::black_box(n) > 0 {{}} }}\n"
        )
    };
    let sandbox = Sandbox::annotated("advice", &names.map(function).concat());
    sandbox.write("adcl-snapshots/damaged-1.snap", "<<<<<<< HEAD");
    sandbox.write(
        "adcl-snapshots/misfit-1.snap",
        snapshot("advice::misfit", "input: n = 300"),
    );
    sandbox.write(
        "adcl-snapshots/later-1.snap",
        snapshot("advice::later", "").replace("format: 1", "format: 9"),
    );
    sandbox.write(
        "adcl-snapshots/any name.snap",
        snapshot("advice::endless", "input: n = 1"),
    );
    sandbox.write(
        "adcl-snapshots/excluded-1.snap",
        snapshot("advice::excluded", "input: n = 7"),
    );
    let ended = sandbox
        .cargo_command(&["test", "--lib"])
        .env("ADCL_TEST_SECONDS", "0.5")
        .finish();
    ended
        .printing("damaged-1.snap: the snapshot is damaged: line 1: expected `---`. Edit the file, or delete it")
        .printing("misfit-1.snap: the snapshot no longer fits the signature: expected a `u8`, found `300`")
        .printing("this adcl reads format 1, not \"9\"")
        .printing("this input still runs after 500ms, optimised. Set ADCL_TEST_SECONDS")
        .printing("1 passed; 4 failed");
}

#[test]
fn no_edit_of_a_snapshot_hides_its_panic() {
    let sandbox = Sandbox::annotated(
        "edited",
        "#[adcl::check] pub fn next(a: u8) -> u8 { a + 1 }",
    );
    let conflict = "input:\n<<<<<<< HEAD\n a = 1\n=======\n a = 255\n>>>>>>> other";
    let sound = "input: a = 255";
    let files = [
        (
            "bug-1.snap",
            snapshot("edited::next", conflict),
            "the snapshot is damaged: line 8",
        ),
        (
            "bug-2.snap",
            String::new(),
            "the snapshot is damaged: line 1",
        ),
        (
            "bug-3.snap",
            snapshot("edited::next;", sound),
            "the snapshot is damaged: line 5",
        ),
        (
            "bug-4.SNAP",
            snapshot("edited::next", sound),
            "this input still panics",
        ),
        (
            "next-1.snap",
            snapshot("\"edited::next\"", sound),
            "this input still panics",
        ),
        (
            "next-2.snap",
            snapshot("edited::next()", sound),
            "the snapshot is named after",
        ),
    ];
    for (name, text, _) in &files {
        sandbox.write(&format!("adcl-snapshots/{name}"), text);
    }
    let mut ended = test(&sandbox).with_status(101);
    for (name, _, cause) in files {
        ended = ended.printing(&format!("{name}: {cause}"));
    }
}

#[test]
fn structs_and_call_sequences_are_replayed_too() {
    let source = "
        pub enum Unit { Plain, Scaled { by: u8 } }
        pub struct Reading<'a>(pub &'a [u8], pub Option<Unit>);
        #[adcl::check]
        pub fn scale(reading: &Reading) -> u8 {
            match reading { Reading([first, ..], Some(Unit::Scaled { by })) => first + by, _ => 0 }
        }
        pub struct Ids(u16);
        #[adcl::check]
        impl Ids {
            pub fn new() -> Option<Self> { Some(Ids(0)) }
            pub fn next(&mut self) -> u16 { self.0 += 1; self.0 }
        }";
    let sandbox = Sandbox::annotated("records", source);
    sandbox.adcl(&[]).with_status(1);
    test(&sandbox)
        .printing("Unit::Scaled { by: ")
        .printing(" times {")
        .printing("0 passed; 2 failed");

    sandbox.edit("Scaled { by: u8 }", "Scaled { factor: u8 }");
    sandbox.edit("Scaled { by }", "Scaled { factor: by }");
    sandbox.edit("self.0 += 1", "self.0 = self.0.wrapping_add(1)");
    test(&sandbox)
        .printing("no longer fits the signature")
        .printing("has no field named `by`")
        .printing("1 passed; 1 failed");
}

#[test]
fn standard_types_are_inputs_alone_and_in_structs() {
    let source = "
        use std::{cmp::Ordering, collections::VecDeque, num::NonZeroU8, ops::Range};
        #[adcl::check]
        pub fn plain(queue: &VecDeque<u8>, part: Range<usize>, by: NonZeroU8, order: Ordering) {
            assert!(queue.len() < 99 || part.len() != 7 || 255 / by.get() != 51 || order.is_le());
        }
        pub struct Job(pub VecDeque<Range<u8>>, pub Option<NonZeroU8>, pub Ordering);
        #[adcl::check]
        pub fn held(job: &Job) {
            assert!(job.0.len() < 99 || job.0[9].end != 7 || job.1.is_none() || job.2.is_le());
        }";
    let sandbox = Sandbox::annotated("standard", source);
    sandbox.adcl(&[]).with_status(1);
    test(&sandbox).printing("0 passed; 2 failed");
    sandbox.adcl(&["emit-tests", "--write"]).with_status(0);
    test(&sandbox).printing("0 passed; 4 failed");

    sandbox.edit("queue.len() < 99", "true");
    sandbox.edit("job.0.len() < 99", "true");
    test(&sandbox).printing("4 passed; 0 failed");
}

#[test]
fn a_sequence_goes_on_with_the_values_that_methods_return() {
    let source = "
        pub struct Depth(u8, bool);
        #[adcl::check]
        impl Depth {
            pub fn new() -> Self { Depth(0, false) }
            pub fn open(&self) -> Self { Depth(self.0, true) }
            pub fn nest(self) -> Result<Self, ()> { if self.1 { Ok(Depth(self.0 + 1, false)) } else { Err(()) } }
        }";
    let sandbox = Sandbox::annotated("successors", source);
    sandbox
        .adcl(&[])
        .with_status(1)
        .printing("value = value.open();")
        .printing("value = value.nest().ok().unwrap();");
    test(&sandbox)
        .printing("attempt to add with overflow")
        .printing("0 passed; 1 failed");
}

#[test]
fn a_build_without_overflow_checks_is_red_all_the_same() {
    let sandbox = Sandbox::annotated("unchecked", TRIANGULAR);
    sandbox.extend_manifest("[profile.dev.package.unchecked]\noverflow-checks = false\n");
    sandbox.write(
        "adcl-snapshots/a.snap",
        snapshot("unchecked::triangular", "input: n = 100_000"),
    );
    test(&sandbox)
        .with_status(101)
        .printing("attempt to add with overflow");
}

#[test]
fn a_renamed_dependency_checks_and_replays() {
    let source = TRIANGULAR.replace("adcl::", "no_panic::");
    let sandbox = Sandbox::annotated("renaming", &source);
    let manifest = sandbox.read("Cargo.toml");
    sandbox.write(
        "Cargo.toml",
        manifest.replace("adcl = {", "no-panic = { package = \"adcl\","),
    );
    sandbox.adcl(&[]).with_status(1);
    test(&sandbox).printing("this input still panics");

    // Cargo now passes rustc a file of arguments.
    sandbox.write(
        "build.rs",
        r#"fn main() { println!("cargo::rustc-cfg={}", "x".repeat(1 << 20)) }"#,
    );
    test(&sandbox).printing("this input still panics");
}

#[test]
fn a_snapshot_that_can_have_no_test_does_not_pass_in_silence() {
    let source = "#![deny(warnings)]
        pub struct Meter(pub u8);
        impl Meter { #[adcl::check] pub fn tick(&mut self) { self.0 += 1 } }
        pub fn outer() -> u8 { #[adcl::check] fn inner(n: u8) -> u8 { n * 2 } inner(1) }";
    let sandbox = Sandbox::annotated("testless", source);
    sandbox
        .adcl(&[])
        .printing("`cargo adcl emit-tests` gives one")
        .printing("move the item out of its function");
    test(&sandbox)
        .with_status(0)
        .complaining("does not replay")
        .complaining("Meter.tick-")
        .complaining("outer.inner-");

    sandbox
        .adcl(&["emit-tests", "--write"])
        .with_status(0)
        .complaining("no test can call `testless::outer::inner`");
    let ended = test(&sandbox)
        .printing("0 passed; 1 failed")
        .complaining("outer.inner-");
    assert!(!ended.stderr.contains("Meter.tick-"), "{}", ended.stderr);
}

#[test]
fn methods_are_replayed_on_their_own_if_their_block_asks_for_it() {
    let source = "#![deny(warnings)]
        pub struct Meter<'a>(pub u8, pub &'a str);
        #[adcl::replay]
        impl<'a> Meter<'a> {
            #[adcl::check(requires = self.0 > 9)] pub fn tick(&mut self, by: u8) { self.0 += by }
            #[adcl::check] pub fn double(n: u8) -> u8 { n * 2 }
        }
        #[adcl::replay]
        impl std::ops::Add<(u8, u8)> for Meter<'_> {
            type Output = u8;
            #[adcl::check] fn add(self, pair: (u8, u8)) -> u8 { pair.0 + pair.1 }
        }";
    let sandbox = Sandbox::annotated("methods", source);
    let checked = sandbox.adcl(&[]).with_status(1);
    assert!(!checked.stdout.contains("not replay"), "{}", checked.stdout);
    let red = test(&sandbox).printing("0 passed; 3 failed");
    assert_eq!(red.stdout.matches("this input still panics").count(), 3);
    assert!(!red.stderr.contains("not replay"), "{}", red.stderr);

    sandbox.edit("self.0 > 9", "self.0.checked_add(by).is_some()");
    sandbox.edit("n * 2", "n / 2");
    sandbox.edit("pair.0 + pair.1", "pair.0");
    test(&sandbox).printing("3 passed; 0 failed");
}

#[test]
fn tests_for_insta_show_what_the_fixed_code_gives() {
    let source = "#![deny(warnings)]
        #[adcl::check(ensures = |next| next >= n)] pub fn next(n: u8) -> u8 { n + 1 }
        pub struct Secret(pub u8);
        #[adcl::check] pub fn hide(n: u8) -> Secret { Secret(n + 1) }
        #[derive(Debug)] pub struct Ids(u8);
        #[adcl::check] impl Ids {
            pub fn start() -> Self { Ids(255) }
            pub fn take(&mut self) -> Option<u8> { self.0 = self.0 + 1; Some(self.0) }
        }";
    let sandbox = Sandbox::annotated("pinned", source);
    sandbox.adcl(&[]).with_status(1);
    let emit = || sandbox.adcl(&["emit-tests", "--insta", "--write"]);
    emit().with_status(2).complaining("cargo add --dev insta");
    assert_eq!(sandbox.read("src/lib.rs"), source);

    sandbox.extend_manifest(
        "[dev-dependencies]\ninsta = { version = \"1\", default-features = false }\n",
    );
    // The first run has dropped insta's version from the lock file.
    fs::copy(
        concat!(env!("CARGO_MANIFEST_DIR"), "/../Cargo.lock"),
        sandbox.path("Cargo.lock"),
    )
    .unwrap();
    emit()
        .with_status(0)
        .complaining("`pinned::hide` gives nothing that implements `Debug`");
    sandbox.edit(" + 1", ".saturating_add(1)");
    let mut tests = sandbox.cargo_command(&["test", "--lib"]);
    // As under `cargo insta test`, a test goes on after a snapshot that differs.
    tests
        .env("INSTA_FORCE_PASS", "1")
        .env("INSTA_UPDATE", "new");
    tests.finish().printing("6 passed");
    let pending = sandbox.read("src/.lib.rs.pending-snap");
    for value in [
        r#""255""#,
        r#""Some(\n    255,\n)""#,
        r#""Ids(\n    255,\n)""#,
    ] {
        assert!(pending.contains(value), "no {value} in {pending}");
    }
}

/// The path of the library's test program.
fn build_tests(sandbox: &Sandbox) -> PathBuf {
    let built = sandbox.cargo(&["test", "--lib", "--no-run"]).with_status(0);
    let (_, path) = built.stderr.rsplit_once('(').unwrap();
    sandbox.path(path.trim_end().trim_end_matches(')'))
}

/// As from an archive of nextest: the program runs in another checkout, and the first is gone.
#[test]
fn a_struct_is_replayed_away_from_where_its_test_was_built() {
    let source = "
        #[adcl::replay] pub enum Shown<'a> { Empty, Parts { all: Vec<(Part, &'a str)> } }
        #[adcl::replay] pub struct Part(u8);
        pub struct Hidden(u8);
        #[adcl::check] pub fn shown(value: &Shown) { if let Shown::Parts { all } = value { all[0].0.0 + 1; } }
        #[adcl::check] pub fn hidden(value: Hidden) { value.0 + 1; }
        #[adcl::check] pub fn fixed(value: Hidden) {}";
    let program = build_tests(&Sandbox::annotated("archived", source));
    let checkout = Sandbox::annotated("archived", source);
    let archived = checkout.path("tests").with_extension(EXE_EXTENSION);
    fs::copy(program, &archived).unwrap();
    for (item, value) in [
        ("shown", "Shown::Parts { all: [(Part(255), \"a\")] }"),
        ("hidden", "Hidden(255)"),
        ("fixed", "Hidden(255)"),
    ] {
        let text = snapshot(
            &format!("archived::{item}"),
            &format!("input: value = {value}"),
        );
        checkout.write(&format!("adcl-snapshots/{item}.snap"), text);
    }
    let run = |variables: &[(&str, &str)]| {
        let mut tests = checkout.inside(Command::new(&archived));
        tests.env("CARGO_MANIFEST_DIR", checkout.path(""));
        let output = tests.envs(variables.iter().copied()).output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    let panics = |output: &str| output.matches("this input still panics").count();

    let without_cargo = run(&[("CARGO", ""), ("PATH", "")]);
    assert_eq!(panics(&without_cargo), 1, "{without_cargo}");
    assert!(without_cargo.contains("With `#[adcl::replay]` on the structs"));
    let with_cargo = run(&[]);
    assert_eq!(panics(&with_cargo), 2, "{with_cargo}");
    assert!(with_cargo.contains("1 passed; 2 failed"), "{with_cargo}");
}

#[test]
fn tests_search_on_request_or_say_what_is_missing() {
    let sandbox = Sandbox::annotated("searching", TRIANGULAR);
    let program = build_tests(&sandbox);
    let alone = |path: &Path| {
        let mut test = sandbox.inside(Command::new(&program));
        String::from_utf8(
            test.env("ADCL", "search")
                .env("PATH", path)
                .output()
                .unwrap()
                .stdout,
        )
        .unwrap()
    };
    assert!(alone(&sandbox.path("")).contains("needs cargo-adcl, which is not installed"));
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("/bin/echo", sandbox.path("cargo-adcl")).unwrap();
        assert!(alone(&sandbox.path("")).contains(concat!(
            "needs cargo-adcl ",
            env!("CARGO_PKG_VERSION"),
            ", but"
        )));
    }

    let installed = Path::new(env!("CARGO_BIN_EXE_cargo-adcl"))
        .parent()
        .unwrap()
        .to_owned();
    let others = std::env::var_os("PATH").unwrap();
    let path = std::env::join_paths(
        [installed]
            .into_iter()
            .chain(std::env::split_paths(&others)),
    )
    .unwrap();
    let ended = sandbox
        .cargo_command(&["test", "--lib"])
        .env("ADCL", "search")
        .env("PATH", path)
        .finish();
    ended.with_status(101).printing("panics after");
    assert_eq!(sandbox.files("adcl-snapshots").len(), 1);
}
