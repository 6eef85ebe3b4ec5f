//! Joins runs of instructions into single steps for the fast loop.
//!
//! A step reads its operands straight from registers and constants, and writes its result straight
//! to a register: `li 1 + d si` is one step. The stack is exact between steps, so any of them can be
//! given up and its first instruction performed in full.

use super::calculate::BINARY;
use super::program::{Action, Instruction};
use super::registers::Slot;
use crate::dialect::{Op, Relation};

/// Where the two operands of an operation or a comparison come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Operands {
    /// `+`
    Stack,
    /// `lb +`
    StackAndSlot,
    /// `la lb +`, or `la d +`
    Slots,
    /// `d lb +`
    CopyAndSlot,
    /// `d +`
    TopTwice,
}

impl Operands {
    pub const ALL: [Self; 5] =
        [Self::Stack, Self::StackAndSlot, Self::Slots, Self::CopyAndSlot, Self::TopTwice];

    /// The instructions before the operation.
    pub const fn length(self) -> usize {
        match self {
            Self::Stack => 0,
            Self::StackAndSlot | Self::TopTwice => 1,
            Self::Slots | Self::CopyAndSlot => 2,
        }
    }

    /// The values taken from the stack.
    pub const fn popped(self) -> usize {
        match self {
            Self::Stack => 2,
            Self::StackAndSlot | Self::TopTwice => 1,
            Self::Slots | Self::CopyAndSlot => 0,
        }
    }
}

/// Where a result goes. The discriminant is the number of instructions that say so.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Stack,
    /// `sa`
    Register,
    /// `d sa`
    Both,
}

/// Step codes. They are numbers so that one jump table picks a body specialised for each.
pub mod code {
    /// `0..75` are the five operations, by their operands and target.
    pub const COMPARE: u8 = 75;
    pub const LOAD: u8 = 80;
    pub const STORE: u8 = 81;
    pub const COPY_TO: u8 = 82;
    pub const DUPLICATE: u8 = 83;
    pub const SWAP: u8 = 84;
    pub const DEPTH: u8 = 85;
    pub const CALL_SLOT: u8 = 86;
    pub const CALL_TOP: u8 = 87;
    pub const RETURN: u8 = 88;
    pub const LOAD_ELEMENT: u8 = 89;
    pub const LOAD_ELEMENT_AT_SLOT: u8 = 90;
    pub const STORE_ELEMENT: u8 = 91;
    pub const STORE_ELEMENT_AT_SLOT: u8 = 92;
    pub const PUSH_REGISTER: u8 = 93;
    pub const POP_REGISTER: u8 = 94;
    pub const PRINT: u8 = 95;
    pub const IN_FULL: u8 = 96;
}

/// The parts of an arithmetic step's code.
pub const fn arithmetic_parts(code: u8) -> (Op, Operands, Target) {
    let code = code as usize;
    (
        BINARY[code / 15],
        Operands::ALL[code / 3 % 5],
        [Target::Stack, Target::Register, Target::Both][code % 3],
    )
}

#[derive(Clone, Copy, Default)]
pub struct Fast {
    pub code: u8,
    pub is_tail: bool,
    pub relation: Relation,
    pub left: Slot,
    pub right: Slot,
    /// The register that is written, called or indexed.
    pub register: Slot,
}

/// An instruction as fusing sees it: a literal is a load.
#[derive(Clone, Copy)]
enum Piece {
    Load(Slot),
    Store(Slot),
    Copy,
    Other,
}

fn piece(instruction: Option<&Instruction>) -> Piece {
    match instruction.map(|instruction| instruction.action) {
        Some(Action::Push(slot) | Action::Register(Op::Load, slot)) => Piece::Load(slot),
        Some(Action::Register(Op::Store, slot)) => Piece::Store(slot),
        Some(Action::Command(Op::Duplicate)) => Piece::Copy,
        _ => Piece::Other,
    }
}

/// The longest step that starts the block.
pub fn fuse(block: &[Instruction]) -> Fast {
    let (operands, left, right) = match (piece(block.first()), piece(block.get(1))) {
        (Piece::Load(left), Piece::Load(right)) => (Operands::Slots, left, right),
        (Piece::Load(both), Piece::Copy) => (Operands::Slots, both, both),
        (Piece::Load(right), _) => (Operands::StackAndSlot, 0, right),
        (Piece::Copy, Piece::Load(right)) => (Operands::CopyAndSlot, 0, right),
        (Piece::Copy, _) => (Operands::TopTwice, 0, 0),
        _ => (Operands::Stack, 0, 0),
    };
    let step = Fast { left, right, ..Fast::default() };
    block
        .get(operands.length()..)
        .and_then(|rest| consumer(rest, operands, step))
        .unwrap_or_else(|| single(block))
}

/// A step that ends in a command which uses the operands up.
fn consumer(rest: &[Instruction], operands: Operands, step: Fast) -> Option<Fast> {
    let Instruction { action, is_tail, .. } = *rest.first()?;
    let (code, register) = match (action, operands) {
        (Action::Command(Op::Execute), Operands::Stack) => (code::CALL_TOP, 0),
        (Action::Command(Op::Execute), Operands::StackAndSlot) => (code::CALL_SLOT, step.right),
        (Action::Command(op), _) => {
            let (target, register) = match (piece(rest.get(1)), piece(rest.get(2))) {
                (Piece::Store(slot), _) => (Target::Register, slot),
                (Piece::Copy, Piece::Store(slot)) => (Target::Both, slot),
                _ => (Target::Stack, 0),
            };
            let operation = BINARY.iter().position(|&known| known == op)? as u8;
            (operation * 15 + operands as u8 * 3 + target as u8, register)
        }
        (Action::Register(Op::LoadElement, slot), Operands::Stack) => (code::LOAD_ELEMENT, slot),
        (Action::Register(Op::LoadElement, slot), Operands::StackAndSlot) => {
            (code::LOAD_ELEMENT_AT_SLOT, slot)
        }
        (Action::Register(Op::StoreElement, slot), Operands::Stack) => (code::STORE_ELEMENT, slot),
        (Action::Register(Op::StoreElement, slot), Operands::StackAndSlot) => {
            (code::STORE_ELEMENT_AT_SLOT, slot)
        }
        (Action::Register(op, register), _) => {
            return Some(Fast {
                code: code::COMPARE + operands as u8,
                is_tail,
                relation: op.relation()?,
                register,
                ..step
            });
        }
        _ => return None,
    };
    Some(Fast { code, is_tail, register, ..step })
}

fn single(block: &[Instruction]) -> Fast {
    let (code, register) = match (piece(block.first()), piece(block.get(1))) {
        (Piece::Load(slot), _) => (code::LOAD, slot),
        (Piece::Store(slot), _) => (code::STORE, slot),
        (Piece::Copy, Piece::Store(slot)) => (code::COPY_TO, slot),
        (Piece::Copy, _) => (code::DUPLICATE, 0),
        (Piece::Other, _) => match block[0].action {
            Action::Command(Op::Swap) => (code::SWAP, 0),
            Action::Command(Op::Depth) => (code::DEPTH, 0),
            Action::Register(Op::PushRegister, slot) => (code::PUSH_REGISTER, slot),
            Action::Register(Op::PopRegister, slot) => (code::POP_REGISTER, slot),
            Action::Command(Op::Print) => (code::PRINT, 0),
            Action::Return => (code::RETURN, 0),
            _ => (code::IN_FULL, 0),
        },
    };
    Fast { code, register, ..Fast::default() }
}
