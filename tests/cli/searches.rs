//! `trip-point` and `diagnostics`: the thresholds that they find are the controller's true ones.

use serde_json::Value;

use crate::support::Workspace;

const ROOM_HIGH: &str = "signal = \"T_Room\"\nlimit = \"high\"\neffect = \"ValveCmd\"\n";
const ROOM_ALARM: &str = "AlarmRoomTemp := T_Room < T_Room_Low OR T_Room > T_Room_High;";

/// Allows for the 16-bit converter of the virtual RTU.
#[track_caller]
fn assert_brackets(bracket: &Value, truth: f64, widest: f64) {
    let [quiet, active] = ["quiet", "active"].map(|end| bracket[end].as_f64().unwrap());
    let (low, high) = (quiet.min(active), quiet.max(active));
    assert!(low - 0.002 <= truth && truth <= high + 0.002 && high - low <= widest, "{truth} and {bracket}");
}

fn room_alarm(variables: &str, logic: &str) -> Workspace {
    let bench = Workspace::gas_station();
    bench.edit("controller.st", ROOM_ALARM, logic).controller_with(variables, "", "");
    bench
}

#[test]
fn pick_up_and_drop_off_are_found_through_a_dead_band() {
    let bench = room_alarm("", "AlarmRoomTemp := T_Room > 40.1 OR (AlarmRoomTemp AND T_Room > 38.0);");
    bench.test("trip-point", &format!("{ROOM_HIGH}drop_off = 38")).run(&[]).exits(0);
    let sheet = bench.sheet();
    assert_brackets(&sheet["pick_up"], 40.1, 0.025);
    assert_brackets(&sheet["drop_off"], 38.0, 0.025);
    assert!((sheet["error_percent"].as_f64().unwrap() - 0.2).abs() < 0.03);
    assert!((sheet["dead_band_percent"].as_f64().unwrap() - 4.2).abs() < 0.06);
    bench
        .test("trip-point", &format!("{ROOM_HIGH}dead_band = \"1 %\""))
        .run(&[])
        .exits(1)
        .says("a dead band of at most");
}

#[test]
fn neither_a_delay_nor_a_filter_biases_the_trip_point() {
    for (variables, logic) in [
        (
            "Scans : DINT;",
            "IF T_Room > 40.0 THEN Scans := Scans + 1; ELSE Scans := 0; END_IF; AlarmRoomTemp := Scans > 60;",
        ),
        ("Smooth : REAL := 20.0;", "Smooth := Smooth + 0.05 * (T_Room - Smooth); AlarmRoomTemp := Smooth > 40.0;"),
    ] {
        let bench = room_alarm(variables, logic);
        bench.test("trip-point", ROOM_HIGH).run(&[]).exits(0);
        assert!(bench.sheet()["error_percent"].as_f64().unwrap().abs() < 0.05, "{}", bench.sheet());
    }
}

#[test]
fn a_limit_just_beyond_the_tolerance_fails_and_one_just_inside_passes() {
    for (limit, status) in [(39.7, 1), (39.8, 0), (40.2, 0), (40.3, 1)] {
        let bench = room_alarm("", &format!("AlarmRoomTemp := T_Room > {limit};"));
        bench.test("trip-point", ROOM_HIGH).run(&[]).exits(status);
        assert_brackets(&bench.sheet()["pick_up"], limit, 0.025);
    }
}

#[test]
fn an_alarm_that_gets_there_first_is_named() {
    let bench = Workspace::gas_station();
    bench.edit("controller.st", "ReductionSense : INT  := 0", "ReductionSense : INT := 1");
    bench.run(&["--only", "Trip point: P_IN1 high"]).exits(1).says("ReductionALARM got there first");
    assert_brackets(&bench.sheet()["pick_up"], 6.8, 0.006);
}

#[test]
fn a_latched_trip_is_cleared_by_the_reset_contact() {
    let bench = room_alarm("", "AlarmRoomTemp := T_Room > 40.0 OR (AlarmRoomTemp AND NOT Valve_Latched_Closed);");
    bench.test("trip-point", ROOM_HIGH).run(&[]).exits(1).says("once its cause has gone");
    bench.edit("bench.toml", "[reset]", "[reset]\npress = \"Valve_Latched_Closed\"").run(&[]).exits(0);
    assert_brackets(&bench.sheet()["pick_up"], 40.0, 0.025);
    assert!(bench.sheet()["drop_off"].is_null());
}

#[test]
fn the_diagnostic_levels_and_the_shortest_break_are_found() {
    let bench = Workspace::gas_station();
    bench.test("diagnostics", "signal = \"P_IN1\"\neffect = \"ValveCmd\"").run(&[]).exits(0);
    let sheet = bench.sheet();
    assert_brackets(&sheet["open_loop"], 3.6, 0.008);
    assert_brackets(&sheet["over_range"], 21.0, 0.008);
    // The scan takes 50 ms, so every longer break is seen.
    assert!(sheet["break_missed_ms"].as_f64().unwrap() < 50.0, "{sheet}");
    assert!((50.0..100.0).contains(&sheet["break_noticed_ms"].as_f64().unwrap()), "{sheet}");
}

#[test]
fn a_controller_that_flags_a_healthy_saturation_fails() {
    for (setting, complaint) in [("open_loop_ma = 3.85", "healthy 3.8 mA"), ("over_range_ma = 20.2", "healthy 20.5 mA")]
    {
        let bench = Workspace::gas_station();
        bench.edit("bench.toml", "[virtual]", &format!("[virtual]\n{setting}"));
        bench.test("diagnostics", "signal = \"P_IN1\"").run(&[]).exits(1).says(complaint);
    }
}

#[test]
fn a_flag_that_never_clears_fails() {
    let bench = Workspace::gas_station();
    let latch = "Was := Was OR (P_IN1_Fault AND Live); Live := Live OR NOT P_IN1_Fault; P_IN1_Fault := Was;";
    bench.controller_with("P_IN1_Fault, Was, Live : BOOL;", "", latch);
    bench.test("diagnostics", "signal = \"P_IN1\"").run(&[]).exits(1).says("it stayed TRUE");
}
