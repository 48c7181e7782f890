//! What the tests of every command share.

use assert_cmd::Command;

/// The binary, started in the root of the repository.
pub fn tripbench() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tripbench"));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}
