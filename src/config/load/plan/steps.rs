//! The steps of a sequence. Each is a table, known by the one verb among its keys.

use serde::Deserialize;
use toml::Spanned;

use super::{Scope, condition, control, fault, replay};
use crate::config::load::plant;
use crate::config::node::Node;
use crate::config::values::{Name, Names, Number, Time};
use crate::config::{Assignment, ExpectedTrip, Prompt, SignalId, Step};
use crate::source::{Problem, did_you_mean};

const VERBS: [&str; 16] = [
    "set", "ramp", "replay", "prompt", "confirm", "release", "fault", "clear", "wait", "expect", "never", "steady",
    "trip", "speed", "stays", "settles",
];
const DEFAULT_CAUSE_TIMEOUT: Time = Time::millis(30_000);
const DEFAULT_PROMPT_TIMEOUT: Time = Time::millis(600_000);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct NothingMore {}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Over {
    over: Time,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PromptTable {
    #[serde(default)]
    optional: bool,
    timeout: Option<Time>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Within {
    within: Time,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct For {
    #[serde(rename = "for")]
    lasting: Time,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TripTable {
    trip: Name,
    cause: Spanned<Names>,
    within: Time,
    timeout: Option<Time>,
    first_out: Option<Spanned<Names>>,
}

pub fn read(mut step: Node, scope: &mut Scope) -> Result<Step, Problem> {
    let verbs: Vec<&str> = VERBS.into_iter().filter(|verb| step.keys().any(|key| key == *verb)).collect();
    let verb = match verbs[..] {
        [verb] => verb,
        [] => {
            let first = step.keys().next().unwrap_or_default();
            return Err(step.problem(format!("unknown step `{first}`")).remedy(did_you_mean(first, VERBS)));
        }
        _ => {
            return Err(step
                .problem(format!("one step cannot both {}", verbs.join(" and ")))
                .remedy("split it in two"));
        }
    };
    match verb {
        "fault" => return fault::read(step, scope).map(Step::Fault),
        "trip" => return trip(step.read()?, scope).map(Step::Trip),
        "stays" => return control::stays(step.read()?, scope),
        "settles" => return control::settles(step.read()?, scope),
        _ => {}
    }
    let object = step.require(verb)?;
    let alone = |parsed: Step| step.read().map(|NothingMore {}| parsed);
    match verb {
        "set" => alone(Step::Set(assignments(&object, scope)?)),
        "ramp" => Ok(Step::Ramp(ramps(&object, scope)?, step.read::<Over>()?.over.0)),
        "replay" => replay::read(&object.read()?, step.read()?, scope),
        "prompt" | "confirm" => {
            let PromptTable { optional, timeout } = step.read()?;
            let timeout = timeout.unwrap_or(DEFAULT_PROMPT_TIMEOUT).0;
            Ok(Step::Prompt(Prompt { text: object.read()?, is_question: verb == "confirm", optional, timeout }))
        }
        "release" => alone(Step::Release(scope.input(&object.read()?)?)),
        "clear" => alone(Step::Clear(scope.input(&object.read()?)?)),
        "speed" => {
            let speed = scope.bench.plant.check_speed(object.read::<Number>()?.0, scope.bench.tick);
            alone(Step::Speed(speed.map_err(|problem| problem.at(scope.source, object.span()))?))
        }
        "wait" => alone(Step::Wait(object.read::<Time>()?.0)),
        "expect" => Ok(Step::Expect(condition::read_all(&object.read()?, scope)?, step.read::<Within>()?.within.0)),
        "never" => Ok(Step::Never(condition::read_all(&object.read()?, scope)?, step.read::<For>()?.lasting.0)),
        _ => {
            let subject = condition::subject(&object.read::<String>()?, object.span(), scope)?;
            Ok(Step::Steady(subject, step.read::<For>()?.lasting.0))
        }
    }
}

fn ramps(table: &Node, scope: &mut Scope) -> Result<Vec<(SignalId, f64)>, Problem> {
    let read = |(tag, value): (Name, Node)| {
        let (id, _) = scope.analog(&tag)?;
        Ok((id, scope.value(id, &value.read()?)?))
    };
    table.entries()?.into_iter().map(read).collect()
}

pub fn assignments(table: &Node, scope: &mut Scope) -> Result<Vec<Assignment>, Problem> {
    let read = |(name, value): (Name, Node)| {
        if scope.bench.signal_named(name.get_ref()).is_some() {
            let id = scope.input(&name)?;
            return Ok(Assignment::Signal(id, scope.value(id, &value.read()?)?));
        }
        let (variable, number) = plant::assignment(&scope.bench.plant.program, &name, &value)?;
        Ok(Assignment::Variable(name.into_inner(), variable, number))
    };
    table.entries()?.into_iter().map(read).collect()
}

fn trip(table: TripTable, scope: &mut Scope) -> Result<ExpectedTrip, Problem> {
    let span = table.cause.span();
    let mut causes = Vec::new();
    for tag in table.cause.into_inner().0 {
        causes.push(scope.input(&Spanned::new(span.clone(), tag))?);
    }
    if causes.is_empty() || causes.iter().any(|&id| scope.bench.signal(id).meter().is_some()) {
        return Err(scope.problem(span, "a trip is timed from an analog signal or a contact").remedy("name one"));
    }
    let mut first_out = Vec::new();
    if let Some(names) = &table.first_out {
        for name in &names.get_ref().0 {
            first_out.push(scope.alarm(name, names.span())?);
        }
    }
    let (within, timeout) = (table.within.0, table.timeout.unwrap_or(DEFAULT_CAUSE_TIMEOUT).0);
    Ok(ExpectedTrip { effect: scope.effect(&table.trip)?, causes, within, timeout, first_out })
}
