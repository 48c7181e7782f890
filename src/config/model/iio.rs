//! A converter that the kernel drives.

use std::fmt;

use serde::Deserialize;

/// Which IIO device a board is.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct IioBus {
    /// The kernel driver's name for the chip.
    pub name: String,
}

/// What the kernel cannot tell of an IIO converter.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct IioSettings {}

impl fmt::Display for IioBus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "IIO device {}", self.name)
    }
}
