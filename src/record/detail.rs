//! What each kind of test measures, beyond its checks.

use serde::{Deserialize, Serialize};

use super::Verdict;

/// A test's own sheet of figures.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "sheet", rename_all = "kebab-case")]
pub enum Detail {
    /// Of a `loop-check` on an analog signal.
    Loop(LoopSheet),
    /// Of a `trip-point` test.
    TripPoint(TripPointSheet),
    /// Of a `response-time` test.
    Response(ResponseSheet),
    /// Of a `diagnostics` test.
    Diagnostics(DiagnosticsSheet),
    /// Of a `cause-effect` test.
    Matrix(MatrixSheet),
    /// Of a `sequence` with `stays` or `settles` steps.
    Control(ControlSheet),
}

/// Two figures that a threshold is known to lie between.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Bracket {
    /// The nearest at which nothing happened.
    pub quiet: f64,
    /// The nearest at which it did.
    pub active: f64,
}

impl Bracket {
    /// The best single estimate.
    pub fn midpoint(self) -> f64 {
        self.quiet.midpoint(self.active)
    }

    /// How uncertain it is.
    pub fn width(self) -> f64 {
        (self.active - self.quiet).abs()
    }
}

/// One loop, up and down.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct LoopSheet {
    /// The signal's tag.
    pub signal: String,
    /// Whether the operator typed the readings.
    pub typed: bool,
    /// The error allowed, in % of span.
    pub tolerance_percent: f64,
    /// In the order driven.
    pub points: Vec<LoopPoint>,
    /// The largest difference between the way up and the way down, in % of span.
    pub hysteresis_percent: f64,
    /// What the errors look like: an offset, a wrong span, swapped channels and so on.
    pub findings: Vec<String>,
}

impl LoopSheet {
    /// Each level's reading on the way up, with that on the way down. The top has only the first.
    pub fn levels(&self) -> impl Iterator<Item = (&LoopPoint, Option<&LoopPoint>)> {
        let down = |percent| self.points.iter().find(|point| !point.rising && point.percent == percent);
        self.points.iter().filter(|point| point.rising).map(move |up| (up, down(up.percent)))
    }
}

/// One reading of a loop check.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct LoopPoint {
    /// 0, 25, 50, 75 or 100.
    pub percent: u8,
    /// Whether it was reached from below.
    pub rising: bool,
    /// The level on the wire, in mA or V.
    pub level: f64,
    /// The same in engineering units.
    pub driven: f64,
    /// What the controller read.
    pub read: f64,
    /// Read less driven, in % of span.
    pub error_percent: f64,
    /// Whether the board read its output back.
    pub confirmed: bool,
}

/// Where one limit really is. Values are in engineering units.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TripPointSheet {
    /// The signal's tag.
    pub signal: String,
    /// The tag of the output that acts.
    pub effect: String,
    /// Whether it trips on the way up.
    pub rising: bool,
    /// Where it should.
    pub setpoint: f64,
    /// The error allowed, in % of span.
    pub tolerance_percent: f64,
    /// Where it does. `None` if it never tripped.
    pub pick_up: Option<Bracket>,
    /// Where it clears: `active` is the value that cleared it. `None` if it latches.
    pub drop_off: Option<Bracket>,
    /// Pick-up less setpoint, in % of span.
    pub error_percent: Option<f64>,
    /// From pick-up to drop-off, in % of span.
    pub dead_band_percent: Option<f64>,
    /// How long each level was held.
    pub hold_ms: f64,
    /// The alarms that stood at pick-up.
    pub alarms: Vec<String>,
}

/// What the trips of a response-time test add up to.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ResponseSheet {
    /// The near end of the shortest latency.
    pub min_ms: f64,
    /// The median of the midpoints.
    pub median_ms: f64,
    /// The far end of the longest.
    pub max_ms: f64,
    /// The controller's scan period, from the spread of the latencies. `None` with too few repeats.
    pub scan_ms: Option<f64>,
    /// The latency of a cause that just misses a scan.
    pub worst_case_ms: Option<f64>,
    /// The least time that the plan demands.
    pub not_before_ms: Option<f64>,
}

/// Where a channel's diagnostic acts. Levels are in mA or V; what was not sought or not found is `None`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DiagnosticsSheet {
    /// The signal's tag.
    pub signal: String,
    /// Where an open loop should be declared.
    pub open_loop_expected: Option<f64>,
    /// Where it is.
    pub open_loop: Option<Bracket>,
    /// Where over-range should be declared.
    pub over_range_expected: Option<f64>,
    /// Where it is.
    pub over_range: Option<Bracket>,
    /// The shortest wire break that was noticed every time.
    pub break_noticed_ms: Option<f64>,
    /// The longest that was missed at least once. `None` if the rig could make none so short.
    pub break_missed_ms: Option<f64>,
    /// `relay` or `0 mA`.
    pub break_by: Option<String>,
}

/// A cause-and-effect matrix, as tested.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MatrixSheet {
    /// The columns.
    pub effects: Vec<String>,
    /// The causes that were applied.
    pub rows: Vec<MatrixRow>,
}

/// One cause, applied alone.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MatrixRow {
    /// Its name, or what was set.
    pub cause: String,
    /// One for each effect.
    pub cells: Vec<MatrixCell>,
}

/// What one effect did.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct MatrixCell {
    /// Whether it should act.
    pub marked: bool,
    /// The least and the most time that it took, if it acted.
    pub acted_ms: Option<[f64; 2]>,
    /// The outcome.
    pub verdict: Verdict,
}

/// The values that a sequence followed.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct ControlSheet {
    /// In the order of the steps.
    pub courses: Vec<Course>,
}

/// One value over time, against its band.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Course {
    /// As the plan writes it.
    pub name: String,
    /// How long it was followed.
    pub seconds: f64,
    /// Where it had to be.
    pub band: [f64; 2],
    /// From when it had to be there, if not from the start.
    pub deadline_s: Option<f64>,
    /// Its lowest value.
    pub least: f64,
    /// Its highest value.
    pub greatest: f64,
    /// The lowest and highest in each equal slice of the time.
    pub slots: Vec<[f32; 2]>,
}
