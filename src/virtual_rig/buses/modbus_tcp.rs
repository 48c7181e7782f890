//! Modbus TCP in memory. A reply is ready as soon as its request is written, or it never comes, so
//! the real client runs with no runtime and no waiting.

use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};
use std::time::Duration;
use std::{fmt, io};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio_modbus::client;

use crate::config::{BoardId, Bus};
use crate::modbus::{ModbusError, Transport};
use crate::virtual_rig::Shared;
use crate::virtual_rig::chips::Part;

const ROUND_TRIP: Duration = Duration::from_millis(1);
/// Transaction id, protocol id and length. The length counts the unit id and all that follows.
const PREFIX_LENGTH: usize = 6;

/// The way to one endpoint, and the units behind it.
#[derive(Clone)]
pub struct Network {
    shared: Shared,
    boards: Vec<BoardId>,
}

impl Network {
    pub(super) fn new(shared: Shared, boards: Vec<BoardId>) -> Self {
        Self { shared, boards }
    }

    /// Appends the reply to a whole frame, if any unit gives one.
    fn answer(&self, frame: &[u8], replies: &mut Vec<u8>) {
        let &[id_high, id_low, 0, 0, _, _, unit, ref request @ ..] = frame else { return };
        let world = self.shared.world();
        let listens = self.boards.iter().map(|board| &world.sockets[board.0]).any(|socket| {
            socket.plugged && matches!((&socket.bus, &socket.part), (Bus::Modbus(bus), Part::Link) if bus.unit == unit)
        });
        if listens && let Some(slave) = world.rtu.slave() {
            let start = replies.len();
            replies.extend([id_high, id_low, 0, 0, 0, 0, unit]);
            slave.answer(request, replies);
            replies[start + PREFIX_LENGTH - 1] = (replies.len() - start - PREFIX_LENGTH) as u8;
        }
    }
}

impl Transport for Network {
    fn connect(&mut self, _: Duration) -> Result<client::Context, ModbusError> {
        self.shared.spend(ROUND_TRIP);
        Ok(client::tcp::attach(Stream { network: self.clone(), requests: Vec::new(), replies: Vec::new() }))
    }

    fn finish<F: Future>(&mut self, timeout: Duration, exchange: F) -> Option<F::Output> {
        let outcome = match pin!(exchange).poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(outcome) if ROUND_TRIP <= timeout => Some(outcome),
            _ => None,
        };
        self.shared.spend(if outcome.is_some() { ROUND_TRIP } else { timeout });
        outcome
    }
}

struct Stream {
    network: Network,
    requests: Vec<u8>,
    replies: Vec<u8>,
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").field("replies", &self.replies).finish_non_exhaustive()
    }
}

impl AsyncWrite for Stream {
    fn poll_write(self: Pin<&mut Self>, _: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        let Self { network, requests, replies } = self.get_mut();
        requests.extend_from_slice(bytes);
        while let [_, _, _, _, high, low, ..] = requests[..]
            && let Some(frame) = requests.get(..PREFIX_LENGTH + usize::from(u16::from_be_bytes([high, low])))
        {
            network.answer(frame, replies);
            requests.drain(..frame.len());
        }
        Poll::Ready(Ok(bytes.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

impl AsyncRead for Stream {
    fn poll_read(mut self: Pin<&mut Self>, _: &mut Context<'_>, buffer: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        if self.replies.is_empty() {
            return Poll::Pending;
        }
        let count = self.replies.len().min(buffer.remaining());
        buffer.put_slice(self.replies.drain(..count).as_slice());
        Poll::Ready(Ok(()))
    }
}
