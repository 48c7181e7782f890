//! The Modbus parts of a board file.

use serde::Deserialize;

use super::endpoint::LineKeys;
use super::register;
use crate::config::node::Node;
use crate::config::values::{Name, Time};
use crate::config::*;
use crate::source::Problem;

const DEFAULT_TIMEOUT: Time = Time::millis(200);
const ADDRESSES: u32 = 1 << 16;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BusTable {
    address: Name,
    unit: u8,
    timeout: Option<Time>,
}

/// Reads the `[modbus]` table.
pub fn read_bus(table: &Node) -> Result<ModbusBus, Problem> {
    let mut table = table.clone();
    let line = LineKeys::take(&mut table)?;
    let BusTable { address, unit, timeout } = table.read()?;
    let endpoint = line.endpoint(address.get_ref(), &[]).map_err(|error| error.at(table.source(), address.span()))?;
    Ok(ModbusBus { endpoint, unit, timeout: timeout.unwrap_or(DEFAULT_TIMEOUT).0 })
}

/// Gives each channel of a group its register, from the group's `register` table. If the map `is_polled`, it is
/// the bench's own, and the controller is the master.
pub fn read_registers(table: &Node, channels: &mut [Channel], is_polled: bool) -> Result<(), Problem> {
    let mut table = table.clone();
    let stride: Option<u16> = table.optional("stride")?;
    let first = register::read(&table, 0, WordOrder::Abcd)?;
    let (width, stride) = (first.encoding.width(), stride.unwrap_or(first.encoding.width()));
    for (index, channel) in (0..).zip(channels) {
        let address = u32::from(first.address) + index * u32::from(stride);
        if address + u32::from(width) > ADDRESSES {
            let cause = format!("`{}` is beyond the last address", channel.name);
            return Err(table.problem(cause).remedy("write addresses as they are sent, from 0"));
        }
        if let Some((cause, remedy)) = misfit(channel, &first, is_polled) {
            return Err(table.problem(cause).remedy(remedy));
        }
        channel.register = Some(Register { address: address as u16, ..first });
        // One module may have both an `out1` and a `relay1`.
        channel.number = first.table as u32 * ADDRESSES + address;
    }
    Ok(())
}

/// Why a register cannot serve a channel, and the remedy.
fn misfit(channel: &Channel, register: &Register, is_polled: bool) -> Option<(&'static str, &'static str)> {
    let kind = channel.kind;
    let is_input = kind == ChannelKind::DigitalIn || kind.measures().is_some();
    let holds = register::capacity(register);
    let fits = |level: f64| (holds.clamp(level) - level).abs() < register.scale / 2.0;
    if is_input == is_polled && !register.table.is_writable() {
        Some(("this table cannot be written", "put an output in `coil` or `holding`"))
    } else if is_polled && matches!(kind, ChannelKind::Pwm | ChannelKind::Gpio) {
        Some(("remote I/O has no such channel", "write `counter`, `digital-in` or `digital-out`"))
    } else if kind == ChannelKind::Counter && (register.encoding != Encoding::Uint || register.scale != 1.0) {
        Some(("a counter is one word of whole pulses", "write `type = \"UINT\"`, with no `scale`"))
    } else if kind.is_digital() != (register.encoding == Encoding::Bool) {
        Some(("a channel is BOOL if it is digital, and only then", "correct `kind`, the table or `type`"))
    } else if !fits(channel.reach.low) || !fits(channel.reach.high) {
        Some(("this register cannot hold the channel's whole `reach`", "correct `type` or `scale`"))
    } else {
        None
    }
}

/// Checks that no address of a board has two jobs.
pub fn check_map(board: &Node, driver: &Driver, channels: &[Channel]) -> Result<(), Problem> {
    let setup = if let Driver::Modbus(settings) = driver { &settings.setup[..] } else { &[] };
    let mut jobs: Vec<_> = channels.iter().filter_map(|channel| Some((channel.register?, &channel.name))).collect();
    for Setup { holding, count, meaning, .. } in setup {
        if !(1..=MOST_REGISTERS_READ).contains(count) || holding.checked_add(count - 1).is_none() {
            let remedy = format!("write a `count` of 1 to {MOST_REGISTERS_READ} that ends inside the table");
            return Err(board.problem(format!("the set-up `{meaning}` cannot have {count} registers")).remedy(remedy));
        }
        let (table, encoding, word_order) = (Table::Holding, Encoding::Uint, WordOrder::Abcd);
        let at = |offset| Register { table, address: holding + offset, encoding, word_order, scale: 1.0, offset: 0.0 };
        jobs.extend((0..*count).map(|offset| (at(offset), meaning)));
    }
    jobs.sort_by_key(|(register, _)| (register.table, register.address));
    match jobs.windows(2).find(|pair| pair[0].0.overlaps(pair[1].0)) {
        Some([(_, first), (_, second)]) => Err(board
            .problem(format!("`{first}` and `{second}` share an address"))
            .remedy("give each its own; a 32-bit value takes two registers")),
        _ => Ok(()),
    }
}
