//! How a Modbus unit is reached and set up.

use std::fmt;
use std::time::Duration;

use serde::Deserialize;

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

/// What a Modbus module needs besides its channels.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ModbusSettings {}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tcp(address) => f.write_str(address),
        }
    }
}
