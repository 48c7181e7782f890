//! The cause-and-effect matrix: a row for each cause, and a column for each output.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use super::columns::{Field, Mapping};
use super::io_list::key;
use super::project::{Cause, Kind, Project, Signal, Trigger};
use super::table::{Entry, Form, Table, is_blank, is_spare, looks_like_tag};
use super::{Draft, range, remark};
use crate::source::table::plain;
use crate::source::{Problem, Problems, did_you_mean};

const FIELDS: &[Field] = &[Field::Tag, Field::Description, Field::Condition, Field::Setpoint, Field::ResponseTime];
const DEFAULT_WITHIN: Duration = Duration::from_secs(1);
const LONGEST_WITHIN: Duration = Duration::from_secs(3600);

const HIGH: &str = "high h hi > >= ≥ above over выше";
const HIGH_HIGH: &str = "highhigh hh hihi hightrip";
const LOW: &str = "low l lo < <= ≤ below under ниже";
const LOW_LOW: &str = "lowlow ll lolo lowtrip";
const ON: &str = "on closed true 1 active вкл замкнут";
const OFF: &str = "off open false 0 inactive выкл разомкнут";
/// The second is Cyrillic.
const MARKS: &str = "x х × ✓ ✔ ● • * + 1 y yes true t trip да";
const NO_MARKS: &str = "0 n no false";

struct Reader<'a> {
    signals: &'a mut [Signal],
    by_key: HashMap<String, usize>,
    untimed: Vec<String>,
    /// High and low rows that differ from the list, which is right only if they come before a high-high or low-low.
    doubts: Vec<(usize, Trigger, Problem)>,
}

pub fn read(path: &Path, mappings: &[Mapping], project: &mut Project, draft: &mut Draft) -> Result<(), Problems> {
    let form = Form { fields: FIELDS, key: Field::Condition, mappings };
    let sheets = form.read(path)?;
    let by_key = project.signals.iter().enumerate().map(|(index, signal)| (key(&signal.tag), index)).collect();
    let mut reader = Reader { signals: &mut project.signals, by_key, untimed: Vec::new(), doubts: Vec::new() };
    let mut problems = Problems::default();
    for table in &form.tables(path, &sheets, draft)? {
        let Some(effects) = problems.keep(reader.effects(table, draft)) else { continue };
        table.each_entry(draft, &mut problems, |entry, _| reader.add_cause(entry, &effects));
    }
    for (index, listed, problem) in reader.doubts {
        if !reader.signals[index].causes.iter().any(|cause| cause.trigger == listed) {
            problems.push(problem);
        }
    }
    if problems.0.is_empty() && reader.signals.iter().all(|signal| signal.causes.is_empty()) {
        problems
            .push(Problem::new(format!("{} has no cause", path.display())).remedy("check that this is the right file"));
    }
    remark(&mut draft.assumed, "A response time of 1 s, where the matrix gives none", reader.untimed);
    problems.or(())
}

impl Reader<'_> {
    fn find(&self, tag: &str) -> Option<usize> {
        self.by_key.get(&key(tag)).copied()
    }

    fn near_miss(&self, tag: &str) -> String {
        did_you_mean(tag, self.signals.iter().map(|signal| &signal.tag))
    }

    /// Each column of effects, and its signal.
    fn effects(&mut self, table: &Table, draft: &mut Draft) -> Result<Vec<(usize, usize)>, Problem> {
        let (mut effects, mut unused): (Vec<(usize, usize)>, _) = (Vec::new(), Vec::new());
        let is_cross = |cell: &str| is_among(MARKS, cell) && cell != "1";
        for column in (0..table.header.cells.len()).filter(|&column| !table.columns.uses(column)) {
            let heading = table.header.cell(column);
            let wrong = |cause: String| table.sheet.problem(table.header, column, cause);
            // `XV-110 Shut the valve`
            let words = || heading.split([' ', '(', ')', ':']).find_map(|word| self.find(word));
            let Some(index) = self.find(heading).or_else(words) else {
                if table.has_below(column, is_cross) || (looks_like_tag(heading) && !is_spare(heading)) {
                    return Err(
                        wrong(format!("the effect `{heading}` is not in the I/O list")).remedy(self.near_miss(heading))
                    );
                }
                unused.extend(Some(column).filter(|_| !heading.is_empty()));
                continue;
            };
            let Kind::Output { is_effect } = &mut self.signals[index].kind else {
                return Err(
                    wrong(format!("`{heading}` is not a digital output in the I/O list")).remedy("an effect is a DO")
                );
            };
            *is_effect = true;
            if effects.iter().any(|&(_, other)| other == index) {
                return Err(wrong(format!("the effect `{heading}` is a duplicate")).remedy("merge its two columns"));
            }
            effects.push((column, index));
        }
        table.leave_out(unused, draft);
        if effects.is_empty() {
            let problem = table.sheet.problem(table.header, table.header.cells.len(), "no column is an effect");
            return Err(problem.remedy("head one column with the tag of each output"));
        }
        Ok(effects)
    }

    fn add_cause(&mut self, entry: Entry, columns: &[(usize, usize)]) -> Result<(), Problem> {
        let tag = entry.text(Field::Tag);
        if tag.is_empty() {
            return Err(entry.problem(Field::Tag, "this cause has no tag").remedy("write the tag in every row"));
        }
        let unknown =
            || entry.problem(Field::Tag, format!("`{tag}` is not in the I/O list")).remedy(self.near_miss(tag));
        let index = self.find(tag).ok_or_else(unknown)?;
        let (trigger, words) = self.trigger(entry, index)?;
        let signal = &mut self.signals[index];
        let name = format!("{} {words}", signal.tag);
        if let Some(other) = signal.causes.iter().find(|other| other.trigger == trigger || other.name == name) {
            let cause = format!("the cause `{name}` is a duplicate: it is also in {}", other.place);
            return Err(entry.problem(Field::Condition, cause).remedy("merge the two rows"));
        }
        let mut effects = Vec::new();
        for &(column, effect) in columns {
            match entry.row.cell(column) {
                cell if is_among(MARKS, cell) => effects.push(effect),
                cell if is_blank(cell) || is_among(NO_MARKS, cell) => {}
                cell => {
                    let problem = entry.table.sheet.problem(entry.row, column, format!("`{cell}` is not a mark"));
                    return Err(problem.remedy("write X, or leave the cell empty"));
                }
            }
        }
        effects.sort_unstable();
        let within = response_time(entry)?.unwrap_or_else(|| {
            self.untimed.push(name.clone());
            DEFAULT_WITHIN
        });
        signal.causes.push(Cause { name, trigger, within, effects, place: entry.place() });
        if signal.causes.iter().any(|cause| cause.trigger.holds_at(signal.healthy())) {
            signal.causes.pop();
            let cause = format!("with this cause, no value of `{tag}` is healthy");
            return Err(entry.problem(Field::Condition, cause).remedy("correct its conditions or its setpoints"));
        }
        Ok(())
    }

    fn trigger(&mut self, entry: Entry, index: usize) -> Result<(Trigger, &'static str), Problem> {
        let (signal, text) = (&self.signals[index], entry.text(Field::Condition));
        let named = |lists: &[(&str, &'static str)], remedy: &str| {
            let found = lists.iter().find(|(list, _)| is_among(list, text) || is_among(list, &plain(text)));
            let cause = format!("`{text}` is not a condition for `{}`, as it stands in {}", signal.tag, signal.place);
            found.map(|&(_, words)| words).ok_or_else(|| entry.problem(Field::Condition, cause).remedy(remedy))
        };
        let analog = match signal.kind {
            Kind::Analog(analog) => analog,
            Kind::Contact => {
                let words = named(&[(ON, "on"), (OFF, "off")], "it is a contact, so write On or Off")?;
                return Ok((Trigger::Contact(words == "on"), words));
            }
            _ => {
                let cause = format!("`{}` cannot be a cause, as it stands in {}", signal.tag, signal.place);
                return Err(entry.problem(Field::Tag, cause).remedy("name an AI or a DI"));
            }
        };
        let lists = [(HIGH, "high"), (HIGH_HIGH, "high-high"), (LOW, "low"), (LOW_LOW, "low-low")];
        let words = named(&lists, "it is analog, so write High, Low, HH or LL")?;
        let is_high = words.starts_with("high");
        let trigger = if is_high { Trigger::Above } else { Trigger::Below };
        let listed = if is_high { analog.trip_above } else { analog.trip_below };
        let limit = entry.value(Field::Setpoint, &signal.unit)?.or(listed).ok_or_else(|| {
            let cause = format!("`{} {words}` has no setpoint, here or in the I/O list", signal.tag);
            entry.problem(Field::Setpoint, cause).remedy("fill it in")
        })?;
        range::check_limit(entry, Field::Setpoint, limit, &analog)?;
        if let Some(listed) = listed.filter(|&listed| listed != limit) {
            let cause = format!("the setpoint {limit} of `{}` disagrees with {listed} in {}", signal.tag, signal.place);
            let problem = entry.problem(Field::Setpoint, cause).remedy("correct one of the two");
            if words.contains('-') || trigger(listed).holds_at(limit) {
                return Err(problem);
            }
            self.doubts.push((index, trigger(listed), problem));
        }
        Ok((trigger(limit), words))
    }
}

fn is_among(list: &str, word: &str) -> bool {
    let word = word.to_lowercase();
    list.split(' ').any(|known| known == word)
}

/// The unit is in the cell, or else in the heading.
fn response_time(entry: Entry) -> Result<Option<Duration>, Problem> {
    let text = entry.text(Field::ResponseTime).trim_start_matches(['<', '=', '≤', ' ']);
    let Some(column) = entry.table.columns.of(Field::ResponseTime).filter(|_| !text.is_empty()) else {
        return Ok(None);
    };
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let mut in_heading = entry.table.header.cell(column).rsplit(|c: char| !c.is_alphabetic());
    let unit = if unit.is_empty() { in_heading.find(|word| !word.is_empty()).unwrap_or_default() } else { unit };
    let units = [("ms msec мс", 1e-3), ("s sec secs second seconds с сек", 1.0), ("min мин", 60.0)];
    let wrong =
        |cause: &str, remedy: &str| entry.problem(Field::ResponseTime, format!("`{text}` {cause}")).remedy(remedy);
    let Some((_, seconds)) = units.iter().find(|(names, _)| is_among(names, &plain(unit))) else {
        return Err(wrong(
            "is ambiguous without a unit of time",
            "write `500 ms` or `2 s`, or put (ms) in the heading",
        ));
    };
    let micros = (entry.number_in(Field::ResponseTime, number)? * seconds * 1e6).round();
    let time = Duration::from_micros(micros as u64);
    let is_usable = !time.is_zero() && time <= LONGEST_WITHIN;
    if is_usable { Ok(Some(time)) } else { Err(wrong("is not a response time", "write a time above 0, up to 1 h")) }
}
