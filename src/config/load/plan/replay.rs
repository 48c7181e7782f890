//! The `replay` step: a CSV file recorded on a real plant.

use std::collections::BTreeMap;
use std::time::Duration;

use csv::StringRecord;
use serde::Deserialize;

use super::Scope;
use crate::config::files::Shelf;
use crate::config::values::Name;
use crate::config::{Sample, SignalId, Step, same_name};
use crate::source::{Problem, Source, Span};

const DELIMITERS: [u8; 3] = [b'\t', b';', b','];
const TIME_HEADINGS: [&str; 8] = ["time", "t", "times", "ts", "seconds", "timestamp", "datetime", "timesec"];
const MILLISECOND_HEADINGS: [&str; 3] = ["timems", "tms", "ms"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReplayTable {
    /// From a heading in the file to a tag.
    #[serde(default)]
    columns: BTreeMap<String, Name>,
}

struct Layout {
    delimiter: u8,
    header: StringRecord,
    time: usize,
    seconds_per_unit: f64,
}

pub fn read(name: &Name, table: ReplayTable, scope: &mut Scope) -> Result<Step, Problem> {
    let source = scope.loader.open(scope.file, name, Shelf::Benches)?.source;
    let layout = find_header(&source)?;
    let columns = signal_columns(&source, &layout, &table, name, scope)?;
    let (mut samples, mut first, mut last) = (Vec::new(), None, f64::MIN);
    let below_header = |row: &StringRecord| {
        row.position().map(csv::Position::byte) > layout.header.position().map(csv::Position::byte)
    };
    for row in rows(&source, layout.delimiter).filter(below_header) {
        if row.iter().all(str::is_empty) || row.iter().eq(&layout.header) {
            continue;
        }
        let wrong = |cause: String, remedy: &str| source.problem(place(&source, &row), cause).remedy(remedy);
        if row.iter().skip(layout.header.len()).any(|cell| !cell.is_empty()) {
            return Err(wrong(
                "this row has more cells than the header".into(),
                "with decimal commas, separate the cells by semicolons",
            ));
        }
        let cell = row.get(layout.time).unwrap_or_default();
        let time = seconds(cell, &layout).ok_or_else(|| {
            wrong(format!("`{cell}` is not a time"), "write seconds, 13:05:07.250 or 2026-03-01 13:05:07")
        })?;
        let at = Duration::try_from_secs_f64(time - *first.get_or_insert(time)).ok().filter(|_| time >= last);
        let at = at.ok_or_else(|| {
            wrong("the time goes backwards here".into(), "sort the rows; past midnight, give the date too")
        })?;
        last = time;
        for &(column, signal) in &columns {
            // An empty cell holds the last value, as historians write it.
            let Some(cell) = row.get(column).filter(|cell| !cell.is_empty()) else { continue };
            let is_analog = scope.bench.signal(signal).analog().is_some();
            let value = if is_analog { number(cell, layout.delimiter) } else { flag(cell) };
            let remedy = if is_analog { "write a number, with no thousands separator" } else { "write 0 or 1" };
            let value = value
                .ok_or_else(|| wrong(format!("`{cell}` under {} is not a value", &layout.header[column]), remedy))?;
            samples.push(Sample { at, signal, value });
        }
    }
    if samples.is_empty() {
        return Err(source
            .problem(place(&source, &layout.header), "there are no values to replay")
            .remedy("check that this is the right file"));
    }
    Ok(Step::Replay(name.get_ref().clone(), samples.into()))
}

fn rows(source: &Source, delimiter: u8) -> impl Iterator<Item = StringRecord> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
    builder.from_reader(source.text().as_bytes()).into_records().map_while(Result::ok)
}

fn place(source: &Source, row: &StringRecord) -> Span {
    let start = row.position().map_or(0, |position| position.byte() as usize);
    // The position is where the row before it ended, so step over any blank lines.
    let rest = source.text().get(start..).unwrap_or_default();
    source.text().len() - rest.trim_start_matches(['\r', '\n']).len()..source.text().len()
}

/// The first row with a time column and something beside it. Titles may stand above it.
fn find_header(source: &Source) -> Result<Layout, Problem> {
    const MOST_TITLE_ROWS: usize = 50;
    let layout = |delimiter: u8, header: StringRecord| {
        let plain = |heading: &str| heading.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let among = |names: &[&str]| header.iter().position(|heading| names.contains(&plain(heading).as_str()));
        let (time, seconds_per_unit) =
            among(&MILLISECOND_HEADINGS).map(|at| (at, 1e-3)).or(among(&TIME_HEADINGS).map(|at| (at, 1.0)))?;
        (header.len() > 1).then_some(Layout { delimiter, header, time, seconds_per_unit })
    };
    let found = DELIMITERS
        .into_iter()
        .find_map(|delimiter| rows(source, delimiter).take(MOST_TITLE_ROWS).find_map(|row| layout(delimiter, row)));
    found.ok_or_else(|| {
        source
            .problem(0..0, "no row is a header with a time column")
            .remedy("head it `time_s`, and each other column with its tag")
    })
}

fn signal_columns(
    source: &Source,
    layout: &Layout,
    table: &ReplayTable,
    name: &Name,
    scope: &mut Scope,
) -> Result<Vec<(usize, SignalId)>, Problem> {
    let header = place(source, &layout.header);
    if let Some((absent, tag)) =
        table.columns.iter().find(|(heading, _)| !layout.header.iter().any(|cell| same_name(cell, heading)))
    {
        return Err(scope
            .problem(tag.span(), format!("{name} has no column `{absent}`"))
            .remedy("copy its heading exactly"));
    }
    let (mut columns, mut unused): (Vec<(usize, SignalId)>, _) = (Vec::new(), Vec::new());
    for (index, heading) in
        layout.header.iter().enumerate().filter(|(index, heading)| *index != layout.time && !heading.is_empty())
    {
        let mapped = table.columns.iter().find(|(key, _)| same_name(key, heading)).map(|(_, tag)| tag.clone());
        let drivable =
            |id: &SignalId| !scope.bench.signal(*id).is_output() && scope.bench.signal(*id).meter().is_none();
        let own = scope.bench.signal_named(heading).filter(drivable).map(|_| Name::new(name.span(), heading.into()));
        let Some(tag) = mapped.or(own) else {
            unused.push(heading);
            continue;
        };
        let signal = scope.input(&tag)?;
        if columns.iter().any(|(_, other)| *other == signal) || scope.bench.signal(signal).meter().is_some() {
            return Err(source
                .problem(header, format!("`{heading}` cannot drive `{tag}`"))
                .remedy("give each analog signal or contact one column"));
        }
        columns.push((index, signal));
    }
    if !unused.is_empty() {
        let cause =
            format!("these columns are no input of the controller, and are not replayed: {}", unused.join(", "));
        scope.loader.warnings.push(
            source.problem(header, cause).remedy("to use one, add `columns = { \"HEADING\" = \"TAG\" }` to the step"),
        );
    }
    Ok(columns)
}

fn number(cell: &str, delimiter: u8) -> Option<f64> {
    let cell = if delimiter == b',' { cell.to_owned() } else { cell.replace(',', ".") };
    cell.replace('−', "-").parse().ok().filter(|number: &f64| number.is_finite())
}

fn flag(cell: &str) -> Option<f64> {
    match cell.to_lowercase().as_str() {
        "1" | "1.0" | "1,0" | "true" | "on" => Some(1.0),
        "0" | "0.0" | "0,0" | "false" | "off" => Some(0.0),
        _ => None,
    }
}

fn seconds(cell: &str, layout: &Layout) -> Option<f64> {
    if !cell.contains(':') {
        return number(cell, layout.delimiter).map(|number| number * layout.seconds_per_unit);
    }
    let stamp = cell.parse::<jiff::Timestamp>().ok().map(|stamp| stamp.as_duration());
    let since_epoch =
        || Some(cell.parse::<jiff::civil::DateTime>().ok()?.duration_since(jiff::civil::date(1970, 1, 1).into()));
    let since_midnight = || Some(cell.parse::<jiff::civil::Time>().ok()?.duration_since(jiff::civil::Time::midnight()));
    stamp.or_else(since_epoch).or_else(since_midnight).map(|duration| duration.as_secs_f64())
}
