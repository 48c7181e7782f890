//! The record of the live bench. When it reaches half its limit it becomes `previous/`, and starts afresh.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::Path;

use crate::clock::Timestamp;
use crate::record::{Ending, Entry, Event, Health, JOURNAL_FILE, Recorder, RunFolder, RunInfo, TRACE_FILE};
use crate::report::{TRIPS_FILE, TRIPS_HEADER, live_trip_line};
use crate::source::Problem;

const FILES: [&str; 3] = [JOURNAL_FILE, TRACE_FILE, TRIPS_FILE];
const PREVIOUS: &str = "previous";

pub struct LiveRecord {
    folder: RunFolder,
    info: RunInfo,
    most_bytes: u64,
    /// The error is why the record has stopped.
    recorder: Result<Recorder, String>,
    trips: u32,
}

impl LiveRecord {
    pub fn start(folder: RunFolder, info: RunInfo, most_bytes: u64) -> Result<Self, Problem> {
        Ok(Self { recorder: Ok(begin(&folder, &info)?), folder, info, most_bytes, trips: 0 })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn event(&mut self, entry: Entry) {
        let Ok(recorder) = &self.recorder else { return };
        let trip = if let Event::Tripped(trip) = &entry.event { Some(trip.clone()) } else { None };
        recorder.event(entry);
        if let Some(trip) = trip {
            self.trips += 1;
            let file = OpenOptions::new().append(true).open(self.path().join(TRIPS_FILE));
            if let Err(error) = file.and_then(|mut file| file.write_all(&live_trip_line(self.trips, &trip)?)) {
                self.recorder = Err(format!("cannot write {TRIPS_FILE}: {error}"));
            }
        }
    }

    pub fn trace(&self, time: Timestamp, values: &[f64]) {
        self.recorder.iter().for_each(|recorder| recorder.trace(time, values));
    }

    pub fn failure(&self) -> Option<String> {
        self.recorder.as_ref().map_or_else(|failure| Some(failure.clone()), Recorder::failure)
    }

    pub fn keep_within_limit(&mut self) {
        let size = |name| fs::metadata(self.path().join(name)).map_or(0, |file| file.len());
        if FILES.map(size).iter().sum::<u64>() < self.most_bytes / 2 || self.failure().is_some() {
            return;
        }
        let finished = std::mem::replace(&mut self.recorder, Err(String::new())).and_then(Recorder::finish);
        self.recorder = finished
            .and_then(|()| self.set_aside().map_err(|error| format!("cannot move the record to {PREVIOUS}: {error}")))
            .and_then(|()| begin(&self.folder, &self.info).map_err(|problem| problem.advice()));
        self.trips = 0;
    }

    fn set_aside(&self) -> io::Result<()> {
        let previous = self.path().join(PREVIOUS);
        fs::create_dir_all(&previous)?;
        FILES.iter().try_for_each(|name| fs::rename(self.path().join(name), previous.join(name)))
    }

    pub fn finish(mut self, time: Timestamp, ending: Ending, health: Health) -> Result<(), String> {
        self.event(Entry { time, event: Event::RunFinished { ending, health } });
        self.recorder?.finish()
    }
}

fn begin(folder: &RunFolder, info: &RunInfo) -> Result<Recorder, Problem> {
    crate::record::replace_file(&folder.path().join(TRIPS_FILE), TRIPS_HEADER.as_bytes())?;
    Recorder::start(folder, info)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::samples::{at_ms, run_info};

    #[test]
    fn the_record_stays_within_its_limit_and_keeps_its_latest_lines() {
        let dir = tempfile::tempdir().unwrap();
        let info = run_info(&[]);
        let folder = RunFolder::create(Some(dir.path()), info.rig).unwrap();
        let mut record = LiveRecord::start(folder, info, 100_000).unwrap();
        for line in 0..2000 {
            record.event(Entry { time: at_ms(line), event: Event::Action { text: format!("{line:>500}") } });
            if line % 10 == 0 {
                // The size is read off the disk, so the recorder has to have got there.
                while !fs::read_to_string(dir.path().join(JOURNAL_FILE)).unwrap().contains(&format!(" {line}\"")) {
                    std::thread::yield_now();
                }
                record.keep_within_limit();
            }
        }
        record.finish(at_ms(2000), Ending::Interrupted, Health::default()).unwrap();
        let [now, previous] =
            ["", PREVIOUS].map(|it| fs::read_to_string(dir.path().join(it).join(JOURNAL_FILE)).unwrap());
        assert!(now.len() + previous.len() < 115_000 && previous.len() > 45_000);
        assert!(now.contains(" 1999\"") && now.contains("run-started") && previous.contains("run-started"));
    }
}
