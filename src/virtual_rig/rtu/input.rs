//! An input channel of the RTU: its converter, its diagnostic and its pulse counter.

use crate::config::{Diagnostics, Signal, SignalKind, VirtualRtu};
use crate::signal::{Level, Quantity, Range, Scale, is_on, level_of};
use crate::st::{Machine, Variable};

/// The converter spans this many times the top of the signal's range: 0 to 25 mA on a 4–20 mA loop.
const CONVERTER_HEADROOM: f64 = 1.25;

pub struct Input {
    kind: Kind,
    variable: Option<Variable>,
    fault_variable: Option<Variable>,
    pub pulses: u64,
    /// What the last scan read, in engineering units.
    pub reading: f64,
    pub faulty: bool,
}

enum Kind {
    Analog(Converter),
    Contact,
    Counter { weight: f64 },
}

struct Converter {
    electrical: Range,
    engineering: Range,
    full_scale: Level,
    step: Level,
    extended_range: f64,
    /// Only a current loop has them.
    diagnostics: Option<Diagnostics>,
}

impl Converter {
    fn new(scale: &Scale, setup: &VirtualRtu) -> Self {
        let full_scale = scale.electrical.range.high * CONVERTER_HEADROOM;
        Self {
            electrical: scale.electrical.range,
            engineering: scale.range,
            full_scale,
            step: full_scale / 2f64.powi(setup.converter_bits.into()),
            extended_range: setup.extended_range,
            diagnostics: (scale.electrical.quantity == Quantity::Current).then_some(setup.diagnostics),
        }
    }

    fn read(&self, level: Level) -> f64 {
        let measured = (level.min(self.full_scale - self.step) / self.step).round() * self.step;
        let fraction = (measured - self.electrical.low) / (self.electrical.high - self.electrical.low);
        let fraction = fraction.max(-self.extended_range).min(1.0 + self.extended_range);
        self.engineering.low + fraction * (self.engineering.high - self.engineering.low)
    }

    /// Compared in whole microamps, so that a DAC's nearest code to a threshold counts as on it.
    fn is_faulty(&self, current_ma: Level) -> bool {
        let microamps = |ma: Level| (ma * 1000.0).round();
        self.diagnostics.is_some_and(|limits| {
            let current = microamps(current_ma);
            current <= microamps(limits.open_loop_ma) || current >= microamps(limits.over_range_ma)
        })
    }
}

impl Input {
    /// `None` if the signal is not an input.
    pub fn new(signal: &Signal, setup: &VirtualRtu) -> Option<Self> {
        let kind = match &signal.kind {
            SignalKind::Analog(analog) => Kind::Analog(Converter::new(&analog.scale, setup)),
            SignalKind::Contact => Kind::Contact,
            SignalKind::Pulse(meter) => Kind::Counter { weight: meter.weight },
            SignalKind::Output { .. } | SignalKind::AnalogOutput(_) => return None,
        };
        let variable = setup.program.variable(&signal.tag);
        let fault_variable = setup.program.variable(&signal.fault_flag());
        Some(Self { kind, variable, fault_variable, pulses: 0, reading: 0.0, faulty: false })
    }

    /// Reads the terminal into whichever variables the program declares.
    pub fn sample(&mut self, level: Level, machine: &mut Machine) {
        (self.reading, self.faulty) = match &self.kind {
            Kind::Analog(converter) => (converter.read(level), converter.is_faulty(level)),
            Kind::Contact => (level_of(is_on(level)), false),
            Kind::Counter { weight } => (self.pulses as f64 * weight, false),
        };
        for (variable, value) in [(self.variable, self.reading), (self.fault_variable, level_of(self.faulty))] {
            if let Some(variable) = variable {
                machine.set(variable, value);
            }
        }
    }
}
