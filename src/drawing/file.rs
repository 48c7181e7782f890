//! A drawing on disk. Its first line holds a hash of the rest, so one that was marked up is never replaced.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::record::replace_file;
use crate::source::Problem;

const MARK: &str = "<!-- Drawn by `tripbench wiring`, which replaces this file unless it was edited. ";

pub fn save(path: &Path, svg: &str) -> Result<(), Problem> {
    match is_ours(path) {
        Ok(false) => Err(Problem::new(format!("{} exists, and is not a drawing as tripbench left it", path.display()))
            .remedy("move it away, or name another file with --out")),
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            Err(Problem::new(format!("cannot read {}: {error}", path.display())).remedy("name another file with --out"))
        }
        _ => replace_file(path, format!("{}\n{svg}", seal(svg)).as_bytes()),
    }
}

fn is_ours(path: &Path) -> io::Result<bool> {
    if !fs::symlink_metadata(path)?.is_file() {
        return Ok(false);
    }
    let mut start = Vec::new();
    File::open(path)?.take(MARK.len() as u64).read_to_end(&mut start)?;
    if start != MARK.as_bytes() {
        return Ok(false);
    }
    // Git for Windows changes the line ends, which is no edit.
    let text = String::from_utf8_lossy(&fs::read(path)?).replace("\r\n", "\n");
    Ok(text.split_once('\n').is_some_and(|(first, rest)| first == seal(rest)))
}

fn seal(svg: &str) -> String {
    let hash: String = Sha256::digest(svg).iter().take(8).map(|byte| format!("{byte:02x}")).collect();
    format!("{MARK}{hash} -->")
}
