//! All that stands by hand, so that it can be shown in one place and undone at once.

use super::state::ForcedState;
use crate::clock::Timestamp;
use crate::config::{Bench, SignalId};
use crate::signal::{Fault, show_flag, show_number};
use crate::st::Variable;

#[derive(Debug, Clone, PartialEq)]
pub enum Force {
    Manual(SignalId, f64),
    Fault { signal: SignalId, fault: Fault, until: Timestamp },
    Parameter { name: String, variable: Variable, value: f64, was: f64 },
    Speed(f64),
}

#[derive(Default)]
pub struct Forces(pub Vec<Force>);

impl Forces {
    /// Adds one, in place of any that it overrides.
    pub fn add(&mut self, mut new: Force) {
        self.0.retain(|old| match (old, &mut new) {
            (Force::Manual(old, _), Force::Manual(new, _)) => old != new,
            (Force::Fault { signal, fault, .. }, Force::Fault { signal: new, fault: other, .. }) => {
                signal != new || fault.layer() != other.layer()
            }
            (Force::Parameter { variable, was, .. }, Force::Parameter { variable: new, was: since, .. })
                if variable == new =>
            {
                *since = *was;
                false
            }
            (Force::Speed(_), Force::Speed(_)) => false,
            _ => true,
        });
        if !matches!(new, Force::Parameter { value, was, .. } if value == was) {
            self.0.push(new);
        }
    }

    pub fn expire(&mut self, now: Timestamp) {
        self.0.retain(|force| !matches!(force, Force::Fault { until, .. } if *until <= now));
    }

    pub fn speed(&self) -> Option<f64> {
        self.0.iter().find_map(|force| if let Force::Speed(speed) = force { Some(*speed) } else { None })
    }
}

impl Force {
    pub fn describe(&self, bench: &Bench) -> ForcedState {
        let (kind, target, text) = match self {
            Self::Manual(id, value) => {
                let signal = bench.signal(*id);
                let shown = if signal.meter().is_some() { format!("a flow of {value}") } else { signal.show(*value) };
                ("manual", signal.tag.as_str(), format!("held at {shown}"))
            }
            Self::Fault { signal, fault, .. } => {
                let signal = bench.signal(*signal);
                ("fault", signal.tag.as_str(), fault.describe(signal.scale().map(|scale| scale.electrical)))
            }
            Self::Parameter { name, variable, value, was } => {
                let show = |value| if variable.is_bool() { show_flag(value).into() } else { show_number(value) };
                ("parameter", name.as_str(), format!("set to {}, from {}", show(*value), show(*was)))
            }
            Self::Speed(speed) if *speed == 0.0 => ("speed", "plant", "paused".into()),
            Self::Speed(speed) => ("speed", "plant", format!("at {speed} × real time")),
        };
        ForcedState { kind, target: target.into(), text }
    }
}
