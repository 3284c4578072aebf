//! The snapshot reader never panics, and whatever it accepts is saved again without loss.

#![no_main]

use adcl::testing::Snapshot;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(snapshot) = Snapshot::parse(bytes) else {
        return;
    };
    let saved = snapshot.to_string();
    let again = Snapshot::parse(saved.as_bytes()).expect("a saved snapshot can be read");
    assert_eq!(again.source, snapshot.source);
    assert_eq!(again.to_string(), saved);
});
