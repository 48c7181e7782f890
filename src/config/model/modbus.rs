//! How a Modbus unit is reached and set up.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;

/// The most registers that one request may read.
pub const MOST_REGISTERS_READ: u16 = 125;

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
    /// Modbus RTU.
    Serial(SerialLine),
}

/// A serial port, and the settings that all units on it share. Characters have eight data bits.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct SerialLine {
    /// Such as `/dev/ttyUSB0`.
    pub device: PathBuf,
    /// Bits a second, never zero.
    pub baud: u32,
    /// The parity bit.
    pub parity: Parity,
    /// One or two.
    pub stop_bits: u8,
    /// The silence before a request, where the standard's is too short.
    pub frame_gap: Option<Duration>,
    /// Whether the adapter hears what it sends. If not given, the first reply shows it.
    pub echo: Option<bool>,
}

/// The parity bit of a character.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Parity {
    /// There is none.
    None,
    /// It makes the number of ones even.
    Even,
    /// It makes the number of ones odd.
    Odd,
}

/// What a Modbus module needs besides its channels.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ModbusSettings {
    /// Registers that must hold a certain value before the channels can be trusted.
    pub setup: Vec<Setup>,
    /// The functions that it is written with.
    pub writes: Writes,
    /// Whether its outputs can be read.
    pub read_back: bool,
    /// Whether it is no module, but the controller's own map.
    #[serde(skip)]
    pub is_controller: bool,
}

/// A run of holding registers that select a mode.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Setup {
    /// The first address, from zero.
    pub holding: u16,
    /// How many there are.
    #[serde(default = "one")]
    pub count: u16,
    /// What each must hold.
    pub value: u16,
    /// Whether the bench sets them, or only checks them.
    #[serde(default)]
    pub write: bool,
    /// What that value does, for messages.
    pub meaning: String,
}

/// Which write functions a unit has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Writes {
    /// 5 and 6 for one address, 15 and 16 for several.
    Any,
    /// Only 5 and 6. A 32-bit value still takes 16, or it would be torn.
    Single,
    /// Only 15 and 16.
    Multiple,
}

fn one() -> u16 {
    1
}

impl Default for ModbusSettings {
    fn default() -> Self {
        Self { setup: Vec::new(), writes: Writes::Any, read_back: true, is_controller: false }
    }
}

impl SerialLine {
    /// The standard fixes the gap at this for rates above 19200 baud.
    const SHORTEST_GAP: Duration = Duration::from_micros(1750);

    /// A port with the Modbus standard's default settings.
    pub fn new(device: impl Into<PathBuf>) -> Self {
        Self { device: device.into(), baud: 19_200, parity: Parity::Even, stop_bits: 1, frame_gap: None, echo: None }
    }

    /// How long so many characters take on the line.
    pub fn time_of(&self, characters: usize) -> Duration {
        let bits = 1 + 8 + u64::from(self.parity != Parity::None) + u64::from(self.stop_bits);
        Duration::from_secs(bits * characters as u64) / self.baud
    }

    /// The silence before each request: at least the standard's three and a half characters.
    pub fn gap(&self) -> Duration {
        (self.time_of(7) / 2).max(Self::SHORTEST_GAP).max(self.frame_gap.unwrap_or_default())
    }

    /// Such as "9600 baud 8N1".
    pub fn framing(&self) -> String {
        let parity = match self.parity {
            Parity::None => 'N',
            Parity::Even => 'E',
            Parity::Odd => 'O',
        };
        format!("{} baud 8{parity}{}", self.baud, self.stop_bits)
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tcp(address) => f.write_str(address),
            Self::Serial(line) => line.device.display().fmt(f),
        }
    }
}
