//! Groups registers into as few requests as can be made without touching an unmapped address,
//! which many units refuse.

use std::fmt;

use crate::config::{Register, Table, WireId};

const MOST_BITS_READ: u32 = 2000;
const MOST_REGISTERS_READ: u32 = 125;

/// Addresses that one request reads.
pub struct Block {
    pub table: Table,
    pub start: u16,
    pub count: u16,
    pub values: Vec<(WireId, Register)>,
}

impl Block {
    /// The count once `register` is added, if it can be. A value is never split between two requests.
    fn count_with(&self, register: &Register) -> Option<u16> {
        let most = match self.table {
            Table::Coil | Table::Discrete => MOST_BITS_READ,
            Table::Holding | Table::Input => MOST_REGISTERS_READ,
        };
        let offset = register.address.checked_sub(self.start)?;
        let end = u32::from(offset) + u32::from(register.encoding.width());
        (register.table == self.table && offset <= self.count && end <= most).then(|| self.count.max(end as u16))
    }
}

pub fn merge(mut values: Vec<(WireId, Register)>) -> Vec<Block> {
    values.sort_by_key(|(_, register)| (register.table, register.address));
    let mut blocks: Vec<Block> = Vec::new();
    for value @ (_, register) in values {
        if let Some(block) = blocks.last_mut()
            && let Some(count) = block.count_with(&register)
        {
            block.count = count;
            block.values.push(value);
        } else {
            let count = register.encoding.width();
            blocks.push(Block { table: register.table, start: register.address, count, values: vec![value] });
        }
    }
    blocks
}

impl fmt::Display for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let table = match self.table {
            Table::Coil => "coil",
            Table::Discrete => "discrete input",
            Table::Holding => "holding register",
            Table::Input => "input register",
        };
        match self.count {
            1 => write!(f, "{table} {}", self.start),
            count => write!(f, "{table}s {} to {}", self.start, u32::from(self.start) + u32::from(count) - 1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Encoding::{self, Bool, Int, Real};
    use crate::drivers::tests::register;

    fn requests(points: impl IntoIterator<Item = (Table, u16, Encoding)>) -> Vec<String> {
        let values = points.into_iter().map(|(table, at, encoding)| (WireId(0), register(table, at, encoding)));
        merge(values.collect()).iter().map(Block::to_string).collect()
    }

    #[test]
    fn neighbours_share_a_request_but_a_gap_is_never_read() {
        use Table::{Coil, Holding, Input};
        let points = [(Holding, 4, Real), (Holding, 2, Real), (Holding, 4, Int), (Holding, 7, Int), (Input, 8, Int)];
        assert_eq!(
            requests(points.into_iter().chain([(Coil, 65_535, Bool), (Coil, 65_534, Bool)])),
            ["coils 65534 to 65535", "holding registers 2 to 5", "holding register 7", "input register 8"]
        );
    }

    #[test]
    fn a_long_run_is_cut_between_values() {
        let reals = (0..70).map(|index| (Table::Input, 2 * index, Real));
        assert_eq!(requests(reals), ["input registers 0 to 123", "input registers 124 to 139"]);
        assert_eq!(requests((0..=2000).map(|at| (Table::Coil, at, Bool))), ["coils 0 to 1999", "coil 2000"]);
    }
}
