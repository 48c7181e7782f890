//! Gives each variable a slot and an initial value.

use std::collections::HashSet;

use super::{Checked, Checker};
use crate::source::{Problem, did_you_mean};
use crate::st::code::Slot;
use crate::st::fold_case;
use crate::st::program::Symbol;
use crate::st::syntax::{Declaration, File, Name, Program};
use crate::st::types::{Type, Word};
use crate::st::variable::Variable;

/// What a declaration says of each of its names.
#[derive(Clone, Copy)]
struct Properties {
    ty: Type,
    constant: bool,
    initial: Option<Word>,
}

/// Constants come first, so that any initial value may use them, and `VAR_EXTERNAL` after what it refers to.
fn turn(declaration: &Declaration) -> (bool, bool) {
    (declaration.external, !declaration.constant)
}

impl<'a> Checker<'a> {
    pub fn declare_globals(&mut self, files: &[File<'a>]) {
        let mut declarations = Vec::new();
        for file in files {
            self.source = file.source;
            self.refuse_repeats(file.shared.iter().filter(|declaration| !declaration.external), &HashSet::new());
            declarations.extend(file.shared.iter().map(|declaration| (file.source, declaration)));
        }
        declarations.sort_by_key(|(_, declaration)| turn(declaration));
        for (source, declaration) in declarations {
            self.source = source;
            let Some(properties) = self.attempt(|checker| checker.properties(declaration)) else { continue };
            for name in &declaration.names {
                self.attempt(|checker| checker.declare_global(name, properties, declaration.external));
            }
        }
    }

    /// A local may not hide one of its own file's `shared` names: a wire could be bound to the one that is never read.
    pub fn declare_locals(&mut self, program: &Program, shared: &HashSet<String>) {
        self.locals.clear();
        self.refuse_repeats(program.locals.iter(), shared);
        let mut declarations: Vec<_> = program.locals.iter().collect();
        declarations.sort_by_key(|declaration| turn(declaration));
        for declaration in declarations {
            let Some(properties) = self.attempt(|checker| checker.properties(declaration)) else { continue };
            for name in &declaration.names {
                let index = self.add_symbol(name, properties, Some(program.name.text));
                self.locals.insert(fold_case(name.text), index);
            }
        }
    }

    fn refuse_repeats<'d>(&mut self, declarations: impl Iterator<Item = &'d Declaration<'d>>, taken: &HashSet<String>) {
        let mut seen = HashSet::new();
        for name in declarations.flat_map(|declaration| &declaration.names) {
            let key = fold_case(name.text);
            if taken.contains(&key) || !seen.insert(key) {
                self.attempt::<()>(|checker| {
                    Err(checker.problem_with(name, "is declared twice").remedy("remove one, or rename it"))
                });
            }
        }
    }

    fn properties(&mut self, declaration: &Declaration) -> Checked<Properties> {
        let name = &declaration.type_name;
        let ty = Type::named(name.text).ok_or_else(|| {
            self.problem_with(name, "is not a type").remedy(did_you_mean(name.text, Type::ALL.map(Type::name)))
        })?;
        // A bad initial value still declares the name, or each use of it would be a further problem.
        let initial =
            declaration.initial.as_ref().and_then(|value| self.attempt(|checker| checker.constant(value, ty)));
        Ok(Properties { ty, constant: declaration.constant, initial })
    }

    /// Declares a global, or joins the one that has this name.
    fn declare_global(&mut self, name: &Name, new: Properties, external: bool) -> Checked<()> {
        let key = fold_case(name.text);
        let Some(&index) = self.globals.get(&key) else {
            let index = self.add_symbol(name, new, None);
            self.globals.insert(key, index);
            if external && new.constant && new.initial.is_none() {
                return Err(self.problem_with(name, "has no value").remedy("declare it in `VAR_GLOBAL CONSTANT`"));
            }
            return Ok(());
        };
        let first = &self.symbols[index];
        if first.variable.ty != new.ty {
            return Err(self.conflict(name, first, &format!("is {} here but {}", new.ty, first.variable.ty)));
        }
        if !external && first.variable.constant != new.constant {
            return Err(self.conflict(name, first, "is a variable here but a constant"));
        }
        // A constant's value may have been used already, so even its default cannot change.
        let settled = if first.variable.constant { Some(first.initial_value()) } else { first.initial };
        if settled.zip(new.initial).is_some_and(|(first, second)| first != second) {
            return Err(self.conflict(name, first, "has a different initial value"));
        }
        self.symbols[index].initial = settled.or(new.initial);
        Ok(())
    }

    fn conflict(&self, name: &Name, first: &Symbol, complaint: &str) -> Problem {
        let (source, span) = &first.place;
        self.problem_with(name, &format!("{complaint} at {}:{}", source.name(), source.line_of(span.start)))
            .remedy("globals of one name are one variable, so make the declarations agree")
    }

    fn add_symbol(&mut self, name: &Name, properties: Properties, program: Option<&str>) -> usize {
        let Properties { ty, constant, initial } = properties;
        let index = self.symbols.len();
        self.symbols.push(Symbol {
            name: name.text.into(),
            qualified_name: program.map(|program| format!("{program}.{}", name.text)),
            variable: Variable { slot: Slot::new(index), ty, constant },
            initial,
            place: (self.source.clone(), name.span.clone()),
        });
        index
    }
}
