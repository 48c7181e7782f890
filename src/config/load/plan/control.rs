//! The steps that judge a control loop: `stays` and `settles`.

use serde::Deserialize;
use toml::Spanned;

use super::{Scope, condition};
use crate::config::values::{Name, Number, Percent, Positive, Time};
use crate::config::{Settling, Step, Subject};
use crate::signal::Range;
use crate::source::Problem;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StaysTable {
    stays: Name,
    between: Range,
    #[serde(rename = "for")]
    lasting: Time,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SettlesTable {
    settles: Name,
    at: Number,
    band: Positive,
    within: Time,
    overshoot: Option<Percent>,
    #[serde(rename = "for")]
    lasting: Option<Spanned<Time>>,
}

pub fn stays(table: StaysTable, scope: &mut Scope) -> Result<Step, Problem> {
    Ok(Step::Stays(number(&table.stays, scope)?, table.between, table.lasting.0))
}

pub fn settles(table: SettlesTable, scope: &mut Scope) -> Result<Step, Problem> {
    let within = table.within.0;
    if let Some(short) = table.lasting.as_ref().filter(|lasting| lasting.get_ref().0 <= within) {
        return Err(scope
            .problem(short.span(), "this would not show that the value stays in its band")
            .remedy("make `for` longer than `within`"));
    }
    Ok(Step::Settles(Settling {
        subject: number(&table.settles, scope)?,
        target: table.at.0,
        band: table.band.0,
        within,
        overshoot: table.overshoot.map(|overshoot| overshoot.0),
        lasting: table.lasting.map_or(within + within / 2, |lasting| lasting.into_inner().0),
    }))
}

fn number(name: &Name, scope: &mut Scope) -> Result<Subject, Problem> {
    let subject = condition::subject(name.get_ref(), name.span(), scope)?;
    if condition::is_flag(subject, scope) == Some(true) {
        return Err(scope.problem(name.span(), format!("`{name}` is TRUE or FALSE")).remedy("use `never` or `expect`"));
    }
    Ok(subject)
}
