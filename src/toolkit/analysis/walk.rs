//! Follows a script with guesses for values: an abstract interpretation. Both sides of a conditional are
//! joined, and a macro that calls itself is followed until the guesses stop changing.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::facts::{Analysis, Body, Item, Literal, Site, Tokens, Uses};
use super::guess::{Guess, StringId};
use super::holes::{self, Content};
use super::state::State;
use super::walker::{DEEPEST, Frame, Premises, Walker};
use crate::dialect::Rules;
use crate::machine::typed_number;
use crate::number::{Budget, Number};
use crate::syntax::{self, Kind, Lexer, Numeral, Setting, Span, Token};

const FUEL: usize = 400_000;
/// A longer token is kept, and not read again.
const LONG_TOKEN: usize = 64;

pub fn analyse(rules: &Rules, text: &[u8], premises: Premises) -> Analysis {
    let found = Analysis {
        lexer: Rc::new(Lexer::new(rules, premises.extended_names)),
        code: BTreeMap::new(),
        literals: BTreeMap::new(),
        site_indexes: vec![0; text.len() + 1],
        sites: vec![Site::default()],
        listings: BTreeMap::new(),
        register_depths: BTreeMap::new(),
        used: BTreeMap::new(),
        too_deep: None,
        holes: premises.holes.to_vec(),
        operand_holes: 0,
        has_unused_number: false,
        runs_unknown_code: false,
        last_foreign_text: None,
        cycles: Default::default(),
    };
    let mut walker = Walker {
        rules,
        found,
        active: Vec::new(),
        fuel: FUEL,
        in_library: false,
        has_run_unknown_code: premises.is_shared,
        top_level_offset: 0,
        previous: None,
        stores: BTreeMap::new(),
    };
    let mut state = State::default();
    if premises.is_shared {
        state.let_caller_run();
    }
    walker.walk(
        &Rc::new(Body { id: None, text: text.to_vec(), offsets: None, start: 0, nesting: 0 }),
        &mut state,
    );
    walker.found.has_unused_number = state.stack.values.iter().any(|value| value.is_unused);
    walker.walk_as_library(state);
    // A string read as a macro may since have turned out to be printed by one defined before it.
    let Analysis { code, literals, .. } = &mut walker.found;
    code.retain(|id, _| id.is_none_or(|id| literals[&id].uses.is_macro()));
    walker.found
}

impl Walker<'_> {
    fn is_waiting(&self, id: StringId) -> bool {
        self.found.literals[&id].uses.is_macro() && !self.found.code.contains_key(&Some(id))
    }

    /// Follows the macros that other code may call: those that the script does not, and after unknown code, all.
    fn walk_as_library(&mut self, mut state: State) {
        self.in_library = true;
        state.is_unreached = false;
        state.let_caller_run();
        let stored = state.registers.values().filter(|_| self.has_run_unknown_code);
        for id in stored.flat_map(|held| held.any().strings().to_vec()).collect::<Vec<_>>() {
            if self.found.code.contains_key(&Some(id)) {
                self.enter_from_outside(id, &state);
            }
        }
        // The last defined come first, since they tend to call the others.
        for _ in 0..=DEEPEST {
            let waiting: Vec<StringId> = self
                .found
                .literals
                .keys()
                .rev()
                .copied()
                .filter(|&id| self.is_waiting(id))
                .collect();
            if waiting.is_empty() {
                break;
            }
            for id in waiting {
                let is_discarded = self.is_waiting(id) && self.is_discarded(id, &state);
                self.mark(&Guess::string(id), |uses| uses.discarded |= is_discarded);
                if self.is_waiting(id) {
                    self.enter_from_outside(id, &state);
                }
            }
        }
    }

    fn enter_from_outside(&mut self, id: StringId, state: &State) {
        self.mark(&Guess::string(id), |uses| uses.is_entry = true);
        self.enter(id, &mut state.clone());
    }

    fn enter(&mut self, id: StringId, state: &mut State) {
        let body = Rc::clone(&self.found.literals[&id].body);
        if let Some(frame) = self.active.iter_mut().find(|frame| frame.id == id) {
            frame.reentry.join(state);
            if frame.exit.is_unreached {
                state.is_unreached = true;
            } else if !state.is_unreached {
                state.clone_from(&frame.exit);
            }
            return;
        } else if body.nesting > DEEPEST {
            self.found.too_deep.get_or_insert(id);
            return;
        } else if self.active.len() >= DEEPEST
            || self.fuel == 0 && self.found.code.contains_key(&Some(id))
        {
            self.has_run_unknown_code = true;
            return state.let_unknown_code_run();
        }
        let none = State::unreached;
        let mut frame = Frame { id, reentry: none(), exit: none(), quit: none() };
        let mut entry = state.clone();
        loop {
            self.active.push(frame);
            self.walk(&body, state);
            frame = self.active.remove(self.active.len() - 1);
            state.join(&frame.quit);
            if frame.reentry.is_unreached {
                return;
            }
            if self.fuel == 0 {
                frame.reentry.let_unknown_code_run();
                state.let_unknown_code_run();
            }
            let has_changed = entry.widen(&frame.reentry) | frame.exit.widen(state);
            if !has_changed {
                return;
            }
            state.clone_from(&entry);
        }
    }

    fn call(&mut self, callee: &Guess, state: &mut State, may_not: bool) {
        self.mark(callee, |uses| uses.executed = true);
        let mut outcomes = Vec::from_iter(may_not.then(|| state.clone()));
        if callee.built || callee.unknown {
            self.run_unknown_code(outcomes.push_mut(state.clone()));
        } else if callee.may_be_number() {
            let number = Guess { strings: None, ..callee.clone() };
            outcomes.push_mut(state.clone()).stack.push(number);
        }
        for &id in callee.strings() {
            self.fuel = self.fuel.saturating_sub(state.stack.values.len() + state.registers.len());
            self.enter(id, outcomes.push_mut(state.clone()));
        }
        if let Some(last) = outcomes.pop() {
            *state = last;
            outcomes.iter().for_each(|outcome| state.join(outcome));
        }
    }

    /// A body is cut into tokens on the first visit, by the input base at each of them.
    fn walk(&mut self, body: &Rc<Body>, state: &mut State) {
        if let Some(code) = self.found.code.get(&body.id).cloned() {
            return code.items().for_each(|item: Item| self.visit(body, &item.token(), state));
        }
        let lexer = Rc::clone(&self.found.lexer);
        let mut code =
            Tokens { body: Rc::clone(body), lexer, starts: Vec::new(), kept: Default::default() };
        let shebang =
            if body.id.is_none() { syntax::shebang_length(&mut &body.text[..]) } else { 0 };
        let mut next = 0;
        while let Some(token) = match shebang {
            1.. if next == 0 => {
                Some(Token { kind: Kind::Comment, span: 0..shebang, cut_short: false })
            }
            _ => self.read(body, next, state.parameters.input_base.is_in(11..)),
        } {
            self.visit(body, &token, state);
            code.starts.push(next as u32);
            let is_plain =
                token.span.len() < LONG_TOKEN && next > 0 && state.parameters.input_base.is(10);
            next = token.span.end;
            if !is_plain && token.kind != Kind::Blank {
                code.kept.insert(code.starts.len() - 1, token);
            }
        }
        self.found.code.entry(body.id).or_insert_with(|| Rc::new(code));
    }

    fn read(&self, body: &Body, start: usize, base_above_ten: bool) -> Option<Token> {
        self.found.lexer.token(
            &mut &body.text[..],
            start,
            Setting { base_above_ten, in_macro: body.id.is_some() },
        )
    }

    fn visit(&mut self, body: &Body, token: &Token, state: &mut State) {
        if token.kind == Kind::Blank && body.id.is_none() {
            return;
        }
        let offset = body.offset(token.span.start);
        self.fuel = self.fuel.saturating_sub(usize::from(body.id.is_some()));
        if body.id.is_none() {
            self.top_level_offset = offset;
        }
        if body.id.is_some() || !state.parameters.input_base.is(10) {
            self.site(offset, state);
        }
        match (&token.kind, token.kind.op()) {
            (Kind::Number(numeral), _) => {
                let base = &state.parameters.input_base;
                if self.rules.syntax.lowercase_digits && !base.is(10) {
                    let is_high = base.is_in(11..);
                    let differs =
                        |high| self.read(body, token.span.start, high).as_ref() != Some(token);
                    let depends =
                        differs(is_high) || !is_high && !base.is_in(..=10) && differs(true);
                    self.site(offset, state).depends_on_base |= depends;
                }
                self.push_number(numeral, body, token, state);
            }
            (Kind::String { body: inner, has_escapes }, _) => {
                self.note_literal(body, offset, inner, *has_escapes);
                state.stack.push(Guess::string(offset));
            }
            (Kind::MissingName(_), _) | (_, None) => {}
            (kind, Some(op)) => {
                if let Some((callee, may_not)) = self.apply(kind, op, offset, state) {
                    self.call(&callee, state, may_not);
                }
            }
        }
        self.previous = token.kind.op();
    }

    fn note_literal(&mut self, body: &Body, offset: usize, inner: &Span, has_escapes: bool) {
        let lexer = &self.found.lexer;
        self.found.literals.entry(offset).or_insert_with(|| {
            let kept = || lexer.unescaped(&body.text, inner.clone());
            let is_plain = !has_escapes && body.offsets.is_none();
            let offsets = (!is_plain).then(|| kept().map(|index| body.offset(index)).collect());
            let text = if has_escapes {
                kept().map(|index| body.text[index]).collect()
            } else {
                body.text[inner.clone()].to_vec()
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
    }

    fn push_number(&mut self, numeral: &Numeral, body: &Body, token: &Token, state: &mut State) {
        let mut value = self.typed(numeral, body, &state.parameters.input_base);
        let span = body.locate(&token.span);
        let before = |end: usize| self.found.holes.partition_point(|hole| hole.offset < end);
        let (first, end) = (before(span.start), before(span.end));
        if first < end {
            value = Guess::number(value.fraction, numeral.negative);
            value.scaled_zero = false;
        }
        for index in first..end {
            let hole = self.found.holes[index].clone();
            value.join(&Guess {
                holes: holes::bit(index),
                ..hole.guess(self.rules.syntax.fractions)
            });
            match hole.content {
                Content::Number => {}
                Content::Operand | Content::Value => self.note_foreign_text(),
                Content::Code => return self.run_unknown_code(state),
            }
        }
        state.stack.push(Guess { is_unused: body.id.is_none(), ..value });
    }

    fn typed(&self, numeral: &Numeral, body: &Body, base: &Guess) -> Guess {
        let digits = &body.text[numeral.digits.clone()];
        let base = if digits.len() == 1 { Some(10) } else { base.only_constant() };
        let read = |base| {
            typed_number(
                self.rules,
                numeral,
                &body.text,
                &Number::int(base),
                &Budget::new(1000, usize::MAX),
            )
            .ok()
        };
        match base.filter(|_| digits.len() <= 100).and_then(read) {
            Some(number) if number.scale() == 0 => Guess::constant(number.saturating_i64()),
            _ => {
                let fraction = digits.contains(&b'.') || !numeral.exponent.is_empty();
                let mut guess = Guess::number(fraction, numeral.negative);
                guess.scaled_zero &= digits.iter().all(|digit| b"0.".contains(digit));
                guess
            }
        }
    }
}
