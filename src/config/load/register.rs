//! The keys that place a value in a Modbus map. A module's channel and the controller's point have the same ones.

use serde::Deserialize;

use crate::config::node::Node;
use crate::config::values::Positive;
use crate::config::{Encoding, Register, Table, WordOrder};
use crate::source::Problem;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RegisterTable {
    coil: Option<u16>,
    discrete: Option<u16>,
    holding: Option<u16>,
    input: Option<u16>,
    #[serde(rename = "type")]
    encoding: Option<Encoding>,
    scale: Option<Positive>,
    word_order: Option<WordOrder>,
}

/// Reads a table whose addresses count from `base`.
pub fn read(entry: &Node, base: u16, usual_order: WordOrder) -> Result<Register, Problem> {
    let keys: RegisterTable = entry.read()?;
    let places = [
        (Table::Coil, keys.coil),
        (Table::Discrete, keys.discrete),
        (Table::Holding, keys.holding),
        (Table::Input, keys.input),
    ];
    let mut given = places.into_iter().filter_map(|(table, address)| Some((table, address?)));
    let (Some((table, address)), None) = (given.next(), given.next()) else {
        return Err(entry
            .problem("a point has exactly one address")
            .remedy("give `coil`, `discrete`, `holding` or `input`"));
    };
    let encoding = match (table, keys.encoding) {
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
    let (word_order, scale) = (keys.word_order.unwrap_or(usual_order), keys.scale.map_or(1.0, |scale| scale.0));
    Ok(Register { table, address, encoding, word_order, scale })
}

pub fn overlap(a: Register, b: Register) -> bool {
    let last = |register: Register| register.address + (register.encoding.width() - 1);
    a.table == b.table && a.address <= last(b) && b.address <= last(a)
}
