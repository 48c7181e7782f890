//! How large a program may be. Together these bound the compiler's time and stack, and a scan's time.

pub const SOURCE_BYTES: usize = 4 << 20;
pub const NAME_CHARACTERS: usize = 255;
/// Statements, parentheses and signs inside one another.
pub const NESTING: usize = 100;
/// `a OR b OR …` nests no parser calls, but each operator adds a level to the tree that later passes walk.
pub const CHAIN: usize = 500;
/// Types inside types, and calls inside calls.
pub const DEPTH: usize = 32;
/// Scalar values: every element of every array of every instance.
pub const VALUES: usize = 500_000;
pub const PROGRAMS: usize = 256;
/// Statements and operands, once every call is replaced by the body that it calls.
pub const EXPANSION: usize = 500_000;
/// Instructions in one scan.
pub const SCAN_BUDGET: u64 = 1_000_000;
/// Looking for near misses is slow, and nobody reads more problems than this at once.
pub const PROBLEMS: usize = 50;
