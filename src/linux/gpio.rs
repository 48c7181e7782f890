//! The GPIO character device, through version 2 of its interface, which numbers the edges.

use std::io::{self, ErrorKind};

use gpiocdev::line::{Bias, EdgeDetection, EdgeKind, Value};
use gpiocdev::request::Builder;
use gpiocdev::{AbiVersion, Request};

use super::gpio_lines::{locate, survey};
use crate::clock::Clock;
use crate::config::{Channel, GpioBus};
use crate::drivers::{DeviceError, EDGE_QUEUE_LENGTH, EdgeLines, LineEdge, OutputLines, Pull};

/// Lines claimed as outputs.
pub struct Outputs(Claims);

/// Lines claimed as inputs.
pub struct Inputs {
    claims: Claims,
    clock: Clock,
}

/// One claim for each chip, because named lines may be spread over several.
struct Claims(Vec<Claim>);

struct Claim {
    request: Request,
    /// Each line's channel number and offset.
    lines: Vec<(u32, u32)>,
}

impl Outputs {
    pub(super) fn claim(bus: &GpioBus, lines: &[(&Channel, bool)]) -> Result<Self, DeviceError> {
        Claims::new(bus, lines, |line, high| line.as_output(value_of(high))).map(Self)
    }
}

impl Inputs {
    pub(super) fn claim(bus: &GpioBus, lines: &[(&Channel, Pull)], clock: &Clock) -> Result<Self, DeviceError> {
        let claims = Claims::new(bus, lines, |line, pull| {
            line.as_input()
                .with_bias(if pull == Pull::Up { Bias::PullUp } else { Bias::PullDown })
                .with_edge_detection(EdgeDetection::BothEdges)
                .with_kernel_event_buffer_size(EDGE_QUEUE_LENGTH as u32)
        })?;
        Ok(Self { claims, clock: clock.clone() })
    }
}

impl Claims {
    fn new<T: Copy>(
        bus: &GpioBus,
        lines: &[(&Channel, T)],
        set_up: impl Fn(&mut Builder, T) -> &mut Builder,
    ) -> Result<Self, DeviceError> {
        let chips = survey(bus)?;
        let mut plans: Vec<_> = chips.iter().map(|_| (Request::builder(), Vec::new())).collect();
        for &(channel, setting) in lines {
            let (index, offset) = locate(&chips, channel)?;
            chips[index].check_free(offset)?;
            let (builder, lines) = &mut plans[index];
            if lines.iter().any(|&(_, taken)| taken == offset) {
                let cause = format!("{} is line {offset}, which another wire has by its number", channel.name);
                return Err(DeviceError::new(cause, "give each wire a line of its own"));
            }
            set_up(builder.with_line(offset), setting);
            lines.push((channel.number, offset));
        }
        let mut claims = Vec::new();
        for (chip, (mut builder, lines)) in chips.iter().zip(plans).filter(|(_, (_, lines))| !lines.is_empty()) {
            builder.on_chip(&chip.path).with_consumer("tripbench").using_abi_version(AbiVersion::V2);
            let request = builder.request().map_err(|error| {
                let offsets: Vec<_> = lines.iter().map(|(_, offset)| offset).collect();
                DeviceError::new(
                    format!("cannot claim lines {offsets:?} of {}: {}", chip.path.display(), to_io(error)),
                    "check that the kernel is 5.10 or later, and that the inputs among them can interrupt",
                )
            })?;
            claims.push(Claim { request, lines });
        }
        Ok(Self(claims))
    }

    fn line(&self, number: u32) -> io::Result<(&Request, u32)> {
        let mut lines = self.0.iter().flat_map(|claim| claim.lines.iter().map(move |line| (&claim.request, line)));
        let (request, &(_, offset)) = lines.find(|(_, line)| line.0 == number).ok_or(ErrorKind::InvalidInput)?;
        Ok((request, offset))
    }

    fn is_high(&self, number: u32) -> io::Result<bool> {
        let (request, offset) = self.line(number)?;
        Ok(request.value(offset).map_err(to_io)? == Value::Active)
    }
}

impl OutputLines for Outputs {
    fn set(&mut self, number: u32, high: bool) -> io::Result<()> {
        let (request, offset) = self.0.line(number)?;
        request.set_value(offset, value_of(high)).map_err(to_io)
    }

    fn is_high(&mut self, number: u32) -> io::Result<bool> {
        self.0.is_high(number)
    }
}

impl EdgeLines for Inputs {
    fn next_edge(&mut self) -> io::Result<Option<LineEdge>> {
        for Claim { request, lines } in &self.claims.0 {
            if !request.has_edge_event().map_err(to_io)? {
                continue;
            }
            // This reads one event only while both of gpiocdev's `uapi` features are on. With just one,
            // it reads several and throws away all but the first.
            let event = request.read_edge_event().map_err(to_io)?;
            let &(number, _) = lines.iter().find(|line| line.1 == event.offset).ok_or(ErrorKind::InvalidData)?;
            return Ok(Some(LineEdge {
                offset: number,
                high: event.kind == EdgeKind::Rising,
                time: self.clock.stamp_from_kernel(event.timestamp_ns),
                sequence: event.line_seqno,
            }));
        }
        Ok(None)
    }

    fn is_high(&mut self, number: u32) -> io::Result<bool> {
        self.claims.is_high(number)
    }
}

/// No line is claimed as active-low, so active means high.
fn value_of(high: bool) -> Value {
    if high { Value::Active } else { Value::Inactive }
}

pub(super) fn to_io(error: gpiocdev::Error) -> io::Error {
    match error {
        gpiocdev::Error::Os(number) => io::Error::from_raw_os_error(number.0),
        other => io::Error::other(other),
    }
}
