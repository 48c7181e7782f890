//! IEC 61131-3 Structured Text: compiled once, then scanned without allocating.
//!
//! ```text
//! text ─lexer─► tokens ─parser─► syntax ─check─► typed ─emit─► code ─► Machine
//! ```

mod check;
mod code;
mod emit;
mod lexer;
mod machine;
mod number;
mod parser;
mod program;
mod sites;
mod syntax;
#[cfg(test)]
mod tests;
mod typed;
mod types;
mod unsupported;
mod variable;

pub use machine::{Machine, RuntimeFault};
pub use program::Program;
pub use sites::{Edit, Literal, Sites};
pub use variable::Variable;

use crate::source::{Problem, Problems, Source};

/// Compiles files into one program. Their `PROGRAM`s run in the order given and share `VAR_GLOBAL`.
pub fn compile(sources: &[Source]) -> Result<Program, Problems> {
    let mut problems = Problems::default();
    let files: Vec<_> = sources.iter().filter_map(|source| problems.keep(parser::parse(source))).collect();
    let files = problems.or(files)?;
    if files.iter().all(|file| file.programs.is_empty()) {
        let cause = "there is no PROGRAM to run";
        let problem = sources.first().map_or_else(|| Problem::new(cause), |source| source.problem(0..0, cause));
        return Err(problem.remedy("put the logic between `PROGRAM Name` and `END_PROGRAM`").into());
    }
    let (symbols, body) = check::check(&files)?;
    let code = emit::program(symbols.iter().map(program::Symbol::initial_value).collect(), &body);
    Ok(Program::new(sources, symbols, code))
}

/// Names are the same in any case; this is the form in which they are compared.
fn fold_case(name: &str) -> String {
    name.to_uppercase()
}
