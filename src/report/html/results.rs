//! Every test and its verdict.

use maud::{Markup, html};

use super::{badge, table, test_link};
use crate::report::run::Run;

pub fn section(run: &Run) -> Markup {
    let rows = html! {
        @for (index, test) in run.tests.iter().enumerate() {
            tr {
                td.number { (index + 1) }
                td { (test_link(run, index)) }
                td.tight { (test.kind) }
                td.number { (test.checks.len()) }
                td.number { (test.trips.len()) }
                td { (badge(test.verdict)) }
            }
        }
    };
    html! {
        section {
            h2 { "Tests" }
            (table("results", &["No.", "Test", "Kind", "Checks", "Trips", "Verdict"], rows))
        }
    }
}
