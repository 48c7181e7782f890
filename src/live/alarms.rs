//! The alarm list, as an annunciator keeps it: an alarm stays until it has cleared and been acknowledged.

use super::state::Alarm;
use crate::clock::Interval;

#[derive(Default)]
pub struct Alarms {
    pub list: Vec<Alarm>,
    /// The poll that brought the first alarm since the list was last armed.
    first: Option<Interval>,
}

/// What has changed, and how it counts.
pub struct Edge<'a> {
    pub name: &'a str,
    pub active: bool,
    pub when: Interval,
    pub time: f64,
    /// A trip output follows from an alarm, and so is never the first.
    pub may_be_first: bool,
    /// What a reset or a test sets off needs no acknowledgement.
    pub is_expected: bool,
}

impl Alarms {
    pub fn note(&mut self, edge: Edge) {
        let place = self.list.iter().position(|alarm| alarm.name == edge.name);
        match place.map(|place| &mut self.list[place]) {
            Some(alarm) if !edge.active || alarm.active => alarm.active = edge.active,
            None if !edge.active => {}
            _ => self.raise(place, &edge),
        }
        self.tidy();
    }

    fn raise(&mut self, place: Option<usize>, edge: &Edge) {
        let counts = edge.may_be_first && !edge.is_expected;
        if counts && self.first.is_none() {
            self.first = Some(edge.when);
            self.list.iter_mut().for_each(|alarm| alarm.first_out = false);
        }
        let earlier = place.map(|place| self.list.remove(place));
        self.list.push(Alarm {
            name: edge.name.into(),
            raised: edge.time,
            active: true,
            acknowledged: edge.is_expected && earlier.as_ref().is_none_or(|alarm| alarm.acknowledged),
            first_out: (counts && self.first == Some(edge.when)) || earlier.is_some_and(|alarm| alarm.first_out),
        });
    }

    /// Whether there was such an alarm. With no name, all are acknowledged.
    pub fn acknowledge(&mut self, name: Option<&str>) -> bool {
        let named = self.list.iter_mut().filter(|alarm| name.is_none_or(|name| alarm.name == name));
        let count = named.map(|alarm| alarm.acknowledged = true).count();
        self.tidy();
        count > 0 || name.is_none()
    }

    /// The next alarm is a first-out again.
    pub fn arm(&mut self) {
        self.first = None;
    }

    fn tidy(&mut self) {
        self.list.retain(|alarm| alarm.active || !alarm.acknowledged);
        if self.list.is_empty() {
            self.arm();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::samples::at_ms;

    fn edge(name: &str, active: bool, ms: u64) -> Edge<'_> {
        Edge { name, active, when: Interval::at(at_ms(ms)), time: 0.0, may_be_first: true, is_expected: false }
    }

    fn firsts(alarms: &Alarms) -> Vec<&str> {
        alarms.list.iter().filter(|alarm| alarm.first_out).map(|alarm| alarm.name.as_str()).collect()
    }

    #[test]
    fn the_first_out_stands_even_when_it_has_cleared_before_the_next_alarm() {
        let mut alarms = Alarms::default();
        for (name, active, ms) in [("a", true, 1), ("b", true, 1), ("a", false, 2), ("b", false, 2), ("c", true, 3)] {
            alarms.note(edge(name, active, ms));
        }
        assert_eq!(firsts(&alarms), ["a", "b"]);
        alarms.arm();
        alarms.note(edge("d", true, 4));
        assert_eq!(firsts(&alarms), ["d"]);
    }

    #[test]
    fn an_alarm_leaves_once_it_has_cleared_and_been_acknowledged_in_either_order() {
        let mut alarms = Alarms::default();
        [edge("a", true, 1), edge("b", true, 2), edge("a", false, 3)].into_iter().for_each(|edge| alarms.note(edge));
        assert!(alarms.list.len() == 2 && !alarms.acknowledge(Some("c")) && alarms.acknowledge(None));
        assert_eq!(alarms.list.len(), 1);
        alarms.note(edge("b", false, 4));
        assert_eq!(alarms.list, []);
    }
}
