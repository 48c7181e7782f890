//! The tests to run.

use std::time::Duration;

use super::{Condition, PointId, SignalId, Subject};
use crate::signal::Fault;
use crate::source::Problem;
use crate::st::Variable;

/// A plan file.
#[derive(Debug, Clone, Default)]
pub struct Plan {
    /// The tests, with every `for_each` written out.
    pub tests: Vec<Test>,
    /// What counts as close enough.
    pub tolerances: Tolerances,
    /// The plant variables that some test looks at, with their names.
    pub watched: Vec<(String, Variable)>,
}

/// Tolerances, as fractions of a signal's span.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Tolerances {
    /// How far a trip point may be from its limit.
    pub trip_point: f64,
    /// How far the bench's and the controller's converters together may be off.
    pub converter: f64,
}

/// One test.
#[derive(Debug, Clone)]
pub struct Test {
    /// Its name, unique in the plan.
    pub name: String,
    /// Its kind, as the plan writes it.
    pub kind: String,
    /// What it does.
    pub procedure: Procedure,
    /// Why this rig cannot do it.
    pub unsupported: Option<Problem>,
}

impl Test {
    /// Whether `--only TEXT` picks this test.
    pub fn matches(&self, text: &str) -> bool {
        [&self.name, &self.kind].iter().any(|field| field.to_lowercase().contains(&text.to_lowercase()))
    }
}

/// The kinds of test.
#[derive(Debug, Clone)]
pub enum Procedure {
    /// Steps, one after another.
    Sequence(Sequence),
    /// A clean step in one signal, timed again and again.
    ResponseTime(ResponseTime),
    /// Pulses requested, emitted and counted.
    MeterTotal(MeterTotal),
}

/// A `sequence` test.
#[derive(Debug, Clone)]
pub struct Sequence {
    /// Whether the plant runs, or stays at its healthy values.
    pub plant_runs: bool,
    /// The steps.
    pub steps: Vec<Step>,
}

/// One step of a sequence.
#[derive(Debug, Clone)]
pub enum Step {
    /// Sets plant variables and takes signals over from the plant.
    Set(Vec<Assignment>),
    /// Gives a signal back to the plant.
    Release(SignalId),
    /// Injects a fault.
    Fault(Injection),
    /// Ends all faults on a signal.
    Clear(SignalId),
    /// Lets time pass.
    Wait(Duration),
    /// Each condition must come true within the time.
    Expect(Vec<Condition>, Duration),
    /// No condition may be true during the time.
    Never(Vec<Condition>, Duration),
    /// A value must not change during the time.
    Steady(Subject, Duration),
    /// An output must trip in time after its cause.
    Trip(ExpectedTrip),
}

/// `name = value` in a `set` step.
#[derive(Debug, Clone)]
pub enum Assignment {
    /// A signal, in engineering units. For a pulse signal, the flow.
    Signal(SignalId, f64),
    /// A variable of the plant, with its name.
    Variable(String, Variable, f64),
}

/// A fault, at a time and for a time.
#[derive(Debug, Clone, Copy)]
pub struct Injection {
    /// On which signal.
    pub signal: SignalId,
    /// Which fault.
    pub fault: Fault,
    /// The wait before it.
    pub after: Duration,
    /// How long it lasts, or until it is cleared.
    pub lasting: Option<Duration>,
}

/// An output, and the value that it must take.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Effect {
    /// The output.
    pub output: SignalId,
    /// Its value once it has acted.
    pub value: bool,
}

/// A `trip` step.
#[derive(Debug, Clone)]
pub struct ExpectedTrip {
    /// What must happen.
    pub effect: Effect,
    /// The signals that may cause it. The first to leave its limits starts the clock.
    pub causes: Vec<SignalId>,
    /// The time allowed from the cause.
    pub within: Duration,
    /// The time allowed for the cause itself to come about.
    pub timeout: Duration,
    /// The alarms that must come first.
    pub first_out: Vec<PointId>,
}

/// A `response-time` test.
#[derive(Debug, Clone)]
pub struct ResponseTime {
    /// The signal that steps.
    pub cause: SignalId,
    /// Its healthy value.
    pub from: f64,
    /// Its value after the step.
    pub to: f64,
    /// What must happen.
    pub effect: Effect,
    /// The time allowed.
    pub within: Duration,
    /// How many times.
    pub repeat: u32,
}

/// A `meter-total` test.
#[derive(Debug, Clone)]
pub struct MeterTotal {
    /// The pulse signal.
    pub signal: SignalId,
    /// The controller's total.
    pub total: PointId,
    /// A fixed flow, or the running plant's.
    pub flow: Option<f64>,
    /// How long the flow lasts.
    pub lasting: Duration,
    /// Pulses to lose on the way.
    pub dropped: u32,
    /// Pulses to add.
    pub extra: u32,
}
