//! The manual's example of a script for the API.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

#[test]
fn the_example_breaks_a_wire_and_gets_its_trip() {
    let folder = tempfile::tempdir().unwrap();
    let mut serve = Command::new(env!("CARGO_BIN_EXE_tripbench"));
    serve.args(["serve", "--listen", "0"]).current_dir(&folder).stdout(Stdio::piped());
    let mut bench = serve.spawn().unwrap();
    let line = BufReader::new(bench.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/wire_break.py");
    let output = Command::new("python3").args([script, line.rsplit(' ').next().unwrap()]).output();
    bench.kill().unwrap();
    bench.wait().unwrap();
    let output = output.expect("Python is needed");
    assert!(String::from_utf8_lossy(&output.stdout).contains("ms after P_IN1"), "{output:?}");
}
