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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Table;
    use crate::drivers::tests::register;

    #[test]
    fn a_real_reads_in_all_four_orders() {
        for (word_order, words) in [
            (WordOrder::Abcd, [0x42F6, 0xE979]),
            (WordOrder::Cdab, [0xE979, 0x42F6]),
            (WordOrder::Badc, [0xF642, 0x79E9]),
            (WordOrder::Dcba, [0x79E9, 0xF642]),
        ] {
            let real = Register { word_order, ..register(Table::Holding, 0, Encoding::Real) };
            assert_eq!(decode(&real, &words), f64::from(123.456_f32));
        }
    }

    #[test]
    fn integers_keep_their_sign_and_take_the_scale() {
        use Encoding::*;
        let halved = |encoding| decode(&Register { scale: 0.5, ..register(Table::Input, 0, encoding) }, &[0xFFFE, 0]);
        assert_eq!([Bool, Int, Uint, Dint, Udint].map(halved), [1.0, -1.0, 32_767.0, -65_536.0, 2_147_418_112.0]);
    }
}
