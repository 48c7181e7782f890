//! The first page: the verdict, and all that qualifies it.

use std::time::Duration;

use maud::{Markup, html};

use super::{badge, test_link};
use crate::clock::show_duration;
use crate::config::Calibration;
use crate::record::Verdict;
use crate::report::run::Run;

pub fn section(run: &Run) -> Markup {
    html! {
        header {
            p.kicker { "Acceptance test report" }
            h1 { (run.title()) }
        }
        div class={ "verdict " (run.verdict()) } {
            strong { (run.verdict()) @if !run.is_complete() { small { "incomplete record" } } }
            @for (verdict, count) in run.counts() {
                div.count.none[count == 0] { b { (count) } (verdict) }
            }
        }
        @for concern in run.concerns() { p class={ "notice " (concern.verdict) } { (concern.text) } }
        @if let Some(only) = &run.info.only {
            p.notice.inconclusive {
                b { "Part of the plan only. " } "This run took the tests whose name or kind contains " q { bdi { (only) } } "."
            }
        }
        (identity(run))
        // Skips lead, so that no number of failures can push them off the first page.
        (tests_with(run, "Tests that were skipped", &[Verdict::Skipped]))
        (tests_with(run, "Tests that did not pass", &[Verdict::Fail, Verdict::Error, Verdict::Inconclusive]))
        @if !run.info.warnings.is_empty() {
            h2 { "Warnings" }
            ul { @for warning in &run.info.warnings { li { (warning) } } }
        }
    }
}

fn identity(run: &Run) -> Markup {
    let info = &run.info;
    let bench_time = show_duration(Duration::from_nanos(run.ended.as_nanos()));
    let facts = [
        (
            "Controller",
            if run.is_virtual() {
                format!("VIRTUAL stand-in for {}", info.controller)
            } else {
                info.controller.clone()
            },
        ),
        ("Started", info.started.strftime("%Y-%m-%d %H:%M:%S UTC").to_string()),
        ("Wiring", info.wiring.clone()),
        ("Bench time", format!("{bench_time}, {} clock", if info.realtime { "real" } else { "simulated" })),
        ("Rig", info.rig.label().to_owned()),
        ("Calibration", calibration(&info.calibration)),
        ("Made by", format!("tripbench {}, seed {}", info.tool_version, info.seed)),
    ];
    html! { dl { @for (name, value) in facts { dt { (name) } dd { (value) } } } }
}

/// Channels that were calibrated together stand together.
fn calibration(used: &Calibration) -> String {
    let day = |date: jiff::Timestamp| date.strftime("%Y-%m-%d").to_string();
    let sessions =
        used.channels.chunk_by(|a, b| a.reference == b.reference && day(a.date) == day(b.date)).map(|session| {
            let channels: Vec<&str> = session.iter().map(|entry| entry.channel.as_str()).collect();
            format!("{} against {}, {}", channels.join(", "), session[0].reference, day(session[0].date))
        });
    let delays = used
        .delays
        .iter()
        .map(|delay| format!("{} µs from {} to {}, {}", delay.worst_us, delay.from, delay.to, day(delay.date)));
    let none = used.channels.is_empty().then(|| "None: analog levels are nominal".to_owned());
    none.into_iter().chain(sessions).chain(delays).collect::<Vec<_>>().join("; ")
}

fn tests_with(run: &Run, heading: &str, verdicts: &[Verdict]) -> Markup {
    let tests: Vec<_> = run.tests.iter().enumerate().filter(|(_, test)| verdicts.contains(&test.verdict)).collect();
    html! {
        @if !tests.is_empty() {
            h2 { (heading) }
            table.findings {
                @for (index, test) in tests {
                    tr {
                        td { (badge(test.verdict)) }
                        td { (test_link(run, index)) @if let Some(reason) = &test.reason { p.note { (reason) } } }
                    }
                }
            }
        }
    }
}
