//! The wiring that writes the controller's registers, on the virtual rig.

use crate::support::Workspace;

const ON_IT: [&str; 3] = ["--wiring", "simulator", "--skip-unsupported"];
const P_IN1: &str = "P_IN1 = { holding = 2, type = \"REAL\" }";

fn only(text: &str) -> Vec<&str> {
    [&ON_IT[..], &["--only", text]].concat()
}

#[test]
fn the_plan_passes_but_for_the_tests_of_wires_which_are_skipped_by_name() {
    let bench = Workspace::gas_station();
    bench.run(&ON_IT[..2]).exits(2).says("has no wire");
    bench.run(&ON_IT).exits(0).says("No wires were involved");
    assert_eq!(bench.result()["wired"], false);
    let skipped = bench.tests_with("skipped");
    let kinds =
        [("Loop check", 8), ("Open-loop", 5), ("Over-range", 10), ("Wire break", 5), ("The meter total", 1), ("", 29)];
    for (start, count) in kinds {
        assert_eq!(skipped.iter().filter(|(name, _)| name.starts_with(start)).count(), count, "{start}: {skipped:?}");
    }
}

#[test]
fn a_wrong_limit_fails() {
    let bench = Workspace::gas_station();
    bench.edit("controller.st", "P_IN1_High  : REAL := 8.0", "P_IN1_High  : REAL := 8.2");
    bench.run(&only("Trip point: P_IN1 high")).exits(1);
}

#[test]
fn the_meter_is_written_as_a_total() {
    let bench = Workspace::gas_station();
    bench.controller_with("", "", "ValveCmd := ValveCmd OR Gas_Volume > 1.05;");
    // 720 m³/h is two pulses of 0.1 m³ a second.
    let steps = r#"{ never = "ValveCmd", for = "4 s" }, { expect = ["ValveCmd", "Gas_Volume = 1.1 +/- 0.001"], within = "3 s" }"#;
    bench.test("sequence", &format!("steps = [{steps}]")).run(&ON_IT[..2]).exits(0);
}

#[test]
fn an_integer_point_carries_its_scale_and_no_level_that_it_cannot_hold() {
    let bench = Workspace::gas_station();
    bench.edit("bench.toml", P_IN1, "P_IN1 = { holding = 2, type = \"UINT\", scale = 0.001 }");
    bench.run(&only("Trip point: P_IN1 high")).exits(0);
    bench
        .run(&["--wiring", "simulator", "--only", "on P_IN1 trips at every level below"])
        .exits(2)
        .says("cannot reach");
}

#[test]
fn a_signal_that_is_written_to_another_point_can_have_its_loop_check() {
    let bench = Workspace::gas_station();
    bench.edit("bench.toml", P_IN1, &format!("{P_IN1}\nSim_P_IN1 = {{ holding = 200, type = \"REAL\" }}"));
    let wire = "[[wire]]\nsignal = 'P_IN1'\nterminal = 'AI1'\nchannel = 'map.Sim_P_IN1'\n[board]";
    bench.edit("wiring/simulator.toml", "[board]", wire);
    bench.run(&["--wiring", "wiring/simulator.toml", "--only", "Loop check of P_IN1"]).exits(0);
}

#[test]
fn a_point_that_cannot_carry_its_signal_is_refused() {
    for (point, cause) in [
        ("", "no Modbus point to carry it"),
        ("P_IN1 = { input = 2, type = \"REAL\" }", "cannot write its table"),
        ("P_IN1 = { coil = 20 }", "wrong type"),
        ("P_IN1 = { holding = 2, type = \"INT\", scale = 0.0001 }", "whole range"),
    ] {
        Workspace::gas_station().edit("bench.toml", P_IN1, point).run(&ON_IT).exits(2).says(cause);
    }
}

#[test]
fn a_real_run_needs_the_controllers_address() {
    Workspace::gas_station().command(&["run", "bench.toml", "--wiring", "simulator"]).exits(2).says("--rtu HOST:502");
}

#[test]
fn probe_does_not_take_what_the_bench_wrote_for_a_reading() {
    Workspace::gas_station().command(&["probe", "--wiring", "simulator"]).exits(0).says("no reading was compared");
}

#[test]
fn an_analog_output_is_polled_in_engineering_units() {
    let bench = Workspace::gas_station();
    let output = "[[signal]]\ntag = 'Echo'\nkind = 'analog-output'\nrange = [-50, 50]\nunit = '%'\n[[signal]]";
    bench.edit("bench.toml", "[[signal]]", output);
    bench.edit("bench.toml", P_IN1, &format!("{P_IN1}\nEcho = {{ input = 0, type = 'INT', scale = 0.01 }}"));
    bench.controller_with("Echo : REAL;", "", "Echo := -P_IN1;");
    bench.steps(r#"{ set = { P_IN1 = 7.5 } }, { expect = "Echo = -7.5 +/- 0.02", within = "1 s" }"#);
    bench.run(&ON_IT[..2]).exits(0);
}
