//! The shipped files are embedded in the binary, so a change to any of them must rebuild it.

fn main() {
    for folder in ["boards", "config", "src/panel/web", "wiring"] {
        println!("cargo::rerun-if-changed={folder}");
    }
}
