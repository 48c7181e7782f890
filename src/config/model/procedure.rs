//! The kinds of test, each with its settings. Tolerances are fractions of span.

use std::time::Duration;

use super::{Assignment, Effect, PointId, SignalId, Step, Subject};

/// The kinds of test.
#[derive(Debug, Clone)]
pub enum Procedure {
    /// Steps, one after another.
    Sequence(Sequence),
    /// A clean step in one signal, timed again and again.
    ResponseTime(ResponseTime),
    /// A signal from end to end.
    LoopCheck(LoopCheck),
    /// Where a limit really is.
    TripPoint(TripPoint),
    /// Where a channel's diagnostic acts.
    Diagnostics(DiagnosticsTest),
    /// A matrix.
    CauseEffect(CauseEffect),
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
    /// The time that must pass first.
    pub not_before: Option<Duration>,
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

/// A `loop-check` test.
#[derive(Debug, Clone)]
pub struct LoopCheck {
    /// The signal.
    pub signal: SignalId,
    /// What the controller makes of it. With none, the operator says.
    pub reading: Option<PointId>,
    /// The error allowed.
    pub tolerance: f64,
    /// The least time at each level.
    pub hold: Duration,
    /// For an output of the controller: what makes it change.
    pub when: Vec<Assignment>,
}

/// A `trip-point` test. Values are in engineering units.
#[derive(Debug, Clone)]
pub struct TripPoint {
    /// The analog signal.
    pub signal: SignalId,
    /// Whether it trips on the way up.
    pub rising: bool,
    /// Where it should.
    pub setpoint: f64,
    /// What acts.
    pub effect: Effect,
    /// The alarm that this limit raises.
    pub alarm: Option<PointId>,
    /// The error allowed.
    pub tolerance: f64,
    /// The widest dead band allowed.
    pub dead_band: Option<f64>,
    /// Where it should clear.
    pub drop_off: Option<f64>,
    /// The least time at each level.
    pub hold: Duration,
    /// The longest delay to expect of a gross step.
    pub timeout: Duration,
}

/// A `diagnostics` test.
#[derive(Debug, Clone)]
pub struct DiagnosticsTest {
    /// The analog signal.
    pub signal: SignalId,
    /// Its diagnostic flag.
    pub flag: PointId,
    /// Whether to find the open-loop level.
    pub open_loop: bool,
    /// Whether to find the over-range level.
    pub over_range: bool,
    /// Whether to find the shortest break that is noticed.
    pub shortest_break: bool,
    /// An output whose acting also counts as noticing a break.
    pub effect: Option<Effect>,
    /// A break this long must be noticed.
    pub notices: Duration,
    /// The time allowed for the flag to rise, and to clear.
    pub within: Duration,
}

/// A `cause-effect` test.
#[derive(Debug, Clone)]
pub struct CauseEffect {
    /// The columns: each an output or a flag, with its value once it has acted.
    pub effects: Vec<(Subject, bool)>,
    /// The rows.
    pub causes: Vec<MatrixCause>,
    /// How long each cause is held.
    pub hold: Duration,
    /// The time allowed for outputs to clear when their cause has gone.
    pub clears_within: Option<Duration>,
    /// Whether to apply every two causes together as well.
    pub pairs: bool,
}

/// One row of a matrix.
#[derive(Debug, Clone)]
pub struct MatrixCause {
    /// What the report calls it.
    pub name: String,
    /// The values that make it.
    pub set: Vec<(SignalId, f64)>,
    /// By column: the time allowed, if it is marked.
    pub marks: Vec<Option<Duration>>,
}
