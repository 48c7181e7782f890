//! Everything beyond the bench's buses: the boards, the wires and the gas station's RTU.
//!
//! It sees only the bytes that cross `/dev/bridge` and the lines of a simulated GPIO chip, and
//! shares no code with tripbench.
//!
//! Usage: `stand-in reference|iio GPIO_SIM_FOLDER [never-trips]`. In the current folder, it logs
//! each frame to `bus.log`, fails those for the device named in `dead`, and makes `ready`.

mod ad5420;
mod ad5755;
mod ad5758;
mod bridge;
mod modbus;
mod relay_hat;
mod rig;
mod rtu;

use std::fs::{self, File};
use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{env, process, thread};

use rig::Rig;
use rtu::Rtu;

/// A fifth of the shortest pulse.
const SCAN: Duration = Duration::from_millis(10);
const MODBUS_PORT: u16 = 502;

fn main() -> io::Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let (rig, gpio, trips) = match arguments.as_slice() {
        [rig, gpio] => (rig, gpio, true),
        [rig, gpio, flaw] if flaw == "never-trips" => (rig, gpio, false),
        _ => return Err(io::Error::other("usage: stand-in reference|iio GPIO_SIM_FOLDER [never-trips]")),
    };
    let rig = Mutex::new(Rig::named(rig).ok_or_else(|| io::Error::other(format!("no rig is named {rig}")))?);
    let rtu = Mutex::new(Rtu::new(trips));
    let buses = File::options().read(true).write(true).open("/dev/bridge")?;
    let log = File::options().append(true).create(true).open("bus.log")?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, MODBUS_PORT))?;
    File::create("ready")?;

    thread::scope(|scope| {
        scope.spawn(|| or_exit(bridge::serve(buses, log, &rig)));
        scope.spawn(|| or_exit(scan_for_ever(Path::new(gpio), &rig, &rtu)));
        for client in listener.incoming().flatten() {
            scope.spawn(|| modbus::serve(client, &rtu));
        }
    });
    Ok(())
}

/// GPIO12 is the meter. DO1's optocoupler pulls GPIO23 low.
fn scan_for_ever(gpio: &Path, rig: &Mutex<Rig>, rtu: &Mutex<Rtu>) -> io::Result<()> {
    loop {
        let meter = fs::read(gpio.join("sim_gpio12/value"))?.starts_with(b"1");
        let terminals = lock(rig).terminals();
        let energised = lock(rtu).scan(terminals, meter);
        fs::write(gpio.join("sim_gpio23/pull"), if energised { "pull-down" } else { "pull-up" })?;
        thread::sleep(SCAN);
    }
}

/// Half a stand-in would look like a fault in tripbench.
fn or_exit(outcome: io::Result<()>) {
    if let Err(error) = outcome {
        eprintln!("stand-in: {error}");
        process::exit(1);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
