//! Names what the errors of a loop check look like.

use super::trial::{Step, Trial};
use crate::config::{LoopCheck, PointId, Subject};
use crate::record::{LoopPoint, Verdict};
use crate::signal::{Linear, Scale};

/// In % of span: a channel that moves further than this has followed the wire, and one that moves less has not.
const FOLLOWS: f64 = 50.0;

/// Another input of the controller, which should stay where it is.
pub struct Neighbour {
    tag: String,
    point: PointId,
    span: f64,
    at_rest: f64,
    /// Its readings' extremes, from `at_rest`, in % of span.
    moved: [f64; 2],
}

impl Neighbour {
    pub fn all(trial: &mut Trial, test: &LoopCheck) -> Step<Vec<Self>> {
        let bench = trial.bench;
        let mut neighbours = Vec::new();
        for (id, signal) in bench
            .each_signal()
            .filter(|(id, signal)| *id != test.signal && !signal.is_output() && signal.meter().is_none())
        {
            let Some(point) = bench.reading_of(id).filter(|_| bench.rig.wire_of(id).is_some()) else { continue };
            let (span, at_rest) = (
                signal.scale().map_or(1.0, |scale| scale.range.span()),
                trial.read(Subject::Point(point), trial.session.now())?,
            );
            neighbours.push(Self { tag: signal.tag.clone(), point, span, at_rest, moved: [0.0; 2] });
        }
        Ok(neighbours)
    }

    /// Call this just after the channel under test has been read.
    pub fn look(&mut self, trial: &mut Trial) -> Step {
        let subject = Subject::Point(self.point);
        let moved =
            100.0 * (trial.read(subject, trial.session.evidence().known_until(subject))? - self.at_rest) / self.span;
        self.moved = [self.moved[0].min(moved), self.moved[1].max(moved)];
        Ok(())
    }

    fn swing(&self) -> f64 {
        self.moved[1] - self.moved[0]
    }
}

/// Notes the check on the other channels, and gives a finding for each that moved.
pub fn judge_neighbours(trial: &mut Trial, neighbours: &[Neighbour], tolerance_percent: f64) -> Vec<String> {
    let disturbed = neighbours.iter().filter(|neighbour| neighbour.swing() > tolerance_percent);
    let finding = |neighbour: &Neighbour| match neighbour.swing() {
        swing if swing > FOLLOWS => format!("{} follows this wire: the channels are swapped or joined", neighbour.tag),
        swing => format!("cross-talk: {} moved by {swing:.2} % of its span", neighbour.tag),
    };
    let findings: Vec<String> = disturbed.map(finding).collect();
    if !findings.is_empty() {
        let likely_cause = "check the terminals, the commons of the loops, and the Modbus map".into();
        trial.note(Verdict::Fail, "no other input moves", findings.join("; "), Some(likely_cause));
    } else if !neighbours.is_empty() {
        trial.pass("no other input moves", format!("none of {} did", neighbours.len()));
    }
    findings
}

/// Nothing, if every point is within tolerance.
pub fn explain(points: &[LoopPoint], tolerance: f64, scale: &Scale, neighbours: &[Neighbour]) -> Vec<String> {
    if points.iter().all(|point| point.error_percent.abs() <= tolerance) {
        return Vec::new();
    }
    let line_through = |points: &[&LoopPoint]| {
        let pairs: Vec<_> = points.iter().map(|point| (f64::from(point.percent), point.error_percent)).collect();
        let line = Linear::fit(&pairs);
        (line, pairs.iter().all(|(at, error)| (line.actual(*at) - error).abs() <= tolerance))
    };
    let (line, is_straight) = line_through(&points.iter().collect::<Vec<_>>());
    let (below_top, is_straight_below_top) =
        line_through(&points.iter().filter(|point| point.percent < 75).collect::<Vec<_>>());
    let top_sags =
        points.iter().any(|point| point.percent == 100 && point.error_percent < below_top.actual(100.0) - tolerance);
    let reads = points.iter().map(|point| point.read);
    let swing = 100.0 * (reads.clone().fold(f64::MIN, f64::max) - reads.fold(f64::MAX, f64::min)) / scale.range.span();

    let mut findings = Vec::new();
    if swing <= tolerance {
        findings.push(match neighbours.iter().find(|neighbour| neighbour.swing() > FOLLOWS) {
            Some(other) => format!("swapped channels: this wire arrives at {}", other.tag),
            None => "no response: the wire does not reach this input, or the Modbus address is another's".into(),
        });
    } else if is_straight {
        let span_error = 100.0 * line.gain;
        if span_error.abs() > tolerance {
            let [low, high] = [0.0, 100.0].map(|at| scale.show(scale.range.at((at + line.actual(at)) / 100.0)));
            findings.push(format!("wrong span by {span_error:+.2} %: the controller reads {low} to {high}"));
        }
        if line.offset.abs() > tolerance || findings.is_empty() {
            findings.push(format!("an offset of {:+.2} % of span", line.offset));
        }
    } else if is_straight_below_top && top_sags {
        findings.push("flattening at the top: the loop runs out of voltage, or the reading is clamped".into());
    } else {
        findings.push("not linear: look for a square root or a table in the controller's scaling".into());
    }
    findings
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::{Electrical, Range};

    /// The findings for a 0 to 100 bar loop that reads as given.
    fn findings(read: fn(f64) -> f64) -> Vec<String> {
        let scale = Scale { range: Range::new(0.0, 100.0), unit: "bar".into(), electrical: Electrical::CURRENT_LOOP };
        let point = |percent: u8| {
            let (driven, read) = (f64::from(percent), read(percent.into()));
            LoopPoint { percent, rising: true, level: 0.0, driven, read, error_percent: read - driven, confirmed: true }
        };
        explain(&[0, 25, 50, 75, 100].map(point), 0.25, &scale, &[])
    }

    #[test]
    fn each_shape_of_error_gets_its_name() {
        assert_eq!(findings(|bar| bar + 0.2), [""; 0]);
        assert_eq!(findings(|bar| bar - 1.0), ["an offset of -1.00 % of span"]);
        assert_eq!(findings(|bar| bar * 1.6), ["wrong span by +60.00 %: the controller reads 0 bar to 160 bar"]);
        assert!(findings(|bar| bar.min(70.0))[0].starts_with("flattening at the top"));
        assert!(findings(|bar| 10.0 * bar.sqrt())[0].starts_with("not linear"));
        assert!(findings(|_| 12.0)[0].starts_with("no response"));
    }
}
