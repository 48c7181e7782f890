//! Lines of a GPIO chip. The bus deals in high and low; `active_low` is applied here.

use std::io;

use super::gpio_inputs::Inputs;
use super::{Buses, Device, DeviceError, EdgeLines, Finding, OutputLines, Pull, ReadBack, Wires, not_an_output};
use crate::clock::Clock;
use crate::config::{Bus, Channel, GpioBus, WireId};
use crate::signal::{Level, is_on, level_of};

pub struct Gpio<O, I> {
    name: String,
    /// `None` when there are no outputs: the kernel refuses a claim on no lines.
    driven: Option<O>,
    outputs: Vec<Output>,
    inputs: Option<Inputs<I>>,
}

struct Output {
    wire: WireId,
    name: String,
    offset: u32,
    active_low: bool,
    safe_high: bool,
    high: bool,
}

/// Claims the lines. Outputs are claimed at their safe levels, so that no relay clicks.
pub fn open<B: Buses, O>(
    buses: &mut B,
    bus: &GpioBus,
    wires: &Wires,
    clock: &Clock,
    claim_outputs: impl FnOnce(&mut B, &GpioBus, &[(&Channel, bool)]) -> Result<O, DeviceError>,
) -> Result<Gpio<O, B::Inputs>, DeviceError> {
    if let Some((_, wire)) = wires.iter().find(|(_, wire)| !wire.channel.kind.is_digital()) {
        let cause = format!("{} is not a digital channel, and a GPIO line can be nothing else", wire.channel.name);
        return Err(DeviceError::new(cause, "correct its `kind` or the `driver` in its board file"));
    }
    let (outputs, inputs): (Vec<_>, Vec<_>) = wires.iter().copied().partition(|(_, wire)| wire.is_output());
    let (levels, outputs): (Vec<_>, Vec<_>) = outputs
        .into_iter()
        .map(|(id, wire)| {
            let high = is_on(wire.safe) != wire.active_low;
            let (name, offset) = (wire.channel.name.clone(), wire.channel.number);
            (
                (&wire.channel, high),
                Output { wire: id, name, offset, active_low: wire.active_low, safe_high: high, high },
            )
        })
        .unzip();
    let driven = (!levels.is_empty()).then(|| claim_outputs(buses, bus, &levels)).transpose()?;

    // An input that nothing drives must read as off.
    let pull = |active_low| if active_low { Pull::Up } else { Pull::Down };
    let pulls: Vec<_> = inputs.iter().map(|(_, wire)| (&wire.channel, pull(wire.active_low))).collect();
    let watched = (!pulls.is_empty()).then(|| buses.gpio_inputs(bus, &pulls)).transpose()?;
    let inputs = watched.map(|lines| Inputs::new(lines, &inputs, clock));
    Ok(Gpio { name: Bus::Gpio(bus.clone()).to_string(), driven, outputs, inputs })
}

fn failed(name: &str, error: io::Error) -> DeviceError {
    DeviceError::new(format!("{name} does not respond: {error}"), "look for GPIO errors in the kernel log (dmesg)")
}

impl<O: OutputLines, I: EdgeLines> Gpio<O, I> {
    fn check_outputs(&mut self) -> Result<(), DeviceError> {
        let Some(lines) = &mut self.driven else { return Ok(()) };
        for &Output { ref name, offset, high, .. } in &self.outputs {
            if lines.is_high(offset).map_err(|error| failed(&self.name, error))? != high {
                let (expected, actual) = if high { ("high", "low") } else { ("low", "high") };
                return Err(DeviceError::new(
                    format!("{name} of {} was driven {expected} but reads {actual}", self.name),
                    "look for a short circuit or too heavy a load on that pin",
                ));
            }
        }
        Ok(())
    }
}

impl<O: OutputLines, I: EdgeLines> Device for Gpio<O, I> {
    fn start(&mut self) -> Result<(), DeviceError> {
        let mut outcome = Ok(());
        if let Some(lines) = &mut self.driven {
            // One line that fails must not keep the others from going safe.
            for output in &mut self.outputs {
                output.high = output.safe_high;
                outcome = outcome.and(lines.set(output.offset, output.high));
            }
        }
        if let Some(inputs) = &mut self.inputs {
            outcome = outcome.and(inputs.restart());
        }
        outcome.map_err(|error| failed(&self.name, error))?;
        self.check_outputs()
    }

    fn write(&mut self, levels: &mut [(WireId, Level)]) -> Result<(), DeviceError> {
        for (wire, level) in levels {
            let output = self.outputs.iter_mut().find(|output| output.wire == *wire);
            let (output, lines) = output.zip(self.driven.as_mut()).ok_or_else(|| not_an_output(*wire))?;
            *level = level_of(is_on(*level));
            output.high = is_on(*level) != output.active_low;
            lines.set(output.offset, output.high).map_err(|error| failed(&self.name, error))?;
        }
        Ok(())
    }

    fn read_back(&mut self) -> Result<ReadBack, DeviceError> {
        self.check_outputs().map(|()| ReadBack::Confirmed)
    }

    fn poll(&mut self, findings: &mut Vec<Finding>) -> Result<(), DeviceError> {
        self.check_outputs()?;
        match &mut self.inputs {
            Some(inputs) => inputs.poll(findings).map_err(|error| failed(&self.name, error)),
            None => Ok(()),
        }
    }
}
