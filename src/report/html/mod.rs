//! `report.html`: one self-contained page, with no script. One file per section.

mod bench;
mod overview;
mod results;
mod sheets;
mod timings;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::plot::Plots;
use super::run::Run;
use crate::record::{Verdict, printable};

const STYLE: &str = include_str!("style.css");

/// Heads each printed page, in browsers that have page margins. The watermark serves in the rest.
const VIRTUAL_PAGE_STYLE: &str = r#"@page { @top-center {
    content: "VIRTUAL RUN: no real controller was tested"; font: bold 8pt sans-serif; color: #6b3fa0 } }"#;

pub fn render(run: &Run, plots: &Plots) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (run.title()) ": test report, " (run.verdict()) }
                style { (PreEscaped(STYLE)) @if run.is_virtual() { (PreEscaped(VIRTUAL_PAGE_STYLE)) } }
            }
            body {
                @if run.is_virtual() {
                    p.banner { b { "VIRTUAL RUN" } " Emulated boards and a virtual RTU. No real controller was tested." }
                    div.watermark aria-hidden="true" { "VIRTUAL" }
                }
                main {
                    (overview::section(run))
                    (results::section(run))
                    (timings::section(run))
                    (sheets::section(run, plots))
                    (bench::section(run))
                }
            }
        }
    };
    // maud escapes markup, but lets control characters through.
    printable(&page.into_string()) + "\n"
}

fn badge(verdict: Verdict) -> Markup {
    html! { span class={ "badge " (verdict) } { (verdict) } }
}

/// A link to the sheet of the test at this place in the run.
fn test_link(run: &Run, index: usize) -> Markup {
    html! { a href={ "#test-" (index + 1) } { bdi { (run.tests[index].name) } } }
}

fn table(class: &str, headings: &[&str], rows: Markup) -> Markup {
    html! {
        table class=(class) {
            thead { tr { @for heading in headings { th { (heading) } } } }
            tbody { (rows) }
        }
    }
}
