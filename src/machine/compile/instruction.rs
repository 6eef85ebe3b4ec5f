//! One command, ready to be performed.

use crate::dialect::{Fault, Op};
use crate::machine::state::registers::Slot;
use crate::syntax::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Action {
    Push(Slot),
    Command(Op),
    Register(Op, Slot),
    /// The slot holds the command's text.
    Shell(Slot),
    Fail(Fault),
    // The rest are the machine's own, and are never fetched.
    #[default]
    Return,
    /// The end of a block: the macro goes on in another.
    Continue,
    /// The macro ends in a token that the caller's text completes.
    Spill,
    /// The macro ends in a number, which a digit next in the caller's text would lengthen.
    SpillIfDigit,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Instruction {
    pub action: Action,
    /// The command's first byte.
    pub byte: u8,
    /// A call that ends its macro.
    pub is_tail: bool,
    /// The macro that it is from; `None` at the top level.
    pub text: Option<u32>,
    /// The fast step that it is part of.
    pub step: u32,
    /// Where the token before it ended.
    pub from: usize,
    pub start: usize,
    pub end: usize,
}

impl Instruction {
    pub fn op(&self) -> Option<Op> {
        match self.action {
            Action::Command(op) | Action::Register(op, _) => Some(op),
            Action::Shell(_) => Some(Op::Shell),
            _ => None,
        }
    }

    pub fn span(&self) -> Span {
        self.start..self.end
    }
}
