//! What follows a fault: its message, and what becomes of the run.

use std::io;

use super::arguments::most;
use crate::dialect::{FailedComparison, Fault, IllegalBytes, Limit, Op, Placeholder, Stream};
use crate::machine::compile::instruction::Action;
use crate::machine::core::Machine;
use crate::machine::io::top_level::STDIN_NAME;
use crate::machine::trap::{Attempt, Halt, Trap};
use crate::text::{self, Lookalike};

impl Machine<'_> {
    #[cold]
    pub fn handle(&mut self, trap: Trap) -> Result<(), Halt> {
        match trap {
            Trap::Fault(fault) => self.recover(fault),
            Trap::Quit if self.source.is_macro => Err(Halt::Exit(self.status())),
            Trap::Quit => {
                self.pass_end_of_quit();
                Err(Halt::Exit(self.status().max(self.rules.status.after_quit)))
            }
            Trap::Fatal => Err(Halt::Exit(1)),
            Trap::WriteFailed => Err(Halt::WriteFailed(self.output.take_failure())),
            Trap::Interrupted => {
                self.settings.signals.take_interrupt();
                if self.in_macro() {
                    self.output.host.interrupted();
                }
                self.give_up_line()
            }
        }
    }

    fn give_up_line(&mut self) -> Result<(), Halt> {
        self.frames.abandon();
        self.script_reader_mut().drop_waiting();
        Err(Halt::Interrupted)
    }

    fn recover(&mut self, mut fault: Fault) -> Result<(), Halt> {
        let recovery = &self.rules.errors;
        let op = self.current.op();
        if matches!(fault, Fault::StackEmpty | Fault::NothingToStore)
            && op.is_some_and(|op| recovery.short_stack_is_silent.contains(&op))
        {
            return Ok(());
        }
        // What is printed takes none of a dialect's space.
        let is_printing = matches!(op, Some(Op::Print | Op::PrintInline | Op::PrintStack));
        if fault == Fault::DigitLimit && !is_printing && self.settings.safety.is_above(self.limits)
        {
            fault = Fault::OutOfSpace;
        }
        self.report(fault).or_else(|trap| self.handle(trap))?;
        if fault.is_safety_limit() && self.settings.survive_limits {
            return self.give_up_line();
        }
        if let Some(status) = self.rules.ending_status(fault) {
            let survives =
                self.settings.interactive && self.source.reader.is_none() && recovery.end_run;
            if !survives || fault.is_fatal() || fault == Fault::IllegalByte {
                return Err(Halt::Exit(status));
            }
            self.frames.abandon();
            if recovery.reset_clears_stack {
                self.stack.clear();
            }
            self.skip_line();
            return Ok(());
        }
        if recovery.abandon_macros && !fault.is_warning() {
            self.frames.abandon();
        }
        let is_comparison = op.is_some_and(|op| op.relation().is_some());
        // An element is stored after its array's name has been read.
        let has_read_name = fault == Fault::NothingToStore && op == Some(Op::StoreElement);
        if is_comparison && recovery.failed_comparison == FailedComparison::LeavesName
            || op.is_some_and(|op| recovery.leave_name.contains(&op) && op.names_register())
                && !has_read_name
        {
            self.reread_last_byte();
        }
        Ok(())
    }

    pub fn reread_last_byte(&mut self) {
        match self.current.text {
            None => self.script_reader_mut().position -= 1,
            Some(_) if self.in_macro() && self.current.span().len() > 1 => {
                self.resume(self.current, self.current.end - 1)
            }
            Some(_) => {}
        }
    }

    /// Whether it is a source that is refused for an illegal byte, and not the byte itself.
    pub fn refuses_whole_sources(&self) -> bool {
        matches!(self.rules.syntax.illegal_bytes, IllegalBytes::Nul | IllegalBytes::NonAscii)
    }

    /// Ends the run if a file that has been read whole holds an illegal byte.
    pub fn check_file_bytes(&mut self, name: &[u8], bytes: &[u8]) -> Result<(), Halt> {
        if !bytes.iter().any(|&byte| self.rules.refuses_byte(byte)) {
            return Ok(());
        }
        self.source.has_begun = true;
        self.say(Fault::IllegalByte, name, "").or_else(|trap| self.handle(trap))?;
        Err(Halt::Exit(self.status_for(Fault::IllegalByte)))
    }

    /// Gives the message for a fault of the current command.
    #[cold]
    pub fn report(&mut self, fault: Fault) -> Attempt {
        let name = match self.current.action {
            Action::Command(Op::ReadLine) if fault == Fault::IllegalByte => STDIN_NAME.to_vec(),
            _ if fault == Fault::IllegalByte && self.refuses_whole_sources() => {
                self.source_name().to_vec()
            }
            Action::Register(_, slot) => self.registers.name(slot),
            _ => vec![self.current.byte],
        };
        let text: Vec<u8> = self.current_text().iter().take(8).copied().collect();
        let written = self.written();
        self.say(fault, &name, "")?;
        if let Some(explain) = self.explain.filter(|_| self.written() > written) {
            self.output.message(Stream::Stderr, explain(self, &self.current).as_bytes())?;
        }
        if fault == Fault::UnknownCommand
            && !self.settings.raw_input
            && let Some((pasted, _)) = Lookalike::in_utf8(&text)
        {
            let note = format!("dc: the script has {pasted}: {}\n", pasted.advice);
            self.output.message(Stream::Stderr, note.as_bytes())?;
        }
        self.output.host.reported(fault, &text);
        Ok(())
    }

    pub fn report_io(&mut self, fault: Fault, name: &[u8], error: &io::Error) -> Attempt {
        self.say(fault, name, &text::reason(error))?;
        self.output.host.reported(fault, b"");
        Ok(())
    }

    /// Reports a script file that cannot be read, and ends the run if the profile says so.
    pub fn report_unreadable(&mut self, name: &[u8], error: &io::Error) -> Result<(), Halt> {
        self.source.has_begun = true;
        let fault = if error.kind() == io::ErrorKind::IsADirectory {
            Fault::IsDirectory
        } else {
            Fault::CannotOpen
        };
        self.report_io(fault, name, error).or_else(|trap| self.handle(trap))?;
        let is_fatal = self.rules.invocation.unreadable_file_is_fatal
            && !self.rules.messages.get(&fault).is_some_and(|text| text.0.is_empty());
        if is_fatal { Err(Halt::Exit(self.status_for(fault))) } else { Ok(()) }
    }

    fn status_for(&self, fault: Fault) -> u8 {
        self.rules.ending_status(fault).unwrap_or(1)
    }

    /// Reports a mistake on the command line, and returns the exit status.
    pub fn report_usage(&mut self, fault: Fault, name: &[u8], other_name: &str) -> u8 {
        self.current.byte = other_name.bytes().next().unwrap_or(0);
        let _ = self.say(fault, name, "");
        self.status_for(fault)
    }

    /// Reports the error that [`Machine::finish`] gave, and returns the exit status.
    pub fn report_write_failure(&mut self, error: &io::Error) -> u8 {
        // If this fails too, the status alone must tell.
        let _ = self.report_io(Fault::WriteFailed, b"", error);
        self.status_for(Fault::WriteFailed)
    }

    /// For bad syntax its file and line, and for the rest the running macros, or only the innermost.
    fn write_location(&self, fault: Fault, lists_all: bool, out: &mut Vec<u8>) {
        if !self.source.has_begun {
            return;
        }
        if fault.is_syntax() {
            let in_line = self.running_texts().any(|text| text.is_line());
            out.extend(
                [&b"    "[..], if in_line { STDIN_NAME } else { self.source_name() }].concat(),
            );
            return out.extend(format!(":{}\n", self.current_line()).bytes());
        }
        let texts =
            self.running_texts().map(|text| if text.is_line() { b"(read)" } else { text.bytes() });
        let count = if lists_all { usize::MAX } else { 1 };
        for (depth, text) in texts.chain([&b"(main)"[..]]).take(count).enumerate() {
            let label = if lists_all { depth.to_string() } else { "Function".to_owned() };
            out.extend([format!("    {label}: ").as_bytes(), text, b"\n"].concat());
        }
    }

    fn command_byte(&self) -> u8 {
        let is_renamed = |op: &Op| self.rules.reporting.named_by_usual_spelling.contains(op);
        let usual = self.current.op().filter(is_renamed).and_then(|op| self.rules.spelling(op));
        usual.map_or(self.current.byte, |spelling| spelling.first)
    }

    fn limit_of(&self, fault: Fault) -> u64 {
        let safety = &self.settings.safety;
        let limits = &self.rules.limits;
        let arguments = &self.rules.arguments;
        let limit = match fault {
            Fault::DigitLimit => return safety.digits,
            Fault::DepthLimit => return safety.depth as u64,
            Fault::ValueLimit => return safety.values as u64,
            Fault::MemoryLimit => return safety.memory as u64,
            Fault::BadInputBase | Fault::InputBaseTooLarge => arguments.max_input_base,
            Fault::BadOutputBase | Fault::OutputBaseTooLarge => arguments.max_output_base,
            _ => limits.behind(fault).unwrap_or(Limit::NONE),
        };
        most(limit) as u64
    }

    pub fn say(&mut self, fault: Fault, name: &[u8], reason: &str) -> Attempt {
        if !fault.is_warning() {
            self.had_error = true;
            self.last_fault = Some(fault);
        }
        let first = name.first().copied().unwrap_or(0);
        let fill = |placeholder, out: &mut Vec<u8>| match placeholder {
            Placeholder::Program => out.extend(self.settings.program.as_deref().unwrap_or(b"dc")),
            Placeholder::Command => out.push(self.command_byte()),
            Placeholder::Name => out.extend(name.iter().take_while(|&&byte| byte != 0)),
            Placeholder::Reason => out.extend(reason.bytes()),
            Placeholder::Limit => out.extend(self.limit_of(fault).to_string().bytes()),
            Placeholder::Octal => out.extend(format!("{first:o}").bytes()),
            Placeholder::SignedOctal => out.extend(format!("{:o}", i32::from(first as i8)).bytes()),
            Placeholder::Hex => out.extend(format!("{first:02x}").bytes()),
            Placeholder::Letter => out.push(first.wrapping_add(b'a' - 1)),
            Placeholder::Rest => {
                out.extend(self.current_text().iter().take_while(|&&byte| byte != b'\n'))
            }
            Placeholder::Stderr => {}
            Placeholder::Where => self.write_location(fault, true, out),
            Placeholder::Macro => self.write_location(fault, false, out),
            Placeholder::Described => out.extend(describe(first).bytes()),
        };
        match self.rules.compose(fault, self.current.op(), &fill) {
            None => Ok(()),
            Some([(stream, head), (same, body)]) if stream == same => {
                self.output.message(stream, &[head, body].concat())
            }
            Some(parts) => {
                parts.iter().try_for_each(|(stream, bytes)| self.output.message(*stream, bytes))
            }
        }
    }
}

fn describe(byte: u8) -> String {
    match byte {
        0 => "0".to_owned(),
        _ if byte.is_ascii_graphic() => format!("'{}' (0{byte:o})", char::from(byte)),
        _ => format!("0{byte:o}"),
    }
}
