//! The sequence of events around each trip.

use std::collections::HashMap;

use super::Figure;
use super::curve::Window;
use crate::clock::{Interval, Timestamp};
use crate::record::{Event, Origin};
use crate::signal::{level_of, show_flag};

/// As many as stand beside a plot, apart from the stimulus and the output's first edge.
const MOST_OTHER_MOMENTS: usize = 8;

/// One line of a sequence of events.
#[derive(Debug, Clone)]
pub struct Moment {
    pub when: Interval,
    pub name: String,
    /// What it became.
    pub state: String,
    /// Where the bench saw it, or `None` if the bench drove it.
    pub origin: Option<Origin>,
    /// Whether it is the trip's cause or its effect.
    pub is_timed: bool,
}

/// Keeps the changes that some figure will show, so that its size does not grow with the run's.
pub struct Log {
    /// In order of their starts. Each end is the latest so far, so that one search settles overlaps.
    spans: Vec<(f64, f64)>,
    states: HashMap<(String, Origin), bool>,
    moments: Vec<Moment>,
}

fn run_ms(time: Timestamp) -> f64 {
    time.as_secs_f64() * 1e3
}

fn span_ms(window: Window) -> (f64, f64) {
    (run_ms(window.zero) + window.from_ms, run_ms(window.zero) + window.to_ms)
}

impl Log {
    pub fn new(windows: impl Iterator<Item = Window>) -> Self {
        let mut spans: Vec<_> = windows.map(span_ms).collect();
        spans.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut latest = f64::MIN;
        for (_, end) in &mut spans {
            latest = latest.max(*end);
            *end = latest;
        }
        Self { spans, states: HashMap::new(), moments: Vec::new() }
    }

    pub fn note(&mut self, event: Event) {
        let (when, name, state, origin) = match event {
            Event::Driven { tag, state, when, .. } => (when, tag, state, None),
            Event::Observed { name, value, origin, when } => {
                // The first sight of a flag is no change.
                if self.states.insert((name.clone(), origin), value) != Some(!value) {
                    return;
                }
                (when, name, show_flag(level_of(value)).to_owned(), Some(origin))
            }
            _ => return,
        };
        let time = run_ms(when.latest);
        let begun = self.spans.partition_point(|&(start, _)| start <= time);
        if self.spans[..begun].last().is_some_and(|&(_, end)| time <= end) {
            self.moments.push(Moment { when, name, state, origin, is_timed: false });
        }
    }

    pub fn deal<'f, 'a: 'f>(mut self, figures: impl Iterator<Item = &'f mut Figure<'a>>) {
        self.moments.sort_by_key(|moment| moment.when.latest);
        for figure in figures {
            let ((start, end), trip) = (span_ms(figure.window), figure.trip);
            let end = end.min(run_ms(figure.test_ended)).max(start);
            let first_after = |time| self.moments.partition_point(|moment| run_ms(moment.when.latest) <= time);
            // A cause that the plant model made has no line in the journal, so the trip's own words stand in.
            let (name, state) = (trip.cause.clone(), trip.stimulus.clone());
            figure.moments = vec![Moment { when: trip.caused, name, state, origin: None, is_timed: true }];
            let mut others = 0;
            for moment in &self.moments[first_after(start)..first_after(end)] {
                if moment.origin.is_none() && moment.name == trip.cause && moment.when == trip.caused {
                    continue;
                }
                let is_timed = moment.name == trip.effect && Some(moment.when) == trip.acted;
                others += usize::from(!is_timed);
                if is_timed || others <= MOST_OTHER_MOMENTS {
                    figure.moments.push(Moment { is_timed, ..moment.clone() });
                }
            }
            figure.moments_left_out = others.saturating_sub(MOST_OTHER_MOMENTS);
            figure.moments.sort_by_key(|moment| moment.when.latest);
        }
    }
}
