//! The JSON Schemas, under Python's `jsonschema`.

use std::process::Command;

use crate::support::ROOT;

#[test]
fn the_schemas_agree_with_the_loaders_and_the_shipped_files() {
    let output = Command::new("python3").args(["-B", "tests/external/schema_checks.py"]).current_dir(ROOT).output();
    let output = output.expect("Python is needed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
