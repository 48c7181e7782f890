//! Numeric literals, which have no type until their context gives them one.

use std::ops::Neg;

use super::types::{Type, Word};

/// A literal, read straight to each form it may need: a REAL made from an LREAL would be rounded twice.
#[derive(Debug, Clone, Copy)]
pub struct Number {
    /// Present if it was written with no point or exponent.
    whole: Option<i64>,
    real: f32,
    lreal: f64,
}

impl Number {
    /// `None` if the text is no number, or is beyond every type.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text.replace('_', "");
        let number = Self { whole: digits.parse().ok(), real: digits.parse().ok()?, lreal: digits.parse().ok()? };
        number.lreal.is_finite().then_some(number)
    }

    /// The first numeric type that holds it.
    pub fn narrowest_type(self) -> Type {
        let holds = |ty: &Type| *ty != Type::Bool && self.to(*ty).is_some();
        Type::ALL.into_iter().find(holds).unwrap_or(Type::Lreal)
    }

    /// Its value as `ty`, if it fits.
    pub fn to(self, ty: Type) -> Option<Word> {
        match ty.whole_range() {
            Some((least, greatest)) => self.whole.filter(|whole| (least..=greatest).contains(whole)).map(Word::from),
            None if ty == Type::Real => self.real.is_finite().then(|| self.real.into()),
            None => Some(self.lreal.into()),
        }
    }
}

impl Neg for Number {
    type Output = Self;

    fn neg(self) -> Self {
        Self { whole: self.whole.and_then(i64::checked_neg), real: -self.real, lreal: -self.lreal }
    }
}
