//! A file as a row of words, with just enough grammar to tell where an operand ends.

use std::ops::{Range, RangeInclusive};

use crate::source::Span;
use crate::st::fold_case;
use crate::st::lexer::{Token, bare_name, tokenize};
use crate::st::number::{Number, parse_duration};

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
    part: Part,
    /// The brackets and parentheses that are open before it.
    depth: isize,
}

/// What a word belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    /// A declaration, before any `:=`; or a CONFIGURATION.
    Layout,
    InitialValue,
    Body,
}

impl<'a> Words<'a> {
    pub fn of(text: &'a str) -> Self {
        let (mut in_body, mut in_block, mut is_initial, mut depth) = (false, false, false, 0);
        let word = |(token, span): (Token, Span)| {
            use Token::*;

            let depth_before = depth;
            match token {
                Program | Function | FunctionBlock => in_body = true,
                EndProgram | EndFunction | EndFunctionBlock | EndConfiguration => in_body = false,
                Var | VarInput | VarOutput | VarInOut | VarTemp | VarGlobal | VarExternal | Struct => in_block = true,
                EndVar | EndType => in_block = false,
                Assign => is_initial = true,
                Semicolon => is_initial = false,
                Open | OpenBracket => depth += 1,
                Close | CloseBracket => depth -= 1,
                _ => {}
            }
            let part = match (in_block, is_initial, in_body) {
                (true, true, _) => Part::InitialValue,
                (false, _, true) => Part::Body,
                _ => Part::Layout,
            };
            Word { token, folded: fold_case(bare_name(&text[span.clone()])), span, part, depth: depth_before }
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

    pub fn token(&self, at: usize) -> Token {
        self.words[at].token
    }

    pub fn is_declaring(&self, at: usize) -> bool {
        self.words[at].part != Part::Body
    }

    /// Whether it only shapes the program, as an array's bound or a task's interval does.
    pub fn is_layout(&self, at: usize) -> bool {
        self.words[at].part == Part::Layout
    }

    /// Where a name is, without Siemens' `#` or quotes.
    pub fn bare_span(&self, at: usize) -> Span {
        let written = self.text(self.span(at));
        let start = self.span(at).end - written.trim_start_matches(['#', '"']).len();
        start..start + bare_name(written).len()
    }

    pub fn number(&self, at: usize) -> Option<Number> {
        Number::parse(self.folded(at)).filter(|_| self.token(at) == Token::Number)
    }

    pub fn milliseconds(&self, at: usize) -> Option<f64> {
        parse_duration(self.folded(at)).map(|(ty, nanoseconds)| ty.decode(nanoseconds.into()))
    }

    /// Whether it is a plus or a minus with no operand on its left.
    pub fn is_sign(&self, at: usize) -> bool {
        let ends_operand = |at| {
            matches!(self.token(at), Token::Name | Token::Number | Token::Duration | Token::Address)
                || self.nesting(at) < 0
        };
        matches!(self.folded(at), "+" | "-") && !at.checked_sub(1).is_some_and(ends_operand)
    }

    /// The variable or parameter that a `:=` gives a value to.
    pub fn target(&self, assignment: usize) -> Option<&'a str> {
        let follows_type = self.is_declaring(assignment) && self.words[assignment].depth == 0;
        let mut after_name = if follows_type { (0..assignment).rfind(|&at| self.is(at, ":"))? } else { assignment };
        if self.token(after_name.checked_sub(1)?) == Token::Address {
            after_name = after_name.checked_sub(2)?;
        }
        after_name.checked_sub(1).filter(|&at| self.is_name(at)).map(|at| self.text(self.bare_span(at)))
    }

    /// Whether it is the name of a variable in a statement, and not of a member or a parameter.
    pub fn is_variable(&self, at: usize) -> bool {
        let is_parameter = self.words[at].depth > 0 && matches!(self.token(at + 1), Token::Assign | Token::Arrow);
        self.is_name(at) && !self.is_declaring(at) && !is_parameter && !self.follows(at, Token::Dot)
    }

    pub fn follows(&self, at: usize, token: Token) -> bool {
        at.checked_sub(1).is_some_and(|before| self.token(before) == token)
    }

    /// The statement that starts with this word, if it assigns to it or to a member, element or bit of it.
    pub fn assignment(&self, at: usize) -> Option<Span> {
        if !self.is_variable(at) || self.words[at].depth > 0 || self.follows(at, Token::For) {
            return None;
        }
        let is_in_path = |next: usize| {
            self.words[next].depth > 0 || matches!(self.folded(next), "." | "[") || self.follows(next, Token::Dot)
        };
        let mut rest = at + 1..self.indices().end;
        rest.find(|&next| !is_in_path(next))
            .filter(|&next| matches!(self.token(next), Token::Assign | Token::Update))?;
        rest.find(|&end| self.is(end, ";")).map(|end| self.stretch(at, end))
    }

    pub fn binding(&self, at: usize) -> Binding {
        match self.folded(at) {
            "OR" | "OR_ELSE" => Binding::Or,
            "XOR" => Binding::Xor,
            "AND" | "AND_THEN" | "&" => Binding::And,
            "<" | "<=" | ">" | ">=" | "=" | "<>" => Binding::Comparison,
            _ if self.token(at) == Token::Prefix => Binding::Tight,
            "NOT" | "MOD" | "TRUE" | "FALSE" => Binding::Tight,
            ";" | "," | ":" | ":=" | "=>" | ".." | "+=" | "-=" | "*=" | "/=" => Binding::Outside,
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
