//! Why a scan stopped, and how that is put in words.

use super::code::{Address, Code, Instruction};
use super::limits;
use super::scalar::Bits;
use crate::source::Problem;

/// Why a scan stopped. [`Program::explain`](super::Program::explain) puts it in words.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RuntimeFault {
    pub(super) cause: Cause,
    pub(super) address: Address,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    DivisionByZero,
    OutOfRange(Bits),
    Runaway,
    Assertion,
    NotBcd,
    ConvertedNotFinite,
    NotFinite,
}

pub const NOT_FINITE_REMEDY: &str = "look for an overflow, or the root or logarithm of a negative number";

impl RuntimeFault {
    pub(super) fn explain(self, code: &Code) -> Problem {
        let origin = code.origins.iter().find(|origin| origin.address == self.address);
        let (cause, remedy) = match (self.cause, code.instructions.get(self.address as usize)) {
            (Cause::DivisionByZero, _) => ("division by zero".into(), "test the divisor with IF first"),
            (Cause::OutOfRange(value), Some(&Instruction::Index { check, .. })) => {
                let check = code.checks[check as usize];
                let (subject, value, bounds) = (check.subject, check.ty.whole(value), check.bounds);
                (format!("{subject} {value} is out of range {bounds}"), "test it with IF first, or LIMIT it")
            }
            (Cause::Runaway, _) => (
                format!("runaway loop: the scan did not end within {} instructions", limits::SCAN_BUDGET),
                "time and inputs stand still in a scan, so wait with IF, and spread long work over several scans",
            ),
            (Cause::Assertion | Cause::OutOfRange(_), _) => {
                let message = origin.and_then(|origin| origin.message.as_deref());
                (message.unwrap_or_default().into(), "an ASSERT stopped the run")
            }
            (Cause::NotBcd, _) => ("this value has no BCD form, or is not in one".into(), "check its digits and size"),
            (Cause::ConvertedNotFinite, _) => ("a number that is not finite was converted".into(), NOT_FINITE_REMEDY),
            (Cause::NotFinite, _) => ("the result here is NaN or infinite".into(), NOT_FINITE_REMEDY),
        };
        let Some(origin) = origin else { return Problem::new(cause).remedy(remedy) };
        let (source, span) = &origin.place;
        match &origin.library_unit {
            Some(unit) => {
                // An ASSERT's message may name its block already.
                let cause = cause.strip_prefix(&format!("{unit}: ")).unwrap_or(&cause);
                source.problem(span.clone(), format!("in `{unit}`: {cause}")).remedy("check what it is given")
            }
            None => source.problem(span.clone(), cause).remedy(remedy),
        }
    }
}
