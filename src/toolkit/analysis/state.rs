//! The guesses that hold at one point of a script.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::facts::Parameters;
use super::guess::Guess;
use crate::syntax::Name;

/// Values further down than this are no longer told apart.
const STACK_MEMORY: usize = 256;

/// The main stack, or a register's.
#[derive(Clone, Default, PartialEq)]
pub struct Stack {
    /// The last is the top.
    pub values: Vec<Guess>,
    /// What any value below those may be.
    rest: Guess,
    /// It surely holds this many values. In a register, only those that `S` pushed count.
    pub sure_depth: usize,
}

impl Stack {
    fn of(rest: Guess) -> Self {
        Self { rest, ..Self::default() }
    }

    /// The value this far below the top.
    pub fn down(&self, depth: usize) -> Guess {
        let value = self.values.iter().nth_back(depth).unwrap_or(&self.rest);
        if *value == Guess::default() { Guess::unknown() } else { value.clone() }
    }

    pub fn pop(&mut self) {
        self.sure_depth = self.sure_depth.saturating_sub(1);
        self.values.pop();
    }

    pub fn push(&mut self, value: Guess) {
        if self.values.len() >= 2 * STACK_MEMORY {
            self.truncate(STACK_MEMORY);
        }
        self.values.push(value);
        self.sure_depth += 1;
    }

    pub fn replace_top(&mut self, value: Guess) {
        self.values.pop();
        self.values.push(value);
    }

    /// What any of its values may be.
    pub fn any(&self) -> Guess {
        let mut all = self.rest.clone();
        self.values.iter().for_each(|value| all.join(value));
        all
    }

    /// Stops telling apart all but the top `length` values.
    fn truncate(&mut self, length: usize) {
        for value in self.values.drain(..self.values.len().saturating_sub(length)) {
            self.rest.join(&value);
        }
    }

    /// Lines the two up at the top.
    fn join(&mut self, other: &Self) {
        let extra = other.values.len().saturating_sub(self.values.len());
        self.values.splice(..0, std::iter::repeat_n(self.rest.clone(), extra));
        let others = other.values.iter().rev().chain(std::iter::repeat(&other.rest));
        self.values.iter_mut().rev().zip(others).for_each(|(own, other)| own.join(other));
        self.rest.join(&other.rest);
        self.sure_depth = self.sure_depth.min(other.sure_depth);
    }

    /// Gives up what has moved since `before`, since a loop may move it further each time round.
    fn widen(&mut self, before: &Self) {
        self.truncate(before.values.len());
        if self.sure_depth < before.sure_depth {
            self.sure_depth = 0;
        }
    }

    pub fn rotate(&mut self, count: Option<i64>) {
        let size = count.map_or(usize::MAX, |count| count.unsigned_abs() as usize);
        let known = self.values.len().min(self.sure_depth);
        let start = self.values.len().saturating_sub(size);
        self.values[start..].iter_mut().for_each(|value| value.is_unused = false);
        match (count, &mut self.values[start..]) {
            _ if size < 2 => {}
            (Some(1..), moved) if size <= known => moved.rotate_left(1),
            (Some(_), moved) if size <= known => moved.rotate_right(1),
            _ => self.truncate(0),
        }
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct State {
    pub stack: Stack,
    pub registers: BTreeMap<Name, Stack>,
    pub arrays: BTreeMap<Name, Guess>,
    pub parameters: Rc<Parameters>,
    /// Other code has run, so a register that is not listed here may hold anything.
    pub is_foreign: bool,
    /// No run is known to get here, so a join takes nothing from it.
    pub is_unreached: bool,
}

impl State {
    pub fn join(&mut self, other: &Self) {
        if other.is_unreached {
            return;
        } else if self.is_unreached {
            return self.clone_from(other);
        }
        self.stack.join(&other.stack);
        other.registers.keys().for_each(|name| _ = self.register_mut(name));
        let absent = Stack::of(other.unlisted());
        for (name, own) in &mut self.registers {
            own.join(other.registers.get(name).unwrap_or(&absent));
        }
        for (name, elements) in &other.arrays {
            self.arrays.entry(name.clone()).or_default().join(elements);
        }
        Parameters::join(&mut self.parameters, &other.parameters);
        self.is_foreign |= other.is_foreign;
    }

    /// A join that can change a state only a few times. Returns whether this one did.
    pub fn widen(&mut self, other: &Self) -> bool {
        let before = self.clone();
        self.join(other);
        if !before.is_unreached {
            self.stack.widen(&before.stack);
            for (name, own) in &mut self.registers {
                before.registers.get(name).inspect(|before| own.widen(before));
            }
        }
        *self != before
    }

    pub fn unreached() -> Self {
        Self { is_unreached: true, ..Self::default() }
    }

    fn unlisted(&self) -> Guess {
        Guess { unset: true, unknown: self.is_foreign, ..Guess::default() }
    }

    pub fn register(&self, name: &Name) -> Guess {
        self.registers.get(name).map_or_else(|| self.unlisted(), |stack| stack.down(0))
    }

    pub fn register_mut(&mut self, name: &Name) -> &mut Stack {
        let unlisted = self.unlisted();
        self.registers.entry(name.clone()).or_insert_with(|| Stack::of(unlisted))
    }

    /// A library's caller has run. It may have changed anything but the library's own macros.
    pub fn let_caller_run(&mut self) {
        self.forget(|register| !register.down(0).is_string());
    }

    /// Code of which nothing is known has run.
    pub fn let_unknown_code_run(&mut self) {
        self.forget(|_| true);
    }

    fn forget(&mut self, is_changed: impl Fn(&Stack) -> bool) {
        self.stack = Stack::of(Guess::unknown());
        for register in self.registers.values_mut().filter(|register| is_changed(register)) {
            let unset = register.down(0).unset;
            *register = Stack::of(Guess { unknown: true, unset, ..register.any() });
        }
        self.arrays.values_mut().for_each(|elements| elements.unknown = true);
        let any = Guess::number(false, false);
        let any = Parameters { precision: any.clone(), input_base: any.clone(), output_base: any };
        Parameters::join(&mut self.parameters, &Rc::new(any));
        self.is_foreign = true;
    }
}
