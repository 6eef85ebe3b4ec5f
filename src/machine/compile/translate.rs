//! Tokens to instructions.

use crate::machine::compile::literal::depends_on_precision;
use std::rc::Rc;

use foldhash::HashMap;

use super::instruction::{Action, Instruction};
use super::literal::typed_number;
use crate::dialect::{Checked, Fault, Limits, Op, Rules, TailPosition, Unfinished};
use crate::machine::core::Machine;
use crate::machine::state::place::Address;
use crate::machine::state::registers::Slot;
use crate::machine::state::value::{Origin, Text, Value};
use crate::number::{Budget, Number};
use crate::syntax::{Kind, Lexer, Name, PLAIN_DIGITS, Plain, Setting, Span, Token};

/// A change of base in a called macro recompiles the caller from there; this bounds that work.
const BLOCK_LENGTH: usize = 256;

/// The bytes that a token was read from.
#[derive(Clone, Copy)]
pub enum Written<'t> {
    Macro(&'t Text),
    /// With the offset in the script of the first byte, if this is the script.
    Source(&'t [u8], Option<usize>),
}

impl<'t> Written<'t> {
    fn bytes(self) -> &'t [u8] {
        match self {
            Self::Macro(text) => text.bytes(),
            Self::Source(bytes, _) => bytes,
        }
    }

    fn origin(self, offset: usize) -> Option<usize> {
        match self {
            Self::Macro(text) => text.origin(offset),
            Self::Source(_, start) => Some(start? + offset),
        }
    }

    fn text(self, span: Span) -> Rc<Text> {
        match self {
            Self::Macro(text) => text.slice(span),
            Self::Source(bytes, _) => {
                let origin = self.origin(span.start).map_or(Origin::Unknown, Origin::From);
                Text::new(bytes[span].to_vec(), origin)
            }
        }
    }

    fn unescaped_text(self, body: Span, lexer: &Lexer) -> Rc<Text> {
        let kept = || lexer.unescaped(self.bytes(), body.clone());
        let origin = kept().map(|offset| self.origin(offset)).collect::<Option<_>>();
        Text::new(
            kept().map(|offset| self.bytes()[offset]).collect(),
            origin.map_or(Origin::Unknown, Origin::Each),
        )
    }
}

/// A token's meaning, before its value or its register has a slot.
pub enum Meaning {
    Nothing,
    Literal(Value),
    Shell(Value),
    /// A number's figures, and whether it is negative.
    Figures(Value, bool),
    Register(Op, Name),
    Either(Op, Name, Name),
    Other(Action),
}

/// All that a token's meaning depends on.
pub struct Reading<'r> {
    pub rules: &'r Rules,
    pub limits: &'r Limits,
    pub lexer: &'r Lexer,
    pub input_base: &'r Number,
    pub budget: &'r Budget,
}

impl Reading<'_> {
    #[inline]
    pub fn lexer_setting(&self, in_macro: bool) -> Setting {
        Setting { base_above_ten: self.input_base.saturating_i64() > 10, in_macro }
    }

    #[inline]
    pub fn meaning(&self, kind: Kind, written: Written) -> Meaning {
        let Limits { number_length, string_length, command_length, .. } = self.limits;
        let fail = |fault| Meaning::Other(Action::Fail(fault));
        match kind {
            Kind::Blank | Kind::Comment => Meaning::Nothing,
            Kind::Number(numeral) => {
                let digits = &written.bytes()[numeral.digits.clone()];
                if !number_length.allows(digits.len())
                    && !number_length.allows(digits.len() - usize::from(digits.contains(&b'.')))
                {
                    return fail(Fault::NumberTooLong);
                }
                if depends_on_precision(self.rules, digits, self.input_base) {
                    return Meaning::Figures(
                        Value::text(numeral.figures(written.bytes()).into()),
                        numeral.negative,
                    );
                }
                match typed_number(
                    self.rules,
                    &numeral,
                    written.bytes(),
                    self.input_base,
                    self.budget,
                ) {
                    Ok(number) => Meaning::Literal(Value::Number(number)),
                    Err(error) => fail(error.into()),
                }
            }
            Kind::String { body, .. } if !string_length.allows(body.len()) => {
                fail(Fault::StringTooLong)
            }
            Kind::String { body, has_escapes: false } => {
                Meaning::Literal(Value::Text(written.text(body)))
            }
            Kind::String { body, .. } => {
                Meaning::Literal(Value::Text(written.unescaped_text(body, self.lexer)))
            }
            Kind::Shell { command } if !command_length.allows(command.len()) => {
                fail(Fault::CommandTooLong)
            }
            Kind::Shell { command } => Meaning::Shell(Value::Text(written.text(command))),
            Kind::Command(op) => Meaning::Other(Action::Command(op)),
            Kind::Register(op, name) => Meaning::Register(op, name),
            Kind::Either(op, name, otherwise) => Meaning::Either(op, name, otherwise),
            Kind::Malformed(fault) => fail(fault),
            Kind::MissingName(op) => match (self.rules.syntax.unfinished_command, written) {
                (Unfinished::NamesNul, _) => Meaning::Register(op, Name::Byte(0)),
                (_, Written::Macro(_)) => fail(Fault::UnfinishedMacro),
                (_, Written::Source(..)) => fail(Fault::UnfinishedFile),
            },
            Kind::NameTooLong => fail(Fault::NameTooLong),
            Kind::StrayPoint => fail(Fault::StrayPoint),
            Kind::Unknown => fail(Fault::UnknownCommand),
        }
    }
}

impl Machine<'_> {
    #[inline]
    pub fn reading(&self) -> Reading<'_> {
        let Self { rules, limits, lexer, input_base, calculator, .. } = self;
        Reading { rules, limits, lexer, input_base, budget: &calculator.budget }
    }

    /// `keep` finds a slot for a literal.
    #[inline]
    pub fn action(
        &mut self,
        meaning: Meaning,
        keep: impl FnOnce(&mut Self, Value) -> Slot,
    ) -> Option<Action> {
        Some(match meaning {
            Meaning::Nothing => return None,
            Meaning::Literal(value) => Action::Push(keep(self, value)),
            Meaning::Figures(figures, negative) => Action::Convert(keep(self, figures), negative),
            Meaning::Shell(command) => Action::Shell(keep(self, command)),
            Meaning::Register(op, name) => Action::Register(op, self.registers.slot(&name)),
            Meaning::Either(op, name, otherwise) => {
                Action::Either(op, self.registers.slot(&name), self.registers.slot(&otherwise))
            }
            Meaning::Other(action) => action,
        })
    }

    /// The code for `text` from `offset` in the current base. The only addresses that stay valid
    /// across this call are those in the frames.
    pub fn block(&mut self, text: &Rc<Text>, offset: usize) -> Address {
        self.program.find(text, offset).unwrap_or_else(|| {
            if self.program.is_full(self.frames.depth()) {
                self.empty_program();
            }
            self.compile(text, offset)
        })
    }

    fn compile(&mut self, text: &Rc<Text>, offset: usize) -> Address {
        let setting = self.reading().lexer_setting(true);
        if offset == 0
            && let Some(failure) = self.flaw_in_macro(text)
        {
            return self.program.add(text, offset, &[failure, Instruction::default()], 0);
        }
        let spills = self.rules.syntax.unfinished_command == Unfinished::Continues;
        let mut block = Vec::with_capacity(16);
        let mut constant_bytes = 0;
        let mut from = offset;
        let mut next = offset;
        let last = loop {
            let (at, meaning) = if let Some(plain) = self.plain_meaning(text.bytes(), next) {
                plain
            } else {
                let Some(token) = self.lexer.token(&mut &**text, next, setting) else {
                    break Action::Return;
                };
                let at = Instruction::at(&token, text.bytes());
                let Token { kind, cut_short, .. } = token;
                match kind {
                    Kind::Number(_) if cut_short && spills => {
                        block.push(Instruction { action: Action::SpillIfDigit, from, ..at })
                    }
                    Kind::Comment if cut_short => break Action::Spill,
                    _ if cut_short && spills => break Action::Spill,
                    _ => {}
                }
                (at, self.reading().meaning(kind, Written::Macro(text)))
            };
            let end = at.end;
            next = end;
            let keep = |machine: &mut Self, value: Value| {
                constant_bytes +=
                    value.as_number().map_or(0, |number| number.rough_bits() as usize / 8);
                machine.registers.add_constant(value)
            };
            let Some(action) = self.action(meaning, keep) else { continue };
            let instruction = Instruction { action, from, ..at };
            let is_tail = instruction.op().is_some_and(|op| self.is_tail_call(op, text, end));
            block.push(Instruction { is_tail, ..instruction });
            from = end;
            if action == Action::Command(Op::SetInputBase) || block.len() >= BLOCK_LENGTH {
                break Action::Continue;
            }
        };
        block.push(Instruction {
            action: last,
            from,
            start: next,
            end: next,
            ..Instruction::default()
        });
        self.program.add(text, offset, &block, constant_bytes)
    }

    pub fn has_plain_numbers(&self) -> bool {
        self.input_base.as_int() == Some(10) && self.limits.number_length.allows(PLAIN_DIGITS + 1)
    }

    /// The place and meaning of the token at `start`, if it needs none of the general rules.
    #[inline(always)]
    fn plain_meaning(&self, text: &[u8], start: usize) -> Option<(Instruction, Meaning)> {
        let (token, length) = self.lexer.plain(&text[start..])?;
        let meaning = match token {
            Plain::Blank => Meaning::Nothing,
            Plain::Number { .. } if !self.has_plain_numbers() => return None,
            Plain::Number { digits, scale } => {
                Meaning::Literal(Value::Number(Number::decimal(digits, scale)))
            }
            Plain::Command(op) => Meaning::Other(Action::Command(op)),
            Plain::Register(op, name) => Meaning::Register(op, Name::Byte(name)),
        };
        Some((
            Instruction { byte: text[start], start, end: start + length, ..Instruction::default() },
            meaning,
        ))
    }

    /// The first bad syntax, where the dialect looks for that before it runs a macro.
    fn flaw_in_macro(&self, mut text: &Text) -> Option<Instruction> {
        let mut next = (self.rules.syntax.checked != Checked::WhenRun).then_some(0)?;
        loop {
            while let Some((at, _)) = self.plain_meaning(text.bytes(), next) {
                next = at.end;
            }
            let token = self.lexer.token(&mut text, next, self.reading().lexer_setting(true))?;
            if let Some(fault) = self.lexer.flaw(&token, true) {
                return Some(Instruction {
                    action: Action::Fail(fault),
                    ..Instruction::at(&token, text.bytes())
                });
            }
            next = token.span.end;
        }
    }

    fn is_tail_call(&self, op: Op, mut text: &Text, end: usize) -> bool {
        let macros = &self.rules.macros;
        op.calls()
            && (op != Op::ReadLine || macros.read_line_can_be_tail_call)
            && ends_macro(&self.lexer, macros.tail_position, &mut text, end)
    }

    /// Drops all compiled code, leaving each caller a bookmark to return to.
    fn empty_program(&mut self) {
        let old = self.program.take(&self.input_base);
        self.registers.drop_constants();
        let mut bookmarks: HashMap<Address, Address> = HashMap::default();
        for frame in self.frames.callers.iter_mut().skip(1) {
            let place = &old.instructions[frame.address as usize];
            let Some(text) = old.text(place) else { continue };
            frame.address = *bookmarks
                .entry(frame.address)
                .or_insert_with(|| self.program.add_bookmark(text, place.from));
            frame.key = self.program.key;
            frame.step = self.program.step_at(frame.address);
        }
        self.program.reset_weight();
    }
}

/// Whether a call that ends at `end` is the last thing in its macro.
fn ends_macro(lexer: &Lexer, position: TailPosition, text: &mut &Text, mut end: usize) -> bool {
    let setting = Setting { in_macro: true, ..Setting::default() };
    while let Some(token) = lexer.token(text, end, setting) {
        if !token.kind.may_follow_tail_call(position) {
            return false;
        }
        end = token.span.end;
    }
    true
}
