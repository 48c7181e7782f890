//! The one output of a 12-bit DAC: levels to codes, and the code that it should hold.

use super::{DeviceError, Wires, not_an_output};
use crate::config::WireId;
use crate::signal::{Level, Range};

const TOP_CODE: f64 = 4095.0;

pub struct Dac12 {
    /// The levels at the lowest and the highest code.
    output: Range,
    wire: Option<(WireId, Range)>,
    safe_code: u16,
    pub code: u16,
}

fn code_for(output: Range, level: Level) -> u16 {
    (output.fraction_of(output.clamp(level)) * TOP_CODE).round() as u16
}

impl Dac12 {
    pub fn new(name: &str, output: Range, wires: &Wires) -> Result<Self, DeviceError> {
        let (wire, safe_code) = match wires {
            [] => (None, 0),
            [(id, wire)] if wire.channel.kind.drives().is_some() => {
                (Some((*id, wire.channel.reach)), code_for(output, wire.safe))
            }
            _ => {
                let cause = format!("{name} has one analog output and nothing else");
                return Err(DeviceError::new(cause, "give each loop its own board"));
            }
        };
        if let Some((_, reach)) = wire
            && !(output.contains(reach.low) && output.contains(reach.high))
        {
            let cause = format!("{name} gives {output}, but its channel claims to reach {reach}");
            return Err(DeviceError::new(cause, "narrow the `reach` in its board file"));
        }
        Ok(Self { output, wire, safe_code, code: safe_code })
    }

    pub fn make_safe(&mut self) {
        self.code = self.safe_code;
    }

    pub fn set(&mut self, levels: &mut [(WireId, Level)]) -> Result<(), DeviceError> {
        for (wire, level) in levels {
            let (_, reach) = self.wire.filter(|(own, _)| own == wire).ok_or_else(|| not_an_output(*wire))?;
            self.code = code_for(self.output, reach.clamp(*level));
            *level = self.output.at(f64::from(self.code) / TOP_CODE);
        }
        Ok(())
    }
}
