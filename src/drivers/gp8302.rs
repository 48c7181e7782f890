//! The GP8302 current DAC. It can only be written, so its acknowledge is the only sign of life.

use std::fmt::Display;

use embedded_hal::i2c::I2c;

use super::dac12::Dac12;
use super::i2c_port::I2cPort;
use super::{Device, DeviceError, Finding, ReadBack, Wires};
use crate::config::{ChannelKind, WireId};
use crate::signal::{Level, Range};

const DATA: u8 = 0x02;
const OUTPUT_MA: Range = Range::new(0.0, 25.0);

pub struct Gp8302<I> {
    port: I2cPort<I>,
    dac: Dac12,
}

impl<I: I2c<Error: Display>> Gp8302<I> {
    pub fn new(port: I2cPort<I>, wires: &Wires) -> Result<Self, DeviceError> {
        match wires.iter().find(|(_, wire)| wire.channel.kind != ChannelKind::CurrentOut) {
            Some((_, wire)) => Err(port.lacks(wire)),
            None => Ok(Self { dac: Dac12::new(&port.name, OUTPUT_MA, wires)?, port }),
        }
    }

    fn send(&mut self) -> Result<(), DeviceError> {
        let [low, high] = (self.dac.code << 4).to_le_bytes();
        self.port.write(&[DATA, low, high])
    }
}

impl<I: I2c<Error: Display> + Send> Device for Gp8302<I> {
    fn start(&mut self) -> Result<(), DeviceError> {
        self.dac.make_safe();
        self.send()
    }

    fn write(&mut self, levels: &mut [(WireId, Level)]) -> Result<(), DeviceError> {
        self.dac.set(levels)?;
        self.send()
    }

    fn read_back(&mut self) -> Result<ReadBack, DeviceError> {
        Ok(ReadBack::Unavailable)
    }

    /// A power cycle between polls cannot be seen. Writing the code again at least ends its effect.
    fn poll(&mut self, _: &mut Vec<Finding>) -> Result<(), DeviceError> {
        self.send()
    }
}
