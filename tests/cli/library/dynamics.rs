use std::f64::consts::PI;

use super::{all_near, block, follows, highest, near, series};

#[test]
fn a_lag_covers_63_per_cent_of_a_step_in_its_time_constant() {
    near(block("FirstOrderLag", "In := 1.0, TimeConstant := T#2s").out(20)[19], 0.632, 2e-4);
}

#[test]
fn a_lag_is_exact_at_any_step_length() {
    for (step, seconds) in [("250 us", 0.00025), ("100 ms", 0.1), ("5 s", 5.0), ("3600 s", 3600.0)] {
        let out =
            block("FirstOrderLag", "In := 2.0, Gain := 3.0, TimeConstant := T#2s, Initial := 1.0").step(step).out(50);
        follows(&out, seconds, 1e-6, |t| 6.0 - 5.0 * (-t / 2.0).exp());
    }
}

#[test]
fn a_lag_of_no_time_passes_its_input_on() {
    assert_eq!(block("FirstOrderLag", "In := DINT_TO_REAL(N), TimeConstant := T#0s").out(3), [1.0, 2.0, 3.0]);
}

#[test]
fn slow_blocks_do_not_stall_on_a_short_step() {
    let last = |name, inputs| block(name, inputs).step("1 ms").out(10_000)[9999];
    near(last("FirstOrderLag", "In := 1001.0, Initial := 1000.0, TimeConstant := T#1000s"), 1000.00995, 1e-4);
    near(last("Integrator", "In := 0.001, Initial := 1000.0"), 1000.01, 1e-4);
    near(last("RateLimiter", "In := 2000.0, RiseRate := 0.001, Initial := 1000.0"), 1000.01, 1e-4);
}

#[test]
fn a_second_order_lag_overshoots_as_its_damping_says() {
    for damping in [0.0_f64, 0.2, 0.5, 0.8] {
        let out = block("SecondOrderLag", &format!("In := 1.0, Damping := {damping:?}")).step("10 ms").out(800);
        near(highest(&out) - 1.0, (-PI * damping / (1.0 - damping * damping).sqrt()).exp(), 1e-5);
    }
}

#[test]
fn a_second_order_lag_is_exact_at_any_step_length_and_damping() {
    // What is left of a step, after `x` time constants.
    let left = |damping: &str, x: f64| match damping {
        "0.6" => (-0.6 * x).exp() * ((0.8 * x).cos() + 0.75 * (0.8 * x).sin()),
        "1.0" => (1.0 + x) * (-x).exp(),
        _ => (4.0 * (-0.5 * x).exp() - (-2.0 * x).exp()) / 3.0,
    };
    for damping in ["0.6", "1.0", "1.25"] {
        for (step, seconds) in [("100 ms", 0.1), ("5 s", 5.0), ("3600 s", 3600.0)] {
            let inputs = format!("In := 2.0, Gain := 3.0, TimeConstant := T#2s, Damping := {damping}, Initial := 1.0");
            let out = block("SecondOrderLag", &inputs).step(step).out(100);
            follows(&out, seconds, 1e-6, |t| 6.0 - 5.0 * left(damping, t / 2.0));
        }
    }
}

#[test]
fn a_dead_time_shifts_its_input_by_the_nearest_number_of_steps() {
    let delayed =
        |delay| block("DeadTime", &format!("In := DINT_TO_REAL(N), Delay := T#{delay}, Initial := -1.0")).out(5);
    assert_eq!(delayed("0s"), [1.0, 2.0, 3.0, 4.0, 5.0]);
    assert_eq!(delayed("240ms"), [-1.0, -1.0, 1.0, 2.0, 3.0]);
    assert_eq!(delayed("260ms"), [-1.0, -1.0, -1.0, 1.0, 2.0]);
    assert_eq!(delayed("300ms"), [-1.0, -1.0, -1.0, 1.0, 2.0]);
}

#[test]
fn a_dead_time_uses_its_whole_buffer_and_refuses_a_step_more() {
    let out = block("DeadTime", "In := DINT_TO_REAL(N), Delay := T#10s").step("1 ms").out(25_000);
    follows(&out, 1.0, 0.0, |n| (n - 10_000.0).max(0.0));
    block("DeadTime", "Delay := T#10001ms").step("1 ms").stops("Delay is over 10000 steps");
}

#[test]
fn a_dead_time_that_changes_reads_the_true_past() {
    let out = block("DeadTime", "In := DINT_TO_REAL(N), Delay := SEL(N > 4, T#100ms, T#300ms)").out(6);
    assert_eq!(out, [0.0, 1.0, 2.0, 3.0, 2.0, 3.0]);
}

#[test]
fn an_integrator_stops_at_its_limits_and_leaves_them_at_once() {
    let input = series(&[1.0, 1.0, 1.0, -1.0, -9.0, 1.0]);
    let inputs = format!("In := {input}, Gain := 4.0, OutLow := 0.0, OutHigh := 4.0, Initial := 1.0");
    assert_eq!(block("Integrator", &inputs).step("500 ms").out(6), [3.0, 4.0, 4.0, 2.0, 0.0, 2.0]);
}

#[test]
fn a_rate_limiter_rises_and_falls_at_its_own_rates_within_its_limits() {
    let input = series(&[2.5, 2.5, 9.0, 9.0, -9.0]);
    let inputs =
        format!("In := {input}, RiseRate := 2.0, FallRate := 4.0, OutLow := 0.0, OutHigh := 4.0, Initial := 1.0");
    all_near(&block("RateLimiter", &inputs).step("500 ms").out(7), &[2.0, 2.5, 3.5, 4.0, 2.0, 0.0, 0.0], 0.0);
}
