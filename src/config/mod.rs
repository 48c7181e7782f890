//! Files in, a validated [`Bench`] out, with errors that point at the line.

mod model;

pub use model::*;
