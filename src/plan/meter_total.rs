//! The `meter-total` test: pulses requested, emitted and counted must agree.

use std::time::Duration;

use super::trial::{Step, Trial};
use crate::config::{Encoding, Meter, MeterTotal, Subject};
use crate::engine::{Command, Halt, PulseCounts};
use crate::signal::{Fault, show_number};

/// Time for the last pulse to pass the controller's counter, its scan and its Modbus map.
const COUNTER_SETTLING: Duration = Duration::from_secs(1);
const EXPECTED: &str = "requested, emitted and counted pulses agree";

pub fn run(trial: &mut Trial, test: &MeterTotal) -> Step {
    let Some(meter) = trial.bench.signal(test.signal).meter() else { return Ok(()) };
    // A counter cannot be wound back, so totals are compared by difference.
    let total_before = settled_total(trial, test)?;
    let before = trial.session.evidence().pulses(test.signal);
    flow(trial, test)?;
    let counts = drain(trial, test, meter, before)?;
    let total_after = settled_total(trial, test)?;

    let due = counts.requested.saturating_sub(test.dropped.into()) + u64::from(test.extra);
    if counts.emitted != due {
        return Err(trial
            .session
            .fail(format!("{due} pulses were due, but the bench emitted {}", counts.emitted))
            .into());
    }
    let counted = (total_after - total_before) / meter.weight;
    let faults = match (test.dropped, test.extra) {
        (0, 0) => String::new(),
        (dropped, extra) => format!(" ({dropped} dropped, {extra} extra)"),
    };
    let seen = format!(
        "requested {}{faults}, emitted {due}, counted {}",
        counts.requested,
        show_number((counted * 100.0).round() / 100.0)
    );
    let (error, blur) = ((counted - due as f64).abs(), resolution(trial, test, meter, total_after) / meter.weight);
    if due == 0 {
        Err(trial.undecided(EXPECTED, "there was no flow, so no pulse to count"))
    } else if error + blur <= 0.5 {
        trial.pass(EXPECTED, seen);
        Ok(())
    } else if error - blur > 0.5 {
        let weight = show_number((total_after - total_before) / due as f64);
        let likely_cause = format!(
            "the controller's total grew by {weight} {unit} a pulse, not {} {unit}: check its pulse weight, its input filter and the wire",
            meter.weight,
            unit = meter.unit
        );
        Err(trial.fail(EXPECTED, seen, likely_cause))
    } else {
        Err(trial.undecided(EXPECTED, format!("{seen}; the total is too coarse to show a single pulse")))
    }
}

fn flow(trial: &mut Trial, test: &MeterTotal) -> Result<(), Halt> {
    let signal = trial.bench.signal(test.signal);
    for (count, fault) in
        [(test.dropped, Fault::DroppedPulses(test.dropped)), (test.extra, Fault::ExtraPulses(test.extra))]
    {
        if count > 0 {
            trial.session.command(
                format!("{}: {}", signal.tag, fault.describe(None)),
                &[Command::Inject(test.signal, fault, None)],
            )?;
        }
    }
    match test.flow {
        Some(flow) => trial.force(test.signal, flow)?,
        None => trial.session.command("run the plant", &[Command::RunPlant])?,
    };
    trial.session.wait(test.lasting)?;
    trial.session.command("stop the flow", &[Command::ReleaseAll, Command::HoldPlant]).map(drop)
}

/// Waits for the last pulse, and gives the counts since `before`.
fn drain(trial: &mut Trial, test: &MeterTotal, meter: &Meter, before: PulseCounts) -> Result<PulseCounts, Halt> {
    let since = |now: PulseCounts| PulseCounts {
        requested: now.requested - before.requested,
        sent: now.sent - before.sent,
        emitted: now.emitted - before.emitted,
    };
    let counts = since(trial.session.evidence().pulses(test.signal));
    let owed = u32::try_from(counts.sent.saturating_sub(counts.emitted)).unwrap_or(u32::MAX);
    // Twice the fastest rate allows for a bus that is shared.
    let deadline = trial.session.now() + (4 * meter.width).saturating_mul(owed) + trial.session.patience();
    trial.session.wait_for(deadline, |session| {
        Some(since(session.evidence().pulses(test.signal))).filter(|now| now.emitted >= now.sent)
    })?;
    Ok(since(trial.session.evidence().pulses(test.signal)))
}

fn settled_total(trial: &mut Trial, test: &MeterTotal) -> Step<f64> {
    trial.read(Subject::Point(test.total), trial.session.now() + COUNTER_SETTLING)
}

/// The smallest change that the controller's total is sure to show.
fn resolution(trial: &Trial, test: &MeterTotal, meter: &Meter, total: f64) -> f64 {
    let register = trial.bench.points[test.total.0].register;
    match register.encoding {
        Encoding::Real => total.abs() * f64::from(f32::EPSILON),
        _ if register.scale > meter.weight => register.scale,
        _ => 0.0,
    }
}
