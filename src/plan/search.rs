//! Narrows down a threshold, one held level at a time.

use super::trial::{Step, Trial};
use crate::record::{Bracket, Verdict};
use crate::signal::Range;

/// The bracket is narrowed to this share of the tolerance, or to the DAC's own step.
const RESOLUTION: f64 = 0.1;
/// Enough to halve a whole span down to a 16-bit step.
const MOST_LEVELS: usize = 24;

/// Where a threshold should be.
#[derive(Debug, Clone, Copy)]
pub struct Target {
    pub value: f64,
    pub tolerance: f64,
}

impl Target {
    fn allowed(self) -> Range {
        Range::new(self.value - self.tolerance, self.value + self.tolerance)
    }

    /// Like a latency, a threshold passes only if its whole bracket does.
    pub fn judge(self, bracket: Bracket) -> Verdict {
        let (allowed, found) = (self.allowed(), ends(bracket));
        if allowed.contains(found.low) && allowed.contains(found.high) {
            Verdict::Pass
        } else if found.high <= allowed.low || found.low >= allowed.high {
            Verdict::Fail
        } else {
            Verdict::Inconclusive
        }
    }
}

pub fn ends(bracket: Bracket) -> Range {
    Range::new(bracket.quiet.min(bracket.active), bracket.quiet.max(bracket.active))
}

/// `probe` holds a level, and gives the one that was really on the wire and whether the controller acted.
/// Levels on either side of the target are tried first, as that is where a good controller's threshold is.
pub fn narrow(
    trial: &mut Trial,
    mut bracket: Bracket,
    target: Target,
    mut probe: impl FnMut(&mut Trial, f64) -> Step<(f64, bool)>,
) -> Step<Bracket> {
    let resolution = RESOLUTION * target.tolerance;
    let inside = |bracket: Bracket, level: f64| ends(bracket).low < level && level < ends(bracket).high;
    let mut guesses = [-0.4, 0.4, -9.5, 9.5].map(|steps| target.value + steps * resolution).into_iter();
    for _ in 0..MOST_LEVELS {
        if bracket.width() <= resolution && target.judge(bracket) != Verdict::Inconclusive {
            break;
        }
        let guess = guesses.find(|guess| inside(bracket, *guess));
        let (level, acted) = probe(trial, guess.unwrap_or(bracket.midpoint()))?;
        match (inside(bracket, level), acted) {
            (true, true) => bracket.active = level,
            (true, false) => bracket.quiet = level,
            (false, _) if guess.is_none() => break,
            (false, _) => {}
        }
    }
    Ok(bracket)
}
