//! The real buses: device files and sockets. One file per bus.

mod gpio;
mod gpio_lines;
mod i2c;
mod iio;
mod lock;
mod raspberry_pi;
mod slave;
mod spi;

use std::collections::HashMap;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Arc;

use linux_embedded_hal::{I2cdev, SpidevDevice};

use crate::clock::Clock;
use crate::config::{Channel, Endpoint, GpioBus, I2cBus, IioBus, ModbusBus, SlaveBus, SpiBus};
use crate::drivers::{Buses, DeviceError, Image, Pull};
use crate::modbus::{Client, Link};
pub use lock::RigLock;

/// The buses of the machine that this runs on.
pub struct Linux {
    clock: Clock,
    clients: HashMap<Endpoint, Client<Link>>,
}

impl Linux {
    /// Opens nothing yet. Kernel time stamps are converted to `clock`.
    pub fn new(clock: &Clock) -> Self {
        Self { clock: clock.clone(), clients: HashMap::new() }
    }
}

impl Buses for Linux {
    type Spi = SpidevDevice;
    type I2c = I2cdev;
    type Outputs = gpio::Outputs;
    type Inputs = gpio::Inputs;
    type Registers = raspberry_pi::Registers;
    type Pwm = raspberry_pi::Pwm;
    type Iio = iio::Attributes;
    type Modbus = Link;
    type Listener = slave::Socket;

    fn spi(&mut self, bus: &SpiBus) -> Result<Self::Spi, DeviceError> {
        spi::open(bus)
    }

    fn i2c(&mut self, bus: &I2cBus) -> Result<Self::I2c, DeviceError> {
        i2c::open(bus)
    }

    fn gpio_outputs(&mut self, bus: &GpioBus, lines: &[(&Channel, bool)]) -> Result<Self::Outputs, DeviceError> {
        gpio::Outputs::claim(bus, lines)
    }

    fn gpio_inputs(&mut self, bus: &GpioBus, lines: &[(&Channel, Pull)]) -> Result<Self::Inputs, DeviceError> {
        gpio::Inputs::claim(bus, lines, &self.clock)
    }

    fn register_outputs(&mut self, bus: &GpioBus, lines: &[(&Channel, bool)]) -> Result<Self::Registers, DeviceError> {
        raspberry_pi::Registers::claim(bus, lines)
    }

    fn pwm(&mut self, _: &GpioBus, pin: &Channel) -> Result<Self::Pwm, DeviceError> {
        raspberry_pi::Pwm::open(pin)
    }

    fn iio(&mut self, bus: &IioBus) -> Result<Self::Iio, DeviceError> {
        iio::open(bus)
    }

    fn modbus(&mut self, bus: &ModbusBus) -> Result<Client<Link>, DeviceError> {
        if let Some(client) = self.clients.get(&bus.endpoint) {
            return Ok(client.clone());
        }
        let address = &bus.endpoint;
        let client = Link::new(address).map(Client::new).map_err(|error| {
            DeviceError::new(format!("cannot prepare to reach {address}: {error}"), "raise the limit on open files")
        })?;
        self.clients.insert(bus.endpoint.clone(), client.clone());
        Ok(client)
    }

    fn listen(&mut self, bus: &SlaveBus, image: Arc<Image>) -> Result<Self::Listener, DeviceError> {
        slave::Socket::open(bus, image, &self.clock)
    }
}

/// Explains a device file that will not open. `group` owns it, and `enable` is what makes it appear.
fn cannot_open(device: &Path, error: &io::Error, group: &str, enable: &str) -> DeviceError {
    let remedy = match error.kind() {
        ErrorKind::NotFound => enable.to_owned(),
        ErrorKind::PermissionDenied => {
            format!("join its group with `sudo usermod -aG {group} $USER`, then log in again")
        }
        ErrorKind::ResourceBusy => "stop the program or kernel driver that holds it".to_owned(),
        _ => format!("check that the wiring file names the right {} device", group.to_uppercase()),
    };
    DeviceError::new(format!("cannot open {}: {error}", device.display()), remedy)
}

/// The remedy for a bus that a Raspberry Pi leaves off until it is asked for.
fn enable_at_boot(line: &str) -> String {
    format!("on a Raspberry Pi, add `{line}` to /boot/firmware/config.txt and reboot")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_device_file_is_named_with_the_line_that_enables_it() {
        let folder = tempfile::tempdir().unwrap();
        let mut linux = Linux::new(&Clock::simulated());
        let mut spi = |name| {
            linux.spi(&SpiBus { device: folder.path().join(name), speed_hz: 1.try_into().unwrap() }).err().unwrap()
        };
        let (first, second) = (spi("spidev0.1"), spi("spidev1.2"));
        let i2c =
            linux.i2c(&I2cBus { device: folder.path().join("i2c-1"), address: 0x3F, switch: None }).err().unwrap();
        for (error, device, line) in [
            (first, "spidev0.1", "dtparam=spi=on"),
            (second, "spidev1.2", "dtoverlay=spi1-3cs"),
            (i2c, "i2c-1", "dtparam=i2c_arm=on"),
        ] {
            assert!(error.cause.contains(device) && error.remedy.contains(line), "{error}");
        }
    }

    #[test]
    fn a_forbidden_device_file_names_the_group_to_join() {
        let error = cannot_open(Path::new("/dev/i2c-1"), &ErrorKind::PermissionDenied.into(), "i2c", "");
        assert!(error.remedy.contains("usermod -aG i2c"), "{error}");
    }
}
