//! One file per chip or module, each generic over its bus.

mod ad5420;
mod buses;
mod device;
mod gpio;
mod gpio_inputs;
mod iio;
mod modbus;
mod pi_registers;
mod sequent_8relay;
#[cfg(test)]
pub(crate) mod tests;

pub use buses::{
    Buses, EDGE_QUEUE_LENGTH, EdgeLines, IioAttribute, IioAttributes, LineEdge, OutputLines, Pull, PwmChannel, PwmState,
};
pub use device::{Device, DeviceError, Finding, ReadBack};

use crate::clock::Clock;
use crate::config::{BoardId, Bus, Driver, Rig, Wire, WireId};

/// The wires that a driver is opened with.
type Wires<'a> = [(WireId, &'a Wire)];

/// Opens a board to serve `wires`. Nothing is driven but safe levels; call [`Device::start`] next.
///
/// A GPIO board may be opened more than once, with different wires each time.
pub fn open<B: Buses>(
    rig: &Rig,
    board: BoardId,
    wires: &[WireId],
    buses: &mut B,
    clock: &Clock,
) -> Result<Box<dyn Device>, DeviceError> {
    let board = rig.board(board);
    let wires: Vec<_> = wires.iter().map(|&id| (id, rig.wire(id))).collect();
    Ok(match (&board.driver, &board.bus) {
        (&Driver::Ad5420 { external_resistor }, Bus::Spi(bus)) => {
            Box::new(ad5420::Ad5420::new(buses.spi(bus)?, bus, external_resistor, &wires, clock)?)
        }
        (Driver::Sequent8Relay {}, Bus::I2c(bus)) => {
            Box::new(sequent_8relay::Sequent8Relay::new(buses.i2c(bus)?, bus, &wires)?)
        }
        (Driver::Gpio {}, Bus::Gpio(bus)) => Box::new(gpio::open(buses, bus, &wires, clock, B::gpio_outputs)?),
        (Driver::Rppal {}, Bus::Gpio(bus)) => Box::new(pi_registers::open(buses, bus, &wires, clock)?),
        (Driver::Iio(settings), Bus::Iio(bus)) => Box::new(iio::Iio::new(buses.iio(bus)?, bus, settings, &wires)?),
        (Driver::Modbus(_), Bus::Modbus(bus)) => Box::new(modbus::ModbusUnit::new(buses.modbus(bus)?, bus, &wires)?),
        (_, bus) => {
            return Err(DeviceError::new(
                format!("the driver of the {} cannot work through {bus}", board.model),
                "correct the driver or the bus in its board file",
            ));
        }
    })
}

/// The error for a write to a wire that the device does not drive.
fn not_an_output(wire: WireId) -> DeviceError {
    DeviceError::new(
        format!("wire {} is not an output of this board", wire.0),
        "this is a fault in tripbench; please report it",
    )
}
