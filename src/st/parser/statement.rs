//! Statements.

use super::{Parsed, Parser};
use crate::st::lexer::Token;
use crate::st::operation::Operator;
use crate::st::scalar::Scalar;
use crate::st::syntax::{Count, Expression, Form, Loop, Range, Statement};
use crate::st::unsupported::refuse;

impl<'a> Parser<'a> {
    /// Statements, up to the first token that cannot start one.
    pub fn statements(&mut self) -> Parsed<Vec<Statement<'a>>> {
        let mut statements = Vec::new();
        loop {
            while self.accept(Token::Semicolon) {}
            statements.push(match self.peek() {
                Token::If => self.nested(Self::if_statement)?,
                Token::Case => self.nested(Self::case_statement)?,
                Token::For => self.nested(Self::for_loop)?,
                Token::While => self.nested(Self::while_loop)?,
                Token::Repeat => self.nested(Self::repeat_loop)?,
                Token::Exit | Token::Continue | Token::Return => self.jump()?,
                Token::Name | Token::Address if !self.at_label() => self.assignment_or_call()?,
                _ => return Ok(statements),
            });
        }
    }

    fn jump(&mut self) -> Parsed<Statement<'a>> {
        let statement = match (self.peek(), self.advance()) {
            (Token::Exit, span) => Statement::Exit(span),
            (Token::Continue, span) => Statement::Continue(span),
            _ => Statement::Return,
        };
        self.semicolon().map(|()| statement)
    }

    fn assignment_or_call(&mut self) -> Parsed<Statement<'a>> {
        let refusal = self.refusal();
        let target = self.variable()?;
        let statement = match self.peek() {
            Token::Open => Statement::Call(self.call(target)?),
            Token::Assign | Token::Update => self.assignment(target)?,
            Token::Name if self.at_word("S R") && self.peek_ahead(1) == Token::Equal => self.set_or_reset(target)?,
            _ => {
                let wanted = format!("`:=` to assign to `{}`", &self.source.text()[target.span]);
                return Err(refusal.unwrap_or_else(|| self.unexpected(&wanted)));
            }
        };
        self.semicolon().map(|()| statement)
    }

    fn assignment(&mut self, target: Expression<'a>) -> Parsed<Statement<'a>> {
        let operator = match self.text() {
            "+=" => Some(Operator::Add),
            "-=" => Some(Operator::Subtract),
            "*=" => Some(Operator::Multiply),
            "/=" => Some(Operator::Divide),
            _ => None,
        };
        self.advance();
        let value = self.expression()?;
        if self.peek() == Token::Assign && !self.source.text()[target.span.start..self.span().start].contains('\n') {
            return Err(refuse(self.source, self.span(), "a chain of assignments").remedy("write one at a time"));
        }
        Ok(Statement::Assign { target, operator, value })
    }

    /// CODESYS's `target S= condition` and `target R= condition`.
    fn set_or_reset(&mut self, target: Expression<'a>) -> Parsed<Statement<'a>> {
        let form = Form::Constant(Scalar::Bool, self.at_word("S").into());
        let value = Expression { form, span: self.advance(), height: 0 };
        self.advance();
        let branch = (self.expression()?, vec![Statement::Assign { target, operator: None, value }]);
        Ok(Statement::If { branches: vec![branch], otherwise: Vec::new() })
    }

    fn if_statement(&mut self) -> Parsed<Statement<'a>> {
        let opening = self.advance();
        let mut branches = Vec::new();
        while branches.is_empty() || self.accept(Token::Elsif) {
            let condition = self.expression()?;
            self.expect(Token::Then, "`THEN`")?;
            branches.push((condition, self.statements()?));
        }
        let otherwise = self.otherwise()?;
        self.close(Token::EndIf, "IF", opening.start)?;
        Ok(Statement::If { branches, otherwise })
    }

    fn case_statement(&mut self) -> Parsed<Statement<'a>> {
        let opening = self.advance();
        let selector = self.expression()?;
        self.expect(Token::Of, "`OF`")?;
        let mut arms = Vec::new();
        while self.at_label() {
            let labels = self.list(Self::label)?;
            self.expect(Token::Colon, "`:`")?;
            arms.push((labels, self.statements()?));
        }
        let otherwise = self.otherwise()?;
        self.close(Token::EndCase, "CASE", opening.start)?;
        Ok(Statement::Case { selector, arms, otherwise })
    }

    fn otherwise(&mut self) -> Parsed<Vec<Statement<'a>>> {
        if !self.accept(Token::Else) {
            return Ok(Vec::new());
        }
        // Siemens writes `ELSE:` in a CASE.
        self.accept(Token::Colon);
        self.statements()
    }

    fn for_loop(&mut self) -> Parsed<Statement<'a>> {
        let opening = self.advance();
        let counter = self.variable()?;
        self.expect(Token::Assign, "`:=`")?;
        let from = self.expression()?;
        self.expect(Token::To, "`TO`")?;
        let to = self.expression()?;
        let by = self.accept(Token::By).then(|| self.expression()).transpose()?;
        self.expect(Token::Do, "`DO`")?;
        let body = self.statements()?;
        self.close(Token::EndFor, "FOR", opening.start)?;
        Ok(Statement::Loop(opening, Box::new(Loop::For(Box::new(Count { counter, from, to, by }))), body))
    }

    fn while_loop(&mut self) -> Parsed<Statement<'a>> {
        let opening = self.advance();
        let condition = self.expression()?;
        self.expect(Token::Do, "`DO`")?;
        let body = self.statements()?;
        self.close(Token::EndWhile, "WHILE", opening.start)?;
        Ok(Statement::Loop(opening, Box::new(Loop::While(condition)), body))
    }

    fn repeat_loop(&mut self) -> Parsed<Statement<'a>> {
        let opening = self.advance();
        let body = self.statements()?;
        self.expect(Token::Until, "a statement or `UNTIL`")?;
        let condition = self.expression()?;
        self.accept(Token::Semicolon);
        self.close(Token::EndRepeat, "REPEAT", opening.start)?;
        Ok(Statement::Loop(opening, Box::new(Loop::Until(condition)), body))
    }

    fn close(&mut self, end: Token, keyword: &str, opened_at: usize) -> Parsed<()> {
        if self.accept(end) {
            return Ok(());
        }
        let line = self.source.line_of(opened_at);
        Err(self.unexpected(&format!("`END_{keyword}` to close the {keyword} of line {line}")))
    }

    fn at_label(&self) -> bool {
        use Token::*;

        match self.peek() {
            Number | Minus | Plus | Prefix | Open => true,
            Name => {
                let after = (1..).map(|distance| self.peek_ahead(distance)).find(|token| !matches!(token, Dot | Name));
                matches!(after, Some(Colon | Comma | Range | Plus | Minus)) && self.peek_ahead(1) != Name
            }
            _ => false,
        }
    }

    fn label(&mut self) -> Parsed<Range<'a>> {
        let low = self.expression()?;
        let high = self.accept(Token::Range).then(|| self.expression()).transpose()?;
        Ok(Range { low, high })
    }
}
