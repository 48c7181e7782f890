//! A compiled program, and its variables by name.

use std::collections::HashMap;
use std::sync::Arc;

use super::code::{Code, Place};
use super::types::Word;
use super::{RuntimeFault, Variable, fold_case};
use crate::source::{Problem, Source, Span, did_you_mean};

/// Checked and compiled ST, ready for a [`Machine`](super::Machine). Cheap to clone.
#[derive(Debug, Clone)]
pub struct Program(Arc<Compiled>);

#[derive(Debug)]
struct Compiled {
    sources: Vec<Source>,
    /// In slot order, which puts the globals first.
    symbols: Vec<Symbol>,
    /// Every symbol that a case-folded name could mean.
    meanings: HashMap<String, Vec<usize>>,
    code: Code,
}

/// A declared variable.
#[derive(Debug)]
pub(super) struct Symbol {
    pub name: String,
    /// `Program.Name`, unless it is a global.
    pub qualified_name: Option<String>,
    pub variable: Variable,
    pub initial: Option<Word>,
    pub place: Place,
}

impl Symbol {
    pub fn initial_value(&self) -> Word {
        self.initial.unwrap_or_default()
    }

    fn full_name(&self) -> &str {
        self.qualified_name.as_ref().unwrap_or(&self.name)
    }
}

impl Program {
    pub(super) fn new(sources: &[Source], symbols: Vec<Symbol>, code: Code) -> Self {
        let mut meanings: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, symbol) in symbols.iter().enumerate() {
            for name in [&symbol.name].into_iter().chain(&symbol.qualified_name) {
                meanings.entry(fold_case(name)).or_default().push(index);
            }
        }
        Self(Arc::new(Compiled { sources: sources.into(), symbols, meanings, code }))
    }

    /// A global, or a `PROGRAM`'s own variable, in any case. Where several have the name, a global
    /// takes it and the others need `Program.Name`.
    pub fn variable(&self, name: &str) -> Option<Variable> {
        let mut meanings = self.meanings(name);
        let first = meanings.next()?;
        (first.qualified_name.is_none() || meanings.next().is_none()).then_some(first.variable)
    }

    /// Like [`Program::variable`], with a problem that says why the name will not do.
    pub fn find(&self, name: &str) -> Result<Variable, Problem> {
        self.variable(name).ok_or_else(|| match self.meanings(name).next() {
            Some(example) => Problem::new(format!("more than one program declares `{name}`"))
                .remedy(format!("say which, as in `{}`", example.full_name())),
            None => Problem::new(format!("no variable is called `{name}`"))
                .remedy(did_you_mean(name, self.variable_names())),
        })
    }

    /// The name by which [`Program::variable`] finds each variable.
    pub fn variable_names(&self) -> impl Iterator<Item = &str> {
        self.0.symbols.iter().map(|symbol| {
            if self.variable(&symbol.name) == Some(symbol.variable) { &symbol.name } else { symbol.full_name() }
        })
    }

    /// The files that it was compiled from.
    pub fn sources(&self) -> &[Source] {
        &self.0.sources
    }

    /// Where a variable was first declared.
    pub fn declaration(&self, variable: Variable) -> (&Source, Span) {
        let (source, span) = &self.0.symbols[variable.slot.index()].place;
        (source, span.clone())
    }

    /// A fault in words, pointing at its line.
    pub fn explain(&self, fault: RuntimeFault) -> Problem {
        fault.explain(self.code())
    }

    pub(super) fn code(&self) -> &Code {
        &self.0.code
    }

    fn meanings(&self, name: &str) -> impl Iterator<Item = &Symbol> {
        self.0.meanings.get(&fold_case(name)).into_iter().flatten().map(|&index| &self.0.symbols[index])
    }
}
