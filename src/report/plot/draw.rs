//! A figure as inline SVG. Colours and strokes are in the report's style sheet.

use maud::{Markup, html};

use super::Figure;
use super::curve::Curve;
use super::shapes::{ACROSS, padded_range, stairs, tenth, ticks, x_at};
use crate::clock::{Interval, show_duration};
use crate::signal::{Range, show_number};

const WIDTH: f64 = 400.0;
const TOP: f64 = 14.0;
const ANALOG_HEIGHT: f64 = 56.0;
const CONTACT_HEIGHT: f64 = 24.0;
const OUTPUT_HEIGHT: f64 = 18.0;
/// Room for the heading between the two panels, and for the time axis below them.
const GAP: f64 = 15.0;
const LABEL_GAP: f64 = 4.0;
/// An interval is drawn at least this wide, so that it can be seen.
const NARROWEST_BAND: f64 = 1.5;

impl Figure<'_> {
    /// `is_virtual` marks the figure itself, since a figure gets copied out of its report.
    pub fn svg(&self, is_virtual: bool) -> Markup {
        let Self { window, trip, .. } = self;
        let x_of = |offset_ms| x_at(window.fraction(offset_ms));
        let over = x_of(window.offset_ms(self.test_ended));
        let is_analog = self.cause.is_some_and(|cause| cause.scale.is_some());
        let cause = Range::new(TOP, TOP + if is_analog { ANALOG_HEIGHT } else { CONTACT_HEIGHT });
        let effect = Range::new(cause.high + GAP, cause.high + GAP + OUTPUT_HEIGHT);
        let through_both = |x: f64| format!("M{x} {TOP}V{}M{x} {}V{}", cause.high, effect.low, effect.high);
        html! {
            svg viewBox={ "0 0 " (WIDTH) " " (effect.high + GAP) } role="img" {
                title { (trip.cause) " to " (trip.effect) }
                @for panel in [cause, effect] {
                    rect.panel x=(ACROSS.low) y=(panel.low) width=(ACROSS.span()) height=(panel.span()) {}
                }
                @for tick in ticks(Range::new(window.from_ms, window.to_ms), 7) {
                    path.grid d=(through_both(x_of(tick))) {}
                    text.middle x=(x_of(tick)) y=(effect.high + 8.0) { (show_number(tick)) " ms" }
                }
                (self.cause_panel(cause))
                (self.effect_panel(effect))
                @if over < ACROSS.high {
                    @for panel in [cause, effect] {
                        rect.over x=(over) y=(panel.low) width=(tenth(ACROSS.high - over)) height=(panel.span()) {}
                    }
                }
                path.deadline d=(through_both(x_of(trip.limit_ms))) {}
                text.middle.limit x=(x_of(trip.limit_ms)) y=(effect.low - 7.0) { "limit " (show_duration(trip.limit())) }
                @if is_virtual { text.end.virtual x=(WIDTH - 2.0) y=(TOP - 7.0) { "VIRTUAL" } }
            }
        }
    }

    /// In engineering units.
    fn cause_panel(&self, panel: Range) -> Markup {
        let scale = self.cause.and_then(|cause| cause.scale.as_ref());
        let value_on_wire = |level| scale.map_or(level, |scale| scale.value_at(level));
        let limits: Vec<f64> =
            self.cause.into_iter().flat_map(|cause| [cause.trip_below, cause.trip_above]).flatten().collect();
        let values = extremes(&self.wire).map(value_on_wire).chain(extremes(&self.reading));
        let shown = padded_range(values.chain(if scale.is_some() { limits.clone() } else { vec![0.0, 1.0] }));
        let y_of = |value| tenth(panel.at(1.0 - shown.fraction_of(value)));
        html! {
            text.heading x=(ACROSS.low) y=(panel.low - 7.0) {
                (self.trip.cause) @if let Some(scale) = scale { ", " (scale.unit) }
            }
            @for tick in ticks(shown, if scale.is_some() { 5 } else { 2 }) {
                text.end x=(ACROSS.low - LABEL_GAP) y=(y_of(tick)) { (show_number(tick)) }
            }
            @for &limit in &limits {
                path.threshold d={ "M" (ACROSS.low) " " (y_of(limit)) "H" (ACROSS.high) } {}
                text.limit x=(ACROSS.high + LABEL_GAP) y=(y_of(limit)) { (show_number(limit)) }
            }
            path.reading d=(stairs(&self.reading, y_of)) {}
            path.wire d=(stairs(&self.wire, |level| y_of(value_on_wire(level)))) {}
        }
    }

    fn effect_panel(&self, panel: Range) -> Markup {
        let trip = self.trip;
        let x_of = |time| x_at(self.window.fraction(self.window.offset_ms(time)));
        let band = |class: &str, when: Interval| {
            let width = tenth(x_of(when.latest) - x_of(when.earliest)).max(NARROWEST_BAND);
            html! { rect class=(class) x=(x_of(when.earliest)) y=(panel.low) width=(width) height=(panel.span()) {} }
        };
        html! {
            text.heading x=(ACROSS.low) y=(panel.low - 7.0) { (trip.effect) }
            g class=(trip.verdict) {
                (band(if trip.confirmed { "stimulus" } else { "stimulus commanded" }, trip.caused))
                @if let Some(acted) = trip.acted { (band("acted", acted)) }
                path.output d=(stairs(&self.output, |level| tenth(panel.at(0.85 - 0.7 * level)))) {}
            }
        }
    }
}

fn extremes(curve: &Curve) -> impl Iterator<Item = f64> {
    curve.0.iter().flat_map(|step| [step.low, step.high])
}
