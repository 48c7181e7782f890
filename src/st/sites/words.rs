//! A file as a row of words, with just enough grammar to tell where an operand ends.

use std::ops::{Range, RangeInclusive};

use crate::source::Span;
use crate::st::fold_case;
use crate::st::lexer::{Token, tokenize};

/// How tightly a word holds its neighbours, loosest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    /// It is no part of an expression.
    Outside,
    Or,
    Xor,
    And,
    Comparison,
    /// An operand, or arithmetic.
    Tight,
}

pub struct Words<'a> {
    text: &'a str,
    words: Vec<Word>,
}

struct Word {
    token: Token,
    span: Span,
    folded: String,
    /// Whether it is in a block of declarations.
    declaring: bool,
}

impl<'a> Words<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut declaring = false;
        let word = |(token, span): (Token, Span)| {
            let folded = fold_case(&text[span.clone()]);
            declaring = (declaring || (token != Token::Name && folded.starts_with("VAR"))) && folded != "END_VAR";
            Word { token, span, folded, declaring }
        };
        Self { text, words: tokenize(text).into_iter().map(word).collect() }
    }

    /// Those of the words. One more, the end of the file, can be looked at too.
    pub fn indices(&self) -> Range<usize> {
        0..self.words.len() - 1
    }

    pub fn span(&self, at: usize) -> Span {
        self.words[at].span.clone()
    }

    pub fn stretch(&self, first: usize, last: usize) -> Span {
        self.span(first).start..self.span(last).end
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.text[span]
    }

    pub fn folded(&self, at: usize) -> &str {
        &self.words[at].folded
    }

    pub fn is(&self, at: usize, word: &str) -> bool {
        self.folded(at) == word
    }

    pub fn is_name(&self, at: usize) -> bool {
        self.words[at].token == Token::Name
    }

    pub fn is_declaring(&self, at: usize) -> bool {
        self.words[at].declaring
    }

    pub fn number(&self, at: usize) -> Option<f64> {
        (self.words[at].token == Token::Number).then(|| self.folded(at).replace('_', "").parse().ok())?
    }

    /// Whether it is a plus or a minus with no operand on its left.
    pub fn is_sign(&self, at: usize) -> bool {
        let ends_operand = |at| self.is_name(at) || self.number(at).is_some() || self.nesting(at) < 0;
        matches!(self.folded(at), "+" | "-") && !at.checked_sub(1).is_some_and(ends_operand)
    }

    /// The variable that a `:=` gives a value to.
    pub fn target(&self, assignment: usize) -> Option<&'a str> {
        let after_name =
            if self.is_declaring(assignment) { (0..assignment).rfind(|&at| self.is(at, ":"))? } else { assignment };
        after_name.checked_sub(1).filter(|&at| self.is_name(at)).map(|at| self.text(self.span(at)))
    }

    /// The statement that starts with this word, if it assigns to it.
    pub fn assignment(&self, at: usize) -> Option<Span> {
        let is_argument = matches!(self.folded(at.checked_sub(1)?), "(" | "," | ".");
        let assigns = self.is_name(at) && self.is(at + 1, ":=") && !self.is_declaring(at) && !is_argument;
        let end = assigns.then(|| (at..self.indices().end).find(|&end| self.is(end, ";")))??;
        Some(self.stretch(at, end))
    }

    pub fn binding(&self, at: usize) -> Binding {
        match self.folded(at) {
            "OR" => Binding::Or,
            "XOR" => Binding::Xor,
            "AND" | "&" => Binding::And,
            "<" | "<=" | ">" | ">=" | "=" | "<>" => Binding::Comparison,
            "NOT" | "MOD" | "TRUE" | "FALSE" => Binding::Tight,
            ";" | "," | ":" | ":=" | "=>" | ".." => Binding::Outside,
            keyword if !self.is_name(at) && keyword.chars().all(|c| c.is_alphabetic() || c == '_') => Binding::Outside,
            _ => Binding::Tight,
        }
    }

    /// An operator and the nearest operand on each side.
    pub fn operation(&self, operator: usize) -> RangeInclusive<usize> {
        let reach = |direction: isize| {
            let (mut end, mut depth) = (operator, 0);
            while let Some(next) = end.checked_add_signed(direction).filter(|next| self.indices().contains(next)) {
                depth += direction * self.nesting(next);
                if depth < 0 || (depth == 0 && self.binding(next) <= self.binding(operator)) {
                    break;
                }
                end = next;
            }
            end
        };
        reach(-1)..=reach(1)
    }

    fn nesting(&self, at: usize) -> isize {
        match self.folded(at) {
            "(" | "[" => 1,
            ")" | "]" => -1,
            _ => 0,
        }
    }
}
