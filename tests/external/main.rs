//! Tests against programs that others wrote. They fail, and never skip, if one is missing.
#![cfg(test)]

mod audit;
mod pdf;
mod pymodbus;
mod seeds;
mod simulator;
