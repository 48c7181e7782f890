//! Statements.

use std::mem;

use super::Emitter;
use super::expression::operate;
use crate::st::code::{self, Address, Binary, Instruction, Location, Place, Slot, Unary};
use crate::st::operation::Operator;
use crate::st::scalar::{Bits, Scalar};
use crate::st::typed::{Count, Expression, Loop, Statement, Target};
use crate::st::types::Bounds;

impl Emitter<'_> {
    pub fn statements(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    pub fn statement(&mut self, statement: &Statement) {
        self.size += 1;
        self.depth += 1;
        match statement {
            Statement::Assign(target, value) => self.assignment(target, value),
            Statement::Call(call) => _ = self.call(call),
            Statement::Evaluate(value) => _ = self.value(value),
            Statement::If { branches, otherwise } => self.if_statement(branches, otherwise),
            Statement::Case { selector, arms, otherwise } => self.case_statement(selector, arms, otherwise),
            Statement::Loop(place, kind, body) => self.loop_statement(place, kind, body),
            Statement::Exit | Statement::Continue | Statement::Return => {
                let jump = self.jump();
                match statement {
                    Statement::Exit => self.frame.exits.push(jump),
                    Statement::Continue => self.frame.continues.push(jump),
                    _ => self.frame.returns.push(jump),
                }
            }
            Statement::Assert(condition, message, place) => {
                let condition = self.value(condition);
                self.push_at(place, Instruction::Assert(condition)).message = Some(message.clone());
            }
        }
        self.depth -= 1;
    }

    fn assignment(&mut self, target: &Target, value: &Expression) {
        let location = self.locate(&target.access);
        let (Some((part, shift)), Some(ty)) = (target.part, target.access.ty.scalar()) else {
            return self.assign(location, value);
        };
        let (value, whole) = (self.value(value), self.snapshot(location));
        let others = self.constant(!(u64::MAX >> (64 - part.width()) << shift));
        let (shift, moved) = (self.constant(u64::from(shift)), self.temporary());
        self.push(operate(Operator::ShiftLeft, ty, Binary { to: moved, left: value, right: shift }));
        self.push(operate(Operator::And, ty, Binary { to: whole, left: whole, right: others }));
        // Unlike the quick OR, this one extends a sign bit that has changed.
        self.push(Instruction::Operate(Operator::Or, ty, Binary { to: whole, left: whole, right: moved }));
        self.copy(location, whole.into(), 1);
    }

    fn if_statement(&mut self, branches: &[(Expression, Vec<Statement>)], otherwise: &[Statement]) {
        let mut ends = Vec::new();
        for (index, (condition, body)) in branches.iter().enumerate() {
            let next = self.jump_unless(condition);
            self.statements(body);
            if index + 1 < branches.len() || !otherwise.is_empty() {
                ends.push(self.jump());
            }
            self.land([next]);
        }
        self.statements(otherwise);
        self.land(ends);
    }

    fn case_statement(
        &mut self,
        selector: &Expression,
        arms: &[(Vec<Bounds>, Vec<Statement>)],
        otherwise: &[Statement],
    ) {
        let value = self.value(selector);
        let (case, table) = self.case(selector.scalar(), value);
        let mut ends = Vec::new();
        for (labels, body) in arms {
            labels.iter().for_each(|&label| self.label(table, label));
            self.statements(body);
            ends.push(self.jump());
        }
        self.land([case]);
        self.statements(otherwise);
        self.land(ends);
    }

    /// A jump by a table, which [`Emitter::label`] fills.
    pub fn case(&mut self, ty: Scalar, selector: Slot) -> (Address, usize) {
        let table = self.code.case_tables.len();
        self.code.case_tables.push(Vec::new());
        (self.push(Instruction::Case { ty, selector, table: table as u32, otherwise: 0 }), table)
    }

    pub fn label(&mut self, table: usize, values: Bounds) {
        let here = self.here();
        self.size += 1;
        self.code.case_tables[table].push((values, here));
    }

    fn loop_statement(&mut self, place: &Place, kind: &Loop, body: &[Statement]) {
        let outer = (mem::take(&mut self.frame.exits), mem::take(&mut self.frame.continues));
        let entered = self.temporary();
        self.push(Instruction::EnterLoop(entered));
        let (start, condition) = match kind {
            Loop::For(count) => self.counted(count, body),
            Loop::While(condition) => {
                let (start, exit) = (self.here(), self.jump_unless(condition));
                self.frame.exits.push(exit);
                self.pass(body);
                (start, self.constant(true))
            }
            Loop::Until(condition) => {
                let start = self.pass(body);
                let slots = Unary { from: self.value(condition), to: self.temporary() };
                self.push(Instruction::Not(slots));
                (start, slots.to)
            }
        };
        self.push_at(place, Instruction::Repeat { condition, start });
        self.code.loops.push(code::Loop { body: start..self.here(), entered });
        let exits = mem::take(&mut self.frame.exits);
        self.land(exits);
        (self.frame.exits, self.frame.continues) = outer;
    }

    /// One pass of a loop, and where it starts.
    fn pass(&mut self, body: &[Statement]) -> Address {
        let start = self.here();
        self.statements(body);
        let continues = mem::take(&mut self.frame.continues);
        self.land(continues);
        start
    }

    /// Gives where a pass starts, and the slot that says whether another is due.
    fn counted(&mut self, count: &Count, body: &[Statement]) -> (Address, Slot) {
        let (ty, counter) = (count.from.scalar(), self.locate(&count.counter));
        let (state, first) = (self.allocate(&[Bits::default(); 3]), self.temporary());
        self.assign(first.into(), &count.from);
        self.assign(state.into(), &count.to);
        self.assign(state.plus(1).into(), &count.by);
        self.copy(counter, first.into(), 1);
        self.count(ty, false, counter, state);
        let exit = self.push(Instruction::JumpUnless { condition: state.plus(2), otherwise: 0 });
        self.frame.exits.push(exit);
        let start = self.pass(body);
        self.count(ty, true, counter, state);
        (start, state.plus(2))
    }

    fn count(&mut self, ty: Scalar, advance: bool, location: Location, state: Slot) {
        let counter = self.load(location);
        self.push(Instruction::Count { ty, advance, counter, state });
        self.copy(location, counter.into(), 1);
    }
}
