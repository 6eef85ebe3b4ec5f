//! The fast loop for the top level. A long script is read once, so nothing is compiled: each number, string
//! or plain command is performed as it is read, and anything else is left to the full commands.

use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::fast::FixedState;

use super::context::{ColdState, HotState};
use super::wide;
use crate::dialect::{LateValues, Op};
use crate::machine::compile::fuse::{FusedStep, on_stack};
use crate::machine::compile::translate::{Meaning, Reading, Written};
use crate::machine::core::Machine;
use crate::machine::run::late::TypedNumbers;
use crate::machine::state::value::{Origin, Text, Value};
use crate::machine::trap::Attempt;
use crate::number::{Number, bits_of_digits};
use crate::syntax::{Kind, Lexer, Plain, Token};

/// A script with less than this waiting is over before the fast loop would pay.
const LEAST_WAITING: usize = 64;

/// A generated script writes the same macro or label on every line. So many are kept, with their code.
const RECENT_STRINGS: usize = 64;
const LONGEST_RECENT_STRING: usize = 1024;
/// A token that ends nearer than this to the end of the text might go on in what has yet to arrive.
const LOOKAHEAD: usize = 3;

/// The script's text that has arrived and is yet to be read.
#[derive(Clone, Copy)]
struct UnreadText<'t> {
    text: &'t [u8],
    /// The tokens that start before here need no check of their syntax.
    end: usize,
    /// Whether a plain number has its plain value.
    has_plain_numbers: bool,
}

impl ColdState<'_, '_> {
    /// Any number or string, by the general rules, and its length. A string has no place in the script,
    /// which only the tools that step need.
    #[inline(never)]
    fn literal(&mut self, waiting: &UnreadText, at: usize) -> Option<(Value, usize)> {
        let Self { rules, limits, lexer, ref input_base, ref calculator, .. } = *self;
        let (mut text, budget) = (waiting.text, &calculator.budget);
        if waiting.has_plain_numbers
            && let Some(length) = lexer.long_plain(&text[at..waiting.end])
            && limits.number_length.allows(length)
            && let Ok(number) = Number::parse(&text[at..at + length], input_base, budget)
            && !number.is_zero()
        {
            return Some((Value::Number(number), length));
        }
        let reading = Reading { rules, limits, lexer, input_base, budget };
        lexer.starts_literal(text[at]).then_some(())?;
        let Token { kind, span, cut_short } =
            lexer.token(&mut text, at, reading.lexer_setting(false))?;
        (!cut_short && span.end <= waiting.end.min(text.len().saturating_sub(LOOKAHEAD)))
            .then_some(())?;
        let mut place = None;
        if let Kind::String { body, has_escapes } = &kind {
            // It counts against a limit as a number of as many bytes does, at two digits to a byte.
            budget.admit(bits_of_digits(2 * body.len() as u64)).ok()?;
            if !has_escapes && body.len() <= LONGEST_RECENT_STRING {
                let body = &text[body.clone()];
                self.recent_strings.resize(RECENT_STRINGS, None);
                match &mut self.recent_strings
                    [FixedState::default().hash_one(body) as usize % RECENT_STRINGS]
                {
                    Some(recent) if recent.bytes() == body => {
                        return Some((Value::Text(Rc::clone(recent)), span.len()));
                    }
                    other => place = Some(other),
                }
            }
        }
        let Meaning::Literal(value) = reading.meaning(kind, Written::Source(text, None)) else {
            return None;
        };
        if let (Some(place), Value::Text(text)) = (place, &value) {
            *place = Some(Rc::clone(text));
        }
        Some((value, span.len()))
    }
}

impl<'m> HotState<'_, 'm> {
    /// Performs tokens, and returns how many bytes they were.
    #[inline(always)]
    fn run_text<'t>(
        &mut self,
        waiting: &UnreadText<'t>,
        mut typed: Option<TypedNumbers<'t>>,
        around: &mut ColdState<'m, '_>,
    ) -> usize {
        let UnreadText { text, end, has_plain_numbers } = *waiting;
        let mut at = 0;
        let lexer = around.lexer;
        while at < end {
            let before = self.len;
            // A late number's value must tell how it was written.
            let has_idle_zero = || text[at] == b'0' && text[at + 1].is_ascii_digit();
            at += match lexer.plain(&text[at..]) {
                Some((Plain::Blank, _)) => 1,
                Some((Plain::Number { digits, scale }, length))
                    if has_plain_numbers && !(typed.is_some() && has_idle_zero()) =>
                {
                    let Some(()) = self.push(Value::Number(Number::decimal(digits, scale))) else {
                        break;
                    };
                    if let Some(typed) = &mut typed {
                        typed.pushed(before, text[at], &[]);
                    }
                    length
                }
                Some((token @ (Plain::Command(op) | Plain::Register(op, _)), length)) => {
                    let Some(()) = self.perform(token, around) else { break };
                    if let Some(typed) = &mut typed {
                        typed.performed(op, before);
                    }
                    length
                }
                _ => {
                    let Some((value, length)) = around.literal(waiting, at) else { break };
                    let Some(()) = self.push(value) else { break };
                    if let Some(typed) = &mut typed {
                        typed.pushed(before, text[at], &text[at..at + length]);
                    }
                    length
                }
            };
        }
        typed.iter_mut().for_each(TypedNumbers::list);
        at
    }

    #[inline(always)]
    fn perform(&mut self, token: Plain, around: &mut ColdState<'m, '_>) -> Option<()> {
        let step = &FusedStep::default();
        let naming = |op| FusedStep { op: Some(op), ..*step };
        match token {
            _ if around.attention.load(Relaxed) => None,
            Plain::Command(Op::Add) => self.arithmetic::<{ on_stack(0) }>(step, around),
            Plain::Command(Op::Subtract) => self.arithmetic::<{ on_stack(1) }>(step, around),
            Plain::Command(Op::Multiply) => self.arithmetic::<{ on_stack(2) }>(step, around),
            Plain::Command(Op::Divide) => self.arithmetic::<{ on_stack(3) }>(step, around),
            Plain::Command(Op::Remainder) => self.arithmetic::<{ on_stack(4) }>(step, around),
            Plain::Command(Op::Duplicate) => self.duplicate(),
            Plain::Command(Op::Swap) => self.swap(),
            Plain::Command(op @ (Op::Print | Op::PrintInline)) => {
                self.lend(wide::print, &naming(op), around)
            }
            Plain::Command(op) => self.lend(wide::command, &naming(op), around),
            Plain::Register(_, name) if around.program.guards(name.into()) => None,
            Plain::Register(Op::Load, name) => self.load(name.into()),
            Plain::Register(Op::Store, name) => match self.store(name.into(), false) {
                None => self.lend(
                    wide::store::<false>,
                    &FusedStep { register: name.into(), ..*step },
                    around,
                ),
                done => done,
            },
            _ => None,
        }
    }
}

/// `None` at the first token that is neither a plain number nor a blank.
fn for_each_number(lexer: &Lexer, mut text: &[u8], mut take: impl FnMut(Number)) -> Option<()> {
    while !text.is_empty() {
        let (token, length) = lexer.plain(text)?;
        match token {
            Plain::Blank => {}
            Plain::Number { digits, scale } => take(Number::decimal(digits, scale)),
            _ => return None,
        }
        text = &text[length..];
    }
    Some(())
}

impl Machine<'_> {
    /// Performs plain tokens of the script, as far as they have arrived.
    #[inline]
    pub fn run_typed(&mut self) {
        let waiting = self.script_reader().waiting();
        if waiting.len() >= LEAST_WAITING
            && (self.lexer.starts_literal(waiting[0]) || self.lexer.plain(waiting).is_some())
            && !self.source.is_fresh
            && self.source.reread.is_none()
            && !self.stack.has_late_elements
        {
            self.run_plain_text();
        }
    }

    /// Runs a line that `?` has read, if it is only plain numbers. Compiling it would take far longer.
    pub fn run_plain_line(&mut self, line: &[u8]) -> Option<Attempt> {
        (self.allows_fast_loop && self.has_plain_numbers() && !self.counts_live_values())
            .then_some(())?;
        let mut count = 0;
        for_each_number(&self.lexer, line, |_| count += 1)?;
        (self.stack.len + count < self.room().stack).then_some(())?;
        // The call still counts as one, wherever the dialect minds that.
        let empty =
            self.empty_line.get_or_insert_with(|| Text::new(Vec::new(), Origin::Line)).clone();
        Some(self.call(&empty).map(|()| {
            for_each_number(&self.lexer, line, |number| self.stack.push(Value::Number(number)));
        }))
    }

    #[inline(never)]
    fn run_plain_text(&mut self) {
        let end = self.end_of_sound_tokens();
        let has_plain_numbers = self.has_plain_numbers();
        let keeps_numbers = self.rules.registers.late_values == LateValues::ElementsAndNumbers;
        let mut late = std::mem::take(&mut self.stack.late);
        let reader = self.script_reader_mut();
        let buffer = std::mem::take(&mut reader.buffer);
        let mut at = reader.position;
        let waiting =
            UnreadText { text: &buffer[at..], end: end.saturating_sub(at), has_plain_numbers };
        self.with_fast_state(
            #[inline(always)]
            |operating, around| {
                // Written out twice, so that the other dialects test nothing.
                at += match keeps_numbers {
                    true => {
                        operating.run_text(&waiting, Some(TypedNumbers::new(&mut late)), around)
                    }
                    false => operating.run_text(&waiting, None, around),
                };
            },
        );
        self.stack.late = late;
        let reader = self.script_reader_mut();
        reader.buffer = buffer;
        if std::mem::replace(&mut reader.position, at) < at {
            self.pass_sound_lines();
        }
    }
}
