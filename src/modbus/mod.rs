//! The one guarded Modbus client. Nothing else sends a request through tokio-modbus.

mod client;
mod error;
mod link;
mod port;
#[cfg(test)]
pub(crate) mod pty;
mod reply;
mod serial;
#[cfg(test)]
mod serial_tests;
mod tcp;
#[cfg(test)]
mod tests;
mod value;

pub use client::{Client, Transport};
pub use error::ModbusError;
pub use link::Link;
pub use serial::Serial;
pub use tcp::Tcp;
pub use value::{decode, encode};
