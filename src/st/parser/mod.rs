//! Tokens to syntax, by recursive descent. Stops at a file's first mistake.

mod declaration;
mod expression;
mod statement;

use super::lexer::{Token, UNCLOSED_COMMENT, tokenize};
use super::syntax::{File, Name};
use super::unsupported::refuse;
use crate::source::{Problem, Source, Span};

const MAX_SOURCE_BYTES: usize = 1 << 20;
const MAX_NAME_CHARACTERS: usize = 255;
/// Statements, parentheses and signs inside one another. Bounds the stack.
const MAX_NESTING: usize = 100;

type Parsed<T> = Result<T, Problem>;

pub fn parse(source: &Source) -> Parsed<File<'_>> {
    if source.text().len() > MAX_SOURCE_BYTES {
        let cause = format!("{} is larger than {} MiB", source.name(), MAX_SOURCE_BYTES >> 20);
        return Err(Problem::new(cause).remedy("check that this is the Structured Text file you meant"));
    }
    Parser { source, tokens: tokenize(source.text()), position: 0, nesting: 0 }.file()
}

struct Parser<'a> {
    source: &'a Source,
    /// Ends with `Token::End`, which `position` never passes.
    tokens: Vec<(Token, Span)>,
    position: usize,
    nesting: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token {
        self.tokens[self.position].0
    }

    fn peek_second(&self) -> Token {
        self.tokens.get(self.position + 1).map_or(Token::End, |&(token, _)| token)
    }

    fn span(&self) -> Span {
        self.tokens[self.position].1.clone()
    }

    fn previous_span(&self) -> Span {
        self.tokens[self.position.saturating_sub(1)].1.clone()
    }

    fn text(&self) -> &'a str {
        self.source.text().get(self.span()).unwrap_or_default()
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        span
    }

    fn accept(&mut self, token: Token) -> bool {
        let found = self.peek() == token;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, token: Token, wanted: &str) -> Parsed<()> {
        if self.accept(token) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    /// A forgotten `;` is only noticed on the next line, but belongs to this one.
    fn semicolon(&mut self) -> Parsed<()> {
        if self.accept(Token::Semicolon) {
            return Ok(());
        }
        let before = self.previous_span();
        if self.source.text()[before.end..self.span().start].contains('\n') {
            return Err(self.source.problem(before, "a `;` is missing after this").remedy("end the line with `;`"));
        }
        Err(self.unexpected("`;`"))
    }

    fn name(&mut self, wanted: &str) -> Parsed<Name<'a>> {
        let name = Name { text: self.text(), span: self.span() };
        self.expect(Token::Name, wanted)?;
        if name.text.chars().count() > MAX_NAME_CHARACTERS {
            let cause = format!("this name is longer than {MAX_NAME_CHARACTERS} characters");
            return Err(self.source.problem(name.span, cause).remedy("shorten it"));
        }
        Ok(name)
    }

    /// One or more items with commas between them.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(Token::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Every recursion of the parser passes through here.
    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            let cause = format!("this is nested more than {MAX_NESTING} deep");
            return Err(self.source.problem(self.span(), cause).remedy("move the inner part into a variable"));
        }
        self.nesting += 1;
        let parsed = inner(self);
        self.nesting -= 1;
        parsed
    }

    fn unexpected(&self, wanted: &str) -> Problem {
        let (span, text) = (self.span(), self.text());
        let (cause, remedy) = match self.peek() {
            Token::UnsupportedKeyword => return refuse(self.source, span, &format!("`{}`", text.to_uppercase())),
            Token::Unsupported(feature) => return refuse(self.source, span, feature),
            UNCLOSED_COMMENT => {
                ("this comment is never closed".into(), "close it, and each comment opened inside it".into())
            }
            Token::Stray => {
                (format!("`{}` has no meaning here", text.escape_debug()), "remove it, or put it in a comment".into())
            }
            Token::End => ("the file ends too soon".into(), format!("add {wanted}")),
            _ => (format!("`{text}` cannot stand here"), format!("write {wanted}")),
        };
        self.source.problem(span, cause).remedy(remedy)
    }
}
