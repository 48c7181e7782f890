//! A controller that is wrong in one way.

use serde::Serialize;

use crate::config::VirtualRtu;
use crate::source::Source;

pub struct Mutant {
    pub mutation: Mutation,
    pub rtu: VirtualRtu,
}

/// A change, and its place in the user's files.
#[derive(Debug, Clone, Serialize)]
pub struct Mutation {
    /// What was changed.
    pub description: String,
    /// The file that says what is right.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The column, in characters from 1.
    pub column: usize,
    /// That line as the user wrote it.
    pub source: String,
    /// The place again, in bytes.
    #[serde(skip)]
    pub(super) offset: usize,
}

impl Mutation {
    /// At a byte offset of a file.
    pub(super) fn at(file: &Source, offset: usize, description: String) -> Self {
        let (before, after) = file.text().split_at(offset);
        let (head, tail) = (before.rsplit('\n').next().unwrap_or_default(), after.lines().next().unwrap_or_default());
        Self {
            description,
            file: file.name().into(),
            line: file.line_of(offset),
            column: head.chars().count() + 1,
            source: format!("{head}{tail}").trim().into(),
            offset,
        }
    }
}
