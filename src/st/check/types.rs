//! Resolves a type as it is written to a [`Type`] and its initial values.

use std::collections::HashMap;
use std::sync::Arc;

use super::names::{Definition, NamedType};
use super::{Checked, Checker, Context};
use crate::source::{Span, did_you_mean};
use crate::st::scalar::{Bits, Scalar};
use crate::st::syntax::{Declaration, Expression, Kind, Name, Range, TypeSpec};
use crate::st::types::{Array, Bounds, Enumeration, Type};
use crate::st::{fold_case, limits};

/// A type, and what a variable of it starts with.
#[derive(Clone)]
pub struct Template {
    pub ty: Type,
    pub initial: Vec<Bits>,
}

impl<'a> Checker<'a> {
    pub fn named_type(&mut self, index: usize) -> Checked<Template> {
        let NamedType { declaration, file, .. } = self.types[index];
        let (context, name) = (Context { file, scope: None }, &declaration.names[0]);
        self.once(context, name, |checker| &mut checker.types[index].template, |checker| checker.declared(declaration))
    }

    pub fn declared(&mut self, declaration: &'a Declaration<'a>) -> Checked<Template> {
        let mut template = self.template(&declaration.ty, &declaration.names[0])?;
        if let Some(initial) = &declaration.initial {
            // A bad initial value still declares the name, so that its uses can be checked.
            self.attempt(|checker| checker.initialise(&template.ty, &mut template.initial, initial));
        }
        Ok(template)
    }

    /// `owner` is what is being declared. It lends its name to a type that has none.
    fn template(&mut self, spec: &'a TypeSpec<'a>, owner: &Name) -> Checked<Template> {
        self.deeper(2, &owner.span, |checker| match spec {
            TypeSpec::Named(name) => checker.type_called(name),
            TypeSpec::Subrange(base, range) => {
                let base = checker.integer_type(base)?;
                let bounds = checker.bounds(range, &base.into())?;
                Ok(Template { ty: Type::Subrange(base, Arc::new(bounds)), initial: vec![base.wrap(bounds.low as i64)] })
            }
            TypeSpec::Enumeration { base, members } => checker.enumeration(owner, base.as_ref(), members),
            TypeSpec::Array(dimensions, element) => {
                let element = checker.template(element, owner)?;
                dimensions.iter().rev().try_fold(element, |element, range| checker.array(range, element))
            }
            TypeSpec::Struct(members) => {
                let scope = checker.list_scope(checker.context, members);
                let record = checker.record(owner, scope, None)?;
                Ok(Template { initial: record.initial.clone(), ty: Type::Record(record) })
            }
        })
    }

    pub fn type_called(&mut self, name: &Name) -> Checked<Template> {
        if let Some(ty) = Scalar::named(name.text) {
            return Ok(Template { ty: ty.into(), initial: vec![Bits::default()] });
        }
        let template = match self.definition(name)? {
            Some(Definition::Type(index)) => self.named_type(index)?,
            Some(Definition::Unit(index)) if self.units[index].syntax.kind == Kind::Block => {
                let record = self.unit_record(index)?;
                Template { initial: record.initial.clone(), ty: Type::Record(record) }
            }
            Some(Definition::Unit(_)) => {
                return Err(self.problem_with(name, "is not a type").remedy("only a FUNCTION_BLOCK has instances"));
            }
            None => {
                let known = Scalar::all().map(|ty| -> &str { ty.name() }).chain(self.defined_names(Kind::Block));
                let unknown = self.problem_with(name, "is not a type").remedy(did_you_mean(name.text, known));
                return Err(self.unsupported(name).unwrap_or(unknown));
            }
        };
        self.make_values(0, template.initial.len(), &name.span).map(|()| template)
    }

    fn integer_type(&mut self, name: &Name) -> Checked<Scalar> {
        let ty = self.type_called(name)?.ty.scalar().filter(|ty| ty.is_integer());
        ty.ok_or_else(|| self.problem_with(name, "is not an integer type").remedy("use one such as INT"))
    }

    pub fn bounds(&mut self, range: &Range, ty: &Type) -> Checked<Bounds> {
        let (last, scalar) = (range.high.as_ref().unwrap_or(&range.low), ty.scalar().unwrap_or(Scalar::Lint));
        let (low, high) = (scalar.whole(self.constant(&range.low, ty)?), scalar.whole(self.constant(last, ty)?));
        if low > high {
            let span = range.low.span.start..last.span.end;
            return Err(self.problem(&span, "this range is empty").remedy("put the lower number first"));
        }
        Ok(Bounds { low, high })
    }

    fn array(&mut self, range: &Range, element: Template) -> Checked<Template> {
        let bounds = self.bounds(range, &Scalar::Lint.into())?;
        self.make_values(0, bounds.count().saturating_mul(element.initial.len().max(1)), &range.low.span)?;
        self.limit_depth(element.ty.depth() + 1, &range.low.span)?;
        let initial = element.initial.repeat(bounds.count());
        Ok(Template { ty: Type::Array(Arc::new(Array { bounds, element: element.ty })), initial })
    }

    fn enumeration(
        &mut self,
        owner: &Name,
        base: Option<&Name>,
        written: &[(Name, Option<Expression>)],
    ) -> Checked<Template> {
        let base = base.map_or(Ok(Scalar::Int), |name| self.integer_type(name))?;
        let (mut members, mut first, mut next) = (HashMap::new(), None, 0);
        for (name, value) in written {
            let value = match value {
                Some(value) => self.constant(value, &base.into())?,
                None if base.range().contains(&next) => base.wrap(next as i64),
                None => {
                    return Err(self.problem_with(name, &format!("does not fit {base}")).remedy("use a wider type"));
                }
            };
            if members.insert(fold_case(name.text), value).is_some() {
                self.report_repeat(name);
            }
            (first, next) = (first.or(Some(value)), base.whole(value) + 1);
        }
        let enumeration = Arc::new(Enumeration { name: owner.text.into(), base, members });
        for name in enumeration.members.keys() {
            self.enumerators.entry(name.clone()).or_default().push((self.context, enumeration.clone()));
        }
        Ok(Template { ty: Type::Enumeration(enumeration), initial: vec![first.unwrap_or_default()] })
    }

    pub fn limit_depth(&self, depth: usize, span: &Span) -> Checked<()> {
        if depth > limits::DEPTH {
            let cause = format!("types are nested more than {} deep here", limits::DEPTH);
            return Err(self.problem(span, cause).remedy("flatten them"));
        }
        Ok(())
    }
}
