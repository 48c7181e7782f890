//! A sheet for each analog loop, and one table for the point-to-point checks.

use maud::{Markup, html};

use super::{badge, number_cell, sheets_of, signed, table, test_heading, test_link};
use crate::record::{Detail, LoopPoint, LoopSheet};
use crate::report::plot::error_chart;
use crate::report::run::Run;
use crate::signal::show_number;

pub fn section(run: &Run) -> Option<Markup> {
    let sheets = sheets_of(run, |detail| if let Detail::Loop(sheet) = detail { Some(sheet) } else { None });
    let others = run.tests.iter().enumerate().filter(|(_, test)| test.kind == "loop-check" && test.detail.is_none());
    let others: Vec<_> = others.collect();
    let rows = html! {
        @for &(index, test) in &others {
            tr {
                td { (test_link(run, index)) }
                td {
                    @for check in &test.checks { div { bdi { (check.expected) } ": " b { bdi { (check.seen) } } } }
                    @if test.checks.is_empty() { (test.reason.as_deref().unwrap_or_default()) }
                }
                td { (badge(test.verdict)) }
            }
        }
    };
    (!sheets.is_empty() || !others.is_empty()).then(|| {
        html! {
            @if !sheets.is_empty() {
                p.note {
                    "Each loop was driven up (↑, blue) and down (↓, orange) while the other channels were watched. "
                    "An error is the controller's reading less the value driven, in % of span."
                }
            }
            @for (index, sheet) in sheets { article { (test_heading(run, index)) (analog(run, sheet)) } }
            @if !others.is_empty() {
                h3 { "Other loop checks" }
                (table("points", &["Test", "Expected, and seen", "Verdict"], rows))
            }
        }
    })
}

fn analog(run: &Run, sheet: &LoopSheet) -> Markup {
    // Five digits of the span, so that a column's points line up.
    let span =
        run.signal(&sheet.signal).and_then(|signal| signal.scale.as_ref()).map_or(1.0, |scale| scale.range.span());
    let decimals = (5.0 - span.abs().log10().ceil()).clamp(0.0, 9.0) as usize;
    let value = |value| signed(value, decimals).replace('+', "");
    let reading = |point: Option<&LoopPoint>| match point {
        Some(point) => html! {
            td.number { (value(point.read)) }
            td.number.beyond[point.error_percent.abs() > sheet.tolerance_percent] {
                (signed(point.error_percent, 3))
            }
        },
        None => html! { (number_cell(None)) (number_cell(None)) },
    };
    let rows = html! {
        @for (up, down) in sheet.levels() {
            tr {
                td.number { (up.percent) " %" }
                td.number { (format!("{:.3}", up.level)) }
                td.number { (value(up.driven)) }
                (reading(Some(up)))
                (reading(down))
            }
        }
    };
    let level = format!(">{}", run.level_unit_of(&sheet.signal));
    html! {
        p.note {
            @if let Some(signal) = run.signal(&sheet.signal) {
                bdi { (signal.tag) " " (signal.description) }
                @if let Some(scale) = &signal.scale { " · " (scale.range) " " bdi { (scale.unit) } }
                @if !signal.terminal.is_empty() { " · terminal " bdi { (signal.terminal) } }
                " · "
            }
            "tolerance ±" (show_number(sheet.tolerance_percent)) " % · hysteresis "
            (format!("{:.3} %", sheet.hysteresis_percent))
            @if sheet.typed { " · " em { "readings typed by the operator" } }
            @if sheet.points.iter().any(|point| !point.confirmed) { " · " em { "levels commanded, not read back" } }
        }
        div.beside.loop {
            (table("levels", &[">Point", &level, ">Driven", ">Read ↑", ">Error ↑", ">Read ↓", ">Error ↓"], rows))
            (error_chart(sheet))
        }
        @for finding in &sheet.findings { p.notice.inconclusive { (finding) } }
    }
}
