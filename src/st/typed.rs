//! A program that has passed its checks: names are slots, and every conversion is spelt out.

use std::ops::RangeInclusive;

use super::code::{Place, Slot};
use super::number::Number;
use super::syntax::{Arithmetic, Comparison, Logic};
use super::types::{Type, Word};

pub enum Statement {
    Assign { target: Slot, value: Expression },
    If { branches: Vec<(Expression, Vec<Self>)>, otherwise: Vec<Self> },
    Case { selector: Expression, arms: Vec<(Vec<RangeInclusive<i64>>, Vec<Self>)>, otherwise: Vec<Self> },
}

pub struct Expression {
    pub ty: Type,
    /// No variable has fixed `ty`, so a wider context may still change it.
    pub untyped: bool,
    pub form: Form,
}

/// Both operands have the same type.
pub type Pair = Box<[Expression; 2]>;

pub enum Form {
    /// Fits the expression's type.
    Literal(Number),
    Constant(Word),
    Variable(Slot),
    Widen(Box<Expression>),
    Negate(Box<Expression>),
    Not(Box<Expression>),
    Logic(Logic, Pair),
    Compare(Comparison, Pair),
    Arithmetic(Arithmetic, Place, Pair),
}

impl Expression {
    pub fn typed(ty: Type, form: Form) -> Self {
        Self { ty, untyped: false, form }
    }

    /// The same value as the wider type `ty`. Untyped arithmetic is done in `ty` from the start.
    pub fn widened(self, ty: Type) -> Self {
        if self.ty == ty {
            return self;
        }
        let becomes_real = self.ty.is_integer() && ty.is_real();
        // `7 / 2` is 3 wherever it stands.
        let must_stay_whole =
            becomes_real && matches!(self.form, Form::Arithmetic(Arithmetic::Divide | Arithmetic::Modulo, ..));
        if self.untyped && must_stay_whole {
            return Self { ty, untyped: true, form: Form::Widen(Box::new(self.widened(Type::Dint))) };
        }
        if !self.untyped {
            // An integer has no preference between REAL and LREAL.
            return Self { ty, untyped: becomes_real, form: Form::Widen(Box::new(self)) };
        }
        let form = match self.form {
            Form::Negate(operand) => Form::Negate(Box::new(operand.widened(ty))),
            Form::Arithmetic(operator, place, operands) => {
                Form::Arithmetic(operator, place, Box::new(operands.map(|operand| operand.widened(ty))))
            }
            leaf => leaf,
        };
        Self { ty, untyped: true, form }
    }
}
