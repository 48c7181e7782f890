//! The `[modbus]` table: the controller's own port, and what is mapped there.

use std::time::Duration;

use serde::Deserialize;
use toml::Spanned;

use super::{Options, Target};
use crate::config::node::Node;
use crate::config::values::{Name, Positive, Time};
use crate::config::*;
use crate::signal::{Linear, Range};
use crate::source::{Problem, Problems};

const MODBUS_TCP_PORT: u16 = 502;

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
struct LinkTable {
    address: Option<Name>,
    unit: u8,
    address_base: Option<Spanned<u16>>,
    word_order: WordOrder,
    poll: Time,
    timeout: Time,
}

impl Default for LinkTable {
    fn default() -> Self {
        let (poll, timeout) = (Time::millis(20), Time::millis(500));
        Self { address: None, unit: 1, address_base: None, word_order: WordOrder::Abcd, poll, timeout }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PointTable {
    coil: Option<u16>,
    discrete: Option<u16>,
    holding: Option<u16>,
    input: Option<u16>,
    #[serde(rename = "type")]
    encoding: Option<Encoding>,
    scale: Option<Positive>,
    #[serde(default)]
    alarm: bool,
}

/// Reads the points and, if the controller can be reached, adds its port to the rig as one more board.
pub fn read(table: Option<Node>, options: &Options, signals: &[Signal], rig: &mut Rig) -> Result<Vec<Point>, Problems> {
    let Some(mut table) = table else {
        return match options.rtu {
            None => Ok(Vec::new()),
            Some(_) => Err(Problem::new("--rtu is given, but the bench maps no Modbus point")
                .remedy("add a [modbus.points] table to the bench, or leave --rtu out")
                .into()),
        };
    };
    let entries = table.require("points")?.entries()?;
    let link: LinkTable = table.read()?;
    let base = match &link.address_base {
        Some(base) if *base.get_ref() > 1 => {
            return Err(table
                .source()
                .problem(base.span(), "addresses count from 0 or 1")
                .remedy("write 0 or 1")
                .into());
        }
        base => base.as_ref().map_or(0, |base| *base.get_ref()),
    };
    let mut problems = Problems::default();
    let mut points: Vec<Point> = Vec::new();
    for (name, entry) in entries {
        let reading_of = signals.iter().position(|signal| same_name(&signal.tag, name.get_ref())).map(SignalId);
        let point = problems.keep(read_point(name.into_inner(), &entry, base, link.word_order, &points));
        points.extend(point.map(|point| Point { reading_of, ..point }));
    }
    let given = match (&options.rtu, &link.address) {
        (Some(address), _) => Some(endpoint(address)?),
        (None, Some(address)) => Some(endpoint(address.get_ref()).map_err(|e| e.at(table.source(), address.span()))?),
        (None, None) => None,
    };
    let endpoint = match options.target {
        Target::Hardware => given,
        Target::Virtual => Some(Endpoint::Tcp("virtual RTU".into())),
        Target::Inspection => given.or_else(|| Some(Endpoint::Tcp("the address given with --rtu".into()))),
    };
    if let Some(endpoint) = endpoint.filter(|_| !points.is_empty()) {
        attach(rig, &points, ModbusBus { endpoint, unit: link.unit, timeout: link.timeout.0 }, link.poll.0);
    }
    problems.or(points)
}

fn endpoint(address: &str) -> Result<Endpoint, Problem> {
    let (host, port) = match address.rsplit_once(':') {
        Some((host, port)) if !address.ends_with(']') => (host, port.parse().ok().filter(|&port: &u16| port != 0)),
        _ => (address, Some(MODBUS_TCP_PORT)),
    };
    match port {
        Some(port) if !host.is_empty() && !host.contains([' ', '/']) => Ok(Endpoint::Tcp(format!("{host}:{port}"))),
        _ => Err(Problem::new(format!("`{address}` is not a Modbus address"))
            .remedy("write HOST:PORT, with port 502 as a rule")),
    }
}

fn read_point(
    name: String,
    entry: &Node,
    base: u16,
    word_order: WordOrder,
    earlier: &[Point],
) -> Result<Point, Problem> {
    let point: PointTable = entry.read()?;
    let places = [
        (Table::Coil, point.coil),
        (Table::Discrete, point.discrete),
        (Table::Holding, point.holding),
        (Table::Input, point.input),
    ];
    let mut given = places.into_iter().filter_map(|(table, address)| Some((table, address?)));
    let (Some((table, address)), None) = (given.next(), given.next()) else {
        return Err(entry
            .problem("a point has exactly one address")
            .remedy("give `coil`, `discrete`, `holding` or `input`"));
    };
    let encoding = match (table, point.encoding) {
        (Table::Coil | Table::Discrete, None | Some(Encoding::Bool)) => Encoding::Bool,
        (Table::Coil | Table::Discrete, _) => {
            return Err(entry.problem("a bit is always BOOL").remedy("remove `type`"));
        }
        (_, Some(encoding)) => encoding,
        (_, None) => {
            return Err(entry.problem("a register needs a `type`").remedy("add `type = \"REAL\"`, or the like"));
        }
    };
    let address = address.checked_sub(base).filter(|address| address.checked_add(encoding.width() - 1).is_some());
    let address =
        address.ok_or_else(|| entry.problem("this address is outside the table").remedy("check `address_base`"))?;
    let register = Register { table, address, encoding, word_order, scale: point.scale.map_or(1.0, |scale| scale.0) };
    if point.alarm && encoding != Encoding::Bool {
        return Err(entry.problem("an alarm flag is a BOOL").remedy("correct `type`, or remove `alarm`"));
    }
    match earlier.iter().find(|other| overlap(other.register, register) || same_name(&other.name, &name)) {
        Some(other) => Err(entry
            .problem(format!("`{name}` clashes with `{}`", other.name))
            .remedy("give each point its own name and address; a 32-bit value takes two registers")),
        None => Ok(Point { name, register, is_alarm: point.alarm, reading_of: None }),
    }
}

fn overlap(a: Register, b: Register) -> bool {
    let last = |register: Register| register.address + (register.encoding.width() - 1);
    a.table == b.table && a.address <= last(b) && b.address <= last(a)
}

fn attach(rig: &mut Rig, points: &[Point], bus: ModbusBus, poll: Duration) {
    let board = BoardId(rig.boards.len());
    let (name, model) = ("controller".into(), "The controller's Modbus port".into());
    rig.boards.push(Board {
        name,
        model,
        driver: Driver::Modbus(ModbusSettings::default()),
        bus: Bus::Modbus(bus),
        poll,
        emulated_error: Linear::EXACT,
    });
    rig.link = Some(board);
    rig.wires.extend(points.iter().enumerate().map(|(index, point)| {
        let channel = Channel {
            name: point.name.clone(),
            number: point.register.address.into(),
            is_named: false,
            active_low: false,
            kind: ChannelKind::Point,
            reach: Range::new(f64::MIN, f64::MAX),
            settling: Duration::ZERO,
            register: Some(point.register),
        };
        Wire::new(board, channel, Role::Point(PointId(index)))
    }));
}
