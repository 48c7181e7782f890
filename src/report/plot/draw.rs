//! A figure as inline SVG. Colours and strokes are in the report's style sheet.

use std::collections::BTreeSet;

use maud::{Markup, html};

use super::curve::Curve;
use super::shapes::{ACROSS, stairs, tenth, ticks, x_at};
use super::{Figure, Lane};
use crate::clock::{Interval, show_duration};
use crate::signal::{Range, show_number};

const WIDTH: f64 = 760.0;
const TOP: f64 = 18.0;
const ANALOG_HEIGHT: f64 = 96.0;
const CONTACT_HEIGHT: f64 = 34.0;
/// Room for the heading between the two panels, and for the time axis below them.
const GAP: f64 = 20.0;
const LANE_HEIGHT: f64 = 10.0;
const LONE_LANE_HEIGHT: f64 = 20.0;
const LABEL_GAP: f64 = 6.0;
/// An interval is drawn at least this wide, so that it can be seen.
const NARROWEST_BAND: f64 = 1.5;

impl Figure<'_> {
    /// `is_virtual` marks the figure itself, since a figure gets copied out of its report.
    pub fn svg(&self, is_virtual: bool) -> Markup {
        let Some(Lane { window, trip, .. }) = self.lanes.first() else { return html! {} };
        let x_of = |offset_ms| x_at(window.fraction(offset_ms));
        let cause_height =
            if self.cause.is_some_and(|cause| cause.scale.is_some()) { ANALOG_HEIGHT } else { CONTACT_HEIGHT };
        let cause_panel = Range::new(TOP, TOP + cause_height);
        let lane_height = if self.lanes.len() == 1 { LONE_LANE_HEIGHT } else { LANE_HEIGHT };
        let lane_top = |index: usize| cause_panel.high + GAP + lane_height * index as f64;
        let bottom = lane_top(self.lanes.len()) + 2.0;
        let through_both = |x: f64| format!("M{x} {TOP}V{}M{x} {}V{bottom}", cause_panel.high, lane_top(0) - 2.0);
        html! {
            svg viewBox={ "0 0 " (WIDTH) " " (bottom + GAP) } role="img" {
                title { (trip.cause) " to " (trip.effect) ": " (self.timing) }
                rect.panel x=(ACROSS.low) y=(TOP) width=(ACROSS.span()) height=(cause_height) {}
                @for tick in ticks(Range::new(window.from_ms, window.to_ms), 8) {
                    path.grid d=(through_both(x_of(tick))) {}
                    text.middle x=(x_of(tick)) y=(bottom + 9.0) { (show_number(tick)) " ms" }
                }
                (self.cause_panel(cause_panel))
                text.heading x=(ACROSS.low) y=(lane_top(0) - 9.0) { (trip.effect) }
                @for (index, lane) in self.lanes.iter().enumerate() {
                    (lane.svg(Range::new(lane_top(index), lane_top(index + 1))))
                }
                path.deadline d=(through_both(x_of(trip.limit_ms))) {}
                text.middle.limit x=(x_of(trip.limit_ms)) y=(TOP - 8.0) { "limit " (show_duration(trip.limit())) }
                @if is_virtual { text.end.virtual x=(WIDTH - 2.0) y=(TOP - 8.0) { "VIRTUAL" } }
            }
        }
    }

    /// Every repeat's cause, overlaid, in engineering units.
    fn cause_panel(&self, panel: Range) -> Markup {
        let scale = self.cause.and_then(|cause| cause.scale.as_ref());
        let value_on_wire = |level| scale.map_or(level, |scale| scale.value_at(level));
        let limits =
            self.cause.into_iter().flat_map(|cause| [("below", cause.trip_below), ("above", cause.trip_above)]);
        let limits: Vec<(&str, f64)> = limits.filter_map(|(side, limit)| Some((side, limit?))).collect();
        let values =
            self.lanes.iter().flat_map(|lane| extremes(&lane.wire).map(value_on_wire).chain(extremes(&lane.reading)));
        let always_shown =
            if scale.is_some() { limits.iter().map(|&(_, limit)| limit).collect() } else { vec![0.0, 1.0] };
        let shown = padded_range(values.chain(always_shown));
        let y_of = |value| tenth(panel.at(1.0 - shown.fraction_of(value)));
        // Repeats mostly trace the same line, which is then drawn once.
        let wires: BTreeSet<String> =
            self.lanes.iter().map(|lane| stairs(&lane.wire, |level| y_of(value_on_wire(level)))).collect();
        let readings: BTreeSet<String> = self.lanes.iter().map(|lane| stairs(&lane.reading, y_of)).collect();
        html! {
            text.heading x=(ACROSS.low) y=(panel.low - 8.0) { (self.timing.first().cause) }
            @for tick in ticks(shown, if scale.is_some() { 5 } else { 2 }) {
                text.end x=(ACROSS.low - LABEL_GAP) y=(y_of(tick)) {
                    (scale.map_or_else(|| show_number(tick), |scale| scale.show(tick)))
                }
            }
            @if let Some(scale) = scale {
                @for &(side, limit) in &limits {
                    path.threshold d={ "M" (ACROSS.low) " " (y_of(limit)) "H" (ACROSS.high) } {}
                    text.limit x=(ACROSS.high + LABEL_GAP) y=(y_of(limit)) {
                        (side) " " (scale.show(limit)) " (" (scale.electrical.show(scale.level_at(limit))) ")"
                    }
                }
            }
            path.reading d=(String::from_iter(readings)) {}
            path.wire d=(String::from_iter(wires)) {}
        }
    }
}

impl Lane<'_> {
    fn svg(&self, row: Range) -> Markup {
        let trip = self.trip;
        let x_of = |time| x_at(self.window.fraction(self.window.offset_ms(time)));
        let band = |class: &str, when: Interval| {
            let width = tenth(x_of(when.latest) - x_of(when.earliest)).max(NARROWEST_BAND);
            html! { rect class=(class) x=(x_of(when.earliest)) y=(row.low) width=(width) height=(row.span()) {} }
        };
        html! {
            g class=(trip.verdict) {
                (band(if trip.confirmed { "stimulus" } else { "stimulus commanded" }, trip.caused))
                @if let Some(acted) = trip.acted { (band("acted", acted)) }
                path.output d=(stairs(&self.output, |level| tenth(row.at(0.85 - 0.65 * level)))) {}
                text.end x=(ACROSS.low - LABEL_GAP) y=(row.at(0.5)) { (trip.repeat) }
                text.outcome x=(ACROSS.high + LABEL_GAP) y=(row.at(0.5)) {
                    @if let Some(latency) = trip.latency() { (latency) } @else { "no response" }
                    @if trip.bounces > 0 { ", bounces: " (trip.bounces) }
                }
            }
        }
    }
}

fn extremes(curve: &Curve) -> impl Iterator<Item = f64> {
    curve.0.iter().flat_map(|step| [step.low, step.high])
}

/// A range that holds all the values with room to spare, and is never empty.
fn padded_range(values: impl Iterator<Item = f64>) -> Range {
    let ends = values.filter(|value| value.is_finite()).map(|value| (value, value));
    let (low, high) = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
    let margin = if high > low { 0.12 * (high - low) } else { low.abs().max(1.0) };
    Range::new(low - margin, high + margin)
}
