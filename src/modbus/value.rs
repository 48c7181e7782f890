//! Registers to numbers.

use crate::config::{Encoding, Register, WordOrder};
use crate::signal::level_of;

/// The value at the start of `words`, which must hold at least the encoding's width.
pub fn decode(register: &Register, words: &[u16]) -> f64 {
    let double = || {
        let (high, low) = match register.word_order {
            WordOrder::Abcd => (words[0], words[1]),
            WordOrder::Cdab => (words[1], words[0]),
            WordOrder::Badc => (words[0].swap_bytes(), words[1].swap_bytes()),
            WordOrder::Dcba => (words[1].swap_bytes(), words[0].swap_bytes()),
        };
        u32::from(high) << 16 | u32::from(low)
    };
    let raw = match register.encoding {
        Encoding::Bool => return level_of(words[0] != 0),
        Encoding::Int => f64::from(words[0].cast_signed()),
        Encoding::Uint => f64::from(words[0]),
        Encoding::Dint => f64::from(double().cast_signed()),
        Encoding::Udint => f64::from(double()),
        Encoding::Real => f64::from(f32::from_bits(double())),
    };
    raw * register.scale
}
