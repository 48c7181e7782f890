//! An MCP4725 as it leaves the factory, with mid-scale in its EEPROM, and the stage after it.

use super::{Chip, I2cChip};
use crate::signal::{Level, Range};

const STORED_CODE: u16 = 2048;

pub struct Mcp4725 {
    stage: Range,
    code: u16,
    power_down: u8,
}

impl Mcp4725 {
    pub fn new(stage: Range) -> Self {
        Self { stage, code: STORED_CODE, power_down: 0 }
    }
}

impl Chip for Mcp4725 {
    fn power_cycle(&mut self) {
        *self = Self::new(self.stage);
    }

    fn output(&self, _: u32) -> Level {
        let code = if self.power_down == 0 { self.code } else { 0 };
        self.stage.low + (self.stage.high - self.stage.low) * f64::from(code) / 4095.0
    }
}

impl I2cChip for Mcp4725 {
    /// Only the fast write is modelled.
    fn write(&mut self, bytes: &[u8]) {
        if let [first @ 0..0x40, second] = *bytes {
            self.power_down = first / 16;
            self.code = u16::from(first % 16) * 256 + u16::from(second);
        }
    }

    fn read(&mut self, bytes: &mut [u8]) {
        let reply = [0xC0 + self.power_down * 2, (self.code / 16) as u8, (self.code % 16 * 16) as u8, 0x08, 0x00];
        bytes.iter_mut().zip(reply.into_iter().cycle()).for_each(|(byte, value)| *byte = value);
    }
}
