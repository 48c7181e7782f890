//! An open serial port: the silence before a request, and the adapter's echo after it.

use std::io::{self, ErrorKind};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::thread;
use std::time::{Duration, Instant};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio_serial::{ClearBuffer, SerialPort, SerialStream, StopBits};

use super::ModbusError;
use crate::config::{Parity, SerialLine};

const LONGEST_FRAME: usize = 256;
/// A USB adapter may hold bytes back for 16 ms, so a shorter silence does not prove that a stray frame is over.
const ADAPTER_LATENCY: Duration = Duration::from_millis(20);

pub struct Port {
    stream: SerialStream,
    gap: Duration,
    /// When the next request may start, if nothing more is heard.
    free_at: Instant,
    /// Whether the adapter hears itself, once that is known.
    echoes: Option<bool>,
    sent: Vec<u8>,
    heard: Vec<u8>,
    /// How much of `heard` has been passed on or stripped.
    consumed: usize,
}

impl Port {
    pub fn open(line: &SerialLine) -> Result<Self, ModbusError> {
        let parity = match line.parity {
            Parity::None => tokio_serial::Parity::None,
            Parity::Even => tokio_serial::Parity::Even,
            Parity::Odd => tokio_serial::Parity::Odd,
        };
        let stop_bits = if line.stop_bits == 2 { StopBits::Two } else { StopBits::One };
        let settings = tokio_serial::new(line.device.to_string_lossy(), line.baud).parity(parity).stop_bits(stop_bits);
        let stream = SerialStream::open(&settings).map_err(|error| cannot_open(line, &error))?;
        let (gap, echoes) = (line.gap(), line.echo);
        Ok(Self {
            stream,
            gap,
            free_at: Instant::now() + gap,
            echoes,
            sent: Vec::new(),
            heard: Vec::new(),
            consumed: 0,
        })
    }

    /// Starts an exchange: discards input until the line has been silent for a frame gap. Gives false
    /// if it is still busy after `timeout`.
    pub fn await_silence(&mut self, timeout: Duration) -> io::Result<bool> {
        let (started, mut stray) = (Instant::now(), [0; LONGEST_FRAME]);
        self.sent.clear();
        self.heard.clear();
        self.consumed = 0;
        loop {
            thread::sleep(self.free_at.saturating_duration_since(Instant::now()));
            match self.stream.try_read(&mut stray) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(true),
                Err(error) => return Err(error),
                Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
                Ok(count) => {
                    self.free_at = Instant::now() + self.gap.max(ADAPTER_LATENCY);
                    if started.elapsed() > timeout {
                        self.heard.extend(&stray[..count]);
                        return Ok(false);
                    }
                }
            }
        }
    }

    pub fn poll_send(&mut self, task: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(task, bytes).map_ok(|count| {
            self.sent.extend(&bytes[..count]);
            count
        })
    }

    /// Passes on what is heard, less the echo.
    pub fn poll_reply(&mut self, task: &mut Context<'_>, reply: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        loop {
            let start = self.reply_start()?.max(self.consumed);
            if start < self.heard.len() {
                self.consumed = self.heard.len().min(start + reply.remaining());
                reply.put_slice(&self.heard[start..self.consumed]);
                return Poll::Ready(Ok(()));
            }
            let mut bytes = [0; LONGEST_FRAME];
            let mut bytes = ReadBuf::new(&mut bytes);
            ready!(Pin::new(&mut self.stream).poll_read(task, &mut bytes))?;
            // After a hang-up, every read gives nothing, at once.
            if bytes.filled().is_empty() {
                return Poll::Ready(Err(ErrorKind::UnexpectedEof.into()));
            }
            self.heard.extend(bytes.filled());
        }
    }

    /// The reply to a single write is a copy of the request. So until the adapter is known not to
    /// echo, the first copy is never taken for a reply.
    fn reply_start(&self) -> io::Result<usize> {
        let may_be_echo = self.heard.iter().zip(&self.sent).all(|(heard, sent)| heard == sent);
        match (self.echoes, may_be_echo) {
            (Some(false), _) | (None, false) => Ok(0),
            (_, true) => Ok(self.sent.len()),
            (Some(true), false) => {
                Err(io::Error::new(ErrorKind::InvalidData, "the adapter's echo differs from the request"))
            }
        }
    }

    /// `answered` tells whether a frame was found in what was heard.
    pub fn end_exchange(&mut self, answered: bool) {
        self.free_at = Instant::now() + self.gap;
        if answered && self.echoes.is_none() {
            self.echoes = match self.heard.strip_prefix(&self.sent[..]) {
                Some(reply) => is_one_reply(reply).then_some(true),
                // More than one frame may be a damaged echo and then the reply.
                None => is_one_reply(&self.heard).then_some(false),
            };
        }
    }

    /// Recalls what has not left yet, and gives a broken reply time to end.
    pub fn abandon_exchange(&mut self) {
        // If the port is gone, the next read says so.
        let _ = self.stream.clear(ClearBuffer::Output);
        self.free_at += ADAPTER_LATENCY;
    }

    /// What was heard in place of a reply, if anything.
    pub fn garbled(&self) -> Option<String> {
        match self.heard.strip_prefix(&self.sent[..]).unwrap_or(&self.heard).len() {
            0 => None,
            count => Some(format!("{count} bytes came that are no whole frame with a good CRC")),
        }
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        // Closing waits for unsent bytes, and leaves the exclusive flag set while anyone else has the device open.
        let _ = self.stream.clear(ClearBuffer::Output);
        let _ = self.stream.set_exclusive(false);
    }
}

fn is_one_reply(bytes: &[u8]) -> bool {
    match *bytes {
        [_, 1..=4, data_length, ..] => bytes.len() == 5 + usize::from(data_length),
        [_, 0x80..=0xFF, ..] => bytes.len() == 5,
        _ => bytes.len() == 8,
    }
}

fn cannot_open(line: &SerialLine, error: &tokio_serial::Error) -> ModbusError {
    let remedy = match error.kind() {
        _ if !line.device.exists() => "plug the adapter in, and name it by its path under /dev/serial/by-id",
        tokio_serial::ErrorKind::Io(ErrorKind::PermissionDenied) => {
            "join its group with `sudo usermod -aG dialout $USER`, then log in again"
        }
        tokio_serial::ErrorKind::NoDevice => {
            "it is in use: stop the other program, and give every unit on this port the same path"
        }
        _ => "check that this is a serial port, and that it has this baud rate",
    };
    ModbusError::NoPort { cause: error.to_string(), remedy }
}
