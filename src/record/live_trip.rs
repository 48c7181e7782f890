//! A trip on the live bench.

use serde::{Deserialize, Serialize};

use super::{Trip, Verdict};
use crate::clock::Latency;

/// A trip that nobody asked for, so that its cause and its limit may be unknown.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct LiveTrip {
    /// The tag of the signal that left its limits.
    pub cause: Option<String>,
    /// What that signal did, in words.
    pub stimulus: Option<String>,
    /// The tag of the output.
    pub effect: String,
    /// The least and the most that it can have taken.
    pub latency_ms: Option<[f64; 2]>,
    /// What the plan allows for this cause.
    pub limit_ms: Option<f64>,
    /// Against that limit.
    pub verdict: Option<Verdict>,
}

impl LiveTrip {
    /// The ends round outward to a microsecond, so that they still hold the true figure.
    pub fn set_latency(&mut self, latency: Latency) {
        let micros = [latency.min.as_micros(), latency.max.as_nanos().div_ceil(1000)];
        self.latency_ms = Some(micros.map(|micros| micros as f64 / 1e3));
    }
}

impl From<&Trip> for LiveTrip {
    fn from(trip: &Trip) -> Self {
        let mut live = Self {
            cause: Some(trip.cause.clone()),
            stimulus: Some(trip.stimulus.clone()),
            effect: trip.effect.clone(),
            latency_ms: None,
            limit_ms: Some(trip.limit_ms),
            verdict: Some(trip.verdict),
        };
        trip.latency().into_iter().for_each(|latency| live.set_latency(latency));
        live
    }
}
