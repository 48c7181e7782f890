//! `loop-check`: it measures each point, and names what is wrong.

use crate::support::Workspace;

fn loop_check_with(scaling: &str) -> Workspace {
    let bench = Workspace::gas_station();
    bench.controller_with("Spare : REAL;", "", scaling).test("loop-check", "signal = \"T_IN1\"");
    bench
}

fn without_link() -> Workspace {
    let bench = Workspace::gas_station();
    bench.write("bench.toml", bench.read("bench.toml").split("[modbus]").next().unwrap());
    bench
}

#[test]
fn five_points_are_read_up_and_down_with_a_signed_error() {
    let bench = loop_check_with("T_IN1 := T_IN1 - 0.2;");
    bench.run(&[]).exits(0);
    let points = bench.sheet()["points"].as_array().unwrap().clone();
    assert_eq!(points.iter().map(|point| &point["percent"]).collect::<Vec<_>>(), [0, 25, 50, 75, 100, 75, 50, 25, 0]);
    assert!(points.iter().all(|point| (point["error_percent"].as_f64().unwrap() + 0.2).abs() < 0.01), "{points:?}");
}

#[test]
fn each_fault_of_a_loop_is_named() {
    for (scaling, finding) in [
        ("T_IN1 := T_IN1 + 1.0;", "an offset of +1.00 % of span"),
        ("T_IN1 := (T_IN1 + 40.0) * 1.2 - 40.0;", "wrong span by +20.00 %"),
        ("Spare := T_IN1; T_IN1 := T_IN2; T_IN2 := Spare;", "swapped channels: this wire arrives at T_IN2"),
        ("T_Room := T_Room + 0.01 * T_IN1;", "cross-talk: T_Room moved by 2.00 %"),
        ("IF T_IN1 > 50.0 THEN T_IN1 := 50.0; END_IF;", "flattening at the top"),
        (
            "IF T_IN1 > Spare + 0.2 THEN Spare := T_IN1 - 0.2; END_IF;
             IF T_IN1 < Spare - 0.2 THEN Spare := T_IN1 + 0.2; END_IF; T_IN1 := Spare;",
            "hysteresis within 0.25 % of span; seen: 0.4",
        ),
    ] {
        loop_check_with(scaling).run(&[]).exits(1).says(finding);
    }
}

#[test]
fn an_inverted_contact_and_an_output_that_is_not_driven_fail_point_to_point() {
    let bench = Workspace::gas_station();
    bench.controller_with("", "", "Valve_Latched_Closed := NOT Valve_Latched_Closed; ValveCmd := FALSE;");
    bench.run(&["--only", "Loop check of Valve"]).exits(1).says("like its terminal").says("ValveCmd changes");
    assert_eq!(bench.tests_with("fail").len(), 2);
}

#[test]
fn with_no_link_the_operator_types_the_readings() {
    let bench = without_link();
    bench.test("loop-check", "signal = \"P_IN1\"");
    let run = |typed, out| bench.typing(typed, &["run", "bench.toml", "--virtual", "--out", out]);
    run("0\n3,0\nsix\n6 bar\n9\n12.01\n9\n6\n3\n0\n", "out").exits(0).says("What does the controller show for P_IN1?");
    assert_eq!(bench.sheet()["typed"], true);
    run("0\n4\n8\n12\n16\n12\n8\n4\n0\n", "wrong").exits(1).says("wrong span");
    run("0\n3\n", "unanswered").exits(3).says("the operator gave no answer");
}
