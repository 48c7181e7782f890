//! A PWM channel as the kernel presents it.

use std::io::{self, ErrorKind};

use crate::drivers::PwmState;
use crate::signal::Level;

#[derive(Default)]
pub struct Pwm {
    pub state: PwmState,
}

impl Pwm {
    /// Each write is checked by itself, so the order of a change matters.
    pub fn apply(&mut self, change: impl FnOnce(&mut PwmState)) -> io::Result<()> {
        let mut next = self.state;
        change(&mut next);
        if next.period.is_zero() || next.duty > next.period {
            return Err(ErrorKind::InvalidInput.into());
        }
        self.state = next;
        Ok(())
    }

    /// A pin that is always high or always low has no rate.
    pub fn rate_hz(&self) -> Level {
        let PwmState { period, duty, enabled } = self.state;
        if enabled && !duty.is_zero() && duty < period { 1e9 / period.as_nanos() as f64 } else { 0.0 }
    }
}
