//! A board file, and what a wiring's `[board.NAME]` table lays over it.

use serde::Deserialize;
use toml::Spanned;

use super::{Home, Loader};
use crate::config::files::Shelf;
use crate::config::node::Node;
use crate::config::values::{Delay, Name, Time};
use crate::config::{Board, Bus, Channel, ChannelKind, Driver, GpioBus, I2cBus, SpiBus};
use crate::signal::Range;
use crate::source::Problem;

const MOST_CHANNELS_IN_A_GROUP: u32 = 4096;
/// Addresses outside these are reserved by the I2C specification.
const I2C_ADDRESSES: std::ops::RangeInclusive<u8> = 0x08..=0x77;

/// A board with all its channels, used or not.
pub struct Fitted {
    pub board: Board,
    pub channels: Vec<Channel>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BoardTable {
    model: String,
    poll: Time,
    spi: Option<SpiBus>,
    i2c: Option<I2cBus>,
    gpio: Option<GpioBus>,
    channels: Vec<Spanned<ChannelGroup>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ChannelGroup {
    prefix: String,
    numbers: [u32; 2],
    kind: ChannelKind,
    reach: Option<Range>,
    settling: Delay,
}

pub fn read(loader: &mut Loader, wiring: &Home, name: &Name, mut overrides: Node<'_>) -> Result<Fitted, Problem> {
    let file = loader.open(wiring, &overrides.require("type")?.read()?, Shelf::Boards)?;
    let defaults = Node::parse(&file.source)?;
    // Alone, a board file may lack what the wiring adds. Any other mistake in it is its own.
    if let Err(problem) = fit(name.get_ref(), defaults.clone())
        && !problem.cause().ends_with("is missing")
    {
        return Err(problem);
    }
    let mut merged = overrides;
    merged.fill_from(&defaults);
    fit(name.get_ref(), merged)
}

fn fit(name: &str, mut node: Node) -> Result<Fitted, Problem> {
    let driver_name: Name = node.require("driver")?.read()?;
    let driver: Driver = node.take("settings").unwrap_or_else(|| node.empty_table()).under(driver_name).read()?;
    let table: BoardTable = node.read()?;
    let (key, bus) = match driver {
        Driver::Ad5420 { .. } => ("spi", table.spi.map(Bus::Spi)),
        Driver::Sequent8Relay {} => ("i2c", table.i2c.map(Bus::I2c)),
        Driver::Gpio {} => ("gpio", table.gpio.map(Bus::Gpio)),
        Driver::Modbus {} => ("modbus", None),
    };
    if let Some(stray) = node.keys().find(|other| ["spi", "i2c", "gpio"].contains(other) && *other != key) {
        return Err(node
            .problem(format!("`{name}` is not on {stray}"))
            .remedy(format!("its settings go under `{key}`")));
    }
    let bus = bus.ok_or_else(|| node.problem(format!("`{key}` is missing")).remedy("say which bus the board is on"))?;
    if let Bus::I2c(i2c) = &bus
        && !I2C_ADDRESSES.contains(&i2c.address)
    {
        return Err(node
            .problem(format!("{:#04x} is no I2C address", i2c.address))
            .remedy("write 7 bits: 0x08 to 0x77"));
    }
    let mut channels = Vec::new();
    for group in &table.channels {
        channels.extend(expand(group.get_ref()).map_err(|problem| problem.at(node.source(), group.span()))?);
    }
    Ok(Fitted { board: Board { name: name.into(), model: table.model, driver, bus, poll: table.poll.0 }, channels })
}

fn expand(group: &ChannelGroup) -> Result<impl Iterator<Item = Channel>, Problem> {
    let [first, last] = group.numbers;
    if first > last || last - first >= MOST_CHANNELS_IN_A_GROUP {
        return Err(Problem::new("these are not a board's channel numbers")
            .remedy("write the first and the last, as in [1, 8]"));
    }
    let reach = match (group.reach, group.kind.drives()) {
        (Some(reach), _) => reach,
        (None, None) => Range::new(0.0, 1.0),
        (None, Some(_)) => {
            return Err(Problem::new("an analog channel needs a `reach`").remedy("add `reach = [0, 24]`, or the like"));
        }
    };
    Ok((first..=last).map(move |number| Channel {
        name: format!("{}{number}", group.prefix),
        number,
        kind: group.kind,
        reach,
        settling: group.settling.0,
        register: None,
    }))
}
