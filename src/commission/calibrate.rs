//! Measures an analog output's gain and offset against a reference.

use std::time::Duration;

use super::Abandoned;
use crate::config::{ChannelCalibration, SignalId, Subject};
use crate::engine::{Command, Session};
use crate::signal::{Fault, Level, Linear, Scale};
use crate::source::Problem;

/// Of the signal's span: the two points that are fitted, and the one that proves the fit.
const FIT_AT: [f64; 2] = [0.0, 1.0];
const VERIFY_AT: f64 = 0.5;
/// What may be left at the verification point, as a fraction of span.
const TOLERANCE: f64 = 0.001;
const SETTLING: Duration = Duration::from_millis(200);

/// Something that can tell the true level on a loop.
pub trait Reference {
    /// The instrument, for the record.
    fn name(&self) -> String;

    /// The level on the signal's loop, which should be near `nominal`.
    fn read(&mut self, session: &mut Session, signal: SignalId, nominal: Level) -> Result<Level, Abandoned>;
}

/// Calibrates one signal's channel. The session's rig must have no calibration on it.
pub fn calibrate(
    session: &mut Session,
    signal: SignalId,
    reference: &mut dyn Reference,
) -> Result<ChannelCalibration, Abandoned> {
    let (rig, tag) = (&session.bench().rig, &session.bench().signal(signal).tag);
    let (Some(wire), Some(scale)) = (rig.wire_of(signal), session.bench().signal(signal).scale()) else {
        return Err(Problem::new(format!("`{tag}` is not on an analog output")).into());
    };
    let (range, channel) = (scale.electrical.range, rig.channel_name(wire));
    let rejected = |why: String| {
        let remedy = "check that the meter is in this loop and on the right range; the stored values are unchanged";
        Abandoned::from(Problem::new(format!("the calibration of {channel} ({tag}) is rejected: {why}")).remedy(remedy))
    };
    session.command("hold the plant", &[Command::ReleaseAll, Command::HoldPlant])?;
    let mut points = Vec::new();
    for fraction in FIT_AT {
        // A source that is off at zero hides a negative offset, so stay just above it.
        let level = range.at(fraction).max(range.span() * 0.05);
        let nominal = drive(session, signal, scale, level)?;
        points.push((nominal, reference.read(session, signal, nominal)?));
    }
    let error = Linear::fit(&points);
    if !ChannelCalibration::is_plausible(error) {
        let readings: Vec<String> = points
            .iter()
            .map(|(nominal, read)| format!("{} for {}", scale.electrical.show(*read), scale.electrical.show(*nominal)))
            .collect();
        return Err(rejected(format!("no working converter gives {}", readings.join(" and "))));
    }
    let expected = error.actual(drive(session, signal, scale, error.nominal(range.at(VERIFY_AT)))?);
    let residual = reference.read(session, signal, expected)? - expected;
    if residual.is_nan() || residual.abs() > TOLERANCE * range.span() {
        let (off, at, allowed) = (
            scale.electrical.show(residual),
            scale.electrical.show(expected),
            scale.electrical.show(TOLERANCE * range.span()),
        );
        return Err(rejected(format!("it is {off} off at {at}, where {allowed} is allowed")));
    }
    session.checkpoint()?;
    let (board, date) = (ChannelCalibration::board_of(rig, wire), jiff::Timestamp::now());
    let date = date.round(jiff::Unit::Second).unwrap_or(date);
    Ok(ChannelCalibration {
        channel,
        board,
        gain: error.gain,
        offset: error.offset,
        residual,
        date,
        reference: reference.name(),
    })
}

/// Gives the nominal level of the code that the DAC really took.
fn drive(session: &mut Session, signal: SignalId, scale: &Scale, level: Level) -> Result<Level, Abandoned> {
    session.command("calibration point", &[Command::Inject(signal, Fault::Fixed(level), None)])?;
    session.wait(SETTLING)?;
    Ok(session.evidence().value(Subject::Terminal(signal)).map_or(level, |value| scale.level_at(value)))
}
