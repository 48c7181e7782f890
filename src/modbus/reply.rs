//! The checks on a reply that tokio-modbus makes only in debug builds, and then by panicking.

use tokio_modbus::{Request, Response};

use super::ModbusError;

/// Accepts a reply of the length that was asked for, or one that echoes what was written.
pub fn check(request: &Request<'_>, response: &Response) -> Result<(), ModbusError> {
    let echo = match (request, response) {
        (Request::ReadCoils(_, count), Response::ReadCoils(bits))
        | (Request::ReadDiscreteInputs(_, count), Response::ReadDiscreteInputs(bits)) => {
            return same_length(usize::from(*count).div_ceil(8), bits.len() / 8);
        }
        (Request::ReadHoldingRegisters(_, count), Response::ReadHoldingRegisters(words))
        | (Request::ReadInputRegisters(_, count), Response::ReadInputRegisters(words)) => {
            return same_length(2 * usize::from(*count), 2 * words.len());
        }
        (Request::WriteSingleCoil(address, on), _) => Response::WriteSingleCoil(*address, *on),
        (Request::WriteSingleRegister(address, word), _) => Response::WriteSingleRegister(*address, *word),
        (Request::WriteMultipleCoils(start, bits), _) => Response::WriteMultipleCoils(*start, bits.len() as u16),
        (Request::WriteMultipleRegisters(start, words), _) => {
            Response::WriteMultipleRegisters(*start, words.len() as u16)
        }
        _ => return Err(ModbusError::BadReply(format!("{response:?} is not known to answer {request:?}"))),
    };
    if *response == echo { Ok(()) } else { Err(ModbusError::BadReply(format!("expected {echo:?}, got {response:?}"))) }
}

fn same_length(expected: usize, actual: usize) -> Result<(), ModbusError> {
    if expected == actual {
        return Ok(());
    }
    Err(ModbusError::BadReply(format!("expected {expected} bytes of data, got {actual}")))
}
