//! What travels on a wire: scaling, faults and pulse trains. Pure arithmetic, with no I/O.

mod fault;
mod linear;
mod pulses;
mod ramp;
mod scale;
mod transmitter;

pub use fault::{Fault, FaultEffect, FaultState};
pub use linear::Linear;
pub use pulses::{PulseCounter, PulseTrain};
pub use ramp::Ramp;
pub use scale::{Electrical, Quantity, Range, Scale};
pub use transmitter::{Measurement, Transmitter};

/// How often a level that moves by itself is worked out again.
const REFRESH: std::time::Duration = std::time::Duration::from_millis(10);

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

/// A reading as an operator types it: with a decimal point or comma, and with or without its unit.
pub fn parse_reading(typed: &str, unit: &str) -> Option<f64> {
    let typed = typed.trim().to_lowercase();
    let number = typed.strip_suffix(&unit.to_lowercase()).unwrap_or(&typed).trim().replace(',', ".").replace('−', "-");
    number.parse().ok().filter(|reading: &f64| reading.is_finite())
}

/// A number with its sign, unless it rounds to zero.
pub fn signed(value: f64, decimals: usize) -> String {
    let text = format!("{value:+.decimals$}");
    if text.contains(|digit| ('1'..='9').contains(&digit)) { text } else { text[1..].to_owned() }
}
