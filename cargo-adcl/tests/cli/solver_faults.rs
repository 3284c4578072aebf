//! A solver that crashes, hangs or grows, and a command that is killed.

use std::io::{BufRead, BufReader};

use crate::processes::{interruptible, is_gone, send, try_send, wait_for, worker_of, workers_of};
use crate::run::{Ended, Finish, adcl, start};
use crate::sandbox::Sandbox;

/// Asks for three cubes that sum to 114, which nobody has found or ruled out.
const ENDLESS: &str = "(declare-fun at (Int Int Int) Bool)
    (assert (forall ((x Int) (y Int) (z Int)) (=> (= x y z 0) (at x y z))))
    (assert (forall ((x Int) (y Int) (z Int) (a Int) (b Int) (c Int))
      (=> (and (at x y z) (<= -1 a 1) (<= -1 b 1) (<= -1 c 1)) (at (+ x a) (+ y b) (+ z c)))))
    (assert (forall ((x Int) (y Int) (z Int))
      (=> (at x y z) (distinct (+ (* x x x) (* y y y) (* z z z)) 114))))
    (check-sat)";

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
fn a_crash_affects_only_its_item() {
    let source = "#[adcl::check] pub fn half(n: u8) -> u8 { n / 2 }
        #[adcl::check] pub fn cubes(x: i32, y: i32, z: i32) {
            let cube = |n: i32| i128::from(n) * i128::from(n) * i128::from(n);
            assert!(cube(x) + cube(y) + cube(z) != 114)
        }";
    let sandbox = Sandbox::annotated("crashing", source);
    let words = [
        "--jobs=1",
        "--no-fuzz",
        "--timeout=600",
        "--no-cache",
        "--deny-unknown",
        "--message-format=json",
    ];
    let mut command = start(&mut sandbox.command(&words), "");
    let mut results = BufReader::new(command.stdout.take().unwrap()).lines();
    let mut next = || results.next().unwrap().unwrap();
    assert!(next().contains(r#""verdict":"safe""#));
    // An item may take several workers, of which some are gone before a signal reaches them.
    let status = wait_for("the command's end", || {
        workers_of(&command)
            .iter()
            .for_each(|worker| _ = try_send("KILL", worker));
        command.try_wait().unwrap()
    });
    let result = next();
    assert!(
        result.contains(r#""reason":"resource""#) && result.contains("crashed"),
        "{result}"
    );
    assert_eq!(status.code(), Some(3));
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
    for signal in ["INT", "TERM", "KILL"] {
        let mut command = start(
            interruptible(&mut adcl(&["solve", "-", "--timeout=600"])),
            ENDLESS,
        );
        let worker = worker_of(&command);
        send(signal, &command.id().to_string());
        assert_eq!(command.wait().unwrap().code(), None);
        wait_for("the worker's end", || is_gone(&worker).then_some(()));
    }
}
