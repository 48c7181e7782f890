//! Lists what the files declare, and says which declaration a name means.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::types::Template;
use super::{Checked, Checker, Context, Lazy};
use crate::st::fold_case;
use crate::st::scalar::{Bits, Scalar};
use crate::st::syntax::{self, Declaration, File, Kind, Name, Section};
use crate::st::types::{Member, Record};

pub const GLOBALS: usize = 0;
const LIBRARY_GLOBALS: usize = 1;

#[derive(Clone, Copy)]
pub enum Definition {
    Type(usize),
    Unit(usize),
}

pub struct Unit<'a> {
    pub syntax: &'a syntax::Unit<'a>,
    pub file: &'a File<'a>,
    pub scope: usize,
    pub record: Lazy<Arc<Record>>,
}

impl<'a> Unit<'a> {
    pub fn context(&self) -> Context<'a> {
        Context { file: self.file, scope: Some(self.scope) }
    }
}

pub struct NamedType<'a> {
    pub declaration: &'a Declaration<'a>,
    pub file: &'a File<'a>,
    pub template: Lazy<Template>,
}

#[derive(Default)]
pub struct Scope<'a> {
    pub entries: Vec<Entry<'a>>,
    pub by_name: HashMap<String, usize>,
    /// The initial values of the variables that each instance has, as far as they are resolved.
    pub initial: Vec<Bits>,
    pub references: usize,
    /// Where the implicit `ENO` of a function or block is.
    pub status: Option<usize>,
}

/// A variable, with each of its declarations. Only a global has several.
pub struct Entry<'a> {
    pub mentions: Vec<Mention<'a>>,
    pub member: Lazy<Member>,
}

#[derive(Clone, Copy)]
pub struct Mention<'a> {
    pub context: Context<'a>,
    pub name: &'a Name<'a>,
    pub declaration: &'a Declaration<'a>,
}

impl<'a> Checker<'a> {
    pub fn list(&mut self, file: &'a File<'a>) {
        self.context = Context { file, scope: None };
        let shared = self.list_globals(file);
        for declaration in &file.types {
            self.define(&declaration.names[0], Definition::Type(self.types.len()));
            self.types.push(NamedType { declaration, file, template: Lazy::Pending });
        }
        for syntax in &file.units {
            self.define(&syntax.name, Definition::Unit(self.units.len()));
            let unit = Unit { syntax, file, scope: self.scopes.len(), record: Lazy::Pending };
            self.list_scope(unit.context(), &syntax.variables);
            if syntax.kind == Kind::Program {
                // A wire could be bound to the one that is never read.
                let names = syntax.variables.iter().flat_map(|declaration| &declaration.names);
                names.filter(|name| shared.contains(&fold_case(name.text))).for_each(|name| self.report_repeat(name));
            } else if !self.scopes[unit.scope].by_name.contains_key("ENO") {
                let scope = &mut self.scopes[unit.scope];
                (scope.status, scope.initial) = (Some(0), vec![Bits::default()]);
            }
            self.units.push(unit);
        }
    }

    /// Gives the case-folded names of the file's own.
    fn list_globals(&mut self, file: &'a File<'a>) -> HashSet<String> {
        let (mut shared, mut declared) = (HashSet::new(), HashSet::new());
        for declaration in &file.shared {
            for name in &declaration.names {
                let key = fold_case(name.text);
                if declaration.section == Section::Global && !declared.insert(key.clone()) {
                    self.report_repeat(name);
                }
                let scope = &mut self.scopes[if file.is_library { LIBRARY_GLOBALS } else { GLOBALS }];
                let index = *scope.by_name.entry(key.clone()).or_insert(scope.entries.len());
                if index == scope.entries.len() {
                    scope.entries.push(Entry { mentions: Vec::new(), member: Lazy::Pending });
                }
                scope.entries[index].mentions.push(Mention { context: self.context, name, declaration });
                shared.insert(key);
            }
        }
        shared
    }

    /// Opens the scope of a unit or a structure.
    pub fn list_scope(&mut self, context: Context<'a>, declarations: &'a [Declaration<'a>]) -> usize {
        let mut scope = Scope::default();
        for declaration in declarations {
            for name in &declaration.names {
                if scope.by_name.insert(fold_case(name.text), scope.entries.len()).is_some() {
                    self.report_repeat(name);
                }
                scope
                    .entries
                    .push(Entry { mentions: vec![Mention { context, name, declaration }], member: Lazy::Pending });
            }
        }
        self.scopes.push(scope);
        self.scopes.len() - 1
    }

    fn define(&mut self, name: &Name, definition: Definition) {
        let file = self.context.file;
        let rivals = self.definitions.entry(fold_case(name.text)).or_default();
        let is_rival = |other: &File| std::ptr::eq(other, file) || (other.is_library && file.is_library);
        if rivals.iter().any(|(other, _)| is_rival(other)) {
            return self.report_repeat(name);
        }
        rivals.push((file, definition));
        if matches!(definition, Definition::Type(_)) && Scalar::named(name.text).is_some() {
            self.report(self.problem_with(name, "is an elementary type").remedy("rename yours"));
        }
    }

    pub fn report_repeat(&mut self, name: &Name) {
        self.report(self.problem_with(name, "is declared twice").remedy("remove one, or rename it"));
    }

    /// The type or unit of this file; or else of another of the user's; or else of the library, which sees only its own.
    pub fn definition(&self, name: &Name) -> Checked<Option<Definition>> {
        let here = self.context.file;
        let all = self.definitions.get(&fold_case(name.text)).map_or(&[][..], Vec::as_slice);
        let mut users = all.iter().filter(|(file, _)| !file.is_library && !here.is_library);
        let found = match (all.iter().find(|(file, _)| std::ptr::eq(*file, here)), users.next(), users.next()) {
            (Some(own), ..) => Some(own),
            (None, Some((first, _)), Some((second, _))) => {
                let complaint = format!("is declared in both {} and {}", first.source.name(), second.source.name());
                return Err(self.problem_with(name, &complaint).remedy("remove one, or rename it"));
            }
            (None, users, _) => users.or_else(|| all.iter().find(|(file, _)| file.is_library)),
        };
        Ok(found.map(|&(_, definition)| definition))
    }

    /// The names of all types, or of the units of a kind.
    pub fn defined_names(&self, kind: Kind) -> impl Iterator<Item = &'a str> {
        let types = self.types.iter().filter(move |_| kind == Kind::Block).map(|ty| ty.declaration.names[0].text);
        types.chain(self.units.iter().filter(move |unit| unit.syntax.kind == kind).map(|unit| unit.syntax.name.text))
    }

    /// Innermost first.
    fn visible_scopes(&self) -> impl Iterator<Item = usize> + use<> {
        let globals = (!self.context.file.is_library).then_some(GLOBALS);
        self.context.scope.into_iter().chain(globals).chain([LIBRARY_GLOBALS])
    }

    /// The scope and the entry of the variable that a name means.
    pub fn find_variable(&self, name: &str) -> Option<(usize, usize)> {
        let key = fold_case(name);
        self.visible_scopes().find_map(|scope| Some((scope, *self.scopes[scope].by_name.get(&key)?)))
    }

    pub fn visible_names(&self) -> impl Iterator<Item = &'a str> {
        self.visible_scopes().flat_map(|scope| &self.scopes[scope].entries).map(|entry| entry.mentions[0].name.text)
    }
}
