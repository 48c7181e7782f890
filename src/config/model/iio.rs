//! A converter that the kernel drives.

use std::fmt;

use serde::Deserialize;

use super::Channel;
use crate::config::values::{Number, Positive};
use crate::signal::{Linear, Quantity};

/// Which IIO device a board is. Device numbers follow the order of probing, so they are not used.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct IioBus {
    /// The kernel driver's name for the chip. Identical chips share it.
    pub name: String,
    /// The device that it hangs on, such as `spi0.1` or `1-0048`.
    pub parent: Option<String>,
    /// Its `label` in the device tree.
    pub label: Option<String>,
}

/// What the kernel cannot tell of an IIO converter.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(try_from = "SettingsTable")]
pub struct IioSettings {
    /// The least and the greatest raw code.
    pub codes: [i32; 2],
    /// What the chip itself converts, if a shunt or a V-to-I stage makes that differ from its channels.
    pub converts: Option<Quantity>,
    /// From the chip's V or mA to the channel's.
    pub stage: Linear,
    /// Whether reading a DAC's `raw` asks the chip. Many kernel drivers only repeat what they were told.
    pub read_back: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SettingsTable {
    codes: [i32; 2],
    converts: Option<Converts>,
    gain: Option<Positive>,
    offset: Option<Number>,
    #[serde(default)]
    read_back: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Converts {
    Current,
    Voltage,
}

impl TryFrom<SettingsTable> for IioSettings {
    type Error = &'static str;

    fn try_from(table: SettingsTable) -> Result<Self, Self::Error> {
        if table.codes[0] >= table.codes[1] {
            return Err("`codes` is no range; write the least and the greatest raw code, as in [0, 65535]");
        }
        if table.converts.is_some() && table.gain.is_none() {
            return Err("`converts` needs a `gain`; add the channel's mA or V for one V or mA at the chip");
        }
        let converts = table.converts.map(|converts| match converts {
            Converts::Current => Quantity::Current,
            Converts::Voltage => Quantity::Voltage,
        });
        let stage =
            Linear { gain: table.gain.map_or(1.0, |gain| gain.0), offset: table.offset.map_or(0.0, |offset| offset.0) };
        Ok(Self { codes: table.codes, converts, stage, read_back: table.read_back })
    }
}

impl IioSettings {
    /// What the chip converts behind a channel, or `None` if the channel is not analog.
    pub fn quantity_behind(&self, channel: &Channel) -> Option<Quantity> {
        channel.kind.drives().or(channel.kind.measures()).map(|own| self.converts.unwrap_or(own))
    }
}

impl fmt::Display for IioBus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "IIO device {}", self.name)?;
        self.parent.iter().try_for_each(|parent| write!(f, " on {parent}"))?;
        self.label.iter().try_for_each(|label| write!(f, " labelled {label}"))
    }
}
