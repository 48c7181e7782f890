//! What the tables say, once they are understood.

use std::time::Duration;

use crate::signal::Range;

#[derive(Debug, Default)]
pub struct Project {
    pub signals: Vec<Signal>,
}

#[derive(Debug)]
pub struct Signal {
    pub tag: String,
    pub description: String,
    /// Empty if the list gives none.
    pub terminal: String,
    pub unit: String,
    pub kind: Kind,
    /// The rows of the matrix that name it.
    pub causes: Vec<Cause>,
    /// Its row in the list.
    pub place: String,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Analog(Analog),
    Contact,
    Pulse { weight: f64 },
    Output { is_effect: bool },
    AnalogOutput(Analog),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Analog {
    pub range: Range,
    pub standard: &'static str,
    pub trip_below: Option<f64>,
    pub trip_above: Option<f64>,
}

#[derive(Debug)]
pub struct Cause {
    /// As the matrix words it.
    pub name: String,
    pub trigger: Trigger,
    pub within: Duration,
    /// Indices of signals.
    pub effects: Vec<usize>,
    pub place: String,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Trigger {
    Above(f64),
    Below(f64),
    Contact(bool),
}

impl Trigger {
    pub fn holds_at(self, value: f64) -> bool {
        match self {
            Self::Above(limit) => value >= limit,
            Self::Below(limit) => value <= limit,
            Self::Contact(closed) => closed == (value != 0.0),
        }
    }
}

impl Analog {
    pub const USUAL_STANDARD: &str = "4-20 mA";

    pub fn is_usual(&self) -> bool {
        self.standard == Self::USUAL_STANDARD
    }

    pub fn is_voltage(&self) -> bool {
        self.standard.ends_with('V')
    }

    /// The values that any rig can drive. Only a 4–20 mA loop is sure to go beyond its range.
    pub fn reach(&self) -> Range {
        let beyond = if self.is_usual() { 0.01 * self.range.span() } else { 0.0 };
        Range::new(self.range.low - beyond, self.range.high + beyond)
    }
}

impl Signal {
    fn triggers(&self) -> impl Iterator<Item = Trigger> {
        self.causes.iter().map(|cause| cause.trigger)
    }

    /// The values between its innermost limits.
    pub fn healthy_band(&self, analog: &Analog) -> (f64, f64) {
        let listed = (analog.trip_below.unwrap_or(analog.range.low), analog.trip_above.unwrap_or(analog.range.high));
        self.triggers().fold(listed, |(low, high), trigger| match trigger {
            Trigger::Below(limit) => (low.max(limit), high),
            Trigger::Above(limit) => (low, high.min(limit)),
            Trigger::Contact(_) => (low, high),
        })
    }

    /// A value at which it causes nothing.
    pub fn healthy(&self) -> f64 {
        match &self.kind {
            Kind::Analog(analog) => {
                let (low, high) = self.healthy_band(analog);
                low.midpoint(high)
            }
            _ => self.triggers().any(|trigger| trigger == Trigger::Contact(false)).into(),
        }
    }

    /// A value that is clearly past a trigger, and short of the next one.
    pub fn tripping(&self, trigger: Trigger) -> f64 {
        let (limit, direction) = match trigger {
            Trigger::Above(limit) => (limit, 1.0),
            Trigger::Below(limit) => (limit, -1.0),
            Trigger::Contact(closed) => return closed.into(),
        };
        let Kind::Analog(analog) = &self.kind else { return limit };
        let gaps = self.triggers().filter_map(|other| match other {
            Trigger::Above(next) | Trigger::Below(next) => Some((next - limit) * direction).filter(|&gap| gap > 0.0),
            Trigger::Contact(_) => None,
        });
        let margin = gaps.fold(0.02 * analog.range.span(), |margin, gap| margin.min(gap / 2.0));
        analog.reach().clamp(limit + direction * margin)
    }
}
