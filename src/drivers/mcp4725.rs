//! The Microchip MCP4725 DAC, with a linear stage after it. Its EEPROM is never written.

use std::fmt::Display;

use embedded_hal::i2c::I2c;

use super::dac12::Dac12;
use super::i2c_port::I2cPort;
use super::{Device, DeviceError, Finding, ReadBack, Wires};
use crate::config::{Mcp4725Settings, WireId};
use crate::signal::Level;

const POWER_DOWN_BITS: u8 = 0b110;

pub struct Mcp4725<I> {
    port: I2cPort<I>,
    dac: Dac12,
}

impl<I: I2c<Error: Display>> Mcp4725<I> {
    pub fn new(port: I2cPort<I>, settings: &Mcp4725Settings, wires: &Wires) -> Result<Self, DeviceError> {
        Ok(Self { dac: Dac12::new(&port.name, settings.output, wires)?, port })
    }

    /// The four zeros above the code mean "fast write, powered up".
    fn send(&mut self) -> Result<(), DeviceError> {
        self.port.write(&self.dac.code.to_be_bytes())
    }

    fn check_registers(&mut self) -> Result<(), DeviceError> {
        let [status, high, low] = self.port.read()?;
        self.port.confirm("power-down mode", (status & POWER_DOWN_BITS).into(), 0)?;
        self.port.confirm("code", u16::from_be_bytes([high, low]) >> 4, self.dac.code)
    }
}

impl<I: I2c<Error: Display> + Send> Device for Mcp4725<I> {
    fn start(&mut self) -> Result<(), DeviceError> {
        self.dac.make_safe();
        self.send()?;
        self.check_registers()
    }

    fn write(&mut self, levels: &mut [(WireId, Level)]) -> Result<(), DeviceError> {
        self.dac.set(levels)?;
        self.send()
    }

    fn read_back(&mut self) -> Result<ReadBack, DeviceError> {
        self.check_registers().map(|()| ReadBack::Confirmed)
    }

    fn poll(&mut self, _: &mut Vec<Finding>) -> Result<(), DeviceError> {
        self.check_registers()
    }
}
