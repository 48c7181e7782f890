//! A GP8302: one write-only register.

use super::{Chip, I2cChip};
use crate::signal::Level;

/// It powers up at its stored value, which is taken to be zero.
#[derive(Default)]
pub struct Gp8302 {
    code: u16,
}

impl Chip for Gp8302 {
    fn power_cycle(&mut self) {
        self.code = 0;
    }

    fn output(&self, _: u32) -> Level {
        25.0 * f64::from(self.code) / 4095.0
    }
}

impl I2cChip for Gp8302 {
    fn write(&mut self, bytes: &[u8]) {
        if let [2, low, high] = *bytes {
            self.code = u16::from(high) * 16 + u16::from(low) / 16;
        }
    }

    fn read(&mut self, bytes: &mut [u8]) {
        bytes.fill(0xFF);
    }
}
