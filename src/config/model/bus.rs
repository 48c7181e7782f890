//! How a board is reached.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;

/// The bus that a board hangs on, and its place there.
#[derive(Debug, Clone, PartialEq)]
pub enum Bus {
    /// One chip select of an SPI controller.
    Spi(SpiBus),
    /// One address on an I2C bus.
    I2c(I2cBus),
    /// A GPIO chip.
    Gpio(GpioBus),
    /// One Modbus unit.
    Modbus(ModbusBus),
}

/// A spidev device.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SpiBus {
    /// Such as `/dev/spidev0.1`.
    pub device: PathBuf,
    /// The clock rate.
    pub speed_hz: std::num::NonZeroU32,
}

/// An address on an i2c-dev bus.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct I2cBus {
    /// Such as `/dev/i2c-1`.
    pub device: PathBuf,
    /// Seven bits.
    pub address: u8,
}

/// A GPIO chip. Chip numbers move between kernels, so it is found by its label.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GpioBus {
    /// The labels that the chip may have.
    pub chip: Vec<String>,
}

/// A Modbus unit.
#[derive(Debug, Clone, PartialEq)]
pub struct ModbusBus {
    /// The connection that reaches it.
    pub endpoint: Endpoint,
    /// Its unit id.
    pub unit: u8,
    /// How long a connection or a reply may take.
    pub timeout: Duration,
}

/// A Modbus connection.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Endpoint {
    /// `HOST:PORT`.
    Tcp(String),
}

impl Bus {
    /// Whether two boards would be one and the same device.
    pub fn same_place_as(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }

    /// Boards with the same lane cannot be talked to at once, so they share a thread.
    pub fn lane(&self) -> String {
        match self {
            // The chip selects of one controller differ only after the dot.
            Self::Spi(spi) => spi.device.with_extension("").display().to_string(),
            Self::I2c(i2c) => i2c.device.display().to_string(),
            Self::Gpio(gpio) => gpio.chip.join(" or "),
            Self::Modbus(modbus) => modbus.endpoint.to_string(),
        }
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tcp(address) => f.write_str(address),
        }
    }
}

impl fmt::Display for Bus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Spi(spi) => write!(f, "{}", spi.device.display()),
            Self::I2c(i2c) => write!(f, "{} address {:#04x}", i2c.device.display(), i2c.address),
            Self::Gpio(_) => write!(f, "GPIO chip {}", self.lane()),
            Self::Modbus(modbus) => write!(f, "{} unit {}", modbus.endpoint, modbus.unit),
        }
    }
}
