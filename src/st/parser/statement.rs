//! Assignment, IF and CASE.

use super::{Parsed, Parser};
use crate::st::lexer::Token;
use crate::st::syntax::{Label, Statement};

impl<'a> Parser<'a> {
    /// Statements, up to the first token that cannot start one.
    pub fn statements(&mut self) -> Parsed<Vec<Statement<'a>>> {
        let mut statements = Vec::new();
        loop {
            match self.peek() {
                Token::Semicolon => _ = self.advance(),
                Token::If => statements.push(self.nested(Self::if_statement)?),
                Token::Case => statements.push(self.nested(Self::case_statement)?),
                Token::Name if !self.at_label() => statements.push(self.assignment()?),
                _ => return Ok(statements),
            }
        }
    }

    fn assignment(&mut self) -> Parsed<Statement<'a>> {
        let target = self.variable()?;
        self.expect(Token::Assign, &format!("`:=` to assign to `{}`", target.text))?;
        let value = self.expression()?;
        self.semicolon()?;
        Ok(Statement::Assign { target, value })
    }

    fn if_statement(&mut self) -> Parsed<Statement<'a>> {
        let opening = self.advance();
        let mut branches = Vec::new();
        while branches.is_empty() || self.accept(Token::Elsif) {
            let condition = self.expression()?;
            self.expect(Token::Then, "`THEN`")?;
            branches.push((condition, self.statements()?));
        }
        let otherwise = self.otherwise_and_end(Token::EndIf, "IF", opening.start)?;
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
        let otherwise = self.otherwise_and_end(Token::EndCase, "CASE", opening.start)?;
        Ok(Statement::Case { selector, arms, otherwise })
    }

    fn otherwise_and_end(&mut self, end: Token, keyword: &str, opened_at: usize) -> Parsed<Vec<Statement<'a>>> {
        let otherwise = if self.accept(Token::Else) { self.statements()? } else { Vec::new() };
        if self.accept(end) {
            return Ok(otherwise);
        }
        let line = self.source.line_of(opened_at);
        Err(self.unexpected(&format!("`END_{keyword}` to close the {keyword} of line {line}")))
    }

    fn at_label(&self) -> bool {
        match self.peek() {
            Token::Number | Token::Minus | Token::Plus => true,
            Token::Name => matches!(self.peek_second(), Token::Colon | Token::Comma | Token::Range),
            _ => false,
        }
    }

    fn label(&mut self) -> Parsed<Label<'a>> {
        let low = self.expression()?;
        let high = self.accept(Token::Range).then(|| self.expression()).transpose()?;
        Ok(Label { low, high })
    }
}
