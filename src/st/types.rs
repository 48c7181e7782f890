//! The elementary types, and how their values sit in memory.

use std::fmt;

/// An elementary type. The numbers are in the order in which they widen.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    Bool,
    Int,
    Dint,
    Real,
    Lreal,
}

impl Type {
    pub const ALL: [Self; 5] = [Self::Bool, Self::Int, Self::Dint, Self::Real, Self::Lreal];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|ty| ty.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Bool => "BOOL",
            Self::Int => "INT",
            Self::Dint => "DINT",
            Self::Real => "REAL",
            Self::Lreal => "LREAL",
        }
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Self::Int | Self::Dint)
    }

    pub fn is_real(self) -> bool {
        matches!(self, Self::Real | Self::Lreal)
    }

    /// The least and greatest value, if this type holds only whole numbers.
    pub fn whole_range(self) -> Option<(i64, i64)> {
        match self {
            Self::Bool => Some((0, 1)),
            Self::Int => Some((i16::MIN.into(), i16::MAX.into())),
            Self::Dint => Some((i32::MIN.into(), i32::MAX.into())),
            Self::Real | Self::Lreal => None,
        }
    }

    /// Whether `value` is in range, and whole if it has to be.
    pub fn can_hold(self, value: f64) -> bool {
        match self.whole_range() {
            Some((least, greatest)) => value.fract() == 0.0 && (least as f64..=greatest as f64).contains(&value),
            None => self.decode(self.encode(value)).is_finite(),
        }
    }

    /// What it can hold, for error messages.
    pub fn describe_values(self) -> String {
        match (self, self.whole_range()) {
            (Self::Bool, _) => "TRUE, FALSE, 1 or 0".into(),
            (_, Some((least, greatest))) => format!("a whole number from {least} to {greatest}"),
            (Self::Real, None) => format!("a number within ±{:.1e}", f32::MAX),
            (_, None) => "a finite number".into(),
        }
    }

    /// Whether a value of this type may stand where `other` is needed.
    pub fn widens_to(self, other: Self) -> bool {
        self == other || (self != Self::Bool && self < other)
    }

    /// Cuts the result of 64-bit arithmetic down to this integer type, as two's complement does.
    pub fn wrap(self, value: i64) -> i64 {
        match self {
            Self::Int => (value as i16).into(),
            _ => (value as i32).into(),
        }
    }

    /// The nearest value of this type. Anything but zero is TRUE.
    pub fn encode(self, value: f64) -> Word {
        match self {
            Self::Bool => (value != 0.0).into(),
            Self::Int => i64::from(value.round() as i16).into(),
            Self::Dint => i64::from(value.round() as i32).into(),
            Self::Real => (value as f32).into(),
            Self::Lreal => value.into(),
        }
    }

    pub fn decode(self, word: Word) -> f64 {
        match self {
            Self::Bool | Self::Int | Self::Dint => i64::from(word) as f64,
            Self::Real => f32::from(word).into(),
            Self::Lreal => word.into(),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// One slot of memory. The instruction that reads it knows its type.
///
/// Integers of every width are sign-extended, so widening one costs nothing. Zero is every type's default.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Word(u64);

macro_rules! stored_as_word {
    ($($ty:ty: $store:expr, $load:expr;)*) => {$(
        impl From<$ty> for Word {
            fn from(value: $ty) -> Self {
                Self($store(value))
            }
        }

        impl From<Word> for $ty {
            fn from(word: Word) -> Self {
                $load(word.0)
            }
        }
    )*};
}

stored_as_word! {
    bool: u64::from, |bits| bits != 0;
    i64: i64::cast_unsigned, u64::cast_signed;
    f32: |value: f32| value.to_bits().into(), |bits| f32::from_bits(bits as u32);
    f64: f64::to_bits, f64::from_bits;
}
