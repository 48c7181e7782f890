//! The steps of a sequence.

use std::sync::Arc;
use std::time::Duration;

use super::{Condition, PointId, SignalId, Subject};
use crate::signal::{Fault, Range};
use crate::st::Variable;

/// One step of a sequence.
#[derive(Debug, Clone)]
pub enum Step {
    /// Sets plant variables and takes signals over from the plant.
    Set(Vec<Assignment>),
    /// Starts signals moving evenly to new values, over a time.
    Ramp(Vec<(SignalId, f64)>, Duration),
    /// Starts a recording, which has this name.
    Replay(String, Arc<[Sample]>),
    /// Asks the operator.
    Prompt(Prompt),
    /// Gives a signal back to the plant.
    Release(SignalId),
    /// Injects a fault.
    Fault(Injection),
    /// Ends all faults on a signal.
    Clear(SignalId),
    /// Makes the plant's time run at this multiple of real time.
    Speed(f64),
    /// Lets time pass.
    Wait(Duration),
    /// Each condition must come true within the time.
    Expect(Vec<Condition>, Duration),
    /// No condition may be true during the time.
    Never(Vec<Condition>, Duration),
    /// A value must not change during the time.
    Steady(Subject, Duration),
    /// A value must be in a band during the time.
    Stays(Subject, Range, Duration),
    /// A value must come to rest in time.
    Settles(Settling),
    /// An output must trip in time after its cause.
    Trip(ExpectedTrip),
}

/// A `settles` step.
#[derive(Debug, Clone, Copy)]
pub struct Settling {
    /// Whose value.
    pub subject: Subject,
    /// Where it must come to rest.
    pub target: f64,
    /// How near counts as there, on either side.
    pub band: f64,
    /// The time allowed.
    pub within: Duration,
    /// How far it may pass the target, as a fraction of the way there.
    pub overshoot: Option<f64>,
    /// How long it is followed.
    pub lasting: Duration,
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

/// One value of a recording.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sample {
    /// From the start of the recording.
    pub at: Duration,
    /// The signal.
    pub signal: SignalId,
    /// In engineering units.
    pub value: f64,
}

/// A `prompt` or `confirm` step.
#[derive(Debug, Clone)]
pub struct Prompt {
    /// What the operator is told or asked.
    pub text: String,
    /// Whether the answer is yes or no, and decides a check.
    pub is_question: bool,
    /// Whether the test goes on if nobody is there.
    pub optional: bool,
    /// How long to wait.
    pub timeout: Duration,
}
