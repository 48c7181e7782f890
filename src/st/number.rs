//! Numeric literals, which have no type until their context gives them one; and durations.

use std::ops::Neg;

use super::operation::Operator;
use super::scalar::{Bits, Scalar};

/// A literal, read straight to each form it may need: a REAL made from an LREAL would be rounded twice.
#[derive(Debug, Clone, Copy)]
pub struct Number {
    /// Present if it was written with no point or exponent.
    pub whole: Option<i128>,
    real: f32,
    pub lreal: f64,
}

impl Number {
    /// `None` if the text is no number, or is beyond every type.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text.replace('_', "");
        if let Some((base, digits)) = digits.split_once('#') {
            let base = base.parse().ok().filter(|base| [2, 8, 10, 16].contains(base))?;
            return u64::from_str_radix(digits, base).ok().map(|whole| Self::from(i128::from(whole)));
        }
        let number = Self { whole: digits.parse().ok(), real: digits.parse().ok()?, lreal: digits.parse().ok()? };
        number.lreal.is_finite().then_some(number)
    }

    /// The first of the types for a number with no context that holds it.
    pub fn narrowest_type(self) -> Scalar {
        use Scalar::*;
        [Sint, Int, Dint, Lint, Ulint, Real].into_iter().find(|&ty| self.to(ty).is_some()).unwrap_or(Lreal)
    }

    /// Its value as `ty`, if it fits.
    pub fn to(self, ty: Scalar) -> Option<Bits> {
        match ty {
            Scalar::Real => self.real.is_finite().then(|| self.real.into()),
            Scalar::Lreal => Some(self.lreal.into()),
            Scalar::Time | Scalar::Ltime => None,
            _ => self.whole.filter(|whole| ty.range().contains(whole)).map(|whole| ty.wrap(whole as i64)),
        }
    }

    /// Arithmetic on two literals gives a literal, unless it has no finite result.
    pub fn combine(self, operator: Operator, other: Self) -> Option<Self> {
        use Operator::*;

        match (operator, self.whole.zip(other.whole)) {
            (Add, Some((a, b))) => a.checked_add(b).map(Self::from),
            (Subtract, Some((a, b))) => a.checked_sub(b).map(Self::from),
            (Multiply, Some((a, b))) => a.checked_mul(b).map(Self::from),
            (Divide, Some((a, b))) => a.checked_div(b).map(Self::from),
            (Modulo, Some((a, b))) => a.checked_rem(b).map(Self::from),
            (Add | Subtract | Multiply | Divide | Power, _) => {
                let real = operator.on_reals(self.real.into(), other.real.into()).unwrap_or(f64::NAN) as f32;
                let lreal = operator.on_reals(self.lreal, other.lreal).ok()?;
                lreal.is_finite().then_some(Self { whole: None, real, lreal })
            }
            _ => None,
        }
    }
}

impl From<i128> for Number {
    fn from(whole: i128) -> Self {
        Self { whole: Some(whole), real: whole as f32, lreal: whole as f64 }
    }
}

impl Neg for Number {
    type Output = Self;

    fn neg(self) -> Self {
        Self { whole: self.whole.and_then(i128::checked_neg), real: -self.real, lreal: -self.lreal }
    }
}

/// The type and nanoseconds of a literal such as `T#1h2m3.5s`.
pub fn parse_duration(text: &str) -> Option<(Scalar, i64)> {
    const SECOND: i128 = 1_000_000_000;
    const UNITS: [(&str, i128); 7] = [
        ("D", 86_400 * SECOND),
        ("H", 3600 * SECOND),
        ("M", 60 * SECOND),
        ("S", SECOND),
        ("MS", 1_000_000),
        ("US", 1000),
        ("NS", 1),
    ];

    let text = text.replace('_', "").to_ascii_uppercase();
    let (ty, signed) = match text.split_once('#')? {
        ("T" | "TIME", rest) => (Scalar::Time, rest),
        ("LT" | "LTIME", rest) => (Scalar::Ltime, rest),
        _ => return None,
    };
    let mut rest = signed.strip_prefix(['-', '+']).unwrap_or(signed);
    // Searching on from the last unit refuses one that is repeated or out of order.
    let (mut units, mut total) = (UNITS.iter(), 0_i128);
    loop {
        let (number, after) = rest.split_at(rest.find(|c: char| c.is_ascii_alphabetic())?);
        let (unit, after) = after.split_at(after.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(after.len()));
        let (_, nanoseconds) = units.find(|(name, _)| *name == unit)?;
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let digits = i128::from(format!("{whole}{fraction}").parse::<u64>().ok()?);
        let scale = 10_i128.checked_pow(fraction.len().try_into().ok()?)?;
        total += (digits * nanoseconds + scale / 2) / scale;
        rest = after;
        if rest.is_empty() {
            return Some((ty, (if signed.starts_with('-') { -total } else { total }).try_into().ok()?));
        }
    }
}
