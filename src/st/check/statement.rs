//! Checks statements. One that has a problem is left out, as the program will not be built.

use super::{Checked, Checker};
use crate::source::Span;
use crate::st::operation::Operator;
use crate::st::scalar::Scalar;
use crate::st::syntax::{self, Binary, Range};
use crate::st::typed::{Count, Expression, Loop, Statement};
use crate::st::types::Type;

impl Checker<'_> {
    pub fn statements(&mut self, statements: &[syntax::Statement]) -> Vec<Statement> {
        statements.iter().filter_map(|statement| self.statement(statement)).collect()
    }

    fn statement(&mut self, statement: &syntax::Statement) -> Option<Statement> {
        match statement {
            syntax::Statement::Assign { target, operator, value } => {
                self.attempt(|checker| checker.assignment(target, *operator, value))
            }
            syntax::Statement::Call(call) => self.attempt(|checker| checker.call_statement(call)),
            syntax::Statement::If { branches, otherwise } => {
                let branches = branches.iter().filter_map(|(condition, body)| {
                    self.attempt(|checker| checker.expression_as(condition, &Type::BOOL))
                        .zip(Some(self.statements(body)))
                });
                Some(Statement::If { branches: branches.collect(), otherwise: self.statements(otherwise) })
            }
            syntax::Statement::Case { selector, arms, otherwise } => self.case(selector, arms, otherwise),
            syntax::Statement::Loop(span, kind, body) => {
                let kind = self.attempt(|checker| checker.loop_kind(kind));
                self.loops += 1;
                let body = self.statements(body);
                self.loops -= 1;
                Some(Statement::Loop(self.place(span), Box::new(kind?), body))
            }
            syntax::Statement::Exit(span) => self.attempt(|checker| checker.in_loop(span, Statement::Exit)),
            syntax::Statement::Continue(span) => self.attempt(|checker| checker.in_loop(span, Statement::Continue)),
            syntax::Statement::Return => Some(Statement::Return),
        }
    }

    fn assignment(
        &mut self,
        written: &syntax::Expression,
        operator: Option<Operator>,
        value: &syntax::Expression,
    ) -> Checked<Statement> {
        let target = self.target(written)?;
        let ty = target.ty();
        let Some(operator) = operator else { return Ok(Statement::Assign(target, self.expression_as(value, &ty)?)) };
        if target.access.indices.iter().any(|index| index.value.has_effects()) {
            let problem = self.problem(&written.span, "the function in this index would be called twice");
            return Err(problem.remedy("assign its result to a variable first"));
        }
        let updated = self.binary(Binary::Operate(operator), &value.span, [written, value], Some(&ty))?;
        Ok(Statement::Assign(target, self.convert(updated, &ty, &value.span)?))
    }

    fn case(
        &mut self,
        written: &syntax::Expression,
        arms: &[(Vec<Range>, Vec<syntax::Statement>)],
        otherwise: &[syntax::Statement],
    ) -> Option<Statement> {
        let selector = self.attempt(|checker| checker.integer(written, "CASE"))?;
        let selector = self.attempt(|checker| checker.settle((selector, written.span.clone()), None))?;
        let arms = arms.iter().map(|(labels, body)| {
            let labels = labels.iter().filter_map(|label| self.attempt(|checker| checker.bounds(label, &selector.ty)));
            (labels.collect(), self.statements(body))
        });
        let arms = arms.collect();
        Some(Statement::Case { selector, arms, otherwise: self.statements(otherwise) })
    }

    fn loop_kind(&mut self, kind: &syntax::Loop) -> Checked<Loop> {
        match kind {
            syntax::Loop::For(count) => self.count(count).map(|count| Loop::For(Box::new(count))),
            syntax::Loop::While(condition) => self.expression_as(condition, &Type::BOOL).map(Loop::While),
            syntax::Loop::Until(condition) => self.expression_as(condition, &Type::BOOL).map(Loop::Until),
        }
    }

    fn count(&mut self, count: &syntax::Count) -> Checked<Count> {
        self.integer(&count.counter, "FOR")?;
        let counter = self.target(&count.counter).and_then(|target| self.whole(target, &count.counter))?;
        let (from, to) = (self.expression_as(&count.from, &counter.ty)?, self.expression_as(&count.to, &counter.ty)?);
        let by = match &count.by {
            Some(by) => self.integer(by, "BY").map(|step| self.cast(step, Scalar::Lint, &by.span))?,
            None => Expression::constant(Scalar::Lint, 1_i64),
        };
        Ok(Count { counter, from, to, by })
    }

    fn in_loop(&self, span: &Span, statement: Statement) -> Checked<Statement> {
        let problem = || self.problem(span, format!("`{}` is in no loop", self.text(span)));
        if self.loops > 0 { Ok(statement) } else { Err(problem().remedy("use RETURN to leave the unit")) }
    }
}
