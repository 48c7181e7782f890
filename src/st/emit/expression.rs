//! Expressions, and the ways to variables.

use super::Emitter;
use crate::st::code::{Address, Binary, Branch, Check, Instruction, Location, Place, Slot, Unary};
use crate::st::operation::{Comparison, Function, Operator};
use crate::st::scalar::Scalar;
use crate::st::typed::{Access, Expression, Form, Root};
use crate::st::types::Bounds;

impl Emitter<'_> {
    /// A slot that holds a scalar expression's value.
    pub fn value(&mut self, expression: &Expression) -> Slot {
        self.scalar(expression, None)
    }

    /// Leaves the value in `wanted` if that takes no extra instruction. Only the last one writes to it.
    pub fn scalar(&mut self, expression: &Expression, wanted: Option<Slot>) -> Slot {
        self.size += 1;
        self.depth += 1;
        let slot = match &expression.form {
            &Form::Constant(value) => self.constant(value),
            Form::Literal(number) => self.constant(number.to(expression.scalar()).unwrap_or_default()),
            Form::Read(access) => {
                let location = self.locate(access);
                self.load(location)
            }
            Form::Function(function, place, operand) => self.function(*function, place, operand, wanted),
            Form::Operation(operator, place, operands) => self.operation(*operator, place, operands, wanted),
            Form::Compare(comparison, operands) => self.comparison(*comparison, operands, wanted),
            Form::Within(bounds, place, operand) => {
                let value = self.value(operand);
                self.check(Check { ty: operand.scalar(), bounds: *bounds, stride: 0, subject: "value" }, value, place);
                value
            }
            Form::Call(call, result) => self.call(call).base.plus(*result),
            Form::Choose(..) | Form::After(..) => {
                let to = self.result(wanted);
                self.assign(to.into(), expression);
                to
            }
        };
        self.depth -= 1;
        slot
    }

    /// Puts a value of any type at a location.
    pub fn assign(&mut self, to: Location, value: &Expression) {
        self.size += 1;
        self.depth += 1;
        match &value.form {
            Form::Choose(selector, place, options) => self.choose(to, selector, place, options),
            Form::After(statement, value) => {
                self.statement(statement);
                self.assign(to, value);
            }
            form => {
                let from = match form {
                    Form::Read(access) => self.locate(access),
                    Form::Call(call, result) => self.call(call).plus(*result),
                    _ => self.scalar(value, to.fixed()).into(),
                };
                self.copy(to, from, value.ty.size());
            }
        }
        self.depth -= 1;
    }

    pub fn locate(&mut self, access: &Access) -> Location {
        let mut location = match access.root {
            Root::Static => Slot::new(0).into(),
            Root::Instance => self.frame.instance,
            Root::Callee => self.frame.callee,
            Root::Reference(number) => self.frame.references[number],
        };
        for index in &access.indices {
            let check =
                Check { ty: index.value.scalar(), bounds: index.bounds, stride: index.stride, subject: "index" };
            let value = self.value(&index.value);
            let to = self.check(check, value, &index.place);
            if location.fixed().is_none() {
                self.push(Instruction::AddInteger(Scalar::Lint, Binary { to, left: to, right: location.offset }));
            }
            location.offset = to;
        }
        location.plus(access.offset)
    }

    /// The jump that is taken when a condition is FALSE.
    pub fn jump_unless(&mut self, condition: &Expression) -> Address {
        if let Form::Compare(comparison, operands) = &condition.form
            && let [left, right] = operands.as_slice()
            && !matches!(left.scalar(), Scalar::Ulint | Scalar::Lword)
        {
            let instruction = match left.scalar() {
                Scalar::Real => Instruction::BranchReal,
                Scalar::Lreal => Instruction::BranchLreal,
                _ => Instruction::BranchSigned,
            };
            let left = self.value(left);
            let (left, right) = self.next_operand(left, right);
            return self.push(instruction(*comparison, Branch { left, right, otherwise: 0 }));
        }
        let condition = self.value(condition);
        self.push(Instruction::JumpUnless { condition, otherwise: 0 })
    }

    fn result(&mut self, wanted: Option<Slot>) -> Slot {
        wanted.unwrap_or_else(|| self.temporary())
    }

    /// Both operands, with the left one kept from a function on the right that might change it.
    fn next_operand(&mut self, left: Slot, right: &Expression) -> (Slot, Slot) {
        (if right.has_effects() { self.snapshot(left.into()) } else { left }, self.value(right))
    }

    fn check(&mut self, check: Check, from: Slot, place: &Place) -> Slot {
        let (to, number) = (self.temporary(), self.code.checks.len() as u32);
        self.code.checks.push(check);
        self.push_at(place, Instruction::Index { check: number, slots: Unary { to, from } });
        to
    }

    fn function(&mut self, function: Function, place: &Place, operand: &Expression, wanted: Option<Slot>) -> Slot {
        let (ty, from) = (operand.scalar(), self.value(operand));
        if matches!(function, Function::Convert(to) if to.is_integer() && ty.is_integer() && to.includes(ty)) {
            return from;
        }
        let slots = Unary { from, to: self.result(wanted) };
        match (function, ty) {
            (Function::Not, Scalar::Bool) => _ = self.push(Instruction::Not(slots)),
            _ => _ = self.push_at(place, Instruction::Function(function, ty, slots)),
        }
        slots.to
    }

    fn operation(&mut self, operator: Operator, place: &Place, operands: &[Expression], wanted: Option<Slot>) -> Slot {
        let (ty, mut so_far) = (operands[0].scalar(), self.value(&operands[0]));
        for (index, operand) in operands.iter().enumerate().skip(1) {
            let (left, right) = self.next_operand(so_far, operand);
            so_far = self.result(wanted.filter(|_| index + 1 == operands.len()));
            self.push_at(place, operate(operator, ty, Binary { to: so_far, left, right }));
        }
        so_far
    }

    fn comparison(&mut self, comparison: Comparison, operands: &[Expression], wanted: Option<Slot>) -> Slot {
        let instruction = match operands[0].scalar() {
            Scalar::Real => Instruction::CompareReal,
            Scalar::Lreal => Instruction::CompareLreal,
            ty if ty.is_signed() => Instruction::CompareSigned,
            _ => Instruction::CompareUnsigned,
        };
        let to = self.result(wanted.filter(|_| operands.len() == 2));
        let mut previous = self.value(&operands[0]);
        for (index, operand) in operands[1..].iter().enumerate() {
            let (left, right) = self.next_operand(previous, operand);
            let link = if index == 0 { to } else { self.temporary() };
            self.push(instruction(comparison, Binary { to: link, left, right }));
            if link != to {
                self.push(Instruction::And(Binary { to, left: to, right: link }));
            }
            previous = right;
        }
        to
    }

    fn choose(&mut self, to: Location, selector: &Expression, place: &Place, options: &[Expression]) {
        if let (Scalar::Bool, [when_false, when_true]) = (selector.scalar(), options) {
            let otherwise = self.jump_unless(selector);
            self.assign(to, when_true);
            let end = self.jump();
            self.land([otherwise]);
            self.assign(to, when_false);
            return self.land([end]);
        }
        let (ty, value) = (selector.scalar(), self.value(selector));
        let bounds = Bounds { low: 0, high: options.len() as i128 - 1 };
        self.check(Check { ty, bounds, stride: 0, subject: "MUX selector" }, value, place);
        let (case, table) = self.case(ty, value);
        let mut ends = vec![case];
        for (number, option) in (0..).zip(options) {
            self.label(table, Bounds { low: number, high: number });
            self.assign(to, option);
            ends.push(self.jump());
        }
        self.land(ends);
    }
}

/// The quickest instruction for an operation.
pub fn operate(operator: Operator, ty: Scalar, slots: Binary) -> Instruction {
    match (operator, ty) {
        (Operator::Add, Scalar::Real) => Instruction::AddReal(slots),
        (Operator::Subtract, Scalar::Real) => Instruction::SubtractReal(slots),
        (Operator::Multiply, Scalar::Real) => Instruction::MultiplyReal(slots),
        (Operator::Divide, Scalar::Real) => Instruction::DivideReal(slots),
        (Operator::Add, Scalar::Lreal) => Instruction::AddLreal(slots),
        (Operator::Subtract, Scalar::Lreal) => Instruction::SubtractLreal(slots),
        (Operator::Multiply, Scalar::Lreal) => Instruction::MultiplyLreal(slots),
        (Operator::Divide, Scalar::Lreal) => Instruction::DivideLreal(slots),
        (Operator::Add, _) => Instruction::AddInteger(ty, slots),
        (Operator::Subtract, _) => Instruction::SubtractInteger(ty, slots),
        (Operator::And, _) => Instruction::And(slots),
        (Operator::Or, _) => Instruction::Or(slots),
        _ => Instruction::Operate(operator, ty, slots),
    }
}
