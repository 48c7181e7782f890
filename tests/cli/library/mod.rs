//! The blocks of `config/library`, each run through `tripbench simulate` from a program that names it.

mod actuators;
mod control;
mod dynamics;
mod every_block;
mod noise;
mod signals;
mod sources;
mod vessels;

use std::fs;

use tempfile::TempDir;

use crate::support::{Outcome, tripbench};

/// A program that calls one instance, `Block`, each step. Its inputs may use `N`, the number of the step.
struct Model {
    block: String,
    inputs: String,
    variables: String,
    after: String,
    step: String,
}

fn block(block: &str, inputs: &str) -> Model {
    Model {
        block: block.into(),
        inputs: inputs.into(),
        variables: String::new(),
        after: String::new(),
        step: "100 ms".into(),
    }
}

impl Model {
    fn step(self, step: &str) -> Self {
        Self { step: step.into(), ..self }
    }

    /// Adds variables, and statements that run after the call.
    fn with(self, variables: &str, after: &str) -> Self {
        Self { variables: self.variables + variables, after: self.after + after, ..self }
    }

    /// Declares `Points`.
    fn table(self, points: &[(f64, f64)]) -> Self {
        let (x, y): (Vec<_>, Vec<_>) = points.iter().copied().unzip();
        self.with(&format!("Points : PointTable := (Count := {}, X := {x:?}, Y := {y:?});", points.len()), "")
    }

    fn simulate(&self, steps: usize, show: &str) -> Outcome {
        let Self { block, inputs, variables, after, step } = self;
        let folder = TempDir::new().unwrap();
        let program = format!(
            "PROGRAM Model\nVAR Block : {block}; N : DINT; {variables} END_VAR\n\
             N := N + 1;\nBlock({inputs});\n{after}\nEND_PROGRAM\n"
        );
        fs::write(folder.path().join("model.st"), program).unwrap();
        let arguments = ["simulate", "model.st", "--step", step, "--steps", &steps.to_string(), "--show", show];
        let output = tripbench().current_dir(folder.path()).args(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// Each variable's value after each step.
    #[track_caller]
    fn variables<const N: usize>(&self, steps: usize, names: [&str; N]) -> [Vec<f64>; N] {
        let outcome = self.simulate(steps, &names.join(","));
        let rows: Vec<_> = outcome.exits(0).stdout.lines().skip(1).collect();
        assert_eq!(rows.len(), steps);
        std::array::from_fn(|column| {
            rows.iter().map(|row| row.split(',').nth(column + 1).unwrap().parse().unwrap()).collect()
        })
    }

    #[track_caller]
    fn outputs<const N: usize>(&self, steps: usize, names: [&str; N]) -> [Vec<f64>; N] {
        self.variables(steps, names.map(|name| format!("Block.{name}")).each_ref().map(String::as_str))
    }

    #[track_caller]
    fn out(&self, steps: usize) -> Vec<f64> {
        let [out] = self.outputs(steps, ["Out"]);
        out
    }

    /// The first step stops the run, and the message points at the program's call.
    #[track_caller]
    fn stops(&self, message: &str) {
        self.simulate(1, "N").exits(3).says(message).says("model.st:4");
    }
}

/// An input that takes these values, one a step, and then keeps the last.
fn series(values: &[f64]) -> String {
    let list: Vec<_> = values.iter().map(|value| format!("{value:?}")).collect();
    format!("MUX(MIN(N, {}) - 1, {})", values.len(), list.join(", "))
}

/// A BOOL over time, as `__##_`.
fn picture(values: &[f64]) -> String {
    values.iter().map(|&value| if value > 0.5 { '#' } else { '_' }).collect()
}

#[track_caller]
fn near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not within {tolerance} of {expected}");
}

#[track_caller]
fn all_near(actual: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len());
    for (step, (actual, expected)) in (1..).zip(actual.iter().zip(expected)) {
        assert!((actual - expected).abs() <= tolerance, "step {step}: {actual} is not {expected}");
    }
}

/// Compares with a closed form of the time at the end of each step.
#[track_caller]
fn follows(actual: &[f64], step: f64, tolerance: f64, form: impl Fn(f64) -> f64) {
    let expected: Vec<_> = (1..).take(actual.len()).map(|n| form(f64::from(n) * step)).collect();
    all_near(actual, &expected, tolerance);
}

fn highest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::MIN, f64::max)
}

fn lowest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::MAX, f64::min)
}

/// The number of the first step at which a BOOL is TRUE.
fn first_on(values: &[f64]) -> Option<usize> {
    picture(values).find('#').map(|index| index + 1)
}
