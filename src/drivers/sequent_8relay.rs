//! The Sequent Microsystems 8-relay HAT, version 4: an I2C port expander with a relay on each pin.

use std::fmt::Display;

use embedded_hal::i2c::I2c;

use super::i2c_port::I2cPort;
use super::relay_pins::RelayPins;
use super::{Device, DeviceError, Finding, ReadBack, Wires};
use crate::config::WireId;
use crate::signal::Level;

const PINS: u8 = 0x00;
const OUTPUT: u8 = 0x01;
const DIRECTION: u8 = 0x03;
const ALL_OUTPUTS: u8 = 0x00;

/// The pin of each of relays 1 to 8.
const RELAY_BITS: [u8; 8] = [0, 2, 6, 4, 5, 7, 3, 1];

pub struct Sequent8Relay<I> {
    port: I2cPort<I>,
    pins: RelayPins,
}

impl<I: I2c<Error: Display>> Sequent8Relay<I> {
    pub fn new(port: I2cPort<I>, wires: &Wires) -> Result<Self, DeviceError> {
        Ok(Self { pins: RelayPins::new(wires, &RELAY_BITS, 0, |wire| port.lacks(wire))?, port })
    }

    fn send(&mut self) -> Result<(), DeviceError> {
        self.port.write(&[OUTPUT, self.pins.high as u8])
    }

    fn check_registers(&mut self) -> Result<(), DeviceError> {
        let [direction] = self.port.read_register(DIRECTION)?;
        self.port.confirm("direction register", direction.into(), ALL_OUTPUTS.into())?;
        let [pins] = self.port.read_register(PINS)?;
        self.port.confirm("pin register", pins.into(), self.pins.high)
    }
}

impl<I: I2c<Error: Display> + Send> Device for Sequent8Relay<I> {
    fn start(&mut self) -> Result<(), DeviceError> {
        // The output register powers up as all ones. Setting the direction first would pull in every relay.
        self.pins.make_safe();
        self.send()?;
        self.port.write(&[DIRECTION, ALL_OUTPUTS])?;
        self.check_registers()
    }

    fn write(&mut self, levels: &mut [(WireId, Level)]) -> Result<(), DeviceError> {
        self.pins.set(levels)?;
        self.send()
    }

    fn read_back(&mut self) -> Result<ReadBack, DeviceError> {
        self.check_registers().map(|()| ReadBack::Confirmed)
    }

    fn poll(&mut self, _: &mut Vec<Finding>) -> Result<(), DeviceError> {
        self.check_registers()
    }
}
