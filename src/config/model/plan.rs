//! The tests to run.

/// A plan file.
#[derive(Debug, Clone, Default)]
pub struct Plan {}
