//! i2c-dev.

use linux_embedded_hal::I2cdev;

use super::{cannot_open, enable_at_boot};
use crate::config::I2cBus;
use crate::drivers::DeviceError;

/// Each chip gets a handle of its own, because a change of address reopens the device file.
pub fn open(bus: &I2cBus) -> Result<I2cdev, DeviceError> {
    I2cdev::new(&bus.device).map_err(|error| {
        let enable = format!("load the `i2c-dev` module and, {}", enable_at_boot("dtparam=i2c_arm=on"));
        cannot_open(&bus.device, &error.into(), "i2c", &enable)
    })
}
