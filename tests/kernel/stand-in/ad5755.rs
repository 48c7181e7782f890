//! An AD5755: the data and DAC control registers of its four channels.

use std::mem;

use crate::rig::{Dac, current_ma};

const DAC_CONTROL: u16 = 0b010;
/// The internal amplifiers, the output and its DC-to-DC converter must all be on.
const POWERED: u16 = 1 << 8 | 1 << 6 | 1 << 4;

#[derive(Default)]
pub struct Ad5755 {
    control: [u16; 4],
    data: [u16; 4],
    read_back: u16,
}

impl Dac for Ad5755 {
    fn latch(&mut self, command: u8, word: u16) -> u16 {
        let shifted_out = mem::take(&mut self.read_back);
        let channel = usize::from(command & 0b11);
        match command & !0b11 {
            0x00 => self.data[channel] = word,
            0x1C if word >> 13 == DAC_CONTROL => self.control[channel] = word,
            0x80 => self.read_back = self.data[channel],
            0x84 => self.read_back = self.control[channel],
            _ => {}
        }
        shifted_out
    }

    fn output_ma(&self, channel: usize) -> f32 {
        let (control, data) = (self.control[channel], self.data[channel]);
        match (control & POWERED == POWERED, control & 0b111) {
            (true, 4) => current_ma(data, 4.0, 20.0),
            (true, 5) => current_ma(data, 0.0, 20.0),
            (true, 6) => current_ma(data, 0.0, 24.0),
            _ => 0.0,
        }
    }
}
