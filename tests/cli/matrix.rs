//! `cause-effect`: marked effects must act, and blank ones must not.

use crate::support::Workspace;

fn matrix_with(logic: &str) -> Workspace {
    let bench = Workspace::gas_station();
    bench.controller_with("", "", logic).run(&["--only", "cause-effect"]).exits(1);
    bench
}

/// Cause, effect, and whether the cell was marked.
fn failed_cells(bench: &Workspace) -> Vec<String> {
    let sheet = bench.sheet();
    let mut failed = Vec::new();
    for row in sheet["rows"].as_array().unwrap() {
        let cells = row["cells"].as_array().unwrap().iter().zip(sheet["effects"].as_array().unwrap());
        let cells = cells.filter(|(cell, _)| cell["verdict"] != "pass");
        failed.extend(cells.map(|(cell, effect)| format!("{} {effect} {}", row["cause"], cell["marked"])));
    }
    failed
}

#[test]
fn a_marked_effect_that_does_not_act_fails_its_cell_alone() {
    let bench = matrix_with("ValveCmd := ValveCmd AND NOT GasAlarm;");
    assert_eq!(failed_cells(&bench), [r#""Gas detected" "ValveCmd" true"#]);
}

#[test]
fn a_blank_effect_that_acts_fails_its_cell_alone() {
    let bench = matrix_with("AlarmT_IN1 := AlarmT_IN1 OR GasAlarm;");
    assert_eq!(failed_cells(&bench), [r#""Gas detected" "AlarmT_IN1" false"#]);
}

#[test]
fn two_causes_that_cancel_are_found_in_pairs() {
    let bench = matrix_with("ValveCmd := ValveCmd AND NOT (GasAlarm AND AlarmRoomTemp);");
    assert_eq!(failed_cells(&bench), [""; 0]);
    assert!(bench.tests_with("fail")[0].1.contains("Room temperature high with Gas detected"));
}
