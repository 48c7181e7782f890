//! As much of a Modbus TCP server as reading the RTU takes.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::sync::Mutex;

use crate::lock;
use crate::rtu::Rtu;

const READ_COILS: u8 = 1;
const READ_HOLDING_REGISTERS: u8 = 3;
const EXCEPTION: u8 = 0x80;
const ILLEGAL_FUNCTION: u8 = 1;

/// Ends when the client hangs up.
pub fn serve(mut client: TcpStream, rtu: &Mutex<Rtu>) -> io::Result<()> {
    loop {
        // Every read request is this long.
        let mut request = [0; 12];
        client.read_exact(&mut request)?;
        let word = |at: usize| usize::from(u16::from_be_bytes([request[at], request[at + 1]]));
        let (unit, function) = (request[6], request[7]);
        let addresses: Vec<usize> = (word(8)..word(8) + word(10)).collect();
        let body = match read(&lock(rtu), function, &addresses) {
            Some(data) => [vec![unit, function, data.len() as u8], data].concat(),
            None => vec![unit, function | EXCEPTION, ILLEGAL_FUNCTION],
        };
        client.write_all(&[&request[..4], &(body.len() as u16).to_be_bytes(), &body].concat())?;
    }
}

fn read(rtu: &Rtu, function: u8, addresses: &[usize]) -> Option<Vec<u8>> {
    let pack = |eight: &[usize]| eight.iter().rev().fold(0, |byte, &address| byte << 1 | u8::from(rtu.coil(address)));
    match function {
        READ_COILS => Some(addresses.chunks(8).map(pack).collect()),
        READ_HOLDING_REGISTERS => Some(addresses.iter().flat_map(|&address| rtu.holding_register(address)).collect()),
        _ => None,
    }
}
