//! Finds the statements that no input reaches, which is the commonest reason for a mutant to change nothing.

use super::compare::Comparison;
use super::mutant::Mutation;
use crate::config::{VirtualRtu, same_name};
use crate::source::{Problem, Source, Span};
use crate::st::{self, Edit, Sites};

/// Stops the program if it is ever reached.
const TRAP: &str = " ASSERT(FALSE, 'reached'); ";

pub struct DeadCode<'a>(Vec<File<'a>>);

struct File<'a> {
    source: &'a Source,
    sites: Sites,
    dead: Vec<Span>,
}

impl<'a> DeadCode<'a> {
    /// Sets a trap before each assignment in turn.
    pub fn find(original: &'a VirtualRtu, comparison: &Comparison) -> Result<Self, Problem> {
        let mut files = Vec::new();
        for (index, source) in original.program.sources().iter().enumerate() {
            let (sites, mut dead) = (Sites::of(source), Vec::new());
            for statement in &sites.assignments {
                let trap = Edit { span: statement.start..statement.start, text: TRAP.into() };
                let mut sources = original.program.sources().to_vec();
                sources[index] = Edit::apply(&[trap], source);
                if let Ok(program) = st::compile(&sources)
                    && !comparison.differs(&VirtualRtu { program, ..original.clone() })?
                {
                    dead.push(statement.clone());
                }
            }
            files.push(File { source, sites, dead });
        }
        Ok(Self(files))
    }

    /// Says so if a change touches only such statements.
    pub fn excuse(&self, mutation: &Mutation) -> Option<String> {
        let file = self.0.iter().find(|file| file.source.name() == mutation.file)?;
        // A change that points at the target of an assignment stands for the variable as a whole.
        if file.is_dead(mutation.offset) && !file.sites.writes.iter().any(|write| write.start == mutation.offset) {
            return Some("this statement never runs".into());
        }
        let name = file.sites.literals.iter().find(|literal| literal.span.start == mutation.offset)?.name.as_ref()?;
        let reads = self.0.iter().flat_map(|file| file.sites.reads.iter().map(move |read| (file, read)));
        let mut reads = reads.filter(|&(file, read)| same_name(&file.source.text()[read.clone()], name)).peekable();
        (reads.peek().is_some() && reads.all(|(file, read)| file.is_dead(read.start)))
            .then(|| format!("`{name}` is read only by statements that never run"))
    }
}

impl File<'_> {
    fn is_dead(&self, offset: usize) -> bool {
        self.dead.iter().any(|statement| statement.contains(&offset))
    }
}
