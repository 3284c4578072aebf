//! The SMT-LIB reader never panics, and whatever it accepts is written in a form that it reads.

#![no_main]

use adcl_core::smtlib;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(problem) = smtlib::read_horn(bytes) else {
        return;
    };
    // The reader of linear clauses may refuse it, but must not panic either.
    _ = smtlib::read(bytes);
    match smtlib::read_horn(smtlib::write_horn_problem(&problem)) {
        Ok(again) => assert_eq!(again.predicates().len(), problem.predicates().len()),
        // Folding constants can make a numeral that is longer than any may be written.
        Err(error) => assert_eq!(error.kind(), smtlib::ErrorKind::Limit, "{error}"),
    }
});
