//! The standard functions.

use super::arguments::Arguments;
use super::expression::Hint;
use super::operator::real_for;
use super::{Checked, Checker};
use crate::source::Span;
use crate::st::code::Slot;
use crate::st::operation::{Comparison, Function, Operator};
use crate::st::scalar::{Bits, Scalar};
use crate::st::syntax::{self, Argument, Name};
use crate::st::typed::{Access, Expression, Form, Root};
use crate::st::types::Type;
use crate::st::{fold_case, limits};

#[derive(Clone, Copy)]
enum Standard {
    Clock(Slot),
    Move,
    Abs,
    Real(Function),
    /// To the integer type that the context would like.
    Rounding(Function),
    /// `INT_TO_REAL`, `TO_REAL`, `TRUNC_INT` or `WORD_BCD_TO_INT`, with what is done on the way.
    Convert(Option<Scalar>, Option<Function>, Option<Scalar>),
    Pair(Operator),
    Many(Operator),
    Shift(Operator),
    Compare(Comparison),
    Limit,
    Sel,
    Mux,
}

use Standard::*;

const FUNCTIONS: &[(&str, Standard)] = &[
    ("ABS", Abs),
    ("SQRT", Real(Function::Sqrt)),
    ("MIN", Many(Operator::Min)),
    ("MAX", Many(Operator::Max)),
    ("LIMIT", Limit),
    ("SEL", Sel),
    ("MUX", Mux),
    ("MOVE", Move),
    ("LN", Real(Function::Ln)),
    ("LOG", Real(Function::Log)),
    ("EXP", Real(Function::Exp)),
    ("SIN", Real(Function::Sin)),
    ("COS", Real(Function::Cos)),
    ("TAN", Real(Function::Tan)),
    ("ASIN", Real(Function::Asin)),
    ("ACOS", Real(Function::Acos)),
    ("ATAN", Real(Function::Atan)),
    ("ATAN2", Pair(Operator::Atan2)),
    ("TRUNC", Rounding(Function::Trunc)),
    ("ROUND", Rounding(Function::Round)),
    ("FLOOR", Rounding(Function::Floor)),
    ("CEIL", Rounding(Function::Ceil)),
    ("ADD", Many(Operator::Add)),
    ("MUL", Many(Operator::Multiply)),
    ("SUB", Pair(Operator::Subtract)),
    ("DIV", Pair(Operator::Divide)),
    ("MOD", Pair(Operator::Modulo)),
    ("EXPT", Pair(Operator::Power)),
    ("ADD_TIME", Pair(Operator::Add)),
    ("SUB_TIME", Pair(Operator::Subtract)),
    ("MUL_TIME", Pair(Operator::Multiply)),
    ("DIV_TIME", Pair(Operator::Divide)),
    ("MULTIME", Pair(Operator::Multiply)),
    ("DIVTIME", Pair(Operator::Divide)),
    ("AND", Many(Operator::And)),
    ("OR", Many(Operator::Or)),
    ("XOR", Many(Operator::Xor)),
    ("SHL", Shift(Operator::ShiftLeft)),
    ("SHR", Shift(Operator::ShiftRight)),
    ("ROL", Shift(Operator::RotateLeft)),
    ("ROR", Shift(Operator::RotateRight)),
    ("GT", Compare(Comparison::GREATER)),
    ("GE", Compare(Comparison::GREATER_OR_EQUAL)),
    ("EQ", Compare(Comparison::EQUAL)),
    ("LE", Compare(Comparison::LESS_OR_EQUAL)),
    ("LT", Compare(Comparison::LESS)),
    ("NE", Compare(Comparison::NOT_EQUAL)),
    ("TIME", Clock(Slot::NOW)),
    ("STEP_TIME", Clock(Slot::STEP)),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.iter().map(|(name, _)| *name)
}

impl Standard {
    fn named(name: &str) -> Option<Self> {
        let name = fold_case(name);
        let listed = FUNCTIONS.iter().find(|(known, _)| *known == name).map(|&(_, function)| function);
        listed.or_else(|| Self::conversion(&name))
    }

    fn conversion(name: &str) -> Option<Self> {
        let words: Vec<_> = name.split('_').collect();
        let (from, words) = match Scalar::named(words[0]) {
            Some(from) => (Some(from), &words[1..]),
            None => (None, &words[..]),
        };
        let (step, to) = match *words {
            ["TO", "BCD"] => return Some(Convert(from, Some(Function::ToBcd), None)),
            ["TO", to] => (None, to),
            ["TRUNC", to] => (Some(Function::Trunc), to),
            ["BCD", "TO", to] => (Some(Function::FromBcd), to),
            ["TO", "BCD", to] => (Some(Function::ToBcd), to),
            _ => return None,
        };
        Some(Convert(from, step, Some(Scalar::named(to)?)))
    }

    /// The standard's names for its parameters, in a call with so many arguments.
    fn parameters(self, count: usize) -> Vec<String> {
        let numbered = |first: usize, count: usize| (first..first + count.max(2)).map(|number| format!("IN{number}"));
        let fixed: &[&str] = match self {
            Clock(_) => &[],
            Move | Abs | Real(_) | Rounding(_) | Convert(..) => &["IN"],
            Pair(Operator::Atan2) => &["Y", "X"],
            Pair(_) | Compare(Comparison::NOT_EQUAL) => &["IN1", "IN2"],
            Shift(_) => &["IN", "N"],
            Limit => &["MN", "IN", "MX"],
            Sel => &["G", "IN0", "IN1"],
            Many(_) | Compare(_) => return numbered(1, count).collect(),
            Mux => return ["K".into()].into_iter().chain(numbered(0, count.saturating_sub(1))).collect(),
        };
        fixed.iter().map(|&name| name.into()).collect()
    }
}

impl Checker<'_> {
    pub fn standard_call(&mut self, name: &Name, arguments: &[Argument], hint: Hint) -> Checked<Expression> {
        let (function, span) = (Standard::named(name.text).ok_or_else(|| self.unknown_function(name))?, &name.span);
        let Arguments { enable, status, others } = Arguments::sort(arguments, |_| false);
        let parameters = function.parameters(others.len().min(limits::CHAIN));
        let values = self.in_order(&others, &parameters.iter().map(String::as_str).collect::<Vec<_>>(), span)?;
        let value = self.standard(function, &values, span, hint)?;
        if enable.is_none() && status.is_none() {
            return Ok(value);
        }
        let value = self.settle((value, span.clone()), hint)?;
        let ty = Type::from(self.require(&value, span, "with EN or ENO, a single value", |_| true)?);
        let mut options = Vec::new();
        for (enabled, value) in [(false, Expression::constant(ty.clone(), Bits::default())), (true, value)] {
            let report = status.map(|it| self.output(Expression::constant(Scalar::Bool, enabled), it)).transpose()?;
            options.push(match report {
                Some(report) => Expression::new(ty.clone(), Form::After(Box::new(report), Box::new(value))),
                None => value,
            });
        }
        let always = Ok(Expression::constant(Scalar::Bool, true));
        let enable = enable.map_or(always, |enable| self.expression_as(&enable.value, &Type::BOOL))?;
        Ok(Expression::new(ty, Form::Choose(Box::new(enable), self.place(span), options)))
    }

    fn standard(
        &mut self,
        function: Standard,
        values: &[&syntax::Expression],
        span: &Span,
        hint: Hint,
    ) -> Checked<Expression> {
        match function {
            Clock(slot) => Ok(Expression::read(Access::new(Root::Static, slot.index(), Scalar::Time.into()))),
            Move => self.expression(values[0], hint),
            Abs => {
                let value = self.expression(values[0], hint)?;
                self.require(&value, &values[0].span, "a number", |ty| ty.is_number() || ty.is_time())?;
                Ok(self.apply(Function::Abs, self.settle((value, span.clone()), hint)?, span))
            }
            Real(function) => self.real(values[0], hint).map(|value| self.apply(function, value, span)),
            Rounding(function) => {
                let value = self.real(values[0], None).map(|value| self.apply(function, value, span))?;
                let wanted = hint.and_then(Type::scalar).filter(|ty| ty.is_integer() && !ty.is_bit_string());
                Ok(self.cast(value, wanted.unwrap_or(Scalar::Dint), span))
            }
            Convert(from, step, to) => self.conversion(values[0], from, step, to, span),
            Pair(operator) | Many(operator) => {
                let operands = self.operands(values, hint)?;
                self.operate(operator, operands, span, hint)
            }
            Shift(operator) => {
                let value = self.expression(values[0], hint)?;
                let value = self.bits((value, values[0].span.clone()), hint)?;
                let count = self.integer(values[1], "a shift").map(|count| self.cast(count, Scalar::Lint, span))?;
                Ok(Expression::new(value.scalar(), Form::Operation(operator, self.place(span), vec![value, count])))
            }
            Compare(comparison) => self.operands(values, None).and_then(|operands| self.compare(comparison, operands)),
            Limit => {
                let operands = self.operands(values, hint)?;
                let ty = self.common_type(&operands, hint)?;
                let mut operands: Vec<_> =
                    self.convert_all(operands, &ty)?.into_iter().map(|it| (it, span.clone())).collect();
                let upper = operands.split_off(2);
                let raised = (self.operate(Operator::Max, operands, span, hint)?, span.clone());
                self.operate(Operator::Min, [raised].into_iter().chain(upper).collect(), span, hint)
            }
            Sel | Mux => {
                let selector = match function {
                    Sel => self.expression_as(values[0], &Type::BOOL)?,
                    _ => self.integer(values[0], "MUX")?,
                };
                let options = self.operands(&values[1..], hint)?;
                let ty = self.common_type(&options, hint)?;
                let form = Form::Choose(Box::new(selector), self.place(span), self.convert_all(options, &ty)?);
                Ok(Expression::new(ty, form))
            }
        }
    }

    /// Any number, as a REAL or an LREAL.
    fn real(&mut self, written: &syntax::Expression, hint: Hint) -> Checked<Expression> {
        let value = self.expression(written, hint)?;
        self.require(&value, &written.span, "a number", Scalar::is_number)?;
        let ty = if value.as_literal().is_some() { Scalar::Lreal } else { real_for(&value.ty, hint) };
        let ty = value.as_literal().and(hint).and_then(Type::scalar).filter(|ty| ty.is_real()).unwrap_or(ty);
        self.convert(value, &ty.into(), &written.span)
    }

    fn conversion(
        &mut self,
        written: &syntax::Expression,
        from: Option<Scalar>,
        step: Option<Function>,
        to: Option<Scalar>,
        span: &Span,
    ) -> Checked<Expression> {
        let value = match from {
            Some(from) => self.expression_as(written, &from.into())?,
            None => self.expression(written, None)?,
        };
        let from = self.require(&value, &written.span, "a single value", |_| true)?;
        let to = to.unwrap_or(from);
        let Some(step) = step else { return Ok(self.cast(value, to, span)) };
        let working = if step == Function::Trunc {
            self.require(&value, &written.span, "a number", Scalar::is_number).map(|_| Scalar::Lreal)?
        } else {
            self.require(&value, &written.span, "an integer", Scalar::is_integer)?;
            if step == Function::ToBcd && to.is_integer() { to } else { from }
        };
        Ok(self.cast(self.apply(step, self.cast(value, working, span), span), to, span))
    }
}
