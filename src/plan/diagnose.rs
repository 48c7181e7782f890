//! The likely cause of a failure, from what the controller says over Modbus. Never part of a verdict.

use super::trial::Trial;
use crate::clock::{Interval, Timestamp};
use crate::config::{Comparison, PointId, SignalId, Subject};
use crate::engine::Halt;

/// A reading this far from the wire, as a fraction of span, is no converter error.
const GROSS_ERROR: f64 = 0.02;

/// The alarms that have stood at any moment since a time, each with when it rose, the earliest first.
pub fn alarms_since(trial: &Trial, since: Timestamp) -> Vec<(PointId, Interval)> {
    let alarms = (0..trial.bench.points.len()).map(PointId).filter(|id| trial.bench.points[id.0].is_alarm);
    let raised = |id| Some((id, trial.session.evidence().first(Subject::Point(id), Comparison::is(true), since)?.when));
    let mut raised: Vec<_> = alarms.filter_map(raised).collect();
    raised.sort_by_key(|(_, when)| when.latest);
    raised
}

pub fn names(trial: &Trial, points: impl IntoIterator<Item = PointId>) -> String {
    points.into_iter().map(|id| trial.bench.points[id.0].name.as_str()).collect::<Vec<_>>().join(" and ")
}

/// `, with X raised`, or nothing.
pub fn alarm_note(trial: &Trial, since: Timestamp) -> String {
    let names = names(trial, alarms_since(trial, since).into_iter().map(|(id, _)| id));
    if names.is_empty() { names } else { format!(", with {names} raised") }
}

/// An output tripped although nothing called for it.
pub fn spurious_trip(trial: &mut Trial, when: Interval) -> Result<String, Halt> {
    Ok(match context(trial, when.earliest)? {
        Context::Told(cause) => cause,
        Context::Alarms(names) => format!("the limit or the sense of {names} is wrong in the controller"),
        Context::Quiet => {
            "no alarm was raised: look for another term in the output's logic, or for noise on its wire".into()
        }
        Context::NoLink => "a limit in the controller is too tight, or a range is wrong".into(),
    })
}

/// An output stays tripped after a reset.
pub fn stuck_tripped(trial: &mut Trial, output: SignalId) -> Result<String, Halt> {
    let tag = &trial.bench.signal(output).tag;
    Ok(match context(trial, trial.session.now())? {
        Context::Told(cause) => cause,
        Context::Alarms(names) => {
            format!("{names} is raised at healthy values: its limit or sense is wrong, or it latches")
        }
        Context::Quiet | Context::NoLink => {
            format!("{tag} is inverted or latched: check the program, and `energised_when` in the wiring")
        }
    })
}

/// An output did not act on its cause.
pub fn no_trip(trial: &mut Trial, cause: SignalId, output: SignalId) -> Result<String, Halt> {
    let (cause, output) = (&trial.bench.signal(cause).tag, &trial.bench.signal(output).tag);
    Ok(match context(trial, trial.session.now())? {
        Context::Told(cause) => cause,
        Context::Alarms(names) => {
            format!("{names} is raised but does not reach {output}: check the logic and the output's wire")
        }
        Context::Quiet => format!("the controller raised no alarm: the limit on {cause} is missing or wrong"),
        Context::NoLink => format!("the limit on {cause} is missing, or a wire is"),
    })
}

/// An output acts, but not at the value that it should.
pub fn wrong_threshold(trial: &mut Trial, signal: SignalId) -> Result<String, Halt> {
    Ok(match context(trial, trial.session.now())? {
        Context::Told(cause) => cause,
        _ => format!("the limit on {} is wrong in the controller, or its range is", trial.bench.signal(signal).tag),
    })
}

/// A check of some other kind failed.
pub fn general(trial: &mut Trial, subject: Subject) -> Result<String, Halt> {
    let name = trial.bench.name_of(subject);
    Ok(match (context(trial, trial.session.now())?, subject) {
        (Context::Told(cause), _) => cause,
        (_, Subject::Point(_)) => format!("check the logic behind {name}, and its address in the Modbus map"),
        _ => format!("check the logic behind {name}"),
    })
}

enum Context {
    /// Something more basic than the logic is wrong.
    Told(String),
    Alarms(String),
    Quiet,
    NoLink,
}

fn context(trial: &mut Trial, since: Timestamp) -> Result<Context, Halt> {
    if trial.bench.rig.link.is_none() {
        return Ok(Context::NoLink);
    }
    if trial.session.link_silence(Interval::at(trial.session.now()))?.is_some() {
        return Ok(Context::Told("the controller does not answer on Modbus either: it may have stopped".into()));
    }
    let alarms = names(trial, alarms_since(trial, since).into_iter().map(|(id, _)| id));
    Ok(match misreading(trial) {
        Some(cause) => Context::Told(cause),
        None if alarms.is_empty() => Context::Quiet,
        None => Context::Alarms(alarms),
    })
}

/// A steady signal that the controller reads as something else.
fn misreading(trial: &Trial) -> Option<String> {
    let (bench, evidence) = (trial.bench, trial.session.evidence());
    let recent = trial.session.now() - bench.plant.reset.settle;
    bench.points.iter().enumerate().find_map(|(index, point)| {
        let (id, read) = (point.reading_of?, evidence.value(Subject::Point(PointId(index)))?);
        let signal = bench.signal(id);
        let mut driven = evidence.changes(Subject::Terminal(id), recent).map(|change| change.value).peekable();
        let shown = signal.show(*driven.peek()?);
        let explains = |driven: f64| match signal.scale() {
            Some(scale) => !scale.range.contains(driven) || (read - driven).abs() <= GROSS_ERROR * scale.range.span(),
            None => signal.is_output() || read == driven,
        };
        let advice = "check its wire, its range in the controller, and the Modbus map";
        (!driven.any(explains)).then(|| {
            format!(
                "the controller reads {} as {} while the bench drives {shown}: {advice}",
                signal.tag,
                signal.show(read)
            )
        })
    })
}
