//! A board as it is fitted to one rig.

use std::time::Duration;

use serde::Deserialize;

use super::{Bus, Register};
use crate::signal::{Quantity, Range};

/// A place in [`Rig::boards`](super::Rig::boards).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct BoardId(pub usize);

/// A board file, with what the wiring file adds to it.
#[derive(Debug, Clone, PartialEq)]
pub struct Board {
    /// Its name in the wiring, such as `dac1`.
    pub name: String,
    /// What it is, such as "Analog Devices AD5420".
    pub model: String,
    /// Its driver, with that driver's settings.
    pub driver: Driver,
    /// How it is reached.
    pub bus: Bus,
    /// How often its inputs and its health are read.
    pub poll: Duration,
}

/// The drivers, each with its `[settings]` table.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Driver {
    /// AD5420 current DAC on SPI.
    Ad5420 {
        /// Whether the board has the external current-setting resistor.
        external_resistor: bool,
    },
    /// Sequent Microsystems 8-relay HAT on I2C.
    #[serde(rename = "sequent-8relay")]
    Sequent8Relay {},
    /// Lines of a GPIO character device.
    Gpio {},
    /// Any Modbus unit, described by its channels' registers.
    Modbus {},
}

/// One input or output of a board.
#[derive(Debug, Clone, PartialEq)]
pub struct Channel {
    /// Its name in the wiring, such as `relay3` or `GPIO17`.
    pub name: String,
    /// The number in that name.
    pub number: u32,
    /// What it can do.
    pub kind: ChannelKind,
    /// The levels that it can drive or read.
    pub reach: Range,
    /// The longest time from a write to the level on the wire, or from the wire to a read.
    pub settling: Duration,
    /// Where it is, on a Modbus unit.
    pub register: Option<Register>,
}

/// What a channel can do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ChannelKind {
    /// Sources a current, in mA.
    CurrentOut,
    /// A changeover relay.
    Relay,
    /// A logic line, in or out.
    Gpio,
    /// A Modbus point of the controller.
    #[serde(skip)]
    Point,
}

impl ChannelKind {
    /// What it drives, if it is an analog output.
    pub fn drives(self) -> Option<Quantity> {
        (self == Self::CurrentOut).then_some(Quantity::Current)
    }

    /// Whether it can switch something on and off.
    pub fn switches(self) -> bool {
        matches!(self, Self::Relay | Self::Gpio)
    }

    /// Whether it can tell on from off.
    pub fn senses(self) -> bool {
        self == Self::Gpio
    }
}
