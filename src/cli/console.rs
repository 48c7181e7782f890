//! The terminal. A closed pipe must not stop a command that is driving hardware, so nothing here fails.

use std::io::{IsTerminal, Write, stderr, stdout};

use tracing::level_filters::LevelFilter;

use crate::source::Problem;

pub fn say(text: &str) {
    let _ = writeln!(stdout(), "{}", text.trim_end());
}

pub fn say_json(value: &impl serde::Serialize) {
    say(&serde_json::to_string_pretty(value).unwrap_or_default());
}

pub fn warn(problem: &Problem) {
    let _ = stderr().write_all(problem.render_warning().as_bytes());
}

pub fn has_colour() -> bool {
    stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none()
}

/// The log is for finding faults. Evidence goes in the journal.
pub fn start_log(verbose: bool) {
    let level = if verbose { LevelFilter::DEBUG } else { LevelFilter::OFF };
    let _ = tracing_subscriber::fmt().with_max_level(level).with_thread_names(true).with_writer(stderr).try_init();
}
