//! The far end of `/dev/bridge`. `bridge.c` gives the format.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::sync::Mutex;

use crate::lock;
use crate::rig::Rig;

const DONE: u8 = 0;
const EIO: u8 = 5;
const ENXIO: u8 = 6;

/// Answers every transfer. One that arrived is logged before it ends, as in `spi0.1 018000`.
pub fn serve(mut buses: File, mut log: File, rig: &Mutex<Rig>) -> io::Result<()> {
    let mut request = [0; 128];
    loop {
        let length = buses.read(&mut request)?;
        let [kind, bus, address, bytes @ ..] = &mut request[..length] else {
            return Err(io::Error::other("a request has no header"));
        };
        let device = if *kind == b's' { format!("spi{bus}.{address}") } else { format!("i2c{bus}.{address:02x}") };
        let sent: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        let status = if fs::read_to_string("dead").is_ok_and(|dead| dead.trim() == device) {
            EIO
        } else {
            deliver(&mut lock(rig), *kind, &device, bytes)
        };
        if status == DONE && *kind != b'r' {
            log.write_all(format!("{device} {sent}\n").as_bytes())?;
        }
        buses.write_all(&[&[status], &*bytes].concat())?;
    }
}

/// Replaces `bytes` with the chip's answer.
fn deliver(rig: &mut Rig, kind: u8, device: &str, bytes: &mut [u8]) -> u8 {
    if kind == b's' {
        // SPI has no acknowledge, so a frame that no chip understands just reads as zeros.
        let (dac, sent) = (rig.dac(device), bytes.to_vec());
        bytes.fill(0);
        if let Some(dac) = dac.filter(|dac| dac.frame_length() == sent.len()) {
            let answer = dac.latch(sent[0], u16::from_be_bytes([sent[1], sent[2]]));
            bytes[1..3].copy_from_slice(&answer.to_be_bytes());
        }
        return DONE;
    }
    let Some(relays) = rig.relay_hat(device) else { return ENXIO };
    match kind {
        b'r' => bytes.fill(relays.read()),
        _ => relays.write(bytes),
    }
    DONE
}
