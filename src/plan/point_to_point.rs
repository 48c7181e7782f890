//! The `loop-check` test on a contact or an output: the terminal and the controller agree in both states.

use super::loop_findings::{self, Neighbour};
use super::prompt;
use super::trial::{Step, Trial};
use crate::config::{Assignment, LoopCheck, Subject};
use crate::engine::Command;
use crate::record::Verdict;
use crate::signal::{is_on, level_of};

pub fn run(trial: &mut Trial, test: &LoopCheck) -> Step {
    let signal = trial.bench.signal(test.signal);
    let mut neighbours = if signal.is_output() { Vec::new() } else { Neighbour::all(trial, test)? };
    let at_rest = compare(trial, test)?;

    let flip = [Assignment::Signal(test.signal, level_of(!is_on(at_rest)))];
    let moved = trial.set(if signal.is_output() { &test.when } else { &flip })?.when;
    trial.session.wait_until(moved.latest + test.hold)?;
    let changed = compare(trial, test)?;
    neighbours.iter_mut().try_for_each(|neighbour| neighbour.look(trial))?;
    if (changed - at_rest).abs() <= tolerance(trial, test) {
        let likely_cause = "the controller does not drive it, or its wire does not reach the bench".into();
        return Err(trial.fail(
            format!("{} changes", signal.tag),
            format!("it stayed {}", signal.show(changed)),
            likely_cause,
        ));
    }

    let restored =
        trial.session.command("go back to the healthy values", &[Command::ReleaseAll, Command::HoldPlant])?.when;
    trial.session.wait_until(restored.latest + test.hold)?;
    compare(trial, test)?;
    loop_findings::judge_neighbours(trial, &neighbours, 100.0 * test.tolerance);
    Ok(())
}

fn tolerance(trial: &Trial, test: &LoopCheck) -> f64 {
    trial.bench.signal(test.signal).scale().map_or(0.0, |scale| test.tolerance * scale.range.span())
}

/// Gives the value at the terminal.
fn compare(trial: &mut Trial, test: &LoopCheck) -> Step<f64> {
    let (signal, now) = (trial.bench.signal(test.signal), trial.session.now());
    let shown = match test.reading {
        Some(point) => trial.read(Subject::Point(point), now)?,
        None => prompt::reading(trial, &signal.tag, signal.scale().map(|scale| scale.unit.as_str()))?,
    };
    let at_terminal = trial.read(Subject::Terminal(test.signal), now)?;
    let agree = (shown - at_terminal).abs() <= tolerance(trial, test);
    trial.note(
        if agree { Verdict::Pass } else { Verdict::Fail },
        format!("the controller has {} as {}, like its terminal", signal.tag, signal.show(at_terminal)),
        signal.show(shown),
        (!agree).then(|| {
            "the wire is on another terminal, the channel is inverted, or the Modbus address is another's".into()
        }),
    );
    Ok(at_terminal)
}
