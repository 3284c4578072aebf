//! A solver that crashes, hangs or grows, and a command that is killed.

use std::process::{Child, Command};
use std::time::{Duration, Instant};
use std::{fs, thread};

use crate::run::{Ended, Finish, adcl, start};

/// Asks for three cubes that sum to 114, which nobody has found or ruled out.
const ENDLESS: &str = "(declare-fun at (Int Int Int) Bool)
    (assert (forall ((x Int) (y Int) (z Int)) (=> (= x y z 0) (at x y z))))
    (assert (forall ((x Int) (y Int) (z Int) (a Int) (b Int) (c Int))
      (=> (and (at x y z) (<= -1 a 1) (<= -1 b 1) (<= -1 c 1)) (at (+ x a) (+ y b) (+ z c)))))
    (assert (forall ((x Int) (y Int) (z Int))
      (=> (at x y z) (distinct (+ (* x x x) (* y y y) (* z z z)) 114))))
    (check-sat)";

fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(120);
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(Instant::now() < deadline, "{what} never came");
        thread::sleep(Duration::from_millis(5));
    }
}

/// A field of `/proc/ID/status`.
fn status(process: &str, field: &str) -> Option<String> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(
        status
            .lines()
            .find_map(|line| line.strip_prefix(field))?
            .trim()
            .to_owned(),
    )
}

/// The id of the command's worker, once that has started its own threads.
pub fn worker_of(command: &Child) -> String {
    let is_worker = |process: &String| {
        status(process, "PPid:") == Some(command.id().to_string())
            && fs::read_to_string(format!("/proc/{process}/cmdline"))
                .is_ok_and(|words| words.split('\0').nth(1) == Some("worker"))
            && status(process, "Threads:").and_then(|n| n.parse().ok()) > Some(2)
    };
    wait_for("the worker", || {
        let processes = fs::read_dir("/proc").unwrap().flatten();
        processes
            .filter_map(|entry| entry.file_name().into_string().ok())
            .find(is_worker)
    })
}

pub fn send(signal: &str, process: &str) {
    let kill = Command::new("sh")
        .args(["-c", "kill -s $0 $1", signal, process])
        .status();
    assert!(kill.unwrap().success());
}

fn is_gone(process: &str) -> bool {
    status(process, "State:").is_none_or(|state| state.starts_with('Z'))
}

#[test]
fn a_crash_gives_unknown() {
    let command = start(&mut adcl(&["solve", "-", "--timeout=600"]), ENDLESS);
    send("KILL", &worker_of(&command));
    let ended = Ended::wait(command)
        .with_status(0)
        .complaining("the solver crashed");
    assert_eq!(ended.stdout, "unknown\n");
}

#[test]
fn a_solver_that_hangs_is_ended() {
    let command = start(&mut adcl(&["solve", "-", "--timeout=3"]), ENDLESS);
    let worker = worker_of(&command);
    send("STOP", &worker);
    let ended = Ended::wait(command)
        .with_status(0)
        .complaining("did not stop");
    assert_eq!(ended.stdout, "unknown\n");
    assert!(is_gone(&worker));
}

#[test]
fn the_memory_limit_holds() {
    let ended = adcl(&["solve", "-", "--timeout=600", "--memory=20"]).finish_with(ENDLESS);
    assert_eq!(
        ended
            .with_status(0)
            .complaining("memory limit of 20 MB")
            .stdout,
        "unknown\n"
    );
}

#[test]
fn no_worker_outlives_the_command() {
    for signal in ["TERM", "KILL"] {
        let mut command = start(&mut adcl(&["solve", "-", "--timeout=600"]), ENDLESS);
        let worker = worker_of(&command);
        send(signal, &command.id().to_string());
        assert_eq!(command.wait().unwrap().code(), None);
        wait_for("the worker's end", || is_gone(&worker).then_some(()));
    }
}
