//! The levels that were found by search: trip points, and the limits of each channel's diagnostic.

use maud::{Markup, html};

use super::{badge, number_cell, sheets_of, signed, table, test_link};
use crate::record::{Bracket, Detail};
use crate::report::run::Run;
use crate::signal::show_number;

pub fn trip_points(run: &Run) -> Option<Markup> {
    let sheets = sheets_of(run, |detail| if let Detail::TripPoint(sheet) = detail { Some(sheet) } else { None });
    let rows = html! {
        @for &(index, sheet) in &sheets {
            tr {
                td {
                    (test_link(run, index))
                    p.note {
                        bdi { (sheet.effect) } @for alarm in &sheet.alarms { ", " bdi { (alarm) } }
                        " · held " (sheet.hold_ms.round()) " ms"
                    }
                }
                td.number {
                    @if sheet.rising { "↑ " } @else { "↓ " }
                    (show_number(sheet.setpoint)) " " bdi { (run.unit_of(&sheet.signal)) }
                }
                (found(sheet.pick_up, "not found"))
                (number_cell(sheet.error_percent.map(|error| signed(error, 2) + " %")))
                td.number { "±" (show_number(sheet.tolerance_percent)) " %" }
                (found(sheet.drop_off, "–"))
                (number_cell(sheet.dead_band_percent.map(|band| format!("{band:.2} %"))))
                td { (badge(run.tests[index].verdict)) }
            }
        }
    };
    let headings = ["Test", ">Setpoint", ">Pick-up", ">Error", ">Allowed", ">Drop-off", ">Dead band", "Verdict"];
    (!sheets.is_empty()).then(|| {
        html! {
            p.note {
                "Each level was held until any delay had run out. A threshold lies between the two levels that the "
                "search ended on, which the ± spans. Percentages are of span. Under each test are the output, and "
                "the alarms that stood at pick-up."
            }
            (table("thresholds", &headings, rows))
        }
    })
}

pub fn diagnostics(run: &Run) -> Option<Markup> {
    let sheets = sheets_of(run, |detail| if let Detail::Diagnostics(sheet) = detail { Some(sheet) } else { None });
    let rows = html! {
        @for &(index, sheet) in &sheets {
            @let unit = run.level_unit_of(&sheet.signal);
            tr {
                td {
                    (test_link(run, index))
                    @if let Some(means) = &sheet.break_by { p.note { "wire break by " (means) } }
                }
                @for (expected, level) in
                    [(sheet.open_loop_expected, sheet.open_loop), (sheet.over_range_expected, sheet.over_range)]
                {
                    (number_cell(expected.map(|expected| format!("{} {unit}", show_number(expected)))))
                    (found(level, if expected.is_some() { "not found" } else { "–" }))
                }
                (number_cell(sheet.break_noticed_ms.map(|ms| format!("{} ms", ms.ceil()))))
                (number_cell(sheet.break_missed_ms.map(|ms| format!("{} ms", ms.floor()))))
                td { (badge(run.tests[index].verdict)) }
            }
        }
    };
    let headings =
        ["Test", ">Open loop", ">Found", ">Over-range", ">Found", ">Break noticed", ">Break missed", "Verdict"];
    (!sheets.is_empty()).then(|| {
        html! {
            p.note {
                "The levels at which each channel should be flagged, and is. Then the shortest wire break that was "
                "noticed every time, and the longest that was missed at least once."
            }
            (table("thresholds", &headings, rows))
        }
    })
}

fn found(bracket: Option<Bracket>, otherwise: &str) -> Markup {
    html! {
        td.number {
            @if let Some(bracket) = bracket {
                (show_number(bracket.midpoint())) p.note { "±" (show_number(bracket.width() / 2.0)) }
            } @else { (otherwise) }
        }
    }
}
