//! Writes the journal and the trace on a thread of its own.

use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::folder::cannot_write;
use super::trace::{self, RowFormatter};
use super::{Entry, Event, JOURNAL_FILE, RunFolder, RunInfo, TRACE_FILE};
use crate::clock::Timestamp;
use crate::source::Problem;

const QUEUE_LENGTH: usize = 8192;

/// How long lines gather before a write. Waking for each would cost more than formatting it.
const GATHER: Duration = Duration::from_millis(2);

const THREAD_DIED: &str = "the recorder stopped unexpectedly";

/// The writing end of a run's record. It drops nothing: when its queue is full, the caller waits.
///
/// Dropping it writes out what is queued, so a panic loses nothing either.
#[derive(Debug)]
pub struct Recorder {
    queue: SyncSender<Message>,
    failure: Arc<OnceLock<String>>,
    thread: Option<JoinHandle<()>>,
}

#[derive(Debug)]
enum Message {
    Event(Entry),
    Row(Timestamp, Box<[f64]>),
    Stop,
}

impl Recorder {
    /// Puts the `run-started` line and the trace's header on the disk, then starts the thread.
    pub fn start(folder: &RunFolder, info: &RunInfo) -> Result<Self, Problem> {
        let create = |name| LineFile::create(folder.path().join(name));
        let writer = Writer::begin(create(JOURNAL_FILE)?, create(TRACE_FILE)?, info)?;
        // Makes the new names survive a power cut. Some file systems cannot sync a folder.
        let _ = File::open(folder.path()).and_then(|dir| dir.sync_all());
        Self::spawn(writer)
    }

    fn spawn(writer: Writer) -> Result<Self, Problem> {
        let (queue, messages) = sync_channel(QUEUE_LENGTH);
        let failure = Arc::clone(&writer.failure);
        let thread = thread::Builder::new().name("recorder".into()).spawn(move || writer.run(&messages));
        let thread = thread.map_err(|error| Problem::new(format!("cannot start the recorder: {error}")))?;
        Ok(Self { queue, failure, thread: Some(thread) })
    }

    /// Appends to the journal.
    pub fn event(&self, entry: Entry) {
        self.send(Message::Event(entry));
    }

    /// Appends to the trace, if anything changed. `values` follow [`super::trace_columns`].
    pub fn trace(&self, time: Timestamp, values: &[f64]) {
        self.send(Message::Row(time, values.into()));
    }

    /// The first write that failed, as on a full disk. The run should then stop.
    pub fn failure(&self) -> Option<String> {
        self.failure.get().cloned()
    }

    /// Waits until everything is on the disk.
    pub fn finish(mut self) -> Result<(), String> {
        self.stop();
        self.failure().map_or(Ok(()), Err)
    }

    fn send(&self, message: Message) {
        if self.queue.send(message).is_err() {
            self.failure.get_or_init(|| THREAD_DIED.into());
        }
    }

    fn stop(&mut self) {
        let Some(thread) = self.thread.take() else { return };
        self.send(Message::Stop);
        if thread.join().is_err() {
            self.failure.get_or_init(|| THREAD_DIED.into());
        }
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        self.stop();
    }
}

struct Writer {
    journal: LineFile,
    trace: LineFile,
    rows: RowFormatter,
    /// Whether a test's result awaits a sync. Tests that end close together share one.
    sync_due: bool,
    latest: Timestamp,
    failure: Arc<OnceLock<String>>,
}

impl Writer {
    fn begin(mut journal: LineFile, mut trace: LineFile, info: &RunInfo) -> Result<Self, Problem> {
        let header = trace::header(&info.signals).map_err(|error| cannot_write(&trace.path, &error))?;
        trace.pending = String::from_utf8_lossy(&header).into_owned();
        trace.flush(false)?;
        journal.append_json(&Entry { time: Timestamp::ZERO, event: Event::RunStarted(Box::new(info.clone())) })?;
        journal.flush(true)?;
        let rows = RowFormatter::new(info);
        Ok(Self { journal, trace, rows, sync_due: false, latest: Timestamp::ZERO, failure: Arc::default() })
    }

    fn run(mut self, messages: &Receiver<Message>) {
        while let Ok(first) = messages.recv() {
            thread::sleep(GATHER);
            for message in std::iter::once(first).chain(messages.try_iter().take(QUEUE_LENGTH)) {
                match message {
                    Message::Event(entry) => self.event(&entry),
                    // Formatting into a `String` cannot fail.
                    Message::Row(time, values) => _ = self.rows.append(time, &values, &mut self.trace.pending),
                    Message::Stop => return self.flush(true),
                }
            }
            let sync = std::mem::take(&mut self.sync_due);
            self.flush(sync);
        }
    }

    fn event(&mut self, entry: &Entry) {
        self.latest = entry.time;
        if let Err(problem) = self.journal.append_json(entry) {
            self.failure.get_or_init(|| problem.to_string());
        }
        self.sync_due |= matches!(entry.event, Event::TestFinished(_));
    }

    /// The trace goes first, so that the journal never holds a test whose trace is missing.
    fn flush(&mut self, sync: bool) {
        if let Err(problem) = self.trace.flush(sync) {
            let message = self.failure.get_or_init(|| problem.to_string()).clone();
            self.event(&Entry { time: self.latest, event: Event::BenchFault { message } });
        }
        if let Err(problem) = self.journal.flush(sync) {
            self.failure.get_or_init(|| problem.to_string());
        }
    }
}

/// A file that is given whole lines. It closes at its first failure, so only its last line can be torn.
struct LineFile {
    path: PathBuf,
    file: Option<File>,
    pending: String,
}

impl LineFile {
    fn create(path: PathBuf) -> Result<Self, Problem> {
        let file = File::create_new(&path).map_err(|error| cannot_write(&path, &error))?;
        Ok(Self { path, file: Some(file), pending: String::new() })
    }

    fn append_json(&mut self, entry: &Entry) -> Result<(), Problem> {
        let line = serde_json::to_string(entry).map_err(|error| cannot_write(&self.path, &io::Error::from(error)))?;
        self.pending.extend([line.as_str(), "\n"]);
        Ok(())
    }

    fn flush(&mut self, sync: bool) -> Result<(), Problem> {
        let written = self.file.as_mut().map_or(Ok(()), |file| {
            file.write_all(self.pending.as_bytes())?;
            if sync { file.sync_data() } else { Ok(()) }
        });
        self.pending.clear();
        written.map_err(|error| {
            self.file = None;
            cannot_write(&self.path, &error)
        })
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::record::samples::{at_ms, run_info};

    #[test]
    fn the_trace_has_a_row_for_each_change_and_a_blank_for_each_unknown() {
        let dir = tempfile::tempdir().unwrap();
        let info = run_info(&[]);
        let recorder = Recorder::start(&RunFolder::create(Some(dir.path()), info.rig).unwrap(), &info).unwrap();
        recorder.trace(at_ms(0), &[f64::from(6.01_f32), 12.0, f64::NAN, 0.0, 1_677_721.7, f64::NAN]);
        recorder.trace(at_ms(1), &[f64::from(6.01_f32), 12.0, f64::NAN, 0.0, 1_677_721.7, f64::NAN]);
        recorder.trace(at_ms(1500), &[9.0, 16.0, 9.0, 1.0, 0.0, 0.0]);
        drop(recorder);
        assert_eq!(
            fs::read_to_string(dir.path().join(TRACE_FILE)).unwrap(),
            "time_s,P,P_mA,P_read,Valve,Volume,Volume_read,rig\n\
             0.000000,6.01,12,,0,1677721.7,,VIRTUAL\n\
             1.500000,9,16,9,1,0,0,VIRTUAL\n"
        );
    }

    #[test]
    fn a_trace_that_cannot_be_written_is_a_journalled_failure_and_never_blocks() {
        let dir = tempfile::tempdir().unwrap();
        let create = |name| LineFile::create(dir.path().join(name)).unwrap();
        let mut writer = Writer::begin(create(JOURNAL_FILE), create(TRACE_FILE), &run_info(&[])).unwrap();
        writer.trace.file = Some(File::open(&writer.trace.path).unwrap());
        let recorder = Recorder::spawn(writer).unwrap();
        for row in 0..3 * QUEUE_LENGTH as u64 {
            recorder.trace(at_ms(row), &[row as f64; 6]);
        }
        assert!(recorder.failure().is_some());
        assert!(recorder.finish().unwrap_err().contains(TRACE_FILE));
        assert_eq!(fs::read_to_string(dir.path().join(JOURNAL_FILE)).unwrap().matches("bench-fault").count(), 1);
    }
}
