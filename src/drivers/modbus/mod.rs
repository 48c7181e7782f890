//! Any Modbus unit, read through its channels' registers.

mod blocks;

use blocks::Block;

use super::{Device, DeviceError, Finding, ReadBack, Wires, not_an_output};
use crate::config::{Bus, ModbusBus, Table, WireId};
use crate::modbus::{Client, ModbusError, Transport, decode};
use crate::signal::Level;

pub struct ModbusUnit<T> {
    client: Client<T>,
    bus: ModbusBus,
    blocks: Vec<Block>,
    words: Vec<u16>,
}

impl<T: Transport> ModbusUnit<T> {
    pub fn new(client: Client<T>, bus: &ModbusBus, wires: &Wires) -> Result<Self, DeviceError> {
        let registers = wires.iter().map(|(id, wire)| match wire.channel.register {
            Some(register) if !wire.is_output() => Ok((*id, register)),
            _ => Err(DeviceError::new(
                format!("{} on {} is not an input with a register", wire.channel.name, Bus::Modbus(bus.clone())),
                "wire only inputs to this unit, and give each a register",
            )),
        });
        let blocks = blocks::merge(registers.collect::<Result<_, _>>()?);
        Ok(Self { client, bus: bus.clone(), blocks, words: Vec::new() })
    }

    fn read_blocks(&mut self, findings: &mut Vec<Finding>) -> Result<(), DeviceError> {
        if self.blocks.is_empty() {
            return self.knock();
        }
        for block in &self.blocks {
            self.client
                .read(&self.bus, block.table, block.start, block.count, &mut self.words)
                .map_err(|error| self.failed(&format!("reading {block} from"), &error))?;
            findings.extend(block.values.iter().map(|(wire, register)| {
                Finding::Sample(*wire, decode(register, &self.words[usize::from(register.address - block.start)..]))
            }));
        }
        Ok(())
    }

    /// With nothing mapped, even a refusal shows that the unit is there.
    fn knock(&mut self) -> Result<(), DeviceError> {
        match self.client.read(&self.bus, Table::Holding, 0, 1, &mut self.words) {
            Err(error) if !error.is_from_unit() => Err(self.failed("calling", &error)),
            _ => Ok(()),
        }
    }

    fn failed(&self, action: &str, error: &ModbusError) -> DeviceError {
        DeviceError::new(format!("{action} {} failed: {error}", Bus::Modbus(self.bus.clone())), error.remedy())
    }
}

impl<T: Transport> Device for ModbusUnit<T> {
    fn start(&mut self) -> Result<(), DeviceError> {
        self.read_blocks(&mut Vec::new())
    }

    fn write(&mut self, levels: &mut [(WireId, Level)]) -> Result<(), DeviceError> {
        levels.first().map_or(Ok(()), |(wire, _)| Err(not_an_output(*wire)))
    }

    fn read_back(&mut self) -> Result<ReadBack, DeviceError> {
        Ok(ReadBack::Unavailable)
    }

    fn poll(&mut self, findings: &mut Vec<Finding>) -> Result<(), DeviceError> {
        let before = findings.len();
        self.read_blocks(findings).inspect_err(|_| findings.truncate(before))
    }
}
