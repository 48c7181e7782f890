//! `trips.csv`: a row for each trip.

use std::io;

use super::run::Run;
use crate::record::csv_text;

const HEADER: [&str; 9] =
    ["test", "repeat", "cause", "effect", "latency_ms", "latency_min_ms", "latency_max_ms", "limit_ms", "verdict"];

pub fn render(run: &Run) -> io::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(HEADER)?;
    for test in &run.tests {
        for trip in &test.trips {
            // The ends round outward, so that they still hold the true figure.
            let micros = trip.latency().map(|latency| {
                [latency.midpoint().as_micros(), latency.min.as_micros(), latency.max.as_nanos().div_ceil(1000)]
            });
            let [midpoint, min, max] = micros.map(|micros| micros.map(as_millis)).unwrap_or_default();
            writer.write_record([
                csv_text(&test.name),
                trip.repeat.to_string(),
                csv_text(&trip.cause),
                csv_text(&trip.effect),
                midpoint,
                min,
                max,
                trip.limit_ms.to_string(),
                trip.verdict.to_string(),
            ])?;
        }
    }
    writer.into_inner().map_err(csv::IntoInnerError::into_error)
}

fn as_millis(micros: u128) -> String {
    format!("{}.{:03}", micros / 1000, micros % 1000)
}
