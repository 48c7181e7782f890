//! The settings of the I2C converters.

use serde::Deserialize;

/// An MCP4725 and the stage that follows it.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mcp4725Settings {}

/// An ADS1115 and what is in front of it.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ads1115Settings {}
