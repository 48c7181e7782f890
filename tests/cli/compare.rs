//! `tripbench compare`

use std::fs;

use serde_json::{Value, json};

use crate::support::Workspace;

const PLAN: &str = r#"format = 1
    [[test]]
    name = "loop"
    kind = "loop-check"
    signal = "T_Room"
    [[test]]
    name = "limit"
    kind = "trip-point"
    signal = "P_IN1"
    limit = "high"
    effect = "ValveCmd"
    [[test]]
    name = "time"
    kind = "response-time"
    cause = { signal = "P_IN1", from = 6.0, to = 9.0 }
    effect = "ValveCmd"
    within = "250 ms"
    repeat = 20"#;

fn as_found() -> Workspace {
    let bench = Workspace::gas_station();
    bench.write("plan.toml", PLAN).run(&[]).exits(0);
    fs::rename(bench.path("out"), bench.path("found")).unwrap();
    bench
}

fn compare(bench: &Workspace) -> Value {
    serde_json::from_str(&bench.command(&["compare", "found", "out", "--json"]).exits(0).stdout).unwrap()
}

#[test]
fn another_seed_moves_nothing() {
    let bench = as_found();
    for seed in ["2", "3", "4"] {
        bench.run(&["--seed", seed]).exits(0);
        let comparison = compare(&bench);
        assert_eq!(
            [&comparison["changed"], &comparison["figures_compared"]],
            [&json!(false), &json!(9)],
            "{comparison}"
        );
    }
}

#[test]
fn a_moved_limit_a_slower_scan_and_a_drifted_loop_are_each_named() {
    let bench = as_found();
    bench.edit("controller.st", "REAL := 8.0", "REAL := 8.2");
    bench.edit("bench.toml", "scan = \"50 ms\"", "scan = \"80 ms\"");
    bench.edit("wiring/reference.toml", "spidev1.2\"", "spidev1.2\", virtual = { gain = 1.001 }");
    bench.run(&[]).exits(1);

    let comparison = compare(&bench);
    assert_eq!(comparison["verdicts"], json!([{ "name": "limit", "as_found": "pass", "as_left": "fail" }]));
    let left_at = |what: &str| {
        let moved = comparison["moved"].as_array().unwrap().iter().find(|moved| moved["what"] == what);
        moved.unwrap_or_else(|| panic!("no {what} in {comparison}"))["as_left"]["low"].as_f64().unwrap()
    };
    assert!((left_at("pick-up") - 8.2).abs() < 0.02);
    assert!((left_at("error at 100 %") - 0.1).abs() < 0.01);
    assert!((left_at("slowest from P_IN1 to ValveCmd") - 80.0).abs() < 5.0);
    let inputs: Vec<&Value> = comparison["inputs"].as_array().unwrap().iter().map(|input| &input["name"]).collect();
    assert_eq!(inputs, ["bench.toml", "controller.st", "wiring/reference.toml"]);
    bench.command(&["compare", "found", "out"]).exits(0).says("pass → fail  limit").says("limit, pick-up: ");
}

#[test]
fn a_renamed_test_is_removed_and_added_and_a_wrong_folder_is_refused() {
    let bench = as_found();
    bench.edit("plan.toml", "\"loop\"", "\"room loop\"").run(&[]).exits(0);
    let comparison = compare(&bench);
    assert_eq!([&comparison["removed"][0]["name"], &comparison["added"][0]["name"]], ["loop", "room loop"]);
    bench.command(&["compare", "found", "nowhere"]).exits(2).says("nowhere");
}
