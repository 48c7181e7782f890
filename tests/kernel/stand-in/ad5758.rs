//! An AD5758 with its LDAC pin tied low, so that a code takes effect as it is written.

use std::mem;

use crate::rig::{Dac, current_ma};

const DAC_INPUT: usize = 0x01;
const DAC_CONFIG: usize = 0x06;
const SELECT_READ_BACK: usize = 0x13;
const ADDRESS_BITS: usize = 0x1F;
/// The internal amplifiers and the output must both be on.
const POWERED: u16 = 1 << 5 | 1 << 6;

#[derive(Default)]
pub struct Ad5758 {
    registers: [u16; ADDRESS_BITS + 1],
    read_back: u16,
}

impl Dac for Ad5758 {
    fn latch(&mut self, command: u8, word: u16) -> u16 {
        let shifted_out = mem::take(&mut self.read_back);
        match usize::from(command) & ADDRESS_BITS {
            SELECT_READ_BACK => self.read_back = self.registers[usize::from(word) & ADDRESS_BITS],
            register => self.registers[register] = word,
        }
        shifted_out
    }

    fn output_ma(&self, _: usize) -> f32 {
        let (config, code) = (self.registers[DAC_CONFIG], self.registers[DAC_INPUT]);
        match (config & POWERED == POWERED, config & 0b1111) {
            (true, 8) => current_ma(code, 0.0, 20.0),
            (true, 9) => current_ma(code, 0.0, 24.0),
            (true, 10) => current_ma(code, 4.0, 20.0),
            _ => 0.0,
        }
    }

    /// The last byte is a CRC, which the kernel's driver turns off.
    fn frame_length(&self) -> usize {
        4
    }
}
