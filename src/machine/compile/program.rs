//! The compiled form of every macro that has run, in one table.
//!
//! What a literal is worth, and in some dialects where it ends, depends on the input base. So code
//! belongs to a [`BaseKey`] that stands for one base, and is compiled in blocks that can start at any
//! offset: a macro whose base changes under it carries on in a block of the new key.

use crate::dialect::Op;
use crate::machine::compile::fuse::StepKind;
use crate::machine::state::registers::Slot;
use std::rc::Rc;

use foldhash::{HashMap, HashMapExt};

use super::fuse::{self, FusedStep};
use super::instruction::{Action, Instruction};
use crate::machine::state::place::{Address, BaseKey};
use crate::machine::state::value::Text;
use crate::number::Number;

/// Past this many bytes the table is emptied, so that a stream of new macros takes constant memory.
const MAX_WEIGHT: usize = 4 << 20;
/// From this many it is emptied if most of its macros can never run again. It then stays in the processor's cache.
const FIRST_REVIEW: usize = 128 << 10;
const INSTRUCTION_WEIGHT: usize = size_of::<(Instruction, FusedStep)>() + 24;

pub struct CodeTable {
    pub instructions: Vec<Instruction>,
    /// The instructions, fused into fewer, larger steps.
    pub fast: Vec<FusedStep>,
    pub key: BaseKey,
    texts: Vec<Rc<Text>>,
    blocks: HashMap<(*const Text, usize, BaseKey), Address>,
    keys: HashMap<i64, BaseKey>,
    last_key: BaseKey,
    weight: usize,
    next_review: usize,
    /// Registers that only the full command may load or store.
    guarded: Vec<Slot>,
}

impl CodeTable {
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
            next_review: FIRST_REVIEW,
            guarded: Vec::new(),
        }
    }

    pub fn use_base(&mut self, base: &Number) {
        let last_key = &mut self.last_key;
        let mut fresh = || {
            *last_key = last_key.checked_add(1).unwrap_or(1);
            *last_key
        };
        self.key = match base.as_int() {
            Some(base) => *self.keys.entry(base).or_insert_with(fresh),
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
    #[inline(always)]
    pub fn is_from(&self, address: usize, callee: &Text) -> bool {
        // Byte by byte, since a call here would cost the fast loop its processor registers.
        let is_alike = |own: &[u8], other: &[u8]| {
            own.len() == other.len() && own.iter().zip(other).all(|(a, b)| a == b)
        };
        let own = self.text(&self.instructions[address]);
        own.is_some_and(|own| std::ptr::eq(&**own, callee) || is_alike(own.bytes(), callee.bytes()))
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
            + text.bytes_kept_alive(self.texts.last().map(Rc::as_ref));
        let own = Some(self.texts.len() as u32);
        self.texts.push(Rc::clone(text));
        self.instructions
            .extend(block.iter().map(|&instruction| Instruction { text: own, ..instruction }));
        let mut next = address;
        let first_step = self.fast.len();
        while let rest @ [_, ..] = &mut self.instructions[next as usize..] {
            let step = fuse::fuse(rest, next);
            rest[..(step.end - next) as usize]
                .iter_mut()
                .for_each(|instruction| instruction.step = self.fast.len() as u32);
            self.fast.push(FusedStep { next: self.fast.len() as u32 + 1, ..step });
            next = step.end;
        }
        self.apply_guards(first_step);
        address
    }

    /// Notes that the `i` at `address` has set this base, and that its macro goes on at `next`.
    pub fn link_base(&mut self, address: Address, base: Slot, next: Address) {
        let (own, next) = (self.step_at(address), self.step_at(next));
        let step = &mut self.fast[own as usize];
        *step =
            FusedStep { kind: StepKind::SetKnownBase, left: base, right: self.key, next, ..*step };
    }

    /// Keeps the fast loop from loading or storing a register.
    pub fn guard(&mut self, slot: Slot) {
        if !self.guarded.contains(&slot) {
            self.guarded.push(slot);
            self.apply_guards(0);
        }
    }

    #[inline]
    pub fn guards(&self, slot: Slot) -> bool {
        self.guarded.contains(&slot)
    }

    fn apply_guards(&mut self, first_step: usize) {
        if self.guarded.is_empty() {
            return;
        }
        for step in &mut self.fast[first_step..] {
            let own = self.instructions[step.end as usize - 1].step;
            let parts = self.instructions[..step.end as usize].iter().rev();
            if parts.take_while(|part| part.step == own).any(|part| {
                matches!(part.action, Action::Register(Op::Load | Op::Store, slot) if self.guarded.contains(&slot))
            }) {
                step.kind = StepKind::InFull;
            }
        }
    }

    /// Emptying the table visits every frame, so deep recursion earns a larger one.
    pub fn is_full(&mut self, depth: usize) -> bool {
        let weight = self.weight.saturating_sub(depth * 4 * INSTRUCTION_WEIGHT);
        if weight <= self.next_review {
            return false;
        }
        self.next_review = (2 * weight).min(MAX_WEIGHT);
        let unwanted = self.texts.iter().filter(|text| Rc::strong_count(text) == 1).count();
        weight > MAX_WEIGHT || 2 * unwanted > self.texts.len()
    }

    /// Empties the table and returns what it held. No old key matches the new code.
    pub fn take(&mut self, base: &Number) -> Self {
        let guarded = std::mem::take(&mut self.guarded);
        // The next code will mostly be as much.
        let empty = Self {
            instructions: Vec::with_capacity(self.instructions.len()),
            fast: Vec::with_capacity(self.fast.len()),
            blocks: HashMap::with_capacity(self.blocks.len()),
            last_key: self.last_key,
            guarded,
            ..Self::new()
        };
        let old = std::mem::replace(self, empty);
        self.use_base(base);
        old
    }

    /// What must be held to resume the running macros does not count toward the next emptying.
    pub fn reset_weight(&mut self) {
        self.weight = 0;
    }
}
