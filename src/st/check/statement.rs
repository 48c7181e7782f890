//! Checks statements. One that has a problem is left out, as the program will not be built.

use std::ops::RangeInclusive;

use super::{Checked, Checker};
use crate::st::syntax::{self, Label, Name};
use crate::st::typed::{Expression, Statement};
use crate::st::types::Type;

impl Checker<'_> {
    pub fn statements(&mut self, statements: &[syntax::Statement]) -> Vec<Statement> {
        statements.iter().filter_map(|statement| self.statement(statement)).collect()
    }

    fn statement(&mut self, statement: &syntax::Statement) -> Option<Statement> {
        match statement {
            syntax::Statement::Assign { target, value } => self.attempt(|checker| checker.assignment(target, value)),
            syntax::Statement::If { branches, otherwise } => {
                let branches = branches.iter().filter_map(|(condition, body)| {
                    self.attempt(|checker| checker.expression_as(condition, Type::Bool))
                        .zip(Some(self.statements(body)))
                });
                Some(Statement::If { branches: branches.collect(), otherwise: self.statements(otherwise) })
            }
            syntax::Statement::Case { selector, arms, otherwise } => {
                let selector = self.attempt(|checker| checker.selector(selector))?;
                let ty = if selector.untyped { Type::Dint } else { selector.ty };
                let arms = arms.iter().map(|(labels, body)| {
                    let labels = labels.iter().filter_map(|label| self.attempt(|checker| checker.label(label, ty)));
                    (labels.collect(), self.statements(body))
                });
                let (selector, arms) = (selector.widened(ty), arms.collect());
                Some(Statement::Case { selector, arms, otherwise: self.statements(otherwise) })
            }
        }
    }

    fn assignment(&self, target: &Name, value: &syntax::Expression) -> Checked<Statement> {
        let variable = self.resolve(target)?.variable;
        if variable.constant {
            return Err(self
                .problem_with(target, "is a constant")
                .remedy("declare it without CONSTANT to assign to it"));
        }
        Ok(Statement::Assign { target: variable.slot, value: self.expression_as(value, variable.ty)? })
    }

    fn selector(&self, selector: &syntax::Expression) -> Checked<Expression> {
        let checked = self.expression(selector)?;
        if !checked.ty.is_integer() {
            let cause = format!("CASE needs an integer, but this is {}", checked.ty);
            return Err(self.source.problem(selector.span.clone(), cause).remedy("use IF and ELSIF"));
        }
        Ok(checked)
    }

    fn label(&self, label: &Label, ty: Type) -> Checked<RangeInclusive<i64>> {
        let last = label.high.as_ref().unwrap_or(&label.low);
        let range = self.constant(&label.low, ty)?.into()..=self.constant(last, ty)?.into();
        if range.is_empty() {
            let span = label.low.span.start..last.span.end;
            return Err(self.source.problem(span, "this range is empty").remedy("put the lower number first"));
        }
        Ok(range)
    }
}
