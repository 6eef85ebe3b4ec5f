//! A private folder with a stand-in `dc`, and a folder of notes for each call of it.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use super::child::{self, Limits};
use super::signals::DeferredSignals;
use super::stdio;
use crate::dialect::{Profile, Stream, built_in_names};
use crate::toolkit::call::run::{Outcome, Transcript};
use crate::toolkit::call::{Call, Observer, Seen};
use crate::toolkit::edit::quoting::single_quoted;

/// The argument by which `dckit` knows that it stands in for dc.
pub const STAND_IN: &str = "--stand-in-for-dc";

/// The variable by which a script's dc is told to be bug for bug.
pub const BUG_FOR_BUG: &str = "DC_BUG_FOR_BUG";

/// No more of what one call prints on a stream is noted.
const LONGEST_ANSWER: u64 = 1 << 20;

struct Notebook(tempfile::TempDir);

/// Each is ended by a NUL, which no argument or variable can hold.
fn joined(words: impl Iterator<Item = OsString>) -> Vec<u8> {
    words.flat_map(|word| word.into_vec().into_iter().chain([0])).collect()
}

fn split_at_nuls(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    bytes.split_inclusive(|&byte| byte == 0).map(|word| word[..word.len() - 1].to_vec())
}

impl Notebook {
    fn new(dialect: &OsStr) -> io::Result<Self> {
        let dialect = &if built_in_names().any(|name| dialect == name) {
            dialect.to_owned()
        } else {
            Path::new(dialect).canonicalize()?.into()
        };
        let folder = tempfile::Builder::new()
            .prefix("dckit-calls-")
            .permissions(fs::Permissions::from_mode(0o700))
            .tempdir()?;
        let notebook = Self(folder);
        let calls = notebook.0.path().join("calls");
        [&calls, &notebook.programs()].into_iter().try_for_each(fs::create_dir)?;
        let words =
            [std::env::current_exe()?.as_os_str(), STAND_IN.as_ref(), calls.as_os_str(), dialect]
                .map(|word| single_quoted(word.as_bytes()))
                .join(&b' ');
        let mut script = File::options()
            .write(true)
            .create_new(true)
            .mode(0o700)
            .open(notebook.programs().join("dc"))?;
        script.write_all(&[b"#!/bin/sh\nexec ", &words[..], b" \"$@\"\n"].concat())?;
        Ok(notebook)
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
                // A call that was killed has no status.
                let status = read("status").first().map_or(-1, |&status| status.into());
                let answer = Transcript { stdout: read("stdout"), stderr: read("stderr"), status };
                calls.push(Seen { call, count: 0, answer });
            }
            calls[index].count += 1;
        }
        Ok(calls)
    }
}

/// Runs a command in `folder` with a dc of this dialect, and gives what it printed and its calls.
pub fn capture(
    command: &[String],
    input: &[u8],
    folder: &Path,
    profile: &Profile,
    limits: Limits,
) -> io::Result<(Outcome, Vec<Seen>)> {
    let deferred = DeferredSignals::begin();
    let notebook = Notebook::new(profile.name().as_ref())?;
    let mut command = notebook.command(command)?;
    command.current_dir(folder).env("PWD", folder.canonicalize()?);
    child::hide_dc_variables(&mut command);
    if profile.rules.defects.reproduced {
        command.env(BUG_FOR_BUG, "1");
    }
    Ok((child::run(command, input, limits, &deferred)?, notebook.calls()?))
}

/// Runs a command on this process's own streams with a dc of this dialect, and gives its calls.
/// The notes are gone when this returns, even if a signal has come.
pub fn observe(command: &[OsString], dialect: &OsStr) -> io::Result<(ExitStatus, Vec<Seen>)> {
    let deferred = DeferredSignals::begin();
    let notebook = Notebook::new(dialect)?;
    let mut child = notebook.command(command)?.spawn()?;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok((status, notebook.calls()?));
        } else if deferred.is_pending() {
            kill_process(Pid::from_child(&child), Signal::TERM)?;
            return Err(io::ErrorKind::Interrupted.into());
        }
        std::thread::sleep(Duration::from_millis(5));
    }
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

    /// Notes the status, and whether there was input that dc did not read, and that another dc might have.
    pub fn finish(&self, status: u8) {
        // If these fail, the call has outlived the command.
        let _ = fs::write(self.folder.join("status"), [status]);
        if !stdio::input_is_spent() {
            let _ = fs::write(self.folder.join("open"), "");
        }
    }

    pub fn note_output(&self, stream: Stream, bytes: &[u8]) {
        let name = if stream == Stream::Stdout { "stdout" } else { "stderr" };
        let Ok(mut file) = File::options().create(true).append(true).open(self.folder.join(name))
        else {
            return;
        };
        let room = file.metadata().map_or(0, |file| LONGEST_ANSWER.saturating_sub(file.len()));
        let _ = file.write_all(&bytes[..bytes.len().min(room as usize)]);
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

struct Tee<'s> {
    stream: Box<dyn Read + 's>,
    copy: File,
}

impl Read for Tee<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.copy.write_all(&buffer[..count]).map(|()| count)
    }
}
