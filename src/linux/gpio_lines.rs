//! Finds GPIO lines by chip label and offset, or by name. Chip numbers move between kernels.

use std::io::ErrorKind;
use std::path::PathBuf;

use gpiocdev::Chip;

use super::cannot_open;
use super::gpio::to_io;
use crate::config::{Channel, GpioBus};
use crate::drivers::DeviceError;

const NO_CHIP_REMEDY: &str =
    "set `gpio.chip` to a label that `gpiodetect` lists, or use --virtual to run without hardware";

/// What the kernel says of a chip.
pub struct Survey {
    pub path: PathBuf,
    label: String,
    /// By offset.
    lines: Vec<Line>,
}

struct Line {
    name: String,
    user: Option<String>,
}

/// The chips that a board's lines may be on.
pub fn survey(bus: &GpioBus) -> Result<Vec<Survey>, DeviceError> {
    let (mut chips, mut forbidden) = (Vec::new(), None);
    for path in gpiocdev::chip::chips().unwrap_or_default() {
        match Survey::of(path.clone()).map_err(to_io) {
            Ok(chip) => chips.push(chip),
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                forbidden = Some(cannot_open(&path, &error, "gpio", NO_CHIP_REMEDY));
            }
            Err(_) => {}
        }
    }
    let labels: Vec<_> = chips.iter().map(|chip| chip.label.clone()).collect();
    chips.retain(|chip| bus.chip.is_empty() || bus.chip.contains(&chip.label));
    match forbidden {
        // A chip that cannot be searched may hold a line of the same name.
        Some(error) if chips.is_empty() || bus.chip.is_empty() => Err(error),
        _ if chips.is_empty() && !bus.chip.is_empty() => {
            let found = if labels.is_empty() { "none".to_owned() } else { labels.join(", ") };
            let cause = format!("no GPIO chip is labelled {} (found: {found})", bus.chip.join(" or "));
            Err(DeviceError::new(cause, NO_CHIP_REMEDY))
        }
        _ => Ok(chips),
    }
}

/// A channel's place in `chips`, and its offset there. It must be the only line that fits.
pub fn locate(chips: &[Survey], channel: &Channel) -> Result<(usize, u32), DeviceError> {
    let mut places = Vec::new();
    for (index, chip) in chips.iter().enumerate() {
        let fits = |(offset, line): &(u32, &Line)| {
            if channel.is_named { line.name == channel.name } else { *offset == channel.number }
        };
        places.extend((0..).zip(&chip.lines).filter(fits).map(|(offset, _)| (index, offset)));
    }
    match places[..] {
        [place] => Ok(place),
        [] => Err(DeviceError::new(
            format!("there is no GPIO line {}", channel.name),
            "use a name or an offset that `gpioinfo` lists; names match case",
        )),
        _ => {
            let places: Vec<_> = places.iter().map(|&(index, offset)| chips[index].describe(offset)).collect();
            Err(DeviceError::new(
                format!("{} could be {}", channel.name, places.join(" or ")),
                "narrow `gpio.chip` to one chip, or use a name or an offset that only one line has",
            ))
        }
    }
}

/// For those that go round the kernel, which then cannot refuse a line that is taken.
pub fn check_free(bus: &GpioBus, channel: &Channel) -> Result<(), DeviceError> {
    let chips = survey(bus)?;
    let (index, offset) = locate(&chips, channel)?;
    chips[index].check_free(offset)
}

impl Survey {
    fn of(path: PathBuf) -> gpiocdev::Result<Self> {
        let chip = Chip::from_path(&path)?;
        let info = chip.info()?;
        let line = |offset| {
            chip.line_info(offset).map(|line| Line { name: line.name, user: line.used.then_some(line.consumer) })
        };
        Ok(Self { path, label: info.label, lines: (0..info.num_lines).map(line).collect::<Result<_, _>>()? })
    }

    pub fn check_free(&self, offset: u32) -> Result<(), DeviceError> {
        let Some(user) = &self.lines[offset as usize].user else { return Ok(()) };
        Err(DeviceError::new(
            format!("{} is in use by `{user}`", self.describe(offset)),
            "stop that program, turn off the overlay that takes the pin, or wire another pin",
        ))
    }

    fn describe(&self, offset: u32) -> String {
        format!("line {offset} of {} ({})", self.path.display(), self.label)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::{BoardId, ChannelKind, Role};

    #[test]
    fn a_name_is_found_on_any_chip_unless_it_is_there_twice() {
        let chips = [("main", ["LED", "P8_07"]), ("expander", ["P8_08", "LED"])].map(|(label, names)| Survey {
            path: label.into(),
            label: label.into(),
            lines: names.map(|name| Line { name: name.into(), user: None }).into(),
        });
        let numbered =
            |number| crate::drivers::tests::wire(BoardId(0), ChannelKind::Gpio, number, Role::Heartbeat).channel;
        let named = |name: &str| locate(&chips, &Channel { name: name.into(), is_named: true, ..numbered(0) });
        assert_eq!((named("P8_07"), named("P8_08")), (Ok((0, 1)), Ok((1, 0))));
        assert_eq!(
            named("LED").unwrap_err().cause,
            "LED could be line 0 of main (main) or line 1 of expander (expander)"
        );
        assert!(named("P8_09").is_err());
        assert_eq!(locate(&chips[1..], &numbered(1)), Ok((0, 1)));
        assert!(locate(&chips[1..], &numbered(2)).is_err() && locate(&chips, &numbered(1)).is_err());
    }
}
