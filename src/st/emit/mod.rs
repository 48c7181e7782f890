//! Typed tree to instructions. Nothing here can fail.

mod expression;

use std::ops::RangeInclusive;

use super::code::{Address, Code, Instruction, Slot};
use super::typed::{Expression, Statement};
use super::types::Word;

/// The target of a forward jump, until [`Emitter::land`] fills it in.
const PENDING: Address = Address::MAX;

/// The code of one scan. `variables` holds the initial value of each variable's slot.
pub fn program(variables: Vec<Word>, body: &[Statement]) -> Code {
    let mut emitter = Emitter { code: Code { memory: variables, ..Code::default() } };
    emitter.statements(body);
    emitter.code
}

/// The code of an expression that reads no variable, and the slot that it leaves its value in.
pub fn constant(expression: &Expression) -> (Code, Slot) {
    let mut emitter = Emitter { code: Code::default() };
    let result = emitter.operand(expression);
    (emitter.code, result)
}

struct Emitter {
    code: Code,
}

impl Emitter {
    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Assign { target, value } => self.assign(*target, value),
                Statement::If { branches, otherwise } => self.if_statement(branches, otherwise),
                Statement::Case { selector, arms, otherwise } => self.case_statement(selector, arms, otherwise),
            }
        }
    }

    fn if_statement(&mut self, branches: &[(Expression, Vec<Statement>)], otherwise: &[Statement]) {
        let mut exits = Vec::new();
        for (index, (condition, body)) in branches.iter().enumerate() {
            let skip = self.jump_unless(condition);
            self.statements(body);
            if index + 1 < branches.len() || !otherwise.is_empty() {
                exits.push(self.push(Instruction::Jump(PENDING)));
            }
            self.land([skip]);
        }
        self.statements(otherwise);
        self.land(exits);
    }

    fn case_statement(
        &mut self,
        selector: &Expression,
        arms: &[(Vec<RangeInclusive<i64>>, Vec<Statement>)],
        otherwise: &[Statement],
    ) {
        let selector = self.operand(selector);
        let table = self.code.case_tables.len();
        self.code.case_tables.push(Vec::new());
        let no_match = self.push(Instruction::Case { selector, table: table as u32, otherwise: PENDING });
        let mut exits = Vec::new();
        for (labels, body) in arms {
            let start = self.next_address();
            self.code.case_tables[table].extend(labels.iter().map(|label| (label.clone(), start)));
            self.statements(body);
            exits.push(self.push(Instruction::Jump(PENDING)));
        }
        self.land([no_match]);
        self.statements(otherwise);
        self.land(exits);
    }

    fn next_address(&self) -> Address {
        self.code.instructions.len() as Address
    }

    fn push(&mut self, instruction: Instruction) -> Address {
        let address = self.next_address();
        self.code.instructions.push(instruction);
        address
    }

    /// Points earlier jumps at the next instruction.
    fn land(&mut self, jumps: impl IntoIterator<Item = Address>) {
        use Instruction::*;
        let here = self.next_address();
        for jump in jumps {
            match &mut self.code.instructions[jump as usize] {
                Jump(target) | JumpUnless { otherwise: target, .. } | Case { otherwise: target, .. } => *target = here,
                BranchInteger(_, branch) | BranchReal(_, branch) | BranchLreal(_, branch) => branch.otherwise = here,
                other => unreachable!("{other:?} is not a jump"),
            }
        }
    }

    fn new_slot(&mut self, value: Word) -> Slot {
        self.code.memory.push(value);
        Slot::new(self.code.memory.len() - 1)
    }
}
