//! The bench as a Modbus TCP slave, which the controller polls.

use std::net::SocketAddr;
use std::time::Duration;

use super::Register;

/// Where the bench listens, and what it expects of the controller.
#[derive(Debug, Clone, PartialEq)]
pub struct SlaveBus {
    /// The address that the controller connects to.
    pub listen: SocketAddr,
    /// How long the controller gets for its first whole poll.
    pub wait: Duration,
    /// The longest that a wired channel may then go unread or unwritten.
    pub timeout: Duration,
    /// How many polls of the others a wired channel may miss in a row.
    pub missed_polls: u8,
    /// The virtual RTU's pause between polls.
    pub virtual_poll: Duration,
    /// Every channel's register, wired or not: a controller polls whole blocks.
    pub map: Vec<Register>,
}
