//! Modbus TCP, on a runtime that runs only while its one caller waits.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use tokio::runtime::{Builder, Runtime};
use tokio_modbus::client::{Context, tcp};

use super::{ModbusError, Transport};

/// A TCP endpoint.
pub struct Tcp {
    address: String,
    runtime: Runtime,
    /// A name look-up cannot be cancelled. One that outlives its deadline is waited for again, so
    /// that a dead name server never piles up threads.
    look_up: Option<Receiver<io::Result<Vec<SocketAddr>>>>,
}

impl Tcp {
    /// Prepares to reach `HOST:PORT`, without connecting.
    pub fn new(address: &str) -> io::Result<Self> {
        let runtime = Builder::new_current_thread().enable_io().enable_time().build()?;
        Ok(Self { address: address.to_owned(), runtime, look_up: None })
    }

    fn resolve(&mut self, timeout: Duration) -> io::Result<Vec<SocketAddr>> {
        if let Ok(numeric) = self.address.parse() {
            return Ok(vec![numeric]);
        }
        let look_up = match self.look_up.take() {
            Some(unfinished) => unfinished,
            None => {
                let (sender, receiver) = mpsc::channel();
                let address = self.address.clone();
                let look_up = move || sender.send(address.to_socket_addrs().map(Iterator::collect));
                thread::Builder::new().name("name look-up".into()).spawn(look_up)?;
                receiver
            }
        };
        look_up.recv_timeout(timeout).unwrap_or_else(|_| {
            self.look_up = Some(look_up);
            Err(io::Error::new(ErrorKind::TimedOut, "the name look-up timed out"))
        })
    }

    fn open(&mut self, timeout: Duration) -> io::Result<Context> {
        let started = Instant::now();
        let addresses = self.resolve(timeout)?;
        let mut outcome = Err(io::Error::new(ErrorKind::NotFound, "the name has no address"));
        for (index, address) in addresses.iter().enumerate() {
            // Each address gets a share of the time, so that a dead IPv6 one cannot hide a live IPv4 one.
            let share = timeout.saturating_sub(started.elapsed()) / (addresses.len() - index) as u32;
            outcome = TcpStream::connect_timeout(address, share.max(Duration::from_millis(1)));
            if outcome.is_ok() {
                break;
            }
        }
        let stream = outcome?;
        stream.set_nodelay(true)?;
        stream.set_nonblocking(true)?;
        let _in_runtime = self.runtime.enter();
        Ok(tcp::attach(tokio::net::TcpStream::from_std(stream)?))
    }
}

impl Transport for Tcp {
    fn connect(&mut self, timeout: Duration) -> Result<Context, ModbusError> {
        self.open(timeout).map_err(|error| ModbusError::Unreachable(error.to_string()))
    }

    fn finish<F: Future>(&mut self, timeout: Duration, exchange: F) -> Option<F::Output> {
        self.runtime.block_on(async { tokio::time::timeout(timeout, exchange).await.ok() })
    }
}
