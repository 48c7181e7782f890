//! The small charts that stand beside a table.

use maud::{Markup, html};

use super::shapes::{padded_range, round_step, tenth, ticks};
use crate::record::{LoopPoint, LoopSheet};
use crate::report::timing::{Timing, millis};
use crate::signal::{Range, show_number};

const MOST_BINS: u32 = 60;

/// The latencies on an axis that starts at zero and includes the limit.
pub fn histogram(timing: &Timing, not_before_ms: Option<f64>) -> Markup {
    const ACROSS: Range = Range::new(6.0, 194.0);
    const BARS: Range = Range::new(24.0, 2.0);
    let limit_ms = timing.first().limit_ms;
    let slowest_ms = timing.range().map_or(0.0, |range| millis(range.max));
    let axis = Range::new(0.0, 1.04 * limit_ms.max(slowest_ms).max(1.0));
    let bin_ms = round_step(axis, MOST_BINS);
    let mut bins = [0_u32; MOST_BINS as usize];
    for latency in timing.trips().iter().filter_map(|trip| trip.latency()) {
        bins[((millis(latency.midpoint()) / bin_ms) as usize).min(MOST_BINS as usize - 1)] += 1;
    }
    let fullest = f64::from(bins.into_iter().fold(1, u32::max));
    let x_of = |ms| tenth(ACROSS.at(axis.fraction_of(ms)));
    html! {
        svg class={ "histogram " (timing.verdict()) } viewBox="0 0 200 36" role="img" {
            title { "Histogram of " (timing.trips().len()) " trips, in bins of " (show_number(bin_ms)) " ms" }
            rect.panel x=(ACROSS.low) y=(BARS.high) width=(ACROSS.span()) height=(-BARS.span()) {}
            @for tick in ticks(axis, 6) { text.middle x=(x_of(tick)) y="31" { (show_number(tick)) } }
            @for (bin, count) in (0..MOST_BINS).zip(bins).filter(|&(_, count)| count > 0) {
                @let top = tenth(BARS.at(f64::from(count) / fullest));
                @let width = tenth(0.85 * (x_of(bin_ms) - ACROSS.low));
                rect.bar x=(x_of(f64::from(bin) * bin_ms)) y=(top) width=(width) height=(tenth(BARS.low - top)) {}
            }
            @for ms in not_before_ms.into_iter().chain([limit_ms]) { path.deadline d={ "M" (x_of(ms)) " 0V26" } {} }
        }
    }
}

/// A loop's error over its span, between the lines of its tolerance.
pub fn error_chart(sheet: &LoopSheet) -> Markup {
    const ACROSS: Range = Range::new(44.0, 226.0);
    const UP: Range = Range::new(98.0, 14.0);
    let band = [-sheet.tolerance_percent, sheet.tolerance_percent];
    let shown = padded_range(sheet.points.iter().map(|point| point.error_percent).chain(band));
    let x_of = |percent: u8| tenth(ACROSS.at(f64::from(percent) / 100.0));
    let y_of = |error| tenth(UP.at(shown.fraction_of(error)));
    let line = |points: &[LoopPoint]| -> String {
        points.iter().map(|point| format!("{},{} ", x_of(point.percent), y_of(point.error_percent))).collect()
    };
    let top = sheet.points.iter().rposition(|point| point.rising).unwrap_or(0);
    let across = |error| format!("M{} {}H{}", ACROSS.low, y_of(error), ACROSS.high);
    html! {
        svg viewBox="0 0 240 114" role="img" {
            title { "Error of " (sheet.signal) " in % of span" }
            text x=(ACROSS.low) y="6" { "Error, % of span" }
            rect.panel x=(ACROSS.low) y=(UP.high) width=(ACROSS.span()) height=(-UP.span()) {}
            @for tick in ticks(shown, 5) {
                path.grid d=(across(tick)) {}
                text.end x=(ACROSS.low - 5.0) y=(y_of(tick)) { (show_number(tick)) }
            }
            @for (up, _) in sheet.levels() { text.middle x=(x_of(up.percent)) y="107" { (up.percent) " %" } }
            @for edge in band { path.threshold d=(across(edge)) {} }
            polyline.wire points=(line(sheet.points.get(..=top).unwrap_or_default())) {}
            polyline.reading points=(line(&sheet.points[top..])) {}
        }
    }
}
