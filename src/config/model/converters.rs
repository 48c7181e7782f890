//! The settings of the I2C converters.

use std::fmt::Display;

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use crate::signal::{Level, Quantity, Range};

const SHUNTS_OHMS: Range = Range::new(0.1, 10_000.0);
const DIVIDERS: Range = Range::new(1.0, 1_000.0);

/// An MCP4725 and the stage that follows it.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mcp4725Settings {
    /// What the stage gives at code 0 and at code 4095, in mA or V.
    pub output: Range,
}

/// An ADS1115 and what is in front of it.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ads1115Settings {
    /// The resistor across each current input.
    #[serde(deserialize_with = "shunt")]
    pub shunt_ohms: f64,
    /// The volts at a voltage input for each volt at the chip's pin.
    #[serde(deserialize_with = "divider")]
    pub divider: f64,
    /// One of [`Self::FULL_SCALES_VOLTS`].
    #[serde(deserialize_with = "full_scale")]
    pub full_scale_volts: f64,
    /// One of [`Self::SAMPLE_RATES`].
    #[serde(deserialize_with = "sample_rate")]
    pub samples_per_second: u32,
}

impl Ads1115Settings {
    /// The chip's ranges, in the order of their codes.
    pub const FULL_SCALES_VOLTS: [f64; 6] = [6.144, 4.096, 2.048, 1.024, 0.512, 0.256];
    /// Its data rates, in the order of their codes.
    pub const SAMPLE_RATES: [u32; 8] = [8, 16, 32, 64, 128, 250, 475, 860];

    /// The level at an input that gives the highest code.
    pub fn full_scale(&self, quantity: Quantity) -> Level {
        match quantity {
            Quantity::Current => self.full_scale_volts / self.shunt_ohms * 1000.0,
            Quantity::Voltage => self.full_scale_volts * self.divider,
        }
    }
}

fn shunt<'de, D: Deserializer<'de>>(input: D) -> Result<f64, D::Error> {
    within(f64::deserialize(input)?, SHUNTS_OHMS, "shunt in ohms")
}

fn divider<'de, D: Deserializer<'de>>(input: D) -> Result<f64, D::Error> {
    within(f64::deserialize(input)?, DIVIDERS, "divider ratio")
}

fn full_scale<'de, D: Deserializer<'de>>(input: D) -> Result<f64, D::Error> {
    one_of(f64::deserialize(input)?, &Ads1115Settings::FULL_SCALES_VOLTS, "range")
}

fn sample_rate<'de, D: Deserializer<'de>>(input: D) -> Result<u32, D::Error> {
    one_of(u32::deserialize(input)?, &Ads1115Settings::SAMPLE_RATES, "sample rate")
}

fn within<E: Error>(value: f64, range: Range, what: &str) -> Result<f64, E> {
    if range.contains(value) { Ok(value) } else { Err(E::custom(format!("{value} is no {what}; write {range}"))) }
}

fn one_of<T: PartialEq + Display, E: Error>(value: T, choices: &[T], what: &str) -> Result<T, E> {
    if choices.contains(&value) {
        return Ok(value);
    }
    let choices: Vec<_> = choices.iter().map(T::to_string).collect();
    Err(E::custom(format!("{value} is no {what} of this chip; write one of {}", choices.join(", "))))
}
