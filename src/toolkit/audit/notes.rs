//! A private folder with a stand-in `dc`, and a folder of notes for each call of it.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::toolkit::running::call::Call;

/// The argument by which `dckit` knows that it stands in for dc.
pub const STAND_IN: &str = "--stand-in-for-dc";

pub struct Notebook(tempfile::TempDir);

fn quoted(word: &OsStr) -> Vec<u8> {
    [
        b"'",
        &word.as_bytes().split(|&byte| byte == b'\'').collect::<Vec<_>>().join(&b"'\\''"[..])[..],
        b"'",
    ]
    .concat()
}

/// Each is ended by a NUL, which no argument or variable can hold.
fn joined(words: impl Iterator<Item = OsString>) -> Vec<u8> {
    words.flat_map(|word| word.into_vec().into_iter().chain([0])).collect()
}

fn parted(bytes: &[u8]) -> impl Iterator<Item = OsString> {
    bytes
        .split_inclusive(|&byte| byte == 0)
        .map(|word| OsString::from_vec(word[..word.len() - 1].to_vec()))
}

impl Notebook {
    pub fn new(dialect: &OsStr) -> io::Result<Self> {
        let folder = tempfile::Builder::new()
            .prefix("dckit-audit-")
            .permissions(fs::Permissions::from_mode(0o700))
            .tempdir()?;
        let notebook = Self(folder);
        let calls = notebook.0.path().join("calls");
        [&calls, &notebook.programs()].into_iter().try_for_each(fs::create_dir)?;
        let words =
            [std::env::current_exe()?.as_os_str(), STAND_IN.as_ref(), calls.as_os_str(), dialect]
                .map(quoted)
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
    pub fn programs(&self) -> PathBuf {
        self.0.path().join("bin")
    }

    /// Each distinct call and how often it was made, in the order of their first times.
    pub fn calls(&self) -> io::Result<Vec<(Call, usize)>> {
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
            let variables = parted(&read("variables")).collect::<Vec<_>>();
            let call = Call {
                arguments: parted(&read("arguments")).collect(),
                variables: variables
                    .chunks_exact(2)
                    .map(|pair| (pair[0].to_string_lossy().into_owned(), pair[1].clone()))
                    .collect(),
                stdin: read("stdin"),
                files: (0..)
                    .map_while(|index| {
                        Some((
                            OsString::from_vec(fs::read(page.join(format!("name{index}"))).ok()?)
                                .into(),
                            read(&format!("file{index}")),
                        ))
                    })
                    .collect(),
            };
            counts.entry(call).or_insert((order, 0)).1 += 1;
        }
        let mut calls: Vec<_> = counts.into_iter().collect();
        calls.sort_by_key(|(_, (order, _))| *order);
        Ok(calls.into_iter().map(|(call, (_, count))| (call, count)).collect())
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

    /// Copies what is read from a file, or from standard input.
    pub fn copying<'s>(
        &self,
        path: Option<&Path>,
        stream: Box<dyn Read + 's>,
    ) -> Box<dyn Read + 's> {
        let name = path.map_or(Ok("stdin".to_owned()), |path| {
            let index = self.files.replace(self.files.get() + 1);
            fs::write(self.folder.join(format!("name{index}")), path.as_os_str().as_bytes())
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
