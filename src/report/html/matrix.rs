//! Each cause-and-effect matrix, as tested.

use maud::{Markup, html};

use super::{sheets_of, test_heading};
use crate::record::{Detail, MatrixCell, MatrixSheet, Verdict};
use crate::report::run::Run;

/// As many as fit across A4. A wider matrix continues in a table below.
const MOST_COLUMNS: usize = 12;

pub fn section(run: &Run) -> Option<Markup> {
    let sheets = sheets_of(run, |detail| if let Detail::Matrix(sheet) = detail { Some(sheet) } else { None });
    (!sheets.is_empty()).then(|| {
        html! {
            p.note {
                "Each cause was applied alone. ● marks an effect that must act, with the most time that it can have "
                "taken, in ms; for a flag read over Modbus, that includes the polling. A dot is an effect that must "
                "not act, and did not."
            }
            @for (index, sheet) in sheets {
                article {
                    (test_heading(run, index))
                    @for first in (0..sheet.effects.len()).step_by(MOST_COLUMNS) { (grid(sheet, first)) }
                }
            }
        }
    })
}

fn grid(sheet: &MatrixSheet, first_column: usize) -> Markup {
    html! {
        table.matrix {
            thead { tr {
                th { "Cause" }
                @for effect in sheet.effects.iter().skip(first_column).take(MOST_COLUMNS) { th { span { (effect) } } }
            } }
            @for row in &sheet.rows {
                tr {
                    td { bdi { (row.cause) } }
                    @for outcome in row.cells.iter().skip(first_column).take(MOST_COLUMNS) { (cell(outcome)) }
                }
            }
        }
    }
}

/// Says it in words too, for a printer with no colour.
fn cell(cell: &MatrixCell) -> Markup {
    html! {
        @match (cell.verdict, cell.marked, cell.acted_ms) {
            (Verdict::Pass, false, _) => td.quiet { "·" },
            (verdict, marked, acted) => td class=(verdict) {
                @if marked { "● " }
                @match acted {
                    Some([_, most]) => { @if !marked { "acted " } (most.ceil()) },
                    None => "none",
                }
                @if verdict != Verdict::Pass { b { (verdict) } }
            },
        }
    }
}
