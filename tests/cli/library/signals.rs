//! Scaling, comparators, the on-delay and the sensors.

use super::{all_near, block, near, picture, series};

#[test]
fn a_linear_scale_joins_two_points_and_is_held_between_them() {
    let scaled =
        |ranges| block("LinearScale", &format!("In := {}, {ranges}", series(&[0.0, 4.0, 8.0, 20.0, 24.0]))).out(5);
    assert_eq!(
        scaled("InLow := 4.0, InHigh := 20.0, OutLow := -10.0, OutHigh := 30.0"),
        [-10.0, -10.0, 0.0, 30.0, 30.0]
    );
    assert_eq!(scaled("InLow := 20.0, InHigh := 4.0"), [100.0, 100.0, 75.0, 0.0, 0.0]);
}

#[test]
fn a_table_joins_its_points_and_is_held_at_its_ends() {
    let inputs = format!("In := {}, Table := Points", series(&[-5.0, 0.0, 1.0, 2.0, 5.0, 6.0, 9.0]));
    let out = block("TableScale", &inputs).table(&[(0.0, 1.0), (2.0, 9.0), (6.0, 5.0)]).out(7);
    assert_eq!(out, [1.0, 1.0, 5.0, 9.0, 6.0, 5.0, 5.0]);
}

#[test]
fn a_table_takes_32_points() {
    let squares: Vec<_> = (1..=32).map(f64::from).map(|x| (x, x * x)).collect();
    let inputs = format!("In := {}, Table := Points", series(&[31.5, 40.0]));
    assert_eq!(block("TableScale", &inputs).table(&squares).out(2), [992.5, 1024.0]);
}

#[test]
fn a_table_out_of_order_or_without_a_count_stops_the_run() {
    block("TableScale", "Table := Points").table(&[(0.0, 0.0), (2.0, 1.0), (1.0, 2.0)]).stops("must not fall");
    let uncounted = "Points : PointTable := (X := [0.0, 1.0], Y := [0.0, 1.0]);";
    for name in ["TableScale", "ProfileSource", "LiquidTank"] {
        block(name, "Table := Points").with(uncounted, "").stops("Count");
    }
}

#[test]
fn comparators_switch_beyond_their_threshold_and_back_beyond_their_hysteresis() {
    let compare = |name, values: [f64; 7]| {
        picture(&block(name, &format!("In := {}, Threshold := 10.0, Hysteresis := 2.0", series(&values))).out(7))
    };
    assert_eq!(compare("HighComparator", [9.0, 10.0, 10.1, 9.0, 8.0, 7.9, 9.0]), "__###__");
    assert_eq!(compare("LowComparator", [11.0, 10.0, 9.9, 11.0, 12.0, 12.1, 11.0]), "__###__");
}

#[test]
fn an_on_delay_counts_down_and_ignores_a_shorter_pulse() {
    let [out, remaining] = block("OnDelay", "In := N <> 3 AND N < 9, Delay := T#300ms")
        .with("Remaining : LREAL;", "Remaining := TIME_TO_LREAL(Block.Remaining);")
        .variables(9, ["Block.Out", "Remaining"]);
    assert_eq!(picture(&out), "______##_");
    assert_eq!(remaining, [300.0, 200.0, 300.0, 300.0, 200.0, 100.0, 0.0, 0.0, 300.0]);
}

#[test]
fn a_pt100_follows_iec_60751_and_is_held_to_its_range() {
    let celsius = series(&[-999.0, -50.0, -20.0, 0.0, 20.0, 50.0, 100.0, 9999.0]);
    let [ohms] = block("Pt100Sensor", &format!("Temperature := {celsius}")).outputs(8, ["Resistance"]);
    all_near(&ohms, &[18.52, 80.31, 92.16, 100.0, 107.79, 119.40, 138.51, 390.48], 0.005);
}

#[test]
fn thermistors_follow_their_tables() {
    let celsius = series(&[-20.0, -10.0, 0.0, 10.0, 25.0, 40.0, 50.0, 60.0]);
    for (curve, table) in [
        ("Type2", [96999.0, 55301.0, 32650.0, 19903.0, 10000.0, 5325.0, 3601.0, 2487.0]),
        ("Type3", [78932.0, 47549.0, 29490.0, 18786.0, 10000.0, 5594.0, 3894.0, 2760.0]),
    ] {
        let inputs = format!("Temperature := {celsius}, Curve := {curve}, Supply := 5.0, SeriesResistance := 4700.0");
        let [ohms, volts] = block("ThermistorSensor", &inputs).outputs(8, ["Resistance", "Voltage"]);
        all_near(&ohms, &table, 0.5);
        all_near(&volts, &table.map(|ohms| 5.0 * ohms / (ohms + 4700.0)), 3e-4);
    }
}

#[test]
fn a_thermistor_is_held_to_its_range() {
    let inputs = format!("Temperature := {}", series(&[-273.15, -55.0, 150.0, 9999.0]));
    let [ohms] = block("ThermistorSensor", &inputs).outputs(4, ["Resistance"]);
    near(ohms[0], ohms[1], 0.0);
    near(ohms[3], ohms[2], 0.0);
}
