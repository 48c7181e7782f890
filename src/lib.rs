//! A hardware-in-the-loop bench. The command line and the file formats are the product's
//! interface; this library exists for the binary, its tests and its benchmarks.

pub mod audit;
pub mod cli;
pub mod clock;
pub mod commission;
pub mod config;
mod drawing;
pub mod drivers;
pub mod engine;
mod import;
pub mod linux;
mod live;
pub mod modbus;
mod panel;
pub mod plan;
pub mod record;
pub mod report;
mod runner;
mod scada;
pub mod signal;
pub mod source;
pub mod st;
pub mod virtual_rig;
