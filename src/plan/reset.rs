//! The reset that starts every test: a healthy plant, held until the controller has cleared its trips.

use super::diagnose;
use super::trial::{Step, Trial};
use crate::clock::{Interval, show_duration};
use crate::config::{Comparison, SignalId, Subject};
use crate::engine::{Command, Halt, Session, Sighting};

/// Puts the plant's healthy values on the wires.
pub fn hold(session: &mut Session) -> Result<(), Halt> {
    session.command("reset the plant", &[Command::ReleaseAll, Command::HoldPlant])?;
    session.checkpoint()
}

pub fn run(trial: &mut Trial) -> Step {
    hold(trial.session)?;
    let (bench, started) = (trial.bench, trial.session.now());
    let reset = &bench.plant.reset;
    let outputs: Vec<(SignalId, bool)> = bench
        .each_signal()
        .filter_map(|(id, signal)| Some((id, signal.trips_when()?)).filter(|_| bench.rig.wire_of(id).is_some()))
        .collect();
    let deadline = started + reset.timeout;
    let mut calm_since = started;
    // Any trip starts the settling time afresh, for all the outputs.
    'settle: loop {
        let window = Interval::new(calm_since, calm_since + reset.settle);
        for &(id, tripped) in &outputs {
            let subject = Subject::Terminal(id);
            let expected =
                || format!("{} clears within {} of a reset", bench.signal(id).tag, show_duration(reset.timeout));
            match trial.session.watch(subject, Comparison::is(tripped), window)? {
                Sighting::Absent => continue,
                Sighting::Blind(reason) => return Err(trial.undecided(expected(), reason)),
                Sighting::Seen(_) => {}
            }
            let now = trial.session.now();
            match trial.session.watch(subject, Comparison::is(!tripped), Interval::new(now, deadline.max(now)))? {
                Sighting::Seen(_) if now < deadline => calm_since = trial.session.now(),
                Sighting::Blind(reason) => return Err(trial.undecided(expected(), reason)),
                _ => {
                    let likely_cause = diagnose::stuck_tripped(trial, id)?;
                    let alarms = diagnose::alarm_note(trial, now);
                    return Err(trial.fail(
                        expected(),
                        format!("it was still tripping with every signal healthy{alarms}"),
                        likely_cause,
                    ));
                }
            }
            continue 'settle;
        }
        trial.session.wait_until(window.latest)?;
        break;
    }
    trial.healthy = bench.each_signal().map(|(id, _)| trial.session.evidence().value(Subject::Terminal(id))).collect();
    Ok(())
}
