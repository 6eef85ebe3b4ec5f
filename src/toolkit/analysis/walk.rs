//! Follows a script with guesses for values. Calls are followed too, both sides of a conditional
//! are joined, and a loop is gone round twice.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::facts::{Analysis, Body, Item, Literal, Site, Tokens, Uses};
use super::guess::{Guess, StringId};
use super::state::State;
use super::walker::{DEEPEST, Premises, Walker, joined};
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
        holes: premises.holes.iter().map(|hole| hole.offset).collect(),
        cycles: Default::default(),
    };
    let mut walker = Walker {
        rules,
        premises,
        found,
        active: Vec::new(),
        fuel: FUEL,
        in_library: false,
        stores: BTreeMap::new(),
    };
    let mut state = State::default();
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
    fn is_waiting(&self, id: StringId) -> bool {
        self.found.literals[&id].uses.is_macro() && !self.found.code.contains_key(&Some(id))
    }

    /// The last defined come first, since they tend to call the others.
    fn walk_uncalled_macros(&mut self, mut state: State) {
        self.in_library = true;
        state.let_outsider_run();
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
                    self.enter(id, &mut state.clone());
                }
            }
        }
    }

    fn enter(&mut self, id: StringId, state: &mut State) {
        let body = Rc::clone(&self.found.literals[&id].body);
        let is_known = self.found.code.contains_key(&Some(id));
        let rounds = self.active.iter().filter(|(active, _)| *active == id).count();
        if body.nesting > DEEPEST {
            self.found.too_deep.get_or_insert(id);
        } else if self.active.len() >= DEEPEST || self.fuel == 0 && (is_known || rounds > 0) {
            state.forget_stack();
        } else if rounds < 2 {
            self.active.push((id, None));
            self.walk(&body, state);
            if let Some((_, Some(early))) = self.active.pop() {
                state.join(&early);
            }
        }
    }

    fn call(&mut self, callee: &Guess, state: &mut State, may_not: bool) {
        self.mark(callee, |uses| uses.executed = true);
        let mut after = may_not.then(|| state.clone());
        // A register that is given a macro somewhere is not also called before that.
        let is_other =
            callee.built || callee.strings().is_empty() || !callee.is_string() && !callee.unset;
        if is_other {
            let mut other = state.clone();
            if callee.is_number() {
                other.push(callee.clone())
            } else {
                other.let_outsider_run()
            }
            after = Some(joined(after, other));
        }
        for &id in callee.strings() {
            let mut branch = state.clone();
            self.fuel = self.fuel.saturating_sub(branch.stack.len() + branch.registers.len());
            self.enter(id, &mut branch);
            after = Some(joined(after, branch));
        }
        *state = after.unwrap_or_default();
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
        if token.kind == Kind::Blank && !self.in_library {
            return;
        }
        let offset = body.offset(token.span.start);
        self.fuel = self.fuel.saturating_sub(usize::from(body.id.is_some()));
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
                state.push(self.typed(numeral, body, token, base));
            }
            (Kind::String { body: inner, has_escapes }, _) => {
                self.note_literal(body, offset, inner, *has_escapes);
                state.push(Guess::string(offset));
            }
            (Kind::MissingName(_), _) | (_, None) => {}
            (kind, Some(op)) => {
                if let Some((callee, may_not)) = self.apply(kind, op, offset, state) {
                    self.call(&callee, state, may_not);
                }
            }
        }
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

    fn typed(&self, numeral: &Numeral, body: &Body, token: &Token, base: &Guess) -> Guess {
        let digits = &body.text[numeral.digits.clone()];
        let span = body.locate(&token.span);
        let holes = self.premises.holes;
        let hole = holes
            .get(holes.partition_point(|hole| hole.offset < span.start))
            .filter(|hole| hole.offset < span.end);
        let is_hole = hole.is_some();
        let base = if digits.len() == 1 { Some(10) } else { base.only_constant() };
        let read = |base| {
            typed_number(
                self.rules,
                numeral,
                &body.text,
                &Number::Int(base),
                &Budget::new(1000, usize::MAX),
            )
            .ok()
        };
        match base.filter(|_| !is_hole && digits.len() <= 100).and_then(read) {
            Some(number) if number.scale() == 0 => Guess::constant(number.saturating_i64()),
            _ => {
                let fraction = hole.is_some_and(|hole| !hole.is_whole)
                    && self.rules.syntax.fractions
                    || digits.contains(&b'.')
                    || !numeral.exponent.is_empty();
                let mut guess = Guess::number(fraction, numeral.negative || is_hole);
                guess.scaled_zero &= !is_hole && digits.iter().all(|digit| b"0.".contains(digit));
                guess
            }
        }
    }
}
