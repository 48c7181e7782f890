//! Tokens to syntax, by recursive descent. Stops at a file's first mistake.

mod declaration;
mod expression;
mod statement;
mod unit;

use super::lexer::{Token, UNCLOSED_COMMENT, UNCLOSED_PRAGMA, bare_name, is_among, tokenize};
use super::syntax::{File, Name};
use super::{limits, unsupported};
use crate::source::{Problem, Source, Span};

type Parsed<T> = Result<T, Problem>;

pub fn parse(source: &Source) -> Parsed<File<'_>> {
    if source.text().len() > limits::SOURCE_BYTES {
        let cause = format!("{} is larger than {} MiB", source.name(), limits::SOURCE_BYTES >> 20);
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

    fn peek_ahead(&self, distance: usize) -> Token {
        self.tokens.get(self.position + distance).map_or(Token::End, |&(token, _)| token)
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

    /// Whether the next token is one of these words, which are keywords only in their own place.
    fn at_word(&self, words: &str) -> bool {
        self.peek() == Token::Name && is_among(words, self.text())
    }

    fn accept_word(&mut self, words: &str) -> bool {
        self.at_word(words) && self.accept(Token::Name)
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
        self.name_from(Token::Name, wanted)
    }

    fn name_from(&mut self, token: Token, wanted: &str) -> Parsed<Name<'a>> {
        let name = Name { text: bare_name(self.text()), span: self.span() };
        self.expect(token, wanted)?;
        if name.text.chars().count() > limits::NAME_CHARACTERS {
            let cause = format!("this name is longer than {} characters", limits::NAME_CHARACTERS);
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
        if self.nesting == limits::NESTING {
            let cause = format!("this is nested more than {} deep", limits::NESTING);
            return Err(self.source.problem(self.span(), cause).remedy("move the inner part into a variable"));
        }
        self.nesting += 1;
        let parsed = inner(self);
        self.nesting -= 1;
        parsed
    }

    /// Refuses the next word by name, if it is a part of the language that is not built.
    fn refusal(&self) -> Option<Problem> {
        // Shorter words, such as `DT`, are far more often the names of variables.
        Some(self.text())
            .filter(|word| word.len() > 2)
            .and_then(|word| unsupported::word(self.source, self.span(), word))
    }

    fn unexpected(&self, wanted: &str) -> Problem {
        let (span, text) = (self.span(), self.text());
        if let Some(refusal) = self.refusal() {
            return refusal;
        }
        let (cause, remedy) = match self.peek() {
            Token::Unsupported(feature) => return unsupported::refuse(self.source, span, feature),
            UNCLOSED_PRAGMA => ("this pragma is never closed".into(), "close it with `}`".into()),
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
