//! A "board" that is the controller's own Modbus map: the bench writes its inputs there, in engineering units.

use serde::Deserialize;

use super::board::Fitted;
use super::register::capacity;
use crate::config::node::Node;
use crate::config::values::{Delay, Time};
use crate::config::*;
use crate::signal::{Level, Linear, Quantity, Range, Scale};
use crate::source::Problem;

pub const DRIVER: &str = "controller-points";
/// As far as the widest loop drivers go, so that a plan's fault levels carry over.
const HIGHEST_MA: Level = 24.0;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BoardTable {
    model: String,
    poll: Time,
    settling: Delay,
    read_back: Option<bool>,
}

/// Each point is a channel. The bus is filled in once the controller's address is known.
pub fn fit(name: &str, node: &Node, points: &[Point]) -> Result<Fitted, Problem> {
    let BoardTable { model, poll, settling, read_back } = node.read()?;
    let settings = ModbusSettings { read_back: read_back.unwrap_or(true), is_controller: true, ..Default::default() };
    let bus = Bus::Modbus(ModbusBus { endpoint: Endpoint::Tcp("the controller".into()), unit: 1, timeout: poll.0 });
    let (driver, emulated_error) = (Driver::Modbus(settings), Linear::EXACT);
    let channel = |(number, point): (u32, &Point)| Channel { number, settling: settling.0, ..point.channel() };
    Ok(Fitted {
        board: Board {
            name: name.into(),
            model,
            driver,
            bus,
            poll: poll.0,
            emulated_error,
            hookup: Default::default(),
        },
        channels: (0..).zip(points).map(channel).collect(),
    })
}

/// Makes a point's channel into the kind that carries this signal. Any other channel is left alone.
pub fn adapt(channel: &mut Channel, signal: &Signal) -> Result<(), Problem> {
    let (ChannelKind::Point, Some(register)) = (channel.kind, &mut channel.register) else { return Ok(()) };
    let cannot = |why: &str| Problem::new(format!("the point `{}` cannot carry `{}`: {why}", channel.name, signal.tag));
    if !signal.is_output() && !register.table.is_writable() {
        return Err(cannot("Modbus cannot write its table").remedy("map it as `coil` or `holding`"));
    }
    let is_number = signal.scale().is_some() || signal.meter().is_some();
    if is_number == (register.encoding == Encoding::Bool) {
        let wanted = if is_number { "REAL, or the like" } else { "BOOL" };
        return Err(cannot("it has the wrong type").remedy(format!("map it as {wanted}")));
    }
    channel.reach = Range::new(0.0, 1.0);
    channel.kind = match &signal.kind {
        SignalKind::Contact => ChannelKind::DigitalOut,
        SignalKind::Output { .. } => ChannelKind::DigitalIn,
        SignalKind::Pulse(meter) => {
            register.scale /= meter.weight;
            ChannelKind::Total
        }
        SignalKind::Analog(Analog { scale, .. }) | SignalKind::AnalogOutput(scale) => {
            let too_small = || cannot("it cannot hold the whole range").remedy("correct its `type` or `scale`");
            channel.reach = rescale(register, scale).ok_or_else(too_small)?;
            match (scale.electrical.quantity, signal.is_output()) {
                (Quantity::Current, false) => ChannelKind::CurrentOut,
                (Quantity::Current, true) => ChannelKind::CurrentIn,
                (Quantity::Voltage, false) => ChannelKind::VoltageOut,
                (Quantity::Voltage, true) => ChannelKind::VoltageIn,
            }
        }
    };
    Ok(())
}

/// The engine deals in mA and V, so the register is made to stand for the level of the value that it
/// holds. Gives the levels that it can then reach, if they cover the signal's range.
fn rescale(register: &mut Register, scale: &Scale) -> Option<Range> {
    let (holds, electrical) = (capacity(register), scale.electrical);
    register.scale *= electrical.range.span() / scale.range.span();
    register.offset = scale.level_at(0.0);
    let loops = Range::new(0.0, electrical.like_milliamps(HIGHEST_MA));
    (holds.contains(scale.range.low) && holds.contains(scale.range.high))
        .then(|| Range::new(loops.clamp(scale.level_at(holds.low)), loops.clamp(scale.level_at(holds.high))))
}
