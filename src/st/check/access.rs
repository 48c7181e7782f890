//! Finds the way to a variable, or to a member, an element or a bit of one.

use std::path::Path;

use super::declaration::address_key;
use super::names::GLOBALS;
use super::{Checked, Checker};
use crate::source::{Problem, did_you_mean};
use crate::st::fold_case;
use crate::st::scalar::Scalar;
use crate::st::syntax::{Expression, Form, Kind, Name, Section};
use crate::st::typed::{Access, Index, Right, Root, Target};
use crate::st::types::{Member, Storage, Type};

impl Checker<'_> {
    /// Somewhere that may be written.
    pub fn target(&mut self, expression: &Expression) -> Checked<Target> {
        let target = self.selection(expression)?;
        let (complaint, remedy) = match target.access.right {
            Right::Write => return Ok(target),
            Right::Read => ("cannot be written from here", "a block is given values through its inputs"),
            Right::Constant => ("is a constant", "declare it without CONSTANT to assign to it"),
        };
        Err(self.problem(&expression.span, format!("`{}` {complaint}", self.text(&expression.span))).remedy(remedy))
    }

    /// A variable, or some bits of one.
    pub fn selection(&mut self, expression: &Expression) -> Checked<Target> {
        self.deeper(2, &expression.span, |checker| match &expression.form {
            Form::Name(name) => checker.variable(name).map(Target::from),
            Form::Member(whole, name) if checker.is_global_list(whole, name) => {
                let entry = checker.scopes[GLOBALS].by_name[&fold_case(name.text)];
                Ok(own(&checker.member(GLOBALS, entry)?).into())
            }
            Form::Member(whole, name) => {
                let access = checker.access(whole)?;
                // CODESYS lets a constant name a bit.
                if access.ty.scalar().is_some_and(Scalar::is_integer) && checker.find_variable(name.text).is_some() {
                    let number = Expression { form: Form::Name(name.clone()), span: name.span.clone(), height: 0 };
                    let number = u64::from(checker.constant(&number, &Scalar::Lint.into())?);
                    return checker.part(access, Scalar::Bool, number, expression);
                }
                checker.member_of(access, name).map(Target::from)
            }
            Form::Index(array, indices) => {
                let array = checker.access(array)?;
                indices.iter().try_fold(array, |array, index| checker.element(array, index)).map(Target::from)
            }
            Form::Part(whole, ty, number) => {
                let access = checker.access(whole)?;
                checker.part(access, *ty, (*number).into(), expression)
            }
            _ => Err(checker.problem(&expression.span, "a variable is needed here").remedy("assign this to one first")),
        })
    }

    pub fn access(&mut self, expression: &Expression) -> Checked<Access> {
        let target = self.selection(expression)?;
        self.whole(target, expression)
    }

    pub fn whole(&self, target: Target, expression: &Expression) -> Checked<Access> {
        let problem = || self.problem(&expression.span, "a whole variable is needed here, not some of its bits");
        if target.part.is_some() { Err(problem().remedy("copy them to one first")) } else { Ok(target.access) }
    }

    fn variable(&mut self, name: &Name) -> Checked<Access> {
        // Siemens' `"Name"` is the global, even beside a local `#Name`.
        let is_quoted = self.text(&name.span).starts_with('"');
        let global = is_quoted.then(|| self.scopes[GLOBALS].by_name.get(&fold_case(name.text))).flatten();
        if let Some((scope, entry)) = global.map(|&entry| (GLOBALS, entry)).or_else(|| self.find_variable(name.text)) {
            return Ok(own(&self.member(scope, entry)?));
        }
        let status = self.context.scope.filter(|_| name.text.eq_ignore_ascii_case("ENO"));
        let status = status.and_then(|scope| self.status_member(scope, &name.span));
        let member = status.as_ref().or_else(|| self.located.get(&address_key(name))).map(own);
        member.or_else(|| self.program_instance(name)).ok_or_else(|| self.undeclared(name))
    }

    pub fn undeclared(&self, name: &Name) -> Problem {
        if name.text.starts_with('%') {
            let remedy = format!("declare one, as in `Name AT {} : BOOL;`", name.text);
            return self.problem_with(name, "is the address of no variable").remedy(remedy);
        }
        let refusal = self.unsupported(name).filter(|_| matches!(&*fold_case(name.text), "THIS" | "SUPER"));
        refusal.unwrap_or_else(|| {
            self.problem_with(name, "is not declared").remedy(did_you_mean(name.text, self.visible_names()))
        })
    }

    /// CODESYS writes `List.Name` for a global. A list's name is not in its text, but is its file's, or starts `GVL`.
    fn is_global_list(&self, list: &Expression, name: &Name) -> bool {
        let Form::Name(list) = &list.form else { return false };
        let Some(&entry) = self.scopes[GLOBALS].by_name.get(&fold_case(name.text)) else { return false };
        let key = fold_case(list.text);
        let mut files = self.scopes[GLOBALS].entries[entry].mentions.iter().map(|it| it.context.file.source.name());
        let is_named = |file| Path::new(file).file_stem().is_some_and(|stem| fold_case(&stem.to_string_lossy()) == key);
        let is_taken = self.find_variable(list.text).is_some() || self.program_instance(list).is_some();
        !is_taken && (key.starts_with("GVL") || files.any(is_named))
    }

    fn member_of(&self, mut access: Access, name: &Name) -> Checked<Access> {
        let missing = || self.problem_with(name, &format!("is no member of {}", access.ty));
        let Type::Record(record) = &access.ty else {
            return Err(missing().remedy("only a structure or a block has any"));
        };
        let Some(member) = record.member(name.text).cloned() else {
            return Err(missing().remedy(did_you_mean(name.text, record.members.iter().map(|member| &member.name))));
        };
        let is_block = record.unit.is_some_and(|unit| self.units[unit].syntax.kind == Kind::Block);
        match member.storage {
            Storage::Static(_) => return Ok(own(&member)),
            Storage::Instance(offset) => access.offset += offset,
            Storage::Reference(_) => {
                return Err(self.problem_with(name, "is a VAR_IN_OUT").remedy("use the variable that is passed to it"));
            }
        }
        if is_block && member.section != Section::Input && access.right == Right::Write {
            access.right = Right::Read;
        }
        Ok(Access { ty: member.ty, ..access })
    }

    fn element(&mut self, mut access: Access, index: &Expression) -> Checked<Access> {
        let Type::Array(array) = access.ty.clone() else {
            return Err(self
                .problem(&index.span, format!("{} has no elements", access.ty))
                .remedy("remove this index"));
        };
        let (value, bounds, stride) = (self.integer(index, "an index")?, array.bounds, array.element.size());
        if value.is_constant() {
            let value = value.scalar().whole(self.evaluate(&value, &index.span)?);
            let outside = || self.problem(&index.span, format!("index {value} is out of range {bounds}"));
            access.offset +=
                stride * bounds.position(value).ok_or_else(|| outside().remedy("check the array's bounds"))?;
        } else {
            access.indices.push(Index { value, bounds, stride, place: self.place(&index.span) });
        }
        Ok(Access { ty: array.element.clone(), ..access })
    }

    fn part(&self, access: Access, part: Scalar, number: u64, expression: &Expression) -> Checked<Target> {
        let width = if let Type::Scalar(ty) = access.ty
            && ty.is_integer()
        {
            ty.width()
        } else {
            0
        };
        if number >= (width / part.width()).into() {
            let unit = if part == Scalar::Bool { "bit" } else { part.name() };
            let problem = self.problem(&expression.span, format!("{} has no {unit} {number}", access.ty));
            return Err(problem.remedy("the parts of an integer are counted from 0"));
        }
        Ok(Target { access, part: Some((part, number as u32 * part.width())) })
    }
}

/// A variable as its own unit sees it.
pub fn own(member: &Member) -> Access {
    let (root, offset) = match member.storage {
        Storage::Static(slot) => (Root::Static, slot),
        Storage::Instance(offset) => (Root::Instance, offset),
        Storage::Reference(number) => (Root::Reference(number), 0),
    };
    let right = if member.constant { Right::Constant } else { Right::Write };
    Access { right, ..Access::new(root, offset, member.ty.clone()) }
}
