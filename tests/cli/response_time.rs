//! `response-time`: the spread of the latencies tells the scan, and both limits are judged.

use crate::support::Workspace;

fn timing(bench: &Workspace, limits: &str) {
    let step = "cause = { signal = \"P_IN1\", from = 6, to = 9 }\neffect = \"ValveCmd\"\nrepeat = 20";
    bench.test("response-time", &format!("{step}\n{limits}"));
}

#[test]
fn the_scan_period_is_estimated_and_the_worst_case_covers_the_true_one() {
    for (scan, seed) in [(10.0, "1"), (50.0, "2"), (100.0, "3"), (125.0, "4"), (200.0, "5")] {
        let bench = Workspace::gas_station();
        timing(bench.edit("bench.toml", "scan = \"50 ms\"", &format!("scan = \"{scan} ms\"")), "within = \"250 ms\"");
        bench.run(&["--seed", seed]).exits(0);
        let figure = |name: &str| bench.sheet()[name].as_f64().unwrap();
        assert!((figure("scan_ms") - scan).abs() <= 0.1 * scan + 1.0, "{}", bench.sheet());
        // The virtual RTU switches its outputs 1 ms after it reads its inputs.
        assert!((scan + 1.0..=1.1 * scan + 4.0).contains(&figure("worst_case_ms")), "{}", bench.sheet());
        assert!(figure("min_ms") < figure("median_ms") && figure("median_ms") < figure("max_ms"));
    }
}

#[test]
fn a_scan_that_is_late_only_at_its_worst_phase_never_passes() {
    for seed in 1..=10 {
        let bench = Workspace::gas_station();
        timing(bench.edit("bench.toml", "scan = \"50 ms\"", "scan = \"255 ms\""), "within = \"250 ms\"");
        assert!([1, 3].contains(&bench.run(&["--seed", &seed.to_string()]).status), "seed {seed}");
    }
}

#[test]
fn a_trip_that_comes_before_its_delay_fails() {
    let bench = Workspace::gas_station();
    timing(&bench, "within = \"1.2 s\"\nnot_before = \"900 ms\"");
    bench.run(&[]).exits(1).says("20 of them too early");
    let delay = "IF ValveCmd THEN Scans := Scans + 1; ELSE Scans := 0; END_IF; ValveCmd := Scans > 20;";
    bench.controller_with("Scans : DINT;", "", delay).run(&[]).exits(0);
}
