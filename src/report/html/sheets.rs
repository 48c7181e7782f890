//! A sheet for each test: its checks, and a figure of each trip.

use maud::{Markup, html};

use super::{badge, table};
use crate::record::Check;
use crate::report::plot::{Figure, Plots};
use crate::report::run::Run;

pub fn section(run: &Run, plots: &Plots) -> Markup {
    html! {
        section.sheets {
            h2 { "Test sheets" }
            @if plots.by_test.iter().any(|figures| !figures.is_empty()) { (legend()) }
            @if let Some(fault) = &plots.trace_fault {
                p.notice.inconclusive { "Figures may lack their cause, because " (fault) ". No verdict rests on that file." }
            }
            @for (index, (test, figures)) in run.tests.iter().zip(&plots.by_test).enumerate() {
                article id={ "test-" (index + 1) } {
                    h3 { span.index { (index + 1) } bdi { (test.name) } (badge(test.verdict)) }
                    @if let Some(reason) = &test.reason { p class={ "notice " (test.verdict) } { (reason) } }
                    @if !test.checks.is_empty() { (checks(&test.checks)) }
                    @for figure in figures { figure { (figure.svg(run.is_virtual())) (caption(figure)) } }
                }
            }
        }
    }
}

fn legend() -> Markup {
    let key = |sample: Markup, meaning: &str| html! { span { svg viewBox="0 0 20 10" { (sample) } (meaning) } };
    let line = |class: &str| html! { path class=(class) d="M0 5H20" {} };
    let band = |class: &str| html! { rect class=(class) x="7" width="6" height="10" {} };
    html! {
        p.note { "In each figure, time runs from the start of the stimulus, and each repeat has a lane of its own." }
        p.legend.pass {
            (key(line("wire"), "driven on the wire"))
            (key(line("reading"), "controller's reading, as polled"))
            (key(line("threshold"), "limit"))
            (key(band("stimulus"), "stimulus"))
            (key(band("stimulus commanded"), "stimulus, not read back"))
            (key(line("output"), "output, up for TRUE"))
        }
    }
}

fn checks(checks: &[Check]) -> Markup {
    let rows = html! {
        @for check in checks {
            tr {
                td { (check.expected) }
                td { (check.seen) @if let Some(cause) = &check.likely_cause { p.note { "Likely cause: " (cause) } } }
                td { (badge(check.verdict)) }
            }
        }
    };
    table("checks", &["Expected", "Seen", "Verdict"], rows)
}

fn caption(figure: &Figure) -> Markup {
    let (first, trips) = (figure.timing.first(), figure.timing.trips());
    html! {
        figcaption {
            bdi { (first.cause) } ", " bdi { (first.stimulus) }
            @if trips.iter().any(|trip| trip.stimulus != first.stimulus) { " and other stimuli" }
            ": " (figure.timing) "."
            @if figure.lanes() < trips.len() {
                " The worst " (figure.lanes()) " of " (trips.len()) " repeats are drawn; trips.csv has them all."
            }
        }
    }
}
