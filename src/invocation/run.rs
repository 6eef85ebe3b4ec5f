//! Gives the machine an invocation's sources, one after another.

use std::io::{self, Read};

use super::arguments::Mistake;
use super::plan::{Invocation, Source};
use crate::machine::{Halt, Machine};

/// Opens a script's file by its name.
pub type Opener<'o, 'm> = &'o dyn Fn(&[u8]) -> io::Result<Box<dyn Read + 'm>>;

struct Closed;

impl Read for Closed {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("Bad file descriptor"))
    }
}

impl Invocation {
    /// Does what comes before any source: reports a mistake in the options, or sets what they set.
    pub fn prepare(&self, machine: &mut Machine) -> Result<(), Halt> {
        if let Some(Mistake { fault, name, letter }) = &self.mistake {
            return Err(Halt::Exit(machine.report_usage(*fault, name, letter)));
        }
        self.presets.iter().try_for_each(|(op, value)| machine.preset(*op, value.clone()))
    }

    /// An interrupt passes over every source up to standard input, and that it only restarts.
    /// `start_of` gives the position that a source starts at, by its index, where positions matter.
    pub fn run<'m>(
        &self,
        machine: &mut Machine<'m>,
        startup: Option<impl Read + 'm>,
        open: Opener<'_, 'm>,
        start_of: &dyn Fn(usize) -> Option<usize>,
    ) -> Result<(), Halt> {
        self.prepare(machine)?;
        let mut ending = startup.map_or(Ok(()), |file| {
            machine.begin_file(file);
            machine.run()
        });
        for (index, source) in self.sources.iter().enumerate() {
            let mut run = || {
                start_of(index).into_iter().for_each(|start| machine.place_next_source(start));
                if source.begin(machine, open)? { machine.run() } else { Ok(()) }
            };
            if ending.is_ok() {
                ending = run();
            }
            while matches!(ending, Err(Halt::Interrupted)) && *source == Source::Input {
                ending = run();
            }
        }
        ending
    }
}

impl Source {
    /// Returns whether there is something to run. A file that cannot be opened is reported.
    pub fn begin<'m>(&self, machine: &mut Machine<'m>, open: Opener<'_, 'm>) -> Result<bool, Halt> {
        match self {
            Self::Input => machine.begin_input(),
            Self::ClosedInput => machine.begin_file(Closed),
            Self::Expression(text) => machine.begin_expression(text)?,
            Self::File(name) | Self::Operand(name) => match open(name) {
                Ok(file) => {
                    machine.begin_file(file);
                    machine.name_source(name, matches!(self, Self::Operand(_)));
                }
                Err(error) => return machine.report_unreadable(name, &error).map(|()| false),
            },
            Self::Joined(parts) => {
                let mut text = Vec::new();
                for part in parts {
                    let mut bytes = Vec::new();
                    if let Self::Expression(expression) = part {
                        bytes.extend(expression);
                    } else if let Self::File(name) = part {
                        match open(name).and_then(|mut file| file.read_to_end(&mut bytes)) {
                            Ok(_) => machine.check_file_bytes(name, &machine.decoded(&bytes))?,
                            Err(error) => machine.report_unreadable(name, &error)?,
                        }
                    }
                    text.extend(machine.decoded(&bytes));
                    if part.needs_newline_after(&text) {
                        text.push(b'\n');
                    }
                }
                machine.begin_joined(text);
            }
        }
        Ok(true)
    }

    /// Where sources are joined, whether a newline is put after this one. `text` ends with its bytes.
    pub fn needs_newline_after(&self, text: &[u8]) -> bool {
        matches!(self, Self::Expression(_)) || !text.ends_with(b"\n")
    }
}
