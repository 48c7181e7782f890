//! The binary, driven as a user drives it.
#![cfg(test)]

mod simulate;
mod support;
