//! An output channel of the RTU: from its program's variable to the level on its terminal.

use crate::config::{Rig, Role, SignalId, SignalKind, VirtualRtu};
use crate::signal::{Level, Range, is_on, level_of};
use crate::st::Variable;

pub struct Output {
    pub signal: SignalId,
    pub tag: String,
    /// mA, V, or 1 for energised.
    pub level: Level,
    pub variable: Option<Variable>,
    kind: Kind,
}

enum Kind {
    Digital { energised_when: bool },
    Analog { engineering: Range, electrical: Range, extended_range: f64 },
}

impl Output {
    /// `None` if the signal is not an output.
    pub fn new(id: SignalId, setup: &VirtualRtu, rig: &Rig) -> Option<Self> {
        let signal = &setup.signals[id.0];
        let kind = match &signal.kind {
            SignalKind::Output { .. } => Kind::Digital {
                energised_when: rig.wire_for(Role::Sense(id)).is_none_or(|wire| rig.wire(wire).energised_when),
            },
            SignalKind::AnalogOutput(scale) => Kind::Analog {
                engineering: scale.range,
                electrical: scale.electrical.range,
                extended_range: setup.extended_range,
            },
            SignalKind::Analog(_) | SignalKind::Contact | SignalKind::Pulse(_) => return None,
        };
        Some(Self {
            signal: id,
            tag: signal.tag.clone(),
            level: 0.0,
            variable: setup.program.variable(&signal.tag),
            kind,
        })
    }

    /// Takes a value of its variable.
    pub fn drive(&mut self, value: f64) {
        self.level = match self.kind {
            Kind::Digital { energised_when } => level_of(is_on(value) == energised_when),
            Kind::Analog { engineering, electrical, extended_range } => {
                let fraction = (value - engineering.low) / (engineering.high - engineering.low);
                let fraction = fraction.max(-extended_range).min(1.0 + extended_range);
                (electrical.low + fraction * (electrical.high - electrical.low)).max(0.0)
            }
        };
    }
}
