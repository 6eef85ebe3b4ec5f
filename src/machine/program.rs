//! The compiled form of every macro that has run, in one table.
//!
//! What a literal is worth, and in some dialects where it ends, depends on the input base. So code
//! belongs to a [`Key`] that stands for one base, and is compiled in blocks that can start at any
//! offset: a macro whose base changes under it carries on in a block of the new key.

use std::rc::Rc;

use foldhash::HashMap;

use super::fuse::{self, Fast};
use super::registers::Slot;
use super::value::Text;
use crate::dialect::{Fault, Op};
use crate::number::Number;
use crate::syntax::Span;

/// An index into the table.
pub type Address = u32;

/// An input base, for as long as the table is not emptied. Zero matches no code.
pub type Key = u32;

/// Past this many bytes the table is emptied, so that a stream of new macros takes constant memory.
const MAX_WEIGHT: usize = 4 << 20;
const INSTRUCTION_WEIGHT: usize = size_of::<(Instruction, Fast)>() + 24;

/// Where the fast loop enters a macro.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    pub key: Key,
    pub step: u32,
}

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
    pub(super) byte: u8,
    /// A call that ends its macro.
    pub(super) is_tail: bool,
    /// The macro that it is from; `None` at the top level.
    pub(super) text: Option<u32>,
    /// The fast step that it is part of.
    pub(super) step: u32,
    /// Where the token before it ended.
    pub(super) from: usize,
    pub(super) start: usize,
    pub(super) end: usize,
}

impl Instruction {
    pub fn op(&self) -> Option<Op> {
        match self.action {
            Action::Command(op) | Action::Register(op, _) => Some(op),
            Action::Shell(_) => Some(Op::Shell),
            _ => None,
        }
    }

    pub(super) fn span(&self) -> Span {
        self.start..self.end
    }
}

pub struct Program {
    pub(super) instructions: Vec<Instruction>,
    /// The same code in fewer, larger steps.
    pub(super) fast: Vec<Fast>,
    pub(super) key: Key,
    texts: Vec<Rc<Text>>,
    blocks: HashMap<(*const Text, usize, Key), Address>,
    keys: HashMap<i64, Key>,
    last_key: Key,
    weight: usize,
}

impl Program {
    pub fn new() -> Self {
        Self {
            instructions: Vec::new(),
            fast: Vec::new(),
            key: 1,
            texts: Vec::new(),
            blocks: HashMap::default(),
            keys: HashMap::default(),
            last_key: 1,
            weight: 0,
        }
    }

    pub fn use_base(&mut self, base: &Number) {
        let last_key = &mut self.last_key;
        let mut fresh = || {
            *last_key = last_key.checked_add(1).unwrap_or(1);
            *last_key
        };
        self.key = match base {
            Number::Int(base) => *self.keys.entry(*base).or_insert_with(fresh),
            _ => fresh(),
        };
    }

    #[inline]
    pub fn step_at(&self, address: Address) -> u32 {
        self.instructions.get(address as usize).map_or(0, |instruction| instruction.step)
    }

    pub fn text(&self, instruction: &Instruction) -> Option<&Rc<Text>> {
        self.texts.get(instruction.text? as usize)
    }

    /// Whether the instruction at `address` is from a macro with the same text as `callee`.
    pub fn is_from(&self, address: usize, callee: &Text) -> bool {
        let own = self.text(&self.instructions[address]);
        own.is_some_and(|own| std::ptr::eq(&**own, callee) || own.bytes() == callee.bytes())
    }

    pub fn find(&self, text: &Rc<Text>, offset: usize) -> Option<Address> {
        self.blocks.get(&(Rc::as_ptr(text), offset, self.key)).copied()
    }

    /// Adds the block for `text` from `offset`, whose constants take `constant_bytes`.
    pub fn add(
        &mut self,
        text: &Rc<Text>,
        offset: usize,
        block: &[Instruction],
        constant_bytes: usize,
    ) -> Address {
        let address = self.append(text, block);
        self.blocks.insert((Rc::as_ptr(text), offset, self.key), address);
        self.weight += constant_bytes;
        address
    }

    /// Adds a place to return to, whose code is compiled when it is reached.
    pub fn add_bookmark(&mut self, text: &Rc<Text>, offset: usize) -> Address {
        let bookmark = Instruction {
            action: Action::Continue,
            from: offset,
            start: offset,
            end: offset,
            ..Instruction::default()
        };
        self.append(text, &[bookmark])
    }

    fn append(&mut self, text: &Rc<Text>, block: &[Instruction]) -> Address {
        let address = self.instructions.len() as Address;
        self.weight += block.len() * INSTRUCTION_WEIGHT
            + text.weight_beside(self.texts.last().map(Rc::as_ref));
        let own = Some(self.texts.len() as u32);
        self.texts.push(Rc::clone(text));
        self.instructions
            .extend(block.iter().map(|&instruction| Instruction { text: own, ..instruction }));
        let mut next = address;
        while let rest @ [_, ..] = &mut self.instructions[next as usize..] {
            let step = fuse::fuse(rest, next);
            rest[..(step.end - next) as usize]
                .iter_mut()
                .for_each(|instruction| instruction.step = self.fast.len() as u32);
            self.fast.push(Fast { next: self.fast.len() as u32 + 1, ..step });
            next = step.end;
        }
        address
    }

    /// Emptying the table visits every frame, so deep recursion earns a larger one.
    pub fn is_full(&self, depth: usize) -> bool {
        self.weight > MAX_WEIGHT + depth * 4 * INSTRUCTION_WEIGHT
    }

    /// Empties the table and returns what it held. No old key matches the new code.
    pub fn take(&mut self, base: &Number) -> Self {
        let old = std::mem::replace(self, Self { last_key: self.last_key, ..Self::new() });
        self.use_base(base);
        old
    }

    /// What must be held to resume the running macros does not count toward the next emptying.
    pub fn forgive_weight(&mut self) {
        self.weight = 0;
    }
}
