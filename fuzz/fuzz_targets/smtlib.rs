//! The SMT-LIB reader never panics, and whatever it accepts is written in a form that it reads.

#![no_main]

use adcl_core::smtlib;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(problem) = smtlib::read(bytes) else {
        return;
    };
    match smtlib::read(smtlib::write_problem(&problem)) {
        Ok(again) => assert_eq!(again.predicates().len(), problem.predicates().len()),
        // Folding constants can make a numeral that is longer than any may be written.
        Err(error) => assert_eq!(error.kind(), smtlib::ErrorKind::Limit, "{error}"),
    }
});
