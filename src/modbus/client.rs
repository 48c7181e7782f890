//! A blocking client that never takes one request's reply as the answer to another.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use tokio_modbus::client::{Client as _, Context};
use tokio_modbus::slave::SlaveContext;
use tokio_modbus::{Error, Request, Response, Slave};

use super::{ModbusError, reply};
use crate::config::{ModbusBus, Table};

/// What carries a client's frames and keeps its deadlines.
pub trait Transport: Send {
    /// Makes a fresh connection, on which no reply to an earlier request can arrive.
    fn connect(&mut self, timeout: Duration) -> Result<Context, ModbusError>;

    /// Blocks on an exchange. Gives `None` if it has not ended after `timeout`.
    fn finish<F: Future>(&mut self, timeout: Duration, exchange: F) -> Option<F::Output>;
}

/// The connection to one endpoint. Clones share it, and take turns.
pub struct Client<T>(Arc<Mutex<Connection<T>>>);

struct Connection<T> {
    context: Option<Context>,
    transport: T,
}

impl<T> Clone for Client<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T: Transport> Client<T> {
    /// A client that connects when it is first used.
    pub fn new(transport: T) -> Self {
        Self(Arc::new(Mutex::new(Connection { context: None, transport })))
    }

    /// Sends a request once, and checks that the reply answers it. The unit's time-out applies to
    /// connecting and again to the reply. After any error but a refusal, a write's outcome is unknown.
    pub fn call(&self, unit: &ModbusBus, request: Request<'_>) -> Result<Response, ModbusError> {
        let connection = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // The context goes back only after a clean exchange. On any other, a reply may yet arrive,
        // and tokio-modbus would hand it to the next request.
        let mut context = match connection.context.take() {
            Some(context) => context,
            None => connection.transport.connect(unit.timeout)?,
        };
        context.set_slave(Slave(unit.unit));
        let outcome = match connection.transport.finish(unit.timeout, context.call(request.clone())) {
            None => return Err(ModbusError::NoReply(unit.timeout)),
            Some(Err(Error::Protocol(error))) => return Err(ModbusError::BadReply(error.to_string())),
            Some(Err(Error::Transport(error))) => return Err(ModbusError::from_transport(&error)),
            Some(Ok(Err(exception))) => Err(ModbusError::Refused(exception)),
            Some(Ok(Ok(response))) => {
                reply::check(&request, &response)?;
                Ok(response)
            }
        };
        connection.context = Some(context);
        outcome
    }

    /// Replaces `words` with exactly `count` values. A bit is given as 0 or 1.
    pub fn read(
        &self,
        unit: &ModbusBus,
        table: Table,
        start: u16,
        count: u16,
        words: &mut Vec<u16>,
    ) -> Result<(), ModbusError> {
        let request = match table {
            Table::Coil => Request::ReadCoils(start, count),
            Table::Discrete => Request::ReadDiscreteInputs(start, count),
            Table::Holding => Request::ReadHoldingRegisters(start, count),
            Table::Input => Request::ReadInputRegisters(start, count),
        };
        words.clear();
        match self.call(unit, request)? {
            Response::ReadCoils(bits) | Response::ReadDiscreteInputs(bits) => {
                words.extend(bits.into_iter().take(count.into()).map(u16::from));
            }
            Response::ReadHoldingRegisters(values) | Response::ReadInputRegisters(values) => *words = values,
            other => return Err(ModbusError::BadReply(format!("expected data, got {other:?}"))),
        }
        Ok(())
    }
}
