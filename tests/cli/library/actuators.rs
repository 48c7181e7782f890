use super::{all_near, block, first_on, follows, highest, lowest, picture, series};

#[test]
fn a_valve_makes_a_full_stroke_in_its_stroke_time_on_each_drive() {
    for (step, stroke) in [("1 ms", 7000), ("100 ms", 70), ("60 s", 1)] {
        let open = format!("N <= {}", stroke + 5);
        for drive in [
            format!("OpenCmd := {open}, CloseCmd := NOT ({open})"),
            format!("Drive := SpringReturn, OpenCmd := {open}"),
            format!("Drive := AnalogDemand, Demand := SEL({open}, -20.0, 120.0)"),
        ] {
            let [position, is_open, is_closed] = block("ActuatedValve", &format!("{drive}, StrokeTime := T#7s"))
                .step(step)
                .outputs(2 * stroke + 10, ["Position", "IsOpen", "IsClosed"]);
            assert_eq!([first_on(&is_open), first_on(&is_closed)], [Some(stroke), Some(2 * stroke + 5)], "{drive}");
            all_near(&[lowest(&position), highest(&position)], &[0.0, 100.0], 0.0);
        }
    }
}

#[test]
fn a_valve_stands_still_with_both_contacts_or_neither_or_when_jammed() {
    let inputs = "OpenCmd := N <> 2, CloseCmd := N = 3, Jammed := N = 4, Initial := 50.0";
    let [position] = block("ActuatedValve", inputs).outputs(5, ["Position"]);
    assert_eq!(position, [51.0, 51.0, 51.0, 51.0, 52.0]);
}

#[test]
fn each_trim_gives_its_flow_factor() {
    let demand = series(&[0.0, 25.0, 50.0, 100.0]);
    for (trim, expected) in [
        ("LinearTrim", [0.0, 0.25, 0.5, 1.0]),
        ("EqualPercentage", [0.0, 0.125, 0.25, 1.0]),
        ("QuickOpening", [0.0, 0.5, 0.5_f64.sqrt(), 1.0]),
    ] {
        let inputs = format!("Drive := AnalogDemand, Demand := {demand}, Trim := {trim}, Rangeability := 16.0");
        let [factor] = block("ActuatedValve", &inputs).step("10 s").outputs(4, ["FlowFactor"]);
        all_near(&factor, &expected, 1e-6);
    }
}

/// Opening, open, closing and closed, for a gate with a stroke of four steps.
fn contacts(inputs: &str) -> [String; 4] {
    block("MotorGateValve", &format!("StrokeTime := T#4s, {inputs}"))
        .step("1 s")
        .outputs(10, ["Opening", "IsOpen", "Closing", "IsClosed"])
        .map(|contact| picture(&contact))
}

#[test]
fn a_gate_valve_drops_each_contactor_at_its_limit_switch_and_opening_wins() {
    let expected = ["###_______", "___##_____", "_____###__", "________##"];
    assert_eq!(contacts("OpenCmd := N <= 5, CloseCmd := N > 5"), expected);
    assert_eq!(contacts("OpenCmd := N <= 5, CloseCmd := TRUE"), expected);
}

#[test]
fn a_gate_valve_that_is_jammed_or_has_lost_its_switches_keeps_its_contactor_in() {
    let expected = ["#####_____", "__________", "_____#####", "__________"];
    for fault in ["Jammed := TRUE, Initial := 500.0", "OpenSwitchLost := TRUE, ClosedSwitchLost := TRUE"] {
        assert_eq!(contacts(&format!("OpenCmd := N <= 5, CloseCmd := N > 5, {fault}")), expected);
    }
}

#[test]
fn a_gate_valve_holds_its_stroke_time_between_1_and_12_seconds() {
    for (asked, seconds) in [("0s", 1.0), ("5s", 5.0), ("1m", 12.0)] {
        let inputs = format!("OpenCmd := TRUE, StrokeTime := T#{asked}");
        let [position] = block("MotorGateValve", &inputs).outputs(130, ["Position"]);
        follows(&position, 0.1, 1e-3, |t| 1000.0 * (t / seconds).min(1.0));
    }
}

#[test]
fn a_damper_turns_95_degrees_in_80_to_110_seconds() {
    for (asked, seconds) in [("1s", 80.0), ("90s", 90.0), ("1h", 110.0)] {
        let inputs = format!("Command := 12.0, StrokeTime := T#{asked}");
        let [angle, feedback] = block("DamperActuator", &inputs).step("1 s").outputs(120, ["Angle", "Feedback"]);
        follows(&angle, 1.0, 1e-4, |t| 95.0 * (t / seconds).min(1.0));
        follows(&feedback, 1.0, 1e-5, |t| 2.0 + 8.0 * (t / seconds).min(1.0));
    }
}

#[test]
fn a_damper_stops_at_its_command() {
    let inputs = format!("Command := {}", series(&[5.0, -1.0]));
    let [angle, feedback] = block("DamperActuator", &inputs).step("100 s").outputs(2, ["Angle", "Feedback"]);
    assert_eq!([angle, feedback], [[47.5, 0.0], [6.0, 2.0]]);
}
