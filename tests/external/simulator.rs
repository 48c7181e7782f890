//! The register-writing wiring against a controller in another process, in real time.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::Value;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Its limits are far beyond any delay of a busy computer.
const PLAN: &str = r#"
    format = 1
    [[test]]
    name = "{signal}"
    kind = "sequence"
    plant = "held"
    for_each = [
      { signal = "P_IN1", inside = 7.99, outside = 8.01, alarm = "AlarmP_IN1" },
      { signal = "T_IN2", inside = -14.9, outside = -15.1, alarm = "AlarmT_IN2" },
      { signal = "GasAlarm", inside = false, outside = true, alarm = "GasAlarm" },
    ]
    steps = [
      { set = { "{signal}" = "{inside}" } },
      { never = "ValveCmd", for = "300 ms" },
      { set = { "{signal}" = "{outside}" } },
      { trip = "ValveCmd", cause = "{signal}", within = "3 s", first_out = "{alarm}" },
    ]
    [[test]]
    name = "meter"
    kind = "sequence"
    steps = [{ expect = "Gas_Volume > 0.15", within = "10 s" }]
"#;

/// The exit status, all that was printed, and `result.json`.
fn run_against(flaw: &str) -> (i32, String, Value) {
    let folder = tempfile::tempdir().unwrap();
    let shipped = |name| fs::read_to_string(format!("{ROOT}/config/gas-station/{name}")).unwrap();
    let patient =
        shipped("bench.toml").replace("mimic = \"mimic.svg\"", "").replace("timeout = \"500 ms\"", "timeout = \"5 s\"");
    for (name, text) in [("bench.toml", patient), ("plant.st", shipped("plant.st")), ("plan.toml", PLAN.into())] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let mut python = Command::new("python3");
    python.args([&format!("{ROOT}/tests/external/controller_simulator.py"), flaw]);
    let mut controller = python.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("Python is needed");
    let address = BufReader::new(controller.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let mut bench = Command::new(env!("CARGO_BIN_EXE_tripbench"));
    bench.args(["run", "bench.toml", "--wiring", "simulator", "--rtu", &address, "--out", "out"]);
    let output = bench.current_dir(&folder).output().unwrap();
    assert!(controller.wait().unwrap().success());
    let result = serde_json::from_slice(&fs::read(folder.path().join("out/result.json")).unwrap_or_default());
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    (output.status.code().unwrap(), printed, result.unwrap_or_default())
}

#[test]
fn a_correct_controller_passes_and_the_record_says_that_there_were_no_wires() {
    let (status, printed, result) = run_against("correct");
    assert_eq!(status, 0, "{printed}");
    assert!(printed.contains("PASS over Modbus, with no wires: 4 pass"), "{printed}");
    assert_eq!(result["wired"], false);
}

#[test]
fn a_controller_that_ignores_the_gas_detector_fails_that_test_alone() {
    let (status, printed, result) = run_against("ignores-gas");
    let verdicts: Vec<_> = result["tests"].as_array().unwrap().iter().map(|test| &test["verdict"]).collect();
    assert_eq!(verdicts, ["pass", "pass", "fail", "pass"], "{printed}");
    assert_eq!(status, 1);
}

#[test]
fn a_controller_that_overwrites_an_input_gets_no_verdict() {
    let (status, printed, _) = run_against("simulates");
    assert_eq!(status, 3, "{printed}");
    assert!(printed.contains("P_IN1 does not keep"), "{printed}");
}
