//! An IIO device through libiio.

use std::io::{self, ErrorKind};
use std::path::Path;

use industrial_io::{Backend, Channel, Context, Device, Direction, Error};

use crate::config::IioBus;
use crate::drivers::{DeviceError, IioAttribute, IioAttributes};

const DEVICES: &str = "/sys/bus/iio/devices";

/// An open device. Its channels cannot move between threads, so each access looks its own up.
pub struct Attributes(Device);

pub fn open(bus: &IioBus) -> Result<Attributes, DeviceError> {
    let id = super::find::device_id(Path::new(DEVICES), bus)?;
    // The default back end obeys IIOD_REMOTE, and could drive another machine's converters.
    let context = Context::with_backend(Backend::Local).map_err(to_io);
    let device = context.and_then(|context| context.find_device(&id).ok_or_else(|| ErrorKind::NotFound.into()));
    device.map(Attributes).map_err(|error| {
        DeviceError::new(format!("libiio cannot open {id}: {error}"), "check that `iio_info` lists it for this user")
    })
}

impl Attributes {
    fn channel(&self, attribute: &IioAttribute) -> io::Result<Channel> {
        let direction = if attribute.is_output { Direction::Output } else { Direction::Input };
        self.0.find_channel(&attribute.channel, direction).ok_or_else(|| ErrorKind::NotFound.into())
    }
}

impl IioAttributes for Attributes {
    fn has(&self, attribute: &IioAttribute) -> bool {
        self.channel(attribute).is_ok_and(|channel| channel.has_attr(attribute.name))
    }

    fn read(&mut self, attribute: &IioAttribute) -> io::Result<String> {
        self.channel(attribute)?.attr_read_str(attribute.name).map_err(to_io)
    }

    fn write(&mut self, attribute: &IioAttribute, value: i32) -> io::Result<()> {
        self.channel(attribute)?.attr_write_int(attribute.name, value.into()).map_err(to_io)
    }
}

fn to_io(error: Error) -> io::Error {
    match error {
        Error::Io(error) => error,
        Error::Nix(number) => number.into(),
        other => io::Error::other(other),
    }
}
