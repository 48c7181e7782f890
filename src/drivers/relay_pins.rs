//! The pins of a port expander that has a relay on each. `active_low` is applied here.

use super::{DeviceError, Wires, not_an_output};
use crate::config::{Wire, WireId};
use crate::signal::{Level, is_on, level_of};

/// Each field but `masks` has a bit for each pin.
pub struct RelayPins {
    masks: Vec<(WireId, u16)>,
    safe: u16,
    pub wired: u16,
    pub active_low: u16,
    /// The pins that should be high now.
    pub high: u16,
}

impl RelayPins {
    /// `bits` has the pin of each relay from 1 up. Pins with no wire stay as they are in `idle`.
    pub fn new(
        wires: &Wires,
        bits: &[u8],
        idle: u16,
        lacks: impl Fn(&Wire) -> DeviceError,
    ) -> Result<Self, DeviceError> {
        let mut pins = Self { masks: Vec::new(), safe: idle, wired: 0, active_low: 0, high: idle };
        for &(id, wire) in wires {
            let bit = bits.get((wire.channel.number as usize).wrapping_sub(1));
            let bit = bit.filter(|_| wire.is_output() && wire.channel.kind.switches()).ok_or_else(|| lacks(wire))?;
            pins.masks.push((id, 1 << bit));
            pins.wired |= 1 << bit;
            pins.active_low |= u16::from(wire.active_low) << bit;
            pins.set(&mut [(id, wire.safe)])?;
        }
        pins.safe = pins.high;
        Ok(pins)
    }

    pub fn make_safe(&mut self) {
        self.high = self.safe;
    }

    pub fn set(&mut self, levels: &mut [(WireId, Level)]) -> Result<(), DeviceError> {
        for (wire, level) in levels {
            let (_, mask) = self.masks.iter().find(|(own, _)| own == wire).ok_or_else(|| not_an_output(*wire))?;
            *level = level_of(is_on(*level));
            let high = if is_on(*level) { !self.active_low } else { self.active_low };
            self.high = self.high & !mask | high & mask;
        }
        Ok(())
    }
}
