//! Text to tokens.

use logos::{Lexer, Logos};

use super::unsupported;
use crate::source::Span;

/// A feature's name. An alias, because logos takes any lifetime in a token for the source's.
type Feature = &'static str;

/// Mistakes are tokens too, so that the parser reports whichever problem comes first in the file.
#[derive(Logos, Debug, Clone, Copy, PartialEq, Eq)]
pub enum Token {
    #[regex(r"\s", priority = 3)]
    #[token("//", line_comment)]
    Blank,
    #[token("(*", |lexer| block_comment(lexer, "(*", "*)"))]
    #[token("/*", |lexer| block_comment(lexer, "/*", "*/"))]
    Comment(bool),
    #[regex(r"[A-Za-z_]|[^\x00-\x7F]", word, priority = 2)]
    Name,
    #[regex(r"[0-9][0-9_]*(\.[0-9][0-9_]*)?([eE][+-]?[0-9]+)?")]
    Number,

    #[token(":=")]
    Assign,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token(",")]
    Comma,
    #[token("..")]
    Range,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("**")]
    Power,
    #[token("=")]
    Equal,
    #[token("<>")]
    NotEqual,
    #[token("<")]
    Less,
    #[token("<=")]
    LessOrEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterOrEqual,
    #[token("&")]
    And,

    Or,
    Xor,
    Not,
    Mod,
    True,
    False,
    Program,
    EndProgram,
    Var,
    VarGlobal,
    VarExternal,
    Constant,
    EndVar,
    If,
    Then,
    Elsif,
    Else,
    EndIf,
    Case,
    Of,
    EndCase,

    UnsupportedKeyword,
    #[token("#", |_| "a typed, based or TIME literal (`#`)")]
    #[token("[", |_| "an array index")]
    #[token(".", |_| "member or bit access (`.`)")]
    #[token("{", |_| "a pragma")]
    #[token("%", |_| "a direct address (`%`)")]
    #[token("^", |_| "a pointer (`^`)")]
    #[regex("['\"]", |_| "a string")]
    Unsupported(Feature),
    Stray,
    End,
}

const KEYWORDS: &[(&str, Token)] = &[
    ("AND", Token::And),
    ("OR", Token::Or),
    ("XOR", Token::Xor),
    ("NOT", Token::Not),
    ("MOD", Token::Mod),
    ("TRUE", Token::True),
    ("FALSE", Token::False),
    ("PROGRAM", Token::Program),
    ("END_PROGRAM", Token::EndProgram),
    ("VAR", Token::Var),
    // A program has no caller, so its inputs and outputs are ordinary variables.
    ("VAR_INPUT", Token::Var),
    ("VAR_OUTPUT", Token::Var),
    ("VAR_GLOBAL", Token::VarGlobal),
    ("VAR_EXTERNAL", Token::VarExternal),
    ("CONSTANT", Token::Constant),
    ("END_VAR", Token::EndVar),
    ("IF", Token::If),
    ("THEN", Token::Then),
    ("ELSIF", Token::Elsif),
    ("ELSE", Token::Else),
    ("END_IF", Token::EndIf),
    ("CASE", Token::Case),
    ("OF", Token::Of),
    ("END_CASE", Token::EndCase),
];

/// A comment that runs off the end of the file.
pub const UNCLOSED_COMMENT: Token = Token::Comment(false);

/// Every token that matters, and then [`Token::End`].
pub fn tokenize(text: &str) -> Vec<(Token, Span)> {
    let end = text.trim_end().len();
    Token::lexer(text)
        .spanned()
        .filter_map(|(token, span)| match token {
            Ok(Token::Blank | Token::Comment(true)) => None,
            Ok(Token::Name) => Some((classify(&text[span.clone()]), span)),
            other => Some((other.unwrap_or(Token::Stray), span)),
        })
        .chain([(Token::End, end..end)])
        .collect()
}

fn classify(word: &str) -> Token {
    match KEYWORDS.iter().find(|(keyword, _)| keyword.eq_ignore_ascii_case(word)) {
        Some(&(_, token)) => token,
        None if unsupported::is_keyword(word) => Token::UnsupportedKeyword,
        None => Token::Name,
    }
}

fn word(lexer: &mut Lexer<Token>) -> bool {
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    let is_word = lexer.slice().starts_with(in_word);
    if is_word {
        bump_until(lexer, |c| !in_word(c));
    }
    is_word
}

fn line_comment(lexer: &mut Lexer<Token>) {
    bump_until(lexer, |c| c == '\n' || c == '\r');
}

fn bump_until(lexer: &mut Lexer<Token>, stop: impl Fn(char) -> bool) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(stop).unwrap_or(rest.len()));
}

/// Skips a comment and those nested in it, and says whether it was closed.
fn block_comment(lexer: &mut Lexer<Token>, open: &str, close: &str) -> bool {
    let mut depth = 1;
    while let Some(next) = lexer.remainder().chars().next() {
        if lexer.remainder().starts_with(close) {
            lexer.bump(close.len());
            depth -= 1;
            if depth == 0 {
                return true;
            }
        } else if lexer.remainder().starts_with(open) {
            lexer.bump(open.len());
            depth += 1;
        } else {
            lexer.bump(next.len_utf8());
        }
    }
    false
}
