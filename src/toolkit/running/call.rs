//! A whole call of dc, with its arguments, variables and files, run on the engine. `!` never runs.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::run::{Conditions, Outcome, Recorder, Stop};
use crate::dialect::{Rules, Switch};
use crate::invocation::{Invocation, Source, arguments};
use crate::machine::{Halt, Machine, Safety, Settings};
use crate::toolkit::files::script::Script;
use crate::toolkit::report::show;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Call {
    pub arguments: Vec<OsString>,
    pub variables: BTreeMap<String, OsString>,
    pub stdin: Vec<u8>,
    pub files: BTreeMap<PathBuf, Vec<u8>>,
}

#[derive(Clone, Copy)]
pub enum Patience {
    Steps(u64),
    /// At full speed.
    Seconds(u64),
}

/// The first option that the real program lacks. Our own `dc` takes `-e` and others in every dialect.
pub fn foreign_option(rules: &Rules, words: &[OsString]) -> Option<OsString> {
    let own = |name: &str| {
        rules.options.get(name).is_some_and(|switch| *switch != Switch::None)
            || name == "-i" && rules.syntax.extended_names
    };
    let (known, mut words) = (arguments::switches(rules), words.iter());
    while let Some(word) = words.next().filter(|word| *word != "--") {
        let text = word.to_string_lossy();
        let name = if text.starts_with("--") {
            text.split('=').next()?
        } else {
            text.get(..2).unwrap_or_default()
        };
        if !name.starts_with('-') {
            continue;
        }
        let found = known.iter().find(|(full, _)| *full == name).or_else(|| {
            known
                .iter()
                .find(|(full, _)| full.starts_with(name) && !rules.invocation.strict_options)
        });
        match found.filter(|(full, _)| own(full)) {
            None => return Some(word.clone()),
            Some((_, switch)) if arguments::takes_value(*switch) && name == text => {
                _ = words.next()
            }
            Some(_) => {}
        }
    }
    None
}

impl Call {
    /// The rules as its options leave them, and what it asks for.
    pub fn read(&self, rules: &Rules) -> (Rules, Invocation) {
        let mut rules = rules.clone();
        let invocation = Invocation::read(&mut rules, &self.arguments, &|name| {
            self.variables.get(name).cloned()
        });
        (rules, invocation)
    }

    pub fn run(&self, rules: &Rules, patience: Patience) -> Outcome {
        let changed =
            (!self.arguments.is_empty() || !self.variables.is_empty()).then(|| self.read(rules));
        let plain = Invocation { sources: vec![Source::Input], ..Invocation::default() };
        let (rules, invocation) =
            changed.as_ref().map_or((rules, &plain), |(rules, invocation)| (rules, invocation));
        let recorded = RefCell::<Outcome>::default();
        let digits =
            if let Patience::Steps(steps) = patience { steps / 10 } else { Safety::DEFAULT.digits };
        let settings = Settings {
            extended_names: invocation.extended_names,
            width: invocation.width,
            interactive: invocation.interactive,
            safety: Safety { digits: digits.max(20_000), memory: 1 << 30, ..Safety::DEFAULT },
            keep_values: true,
            ..Settings::default()
        };
        let signals = settings.signals.clone();
        let mut machine = Machine::new(
            rules,
            settings,
            &self.stdin[..],
            Recorder::new(&recorded, Conditions { max_output: 64 << 20, ..Conditions::DEFAULT }),
        );
        let open = |path: &Path| -> io::Result<Box<dyn Read>> {
            let bytes = self.files.get(path).ok_or_else(|| {
                io::Error::from_raw_os_error(if path == Path::new(".") { 21 } else { 2 })
            })?;
            Ok(Box::new(Cursor::new(bytes.clone())))
        };
        let home = self.variables.get("HOME").filter(|_| !rules.invocation.startup_file.is_empty());
        let startup =
            home.and_then(|home| open(&Path::new(home).join(&rules.invocation.startup_file)).ok());
        let (mut stopped, mut steps) = (None, 0);
        let mut drive = |machine: &mut Machine| match patience {
            Patience::Seconds(seconds) => machine.run().map_err(|halt| match halt {
                Halt::Interrupted => {
                    stopped = Some(Stop::Seconds(seconds));
                    Halt::Exit(1)
                }
                other => other,
            }),
            Patience::Steps(most) => {
                while let Some(instruction) = machine.fetch()? {
                    steps += 1;
                    if steps > most {
                        stopped = Some(Stop::Steps(most));
                        return Err(Halt::Exit(1));
                    }
                    machine.perform(instruction)?;
                }
                Ok(())
            }
        };
        let ending = std::thread::scope(|scope| {
            let (_running, wait) = mpsc::channel::<()>();
            if let Patience::Seconds(seconds) = patience {
                scope.spawn(move || {
                    if wait.recv_timeout(Duration::from_secs(seconds))
                        == Err(RecvTimeoutError::Timeout)
                    {
                        [signals.interrupt, signals.attention]
                            .iter()
                            .for_each(|flag| flag.store(true, SeqCst));
                    }
                });
            }
            invocation.run(&mut machine, startup, &open, &mut drive)
        });
        let status = machine.finish(ending);
        let mut outcome = recorded.take();
        outcome.stopped = stopped.or(status.is_err().then_some(Stop::Output(64 << 20)));
        (outcome.transcript.status, outcome.values, outcome.fault) =
            (status.unwrap_or(1).into(), machine.values().to_vec(), machine.take_fault());
        outcome
    }

    /// All that it runs as one script, and what is left for `?` to read.
    pub fn as_script(&self, rules: &Rules) -> (Script, &[u8]) {
        let sources = flattened(&self.read(rules).1.sources);
        let part = |source: &Source| match source {
            Source::Expression(text) => ("-e".to_owned(), text.as_encoded_bytes().to_vec()),
            Source::File(path) | Source::Operand(path) => {
                (show::path(path), self.files.get(path).cloned().unwrap_or_default())
            }
            Source::Input | Source::Joined(_) => ("<stdin>".to_owned(), self.stdin.clone()),
            Source::ClosedInput => ("<stdin>".to_owned(), Vec::new()),
        };
        (
            Script::joined(sources.iter().map(part).collect()),
            if sources.contains(&Source::Input) { b"" } else { &self.stdin },
        )
    }
}

/// The sources one by one, however each was named.
pub fn flattened(sources: &[Source]) -> Vec<Source> {
    let plain = |source: &Source| match source {
        Source::Joined(parts) => flattened(parts),
        Source::File(path) | Source::Operand(path) if path == Path::new("/dev/stdin") => {
            vec![Source::Input]
        }
        Source::Operand(path) => vec![Source::File(path.clone())],
        other => vec![other.clone()],
    };
    sources.iter().flat_map(plain).collect()
}
