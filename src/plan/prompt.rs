//! What the operator is asked: to act, to confirm, or to type a reading.

use std::time::Duration;

use super::trial::{Step, Trial};
use crate::config::Prompt;
use crate::signal::parse_reading;

const PATIENCE: Duration = Duration::from_secs(600);
const MOST_TRIES: usize = 3;
const NO_ANSWER: &str = "the operator gave no answer";

pub fn run(trial: &mut Trial, step: &Prompt) -> Step {
    let (hint, understand): (_, fn(&str) -> _) =
        if step.is_question { ("yes or no", yes_or_no) } else { ("Enter", |_| Some(true)) };
    match ask(trial, &format!("{} [{hint}]", step.text), step.optional, step.timeout, understand)? {
        Some(true) if step.is_question => trial.pass(&step.text, "the operator said yes"),
        Some(false) => {
            return Err(trial.fail(&step.text, "the operator said no", "ask the operator what was seen".into()));
        }
        None if !step.optional => return Err(trial.undecided(&step.text, NO_ANSWER)),
        Some(true) | None => {}
    }
    Ok(())
}

/// What the controller's own display shows for a signal: a number in `unit`, or with no unit TRUE or FALSE.
pub fn reading(trial: &mut Trial, tag: &str, unit: Option<&str>) -> Step<f64> {
    let question = format!("What does the controller show for {tag}? [{}]", unit.unwrap_or("true or false"));
    let understand =
        |typed: &str| unit.map_or_else(|| yes_or_no(typed).map(f64::from), |unit| parse_reading(typed, unit));
    let reading = ask(trial, &question, false, PATIENCE, understand)?;
    reading.ok_or_else(|| trial.undecided(format!("a reading of {tag}, typed as there is no Modbus link"), NO_ANSWER))
}

fn ask<T>(
    trial: &mut Trial,
    question: &str,
    optional: bool,
    timeout: Duration,
    understand: impl Fn(&str) -> Option<T>,
) -> Step<Option<T>> {
    for _ in 0..MOST_TRIES {
        let Some(typed) = trial.session.ask(question, optional, timeout)? else { break };
        if let Some(answer) = understand(&typed) {
            return Ok(Some(answer));
        }
    }
    Ok(None)
}

fn yes_or_no(typed: &str) -> Option<bool> {
    match typed.to_lowercase().as_str() {
        "y" | "yes" | "true" | "1" | "on" => Some(true),
        "n" | "no" | "false" | "0" | "off" => Some(false),
        _ => None,
    }
}
