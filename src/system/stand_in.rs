//! A private folder with a stand-in `dc`, and a folder of notes for each call of it.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use super::child::{self, Limits};
use super::group::ProcessGroup;
use super::signals::DeferredSignals;
use super::{files, stdio};
use crate::dialect::{Profile, built_in_names};
use crate::toolkit::call::run::Outcome;
use crate::toolkit::call::{Call, Observer, Seen};
use crate::toolkit::edit::quoting::single_quoted;

/// The argument by which `dckit` knows that it stands in for dc.
pub const STAND_IN: &str = "--stand-in-for-dc";

/// The variable by which a script's dc is told to be bug for bug.
pub const BUG_FOR_BUG: &str = "DC_BUG_FOR_BUG";

/// The variable that names a home folder whose start-up file dc is not to read.
pub const HIDDEN_HOME: &str = "DCKIT_HIDDEN_HOME";

struct Notebook(tempfile::TempDir);

/// Each is ended by a NUL, which no argument or variable can hold.
fn joined(words: impl Iterator<Item = OsString>) -> Vec<u8> {
    words.flat_map(|word| word.into_vec().into_iter().chain([0])).collect()
}

fn split_at_nuls(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    bytes.split_inclusive(|&byte| byte == 0).map(|word| word[..word.len() - 1].to_vec())
}

impl Notebook {
    /// Unless it `takes_notes`, a call leaves only an empty file.
    fn new(dialect: &OsStr, takes_notes: bool) -> io::Result<Self> {
        let dialect = &if built_in_names().any(|name| dialect == name) {
            dialect.to_owned()
        } else {
            Path::new(dialect).canonicalize()?.into()
        };
        let notebook = Self(files::private_folder()?);
        let calls = notebook.0.path().join("calls");
        [&calls, &notebook.programs()].into_iter().try_for_each(fs::create_dir)?;
        let quoted = |word: &OsStr| single_quoted(word.as_bytes());
        let notes = if takes_notes { calls.as_os_str() } else { "".as_ref() };
        let words = [std::env::current_exe()?.as_os_str(), STAND_IN.as_ref(), notes, dialect]
            .map(quoted)
            .join(&b' ');
        let mark = quoted(notebook.mark().as_os_str());
        let mut script = File::options()
            .write(true)
            .create_new(true)
            .mode(0o700)
            .open(notebook.programs().join("dc"))?;
        script.write_all(
            &[b"#!/bin/sh\ntrue >", &mark[..], b"\nexec ", &words, b" \"$@\"\n"].concat(),
        )?;
        Ok(notebook)
    }

    /// It exists once dc has been called.
    fn mark(&self) -> PathBuf {
        self.0.path().join("called")
    }

    /// The folder to put first on PATH.
    fn programs(&self) -> PathBuf {
        self.0.path().join("bin")
    }

    /// A command, not yet started, whose `dc` is the stand-in.
    fn command(&self, words: &[impl AsRef<OsStr>]) -> io::Result<Command> {
        let (program, arguments) = words.split_first().ok_or(io::ErrorKind::InvalidInput)?;
        let path = std::env::var_os("PATH").unwrap_or_default();
        let folders = [self.programs()].into_iter().chain(std::env::split_paths(&path));
        let mut command = Command::new(program);
        command.args(arguments);
        command.env("PATH", std::env::join_paths(folders).map_err(io::Error::other)?);
        Ok(command)
    }

    /// The distinct calls, in the order of their first times.
    fn calls(&self) -> io::Result<Vec<Seen>> {
        let mut pages: Vec<PathBuf> = self
            .0
            .path()
            .join("calls")
            .read_dir()?
            .map(|entry| Ok(entry?.path()))
            .collect::<io::Result<_>>()?;
        pages.sort();
        let mut calls: Vec<Seen> = Vec::new();
        let mut indexes = BTreeMap::new();
        for page in &pages {
            let read = |name: &str| fs::read(page.join(name)).unwrap_or_default();
            let variables = split_at_nuls(&read("variables")).collect::<Vec<_>>();
            let call = Call {
                arguments: split_at_nuls(&read("arguments")).collect(),
                variables: variables
                    .chunks_exact(2)
                    .map(|pair| (String::from_utf8_lossy(&pair[0]).into_owned(), pair[1].clone()))
                    .collect(),
                input: read("stdin"),
                input_is_open: page.join("open").exists(),
                // Whether the command looks at the status cannot be seen, so it is taken to.
                observer: Observer { sees_status: true, ..Observer::default() },
                files: (0..)
                    .map_while(|index| {
                        Some((
                            fs::read(page.join(format!("name{index}"))).ok()?,
                            read(&format!("file{index}")),
                        ))
                    })
                    .collect(),
                ..Call::default()
            };
            let index = *indexes.entry(call.clone()).or_insert(calls.len());
            if index == calls.len() {
                calls.push(Seen { call, count: 0 });
            }
            calls[index].count += 1;
        }
        Ok(calls)
    }
}

/// Runs a command in `folder` with a dc of this dialect, and gives what it printed and whether it called dc.
pub fn capture(
    command: &[String],
    input: &[u8],
    folder: &Path,
    profile: &Profile,
    limits: Limits,
) -> io::Result<(Outcome, bool)> {
    let deferred = DeferredSignals::begin();
    let notebook = Notebook::new(profile.name().as_ref(), false)?;
    let mut command = notebook.command(command)?;
    command.current_dir(folder).env("PWD", folder.canonicalize()?);
    child::hide_dc_variables(&mut command);
    command.envs(std::env::var_os("HOME").map(|home| (HIDDEN_HOME, home)));
    if profile.rules.defects.reproduced {
        command.env(BUG_FOR_BUG, "1");
    }
    Ok((child::run(command, input, limits, &deferred)?, notebook.mark().exists()))
}

pub struct Observed {
    pub status: ExitStatus,
    pub calls: Vec<Seen>,
    /// Some of its processes had to be ended.
    pub left_processes: bool,
}

/// Runs a command on this process's own streams with a dc of this dialect. What it leaves running is
/// waited for, for some seconds. The processes and the notes are gone when this returns, even if a signal has come.
pub fn observe(command: &[OsString], dialect: &OsStr, seconds: u64) -> io::Result<Observed> {
    let deferred = DeferredSignals::begin();
    let notebook = Notebook::new(dialect, true)?;
    let (mut group, _) = ProcessGroup::spawn(notebook.command(command)?)?;
    let mut ended = None;
    while !deferred.is_pending() {
        let is_running = group.is_running();
        if let Some(status) = group.status {
            let is_late = ended.get_or_insert_with(Instant::now).elapsed().as_secs() >= seconds;
            if !is_running || is_late || status.code().is_none() {
                drop(group);
                return Ok(Observed {
                    status,
                    calls: notebook.calls()?,
                    left_processes: is_running,
                });
            }
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    Err(io::ErrorKind::Interrupted.into())
}

/// The notes of one call. They are written as it goes, since it may be killed.
pub struct Page {
    folder: PathBuf,
    files: std::cell::Cell<usize>,
}

impl Page {
    pub fn start(calls: &Path, arguments: &[OsString]) -> io::Result<Self> {
        let now = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let folder = calls.join(format!("{now:024}-{}", std::process::id()));
        fs::create_dir(&folder)?;
        fs::write(folder.join("arguments"), joined(arguments.iter().cloned()))?;
        let variables = std::env::vars_os()
            .filter(|(name, _)| name.as_bytes().starts_with(b"DC_") || name == "HOME");
        fs::write(
            folder.join("variables"),
            joined(variables.flat_map(|(name, value)| [name, value])),
        )?;
        Ok(Self { folder, files: 0.into() })
    }

    /// Notes whether there was input that dc did not read, and that another dc might have.
    pub fn finish(&self) {
        if !stdio::input_is_spent() {
            // If this fails, the call has outlived the command.
            let _ = fs::write(self.folder.join("open"), "");
        }
    }

    /// Copies what is read from a file, or from standard input.
    pub fn copying<'s>(
        &self,
        path: Option<&[u8]>,
        stream: Box<dyn Read + 's>,
    ) -> Box<dyn Read + 's> {
        let name = path.map_or(Ok("stdin".to_owned()), |path| {
            let index = self.files.replace(self.files.get() + 1);
            fs::write(self.folder.join(format!("name{index}")), path)
                .map(|()| format!("file{index}"))
        });
        match name.and_then(|name| File::create(self.folder.join(name))) {
            Ok(copy) => Box::new(Tee { stream, copy }),
            // This call has outlived the command.
            Err(_) => stream,
        }
    }
}

/// Copies all that is read from a stream.
pub struct Tee<'s, W> {
    pub stream: Box<dyn Read + 's>,
    pub copy: W,
}

impl<W: Write> Read for Tee<'_, W> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.copy.write_all(&buffer[..count]).map(|()| count)
    }
}
