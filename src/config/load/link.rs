//! The `[modbus]` table: the controller's own port, and what is mapped there.

use std::time::Duration;

use serde::Deserialize;
use toml::Spanned;

use super::endpoint::{LineKeys, check_port};
use super::register::{self, overlap};
use super::{Options, Target};
use crate::config::node::Node;
use crate::config::values::{Name, Time};
use crate::config::*;
use crate::signal::{Linear, Range};
use crate::source::{Problem, Problems};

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
    let line = LineKeys::take(&mut table)?;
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
        let point = problems.keep(read_point(name.into_inner(), entry, base, link.word_order, &points));
        points.extend(point.map(|point| Point { reading_of, ..point }));
    }
    let endpoint = |address| line.endpoint(address, &rig.boards);
    let given = match (&options.rtu, &link.address) {
        (Some(address), _) => Some(endpoint(address)?),
        (None, Some(address)) => Some(endpoint(address.get_ref()).map_err(|e| e.at(table.source(), address.span()))?),
        (None, None) => None,
    };
    let endpoint = match options.target {
        Target::Hardware => given,
        // A serial link is emulated as one, because its speed shapes the results.
        Target::Virtual if matches!(given, Some(Endpoint::Serial(_))) => given,
        Target::Virtual => Some(Endpoint::Tcp("virtual RTU".into())),
        Target::Inspection => given.or_else(|| Some(Endpoint::Tcp("the address given with --rtu".into()))),
    };
    if let Some(endpoint) = endpoint.filter(|_| !points.is_empty()) {
        let bus = Bus::Modbus(ModbusBus { endpoint, unit: link.unit, timeout: link.timeout.0 });
        problems.keep(check_place(&bus, rig).map_err(|problem| problem.at(table.source(), table.span())));
        attach(rig, &points, bus, link.poll.0);
    }
    problems.or(points)
}

fn check_place(bus: &Bus, rig: &Rig) -> Result<(), Problem> {
    check_port(bus, &rig.boards)?;
    // Over TCP, a simulated controller may well take its inputs where it shows its points.
    let is_serial = matches!(bus, Bus::Modbus(ModbusBus { endpoint: Endpoint::Serial(_), .. }));
    match rig.boards.iter().find(|board| is_serial && board.bus.same_place_as(bus)) {
        Some(board) => Err(Problem::new(format!("the controller and `{}` are both at {bus}", board.name))
            .remedy("give each its own `unit`")),
        None => Ok(()),
    }
}

fn read_point(name: String, mut entry: Node, base: u16, order: WordOrder, earlier: &[Point]) -> Result<Point, Problem> {
    let is_alarm = entry.optional("alarm")?.unwrap_or(false);
    let register = register::read(&entry, base, order)?;
    if is_alarm && register.encoding != Encoding::Bool {
        return Err(entry.problem("an alarm flag is a BOOL").remedy("correct `type`, or remove `alarm`"));
    }
    match earlier.iter().find(|other| overlap(other.register, register) || same_name(&other.name, &name)) {
        Some(other) => Err(entry
            .problem(format!("`{name}` clashes with `{}`", other.name))
            .remedy("give each point its own name and address; a 32-bit value takes two registers")),
        None => Ok(Point { name, register, is_alarm, reading_of: None }),
    }
}

fn attach(rig: &mut Rig, points: &[Point], bus: Bus, poll: Duration) {
    let board = BoardId(rig.boards.len());
    let (name, model) = ("controller".into(), "The controller's Modbus port".into());
    rig.boards.push(Board {
        name,
        model,
        driver: Driver::Modbus(ModbusSettings::default()),
        bus,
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
