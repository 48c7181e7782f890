//! Resolves names and checks types: syntax in, typed tree out.

mod declaration;
mod expression;
mod statement;

use std::collections::HashMap;

use super::program::Symbol;
use super::syntax::{File, Name};
use super::{fold_case, typed};
use crate::source::{Problem, Problems, Source, did_you_mean};

/// Looking for near misses is slow, and nobody reads more problems than this at once.
const MOST_PROBLEMS: usize = 50;

type Checked<T> = Result<T, Problem>;

/// Case-folded names, each with its index in the list of symbols.
type Scope = HashMap<String, usize>;

/// Every variable, in slot order, and the statements of one scan.
pub fn check(files: &[File]) -> Result<(Vec<Symbol>, Vec<typed::Statement>), Problems> {
    let Some(first) = files.first() else { return Ok(Default::default()) };
    let mut checker = Checker {
        source: first.source,
        symbols: Vec::new(),
        globals: Scope::new(),
        locals: Scope::new(),
        problems: Problems::default(),
    };
    let mut body = Vec::new();
    checker.declare_globals(files);
    for file in files {
        checker.source = file.source;
        let shared = file.shared.iter().flat_map(|shared| &shared.names).map(|name| fold_case(name.text)).collect();
        for program in &file.programs {
            checker.declare_locals(program, &shared);
            body.extend(checker.statements(&program.body));
        }
    }
    checker.problems.or((checker.symbols, body))
}

struct Checker<'a> {
    /// The file being checked.
    source: &'a Source,
    symbols: Vec<Symbol>,
    globals: Scope,
    /// Those of the program being checked.
    locals: Scope,
    problems: Problems,
}

impl Checker<'_> {
    /// Runs one check and keeps its problem, so that the rest can still be checked.
    fn attempt<T>(&mut self, check: impl FnOnce(&mut Self) -> Checked<T>) -> Option<T> {
        if self.problems.0.len() >= MOST_PROBLEMS {
            return None;
        }
        let result = check(self);
        self.problems.keep(result)
    }

    fn resolve(&self, name: &Name) -> Checked<&Symbol> {
        let key = fold_case(name.text);
        if let Some(&index) = self.locals.get(&key).or_else(|| self.globals.get(&key)) {
            return Ok(&self.symbols[index]);
        }
        let mut visible: Vec<usize> = self.locals.values().chain(self.globals.values()).copied().collect();
        visible.sort_unstable();
        let remedy = did_you_mean(name.text, visible.into_iter().map(|index| &self.symbols[index].name));
        Err(self.problem_with(name, "is not declared").remedy(remedy))
    }

    fn problem_with(&self, name: &Name, complaint: &str) -> Problem {
        self.source.problem(name.span.clone(), format!("`{}` {complaint}", name.text))
    }
}
