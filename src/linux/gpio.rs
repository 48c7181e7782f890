//! The GPIO character device, through version 2 of its interface, which numbers the edges.

use std::io::{self, ErrorKind};
use std::path::PathBuf;

use gpiocdev::line::{Bias, EdgeDetection, EdgeKind, Value};
use gpiocdev::request::Builder;
use gpiocdev::{AbiVersion, Chip, Request};

use super::cannot_open;
use crate::clock::Clock;
use crate::config::GpioBus;
use crate::drivers::{DeviceError, EDGE_QUEUE_LENGTH, EdgeLines, LineEdge, OutputLines, Pull};

/// Lines claimed as outputs.
pub struct Outputs(Request);

/// Lines claimed as inputs.
pub struct Inputs {
    request: Request,
    clock: Clock,
}

impl Outputs {
    pub(super) fn claim(bus: &GpioBus, lines: &[(u32, bool)]) -> Result<Self, DeviceError> {
        let mut builder = Request::builder();
        for &(offset, high) in lines {
            builder.with_line(offset).as_output(value_of(high));
        }
        claim(bus, &mut builder, lines).map(Self)
    }
}

impl Inputs {
    pub(super) fn claim(bus: &GpioBus, lines: &[(u32, Pull)], clock: &Clock) -> Result<Self, DeviceError> {
        let mut builder = Request::builder();
        builder.with_kernel_event_buffer_size(EDGE_QUEUE_LENGTH as u32);
        for &(offset, pull) in lines {
            let bias = if pull == Pull::Up { Bias::PullUp } else { Bias::PullDown };
            builder.with_line(offset).as_input().with_bias(bias).with_edge_detection(EdgeDetection::BothEdges);
        }
        Ok(Self { request: claim(bus, &mut builder, lines)?, clock: clock.clone() })
    }
}

impl OutputLines for Outputs {
    fn set(&mut self, offset: u32, high: bool) -> io::Result<()> {
        self.0.set_value(offset, value_of(high)).map_err(to_io)
    }

    fn is_high(&mut self, offset: u32) -> io::Result<bool> {
        Ok(self.0.value(offset).map_err(to_io)? == Value::Active)
    }
}

impl EdgeLines for Inputs {
    fn next_edge(&mut self) -> io::Result<Option<LineEdge>> {
        if !self.request.has_edge_event().map_err(to_io)? {
            return Ok(None);
        }
        // This reads one event only while both of gpiocdev's `uapi` features are on. With just one,
        // it reads several and throws away all but the first.
        let event = self.request.read_edge_event().map_err(to_io)?;
        Ok(Some(LineEdge {
            offset: event.offset,
            high: event.kind == EdgeKind::Rising,
            time: self.clock.stamp_from_kernel(event.timestamp_ns),
            sequence: event.line_seqno,
        }))
    }

    fn is_high(&mut self, offset: u32) -> io::Result<bool> {
        Ok(self.request.value(offset).map_err(to_io)? == Value::Active)
    }
}

/// No line is claimed as active-low, so active means high.
fn value_of(high: bool) -> Value {
    if high { Value::Active } else { Value::Inactive }
}

fn to_io(error: gpiocdev::Error) -> io::Error {
    match error {
        gpiocdev::Error::Os(number) => io::Error::from_raw_os_error(number.0),
        other => io::Error::other(other),
    }
}

fn claim<T>(bus: &GpioBus, builder: &mut Builder, lines: &[(u32, T)]) -> Result<Request, DeviceError> {
    let chip = find_chip(bus)?;
    builder.on_chip(chip.path()).with_consumer("tripbench").using_abi_version(AbiVersion::V2);
    builder.request().map_err(|error| {
        let path = chip.path().display();
        let held = lines.iter().filter_map(|(offset, _)| chip.line_info(*offset).ok()).find(|line| line.used);
        match held {
            Some(line) => DeviceError::new(
                format!("line {} of {path} is in use by `{}`", line.offset, line.consumer),
                "stop that program, turn off the overlay that takes the pin, or wire another pin",
            ),
            None => {
                let offsets: Vec<_> = lines.iter().map(|(offset, _)| offset).collect();
                DeviceError::new(
                    format!("cannot claim lines {offsets:?} of {path}: {}", to_io(error)),
                    "check with `gpioinfo` that the chip has these lines, and that the kernel is 5.10 or later",
                )
            }
        }
    })
}

fn find_chip(bus: &GpioBus) -> Result<Chip, DeviceError> {
    let mut labels = Vec::new();
    let mut forbidden: Option<(PathBuf, io::Error)> = None;
    for path in gpiocdev::chip::chips().unwrap_or_default() {
        match Chip::from_path(&path).and_then(|chip| Ok((chip.info()?.label, chip))).map_err(to_io) {
            Ok((label, chip)) if bus.chip.contains(&label) => return Ok(chip),
            Ok((label, _)) => labels.push(label),
            Err(error) if error.kind() == ErrorKind::PermissionDenied => forbidden = Some((path, error)),
            Err(_) => {}
        }
    }
    let remedy = "set `gpio.chip` to a label that `gpiodetect` lists, or use --virtual to run without hardware";
    Err(match forbidden {
        Some((path, error)) => cannot_open(&path, &error, "gpio", remedy),
        None => {
            let found = if labels.is_empty() { "none".to_owned() } else { labels.join(", ") };
            DeviceError::new(format!("no GPIO chip is labelled {} (found: {found})", bus.chip.join(" or ")), remedy)
        }
    })
}
