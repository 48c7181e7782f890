//! Expressions, by precedence climbing.

use super::{Parsed, Parser};
use crate::st::lexer::Token;
use crate::st::number::Number;
use crate::st::syntax::{Arithmetic, Binary, Comparison, Expression, Form, Logic, Name, Unary};
use crate::st::unsupported::refuse;

/// `a OR b OR …` nests no parser calls, but each operator adds a level to the tree that later passes walk.
const MAX_HEIGHT: usize = 500;

/// The operator that a token stands for, and how tightly it binds.
fn binary_operator(token: Token) -> Option<(Binary, u8)> {
    Some(match token {
        Token::Or => (Binary::Logic(Logic::Or), 1),
        Token::Xor => (Binary::Logic(Logic::Xor), 2),
        Token::And => (Binary::Logic(Logic::And), 3),
        Token::Equal => (Binary::Compare(Comparison::Equal), 4),
        Token::NotEqual => (Binary::Compare(Comparison::NotEqual), 4),
        Token::Less => (Binary::Compare(Comparison::Less), 5),
        Token::LessOrEqual => (Binary::Compare(Comparison::LessOrEqual), 5),
        Token::Greater => (Binary::Compare(Comparison::Greater), 5),
        Token::GreaterOrEqual => (Binary::Compare(Comparison::GreaterOrEqual), 5),
        Token::Plus => (Binary::Arithmetic(Arithmetic::Add), 6),
        Token::Minus => (Binary::Arithmetic(Arithmetic::Subtract), 6),
        Token::Star => (Binary::Arithmetic(Arithmetic::Multiply), 7),
        Token::Slash => (Binary::Arithmetic(Arithmetic::Divide), 7),
        Token::Mod => (Binary::Arithmetic(Arithmetic::Modulo), 7),
        Token::Power => (Binary::Arithmetic(Arithmetic::Power), 8),
        _ => return None,
    })
}

impl<'a> Parser<'a> {
    pub fn expression(&mut self) -> Parsed<Expression<'a>> {
        self.operators_tighter_than(0)
    }

    /// A name that is being read or assigned.
    pub fn variable(&mut self) -> Parsed<Name<'a>> {
        let name = self.name("a name")?;
        if self.peek() == Token::Open {
            return Err(refuse(self.source, name.span, &format!("a call to `{}`", name.text)));
        }
        Ok(name)
    }

    fn operators_tighter_than(&mut self, floor: u8) -> Parsed<Expression<'a>> {
        let start = self.span().start;
        let mut left = self.operand()?;
        while let Some((operator, binding)) = binary_operator(self.peek()).filter(|&(_, binding)| binding > floor) {
            let operator_span = self.advance();
            let right = self.operators_tighter_than(binding)?;
            left = self.finish(start, Form::Binary(operator, operator_span, Box::new([left, right])))?;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Expression<'a>> {
        let start = self.span().start;
        let form = match self.peek() {
            Token::Open => return self.nested(Self::parenthesised),
            Token::Plus => self.unary(Unary::Plus)?,
            Token::Minus => self.unary(Unary::Minus)?,
            Token::Not => self.unary(Unary::Not)?,
            Token::Name => Form::Name(self.variable()?),
            Token::Number => Form::Number(self.number()?),
            literal @ (Token::True | Token::False) => {
                self.advance();
                Form::Bool(literal == Token::True)
            }
            _ => return Err(self.unexpected("a value")),
        };
        self.finish(start, form)
    }

    fn parenthesised(&mut self) -> Parsed<Expression<'a>> {
        self.advance();
        let inner = self.expression()?;
        self.expect(Token::Close, "`)`")?;
        Ok(inner)
    }

    fn unary(&mut self, operator: Unary) -> Parsed<Form<'a>> {
        let sign = self.advance();
        let operand = self.nested(Self::operand)?;
        if operator == Unary::Minus && self.peek() == Token::Power {
            let problem = self.source.problem(sign, "controllers disagree on whether `-` or `**` comes first");
            return Err(problem.remedy("write `-(a ** b)` or `(-a) ** b`"));
        }
        Ok(match (operator, &operand.form) {
            // Taken as one literal, because -32768 is an INT and 32768 is not.
            (Unary::Minus, &Form::Number(number)) => Form::Number(-number),
            _ => Form::Unary(operator, Box::new(operand)),
        })
    }

    fn number(&mut self) -> Parsed<Number> {
        let number = Number::parse(self.text());
        let span = self.advance();
        number
            .ok_or_else(|| self.source.problem(span, "this number is too large for LREAL").remedy("check its exponent"))
    }

    /// Makes an expression of what has been read since `start`.
    fn finish(&self, start: usize, form: Form<'a>) -> Parsed<Expression<'a>> {
        let span = start..self.previous_span().end;
        let height = match &form {
            Form::Unary(_, operand) => operand.height + 1,
            Form::Binary(_, _, operands) => operands[0].height.max(operands[1].height) + 1,
            Form::Bool(_) | Form::Number(_) | Form::Name(_) => 0,
        };
        if height > MAX_HEIGHT {
            let cause = format!("this expression chains more than {MAX_HEIGHT} operators");
            return Err(self.source.problem(span, cause).remedy("split it over several assignments"));
        }
        Ok(Expression { form, span, height })
    }
}
