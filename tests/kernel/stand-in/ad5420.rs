//! An AD5420, as it is at power-on until told otherwise.

use std::mem;

use crate::rig::{Dac, current_ma};

const OUTPUT_ENABLED: u16 = 1 << 12;
const CURRENT_FAULT: u16 = 1 << 2;

#[derive(Default)]
pub struct Ad5420 {
    control: u16,
    data: u16,
    read_back: u16,
    loop_open: bool,
}

impl Dac for Ad5420 {
    fn latch(&mut self, command: u8, word: u16) -> u16 {
        let shifted_out = mem::take(&mut self.read_back);
        match (command, word) {
            (0x01, _) => self.data = word,
            (0x02, 0) if self.loop_open && self.output_ma(0) > 0.0 => self.read_back = CURRENT_FAULT,
            (0x02, 1) => self.read_back = self.data,
            (0x02, 2) => self.read_back = self.control,
            (0x55, _) => (self.control, self.data) = (word, 0),
            (0x56, 1) => (self.control, self.data) = (0, 0),
            _ => {}
        }
        shifted_out
    }

    fn output_ma(&self, _: usize) -> f32 {
        match (self.control & OUTPUT_ENABLED != 0, self.control & 0b111) {
            (true, 5) => current_ma(self.data, 4.0, 20.0),
            (true, 6) => current_ma(self.data, 0.0, 20.0),
            (true, 7) => current_ma(self.data, 0.0, 24.0),
            _ => 0.0,
        }
    }

    fn sense_loop(&mut self, open: bool) {
        self.loop_open = open;
    }
}
