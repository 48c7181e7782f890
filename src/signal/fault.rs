//! What can go wrong between a transmitter and a terminal.

use std::time::Duration;

use super::{Electrical, Level, REFRESH, is_on, level_of, show_flag};
use crate::clock::{Timestamp, show_duration};

/// A fault that the bench can put on a signal. Levels are in mA or V.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fault {
    /// A broken wire.
    OpenLoop,
    /// A transmitter that signals its own failure with a low level.
    UnderRange(Level),
    /// A transmitter that signals its own failure with a high level.
    OverRange(Level),
    /// Any fixed level.
    Fixed(Level),
    /// The transmitter has found a fault in itself, and drives this alarm level.
    Transmitter(Level),
    /// Frozen at the level that it had, or at the one given.
    Stuck(Option<Level>),
    /// A constant error.
    Offset(Level),
    /// An error that grows.
    Drift {
        /// Its growth each second.
        per_second: Level,
    },
    /// A random error, uniform within plus and minus this peak.
    Noise(Level),
    /// A loose terminal: the loop is open for the first half of each period.
    Intermittent(Duration),
    /// A contact in the wrong state for the first half of each period.
    Chatter(Duration),
    /// The next so many pulses go missing.
    DroppedPulses(u32),
    /// So many pulses that no flow accounts for.
    ExtraPulses(u32),
}

impl Fault {
    /// How many faults one signal can have at once.
    pub const LAYERS: usize = 5;

    /// Faults act in the order of their layers. A new fault replaces any other in its layer.
    pub fn layer(self) -> usize {
        match self {
            Self::UnderRange(_)
            | Self::OverRange(_)
            | Self::Fixed(_)
            | Self::Transmitter(_)
            | Self::Stuck(_)
            | Self::DroppedPulses(_) => 0,
            Self::Offset(_) | Self::ExtraPulses(_) => 1,
            Self::Drift { .. } => 2,
            Self::Noise(_) => 3,
            Self::OpenLoop | Self::Intermittent(_) | Self::Chatter(_) => 4,
        }
    }

    /// Whether the fault opens the loop.
    pub fn breaks_loop(self) -> bool {
        matches!(self, Self::OpenLoop | Self::Intermittent(_))
    }

    /// The fault in words. `electrical` is `None` for a digital signal.
    pub fn describe(self, electrical: Option<Electrical>) -> String {
        let show = |level: Level| match electrical {
            Some(electrical) => electrical.show(level),
            None => show_flag(level).to_owned(),
        };
        match self {
            Self::OpenLoop => "open loop".into(),
            Self::UnderRange(level) => format!("under-range at {}", show(level)),
            Self::OverRange(level) => format!("over-range at {}", show(level)),
            Self::Fixed(level) => format!("fixed at {}", show(level)),
            Self::Transmitter(level) => format!("transmitter alarm at {}", show(level)),
            Self::Stuck(None) => "stuck".into(),
            Self::Stuck(Some(level)) => format!("stuck at {}", show(level)),
            Self::Offset(level) => format!("offset of {}", show(level)),
            Self::Drift { per_second } => format!("drift of {} a second", show(per_second)),
            Self::Noise(peak) => format!("noise of ±{}", show(peak)),
            Self::Intermittent(period) => format!("intermittent contact every {}", show_duration(period)),
            Self::Chatter(period) => format!("chatter every {}", show_duration(period)),
            Self::DroppedPulses(count) => format!("{count} dropped pulses"),
            Self::ExtraPulses(count) => format!("{count} extra pulses"),
        }
    }
}

/// A signal after its faults.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FaultEffect {
    /// The level to drive.
    pub level: Level,
    /// Whether the loop is to be open.
    pub broken: bool,
    /// When the effect next changes by itself.
    pub changes_at: Timestamp,
}

/// A fault while it acts.
#[derive(Debug, Clone, Copy)]
pub struct FaultState {
    fault: Fault,
    since: Timestamp,
    /// The frozen level, or the present sample of drift or noise.
    held: Level,
    next_sample: Timestamp,
}

impl FaultState {
    /// Starts a fault on a signal that stands at `level`.
    pub fn begin(fault: Fault, now: Timestamp, level: Level) -> Self {
        Self { fault, since: now, held: level, next_sample: now }
    }

    /// Applies the fault on top of whatever `effect` already holds.
    pub fn apply(&mut self, effect: &mut FaultEffect, now: Timestamp, random: &mut fastrand::Rng) {
        match self.fault {
            Fault::OpenLoop => effect.broken = true,
            Fault::UnderRange(level) | Fault::OverRange(level) | Fault::Fixed(level) | Fault::Transmitter(level) => {
                effect.level = level
            }
            Fault::Stuck(level) => effect.level = level.unwrap_or(self.held),
            Fault::Offset(error) => effect.level += error,
            Fault::Drift { per_second } => {
                let error = per_second * now.since(self.since).as_secs_f64();
                self.add_sampled(effect, now, || error);
            }
            Fault::Noise(peak) => self.add_sampled(effect, now, || peak * (2.0 * random.f64() - 1.0)),
            Fault::Intermittent(period) => {
                let open = self.in_first_half(period, effect, now);
                effect.broken |= open;
            }
            Fault::Chatter(period) => {
                let wrong = self.in_first_half(period, effect, now);
                effect.level = level_of(is_on(effect.level) != wrong);
            }
            // These act on the pulse counter, once, when they begin.
            Fault::DroppedPulses(_) | Fault::ExtraPulses(_) => {}
        }
    }

    fn add_sampled(&mut self, effect: &mut FaultEffect, now: Timestamp, error: impl FnOnce() -> Level) {
        if now >= self.next_sample {
            self.held = error();
            self.next_sample = now + REFRESH;
        }
        effect.level += self.held;
        effect.changes_at = effect.changes_at.min(self.next_sample);
    }

    fn in_first_half(&self, period: Duration, effect: &mut FaultEffect, now: Timestamp) -> bool {
        let half_ns = (period.as_nanos() as u64 / 2).max(1);
        let halves = now.since(self.since).as_nanos() as u64 / half_ns;
        effect.changes_at = effect.changes_at.min(self.since + Duration::from_nanos((halves + 1) * half_ns));
        halves.is_multiple_of(2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The effects at the given milliseconds of a fault that began at 12 mA, on a signal now at `level`.
    fn effects<const N: usize>(fault: Fault, level: Level, times_ms: [u64; N]) -> [FaultEffect; N] {
        let mut state = FaultState::begin(fault, Timestamp::ZERO, 12.0);
        let mut random = fastrand::Rng::with_seed(1);
        times_ms.map(|ms| {
            let mut effect = FaultEffect { level, broken: false, changes_at: Timestamp::NEVER };
            state.apply(&mut effect, Timestamp::ZERO + Duration::from_millis(ms), &mut random);
            effect
        })
    }

    #[test]
    fn each_steady_fault_gives_its_level_after_two_seconds() {
        let cases = [
            (Fault::OverRange(22.0), 22.0),
            (Fault::Stuck(None), 12.0),
            (Fault::Offset(-0.5), 14.5),
            (Fault::Drift { per_second: 0.25 }, 15.5),
        ];
        for (fault, expected) in cases {
            assert_eq!(effects(fault, 15.0, [2000])[0].level, expected, "{fault:?}");
        }
    }

    #[test]
    fn noise_stays_within_its_peak_and_holds_between_samples() {
        let levels = effects(Fault::Noise(0.1), 15.0, [0, 9, 10, 20]).map(|effect| effect.level);
        assert!(levels.iter().all(|level| (level - 15.0).abs() <= 0.1));
        assert_eq!(levels[0], levels[1]);
        assert_ne!(levels[1], levels[2]);
    }

    #[test]
    fn periodic_faults_act_in_the_first_half_of_each_period() {
        let (period, times) = (Duration::from_millis(100), [0, 49, 50, 100]);
        assert_eq!(effects(Fault::Intermittent(period), 15.0, times).map(|e| e.broken), [true, true, false, true]);
        assert_eq!(effects(Fault::Chatter(period), 1.0, times).map(|e| e.level), [0.0, 0.0, 1.0, 0.0]);
    }
}
