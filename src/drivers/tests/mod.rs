//! Each driver against worked examples of its bytes. The virtual rig's tests run them against emulated chips.

mod ad5420;
mod gpio_inputs;
mod sequent_8relay;

use std::time::Duration;

use crate::config::{BoardId, Channel, ChannelKind, Contact, Encoding, Register, Role, Table, Wire, WordOrder};
use crate::signal::Range;

/// A wire with nothing inverted, whose safe level is zero.
pub fn wire(board: BoardId, kind: ChannelKind, number: u32, role: Role) -> Wire {
    let reach = Range::new(0.0, if kind == ChannelKind::CurrentOut { 24.0 } else { 1.0 });
    let settling = Duration::from_micros(if kind == ChannelKind::Relay { 15_000 } else { 100 });
    Wire {
        board,
        channel: Channel { name: format!("channel{number}"), number, kind, reach, settling, register: None },
        role,
        terminal: String::new(),
        active_low: false,
        contact: Contact::NormallyOpen,
        energised_when: true,
        safe: 0.0,
    }
}

pub fn register(table: Table, address: u16, encoding: Encoding) -> Register {
    Register { table, address, encoding, word_order: WordOrder::Abcd, scale: 1.0 }
}
