//! A channel's gain and offset error.

use super::Level;

/// What a channel really gives, for what it is told to give.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Linear {
    /// The slope.
    pub gain: f64,
    /// What it gives for zero.
    pub offset: Level,
}

impl Linear {
    /// No error.
    pub const EXACT: Self = Self { gain: 1.0, offset: 0.0 };

    /// The true level, for a nominal one.
    pub fn actual(self, nominal: Level) -> Level {
        self.gain * nominal + self.offset
    }

    /// The nominal level that gives a true one.
    pub fn nominal(self, actual: Level) -> Level {
        (actual - self.offset) / self.gain
    }

    /// The least-squares line through pairs of nominal and true levels.
    pub fn fit(points: &[(Level, Level)]) -> Self {
        let mean = |pick: fn(&(Level, Level)) -> Level| points.iter().map(pick).sum::<f64>() / points.len() as f64;
        let (mean_x, mean_y) = (mean(|point| point.0), mean(|point| point.1));
        let covariance: f64 = points.iter().map(|(x, y)| (x - mean_x) * (y - mean_y)).sum();
        let gain = covariance / points.iter().map(|(x, _)| (x - mean_x).powi(2)).sum::<f64>();
        Self { gain, offset: mean_y - gain * mean_x }
    }
}
