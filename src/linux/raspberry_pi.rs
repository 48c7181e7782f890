//! A Raspberry Pi's GPIO registers and hardware PWM. The only user of rppal, which is retired.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

use rppal::gpio::{self, Gpio, Mode, OutputPin, Pin};
use rppal::pwm::{self, Polarity};

use super::{cannot_open, enable_at_boot};
use crate::config::{Channel, GpioBus};
use crate::drivers::{DeviceError, OutputLines, PwmChannel, PwmState};

const PWM_CHIPS: &str = "/sys/class/pwm";
/// How the header's PWM controller's name ends, up to the Pi 4 and on the Pi 5. The fan has another.
const HEADER_PWM_DEVICES: [&str; 2] = ["20c000.pwm", "1f00098000.pwm"];
/// The pins of channels 0 and 1. On GPIO18 and 19 the channels differ between models.
const PWM_PINS: [u32; 2] = [12, 13];

/// Pins that are driven with no system call.
pub struct Registers(Vec<OutputPin>);

/// An exported PWM channel. Dropping it disables it.
pub struct Pwm(pwm::Pwm);

impl Registers {
    pub(super) fn claim(bus: &GpioBus, lines: &[(&Channel, bool)]) -> Result<Self, DeviceError> {
        let claim = |&(channel, high): &(&Channel, bool)| {
            let pin = pin(channel)?;
            super::gpio_lines::check_free(bus, channel)?;
            let mut pin = if high { pin.into_output_high() } else { pin.into_output_low() };
            // Otherwise it would float at exit, instead of keeping its safe level.
            pin.set_reset_on_drop(false);
            Ok(pin)
        };
        lines.iter().map(claim).collect::<Result<_, _>>().map(Self)
    }

    fn pin(&mut self, number: u32) -> io::Result<&mut OutputPin> {
        self.0.iter_mut().find(|pin| u32::from(pin.pin()) == number).ok_or_else(|| ErrorKind::InvalidInput.into())
    }
}

impl OutputLines for Registers {
    fn set(&mut self, number: u32, high: bool) -> io::Result<()> {
        self.pin(number).map(|pin| pin.write(high.into()))
    }

    fn is_high(&mut self, number: u32) -> io::Result<bool> {
        self.pin(number).map(|pin| pin.is_set_high())
    }
}

fn pin(channel: &Channel) -> Result<Pin, DeviceError> {
    let number = u8::try_from(channel.number).ok().filter(|_| !channel.is_named).ok_or_else(|| {
        DeviceError::new(format!("{} is no GPIO number", channel.name), "give its group a `prefix` and `numbers`")
    })?;
    let use_the_kernel = "use the board `raspberry-pi-gpio` or `gpio-chip`, which go through the kernel";
    Gpio::new().and_then(|gpio| gpio.get(number)).map_err(|error| match error {
        gpio::Error::PermissionDenied(path) => {
            cannot_open(Path::new(&path), &ErrorKind::PermissionDenied.into(), "gpio", use_the_kernel)
        }
        other => DeviceError::new(format!("cannot reach the registers of {}: {other}", channel.name), use_the_kernel),
    })
}

impl Pwm {
    pub(super) fn open(channel: &Channel) -> Result<Self, DeviceError> {
        let index = (0..).zip(PWM_PINS).find(|(_, pin)| *pin == channel.number).map(|(index, _)| index);
        let index = index
            .ok_or_else(|| DeviceError::new(format!("{} has no hardware PWM", channel.name), "use GPIO12 or GPIO13"))?;
        let overlay = enable_at_boot(&format!("dtoverlay=pwm,pin={},func=4", channel.number));
        let chip = header_pwm_chip(Path::new(PWM_CHIPS))
            .ok_or_else(|| DeviceError::new(format!("{PWM_CHIPS} has no controller for the header"), &overlay))?;
        // The channel runs just as well when the overlay has sent it to another pin.
        if pin(channel)?.mode() != Mode::Alt0 {
            return Err(DeviceError::new(format!("GPIO{} is not switched to PWM", channel.number), overlay));
        }
        let export = || {
            let pwm = pwm::Pwm::with_pwmchip(chip, index)?;
            if pwm.polarity()? != Polarity::Normal {
                pwm.set_polarity(Polarity::Normal)?;
            }
            Ok(Self(pwm))
        };
        let path = Path::new(PWM_CHIPS).join(format!("pwmchip{chip}"));
        export().map_err(|error| cannot_open(&path, &to_io(error), "gpio", &overlay))
    }
}

impl PwmChannel for Pwm {
    fn set_period(&mut self, period: Duration) -> io::Result<()> {
        self.0.set_period(period).map_err(to_io)
    }

    fn set_duty(&mut self, duty: Duration) -> io::Result<()> {
        self.0.set_pulse_width(duty).map_err(to_io)
    }

    fn enable(&mut self, enabled: bool) -> io::Result<()> {
        if enabled { self.0.enable() } else { self.0.disable() }.map_err(to_io)
    }

    fn state(&mut self) -> io::Result<PwmState> {
        let read =
            || Ok(PwmState { period: self.0.period()?, duty: self.0.pulse_width()?, enabled: self.0.is_enabled()? });
        read().map_err(to_io)
    }
}

/// Chip numbers move between kernels, so rppal's own choice cannot be trusted.
fn header_pwm_chip(folder: &Path) -> Option<u8> {
    fs::read_dir(folder).ok()?.flatten().find_map(|chip| {
        let device = fs::read_link(chip.path().join("device")).ok()?;
        let on_header = HEADER_PWM_DEVICES.iter().any(|ending| device.to_string_lossy().ends_with(ending));
        chip.file_name().to_str()?.strip_prefix("pwmchip")?.parse().ok().filter(|_| on_header)
    })
}

fn to_io(error: pwm::Error) -> io::Error {
    match error {
        pwm::Error::Io(error) => error,
        other => io::Error::other(other),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pwm_chip_is_found_by_its_device_and_the_fan_is_left_alone() {
        for (devices, expected) in [
            (&["1f0009c000.pwm", "1f00098000.pwm"][..], Some(1)),
            (&["fe20c000.pwm"], Some(0)),
            (&["1f0009c000.pwm"], None),
        ] {
            let folder = tempfile::tempdir().unwrap();
            for (number, device) in devices.iter().enumerate() {
                let chip = folder.path().join(format!("pwmchip{number}"));
                fs::create_dir(&chip).unwrap();
                std::os::unix::fs::symlink(format!("../../../{device}"), chip.join("device")).unwrap();
            }
            assert_eq!(header_pwm_chip(folder.path()), expected);
        }
    }
}
