//! What the machine runs: typed three-address instructions on one flat memory.
//!
//! Variables, constants and intermediate results all have slots, so there is no stack and no load or store.

use std::ops::RangeInclusive;

use super::types::{Type, Word};
use crate::source::{Source, Span};

/// Where in the user's files something was written.
pub type Place = (Source, Span);

/// An index into [`Code::instructions`].
pub type Address = u32;

#[derive(Debug, Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    /// Memory before the first scan: the variables, then constants and intermediate results.
    pub memory: Vec<Word>,
    /// For each CASE, its labels in order, and where each leads.
    pub case_tables: Vec<Vec<(RangeInclusive<i64>, Address)>>,
    /// The instructions that can fault, and where each came from.
    pub places: Vec<(Address, Place)>,
}

/// An index into the machine's memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Slot(u32);

impl Slot {
    /// The limit on a file's size keeps `index` far below 2³².
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// `to := f(from)`
#[derive(Debug, Clone, Copy)]
pub struct Unary {
    pub to: Slot,
    pub from: Slot,
}

/// `to := left ∘ right`
#[derive(Debug, Clone, Copy)]
pub struct Binary {
    pub to: Slot,
    pub left: Slot,
    pub right: Slot,
}

/// `IF NOT (left ∘ right) THEN` go to `otherwise`
#[derive(Debug, Clone, Copy)]
pub struct Branch {
    pub left: Slot,
    pub right: Slot,
    pub otherwise: Address,
}

/// A comparison, as the set of outcomes that make it true. One instruction then serves all six, with no branch.
#[derive(Debug, Clone, Copy)]
pub struct Outcomes(u8);

impl Outcomes {
    /// One side is NaN.
    const UNORDERED: u8 = 1 << 0;
    const BELOW: u8 = 1 << 1;
    const ABOVE: u8 = 1 << 2;
    const SAME: u8 = 1 << 3;

    pub const EQUAL: Self = Self(Self::SAME);
    pub const NOT_EQUAL: Self = Self(Self::BELOW | Self::ABOVE | Self::UNORDERED);
    pub const LESS: Self = Self(Self::BELOW);
    pub const LESS_OR_EQUAL: Self = Self(Self::BELOW | Self::SAME);
    pub const GREATER: Self = Self(Self::ABOVE);
    pub const GREATER_OR_EQUAL: Self = Self(Self::ABOVE | Self::SAME);

    pub fn hold<T: PartialOrd>(self, left: T, right: T) -> bool {
        let outcome = u8::from(left <= right) | u8::from(left >= right) << 1;
        self.0 >> outcome & 1 == 1
    }
}

/// Integer arithmetic carries the type that its result wraps to. BOOL compares as an integer.
#[derive(Debug, Clone, Copy)]
pub enum Instruction {
    Copy(Unary),
    IntegerToReal(Unary),
    IntegerToLreal(Unary),
    RealToLreal(Unary),

    Not(Unary),
    And(Binary),
    Or(Binary),
    Xor(Binary),

    NegateInteger(Type, Unary),
    AddInteger(Type, Binary),
    SubtractInteger(Type, Binary),
    MultiplyInteger(Type, Binary),
    DivideInteger(Type, Binary),
    ModuloInteger(Binary),
    CompareInteger(Outcomes, Binary),
    BranchInteger(Outcomes, Branch),

    NegateReal(Unary),
    AddReal(Binary),
    SubtractReal(Binary),
    MultiplyReal(Binary),
    DivideReal(Binary),
    PowerReal(Binary),
    CompareReal(Outcomes, Binary),
    BranchReal(Outcomes, Branch),

    NegateLreal(Unary),
    AddLreal(Binary),
    SubtractLreal(Binary),
    MultiplyLreal(Binary),
    DivideLreal(Binary),
    PowerLreal(Binary),
    CompareLreal(Outcomes, Binary),
    BranchLreal(Outcomes, Branch),

    Jump(Address),
    JumpUnless { condition: Slot, otherwise: Address },
    Case { selector: Slot, table: u32, otherwise: Address },
}
