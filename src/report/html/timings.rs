//! Trip times against their limits.

use maud::{Markup, html};

use super::{badge, table, test_link};
use crate::clock::show_duration;
use crate::report::run::Run;
use crate::report::timing::{Timing, millis};

/// Where the limit stands along a gauge, in percent. The rest shows an overrun.
const LIMIT_AT: f64 = 80.0;
const NARROWEST_BAR: f64 = 2.0;

pub fn section(run: &Run) -> Markup {
    if run.tests.iter().all(|test| test.trips.is_empty()) {
        return html! {};
    }
    let rows = html! {
        @for (index, test) in run.tests.iter().enumerate() {
            @for timing in Timing::of(test) {
                tr {
                    td {
                        (test_link(run, index))
                        p.note {
                            bdi { (timing.first().cause) } " → " bdi { (timing.first().effect) }
                            @for remark in timing.remarks() { " · " em { (remark) } }
                        }
                    }
                    td.number { (timing.trips().len()) }
                    td.number { @if let Some(range) = timing.range() { (range) } @else { "none" } }
                    td.number { @if let Some(median) = timing.median() { (format!("{:.1} ms", millis(median))) } }
                    td.number { (show_duration(timing.first().limit())) }
                    td { (gauge(&timing)) }
                    td { (badge(timing.verdict())) }
                }
            }
        }
    };
    html! {
        section {
            h2 { "Trip times" }
            p.note {
                "Each time runs from the cause at the controller's input terminal to the first edge at its output "
                "terminal. Sensors and valves add their own. A range spans all the repeats and includes the bench's "
                "uncertainty; a trip passes only if all of its range is inside the limit."
            }
            (table("timings", &["Test", "Trips", "Range", "Median", "Limit", "", "Verdict"], rows))
        }
    }
}

fn gauge(timing: &Timing) -> Markup {
    let limit_ms = timing.first().limit_ms.max(f64::MIN_POSITIVE);
    let percent = |time| (LIMIT_AT * millis(time) / limit_ms).min(100.0 - NARROWEST_BAR).round();
    html! {
        svg class={ "gauge " (timing.verdict()) } viewBox="0 0 100 12" aria-hidden="true" {
            rect.panel y="3" width=(LIMIT_AT) height="6" {}
            @if let Some(range) = timing.range() {
                @let width = (percent(range.max) - percent(range.min)).max(NARROWEST_BAR);
                rect.bar x=(percent(range.min)) y="3" width=(width) height="6" {}
            }
            path.deadline d={ "M" (LIMIT_AT) " 0V12" } {}
        }
    }
}
