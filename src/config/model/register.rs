//! Where a value sits in a Modbus map.

use serde::Deserialize;

use super::SignalId;

/// A place in [`Bench::points`](super::Bench::points).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct PointId(pub usize);

/// A variable that the controller publishes over Modbus.
#[derive(Debug, Clone, PartialEq)]
pub struct Point {
    /// The variable's name. A signal's tag means what the controller reads on that signal.
    pub name: String,
    /// Where it is.
    pub register: Register,
    /// Whether it is an alarm flag, and so counts for first-out.
    pub is_alarm: bool,
    /// The signal that has the same name.
    pub reading_of: Option<SignalId>,
}

/// One value in a Modbus device.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Register {
    /// Which of the four tables.
    pub table: Table,
    /// The address as sent on the wire, from zero.
    pub address: u16,
    /// How the value is coded. Always [`Encoding::Bool`] in the two bit tables.
    pub encoding: Encoding,
    /// The byte order of a 32-bit value.
    pub word_order: WordOrder,
    /// The value is the raw number times this.
    pub scale: f64,
}

/// Modbus has four tables, each with its own addresses.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Table {
    /// Read with function 1.
    Coil,
    /// Read with function 2.
    Discrete,
    /// Read with function 3.
    Holding,
    /// Read with function 4.
    Input,
}

/// The IEC 61131-3 type of a mapped variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Encoding {
    /// A bit, or a register that is zero or not.
    #[serde(alias = "bool")]
    Bool,
    /// Signed, 16 bits.
    #[serde(alias = "int")]
    Int,
    /// Unsigned, 16 bits.
    #[serde(alias = "uint")]
    Uint,
    /// Signed, 32 bits.
    #[serde(alias = "dint")]
    Dint,
    /// Unsigned, 32 bits.
    #[serde(alias = "udint")]
    Udint,
    /// A 32-bit float.
    #[serde(alias = "real")]
    Real,
}

impl Encoding {
    /// How many addresses a value takes.
    pub fn width(self) -> u16 {
        match self {
            Self::Bool | Self::Int | Self::Uint => 1,
            Self::Dint | Self::Udint | Self::Real => 2,
        }
    }
}

/// The order of a 32-bit value's bytes on the wire, A being the most significant.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum WordOrder {
    /// High word first.
    #[default]
    Abcd,
    /// Low word first.
    Cdab,
    /// High word first, bytes swapped.
    Badc,
    /// Low word first, bytes swapped.
    Dcba,
}
