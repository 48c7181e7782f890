//! Picks the instruction for each operator and type.

use super::{Emitter, PENDING};
use crate::st::code::Instruction::{self, *};
use crate::st::code::{Address, Binary, Branch, Outcomes, Slot, Unary};
use crate::st::syntax::{Arithmetic, Comparison, Logic};
use crate::st::typed::{Expression, Form, Pair};
use crate::st::types::{Type, Word};

impl Emitter {
    /// A slot that holds the expression's value.
    pub fn operand(&mut self, expression: &Expression) -> Slot {
        match expression.form {
            Form::Variable(slot) => slot,
            Form::Constant(value) => self.new_slot(value),
            Form::Literal(number) => self.new_slot(number.to(expression.ty).expect("a literal only ever widens")),
            _ => {
                let result = self.new_slot(Word::default());
                self.assign(result, expression);
                result
            }
        }
    }

    /// Only the last instruction writes `to`, so the expression may read it.
    pub fn assign(&mut self, to: Slot, expression: &Expression) {
        let ty = expression.ty;
        let instruction = match &expression.form {
            Form::Variable(_) | Form::Constant(_) | Form::Literal(_) => Copy(self.unary(to, expression)),
            Form::Widen(operand) => widen(operand.ty, ty, self.unary(to, operand)),
            Form::Negate(operand) => negate(ty, self.unary(to, operand)),
            Form::Not(operand) => Not(self.unary(to, operand)),
            Form::Logic(Logic::And, pair) => And(self.binary(to, pair)),
            Form::Logic(Logic::Or, pair) => Or(self.binary(to, pair)),
            Form::Logic(Logic::Xor, pair) => Xor(self.binary(to, pair)),
            Form::Compare(comparison, pair) => compare(pair[0].ty, outcomes(*comparison), self.binary(to, pair)),
            Form::Arithmetic(operator, place, pair) => {
                let slots = self.binary(to, pair);
                if matches!(operator, Arithmetic::Divide | Arithmetic::Modulo) {
                    self.code.places.push((self.next_address(), place.clone()));
                }
                arithmetic(*operator, ty, slots)
            }
        };
        self.push(instruction);
    }

    /// A forward jump that is taken when the condition is false.
    pub fn jump_unless(&mut self, condition: &Expression) -> Address {
        let Form::Compare(comparison, pair) = &condition.form else {
            let condition = self.operand(condition);
            return self.push(JumpUnless { condition, otherwise: PENDING });
        };
        let branch = Branch { left: self.operand(&pair[0]), right: self.operand(&pair[1]), otherwise: PENDING };
        self.push(match pair[0].ty {
            Type::Real => BranchReal(outcomes(*comparison), branch),
            Type::Lreal => BranchLreal(outcomes(*comparison), branch),
            _ => BranchInteger(outcomes(*comparison), branch),
        })
    }

    fn unary(&mut self, to: Slot, operand: &Expression) -> Unary {
        Unary { to, from: self.operand(operand) }
    }

    fn binary(&mut self, to: Slot, pair: &Pair) -> Binary {
        Binary { to, left: self.operand(&pair[0]), right: self.operand(&pair[1]) }
    }
}

fn widen(from: Type, to: Type, slots: Unary) -> Instruction {
    match (from, to) {
        (Type::Real, _) => RealToLreal(slots),
        (_, Type::Real) => IntegerToReal(slots),
        (_, Type::Lreal) => IntegerToLreal(slots),
        _ => Copy(slots),
    }
}

fn negate(ty: Type, slots: Unary) -> Instruction {
    match ty {
        Type::Real => NegateReal(slots),
        Type::Lreal => NegateLreal(slots),
        _ => NegateInteger(ty, slots),
    }
}

fn compare(ty: Type, outcomes: Outcomes, slots: Binary) -> Instruction {
    match ty {
        Type::Real => CompareReal(outcomes, slots),
        Type::Lreal => CompareLreal(outcomes, slots),
        _ => CompareInteger(outcomes, slots),
    }
}

fn arithmetic(operator: Arithmetic, ty: Type, slots: Binary) -> Instruction {
    match (operator, ty) {
        (Arithmetic::Add, Type::Real) => AddReal(slots),
        (Arithmetic::Add, Type::Lreal) => AddLreal(slots),
        (Arithmetic::Add, _) => AddInteger(ty, slots),
        (Arithmetic::Subtract, Type::Real) => SubtractReal(slots),
        (Arithmetic::Subtract, Type::Lreal) => SubtractLreal(slots),
        (Arithmetic::Subtract, _) => SubtractInteger(ty, slots),
        (Arithmetic::Multiply, Type::Real) => MultiplyReal(slots),
        (Arithmetic::Multiply, Type::Lreal) => MultiplyLreal(slots),
        (Arithmetic::Multiply, _) => MultiplyInteger(ty, slots),
        (Arithmetic::Divide, Type::Real) => DivideReal(slots),
        (Arithmetic::Divide, Type::Lreal) => DivideLreal(slots),
        (Arithmetic::Divide, _) => DivideInteger(ty, slots),
        (Arithmetic::Modulo, _) => ModuloInteger(slots),
        (Arithmetic::Power, Type::Real) => PowerReal(slots),
        (Arithmetic::Power, _) => PowerLreal(slots),
    }
}

fn outcomes(comparison: Comparison) -> Outcomes {
    match comparison {
        Comparison::Equal => Outcomes::EQUAL,
        Comparison::NotEqual => Outcomes::NOT_EQUAL,
        Comparison::Less => Outcomes::LESS,
        Comparison::LessOrEqual => Outcomes::LESS_OR_EQUAL,
        Comparison::Greater => Outcomes::GREATER,
        Comparison::GreaterOrEqual => Outcomes::GREATER_OR_EQUAL,
    }
}
