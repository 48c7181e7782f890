//! `trips.csv`: a row for each trip.

use std::io;

use super::run::Run;
use crate::record::{LiveTrip, csv_text};

/// The name of the file.
pub const TRIPS_FILE: &str = "trips.csv";
/// Its first line.
pub const TRIPS_HEADER: &str = "test,repeat,cause,effect,latency_ms,latency_min_ms,latency_max_ms,limit_ms,verdict\n";

pub fn render(run: &Run) -> io::Result<Vec<u8>> {
    let mut bytes = TRIPS_HEADER.as_bytes().to_vec();
    for test in &run.tests {
        test.trips.iter().try_for_each(|trip| append(&mut bytes, &test.name, trip.repeat, &trip.into()))?;
    }
    for (count, trip) in (1..).zip(&run.live_trips) {
        bytes.extend(live_trip_line(count, trip)?);
    }
    Ok(bytes)
}

/// The row of a trip that happened by hand.
pub fn live_trip_line(count: u32, trip: &LiveTrip) -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    append(&mut line, "by hand", count, trip).map(|()| line)
}

fn append(bytes: &mut Vec<u8>, test: &str, repeat: u32, trip: &LiveTrip) -> io::Result<()> {
    let micros = trip.latency_ms.map(|ends| ends.map(|ms| (ms * 1e3).round() as u64));
    let as_millis = |micros: u64| format!("{}.{:03}", micros / 1000, micros % 1000);
    let figures = micros.map(|[min, max]| [min.midpoint(max), min, max].map(as_millis));
    let [midpoint, min, max] = figures.unwrap_or_default();
    let mut writer = csv::Writer::from_writer(bytes);
    writer.write_record([
        csv_text(test),
        repeat.to_string(),
        csv_text(trip.cause.as_deref().unwrap_or_default()),
        csv_text(&trip.effect),
        midpoint,
        min,
        max,
        trip.limit_ms.map(|limit| limit.to_string()).unwrap_or_default(),
        trip.verdict.map(|verdict| verdict.to_string()).unwrap_or_default(),
    ])?;
    writer.flush()
}
