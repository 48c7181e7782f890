//! The one guarded Modbus client. Nothing else sends a request through tokio-modbus.

mod client;
mod error;
mod reply;
mod tcp;
#[cfg(test)]
mod tests;
mod value;

pub use client::{Client, Transport};
pub use error::ModbusError;
pub use tcp::Tcp;
pub use value::decode;
