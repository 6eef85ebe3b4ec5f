//! Follows a script with guesses for values. Calls are followed too, both sides of a conditional
//! are joined, and a loop is gone round twice.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::facts::{Analysis, Body, Literal, Site, Tokens, Uses};
use super::guess::{Guess, StringId};
use super::observe::Observed;
use crate::dialect::{Op, Rules};
use crate::machine::typed_number;
use crate::number::{Budget, Number};
use crate::syntax::{self, Kind, Lexer, Name, Numeral, Setting, Token};

/// Bounds the recursion here and in everything that follows the result.
const DEEPEST: usize = 100;
/// Commands to follow before each macro is only read once.
const FUEL: usize = 400_000;
/// Values further down than this become unknown.
const STACK_MEMORY: usize = 256;

#[derive(Clone, Default)]
struct State {
    stack: Vec<Guess>,
    registers: BTreeMap<Name, Vec<Guess>>,
    arrays: BTreeMap<Name, Guess>,
    input_base: Guess,
}

/// Lines two stacks up at the top. What only the deeper one has is kept.
fn join_stacks(own: &mut Vec<Guess>, other: &[Guess]) {
    let extra = other.len().saturating_sub(own.len());
    own.splice(..0, other[..extra].iter().cloned());
    own.iter_mut().rev().zip(other.iter().rev()).for_each(|(own, other)| own.join(other));
}

impl State {
    fn join(&mut self, other: &Self, absent: &Guess) {
        join_stacks(&mut self.stack, &other.stack);
        let absent = std::slice::from_ref(absent);
        for name in other.registers.keys() {
            self.registers.entry(name.clone()).or_insert_with(|| absent.to_vec());
        }
        for (name, own) in &mut self.registers {
            join_stacks(own, other.registers.get(name).map_or(absent, Vec::as_slice));
        }
        for (name, elements) in &other.arrays {
            self.arrays.entry(name.clone()).or_default().join(elements);
        }
        self.input_base.join(&other.input_base);
    }

    fn pop(&mut self) -> Guess {
        self.stack.pop().unwrap_or_else(Guess::unknown)
    }

    fn push(&mut self, value: Guess) {
        if self.stack.len() >= 2 * STACK_MEMORY {
            self.stack.drain(..STACK_MEMORY);
        }
        self.stack.push(value);
    }
}

struct Walker<'a> {
    rules: &'a Rules,
    observed: Option<&'a Observed>,
    found: Analysis,
    /// The macros being followed, each with the states in which a quit ends it early.
    active: Vec<(StringId, Option<State>)>,
    fuel: usize,
    in_library: bool,
}

pub fn analyse(
    rules: &Rules,
    text: &[u8],
    extended_names: bool,
    observed: Option<&Observed>,
) -> Analysis {
    let found = Analysis {
        lexer: Lexer::new(rules, extended_names),
        code: BTreeMap::new(),
        literals: BTreeMap::new(),
        sites: BTreeMap::new(),
        register_depths: BTreeMap::new(),
        too_deep: None,
        unvisited: Site::default(),
    };
    let mut walker =
        Walker { rules, observed, found, active: Vec::new(), fuel: FUEL, in_library: false };
    let mut state = State { input_base: Guess::constant(10), ..State::default() };
    walker.walk(
        &Rc::new(Body { id: None, text: text.to_vec(), offsets: None, start: 0, nesting: 0 }),
        &mut state,
    );
    walker.walk_uncalled_macros(state);
    // A string read as a macro may since have turned out to be printed by one defined before it.
    let Analysis { code, literals, .. } = &mut walker.found;
    code.retain(|id, _| id.is_none_or(|id| literals[&id].uses.is_macro()));
    walker.found
}

impl Walker<'_> {
    /// The last defined come first, since they tend to call the others.
    fn walk_uncalled_macros(&mut self, mut state: State) {
        self.in_library = true;
        state.stack.clear();
        // Whoever calls them may have changed any register that holds a number.
        for value in state.registers.values_mut().flatten().filter(|value| value.may_be_number()) {
            value.number = true;
        }
        let is_waiting = |found: &Analysis, id: StringId| {
            found.literals[&id].uses.is_macro() && !found.code.contains_key(&Some(id))
        };
        for _ in 0..=DEEPEST {
            let waiting: Vec<StringId> = self
                .found
                .literals
                .keys()
                .rev()
                .copied()
                .filter(|&id| is_waiting(&self.found, id))
                .collect();
            for id in waiting {
                if is_waiting(&self.found, id) {
                    self.enter(id, &mut state.clone());
                }
            }
        }
    }

    fn absent(&self) -> Guess {
        Guess { unset: true, unknown: self.in_library, ..Guess::default() }
    }

    fn register(&self, state: &State, name: &Name) -> Guess {
        state
            .registers
            .get(name)
            .and_then(|stack| stack.last())
            .cloned()
            .unwrap_or_else(|| self.absent())
    }

    fn mark(&mut self, value: &Guess, mark: impl Fn(&mut Uses)) {
        for id in &value.strings {
            self.found.literals.get_mut(id).into_iter().for_each(|literal| mark(&mut literal.uses));
        }
    }

    fn site(&mut self, offset: usize) -> &mut Site {
        self.found.sites.entry(offset).or_default()
    }

    fn enter(&mut self, id: StringId, state: &mut State) {
        let body = Rc::clone(&self.found.literals[&id].body);
        let is_known = self.found.code.contains_key(&Some(id));
        let rounds = self.active.iter().filter(|(active, _)| *active == id).count();
        if body.nesting > DEEPEST {
            self.found.too_deep.get_or_insert(id);
        } else if self.active.len() >= DEEPEST || self.fuel == 0 && (is_known || rounds > 0) {
            state.stack.clear();
        } else if rounds < 2 {
            self.active.push((id, None));
            self.walk(&body, state);
            if let Some((_, Some(early))) = self.active.pop() {
                state.join(&early, &self.absent());
            }
        }
    }

    fn call(&mut self, callee: &Guess, offset: usize, state: &mut State, may_not: bool) {
        self.mark(callee, |uses| uses.executed = true);
        self.site(offset).callees.extend(&callee.strings);
        let mut after = may_not.then(|| state.clone());
        if !callee.is_string() || callee.built {
            let mut other = state.clone();
            if callee.is_number() {
                other.push(callee.clone())
            } else {
                other.stack.clear()
            }
            after = Some(self.joined(after, other));
        }
        for &id in &callee.strings {
            let mut branch = state.clone();
            self.fuel = self.fuel.saturating_sub(branch.stack.len() + branch.registers.len());
            self.enter(id, &mut branch);
            after = Some(self.joined(after, branch));
        }
        *state = after.unwrap_or_default();
    }

    fn joined(&self, known: Option<State>, mut new: State) -> State {
        known.inspect(|known| new.join(known, &self.absent()));
        new
    }

    /// A body is cut into tokens on the first visit, by the input base at each of them.
    fn walk(&mut self, body: &Rc<Body>, state: &mut State) {
        let known = self.found.code.get(&body.id).map(|code| Rc::clone(&code.tokens));
        let mut tokens = Vec::new();
        let mut next = 0;
        if body.id.is_none()
            && let length @ 1.. = syntax::shebang_length(&mut &body.text[..])
        {
            tokens.push(Token { kind: Kind::Comment, span: 0..length, cut_short: false });
            next = length;
        }
        loop {
            let base = &state.input_base;
            let read = |base_above_ten| {
                self.found.lexer.token(
                    &mut &body.text[..],
                    next,
                    Setting { base_above_ten, in_macro: body.id.is_some() },
                )
            };
            let is_high = base.always(|base| base > 10);
            let Some(token) = known
                .as_ref()
                .map_or_else(|| read(is_high), |known| known.get(tokens.len()).cloned())
            else {
                break;
            };
            if matches!(token.kind, Kind::Number(_)) && self.rules.syntax.lowercase_digits {
                let is_sure = is_high || base.always(|base| base <= 10);
                let differs = |high| read(high).as_ref() != Some(&token);
                let depends = differs(is_high) || !is_sure && differs(!is_high);
                self.site(body.offset(token.span.start)).depends_on_base |= depends;
            }
            next = token.span.end;
            self.visit(body, &token, state);
            tokens.push(token);
        }
        self.found
            .code
            .entry(body.id)
            .or_insert_with(|| Tokens { body: Rc::clone(body), tokens: tokens.into() });
    }

    /// Adds what runs have shown of a command's operand.
    fn sharpen(&self, offset: usize, value: &mut Guess) {
        let Some(seen) = self.observed.and_then(|observed| observed.0.get(&offset)) else { return };
        let ids = seen
            .strings
            .iter()
            .filter_map(|&origin| Some(*self.found.literals.range(..origin).next_back()?.0));
        value.strings.extend(ids);
        value.built |= seen.built;
        value.number |= seen.number && !value.may_be_number();
    }

    fn visit(&mut self, body: &Body, token: &Token, state: &mut State) {
        if matches!(token.kind, Kind::Blank | Kind::Comment) {
            return;
        }
        let offset = body.offset(token.span.start);
        self.fuel = self.fuel.saturating_sub(usize::from(body.id.is_some()));
        if state.stack.is_empty() {
            state.push(Guess::unknown());
        }
        if let (Kind::Command(_), Some(top)) = (&token.kind, state.stack.last_mut()) {
            self.sharpen(offset, top);
        }
        let in_library = self.in_library;
        let site = self.site(offset);
        state.stack.last().inspect(|top| site.top.join(top));
        site.input_base.join(&state.input_base);
        site.in_library |= in_library;
        match &token.kind {
            Kind::Number(numeral) => state.push(self.typed(numeral, &body.text, &state.input_base)),
            Kind::String { body: inner, has_escapes } => {
                let lexer = &self.found.lexer;
                self.found.literals.entry(offset).or_insert_with(|| {
                    let kept = || lexer.unescaped(&body.text, inner.clone());
                    let is_plain = !has_escapes && body.offsets.is_none();
                    let offsets =
                        (!is_plain).then(|| kept().map(|index| body.offset(index)).collect());
                    let text = if is_plain {
                        body.text[inner.clone()].to_vec()
                    } else {
                        kept().map(|index| body.text[index]).collect()
                    };
                    let body = Body {
                        id: Some(offset),
                        text,
                        offsets,
                        start: offset + 1,
                        nesting: body.nesting + 1,
                    };
                    Literal { body: Rc::new(body), uses: Uses::default() }
                });
                state.push(Guess { strings: [offset].into(), ..Guess::default() });
            }
            Kind::Command(op) => self.command(*op, offset, state),
            Kind::Register(op, name) => self.register_command(*op, name, offset, state),
            _ => {}
        }
    }

    fn typed(&self, numeral: &Numeral, text: &[u8], base: &Guess) -> Guess {
        let digits = &numeral.digits;
        let base = if digits.len() == 1 { Some(10) } else { base.only_constant() };
        let number = base.filter(|_| digits.len() <= 100).and_then(|base| {
            typed_number(self.rules, numeral, text, &Number::Int(base), &Budget::UNLIMITED).ok()
        });
        number
            .filter(|number| number.scale() == 0)
            .map_or_else(Guess::number, |number| Guess::constant(number.saturating_i64()))
    }

    fn consume_numbers(&mut self, count: usize, state: &mut State) {
        for _ in 0..count {
            self.mark(&state.pop(), |uses| uses.as_number = true);
        }
    }

    fn command(&mut self, op: Op, offset: usize, state: &mut State) {
        let (operands, results) = match op {
            Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Remainder | Op::Power => {
                (2, 1)
            }
            Op::DivideWithRemainder => (2, 2),
            Op::ModularPower => (3, 1),
            Op::SquareRoot => (1, 1),
            Op::SetOutputBase | Op::SetPrecision => (1, 0),
            Op::Depth | Op::OutputBase | Op::Precision => (0, 1),
            _ => return self.other_command(op, offset, state),
        };
        self.consume_numbers(operands, state);
        (0..results).for_each(|_| state.push(Guess::number()));
    }

    fn other_command(&mut self, op: Op, offset: usize, state: &mut State) {
        match op {
            Op::Print | Op::Duplicate => {
                let top = state.pop();
                if op == Op::Print {
                    self.mark(&top, |uses| uses.printed = true)
                } else {
                    state.push(top.clone())
                }
                state.push(top);
            }
            Op::PrintInline | Op::PrintBytes => self.mark(&state.pop(), |uses| uses.printed = true),
            Op::PrintStack => self.print_stack(offset, state),
            Op::Clear => std::mem::take(&mut state.stack)
                .iter()
                .for_each(|value| self.mark(value, |uses| uses.consumed = true)),
            Op::Swap => {
                let (top, second) = (state.pop(), state.pop());
                state.stack.extend([top, second]);
            }
            Op::Rotate => rotate(state),
            Op::Length | Op::Scale | Op::ToCharacter => {
                self.mark(&state.pop(), |uses| uses.consumed = true);
                state.push(Guess {
                    built: op == Op::ToCharacter,
                    number: op != Op::ToCharacter,
                    ..Guess::default()
                });
            }
            Op::SetInputBase => state.input_base = state.pop(),
            Op::InputBase => state.push(state.input_base.clone()),
            Op::Execute => self.call(&state.pop(), offset, state, false),
            // A line of input is most often one number.
            Op::ReadLine => state.push(Guess::unknown()),
            Op::Quit | Op::QuitLevels => {
                let levels = if op == Op::Quit { Some(2) } else { state.pop().only_constant() };
                let ended = self.active.len().saturating_sub(
                    levels.map_or(DEEPEST, |levels| levels.clamp(0, DEEPEST as i64) as usize),
                );
                for index in ended..self.active.len() {
                    let early = self.active[index].1.take();
                    self.active[index].1 = Some(self.joined(early, state.clone()));
                }
            }
            _ => {}
        }
    }

    fn print_stack(&mut self, offset: usize, state: &State) {
        let mut all = Guess::default();
        state.stack.iter().for_each(|value| all.join(value));
        self.mark(&all, |uses| uses.printed = true);
        let (absent, is_first) = (self.absent(), self.site(offset).register == Guess::default());
        let site = self.site(offset);
        // For `f`, the register stands for everything on the stack.
        site.register.join(&all);
        for (name, known) in &mut site.registers {
            known.join(state.registers.get(name).and_then(|stack| stack.last()).unwrap_or(&absent));
        }
        for (name, value) in
            state.registers.iter().filter_map(|(name, stack)| Some((name, stack.last()?)))
        {
            site.registers
                .entry(name.clone())
                .or_insert_with(|| Guess { unset: value.unset || !is_first, ..value.clone() });
        }
    }

    fn register_command(&mut self, op: Op, name: &Name, offset: usize, state: &mut State) {
        let mut held = self.register(state, name);
        if op.relation().is_some() {
            self.sharpen(offset, &mut held);
        }
        self.site(offset).register.join(&held);
        if held.unset && op.relation().is_none() {
            held.join(&Guess::constant(0));
            held.unset = false;
        }
        match op {
            Op::Load => state.push(held),
            Op::PopRegister => {
                state.registers.get_mut(name).map(Vec::pop);
                state.push(held);
            }
            Op::Store | Op::PushRegister => {
                let value = state.pop();
                self.mark(&value, |uses| uses.stored = true);
                let stack = state.registers.entry(name.clone()).or_default();
                if op == Op::Store || stack.len() >= STACK_MEMORY {
                    stack.pop();
                } else if stack.is_empty() {
                    stack.push(held);
                }
                stack.push(value);
                let deepest = self.found.register_depths.entry(name.clone()).or_default();
                *deepest = stack.len().max(*deepest);
            }
            Op::StoreElement => {
                self.consume_numbers(1, state);
                let value = state.pop();
                self.mark(&value, |uses| uses.stored = true);
                state.arrays.entry(name.clone()).or_default().join(&value);
            }
            Op::LoadElement => {
                self.consume_numbers(1, state);
                state.push(state.arrays.get(name).cloned().unwrap_or_else(Guess::number));
            }
            _ => {
                self.consume_numbers(2, state);
                self.call(&held, offset, state, true);
            }
        }
    }
}

fn rotate(state: &mut State) {
    let count = state.pop().only_constant();
    // The unknown value that stands for an empty stack is not one of the script's.
    let floor = usize::from(state.stack.first() == Some(&Guess::unknown()));
    let size = count.map_or(usize::MAX, |count| count.unsigned_abs() as usize);
    let start = state.stack.len().saturating_sub(size).max(floor);
    match (count, &mut state.stack[start..]) {
        (_, []) => {}
        (Some(1..), moved) => moved.rotate_left(1),
        (Some(_), moved) => moved.rotate_right(1),
        (None, moved) => {
            let mut any = Guess::default();
            moved.iter().for_each(|value| any.join(value));
            moved.fill(any);
        }
    }
}
