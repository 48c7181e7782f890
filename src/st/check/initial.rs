//! Initial values and other constants, worked out before the first scan.

use super::{Checked, Checker};
use crate::source::{Span, did_you_mean};
use crate::st::scalar::{Bits, Scalar};
use crate::st::syntax::{self, Elements, Initial, Name};
use crate::st::typed::{Expression, Form, Right, Root};
use crate::st::types::{Array, Storage, Type};
use crate::st::{emit, interpreter};

impl Checker<'_> {
    pub fn constant(&mut self, expression: &syntax::Expression, ty: &Type) -> Checked<Bits> {
        let checked = self.expression_as(expression, ty)?;
        self.evaluate(&checked, &expression.span)
    }

    /// Uses the same instructions that a scan would.
    pub fn evaluate(&self, expression: &Expression, span: &Span) -> Checked<Bits> {
        if let Form::Constant(value) = expression.form {
            return Ok(value);
        }
        if !expression.is_constant() {
            let cause = format!("`{}` is not a constant", self.text(span));
            return Err(self.problem(span, cause).remedy("use literals, and variables that are declared CONSTANT"));
        }
        let (mut code, result) = emit::constant(expression);
        let mut memory = std::mem::take(&mut code.memory);
        interpreter::run(&code, &mut memory).map_err(|fault| fault.explain(&code))?;
        let (ty, value) = (expression.scalar(), memory[result.index()].bits);
        if !ty.is_finite(value) {
            return Err(self.problem(span, format!("this is not a finite {ty}")).remedy("check the arithmetic"));
        }
        Ok(value)
    }

    /// Writes what `initial` gives over the `values` of a variable, and leaves the rest.
    pub fn initialise(&mut self, ty: &Type, values: &mut [Bits], initial: &Initial) -> Checked<()> {
        match (ty, initial) {
            (_, Initial::Value(expression)) => self.whole_value(ty, values, expression),
            (Type::Array(array), Initial::Elements(span, elements)) => {
                self.deeper(2, span, |checker| checker.elements(array, values, span, elements))
            }
            (Type::Record(record), Initial::Members(span, members)) => {
                members.iter().try_for_each(|(name, initial)| {
                    let Some(member) = record.member(name.text) else {
                        let remedy = did_you_mean(name.text, record.members.iter().map(|member| &member.name));
                        return Err(self.problem_with(name, &format!("is no member of {ty}")).remedy(remedy));
                    };
                    let Storage::Instance(offset) = member.storage else {
                        return Err(self
                            .problem_with(name, "has no value of its own in an instance")
                            .remedy("leave it out"));
                    };
                    let values = &mut values[offset..offset + member.ty.size()];
                    self.deeper(2, span, |checker| checker.initialise(&member.ty, values, initial))
                })
            }
            (_, Initial::Elements(span, _) | Initial::Members(span, _)) => Err(self
                .problem(span, format!("this is no value for {ty}"))
                .remedy("write `[1, 2]` for an array, and `(a := 1)` for a structure or a block")),
        }
    }

    fn whole_value(&mut self, ty: &Type, values: &mut [Bits], expression: &syntax::Expression) -> Checked<()> {
        let checked = self.expression_as(expression, ty)?;
        match &checked.form {
            Form::Read(it) if (it.root, it.right) == (Root::Static, Right::Constant) && it.indices.is_empty() => {
                values.copy_from_slice(&self.memory[it.offset..it.offset + values.len()]);
            }
            _ => values.fill(self.evaluate(&checked, &expression.span)?),
        }
        Ok(())
    }

    fn elements(&mut self, array: &Array, values: &mut [Bits], span: &Span, elements: &[Elements]) -> Checked<()> {
        let mut filled = 0_usize;
        for Elements { count, value } in elements {
            let (count, named) = match (count, value.as_ref().and_then(|value| self.named_repetition(value))) {
                (None, Some((count, value))) => (Some(count), Some(value)),
                (count, _) => (count.as_ref(), None),
            };
            let count =
                count.map_or(Ok(1), |count| self.constant(count, &Scalar::Udint.into()).map(u64::from))? as usize;
            // The values of several dimensions may be one flat list, or a list for each row.
            let mut ty = &array.element;
            while let Type::Array(inner) = ty
                && rank(ty) > value.as_ref().map_or(0, brackets)
            {
                ty = &inner.element;
            }
            let (size, end) = (ty.size().max(1), filled.saturating_add(count.saturating_mul(ty.size())));
            let Some(run) = values.get_mut(filled..end).filter(|_| filled.is_multiple_of(size)) else {
                return Err(self.problem(span, "the array has no room for these values").remedy("count them again"));
            };
            if let Some((first, others)) = run.split_at_mut_checked(size) {
                match (named, value) {
                    (Some(expression), _) => self.whole_value(ty, first, expression)?,
                    (None, Some(value)) => self.initialise(ty, first, value)?,
                    (None, None) => {}
                }
                others.chunks_mut(size).for_each(|other| other.copy_from_slice(first));
            }
            filled = end;
        }
        Ok(())
    }

    /// `COUNT(value)`, which the parser cannot tell from a call.
    fn named_repetition<'s, 't>(
        &self,
        initial: &'s Initial<'t>,
    ) -> Option<(&'s syntax::Expression<'t>, &'s syntax::Expression<'t>)> {
        let Initial::Value(syntax::Expression { form: syntax::Form::Call(call), .. }) = initial else { return None };
        let (syntax::Form::Name(Name { text, .. }), [value]) = (&call.callee.form, &*call.arguments) else {
            return None;
        };
        self.find_variable(text).map(|_| (&call.callee, &value.value))
    }
}

fn rank(ty: &Type) -> usize {
    if let Type::Array(array) = ty { 1 + rank(&array.element) } else { 0 }
}

fn brackets(initial: &Initial) -> usize {
    let Initial::Elements(_, elements) = initial else { return 0 };
    1 + elements.first().and_then(|first| first.value.as_ref()).map_or(0, brackets)
}
