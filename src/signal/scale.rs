//! Engineering units to milliamps or volts, and back.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Level, show_number};

/// Two finite numbers, the lower first.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<f64>", into = "Vec<f64>")]
pub struct Range {
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

impl Range {
    /// A range whose ends are known to be in order.
    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    /// From end to end.
    pub fn span(self) -> f64 {
        self.high - self.low
    }

    /// Whether `value` is in the range, ends included.
    pub fn contains(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// The nearest value in the range.
    pub fn clamp(self, value: f64) -> f64 {
        value.max(self.low).min(self.high)
    }

    /// The value at a fraction of the span, which may lie outside 0 to 1.
    pub fn at(self, fraction: f64) -> f64 {
        self.low + fraction * self.span()
    }

    /// The inverse of [`Range::at`].
    pub fn fraction_of(self, value: f64) -> f64 {
        (value - self.low) / self.span()
    }
}

impl TryFrom<Vec<f64>> for Range {
    type Error = String;

    fn try_from(ends: Vec<f64>) -> Result<Self, String> {
        match ends[..] {
            [low, high] if !(high - low).is_finite() => {
                Err(format!("[{low}, {high}] is not a finite range; write two ordinary numbers"))
            }
            [low, high] if low < high => Ok(Self { low, high }),
            [low, high] => {
                Err(format!("the range [{low}, {high}] is empty; write the lower end first, then a higher one"))
            }
            _ => Err(format!("a range has two ends, not {}; write it as [0.0, 12.5]", ends.len())),
        }
    }
}

impl From<Range> for Vec<f64> {
    fn from(range: Range) -> Self {
        vec![range.low, range.high]
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", show_number(self.low), show_number(self.high))
    }
}

/// What an analog wire carries.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Quantity {
    /// Milliamps.
    #[serde(rename = "mA")]
    Current,
    /// Volts.
    #[serde(rename = "V")]
    Voltage,
}

impl Quantity {
    /// `mA` or `V`.
    pub fn unit(self) -> &'static str {
        match self {
            Self::Current => "mA",
            Self::Voltage => "V",
        }
    }
}

/// A signal standard, such as 4–20 mA.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Electrical {
    /// Current or voltage.
    pub quantity: Quantity,
    /// The levels at 0 % and 100 %.
    pub range: Range,
}

impl Electrical {
    /// 4–20 mA.
    pub const CURRENT_LOOP: Self = Self { quantity: Quantity::Current, range: Range::new(4.0, 20.0) };

    /// The standards that a bench may name.
    pub const STANDARDS: [(&str, Self); 6] = [
        ("4-20 mA", Self::CURRENT_LOOP),
        ("0-20 mA", Self { quantity: Quantity::Current, range: Range::new(0.0, 20.0) }),
        ("0-10 V", Self { quantity: Quantity::Voltage, range: Range::new(0.0, 10.0) }),
        ("2-10 V", Self { quantity: Quantity::Voltage, range: Range::new(2.0, 10.0) }),
        ("0-5 V", Self { quantity: Quantity::Voltage, range: Range::new(0.0, 5.0) }),
        ("1-5 V", Self { quantity: Quantity::Voltage, range: Range::new(1.0, 5.0) }),
    ];

    /// Whether 0 % is above nothing, so that a broken wire can be told from a low value.
    pub fn has_live_zero(self) -> bool {
        self.range.low > 0.0
    }

    /// The level that stands where `milliamps` does on a 4–20 mA loop. Nothing goes below zero.
    pub fn like_milliamps(self, milliamps: Level) -> Level {
        if self == Self::CURRENT_LOOP {
            return milliamps;
        }
        self.range.at(Self::CURRENT_LOOP.range.fraction_of(milliamps)).max(0.0)
    }

    /// A level with its unit.
    pub fn show(self, level: Level) -> String {
        format!("{} {}", show_number(level), self.quantity.unit())
    }
}

/// How an analog signal's engineering range maps onto its wire.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Scale {
    /// The values at 0 % and 100 %.
    pub range: Range,
    /// The engineering unit.
    pub unit: String,
    /// The signal standard.
    pub electrical: Electrical,
}

impl Scale {
    /// The level for a value, with no saturation.
    pub fn level_at(&self, value: f64) -> Level {
        self.electrical.range.at(self.range.fraction_of(value))
    }

    /// The value that a level stands for.
    pub fn value_at(&self, level: Level) -> f64 {
        self.range.at(self.electrical.range.fraction_of(level))
    }

    /// A value with its unit.
    pub fn show(&self, value: f64) -> String {
        format!("{} {}", show_number(value), self.unit).trim_end().to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_extended_range_of_twelve_bar_is_2_4_to_21_6_milliamps() {
        let scale = Scale { range: Range::new(0.0, 12.0), unit: "bar".into(), electrical: Electrical::CURRENT_LOOP };
        assert_eq!([-1.2, 6.0, 13.2].map(|bar| show_number(scale.level_at(bar))), ["2.4", "12", "21.6"]);
        assert_eq!(scale.show(scale.value_at(16.0)), "9 bar");
    }

    #[test]
    fn empty_reversed_and_endless_ranges_are_refused() {
        for ends in [vec![1.0, 1.0], vec![2.0, 1.0], vec![f64::NAN, 1.0], vec![0.0, f64::INFINITY], vec![0.0, 0.0, 6.0]]
        {
            assert!(Range::try_from(ends).is_err());
        }
    }
}
