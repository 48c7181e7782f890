//! Each fault, from the plan through the drivers to what the virtual RTU reads.

use crate::support::Workspace;

#[track_caller]
fn passes(steps: &str) -> Workspace {
    let bench = Workspace::gas_station();
    bench.steps(steps).run(&[]).exits(0);
    bench
}

#[test]
fn an_open_loop_is_made_by_the_relay_or_else_by_zero_current_and_the_record_says_which() {
    let bench = passes(
        r#"{ fault = "open-loop", on = "P_IN1", after = "1 s", for = "2 s" },
           { expect = ["P_IN1_Fault", "P_IN1 = -1.2 +/- 0.01"], within = "200 ms" },
           { never = "NOT P_IN1_Fault", for = "1.5 s" },
           { expect = "P_IN1 = 6 +/- 0.01", within = "700 ms" }"#,
    );
    assert!(bench.read("out/journal.jsonl").contains("open loop by relay"));
    bench.edit("wiring/reference.toml", "break = \"relays.relay1\"\n", "").run(&[]).exits(0);
    assert!(bench.read("out/journal.jsonl").contains("open loop by 0 mA"));
}

#[test]
fn fixed_levels_reach_the_controller() {
    passes(
        r#"{ fault = "under-range", on = "P_IN1" }, { expect = ["P_IN1_Fault", "P_IN1 = -0.45 +/- 0.01"], within = "200 ms" },
           { fault = "over-range", on = "P_IN1" }, { expect = ["P_IN1_Fault", "P_IN1 = 13.2 +/- 0.01"], within = "200 ms" },
           { fault = "fixed", on = "P_IN1", level = 8 }, { expect = ["NOT P_IN1_Fault", "P_IN1 = 3 +/- 0.01"], within = "200 ms" }"#,
    );
}

#[test]
fn a_stuck_signal_hides_an_upset_until_it_is_cleared() {
    passes(
        r#"{ fault = "stuck", on = "P_IN1" }, { fault = "stuck", on = "GasAlarm" },
           { set = { P_IN1 = 11, GasAlarm = true } }, { never = "ValveCmd", for = "2 s" },
           { clear = "P_IN1" }, { trip = "ValveCmd", cause = "P_IN1", within = "100 ms" }"#,
    );
}

#[test]
fn offset_drift_and_noise_add_up() {
    passes(
        r#"{ fault = "offset", on = "T_Room", by = 1.6 }, { expect = "T_Room = 25 +/- 0.1", within = "200 ms" },
           { fault = "noise", on = "T_Room", peak = 0.32 }, { expect = ["T_Room > 25.7", "T_Room < 24.3"], within = "5 s" },
           { never = "T_Room <> 25 +/- 1.1", for = "5 s" },
           { fault = "drift", on = "P_IN1", per_second = 1 }, { never = "ValveCmd", for = "2.5 s" },
           { trip = "ValveCmd", cause = "P_IN1", within = "100 ms", timeout = "300 ms" }"#,
    );
}

#[test]
fn intermittent_and_chattering_contacts_move_at_their_period() {
    let bench = passes(
        r#"{ fault = "intermittent", on = "T_IN1", period = "200 ms", for = "1 s" },
           { fault = "chatter", on = "GasAlarm", period = "400 ms", for = "1.2 s" },
           { wait = "2 s" }, { never = "ValveCmd", for = "1 s" }"#,
    );
    let journal = bench.read("out/journal.jsonl");
    assert_eq!(journal.matches(r#""name":"T_IN1_Fault","value":true"#).count(), 1 + 5, "once before the first reset");
    assert_eq!(journal.matches(r#""name":"GasAlarm","value":true"#).count(), 3);
}

#[test]
fn dropped_and_extra_pulses_change_the_total_by_their_count() {
    let bench = Workspace::gas_station();
    let test = "name = \"t\"\nkind = \"meter-total\"\nsignal = \"Gas_Volume\"\nflow = 1800\nfor = \"10 s\"\ndropped = 7\nextra = 2";
    bench.write("plan.toml", &format!("format = 1\n[[test]]\n{test}\n")).run(&[]).exits(0);
    assert_eq!(
        bench.result()["tests"][0]["checks"][0]["seen"],
        "requested 50 (7 dropped, 2 extra), emitted 45, counted 45"
    );
}
