//! The `[slave]` table of a board that the controller polls.

use std::net::SocketAddr;

use serde::Deserialize;

use crate::config::node::Node;
use crate::config::values::{Name, Time};
use crate::config::{Channel, SlaveBus};
use crate::source::Problem;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SlaveTable {
    listen: Name,
    wait: Time,
    timeout: Time,
    missed_polls: u8,
    virtual_poll: Time,
}

pub fn read(table: &Node, channels: &[Channel]) -> Result<SlaveBus, Problem> {
    let SlaveTable { listen, wait, timeout, missed_polls, virtual_poll } = table.read()?;
    let address = listen.get_ref().parse().ok().filter(|address: &SocketAddr| address.port() != 0);
    let listen = address.ok_or_else(|| {
        let problem = table.source().problem(listen.span(), format!("`{listen}` is not an address to listen on"));
        problem.remedy("write an IP address of this computer and a port, as in \"127.0.0.1:1502\"")
    })?;
    let map = channels.iter().filter_map(|channel| channel.register).collect();
    Ok(SlaveBus { listen, wait: wait.0, timeout: timeout.0, missed_polls, virtual_poll: virtual_poll.0, map })
}
