//! What the binary makes for shells, editors and `man`.

use std::fs;

use crate::support::{ROOT, Workspace};

#[test]
fn each_shell_gets_the_commands_and_their_flags() {
    let workspace = Workspace::gas_station();
    for shell in ["bash", "zsh", "fish"] {
        let script = workspace.command(&["completions", shell]).stdout;
        assert!(script.contains("selftest") && script.contains("skip-unsupported"), "{shell}: {script}");
    }
}

#[test]
fn each_schema_is_printed_as_it_is_shipped() {
    let workspace = Workspace::gas_station();
    for kind in ["bench", "plan", "wiring", "board"] {
        let shipped = fs::read_to_string(format!("{ROOT}/schemas/{kind}.json")).unwrap();
        assert_eq!(workspace.command(&["schema", kind]).stdout, shipped);
    }
}

#[test]
fn a_command_has_a_man_page_unless_it_is_hidden() {
    let workspace = Workspace::gas_station();
    assert_eq!(workspace.command(&["man", "man1"]).status, 0);
    assert!(workspace.read("man1/tripbench.1").contains("the controller failed a test"));
    assert!(workspace.read("man1/tripbench-run.1").contains(r"skip\-unsupported"));
    assert!(!workspace.path("man1/tripbench-man.1").exists());
}

#[test]
fn man_pages_that_cannot_be_written_are_an_error() {
    let outcome = Workspace::gas_station().command(&["man", "bench.toml"]);
    assert_eq!(outcome.status, 2);
    assert!(outcome.stderr.contains("cannot write in bench.toml"), "{}", outcome.stderr);
}
