//! A checked program: every name is resolved and every conversion explicit, so emitting it finds no mistake.

use std::sync::Arc;

use super::code::Place;
use super::number::Number;
use super::operation::{Comparison, Function, Operator};
use super::scalar::{Bits, Scalar};
use super::types::{Bounds, Record, Type};

pub struct Module {
    /// That of the tasks, and where it is first given.
    pub interval: Option<(std::time::Duration, Place)>,
    /// The initial values of everything that has a fixed slot.
    pub memory: Vec<Bits>,
    /// By unit; empty for those of the library that nothing uses.
    pub bodies: Vec<Vec<Statement>>,
    /// A call of each program, in the order in which they run.
    pub scan: Vec<Statement>,
}

pub enum Statement {
    Assign(Target, Expression),
    Call(Box<Call>),
    /// Works out a value and drops it.
    Evaluate(Expression),
    If {
        branches: Vec<(Expression, Vec<Self>)>,
        otherwise: Vec<Self>,
    },
    Case {
        selector: Expression,
        arms: Vec<(Vec<Bounds>, Vec<Self>)>,
        otherwise: Vec<Self>,
    },
    Loop(Place, Box<Loop>, Vec<Self>),
    Exit,
    Continue,
    Return,
    Assert(Expression, Arc<str>, Place),
}

pub enum Loop {
    For(Box<Count>),
    While(Expression),
    Until(Expression),
}

/// The step is a LINT, so that an unsigned counter can count down.
pub struct Count {
    pub counter: Access,
    pub from: Expression,
    pub to: Expression,
    pub by: Expression,
}

pub struct Call {
    pub record: Arc<Record>,
    pub place: Place,
    /// A function has none.
    pub instance: Option<Access>,
    /// The argument for `EN`.
    pub enable: Option<Expression>,
    /// Assignments to the callee's inputs.
    pub inputs: Vec<Statement>,
    /// What each VAR_IN_OUT stands for, by its number.
    pub references: Vec<Access>,
    /// Assignments from the callee's outputs, but for `ENO`.
    pub outputs: Vec<Statement>,
    /// The assignment from `ENO`.
    pub status: Vec<Statement>,
    /// Where the implicit `ENO` is in the record, unless the unit declares its own.
    pub status_offset: Option<usize>,
}

/// The way to a variable, or to a member or element of one.
pub struct Access {
    pub root: Root,
    pub offset: usize,
    /// Those that are not known before the scan.
    pub indices: Vec<Index>,
    pub ty: Type,
    pub right: Right,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Root {
    Static,
    /// The variables of the unit that is running.
    Instance,
    /// Those of the unit that it is calling.
    Callee,
    Reference(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Right {
    Write,
    /// It belongs to a block, and this is outside it.
    Read,
    Constant,
}

pub struct Index {
    pub value: Expression,
    pub bounds: Bounds,
    pub stride: usize,
    pub place: Place,
}

pub struct Target {
    pub access: Access,
    /// The type and the lowest bit of the part that is written, unless all of it is.
    pub part: Option<(Scalar, u32)>,
}

pub struct Expression {
    pub ty: Type,
    pub form: Form,
}

pub enum Form {
    Constant(Bits),
    /// A number that its context may still give another type.
    Literal(Number),
    Read(Box<Access>),
    Function(Function, Place, Box<Expression>),
    /// Two or more operands, taken from the left.
    Operation(Operator, Place, Vec<Expression>),
    /// Whether each operand stands so to the next.
    Compare(Comparison, Vec<Expression>),
    /// Works out only the option that the selector, counted from 0, picks.
    Choose(Box<Expression>, Place, Vec<Expression>),
    /// A value that must be within the bounds of a subrange.
    Within(Bounds, Place, Box<Expression>),
    /// A function's call, and where its result is in its record.
    Call(Box<Call>, usize),
    After(Box<Statement>, Box<Expression>),
}

impl Access {
    pub fn new(root: Root, offset: usize, ty: Type) -> Self {
        Self { root, offset, indices: Vec::new(), ty, right: Right::Write }
    }
}

impl Target {
    pub fn ty(&self) -> Type {
        self.part.map_or_else(|| self.access.ty.clone(), |(ty, _)| ty.into())
    }
}

impl From<Access> for Target {
    fn from(access: Access) -> Self {
        Self { access, part: None }
    }
}

impl Expression {
    pub fn new(ty: impl Into<Type>, form: Form) -> Self {
        Self { ty: ty.into(), form }
    }

    pub fn constant(ty: impl Into<Type>, value: impl Into<Bits>) -> Self {
        Self::new(ty, Form::Constant(value.into()))
    }

    pub fn literal(number: Number) -> Self {
        Self::new(number.narrowest_type(), Form::Literal(number))
    }

    pub fn read(access: Access) -> Self {
        Self { ty: access.ty.clone(), form: Form::Read(Box::new(access)) }
    }

    pub fn as_literal(&self) -> Option<Number> {
        if let Form::Literal(number) = self.form { Some(number) } else { None }
    }

    /// How its value is held. Only for one that has been checked to take one slot.
    pub fn scalar(&self) -> Scalar {
        self.ty.scalar().unwrap_or(Scalar::Lword)
    }

    /// Whether its value is known before the scan.
    pub fn is_constant(&self) -> bool {
        !self.any(&|form| matches!(form, Form::Read(_) | Form::Call(..) | Form::After(..)))
    }

    /// Whether working it out may change a variable.
    pub fn has_effects(&self) -> bool {
        self.any(&|form| matches!(form, Form::Call(..) | Form::After(..)))
    }

    fn any(&self, test: &impl Fn(&Form) -> bool) -> bool {
        test(&self.form)
            || match &self.form {
                Form::Constant(_) | Form::Literal(_) | Form::Call(..) | Form::After(..) => false,
                Form::Read(access) => access.indices.iter().any(|index| index.value.any(test)),
                Form::Function(_, _, operand) | Form::Within(_, _, operand) => operand.any(test),
                Form::Operation(_, _, operands) | Form::Compare(_, operands) => operands.iter().any(|it| it.any(test)),
                Form::Choose(selector, _, options) => selector.any(test) || options.iter().any(|it| it.any(test)),
            }
    }
}
