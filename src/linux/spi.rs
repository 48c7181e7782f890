//! spidev.

use std::path::Path;

use linux_embedded_hal::SpidevDevice;
use linux_embedded_hal::spidev::{SpiModeFlags, Spidev, SpidevOptions};

use super::{cannot_open, enable_at_boot};
use crate::config::SpiBus;
use crate::drivers::DeviceError;

pub fn open(bus: &SpiBus) -> Result<SpidevDevice, DeviceError> {
    let failed = |error| cannot_open(&bus.device, &error, "spi", &enable_at_boot(&boot_line(&bus.device)));
    let mut device = Spidev::open(&bus.device).map_err(failed)?;
    let options =
        SpidevOptions::new().mode(SpiModeFlags::SPI_MODE_0).bits_per_word(8).max_speed_hz(bus.speed_hz.get()).build();
    device.configure(&options).map_err(failed)?;
    Ok(SpidevDevice(device))
}

fn boot_line(device: &Path) -> String {
    match device.file_stem().and_then(|stem| stem.to_str()?.strip_prefix("spidev")) {
        None | Some("0") => "dtparam=spi=on".into(),
        Some(controller @ ("1" | "2")) => format!("dtoverlay=spi{controller}-3cs"),
        Some(controller) => format!("dtoverlay=spi{controller}-2cs"),
    }
}
