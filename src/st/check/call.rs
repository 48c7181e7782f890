//! Calls of functions, block instances and programs.

use std::sync::Arc;

use super::access::own;
use super::arguments::Arguments;
use super::expression::Hint;
use super::names::Definition;
use super::{Checked, Checker, standard};
use crate::source::{Problem, Span, did_you_mean};
use crate::st::operation::Function;
use crate::st::syntax::{self, Argument, Direction, Form, Kind, Name, Section};
use crate::st::typed::{self, Access, Call, Expression, Right, Root, Statement};
use crate::st::types::{Member, Record, Storage, Type};

/// What a call calls.
enum Callee<'s, 't> {
    Unit(Arc<Record>, Option<Access>),
    /// Nothing that is declared, so it is a standard function or a mistake.
    Other(&'s Name<'t>),
}

impl Checker<'_> {
    pub fn call_statement(&mut self, call: &syntax::Call) -> Checked<Statement> {
        match self.callee(&call.callee)? {
            Callee::Unit(record, instance) => {
                self.call(record, instance, &call.arguments, &call.callee.span).map(|it| Statement::Call(Box::new(it)))
            }
            Callee::Other(name) if name.text.eq_ignore_ascii_case("ASSERT") => self.assertion(call),
            Callee::Other(name) => self.standard_call(name, &call.arguments, None).map(Statement::Evaluate),
        }
    }

    pub fn call_for_value(&mut self, call: &syntax::Call, hint: Hint) -> Checked<Expression> {
        let span = &call.callee.span;
        let record = match self.callee(&call.callee)? {
            Callee::Unit(record, _) => record,
            Callee::Other(name) => return self.standard_call(name, &call.arguments, hint),
        };
        let Some(result) = record.members.iter().find(|member| member.section == Section::Result).map(own) else {
            let problem = self.problem(span, format!("`{}` gives no value", record.name));
            return Err(problem.remedy("call it as a statement, and then read its outputs"));
        };
        let call = self.call(record, None, &call.arguments, span)?;
        Ok(Expression::new(result.ty, typed::Form::Call(Box::new(call), result.offset)))
    }

    fn callee<'s, 't>(&mut self, callee: &'s syntax::Expression<'t>) -> Checked<Callee<'s, 't>> {
        // A variable that cannot be called hides no function: `Limit := LIMIT(0, x, Limit)`.
        if let Form::Name(name) = &callee.form {
            let variable = self.find_variable(name.text).map(|(scope, entry)| self.member(scope, entry)).transpose()?;
            if !variable.is_some_and(|it| matches!(it.ty, Type::Record(record) if record.unit.is_some())) {
                match self.definition(name)? {
                    Some(Definition::Unit(unit)) if self.units[unit].syntax.kind == Kind::Function => {
                        return Ok(Callee::Unit(self.unit_record(unit)?, None));
                    }
                    _ if self.program_instance(name).is_none() => return Ok(Callee::Other(name)),
                    _ => {}
                }
            }
        }
        let instance = self.access(callee)?;
        match instance.ty.clone() {
            Type::Record(record) if record.unit.is_some() && instance.right == Right::Write => {
                Ok(Callee::Unit(record, Some(instance)))
            }
            ty => Err(self
                .problem(&callee.span, format!("this {ty} cannot be called from here"))
                .remedy("call a function, or an instance of a block that is this unit's to change")),
        }
    }

    pub fn unknown_function(&self, name: &Name) -> Problem {
        if self.find_variable(name.text).is_none() && matches!(self.definition(name), Ok(Some(_))) {
            let remedy = format!("declare an instance, as in `My{0} : {0};`, and call that", name.text);
            return self.problem_with(name, "is a type, not a function").remedy(remedy);
        }
        self.unsupported(name).unwrap_or_else(|| {
            let known = self.visible_names().filter(|known| !known.eq_ignore_ascii_case(name.text));
            let known =
                standard::names().map(|it| -> &str { it }).chain(self.defined_names(Kind::Function)).chain(known);
            self.problem_with(name, "is not a function or a block's instance").remedy(did_you_mean(name.text, known))
        })
    }

    pub fn call(
        &mut self,
        record: Arc<Record>,
        instance: Option<Access>,
        arguments: &[Argument],
        span: &Span,
    ) -> Checked<Call> {
        let status_offset = self.scopes[record.scope].status;
        let is_declared = |word: &str| record.member(word).is_some() && (word == "EN" || status_offset.is_none());
        let Arguments { enable, status, others } = Arguments::sort(arguments, is_declared);
        self.calls.extend(record.unit.map(|unit| (unit, self.place(span))));
        let mut call = Call {
            record: record.clone(),
            place: self.place(span),
            instance,
            enable: enable.map(|enable| self.expression_as(&enable.value, &Type::BOOL)).transpose()?,
            inputs: Vec::new(),
            references: Vec::new(),
            outputs: Vec::new(),
            status: Vec::new(),
            status_offset,
        };
        let mut references: Vec<_> = (0..self.scopes[record.scope].references).map(|_| None).collect();
        for (argument, member) in others.iter().zip(self.parameters(&record, &others, span)?) {
            let is_named_input = argument.name.is_some() && argument.direction == Direction::In;
            match (member.section, member.storage, argument.direction) {
                (Section::Input, _, Direction::In) => {
                    let value = self.expression_as(&argument.value, &member.ty)?;
                    call.inputs.push(Statement::Assign(of_callee(member).into(), value));
                }
                (_, Storage::Reference(number), Direction::In) => {
                    references[number] = Some(self.reference(member, &argument.value)?);
                }
                (Section::Output, ..) if !is_named_input => {
                    call.outputs.push(self.output(Expression::read(of_callee(member)), argument)?);
                }
                (section, ..) => {
                    let (kind, sign) =
                        if section == Section::Output { ("an output", "=>") } else { ("an input", ":=") };
                    let problem = self.problem(&argument.value.span, format!("`{}` is {kind}", member.name));
                    return Err(problem.remedy(format!("write `{} {sign}`", member.name)));
                }
            }
        }
        if let Some(argument) = status {
            let member =
                record.member("ENO").ok_or_else(|| self.problem(span, "a program has no `ENO`").remedy("remove it"))?;
            call.status.push(self.output(Expression::read(of_callee(member)), argument)?);
        }
        let is_missing =
            |it: &&Member| matches!(it.storage, Storage::Reference(number) if references[number].is_none());
        if let Some(missing) = record.members.iter().find(is_missing) {
            let problem = self.problem(span, format!("`{}` is given no `{}`", record.name, missing.name));
            return Err(problem.remedy("every call must pass a variable for each VAR_IN_OUT"));
        }
        Ok(Call { references: references.into_iter().flatten().collect(), ..call })
    }

    /// The parameter of each argument.
    fn parameters<'r>(&self, record: &'r Record, arguments: &[&Argument], span: &Span) -> Checked<Vec<&'r Member>> {
        let is_parameter = |it: &&Member| matches!(it.section, Section::Input | Section::InOut | Section::Output);
        let all: Vec<_> = record.members.iter().filter(is_parameter).collect();
        let names: Vec<_> = all.iter().map(|member| &*member.name).collect();
        let is_control = |number: usize| ["EN", "ENO"].iter().any(|word| word.eq_ignore_ascii_case(names[number]));
        let unnamed = arguments.iter().take_while(|argument| argument.name.is_none()).count();
        // Without names, a call lists every input, or else every parameter.
        let lists = [(false, false), (false, true), (true, false)].map(|(outputs, controls)| {
            let is_listed =
                |&it: &usize| (outputs || all[it].section != Section::Output) && (controls || !is_control(it));
            (0..all.len()).filter(is_listed).collect::<Vec<_>>()
        });
        let positions = lists.iter().find(|list| list.len() == unnamed).unwrap_or(&lists[0]);
        if unnamed == arguments.len() && (1..positions.len()).contains(&unnamed) {
            let problem = self.problem(span, format!("this call gives no `{}`", names[positions[unnamed]]));
            return Err(problem.remedy("give every input, or name those that you give"));
        }
        let find =
            |name: &str| record.member(name).and_then(|member| all.iter().position(|it| std::ptr::eq(*it, member)));
        Ok(self.bind(arguments, &names, positions, find)?.into_iter().map(|number| all[number]).collect())
    }

    fn reference(&mut self, member: &Member, value: &syntax::Expression) -> Checked<Access> {
        let target = if member.constant { self.selection(value) } else { self.target(value) }?;
        let access = self.whole(target, value)?;
        if access.ty != member.ty {
            let cause = format!("`{}` is a VAR_IN_OUT of {}, but this is {}", member.name, member.ty, access.ty);
            return Err(self.problem(&value.span, cause).remedy("pass a variable of just that type"));
        }
        Ok(access)
    }

    /// Assigns `value` to the variable after a `=>`.
    pub fn output(&mut self, mut value: Expression, argument: &Argument) -> Checked<Statement> {
        let span = &argument.value.span;
        if argument.direction == Direction::OutInverted {
            value = self.apply(Function::Not, self.bits((value, span.clone()), None)?, span);
        }
        let target = self.target(&argument.value)?;
        let value = self.convert(value, &target.ty(), span)?;
        Ok(Statement::Assign(target, value))
    }

    fn assertion(&mut self, call: &syntax::Call) -> Checked<Statement> {
        let span = &call.callee.span;
        let values = self.in_order(&call.arguments.iter().collect::<Vec<_>>(), &["CONDITION", "MESSAGE"], span)?;
        let Form::Text(message) = values[1].form else {
            return Err(self.problem(&values[1].span, "a message is needed here").remedy("write it in single quotes"));
        };
        let message = message.split("$$").map(|part| part.replace("$'", "'")).collect::<Vec<_>>().join("$");
        Ok(Statement::Assert(self.expression_as(values[0], &Type::BOOL)?, message.into(), self.place(span)))
    }
}

/// A parameter as the caller sees it.
fn of_callee(member: &Member) -> Access {
    let access = own(member);
    Access { root: if access.root == Root::Instance { Root::Callee } else { access.root }, ..access }
}
