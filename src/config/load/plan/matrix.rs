//! The table of a `cause-effect` test.

use std::time::Duration;

use serde::Deserialize;
use toml::Spanned;

use super::{Scope, condition};
use crate::config::node::Node;
use crate::config::values::{Name, Time};
use crate::config::{CauseEffect, Encoding, MatrixCause, Subject, same_name};
use crate::source::{Problem, did_you_mean};

/// A flag reaches the bench through the controller's Modbus map and a poll, so it is seen later than a terminal.
const LINK_ALLOWANCE: Duration = Duration::from_millis(250);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MatrixTable {
    effects: Spanned<Vec<Name>>,
    within: Time,
    hold: Option<Time>,
    clears_within: Option<Time>,
    #[serde(default)]
    pairs: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CauseTable {
    name: Option<String>,
    marks: Vec<Name>,
    within: Option<Time>,
}

pub fn read(mut node: Node, scope: &mut Scope) -> Result<CauseEffect, Problem> {
    let list = node.require("causes")?;
    let table: MatrixTable = node.read()?;
    let effects: Vec<(Subject, bool)> =
        table.effects.get_ref().iter().map(|name| column(name, scope)).collect::<Result<_, _>>()?;
    let causes: Vec<MatrixCause> =
        list.items()?.into_iter().map(|cause| row(cause, &table, &effects, scope)).collect::<Result<_, _>>()?;
    if effects.is_empty() || causes.is_empty() {
        return Err(scope
            .problem(table.effects.span(), "an empty matrix checks nothing")
            .remedy("list its `effects` and `causes`"));
    }
    // A blank cell is watched for longer than the slowest marked one may take.
    let slowest =
        causes.iter().flat_map(|cause| cause.marks.iter().flatten()).copied().fold(table.within.0, Duration::max);
    let hold = table.hold.map_or(slowest + slowest / 2, |hold| hold.0.max(slowest));
    Ok(CauseEffect { effects, causes, hold, clears_within: table.clears_within.map(|time| time.0), pairs: table.pairs })
}

fn column(text: &Name, scope: &mut Scope) -> Result<(Subject, bool), Problem> {
    let negated = condition::without_not(text.get_ref());
    match condition::subject(negated.unwrap_or(text.get_ref()), text.span(), scope)? {
        Subject::Terminal(_) => scope.effect(text).map(|effect| (Subject::Terminal(effect.output), effect.value)),
        Subject::Point(id)
            if scope.bench.points.get(id.0).is_none_or(|point| point.register.encoding == Encoding::Bool) =>
        {
            Ok((Subject::Point(id), negated.is_none()))
        }
        _ => Err(scope
            .problem(text.span(), format!("`{text}` cannot be an effect"))
            .remedy("name a digital output, or a BOOL point")),
    }
}

fn row(
    mut node: Node,
    matrix: &MatrixTable,
    effects: &[(Subject, bool)],
    scope: &mut Scope,
) -> Result<MatrixCause, Problem> {
    let values = node.require("set")?;
    let table: CauseTable = node.read()?;
    let mut set = Vec::new();
    for (tag, value) in values.entries()? {
        let id = scope.input(&tag)?;
        set.push((id, scope.value(id, &value.read()?)?));
    }
    if set.is_empty() {
        return Err(values.problem("this cause sets nothing").remedy("write it as { TAG = value }"));
    }
    let columns = matrix.effects.get_ref();
    let bare = |name: &Name| condition::without_not(name.get_ref()).unwrap_or(name.get_ref()).to_owned();
    let (mut marks, within) = (vec![None; columns.len()], table.within.unwrap_or(matrix.within).0);
    for mark in &table.marks {
        let index = columns.iter().position(|column| same_name(&bare(column), &bare(mark))).ok_or_else(|| {
            scope
                .problem(mark.span(), format!("`{mark}` is not among the `effects`"))
                .remedy(did_you_mean(mark.get_ref(), columns.iter().map(bare)))
        })?;
        marks[index] = Some(if let Subject::Point(_) = effects[index].0 { within + LINK_ALLOWANCE } else { within });
    }
    let words = set
        .iter()
        .map(|&(id, value)| format!("{} at {}", scope.bench.signal(id).tag, scope.bench.signal(id).show(value)));
    let name = table.name.unwrap_or_else(|| words.collect::<Vec<_>>().join(", "));
    Ok(MatrixCause { name, set, marks })
}
