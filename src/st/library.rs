//! The blocks that every program may use: the standard's, and the models in `config/library/`.

use std::sync::LazyLock;

use include_dir::{Dir, include_dir};

use super::parser;
use super::scalar::Scalar;
use super::syntax::File;
use crate::source::{Problem, Source};

static CONFIG: Dir = include_dir!("$CARGO_MANIFEST_DIR/config");

static SOURCES: LazyLock<Vec<Source>> = LazyLock::new(|| {
    let models = CONFIG.get_dir("library").into_iter().flat_map(Dir::files);
    let models = models.filter(|file| file.path().extension().is_some_and(|extension| extension == "st"));
    let models = models.map(|it| Source::new(it.path().to_string_lossy(), String::from_utf8_lossy(it.contents())));
    let counters = [Scalar::Int, Scalar::Dint, Scalar::Lint, Scalar::Uint, Scalar::Udint, Scalar::Ulint].map(counters);
    [Source::new("standard blocks", include_str!("standard/blocks.st"))]
        .into_iter()
        .chain(counters)
        .chain(models)
        .collect()
});

static FILES: LazyLock<Result<Vec<File>, Problem>> = LazyLock::new(|| {
    SOURCES.iter().map(|source| parser::parse(source).map(|file| File { is_library: true, ..file })).collect()
});

/// Parsed once. A unit is checked only when a program uses it.
pub fn files() -> Result<&'static [File<'static>], Problem> {
    FILES.as_deref().map_err(Problem::clone)
}

/// The standard has the same three counters for each integer type.
fn counters(ty: Scalar) -> Source {
    let text = include_str!("standard/counters.st")
        .replace("ANY_INT", ty.name())
        .replace("PVmin", &ty.range().start().to_string())
        .replace("PVmax", &ty.range().end().to_string());
    Source::new("standard counters", text)
}

/// What the standard may call an input of one of its blocks that CODESYS calls `name`.
pub fn synonyms<'a>(block: &'a str, name: &'a str) -> impl Iterator<Item = &'static str> {
    const NAMES: [(&str, &str); 5] = [("SET", "S"), ("SET1", "S1"), ("RESET", "R"), ("RESET1", "R1"), ("LOAD", "LD")];
    let is_standard = matches!(block.split('_').next(), Some("SR" | "RS" | "CTU" | "CTD" | "CTUD"));
    NAMES.into_iter().filter(move |(codesys, _)| is_standard && *codesys == name).map(|(_, standard)| standard)
}
