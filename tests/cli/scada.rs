//! `serve --modbus`. The `external` tests put other people's clients to it.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use crate::served::Served;
use crate::support::Workspace;

const SERVE: [&str; 5] = ["serve", "bench.toml", "--virtual", "--listen", "0"];

/// The reply to a request, both from the function code on.
fn ask(served: &Served, request: &[u8]) -> Vec<u8> {
    let mut stream = TcpStream::connect(format!("127.0.0.1:{}", served.modbus.as_ref().unwrap())).unwrap();
    stream.write_all(&[&[0, 1, 0, 0, 0, 1 + request.len() as u8, 1], request].concat()).unwrap();
    stream.shutdown(std::net::Shutdown::Write).unwrap();
    let mut reply = Vec::new();
    stream.read_to_end(&mut reply).unwrap();
    reply.split_off(7)
}

#[test]
fn a_float_and_a_coil_that_are_written_reach_the_plant_and_are_read_back() {
    let bench = Workspace::of("gas-station-dynamic");
    bench.edit("bench.toml", "Demand = { holding", "dEMAND = { word_order = 'CDAB', holding");
    let served = Served::start_with(bench, &["--modbus", "0", "--modbus-write"]);
    assert_eq!(ask(&served, &[16, 0, 104, 0, 2, 4, 0, 0, 0x44, 0x16]), [16, 0, 104, 0, 2]);
    assert_eq!(ask(&served, &[5, 0, 1, 0xFF, 0]), [5, 0, 1, 0xFF, 0]);
    served.until(|state| state["variables"]["Demand"] == 600.0 && state["variables"]["RegulatorFailsShut"] == 1.0);
    assert_eq!(ask(&served, &[3, 0, 104, 0, 2]), [3, 4, 0, 0, 0x44, 0x16]);
    assert_eq!(ask(&served, &[1, 0, 0, 0, 2]), [1, 1, 0b10]);
}

#[test]
fn a_server_that_cannot_be_had_stops_serve_before_anything_is_driven() {
    let refuses = |bench, more: &[&str], why| {
        Workspace::of(bench).command(&[&SERVE, more].concat()).exits(2).says(why);
    };
    refuses("tank", &["--modbus", "0"], "[scada.points]");
    refuses("gas-station", &["--modbus-write"], "--modbus <ADDR>");
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    refuses("gas-station", &["--modbus", &taken.local_addr().unwrap().to_string()], "give --modbus a free port");
}
