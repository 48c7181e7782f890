//! What holds for the whole library.

use std::fs;

use super::{block, highest, lowest, near};
use crate::support::{ROOT, Workspace};

/// Each block with a state: inputs that move it, an output, and that output in the initial state.
/// `K` counts the steps since the last reset.
const WITH_STATE: [(&str, &str, &str, f64); 26] = [
    ("FirstOrderLag", "In := 9.0, Initial := 2.0", "Block.Out", 2.0),
    ("SecondOrderLag", "In := 9.0, Initial := 2.0", "Block.Out", 2.0),
    ("DeadTime", "In := DINT_TO_REAL(K), Initial := -2.0", "Block.Out", -2.0),
    ("Integrator", "In := 1.0, Initial := -5.0, OutLow := 2.0", "Block.Out", 2.0),
    ("RateLimiter", "In := 0.0, Initial := 9.0, OutHigh := 5.0", "Block.Out", 5.0),
    ("CongruentialGenerator", "Seed := 11", "Block.Out", 11.0),
    ("RandomFraction", "Seed := 11", "Block.Out", 0.5),
    ("UniformNoise", "In := 2.0, Low := 1.0, High := 3.0", "Block.Out", 2.0),
    ("GaussianNoise", "In := 2.0", "Block.Out", 2.0),
    ("SourceClock", "Period := T#700ms", "TIME_TO_LREAL(Block.Elapsed)", 0.0),
    ("StepSource", "Initial := 2.0", "Block.Out", 2.0),
    ("PulseTrain", "Period := T#700ms", "Block.Out", 0.0),
    ("SquareWave", "Period := T#700ms", "Block.Out", 1.0),
    ("SineWave", "Period := T#700ms, Offset := 2.0", "Block.Out", 2.0),
    ("SawtoothWave", "Pause := T#300ms, Low := -2.0", "Block.Out", -2.0),
    ("ProfileSource", "Table := Points", "Block.Out", 2.0),
    ("HighComparator", "In := SEL(K = 5, -0.5, 1.0), Hysteresis := 1.0", "Block.Out", 0.0),
    ("LowComparator", "In := SEL(K = 5, 0.5, -1.0), Hysteresis := 1.0", "Block.Out", 0.0),
    ("OnDelay", "In := TRUE", "Block.Out", 0.0),
    (
        "PidController",
        "Setpoint := 30.0, Measurement := DINT_TO_REAL(K), FilterTime := T#1s, DerivativeRatio := 0.2, Initial := 2.0",
        "Block.Out",
        2.0,
    ),
    ("ThreeStepPositioner", "Demand := 50.0, Initial := 120.0", "Block.Position", 100.0),
    ("LiquidTank", "Outflow1 := 0.1, Initial := 5.0", "Block.Volume", 1.0),
    ("HeatExchanger", "ProductInitial := 2.0", "Block.ProductOutlet", 2.0),
    ("ActuatedValve", "CloseCmd := TRUE, Initial := 120.0", "Block.Position", 100.0),
    ("MotorGateValve", "OpenCmd := TRUE, Initial := 250.0", "Block.Position", 250.0),
    ("DamperActuator", "Command := 10.0, Initial := 47.5", "Block.Angle", 47.5),
];

const WITHOUT_STATE: [&str; 4] = ["LinearScale", "TableScale", "Pt100Sensor", "ThermistorSensor"];

/// The name and text of each declaration of this kind.
fn declared(keyword: &str) -> Vec<(String, String)> {
    let files = fs::read_dir(format!("{ROOT}/config/library")).unwrap();
    let library: String = files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    library
        .split(&format!("\n{keyword} "))
        .skip(1)
        .map(|text| (text.split_whitespace().next().unwrap().into(), text.into()))
        .collect()
}

#[test]
fn reset_holds_the_initial_state_and_the_block_then_runs_as_from_its_first_call() {
    for (name, inputs, output, initial) in WITH_STATE {
        let as_number = if output.contains('(') { format!("Shown := {output};") } else { String::new() };
        let shown = if as_number.is_empty() { output } else { "Shown" };
        for held in [1, 3] {
            let [out] = block(name, &format!("{inputs}, Reset := N > 25 AND N <= 25 + {held}"))
                .table(&[(0.0, 2.0), (9.0, 5.0)])
                .with("K : DINT; Shown : LREAL;", &format!("K := SEL(N = 25 + {held}, K + 1, 0); {as_number}"))
                .variables(50 + held, [shown]);
            assert!(lowest(&out[..25]) < highest(&out[..25]), "{name} does not move");
            assert_eq!(out[25..][..held], vec![initial; held], "{name}");
            assert_eq!(out[25 + held..], out[..25], "{name}");
        }
    }
}

#[test]
fn the_test_of_reset_leaves_no_block_out() {
    let mut blocks: Vec<_> = declared("FUNCTION_BLOCK").into_iter().map(|(name, _)| name).collect();
    let mut listed = [&WITH_STATE.map(|(name, ..)| name)[..], &WITHOUT_STATE].concat();
    blocks.sort();
    listed.sort_unstable();
    assert_eq!(blocks, listed);
}

#[test]
fn a_setting_that_makes_no_sense_stops_the_run_and_is_named() {
    for (name, inputs) in [
        ("FirstOrderLag", "TimeConstant := T#-1s"),
        ("SecondOrderLag", "TimeConstant := T#0s"),
        ("SecondOrderLag", "Damping := -0.1"),
        ("DeadTime", "Delay := T#-1s"),
        ("Integrator", "OutLow := 2.0, OutHigh := 1.0"),
        ("RateLimiter", "RiseRate := -1.0"),
        ("CongruentialGenerator", "Modulus := 0"),
        ("UniformNoise", "Low := 2.0"),
        ("GaussianNoise", "Deviation := -1.0"),
        ("SineWave", "Period := T#0s"),
        ("SawtoothWave", "Pause := T#-1s"),
        ("LinearScale", "InLow := 1.0"),
        ("HighComparator", "Hysteresis := -1.0"),
        ("LowComparator", "Hysteresis := -1.0"),
        ("PidController", "OutLow := 101.0"),
        ("LiquidTank", "Area := 0.0"),
        ("LiquidTank", "Capacity := 0.0"),
        ("HeatExchanger", "Area := -1.0"),
        ("ActuatedValve", "StrokeTime := T#0s"),
        ("ThermistorSensor", "SeriesResistance := 0.0"),
    ] {
        block(name, inputs).stops(&format!("in `{name}`: {}", inputs.split(' ').next().unwrap()));
    }
}

#[test]
fn a_model_may_use_the_names_of_the_library_for_its_own_variables() {
    let own = "StepShare, MoveTowards, DeadTime, LinearTrim : REAL;";
    let [position] = block("MotorGateValve", "OpenCmd := TRUE").with(own, "").outputs(1, ["Position"]);
    near(position[0], 10.0, 1e-6);
}

#[test]
fn the_manual_names_every_block_with_each_input_and_output() {
    let manual = fs::read_to_string(format!("{ROOT}/docs/library.md")).unwrap();
    for (name, text) in declared("FUNCTION_BLOCK") {
        let row = manual.lines().find(|line| line.starts_with(&format!("| `{name}` |"))).expect(&name);
        let inputs_and_outputs = text.split("END_VAR").take(2).flat_map(str::lines);
        let declarations = inputs_and_outputs.filter_map(|line| line.split_once(" : "));
        for pin in declarations.flat_map(|(names, _)| names.split(',')).map(str::trim) {
            assert!(row.contains(&format!("`{pin}`")), "the manual lacks {name}.{pin}");
        }
    }
    for (name, _) in declared("FUNCTION") {
        assert!(manual.contains(&format!("`{name}(")), "the manual lacks {name}");
    }
}

#[test]
fn the_example_in_the_manual_settles_on_its_setpoint() {
    let manual = fs::read_to_string(format!("{ROOT}/docs/library.md")).unwrap();
    let example = manual.split("```").nth(1).unwrap().split_once('\n').unwrap().1;
    let command = manual.lines().find_map(|line| line.strip_prefix("tripbench ")).unwrap();
    let outcome = Workspace::gas_station().write("level.st", example).command(&command.split(' ').collect::<Vec<_>>());
    let last = outcome.exits(0).stdout.lines().last().unwrap();
    near(last.split(',').nth(1).unwrap().parse().unwrap(), 1.5, 0.01);
}
