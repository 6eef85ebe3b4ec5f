//! Joins runs of instructions into single steps for the fast loop.
//!
//! A step reads its operands straight from registers and constants, and writes its result straight
//! to a register: `li 1 + d si` is one step. The stack is exact between steps, so any of them can be
//! given up and its instructions performed in full.

use std::num::NonZero;

use seq_macro::seq;

use super::instruction::{Action, Instruction};
use crate::dialect::{Op, Relation};
use crate::machine::state::calculator::BINARY;
use crate::machine::state::place::Address;
use crate::machine::state::registers::Slot;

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
    const fn length(self) -> usize {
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

impl Target {
    const ALL: [Self; 3] = [Self::Stack, Self::Register, Self::Both];
}

/// An arithmetic step's number is made of its operation, its operands and its target, as digits.
const TARGETS: usize = Target::ALL.len();
const FORMS: usize = Operands::ALL.len() * TARGETS;
const ARITHMETIC_KINDS: usize = BINARY.len() * FORMS;

// `seq!` takes only a literal, here and where the steps are run. The array's type checks it.
seq!(N in 0..75 {
    /// One flat list, so that one jump table picks a body specialised for each.
    #[derive(Clone, Copy, Default, PartialEq)]
    pub enum StepKind {
        #(Arithmetic~N,)*
        CompareStack,
        CompareStackAndSlot,
        CompareSlots,
        CompareCopyAndSlot,
        CompareTopTwice,
        Load,
        Store,
        CopyTo,
        Move,
        Duplicate,
        Swap,
        Depth,
        CallSlot,
        CallTop,
        Return,
        LoadElement,
        LoadElementAtSlot,
        StoreElement,
        StoreElementAtSlot,
        PushRegister,
        PopRegister,
        Print,
        DivideWithRemainder,
        Quit,
        /// An `i` that knows where its macro goes on in one base: `left` is that base, `right` its key,
        /// and `next` the step.
        SetKnownBase,
        /// Any other command that names no register.
        Command,
        #[default]
        InFull,
    }

    /// The five operations, by their operands and target.
    const ARITHMETIC: [StepKind; ARITHMETIC_KINDS] = [#(StepKind::Arithmetic~N,)*];
});

const COMPARISONS: [StepKind; 5] = [
    StepKind::CompareStack,
    StepKind::CompareStackAndSlot,
    StepKind::CompareSlots,
    StepKind::CompareCopyAndSlot,
    StepKind::CompareTopTwice,
];

/// What the arithmetic step of this number does.
pub const fn arithmetic_parts(code: u8) -> (Op, Operands, Target) {
    let code = code as usize;
    (BINARY[code / FORMS], Operands::ALL[code % FORMS / TARGETS], Target::ALL[code % TARGETS])
}

/// The number of the step that does that one of [`BINARY`] on the stack alone.
pub const fn on_stack(operation: usize) -> u8 {
    (operation * FORMS) as u8
}

/// A power of two in size, so that a jump is a shift.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct FusedStep {
    pub kind: StepKind,
    pub is_tail: bool,
    /// Which command it is, where the kind does not say.
    pub op: Option<Op>,
    pub relation: Relation,
    pub left: Slot,
    pub right: Slot,
    /// The register that is written, called or indexed.
    pub register: Slot,
    /// One more than the register that a conditional calls if it does not hold.
    pub otherwise: Option<NonZero<Slot>>,
    /// The instructions that it stands for.
    pub start: Address,
    pub end: Address,
    /// The step after it.
    pub next: u32,
}

const _: () = assert!(size_of::<FusedStep>() == 32);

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

/// The longest step that starts the block, which is at `start`.
pub fn fuse(block: &[Instruction], start: Address) -> FusedStep {
    let (operands, left, right) = match (piece(block.first()), piece(block.get(1))) {
        (Piece::Load(left), Piece::Load(right)) => (Operands::Slots, left, right),
        (Piece::Load(both), Piece::Copy) => (Operands::Slots, both, both),
        (Piece::Load(right), _) => (Operands::StackAndSlot, 0, right),
        (Piece::Copy, Piece::Load(right)) => (Operands::CopyAndSlot, 0, right),
        (Piece::Copy, _) => (Operands::TopTwice, 0, 0),
        _ => (Operands::Stack, 0, 0),
    };
    let step = FusedStep {
        left,
        right,
        start,
        end: start + operands.length() as Address + 1,
        ..FusedStep::default()
    };
    block
        .get(operands.length()..)
        .and_then(|rest| consumer(rest, operands, step))
        .unwrap_or_else(|| single(block, start))
}

/// A step that ends in a command which uses the operands up.
fn consumer(rest: &[Instruction], operands: Operands, mut step: FusedStep) -> Option<FusedStep> {
    let Instruction { action, is_tail, .. } = *rest.first()?;
    let (kind, register) = match (action, operands) {
        (Action::Command(Op::Execute), Operands::Stack) => (StepKind::CallTop, 0),
        (Action::Command(Op::Execute), Operands::StackAndSlot) => (StepKind::CallSlot, step.right),
        (Action::Command(op), _) => {
            let (target, register) = match (piece(rest.get(1)), piece(rest.get(2))) {
                (Piece::Store(slot), _) => (Target::Register, slot),
                (Piece::Copy, Piece::Store(slot)) => (Target::Both, slot),
                _ => (Target::Stack, 0),
            };
            let operation = BINARY.iter().position(|&known| known == op)?;
            step.end += target as Address;
            (
                ARITHMETIC[operation * FORMS + operands as usize * TARGETS + target as usize],
                register,
            )
        }
        (Action::Register(Op::LoadElement, slot), Operands::Stack) => (StepKind::LoadElement, slot),
        (Action::Register(Op::LoadElement, slot), Operands::StackAndSlot) => {
            (StepKind::LoadElementAtSlot, slot)
        }
        (Action::Register(Op::StoreElement, slot), Operands::Stack) => {
            (StepKind::StoreElement, slot)
        }
        (Action::Register(Op::StoreElement, slot), Operands::StackAndSlot) => {
            (StepKind::StoreElementAtSlot, slot)
        }
        (Action::Register(op, register), _) => {
            return Some(FusedStep {
                kind: COMPARISONS[operands as usize],
                is_tail,
                relation: op.relation()?,
                register,
                ..step
            });
        }
        (Action::Either(op, register, otherwise), _) => {
            let kind = COMPARISONS[operands as usize];
            let relation = op.relation()?;
            return Some(FusedStep {
                kind,
                is_tail,
                relation,
                register,
                otherwise: NonZero::new(otherwise + 1),
                ..step
            });
        }
        _ => return None,
    };
    Some(FusedStep { kind, is_tail, register, ..step })
}

fn single(block: &[Instruction], start: Address) -> FusedStep {
    let (kind, register) = match (piece(block.first()), piece(block.get(1))) {
        (Piece::Load(right), Piece::Store(register)) => {
            return FusedStep {
                kind: StepKind::Move,
                right,
                register,
                start,
                end: start + 2,
                ..FusedStep::default()
            };
        }
        (Piece::Load(slot), _) => (StepKind::Load, slot),
        (Piece::Store(slot), _) => (StepKind::Store, slot),
        (Piece::Copy, Piece::Store(slot)) => (StepKind::CopyTo, slot),
        (Piece::Copy, _) => (StepKind::Duplicate, 0),
        (Piece::Other, _) => match block[0].action {
            Action::Command(Op::Swap) => (StepKind::Swap, 0),
            Action::Command(Op::DivideWithRemainder) => (StepKind::DivideWithRemainder, 0),
            Action::Command(Op::Depth) => (StepKind::Depth, 0),
            Action::Register(Op::PushRegister, slot) => (StepKind::PushRegister, slot),
            Action::Register(Op::PopRegister, slot) => (StepKind::PopRegister, slot),
            Action::Command(Op::Print | Op::PrintInline) => (StepKind::Print, 0),
            Action::Command(Op::Quit | Op::QuitLevels) => (StepKind::Quit, 0),
            Action::Command(_) => (StepKind::Command, 0),
            Action::Return => (StepKind::Return, 0),
            _ => (StepKind::InFull, 0),
        },
    };
    FusedStep {
        kind,
        op: block[0].op(),
        register,
        start,
        end: start + 1 + Address::from(kind == StepKind::CopyTo),
        ..FusedStep::default()
    }
}
