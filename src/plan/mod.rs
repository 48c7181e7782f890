//! Carries out tests and judges them, from wires and Modbus alone.

mod diagnose;
mod expect;
mod meter_total;
mod reset;
mod response_time;
mod run;
mod sequence;
mod trial;
mod trip;
mod trip_step;

pub use run::{Conditions, run};
