use super::{all_near, block, follows, highest, lowest, near, picture, series};

#[test]
fn a_pid_gives_its_step_response_at_any_step_length() {
    let inputs = "Setpoint := SEL(N > 1, 0.0, 1.0), Gain := 2.0, IntegralTime := T#10s, DerivativeRatio := 0.25, \
                  OutHigh := 1000.0, Initial := 5.0";
    for (step, seconds) in [("10 ms", 0.01), ("5 s", 5.0)] {
        let out = block("PidController", inputs).step(step).out(200);
        follows(&out[1..], seconds, 1e-4, |t| 5.0 + 2.0 * (1.0 + t / 10.0 + 8.0 * (-8.0 * t / 2.5).exp()));
    }
}

#[test]
fn a_pid_starts_with_no_kick_from_its_filter_or_its_derivative_part() {
    let inputs = "Setpoint := 21.0, Measurement := 20.0, FilterTime := T#5s, DerivativeRatio := 0.25";
    follows(&block("PidController", inputs).out(20), 0.1, 1e-6, |t| 1.0 + t / 10.0);
}

#[test]
fn a_pid_filters_its_measurement_and_may_act_the_other_way() {
    let inputs = "Measurement := SEL(N > 1, 0.0, 1.0), Gain := -3.0, IntegralTime := T#0s, FilterTime := T#2s";
    follows(&block("PidController", inputs).out(50)[1..], 0.1, 1e-6, |t| 3.0 * (1.0 - (-t / 2.0).exp()));
}

#[test]
fn a_pid_ignores_half_its_dead_zone_on_each_side() {
    let setpoint = series(&[-3.0, -1.0, 0.5, 1.0, 1.5]);
    let inputs = format!("Setpoint := {setpoint}, DeadZone := 2.0, IntegralTime := T#0s, Initial := 50.0");
    assert_eq!(block("PidController", &inputs).out(5), [48.0, 50.0, 50.0, 50.0, 50.5]);
}

#[test]
fn a_pid_does_not_wind_up_at_either_limit() {
    let inputs = "Setpoint := SEL(N > 500 AND N <= 1000, 10.0, -10.0), IntegralTime := T#1s";
    let out = block("PidController", inputs).out(1001);
    all_near(&[lowest(&out), highest(&out)], &[0.0, 100.0], 0.0);
    all_near(&[out[499], out[500], out[999], out[1000]], &[100.0, 79.0, 0.0, 21.0], 1e-4);
}

#[test]
fn a_pid_does_not_stay_wound_up_behind_a_limit_that_has_moved() {
    let inputs =
        "Setpoint := SEL(N > 2, 0.0, -1.0), IntegralTime := T#1s, Initial := 90.0, OutHigh := SEL(N > 1, 100.0, 50.0)";
    all_near(&block("PidController", inputs).out(3), &[90.0, 50.0, 48.9], 1e-5);
}

#[test]
fn a_pid_in_manual_keeps_its_limits_and_returns_without_a_bump() {
    let inputs = "Setpoint := SEL(N > 1, 0.0, 10.0), Gain := 5.0, DerivativeRatio := 0.25, \
                  Manual := N <= 2, ManualOut := SEL(N > 1, 150.0, 30.0)";
    all_near(&block("PidController", inputs).out(4), &[100.0, 30.0, 30.5, 31.0], 1e-5);
}

#[test]
fn a_pi_controller_that_cancels_a_lag_closes_the_loop_as_a_faster_lag() {
    let [out] = block("PidController", "Setpoint := 1.0, Measurement := Plant.Out, Gain := 2.0")
        .with("Plant : FirstOrderLag;", "Plant(In := Block.Out, TimeConstant := T#10s);")
        .step("10 ms")
        .variables(3000, ["Plant.Out"]);
    follows(&out, 0.01, 1e-3, |t| 1.0 - (-t / 5.0).exp());
}

/// The two contacts, for a motor that moves 1 % a step.
fn pulses(inputs: &str) -> [String; 2] {
    block("ThreeStepPositioner", inputs).outputs(10, ["OpenCmd", "CloseCmd"]).map(|contact| picture(&contact))
}

#[test]
fn a_positioner_pulses_for_as_long_as_the_move_takes() {
    assert_eq!(pulses("Demand := SEL(N > 6, 54.0, 52.0), Initial := 50.0"), ["####______", "______##__"]);
}

#[test]
fn a_positioner_gives_no_short_pulse_and_pauses_before_it_reverses() {
    assert_eq!(pulses("Demand := 52.9, Initial := 50.0, MinPulse := T#300ms"), ["__________", "__________"]);
    let inputs = "Demand := SEL(N > 1, 60.0, 49.0), Initial := 50.0, MinPulse := T#300ms";
    assert_eq!(pulses(inputs), ["###_______", "____####__"]);
}

#[test]
fn a_positioner_holds_its_contact_at_either_end() {
    assert_eq!(pulses("Demand := 100.0, Initial := 99.5"), ["##########", "__________"]);
    assert_eq!(pulses("Demand := -5.0, Initial := 0.5"), ["__________", "##########"]);
}

#[test]
fn a_positioner_brings_a_valve_to_its_demand_and_does_not_hunt_on_a_long_step() {
    for (step, stride) in [("10 ms", 0.1), ("3 s", 30.0)] {
        let [estimate, position] = block("ThreeStepPositioner", "Demand := SEL(N > 1200, 120.0, 37.3)")
            .with("Valve : ActuatedValve;", "Valve(OpenCmd := Block.OpenCmd, CloseCmd := Block.CloseCmd);")
            .step(step)
            .variables(2100, ["Block.Position", "Valve.Position"]);
        all_near(&estimate, &position, 1e-4);
        near(highest(&estimate), 100.0, 0.0);
        near(position[1900], 37.3, stride / 2.0);
        near(highest(&position[1900..]), lowest(&position[1900..]), 0.0);
    }
    block("ThreeStepPositioner", "").step("11 s").stops("StrokeTime must be at least one step");
}
