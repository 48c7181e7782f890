//! The one guarded Modbus client, and the one server. Nothing else sends a request through tokio-modbus.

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
mod server;
mod tcp;
#[cfg(test)]
mod tests;
mod value;

pub use client::{Client, Transport};
pub use error::ModbusError;
pub use link::Link;
pub use serial::Serial;
pub use server::{Refusal, Registers, Server};
pub use tcp::Tcp;
pub use value::{decode, encode};
