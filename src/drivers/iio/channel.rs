//! One channel of an IIO device: where its attributes are, and what its codes mean.

use std::io::{self, ErrorKind};

use crate::config::{Channel, IioSettings};
use crate::drivers::{IioAttribute, IioAttributes};
use crate::signal::{Level, Linear, Quantity, Range};

const VOLTS_PER_MILLIVOLT: f64 = 1e-3;
/// The top code is one step short of full scale, and the kernel cuts `scale` off at nine decimals.
const REACH_SLACK_STEPS: f64 = 2.0;

pub struct IioChannel {
    pub raw: IioAttribute,
    pub powerdown: Option<IioAttribute>,
    scale: IioAttribute,
    offset: Option<IioAttribute>,
    /// From the kernel's mA or mV to the wire's mA or V.
    stage: Linear,
    codes: [i32; 2],
}

/// The levels that a channel's codes stand for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Conversion {
    line: Linear,
    codes: [i32; 2],
}

impl IioChannel {
    pub fn find(device: &impl IioAttributes, channel: &Channel, settings: &IioSettings) -> io::Result<Self> {
        let (kind, unit) = match settings.quantity_behind(channel) {
            Some(Quantity::Current) => ("current", 1.0),
            Some(Quantity::Voltage) => ("voltage", VOLTS_PER_MILLIVOLT),
            None => return Err(io::Error::other(format!("`{}` is not an analog channel", channel.name))),
        };
        let own = if channel.is_named { channel.name.clone() } else { format!("{kind}{}", channel.number) };
        let is_output = channel.kind.drives().is_some();
        let attribute = |channel: &str, name| IioAttribute { is_output, channel: channel.into(), name };
        let optional = |name| [attribute(&own, name), attribute(kind, name)].into_iter().find(|it| device.has(it));
        let required = |name| {
            optional(name)
                .ok_or_else(|| io::Error::new(ErrorKind::NotFound, format!("it has no {}", attribute(&own, name))))
        };
        Ok(Self {
            raw: required("raw")?,
            powerdown: optional("powerdown").filter(|_| is_output),
            scale: required("scale")?,
            offset: optional("offset"),
            stage: Linear { gain: settings.stage.gain * unit, ..settings.stage },
            codes: settings.codes,
        })
    }

    /// The kernel's rule is value = (raw + offset) × scale.
    pub fn conversion(&self, device: &mut impl IioAttributes) -> io::Result<Conversion> {
        let scale = read_number(device, &self.scale)?;
        if scale <= 0.0 {
            return Err(io::Error::other(format!("{} is {scale}, not above zero", self.scale)));
        }
        let offset = self.offset.as_ref().map_or(Ok(0.0), |offset| read_number(device, offset))?;
        let line = Linear { gain: scale * self.stage.gain, offset: self.stage.actual(offset * scale) };
        Ok(Conversion { line, codes: self.codes })
    }
}

impl Conversion {
    pub fn level_of(self, code: impl Into<f64>) -> Level {
        self.line.actual(code.into())
    }

    /// The kernel does not clamp: some drivers refuse a code out of range, and others let it wrap.
    pub fn code_for(self, level: Level) -> i32 {
        (self.line.nominal(level).round() as i32).clamp(self.codes[0], self.codes[1])
    }

    pub fn range(self) -> Range {
        Range::new(self.level_of(self.codes[0]), self.level_of(self.codes[1]))
    }

    pub fn covers(self, reach: Range) -> bool {
        let (range, slack) = (self.range(), REACH_SLACK_STEPS * self.line.gain);
        range.low - slack <= reach.low && reach.high <= range.high + slack
    }
}

pub fn read_number(device: &mut impl IioAttributes, attribute: &IioAttribute) -> io::Result<f64> {
    let text = device.read(attribute).map_err(|error| io::Error::other(format!("cannot read {attribute}: {error}")))?;
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| io::Error::other(format!("{attribute} reads `{}`, which is no number", text.trim())))
}

pub fn write_number(device: &mut impl IioAttributes, attribute: &IioAttribute, value: i32) -> io::Result<()> {
    device
        .write(attribute, value)
        .map_err(|error| io::Error::new(error.kind(), format!("cannot write {value} to {attribute}: {error}")))
}
