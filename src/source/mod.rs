//! The text files that users write, and errors that point into them.

mod decode;
mod problem;
mod suggest;
pub mod table;

use std::ops::Range;
use std::sync::Arc;

pub use problem::{Problem, Problems};
pub use suggest::did_you_mean;

/// A range of bytes in a [`Source`]'s text.
pub type Span = Range<usize>;

/// A user's file, decoded. Cheap to clone.
#[derive(Debug, Clone)]
pub struct Source(Arc<Contents>);

#[derive(Debug)]
struct Contents {
    name: String,
    text: String,
    bytes: Vec<u8>,
}

impl Source {
    /// A source whose text is already in memory. `name` is what errors call it.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let text = text.into();
        Self(Arc::new(Contents { name: name.into(), bytes: text.clone().into_bytes(), text }))
    }

    /// The name that errors show: usually the path as the user gave it.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The file as it was on disk.
    pub fn bytes(&self) -> &[u8] {
        &self.0.bytes
    }

    /// The line, counted from 1, that holds a byte offset of the text.
    pub fn line_of(&self, offset: usize) -> usize {
        1 + self.text().bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    /// A problem at a place in this file.
    pub fn problem(&self, span: Span, cause: impl Into<String>) -> Problem {
        Problem::new(cause).at(self, span)
    }
}
