//! The audit of the shipped plan. This needs only Rust, but is too slow for every `cargo test`.

use std::process::Command;

use serde_json::Value;

#[test]
fn the_gas_station_plan_lets_only_harmless_mutants_through() {
    let output = Command::new(env!("CARGO_BIN_EXE_tripbench")).args(["audit", "--json"]).output().unwrap();
    let score: Value = serde_json::from_slice(&output.stdout).unwrap();
    let survivors = score["survivors"].as_array().unwrap();
    let harmful: Vec<_> = survivors.iter().filter(|it| it["harmless"] != true).collect();
    assert!(harmful.is_empty(), "{harmful:#?}");
    assert_eq!(output.status.code(), Some(0));
    assert_eq!(score["mutants"], score["caught"].as_u64().unwrap() + survivors.len() as u64);
    assert!(score["caught"].as_u64().unwrap() > 100);
}
