//! The examples show what their comments say.

use crate::sandbox::Sandbox;

#[test]
fn each_example_fails_and_each_repair_is_proved() {
    // Checked in a copy, so that the test leaves no lockfile in the repository.
    let sandbox = Sandbox::annotated("examples", "");
    let examples = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/src");
    for file in examples.read_dir().unwrap().flatten() {
        std::fs::copy(file.path(), sandbox.path("src").join(file.file_name())).unwrap();
    }
    let messages = sandbox
        .json(&["--no-save", "--timeout", "60"])
        .with_status(1)
        .messages();
    assert_eq!(messages.len(), 12);
    for message in &messages {
        let path = message["function"].as_str().unwrap();
        assert_eq!(
            message["verdict"],
            if path.contains("::repaired::") {
                "safe"
            } else {
                "fails"
            },
            "{message}"
        );
        if path == "examples::session::Session" {
            assert!(
                message["failure"]["iterations"]
                    .as_str()
                    .unwrap()
                    .parse::<u64>()
                    .unwrap()
                    > 50_000
            );
        }
    }
}
