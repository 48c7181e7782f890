//! The Sequent Microsystems 8-relay HAT, version 4: an I2C port expander with a relay on each pin.

use std::fmt::Display;

use embedded_hal::i2c::I2c;

use super::{Device, DeviceError, Finding, ReadBack, Wires, not_an_output};
use crate::config::{I2cBus, WireId};
use crate::signal::{Level, is_on, level_of};

const PINS: u8 = 0x00;
const OUTPUT: u8 = 0x01;
const DIRECTION: u8 = 0x03;
const ALL_OUTPUTS: u8 = 0x00;

/// The pin of each of relays 1 to 8. A high pin energises its relay.
const RELAY_BITS: [u8; 8] = [0, 2, 6, 4, 5, 7, 3, 1];

pub struct Sequent8Relay<I> {
    i2c: I,
    address: u8,
    name: String,
    masks: Vec<(WireId, u8)>,
    safe_pins: u8,
    pins: u8,
}

impl<I: I2c<Error: Display>> Sequent8Relay<I> {
    pub fn new(i2c: I, bus: &I2cBus, wires: &Wires) -> Result<Self, DeviceError> {
        let name = format!("the relay HAT at address {:#04x} on {}", bus.address, bus.device.display());
        let (mut masks, mut safe_pins) = (Vec::new(), 0);
        for (id, wire) in wires {
            let number = wire.channel.number;
            let bit = RELAY_BITS.get((number as usize).wrapping_sub(1)).ok_or_else(|| {
                DeviceError::new(format!("{name} has no relay {number}"), "number its relays from 1 to 8")
            })?;
            masks.push((*id, 1 << bit));
            safe_pins |= u8::from(is_on(wire.safe)) << bit;
        }
        Ok(Self { i2c, address: bus.address, name, masks, safe_pins, pins: safe_pins })
    }

    fn set(&mut self, register: u8, value: u8) -> Result<(), DeviceError> {
        self.i2c.write(self.address, &[register, value]).map_err(|error| self.silent(error))
    }

    fn get(&mut self, register: u8) -> Result<u8, DeviceError> {
        let mut value = [0];
        self.i2c.write_read(self.address, &[register], &mut value).map_err(|error| self.silent(error))?;
        Ok(value[0])
    }

    fn silent(&self, error: I::Error) -> DeviceError {
        DeviceError::new(
            format!("{} does not answer: {error}", self.name),
            "check that it is seated, and that `i2c.address` matches its jumpers: stack level 0 is 0x3f or 0x27",
        )
    }

    fn check_registers(&mut self) -> Result<(), DeviceError> {
        for (register, what, expected) in [(DIRECTION, "direction", ALL_OUTPUTS), (PINS, "pin", self.pins)] {
            let actual = self.get(register)?;
            if actual != expected {
                return Err(DeviceError::new(
                    format!("the {what} register of {} reads {actual:#04x}, not {expected:#04x}", self.name),
                    "check that its 5 V supply has not dipped and that no other program drives it",
                ));
            }
        }
        Ok(())
    }
}

impl<I: I2c<Error: Display> + Send> Device for Sequent8Relay<I> {
    fn start(&mut self) -> Result<(), DeviceError> {
        // The output register powers up as all ones. Setting the direction first would pull in every relay.
        self.pins = self.safe_pins;
        self.set(OUTPUT, self.pins)?;
        self.set(DIRECTION, ALL_OUTPUTS)?;
        self.check_registers()
    }

    fn write(&mut self, levels: &mut [(WireId, Level)]) -> Result<(), DeviceError> {
        for (wire, level) in levels {
            let (_, mask) = self.masks.iter().find(|(own, _)| own == wire).ok_or_else(|| not_an_output(*wire))?;
            *level = level_of(is_on(*level));
            self.pins = if is_on(*level) { self.pins | mask } else { self.pins & !mask };
        }
        self.set(OUTPUT, self.pins)
    }

    fn read_back(&mut self) -> Result<ReadBack, DeviceError> {
        self.check_registers().map(|()| ReadBack::Confirmed)
    }

    fn poll(&mut self, _: &mut Vec<Finding>) -> Result<(), DeviceError> {
        self.check_registers()
    }
}
