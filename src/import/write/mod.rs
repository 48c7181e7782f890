//! The text of each file of a new bench.

mod bench;
mod plan;
mod programs;
mod wiring;

use super::Draft;
use super::project::Project;
use crate::source::{Problems, Source};
use crate::st;

pub fn bench(project: &Project, draft: &mut Draft) -> Result<(), Problems> {
    let files = [
        ("bench.toml", bench::text(project, draft)),
        ("wiring/rig.toml", wiring::text(project, draft)),
        ("plan.toml", plan::text(project, draft)),
        ("plant.st", programs::plant(project)),
        ("controller.st", programs::controller(project)),
    ];
    for (name, text) in files.iter().filter(|(name, _)| name.ends_with(".st")) {
        st::compile(&[Source::new(format!("the new {name}"), text)])?;
    }
    draft.files.extend(files.map(|(name, text)| (name.to_owned(), text.into_bytes())));
    Ok(())
}

/// A TOML string, or a key.
fn quoted(text: &str) -> String {
    // Cells hold no control characters, so JSON's escapes are TOML's too.
    serde_json::Value::from(text).to_string()
}

fn list<'a>(texts: impl IntoIterator<Item = &'a String>) -> String {
    format!("[{}]", texts.into_iter().map(|text| quoted(text)).collect::<Vec<_>>().join(", "))
}

/// A real number in TOML and in Structured Text, without the noise of the arithmetic that gave it.
fn real(value: f64) -> String {
    let text = format!("{value:.12e}").parse().unwrap_or(value).to_string();
    if text.contains('.') { text } else { text + ".0" }
}
