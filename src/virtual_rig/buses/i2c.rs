//! One I2C bus, at 100 kHz.

use std::time::Duration;

use embedded_hal::i2c::{self, ErrorKind, ErrorType, NoAcknowledgeSource, Operation};

use crate::config::{BoardId, Bus};
use crate::virtual_rig::Shared;
use crate::virtual_rig::chips::Part;

/// Eight bits and the acknowledge.
const BYTE_TIME: Duration = Duration::from_micros(90);

pub struct I2c {
    shared: Shared,
    boards: Vec<BoardId>,
}

impl I2c {
    pub(super) fn new(shared: Shared, boards: Vec<BoardId>) -> Self {
        Self { shared, boards }
    }
}

impl ErrorType for I2c {
    type Error = ErrorKind;
}

impl i2c::I2c for I2c {
    fn transaction(&mut self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), ErrorKind> {
        // Each message starts with the address.
        let bytes = operations.iter().map(|operation| match operation {
            Operation::Read(bytes) => 1 + bytes.len() as u32,
            Operation::Write(bytes) => 1 + bytes.len() as u32,
        });
        self.shared.spend(BYTE_TIME * bytes.sum::<u32>());
        let mut world = self.shared.world();
        for &board in &self.boards {
            let socket = &mut world.sockets[board.0];
            if let (Bus::I2c(bus), Part::I2c(chip)) = (&socket.bus, &mut socket.part)
                && socket.plugged
                && bus.address == address
            {
                for operation in operations {
                    match operation {
                        Operation::Read(bytes) => chip.read(bytes),
                        Operation::Write(bytes) => chip.write(bytes),
                    }
                }
                world.carry_outputs(self.shared.clock.now(), board);
                return Ok(());
            }
        }
        Err(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address))
    }
}
