//! The `trip-point` test: where a limit picks up, where it drops off, and which alarm it raises.

use std::time::Duration;

use super::search::{self, Target};
use super::trial::{Step, Trial};
use super::{diagnose, reset, trip};
use crate::clock::{Interval, show_duration};
use crate::config::{PointId, Subject, TripPoint};
use crate::record::{Bracket, Detail, TripPointSheet, Verdict};
use crate::signal::{Range, Scale, show_number, signed};

/// The first step goes this far beyond the setpoint, as a fraction of span.
const GROSS_STEP: f64 = 0.1;
/// Each level is held for this many times the delay that a gross step showed.
const HOLD_FACTOR: u32 = 3;
const MOST_SEARCHES: usize = 4;

struct Search<'t> {
    test: &'t TripPoint,
    scale: &'t Scale,
    /// The values that the transmitter and the board can both give.
    reach: Range,
    healthy: f64,
    hold: Duration,
    tripped: bool,
}

pub fn run(trial: &mut Trial, test: &TripPoint) -> Step {
    let bench = trial.bench;
    let (Some(analog), Some(wire)) = (bench.signal(test.signal).analog(), bench.rig.wire_of(test.signal)) else {
        return Ok(());
    };
    let (scale, board) = (&analog.scale, bench.rig.wire(wire).channel.reach);
    let [low, high] = [analog.saturation.low, analog.saturation.high].map(|level| scale.value_at(board.clamp(level)));
    let mut search = Search {
        test,
        scale,
        reach: Range::new(low, high),
        healthy: trial.on_wire(test.signal),
        hold: test.hold,
        tripped: false,
    };
    let mut sheet = TripPointSheet {
        signal: bench.signal(test.signal).tag.clone(),
        effect: bench.signal(test.effect.output).tag.clone(),
        rising: test.rising,
        setpoint: test.setpoint,
        tolerance_percent: 100.0 * test.tolerance,
        pick_up: None,
        drop_off: None,
        error_percent: None,
        dead_band_percent: None,
        hold_ms: 0.0,
        alarms: Vec::new(),
    };
    let outcome = search.fill_in(trial, &mut sheet);
    trial.detail = Some(Detail::TripPoint(TripPointSheet { hold_ms: search.hold.as_secs_f64() * 1e3, ..sheet }));
    outcome
}

impl Search<'_> {
    fn fill_in(&mut self, trial: &mut Trial, sheet: &mut TripPointSheet) -> Step {
        if (self.healthy > self.test.setpoint) == self.test.rising {
            let seen = format!(
                "the plant's healthy value, {}, is not on the healthy side of it",
                self.scale.show(self.healthy)
            );
            return Err(trial.undecided(self.expectation(trial), seen));
        }
        let gross = self.gross_step(trial)?;
        let clears = self.make_healthy(trial)?;
        let pick_up = self.pick_up(trial, gross)?;
        (sheet.pick_up, sheet.error_percent) =
            (Some(pick_up), Some(self.percent(pick_up.midpoint() - self.test.setpoint)));
        let alarms = self.alarms_at(trial, pick_up.active)?;
        sheet.alarms = alarms.iter().map(|id| trial.bench.points[id.0].name.clone()).collect();
        self.judge_pick_up(trial, pick_up, &alarms)?;
        if clears {
            let drop_off = self.drop_off(trial, pick_up, gross)?;
            let dead_band = self.percent((pick_up.midpoint() - drop_off.midpoint()).abs());
            (sheet.drop_off, sheet.dead_band_percent) = (Some(drop_off), Some(dead_band));
            self.judge_drop_off(trial, pick_up, drop_off);
        } else if self.test.dead_band.or(self.test.drop_off).is_some() {
            return Err(trial.fail(
                "it clears by itself",
                "it needed the reset",
                "the controller latches this trip".into(),
            ));
        }
        Ok(())
    }

    fn target(&self, value: f64) -> Target {
        Target { value, tolerance: self.test.tolerance * self.scale.range.span() }
    }

    fn percent(&self, difference: f64) -> f64 {
        100.0 * difference / self.scale.range.span()
    }

    /// A value further on the tripping side, by a fraction of span.
    fn beyond(&self, value: f64, fraction: f64) -> f64 {
        self.reach.clamp(value + if self.test.rising { fraction } else { -fraction } * self.scale.range.span())
    }

    fn expectation(&self, trial: &Trial) -> String {
        let (setpoint, tolerance) = (self.scale.show(self.test.setpoint), self.scale.show(self.target(0.0).tolerance));
        format!("{} at {setpoint} ± {tolerance}", trip::describe(trial, self.test.effect))
    }

    /// Holds a level until the output takes `state` or the time is up, and gives how long that took.
    fn hold_at(&mut self, trial: &mut Trial, value: f64, state: bool, hold: Duration) -> Step<Option<Duration>> {
        let (stimulus, effect) = (trial.force(self.test.signal, value)?.when, self.test.effect);
        let window = Interval::new(stimulus.latest, stimulus.latest + hold);
        let changed = trial.happens(Subject::Terminal(effect.output), effect.value == state, window)?;
        self.tripped = changed.is_some() == state;
        Ok(changed.map(|when| when.after(stimulus).max))
    }

    /// Whether the output cleared by itself.
    fn make_healthy(&mut self, trial: &mut Trial) -> Step<bool> {
        let gone = trial.force(self.test.signal, self.healthy)?.when;
        let rest = reset::await_rest(trial, self.test.effect, gone)?;
        self.tripped = false;
        self.hold = self.hold.max(HOLD_FACTOR * rest.cleared_after.unwrap_or_default());
        Ok(rest.cleared_after.is_some())
    }

    /// Gives a value that surely trips, and learns the controller's delay from it.
    fn gross_step(&mut self, trial: &mut Trial) -> Step<f64> {
        for fraction in [GROSS_STEP.max(2.0 * self.test.tolerance), 1.1] {
            if let Some(delay) =
                self.hold_at(trial, self.beyond(self.test.setpoint, fraction), true, self.test.timeout)?
            {
                self.hold = self.hold.max(HOLD_FACTOR * delay);
                return Ok(trial.on_wire(self.test.signal));
            }
        }
        let seen = format!("it did not, even at {}", self.scale.show(trial.on_wire(self.test.signal)));
        let likely_cause = diagnose::no_trip(trial, self.test.signal, self.test.effect.output)?;
        Err(trial.fail(self.expectation(trial), seen, likely_cause))
    }

    /// Every level is approached from the healthy side, so that a dead band cannot bias it.
    fn trips_at(&mut self, trial: &mut Trial, value: f64, hold: Duration) -> Step<(f64, bool)> {
        if self.tripped {
            self.make_healthy(trial)?;
        }
        let tripped = self.hold_at(trial, value, true, hold)?.is_some();
        Ok((trial.on_wire(self.test.signal), tripped))
    }

    fn pick_up(&mut self, trial: &mut Trial, gross: f64) -> Step<Bracket> {
        let mut bracket = Bracket { quiet: self.healthy, active: gross };
        for _ in 0..MOST_SEARCHES {
            let (target, hold) = (self.target(self.test.setpoint), self.hold);
            bracket = search::narrow(trial, bracket, target, |trial, value| self.trips_at(trial, value, hold))?;
            // A filter takes longer the nearer the level is to the limit. A longer hold must agree.
            let (_, tripped) = self.trips_at(trial, bracket.quiet, 2 * hold)?;
            if !tripped {
                return Ok(bracket);
            }
            (bracket, self.hold) = (Bracket { quiet: self.healthy, active: bracket.quiet }, 2 * hold);
        }
        let seen = format!("the trip point kept moving, even with each level held for {}", show_duration(self.hold));
        Err(trial.undecided(self.expectation(trial), seen))
    }

    fn alarms_at(&mut self, trial: &mut Trial, value: f64) -> Step<Vec<PointId>> {
        let bench = trial.bench;
        let alarms =
            (0..bench.points.len()).map(PointId).filter(|id| bench.rig.link.is_some() && bench.points[id.0].is_alarm);
        let settled = trial.force(self.test.signal, value)?.when.latest + self.hold;
        let mut raised = Vec::new();
        for id in alarms {
            raised.extend((trial.read(Subject::Point(id), settled)? != 0.0).then_some(id));
        }
        self.tripped =
            (trial.read(Subject::Terminal(self.test.effect.output), settled)? != 0.0) == self.test.effect.value;
        Ok(raised)
    }

    fn judge_pick_up(&mut self, trial: &mut Trial, pick_up: Bracket, alarms: &[PointId]) -> Step {
        let verdict = self.target(self.test.setpoint).judge(pick_up);
        let others =
            diagnose::names(trial, alarms.iter().copied().filter(|id| self.test.alarm.is_some_and(|own| own != *id)));
        let error = signed(self.percent(pick_up.midpoint() - self.test.setpoint), 2);
        let mut seen = format!(
            "between {} {}, {error} % of span off",
            search::ends(pick_up).to_string().replace(" to ", " and "),
            self.scale.unit
        );
        if !others.is_empty() {
            seen += &format!("; {others} got there first");
            return Err(trial.fail(
                self.expectation(trial),
                seen,
                format!("{others} hides this limit, or the alarm flags are swapped"),
            ));
        }
        let likely_cause = match verdict {
            Verdict::Pass => None,
            Verdict::Fail => Some(diagnose::wrong_threshold(trial, self.test.signal)?),
            _ => Some("the edge of the tolerance lies between two steps of the DAC".into()),
        };
        trial.note(verdict, self.expectation(trial), seen, likely_cause);
        let Some(alarm) = self.test.alarm.filter(|_| verdict == Verdict::Pass) else { return Ok(()) };
        let (name, [inner, outer]) = (
            &trial.bench.points[alarm.0].name,
            [-1.0, 1.0].map(|side| self.beyond(self.test.setpoint, side * self.test.tolerance)),
        );
        let expected = format!("{name} rises there too");
        let rises = alarms.contains(&alarm) || self.alarms_at(trial, outer)?.contains(&alarm);
        self.make_healthy(trial)?;
        let seen = match (rises, self.alarms_at(trial, inner)?.contains(&alarm)) {
            (true, false) => {
                trial.pass(expected, "it does");
                return Ok(());
            }
            (false, _) => format!("it is not raised at {}", self.scale.show(outer)),
            (true, true) => format!("it is already raised at {}", self.scale.show(inner)),
        };
        Err(trial.fail(expected, seen, format!("{name} has a limit of its own, or the wrong Modbus address")))
    }

    fn drop_off(&mut self, trial: &mut Trial, pick_up: Bracket, gross: f64) -> Step<Bracket> {
        let target = self.target(self.test.drop_off.unwrap_or(pick_up.midpoint()));
        let start = Bracket { quiet: pick_up.active, active: self.healthy };
        search::narrow(trial, start, target, |trial, value| {
            if !self.tripped && self.hold_at(trial, gross, true, self.test.timeout)?.is_none() {
                let seen = format!("it tripped at {} before, but not this time", self.scale.show(gross));
                return Err(trial.fail(self.expectation(trial), seen, "the trip does not act every time".into()));
            }
            let cleared = self.hold_at(trial, value, false, self.hold)?.is_some();
            Ok((trial.on_wire(self.test.signal), cleared))
        })
    }

    fn judge_drop_off(&self, trial: &mut Trial, pick_up: Bracket, drop_off: Bracket) {
        let seen = format!("it clears at {}", self.scale.show(drop_off.midpoint()));
        let cause = |verdict| {
            (verdict != Verdict::Pass).then(|| "the hysteresis in the controller is not as specified".to_owned())
        };
        if let Some(value) = self.test.drop_off {
            let verdict = self.target(value).judge(drop_off);
            trial.note(verdict, format!("it clears at {}", self.scale.show(value)), &seen, cause(verdict));
        }
        if let Some(widest) = self.test.dead_band {
            let (width, blur) =
                ((pick_up.midpoint() - drop_off.midpoint()).abs(), pick_up.width().midpoint(drop_off.width()));
            let allowed = Target { value: 0.0, tolerance: widest * self.scale.range.span() };
            let verdict = allowed.judge(Bracket { quiet: (width - blur).max(0.0), active: width + blur });
            let expected = format!("a dead band of at most {} % of span", show_number(100.0 * widest));
            trial.note(verdict, expected, format!("{:.2} %: {seen}", self.percent(width)), cause(verdict));
        }
    }
}
