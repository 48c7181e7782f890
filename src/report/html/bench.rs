//! What the run was made with, and how well the bench itself did.

use maud::{Markup, html};

use super::table;
use crate::record::SignalInfo;
use crate::report::run::{Run, SafeState};

pub fn section(run: &Run) -> Markup {
    let signals = html! { @for signal in &run.info.signals { (signal_row(signal)) } };
    let boards = html! {
        @for board in &run.info.boards {
            tr {
                td { (board.name) }
                td { (board.model) @if run.is_virtual() { " (VIRTUAL)" } }
                td { (board.bus) }
                td { (safe_state(run, &board.name)) }
            }
        }
    };
    let inputs = html! { @for input in &run.info.inputs { tr { td { (input.path) } td { code { (input.sha256) } } } } };
    html! {
        section {
            h2 { "The bench" }
            @if let Some((_, health)) = &run.finish {
                p {
                    "Of " (health.ticks) " ticks, " (health.late_ticks) " started more than a period late. "
                    "The worst lateness was " (health.worst_lateness_us) " µs."
                    @if !run.info.realtime { " The clock was simulated, so this says nothing of real timing." }
                }
            }
            @for blind_spot in &run.blind_spots { p.notice.inconclusive { "Evidence was lost for a time. " (blind_spot) } }
            (table("signals", &["Signal", "Description", "Range", "Terminal", "Channel"], signals))
            (table("boards", &["Board", "Model", "Bus", "Safe state at the end"], boards))
            (table("inputs", &["File under inputs/", "SHA-256"], inputs))
        }
    }
}

fn signal_row(signal: &SignalInfo) -> Markup {
    html! {
        tr {
            td { (signal.tag) }
            td { (signal.description) }
            td { @if let Some(scale) = &signal.scale { (scale.range) " " (scale.unit) } @else { (signal.kind) } }
            td { (signal.terminal) }
            td { (signal.channel) }
        }
    }
}

fn safe_state(run: &Run, board: &str) -> Markup {
    html! {
        @match run.safe_states.iter().rfind(|state| state.board == board) {
            Some(SafeState { error: Some(error), .. }) => b { "Not reached: " (error) },
            Some(SafeState { confirmed: true, .. }) => "read back",
            Some(_) => "commanded, not read back",
            None => "not recorded",
        }
    }
}
