//! The table of each kind of test.

use std::num::NonZeroU32;

use serde::Deserialize;
use toml::Spanned;

use super::{Scope, matrix, searches, steps};
use crate::config::node::Node;
use crate::config::values::{Name, Percent, Time, Value};
use crate::config::{LoopCheck, MeterTotal, Procedure, Prompt, ResponseTime, Sequence, Step};
use crate::source::Problem;

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Sequence,
    ResponseTime,
    MeterTotal,
    LoopCheck,
    TripPoint,
    Diagnostics,
    CauseEffect,
}

pub fn read(kind: Kind, table: Node, scope: &mut Scope) -> Result<Procedure, Problem> {
    match kind {
        Kind::Sequence => sequence(table, scope).map(Procedure::Sequence),
        Kind::ResponseTime => response_time(table.read()?, scope).map(Procedure::ResponseTime),
        Kind::MeterTotal => meter_total(table.read()?, scope).map(Procedure::MeterTotal),
        Kind::LoopCheck => loop_check(table, scope).map(Procedure::LoopCheck),
        Kind::TripPoint => searches::trip_point(table.read()?, scope).map(Procedure::TripPoint),
        Kind::Diagnostics => searches::diagnostics(table.read()?, scope).map(Procedure::Diagnostics),
        Kind::CauseEffect => matrix::read(table, scope).map(Procedure::CauseEffect),
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SequenceTable {
    #[serde(default)]
    plant: PlantState,
}

#[derive(Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum PlantState {
    #[default]
    Running,
    Held,
}

fn sequence(mut table: Node, scope: &mut Scope) -> Result<Sequence, Problem> {
    let list = table.require("steps")?;
    let SequenceTable { plant } = table.read()?;
    let steps: Vec<Step> = list.items()?.into_iter().map(|step| steps::read(step, scope)).collect::<Result<_, _>>()?;
    if !steps.iter().any(|step| {
        matches!(
            step,
            Step::Expect(..)
                | Step::Never(..)
                | Step::Steady(..)
                | Step::Stays(..)
                | Step::Settles(_)
                | Step::Trip(_)
                | Step::Prompt(Prompt { is_question: true, optional: false, .. })
        )
    }) {
        return Err(list
            .problem("this test checks nothing, so it could not fail")
            .remedy("add an `expect`, `never` or `trip` step"));
    }
    if plant == PlantState::Held && steps.iter().any(|step| matches!(step, Step::Speed(_))) {
        return Err(list.problem("a held plant has no speed").remedy("remove the `speed` step, or `plant = \"held\"`"));
    }
    Ok(Sequence { plant_runs: plant == PlantState::Running, steps })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ResponseTimeTable {
    cause: Spanned<CauseTable>,
    effect: Name,
    within: Time,
    not_before: Option<Spanned<Time>>,
    repeat: Option<NonZeroU32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CauseTable {
    signal: Name,
    from: Spanned<Value>,
    to: Spanned<Value>,
}

fn response_time(table: ResponseTimeTable, scope: &mut Scope) -> Result<ResponseTime, Problem> {
    let step = table.cause.get_ref();
    let cause = scope.input(&step.signal)?;
    let (from, to) = (scope.value(cause, &step.from)?, scope.value(cause, &step.to)?);
    if from == to || scope.bench.signal(cause).meter().is_some() {
        let remedy = "step an analog signal or a contact from a healthy value to one that trips";
        return Err(scope.problem(table.cause.span(), "this gives no edge to time from").remedy(remedy));
    }
    let (effect, repeat) = (scope.effect(&table.effect)?, table.repeat.map_or(1, NonZeroU32::get));
    if let Some(least) = table.not_before.as_ref().filter(|least| least.get_ref().0 >= table.within.0) {
        return Err(scope
            .problem(least.span(), "no trip could meet both limits")
            .remedy("make `not_before` shorter than `within`"));
    }
    let not_before = table.not_before.map(|least| least.into_inner().0);
    Ok(ResponseTime { cause, from, to, effect, within: table.within.0, not_before, repeat })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MeterTotalTable {
    signal: Name,
    flow: Option<Spanned<Value>>,
    #[serde(rename = "for")]
    lasting: Time,
    #[serde(default)]
    dropped: u32,
    #[serde(default)]
    extra: u32,
}

fn meter_total(table: MeterTotalTable, scope: &mut Scope) -> Result<MeterTotal, Problem> {
    let MeterTotalTable { signal: tag, flow, lasting, dropped, extra } = table;
    let signal = scope.input(&tag)?;
    if scope.bench.signal(signal).meter().is_none() {
        return Err(scope
            .problem(tag.span(), format!("`{tag}` is not a meter"))
            .remedy("name a signal of kind \"pulse\""));
    }
    scope.countable(signal, tag.span());
    scope.needs_own_reading(signal, tag.span());
    let flow = flow.map(|flow| scope.value(signal, &flow)).transpose()?;
    Ok(MeterTotal { signal, total: scope.point(tag.get_ref(), tag.span())?, flow, lasting: lasting.0, dropped, extra })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct LoopCheckTable {
    signal: Name,
    tolerance: Option<Percent>,
    hold: Option<Time>,
}

const DEFAULT_LOOP_HOLD: Time = Time::millis(500);

fn loop_check(mut node: Node, scope: &mut Scope) -> Result<LoopCheck, Problem> {
    let when = node.take("when");
    let LoopCheckTable { signal: tag, tolerance, hold } = node.read()?;
    let id = scope.signal(tag.get_ref(), tag.span())?;
    let signal = scope.bench.signal(id);
    let when = match (when, signal.is_output()) {
        _ if signal.meter().is_some() => {
            return Err(scope
                .problem(tag.span(), "a meter has no levels to check")
                .remedy("use a \"meter-total\" test"));
        }
        (Some(table), true) => steps::assignments(&table, scope)?,
        (None, false) => Vec::new(),
        (Some(table), false) => {
            return Err(table.problem("the bench drives this signal itself").remedy("remove `when`"));
        }
        (None, true) => {
            let remedy = "say what makes it change, as in `when = { P_IN1 = 9.0 }`";
            return Err(scope.problem(tag.span(), format!("only the controller can move `{tag}`")).remedy(remedy));
        }
    };
    scope.needs_own_reading(id, tag.span());
    let reading = scope.bench.rig.link.map(|_| scope.point(&signal.tag, tag.span())).transpose()?;
    let tolerance = tolerance.map_or(scope.tolerances.loop_check, |percent| percent.0);
    Ok(LoopCheck { signal: id, reading, tolerance, hold: hold.unwrap_or(DEFAULT_LOOP_HOLD).0, when })
}
