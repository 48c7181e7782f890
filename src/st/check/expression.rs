//! Gives every expression its type.

use super::{Checked, Checker};
use crate::source::{Problem, Span};
use crate::st::syntax::{self, Arithmetic, Binary, Name, Unary};
use crate::st::typed::{Expression, Form};
use crate::st::types::{Type, Word};
use crate::st::{emit, machine};

impl Checker<'_> {
    /// An expression where only `ty` will do.
    pub fn expression_as(&self, expression: &syntax::Expression, ty: Type) -> Checked<Expression> {
        self.convert(self.expression(expression)?, ty, &expression.span)
    }

    /// An expression's value, worked out now by the same instructions that a scan would use.
    pub fn constant(&self, expression: &syntax::Expression, ty: Type) -> Checked<Word> {
        self.refuse_variables(expression)?;
        let (mut code, result) = emit::constant(&self.expression_as(expression, ty)?);
        let mut memory = std::mem::take(&mut code.memory);
        machine::run(&code, &mut memory).map_err(|fault| fault.explain(&code))?;
        let value = memory[result.index()];
        if !ty.decode(value).is_finite() {
            let problem = self.source.problem(expression.span.clone(), format!("this is not a finite {ty}"));
            return Err(problem.remedy("check the arithmetic"));
        }
        Ok(value)
    }

    fn refuse_variables(&self, expression: &syntax::Expression) -> Checked<()> {
        match &expression.form {
            syntax::Form::Name(name) if !self.resolve(name)?.variable.constant => {
                Err(self.problem_with(name, "is not a constant").remedy("use a literal, or declare it CONSTANT"))
            }
            syntax::Form::Unary(_, operand) => self.refuse_variables(operand),
            syntax::Form::Binary(_, _, operands) => operands.iter().try_for_each(|side| self.refuse_variables(side)),
            _ => Ok(()),
        }
    }

    pub fn expression(&self, expression: &syntax::Expression) -> Checked<Expression> {
        match &expression.form {
            &syntax::Form::Bool(value) => Ok(Expression::typed(Type::Bool, Form::Constant(value.into()))),
            &syntax::Form::Number(number) => {
                Ok(Expression { ty: number.narrowest_type(), untyped: true, form: Form::Literal(number) })
            }
            syntax::Form::Name(name) => self.read(name),
            syntax::Form::Unary(operator, operand) => self.unary(*operator, self.expression(operand)?, &operand.span),
            syntax::Form::Binary(operator, span, operands) => {
                let [left, right] = &**operands;
                let checked = [self.expression(left)?, self.expression(right)?];
                self.binary(*operator, span, checked, [&left.span, &right.span])
            }
        }
    }

    fn read(&self, name: &Name) -> Checked<Expression> {
        let symbol = self.resolve(name)?;
        let variable = symbol.variable;
        let form =
            if variable.constant { Form::Constant(symbol.initial_value()) } else { Form::Variable(variable.slot) };
        Ok(Expression::typed(variable.ty, form))
    }

    fn unary(&self, operator: Unary, operand: Expression, span: &Span) -> Checked<Expression> {
        match operator {
            Unary::Not => {
                Ok(Expression::typed(Type::Bool, Form::Not(Box::new(self.convert(operand, Type::Bool, span)?))))
            }
            _ if operand.ty == Type::Bool => Err(self.mismatch(span, Type::Bool, Type::Int)),
            Unary::Plus => Ok(operand),
            Unary::Minus => {
                Ok(Expression { ty: operand.ty, untyped: operand.untyped, form: Form::Negate(Box::new(operand)) })
            }
        }
    }

    fn binary(
        &self,
        operator: Binary,
        span: &Span,
        operands: [Expression; 2],
        spans: [&Span; 2],
    ) -> Checked<Expression> {
        let [left, right] = operands;
        let widest = left.ty.max(right.ty);
        let ty = match operator {
            Binary::Logic(_) => Type::Bool,
            Binary::Compare(_) if left.ty == Type::Bool || right.ty == Type::Bool => Type::Bool,
            // No context will ever widen two literals, so `200 * 200 > 0` must not wrap as INT.
            Binary::Compare(_) if left.untyped && right.untyped => widest.max(Type::Dint),
            Binary::Arithmetic(Arithmetic::Power) => widest.max(Type::Real),
            Binary::Arithmetic(Arithmetic::Modulo) if widest.is_real() => {
                let cause = format!("MOD needs integers, not {widest}");
                return Err(self.source.problem(span.clone(), cause).remedy("use INT or DINT on both sides"));
            }
            Binary::Compare(_) | Binary::Arithmetic(_) => widest.max(Type::Int),
        };
        let pair = Box::new([self.convert(left, ty, spans[0])?, self.convert(right, ty, spans[1])?]);
        Ok(match operator {
            Binary::Logic(logic) => Expression::typed(Type::Bool, Form::Logic(logic, pair)),
            Binary::Compare(comparison) => Expression::typed(Type::Bool, Form::Compare(comparison, pair)),
            Binary::Arithmetic(arithmetic) => Expression {
                ty,
                untyped: pair.iter().all(|operand| operand.untyped),
                form: Form::Arithmetic(arithmetic, (self.source.clone(), span.clone()), pair),
            },
        })
    }

    fn convert(&self, expression: Expression, ty: Type, span: &Span) -> Checked<Expression> {
        if expression.ty.widens_to(ty) {
            return Ok(expression.widened(ty));
        }
        let Form::Literal(number) = expression.form else { return Err(self.mismatch(span, expression.ty, ty)) };
        // Only 0 and 1 as BOOL fit a type that they do not widen to.
        number.to(ty).map(|value| Expression::typed(ty, Form::Constant(value))).ok_or_else(|| {
            let problem = self.source.problem(span.clone(), format!("this number does not fit {ty}"));
            problem.remedy(format!("write {}", ty.describe_values()))
        })
    }

    fn mismatch(&self, span: &Span, found: Type, needed: Type) -> Problem {
        let (needed, remedy) = match (found, needed) {
            (Type::Bool, _) => ("a number", "use IF to choose a number".into()),
            (_, Type::Bool) => ("BOOL", "compare it with something, as in `x <> 0`".into()),
            _ => (needed.name(), format!("it could lose its value; keep it in a variable of type {found}")),
        };
        self.source.problem(span.clone(), format!("{needed} is needed here, but this is {found}")).remedy(remedy)
    }
}
