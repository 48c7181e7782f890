//! The parts of a test that an operator may also ask for, one at a time.

use super::trial::{Stop, Trial};
use super::{reset, sequence};
use crate::config::{Sequence, Step};
use crate::engine::{Halt, Session};

/// The reset that starts every test. It leaves the plant held, and says why if the trips did not clear.
pub fn reset(session: &mut Session) -> Result<Option<String>, Halt> {
    let mut trial = Trial::new(session);
    trial.part(reset::run)?;
    let complaint =
        trial.checks.pop().map(|check| (format!("expected: {}; seen: {}", check.expected, check.seen), check));
    Ok(complaint.map(|(text, check)| check.likely_cause.iter().fold(text, |text, cause| format!("{text}; {cause}"))))
}

/// One step that checks nothing.
pub fn step(session: &mut Session, step: Step) -> Result<(), Halt> {
    match sequence::run(&mut Trial::new(session), &Sequence { plant_runs: false, steps: vec![step] }) {
        Err(Stop::Halted(halt)) => Err(halt),
        Ok(()) | Err(Stop::Decided) => Ok(()),
    }
}
