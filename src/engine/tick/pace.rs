//! How the plant's time runs against the bench's clock.

use std::time::Duration;

use crate::clock::Timestamp;

#[derive(Debug, Clone, Copy)]
pub struct Pace {
    /// Plant seconds in a second. Zero is paused.
    pub speed: f64,
    /// One moment, on both clocks.
    pub real: Timestamp,
    pub plant: Duration,
}

impl Pace {
    /// When the plant reaches a time of its own.
    pub fn when(self, plant: Duration) -> Timestamp {
        if self.speed == 0.0 {
            return Timestamp::NEVER;
        }
        self.real + self.length_of(plant.saturating_sub(self.plant))
    }

    /// How long a stretch of the plant's time lasts.
    pub fn length_of(self, stretch: Duration) -> Duration {
        Duration::try_from_secs_f64(stretch.as_secs_f64() / self.speed).unwrap_or(Duration::MAX)
    }

    pub fn plant_time(self, now: Timestamp) -> Duration {
        self.plant + now.since(self.real).mul_f64(self.speed)
    }
}
