//! The guesses that hold at one point of a script.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::facts::Parameters;
use super::guess::Guess;
use crate::syntax::Name;

/// Values further down than this become unknown.
pub const STACK_MEMORY: usize = 256;

#[derive(Clone, Default)]
pub struct State {
    pub stack: Vec<Guess>,
    /// Each register's stack. The first is what `s` wrote before any `S`.
    pub registers: BTreeMap<Name, Vec<Guess>>,
    pub arrays: BTreeMap<Name, Guess>,
    pub parameters: Rc<Parameters>,
    /// The stack surely holds this many values.
    pub sure_depth: usize,
}

/// Lines two stacks up at the top. What only the deeper one has is kept.
fn join_stacks(own: &mut Vec<Guess>, other: &[Guess]) {
    let extra = other.len().saturating_sub(own.len());
    own.splice(..0, other[..extra].iter().cloned());
    own.iter_mut().rev().zip(other.iter().rev()).for_each(|(own, other)| own.join(other));
}

impl State {
    pub fn join(&mut self, other: &Self) {
        join_stacks(&mut self.stack, &other.stack);
        let absent = [Guess::unset()];
        for name in other.registers.keys() {
            self.registers.entry(name.clone()).or_insert_with(|| absent.to_vec());
        }
        for (name, own) in &mut self.registers {
            join_stacks(own, other.registers.get(name).map_or(&absent, Vec::as_slice));
        }
        for (name, elements) in &other.arrays {
            self.arrays.entry(name.clone()).or_default().join(elements);
        }
        Parameters::join(&mut self.parameters, &other.parameters);
        self.sure_depth = self.sure_depth.min(other.sure_depth);
    }

    /// The value this far below the top.
    pub fn down(&self, depth: usize) -> Guess {
        self.stack.iter().nth_back(depth).cloned().unwrap_or_else(Guess::unknown)
    }

    pub fn pop(&mut self) -> Guess {
        self.sure_depth = self.sure_depth.saturating_sub(1);
        self.stack.pop().unwrap_or_else(Guess::unknown)
    }

    pub fn push(&mut self, value: Guess) {
        if self.stack.len() >= 2 * STACK_MEMORY {
            self.stack.drain(..STACK_MEMORY);
        }
        self.stack.push(value);
        self.sure_depth += 1;
    }

    pub fn forget_stack(&mut self) {
        self.stack = Vec::new();
        self.sure_depth = 0;
    }

    pub fn register(&self, name: &Name) -> Guess {
        self.registers
            .get(name)
            .and_then(|stack| stack.last())
            .cloned()
            .unwrap_or_else(Guess::unset)
    }

    pub fn whole_stack(&self) -> Guess {
        let mut all = Guess::default();
        self.stack.iter().for_each(|value| all.join(value));
        all
    }

    /// Code from outside has run: it may have changed the stack, the parameters and any number in a register.
    pub fn let_outsider_run(&mut self) {
        self.forget_stack();
        for value in self
            .registers
            .values_mut()
            .flatten()
            .chain(self.arrays.values_mut())
            .filter(|value| value.may_be_number())
        {
            value.join(&Guess::number(true, true));
        }
        let any = Guess::number(false, false);
        Parameters::join(
            &mut self.parameters,
            &Rc::new(Parameters {
                precision: any.clone(),
                input_base: any.clone(),
                output_base: any,
            }),
        );
    }

    pub fn rotate(&mut self, count: Option<i64>) {
        let size = count.map_or(usize::MAX, |count| count.unsigned_abs() as usize);
        // What lies below the known values may be an argument, or may not be there.
        let is_known = size <= self.stack.len();
        let start = self.stack.len().saturating_sub(size);
        let mut any = self.whole_stack();
        any.unknown |= count.is_some();
        match (count, &mut self.stack[start..]) {
            (_, []) => {}
            (Some(1..), moved) if is_known => moved.rotate_left(1),
            (Some(_), moved) if is_known => moved.rotate_right(1),
            (_, moved) => moved.fill(any),
        }
    }
}
