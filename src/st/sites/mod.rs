//! The places where a program could have been written wrongly, as edits to its text.
//!
//! They are found from the tokens alone, so they keep up with the grammar. An edit need not compile.

#[cfg(test)]
mod tests;
mod words;

use super::lexer::Token;
use crate::source::{Source, Span};
use words::{Binding, Words};

/// Each operator or constant, and what it may be mistaken for.
const SLIPS: &[(&str, &[&str])] = &[
    ("<", &[">", "<="]),
    ("<=", &[">=", "<"]),
    (">", &["<", ">="]),
    (">=", &["<=", ">"]),
    ("=", &["<>"]),
    ("<>", &["="]),
    ("OR", &["AND"]),
    ("XOR", &["OR"]),
    ("AND", &["OR"]),
    ("&", &["OR"]),
    ("AND_THEN", &["OR_ELSE"]),
    ("OR_ELSE", &["AND_THEN"]),
    ("+", &["-"]),
    ("-", &["+"]),
    ("*", &["/"]),
    ("/", &["*"]),
    ("**", &["*"]),
    ("MOD", &["*"]),
    ("TRUE", &["FALSE"]),
    ("FALSE", &["TRUE"]),
];

/// A piece of text, and what takes its place.
#[derive(Debug, Clone)]
pub struct Edit {
    /// What is replaced.
    pub span: Span,
    /// What replaces it.
    pub text: String,
}

impl Edit {
    /// A source with these edits made. They must not overlap.
    pub fn apply(edits: &[Self], source: &Source) -> Source {
        let mut text = source.text().to_owned();
        let mut edits: Vec<_> = edits.iter().collect();
        edits.sort_by_key(|edit| edit.span.start);
        edits.iter().rev().for_each(|edit| text.replace_range(edit.span.clone(), &edit.text));
        Source::new(source.name(), text)
    }
}

/// A number or a time in a statement, or an initial value.
#[derive(Debug, Clone)]
pub struct Literal {
    /// Where it is written.
    pub span: Span,
    /// Its value; for a time, in milliseconds.
    pub value: f64,
    /// Whether it was written with no point or exponent.
    pub is_whole: bool,
    /// Whether it is a time.
    pub is_time: bool,
    /// The variable whose value it is.
    pub name: Option<String>,
    /// The names in the comparisons that it, or its variable, takes part in.
    pub compared_with: Vec<String>,
}

/// What can be changed in one file.
#[derive(Debug, Default)]
pub struct Sites {
    /// Wrong operators and missing terms, each with its description.
    pub slips: Vec<(String, Edit)>,
    /// The numbers.
    pub literals: Vec<Literal>,
    /// Each name that is read.
    pub reads: Vec<Span>,
    /// Each name that is assigned.
    pub writes: Vec<Span>,
    /// Each assignment, from its target to its semicolon.
    pub assignments: Vec<Span>,
    /// Where the last `PROGRAM` takes more declarations, and more statements.
    ending: Option<(usize, usize)>,
}

impl Sites {
    /// Lists a file's sites.
    pub fn of(source: &Source) -> Self {
        let (words, mut sites) = (Words::of(source.text()), Self::default());
        // A CONFIGURATION says `PROGRAM` too, but never `END_PROGRAM`.
        let last = |token, before| (0..before).rfind(|&at| words.token(at) == token);
        let end = last(Token::EndProgram, words.indices().end);
        sites.ending =
            end.and_then(|end| Some((words.span(last(Token::Program, end)? + 1).end, words.span(end).start)));

        let mut comparisons = Vec::new();
        for at in words.indices().filter(|&at| !words.is_layout(at)) {
            sites.literals.extend(literal(&words, at));
            sites.slips.extend(replacements(&words, at).chain(omissions(&words, at)));
            if words.is_variable(at) {
                let assignment = words.assignment(at);
                let is_written = assignment.is_some() || words.follows(at, Token::Arrow);
                if is_written { &mut sites.writes } else { &mut sites.reads }.push(words.bare_span(at));
                sites.assignments.extend(assignment);
            }
            if words.binding(at) == Binding::Comparison {
                let operation = words.operation(at);
                let names = operation.clone().filter(|&at| words.is_name(at)).map(|at| words.folded(at).to_owned());
                comparisons.push((words.stretch(*operation.start(), *operation.end()), names.collect::<Vec<_>>()));
            }
        }
        for literal in &mut sites.literals {
            let name = literal.name.as_deref().map(super::fold_case);
            let takes_part = |(span, names): &&(Span, Vec<String>)| {
                span.contains(&literal.span.start) || name.as_ref().is_some_and(|name| names.contains(name))
            };
            literal.compared_with = comparisons.iter().filter(takes_part).flat_map(|it| it.1.clone()).collect();
        }
        sites
    }

    /// The edits that run `statements` at the end of each scan, with `variables` of their own.
    pub fn append(&self, variables: &str, statements: &str) -> Option<[Edit; 2]> {
        let insert = |at: usize, text| Edit { span: at..at, text };
        let (head, end) = self.ending?;
        Some([insert(head, format!(" VAR {variables} END_VAR ")), insert(end, format!(" {statements} "))])
    }
}

fn literal(words: &Words, at: usize) -> Option<Literal> {
    let (number, time) = (words.number(at), words.milliseconds(at));
    let magnitude = number.map(|number| number.lreal).or(time)?;
    let sign = at.checked_sub(1).filter(|&before| words.is(before, "-") && words.is_sign(before));
    let first = sign.unwrap_or(at);
    let stands_alone = matches!(words.folded(at + 1), ";" | "," | ")");
    let assignment = first.checked_sub(1).filter(|&before| words.is(before, ":=") && stands_alone);
    Some(Literal {
        span: words.stretch(first, at),
        value: if sign.is_some() { -magnitude } else { magnitude },
        is_whole: number.is_some_and(|number| number.whole.is_some()),
        is_time: time.is_some(),
        name: assignment.and_then(|assignment| words.target(assignment)).map(str::to_owned),
        compared_with: Vec::new(),
    })
}

fn replacements(words: &Words, at: usize) -> impl Iterator<Item = (String, Edit)> {
    let others = SLIPS.iter().filter(move |(word, _)| words.is(at, word) && !words.is_sign(at));
    others.flat_map(|(_, others)| *others).map(move |other| {
        let description = format!("`{}` becomes `{other}`", words.text(words.span(at)));
        (description, Edit { span: words.span(at), text: format!(" {other} ") })
    })
}

fn omissions(words: &Words, at: usize) -> impl Iterator<Item = (String, Edit)> {
    let mut spans = Vec::new();
    if words.is(at, "NOT") {
        spans.push(words.span(at));
    } else if matches!(words.binding(at), Binding::Or | Binding::Xor | Binding::And) {
        let (first, last) = words.operation(at).into_inner();
        // In a chain, the term on the left has had its turn.
        if first == 0 || words.binding(first - 1) != words.binding(at) {
            spans.push(words.stretch(first, at));
        }
        spans.push(words.stretch(at, last));
    }
    spans.into_iter().map(|span| {
        let dropped: Vec<_> = words.text(span.clone()).split_whitespace().collect();
        (format!("`{}` is dropped", dropped.join(" ")), Edit { span, text: " ".into() })
    })
}
