//! `plan.toml`

use std::collections::BTreeSet;
use std::time::Duration;

use super::{list, quoted, real};
use crate::import::project::{Cause, Kind, Project, Signal, Trigger};
use crate::import::{Draft, remark};

const HEAD: &str = r#"# Every test starts from a reset, so each can run alone: tripbench run bench.toml --only TEXT
format = 1

# TODO: take these from the project's specification. They are percentages of span.
[tolerance]
trip_point = "0.5 %"
loop_check = "0.25 %"

# Wiring first: a wrong loop would explain most of what could fail later."#;

/// How long a trip-point test waits for its first trip, unless it is told otherwise.
const SEARCH_TIMEOUT: Duration = Duration::from_secs(10);

pub fn text(project: &Project, draft: &mut Draft) -> String {
    draft.assumed.push("Tolerances of 0.25 % of span for loop checks, and 0.5 % for trip points".into());
    let is_looped = |signal: &Signal| matches!(signal.kind, Kind::Analog(_) | Kind::Contact);
    let is_live_zero = |signal: &Signal| matches!(signal.kind, Kind::Analog(analog) if analog.is_usual());
    let is_meter = |signal: &Signal| matches!(signal.kind, Kind::Pulse { .. });
    let undiagnosed = project.signals.iter().filter(|it| matches!(it.kind, Kind::Analog(_)) && !is_live_zero(it));
    remark(
        &mut draft.to_do,
        "Diagnostics are tested on 4-20 mA only; add a test if it applies to",
        undiagnosed.map(|it| &it.tag),
    );
    [
        HEAD.into(),
        for_each(project, is_looped, "Loop check", "loop-check", ""),
        output_checks(project, draft),
        trip_points(project, draft),
        for_each(project, is_live_zero, "Diagnostics", "diagnostics", "find = [\"open-loop\", \"over-range\"]\n"),
        for_each(project, is_meter, "Total", "meter-total", "for = \"10 s\"\n"),
        matrix(project),
    ]
    .concat()
}

fn test(name: &str, kind: &str, keys: &str) -> String {
    format!("\n[[test]]\nname = {}\nkind = \"{kind}\"\n{keys}", quoted(name))
}

fn for_each(project: &Project, is_tested: impl Fn(&Signal) -> bool, name: &str, kind: &str, keys: &str) -> String {
    let tags: Vec<String> = project.signals.iter().filter(|it| is_tested(it)).map(|it| quoted(&it.tag)).collect();
    if tags.is_empty() {
        return String::new();
    }
    let lines: String = tags.chunks(8).map(|line| format!("  {},\n", line.join(", "))).collect();
    test(&format!("{name} of {{signal}}"), kind, &format!("for_each = [\n{lines}]\nsignal = \"{{signal}}\"\n{keys}"))
}

fn causes(project: &Project) -> impl Iterator<Item = (&Signal, &Cause)> {
    project.signals.iter().flat_map(|signal| signal.causes.iter().map(move |cause| (signal, cause)))
}

/// The causes that stand while this one does: a high-high is also a high.
fn standing<'a>(signal: &'a Signal, cause: &Cause) -> impl Iterator<Item = &'a Cause> + Clone {
    let value = signal.tripping(cause.trigger);
    signal.causes.iter().filter(move |other| other.trigger.holds_at(value))
}

fn value(signal: &Signal, value: f64) -> String {
    if signal.kind == Kind::Contact { (value != 0.0).to_string() } else { real(value) }
}

fn setting(signal: &Signal, cause: &Cause) -> String {
    format!("{{ {} = {} }}", quoted(&signal.tag), value(signal, signal.tripping(cause.trigger)))
}

fn time(time: Duration) -> String {
    match time.subsec_nanos() {
        0 => format!("\"{} s\"", time.as_secs()),
        _ => format!("\"{} ms\"", time.as_micros() as f64 / 1e3),
    }
}

/// Each output is moved by its quickest cause.
fn output_checks(project: &Project, draft: &mut Draft) -> String {
    let mut movers: Vec<Option<(&Signal, &Cause)>> = vec![None; project.signals.len()];
    for (signal, cause) in causes(project) {
        for &effect in &cause.effects {
            movers[effect] = movers[effect].filter(|(_, best)| best.within <= cause.within).or(Some((signal, cause)));
        }
    }
    let (mut text, mut unmoved) = (String::new(), Vec::new());
    for (output, mover) in project.signals.iter().zip(movers) {
        if let Some((signal, cause)) = mover {
            let keys = format!("signal = {}\nwhen = {}\n", quoted(&output.tag), setting(signal, cause));
            text += &test(&format!("Loop check of {}", output.tag), "loop-check", &keys);
        } else if matches!(output.kind, Kind::Output { .. } | Kind::AnalogOutput(_)) {
            text += &format!("\n# TODO: no cause moves {}, so it has no loop check.\n", output.tag);
            unmoved.push(&output.tag);
        }
    }
    remark(&mut draft.to_do, "In plan.toml, add a loop check for each output that no cause moves", unmoved);
    text
}

fn trip_points(project: &Project, draft: &mut Draft) -> String {
    let (mut text, mut untested) = (String::new(), Vec::new());
    for signal in &project.signals {
        let Kind::Analog(analog) = signal.kind else { continue };
        for (side, limit) in
            [("low", analog.trip_below.map(Trigger::Below)), ("high", analog.trip_above.map(Trigger::Above))]
        {
            if limit.is_some_and(|limit| signal.causes.iter().all(|cause| cause.trigger != limit)) {
                untested.push(format!("{} {side}", signal.tag));
            }
        }
        for cause in &signal.causes {
            match trip_point(project, signal, cause) {
                Some(test) => text += &test,
                None => untested.push(cause.name.clone()),
            }
        }
    }
    text.extend(
        untested
            .iter()
            .map(|name| format!("\n# TODO: {name} has no effect of its own, so its trip point is not tested.\n")),
    );
    remark(
        &mut draft.to_do,
        "In plan.toml, add a trip-point test for each limit that no matrix gives an effect of its own",
        untested,
    );
    text
}

fn trip_point(project: &Project, signal: &Signal, cause: &Cause) -> Option<String> {
    let (side, setpoint, is_listed) = match (cause.trigger, signal.kind) {
        (Trigger::Above(limit), Kind::Analog(analog)) => ("high", limit, analog.trip_above == Some(limit)),
        (Trigger::Below(limit), Kind::Analog(analog)) => ("low", limit, analog.trip_below == Some(limit)),
        _ => return None,
    };
    let is_own = |effect: &&usize| standing(signal, cause).filter(|it| it.effects.contains(effect)).count() == 1;
    let effect = &project.signals[*cause.effects.iter().find(is_own)?];
    let mut keys = format!("signal = {}\nlimit = \"{side}\"\neffect = {}\n", quoted(&signal.tag), quoted(&effect.tag));
    if !is_listed {
        keys += &format!("setpoint = {}\n", real(setpoint));
    }
    if cause.within * 2 > SEARCH_TIMEOUT {
        keys += &format!("timeout = {}\n", time(cause.within * 2));
    }
    Some(test(&format!("Trip point: {}", cause.name), "trip-point", &keys))
}

fn matrix(project: &Project) -> String {
    let Some(quickest) = causes(project).map(|(_, cause)| cause.within).min() else { return String::new() };
    let tag = |&index: &usize| &project.signals[index].tag;
    let (mut rows, mut timings) = (String::new(), String::new());
    for (signal, cause) in causes(project) {
        let marks: BTreeSet<usize> = standing(signal, cause).flat_map(|it| it.effects.iter().copied()).collect();
        let within = standing(signal, cause).map(|it| it.within).fold(cause.within, Duration::max);
        let (name, set, marks) = (quoted(&cause.name), setting(signal, cause), list(marks.iter().map(tag)));
        rows += &format!("  {{ name = {name}, set = {set}, marks = {marks}, within = {} }},\n", time(within));
        // A row has one limit, so a quick cause that stands with a slow one is timed apart.
        if within > cause.within {
            timings.extend(cause.effects.iter().map(|effect| response_time(signal, cause, tag(effect))));
        }
    }
    let effects = project.signals.iter().filter(|it| it.kind == Kind::Output { is_effect: true }).map(|it| &it.tag);
    let keys = format!("effects = {}\nwithin = {}\ncauses = [\n{rows}]\n", list(effects), time(quickest));
    let comment = "\n# Each cause is applied alone. A marked effect must act in time, and a blank one must not act.";
    [comment, &test("Cause and effect", "cause-effect", &keys), &timings].concat()
}

fn response_time(signal: &Signal, cause: &Cause, effect: &str) -> String {
    let [from, to] = [signal.healthy(), signal.tripping(cause.trigger)].map(|level| value(signal, level));
    let step = format!("{{ signal = {}, from = {from}, to = {to} }}", quoted(&signal.tag));
    let keys = format!("cause = {step}\neffect = {}\nwithin = {}\n", quoted(effect), time(cause.within));
    test(&format!("Response time: {} to {effect}", cause.name), "response-time", &keys)
}
