//! The `fault` step.

use serde::Deserialize;
use toml::Spanned;

use super::Scope;
use crate::config::node::Node;
use crate::config::values::{Delay, Name, Number, Positive, Time, Value};
use crate::config::{Injection, Role, SignalKind};
use crate::signal::{Electrical, Fault, Level};
use crate::source::Problem;

/// Safely beyond NAMUR NE 43's failure levels of 3.6 and 21 mA.
const UNDER_RANGE_MA: Level = 3.4;
const OVER_RANGE_MA: Level = 22.0;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    OpenLoop,
    UnderRange,
    OverRange,
    Fixed,
    Transmitter,
    Stuck,
    Offset,
    Drift,
    Noise,
    Intermittent,
    Chatter,
    DroppedPulses,
    ExtraPulses,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Timing {
    #[serde(default)]
    after: Delay,
    #[serde(rename = "for")]
    lasting: Option<Time>,
}

pub fn read(mut step: Node, scope: &mut Scope) -> Result<Injection, Problem> {
    let kind_node = step.require("fault")?;
    let tag: Name = step.require("on")?.read()?;
    let id = scope.input(&tag)?;
    let signal = scope.bench.signal(id);
    let mut level = |step: &mut Node, default: Option<Level>| {
        let given = if default.is_some() { step.take("level") } else { Some(step.require("level")?) };
        match given {
            Some(node) => scope.level(id, node.read::<Number>()?.0, node.span()),
            None => {
                let standard = signal.scale().map_or(Electrical::CURRENT_LOOP, |scale| scale.electrical);
                scope.level(id, standard.like_milliamps(default.unwrap_or_default()), kind_node.span())
            }
        }
    };
    let fault = match (kind_node.read()?, &signal.kind) {
        (Kind::OpenLoop, SignalKind::Analog(_)) => Fault::OpenLoop,
        (Kind::UnderRange, SignalKind::Analog(_)) => Fault::UnderRange(level(&mut step, Some(UNDER_RANGE_MA))?),
        (Kind::OverRange, SignalKind::Analog(_)) => Fault::OverRange(level(&mut step, Some(OVER_RANGE_MA))?),
        (Kind::Fixed, SignalKind::Analog(_)) => Fault::Fixed(level(&mut step, None)?),
        (Kind::Transmitter, SignalKind::Analog(analog)) => {
            Fault::Transmitter(scope.level(id, analog.alarm_level, kind_node.span())?)
        }
        (Kind::Stuck, SignalKind::Analog(_)) => Fault::Stuck(None),
        (Kind::Offset, SignalKind::Analog(_)) => Fault::Offset(step.require("by")?.read::<Number>()?.0),
        (Kind::Drift, SignalKind::Analog(_)) => {
            Fault::Drift { per_second: step.require("per_second")?.read::<Number>()?.0 }
        }
        (Kind::Noise, SignalKind::Analog(_)) => Fault::Noise(step.require("peak")?.read::<Positive>()?.0),
        (Kind::Intermittent, SignalKind::Analog(_)) => Fault::Intermittent(step.require("period")?.read::<Time>()?.0),
        (Kind::Stuck, SignalKind::Contact) => {
            let value: Option<Spanned<Value>> = step.optional("level")?;
            Fault::Stuck(value.map(|value| scope.value(id, &value)).transpose()?)
        }
        (Kind::Chatter, SignalKind::Contact) => Fault::Chatter(step.require("period")?.read::<Time>()?.0),
        (Kind::DroppedPulses, SignalKind::Pulse(_)) => Fault::DroppedPulses(step.require("count")?.read()?),
        (Kind::ExtraPulses, SignalKind::Pulse(_)) => Fault::ExtraPulses(step.require("count")?.read()?),
        _ => {
            let cause = format!("the {} signal `{tag}` cannot have this fault", signal.kind_name());
            return Err(kind_node.problem(cause).remedy(format!("use one of {}", signal.fault_names().join(", "))));
        }
    };
    scope.countable(id, tag.span());
    let rig = &scope.bench.rig;
    let relay = rig.wire_for(Role::Break(id)).filter(|_| fault.breaks_loop());
    if let (Fault::Intermittent(period) | Fault::Chatter(period), Some(wire)) = (fault, relay.or(rig.wire_of(id)))
        && period / 2 < rig.wire(wire).channel.settling.max(scope.bench.tick)
    {
        scope.cannot(
            kind_node.span(),
            format!("{} cannot switch this fast", rig.channel_name(wire)),
            "lengthen `period`",
        );
    }
    if fault.breaks_loop() && relay.is_none() {
        scope.needs_loop(id, "no loop to break", kind_node.span());
        scope.level(id, 0.0, kind_node.span())?;
    }
    let timing: Timing = step.read()?;
    Ok(Injection { signal: id, fault, after: timing.after.0, lasting: timing.lasting.map(|time| time.0) })
}
