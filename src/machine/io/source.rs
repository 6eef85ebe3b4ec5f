//! The top level: commands are read from a source and performed one at a time. Also `?`.

use std::io::Read;

use super::reader::{FlushingReader, ReadFailure, Reader};
use super::top_level::{STDIN_NAME, TopLevel};
use crate::dialect::{Checked, Fault, LineEnd, Op, Unfinished};
use crate::machine::compile::instruction::{Action, Instruction};
use crate::machine::compile::translate::Written;
use crate::machine::core::Machine;
use crate::machine::state::registers::TYPED;
use crate::machine::state::value::{Origin, Text, Value};
use crate::machine::trap::{Attempt, Halt, Trap};
use crate::number::Number;
use crate::syntax::{self, Bytes, Kind, Span, Token};

/// The index just past the line that `?` reads, and whether the input held its end.
fn typed_line_end(feed: &mut FlushingReader, start: usize, rule: LineEnd) -> (usize, bool) {
    let mut end = start;
    if rule != LineEnd::FirstNewline && feed.get(start).is_some() {
        end += 1;
    }
    let mut is_escaped = false;
    while let Some(byte) = feed.get(end) {
        end += 1;
        if byte == b'\n' && !is_escaped {
            return (end, true);
        }
        is_escaped = !is_escaped && byte == b'\\' && rule == LineEnd::AfterTextUnlessEscaped;
    }
    (end, false)
}

impl<'a> Machine<'a> {
    fn begin(&mut self, reader: Option<Reader<'a>>) {
        self.frames.abandon();
        let carried = std::mem::take(&mut self.source.carried);
        let start = self.next_start.take().or(reader.is_some().then_some(0));
        self.source =
            TopLevel { reader, start, is_fresh: true, has_begun: true, ..TopLevel::default() };
        self.script_reader_mut().unread(&carried);
    }

    /// Counts the next source's positions from `start`, so that several sources read as one script.
    pub fn place_next_source(&mut self, start: usize) {
        self.next_start = Some(start);
    }

    /// The position of the first byte in the script's buffer.
    fn buffer_position(&self) -> Option<usize> {
        Some(self.source.start? + self.script_reader().offset)
    }

    /// Makes standard input the script.
    pub fn begin_input(&mut self) {
        self.begin(None);
    }

    pub fn begin_file(&mut self, stream: impl Read + 'a) {
        self.begin(Some(Reader::new(Box::new(stream), self.settings.raw_input)));
    }

    /// Names the source just begun, for messages, and says if it is a file operand.
    pub fn name_source(&mut self, name: &[u8], is_operand: bool) {
        self.source.name = name.to_vec();
        self.source.is_checked_whole = is_operand;
    }

    pub fn source_name(&self) -> &[u8] {
        if self.source.name.is_empty() { STDIN_NAME } else { &self.source.name }
    }

    /// The current command's line, in its macro or in the source.
    pub fn current_line(&self) -> usize {
        let reader = self.script_reader();
        let (text, before) = match self.program.text(&self.current) {
            Some(text) => (text.bytes(), 0),
            None => (&reader.buffer[..], reader.lines),
        };
        before + 1 + text.iter().take(self.current.start).filter(|&&byte| byte == b'\n').count()
    }

    /// Passes over what is left of the line that was last checked.
    pub fn skip_line(&mut self) {
        let end = self.source.checked_to;
        let reader = self.script_reader_mut();
        reader.position = reader.position.max(end.saturating_sub(reader.offset));
    }

    /// Sets a base, the precision or the seed before any source has begun.
    pub fn preset(&mut self, op: Op, value: Number) -> Result<(), Halt> {
        self.push(Value::Number(value));
        self.perform(Instruction { action: Action::Command(op), ..Instruction::default() })
    }

    /// Begins a script that has been decoded already.
    pub fn begin_decoded(&mut self, script: impl Read + 'a) {
        self.begin(Some(Reader::new(Box::new(script), true)));
    }

    /// Begins the decoded text of several expressions and files, each of which has been vetted.
    pub fn begin_joined(&mut self, text: Vec<u8>) {
        self.begin_decoded(std::io::Cursor::new(text));
        self.name_source(b"<exprs>", false);
        self.source.is_vetted = true;
    }

    /// A whole text as the machine would read it.
    pub fn decoded(&self, bytes: &[u8]) -> Vec<u8> {
        if self.settings.raw_input { bytes.to_vec() } else { crate::text::decode(bytes) }
    }

    /// Begins an expression from the command line.
    pub fn begin_expression(&mut self, script: &[u8]) -> Result<(), Halt> {
        let script = self.decoded(script);
        if !self.rules.macros.expression_is_macro {
            self.begin_decoded(std::io::Cursor::new(script));
            return Ok(());
        }
        self.begin_decoded(std::io::empty());
        self.source.is_macro = true;
        self.current = Instruction::default();
        let origin = Origin::From(self.source.start.unwrap_or(0));
        self.call(&Text::new(script, origin)).or_else(|trap| self.handle(trap))
    }

    pub fn script_reader(&self) -> &Reader<'a> {
        self.source.reader.as_ref().unwrap_or(&self.input)
    }

    pub fn script_reader_mut(&mut self) -> &mut Reader<'a> {
        self.source.reader.as_mut().unwrap_or(&mut self.input)
    }

    /// Where a fetched instruction stands in the script; `None` for code from elsewhere.
    pub fn position(&self, instruction: &Instruction) -> Option<Span> {
        match self.program.text(instruction) {
            Some(text) => {
                Some(text.origin(instruction.start)?..text.origin(instruction.end - 1)? + 1)
            }
            None => {
                let offset = self.buffer_position()?;
                Some(offset + instruction.start..offset + instruction.end)
            }
        }
    }

    /// The text that a fetched instruction starts.
    pub fn text_from(&self, instruction: &Instruction) -> &[u8] {
        let text = self
            .program
            .text(instruction)
            .map_or(&self.script_reader().buffer[..], |text| text.bytes());
        text.get(instruction.start..).unwrap_or_default()
    }

    /// The bytes of a fetched instruction.
    pub fn spelling(&self, instruction: &Instruction) -> &[u8] {
        self.text_from(instruction).get(..instruction.span().len()).unwrap_or_default()
    }

    pub fn current_text(&self) -> &[u8] {
        self.text_from(&self.current)
    }

    fn trap_for(&mut self, failure: ReadFailure) -> Trap {
        match failure {
            ReadFailure::Trap(trap) => trap,
            ReadFailure::Unreadable(error) => {
                self.report_io(Fault::ReadFailed, b"", &error).err().unwrap_or(Trap::Fatal)
            }
        }
    }

    #[inline]
    fn next_token(&mut self) -> Attempt<Option<Token>> {
        let setting = self.reading().lexer_setting(false);
        let reader = self.source.reader.as_mut().unwrap_or(&mut self.input);
        if let Some(byte) = self.source.reread.take() {
            reader.unread(&[byte]);
        }
        let mut feed = FlushingReader {
            reader,
            output: &mut self.output,
            memory_cap: self.settings.safety.memory,
        };
        if std::mem::take(&mut self.source.is_fresh)
            && !self.settings.raw_input
            && feed.reader.position == 0
        {
            feed.reader.position = syntax::shebang_length(&mut feed);
        }
        feed.reader.compact();
        // Where lines are checked, each must be seen to start.
        let stops_at_line = self.rules.syntax.checked != Checked::WhenRun;
        while feed
            .get(feed.reader.position)
            .is_some_and(|byte| self.lexer.is_blank(byte) && !(stops_at_line && byte == b'\n'))
        {
            feed.reader.position += 1;
            feed.reader.compact();
        }
        let start = feed.reader.position;
        let token = self.lexer.token(&mut feed, start, setting);
        if let Some(token) = &token {
            feed.reader.position = token.span.end;
        }
        match feed.reader.failure.take() {
            None => Ok(token),
            Some(failure) => Err(self.trap_for(failure)),
        }
    }

    /// `None` for a comment, and at the end.
    #[inline]
    pub fn next_in_source(&mut self) -> Attempt<Option<Instruction>> {
        let looks_ahead = self.rules.syntax.checked != Checked::WhenRun;
        if looks_ahead && let Some(failure) = self.flaw_ahead(false) {
            self.skip_line();
            return Ok(Some(failure));
        }
        let Some(token) = self.next_token()? else {
            self.source.is_finished = true;
            return Ok(None);
        };
        let mut at = Instruction::at(&token, &self.script_reader().buffer);
        if looks_ahead && !token.kind.is_blank_or_comment() {
            let own = self.lexer.flaw(&token, false).filter(|&fault| fault != Fault::BadToken);
            at.action = own.map_or(at.action, Action::Fail);
            if let Some(failure) = own.map(|_| at).or_else(|| {
                self.flaw_ahead(true).filter(|_| token.kind != Kind::Malformed(Fault::BadToken))
            }) {
                return Ok(Some(failure));
            }
        }
        let Token { kind, span, cut_short } = token;
        let reader = self.script_reader();
        if cut_short && self.rules.syntax.unfinished_command == Unfinished::Continues {
            self.source.carried = reader.buffer[span].to_vec();
            return Ok(None);
        }

        let origin = self.buffer_position();
        let meaning = self.reading().meaning(kind, Written::Source(&reader.buffer, origin));
        let keep = |machine: &mut Self, value| {
            machine.registers.slots[TYPED as usize] = Some(value);
            TYPED
        };
        Ok(self.action(meaning, keep).map(|action| Instruction { action, ..at }))
    }

    /// How many bytes of standard input have been taken from the system and not used.
    pub fn unused_input(&self) -> usize {
        self.input.unused()
    }

    /// The line end after the command that quits is used up with it.
    pub fn pass_end_of_quit(&mut self) {
        let looks_ahead = self.rules.input.lookahead_is_read_twice;
        let reader = self.script_reader_mut();
        let next = reader.waiting().first();
        reader.position += usize::from(next.is_some_and(|&byte| looks_ahead || byte == b'\n'));
    }

    /// Precedes each call from the top level.
    pub fn note_lookahead(&mut self) {
        let is_conditional = self.current.op().and_then(Op::relation).is_some();
        self.source.called_by_name = is_conditional;
        let leaks = self.rules.input.lookahead_is_read_twice
            && (is_conditional || self.source.reader.is_none());
        let shares_input = self.source.reader.is_none();
        self.source.withholds = leaks && shares_input && self.current.op() == Some(Op::ReadLine);
        if leaks && !self.source.withholds {
            self.source.lookahead = self.script_reader().waiting().first().copied();
        }
    }

    pub fn read_line(&mut self) -> Attempt {
        let rules = &self.rules.input;
        if rules.read_line_is_strict && self.running_texts().any(|text| text.is_line()) {
            return Err(Fault::NestedRead.into());
        }
        let shares_input = self.source.reader.is_none();
        match self.source.lookahead.take() {
            Some(byte) if !shares_input => self.input.unread(&[byte]),
            lookahead if self.in_macro() => self.source.reread = self.source.reread.or(lookahead),
            _ => {}
        }
        let last_read = self.input.position.checked_sub(1).map(|last| self.input.buffer[last]);
        let mid_line = shares_input
            && rules.read_line_skips_script_line
            && last_read.is_some_and(|byte| byte != b'\n');
        if !mid_line {
            self.input.compact();
        }
        let mut feed = FlushingReader {
            reader: &mut self.input,
            output: &mut self.output,
            memory_cap: self.settings.safety.memory,
        };
        if std::mem::take(&mut self.source.withholds) && self.frames.depth() > 0 {
            self.source.reread = feed.get(feed.reader.position);
            feed.reader.position += usize::from(self.source.reread.is_some());
        }
        let position = feed.reader.position;
        let start = if mid_line { feed.past_line(position) } else { position };
        let (end, is_whole) = typed_line_end(&mut feed, start, rules.read_line_ends);
        if let Some(failure) = self.input.failure.take() {
            return Err(self.trap_for(failure));
        }
        let mut line = self.input.buffer[start..end].to_vec();
        if mid_line {
            // The rest of the script's line moves up over the line taken.
            self.input.buffer[position - 1..end].rotate_right(line.len());
        }
        self.input.position += line.len();
        if mid_line {
            self.source.checked_to += line.len();
        }
        if self.refuses_whole_sources() && line.iter().any(|&byte| self.rules.refuses_byte(byte)) {
            return Err(Fault::IllegalByte.into());
        }
        if rules.read_line_is_strict && (line.len() < 2 || !is_whole) {
            return Err(Fault::BadLine.into());
        }
        if rules.end_of_input_exits && !is_whole {
            return Err(Trap::Quit);
        }
        if !rules.read_line_runs {
            if !line.is_empty() {
                self.stack.push(Value::text(line));
            }
            return Ok(());
        }
        if let Some(attempt) = self.run_plain_line(&line) {
            return attempt;
        }
        // Where a token cannot run on past its text, the newline is only the end of the line.
        if self.rules.syntax.unfinished_command == Unfinished::Fails {
            line.pop_if(|last| *last == b'\n');
        }
        self.call(&Text::new(line, Origin::Line))
    }
}
