//! Tests of the reader and the writer.

use std::collections::BTreeMap;

use super::ErrorKind::{Limit, Sort as IllSorted, Syntax, Unsupported};
use super::*;
use crate::{Clause, Loop, Model, Problem, Refutation, Segment, Sort, Step, Term, Value};

const DECLARATIONS: &str = "(declare-fun p (Int) Bool) (declare-fun q (Int) Bool)\n";
const COUNTER: &str = "; compteur à pas de 1\n(declare-fun p (Int) Bool)\n(assert (p 0))
(assert (forall ((x Int)) (=> (and (p x) (< x 9)) (p (+ x 1)))))
(assert (forall ((x Int)) (=> (and (p x) (= x 9)) false)))\n(check-sat)\n";

fn script(commands: &str) -> Result<Problem, Error> {
    read(format!("{DECLARATIONS}{commands}\n(check-sat)"))
}

/// Each clause on one line, without its quantifier.
#[track_caller]
fn clauses(commands: &str) -> Vec<String> {
    let text = write_problem(&script(commands).unwrap());
    let clause = |assertion: &str| {
        let implication = &assertion[assertion.find("(=>").unwrap()..];
        let implication = implication
            .split("\n\n")
            .next()
            .unwrap()
            .trim_end_matches([')', '\n']);
        implication[4..]
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    };
    text.split("(assert").skip(1).map(clause).collect()
}

/// Each line is a script with `»` before the place of its error, and a comment with the cause.
#[track_caller]
fn refuses(kind: ErrorKind, cases: &str) {
    for case in cases.lines() {
        let column = case.chars().position(|c| c == '»').unwrap() + 1;
        let (_, cause) = case.split_once(" ; ").unwrap();
        let error = script(&case.replace('»', "")).unwrap_err();
        assert_eq!(
            (error.kind(), error.line(), error.column()),
            (kind, 2, column),
            "{case}"
        );
        assert!(error.message().contains(cause), "{case}: {error}");
    }
}

#[track_caller]
fn passes_a_limit(commands: &str, cause: &str) {
    let error = script(commands).unwrap_err();
    assert_eq!(error.kind(), Limit, "{error}");
    assert!(error.message().contains(cause), "{error}");
}

#[test]
fn operators_have_their_standard_meaning() {
    for formula in [
        "(= (- 10 3 2) 5)",
        "(= (div (- 7) 2) (- 4) -4)",
        "(= (div 100 5 2) 10)",
        "(= (mod (- 7) (- 2)) 1)",
        "(= (rem 7 (- 2)) (- 1))",
        "(= (abs (- 3)) (abs 3) 3)",
        "(= (* 18446744073709551616 2) 36893488147419103232)",
        "(and (< 1 2 3) (not (< 1 3 2)) (>= 3 3 1) (not (> 3 3)))",
        "(and (distinct 1 2 3) (not (distinct 1 2 1)))",
        "(and (xor true true true) (=> false true false) (not (=> true true false)))",
        "(and ((_ divisible 3) 9) (not ((_ divisible 3) 10)))",
        "(let ((a 1) (b 2)) (let ((a b) (b a)) (> a b)))",
        "(let ((a 1)) (= (+ (let ((a 5)) a) a) 6))",
    ] {
        let problem = script(&format!("(assert (=> {formula} false))")).unwrap();
        let (_, clause) = problem.clauses().next().unwrap();
        assert_eq!(
            clause.constraint.evaluate(|_| None),
            Some(Value::Bool(true)),
            "{formula}"
        );
    }
}

#[test]
fn every_way_to_write_a_query_gives_the_same_clause() {
    for query in [
        "(assert (forall ((x Int)) (=> (and (p x) (> x 0)) false)))",
        "(assert (forall ((x Int)) (=> (p x) (<= x 0))))",
        "(assert (forall ((x Int)) (or (not (p x)) (<= x 0))))",
        "(assert (not (exists ((x Int)) (and (p x) (> x 0)))))",
        "(assert (=> (exists ((|x| Int)) (and (|p| x) (> |x| 0))) false))",
        "(assert (! (forall ((x Int)) (! (=> (p x) (> x 0) false) :weight 0)) :named goal))",
        "(assert (forall ((x Int)) (let ((a (p x))) (not (and a (p x) (> x 0))))))",
        "(set-info :source |a\n(b|) (set-option :x \"a\"\")\") (declare-var x Int) (query (and (p x) (> x 0)))",
        "(define-sort N () Int) (define-const zero N 0) (define-fun bad ((y N)) Bool (and (p y) (> y zero)))
         (assert (forall ((x N)) (not (bad x))))",
    ] {
        assert_eq!(clauses(query), ["(and (p x) (> x 0)) false"], "{query}");
    }
}

#[test]
fn z3s_rules_and_queries_are_clauses() {
    let rules = "(declare-rel r (Int Bool)) (declare-var n Int)
        (rule (r 0 true) start) (rule (=> (p n) (r n false))) (query r :print-answer true)";
    assert_eq!(
        clauses(rules),
        ["true (r 0 true", "(p n) (r n false", "(r x x_1) false"]
    );
}

#[test]
fn predicates_under_a_disjunction_split_the_clause() {
    let for_all = |matrix| clauses(&format!("(assert (forall ((x Int)) {matrix}))"));
    assert_eq!(
        for_all("(=> (or (p x) (q x)) false)"),
        ["(p x) false", "(q x) false"]
    );
    assert_eq!(
        for_all("(=> (p x) (and (q x) (> x 0)))"),
        ["(and (p x) (<= x 0)) false", "(p x) (q x"]
    );
    assert_eq!(
        for_all("(ite (> x 0) (p x) (q x))"),
        ["(> x 0) (p x", "(<= x 0) (q x"]
    );
    assert_eq!(for_all("(= (p x) (q x))"), ["(p x) (q x", "(q x) (p x"]);
}

#[test]
fn a_definition_sees_neither_its_callers_variables_nor_later_definitions() {
    let captured = "(define-const k Int 1) (define-const f Int k) (assert (let ((k 2)) (p f)))";
    assert_eq!(clauses(captured), ["true (p 1"]);
    let redefined = "(define-fun abs ((x Int)) Int (+ (abs x) 1)) (assert (p (abs -2)))";
    assert_eq!(clauses(redefined), ["true (p 3"]);
}

#[test]
fn other_problems_are_refused_with_the_position_and_the_cause() {
    let cases = "(declare-fun r (»(Array Int Int)) Bool) ; `Array`
        (declare-fun |é| (»Real) Bool) ; `Real`
        (declare-fun r (»(_ BitVec 8)) Bool) ; `BitVec`
        (declare-const »c Int) ; uninterpreted
        (assert (p »1.5)) ; reals
        (assert (=> (and (p 1) »(q 2)) false)) ; linear
        (assert (or (p 1) »(q 2))) ; Horn
        (assert »(exists ((x Int)) (p x))) ; conclusion
        (assert (=> »(forall ((x Int)) (> x 0)) (p 0))) ; premise
        (assert (p (ite »(q 0) 1 2))) ; inside
        »(push 1) ; `push`
        (check-sat) »(assert (p 0)) ; after";
    refuses(Unsupported, cases);
}

#[test]
fn mistakes_are_refused_with_the_position_and_the_cause() {
    let cases = "(assert (p »true)) ; `Int`
        (assert (= 1 »(p 0))) ; `Int`
        (assert »1) ; `Bool`
        (assert »(p 1 2)) ; takes 1 argument, not 2
        (assert (p »y)) ; not declared
        (define-fun f () Int (+ »f 1)) ; not declared
        (declare-rel »p ()) ; twice";
    refuses(IllSorted, cases);
    refuses(Syntax, "(assert (let (»x 1) (p x))) ; `(name term)`");
    refuses(Syntax, "(assert (p 0))») ; closes nothing");
}

#[test]
fn input_that_is_cut_off_anywhere_is_refused() {
    let whole = COUNTER.trim_end().as_bytes();
    for length in 0..whole.len() {
        assert_eq!(
            read(&whole[..length]).unwrap_err().kind(),
            Syntax,
            "{length}"
        );
    }
}

#[test]
fn files_read_the_same_however_they_are_saved() {
    let marked = format!("\u{FEFF}{COUNTER}");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let forms: [Vec<u8>; 11] = [
        marked.clone().into(),
        COUNTER.replace('\n', "\r\n").into(),
        COUNTER.replace('\n', "\r").into(),
        COUNTER.replace(' ', "\t").into(),
        COUNTER.trim_end().into(),
        format!("{COUNTER}(exit) ) anything").into(),
        COUNTER.chars().map(|c| c as u8).collect(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(COUNTER, u16::to_le_bytes),
        marked
            .chars()
            .flat_map(|c| u32::from(c).to_le_bytes())
            .collect(),
    ];
    for form in forms {
        assert_eq!(read(form), read(COUNTER));
    }
    let error = read("\r\n\r\n  )").unwrap_err();
    assert_eq!((error.line(), error.column()), (3, 3));
}

/// `levels` nested `let`s, each of which binds `x` to `step`.
fn nest(step: &str, levels: usize) -> String {
    let lets = format!("(let ((x {step})) ").repeat(levels);
    format!("{lets}(p x){}", ")".repeat(levels))
}

#[test]
fn a_deep_nest_keeps_its_sharing_when_read_and_written() {
    let deep = format!("(assert (forall ((x Int)) {}))", nest("(div x x)", 50_000));
    let problem = script(&deep).unwrap();
    let written = write_problem(&problem);
    assert!(written.len() < 3 * deep.len());
    assert_eq!(read(written).unwrap(), problem);
}

#[test]
fn each_limit_is_named() {
    passes_a_limit(&"(".repeat(1_000_001), "levels");
    passes_a_limit(&format!("(assert (p {}))", "9".repeat(10_001)), "digits");
    passes_a_limit(
        &format!("(assert (let ((x 3)) {}))", nest("(* x x)", 64)),
        "bits",
    );
    passes_a_limit(
        &format!("(assert (distinct {}))", "1 ".repeat(10_000)),
        "steps",
    );
    let cases = "(or (p 0) (= x 1)) ".repeat(64);
    passes_a_limit(
        &format!("(assert (forall ((x Int)) (not (and {cases}))))"),
        "steps",
    );
    assert_eq!(read(vec![0; MAX_SIZE + 1]).unwrap_err().kind(), Limit);
}

#[test]
fn definitions_that_double_pass_the_limit_on_inlining() {
    let doubling = |n: usize| format!("(define-fun f{} ((x Int)) Int (f{n} (f{n} x)))", n + 1);
    let chain: String = (0..64).map(doubling).collect();
    let start = "(define-fun f0 ((x Int)) Int (+ x 1))";
    passes_a_limit(&format!("{start}{chain}(assert (p (f64 0)))"), "inlining");
}

#[test]
fn names_that_clash_or_need_quotes_stay_apart() {
    let mut problem = Problem::new();
    let names = [
        "x", "x", "x_1", "and", "a|b", "", "1st", "é é", "let", "inv",
    ];
    let variables = names.map(|name| problem.variable(name, Sort::Int));
    let first = problem.predicate("inv", variables.map(|_| Sort::Int));
    let second = problem.predicate("inv", []);
    problem.add(Clause {
        body: Some(first.of(variables)),
        constraint: Term::from(variables[0]).lt(-5),
        head: Some(second.of::<Term>([])),
    });
    let again = read(write_problem(&problem)).unwrap();
    assert!(again.clauses().eq(problem.clauses()));
}

#[test]
fn a_reserved_word_keeps_its_name_in_quotes() {
    let text = "(declare-fun |let| (Int) Bool) (declare-fun |exit| () Bool)
        (assert (forall ((|push| Int)) (=> (|let| |push|) |exit|))) (check-sat)";
    let problem = read(text).unwrap();
    let written = write_problem(&problem);
    assert!(
        written.contains("(=> (|let| |push|)\n        |exit|)"),
        "{written}"
    );
    assert_eq!(read(written).unwrap(), problem);
    assert!(write_model(&problem, &Model::default()).contains("(define-fun |let| "));
}

#[test]
fn the_competition_gets_plain_arguments_and_one_query() {
    let text = "(declare-fun |let| (Int Int) Bool)
        (assert (not (|let| 7 7)))
        (assert (forall ((x Int)) (|let| x x)))
        (assert (forall ((x Int) (y Int))
          (let ((s (div (+ x 1) y))) (=> (and (|let| x y) (> s 0)) (|let| s y)))))
        (assert (forall ((x Int)) (not (|let| x 0))))
        (check-sat)";
    let written = write_competition_problem(&read(text).unwrap());
    let expected = "(set-logic HORN)
        (declare-fun let_1 (Int Int) Bool) (declare-fun goal () Bool)
        (assert (forall ((x Int) (a Int)) (=> (= a x) (let_1 x a))))
        (assert (forall ((x Int) (y Int) (a Int))
          (=> (and (let_1 x y) (let ((t (div (+ x 1) y))) (and (> t 0) (= a t)))) (let_1 a y))))
        (assert (forall ((a Int) (a_1 Int)) (=> (and (let_1 a a_1) (and (= a 7) (= a_1 7))) goal)))
        (assert (forall ((x Int) (a Int)) (=> (and (let_1 x a) (= a 0)) goal)))
        (assert (forall ((n Int)) (=> (and goal (> 0 n)) false)))
        (check-sat) (exit)";
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(words(&written), words(expected));
}

#[test]
fn a_model_is_a_list_of_definitions() {
    let problem = script("").unwrap();
    let positive = Term::from(Model::parameter(0, Sort::Int)).gt(-1);
    let definitions = problem
        .predicates()
        .take(1)
        .map(|p| (p, positive.clone()))
        .collect();
    assert_eq!(
        write_model(&problem, &Model { definitions }),
        "(\n  (define-fun p ((x0 Int)) Bool\n    (> x0 (- 1)))\n  \
         (define-fun q ((x0 Int)) Bool\n    false)\n)\n"
    );
}

#[test]
fn a_refutation_keeps_its_loops_folded() {
    let mut problem = read(COUNTER).unwrap();
    let index = problem.variable("index", Sort::Int);
    let step = |place: usize, value: Term| {
        let (clause, found) = problem.clauses().nth(place).unwrap();
        let values: BTreeMap<_, _> = found.variables().into_iter().zip([value]).collect();
        Segment::Step(Step { clause, values })
    };
    let counting = Loop {
        index,
        count: 9.into(),
        body: vec![step(1, index.into())],
    };
    let segments = vec![
        step(0, 0.into()),
        Segment::Loop(counting),
        step(2, 9.into()),
    ];
    assert_eq!(
        write_refutation(&problem, &Refutation { segments }),
        "(refutation :accelerated-length 2 :original-length 10\n  (clause 0)\n  \
         (loop (i 9)\n    (clause 1 (x i)))\n  (clause 2 (x 9)))\n"
    );
}

#[test]
fn non_linear_clauses_and_arrays_are_written_as_they_were_read() {
    let problem = read_horn(
        "(define-sort Row () (Array Int Bool)) (declare-fun p ((Array Int Row) Int) Bool)
        (assert (p ((as const (Array Int Row)) ((as const Row) true)) 0))
        (assert (forall ((m (Array Int Row)) (select Int) (j Int)) (=> (and (p m select) (p m j))
            (p (store m j (store (select m j) 1 false)) j)))) (check-sat)",
    )
    .unwrap();
    let atoms = problem.clauses().map(|(_, clause)| clause.body.len());
    assert_eq!(Vec::from_iter(atoms), [0, 2]);
    let text = write_horn_problem(&problem);
    assert!(
        text.contains("((as const (Array Int Bool)) true)"),
        "{text}"
    );
    assert_eq!(write_horn_problem(&read_horn(&text).unwrap()), text);
}

#[test]
fn other_arrays_are_refused_by_name() {
    let deep = format!("{}Int{}", "(Array Int ".repeat(5), ")".repeat(5));
    for (commands, kind, cause) in [
        (
            "(declare-fun r ((Array Int Real)) Bool)",
            Unsupported,
            "`Real`",
        ),
        (
            "(declare-fun r ((Array Bool Int)) Bool)",
            Unsupported,
            "`Bool`",
        ),
        (
            "(declare-fun r ((Array (_ BitVec 8) Int)) Bool)",
            Unsupported,
            "`BitVec`",
        ),
        (
            "(declare-const c (Array Int Bool))",
            Unsupported,
            "uninterpreted array",
        ),
        (
            &format!("(declare-fun r ({deep}) Bool)"),
            Limit,
            "4 dimensions",
        ),
        ("(assert (select 1 2))", IllSorted, "takes an array"),
        (
            "(assert (= 0 (+ ((as const (Array Int Int)) 0) 1)))",
            IllSorted,
            "`(Array Int Int)`",
        ),
        (
            "(assert ((as const (Array Int Bool)) true))",
            IllSorted,
            "`(Array Int Bool)`",
        ),
        (
            "(assert (select ((as const (Array Int Bool)) 0) 0))",
            IllSorted,
            "`Bool`",
        ),
    ] {
        let error = read_horn(format!("{commands} (check-sat)")).unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
        assert!(error.message().contains(cause), "{error}");
    }
}
