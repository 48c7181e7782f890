//! A wrong file gets its name, line, cause and remedy, and nothing is driven.

use crate::support::Workspace;

const WIRING: &str = "wiring/reference.toml";

/// The error must point at the line that was edited.
#[track_caller]
fn assert_refused(file: &str, old: &str, new: &str, cause: &str, remedy: &str) {
    let bench = Workspace::gas_station();
    let text = bench.read(file);
    let line = text[..text.find(old).unwrap()].matches('\n').count() + 1;
    bench.edit(file, old, new).run(&[]).exits(2).says(&format!("{file}:{line}:")).says(cause).says(remedy);
    assert!(!bench.path("out").exists());
    bench.command(&["check", "bench.toml"]).exits(2);
}

#[test]
fn an_unknown_key_gets_its_near_miss() {
    assert_refused("bench.toml", "trip_above = 8.0", "trip_abve = 8.0", "unknown key `trip_abve`", "`trip_above`?");
    assert_refused("bench.toml", "description = \"Inlet p", "descripton = \"Inlet p", "unknown key", "`description`?");
    assert_refused("bench.toml", "kind = \"analog\"", "knd = \"analog\"", "unknown key `knd`", "`kind`?");
    assert_refused("plan.toml", "repeat = 20", "repeats = 20", "unknown key `repeats`", "`repeat`?");
    assert_refused("plan.toml", "{ never = \"ValveCmd\"", "{ nevr = \"ValveCmd\"", "unknown step `nevr`", "`never`?");
    assert_refused(WIRING, "active_low", "activ_low", "unknown key", "`active_low`?");
    assert_refused(WIRING, "spi.device = \"/dev/spidev0.1\"", "spi.devise = \"x\"", "unknown key", "`device`?");
    assert_refused(
        "boards/ad5420.toml",
        "external_resistor",
        "external_resistr",
        "unknown key",
        "`external_resistor`?",
    );
}

#[test]
fn an_unknown_name_gets_its_near_miss() {
    assert_refused(WIRING, "signal = \"T_Room\"", "signal = \"T_Rom\"", "no signal `T_Rom`", "`T_Room`?");
    assert_refused(WIRING, "\"dac2.out1\"", "\"dac2.out2\"", "no channel `out2`", "`out1`?");
    assert_refused(WIRING, "type = \"ad5420\"", "type = \"ad542O\"", "no boards/ad542O.toml", "`ad5420`?");
    assert_refused("plan.toml", "effect = \"ValveCmd\"", "effect = \"ValvCmd\"", "no signal `ValvCmd`", "`ValveCmd`?");
    assert_refused("plan.toml", "alarms = \"AlarmT_IN2\"", "alarms = \"AlrmT_IN2\"", "AlrmT_IN2", "`AlarmT_IN2`?");
    assert_refused("plan.toml", "\"meter-total\"", "\"meter_total\"", "unknown value", "`meter-total`?");
    assert_refused("bench.toml", "Sim_Mode = 9", "SimMode = 9", "no variable `SimMode`", "`Sim_Mode`?");
}

#[test]
fn two_things_cannot_share_a_place() {
    assert_refused(WIRING, "\"dac2.out1\"", "\"dac1.out1\"", "already used for `P_IN1`", "free channel");
    assert_refused(WIRING, "\"relays.relay6\"", "\"relays.relay1\"", "already used for `P_IN1`", "free channel");
    assert_refused(WIRING, "terminal = \"AI2\"", "terminal = \"AI1\"", "already has `P_IN1`", "own terminal");
    assert_refused(WIRING, "spidev0.1", "spidev0.0", "both at /dev/spidev0.0", "own device");
    assert_refused("bench.toml", "holding = 4,", "holding = 3,", "clashes with `P_IN1`", "two registers");
    assert_refused("bench.toml", "tag = \"P_IN2\"", "tag = \"p_in1\"", "declared twice", "own tag");
}

#[test]
fn a_number_must_make_sense() {
    assert_refused("bench.toml", "range = [0, 12]", "range = [12, 12]", "is empty", "lower end first");
    assert_refused("bench.toml", "range = [0, 12]", "range = [0, nan]", "not a finite range", "ordinary");
    assert_refused("bench.toml", "trip_above = 8.0", "trip_above = nan", "not a finite number", "ordinary");
    assert_refused("bench.toml", "trip_above = 8.0", "trip_above = 80", "outside the range", "correct");
    assert_refused("bench.toml", "weight = 0.1", "weight = 0", "not above zero", "positive");
    assert_refused("bench.toml", "step = \"100 ms\"", "step = \"0 ms\"", "too short", "at least");
    assert_refused("bench.toml", "step = \"100 ms\"", "step = 100", "not a duration", "250 ms");
    assert_refused("bench.toml", "step = \"100 ms\"", "step = \"100 us\"", "faster than the tick", "shorten");
    assert_refused("plan.toml", "to = 9.0", "to = inf", "not a finite number", "ordinary");
    assert_refused("plan.toml", "repeat = 20", "repeat = 0", "invalid value", "above zero");
    assert_refused("plan.toml", "format = 1", "format = 2", "not 2", "release");
}

#[test]
fn a_level_must_be_within_reach() {
    assert_refused("plan.toml", "level = 22.0", "level = 30.0", "cannot reach 30 mA", "in that range");
    assert_refused("plan.toml", "to = 9.0", "to = 19.0", "cannot reach", "0 to 12 bar");
    assert_refused(WIRING, "\"dac2.out1\"", "\"pi.GPIO5\"", "cannot carry `P_IN2`", "4 to 20 mA");
}

#[test]
fn a_test_that_could_not_fail_is_refused() {
    let bench = Workspace::gas_station();
    bench.steps(r#"{ wait = "1 s" }"#).run(&[]).exits(2).says("checks nothing");
    bench.steps(r#"{ never = "ValveCmd > 1", for = "1 s" }"#).run(&[]).exits(2).says("is TRUE or FALSE");
    bench.steps(r#"{ never = [], for = "1 s" }"#).run(&[]).exits(2).says("checks nothing");
}

#[test]
fn files_from_a_windows_editor_read_the_same() {
    let bench = Workspace::gas_station();
    let before = bench.command(&["check", "bench.toml", "--json"]).stdout;
    bench.write("plan.toml", &format!("\u{feff}{}", bench.read("plan.toml").replace('\n', "\r\n")));
    let utf16 =
        format!("\u{feff}{}", bench.read("bench.toml")).encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    std::fs::write(bench.path("bench.toml"), utf16).unwrap();
    assert_eq!(bench.command(&["check", "bench.toml", "--json"]).exits(0).stdout, before);
}
