//! The Modbus parts of a board file.

use crate::config::node::Node;
use crate::config::{Channel, ModbusBus};
use crate::source::Problem;

/// Reads the `[modbus]` table.
pub fn read_bus(table: &Node) -> Result<ModbusBus, Problem> {
    Err(table.problem("only the controller can be on Modbus"))
}

/// Gives each channel of a group its register, from the group's `register` table.
pub fn read_registers(table: &Node, _channels: &mut [Channel]) -> Result<(), Problem> {
    Err(table.problem("only the controller can be on Modbus"))
}
