//! Matches a call's arguments to the parameters of what it calls.

use super::{Checked, Checker};
use crate::source::{Span, did_you_mean};
use crate::st::syntax::{Argument, Direction, Expression};

/// A call's `EN` and `ENO`, and its other arguments.
pub struct Arguments<'s, 't> {
    pub enable: Option<&'s Argument<'t>>,
    pub status: Option<&'s Argument<'t>>,
    pub others: Vec<&'s Argument<'t>>,
}

impl<'s, 't> Arguments<'s, 't> {
    /// `is_declared` tells whether the callee has a variable of that name, which then takes the argument as any other.
    pub fn sort(all: &'s [Argument<'t>], is_declared: impl Fn(&str) -> bool) -> Self {
        let mut sorted = Self { enable: None, status: None, others: Vec::new() };
        for argument in all {
            let is = |word| {
                argument.name.as_ref().is_some_and(|it| it.text.eq_ignore_ascii_case(word)) && !is_declared(word)
            };
            match argument.direction {
                Direction::In if is("EN") && sorted.enable.is_none() => sorted.enable = Some(argument),
                Direction::Out | Direction::OutInverted if is("ENO") && sorted.status.is_none() => {
                    sorted.status = Some(argument);
                }
                _ => sorted.others.push(argument),
            }
        }
        sorted
    }
}

impl Checker<'_> {
    /// The number of each argument's parameter. `find` looks up a name; those with no name take `positions` in turn.
    pub fn bind(
        &self,
        arguments: &[&Argument],
        names: &[&str],
        positions: &[usize],
        find: impl Fn(&str) -> Option<usize>,
    ) -> Checked<Vec<usize>> {
        let (mut numbers, mut is_taken) = (Vec::new(), vec![false; names.len()]);
        for (index, argument) in arguments.iter().enumerate() {
            let problem = |cause: &str| self.problem(&argument.value.span, cause);
            let number = match &argument.name {
                Some(name) => find(name.text).ok_or_else(|| {
                    self.problem_with(name, "is not a parameter here").remedy(did_you_mean(name.text, names))
                })?,
                None if index > 0 && arguments[index - 1].name.is_some() => {
                    return Err(problem("this argument has no name, but follows one that has").remedy("name them all"));
                }
                None => {
                    *positions.get(index).ok_or_else(|| problem("this argument is one too many").remedy("remove it"))?
                }
            };
            if std::mem::replace(&mut is_taken[number], true) {
                return Err(problem(&format!("`{}` is given twice", names[number])).remedy("remove one"));
            }
            numbers.push(number);
        }
        Ok(numbers)
    }

    /// The values for a standard function, in the order of its parameters, all of which must be given.
    pub fn in_order<'s, 't>(
        &self,
        arguments: &[&'s Argument<'t>],
        names: &[&str],
        span: &Span,
    ) -> Checked<Vec<&'s Expression<'t>>> {
        let position = |name: &str| names.iter().position(|known| known.eq_ignore_ascii_case(name));
        let numbers = self.bind(arguments, names, &(0..names.len()).collect::<Vec<_>>(), position)?;
        let mut values = vec![None; names.len()];
        for (argument, number) in arguments.iter().zip(numbers) {
            values[number] = (argument.direction == Direction::In).then_some(&argument.value);
        }
        let missing = |name| self.problem(span, format!("this call gives no `{name}`")).remedy("add it");
        values.into_iter().zip(names).map(|(value, name)| value.ok_or_else(|| missing(name))).collect()
    }
}
