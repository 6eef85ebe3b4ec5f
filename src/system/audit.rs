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

use super::signals::DeferredSignals;
use super::stdio;
use crate::dialect::built_in_names;
use crate::toolkit::call::{Call, Observer};
use crate::toolkit::edit::quoting::single_quoted;

/// The argument by which `dckit` knows that it stands in for dc.
pub const STAND_IN: &str = "--stand-in-for-dc";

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
        let folder = tempfile::Builder::new()
            .prefix("dckit-audit-")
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

    /// Each distinct call and how often it was made, in the order of their first times.
    fn calls(&self) -> io::Result<Vec<(Call, usize)>> {
        let mut pages: Vec<PathBuf> = self
            .0
            .path()
            .join("calls")
            .read_dir()?
            .map(|entry| Ok(entry?.path()))
            .collect::<io::Result<_>>()?;
        pages.sort();
        let mut counts = BTreeMap::new();
        for (order, page) in pages.iter().enumerate() {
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
            counts.entry(call).or_insert((order, 0)).1 += 1;
        }
        let mut calls: Vec<_> = counts.into_iter().collect();
        calls.sort_by_key(|(_, (order, _))| *order);
        Ok(calls.into_iter().map(|(call, (_, count))| (call, count)).collect())
    }
}

/// Runs a command with a dc of this dialect, and gives its calls with how often each was made.
/// The notes are gone when this returns, even if a signal has come.
pub fn observe(
    command: &[OsString],
    dialect: &OsStr,
) -> io::Result<(ExitStatus, Vec<(Call, usize)>)> {
    let deferred = DeferredSignals::begin();
    let is_built_in = built_in_names().any(|name| dialect == name);
    let notebook = Notebook::new(&if is_built_in {
        dialect.to_owned()
    } else {
        Path::new(dialect).canonicalize()?.into()
    })?;
    let path = std::env::var_os("PATH").unwrap_or_default();
    let path =
        std::env::join_paths([notebook.programs()].into_iter().chain(std::env::split_paths(&path)))
            .map_err(io::Error::other)?;
    let mut child = Command::new(&command[0]).args(&command[1..]).env("PATH", path).spawn()?;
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

    /// Notes whether there was input that dc did not read, and that another dc might have.
    pub fn finish(&self) {
        if !stdio::input_is_spent() {
            // If this fails, the audit is over.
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
            // The audit is over, and this call outlived it.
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
