//! The bench's verdicts against the virtual rig's own truth, and against a rig that is sabotaged.
#![cfg(test)]

mod bench_faults;
mod edges;
mod intervals;
mod remote_io;
mod rs485;
mod support;
