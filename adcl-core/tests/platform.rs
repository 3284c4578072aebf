//! The build script's check of the system, since Cargo runs no tests within a build script.

#[path = "../build/platform.rs"]
mod platform;

#[test]
fn a_system_that_is_too_old_for_the_wheel_is_named() {
    let complaint = |target, installed| platform::check(target, installed).unwrap_err();
    assert!(complaint("aarch64-unknown-linux-gnu", "glibc 2.36\n").contains("glibc 2.38"));
    assert!(complaint("x86_64-unknown-linux-gnu", "glibc 2.9").contains("glibc 2.27"));
    assert!(complaint("aarch64-apple-darwin", "12.7.6").contains("macOS 13.0"));
    assert!(complaint("x86_64-unknown-linux-musl", "").contains("no wheel"));
    for installed in ["13", "26.1", ""] {
        assert_eq!(platform::check("x86_64-apple-darwin", installed), Ok(()));
    }
}
