//! A file as it was written: names not yet resolved, types not yet checked.

use super::number::Number;
use crate::source::{Source, Span};

pub struct File<'a> {
    pub source: &'a Source,
    /// `VAR_GLOBAL` and `VAR_EXTERNAL`, wherever in the file they stood.
    pub shared: Vec<Declaration<'a>>,
    pub programs: Vec<Program<'a>>,
}

pub struct Program<'a> {
    pub name: Name<'a>,
    pub locals: Vec<Declaration<'a>>,
    pub body: Vec<Statement<'a>>,
}

pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// `a, b : TYPE := initial;`
pub struct Declaration<'a> {
    pub names: Vec<Name<'a>>,
    pub type_name: Name<'a>,
    pub initial: Option<Expression<'a>>,
    pub constant: bool,
    pub external: bool,
}

pub enum Statement<'a> {
    Assign { target: Name<'a>, value: Expression<'a> },
    If { branches: Vec<(Expression<'a>, Vec<Self>)>, otherwise: Vec<Self> },
    Case { selector: Expression<'a>, arms: Vec<(Vec<Label<'a>>, Vec<Self>)>, otherwise: Vec<Self> },
}

/// `low`, or `low..high`.
pub struct Label<'a> {
    pub low: Expression<'a>,
    pub high: Option<Expression<'a>>,
}

pub struct Expression<'a> {
    pub form: Form<'a>,
    pub span: Span,
    /// The longest path to a leaf, which is how deep a pass over this tree recurses.
    pub height: usize,
}

pub enum Form<'a> {
    Bool(bool),
    Number(Number),
    Name(Name<'a>),
    Unary(Unary, Box<Expression<'a>>),
    /// The span is the operator's.
    Binary(Binary, Span, Box<[Expression<'a>; 2]>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    Plus,
    Minus,
    Not,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Logic(Logic),
    Compare(Comparison),
    Arithmetic(Arithmetic),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Logic {
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
}
