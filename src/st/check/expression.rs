//! Gives every expression its type.
//!
//! A *hint* is the type that the context would like. It only decides what would otherwise be open: the type of
//! `SEL(b, 1, 2)`, or which enumeration `Idle` is from.

use super::names::Definition;
use super::{Checked, Checker};
use crate::source::{Problem, Span, did_you_mean};
use crate::st::operation::{Function, Operator};
use crate::st::scalar::Scalar;
use crate::st::syntax::{self, Name};
use crate::st::typed::{Expression, Form, Right, Root, Target};
use crate::st::types::Type;
use crate::st::{fold_case, unsupported};

pub type Hint<'h> = Option<&'h Type>;

impl Checker<'_> {
    /// An expression where only `ty` will do.
    pub fn expression_as(&mut self, expression: &syntax::Expression, ty: &Type) -> Checked<Expression> {
        let checked = self.expression(expression, Some(ty))?;
        self.convert(checked, ty, &expression.span)
    }

    /// An expression of any integer type. `user` is what needs one.
    pub fn integer(&mut self, expression: &syntax::Expression, user: &str) -> Checked<Expression> {
        let checked = self.expression(expression, None)?;
        if !checked.ty.scalar().is_some_and(Scalar::is_integer) {
            let cause = format!("{user} needs an integer, but this is {}", checked.ty);
            return Err(self.problem(&expression.span, cause).remedy("convert it, as with TO_INT"));
        }
        Ok(checked)
    }

    pub fn expression(&mut self, expression: &syntax::Expression, hint: Hint) -> Checked<Expression> {
        self.deeper(1, &expression.span, |checker| match &expression.form {
            syntax::Form::Binary(operator, span, operands) => {
                checker.binary(*operator, span, operands.each_ref(), hint)
            }
            _ => checker.operand(expression, hint),
        })
    }

    /// Apart from [`Checker::expression`], to keep its frame small in a long chain of operators.
    #[inline(never)]
    fn operand(&mut self, expression: &syntax::Expression, hint: Hint) -> Checked<Expression> {
        match &expression.form {
            &syntax::Form::Constant(ty, value) => Ok(Expression::constant(ty, value)),
            &syntax::Form::Number(number) => Ok(Expression::literal(number)),
            syntax::Form::Text(_) => Err(unsupported::refuse(
                self.context.file.source,
                expression.span.clone(),
                "a STRING, except in ASSERT,",
            )),
            syntax::Form::Typed(prefix, value) => self.typed_literal(prefix, value),
            syntax::Form::Call(call) => self.call_for_value(call, hint),
            syntax::Form::Unary(operator, operand) => self.unary(*operator, operand, hint),
            _ => match self.enumerator(expression, hint)? {
                Some(value) => Ok(value),
                None => self.selection(expression).map(|target| self.read(target, &expression.span)),
            },
        }
    }

    pub fn read(&self, Target { access, part }: Target, span: &Span) -> Expression {
        let is_known = (access.root, access.right) == (Root::Static, Right::Constant) && access.indices.is_empty();
        let whole = match access.ty.scalar() {
            Some(_) if is_known => Expression::constant(access.ty, self.memory[access.offset]),
            _ => Expression::read(access),
        };
        let Some((part, shift)) = part else { return whole };
        let operate = |operator, value: Expression, operand: u64| {
            let (ty, operand) = (value.scalar(), Expression::constant(Scalar::Lint, operand));
            Expression::new(ty, Form::Operation(operator, self.place(span), vec![value, operand]))
        };
        let bits = operate(Operator::And, operate(Operator::ShiftRight, whole, shift.into()), (1 << part.width()) - 1);
        self.apply(Function::Convert(part), bits, span)
    }

    fn typed_literal(&mut self, prefix: &Name, value: &syntax::Expression) -> Checked<Expression> {
        let ty = match &*fold_case(prefix.text) {
            _ if matches!(self.definition(prefix)?, Some(Definition::Type(_))) => self.type_called(prefix)?.ty,
            // Siemens' short forms.
            "B" => Scalar::Byte.into(),
            "W" => Scalar::Word.into(),
            "DW" => Scalar::Dword.into(),
            "L" => Scalar::Dint.into(),
            _ => self.type_called(prefix)?.ty,
        };
        match &value.form {
            syntax::Form::Name(name) => self.member_of_enumeration(&ty, name),
            _ => self.expression_as(value, &ty),
        }
    }

    /// `Member` or `Type.Member`, unless a variable has the name.
    fn enumerator(&mut self, expression: &syntax::Expression, hint: Hint) -> Checked<Option<Expression>> {
        match &expression.form {
            syntax::Form::Name(name) if self.find_variable(name.text).is_none() => self.bare_enumerator(name, hint),
            syntax::Form::Member(whole, name) => match &whole.form {
                syntax::Form::Name(ty) => {
                    // `State.Idle` is still the type's beside a variable `state` of it.
                    let variable = self.find_variable(ty.text).map(|(scope, entry)| self.member(scope, entry));
                    if variable.transpose()?.is_some_and(|it| !matches!(it.ty, Type::Enumeration(_))) {
                        return Ok(None);
                    }
                    let Some(Definition::Type(index)) = self.definition(ty)? else { return Ok(None) };
                    let ty = self.named_type(index)?.ty;
                    self.member_of_enumeration(&ty, name).map(Some)
                }
                _ => Ok(None),
            },
            _ => Ok(None),
        }
    }

    fn bare_enumerator(&self, name: &Name, hint: Hint) -> Checked<Option<Expression>> {
        let (key, here) = (fold_case(name.text), self.context);
        if let Some(ty @ Type::Enumeration(enumeration)) = hint
            && let Some(&value) = enumeration.members.get(&key)
        {
            return Ok(Some(Expression::constant(ty.clone(), value)));
        }
        let mut owners: Vec<_> = self.enumerators.get(&key).into_iter().flatten().collect();
        owners.retain(|(there, _)| there.scope.is_none() || there.scope == here.scope);
        let library_only = here.file.is_library || owners.iter().all(|(there, _)| there.file.is_library);
        owners.retain(|(there, _)| there.file.is_library == library_only);
        let Some((_, first)) = owners.first() else { return Ok(None) };
        if let Some((_, other)) = owners.iter().find(|(_, other)| other != first) {
            let problem = self.problem_with(name, &format!("is a member of both {} and {}", first.name, other.name));
            return Err(problem.remedy(format!("say which, as in `{}#{}`", first.name, name.text)));
        }
        Ok(Some(Expression::constant(Type::Enumeration(first.clone()), first.members[&key])))
    }

    fn member_of_enumeration(&self, ty: &Type, name: &Name) -> Checked<Expression> {
        let missing = || self.problem_with(name, &format!("is no value of {ty}"));
        let Type::Enumeration(enumeration) = ty else {
            return Err(missing().remedy("only an enumeration names its values"));
        };
        let value = enumeration.members.get(&fold_case(name.text)).ok_or_else(|| {
            let mut names: Vec<_> = enumeration.members.keys().collect();
            names.sort();
            missing().remedy(did_you_mean(name.text, names))
        })?;
        Ok(Expression::constant(ty.clone(), *value))
    }

    /// Makes the conversions that need not be written.
    pub fn convert(&self, expression: Expression, ty: &Type, span: &Span) -> Checked<Expression> {
        let are_rivals = matches!((&expression.ty, ty), (Type::Enumeration(a), Type::Enumeration(b)) if a != b);
        let converted = match (expression.as_literal(), expression.ty.scalar(), ty.scalar()) {
            (Some(number), _, Some(to)) if !to.is_time() => {
                let misfit = || self.problem(span, format!("this number does not fit {to}"));
                let value = number.to(to).ok_or_else(|| misfit().remedy(format!("write {}", to.describe_values())))?;
                Expression::constant(to, value)
            }
            _ if expression.ty == *ty => return Ok(expression),
            (_, Some(from), Some(to)) if from.converts_to(to) && !are_rivals => self.cast(expression, to, span),
            _ => return Err(self.mismatch(span, &expression.ty, ty)),
        };
        Ok(match ty {
            Type::Subrange(_, bounds) => {
                Expression::new(ty.clone(), Form::Within(**bounds, self.place(span), Box::new(converted)))
            }
            _ => Expression { ty: ty.clone(), ..converted },
        })
    }

    /// Converts a scalar, whatever is lost.
    pub fn cast(&self, value: Expression, to: Scalar, span: &Span) -> Expression {
        match value.as_literal() {
            Some(number) => match number.to(to) {
                Some(exact) => Expression::constant(to, exact),
                None if number.whole.is_some() => self.apply(Function::Convert(to), value, span),
                None => self.apply(Function::Convert(to), Expression::constant(Scalar::Lreal, number.lreal), span),
            },
            None if value.scalar() == to => Expression { ty: to.into(), ..value },
            None => self.apply(Function::Convert(to), value, span),
        }
    }

    pub fn apply(&self, function: Function, operand: Expression, span: &Span) -> Expression {
        let ty = function.result(operand.scalar());
        Expression::new(ty, Form::Function(function, self.place(span), Box::new(operand)))
    }

    pub fn mismatch(&self, span: &Span, found: &Type, needed: &Type) -> Problem {
        let remedy = match (found.scalar(), needed.scalar()) {
            (Some(from), Some(Scalar::Bool)) if from.is_number() => "compare it with something, as in `x <> 0`".into(),
            (Some(from), Some(to)) if to.is_time() => format!("write a time such as `T#5s`, or use {from}_TO_{to}"),
            (Some(from), Some(to)) if !from.converts_to(to) => format!("convert it with {from}_TO_{to}"),
            _ => "give both the same declared type".into(),
        };
        self.problem(span, format!("{needed} is needed here, but this is {found}")).remedy(remedy)
    }
}
