//! The messages for a misused attribute, and where they point.

#[test]
fn errors_point_at_the_option_and_keep_the_item() {
    trybuild::TestCases::new().compile_fail("tests/errors/*.rs");
}
