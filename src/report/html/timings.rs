//! Trip times against their limits.

use maud::{Markup, html};

use super::{badge, number_cell, sheets_of, table, test_link};
use crate::clock::show_duration;
use crate::record::{Detail, ResponseSheet};
use crate::report::plot::histogram;
use crate::report::run::Run;
use crate::report::timing::{Timing, millis};
use crate::signal::show_number;

/// Where the limit stands along a gauge, in percent. The rest shows an overrun.
const LIMIT_AT: f64 = 80.0;
const NARROWEST_BAR: f64 = 2.0;

pub fn section(run: &Run) -> Option<Markup> {
    let sweeps = sheets_of(run, |detail| if let Detail::Response(sheet) = detail { Some(sheet) } else { None });
    let others = run.tests.iter().enumerate().filter(|(_, test)| !matches!(test.detail, Some(Detail::Response(_))));
    let others: Vec<_> =
        others.flat_map(|(index, test)| Timing::of(test).into_iter().map(move |timing| (index, timing))).collect();
    (!sweeps.is_empty() || !others.is_empty()).then(|| {
        html! {
            p.note {
                b { "These times are the logic solver's share only, terminal to terminal: " }
                "from the cause at the controller's input to the first edge at its output. Sensors and final elements "
                "add their own. The ends of a range include the bench's uncertainty, and a trip passes only if all "
                "of its range is inside the limit."
            }
            @if !sweeps.is_empty() { (sweep_table(run, &sweeps)) }
            @if !others.is_empty() { h3 { "Trips timed in other tests" } (trip_table(run, &others)) }
        }
    })
}

fn sweep_table(run: &Run, sweeps: &[(usize, &ResponseSheet)]) -> Markup {
    let tenths = |ms: Option<f64>, round: fn(f64) -> f64| ms.map(|ms| format!("{:.1}", round(10.0 * ms) / 10.0));
    let rows = html! {
        @for &(index, sheet) in sweeps {
            @for timing in Timing::of(&run.tests[index]) {
                tr {
                    (subject(run, index, &timing))
                    td.number { (timing.trips().len()) }
                    (number_cell(tenths(Some(sheet.min_ms), f64::floor)))
                    (number_cell(tenths(Some(sheet.median_ms), f64::round)))
                    (number_cell(tenths(Some(sheet.max_ms), f64::ceil)))
                    (number_cell(tenths(sheet.scan_ms, f64::round)))
                    (number_cell(tenths(sheet.worst_case_ms, f64::ceil)))
                    td.number {
                        @if let Some(least) = sheet.not_before_ms { (show_number(least)) " to " }
                        (show_number(timing.first().limit_ms))
                    }
                    td { (histogram(&timing, sheet.not_before_ms)) }
                    td { (badge(run.tests[index].verdict)) }
                }
            }
        }
    };
    let headings = ["Test", ">Trips", ">Min", ">Median", ">Max", ">Scan", ">Worst case", ">Limit", "Histogram", ""];
    html! {
        h3 { "Response times, in ms" }
        p.note {
            "The stimulus was swept across the controller's scan. The scan period is estimated from the spread, and "
            "the worst case is that of a cause which just misses a scan."
        }
        (table("timings", &headings, rows))
    }
}

fn trip_table(run: &Run, timings: &[(usize, Timing)]) -> Markup {
    let rows = html! {
        @for (index, timing) in timings {
            tr {
                (subject(run, *index, timing))
                td.number { (timing.trips().len()) }
                (number_cell(timing.range().map(|range| range.to_string())))
                td.number { (show_duration(timing.first().limit())) }
                td { (gauge(timing)) }
                td { (badge(timing.verdict())) }
            }
        }
    };
    table("timings", &["Test", ">Trips", ">Range", ">Limit", "", ""], rows)
}

fn subject(run: &Run, index: usize, timing: &Timing) -> Markup {
    html! {
        td {
            (test_link(run, index))
            p.note {
                bdi { (timing.first().cause) } " → " bdi { (timing.first().effect) }
                @for remark in timing.remarks() { " · " em { (remark) } }
            }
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
