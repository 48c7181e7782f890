//! Resolves names and checks types: syntax in, typed tree out.
//!
//! A declaration is resolved when it is first needed. So they may stand in any order, and what a program does not use
//! of the library is never looked at.

mod access;
mod arguments;
mod call;
mod declaration;
mod expression;
mod initial;
mod names;
mod operator;
mod schedule;
mod standard;
mod statement;
mod types;

use std::collections::HashMap;
use std::mem;
use std::sync::Arc;
use std::time::Duration;

use self::names::{Definition, NamedType, Scope, Unit};
use self::schedule::Instance;
use super::code::{Place, Slot};
use super::program::Symbol;
use super::scalar::Bits;
use super::syntax::{File, Name};
use super::typed::Module;
use super::types::{Enumeration, Member};
use super::{limits, unsupported};
use crate::source::{Problem, Problems, Span};

type Checked<T> = Result<T, Problem>;

/// How deep the checker may recurse, in levels of an expression.
const MAX_DEPTH: usize = limits::CHAIN + limits::NESTING;
/// A declaration that waits for another takes as much stack as this many levels.
const DECLARATION_DEPTH: usize = 6;

/// The checked program and its variables. `first` is the file to blame when no other is at fault.
pub fn check<'a>(first: &'a File<'a>, files: &[&'a File<'a>]) -> Result<(Module, Vec<Symbol>), Problems> {
    let mut checker = Checker {
        context: Context { file: first, scope: None },
        definitions: HashMap::new(),
        units: Vec::new(),
        types: Vec::new(),
        scopes: vec![Scope::default(), Scope::default()],
        enumerators: HashMap::new(),
        located: HashMap::new(),
        interval: None,
        instances: Vec::new(),
        memory: vec![Bits::default(); Slot::RESERVED],
        values_made: 0,
        depth: 0,
        loops: 0,
        calls: Vec::new(),
        problems: Problems::default(),
        failures: 0,
    };
    files.iter().for_each(|file| checker.list(file));
    checker.resolve_declarations();
    checker.instantiate(files);
    let bodies = checker.bodies();
    let (scan, symbols) = checker.schedule();
    checker.problems.or((Module { memory: checker.memory, bodies, scan, interval: checker.interval }, symbols))
}

struct Checker<'a> {
    context: Context<'a>,
    /// Types and units by case-folded name.
    definitions: HashMap<String, Vec<(&'a File<'a>, Definition)>>,
    units: Vec<Unit<'a>>,
    types: Vec<NamedType<'a>>,
    /// The user's globals, the library's, and then the variables of each unit and structure.
    scopes: Vec<Scope<'a>>,
    /// The enumerations that have a member of each case-folded name, and where they were declared.
    enumerators: HashMap<String, Vec<(Context<'a>, Arc<Enumeration>)>>,
    /// The variable at each direct address.
    located: HashMap<String, Member>,
    /// That of the tasks, and where it is first given.
    interval: Option<(Duration, Place)>,
    instances: Vec<Instance<'a>>,
    memory: Vec<Bits>,
    /// Initial values made so far, including those of types that have no variable.
    values_made: usize,
    depth: usize,
    /// Loops around the statement in hand.
    loops: usize,
    /// The units that the body in hand calls, and where.
    calls: Vec<(usize, Place)>,
    problems: Problems,
    failures: usize,
}

/// Where the text in hand stands, which decides what its names mean.
#[derive(Clone, Copy)]
struct Context<'a> {
    file: &'a File<'a>,
    /// That of the unit, if it is in one.
    scope: Option<usize>,
}

/// Something that is worked out when it is first needed.
#[derive(Default)]
enum Lazy<T> {
    #[default]
    Pending,
    Busy,
    Done(Checked<T>),
}

impl<'a> Checker<'a> {
    /// Runs one check and keeps its problem, so that the rest can still be checked.
    fn attempt<T>(&mut self, check: impl FnOnce(&mut Self) -> Checked<T>) -> Option<T> {
        if self.failures >= limits::PROBLEMS {
            return None;
        }
        check(self).map_err(|problem| self.report(problem)).ok()
    }

    /// A declaration that failed gives its problem again at each use, so repeats are dropped.
    fn report(&mut self, problem: Problem) {
        self.failures += 1;
        if self.failures <= limits::PROBLEMS && !self.problems.0.contains(&problem) {
            self.problems.push(problem);
        }
    }

    fn within<T>(&mut self, context: Context<'a>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.context, context);
        let result = work(self);
        self.context = outer;
        result
    }

    /// Every recursion that the parser has not already bounded passes through here.
    fn deeper<T>(&mut self, levels: usize, span: &Span, work: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.depth + levels > MAX_DEPTH {
            let problem = self.problem(span, "too many declarations wait for one another here");
            return Err(problem.remedy("declare each before those that use it"));
        }
        self.depth += levels;
        let result = work(self);
        self.depth -= levels;
        result
    }

    /// Does `work` for the declaration of `name` once, and keeps the outcome in `cell`.
    fn once<T: Clone>(
        &mut self,
        context: Context<'a>,
        name: &Name,
        cell: impl for<'c> Fn(&'c mut Self) -> &'c mut Lazy<T>,
        work: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        self.within(context, |checker| match cell(checker) {
            Lazy::Done(outcome) => outcome.clone(),
            Lazy::Busy => Err(checker.problem_with(name, "contains or depends on itself").remedy("break the circle")),
            pending @ Lazy::Pending => {
                *pending = Lazy::Busy;
                let outcome = checker.deeper(DECLARATION_DEPTH, &name.span, work);
                *cell(checker) = Lazy::Done(outcome.clone());
                outcome
            }
        })
    }

    fn place(&self, span: &Span) -> Place {
        (self.context.file.source.clone(), span.clone())
    }

    fn text(&self, span: &Span) -> &'a str {
        &self.context.file.source.text()[span.clone()]
    }

    fn problem(&self, span: &Span, cause: impl Into<String>) -> Problem {
        self.context.file.source.problem(span.clone(), cause)
    }

    fn problem_with(&self, name: &Name, complaint: &str) -> Problem {
        self.problem(&name.span, format!("`{}` {complaint}", name.text))
    }

    /// The refusal of a name that nothing declares, if it is a part of the language that is not built.
    fn unsupported(&self, name: &Name) -> Option<Problem> {
        unsupported::word(self.context.file.source, name.span.clone(), name.text)
    }
}
