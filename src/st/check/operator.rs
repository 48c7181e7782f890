//! The types that operators take and give.

use super::expression::Hint;
use super::{Checked, Checker};
use crate::source::{Problem, Span};
use crate::st::operation::{Comparison, Function, Operator};
use crate::st::scalar::Scalar;
use crate::st::syntax::{self, Binary, Unary};
use crate::st::typed::{Expression, Form};
use crate::st::types::Type;

/// A checked operand, and where it was written.
pub type Operand = (Expression, Span);

impl Checker<'_> {
    pub fn unary(&mut self, operator: Unary, operand: &syntax::Expression, hint: Hint) -> Checked<Expression> {
        let (value, span) = (self.expression(operand, hint)?, &operand.span);
        match (operator, value.as_literal()) {
            (Unary::Plus, Some(_)) => Ok(value),
            (Unary::Minus, Some(number)) => Ok(Expression::literal(-number)),
            (Unary::Not, _) => Ok(self.apply(Function::Not, self.bits((value, span.clone()), hint)?, span)),
            _ => {
                let ty = self.require(&value, span, "a number", |ty| ty.is_number() || ty.is_time())?;
                if operator == Unary::Plus {
                    return Ok(value);
                }
                Ok(self.apply(Function::Negate, self.cast(value, ty.common(Scalar::Sint).unwrap_or(ty), span), span))
            }
        }
    }

    pub fn binary(
        &mut self,
        operator: Binary,
        span: &Span,
        operands: [&syntax::Expression; 2],
        hint: Hint,
    ) -> Checked<Expression> {
        let operands = self.operands(&operands, hint.filter(|_| !matches!(operator, Binary::Compare(_))))?;
        match operator {
            Binary::Operate(operator) => self.operate(operator, operands, span, hint),
            Binary::Compare(comparison) => self.compare(comparison, operands),
            Binary::AndThen | Binary::OrElse => self.short_circuit(operator == Binary::OrElse, operands, span),
        }
    }

    /// Those after the first take it as their hint, where its type says more than the context's.
    pub fn operands(&mut self, written: &[&syntax::Expression], hint: Hint) -> Checked<Vec<Operand>> {
        let mut operands: Vec<Operand> = Vec::with_capacity(written.len());
        for expression in written {
            let first = operands.first().map(|(first, _)| first).filter(|first| match first.ty {
                Type::Scalar(ty) if ty.is_bit_string() => {
                    hint.and_then(Type::scalar).is_none_or(|it| it.width() <= ty.width())
                }
                Type::Scalar(ty) => first.as_literal().is_none() && !ty.is_integer(),
                _ => matches!(first.ty, Type::Enumeration(_)),
            });
            let checked = self.expression(expression, first.map(|first| &first.ty).or(hint))?;
            operands.push((checked, expression.span.clone()));
        }
        Ok(operands)
    }

    #[inline(never)]
    fn short_circuit(&self, decisive: bool, operands: Vec<Operand>, span: &Span) -> Checked<Expression> {
        let mut options = self.convert_all(operands, &Type::BOOL)?;
        let first = options.remove(0);
        options.insert(decisive.into(), Expression::constant(Scalar::Bool, decisive));
        Ok(Expression::new(Scalar::Bool, Form::Choose(Box::new(first), self.place(span), options)))
    }

    #[inline(never)]
    pub fn compare(&self, comparison: Comparison, operands: Vec<Operand>) -> Checked<Expression> {
        operands.iter().try_for_each(|(it, span)| self.require(it, span, "a single value", |_| true).map(drop))?;
        let ty = self.common_type(&operands, None)?;
        Ok(Expression::new(Scalar::Bool, Form::Compare(comparison, self.convert_all(operands, &ty)?)))
    }

    /// An operator other than a shift, on two operands or more.
    #[inline(never)]
    pub fn operate(&self, operator: Operator, operands: Vec<Operand>, span: &Span, hint: Hint) -> Checked<Expression> {
        use Operator::*;

        if let [(left, _), (right, _)] = operands.as_slice()
            && let Some(number) = left.as_literal().zip(right.as_literal()).and_then(|(a, b)| a.combine(operator, b))
        {
            return Ok(Expression::literal(number));
        }
        let has_time = operands.iter().any(|(operand, _)| operand.ty.scalar().is_some_and(Scalar::is_time));
        if has_time && matches!(operator, Multiply | Divide) {
            return self.scale_time(operator, operands, span);
        }
        let (needed, fits): (_, fn(Scalar) -> bool) = match operator {
            Add | Subtract => ("a number", |ty| ty.is_number() || ty.is_time()),
            Modulo => ("an integer", |ty| ty.is_integer() || ty.is_time()),
            And | Or | Xor => ("BOOL or an integer", |ty| ty.is_integer() || ty == Scalar::Bool),
            Min | Max => ("a single value", |_| true),
            _ => ("a number", Scalar::is_number),
        };
        operands.iter().try_for_each(|(operand, span)| self.require(operand, span, needed, fits).map(drop))?;
        let ty = match self.common_type(&operands, hint)? {
            ty if matches!(operator, Min | Max) => ty,
            ty if matches!(operator, Power | Atan2) => real_for(&ty, hint).into(),
            Type::Enumeration(enumeration) => enumeration.base.into(),
            ty => ty,
        };
        let form = Form::Operation(operator, self.place(span), self.convert_all(operands, &ty)?);
        Ok(Expression::new(ty, form))
    }

    /// A time multiplied or divided by numbers.
    fn scale_time(&self, operator: Operator, mut operands: Vec<Operand>, span: &Span) -> Checked<Expression> {
        if operator == Operator::Multiply {
            operands.sort_by_key(|(operand, _)| !operand.ty.scalar().is_some_and(Scalar::is_time));
        }
        let ty = self.require(&operands[0].0, &operands[0].1, "a time", Scalar::is_time)?;
        let mut working = Scalar::Lint;
        for (factor, span) in &operands[1..] {
            if self.require(factor, span, "a number", Scalar::is_number)?.is_real() {
                working = Scalar::Lreal;
            }
        }
        // In whole numbers, the nanoseconds are scaled as they are.
        let prepare = |(index, (operand, span)): (usize, Operand)| match (index, working) {
            (0, Scalar::Lint) => operand,
            _ => self.cast(operand, working, &span),
        };
        let form = Form::Operation(operator, self.place(span), operands.into_iter().enumerate().map(prepare).collect());
        Ok(self.cast(Expression::new(if working.is_real() { working } else { ty }, form), ty, span))
    }

    /// The type to which all of the operands convert.
    pub fn common_type(&self, operands: &[Operand], hint: Hint) -> Checked<Type> {
        let mut typed = operands.iter().filter(|(operand, _)| operand.as_literal().is_none());
        let literals = || operands.iter().filter_map(|(operand, span)| Some((operand.as_literal()?, span)));
        let first = typed.next().map(|(first, _)| match first.ty {
            Type::Subrange(base, _) => base.into(),
            ref ty => ty.clone(),
        });
        let hinted = hint.and_then(Type::scalar).filter(|ty| !ty.is_real());
        let hinted = hinted.filter(|&ty| literals().all(|(number, _)| number.to(ty).is_some()));
        let mut ty = first.unwrap_or(hinted.unwrap_or(Scalar::Dint).into());
        for (other, span) in typed {
            if other.ty != ty {
                let are_rivals = matches!((&ty, &other.ty), (Type::Enumeration(_), Type::Enumeration(_)));
                let common = ty.scalar().zip(other.ty.scalar()).and_then(|(a, b)| a.common(b)).filter(|_| !are_rivals);
                ty = common.ok_or_else(|| self.mismatch(span, &other.ty, &ty))?.into();
            }
        }
        for (number, span) in literals() {
            let Some(so_far) = ty.scalar().filter(|&so_far| so_far.is_number() && number.to(so_far).is_none()) else {
                continue;
            };
            let own = number.narrowest_type();
            let own = if own == Scalar::Real { real_for(&ty, hint) } else { own };
            ty = so_far.common(own).ok_or_else(|| self.mismatch(span, &own.into(), &ty))?.into();
        }
        Ok(ty)
    }

    pub fn convert_all(&self, operands: Vec<Operand>, ty: &Type) -> Checked<Vec<Expression>> {
        operands.into_iter().map(|(operand, span)| self.convert(operand, ty, &span)).collect()
    }

    /// An operand by itself, with a literal given a type.
    pub fn settle(&self, operand: Operand, hint: Hint) -> Checked<Expression> {
        let ty = self.common_type(std::slice::from_ref(&operand), hint)?;
        self.convert(operand.0, &ty, &operand.1)
    }

    /// An operand of NOT or of a shift.
    pub fn bits(&self, operand: Operand, hint: Hint) -> Checked<Expression> {
        self.require(&operand.0, &operand.1, "BOOL or an integer", |ty| ty.is_integer() || ty == Scalar::Bool)?;
        self.settle(operand, hint)
    }

    pub fn require(&self, value: &Expression, span: &Span, needed: &str, fits: fn(Scalar) -> bool) -> Checked<Scalar> {
        value.ty.scalar().filter(|&ty| fits(ty)).ok_or_else(|| self.unfit(value, span, needed))
    }

    fn unfit(&self, value: &Expression, span: &Span, needed: &str) -> Problem {
        let remedy = match value.ty.scalar() {
            Some(ty) => format!("convert it, as with {ty}_TO_DINT"),
            None => "name one member or element of it".into(),
        };
        self.problem(span, format!("{needed} is needed here, but this is {}", value.ty)).remedy(remedy)
    }
}

/// The type in which to do real arithmetic on a `ty`: the context's, or else one that holds it exactly.
pub fn real_for(ty: &Type, hint: Hint) -> Scalar {
    let real = |ty: &Type| ty.scalar().filter(|ty| ty.is_real());
    let exact = if ty.scalar().is_some_and(|ty| ty.width() <= 16) { Scalar::Real } else { Scalar::Lreal };
    real(ty).or_else(|| hint.and_then(real)).unwrap_or(exact)
}
