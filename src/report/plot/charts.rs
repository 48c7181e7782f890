//! The small charts that stand beside a table.

use maud::{Markup, html};

use super::shapes::{padded_range, round_step, tenth, ticks};
use crate::record::{Course, LoopPoint, LoopSheet};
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

/// A value over time, with the band that it had to be in.
pub fn course_chart(course: &Course) -> Markup {
    const ACROSS: Range = Range::new(44.0, 680.0);
    const UP: Range = Range::new(124.0, 16.0);
    // The far side of a wide band would flatten the curve. The near side always shows, to give it a scale.
    let reach = (course.greatest - course.least).max(0.2 * (course.band[1] - course.band[0]));
    let near = course
        .band
        .into_iter()
        .filter(|edge| (course.least - 3.0 * reach..=course.greatest + 3.0 * reach).contains(edge));
    let (shown, time) = (padded_range(near.chain([course.least, course.greatest])), Range::new(0.0, course.seconds));
    let x_of = |seconds| tenth(ACROSS.at(time.fraction_of(seconds)));
    let y_of = |value| tenth(UP.at(shown.fraction_of(shown.clamp(value))));
    let mut points = String::new();
    let mut pen = course.slots.first().map_or(0.0, |slot| slot[0]);
    for (index, &[low, high]) in course.slots.iter().enumerate() {
        let [from, to] = if (pen - low).abs() <= (pen - high).abs() { [low, high] } else { [high, low] };
        for (edge, value) in [(index, from), (index + 1, to)] {
            points += &format!("{},{} ", x_of(time.at(edge as f64 / course.slots.len() as f64)), y_of(value.into()));
        }
        pen = to;
    }
    let (left, top) = (x_of(course.deadline_s.unwrap_or(0.0)), y_of(course.band[1]));
    html! {
        svg.course viewBox="0 0 700 140" role="img" {
            title { (course.name) " over time" }
            text.heading x=(ACROSS.low) y="7" { (course.name) }
            text.end x=(ACROSS.high) y="7" { "It must be in the shaded band" }
            rect.panel x=(ACROSS.low) y=(UP.high) width=(ACROSS.span()) height=(-UP.span()) {}
            rect.band x=(left) y=(top) width=(tenth(ACROSS.high - left)) height=(tenth(y_of(course.band[0]) - top)) {}
            @for tick in ticks(shown, 6) {
                path.grid d={ "M" (ACROSS.low) " " (y_of(tick)) "H" (ACROSS.high) } {}
                text.end x=(ACROSS.low - 5.0) y=(y_of(tick)) { (show_number(tick)) }
            }
            @for tick in ticks(time, 12) { text.middle x=(x_of(tick)) y="133" { (show_number(tick)) " s" } }
            polyline.wire points=(points) {}
        }
    }
}
