//! What travels on a wire: scaling, faults and pulse trains. Pure arithmetic, with no I/O.

mod fault;
mod linear;
mod pulses;
mod scale;

pub use fault::{Fault, FaultEffect, FaultState};
pub use linear::Linear;
pub use pulses::{PulseCounter, PulseTrain};
pub use scale::{Electrical, Quantity, Range, Scale};

/// What a wire carries: mA or V on an analog one, 0 or 1 on a digital one.
pub type Level = f64;

/// The level of a digital wire.
pub fn level_of(on: bool) -> Level {
    f64::from(u8::from(on))
}

/// Whether a digital level is on.
pub fn is_on(level: Level) -> bool {
    level != 0.0
}

/// A digital level as Structured Text writes it.
pub fn show_flag(level: Level) -> &'static str {
    if is_on(level) { "TRUE" } else { "FALSE" }
}

/// A figure for people: five significant digits, with no trailing zeros.
pub fn show_number(value: f64) -> String {
    let whole_digits = if value.abs() < 1.0 { 0 } else { value.abs().log10() as i32 + 1 };
    let scale = 10f64.powi((5 - whole_digits).max(0));
    // Adding zero turns -0 into 0.
    ((value * scale).round() / scale + 0.0).to_string()
}
