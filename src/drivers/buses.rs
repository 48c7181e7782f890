//! What the drivers ask of Linux, or of the virtual rig.

use std::fmt::Display;
use std::io;

use embedded_hal::i2c::I2c;
use embedded_hal::spi::SpiDevice;

use super::DeviceError;
use crate::clock::Timestamp;
use crate::config::{GpioBus, I2cBus, ModbusBus, SpiBus};
use crate::modbus::{Client, Transport};

/// The longest queue of edges that the kernel allows. When it is full, the oldest edge is dropped.
pub const EDGE_QUEUE_LENGTH: usize = 1024;

/// A provider of buses. Opening one proves nothing about the chip at its far end.
pub trait Buses {
    /// One chip select.
    type Spi: SpiDevice<Error: Display> + Send + 'static;
    /// One I2C bus.
    type I2c: I2c<Error: Display> + Send + 'static;
    /// GPIO lines that are driven.
    type Outputs: OutputLines + 'static;
    /// GPIO lines that are watched.
    type Inputs: EdgeLines + 'static;
    /// What carries Modbus frames.
    type Modbus: Transport + 'static;

    /// Opens a chip select in mode 0, most significant bit first.
    fn spi(&mut self, bus: &SpiBus) -> Result<Self::Spi, DeviceError>;

    /// Opens an I2C bus for one chip.
    fn i2c(&mut self, bus: &I2cBus) -> Result<Self::I2c, DeviceError>;

    /// Claims lines as outputs. Each is given as its offset and whether it starts high.
    fn gpio_outputs(&mut self, bus: &GpioBus, lines: &[(u32, bool)]) -> Result<Self::Outputs, DeviceError>;

    /// Claims lines as inputs, with both edges reported and no debounce.
    fn gpio_inputs(&mut self, bus: &GpioBus, lines: &[(u32, Pull)]) -> Result<Self::Inputs, DeviceError>;

    /// The client of an endpoint, shared by every unit there. It connects on its first request.
    fn modbus(&mut self, bus: &ModbusBus) -> Result<Client<Self::Modbus>, DeviceError>;
}

/// Claimed output lines. Levels are electrical.
pub trait OutputLines: Send {
    /// Drives a line.
    fn set(&mut self, offset: u32, high: bool) -> io::Result<()>;

    /// Reads a line back.
    fn is_high(&mut self, offset: u32) -> io::Result<bool>;
}

/// Claimed input lines that share one queue of edges. Levels are electrical.
pub trait EdgeLines: Send {
    /// Takes the oldest edge from the queue, without waiting.
    fn next_edge(&mut self) -> io::Result<Option<LineEdge>>;

    /// Reads a line.
    fn is_high(&mut self, offset: u32) -> io::Result<bool>;
}

/// The level that an input takes when nothing drives it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pull {
    /// High.
    Up,
    /// Low.
    Down,
}

/// An edge as the kernel reports it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LineEdge {
    /// The line.
    pub offset: u32,
    /// Whether it rose.
    pub high: bool,
    /// When the interrupt came.
    pub time: Timestamp,
    /// Counts this line's edges from 1, including any that the queue dropped.
    pub sequence: u32,
}
