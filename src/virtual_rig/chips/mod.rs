//! One file per emulated chip, each written from the chip's own description and not from its driver.

mod ad5420;
mod gpio;
mod iio;
mod pwm;
mod sequent_8relay;

pub use gpio::{GpioChip, Line as GpioLine};
pub use iio::IioChip;

use crate::clock::Timestamp;
use crate::config::{BoardId, Driver, Rig};
use crate::signal::Level;
use crate::source::Problem;

/// The side of a chip that faces the wires.
pub trait Chip: Send {
    /// Returns to the power-on state.
    fn power_cycle(&mut self);

    /// What it drives on a channel: mA, or 1 for a relay energised or a line on.
    fn output(&self, channel: u32) -> Level;

    /// An input has changed. `interrupt` is when, unless the interrupt missed it.
    fn input(&mut self, _channel: u32, _level: Level, _interrupt: Option<Timestamp>) {}
}

pub trait SpiChip: Chip {
    /// Clocks one byte in and one out.
    fn shift(&mut self, byte: u8) -> u8;

    /// The chip select rises. `has_load` tells whether current can flow from a channel.
    fn deselect(&mut self, has_load: &dyn Fn(u32) -> bool);
}

pub trait I2cChip: Chip {
    /// Takes one write message.
    fn write(&mut self, bytes: &[u8]);

    /// Fills one read message.
    fn read(&mut self, bytes: &mut [u8]);
}

/// What stands in for a board.
pub enum Part {
    Spi(Box<dyn SpiChip>),
    I2c(Box<dyn I2cChip>),
    Gpio(GpioChip),
    Iio(IioChip),
    /// The RTU's own Modbus port.
    Link,
}

impl Part {
    pub fn fit(rig: &Rig, id: BoardId) -> Result<Self, Problem> {
        let board = rig.board(id);
        Ok(match board.driver {
            Driver::Ad5420 { external_resistor } => Self::Spi(Box::new(ad5420::Ad5420::new(external_resistor))),
            Driver::Sequent8Relay {} => Self::I2c(Box::new(sequent_8relay::Sequent8Relay::POWER_ON)),
            Driver::Gpio {} | Driver::Rppal {} => {
                Self::Gpio(GpioChip::new(rig.wires.iter().filter(|wire| wire.board == id)))
            }
            Driver::Iio(ref settings) => Self::Iio(IioChip::new(rig, id, settings)),
            Driver::Modbus(_) if rig.link == Some(id) => Self::Link,
            _ => {
                let cause = format!("the virtual rig cannot emulate `{}` ({})", board.name, board.model);
                return Err(Problem::new(cause).remedy("choose another wiring with --wiring, or run on hardware"));
            }
        })
    }

    pub fn chip(&mut self) -> Option<&mut dyn Chip> {
        match self {
            Self::Spi(chip) => Some(chip.as_mut()),
            Self::I2c(chip) => Some(chip.as_mut()),
            Self::Gpio(chip) => Some(chip),
            Self::Iio(chip) => Some(chip),
            Self::Link => None,
        }
    }
}
