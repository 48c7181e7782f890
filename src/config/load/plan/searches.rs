//! The tables of the tests that search for a threshold: `trip-point` and `diagnostics`.

use serde::Deserialize;
use toml::Spanned;

use super::Scope;
use crate::config::values::{Name, Percent, Time, Value};
use crate::config::{DiagnosticsTest, Role, TripPoint};
use crate::source::Problem;

const DEFAULT_HOLD: Time = Time::millis(400);
const DEFAULT_TIMEOUT: Time = Time::millis(10_000);
const DEFAULT_FLAG_TIME: Time = Time::millis(1000);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TripPointTable {
    signal: Name,
    limit: Spanned<Limit>,
    effect: Name,
    setpoint: Option<Spanned<Value>>,
    alarm: Option<Name>,
    tolerance: Option<Percent>,
    dead_band: Option<Percent>,
    drop_off: Option<Spanned<Value>>,
    hold: Option<Time>,
    timeout: Option<Time>,
}

#[derive(PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Limit {
    High,
    Low,
}

pub fn trip_point(table: TripPointTable, scope: &mut Scope) -> Result<TripPoint, Problem> {
    let (signal, analog) = scope.analog(&table.signal)?;
    let rising = *table.limit.get_ref() == Limit::High;
    let (key, declared) = if rising { ("trip_above", analog.trip_above) } else { ("trip_below", analog.trip_below) };
    let setpoint =
        table.setpoint.map(|value| scope.value(signal, &value)).transpose()?.or(declared).ok_or_else(|| {
            scope
                .problem(table.limit.span(), format!("`{}` has no `{key}`", table.signal))
                .remedy("add it to the signal, or give `setpoint` here")
        })?;
    let tolerance = table.tolerance.map_or(scope.tolerances.trip_point, |percent| percent.0);
    // The far edge of the tolerance must be within reach, or a late trip point could not be told from none.
    let far_edge = setpoint + if rising { tolerance } else { -tolerance } * analog.scale.range.span();
    scope.value(signal, &Spanned::new(table.limit.span(), Value(far_edge)))?;
    Ok(TripPoint {
        signal,
        rising,
        setpoint,
        effect: scope.effect(&table.effect)?,
        alarm: table.alarm.map(|name| scope.alarm(name.get_ref(), name.span())).transpose()?,
        tolerance,
        dead_band: table.dead_band.map(|percent| percent.0),
        drop_off: table.drop_off.map(|value| scope.value(signal, &value)).transpose()?,
        hold: table.hold.unwrap_or(DEFAULT_HOLD).0,
        timeout: table.timeout.unwrap_or(DEFAULT_TIMEOUT).0,
    })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DiagnosticsTable {
    signal: Name,
    find: Option<Spanned<Vec<Sought>>>,
    effect: Option<Name>,
    notices: Option<Time>,
    within: Option<Time>,
}

#[derive(PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Sought {
    OpenLoop,
    OverRange,
    ShortestBreak,
}

pub fn diagnostics(table: DiagnosticsTable, scope: &mut Scope) -> Result<DiagnosticsTest, Problem> {
    let (signal, analog) = scope.analog(&table.signal)?;
    let (span, electrical, levels) = (table.signal.span(), analog.scale.electrical, scope.bench.diagnostics);
    if let Some(empty) = table.find.as_ref().filter(|list| list.get_ref().is_empty()) {
        return Err(scope
            .problem(empty.span(), "an empty list checks nothing")
            .remedy("remove `find`, to find everything"));
    }
    let seeks = |sought| table.find.as_ref().is_none_or(|list| list.get_ref().contains(&sought));
    let (open_loop, over_range, shortest_break) =
        (seeks(Sought::OpenLoop), seeks(Sought::OverRange), seeks(Sought::ShortestBreak));
    if (open_loop || shortest_break) && !electrical.has_live_zero() {
        let cause = format!("`{}` starts at zero, so a broken wire looks like a low value", table.signal);
        return Err(scope.problem(span, cause).remedy("write `find = [\"over-range\"]`"));
    }
    let margin = scope.tolerances.trip_point * electrical.range.span();
    let needed = [
        (open_loop, (electrical.like_milliamps(levels.open_loop_ma) - margin).max(0.0)),
        (over_range, electrical.like_milliamps(levels.over_range_ma) + margin),
        (shortest_break && scope.bench.rig.wire_for(Role::Break(signal)).is_none(), 0.0),
    ];
    for (_, level) in needed.into_iter().filter(|(needed, _)| *needed) {
        scope.level(signal, level, span.clone())?;
    }
    let within = table.within.unwrap_or(DEFAULT_FLAG_TIME).0;
    Ok(DiagnosticsTest {
        signal,
        flag: scope.point(&scope.bench.signal(signal).fault_flag(), span)?,
        open_loop,
        over_range,
        shortest_break,
        effect: table.effect.map(|effect| scope.effect(&effect)).transpose()?,
        notices: table.notices.map_or(within, |time| time.0),
        within,
    })
}
