//! Runs compiled code, one scan at a time.

use std::time::Duration;

use super::code::{Address, Binary, Branch, Code, Instruction, Outcomes, Slot, Unary};
use super::types::Word;
use super::{Program, Variable};
use crate::source::Problem;

/// A running [`Program`]: the values of its variables. Only [`Machine::new`] allocates.
#[derive(Debug, Clone)]
pub struct Machine {
    program: Program,
    memory: Box<[Word]>,
    step: Duration,
}

impl Machine {
    /// A machine at the program's initial values. `step` is the time between scans.
    pub fn new(program: &Program, step: Duration) -> Self {
        Self { program: program.clone(), memory: program.code().memory.as_slice().into(), step }
    }

    /// The time between scans.
    pub fn step(&self) -> Duration {
        self.step
    }

    /// Runs every `PROGRAM` once. A fault ends the scan where it happened.
    pub fn scan(&mut self) -> Result<(), RuntimeFault> {
        run(self.program.code(), &mut self.memory)
    }

    /// The exact value of one of this program's variables. BOOL is 0 or 1.
    pub fn get(&self, variable: Variable) -> f64 {
        variable.ty.decode(self.memory[variable.slot.index()])
    }

    /// Gives a variable the nearest value of its type; anything but zero is TRUE. A constant keeps its value.
    pub fn set(&mut self, variable: Variable, value: f64) {
        if !variable.constant {
            self.memory[variable.slot.index()] = variable.ty.encode(value);
        }
    }

    /// Returns every variable to its initial value.
    pub fn restart(&mut self) {
        self.memory.copy_from_slice(&self.program.code().memory);
    }
}

/// Why a scan stopped. [`Program::explain`] puts it in words.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RuntimeFault {
    cause: Cause,
    address: Address,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Cause {
    DivisionByZero,
}

impl RuntimeFault {
    pub(super) fn explain(self, code: &Code) -> Problem {
        let problem = match self.cause {
            Cause::DivisionByZero => Problem::new("division by zero").remedy("test the divisor with IF first"),
        };
        match code.places.iter().find(|(address, _)| *address == self.address) {
            Some((_, (source, span))) => problem.at(source, span.clone()),
            None => problem,
        }
    }
}

/// Runs `code` from its first instruction to its end.
pub(super) fn run(code: &Code, memory: &mut [Word]) -> Result<(), RuntimeFault> {
    use Instruction::*;

    let mut memory = Memory(memory);
    let mut next: Address = 0;
    while let Some(instruction) = code.instructions.get(next as usize) {
        let address = next;
        let fault = |cause| RuntimeFault { cause, address };
        next += 1;
        match *instruction {
            Copy(slots) => memory.unary(slots, |a: Word| a),
            IntegerToReal(slots) => memory.unary(slots, |a: i64| a as f32),
            IntegerToLreal(slots) => memory.unary(slots, |a: i64| a as f64),
            RealToLreal(slots) => memory.unary(slots, |a: f32| f64::from(a)),

            Not(slots) => memory.unary(slots, |a: bool| !a),
            And(slots) => memory.binary(slots, |a: i64, b| a & b),
            Or(slots) => memory.binary(slots, |a: i64, b| a | b),
            Xor(slots) => memory.binary(slots, |a: i64, b| a ^ b),

            NegateInteger(ty, slots) => memory.unary(slots, |a: i64| ty.wrap(a.wrapping_neg())),
            AddInteger(ty, slots) => memory.binary(slots, |a: i64, b| ty.wrap(a.wrapping_add(b))),
            SubtractInteger(ty, slots) => memory.binary(slots, |a: i64, b| ty.wrap(a.wrapping_sub(b))),
            MultiplyInteger(ty, slots) => memory.binary(slots, |a: i64, b| ty.wrap(a.wrapping_mul(b))),
            DivideInteger(ty, slots) => memory.divide(slots, |a: i64, b| ty.wrap(a.wrapping_div(b))).map_err(fault)?,
            ModuloInteger(slots) => memory.divide(slots, i64::wrapping_rem).map_err(fault)?,
            CompareInteger(outcomes, slots) => memory.binary(slots, |a: i64, b| outcomes.hold(a, b)),
            BranchInteger(outcomes, branch) => memory.branch::<i64>(outcomes, branch, &mut next),

            NegateReal(slots) => memory.unary(slots, |a: f32| -a),
            AddReal(slots) => memory.binary(slots, |a: f32, b| a + b),
            SubtractReal(slots) => memory.binary(slots, |a: f32, b| a - b),
            MultiplyReal(slots) => memory.binary(slots, |a: f32, b| a * b),
            DivideReal(slots) => memory.divide(slots, |a: f32, b| a / b).map_err(fault)?,
            PowerReal(slots) => memory.binary(slots, f32::powf),
            CompareReal(outcomes, slots) => memory.binary(slots, |a: f32, b| outcomes.hold(a, b)),
            BranchReal(outcomes, branch) => memory.branch::<f32>(outcomes, branch, &mut next),

            NegateLreal(slots) => memory.unary(slots, |a: f64| -a),
            AddLreal(slots) => memory.binary(slots, |a: f64, b| a + b),
            SubtractLreal(slots) => memory.binary(slots, |a: f64, b| a - b),
            MultiplyLreal(slots) => memory.binary(slots, |a: f64, b| a * b),
            DivideLreal(slots) => memory.divide(slots, |a: f64, b| a / b).map_err(fault)?,
            PowerLreal(slots) => memory.binary(slots, f64::powf),
            CompareLreal(outcomes, slots) => memory.binary(slots, |a: f64, b| outcomes.hold(a, b)),
            BranchLreal(outcomes, branch) => memory.branch::<f64>(outcomes, branch, &mut next),

            Jump(target) => next = target,
            JumpUnless { condition, otherwise } => {
                if !memory.read::<bool>(condition) {
                    next = otherwise;
                }
            }
            Case { selector, table, otherwise } => {
                let value: i64 = memory.read(selector);
                let arm = code.case_tables[table as usize].iter().find(|(label, _)| label.contains(&value));
                next = arm.map_or(otherwise, |&(_, start)| start);
            }
        }
    }
    Ok(())
}

struct Memory<'a>(&'a mut [Word]);

impl Memory<'_> {
    fn read<T: From<Word>>(&self, slot: Slot) -> T {
        self.0[slot.index()].into()
    }

    fn unary<T: From<Word>, R: Into<Word>>(&mut self, slots: Unary, operation: impl FnOnce(T) -> R) {
        self.0[slots.to.index()] = operation(self.read(slots.from)).into();
    }

    fn binary<T: From<Word>, R: Into<Word>>(&mut self, slots: Binary, operation: impl FnOnce(T, T) -> R) {
        self.0[slots.to.index()] = operation(self.read(slots.left), self.read(slots.right)).into();
    }

    fn divide<T>(&mut self, slots: Binary, operation: impl FnOnce(T, T) -> T) -> Result<(), Cause>
    where
        T: From<Word> + Into<Word> + Default + PartialEq,
    {
        if self.read::<T>(slots.right) == T::default() {
            return Err(Cause::DivisionByZero);
        }
        self.binary(slots, operation);
        Ok(())
    }

    fn branch<T: From<Word> + PartialOrd>(&self, outcomes: Outcomes, branch: Branch, next: &mut Address) {
        if !outcomes.hold(self.read::<T>(branch.left), self.read(branch.right)) {
            *next = branch.otherwise;
        }
    }
}
