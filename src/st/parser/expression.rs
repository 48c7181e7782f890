//! Expressions, by precedence climbing.

use super::{Parsed, Parser};
use crate::st::lexer::Token;
use crate::st::number::{Number, parse_duration};
use crate::st::operation::{Comparison, Operator};
use crate::st::scalar::Scalar;
use crate::st::syntax::{Argument, Binary, Call, Direction, Expression, Form, Unary};
use crate::st::{limits, unsupported};

/// The operator that a token stands for, and how tightly it binds.
fn binary_operator(token: Token) -> Option<(Binary, u8)> {
    Some(match token {
        Token::Or => (Binary::Operate(Operator::Or), 1),
        Token::OrElse => (Binary::OrElse, 1),
        Token::Xor => (Binary::Operate(Operator::Xor), 2),
        Token::And => (Binary::Operate(Operator::And), 3),
        Token::AndThen => (Binary::AndThen, 3),
        Token::Equal => (Binary::Compare(Comparison::EQUAL), 4),
        Token::NotEqual => (Binary::Compare(Comparison::NOT_EQUAL), 4),
        Token::Less => (Binary::Compare(Comparison::LESS), 5),
        Token::LessOrEqual => (Binary::Compare(Comparison::LESS_OR_EQUAL), 5),
        Token::Greater => (Binary::Compare(Comparison::GREATER), 5),
        Token::GreaterOrEqual => (Binary::Compare(Comparison::GREATER_OR_EQUAL), 5),
        Token::Plus => (Binary::Operate(Operator::Add), 6),
        Token::Minus => (Binary::Operate(Operator::Subtract), 6),
        Token::Star => (Binary::Operate(Operator::Multiply), 7),
        Token::Slash => (Binary::Operate(Operator::Divide), 7),
        Token::Mod => (Binary::Operate(Operator::Modulo), 7),
        Token::Power => (Binary::Operate(Operator::Power), 8),
        _ => return None,
    })
}

impl<'a> Parser<'a> {
    pub fn expression(&mut self) -> Parsed<Expression<'a>> {
        self.operators_tighter_than(0)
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
            Token::Prefix => self.nested(Self::typed_literal)?,
            Token::Name | Token::Address => {
                let variable = self.variable()?;
                if self.peek() != Token::Open {
                    return Ok(variable);
                }
                Form::Call(Box::new(self.call(variable)?))
            }
            word @ (Token::And | Token::Or | Token::Xor | Token::Mod) if self.peek_ahead(1) == Token::Open => {
                let name = Form::Name(self.name_from(word, "a function")?);
                let callee = self.finish(start, name)?;
                Form::Call(Box::new(self.call(callee)?))
            }
            _ => self.literal()?,
        };
        self.finish(start, form)
    }

    /// A name, with any members, indices and bits after it.
    pub fn variable(&mut self) -> Parsed<Expression<'a>> {
        let start = self.span().start;
        let token = if self.peek() == Token::Address { Token::Address } else { Token::Name };
        let mut form = Form::Name(self.name_from(token, "a name")?);
        loop {
            let whole = self.finish(start, form)?;
            form = if self.accept(Token::Dot) {
                self.selection(Box::new(whole))?
            } else if self.accept(Token::OpenBracket) {
                let indices = self.nested(|parser| parser.list(Self::expression))?;
                self.expect(Token::CloseBracket, "`]`")?;
                Form::Index(Box::new(whole), indices)
            } else {
                return Ok(whole);
            };
        }
    }

    fn selection(&mut self, whole: Box<Expression<'a>>) -> Parsed<Form<'a>> {
        if !matches!(self.peek(), Token::Number | Token::Address) {
            return Ok(Form::Member(whole, self.name("a member's name")?));
        }
        let text = self.text().to_ascii_uppercase();
        let (size, number) = text.split_at(text.find(|c: char| c.is_ascii_digit()).unwrap_or(0));
        let (ty, number) = match (size, number.parse()) {
            ("" | "%X", Ok(number)) => (Scalar::Bool, number),
            ("%B", Ok(number)) => (Scalar::Byte, number),
            ("%W", Ok(number)) => (Scalar::Word, number),
            ("%D", Ok(number)) => (Scalar::Dword, number),
            _ => return Err(self.unexpected("a bit's number, as in `.3` or `.%X3`")),
        };
        self.advance();
        Ok(Form::Part(whole, ty, number))
    }

    pub fn call(&mut self, callee: Expression<'a>) -> Parsed<Call<'a>> {
        Ok(Call { callee, arguments: self.arguments()? })
    }

    pub fn arguments(&mut self) -> Parsed<Vec<Argument<'a>>> {
        self.expect(Token::Open, "`(`")?;
        if self.accept(Token::Close) {
            return Ok(Vec::new());
        }
        let arguments = self.nested(|parser| parser.list(Self::argument))?;
        self.expect(Token::Close, "`,` or `)`")?;
        Ok(arguments.into_iter().flatten().collect())
    }

    /// `None` for `IN := ,` and `Q => ,` which CODESYS writes for what is left open.
    fn argument(&mut self) -> Parsed<Option<Argument<'a>>> {
        let direction = match [0, 1, 2].map(|distance| self.peek_ahead(distance)) {
            [Token::Name, Token::Assign, _] => Direction::In,
            [Token::Name, Token::Arrow, _] => Direction::Out,
            [Token::Not, Token::Name, Token::Arrow] => Direction::OutInverted,
            _ => return Ok(Some(Argument { name: None, direction: Direction::In, value: self.expression()? })),
        };
        self.accept(Token::Not);
        let name = Some(self.name("a parameter")?);
        self.advance();
        if matches!(self.peek(), Token::Comma | Token::Close) {
            return Ok(None);
        }
        Ok(Some(Argument { name, direction, value: self.expression()? }))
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
        Ok(Form::Unary(operator, Box::new(operand)))
    }

    fn typed_literal(&mut self) -> Parsed<Form<'a>> {
        let prefix = self.name_from(Token::Prefix, "a type")?;
        // A date goes on with signs and colons that would be a puzzle to the rest of the parser.
        if self.peek() != Token::Name
            && let Some(refusal) = unsupported::word(self.source, prefix.span.clone(), prefix.text)
        {
            return Err(refusal);
        }
        let start = self.span().start;
        let form = match self.peek() {
            Token::Name => Form::Name(self.name("a member")?),
            sign @ (Token::Plus | Token::Minus) => {
                self.advance();
                let number = self.number()?;
                Form::Number(if sign == Token::Minus { -number } else { number })
            }
            _ => self.literal()?,
        };
        Ok(Form::Typed(prefix, Box::new(self.finish(start, form)?)))
    }

    fn literal(&mut self) -> Parsed<Form<'a>> {
        let text = self.text();
        let form = match self.peek() {
            Token::Number => return self.number().map(Form::Number),
            Token::True => Form::Constant(Scalar::Bool, true.into()),
            Token::False => Form::Constant(Scalar::Bool, false.into()),
            Token::Text => Form::Text(&text[1..text.len() - 1]),
            Token::Duration => {
                let (ty, nanoseconds) = parse_duration(text).ok_or_else(|| {
                    let problem = self.source.problem(self.span(), "this is not a time");
                    problem.remedy("write the units from large to small, as in `T#1h2m3.5s`, up to 290 years")
                })?;
                Form::Constant(ty, nanoseconds.into())
            }
            _ => return Err(self.unexpected("a value")),
        };
        self.advance();
        Ok(form)
    }

    fn number(&mut self) -> Parsed<Number> {
        let (text, span) = (self.text(), self.span());
        self.expect(Token::Number, "a number")?;
        let (cause, remedy) = match text.contains('#') {
            true => ("this is not a number of up to 64 bits", "write digits of base 2, 8 or 16, as in `16#FF`"),
            false => ("this number is too large for LREAL", "check its exponent"),
        };
        Number::parse(text).ok_or_else(|| self.source.problem(span, cause).remedy(remedy))
    }

    /// Makes an expression of what has been read since `start`.
    fn finish(&self, start: usize, form: Form<'a>) -> Parsed<Expression<'a>> {
        let span = start..self.previous_span().end;
        let height = match &form {
            Form::Unary(_, inner) | Form::Typed(_, inner) | Form::Member(inner, _) | Form::Part(inner, ..) => {
                inner.height + 1
            }
            Form::Binary(_, _, operands) => operands[0].height.max(operands[1].height) + 1,
            Form::Index(array, indices) => indices.iter().map(|index| index.height).fold(array.height, usize::max) + 1,
            Form::Call(call) => {
                call.arguments.iter().map(|it| it.value.height).fold(call.callee.height, usize::max) + 1
            }
            Form::Constant(..) | Form::Number(_) | Form::Text(_) | Form::Name(_) => 0,
        };
        if height > limits::CHAIN {
            let cause = format!("this expression chains more than {} operators", limits::CHAIN);
            return Err(self.source.problem(span, cause).remedy("split it over several assignments"));
        }
        Ok(Expression { form, span, height })
    }
}
