use std::f64::consts::TAU;

use super::{all_near, block, follows, picture};

#[test]
fn a_step_comes_after_its_delay() {
    assert_eq!(block("StepSource", "Initial := 2.0, Target := 5.0, Delay := T#200ms").out(4), [2.0, 2.0, 5.0, 5.0]);
}

#[test]
fn a_pulse_train_is_on_for_its_duty() {
    let pulses = |duty| picture(&block("PulseTrain", &format!("Duty := {duty}")).out(15));
    assert_eq!(pulses("30.0"), "###_______###__");
    assert_eq!(pulses("0.0"), "_______________");
    assert_eq!(pulses("100.0"), "###############");
}

#[test]
fn a_square_wave_spends_half_its_period_at_each_level() {
    let out = block("SquareWave", "Period := T#60s, High := 50.0, Low := -30.0").out(1800);
    assert_eq!(out, [[50.0; 300], [-30.0; 300]].concat().repeat(3));
}

#[test]
fn a_sine_does_not_drift_when_its_period_is_no_whole_number_of_steps() {
    let out = block("SineWave", "Period := T#1234ms, Amplitude := 2.0, Offset := 5.0, Phase := 90.0").out(10_000);
    follows(&out, 0.1, 1e-6, |t| 5.0 + 2.0 * (TAU * (t - 0.1) / 1.234).cos());
}

#[test]
fn a_sawtooth_rests_between_ramps() {
    let out = block("SawtoothWave", "RampTime := T#400ms, Pause := T#200ms, Low := 1.0, High := 5.0").out(12);
    assert_eq!(out, [1.0, 2.0, 3.0, 4.0, 1.0, 1.0].repeat(2));
}

#[test]
fn a_profile_joins_its_points_then_holds_or_repeats() {
    let points = [(1.0, 10.0), (3.0, 20.0), (3.0, 0.0), (5.0, 4.0)];
    let profile = |inputs| block("ProfileSource", inputs).table(&points).step("1 s").out(9);
    all_near(&profile("Table := Points"), &[10.0, 10.0, 15.0, 0.0, 2.0, 4.0, 4.0, 4.0, 4.0], 0.0);
    all_near(&profile("Table := Points, Period := T#6s"), &[10.0, 10.0, 15.0, 0.0, 2.0, 4.0, 10.0, 10.0, 15.0], 0.0);
}

#[test]
fn a_wave_too_fast_for_the_step_stops_the_run_instead_of_aliasing() {
    for name in ["PulseTrain", "SquareWave", "SineWave", "SourceClock"] {
        block(name, "Period := T#199ms").stops("at least two steps");
    }
    block("SawtoothWave", "RampTime := T#199ms, Pause := T#1s").stops("at least two steps");
}
