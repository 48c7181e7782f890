//! Shows on stderr how far a run has come.

use std::io::{self, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::terminal::WIDEST_VERDICT;
use crate::record::{Entry, Event, RigKind, Verdict, printable};

const TEMPLATE: &str = "{prefix:.bold} {bar:24.cyan/blue} {pos}/{len} {elapsed} {wide_msg}";
const REDRAW: Duration = Duration::from_millis(250);

/// A bar on a terminal; anywhere else, a plain line for each finished test.
#[derive(Debug)]
pub struct Progress {
    bar: ProgressBar,
    tests: usize,
    rig: RigKind,
}

impl Progress {
    /// For a run of this many tests.
    pub fn new(tests: usize, rig: RigKind) -> Self {
        let style = ProgressStyle::with_template(TEMPLATE).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(tests as u64).with_style(style).with_prefix(rig.label());
        if !bar.is_hidden() {
            bar.enable_steady_tick(REDRAW);
        }
        Self { bar: bar.with_finish(ProgressFinish::AndClear), tests, rig }
    }

    /// Follows the journal.
    pub fn observe(&mut self, entry: &Entry) {
        match &entry.event {
            Event::TestStarted { name } => self.bar.set_message(printable(name)),
            Event::TestFinished(test) => {
                self.bar.inc(1);
                let (rig, done, all) = (self.rig.label(), self.bar.position(), self.tests.to_string());
                let (verdict, name, digits) = (test.verdict, printable(&test.name), all.len());
                let line = format!("{rig} {done:digits$}/{all} {verdict:WIDEST_VERDICT$} {name}\n");
                if self.bar.is_hidden() {
                    // A closed pipe must not stop a run.
                    let _ = io::stderr().write_all(line.as_bytes());
                } else if verdict != Verdict::Pass {
                    self.bar.println(line.trim_end());
                }
            }
            _ => {}
        }
    }

    /// Clears the bar.
    pub fn finish(self) {
        self.bar.finish_and_clear();
    }
}
