//! The shipped plan against wrong controllers: it must fail, and say where and why.

use crate::support::Workspace;

#[track_caller]
fn assert_fails(file: &str, old: &str, new: &str, test: &str, reason: &str) -> Workspace {
    let bench = Workspace::gas_station();
    bench.edit(file, old, new).run(&[]).exits(1).says(test).says(reason);
    let failed = bench.tests_with("fail");
    assert!(failed.iter().any(|(name, why)| name.contains(test) && why.contains(reason)), "{failed:#?}");
    bench
}

#[test]
fn a_missing_limit_fails() {
    let bench = assert_fails("controller.st", "T_Room < T_Room_Low OR ", "", "Low room temperature", "seen: nothing");
    assert!(bench.read("out/report.html").contains("the limit on T_Room is missing or wrong"));
    assert!(bench.tests_with("pass").iter().any(|(name, _)| name.contains("High room temperature")));
}

#[test]
fn a_missing_gas_input_fails() {
    assert_fails("controller.st", " OR GasAlarm;", ";", "gas leak", "ValveCmd trips within 250 ms of GasAlarm");
}

#[test]
fn a_slow_scan_fails() {
    assert_fails("bench.toml", "scan = \"50 ms\"", "scan = \"300 ms\"", "closes the valve in time", "too late");
}

#[test]
fn an_inverted_output_fails() {
    let inverted = "ValveCmd := NOT ValveCmd;\nEND_PROGRAM";
    let bench = assert_fails("controller.st", "END_PROGRAM", inverted, "Normal running", "still tripping");
    assert!(bench.read("out/report.html").contains("ValveCmd is inverted"));
}

#[test]
fn a_reduction_alarm_that_hides_the_inlet_limit_fails() {
    let (off, above) = ("ReductionSense : INT  := 0", "ReductionSense : INT := 1");
    assert_fails("controller.st", off, above, "Mode 1", "with ReductionALARM raised");
}

#[test]
fn a_reduction_alarm_that_trips_in_normal_running_fails() {
    let (off, below) = ("ReductionSense : INT  := 0", "ReductionSense : INT := 2");
    assert_fails("controller.st", off, below, "Normal running", "with ReductionALARM raised");
}

#[test]
fn swapped_alarm_flags_fail() {
    let swap = "Sense := AlarmP_IN1; AlarmP_IN1 := AlarmP_IN2; AlarmP_IN2 := Sense;\nEND_PROGRAM";
    let bench = Workspace::gas_station();
    bench.edit("controller.st", "END_PROGRAM", swap).edit(
        "controller.st",
        "    P_SUB ",
        "    Sense : BOOL;\n    P_SUB ",
    );
    bench.run(&["--only", "Mode 3"]).exits(1).says("the first alarm is AlarmP_IN2");
}

#[test]
fn a_controller_given_on_the_command_line_replaces_the_bench_s_own() {
    let bench = Workspace::gas_station();
    bench.write("other.st", &bench.read("controller.st").replace(" OR GasAlarm;", ";"));
    bench.run(&["--only", "leak", "--controller", "other.st"]).exits(1);
    assert_eq!(bench.read("out/inputs/other.st"), bench.read("other.st"));
}

#[test]
fn a_value_that_is_not_finite_stops_the_run_at_the_line_that_made_it() {
    for (file, variable) in [("plant.st", "Level"), ("controller.st", "InletValve")] {
        let bench = Workspace::of("tank");
        let line = 1 + bench.read(file).lines().position(|line| line == "END_PROGRAM").unwrap();
        let spoil = format!("{variable} := SQRT(-1.0);\n{variable} := {variable} + 1.0;\nEND_PROGRAM");
        let outcome = bench.edit(file, "END_PROGRAM", &spoil).run(&[]);
        outcome.exits(3).says(&format!("{file}:{line}:")).says(&format!("`{variable}` is not a finite number"));
    }
}

#[test]
fn a_slow_task_in_the_controller_s_configuration_fails() {
    let task = "CONFIGURATION C RESOURCE R ON PLC TASK T(INTERVAL := T#400ms, PRIORITY := 0);
        PROGRAM Main WITH T : MainControl; END_RESOURCE END_CONFIGURATION";
    let bench = Workspace::gas_station();
    bench.edit("controller.st", "END_PROGRAM", &format!("END_PROGRAM\n{task}"));
    bench.run(&["--only", "High inlet pressure closes"]).exits(1).says("too late");
    assert!(bench.result()["warnings"].to_string().contains("every 400 ms, not every 50 ms"));
}
