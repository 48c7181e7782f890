//! The `loop-check` test on an analog input: five points up and down, while the other channels are watched.

use std::time::Duration;

use super::loop_findings::{self, Neighbour};
use super::trial::{Step, Trial};
use super::{point_to_point, prompt};
use crate::config::{LoopCheck, PointId, Subject};
use crate::record::{Detail, LoopPoint, LoopSheet, Verdict};
use crate::signal::{Scale, show_number, signed};

const UP_AND_DOWN: [u8; 9] = [0, 25, 50, 75, 100, 75, 50, 25, 0];
/// A damped input has settled when it moves less than a tenth of the tolerance in this time.
const STILL_FOR: Duration = Duration::from_millis(200);
const MOST_WAITS: usize = 50;

pub fn run(trial: &mut Trial, test: &LoopCheck) -> Step {
    let signal = trial.bench.signal(test.signal);
    let Some(scale) = signal.analog().map(|analog| &analog.scale) else { return point_to_point::run(trial, test) };
    let mut neighbours = Neighbour::all(trial, test)?;
    let mut points = Vec::new();
    for (index, percent) in UP_AND_DOWN.into_iter().enumerate() {
        let stimulus = trial.force(test.signal, scale.range.at(f64::from(percent) / 100.0))?;
        trial.session.wait_until(stimulus.when.latest + test.hold)?;
        let read = match test.reading {
            Some(point) => settled_reading(trial, point, test.tolerance * scale.range.span())?,
            None => prompt::reading(trial, &signal.tag, Some(&scale.unit))?,
        };
        neighbours.iter_mut().try_for_each(|neighbour| neighbour.look(trial))?;
        let (driven, rising) = (trial.on_wire(test.signal), index <= UP_AND_DOWN.len() / 2);
        let error_percent = 100.0 * (read - driven) / scale.range.span();
        points.push(LoopPoint {
            percent,
            rising,
            level: scale.level_at(driven),
            driven,
            read,
            error_percent,
            confirmed: stimulus.confirmed,
        });
    }
    judge(trial, test, scale, points, &neighbours);
    Ok(())
}

fn settled_reading(trial: &mut Trial, point: PointId, tolerance: f64) -> Step<f64> {
    let mut reading = trial.read(Subject::Point(point), trial.session.now())?;
    for _ in 0..MOST_WAITS {
        let earlier =
            std::mem::replace(&mut reading, trial.read(Subject::Point(point), trial.session.now() + STILL_FOR)?);
        if (reading - earlier).abs() <= tolerance / 10.0 {
            break;
        }
    }
    Ok(reading)
}

fn judge(trial: &mut Trial, test: &LoopCheck, scale: &Scale, points: Vec<LoopPoint>, neighbours: &[Neighbour]) {
    let (tag, tolerance_percent) = (&trial.bench.signal(test.signal).tag, 100.0 * test.tolerance);
    let allowed = format!("{} % of span", show_number(tolerance_percent));
    let verdict = |percent: f64| if percent.abs() <= tolerance_percent { Verdict::Pass } else { Verdict::Fail };
    let mut findings = loop_findings::explain(&points, tolerance_percent, scale, neighbours);
    let likely_cause = |verdict, findings: &[String]| (verdict != Verdict::Pass).then(|| findings.join("; "));

    if let Some(worst) = points.iter().max_by(|a, b| a.error_percent.abs().total_cmp(&b.error_percent.abs())) {
        let named: String = findings.iter().take(1).map(|finding| format!(": {finding}")).collect();
        let error = signed(worst.error_percent, 3);
        let seen = format!("{error} % at {} %, reading {}{named}", worst.percent, scale.show(worst.read));
        let verdict = verdict(worst.error_percent);
        trial.note(verdict, format!("{tag} reads within {allowed}"), seen, likely_cause(verdict, &findings));
    }
    let gaps = points.iter().zip(points.iter().rev()).map(|(up, down)| (up.error_percent - down.error_percent).abs());
    let hysteresis_percent = gaps.fold(0.0, f64::max);
    let lags = verdict(hysteresis_percent);
    let cause = (lags != Verdict::Pass)
        .then(|| "hysteresis: the input has a dead band, or more damping than `hold` allows for".to_owned());
    findings.extend(cause.clone());
    trial.note(lags, format!("hysteresis within {allowed}"), format!("{hysteresis_percent:.3} %"), cause);
    findings.extend(loop_findings::judge_neighbours(trial, neighbours, tolerance_percent));
    let typed = test.reading.is_none();
    trial.detail = Some(Detail::Loop(LoopSheet {
        signal: tag.clone(),
        typed,
        tolerance_percent,
        points,
        hysteresis_percent,
        findings,
    }));
}
