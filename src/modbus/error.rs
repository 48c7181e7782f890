//! Why a request failed.

use std::io;
use std::time::Duration;

use tokio_modbus::ExceptionCode;

use crate::clock::show_duration;

/// Why a request failed. Only a refusal leaves the connection open.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum ModbusError {
    /// No connection could be made.
    #[error("cannot connect: {0}")]
    Unreachable(String),
    /// The serial port would not open.
    #[error("cannot open the port: {cause}")]
    NoPort {
        /// What the system said.
        cause: String,
        /// What the user should check.
        remedy: &'static str,
    },
    /// Nothing, or not enough, came back in time.
    #[error("no reply within {}", show_duration(*.0))]
    NoReply(Duration),
    /// The far end closed the connection, or it broke.
    #[error("the connection was lost")]
    ConnectionLost,
    /// Something came back that does not answer the request.
    #[error("bad reply: {0}")]
    BadReply(String),
    /// The unit, or a gateway in front of it, answered with an exception.
    #[error("exception {} ({})", u8::from(*.0), .0)]
    Refused(ExceptionCode),
}

impl ModbusError {
    /// When the peer closes, tokio-modbus reports whatever `errno` last held, so that is never shown.
    pub(super) fn from_transport(error: &io::Error) -> Self {
        match error.raw_os_error() {
            Some(_) => Self::ConnectionLost,
            None => Self::BadReply(error.to_string()),
        }
    }

    /// Whether the unit itself answered.
    pub fn is_from_unit(&self) -> bool {
        use ExceptionCode::{GatewayPathUnavailable, GatewayTargetDevice};
        matches!(self, Self::Refused(code) if !matches!(code, GatewayPathUnavailable | GatewayTargetDevice))
    }

    /// Whether the request went out, and its own reply did not come back whole.
    pub fn is_unanswered(&self) -> bool {
        matches!(self, Self::NoReply(_) | Self::BadReply(_))
    }

    /// What the user should check.
    pub fn remedy(&self) -> &'static str {
        match self {
            Self::Unreachable(_) => "check the address and the cable, and that Modbus is enabled on that port",
            Self::NoPort { remedy, .. } => remedy,
            Self::NoReply(_) => "check the cable and the unit id, and that the device is running",
            Self::ConnectionLost => "check whether the device restarted, or limits its number of clients",
            Self::BadReply(_) => "check that this port speaks Modbus, and that no other device has this unit id",
            Self::Refused(ExceptionCode::IllegalDataAddress | ExceptionCode::IllegalFunction) => {
                "map those addresses (counted here from zero) in the device, or correct `address_base`"
            }
            Self::Refused(_) if self.is_from_unit() => "look at the device's own diagnostics",
            Self::Refused(_) => "check the unit id, and the wiring behind the gateway",
        }
    }
}
