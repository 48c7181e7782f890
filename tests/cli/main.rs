//! The binary, driven as a user drives it.
#![cfg(test)]

mod bad_files;
mod boards;
mod commissioning;
mod controllers;
mod faults;
mod run;
mod simulate;
mod support;
