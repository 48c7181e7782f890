//! Modbus RTU on a serial port, on a runtime that runs only while its one caller waits.

use std::io::{self, ErrorKind};
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{self, Poll};
use std::time::Duration;

use rustix::io::Errno;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::runtime::{Builder, Runtime};
use tokio_modbus::client::{Context, rtu};

use super::port::Port;
use super::{ModbusError, Transport};
use crate::config::SerialLine;

/// A serial endpoint.
pub struct Serial {
    line: SerialLine,
    port: SharedPort,
    runtime: Runtime,
}

/// tokio-modbus never gives back a stream, so it gets a handle on one. The port is `None` after a hang-up.
#[derive(Clone, Default)]
struct SharedPort(Arc<Mutex<Option<Port>>>);

impl Serial {
    /// Prepares to use a port, without opening it.
    pub fn new(line: &SerialLine) -> io::Result<Self> {
        let runtime = Builder::new_current_thread().enable_io().enable_time().build()?;
        Ok(Self { line: line.clone(), port: SharedPort::default(), runtime })
    }
}

impl Transport for Serial {
    fn connect(&mut self, _: Duration) -> Result<Context, ModbusError> {
        match &mut *self.port.lock() {
            Some(port) => port.abandon_exchange(),
            closed => {
                let _in_runtime = self.runtime.enter();
                *closed = Some(Port::open(&self.line)?);
            }
        }
        Ok(rtu::attach(self.port.clone()))
    }

    fn finish<F: Future>(&mut self, timeout: Duration, exchange: F) -> Option<F::Output> {
        // A port that has hung up fails the exchange itself, at its first write.
        if let Poll::Ready(Ok(false)) = self.port.with(|port| Poll::Ready(port.await_silence(timeout))) {
            return None;
        }
        let outcome = self.runtime.block_on(async { tokio::time::timeout(timeout, exchange).await.ok() });
        if let Some(port) = &mut *self.port.lock() {
            port.end_exchange(outcome.is_some());
        }
        outcome
    }

    fn garbled(&self) -> Option<String> {
        self.port.lock().as_ref().and_then(Port::garbled)
    }
}

impl SharedPort {
    fn lock(&self) -> MutexGuard<'_, Option<Port>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Closes the port on any error of its own. An adapter that is replugged while its old device is
    /// still open comes back under another name.
    fn with<T>(&self, act: impl FnOnce(&mut Port) -> Poll<io::Result<T>>) -> Poll<io::Result<T>> {
        let mut port = self.lock();
        match port.as_mut().map(act) {
            Some(Poll::Ready(Err(error))) if error.kind() == ErrorKind::InvalidData => Poll::Ready(Err(error)),
            None | Some(Poll::Ready(Err(_))) => {
                *port = None;
                Poll::Ready(Err(Errno::IO.into()))
            }
            Some(progress) => progress,
        }
    }
}

impl AsyncRead for SharedPort {
    fn poll_read(self: Pin<&mut Self>, task: &mut task::Context<'_>, buffer: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        self.with(|port| port.poll_reply(task, buffer))
    }
}

impl AsyncWrite for SharedPort {
    fn poll_write(self: Pin<&mut Self>, task: &mut task::Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.with(|port| port.poll_send(task, bytes))
    }

    /// A real flush blocks in `tcdrain`, where no deadline reaches it. The reply shows that the request left.
    fn poll_flush(self: Pin<&mut Self>, _: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
