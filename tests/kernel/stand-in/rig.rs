//! The boards, and the wires from them to the RTU's terminals.

use std::array;

use crate::ad5420::Ad5420;
use crate::ad5755::Ad5755;
use crate::ad5758::Ad5758;
use crate::relay_hat::RelayHat;
use crate::rtu::{LOOPS, Terminals};

const CHIP_SELECTS: [&str; 5] = ["spi0.0", "spi0.1", "spi1.0", "spi1.1", "spi1.2"];
const RELAY_HAT: &str = "i2c1.3f";

pub trait Dac: Send {
    /// Takes the first three bytes of a frame, and gives the 16 data bits that were shifted out meanwhile.
    fn latch(&mut self, command: u8, word: u16) -> u16;

    fn output_ma(&self, channel: usize) -> f32;

    fn frame_length(&self) -> usize {
        3
    }

    /// Of the three drivers, only the AD5420's asks.
    fn sense_loop(&mut self, _open: bool) {}
}

pub fn current_ma(code: u16, low_ma: f32, high_ma: f32) -> f32 {
    low_ma + (high_ma - low_ma) * f32::from(code) / 65_536.0
}

pub struct Rig {
    /// In the order of `CHIP_SELECTS`.
    dacs: Vec<Box<dyn Dac>>,
    /// The DAC and the channel of each loop.
    loops: [(usize, usize); LOOPS],
    relays: RelayHat,
}

impl Rig {
    /// Wired as the file of that name in `wiring/` says.
    pub fn named(name: &str) -> Option<Self> {
        let (dacs, loops): (Vec<Box<dyn Dac>>, _) = match name {
            "reference" => {
                ((0..LOOPS).map(|_| Box::new(Ad5420::default()) as _).collect(), array::from_fn(|dac| (dac, 0)))
            }
            "iio" => (
                vec![Box::new(Ad5755::default()), Box::new(Ad5758::default())],
                [(0, 0), (0, 1), (0, 2), (0, 3), (1, 0)],
            ),
            _ => return None,
        };
        Some(Self { dacs, loops, relays: RelayHat::new() })
    }

    pub fn dac(&mut self, device: &str) -> Option<&mut Box<dyn Dac>> {
        self.dacs.get_mut(CHIP_SELECTS.iter().position(|name| *name == device)?)
    }

    pub fn relay_hat(&mut self, device: &str) -> Option<&mut RelayHat> {
        (device == RELAY_HAT).then_some(&mut self.relays)
    }

    /// Loop n runs through the normally-closed contact of relay n. Relays 6 and 7 are the contacts.
    pub fn terminals(&mut self) -> Terminals {
        let currents_ma: [f32; LOOPS] = array::from_fn(|index| {
            let (dac, channel) = self.loops[index];
            let dac = &mut self.dacs[dac];
            let open = self.relays.is_energised(index + 1);
            dac.sense_loop(open);
            if open { 0.0 } else { dac.output_ma(channel) }
        });
        Terminals { currents_ma, gas_alarm: self.relays.is_energised(6), valve_closed: self.relays.is_energised(7) }
    }
}
