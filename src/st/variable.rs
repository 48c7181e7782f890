//! The handle through which the bench reads and writes a program's variable.

use std::fmt;

use super::code::Slot;
use super::number::Number;
use super::types::Type;

/// A variable of one [`Program`](super::Program). It means nothing to another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Variable {
    pub(super) slot: Slot,
    pub(super) ty: Type,
    pub(super) constant: bool,
}

impl Variable {
    /// Whether it is a BOOL.
    pub fn is_bool(self) -> bool {
        self.ty == Type::Bool
    }

    /// Whether it is a REAL or an LREAL.
    pub fn is_real(self) -> bool {
        self.ty.is_real()
    }

    /// Whether it was declared CONSTANT.
    pub fn is_constant(self) -> bool {
        self.constant
    }

    /// Its type, as ST spells it.
    pub fn type_name(self) -> &'static str {
        self.ty.name()
    }

    /// Whether `value` is in its type's range, and whole if the type is. BOOL holds 0 and 1.
    pub fn can_hold(self, value: f64) -> bool {
        self.ty.can_hold(value)
    }

    /// Reads a value for it as the compiler reads a literal. The error says what to write instead.
    pub fn parse(self, text: &str) -> Result<f64, String> {
        match text.trim() {
            word if self.is_bool() && word.eq_ignore_ascii_case("TRUE") => Ok(1.0),
            word if self.is_bool() && word.eq_ignore_ascii_case("FALSE") => Ok(0.0),
            digits => match Number::parse(digits).and_then(|number| number.to(self.ty)) {
                Some(word) => Ok(self.ty.decode(word)),
                None => Err(format!("write {}", self.ty.describe_values())),
            },
        }
    }

    /// One of its values, in the fewest digits that read back exactly.
    pub fn show(self, value: f64) -> impl fmt::Display {
        Shown(self.ty, value)
    }
}

struct Shown(Type, f64);

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self(Type::Real, value) => (value as f32).fmt(f),
            Self(_, value) => value.fmt(f),
        }
    }
}
