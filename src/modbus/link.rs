//! Whichever transport an endpoint calls for.

use std::io;
use std::time::Duration;

use tokio_modbus::client::Context;

use super::{ModbusError, Serial, Tcp, Transport};
use crate::config::Endpoint;

/// A real connection.
pub enum Link {
    /// Modbus TCP.
    Tcp(Tcp),
    /// Modbus RTU.
    Serial(Serial),
}

impl Link {
    /// Prepares to reach an endpoint, without touching it.
    pub fn new(endpoint: &Endpoint) -> io::Result<Self> {
        match endpoint {
            Endpoint::Tcp(address) => Tcp::new(address).map(Self::Tcp),
            Endpoint::Serial(line) => Serial::new(line).map(Self::Serial),
        }
    }
}

impl Transport for Link {
    fn connect(&mut self, timeout: Duration) -> Result<Context, ModbusError> {
        match self {
            Self::Tcp(tcp) => tcp.connect(timeout),
            Self::Serial(serial) => serial.connect(timeout),
        }
    }

    fn finish<F: Future>(&mut self, timeout: Duration, exchange: F) -> Option<F::Output> {
        match self {
            Self::Tcp(tcp) => tcp.finish(timeout, exchange),
            Self::Serial(serial) => serial.finish(timeout, exchange),
        }
    }

    fn garbled(&self) -> Option<String> {
        match self {
            Self::Tcp(tcp) => tcp.garbled(),
            Self::Serial(serial) => serial.garbled(),
        }
    }
}
