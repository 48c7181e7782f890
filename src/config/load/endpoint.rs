//! The keys that say how a Modbus unit is reached. A module and the controller have the same ones.

use std::ops::RangeInclusive;
use std::path::Path;

use crate::config::node::Node;
use crate::config::values::Time;
use crate::config::{Board, Bus, Endpoint, ModbusBus, Parity, SerialLine};
use crate::source::Problem;

const MODBUS_TCP_PORT: u16 = 502;
const BAUD_RATES: RangeInclusive<u32> = 300..=4_000_000;

/// The serial settings that a table gives. They are unused while its address is a TCP one.
pub struct LineKeys {
    baud: Option<u32>,
    parity: Option<Parity>,
    stop_bits: Option<u8>,
    frame_gap: Option<Time>,
    echo: Option<bool>,
}

impl LineKeys {
    pub fn take(table: &mut Node) -> Result<Self, Problem> {
        Ok(Self {
            baud: take_within(table, "baud", BAUD_RATES)?,
            parity: table.optional("parity")?,
            stop_bits: take_within(table, "stop_bits", 1..=2)?.map(|bits| bits as u8),
            frame_gap: table.optional("frame_gap")?,
            echo: table.optional("echo")?,
        })
    }

    /// What `address` stands for. Settings that are left out are those of any of `boards` on the same port.
    pub fn endpoint(&self, address: &str, boards: &[Board]) -> Result<Endpoint, Problem> {
        if !address.starts_with('/') {
            return tcp(address);
        }
        let shared =
            boards.iter().filter_map(|board| line_of(&board.bus)).find(|line| line.device == Path::new(address));
        let usual = shared.cloned().unwrap_or_else(|| SerialLine::new(address));
        Ok(Endpoint::Serial(SerialLine {
            baud: self.baud.unwrap_or(usual.baud),
            parity: self.parity.unwrap_or(usual.parity),
            stop_bits: self.stop_bits.unwrap_or(usual.stop_bits),
            frame_gap: self.frame_gap.map(|gap| gap.0).or(usual.frame_gap),
            echo: self.echo.or(usual.echo),
            device: usual.device,
        }))
    }
}

fn take_within(table: &mut Node, key: &'static str, allowed: RangeInclusive<u32>) -> Result<Option<u32>, Problem> {
    let Some(node) = table.take(key) else { return Ok(None) };
    match node.read()? {
        value if allowed.contains(&value) => Ok(Some(value)),
        value => Err(node.problem(format!("`{key}` cannot be {value}")).remedy(format!(
            "write {} to {}",
            allowed.start(),
            allowed.end()
        ))),
    }
}

fn tcp(address: &str) -> Result<Endpoint, Problem> {
    let (host, port) = match address.rsplit_once(':') {
        Some((host, port)) if !address.ends_with(']') => (host, port.parse().ok().filter(|&port: &u16| port != 0)),
        _ => (address, Some(MODBUS_TCP_PORT)),
    };
    match port {
        Some(port) if !host.is_empty() && !host.contains([' ', '/']) => Ok(Endpoint::Tcp(format!("{host}:{port}"))),
        _ => Err(Problem::new(format!("`{address}` is not a Modbus address"))
            .remedy("write HOST:PORT, with port 502 as a rule, or the full path of a serial port")),
    }
}

fn line_of(bus: &Bus) -> Option<&SerialLine> {
    match bus {
        Bus::Modbus(ModbusBus { endpoint: Endpoint::Serial(line), .. }) => Some(line),
        _ => None,
    }
}

/// Checks that a unit on a serial port can be spoken to there, beside `others`.
pub fn check_port<'a>(bus: &Bus, others: impl IntoIterator<Item = &'a Board>) -> Result<(), Problem> {
    let Bus::Modbus(ModbusBus { endpoint: Endpoint::Serial(line), unit, .. }) = bus else { return Ok(()) };
    if *unit == 0 {
        return Err(Problem::new("on a serial port, unit 0 is a broadcast: every unit obeys and none confirms")
            .remedy("give the unit's own id, from 1"));
    }
    for other in others {
        let Some(theirs) = line_of(&other.bus).filter(|theirs| theirs.device == line.device) else { continue };
        let (port, name) = (line.device.display(), &other.name);
        let cause = if theirs.framing() != line.framing() {
            format!("{port} is at {} here, but at {} for `{name}`", line.framing(), theirs.framing())
        } else if theirs != line {
            format!("{port} has another `frame_gap` or `echo` here than for `{name}`")
        } else {
            continue;
        };
        return Err(Problem::new(cause).remedy("give all units on one port the same settings"));
    }
    Ok(())
}
